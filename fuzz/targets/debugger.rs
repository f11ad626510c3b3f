//! An editor's requests, as lines of a command and its arguments. Each is answered, wherever the program has got to.
//! The same bytes go to the language server as they are.
#![no_main]

use serde_json::{Value as Json, json};
use situ::front::debugger::{self, Client, Setting};
use situ::front::driver::Unseen;
use situ::front::{Options, language_server, wire};
use std::io::{self, BufRead, BufReader, Write};

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/targets/debugger.oz");
const MOVES: [&str; 7] = ["configurationDone", "continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue"];

/// Tells whether the program is still there.
fn ask(requests: &mut impl Write, replies: &mut impl BufRead, command: &str, arguments: Json, is_move: bool) -> bool {
    wire::write(requests, &json!({ "seq": 1, "command": command, "arguments": arguments })).expect("it listens");
    let mut is_under_way = false;
    loop {
        let message = wire::read(replies).expect("it is a pipe").expect("it answers").expect("it writes JSON");
        match (message["success"].as_bool(), message["event"].as_str()) {
            (Some(true), _) if is_move => is_under_way = true,
            (Some(_), _) => return !matches!(command, "terminate" | "disconnect"),
            (_, Some("stopped")) if is_under_way => return true,
            (_, Some("terminated")) => return false,
            _ => {}
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = language_server::serve(&mut &*bytes, &mut io::sink());

    let ((input, mut requests), (replies, output)) = (io::pipe().expect("a pipe"), io::pipe().expect("a pipe"));
    let options = Options { max_memory: 32 << 20, ..Options::default() };
    let client = Client::connect(input, output, options.interrupt.clone()).expect("a thread");
    let setting = Setting { options, mozart: Default::default(), sandbox: true, give_input: |_| Ok(()) };
    let server = std::thread::spawn(move || debugger::serve(&client, setting, Unseen::default(), || ()));

    let mut replies = BufReader::new(replies);
    ask(&mut requests, &mut replies, "launch", json!({ "program": PROGRAM, "stopOnEntry": true, "seed": 1 }), false);
    ask(&mut requests, &mut replies, MOVES[0], Json::Null, true);
    for line in String::from_utf8_lossy(bytes).lines().take(60) {
        let (command, arguments) = line.split_once(' ').unwrap_or((line, "{}"));
        let mut arguments = serde_json::from_str(arguments).unwrap_or(json!({}));
        if arguments["source"]["path"].is_string() {
            arguments["source"]["path"] = PROGRAM.into();
        }
        if !ask(&mut requests, &mut replies, command, arguments, MOVES[1..].contains(&command)) {
            break;
        }
    }
    drop(requests);
    io::copy(&mut replies, &mut io::sink()).expect("it is a pipe");
    server.join().expect("it does not panic");
});
