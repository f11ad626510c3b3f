//! What differs between systems, for the command.

pub use system::*;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The path that an editor means by the host and the path of a URI.
pub fn path_of_uri(host: &str, path: &str, is_windows: bool) -> String {
    let path = percent_decode_str(path).decode_utf8_lossy();
    match path.as_bytes() {
        _ if !is_windows => path.into(),
        [b'/', _, b':', ..] => path[1..].replace('/', "\\"),
        _ if host.is_empty() => path.replace('/', "\\"),
        _ => format!("//{host}{path}").replace('/', "\\"),
    }
}

/// The URI of an absolute path.
pub fn uri_of_path(path: &str, is_windows: bool) -> String {
    let path = if is_windows { path.replace('\\', "/") } else { path.into() };
    let start = if !is_windows {
        "//"
    } else if path.starts_with("//") {
        ""
    } else {
        "///"
    };
    format!("file:{start}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(unix)]
mod system {
    use rustix::termios::{self, OptionalActions, Termios};
    use std::os::unix::fs::PermissionsExt;
    use std::{fs, io, path::Path};

    /// A file that is empty, and swallows what is written.
    pub const NULL: &str = "/dev/null";

    /// The modes of the terminal on standard input.
    pub struct Modes(Termios);

    impl Modes {
        pub fn now() -> Option<Modes> {
            termios::tcgetattr(io::stdin()).ok().map(Modes)
        }

        pub fn restore(&self) {
            _ = termios::tcsetattr(io::stdin(), OptionalActions::Drain, &self.0);
        }
    }

    pub fn make_executable(path: &Path) -> io::Result<()> {
        let metadata = fs::metadata(path)?;
        let mode = metadata.permissions().mode();
        if metadata.is_file() {
            fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))
        } else {
            Ok(())
        }
    }

    pub fn with_full_stack<T>(main: fn() -> T) -> T {
        main()
    }
}

#[cfg(windows)]
mod system {
    use crossterm_winapi::{ConsoleMode, Handle};
    use std::io::{self, IsTerminal};
    use std::path::Path;

    pub const NULL: &str = "NUL";

    pub struct Modes(ConsoleMode, u32);

    impl Modes {
        pub fn now() -> Option<Modes> {
            let console = ConsoleMode::from(Handle::input_handle().ok().filter(|_| io::stdin().is_terminal())?);
            console.mode().ok().map(|mode| Modes(console, mode))
        }

        pub fn restore(&self) {
            _ = self.0.set_mode(self.1);
        }
    }

    pub fn make_executable(_: &Path) -> io::Result<()> {
        Ok(())
    }

    /// The first thread has only 1 MiB, and native code may take most of that.
    pub fn with_full_stack<T: Send + 'static>(main: fn() -> T) -> T {
        match std::thread::Builder::new().stack_size(8 << 20).spawn(main) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => main(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_go_to_uris_and_back() {
        for (is_windows, path, host, rest) in [
            (false, r"/a b/c:\é.oz", "", "/a%20b/c%3A%5C%C3%A9.oz"),
            (true, r"c:\My course\a.oz", "", "/c%3A/My%20course/a.oz"),
            (true, r"\\server\share\a.oz", "server", "/share/a.oz"),
        ] {
            assert_eq!(uri_of_path(path, is_windows), format!("file://{host}{rest}"));
            assert_eq!(path_of_uri(host, rest, is_windows), path);
        }
        assert_eq!(path_of_uri("", "/C:/a.oz", true), r"C:\a.oz");
    }
}
