//! Tries one of the functions in `readers` on some bytes. Each gives `fine`, or else the fault. The fuzz targets use it too.

use crate::sandbox::Sandbox;
use situ_runtime::{Native, NativeCode, Options, Pause};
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

/// Says what is wrong, unless the reader is fine or meets a limit.
pub fn fault(reader: &str, bytes: &[u8]) -> Option<String> {
    let mut sandbox = Sandbox::new(Options { max_memory: 16 << 20, native: NativeCode::Never, ..Options::default() });
    let machine = &mut sandbox.machine;
    machine.extension::<Desktop>().is_watched = true;
    let code = situ_bytecode::file::decode(&CODE[reader]).expect("it was just compiled");
    let exports = machine.load_library(Rc::new(code)).expect("it only defines");
    let reader = machine.fields(exports)[0];
    let arguments = [machine.native(Native::Bytes(bytes.into())), machine.fresh()];
    let verdict = machine.hold(arguments[1]);
    let pause = sandbox.call(reader, &arguments, 300_000);
    let machine = &mut sandbox.machine;
    machine.extension::<Desktop>().scene.since(0).to_string();
    let verdict = machine.show(machine.held(&verdict), report::GLIMPSE).unwrap_or_default();
    // An action that a widget was given may well raise in its own thread.
    (matches!(pause, Pause::Idle) && verdict != "fine").then(|| format!("{verdict} {}", sandbox.messages.join("\n")))
}
