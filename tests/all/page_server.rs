//! The server of the live page, under requests that no page makes.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

struct Served {
    situ: Child,
    host: String,
    token: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.situ.kill();
        _ = self.situ.wait();
    }
}

impl Served {
    /// A REPL with its page, and with few descriptors.
    fn start() -> Served {
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -n 128; exec "$0" repl --browser"#, env!("CARGO_BIN_EXE_situ")]);
        let mut situ = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(situ.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        let (host, token) = line.trim().split_once("http://").unwrap().1.split_once("/?").unwrap();
        Served { situ, host: host.into(), token: token.into() }
    }

    fn post(&self, target: &str, length: u64, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!("POST {target} HTTP/1.1\r\nHost: {}\r\nContent-Length: {length}", self.host);
        write!(stream, "{head}\r\n\r\n{body}").unwrap();
        stream
    }

    fn view(&self) -> TcpStream {
        self.post(&format!("/view?{}", self.token), 2, "{}")
    }
}

fn status(mut stream: TcpStream) -> String {
    let mut start = [0; 12];
    stream.set_read_timeout(Some(Duration::from_secs(25))).unwrap();
    stream.read_exact(&mut start).unwrap();
    String::from_utf8_lossy(&start[9..]).into()
}

#[test]
fn a_huge_length_is_refused_unread() {
    let served = Served::start();
    assert_eq!(status(served.post("/view", 1 << 60, "")), "403");
    assert_eq!(status(served.view()), "200");
}

#[test]
fn unfinished_requests_hold_up_no_other() {
    let served = Served::start();
    let _body = served.post(&format!("/view?{}", served.token), 1 << 60, "{");
    let mut head = TcpStream::connect(&served.host).unwrap();
    head.write_all(b"GET / HTTP/1.1\r\nHo").unwrap();
    assert_eq!(status(served.view()), "200");
}

#[test]
fn idle_connections_make_room() {
    let served = Served::start();
    let _idle = Vec::from_iter((0..300).map(|_| TcpStream::connect(&served.host).unwrap()));
    assert_eq!(status(served.view()), "200");
}

#[test]
fn requests_at_once_are_all_answered() {
    let served = Served::start();
    for _ in 0..10 {
        assert_eq!([(); 12].map(|()| served.view()).map(status), ["200"; 12]);
    }
}

#[test]
fn a_malformed_question_is_refused() {
    let served = Served::start();
    for (path, body) in [("/view", "["), ("/elsewhere", "{}")] {
        assert_eq!(status(served.post(&format!("{path}?{}", served.token), body.len() as u64, body)), "400");
    }
}
