//! A debugger, by the Debug Adapter Protocol.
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

pub use client::Client;
pub use launch::Setting;

use super::driver::Stage;
use serde_json::json;
use session::Session;
use std::cell::RefCell;
use std::rc::Rc;

/// Debugs the one program that the editor launches, and serves the editor until it has gone. `drain` is called when the
/// program has ended, to send on what it has written elsewhere.
pub fn serve<S: Stage>(client: &Client, setting: Setting, stage: S, drain: impl FnOnce()) {
    let session = Rc::new(RefCell::new(Session::new(client.clone(), setting, stage.shows_windows())));
    let program = session.borrow_mut().await_launch();
    let status = program.map(|program| run::live(&session, &program, stage).status());
    drain();
    status.into_iter().for_each(|status| client.event("exited", json!({ "exitCode": status })));
    client.event("terminated", json!({}));
    session.borrow_mut().await_disconnect();
}
