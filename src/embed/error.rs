//! What can go wrong, and where.

use situ_lang::Diagnostic;
use std::fmt;
use tiny_sort::stable::sort_by_key;

/// The result of an operation on a machine.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Source could not be read, or has errors. Nothing was run.
    Compile,
    /// An exception was not caught.
    Exception,
    /// A tell was inconsistent, or the space has failed.
    Failure,
    /// A thread or a search waits for something that cannot happen.
    Blocked,
    /// A value is not yet bound. Returned from a host function, this makes the calling thread wait and call again.
    Unbound,
    /// A value does not have the shape of the Rust type, or the other way round.
    Conversion,
    /// The limit on memory was reached.
    Memory,
    /// The limit on work was reached.
    Work,
    /// An [`Interrupter`](crate::Interrupter) was used.
    Interrupted,
    /// The program called `Application.exit` with this status.
    Exit(i32),
    /// A handle is of another machine, or of a space that is not at or above the one that it was used in.
    Handle,
    /// A host function has refused, or a propagator or a brancher of the host has panicked.
    Host,
}

/// A place in Oz source. Lines and columns count from 1.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// An error. It displays like a message of the `situ` command, with its place and an excerpt.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// At least one.
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::placed(kind, vec![Diagnostic::error(message)])
    }

    pub(super) fn placed(kind: ErrorKind, mut diagnostics: Vec<Diagnostic>) -> Error {
        sort_by_key(&mut diagnostics, |diagnostic| diagnostic.severity != situ_lang::Severity::Error);
        Error { kind, diagnostics }
    }

    /// An error for a host function to return. Oz sees it as `error(host(error Name Message))`.
    pub fn host(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Host, message.to_string())
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What happened, without the place. Of several compile errors, the first.
    pub fn message(&self) -> &str {
        &self.diagnostics[0].message
    }

    /// Where it happened, if that was in Oz code.
    pub fn place(&self) -> Option<Place> {
        let (file, place) = self.diagnostics[0].origin.clone()?;
        Some(Place { file, line: place.line, column: place.column })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}\n{self}", self.kind)
    }
}

impl std::error::Error for Error {}

impl serde::ser::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Error {
        Error::new(ErrorKind::Conversion, message.to_string())
    }
}

impl serde::de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Error {
        Error::new(ErrorKind::Conversion, message.to_string())
    }
}
