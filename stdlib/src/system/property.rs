//! `Property`. A property is either read off the machine, or stored. `group.name` is also a field of `group`.

use crate::arguments::{Det, Record};
use crate::host::{self, Host};
use crate::platform;
use situ_bytecode::{MAX_SMALL_INT, MIN_SMALL_INT, file};
use situ_runtime::{Argument, Builtin, Feature, Handle, Instant, Machine, Outcome, PrintLimits, Value, builtins};
use situ_systems::domains::Counts;
use std::env::{self, consts};
use std::rc::Rc;
use std::time::Duration;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Property.get" => get,
    // `{Property.condGet Name Default ?X}`: a setting or a statistic, or else `Default`.
    "Property.condGet" => |machine: &mut Machine, key: Feature, default: Value| find(machine, key).unwrap_or(default),
    "Property.put" => put,
    "Native.nanoseconds" => |machine: &mut Machine| machine.recall(|machine| (elapsed(machine).as_nanos() as i64, 0)),
};

/// What `print.depth` and `print.width` read as while they are not set.
const UNLIMITED: usize = i32::MAX as usize;

const HOME: &[&str] = &["HOME", "USERPROFILE"];

type Reader = fn(&mut Machine) -> Value;

/// The properties that cannot be changed.
const MEASURED: &[(&str, Reader)] = &[
    ("application.args", arguments),
    ("application.url", |machine| {
        let program = machine.extension::<Host>().program.clone();
        machine.atom(&program)
    }),
    ("gc.size", |machine| count(machine.memory_used())),
    ("gc.active", |machine| count(machine.memory_used())),
    ("limits.int.max", |_| Value::small(MAX_SMALL_INT)),
    ("limits.int.min", |_| Value::small(MIN_SMALL_INT)),
    ("memory.heap", |machine| count(machine.memory_used() / 1024)),
    ("oz.version", |machine| machine.atom("1.4.0")),
    ("platform.arch", |machine| machine.atom(consts::ARCH)),
    ("platform.name", |machine| machine.atom(&format!("{}-{}", system_name(), consts::ARCH))),
    ("platform.os", |machine| machine.atom(system_name())),
    ("spaces.cloned", |machine| count(machine.space_counts().cloned)),
    ("spaces.committed", |machine| count(machine.space_counts().committed)),
    ("spaces.created", |machine| count(machine.space_counts().created)),
    ("spaces.failed", |machine| count(machine.space_counts().failed)),
    ("threads.created", |machine| count(machine.thread_counts().1)),
    ("threads.runnable", |machine| count(machine.thread_counts().0 + 1)),
    ("time.run", processor_time),
    ("time.total", |machine| count(elapsed(machine).as_millis())),
    ("time.user", processor_time),
];

/// The properties that are read off the machine or its surroundings, until the program puts others.
const DERIVED: &[(&str, Reader)] = &[
    ("fd.invoked", |machine| count(machine.extension::<Counts>().effort)),
    ("fd.propagators", |machine| count(machine.extension::<Counts>().constraints)),
    ("fd.variables", |machine| count(machine.extension::<Counts>().variables)),
    ("gc.max", |machine| count(machine.max_memory())),
    ("gc.threshold", |machine| count(machine.collection_threshold())),
    ("limits.bytecode.xregisters", |_| count(u32::MAX)),
    ("marshaler.version", |machine| machine.tuple(Value::HASH, &[count(file::COMPILED.version), count(0)])),
    ("oz.dotoz", |machine| {
        let usual = variable(machine, HOME).map(|home| home + "/.oz");
        setting(machine, &["OZ_DOTOZ", "OZDOTOZ"], usual)
    }),
    ("oz.home", |machine| {
        let usual = env::current_exe().ok().and_then(|path| Some(path.parent()?.parent()?.to_str()?.into()));
        setting(machine, &["OZ_HOME", "OZHOME"], usual)
    }),
    ("oz.search.load", |machine| setting(machine, &["OZ_SEARCH_LOAD", "OZ_LOAD", "OZLOAD"], Some(".".into()))),
    ("oz.search.path", |machine| setting(machine, &["OZ_SEARCH_PATH", "OZ_PATH", "OZPATH"], Some(".".into()))),
    ("spaces.succeeded", |machine| count(machine.space_counts().succeeded)),
    ("time.gc", |machine| count(machine.collection_time().as_millis())),
    ("time.idle", |machine| {
        let total = elapsed(machine).as_millis() as i64;
        count((total - processor_time(machine).as_small().unwrap_or(0)).max(0))
    }),
    ("user.home", |machine| setting(machine, HOME, None)),
];

