//! What differs between systems, for the command.

pub use system::*;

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
