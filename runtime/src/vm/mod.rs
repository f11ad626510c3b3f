//! The virtual machine.
//!
//! `step` says what each instruction means, in safe code. `dispatch` is the inner loop: it does the common case of each
//! instruction without checks, and leaves every other case to `step`, untouched. So does `native` code.

mod builtin;
mod call;
mod code;
mod dispatch;
mod exception;
mod inspect;
mod link;
#[cfg(feature = "native")]
mod native;
mod pieces;
mod specialise;
mod step;
mod touch;

pub use crate::data::Arithmetic;
pub(crate) use builtin::Handling;
pub use builtin::{Argument, Builtin, Effect, Handler, Returned, handler_signature};
pub(crate) use code::{Code, Cursor};
pub(crate) use exception::Raising;
pub use inspect::{Blocked, Frame, Uncaught};
#[cfg(feature = "native")]
pub(crate) use native::Tiers;
pub(crate) use pieces::{PieceId, Pieces};

use crate::Value;

/// Which procedures are compiled to machine code. None are without the feature `native`, or on a processor other than
/// x86-64 and AArch64. A program does the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NativeCode {
    /// Those in which a program spends enough time.
    #[default]
    Auto,
    /// All that run. For testing.
    Always,
    /// None.
    Never,
}

impl std::str::FromStr for NativeCode {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<NativeCode, &'static str> {
        match name {
            "auto" => Ok(NativeCode::Auto),
            "always" => Ok(NativeCode::Always),
            "never" => Ok(NativeCode::Never),
            _ => Err("it is one of `auto`, `always` and `never`"),
        }
    }
}

/// Why an operation did not finish. It has had no effect that trying again would repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It must [wait](crate::Machine::wait_for), and will be tried again.
    Wait,
    /// It raises an exception.
    Raise(Value),
    /// It told something inconsistent.
    Fail,
    /// This value is [of the wrong type](crate::Machine::expected).
    Type(Value),
    /// It goes on as [another call](crate::Machine::tail_call), of the procedure and arguments in this list.
    Call(Value),
    /// The machine must [pause](crate::Machine::stop_with).
    Pause,
}

/// The result of an operation that may wait or raise.
pub type Outcome<T> = Result<T, Stop>;

/// Why a thread stopped running.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The scheduler should look in.
    Tick,
    End,
    /// An exception was not caught.
    Died,
    Stop(Stop),
}
