//! Each constraint system against a plain model of it, in random trees of spaces.

mod domains;
mod frames;
mod harness;
mod orderings;
mod records;
mod sorts;
