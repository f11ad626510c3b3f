//! `situ lsp`: the messages of the Language Server Protocol. Each change has the whole file analysed again.

mod document;

use document::Document;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{PublishDiagnosticsParams, TextDocumentIdentifier, TextDocumentSyncKind, Uri};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;
use std::collections::HashMap;
use std::error::Error;
use std::process::ExitCode;

struct Server {
    connection: Connection,
    /// By URI.
    documents: HashMap<String, Document>,
}

pub fn main() -> ExitCode {
    let (connection, threads) = Connection::stdio();
    let served = Server { connection, documents: HashMap::new() }.serve();
    match served.and_then(|was_shut_down| Ok(threads.join().map(|()| was_shut_down)?)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => crate::refuse(format!("the editor does not speak the Language Server Protocol: {error}")),
    }
}

impl Server {
    /// Tells whether the editor has shut it down in good order.
    fn serve(mut self) -> Result<bool, Box<dyn Error>> {
        self.connection.initialize(json!({
            "textDocumentSync": TextDocumentSyncKind::FULL,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
        }))?;
        while let Ok(message) = self.connection.receiver.recv() {
            let reply = match message {
                Message::Request(request) if self.connection.handle_shutdown(&request)? => return Ok(true),
                Message::Request(request) => Some(self.answer(request).into()),
                Message::Notification(notification) => self.hear(notification).map(Message::from),
                Message::Response(_) => None,
            };
            reply.map(|reply| self.connection.sender.send(reply)).transpose()?;
        }
        Ok(false)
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
