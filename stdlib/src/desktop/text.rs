//! The content of a text widget: characters, marks between them, and tagged ranges. A place is a count of characters.
//!
//! It always ends in a newline, which cannot be deleted. Adding at the end takes no longer in a long text.

use super::{Readable, Stateful};
use crate::host;
use regex_lite::RegexBuilder;
use serde_json::{Value as Json, json};
use situ_runtime::{Builtin, Content, Machine, Outcome, Value, builtins};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.newText" => new,
    "Native.textPlace" => |_: &mut Machine, Stateful(text): Stateful<Text>, index: String| text.0.borrow().place(&index),
    "Native.textLine" => |_: &mut Machine, Stateful(text): Stateful<Text>, place: usize| text.0.borrow().line_and_column(place),
    "Native.textBetween" => between,
    "Native.replaceText" => replace,
    "Native.setMark" => set_mark,
    "Native.unsetMark" => |_: &mut Machine, Stateful(text): Stateful<Text>, name: String| _ = text.0.borrow_mut().marks.remove(&name),
    "Native.tagText" => tag,
    "Native.tagRanges" => |_: &mut Machine, Stateful(text): Stateful<Text>, name: String| text.0.borrow().tags.get(&name).cloned().unwrap_or_default(),
    "Native.searchText" => search,
};

/// What a mark or a tag takes beside its name, and what a tag's range takes.
const ENTRY_BYTES: usize = 96;
const RANGE_BYTES: usize = size_of::<(usize, usize)>();
/// The most words in an index. Each may go through the whole text.
const MAX_WORDS: usize = 64;
/// The most bytes of a compiled pattern.
const MAX_PATTERN_BYTES: usize = 1 << 20;

pub struct Text(RefCell<Buffer>);

#[derive(Default)]
struct Buffer {
    characters: Vec<char>,
    /// Each with whether it stays to the left of what is inserted at it.
    marks: BTreeMap<String, (usize, bool)>,
    /// The ranges of a tag are in order, and neither empty nor adjacent.
    tags: BTreeMap<String, Vec<(usize, usize)>>,
}

impl Content for Text {
    fn name(&self) -> &'static str {
        "Text"
    }

    fn bytes(&self) -> usize {
        let Buffer { characters, marks, tags } = &*self.0.borrow();
        let names: usize = marks.keys().chain(tags.keys()).map(|name| ENTRY_BYTES + name.capacity()).sum();
        size_of::<char>() * characters.capacity()
            + names
            + RANGE_BYTES * tags.values().map(Vec::capacity).sum::<usize>()
    }
}

impl Text {
    pub fn to_json(&self) -> Json {
        let Buffer { characters, tags, .. } = &*self.0.borrow();
        json!({ "text": String::from_iter(characters), "tags": tags })
    }
}

impl Buffer {
    /// The place of the last newline.
    fn last(&self) -> usize {
        self.characters.len() - 1
    }

    fn line_start(&self, place: usize) -> usize {
        self.characters[..place].iter().rposition(|&character| character == '\n').map_or(0, |newline| newline + 1)
    }

    fn line_end(&self, place: usize) -> usize {
        place + self.characters[place..].iter().take_while(|&&character| character != '\n').count()
    }

    /// Lines count from 1, and columns from 0.
    fn line_and_column(&self, place: usize) -> (usize, usize) {
        let place = place.min(self.characters.len());
        let newlines = self.characters[..place].iter().filter(|&&character| character == '\n').count();
        (newlines + 1, place - self.line_start(place))
    }

    fn place_at(&self, line: i64, column: usize) -> usize {
        let Ok(above) = usize::try_from(line.saturating_sub(1)) else { return 0 };
        let start = self.characters.split_inclusive(|&character| character == '\n').take(above).map(<[_]>::len).sum();
        self.line_end(start).min(column.saturating_add(start))
    }

    /// Reads one of Tk's indices, such as `3.0 lineend - 2 chars`.
    fn place(&self, index: &str) -> Option<usize> {
        let spaced = index.replace('+', " + ").replace('-', " - ");
        let mut words = Some(spaced.split_whitespace()).filter(|words| words.clone().nth(MAX_WORDS).is_none())?;
        let mut place = self.base(words.next()?)?;
        let is_in_word = |character: &&char| character.is_alphanumeric() || **character == '_';
        while let Some(word) = words.next() {
            let (before, after) = self.characters.split_at(place);
            place = match word {
                "linestart" => self.line_start(place),
                "lineend" => self.line_end(place),
                "wordstart" if !after.first().is_some_and(|next| is_in_word(&next)) => place,
                "wordstart" => place - before.iter().rev().take_while(is_in_word).count(),
                "wordend" => place + after.iter().take_while(is_in_word).count().max(1),
                "+" | "-" => {
                    let amount = words.next()?;
                    let (digits, unit) = amount.split_at(amount.find(char::is_alphabetic).unwrap_or(amount.len()));
                    let count = i64::from(digits.parse::<u32>().ok()?) * if word == "-" { -1 } else { 1 };
                    self.moved(place, count, if unit.is_empty() { words.next()? } else { unit })?
                }
                _ => return None,
            }
            .min(self.characters.len());
        }
        Some(place)
    }

