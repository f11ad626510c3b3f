//! Windows, where only sockets can be waited for together.

use super::{Opening, Standard, Stream, unsupported};
use rustix::net::{RecvFlags, SendFlags};
use situ_runtime::Pollable;
use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, SeekFrom, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::os::windows::{io::AsHandle, process::CommandExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, thread};

pub const PATH_SEPARATOR: u8 = b';';

/// Programs tell errors apart by the numbers and the texts that they have on Unix.
pub fn describe(error: &io::Error) -> (i32, String) {
    let (number, text) = match error.kind() {
        ErrorKind::NotFound => (2, "No such file or directory"),
        ErrorKind::PermissionDenied => (13, "Permission denied"),
        ErrorKind::AlreadyExists => (17, "File exists"),
        ErrorKind::NotADirectory => (20, "Not a directory"),
        ErrorKind::IsADirectory => (21, "Is a directory"),
        ErrorKind::StorageFull => (28, "No space left on device"),
        ErrorKind::NotSeekable => (29, "Illegal seek"),
        ErrorKind::BrokenPipe => (32, "Broken pipe"),
        ErrorKind::DirectoryNotEmpty => (39, "Directory not empty"),
        ErrorKind::AddrInUse => (98, "Address already in use"),
        ErrorKind::ConnectionReset => (104, "Connection reset by peer"),
        ErrorKind::ConnectionRefused => (111, "Connection refused"),
        _ if error.raw_os_error() == bad_descriptor().raw_os_error() => (9, "Bad file descriptor"),
        _ => return (error.raw_os_error().unwrap_or(0), error.to_string()),
    };
    (number, format!("{text} (os error {number})"))
}

pub fn bad_descriptor() -> io::Error {
    rustix::io::Errno::BADF.into()
}

pub fn too_many_descriptors() -> io::Error {
    rustix::io::Errno::MFILE.into()
}

pub fn number(_: &Stream) -> Option<i64> {
    None
}

pub fn read(socket: &Pollable, buffer: &mut [u8]) -> io::Result<usize> {
    match rustix::net::recv(socket, buffer, RecvFlags::empty()) {
        Err(rustix::io::Errno::SHUTDOWN) => Ok(0),
        received => Ok(received?.0),
    }
}

pub fn write(socket: &Pollable, bytes: &[u8]) -> io::Result<usize> {
    Ok(rustix::net::send(socket, bytes, SendFlags::empty())?)
}

pub(super) fn seek(_: &Pollable, _: SeekFrom) -> io::Result<u64> {
    Err(ErrorKind::NotSeekable.into())
}

pub fn open(path: &str, opening: Opening) -> io::Result<Option<Stream>> {
    let Opening { reads, writes, appends, creates, is_exclusive, truncates, .. } = opening;
    let path = if path == "/dev/null" { "NUL" } else { path };
    // Windows creates and empties only a file that is opened to be written anywhere.
    if creates || truncates {
        let mut preparation = OpenOptions::new();
        preparation.write(true).create(creates).create_new(creates && is_exclusive).truncate(truncates).open(path)?;
    }
    let file = OpenOptions::new().read(reads || !writes).write(writes).append(writes && appends).open(path)?;
    Ok(Some(Stream::File(file.into())))
}

/// The library writes to the other two through the host.
pub fn standard(which: Standard) -> io::Result<Stream> {
    if which != Standard::Input {
        return Ok(Stream::Empty);
    }
    // A file, unlike a pipe or a console, can be read without waiting, and in any order.
    match io::stdin().as_handle().try_clone_to_owned().map(File::from) {
        Ok(file) if winapi_util::file::typ(&file).is_ok_and(|kind| kind.is_disk()) => Ok(Stream::File(file.into())),
        _ => super::bridged_input(),
    }
}