/// The properties that can be changed, with their first values. Only `errors.*` and `print.*` have an effect. Some
/// stand for measurements that Situ does not take.
const SETTINGS: &[(&str, Value)] = &[
    ("application.gui", Value::FALSE),
    ("errors.debug", Value::TRUE),
    ("errors.depth", Value::small(10)),
    ("errors.thread", Value::small(40)),
    ("errors.width", Value::small(20)),
    ("fd.threshold", Value::small(32)),
    ("gc.codeCycles", Value::small(0)),
    ("gc.free", Value::small(50)),
    ("gc.min", Value::small(1 << 19)),
    ("gc.on", Value::TRUE),
    ("gc.tolerance", Value::small(20)),
    ("memory.atoms", Value::small(0)),
    ("memory.code", Value::small(0)),
    ("memory.freelist", Value::small(0)),
    ("memory.names", Value::small(0)),
    ("messages.gc", Value::FALSE),
    ("messages.idle", Value::FALSE),
    ("oz.trace.load", Value::FALSE),
    ("path.escape", Value::small(b'\\' as i64)),
    ("path.separator", Value::small(platform::PATH_SEPARATOR as i64)),
    ("print.depth", Value::small(UNLIMITED as i64)),
    ("print.floatPrecision", Value::small(5)),
    ("print.scientificFloats", Value::FALSE),
    ("print.verbose", Value::FALSE),
    ("print.width", Value::small(UNLIMITED as i64)),
    ("priorities.high", Value::small(10)),
    ("priorities.medium", Value::small(10)),
    ("threads.min", Value::small(0)),
    ("time.copy", Value::small(0)),
    ("time.detailed", Value::FALSE),
    ("time.propagate", Value::small(0)),
    ("time.system", Value::small(0)),
];

#[derive(Default)]
struct Properties {
    started: Option<Instant>,
    /// A dictionary of what has been put.
    stored: Option<Rc<Handle>>,
}

/// The time since the properties were first looked at.
fn elapsed(machine: &mut Machine) -> Duration {
    let now = machine.now();
    now.saturating_duration_since(*machine.extension::<Properties>().started.get_or_insert(now))
}

fn count(count: impl TryInto<i64>) -> Value {
    count.try_into().ok().and_then(Value::try_small).unwrap_or(Value::small(MAX_SMALL_INT))
}

/// As Mozart has it.
fn system_name() -> &'static str {
    match consts::OS {
        "windows" => "win32",
        "macos" => "darwin",
        "" => "wasm",
        other => other,
    }
}

fn processor_time(machine: &mut Machine) -> Value {
    count(platform::processor_time().unwrap_or_else(|| elapsed(machine)).as_millis())
}

fn variable(machine: &mut Machine, names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| env::var(name).ok()).filter(|_| !machine.extension::<Host>().sandbox)
}

/// The first of some environment variables that is set. The sandbox learns of neither them nor the usual value.
fn setting(machine: &mut Machine, names: &[&str], usual: Option<String>) -> Value {
    let text = variable(machine, names).or(usual).filter(|_| !machine.extension::<Host>().sandbox);
    machine.string(&text.unwrap_or_default())
}

fn arguments(machine: &mut Machine) -> Value {
    let arguments = machine.extension::<Host>().arguments.clone();
    let atoms: Vec<Value> = arguments.iter().map(|argument| machine.atom(argument)).collect();
    machine.list(atoms)
}

fn stored(machine: &mut Machine, key: Feature) -> Option<Value> {
    let handle = machine.extension::<Properties>().stored.clone()?;
    machine.dictionary_get(machine.held(&handle), key).map(|value| machine.resolve(value))
}

/// What the program has put under a name.
pub fn stored_property(machine: &mut Machine, name: &str) -> Option<Value> {
    let key = machine.feature(name);
    stored(machine, key)
}

/// What `gc.max` reads as, if that is a size.
pub(super) fn memory_wish(machine: &mut Machine) -> usize {
    let wish = stored_property(machine, "gc.max").and_then(Value::as_small).and_then(|it| usize::try_from(it).ok());
    wish.unwrap_or(machine.max_memory())
}