    fn base(&self, word: &str) -> Option<usize> {
        match word.rsplit_once('.') {
            _ if word == "end" => Some(self.characters.len()),
            _ if self.marks.contains_key(word) => Some(self.marks[word].0),
            Some((tag, "first")) => Some(self.tags.get(tag)?.first()?.0),
            Some((tag, "last")) => Some(self.tags.get(tag)?.last()?.1),
            Some((line, "end")) => Some(self.place_at(line.parse().ok()?, usize::MAX)),
            Some((line, column)) => Some(self.place_at(line.parse().ok()?, column.parse().ok()?)),
            None => None,
        }
    }

    fn moved(&self, place: usize, count: i64, unit: &str) -> Option<usize> {
        if "chars".starts_with(unit) {
            return Some(crate::arguments::position((place as i64 + count).max(0)));
        }
        let (line, column) = self.line_and_column(place);
        "lines".starts_with(unit).then(|| self.place_at((line as i64 + count).max(1), column))
    }

    /// Returns where the new characters start and end.
    fn replace(&mut self, from: usize, to: usize, new: &str) -> (usize, usize) {
        let (from, to) = (from.min(self.last()), to.max(from).min(self.last()));
        let end = from + new.chars().count();
        self.characters.splice(from..to, new.chars());
        let shift = |place: usize, is_left: bool| match place {
            _ if place < from => place,
            _ if place > to => place - to + end,
            _ if is_left => from,
            _ => end,
        };
        self.marks.values_mut().for_each(|(place, is_left)| *place = shift(*place, *is_left));
        for ranges in self.tags.values_mut() {
            let touched = ranges.split_off(ranges.partition_point(|range| range.1 < from));
            touched.into_iter().for_each(|(start, stop)| push(ranges, shift(start, false), shift(stop, true)));
        }
        (from, end)
    }
}

/// Adds a range that starts no earlier than the others.
fn push(ranges: &mut Vec<(usize, usize)>, start: usize, stop: usize) {
    match ranges.last_mut() {
        _ if start >= stop => {}
        Some(last) if last.1 >= start => last.1 = last.1.max(stop),
        _ => ranges.push((start, stop)),
    }
}

/// `{Native.newText ?Text}`
fn new(machine: &mut Machine) -> Outcome<Value> {
    host::at_top_level(machine)?;
    Ok(machine.foreign(Rc::new(Text(Buffer { characters: vec!['\n'], ..Buffer::default() }.into()))))
}

/// `{Native.textBetween Text From To ?String}`
fn between(_: &mut Machine, Stateful(text): Stateful<Text>, from: usize, to: usize) -> String {
    let characters = &text.0.borrow().characters;
    characters.get(from..to.min(characters.len())).into_iter().flatten().collect()
}

/// `{Native.replaceText Text From To New ?Start#End}`
fn replace(
    machine: &mut Machine,
    Stateful(text): Stateful<Text>,
    from: usize,
    to: usize,
    Readable(new): Readable,
) -> (usize, usize) {
    machine.count_bytes(size_of::<char>() * new.len());
    text.0.borrow_mut().replace(from, to, &new)
}

/// `{Native.setMark Text Name Place IsLeft}`
fn set_mark(machine: &mut Machine, Stateful(text): Stateful<Text>, name: String, place: usize, is_left: bool) {
    let buffer = &mut *text.0.borrow_mut();
    machine.count_bytes(ENTRY_BYTES + name.len());
    buffer.marks.insert(name, (place.min(buffer.last()), is_left));
}

/// `{Native.tagText Text Name From To IsAdded}`
fn tag(machine: &mut Machine, Stateful(text): Stateful<Text>, name: String, from: usize, to: usize, is_added: bool) {
    let buffer = &mut *text.0.borrow_mut();
    machine.count_bytes(ENTRY_BYTES + name.len());
    let (to, ranges) = (to.min(buffer.characters.len()), buffer.tags.entry(name).or_default());
    if from < to {
        let touched = ranges.split_off(ranges.partition_point(|range| range.1 < from));
        touched.iter().for_each(|&(start, stop)| push(ranges, start, stop.min(from)));
        push(ranges, from, if is_added { to } else { from });
        touched.iter().for_each(|&(start, stop)| push(ranges, start.max(to), stop));
    }
}

/// `{Native.searchText Text Pattern IsRegular IgnoresCase ?Places}`: where matches start, or `false` for a bad pattern.
fn search(
    machine: &mut Machine,
    Stateful(text): Stateful<Text>,
    pattern: String,
    is_regular: bool,
    ignores_case: bool,
) -> Outcome<Option<Vec<usize>>> {
    let text = String::from_iter(&text.0.borrow().characters);
    // Even a short pattern can take a long time.
    machine.interrupt().outlast(usize::MAX, move || {
        let pattern = if is_regular { pattern } else { regex_lite::escape(&pattern) };
        let mut builder = RegexBuilder::new(&pattern);
        let pattern =
            builder.case_insensitive(ignores_case).multi_line(true).size_limit(MAX_PATTERN_BYTES).build().ok()?;
        let mut counted = (0, 0);
        let places = pattern.find_iter(&text).map(|found| {
            counted = (found.start(), counted.1 + text[counted.0..found.start()].chars().count());
            counted.1
        });
        Some(places.collect())
    })
}
