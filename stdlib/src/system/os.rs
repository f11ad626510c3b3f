//! `OS`: files by name, time, random numbers and the environment.

use crate::arguments::{Atom, choose};
use crate::host::{self, Host, Mozart};
use crate::platform;
use jiff::{Timestamp, tz::TimeZone};
use situ_runtime::{Builtin, Feature, Machine, Outcome, Stop, Value, builtins};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::{env, fs, io};
use tiny_sort::stable::sort;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    // `{OS.rand ?Int}`: the next pseudo-random integer.
    "OS.rand" => rand,
    "OS.srand" => srand,
    // `{OS.randLimits ?Least ?Greatest}`: the range of `rand`.
    "OS.randLimits" => |machine: &mut Machine, least: Value, most: Value| machine.unify(least, Value::small(0)).and_then(|()| machine.unify(most, Value::small(i32::MAX.into()))),
    // `{OS.tmpnam ?Path}`: a name for a temporary file.
    "OS.tmpnam" => temporary_name,
    // `{OS.unlink Path}`: removes a file.
    "OS.unlink" => |machine: &mut Machine, path: String| on_file(machine, "unlink", &path, fs::remove_file),
    // `{OS.rmDir Path}`: removes an empty directory.
    "OS.rmDir" => |machine: &mut Machine, path: String| on_file(machine, "rmdir", &path, fs::remove_dir),
    // `{OS.chDir Path}`: changes the working directory.
    "OS.chDir" => |machine: &mut Machine, path: String| on_file(machine, "chdir", &path, env::set_current_dir),
    // `{OS.mkDir Path Mode}`: makes a directory.
    "OS.mkDir" => mk_dir,
    "OS.getDir" => get_dir,
    // `{OS.getCWD ?Path}`: the working directory, as an atom.
    "OS.getCWD" => |machine: &mut Machine| on_file(machine, "getcwd", ".", |_| env::current_dir()).map(|path| machine.atom(&path.to_string_lossy())),
    // `{OS.stat Path ?Facts}`: a file's type, size and time of change.
    "OS.stat" => stat,
    // `{OS.time ?Seconds}`: the seconds since 1970.
    "OS.time" => |_: &mut Machine| Timestamp::now().as_second(),
    // `{OS.gmTime ?Time}`: the date and time in UTC, as a record.
    "OS.gmTime" => |machine: &mut Machine| civil_time(machine, TimeZone::UTC),
    // `{OS.localTime ?Time}`: the date and time here, as a record.
    "OS.localTime" => |machine: &mut Machine| civil_time(machine, TimeZone::system()),
    // `{OS.getEnv Name ?Value}`: an environment variable, or `false`.
    "OS.getEnv" => get_env,
    // `{OS.putEnv Name Value}`: sets an environment variable, for this program and those that it starts.
    "OS.putEnv" => put_env,
    // `{OS.uName ?Facts}`: the names of this computer and its system.
    "OS.uName" => u_name,
    "Native.followsMozart2" => |machine: &mut Machine| machine.extension::<Host>().mozart == Mozart::Two,
};

/// Raises `system(os(os Operation Number Text))`.
pub(crate) fn failure(machine: &mut Machine, operation: &str, error: impl Into<io::Error>) -> Stop {
    failure_on(machine, operation, "", error)
}

/// The same for a file or a program, which is named in the `debug` field, as `info:[about(Subject)]`.
pub(crate) fn failure_on(machine: &mut Machine, operation: &str, subject: &str, error: impl Into<io::Error>) -> Stop {
    let (number, text) = platform::describe(&error.into());
    let text = reason(&text);
    let details = [machine.atom("os"), machine.string(operation), Value::small(number.into()), machine.string(&text)];
    let dispatch = machine.tagged("os", &details);
    Stop::Raise(about(machine, "system", dispatch, subject))
}

/// The system's words for an error, without its number.
pub(crate) fn reason(error: &impl ToString) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().into()
}

/// `Class(Dispatch debug:d(info:[about(Subject)] stack:nil))`
pub(crate) fn about(machine: &mut Machine, class: &str, dispatch: Value, subject: &str) -> Value {
    if subject.is_empty() || (class == "system" && !machine.debugs_exceptions()) {
        return machine.exception(class, dispatch);
    }
    let subject = machine.atom(subject);
    let (class, key, about) = (machine.atom(class), machine.feature("debug"), machine.tagged("about", &[subject]));
    let info = machine.list([about]);
    let debug = machine.labelled("d", &[("info", info), ("stack", Value::NIL)]);
    machine.record(class, vec![(Feature::position(1), dispatch), (key, debug)])
}

pub(super) fn on_file<'p, T>(
    machine: &mut Machine,
    operation: &str,
    path: &'p str,
    act: impl FnOnce(&'p str) -> io::Result<T>,
) -> Outcome<T> {
    host::allow(machine, "files")?;
    act(path).map_err(|error| failure_on(machine, operation, path, error))
}

/// The additive generator of the GNU C library, so that a seeded program gets the numbers that it gets from Mozart.
struct Random {
    state: [u32; 31],
    at: usize,
}

impl Random {
    fn seeded(seed: i32) -> Random {
        let mut words =
            std::iter::successors(Some(i64::from(seed)), |word| Some((16_807 * word).rem_euclid(i32::MAX.into())));
        let mut random = Random { state: std::array::from_fn(|_| words.next().unwrap_or(0) as u32), at: 0 };
        (0..310).for_each(|_| _ = random.next());
        random
    }

    fn next(&mut self) -> i64 {
        let ahead = (self.at + 3) % 31;
        self.state[ahead] = self.state[ahead].wrapping_add(self.state[self.at]);
        self.at = (self.at + 1) % 31;
        (self.state[ahead] >> 1).into()
    }
}

