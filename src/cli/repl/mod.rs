//! `situ repl`

mod reader;
mod terminal;

use crate::console::{self, INTERRUPT, Session};
use reader::{Input, Reader};
use situ::front::driver::{Ending, Step};
use situ::front::source::{self, Last};
use situ::front::{Diagnostic, Host, reference, words};
use std::process::ExitCode;
use std::time::Duration;

/// How long threads may go on after the end of a pipe.
const AFTERMATH: Duration = Duration::from_secs(2);
/// The waiting threads that are listed.
const MAX_LISTED: usize = 50;

const HELP: &str = "\
Type a statement, an expression or a `declare`. Tab completes, Ctrl-C stops what runs, and Ctrl-D leaves.
:load FILE   run a file, and keep what it declares
:threads     list the threads that wait
:browser     show what is browsed and explored on a local web page
:help NAME   describe a module or a procedure, such as List.map
:quit        leave
";

#[derive(clap::Args)]
pub struct Arguments {
    /// Stop a thread that needs more memory than this, such as 512M or 2G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = crate::run::size)]
    max_memory: Option<usize>,
    /// Deny files, processes, sockets and the environment
    #[arg(long)]
    sandbox: bool,
    /// Show what is browsed and explored on a local web page
    #[arg(long)]
    browser: bool,
    #[command(flatten)]
    manner: crate::manner::Manner,
}

struct Repl {
    session: Session,
    reader: Reader,
    entries: usize,
}

pub fn main(&Arguments { max_memory, sandbox, browser, manner }: &Arguments) -> ExitCode {
    if let Err(error) = ctrlc::set_handler(|| INTERRUPT.raise()) {
        return crate::refuse(format!("cannot watch for Ctrl-C: {error}"));
    }
    let mut host = Host { sandbox, ..Host::default() };
    let reader = Reader::start(&mut host);
    let mut repl = Repl { session: console::session(max_memory, host, manner), reader, entries: 0 };
    let ending = repl.converse(browser).err().unwrap_or(Ending::Finished);
    let ending = repl.session.driver.finish(ending);
    repl.reader.close();
    std::process::exit(ending.status())
}

impl Repl {
    fn converse(&mut self, browser: bool) -> Step<()> {
        if self.reader.is_terminal() {
            self.remark(&format!("Situ {}. `:help` lists the commands.\n", env!("CARGO_PKG_VERSION")));
        }
        if browser {
            console::open_page(&mut self.session.driver)?;
        }
        loop {
            match self.session.run_until(self.reader.ask(self.session.names()))? {
                Some(Input::Text(text)) => match text.trim().strip_prefix(':') {
                    Some(command) => self.command(command)?,
                    None => self.evaluate(&text)?,
                },
                Some(Input::Interrupt) => match self.session.stop_threads() {
                    0 => {}
                    count => self.remark(&format!("threads stopped: {count}\n")),
                },
                None => {
                    return self.session.wind_down(if self.reader.is_terminal() { Duration::ZERO } else { AFTERMATH });
                }
            }
        }
    }

    fn host(&mut self) -> &mut Host {
        self.session.driver.host()
    }

    fn remark(&mut self, text: &str) {
        self.host().complain(text.as_bytes());
    }

    fn evaluate(&mut self, text: &str) -> Step<()> {
        // The `declare` that this `in` belongs to was complete without it.
        let text = match text.trim_start().strip_prefix("in") {
            Some(rest) if !rest.starts_with(|next| words::is_in_word(next) || next == '(') => {
                format!("  {rest}")
            }
            _ => text.into(),
        };
        self.entries += 1;
        self.enter(format!("<entry {}>", self.entries), text, Last::Either)
    }

    fn enter(&mut self, name: String, text: String, last: Last) -> Step<()> {
        let (Ok(mut diagnostics) | Err(mut diagnostics)) = self.session.enter(name, text, last);
        for diagnostic in &mut diagnostics {
            if diagnostic.message.ends_with("is not declared") && diagnostic.label.is_empty() {
                diagnostic.label = "`declare` before a definition or an equation declares its variable".into();
            }
        }
        self.session.driver.say(diagnostics);
        self.session.run(|| false)?.iter().for_each(|line| self.remark(&format!("{line}\n")));
        Ok(())
    }

    fn command(&mut self, command: &str) -> Step<()> {
        let (verb, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (verb, argument.trim()) {
            ("load" | "l", path) if !path.is_empty() => return self.load(path.trim_matches(['"', '\''])),
            ("threads" | "t", "") => self.list_threads(),
            ("browser" | "b", "") => _ = console::open_page(&mut self.session.driver),
            ("help" | "h" | "?", "") => self.host().print(HELP.as_bytes()),
            ("help" | "h" | "?", name) => self.describe(name),
            ("quit" | "q", "") => return Err(Ending::Finished),
            _ => self.session.driver.say([Diagnostic::error(format!("there is no command `:{command}`; try `:help`"))]),
        }
        self.host().flush();
        Ok(())
    }

    /// A functor's module is declared under the name of its file.
    fn load(&mut self, path: &str) -> Step<()> {
        let is_compiled = path.ends_with(".ozf");
        // Standard input is the REPL's own.
        match source::read(if path == "-" { "./-" } else { path }.as_ref()) {
            Ok(text) if is_compiled || source::is_functor(&text) => {
                let stem = std::path::Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
                let mut letters = stem
                    .chars()
                    .filter(|&letter| words::is_in_word(letter))
                    .skip_while(|letter| !letter.is_alphabetic());
                let name: String = letters.next().unwrap_or('M').to_uppercase().chain(letters).collect();
                self.remark(&format!("its module is `{name}`\n"));
                let url = source::quote_atom(path);
                self.evaluate(&format!("declare [{name}] = {{Link [{url}]}} in {{Wait {name}}}"))
            }
            Ok(text) => self.enter(path.into(), text, Last::Statement),
            Err(message) => {
                self.session.driver.say([Diagnostic::error(message)]);
                Ok(())
            }
        }
    }

    fn list_threads(&mut self) {
        let (lines, running) = self.session.threads();
        let listed = String::from_iter(lines.iter().take(MAX_LISTED).map(|line| format!("{line}\n")));
        self.host().print(format!("{listed}{} waiting, {running} running\n", lines.len()).as_bytes());
    }

    fn describe(&mut self, name: &str) {
        let Some(entry) = reference::describe(name) else {
            return self.session.driver.say([Diagnostic::error(format!("the library has no `{name}`"))]);
        };
        let members = reference::MEMBERS.iter().filter(|member| member.path.split('.').next() == Some(name));
        for entry in [&entry].into_iter().chain(members) {
            self.host().print(format!("{}: {}\n", entry.signature, entry.text).as_bytes());
        }
    }
}
