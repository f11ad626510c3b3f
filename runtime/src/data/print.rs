//! Printing values as `Show` does. Printing never waits and never makes anything needed.

use super::text::{FLOAT_PRECISION, format_float};
use super::{Native, Type};
use crate::limits::BRIEF;
use crate::value::Kind;
use crate::{Aspect, ClassSlot, Feature, Machine, ObjectSlot, Outcome, Stop, Value};
use rustc_hash::FxHashMap;
use situ_bytecode::lexicon;
use std::fmt::Write;

/// How much of a value to print. A machine's [extension](Machine::extension) of this type is what `Show` uses.
#[derive(Clone, Copy, Debug)]
pub struct PrintLimits {
    /// The levels of nesting. Without a limit, cycles are labelled; with one, they are unrolled.
    pub depth: Option<usize>,
    /// The fields of a record, and the items of a list.
    pub width: Option<usize>,
    /// The bytes after which the rest is left out.
    pub length: Option<usize>,
    /// The significant digits of a float.
    pub precision: usize,
    /// Whether a list of printable characters is shown between quotes.
    pub strings: bool,
}

impl Default for PrintLimits {
    fn default() -> PrintLimits {
        PrintLimits { depth: None, width: None, length: None, precision: FLOAT_PRECISION, strings: false }
    }
}

/// What a value is an operand of, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Context {
    Alone,
    Head,
    Pair,
}

enum Piece {
    Text(&'static str),
    Feature(Feature),
    Value(Value, usize, Context),
}

struct Printer<'a> {
    machine: &'a Machine,
    width: usize,
    limits: PrintLimits,
    /// The values that a cycle leads back to, with their number once they have been printed.
    cycles: FxHashMap<Value, Option<usize>>,
    labels: usize,
    /// What is left to print, last first.
    pieces: Vec<Piece>,
    text: String,
    /// Whether an interrupt has left an integer out.
    is_cut_off: bool,
}

impl Machine {
    /// A value as `Show` prints it.
    pub fn show(&mut self, value: Value, limits: PrintLimits) -> Outcome<String> {
        let cycles = if limits.depth.is_none() { self.cycle_heads(value) } else { FxHashMap::default() };
        let pieces = vec![Piece::Value(value, limits.depth.unwrap_or(usize::MAX), Context::Alone)];
        let width = limits.width.unwrap_or(usize::MAX);
        let mut printer =
            Printer { machine: self, width, limits, cycles, labels: 0, pieces, text: String::new(), is_cut_off: false };
        // Sharing can make the text of a small value larger than any memory.
        let size = |printer: &Printer| printer.text.len() + size_of_val(&printer.pieces[..]);
        while size(&printer) <= self.options.max_memory
            && !(printer.is_cut_off || size(&printer) > BRIEF && self.interrupt().is_raised())
            && let Some(piece) = printer.pieces.pop()
        {
            printer.print(piece);
            if let Some(length) = limits.length.filter(|&length| printer.text.len() > length) {
                let end = (0..=length).rev().find(|&end| printer.text.is_char_boundary(end)).unwrap_or(0);
                return Ok(printer.text[..end].to_string() + ",,,");
            }
        }
        let (bytes, is_whole, text) = (size(&printer), printer.pieces.is_empty() && !printer.is_cut_off, printer.text);
        self.reserve_bytes(bytes)?;
        if is_whole { Ok(text) } else { Err(Stop::Pause) }
    }

    /// The fields of a record or of an open one.
    pub fn printed_fields(&self, value: Value) -> Vec<(Feature, Value)> {
        if value.is_var() { self.known_fields(value) } else { self.entries(value) }
    }

    /// The values that a depth-first walk meets again while it is still inside them.
    fn cycle_heads(&self, value: Value) -> FxHashMap<Value, Option<usize>> {
        let (mut heads, mut is_open) = (FxHashMap::default(), FxHashMap::default());
        let mut walk = vec![(value, true)];
        while let Some((value, entering)) = walk.pop() {
            let value = self.resolve(value);
            if !entering {
                is_open.insert(value, false);
            } else if let Some(&open) = is_open.get(&value) {
                heads.extend(open.then_some((value, None)));
            } else if value.is_compound() || value.is_var() {
                is_open.insert(value, true);
                walk.push((value, false));
                walk.extend(self.printed_fields(value).into_iter().rev().map(|(_, field)| (field, true)));
            }
        }
        heads
    }
}

