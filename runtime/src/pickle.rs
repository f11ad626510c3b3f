//! Pickles: stateless values as plain data.
//!
//! A pickle is a table of nodes that refer to each other by index, so cycles and sharing survive. A procedure brings
//! its whole compiled unit, which is verified again when it is read. Names, procedures, classes and chunks have a
//! *token*, by which a machine that meets one twice knows that it is the same.

use crate::value::{Kind, RECORD};
use crate::{Aspect, ClassSlot, Feature, Handle, Machine, Native, Outcome, SpaceId, Stop, Type, Value};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use situ_bytecode::file::FileError;
use situ_bytecode::{Unit, Verified};
use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;

type Token = (u64, u64);

/// Makes the [set](crate::Content::as_set) with some ranges, which may be in any order.
pub type MakeSet = fn(&mut Machine, &[(i32, i32)]) -> Value;

/// A value and all that it refers to. The value is the first node.
#[derive(Serialize, Deserialize, Default)]
pub struct Pickle {
    units: Vec<Unit>,
    nodes: Vec<Node>,
}

/// Files store variants by position: add new ones at the end.
#[derive(Serialize, Deserialize)]
enum Node {
    Int(Vec<u8>),
    Float(f64),
    Atom(String),
    /// `false`, `true`, `unit`, or the mark of a slot that holds nothing.
    Constant(u8),
    Name(Token),
    Bytes(Vec<u8>),
    Bits(Vec<bool>),
    Record {
        label: u32,
        fields: Vec<(u32, u32)>,
    },
    Builtin(String),
    Closure {
        token: Token,
        unit: u32,
        procedure: u32,
        captures: Vec<u32>,
    },
    Chunk {
        token: Token,
        slots: Vec<u32>,
    },
    Class {
        token: Token,
        slots: Vec<u32>,
    },
    Set(Vec<(i32, i32)>),
}

/// The tokens that this machine has given out or read.
#[derive(Default)]
struct Tokens {
    /// What this machine's own start with.
    prefix: Option<u64>,
    known: FxHashMap<Token, Handle>,
}

/// A unit of a pickle that is being read. Code is never freed, so it is linked only for a procedure that is new here.
struct Brought {
    unit: Rc<Verified>,
    entries: Option<Vec<u32>>,
}

struct Writer {
    pickle: Pickle,
    values: Vec<Value>,
    indexes: FxHashMap<Value, u32>,
    tokens: FxHashMap<Value, Token>,
    replacements: FxHashMap<Value, Value>,
    units: Vec<Rc<Verified>>,
}

