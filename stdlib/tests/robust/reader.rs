//! Tries one of the functions in `readers` on some bytes. Each gives `fine`, or else the fault. The fuzz targets use it too.

use crate::sandbox::Sandbox;
use situ_runtime::{Handle, Native, NativeCode, Options, Pause};
use situ_stdlib::Names;
use situ_stdlib::desktop::Desktop;
use situ_stdlib::host::report;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::LazyLock;

const SOURCES: [(&str, &str); 4] = [
    ("xml", include_str!("readers/xml.oz")),
    ("url", include_str!("readers/url.oz")),
    ("image", include_str!("readers/image.oz")),
    ("windows", include_str!("readers/windows.oz")),
];

static CODE: LazyLock<BTreeMap<&str, Vec<u8>>> = LazyLock::new(|| {
    let compile = |(name, source): (&'static str, &str)| {
        let options = situ_lang::Options { library: true, ..Default::default() };
        let compiled = situ_lang::compile(name, source.into(), &Names, &options);
        (
            name,
            situ_bytecode::file::COMPILED
                .seal(&*compiled.unit.unwrap_or_else(|| panic!("{}", compiled.diagnostics[0]))),
        )
    };
    SOURCES.map(compile).into()
});

/// A machine with one reader, which takes longer to load than to try.
pub struct Reader {
    name: &'static str,
    loaded: Option<(Sandbox, Handle)>,
}

impl Reader {
    pub const fn new(name: &'static str) -> Reader {
        Reader { name, loaded: None }
    }

    fn load(&self) -> (Sandbox, Handle) {
        let mut sandbox =
            Sandbox::new(Options { max_memory: 16 << 20, native: NativeCode::Never, ..Options::default() });
        let machine = &mut sandbox.machine;
        machine.extension::<Desktop>().is_watched = true;
        let code = situ_bytecode::file::decode(&CODE[self.name]).expect("it was just compiled");
        let exports = machine.load_library(Rc::new(code)).expect("it only defines");
        let function = machine.hold(machine.fields(exports)[0]);
        (sandbox, function)
    }

    /// Says what is wrong, unless the reader is fine or meets a limit.
    pub fn fault(&mut self, bytes: &[u8]) -> Option<String> {
        let (mut sandbox, function) = self.loaded.take().unwrap_or_else(|| self.load());
        let machine = &mut sandbox.machine;
        let arguments = [machine.native(Native::Bytes(bytes.into())), machine.fresh()];
        let (verdict, procedure) = (machine.hold(arguments[1]), machine.held(&function));
        let Pause::Idle = sandbox.call(procedure, &arguments, 300_000) else { return None };
        let (machine, messages) = (&mut sandbox.machine, std::mem::take(&mut sandbox.messages));
        let verdict = machine.release(verdict);
        let verdict = machine.show(verdict, report::GLIMPSE).unwrap_or_default();
        // Widgets stay, so a machine that has drawn some is not used again.
        if machine.extension::<Desktop>().scene.since(0)["nodes"][0].is_null() {
            self.loaded = Some((sandbox, function));
        }
        // An action that a widget was given may well raise in its own thread.
        (verdict != "fine").then(|| format!("{verdict} {}", messages.join("\n")))
    }
}
