//! The protocol by which Mozart's Emacs mode and its VS Code extension feed text.
//!
//! The editor reads a port from standard output and connects to it. Each query ends in a line that holds Ctrl-D. Each
//! answer has the query, its messages, and a verdict. What the program prints goes to standard output as ever.

use crate::console::{self, Session};
use crate::manner::Manner;
use crossbeam_channel::{Receiver, Sender};
use situ::front::driver::{Ending, Step};
use situ::front::source::{self, Last};
use situ::front::{Diagnostic, Host, Severity};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::ExitCode;
use std::sync::Arc;

/// Makes Emacs show its buffer of errors.
const SHOW_ERRORS: char = '\x11';
/// What the name of a query starts with, unless it is from a file.
const QUERY: &str = "<query ";
/// The last line that a query may claim to start on.
const MAX_LINE: usize = 10_000_000;

pub fn main(browser: bool, manner: Manner) -> ExitCode {
    let connection = match connect() {
        Ok(connection) => Arc::new(connection),
        Err(error) => return crate::refuse(format!("cannot wait for an editor: {error}")),
    };
    let mut session = console::session(None, Host { sandbox: false, ..Host::default() }, manner);
    let (sender, queries) = crossbeam_channel::unbounded();
    // It is not joined: on Windows, shutting a socket down does not wake its reader.
    let read = connection.clone();
    if let Err(error) = std::thread::Builder::new().spawn(move || read_queries(&read, sender)) {
        return crate::refuse(format!("cannot listen to the editor: {error}"));
    }
    let ending = serve(&mut session, &connection, &queries, browser).err().unwrap_or(Ending::Finished);
    _ = connection.shutdown(std::net::Shutdown::Both);
    std::process::exit(session.driver.finish(ending).status())
}

/// Takes one connection for queries. Emacs makes a second, over which Mozart would send it commands. That one is given no
/// hearing, and after it nothing is listened for.
fn connect() -> io::Result<TcpStream> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let port = listener.local_addr()?.port();
    io::stdout().write_all(format!("'oz-socket {port} {port}'\n").as_bytes())?;
    let (connection, _) = listener.accept()?;
    std::thread::Builder::new().spawn(move || {
        let (mut second, _) = listener.accept()?;
        drop(listener);
        io::copy(&mut second, &mut io::sink())
    })?;
    Ok(connection)
}

fn read_queries(connection: &TcpStream, queries: Sender<String>) {
    let mut query = String::new();
    for (number, line) in BufReader::new(connection).split(b'\n').map_while(Result::ok).enumerate() {
        let line = source::decode(line.strip_suffix(b"\r").unwrap_or(&line));
        match line.split_once('\x04') {
            // A web page can reach a port on loopback, and must not get to run anything there.
            _ if number == 0 && line.ends_with(" HTTP/1.1") => return,
            Some((last, _)) => _ = queries.send(std::mem::take(&mut query) + last),
            None => query += &(line + "\n"),
        }
    }
}

fn serve(session: &mut Session, mut connection: &TcpStream, queries: &Receiver<String>, browser: bool) -> Step<()> {
    if browser {
        console::open_page(&mut session.driver)?;
    }
    for number in 1.. {
        let Some(query) = session.run_until(queries)? else { break };
        let (name, text) = placed(&query).unwrap_or_else(|| (format!("{QUERY}{number}>"), query.clone()));
        let wants_no_run = query.lines().any(|line| {
            line.starts_with("\\switch") && (line.contains("-codegen") || line.contains("-feedtoemulator"))
        });
        let outcome = if wants_no_run {
            Err(vec![Diagnostic::error("Situ does not show the core syntax or the code of a query")])
        } else {
            session.enter(name, text, Last::Statement)
        };
        // VS Code looks for the verdict in each piece that it receives, so the answer is one piece.
        _ = connection.write_all(answer(&query, &outcome).as_bytes());
        session.run(|| !queries.is_empty())?;
    }
    Ok(())
}

/// Emacs heads a region with `\line NUMBER 'FILE'`. Gives that file, and the region at that line of an empty text.
fn placed(query: &str) -> Option<(String, String)> {
    let (before, rest) =
        query.split_once("\\line ").filter(|(before, _)| before.lines().all(|line| line.starts_with('\\')))?;
    let (directive, region) = rest.split_once('\n')?;
    let (line, file) = directive.split_once(" '")?;
    let line = line.parse::<usize>().ok().filter(|line| (1..MAX_LINE).contains(line))?;
    let file = file.rsplit_once('\'')?.0.replace("\\'", "'");
    Some((file, format!("{}{region}\n{before}", "\n".repeat(line - 1))))
}

fn answer(query: &str, outcome: &Result<Vec<Diagnostic>, Vec<Diagnostic>>) -> String {
    let (Ok(diagnostics) | Err(diagnostics)) = outcome;
    let messages = String::from_iter(diagnostics.iter().map(message));
    let alert = if outcome.is_err() && query.contains("% fromemacs") { SHOW_ERRORS.to_string() } else { String::new() };
    let verdict = if outcome.is_ok() { "% -------------------- accepted" } else { "%** ------------------ rejected" };
    format!("{}\n{alert}{messages}{verdict}\n", query.trim_end())
}

fn message(Diagnostic { severity, message, origin, label, .. }: &Diagnostic) -> String {
    let kind = match severity {
        Severity::Warning => "binding analysis warning",
        Severity::Error if message.ends_with("is not declared") => "binding analysis error",
        Severity::Error => "syntax error",
    };
    let place = origin.as_ref().map(|(file, place)| {
        let file = if file.starts_with(QUERY) { "top level" } else { file };
        format!("%** in file \"{file}\", line {}, column {}\n", place.line, place.column - 1)
    });
    let hint = if label.is_empty() { String::new() } else { format!(" ({label})") };
    format!("\n%{:*^60}\n%**\n%** {message}{hint}\n%**\n{}", format!(" {kind} "), place.unwrap_or_default())
}
