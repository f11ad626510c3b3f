//! A scratch folder in which `situ` is run.

use assert_cmd::Command;
use std::fs;
use tempfile::TempDir;

pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// The status, the output and the messages of a command.
    pub fn situ(&self, arguments: &str, input: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
        let output = command.current_dir(&self.0).args(arguments.split(' ')).write_stdin(input).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code().unwrap(), out, err)
    }

    #[track_caller]
    pub fn prints(&self, arguments: &str, input: &str, expected: &str) {
        assert_eq!(self.situ(arguments, input), (0, expected.into(), String::new()));
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, input: &str, reason: &str) {
        let (status, out, err) = self.situ(arguments, input);
        assert!(status == 2 && out.is_empty() && err.contains(reason), "{status} {out} {err}");
    }
}
