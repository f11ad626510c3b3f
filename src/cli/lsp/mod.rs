//! `situ lsp`: the messages of the Language Server Protocol. Each change has the whole file analysed again.

mod document;

use crate::wire;
use document::Document;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{PublishDiagnosticsParams, TextDocumentIdentifier, TextDocumentSyncKind, Uri};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::io;
use std::process::ExitCode;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    New,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    /// By URI.
    documents: HashMap<String, Document>,
}

pub fn main() -> ExitCode {
    match Server::default().serve() {
        Ok(Stage::ShutDown) => ExitCode::SUCCESS,
        Ok(Stage::Serving) => ExitCode::FAILURE,
        Ok(Stage::New) => {
            crate::refuse("the editor does not speak the Language Server Protocol: it sent no `initialize`".into())
        }
        Err(error) => crate::refuse(format!("cannot talk to the editor: {error}")),
    }
}

fn refusal(id: &Json, code: ErrorCode, message: &str) -> Json {
    json!({ "id": id, "error": { "code": code as i32, "message": message } })
}

impl Server {
    /// Serves until `exit` or the end of the input.
    fn serve(mut self) -> io::Result<Stage> {
        while let Some(read) = wire::read(&mut io::stdin().lock())? {
            let mut reply = match read.map(|json| (json["id"].clone(), serde_json::from_value(json))) {
                Err(problem) => refusal(&Json::Null, ErrorCode::ParseError, &problem),
                Ok((_, Ok(Message::Request(request)))) => json!(self.respond(request)),
                Ok((Json::Null, Ok(Message::Notification(notice)))) if notice.method == notice::Exit::METHOD => break,
                Ok((Json::Null, Ok(Message::Notification(notice)))) if self.stage == Stage::Serving => {
                    json!(self.hear(notice))
                }
                Ok((Json::Null, Ok(_)) | (_, Ok(Message::Response(_)))) => Json::Null,
                Ok((id, _)) => refusal(&id, ErrorCode::InvalidRequest, "this is no request, response or notification"),
            };
            if !reply.is_null() {
                reply["jsonrpc"] = "2.0".into();
                wire::write(&mut io::stdout().lock(), &reply)?;
            }
        }
        Ok(self.stage)
    }

    fn respond(&mut self, request: Request) -> Response {
        let refuse =
            |code: ErrorCode, message: &str| Response::new_err(request.id.clone(), code as i32, message.into());
        match (self.stage, request.method.as_str()) {
            (Stage::New, ask::Initialize::METHOD) => {
                self.stage = Stage::Serving;
                let capabilities = json!({
                    "textDocumentSync": TextDocumentSyncKind::FULL,
                    "definitionProvider": true,
                    "referencesProvider": true,
                    "documentSymbolProvider": true,
                    "hoverProvider": true,
                    "completionProvider": { "triggerCharacters": ["."] },
                });
                Response::new_ok(request.id, json!({ "capabilities": capabilities }))
            }
            (Stage::New, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has been shut down"),
            (Stage::Serving, ask::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Response::new_ok(request.id, ())
            }
            (Stage::Serving, _) => self.answer(request),
        }
    }

    /// Takes a change, and gives the file's messages.
    fn hear(&mut self, Notification { method, params }: Notification) -> Option<Notification> {
        let uri: Uri = params["textDocument"]["uri"].as_str()?.parse().ok()?;
        let text = match method.as_str() {
            notice::DidOpenTextDocument::METHOD => Some(params["textDocument"]["text"].as_str()?),
            notice::DidChangeTextDocument::METHOD => {
                Some(params["contentChanges"].as_array()?.last()?["text"].as_str()?)
            }
            notice::DidCloseTextDocument::METHOD => None,
            _ => return None,
        };
        self.documents.remove(uri.as_str());
        let document =
            text.map(|text| &*self.documents.entry(uri.to_string()).or_insert(Document::new(uri.clone(), text)));
        let version = params["textDocument"]["version"].as_i64().and_then(|version| version.try_into().ok());
        let published =
            PublishDiagnosticsParams::new(uri, document.map(Document::diagnostics).unwrap_or_default(), version);
        Some(Notification::new(notice::PublishDiagnostics::METHOD.into(), published))
    }

    fn answer(&self, request: Request) -> Response {
        match request.method.as_str() {
            ask::GotoDefinition::METHOD => self
                .with(request, |document, asked: lsp_types::TextDocumentPositionParams| {
                    document.definition(asked.position)
                }),
            ask::References::METHOD => self.with(request, |document, asked: lsp_types::ReferenceParams| {
                document.references(asked.text_document_position.position, asked.context.include_declaration)
            }),
            ask::DocumentSymbolRequest::METHOD => {
                self.with(request, |document, _: lsp_types::DocumentSymbolParams| document.outline())
            }
            ask::HoverRequest::METHOD => self
                .with(request, |document, asked: lsp_types::TextDocumentPositionParams| document.hover(asked.position)),
            ask::Completion::METHOD => self.with(request, |document, asked: lsp_types::TextDocumentPositionParams| {
                document.completions(asked.position)
            }),
            method => Response::new_err(
                request.id,
                ErrorCode::MethodNotFound as i32,
                format!("Situ does not answer {method}"),
            ),
        }
    }

    /// Answers a request about a file. If that is not open, the answer is `null`.
    fn with<P: DeserializeOwned, R: Serialize>(
        &self,
        Request { id, params, .. }: Request,
        answer: impl FnOnce(&Document, P) -> R,
    ) -> Response {
        let named = serde_json::from_value::<TextDocumentIdentifier>(params["textDocument"].clone());
        match named.and_then(|named| Ok((named.uri, serde_json::from_value(params)?))) {
            Ok((uri, asked)) => {
                Response::new_ok(id, self.documents.get(uri.as_str()).map(|document| answer(document, asked)))
            }
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }
}
