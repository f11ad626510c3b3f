//! The scene: numbered nodes with named properties, and a clock by which a page asks for what is new to it.
//!
//! Its size depends on the nodes that exist, however often they change and however late a page looks.

use super::photo::Photo;
use super::text::Text;
use super::{Desktop, Readable};
use crate::arguments::Record;
use crate::host;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value as Json, json};
use situ_runtime::{Argument, Builtin, Machine, Outcome, Value, builtins};
use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.draw" => draw,
    "Native.erase" => erase,
};

/// The removals that are remembered. A page that has missed more starts afresh.
const MAX_REMOVALS: usize = 1 << 16;
/// How deep a property may nest.
const MAX_DEPTH: usize = 8;
/// What a node takes beside its properties, and one of those beside its content.
const OVERHEAD: usize = 96;

/// See the [module](self).
#[derive(Default)]
pub struct Scene {
    clock: u64,
    nodes: FxHashMap<usize, Node>,
    /// Each node under the time of its last change.
    changes: BTreeMap<u64, usize>,
    removals: VecDeque<(u64, usize)>,
    /// The time of the last removal that has been forgotten.
    horizon: u64,
    /// The photos that nodes have named. No others can be asked for.
    photos: FxHashMap<usize, Weak<Photo>>,
}

#[derive(Default)]
struct Node {
    changed: u64,
    /// Each with its name and its bytes.
    properties: Vec<(String, Property, usize)>,
}

enum Property {
    Plain(Json),
    /// Written out only when a page asks, so that an edit costs no more in a long text.
    Text(Weak<Text>),
}

impl Node {
    fn bytes(&self) -> usize {
        self.properties.iter().map(|(.., bytes)| bytes).sum()
    }

    fn to_json(&self) -> Json {
        let entry = |(name, property, _): &(String, Property, usize)| match property {
            Property::Plain(json) => (name.clone(), json.clone()),
            Property::Text(text) => (name.clone(), text.upgrade().map_or(Json::Null, |text| text.to_json())),
        };
        Json::Object(self.properties.iter().map(entry).collect())
    }
}

impl Scene {
    /// The time of the last change.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub(super) fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// What has changed after a time. If `isWhole`, the page is to forget all else.
    pub fn since(&self, time: u64) -> Json {
        let time = if time < self.horizon || time > self.clock { 0 } else { time };
        let nodes = self.changes.range(time + 1..).map(|(_, id)| json!([id, self.nodes[id].to_json()]));
        let removed = self.removals.iter().rev().take_while(|(when, _)| time > 0 && *when > time).map(|(_, id)| id);
        let photos = self.photos.values().filter_map(Weak::upgrade).filter(|photo| photo.changed() > time);
        json!({
            "clock": self.clock,
            "isWhole": time == 0,
            "nodes": Vec::from_iter(nodes),
            "removed": Vec::from_iter(removed),
            "photos": Vec::from_iter(photos.map(|photo| photo.id)),
        })
    }

    /// The rows of a photo that have changed after a time: the clock as a float of 64 bits; the width, the height and the
    /// first row in 32 bits each; and four bytes a pixel. All is little-endian.
    pub fn photo(&self, id: usize, time: u64) -> Option<Vec<u8>> {
        let mut bytes = (self.clock as f64).to_le_bytes().to_vec();
        self.photos.get(&id)?.upgrade()?.write_changes(time, &mut bytes);
        Some(bytes)
    }

    fn publish(&mut self, photo: &Rc<Photo>) {
        if self.photos.len() == self.photos.capacity() {
            self.photos.retain(|_, photo| photo.strong_count() > 0);
            self.photos.reserve(self.photos.len());
        }
        self.photos.entry(photo.id).or_insert_with(|| Rc::downgrade(photo));
    }
}

