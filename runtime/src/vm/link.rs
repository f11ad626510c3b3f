//! Linking: a verified unit becomes part of the machine's code.

use super::Exit;
use super::code::{Cache, Linked, label_at};
use crate::symbols::Arity;
use crate::value::{Feature, Kind};
use crate::{Machine, Outcome, SpaceId, Stop, Value};
use dashu_int::IBig;
use situ_bytecode::{Constant, Instruction, Literal, Place, Procedure, Reg, Unit, UnitKind, Verified};
use std::rc::Rc;

/// What an instruction or a constant is taken to need. With that, no machine has more code than a label can address.
const ITEM_BYTES: usize = 192;

/// A procedure of one instruction, for the machine's own use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stub {
    /// Calls its first argument with this many more.
    Apply(u32),
    /// Unifies its two arguments.
    Equate,
}

impl Machine {
    /// Links a unit, and returns its main function.
    pub fn link(&mut self, unit: Rc<Verified>) -> Value {
        let entries = self.link_procedures(&unit);
        self.closure_at(*entries.last().expect("a verified unit has a main procedure"), SpaceId::ROOT, &[])
    }

    pub(crate) fn closure_at(&mut self, entry: u32, home: SpaceId, captures: &[Value]) -> Value {
        let header = Value::header(Kind::Closure, 1 + captures.len(), entry as usize);
        self.heap.object(header, [home.into()].into_iter().chain(captures.iter().copied()))
    }

    /// Links a unit, and returns the address of each of its procedures.
    pub(crate) fn link_procedures(&mut self, unit: &Rc<Verified>) -> Vec<u32> {
        // A global may link further units, so all constants are made before anything is numbered.
        let mut constants = Vec::with_capacity(unit.constants.len());
        for constant in &unit.constants {
            constants.push(self.within(SpaceId::ROOT, |machine| machine.make_constant(constant, &constants)));
        }
        self.note_inspectors(unit.kind, &constants);
        let code = &mut self.code;
        let first_constant = code.constants.len() as u32;
        code.constants.extend(&constants);
        let mut entries: Vec<u32> = Vec::new();
        for (index, procedure) in unit.procedures.iter().enumerate() {
            let Procedure { arity, registers, function, .. } = *procedure;
            let (entry, first_table) = (code.instructions.len() as u32, code.tables.len() as u32);
            assert!(size_of_val(&code.instructions[..]) + size_of_val(&procedure.code[..]) < u32::MAX as usize - 64);
            code.instructions.push(Instruction::Header { arity, registers, function });
            for mut instruction in procedure.code.iter().copied() {
                instruction.label_mut().into_iter().for_each(|label| *label = label_at(entry + 1 + label.0));
                instruction.constant_mut().into_iter().for_each(|constant| constant.0 += first_constant);
                if let Some(cache) = instruction.cache_mut() {
                    *cache = code.caches.len() as u32;
                    code.caches.push(Cache::default());
                }
                match &mut instruction {
                    Instruction::Closure { procedure, .. } => *procedure = entries[*procedure as usize],
                    Instruction::Switch { table, .. } => *table += first_table,
                    _ => {}
                }
                code.instructions.push(instruction);
            }
            if self.options.optimise {
                code.specialise(entry + 1, procedure, &self.builtins);
            }
            code.catches.resize(code.instructions.len(), false);
            for handler in &procedure.handlers {
                code.catches[entry as usize + 1..][handler.from.0 as usize..handler.to.0 as usize].fill(true);
            }
            for table in &procedure.tables {
                code.tables.push(
                    table
                        .iter()
                        .map(|(key, label)| (constants[key.0 as usize], label_at(entry + 1 + label.0)))
                        .collect(),
                );
            }
            code.procedures.push(Linked { entry, unit: unit.clone(), index, liveness: None });
            entries.push(entry);
        }
        let bytes = ITEM_BYTES * (code.instructions.len() - code.frames.len() + constants.len() + 2 * entries.len());
        code.frames.resize_with(code.instructions.len(), || None);
        code.bytes += bytes;
        self.pacing.borrow(bytes);
        entries
    }

    fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Int(integer) => Value::small(*integer),
            Literal::Atom(text) => self.atom(text),
            Literal::False => Value::FALSE,
            Literal::True => Value::TRUE,
            Literal::Unit => Value::UNIT,
        }
    }

    fn make_constant(&mut self, constant: &Constant, earlier: &[Value]) -> Value {
        let value_of = |id: &situ_bytecode::ConstId| earlier[id.0 as usize];
        match constant {
            Constant::Literal(literal) => self.literal(literal),
            Constant::BigInt(bytes) => self.big(IBig::from_le_bytes(bytes)),
            Constant::Float(bits) => self.float(f64::from_bits(*bits)),
            Constant::Global(path) => (self.library)(self, path),
            Constant::Shape { label, features } => {
                let arity = Arity::of(features.iter().map(|feature| Feature(self.literal(feature))).collect());
                let label = self.literal(label);
                self.symbols.header(label, arity)
            }
            Constant::Record { shape, fields } => self.heap.object(value_of(shape), fields.iter().map(value_of)),
            Constant::List { items, tail } => self.list_with_tail(items.iter().map(value_of), value_of(tail)),
        }
    }

    /// Links a library unit and evaluates it at the top level, in one step, whichever thread is running. Its main
    /// function must only define things: it cannot wait, and is not interrupted.
    pub fn load_library(&mut self, unit: Rc<Verified>) -> Outcome<Value> {
        let (main, exports) = (self.link(unit), self.fresh_in(SpaceId::ROOT));
        let mut stack = Vec::new();
        let cursor = self.first_frame(&mut stack, main, &[exports]);
        let outer = (std::mem::replace(&mut self.stack, stack), std::mem::replace(&mut self.cursor, cursor), self.fuel);
        let interrupt = std::mem::take(&mut self.options.interrupt);
        let exit = self.within(SpaceId::ROOT, |machine| {
            loop {
                machine.fuel = u32::MAX;
                match if machine.options.optimise { machine.dispatch_plainly() } else { machine.walk() } {
                    Exit::Tick => {}
                    exit => return exit,
                }
            }
        });
        ((self.stack, self.cursor, self.fuel), self.options.interrupt) = (outer, interrupt);
        match exit {
            Exit::End => Ok(self.heap.follow(exports)),
            Exit::Stop(stop) => Err(stop),
            _ => Err(Stop::Fail),
        }
    }

    pub(crate) fn equation_procedure(&mut self) -> Value {
        self.stub(Stub::Equate)
    }

    pub(super) fn stub(&mut self, stub: Stub) -> Value {
        if let Some(&constant) = self.code.stubs.get(&stub) {
            return self.code.constants[constant];
        }
        let first = Reg::ARGUMENTS;
        let (arity, instruction) = match stub {
            Stub::Apply(count) => (count + 1, Instruction::TailCall { callee: first, base: Reg(1), count, cache: 0 }),
            Stub::Equate => (2, Instruction::ReturnWith { destination: first, value: first.plus(1) }),
        };
        let procedure = |arity: u32, instruction: Instruction| {
            let (code, places) = (vec![instruction], vec![Place::default()]);
            Procedure { arity, registers: first.plus(arity).0, code, places, ..Procedure::default() }
        };
        let procedures = vec![procedure(arity, instruction), procedure(1, Instruction::Return)];
        let unit = Unit { kind: UnitKind::Library, files: vec![String::new()], constants: Vec::new(), procedures };
        let entries = self.link_procedures(&Rc::new(Verified::new(unit).expect("a stub is sound")));
        let closure = self.closure_at(entries[0], SpaceId::ROOT, &[]);
        self.code.stubs.insert(stub, self.code.constants.len());
        self.code.constants.push(closure);
        closure
    }
}
