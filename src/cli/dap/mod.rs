//! `situ dap`: a debugger, by the Debug Adapter Protocol.
//!
//! The program runs as under `situ run`, and its machine calls a [`Run`](run::Run) at each line. To halt is to answer
//! requests from inside that call. To go back is to leave the machine there, and to repeat its past on another.

mod breakpoints;
mod client;
mod evaluate;
mod goal;
mod halt;
mod history;
mod launch;
mod run;
mod session;
mod values;

use crate::manner::Manner;
use client::Client;
use serde_json::json;
use session::Session;
use std::cell::RefCell;
use std::process::ExitCode;
use std::rc::Rc;

pub fn main(manner: Manner) -> ExitCode {
    let client = match Client::connect() {
        Ok(client) => client,
        Err(error) => return crate::refuse(format!("cannot take over the standard streams: {error}")),
    };
    let session = Rc::new(RefCell::new(Session::new(client.clone(), manner)));
    let program = session.borrow_mut().await_launch();
    let status = program.map(|program| run::live(&session, &program).status());
    client.drain();
    status.into_iter().for_each(|status| client.event("exited", json!({ "exitCode": status })));
    client.event("terminated", json!({}));
    session.borrow_mut().await_disconnect();
    ExitCode::SUCCESS
}