impl Writer {
    fn index(&mut self, machine: &Machine, value: Value) -> u32 {
        let value = machine.resolve(value);
        *self.indexes.entry(self.replacements.get(&value).copied().unwrap_or(value)).or_insert_with_key(|&value| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }

    fn slots(&mut self, machine: &Machine, entity: Value) -> Vec<u32> {
        machine.slots(entity).iter().map(|&slot| self.index(machine, slot)).collect()
    }

    fn token(&mut self, machine: &mut Machine, value: Value) -> Token {
        *self.tokens.entry(value).or_insert_with(|| {
            let tokens = machine.extension::<Tokens>();
            let token = (tokens.prefix.unwrap_or_default(), tokens.known.len() as u64);
            machine.remember_token(token, value);
            token
        })
    }

    /// The node for a value, unless it has state or belongs to this machine.
    fn node(&mut self, machine: &mut Machine, value: Value, is_sited: fn(&str) -> bool) -> Option<Node> {
        Some(match (machine.type_of(value), machine.as_native(value)) {
            (_, Some(Native::Bytes(bytes))) => Node::Bytes(bytes.to_vec()),
            (_, Some(Native::Bits(bits))) => Node::Bits(bits.to_vec()),
            (_, Some(Native::Foreign(foreign))) => Node::Set(foreign.0.as_set()?.to_vec()),
            (Type::Int, _) => Node::Int(machine.as_integer(value)?.to_le_bytes().into()),
            (Type::Float, _) => Node::Float(machine.as_float(value)?),
            (Type::Atom, _) => Node::Atom(machine.as_atom(value)?.into()),
            (Type::Name, _) if !value.is(Kind::Name) => return None,
            (Type::Name, _) if value <= Value::ABSENT => Node::Constant(value.payload() as u8),
            (Type::Name, _) => Node::Name(self.token(machine, value)),
            (Type::Compound, _) => {
                let label = self.index(machine, machine.label(value));
                let fields = machine.entries(value).into_iter().map(|(feature, field)| {
                    let feature = machine.feature_value(feature);
                    (self.index(machine, feature), self.index(machine, field))
                });
                Node::Record { label, fields: fields.collect() }
            }
            (Type::Procedure, _) if value.is(Kind::Builtin) => {
                Node::Builtin(Some(machine.procedure_info(value)?.0).filter(|name| !is_sited(name))?.into())
            }
            (Type::Procedure, _) => {
                let linked = Some(machine.code.linked_at(machine.heap[value.index()].extra() as u32))
                    .filter(|linked| !linked.procedure().sited)?;
                let unit = self.units.iter().position(|unit| Rc::ptr_eq(unit, &linked.unit)).unwrap_or_else(|| {
                    self.units.push(linked.unit.clone());
                    self.pickle.units.push(Unit::clone(&linked.unit));
                    self.units.len() - 1
                });
                let (procedure, captures) = (linked.index as u32, self.slots(machine, value));
                Node::Closure { token: self.token(machine, value), unit: unit as u32, procedure, captures }
            }
            (Type::Entity(Kind::Chunk), _) => {
                Node::Chunk { token: self.token(machine, value), slots: self.slots(machine, value) }
            }
            (Type::Entity(Kind::Class), _) => {
                let sited = machine.feature("sited");
                if machine.field(machine.slot(value, ClassSlot::Properties as usize), sited).is_some() {
                    return None;
                }
                Node::Class { token: self.token(machine, value), slots: self.slots(machine, value) }
            }
            _ => return None,
        })
    }
}

impl Machine {
    /// Pickles a value, or lists its parts that cannot be. `is_sited` says which builtins, by name, are among those.
    pub fn pickle(
        &mut self,
        value: Value,
        replacements: &[(Value, Value)],
        is_sited: fn(&str) -> bool,
    ) -> Outcome<Result<Pickle, Vec<Value>>> {
        if self.extension::<Tokens>().prefix.is_none() {
            let prefix = self.recall(|_| (RandomState::new().hash_one(crate::platform::entropy()), 0))?;
            self.extension::<Tokens>().prefix = Some(prefix);
        }
        let known = std::mem::take(&mut self.extension::<Tokens>().known);
        let tokens = known.iter().map(|(&token, handle)| (self.held(handle), token)).collect();
        self.extension::<Tokens>().known = known;
        let mut writer = Writer {
            pickle: Pickle::default(),
            values: Vec::new(),
            indexes: FxHashMap::default(),
            tokens,
            replacements: replacements.iter().map(|&(old, new)| (self.resolve(old), self.resolve(new))).collect(),
            units: Vec::new(),
        };
        writer.index(self, value);
        let (mut culprits, mut next, mut waits) = (Vec::new(), 0, false);
        while let Some(&value) = writer.values.get(next) {
            next += 1;
            match writer.node(self, value, is_sited) {
                Some(node) => writer.pickle.nodes.push(node),
                None if self.is_future(value) => waits |= self.wait_for(value, Aspect::Value) == Stop::Wait,
                None => culprits.push(value),
            }
        }
        if waits { Err(Stop::Wait) } else { Ok(if culprits.is_empty() { Ok(writer.pickle) } else { Err(culprits) }) }
    }

    fn remember_token(&mut self, token: Token, value: Value) {
        let handle = self.hold(value);
        self.keep_bytes(2 * size_of::<(Token, Handle)>());
        self.extension::<Tokens>().known.insert(token, handle).map(|earlier| self.release(earlier));
    }

    /// Makes the value of a pickle, at the top level.
    pub fn unpickle(&mut self, pickle: Pickle, make_set: MakeSet) -> Result<Value, FileError> {
        let mut effort = self.max_memory();
        let verified =
            |unit: Unit| Verified::within(unit, &mut effort).map(|unit| Brought { unit: Rc::new(unit), entries: None });
        let mut units: Vec<Brought> =
            pickle.units.into_iter().map(verified).collect::<Result<_, _>>().map_err(FileError::Unsound)?;
        self.within(SpaceId::ROOT, |machine| machine.read_nodes(&pickle.nodes, &mut units, make_set))
            .ok_or(FileError::Damaged)
    }

