//! A client of Mozart's editor protocol, and one of the Language Server Protocol.

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};

struct Server(Child, BufReader<ChildStdout>);

impl Server {
    fn start(arguments: &[&str]) -> Server {
        let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
        let mut child =
            command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Server(child, output)
    }

    fn line(&mut self) -> String {
        (&mut self.1).lines().next().unwrap().unwrap()
    }

    fn engine() -> (Server, TcpStream) {
        let mut server = Server::start(&["ozengine", "x-oz://system/OPI.ozf", "--gui"]);
        let line = server.line();
        let port = line.strip_prefix("'oz-socket ").unwrap().split(' ').next().unwrap();
        assert_eq!(line, format!("'oz-socket {port} {port}'"));
        (server, TcpStream::connect(format!("127.0.0.1:{port}")).unwrap())
    }

    fn exchange(&mut self, message: impl Into<Message>) -> Value {
        self.send(message);
        serde_json::to_value(Message::read(&mut self.1).unwrap().unwrap()).unwrap()
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.0.stdin.as_mut().unwrap()).unwrap();
    }

    fn ask(&mut self, method: &str, line: u32, character: u32) -> Value {
        let params = json!({ "textDocument": { "uri": URI }, "position": { "line": line, "character": character }, "context": { "includeDeclaration": true } });
        self.exchange(Request::new(1.into(), format!("textDocument/{method}"), params))["result"].take()
    }

    fn language(text: &str) -> (Server, Value) {
        let mut server = Server::start(&["lsp"]);
        let answer = server.exchange(Request::new(0.into(), "initialize".into(), json!({ "capabilities": {} })));
        assert_eq!(answer["result"]["capabilities"]["hoverProvider"], true);
        server.send(Notification::new("initialized".into(), json!({})));
        let params = json!({ "textDocument": { "uri": URI, "languageId": "oz", "version": 1, "text": text } });
        let mut published = server.exchange(Notification::new("textDocument/didOpen".into(), params));
        (server, published["params"]["diagnostics"].take())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

const URI: &str = "file:///course/my%20file.oz";

fn feed(mut connection: &TcpStream, query: &str) -> String {
    write!(connection, "{query}\n\x04\n").unwrap();
    let mut answer = String::new();
    for line in BufReader::new(connection).lines() {
        answer += &(line.unwrap() + "\n");
        if answer.ends_with("- accepted\n") || answer.ends_with("- rejected\n") {
            break;
        }
    }
    answer
}

#[test]
fn fed_regions_share_their_declarations_and_none_blocks_the_next() {
    let (mut engine, connection) = Server::engine();
    assert_eq!(
        feed(&connection, "declare X in {Show X + 1}"),
        "declare X in {Show X + 1}\n% -------------------- accepted\n"
    );
    for query in ["{Show 1 div 0}", "for _ in 1;1 do skip end", "X = 41"] {
        assert!(feed(&connection, query).ends_with("accepted\n"));
    }
    assert_eq!(engine.line(), "42");
    feed(&connection, "{Browse é(X _)}");
    assert_eq!(engine.line(), "é(41 _)");
    feed(&connection, " functor _ require Application prepare {Application.exit 0} end ");
    assert_eq!(engine.0.wait().unwrap().code(), Some(0));
}

#[test]
fn messages_have_the_form_that_the_editors_parse() {
    let (_engine, connection) = Server::engine();
    let query = "skip\n{Show Q}\n%%vscode-oz:linter:filename:/a.oz:line:3:char:0";
    let message = "%****************** binding analysis error ******************\n%**\n%** the variable `Q` is not declared\n%**\n";
    let expected =
        format!("{query}\n\n{message}%** in file \"top level\", line 2, column 6\n%** ------------------ rejected\n");
    assert_eq!(feed(&connection, query), expected);
    let answer = feed(&connection, "\\line 7 '/course/a b.oz' % fromemacs\n  {Show (}");
    assert!(answer.contains('\x11') && answer.contains("%** in file \"/course/a b.oz\", line 7, column 9"), "{answer}");
}

#[test]
fn a_query_whose_code_is_to_be_shown_does_not_run() {
    let (mut engine, mut connection) = Server::engine();
    connection.write_all(b"\\switch +outputcode -feedtoemulator\n{Show shown}\n\x04\n{Show fed}\n\x04\n").unwrap();
    assert_eq!(engine.line(), "fed");
}

#[test]
fn a_second_connection_is_taken_and_not_heard() {
    let (mut engine, mut connection) = Server::engine();
    let mut second = TcpStream::connect(connection.peer_addr().unwrap()).unwrap();
    second.write_all(b"{Show second}\n\x04\n").unwrap();
    connection.write_all(b"{Show first}\n\x04\n").unwrap();
    assert_eq!(engine.line(), "first");
    let is_closed = |_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        TcpStream::connect(connection.peer_addr().unwrap()).is_err()
    };
    assert!((0..100).any(is_closed));
}