/// `text(VS)` is a string, `unit` is null, a photo is its number, and the rest is what it looks like.
fn to_json(machine: &mut Machine, value: Value, depth: usize, bytes: &mut usize) -> Outcome<Json> {
    let value = machine.determined(value)?;
    *bytes += size_of::<Json>();
    machine.spend(size_of::<Json>())?;
    if let Some(photo) = machine.as_foreign::<Photo>(value) {
        machine.extension::<Desktop>().scene.publish(&photo);
        return Ok(photo.id.into());
    }
    Ok(match value {
        Value::UNIT => Json::Null,
        Value::TRUE | Value::FALSE => (value == Value::TRUE).into(),
        _ if depth > MAX_DEPTH => return Err(machine.expected("Property of a widget", value)),
        _ if value == Value::NIL || value.is_cons() => {
            let items = machine.items(value)?.into_iter();
            items.map(|item| to_json(machine, item, depth + 1, bytes)).collect::<Outcome<_>>()?
        }
        _ if value.is_compound() && machine.has_label(value, "text") => {
            let Readable(text) = Readable::take(machine, machine.fields(value)[0])?;
            *bytes += text.len();
            text.into()
        }
        _ if value.is_compound() => {
            let mut fields = Map::new();
            for (name, field) in named_fields(machine, value) {
                *bytes += OVERHEAD;
                fields.insert(name, to_json(machine, field, depth + 1, bytes)?);
            }
            fields.into()
        }
        _ => {
            let number = value.as_small().map(Json::from).or_else(|| machine.as_float(value).map(Json::from));
            let scalar = number.or_else(|| machine.as_atom(value).map(Json::from));
            scalar.ok_or_else(|| machine.expected("Property of a widget", value))?
        }
    })
}

fn named_fields(machine: &mut Machine, record: Value) -> Vec<(String, Value)> {
    let named = machine.entries(record).into_iter().filter_map(|(feature, field)| {
        let name = machine.feature_value(feature);
        Some((machine.as_atom(name)?.into(), field))
    });
    named.collect()
}

/// `{Native.draw Node Properties}`: makes or changes a node. `unit` takes a property away.
fn draw(machine: &mut Machine, id: usize, Record(properties): Record) -> Outcome<()> {
    host::at_top_level(machine)?;
    let mut news = Vec::new();
    for (name, value) in named_fields(machine, properties) {
        let mut bytes = OVERHEAD;
        let property = match machine.as_foreign(machine.resolve(value)) {
            Some(text) => Property::Text(Rc::downgrade(&text)),
            None => Property::Plain(to_json(machine, value, 0, &mut bytes)?),
        };
        news.push((name, property, bytes));
    }
    let Desktop { is_watched: true, scene, .. } = machine.extension() else { return Ok(()) };
    let (now, node) = (scene.tick(), scene.nodes.entry(id).or_default());
    scene.changes.remove(&std::mem::replace(&mut node.changed, now));
    scene.changes.insert(now, id);
    let before = node.bytes();
    let names = FxHashSet::from_iter(news.iter().map(|(name, ..)| name));
    node.properties.retain(|(old, ..)| !names.contains(old));
    node.properties
        .extend(news.into_iter().filter(|(_, property, _)| !matches!(property, Property::Plain(Json::Null))));
    let after = node.bytes();
    if after > before {
        machine.keep_bytes(after - before)
    } else {
        machine.give_back_bytes(before - after)
    }
    Ok(())
}

/// `{Native.erase Node}`
fn erase(machine: &mut Machine, id: usize) -> Outcome<()> {
    host::at_top_level(machine)?;
    let scene = &mut machine.extension::<Desktop>().scene;
    let Some(node) = scene.nodes.remove(&id) else { return Ok(()) };
    scene.changes.remove(&node.changed);
    let now = scene.tick();
    scene.removals.push_back((now, id));
    if scene.removals.len() > MAX_REMOVALS {
        scene.horizon = scene.removals.pop_front().map_or(0, |(when, _)| when);
    }
    machine.give_back_bytes(node.bytes());
    Ok(())
}