/// A console takes only UTF-8, so any other byte is shown as the character of its number.
pub fn write_standard(stream: &mut (impl Write + IsTerminal), bytes: &[u8]) -> io::Result<usize> {
    match str::from_utf8(bytes) {
        Err(error) if error.error_len().is_some() && stream.is_terminal() => match error.valid_up_to() {
            0 => write!(stream, "{}", char::from(bytes[0])).map(|()| 1),
            valid => stream.write(&bytes[..valid]),
        },
        _ => stream.write(bytes),
    }
}

pub fn make_directory(path: &str, _: u32) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub fn special_kind(_: &Metadata) -> Option<&'static str> {
    None
}

pub fn temporary_directory() -> io::Result<PathBuf> {
    Ok(env::temp_dir())
}

pub fn names() -> [String; 5] {
    let computer = env::var("COMPUTERNAME").unwrap_or_default();
    ["Windows", &computer, "", "", env::consts::ARCH].map(String::from)
}

pub fn processor_time() -> Option<Duration> {
    cpu_time::ProcessTime::try_now().ok().map(|time| time.as_duration())
}

/// Over loopback, where another process might connect first.
pub(super) fn stream_pair() -> io::Result<(TcpStream, TcpStream)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let one = TcpStream::connect(listener.local_addr()?)?;
    loop {
        let (other, peer) = listener.accept()?;
        if peer == one.local_addr()? {
            return one.set_nodelay(true).and(other.set_nodelay(true)).map(|()| (one, other));
        }
    }
}

pub fn start_sockets() {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| _ = rustix::net::wsa_startup());
}

/// A duplicate is not inherited.
pub fn keep_private(socket: Pollable) -> io::Result<Pollable> {
    socket.try_clone()
}

/// That needs no option here, and the one of that name would let it take a port that is in use.
pub fn reuse_address(_: &Pollable) -> io::Result<()> {
    Ok(())
}

pub fn services() -> io::Result<String> {
    std::fs::read_to_string(
        Path::new(&env::var_os("SystemRoot").unwrap_or_default()).join(r"System32\drivers\etc\services"),
    )
}

pub fn process_id() -> io::Result<u32> {
    Ok(std::process::id())
}

/// With `/S`, the line is taken as it stands between the outer quotes.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new(env::var_os("ComSpec").unwrap_or("cmd".into()));
    command.raw_arg(format!("/D /S /C \"{line}\""));
    command
}

/// Windows looks for a program's `.exe` by itself, but not for its `.cmd`.
pub fn spawn_connected(command: Command) -> io::Result<(Child, Pollable)> {
    let mut script = Command::new(Path::new(command.get_program()).with_extension("cmd"));
    script.args(command.get_args()).envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let spawn = |mut command: Command| {
        let (output, writer) = io::pipe()?;
        Ok::<_, io::Error>((command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer).spawn()?, output))
    };
    let (mut child, mut output) = match spawn(command) {
        Err(error) if error.kind() == ErrorKind::NotFound && is_on_path(script.get_program().as_ref()) => {
            spawn(script)?
        }
        spawned => spawned?,
    };
    let (ours, mut theirs) = stream_pair()?;
    let (mut requests, mut input) = (theirs.try_clone()?, child.stdin.take().ok_or(ErrorKind::BrokenPipe)?);
    thread::Builder::new().spawn(move || io::copy(&mut requests, &mut input))?;
    thread::Builder::new().spawn(move || (io::copy(&mut output, &mut theirs), theirs.shutdown(Shutdown::Write)))?;
    ours.set_nonblocking(true)?;
    Ok((child, ours.into()))
}

fn is_on_path(program: &Path) -> bool {
    program.is_file() || env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|it| it.join(program).is_file())
}

pub fn raw_status(status: ExitStatus) -> i64 {
    i64::from(status.code().unwrap_or(1) as u32) << 8
}

pub fn kill(process: i32, signal: &str) -> io::Result<bool> {
    if !matches!(signal, "SIGTERM" | "SIGKILL") {
        return Err(unsupported(&format!("signal {signal}")));
    }
    Ok(Command::new("taskkill").args(["/F", "/PID", &process.to_string()]).output()?.status.success())
}