#[test]
fn the_language_server_outlives_what_is_malformed_or_late() {
    let (mut server, _) = Server::language("");
    let mut refusal = |bytes: &[u8]| {
        server.0.stdin.as_mut().unwrap().write_all(bytes).unwrap();
        let length = server.line().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        let (_, mut body) = (server.line(), vec![0; length]);
        server.1.read_exact(&mut body).unwrap();
        serde_json::from_slice::<Value>(&body).unwrap()["error"]["code"].take()
    };
    assert_eq!(refusal(b"Content-Length: 3\r\n\r\n{\xff}"), -32700);
    assert_eq!(refusal(b"Content-Length: 99999999999999999\r\n\r\n"), -32700);
    assert_eq!(refusal(b"Content-Length: 19\r\n\r\n{\"id\":[],\"method\":1"), -32700);
    assert_eq!(refusal(b"}Content-Length: 2\r\n\r\n[]"), -32600);
    server.exchange(Request::new(1.into(), "shutdown".into(), ()));
    assert_eq!(server.exchange(Request::new(2.into(), "textDocument/hover".into(), ()))["error"]["code"], -32600);
    server.send(Notification::new("exit".into(), ()));
    assert_eq!(server.0.wait().unwrap().code(), Some(0));
}

#[test]
fn a_web_page_cannot_feed_the_engine() {
    let (mut engine, mut connection) = Server::engine();
    connection.write_all(b"POST / HTTP/1.1\r\n\r\n\x04\n{Show ran}\n\x04\n").unwrap();
    let mut output = String::new();
    engine.1.read_to_string(&mut output).unwrap();
    assert_eq!(output, "");
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } })
}

#[test]
fn diagnostics_follow_the_typing() {
    let (mut server, diagnostics) = Server::language("{Show '😀'#Lenght}");
    assert_eq!(diagnostics[0]["range"], range(0, 11, 17));
    assert_eq!(diagnostics[0]["message"], "the variable `Lenght` is not declared\ndid you mean `Length`?");
    let params =
        json!({ "textDocument": { "uri": URI, "version": 2 }, "contentChanges": [{ "text": "{Show Length}" }] });
    assert_eq!(
        server.exchange(Notification::new("textDocument/didChange".into(), params))["params"]["diagnostics"],
        json!([])
    );
    assert_eq!(server.exchange(Request::new(2.into(), "no/such".into(), ()))["error"]["code"], -32601);
    server.exchange(Request::new(3.into(), "shutdown".into(), ()));
    server.send(Notification::new("exit".into(), ()));
    assert_eq!(server.0.wait().unwrap().code(), Some(0));
}

const FUNCTOR: &str = "functor import System define\r
   fun {Twice Map} case Map of N then N + N end end\r
   class Box meth put(N) {System.show {Twice N}} end end\r
   _ = {Map nil Twice} _ = List.foldL\r
end";

#[test]
fn names_lead_to_their_declarations_and_uses() {
    let (mut server, diagnostics) = Server::language(FUNCTOR);
    assert_eq!(diagnostics, json!([]));
    assert_eq!(server.ask("definition", 2, 41), json!({ "uri": URI, "range": range(1, 8, 13) }));
    assert_eq!(server.ask("definition", 3, 9), Value::Null);
    let uses = server.ask("references", 1, 38);
    assert_eq!(
        Vec::from_iter(uses.as_array().unwrap().iter().map(|at| at["range"].clone())),
        [31, 38, 42].map(|at| range(1, at, at + 1))
    );
    let outline = server.ask("documentSymbol", 0, 0);
    assert_eq!([&outline[0]["name"], &outline[1]["name"], &outline[1]["children"][0]["name"]], ["Twice", "Box", "put"]);
}

#[test]
fn the_library_is_described_and_completed() {
    let (mut server, _) = Server::language(FUNCTOR);
    let mut hover =
        |line, character| server.ask("hover", line, character)["contents"]["value"].as_str().unwrap().to_string();
    assert_eq!(hover(3, 9), "```oz\n{List.map Xs F ?Ys}\n```\nthe result of a function for each item.");
    assert!(hover(2, 35).contains("{System.show X}") && hover(1, 25).contains("declared on line 2"));
    let mut labels = |line, character| {
        Value::from_iter(
            server.ask("completion", line, character).as_array().unwrap().iter().map(|item| item["label"].clone()),
        )
    };
    assert_eq!(labels(3, 37), json!(["foldL", "foldLInd", "foldLTail", "foldLTailInd"]));
    assert_eq!(labels(3, 19), json!(["Twice"]));
    assert_eq!(server.ask("hover", 99, 99), Value::Null);
}
