//! `situ dap`.

mod editor;
mod looking;
mod moving;
mod replay;
