//! Each constraint system against a plain model of it, in random trees of spaces.

mod harness;
mod records;
