//! `situ dap`.

mod editor;
mod hostile;
mod looking;
mod moving;
mod replay;