impl Printer<'_> {
    fn print(&mut self, piece: Piece) {
        match piece {
            Piece::Text(text) => self.text.push_str(text),
            Piece::Feature(feature) => match self.machine.symbols.integer(feature) {
                Some(integer) => self.integer(&integer),
                None => self.scalar(feature.0),
            },
            Piece::Value(value, depth, context) => self.value(self.machine.resolve(value), depth, context),
        }
    }

    fn value(&mut self, value: Value, depth: usize, context: Context) {
        let machine = self.machine;
        if !(value.is_compound() || (value.is_var() && machine.has_structure(value))) {
            return self.scalar(value);
        }
        if let Some(text) = self.limits.strings.then(|| self.printable(value)).flatten() {
            let _ = write!(self.text, "{text:?}");
            return;
        }
        let first = self.pieces.len();
        let mut is_equation = false;
        if let Some(number) = self.cycles.get_mut(&value) {
            if let Some(number) = number {
                let _ = write!(self.text, "R{number}");
                return;
            }
            self.labels += 1;
            *number = Some(self.labels);
            is_equation = true;
        }
        let (items, end) = self.spine(value);
        let is_pair = machine.label(value) == Value::HASH && machine.is_tuple(value) && machine.fields(value).len() > 1;
        let is_grouped = match context {
            Context::Alone => false,
            _ => is_equation || (value.is_cons() && end != Value::NIL) || (is_pair && context == Context::Pair),
        };
        self.text.push_str(if is_grouped { "(" } else { "" });
        if is_equation {
            let _ = write!(self.text, "R{}=", self.labels);
        }
        if value.is_cons() {
            self.list(items, end, depth);
        } else if is_pair {
            self.series(machine.fields(value).iter().map(|&field| (None, field)), "#", depth, Context::Pair);
        } else {
            self.record(value, depth);
        }
        self.pieces.extend(is_grouped.then_some(Piece::Text(")")));
        self.pieces[first..].reverse();
    }

    /// The text of a list of printable characters, as far as it can be shown.
    fn printable(&self, mut value: Value) -> Option<String> {
        let (machine, mut text) = (self.machine, String::new());
        while value != Value::NIL && text.len() <= self.limits.length.unwrap_or(machine.heap.top()) {
            let &[head, tail] = machine.fields(value).first_chunk().filter(|_| value.is_cons())?;
            text.push(machine.resolve(head).as_char().filter(|&next| !next.is_control() || "\n\t".contains(next))?);
            value = machine.resolve(tail);
        }
        Some(text)
    }

    /// The heads of a run of list cells, and what follows. The run ends at a label, or just past the width.
    fn spine(&self, mut value: Value) -> (Vec<Value>, Value) {
        let (machine, mut items) = (self.machine, Vec::new());
        let limit = self.width.saturating_add(1).min(machine.heap.top());
        while value.is_cons() && items.len() < limit && (items.is_empty() || !self.cycles.contains_key(&value)) {
            items.push(machine.fields(value)[0]);
            value = machine.resolve(machine.fields(value)[1]);
        }
        (items, value)
    }

    fn list(&mut self, items: Vec<Value>, end: Value, depth: usize) {
        let is_cut = depth == 0 || items.len() > self.width;
        let items = items.into_iter().map(|item| (None, item));
        if end == Value::NIL {
            self.pieces.push(Piece::Text("["));
            self.series(items, " ", depth, Context::Alone);
            self.pieces.push(Piece::Text("]"));
        } else {
            self.series(items, "|", depth, Context::Head);
            let end = if is_cut || end.is_cons() && !self.cycles.contains_key(&end) {
                Piece::Text(",,,")
            } else {
                Piece::Value(end, depth - 1, Context::Alone)
            };
            self.pieces.extend([Piece::Text("|"), end]);
        }
    }

    fn record(&mut self, value: Value, depth: usize) {
        let machine = self.machine;
        let label = if value.is_var() { machine.known_label(value) } else { Some(machine.label(value)) };
        self.scalar(label.unwrap_or(value));
        self.pieces.push(Piece::Text("("));
        let fields = machine.printed_fields(value);
        let is_empty = fields.is_empty();
        let positional = fields
            .iter()
            .zip(1..)
            .take_while(|&(&(feature, _), position)| feature == Feature::position(position))
            .count();
        let fields = fields
            .into_iter()
            .enumerate()
            .map(|(index, (feature, field))| ((index >= positional).then_some(feature), field));
        // As in Mozart, an open record is not cut to a width, and one that is cut to a depth is left unclosed.
        let width = if value.is_var() { std::mem::replace(&mut self.width, usize::MAX) } else { self.width };
        self.series(fields, " ", depth, Context::Alone);
        self.width = width;
        if value.is_var() && depth == 0 && !is_empty {
            return self.pieces.push(Piece::Text(" "));
        }
        if value.is_var() && machine.fact(value, Aspect::Arity).is_none() {
            self.pieces.push(Piece::Text(if is_empty { "..." } else { " ..." }));
        }
        self.pieces.push(Piece::Text(")"));
    }

    fn series(
        &mut self,
        parts: impl Iterator<Item = (Option<Feature>, Value)>,
        separator: &'static str,
        depth: usize,
        context: Context,
    ) {
        for (index, (feature, part)) in parts.enumerate() {
            self.pieces.extend((index > 0).then_some(Piece::Text(separator)));
            if depth == 0 || index >= self.width {
                return self.pieces.push(Piece::Text(",,,"));
            }
            self.pieces.extend(feature.into_iter().flat_map(|feature| [Piece::Feature(feature), Piece::Text(":")]));
            self.pieces.push(Piece::Value(part, depth - 1, context));
        }
    }

    fn integer(&mut self, integer: &dashu_int::IBig) {
        // Working out the first digits takes as long as working out all.
        let bytes = size_of_val(integer.as_sign_words().1);
        if self.limits.length.is_some_and(|length| bytes > length) {
            return self.text.push_str(&format!("<Int of {bytes} bytes>"));
        }
        match self.machine.decimal(integer.clone()) {
            Ok(digits) => self.text.push_str(&digits.replace('-', "~")),
            Err(_) => self.is_cut_off = true,
        }
    }

    fn scalar(&mut self, value: Value) {
        let machine = self.machine;
        let class_name =
            |class: Value| machine.as_atom(machine.slot(class, ClassSlot::Name as usize)).unwrap_or_default();
        let text = match machine.type_of(value) {
            Type::Int => return machine.as_integer(value).iter().for_each(|integer| self.integer(integer)),
            Type::Unbound => machine.show_variable(value),
            Type::Compound => "_".into(),
            Type::Float => format_float(machine.as_float(value).unwrap_or_default(), self.limits.precision, '~'),
            Type::Atom => lexicon::quote_atom(machine.as_atom(value).unwrap_or_default()),
            Type::Name => match value {
                Value::TRUE => "true".into(),
                Value::FALSE => "false".into(),
                Value::UNIT => "unit".into(),
                _ => "<N>".into(),
            },
            Type::Procedure => match machine.procedure_info(value).unwrap_or_default() {
                ("", arity) => format!("<P/{arity}>"),
                (name, arity) => format!("<P/{arity} {name}>"),
            },
            Type::ByteString | Type::BitString => match machine.as_native(value) {
                Some(Native::Bytes(bytes)) => format!("<ByteString \"{}\">", bytes.escape_ascii()),
                Some(Native::Bits(bits)) => format!(
                    "<BitString \"{}\">",
                    String::from_iter(bits.iter().map(|&bit| if bit { '1' } else { '0' }))
                ),
                _ => String::new(),
            },
            Type::Foreign(_) => match machine.as_native(value) {
                Some(Native::Foreign(foreign)) => foreign.0.show(),
                _ => String::new(),
            },
            Type::Space => "<Space>".into(),
            Type::Thread => "<Thread>".into(),
            Type::Entity(Kind::Object) => {
                format!("<O: {}>", class_name(machine.slot(value, ObjectSlot::Class as usize)))
            }
            Type::Entity(Kind::Class) => format!("<C: {}>", class_name(value)),
            Type::Entity(Kind::Chunk) => "<Chunk>".into(),
            Type::Entity(Kind::Failed) => "<Failed Value>".into(),
            Type::Entity(kind) => format!("<{kind:?}>"),
        };
        self.text.push_str(&text);
    }
}
