//! `situ lsp`

use situ::front::language_server::{self, State};
use std::io;
use std::process::ExitCode;

pub fn main() -> ExitCode {
    match language_server::serve(&mut io::stdin().lock(), &mut io::stdout().lock()) {
        Ok(State::ShutDown) => ExitCode::SUCCESS,
        Ok(State::Serving) => ExitCode::FAILURE,
        Ok(State::New) => {
            crate::refuse("the editor does not speak the Language Server Protocol: it sent no `initialize`".into())
        }
        Err(error) => crate::refuse(format!("cannot talk to the editor: {error}")),
    }
}
