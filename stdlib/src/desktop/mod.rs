//! What QTk's windows need from Rust: a scene for a page to copy, and the data that is too bulky for Oz.
//!
//! The widgets are Oz objects, in `oz/qtk`, and their state is there. A page only shows the [`Scene`] and sends events
//! back, so a program behaves alike with a page, with none, and after a reload.

mod colour;
mod formats;
mod photo;
mod pixels;
mod scene;
mod text;

pub use scene::Scene;

use crate::host::Mozart;
use crate::host::{self, Host};
use serde_json::Value as Json;
use situ_runtime::{Argument, Builtin, Content, Machine, Outcome, Value, builtins};
use std::rc::Rc;

pub(crate) const TABLES: &[&[Builtin]] = &[BUILTINS, scene::BUILTINS, photo::BUILTINS, text::BUILTINS];

const BUILTINS: &[Builtin] = builtins! {
    "Native.colour" => |_: &mut Machine, name: String| colour::parse(&name).map(i64::from),
    "Native.countShown" => count_shown,
    "Native.isOnPage" => |machine: &mut Machine| matches!(machine.extension(), Desktop { is_watched: true, shown: 1.., .. }),
};

/// A machine's [extension](Machine::extension) of this type is what its windows look like.
#[derive(Default)]
pub struct Desktop {
    /// Whether a page may come to show it. If not, the scene stays empty.
    pub is_watched: bool,
    /// How many windows are shown.
    pub shown: usize,
    /// All widgets, as a page needs them.
    pub scene: Scene,
}

/// `{Native.countShown IsOneMore}`
fn count_shown(machine: &mut Machine, is_one_more: bool) -> Outcome<()> {
    host::at_top_level(machine)?;
    let shown = &mut machine.extension::<Desktop>().shown;
    *shown = shown.saturating_add_signed(if is_one_more { 1 } else { -1 });
    Ok(())
}

/// Hands a page's events to their widgets, in a new thread.
pub fn deliver(machine: &mut Machine, events: &[Json]) {
    let events = Vec::from_iter(events.iter().map(|event| from_json(machine, event)));
    let events = machine.list(events);
    machine.post("QTkCore.deliver", events);
}

/// The parser has limited the depth.
fn from_json(machine: &mut Machine, json: &Json) -> Value {
    match json {
        Json::Null => Value::UNIT,
        Json::Bool(truth) => Value::bool(*truth),
        Json::Number(number) => match number.as_i64() {
            Some(integer) => machine.int(integer),
            None => machine.float(number.as_f64().unwrap_or_default()),
        },
        Json::String(text) => machine.string(text),
        Json::Array(items) => {
            let items = Vec::from_iter(items.iter().map(|item| from_json(machine, item)));
            machine.list(items)
        }
        Json::Object(fields) => {
            let fields = Vec::from_iter(fields.iter().map(|(name, field)| (&**name, from_json(machine, field))));
            machine.labelled("o", &fields)
        }
    }
}

/// A virtual string that a person is to read. Where files are read as bytes, those that spell UTF-8 stand for its text.
struct Readable(String);

impl Argument for Readable {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Readable> {
        let text = machine.text(value)?;
        if text.is_ascii() || machine.extension::<Host>().mozart == Mozart::Either {
            return Ok(Readable(text));
        }
        let bytes: Option<Vec<u8>> = text.chars().map(|character| u8::try_from(character).ok()).collect();
        Ok(Readable(bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or(text)))
    }
}

/// A photo or a text. Both have state, which no space may touch.
struct Stateful<T>(Rc<T>);

impl<T: Content> Argument for Stateful<T> {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Stateful<T>> {
        let value = machine.determined(value)?;
        let content = machine.as_foreign(value).ok_or_else(|| machine.expected("Part of a window", value))?;
        host::at_top_level(machine).map(|()| Stateful(content))
    }
}
