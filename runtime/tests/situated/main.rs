//! Each constraint system against a plain model of it, in random trees of spaces.

mod frames;
mod harness;
mod orderings;
mod records;
mod sorts;
