//! The HTTP server of the live page, on a thread of its own.
//!
//! No request can keep another waiting. A body is read only after the token has been seen, and only up to a limit.
//! Connections that have shown no token are the first to be dropped when there are too many.

use crossbeam_channel::Sender;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::header::{CONTENT_TYPE, HOST, HeaderName, HeaderValue, LOCATION, ORIGIN};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode, Uri};
use hyper_util::rt::{TokioIo, TokioTimer};
use situ::front::pages;
use std::cell::Cell;
use std::convert::Infallible;
use std::io;
use std::net::Ipv4Addr;
use std::rc::Rc;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, LocalSet};

/// The bytes of the largest request.
const MAX_REQUEST: usize = 16 << 20;
/// Each takes a descriptor, of which the program needs its share.
const MAX_CONNECTIONS: usize = 64;
/// How long the head or the body of a request may take to arrive.
const PATIENCE: Duration = Duration::from_secs(30);

const WINDOWS_HEAD: &str =
    r#"<link rel="stylesheet" href="/windows/windows.css"><script type="module" src="/windows/main.js"></script>"#;

/// What the page has posted, for the machine's thread to answer.
pub struct Question {
    /// Where it was posted to, such as `/view`.
    pub path: String,
    pub body: Bytes,
    /// Dropping it refuses the request.
    pub reply: oneshot::Sender<Vec<u8>>,
}

struct Gate {
    port: u16,
    token: String,
    /// Stands for the token once, in an address that other users may see among a browser's arguments.
    ticket: Cell<Option<String>>,
    questions: Sender<Question>,
}

/// Starts the server. Returns the page's address, and one that leads there once.
pub fn start(questions: Sender<Question>) -> io::Result<[String; 2]> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listener = runtime.block_on(TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
    let (port, token, ticket) = (listener.local_addr()?.port(), secret()?, secret()?);
    let urls =
        [format!("token={token}"), format!("ticket={ticket}")].map(|key| format!("http://127.0.0.1:{port}/?{key}"));
    let gate = Gate { port, token, ticket: Some(ticket).into(), questions };
    std::thread::Builder::new().spawn(move || LocalSet::new().block_on(&runtime, accept(listener, Rc::new(gate))))?;
    Ok(urls)
}

fn secret() -> io::Result<String> {
    let mut random = [0; 16];
    getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(random)))
}

async fn accept(listener: TcpListener, gate: Rc<Gate>) {
    // Oldest first, each with whether it has shown the token.
    let mut connections: Vec<(JoinHandle<()>, Rc<Cell<bool>>)> = Vec::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process has no descriptor to spare just now.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        connections.retain(|(task, _)| !task.is_finished());
        if connections.len() >= MAX_CONNECTIONS {
            let stranger = connections.iter().position(|(_, is_trusted)| !is_trusted.get());
            connections.remove(stranger.unwrap_or(0)).0.abort();
        }
        _ = stream.set_nodelay(true);
        let is_trusted = Rc::new(Cell::new(false));
        let (gate, trust) = (gate.clone(), is_trusted.clone());
        let task = tokio::task::spawn_local(async move {
            let service = service_fn(async |request| Ok::<_, Infallible>(gate.respond(request, &trust).await));
            let mut protocol = http1::Builder::new();
            protocol.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(1 << 16);
            _ = protocol.serve_connection(TokioIo::new(stream), service).await;
        });
        connections.push((task, is_trusted));
        // It gets to show its token before a flood of others can push it out.
        tokio::task::yield_now().await;
    }
}

/// Compares in a time that says nothing about where two secrets differ.
fn is_same(given: &str, own: &str) -> bool {
    given.len() == own.len() && given.bytes().zip(own.bytes()).fold(0, |sum, (left, right)| sum | (left ^ right)) == 0
}

fn response(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Response<Full<Bytes>> {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    let headers = [
        (CONTENT_TYPE, kind),
        (HeaderName::from_static("cache-control"), "no-store"),
        (HeaderName::from_static("referrer-policy"), "no-referrer"),
        (HeaderName::from_static("x-content-type-options"), "nosniff"),
        (HeaderName::from_static("x-frame-options"), "DENY"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn refusal(status: StatusCode, reason: &'static str) -> Response<Full<Bytes>> {
    response(status, "text/plain; charset=utf-8", reason)
}

impl Gate {
    /// Other sites have another `Origin`, or by rebinding another `Host`.
    fn is_from_own_site(&self, request: &Request<Incoming>) -> bool {
        let is_own =
            |host: &&str| ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port));
        let host = request.headers().get(HOST).and_then(|host| host.to_str().ok()).filter(is_own);
        host.is_some_and(|host| request.headers().get(ORIGIN).is_none_or(|origin| *origin == format!("http://{host}")))
    }

    async fn respond(&self, request: Request<Incoming>, is_trusted: &Cell<bool>) -> Response<Full<Bytes>> {
        let (uri, method) = (request.uri().clone(), request.method().clone());
        let (token, path) = (uri.query().and_then(|query| query.strip_prefix("token=")), uri.path());
        let forbidden = || refusal(StatusCode::FORBIDDEN, "Open the whole address that Situ has printed.");
        if !self.is_from_own_site(&request) {
            return forbidden();
        }
        // Other users of the machine lack the token.
        if !is_same(token.unwrap_or_default(), &self.token) {
            return self.without_token(&uri).unwrap_or_else(forbidden);
        }
        is_trusted.set(true);
        match (method, path) {
            (Method::GET, "/") => response(StatusCode::OK, "text/html; charset=utf-8", pages::live(WINDOWS_HEAD)),
            (Method::POST, _) => match self.ask(path, request.into_body()).await {
                Some(answer) => response(StatusCode::OK, "application/octet-stream", answer),
                None => refusal(StatusCode::BAD_REQUEST, "This is no request that the page makes."),
            },
            _ => refusal(StatusCode::NOT_FOUND, "There is no such page."),
        }
    }

    /// The page's modules are the same for every program, and import each other without the token.
    fn without_token(&self, uri: &Uri) -> Option<Response<Full<Bytes>>> {
        if let Some(&(path, text)) = pages::WINDOWS.iter().find(|(path, _)| *path == uri.path()) {
            let kind =
                if path.ends_with(".css") { "text/css; charset=utf-8" } else { "text/javascript; charset=utf-8" };
            return Some(response(StatusCode::OK, kind, text));
        }
        let (given, ticket) = (uri.query()?.strip_prefix("ticket=")?, self.ticket.take()?);
        if !is_same(given, &ticket) {
            self.ticket.set(Some(ticket));
            return None;
        }
        let mut redirection = refusal(StatusCode::SEE_OTHER, "");
        redirection.headers_mut().insert(LOCATION, format!("/?token={}", self.token).parse().ok()?);
        Some(redirection)
    }

    async fn ask(&self, path: &str, body: Incoming) -> Option<Vec<u8>> {
        let body = tokio::time::timeout(PATIENCE, Limited::new(body, MAX_REQUEST).collect()).await.ok()?.ok()?;
        let (reply, answer) = oneshot::channel();
        self.questions.try_send(Question { path: path.into(), body: body.to_bytes(), reply }).ok()?;
        answer.await.ok()
    }
}
