//! What a builtin has given, in a form that another machine can make again.

use crate::value::Kind;
use crate::{Machine, Native, Type, Value};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// The instructions that make a value, last first, on a stack.
pub(super) struct Keepsake(Vec<Piece>);

enum Piece {
    /// A small integer, `true`, `false` or `unit`.
    Word(Value),
    Float(f64),
    Atom(Box<str>),
    Native(Native),
    /// Characters in front of a tail.
    Text(Box<str>),
    /// A label, and so many features, each with its field.
    Record(usize),
    /// What the builtin has found in its sources, by its place in [`parts`].
    Part(usize),
}

/// What a builtin has had at hand: its inputs and its signals. All else that it gives lies in the heap from `top` on.
#[derive(Default)]
pub(super) struct Sources {
    pub values: Vec<Value>,
    pub top: usize,
}

/// Some values and all that they have as fields, breadth first.
fn parts<'m>(machine: &'m Machine, values: &[Value]) -> impl Iterator<Item = Value> + 'm {
    let (mut queue, mut seen) = (VecDeque::from(values.to_vec()), FxHashSet::default());
    std::iter::from_fn(move || {
        let value = machine.resolve(queue.pop_front()?);
        if value.is_compound() && seen.insert(value) {
            queue.extend(machine.fields(value));
        }
        Some(value)
    })
}

impl Keepsake {
    /// Nothing, if it has a new part that is not plain data.
    pub fn of(machine: &mut Machine, value: Value, sources: &Sources) -> Option<Keepsake> {
        let (mut pieces, mut pending) = (Vec::new(), vec![value]);
        while let Some(value) = pending.pop() {
            let mut value = machine.resolve(value);
            let is_new = |value: Value| value.is_compound() && value.index() >= sources.top;
            let mut text = String::new();
            while let &[head, tail] = machine.fields(value)
                && let Some(character) = head.as_char().filter(|_| value.is_cons() && is_new(value))
            {
                text.push(character);
                value = machine.resolve(tail);
            }
            pieces.extend((!text.is_empty()).then(|| Piece::Text(text.into())));
            pieces.push(match (machine.type_of(value), machine.as_native(value)) {
                (Type::Int | Type::ByteString | Type::BitString, Some(native)) => Piece::Native(native.clone()),
                (Type::Int, _) => Piece::Word(value),
                (Type::Name, _) if value.is(Kind::Name) && value <= Value::UNIT => Piece::Word(value),
                (Type::Float, _) => Piece::Float(machine.as_float(value)?),
                (Type::Atom, _) => Piece::Atom(machine.as_atom(value)?.into()),
                _ if is_new(value) => {
                    let entries = machine.entries(value);
                    for &(feature, field) in entries.iter().rev() {
                        pending.extend([field, machine.feature_value(feature)]);
                    }
                    pending.push(machine.label(value));
                    Piece::Record(entries.len())
                }
                _ => Piece::Part(parts(machine, &sources.values).position(|part| part == value)?),
            });
        }
        Some(Keepsake(pieces))
    }

    /// Nothing, if the sources are not like those that it was made from.
    pub fn make(&self, machine: &mut Machine, sources: &[Value]) -> Option<Value> {
        let mut stack = Vec::new();
        for piece in self.0.iter().rev() {
            let value = match piece {
                Piece::Word(word) => *word,
                Piece::Float(float) => machine.float(*float),
                Piece::Atom(text) => machine.atom(text),
                Piece::Native(native) => machine.native(native.clone()),
                Piece::Text(text) => {
                    machine.list_with_tail(text.chars().map(|character| Value::small(character as i64)), stack.pop()?)
                }
                Piece::Record(width) => {
                    let label = stack.pop()?;
                    let entries = (0..*width).map(|_| Some((machine.as_feature(stack.pop()?)?, stack.pop()?)));
                    let entries = entries.collect::<Option<_>>()?;
                    machine.record(label, entries)
                }
                Piece::Part(place) => parts(machine, sources).nth(*place)?,
            };
            stack.push(value);
        }
        stack.pop()
    }

    pub fn bytes(&self) -> usize {
        let owned = |piece: &Piece| match piece {
            Piece::Atom(text) | Piece::Text(text) => text.len(),
            Piece::Native(native) => native.bytes(),
            _ => 0,
        };
        size_of::<Piece>() * self.0.capacity() + self.0.iter().map(owned).sum::<usize>()
    }
}
