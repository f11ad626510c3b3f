//! The live browser: a page on loopback that asks, several times a second, for what it is to show.
//!
//! A thread of its own checks the requests. The machine's thread answers them between two runs.

mod view;

use crossbeam_channel::{Receiver, Sender};
use situ_runtime::Machine;
use situ_stdlib::window::Window;
use std::io::Read;
use std::net::Ipv4Addr;
use std::time::Duration;
use tiny_http::{Header, Method, Request, Response, Server};
use view::Wish;

/// The bytes of the largest request.
const MAX_REQUEST: u64 = 1 << 20;

pub struct Page {
    /// Its address, with the token.
    pub url: String,
    wishes: Receiver<(Wish, Sender<String>)>,
}

struct Gate {
    port: u16,
    token: String,
    wishes: Sender<(Wish, Sender<String>)>,
}

impl Page {
    /// From now on, what the machine browses and explores goes to the page.
    pub fn open(machine: &mut Machine) -> Result<Page, String> {
        let refusal = |error: &dyn std::fmt::Display| format!("cannot serve the live browser: {error}");
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| refusal(&error))?;
        let server = Server::http((Ipv4Addr::LOCALHOST, 0)).map_err(|error| refusal(&error))?;
        let port = server.server_addr().to_ip().map_or(0, |address| address.port());
        let (sender, wishes) = crossbeam_channel::bounded(1);
        let gate = Gate { port, token: format!("{:032x}", u128::from_le_bytes(random)), wishes: sender };
        let url = format!("http://127.0.0.1:{port}/?token={}", gate.token);
        std::thread::spawn(move || server.incoming_requests().for_each(|request| gate.respond(request)));
        machine.extension::<Window>().is_open = true;
        Ok(Page { url, wishes })
    }

    /// Answers a request, if one comes in time.
    pub fn answer(&self, machine: &mut Machine, patience: Duration, has_ended: bool) {
        if let Ok((wish, reply)) = self.wishes.recv_timeout(patience) {
            _ = reply.send(view::view(machine, &wish, has_ended).to_string());
        }
    }
}

impl Gate {
    /// Other users of the machine lack the token. Other sites have another `Origin`, or by rebinding another `Host`.
    fn admits(&self, request: &Request) -> bool {
        let header = |name: &'static str| {
            request.headers().iter().find(|header| header.field.equiv(name)).map(|header| header.value.as_str())
        };
        let is_own =
            |host: &&str| ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port));
        let token = request.url().split_once("?token=").map_or("", |(_, token)| token);
        let difference =
            token.bytes().zip(self.token.bytes()).fold(0, |difference, (given, own)| difference | (given ^ own));
        token.len() == self.token.len()
            && difference == 0
            && header("Host")
                .filter(is_own)
                .is_some_and(|host| header("Origin").is_none_or(|origin| origin == format!("http://{host}")))
    }

    fn respond(&self, mut request: Request) {
        let (status, kind, body) = match (request.method(), request.url().split('?').next()) {
            _ if !self.admits(&request) => (403, "text/plain", "Open the whole address that Situ has printed.".into()),
            (Method::Get, Some("/")) => {
                let page = crate::page::assemble(
                    include_str!("../page/live.html"),
                    "null",
                    &[include_str!("../page/live.js")],
                );
                (200, "text/html", page)
            }
            (Method::Post, Some("/view")) => match self.view(&mut request) {
                Some(view) => (200, "application/json", view),
                None => (400, "text/plain", "This is no request for a view.".into()),
            },
            _ => (404, "text/plain", "There is no such page.".into()),
        };
        let headers = [
            ("Content-Type", &*format!("{kind}; charset=utf-8")),
            ("Cache-Control", "no-store"),
            ("Referrer-Policy", "no-referrer"),
            ("X-Content-Type-Options", "nosniff"),
            ("X-Frame-Options", "DENY"),
        ]
        .map(|(name, value)| Header::from_bytes(name, value).ok());
        _ = request.respond(
            headers
                .into_iter()
                .flatten()
                .fold(Response::from_string(body).with_status_code(status), Response::with_header),
        );
    }

    fn view(&self, request: &mut Request) -> Option<String> {
        let wish = serde_json::from_reader(request.as_reader().take(MAX_REQUEST)).ok()?;
        let (reply, answer) = crossbeam_channel::bounded(1);
        self.wishes.send((wish, reply)).ok()?;
        answer.recv().ok()
    }
}
