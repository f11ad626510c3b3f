//! What happens at the edges of the world outside: large sources, closed pipes, full disks, and the sandbox.
//! The limits on memory and time have their programs in `oz/limits`.

use crate::folder::Folder;
#[cfg(target_os = "linux")]
use std::fs::{self, File};
use std::io::Read;
use std::process::{Command, Stdio};

fn situ(folder: &Folder, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
    command.current_dir(&folder.0).args(arguments.split(' ')).stderr(Stdio::piped());
    command
}

#[test]
fn a_source_may_have_64_mib() {
    let mut source = b"{Show 1} %".to_vec();
    source.resize(64 << 20, b'.');
    let folder = Folder::with(&[("a.oz", &source)]);
    folder.prints("run a.oz", "", "1\n");
    source.push(b'.');
    folder.write("a.oz", &source);
    folder.refuses("run a.oz", "", "a.oz: a source file may have 64 MiB at most");
}

#[test]
fn nesting_may_be_10000_deep() {
    let nested = |depth: usize| format!("{}skip{}", "(".repeat(depth), ")".repeat(depth));
    Folder::with(&[]).prints("run -", &nested(10_000), "");
    Folder::with(&[]).refuses("run -", &nested(10_001), "-:1:10002");
}

#[test]
fn a_program_that_fits_its_limits_is_left_alone() {
    let (folder, source) = (Folder::with(&[]), "{Show {Width {MakeTuple t 1000000}}}");
    folder.prints("run --max-memory 32M --timeout 600 -", source, "1000000\n");
    assert_eq!(folder.situ("run --max-memory 16M -", source).0, 4);
}

#[test]
fn values_that_wait_to_be_browsed_count_as_memory() {
    let (status, _, messages) = Folder::with(&[]).situ("run --max-memory 4M -", "{Browse _} for do {Browse 1} end");
    assert!(status == 4 && messages.contains("memory limit"), "{status} {messages}");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(&[("yes.oz", b"for do {Show y} end")]);
    let mut child = situ(&folder, "run yes.oz").stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), vec![]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_that_names_the_file() {
    let folder = Folder::with(&[
        ("show.oz", b"{Show 1}"),
        ("save.oz", b"{Save 1 '/dev/full'}"),
        ("write.oz", b"{{New Open.file init(name:'/dev/full' flags:[write])} write(vs:a)}"),
    ]);
    for (command, status) in [
        ("compile show.oz -o /dev/full", 2),
        ("run --trace /dev/full show.oz", 1),
        ("run save.oz", 1),
        ("run write.oz", 1),
    ] {
        let (ended, _, messages) = folder.situ(command, "");
        let message = messages.lines().next().unwrap_or_default();
        assert!(ended == status && message.contains("/dev/full") && message.contains("No space"), "{ended} {messages}");
    }
    let output = situ(&folder, "run show.oz").stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert!(!output.status.success() && output.stderr.starts_with(b"error: cannot write to standard output: No space"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_is_written_whole_or_not_at_all() {
    let large = format!("{{Save {{List.number 1 100000 1}} kept}} {{Show '{}'}}", "a".repeat(100_000));
    let folder = Folder::with(&[("large.oz", large.as_bytes()), ("kept", b"old")]);
    for arguments in ["run large.oz", "compile large.oz -o kept"] {
        let line = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {arguments}");
        let output = Command::new("sh").args(["-c", &line, env!("CARGO_BIN_EXE_situ")]).current_dir(&folder.0).output();
        assert!(String::from_utf8_lossy(&output.unwrap().stderr).contains("kept: File too large"));
        assert_eq!((folder.read("kept"), fs::read_dir(&folder.0).unwrap().count()), (b"old".to_vec(), 2));
    }
}

#[test]
fn a_compiled_file_cannot_quote_another_file_out_of_the_sandbox() {
    let folder = Folder::with(&[("private.oz", b"raise stop end")]);
    folder.prints("compile private.oz -o stranger.ozf", "", "");
    folder.write("private.oz", b"the password");
    assert!(folder.situ("run stranger.ozf", "").2.contains("password"));
    assert!(!folder.situ("run --sandbox stranger.ozf", "").2.contains("password"));
}

#[test]
fn the_sandbox_only_writes_to_its_output_and_reads_its_input() {
    let source = b"declare Out = {OS.fileDesc 'STDOUT_FILENO'}
        proc {Try P} try {P} catch system(E ...) then {Show {Label E}} end end in
        {Show {{New Open.file init(name:stdin)} read(list:$ size:all)}}
        {Try proc {$} _ = {OS.lSeek Out 'SEEK_SET' 0} end}
        {Try proc {$} {OS.shutDown Out 1} end}
        {Try proc {$} for _ in 1..100 do _ = {OS.fileDesc 'STDOUT_FILENO'} end end}";
    Folder::with(&[("a.oz", source)]).prints("run --sandbox a.oz", "a", "[97]\nsandbox\nsandbox\nos\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_compiles_in_a_small_address_space() {
    let deep = format!("{}skip{}", "(".repeat(9000), ")".repeat(9000));
    let folder = Folder::with(&[("plain.oz", b"{Show 1}"), ("deep.oz", deep.as_bytes())]);
    let run = |file: &str| {
        let line = format!("ulimit -v 400000; exec \"$0\" run {file}");
        Command::new("sh").args(["-c", &line, env!("CARGO_BIN_EXE_situ")]).current_dir(&folder.0).output().unwrap()
    };
    assert_eq!(run("plain.oz").stdout, b"1\n");
    assert!(run("deep.oz").stderr.starts_with(b"error: there is no room to compile deep.oz"));
}