fn rand(machine: &mut Machine) -> Outcome<i64> {
    if machine.extension::<Option<Random>>().is_none() {
        let is_fixed = machine.extension::<Host>().mozart != Mozart::Two;
        let seed = if is_fixed { 1 } else { machine.seed().map_or(0, |seed| 1 + (seed % i32::MAX as u64) as i64) };
        srand(machine, seed)?;
    }
    Ok(machine.extension::<Option<Random>>().as_mut().map_or(0, Random::next))
}

/// `{OS.srand Seed}`: restarts `rand`; the seed 0 stands for an unpredictable one.
fn srand(machine: &mut Machine, seed: i64) -> Outcome<()> {
    let any = |_: &mut Machine| (RandomState::new().hash_one(situ_runtime::entropy()) as i32 | 1, 0);
    let seed = if seed as i32 == 0 { machine.recall(any)? } else { seed as i32 };
    *machine.extension() = Some(Random::seeded(seed));
    Ok(())
}

fn temporary_name(machine: &mut Machine) -> Outcome<String> {
    let folder = on_file(machine, "tmpnam", "", |_| platform::temporary_directory())?;
    Ok(folder.join(format!("situ-{:016x}", RandomState::new().hash_one(0))).to_string_lossy().into())
}

/// A list such as `['S_IRUSR' 'S_IWUSR']`.
pub(super) fn permissions(machine: &mut Machine, names: &[Atom]) -> Outcome<u32> {
    #[rustfmt::skip]
    let modes = [
        ("S_IRUSR", 0o400), ("S_IWUSR", 0o200), ("S_IXUSR", 0o100),
        ("S_IRGRP", 0o040), ("S_IWGRP", 0o020), ("S_IXGRP", 0o010),
        ("S_IROTH", 0o004), ("S_IWOTH", 0o002), ("S_IXOTH", 0o001),
    ];
    names.iter().try_fold(0, |mode, name| Ok(mode | choose(machine, name, &modes, "Mode such as 'S_IRUSR'")?))
}

fn mk_dir(machine: &mut Machine, path: String, mode: Vec<Atom>) -> Outcome<()> {
    let mode = permissions(machine, &mode)?;
    on_file(machine, "mkdir", &path, |path| platform::make_directory(path, mode))
}

/// `{OS.getDir Path ?Names}`: the entries of a directory, sorted, with `.` and `..` but for Mozart 2.
fn get_dir(machine: &mut Machine, path: String) -> Outcome<Vec<String>> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    let mut names: Vec<String> = on_file(machine, "opendir", &path, |path| fs::read_dir(path)?.map(name).collect())?;
    if machine.extension::<Host>().mozart != Mozart::Two {
        names.extend([".".into(), "..".into()]);
    }
    sort(&mut names);
    Ok(names)
}

fn stat(machine: &mut Machine, path: String) -> Outcome<Value> {
    let metadata = on_file(machine, "stat", &path, fs::metadata)?;
    let kind = machine.atom(match metadata.file_type() {
        kind if kind.is_file() => "reg",
        kind if kind.is_dir() => "dir",
        _ => platform::special_kind(&metadata).unwrap_or("unknown"),
    });
    let changed = metadata.modified().ok().and_then(|time| Timestamp::try_from(time).ok()).unwrap_or_default();
    let fields =
        [("type", kind), ("size", machine.int(metadata.len() as i64)), ("mtime", machine.int(changed.as_second()))];
    Ok(machine.labelled("stat", &fields))
}

fn civil_time(machine: &mut Machine, zone: TimeZone) -> Value {
    let now = Timestamp::now();
    let (time, is_summer) = (zone.to_datetime(now), zone.to_offset_info(now).dst().is_dst());
    let fields: [(&str, i64); 9] = [
        ("sec", time.second().into()),
        ("min", time.minute().into()),
        ("hour", time.hour().into()),
        ("mDay", time.day().into()),
        ("mon", i64::from(time.month()) - 1),
        ("year", i64::from(time.year()) - 1900),
        ("wDay", time.weekday().to_sunday_zero_offset().into()),
        ("yDay", i64::from(time.day_of_year()) - 1),
        ("isDst", is_summer.into()),
    ];
    machine.labelled("time", &fields.map(|(name, number)| (name, Value::small(number))))
}

/// What `OS.putEnv` has set. It is this machine's and its children's, not the whole process's.
#[derive(Default)]
pub(super) struct Environment(pub BTreeMap<String, String>);

fn get_env(machine: &mut Machine, name: String) -> Outcome<Option<String>> {
    host::allow(machine, "environment")?;
    let own = machine.extension::<Environment>().0.get(&name).cloned();
    Ok(own.or_else(|| env::var_os(&name).map(|value| value.to_string_lossy().into())))
}

fn put_env(machine: &mut Machine, name: String, value: String) -> Outcome<()> {
    host::allow(machine, "environment").map(|()| _ = machine.extension::<Environment>().0.insert(name, value))
}

fn u_name(machine: &mut Machine) -> Outcome<Value> {
    host::allow(machine, "environment")?;
    let names = ["sysname", "nodename", "release", "version", "machine"].into_iter().zip(platform::names());
    let fields = Vec::from_iter(names.map(|(name, text)| (name, machine.string(&text))));
    Ok(machine.labelled("utsname", &fields))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_default_seed_gives_the_c_librarys_numbers() {
        let mut random = super::Random::seeded(1);
        assert_eq!([(); 3].map(|()| random.next()), [1_804_289_383, 846_930_886, 1_681_692_777]);
    }
}