pub(super) fn inherit_memory_wish(machine: &mut Machine, bytes: usize) {
    let key = machine.feature("gc.max");
    _ = put(machine, key, count(bytes));
}

fn name_of(machine: &mut Machine, key: Feature) -> String {
    let key = machine.feature_value(key);
    machine.as_atom(key).unwrap_or_default().into()
}

fn members(group: &str) -> Vec<&'static str> {
    let names = MEASURED.iter().chain(DERIVED).map(|(name, _)| *name).chain(SETTINGS.iter().map(|(name, _)| *name));
    names
        .filter_map(|name| name.split_once('.'))
        .filter(|(owner, _)| *owner == group)
        .map(|(_, member)| member)
        .collect()
}

/// Times and sizes, which are small integers, would be others in a replay.
fn measure(machine: &mut Machine, name: &str, read: Reader) -> Option<Value> {
    let varies = ["gc.", "memory.", "time."].iter().any(|group| name.starts_with(group));
    if varies { machine.recall(|machine| (read(machine), 0)).ok() } else { Some(read(machine)) }
}

fn find(machine: &mut Machine, key: Feature) -> Option<Value> {
    let name = name_of(machine, key);
    if let Some((_, read)) = MEASURED.iter().find(|(known, _)| *known == name) {
        return measure(machine, &name, *read);
    }
    let mut fields = Vec::new();
    for member in members(&name) {
        let key = machine.feature(&format!("{name}.{member}"));
        fields.push((member, find(machine, key)?));
    }
    stored(machine, key).or_else(|| {
        let derived =
            DERIVED.iter().find(|(known, _)| *known == name).and_then(|&(_, read)| measure(machine, &name, read));
        let default = SETTINGS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
        derived.or(default).or_else(|| (!fields.is_empty()).then(|| machine.labelled(&name, &fields)))
    })
}

/// `{Property.get Name ?X}`: a setting or a statistic, such as `'print.depth'`.
fn get(machine: &mut Machine, Det(name): Det) -> Outcome<Value> {
    let key = Feature::take(machine, name)?;
    find(machine, key).ok_or_else(|| machine.raise("system", "system", "getProperty", &[name]))
}

/// `{Property.put Name X}`: changes a setting.
fn put(machine: &mut Machine, key: Feature, value: Value) -> Outcome<()> {
    host::at_top_level(machine)?;
    let name = name_of(machine, key);
    // These names were free for programs to use before they were groups.
    let is_taken_over = ["fd", "marshaler", "user"].contains(&&*name);
    if !members(&name).is_empty() && !is_taken_over {
        let Record(record) = Record::take(machine, value)?;
        return machine.entries(record).into_iter().try_for_each(|(member, value)| {
            let member = name_of(machine, member);
            let key = machine.feature(&format!("{name}.{member}"));
            put(machine, key, value)
        });
    }
    let limit = |machine: &mut Machine| {
        i64::take(machine, value).map(|limit| usize::try_from(limit).ok().filter(|&limit| limit < UNLIMITED))
    };
    match name.as_str() {
        "errors.debug" => bool::take(machine, value).map(|debug| machine.set_debug_exceptions(debug))?,
        "print.depth" => machine.extension::<PrintLimits>().depth = limit(machine)?,
        "print.width" => machine.extension::<PrintLimits>().width = limit(machine)?,
        "print.floatPrecision" => machine.extension::<PrintLimits>().precision = usize::take(machine, value)?,
        _ if MEASURED.iter().any(|(known, _)| *known == name) => {
            let name = machine.atom(&name);
            return Err(machine.error("system", "putProperty", &[name]));
        }
        _ => {}
    }
    let handle = machine.extension::<Properties>().stored.clone().unwrap_or_else(|| {
        let dictionary = machine.new_dictionary();
        Rc::new(machine.hold(dictionary))
    });
    machine.extension::<Properties>().stored = Some(handle.clone());
    machine.dictionary_put(machine.held(&handle), key, value)?;
    if name == "gc.max" && super::vm::is_child(machine) {
        let wish = memory_wish(machine);
        machine.set_max_memory(wish.min(machine.max_memory()));
    }
    Ok(())
}
