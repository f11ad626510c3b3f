//! An editor's side of the Debug Adapter Protocol.

use serde_json::{Value as Json, json};
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use tempfile::TempDir;

pub struct Editor {
    child: Child,
    replies: BufReader<ChildStdout>,
    events: VecDeque<Json>,
    pub folder: TempDir,
    /// What has been printed, and what the debugger and the program's messages say.
    pub output: String,
    pub remarks: String,
    /// The last `stopped` event.
    pub stop: Json,
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = (self.child.kill(), self.child.wait());
    }
}

impl Editor {
    pub fn new() -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_situ"));
        command.args(["dap", "--windows", "none"]).env_remove("SITU_MOZART");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (replies, folder) = (BufReader::new(child.stdout.take().unwrap()), TempDir::new().unwrap());
        let (output, remarks) = (String::new(), String::new());
        let mut editor = Editor { child, replies, events: VecDeque::new(), folder, output, remarks, stop: Json::Null };
        assert_eq!(editor.ask("initialize", json!({}))["supportsStepBack"], true);
        editor
    }

    /// Launches `main.oz`, with a breakpoint on each line that ends in `% halt` or in `% halt if CONDITION`.
    pub fn debug(source: &str) -> Editor {
        Editor::new().with("main.oz", source).launch(json!({}))
    }

    /// A timer then waits until nothing else can run.
    pub fn debug_in_simulated_time(source: &str) -> Editor {
        Editor::new().with("main.oz", source).launch(json!({ "seed": 1 }))
    }

    pub fn with(mut self, name: &str, source: &str) -> Editor {
        std::fs::write(self.path(name), source).unwrap();
        let marks = (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, text.split_once("% halt")?.1)));
        let marks =
            marks.map(|(line, rest): (u32, &str)| json!({ "line": line, "condition": rest.strip_prefix(" if ") }));
        self.set_breakpoints(&self.path(name), marks.collect());
        self
    }

    pub fn set_breakpoints(&mut self, path: &Path, breakpoints: Json) -> Json {
        self.ask("setBreakpoints", json!({ "source": { "path": path }, "breakpoints": breakpoints }))["breakpoints"]
            .take()
    }

    pub fn launch(mut self, mut arguments: Json) -> Editor {
        if arguments["program"].is_null() {
            (arguments["program"], arguments["cwd"]) = ("main.oz".into(), json!(self.folder.path()));
        }
        self.ask("launch", arguments);
        self.ask("configurationDone", Json::Null);
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn send(&mut self, body: &[u8]) {
        let input = self.child.stdin.as_mut().unwrap();
        input.write_all(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()).unwrap();
    }

    fn receive(&mut self) -> Json {
        let header =
            Vec::from_iter((&mut self.replies).lines().map(Result::unwrap).take_while(|line| !line.is_empty()));
        let line = header.first().unwrap_or_else(|| panic!("the debugger has ended: {}", self.remarks));
        let mut body = vec![0; line.strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        let message: Json = serde_json::from_slice(&body).unwrap();
        if message["event"] == "output" {
            let text = if message["body"]["category"] == "stdout" { &mut self.output } else { &mut self.remarks };
            *text += message["body"]["output"].as_str().unwrap();
        }
        message
    }

    pub fn try_ask(&mut self, command: &str, arguments: Json) -> Result<Json, String> {
        self.send(
            json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments }).to_string().as_bytes(),
        );
        loop {
            let mut message = self.receive();
            match message["success"].as_bool() {
                Some(true) => return Ok(message["body"].take()),
                Some(false) => return Err(message["message"].as_str().unwrap().into()),
                None => self.events.push_back(message),
            }
        }
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Json) -> Json {
        self.try_ask(command, arguments).unwrap()
    }

    /// Waits for the program to halt or to end, and says why and on which line, or with which status.
    pub fn wait(&mut self) -> String {
        loop {
            let mut event = self.events.pop_front().unwrap_or_else(|| self.receive());
            if event["event"] == "exited" {
                return format!("exited {}", event["body"]["exitCode"]);
            } else if event["event"] == "stopped" {
                self.stop = event["body"].take();
                let line = self.frames().first().map_or(Json::Null, |frame| frame["line"].clone());
                return format!("{} {line}", self.stop["reason"].as_str().unwrap());
            }
        }
    }

    #[track_caller]
    pub fn go(&mut self, command: &str) -> String {
        self.ask(command, json!({ "threadId": self.stop["threadId"] }));
        self.wait()
    }

    /// The lines at which so many moves end.
    #[track_caller]
    pub fn lines(&mut self, command: &str, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.go(command).rsplit(' ').next().unwrap().parse().unwrap()).collect()
    }

    pub fn frames(&mut self) -> Vec<Json> {
        let trace = self.try_ask("stackTrace", json!({ "threadId": self.stop["threadId"] })).unwrap_or_default();
        trace["stackFrames"].as_array().cloned().unwrap_or_default()
    }

    pub fn threads(&mut self) -> Vec<String> {
        let threads = self.ask("threads", Json::Null)["threads"].take();
        threads.as_array().unwrap().iter().map(|thread| thread["name"].as_str().unwrap().into()).collect()
    }

    pub fn scopes(&mut self, frame: &Json) -> Vec<Json> {
        self.ask("scopes", json!({ "frameId": frame["id"] }))["scopes"].as_array().unwrap().clone()
    }

    #[track_caller]
    pub fn scope(&mut self, name: &str) -> Json {
        let frame = self.frames().remove(0);
        self.scopes(&frame).into_iter().find(|scope| scope["name"] == name).unwrap()
    }

    pub fn parts(&mut self, container: &Json) -> Vec<Json> {
        let answer = self.ask("variables", json!({ "variablesReference": container["variablesReference"] }));
        answer["variables"].as_array().unwrap().clone()
    }

    /// As `NAME=VALUE NAME=VALUE`.
    pub fn unfold(&mut self, container: &Json) -> String {
        let pair = |part: &Json| format!("{}={}", part["name"].as_str().unwrap(), part["value"].as_str().unwrap());
        Vec::from_iter(self.parts(container).iter().map(pair)).join(" ")
    }

    #[track_caller]
    pub fn shows(&mut self, scope: &str) -> String {
        let scope = self.scope(scope);
        self.unfold(&scope)
    }

    /// The value, or why there is none.
    pub fn evaluate(&mut self, expression: &str) -> String {
        let answer = self.try_ask("evaluate", json!({ "expression": expression }));
        answer.map_or_else(|reason| reason, |answer| answer["result"].as_str().unwrap().into())
    }

    #[track_caller]
    pub fn watch(&mut self, expression: &str) {
        let id = self.ask("dataBreakpointInfo", json!({ "name": expression }))["dataId"].take();
        let set = self.ask("setDataBreakpoints", json!({ "breakpoints": [{ "dataId": id }] }));
        assert_eq!(set["breakpoints"][0]["verified"], true);
    }
}
