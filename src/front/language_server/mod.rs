//! The Language Server Protocol. Each change has the whole file analysed again.

mod document;
mod uri;

use super::wire;
use document::{Document, Position};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::io::{self, BufRead, Write};

/// How far an editor has got with the server.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    New,
    Serving,
    ShutDown,
}

/// The protocol's numbers for why a request is refused.
#[derive(Clone, Copy)]
enum Refusal {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    ServerNotInitialized = -32002,
}

type Answer = Result<Json, (Refusal, String)>;

/// The protocol's number for sending the whole text at each change.
const FULL_SYNC: u8 = 1;

#[derive(Default)]
struct Server {
    state: State,
    /// By URI.
    documents: HashMap<String, Document>,
}

/// Serves until `exit` or the end of the input.
pub fn serve(input: &mut impl BufRead, output: &mut impl Write) -> io::Result<State> {
    let mut server = Server::default();
    while let Some(message) = wire::read(input)? {
        let reply = match message {
            Ok(message) if message["method"] == "exit" && message["id"].is_null() => break,
            Ok(message) => server.reply(&message),
            Err(problem) => Some(response(&Json::Null, Err((Refusal::ParseError, problem)))),
        };
        if let Some(mut reply) = reply {
            reply["jsonrpc"] = "2.0".into();
            wire::write(output, &reply)?;
        }
    }
    Ok(server.state)
}

fn response(id: &Json, answer: Answer) -> Json {
    match answer {
        Ok(result) => json!({ "id": id, "result": result }),
        Err((code, message)) => json!({ "id": id, "error": { "code": code as i32, "message": message } }),
    }
}

impl Server {
    fn reply(&mut self, message: &Json) -> Option<Json> {
        let (id, params) = (&message["id"], &message["params"]);
        match message["method"].as_str() {
            Some(method) if id.is_i64() || id.is_string() => Some(response(id, self.respond(method, params))),
            Some(method) if id.is_null() => (self.state == State::Serving).then(|| self.hear(method, params))?,
            None if message.get("result").or(message.get("error")).is_some() => None,
            _ => Some(response(
                id,
                Err((Refusal::InvalidRequest, "this is no request, response or notification".into())),
            )),
        }
    }

    fn respond(&mut self, method: &str, params: &Json) -> Answer {
        match (self.state, method) {
            (State::New, "initialize") => {
                self.state = State::Serving;
                let capabilities = json!({
                    "textDocumentSync": FULL_SYNC,
                    "definitionProvider": true,
                    "referencesProvider": true,
                    "documentSymbolProvider": true,
                    "hoverProvider": true,
                    "completionProvider": { "triggerCharacters": ["."] },
                });
                Ok(json!({ "capabilities": capabilities }))
            }
            (State::New, _) => Err((Refusal::ServerNotInitialized, "`initialize` comes first".into())),
            (State::ShutDown, _) => Err((Refusal::InvalidRequest, "the server has been shut down".into())),
            (State::Serving, "shutdown") => {
                self.state = State::ShutDown;
                Ok(Json::Null)
            }
            (State::Serving, _) => self.answer(method, params),
        }
    }

    /// Takes a change, and gives the file's messages.
    fn hear(&mut self, method: &str, params: &Json) -> Option<Json> {
        let uri = params["textDocument"]["uri"].as_str()?;
        let text = match method {
            "textDocument/didOpen" => Some(params["textDocument"]["text"].as_str()?),
            "textDocument/didChange" => Some(params["contentChanges"].as_array()?.last()?["text"].as_str()?),
            "textDocument/didClose" => None,
            _ => return None,
        };
        self.documents.remove(uri);
        let document = text.map(|text| &*self.documents.entry(uri.into()).or_insert(Document::new(uri, text)));
        let mut published =
            json!({ "uri": uri, "diagnostics": document.map(Document::diagnostics).unwrap_or_default() });
        if let Some(version) = params["textDocument"]["version"].as_i64() {
            published["version"] = version.into();
        }
        Some(json!({ "method": "textDocument/publishDiagnostics", "params": published }))
    }

    /// Answers a request about a file. If that is not open, the answer is `null`.
    fn answer(&self, method: &str, params: &Json) -> Answer {
        let wrong = |reason: String| (Refusal::InvalidParams, reason);
        let uri = || params["textDocument"]["uri"].as_str().ok_or_else(|| wrong("`textDocument` has no `uri`".into()));
        let document = || uri().map(|uri| self.documents.get(uri));
        let at = || {
            let position =
                Position::deserialize(&params["position"]).map_err(|error| wrong(format!("`position`: {error}")))?;
            Ok(document()?.map(|document| (document, position)))
        };
        let with_declaration = params["context"]["includeDeclaration"] == true;
        Ok(Json::from(match method {
            "textDocument/documentSymbol" => document()?.map(|document| document.outline().into()),
            "textDocument/definition" => at()?.and_then(|(document, at)| document.definition(at)),
            "textDocument/references" => at()?.and_then(|(document, at)| document.references(at, with_declaration)),
            "textDocument/hover" => at()?.and_then(|(document, at)| document.hover(at)),
            "textDocument/completion" => at()?.map(|(document, at)| document.completions(at)),
            _ => return Err((Refusal::MethodNotFound, format!("Situ does not answer {method}"))),
        }))
    }
}
