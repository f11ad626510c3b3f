//! Oz 3 on a situated constraint store, inside a Rust program.
//!
//! A [`Machine`] runs Oz code. Its values are held through [`Value`] handles, and converted with `serde`.
//!
//! ```
//! let mut oz = situ::Machine::new();
//! oz.exec("declare fun {Squares Numbers} {Map Numbers fun {$ N} N * N end} end")?;
//! let squares = oz.eval("Squares")?;
//! let result = oz.call(&squares, ([1, 2, 3].as_slice(),))?;
//! assert_eq!(oz.read::<Vec<u32>>(&result)?, [1, 4, 9]);
//! # Ok::<(), situ::Error>(())
//! ```
//!
//! A [`Store`] is the constraint store as one [`Space`] sees it. What is told there stays there, until the space is
//! merged. A space whose constraints follow from those above it is *entailed*.
//!
//! ```
//! use situ::{Machine, Status};
//!
//! let mut oz = Machine::new();
//! let x = oz.store().variable()?;
//! let guard = oz.store().new_space()?;
//! oz.inside(&guard)?.unify(&x, &42)?;
//! assert_eq!(oz.ask(&guard)?, Status::Suspended);
//! oz.store().unify(&x, &42)?;
//! assert_eq!(oz.ask(&guard)?, Status::Entailed);
//! # Ok::<(), situ::Error>(())
//! ```
//!
//! A machine belongs to one OS thread and shares nothing, so any number can run at once. It is sandboxed unless its
//! [`Builder`] says otherwise. If a `tracing` subscriber wants the target `situ` at the level `TRACE` when a machine is
//! made, it gets an event for every thread that sleeps or wakes.
//!
//! # Conversions
//!
//! | Rust | Oz |
//! |---|---|
//! | integers, floats, `bool`, `char` | the same |
//! | `String` | a string; any virtual string can be read as one |
//! | [`Atom`], a unit variant | an atom; a variant's first letter is in lower case |
//! | `()`, `None` | `unit` |
//! | `Some(x)`, a newtype struct | what is inside |
//! | `Vec`, a slice | a list; a tuple can be read as one |
//! | a tuple, an array | `A#B#C` |
//! | a struct, a variant with fields | a record, labelled with the name; a struct is read whatever the label |
//! | a map | a record with the label `map` |
//! | [`Value`] | itself; it can be passed in anywhere, and is taken out with [`Store::field`] and [`Store::items`] |

mod embed;
#[cfg(feature = "front")]
#[doc(hidden)]
pub mod front;

pub use embed::{
    Arguments, Atom, Branch, Builder, ConstraintSystem, Domains, Error, ErrorKind, Extent, Ground, HostFunction,
    Interrupter, Machine, Place, Progress, Propagation, Result, Search, Space, Status, Store, Strategy, System, Value,
    Wipeout,
};

/// The channels that [`Machine::feed`] and [`Machine::drain`] take.
pub use crossbeam_channel as channel;
pub use situ_runtime::NativeCode;
pub use situ_stdlib::host::Mozart;