    /// Makes the leaves, then the other nodes with empty slots, and then fills those in.
    fn read_nodes(&mut self, nodes: &[Node], units: &mut [Brought], make_set: MakeSet) -> Option<Value> {
        let mut made: FxHashMap<Token, Value> = FxHashMap::default();
        let read = |node: &Node| match node {
            Node::Set(ranges) => Some(make_set(self, ranges)),
            _ => self.read_node(node, units, &mut made),
        };
        let mut values = nodes.iter().map(read).collect::<Option<Vec<Value>>>()?;
        let mut holes: Vec<(usize, u32)> = Vec::new();
        for (index, node) in nodes.iter().enumerate() {
            match node {
                Node::Record { label, fields } => {
                    let label = values
                        .get(*label as usize)
                        .copied()
                        .filter(|label| label.is_literal() && !fields.is_empty())?;
                    let entry = |&(feature, field): &(u32, u32)| {
                        Some((self.as_feature(*values.get(feature as usize)?)?, Value::small(field.into())))
                    };
                    let entries: Vec<(Feature, Value)> = fields.iter().map(entry).collect::<Option<_>>()?;
                    let record = self.record(label, entries);
                    let first = record.index() + usize::from(record.tag() == RECORD);
                    holes.extend((first..).zip(self.fields(record).iter().map(|field| field.index() as u32)));
                    values[index] = record;
                }
                Node::Closure { token, captures: slots, .. }
                | Node::Chunk { token, slots }
                | Node::Class { token, slots }
                    if made.contains_key(token) =>
                {
                    holes.extend((values[index].index() + 2..).zip(slots.iter().copied()));
                }
                _ => {}
            }
        }
        for (word, node) in holes {
            self.heap.overwrite(word, *values.get(node as usize)?);
        }
        // Every use of a chunk or a class takes its tables for records.
        let tables = |entity: &Value| match self.object_kind(*entity) {
            Some(Kind::Chunk) => self.slots(*entity),
            Some(Kind::Class) => &self.slots(*entity)[..ClassSlot::Lineage as usize],
            _ => &[],
        };
        made.values().flat_map(tables).all(|table| table.is_record()).then_some(())?;
        made.into_iter().for_each(|(token, value)| self.remember_token(token, value));
        values.first().copied()
    }

    fn read_node(&mut self, node: &Node, units: &mut [Brought], made: &mut FxHashMap<Token, Value>) -> Option<Value> {
        let empty = |slots: &[u32]| vec![Value::UNIT; slots.len()];
        let token = match node {
            Node::Int(bytes) => return Some(self.big(IBig::from_le_bytes(bytes))),
            Node::Float(float) => return Some(self.float(*float)),
            Node::Atom(text) => return Some(self.atom(text)),
            Node::Constant(name) => {
                return Some(Value::immediate(Kind::Name, (*name).into())).filter(|&name| name <= Value::ABSENT);
            }
            Node::Bytes(bytes) => return Some(self.native(Native::Bytes(bytes[..].into()))),
            Node::Set(_) => return None,
            Node::Bits(bits) => return Some(self.native(Native::Bits(bits[..].into()))),
            Node::Builtin(name) => return Some((self.library)(self, name)),
            // Neither a literal nor a feature, so that no other record takes it for one.
            Node::Record { .. } => return Some(self.float(0.0)),
            Node::Name(token) | Node::Closure { token, .. } | Node::Chunk { token, .. } | Node::Class { token, .. } => {
                token
            }
        };
        let known = std::mem::take(&mut self.extension::<Tokens>().known);
        let same = known.get(token).map(|handle| self.held(handle));
        self.extension::<Tokens>().known = known;
        if same.is_some() {
            return same;
        }
        let value = match node {
            Node::Closure { unit, procedure, captures, .. } => {
                let Brought { unit, entries } = units.get_mut(*unit as usize)?;
                unit.procedures.get(*procedure as usize).filter(|code| code.captures as usize == captures.len())?;
                let entry = entries.get_or_insert_with(|| self.link_procedures(unit))[*procedure as usize];
                self.closure_at(entry, SpaceId::ROOT, &empty(captures))
            }
            Node::Chunk { slots, .. } => (slots.len() == 1).then(|| self.entity(Kind::Chunk, &empty(slots)))?,
            Node::Class { slots, .. } => {
                (slots.len() == ClassSlot::Lineage as usize + 1).then(|| self.entity(Kind::Class, &empty(slots)))?
            }
            _ => self.new_name(),
        };
        made.insert(*token, value).is_none().then_some(value)
    }
}
