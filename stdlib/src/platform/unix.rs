//! Linux, macOS and their kin.

use super::{Opening, Standard, Stream};
use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::{Errno, FdFlags};
use rustix::process::{Pid, Signal};
use situ_runtime::Pollable;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, SeekFrom, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt};
use std::os::unix::{net::UnixStream, process::ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

/// What a pipe that is ready takes without blocking.
const PIPE_CHUNK: usize = 512;
/// There `poll` says of any terminal that it is invalid.
const POLLS_TERMINALS: bool = !cfg!(target_vendor = "apple");

pub const PATH_SEPARATOR: u8 = b':';

/// The number that a program knows an error by, and its text.
pub fn describe(error: &io::Error) -> (i32, String) {
    (error.raw_os_error().unwrap_or(0), error.to_string())
}

pub fn bad_descriptor() -> io::Error {
    Errno::BADF.into()
}

pub fn too_many_descriptors() -> io::Error {
    Errno::MFILE.into()
}

/// The system's own number for a stream.
pub fn number(stream: &Stream) -> Option<i64> {
    stream.pollable().map(|descriptor| descriptor.as_raw_fd().into())
}

pub fn read(descriptor: &Pollable, buffer: &mut [u8]) -> io::Result<usize> {
    Ok(rustix::io::read(descriptor, buffer)?)
}

pub fn write(descriptor: &Pollable, bytes: &[u8]) -> io::Result<usize> {
    let may_block = bytes.len() > PIPE_CHUNK && is_fifo(rustix::fs::fstat(descriptor));
    Ok(rustix::io::write(descriptor, if may_block { &bytes[..PIPE_CHUNK] } else { bytes })?)
}

pub(super) fn seek(descriptor: &Pollable, target: SeekFrom) -> io::Result<u64> {
    let target = match target {
        SeekFrom::Start(offset) => rustix::fs::SeekFrom::Start(offset),
        SeekFrom::Current(offset) => rustix::fs::SeekFrom::Current(offset),
        SeekFrom::End(offset) => rustix::fs::SeekFrom::End(offset),
    };
    Ok(rustix::fs::seek(descriptor, target)?)
}

fn is_fifo(stat: Result<rustix::fs::Stat, Errno>) -> bool {
    stat.is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode) == FileType::Fifo)
}

/// Nothing, for a FIFO that nobody reads yet. To open that would wait, and every thread with it.
pub fn open(path: &str, opening: Opening) -> io::Result<Option<Stream>> {
    let is_fifo = is_fifo(rustix::fs::stat(path));
    let flags = [
        (opening.writes, if opening.reads { OFlags::RDWR } else { OFlags::WRONLY }),
        (opening.appends, OFlags::APPEND),
        (opening.creates, OFlags::CREATE),
        (opening.is_exclusive, OFlags::EXCL),
        (opening.truncates, OFlags::TRUNC),
        (opening.does_not_block || is_fifo, OFlags::NONBLOCK),
        (opening.is_synchronous, OFlags::SYNC),
        (opening.is_not_controlling, OFlags::NOCTTY),
        (true, OFlags::CLOEXEC),
    ];
    let flags = flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect();
    let descriptor = match rustix::fs::open(path, flags, Mode::from_raw_mode(opening.mode as _)) {
        Err(Errno::NXIO) if is_fifo => return Ok(None),
        opened => opened?,
    };
    let is_bridged = !POLLS_TERMINALS && !opening.writes && descriptor.is_terminal();
    Ok(Some(Stream::Polled(if is_bridged { super::bridge_from(File::from(descriptor))? } else { descriptor }.into())))
}

/// A duplicate.
pub fn standard(which: Standard) -> io::Result<Stream> {
    let descriptor = match which {
        Standard::Input if !POLLS_TERMINALS && io::stdin().is_terminal() => return super::bridged_input(),
        Standard::Input => io::stdin().as_fd().try_clone_to_owned(),
        Standard::Output => io::stdout().as_fd().try_clone_to_owned(),
        Standard::Errors => io::stderr().as_fd().try_clone_to_owned(),
    };
    Ok(Stream::Polled(descriptor?.into()))
}

/// Writes to a standard stream, which may be a terminal.
pub fn write_standard(stream: &mut (impl Write + IsTerminal), bytes: &[u8]) -> io::Result<usize> {
    stream.write(bytes)
}

pub fn make_directory(path: &str, mode: u32) -> io::Result<()> {
    std::fs::DirBuilder::new().mode(mode).create(path)
}

/// For what is neither a file nor a directory, as `OS.stat` has it.
pub fn special_kind(metadata: &Metadata) -> Option<&'static str> {
    let kind = metadata.file_type();
    let kinds = [("chr", kind.is_char_device()), ("blk", kind.is_block_device()), ("fifo", kind.is_fifo())];
    kinds.into_iter().find_map(|(name, holds)| holds.then_some(name))
}

pub fn temporary_directory() -> io::Result<std::path::PathBuf> {
    Ok(std::env::temp_dir())
}

/// The system's name, the computer's, the release, the version and the processor.
pub fn names() -> [String; 5] {
    let all = rustix::system::uname();
    [all.sysname(), all.nodename(), all.release(), all.version(), all.machine()].map(|it| it.to_string_lossy().into())
}

/// Nothing, where only the time that has passed is known.
pub fn processor_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().ok()
}

pub(super) fn stream_pair() -> io::Result<(UnixStream, UnixStream)> {
    UnixStream::pair()
}

pub fn start_sockets() {}

/// Keeps a new socket from the programs that this one starts.
pub fn keep_private(socket: Pollable) -> io::Result<Pollable> {
    rustix::io::fcntl_setfd(&socket, FdFlags::CLOEXEC)?;
    Ok(socket)
}

/// Lets a socket have a port that another has just given up.
pub fn reuse_address(socket: &Pollable) -> io::Result<()> {
    Ok(rustix::net::sockopt::set_socket_reuseaddr(socket, true)?)
}

pub fn services() -> io::Result<String> {
    std::fs::read_to_string("/etc/services")
}

pub fn process_id() -> io::Result<u32> {
    Ok(std::process::id())
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

/// Starts a program whose three standard streams are connected to a socket that does not block.
pub fn spawn_connected(mut command: Command) -> io::Result<(Child, Pollable)> {
    let (ours, theirs) = super::socket_pair()?;
    rustix::io::ioctl_fionbio(&ours, true)?;
    Ok((command.stdin(theirs.try_clone()?).stdout(theirs.try_clone()?).stderr(theirs).spawn()?, ours))
}

/// As C's `wait` gives it.
pub fn raw_status(status: ExitStatus) -> i64 {
    status.into_raw().into()
}

/// Tells whether the signal was sent.
pub fn kill(process: i32, signal: &str) -> io::Result<bool> {
    #[rustfmt::skip]
    let signals = [
        ("SIGTERM", Signal::TERM), ("SIGINT", Signal::INT), ("SIGKILL", Signal::KILL), ("SIGHUP", Signal::HUP),
        ("SIGQUIT", Signal::QUIT), ("SIGUSR1", Signal::USR1), ("SIGUSR2", Signal::USR2), ("SIGSTOP", Signal::STOP),
        ("SIGCONT", Signal::CONT), ("SIGALRM", Signal::ALARM),
    ];
    let signal = signals.into_iter().find_map(|(name, number)| (name == signal).then_some(number));
    Ok(Pid::from_raw(process).zip(signal).is_some_and(|(it, signal)| rustix::process::kill_process(it, signal).is_ok()))
}
