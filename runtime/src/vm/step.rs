//! What each instruction means.

use super::Exit;
use super::call::CallSite;
use super::code::{Cache, address_of};
use crate::data::Arithmetic;
use crate::symbols::Arity;
use crate::value::{Kind, RECORD};
use crate::{Aspect, Feature, Machine, Outcome, Stop, Value};
use situ_bytecode::{ConstId, Instruction, Label, Reg};
use smallvec::SmallVec;
use std::cmp::Ordering;

impl Machine {
    fn index_of(&self, register: Reg) -> usize {
        (self.cursor.base + register.0) as usize
    }

    pub(crate) fn get(&self, register: Reg) -> Value {
        self.stack[self.index_of(register)]
    }

    fn run_of(&self, first: Reg, count: u32) -> SmallVec<[Value; 8]> {
        self.stack[self.index_of(first)..][..count as usize].into()
    }

    fn constant(&self, constant: ConstId) -> Value {
        self.code.constants[constant.0 as usize]
    }

    /// Finishes an instruction that has a result.
    fn put(&mut self, register: Reg, value: Value) -> Outcome<()> {
        let index = self.index_of(register);
        self.stack[index] = value;
        self.proceed()
    }

    pub(crate) fn proceed(&mut self) -> Outcome<()> {
        self.cursor.pc += 1;
        Ok(())
    }

    fn branch(&mut self, holds: bool, otherwise: Label) -> Outcome<()> {
        self.cursor.pc = if holds { self.cursor.pc + 1 } else { address_of(otherwise) };
        Ok(())
    }

    /// Does what [`dispatch`](Machine::dispatch) does, one step at a time.
    #[cold]
    pub(super) fn walk(&mut self) -> Exit {
        loop {
            if let Some(exit) = self.take_fuel() {
                return exit;
            }
            self.begin_operation();
            match self.step_as_scheduled() {
                Err(stop) => return Exit::Stop(stop),
                Ok(()) if self.yielding || self.needs_scheduler() => return Exit::Tick,
                Ok(()) => {}
            }
        }
    }

    /// Pays for the next step, or says why the thread does not take it.
    #[inline]
    pub(crate) fn take_fuel(&mut self) -> Option<Exit> {
        use Instruction::*;
        match self.code.instructions[self.cursor.pc as usize] {
            End => return Some(Exit::End),
            Call { .. } | TailCall { .. } | Loop { .. } if self.fuel == 0 => return Some(Exit::Tick),
            Call { .. } | TailCall { .. } | Loop { .. } => self.fuel -= 1,
            _ => {}
        }
        None
    }

    #[inline]
    pub(crate) fn step_as_scheduled(&mut self) -> Outcome<()> {
        if self.scheduler.seeded.is_some() { self.step_under_seed() } else { self.step() }
    }

    /// Runs the instruction at the cursor, which is not `End`. If it stops, the cursor stays.
    pub(crate) fn step(&mut self) -> Outcome<()> {
        use Instruction::*;
        let int = |integer: i32| Value::small(integer.into());
        match self.code.instructions[self.cursor.pc as usize] {
            Header { .. } | End => unreachable!("verified code never runs into a header"),
            Move { to, from } | MoveLoop { to, from, .. } => self.put(to, self.get(from)),
            Move2 { to, first, second } | Move2Loop { to, first, second, .. } => {
                let (values, index) = ([self.get(first), self.get(second)], self.index_of(to));
                self.stack[index..][..2].copy_from_slice(&values);
                self.proceed()
            }
            Int { to, value } => self.put(to, int(value)),
            Const { to, constant } | Item { to, constant, .. } => self.put(to, self.constant(constant)),
            Capture { to, index } => self.put(to, self.slot(self.get(Reg::CLOSURE), index as usize)),
            Fresh { to } => {
                let var = self.fresh();
                self.put(to, var)
            }
            Closure { to, procedure, first, count } => {
                let closure = self.closure_at(procedure, self.space, &self.run_of(first, count));
                self.put(to, closure)
            }
            Cons { to, head, tail } => {
                let cell = self.cons(self.get(head), self.get(tail));
                self.put(to, cell)
            }
            Record { to, shape, first, width } => {
                let record = self.heap.object(self.constant(shape), self.run_of(first, width));
                self.put(to, record)
            }

            Deliver { destination, value } => {
                self.deliver_register(destination, value)?;
                self.proceed()
            }
            DeliverCons { to, destination, head } => {
                let tail = self.deliver_cons(self.get(destination), self.get(head))?;
                self.finish_owed_work()?;
                self.put(to, tail)
            }
            Hole { to, destination, record, field } => {
                let hole = self.open_field(self.get(destination), self.get(record), field)?;
                self.put(to, hole)
            }
            Expose { to, destination } => {
                let exposed = self.expose(self.get(destination), self.index_of(Reg::RESULT));
                self.put(to, exposed)
            }

            Add { to, left, right } | AddReturn { to, left, right, .. } => {
                self.compute(Arithmetic::Add, to, left, self.get(right))
            }
            AddInt { to, left, right } => self.compute(Arithmetic::Add, to, left, int(right)),
            Subtract { to, left, right } => self.compute(Arithmetic::Subtract, to, left, self.get(right)),
            SubtractInt { to, left, right } | SubtractRecurse { to, left, right } => {
                self.compute(Arithmetic::Subtract, to, left, int(right))
            }
            Multiply { to, left, right } => self.compute(Arithmetic::Multiply, to, left, self.get(right)),
            Divide { to, left, right } => self.compute(Arithmetic::Divide, to, left, self.get(right)),
            Div { to, left, right } => self.compute(Arithmetic::Div, to, left, self.get(right)),
            Mod { to, left, right } => self.compute(Arithmetic::Mod, to, left, self.get(right)),

            Select { to, from, feature, cache } => {
                let field = self.operate("Value.'.'", [self.get(from), self.constant(feature)], Machine::dot)?;
                self.fill_cache(cache, self.resolve(self.get(from)), feature);
                self.put(to, field)
            }
            Dot { to, left, right } => {
                let field = self.operate("Value.'.'", [self.get(left), self.get(right)], Machine::dot)?;
                self.put(to, field)
            }
            Access { to, cell } => {
                let content =
                    self.access(None, self.get(cell)).map_err(|stop| self.blame(stop, "@", &[self.get(cell)]))?;
                self.put(to, content)
            }
            Assign { cell, value } => {
                self.operate(":=", [self.get(cell), self.get(value)], |machine, cell, value| {
                    machine.assign(None, cell, value)
                })?;
                self.proceed()
            }
            GetAttribute { to, object, name, cache } => {
                let content = self.operate("@", [self.get(object), self.constant(name)], Machine::attribute)?;
                self.fill_attribute_cache(cache, object, name);
                self.put(to, content)
            }
            SetAttribute { object, name, value, cache } => {
                self.set_attribute(self.get(object), self.constant(name), self.get(value))?;
                self.fill_attribute_cache(cache, object, name);
                self.proceed()
            }

            IfTrue { value, otherwise } => match self.determined(self.get(value))? {
                truth @ (Value::TRUE | Value::FALSE) => self.branch(truth == Value::TRUE, otherwise),
                other => Err(self.placed_error("kernel", "boolCaseType", &[other])),
            },
            IfLess { left, right, otherwise } => {
                self.order("Value.'<'", left, self.get(right), Ordering::is_lt, otherwise)
            }
            IfLessOrEqual { left, right, otherwise } => {
                self.order("Value.'=<'", left, self.get(right), Ordering::is_le, otherwise)
            }
            IfLessInt { left, right, otherwise } => {
                self.order("Value.'<'", left, int(right), Ordering::is_lt, otherwise)
            }
            IfGreaterInt { left, right, otherwise } => {
                self.order("Value.'>'", left, int(right), Ordering::is_gt, otherwise)
            }
            IfEqual { left, right, holds, otherwise } => {
                let equal = self.equal(self.get(left), self.get(right))?;
                self.branch(equal == holds, otherwise)
            }
            IfEqualConst { left, right, holds, otherwise } => {
                let equal = self.equal_to_constant(self.get(left), self.constant(right))?;
                self.branch(equal == holds, otherwise)
            }
            IfEqualInt { left, right, holds, otherwise } => {
                let equal = self.equal_to_constant(self.get(left), int(right))?;
                self.branch(equal == holds, otherwise)
            }
            IfCons { value, first, otherwise } => self.match_shape(value, None, first, otherwise),
            IfRecord { value, shape, first, otherwise } => {
                self.match_shape(value, Some(self.constant(shape)), first, otherwise)
            }
            Switch { .. } => self.proceed(),
            Jump { target } | Loop { target } => self.branch(false, target),

            Call { callee, base, count, returns, cache } => {
                self.call(self.get(callee), CallSite { base, count, returns, is_tail: false, cache })
            }
            Recurse { base, count, .. } => self.call(
                self.get(Reg::CLOSURE),
                CallSite { base, count: count.into(), returns: true, is_tail: false, cache: 0 },
            ),
            TailCall { callee, base, count, cache } => {
                self.call(self.get(callee), CallSite { base, count, returns: false, is_tail: true, cache })
            }
            Return => {
                self.leave();
                Ok(())
            }
            ReturnWith { destination, value } => {
                self.deliver_register(destination, value)?;
                self.leave();
                Ok(())
            }
            Raise { exception, again } => {
                self.raising.again = again;
                Err(Stop::Raise(self.get(exception)))
            }
            Fail => Err(self.plain_failure()),
        }
    }

    #[inline(always)]
    pub(super) fn deliver_register(&mut self, destination: Reg, value: Reg) -> Outcome<()> {
        self.deliver(self.get(destination), self.get(value), self.index_of(Reg::RESULT))?;
        self.finish_owed_work()
    }

    /// Applies a binary operation, and names it in a type error.
    #[inline]
    fn operate<T>(
        &mut self,
        name: &str,
        operands: [Value; 2],
        operation: impl FnOnce(&mut Machine, Value, Value) -> Outcome<T>,
    ) -> Outcome<T> {
        operation(self, operands[0], operands[1]).map_err(|stop| self.blame(stop, name, &operands))
    }

    fn compute(&mut self, operator: Arithmetic, to: Reg, left: Reg, right: Value) -> Outcome<()> {
        let result =
            self.operate(operator.name(), [self.get(left), right], |machine, a, b| machine.arithmetic(operator, a, b))?;
        self.put(to, result)
    }

    fn order(
        &mut self,
        name: &str,
        left: Reg,
        right: Value,
        test: fn(Ordering) -> bool,
        otherwise: Label,
    ) -> Outcome<()> {
        let order = self.operate(name, [self.get(left), right], Machine::compare)?;
        self.branch(order.is_some_and(test), otherwise)
    }

    fn equal_to_constant(&mut self, value: Value, constant: Value) -> Outcome<bool> {
        let value = self.resolve(value);
        if value.is_var() && self.annex(value).is_none() {
            Err(self.wait_for(value, Aspect::Shape))
        } else {
            self.equal(value, constant)
        }
    }

    /// Matches the records with a header, or else list cells.
    fn match_shape(&mut self, register: Reg, header: Option<Value>, first: Reg, otherwise: Label) -> Outcome<()> {
        let value = self.unless_failed(self.resolve(self.get(register)))?;
        if value.is_var() {
            let is_excluded = self.annex(value).is_some() && {
                let header = header.unwrap_or_else(|| self.symbols.header(Value::BAR, Arity::Tuple(2)));
                self.excludes_shape(value, header)
            };
            return if is_excluded { self.branch(false, otherwise) } else { Err(self.wait_for(value, Aspect::Shape)) };
        }
        let matches =
            header.map_or(value.is_cons(), |header| value.tag() == RECORD && self.heap[value.index()] == header);
        if matches {
            let (index, fields) = (self.index_of(first), self.heap.fields(value));
            self.stack[index..][..fields.len()].copy_from_slice(fields);
        }
        self.branch(matches, otherwise)
    }

    fn fill_cache(&mut self, cache: u32, record: Value, feature: ConstId) {
        if record.tag() == RECORD
            && let Some(index) = self.field_index(record, Feature(self.constant(feature)))
        {
            self.code.caches[cache as usize] =
                Cache { header: self.heap[record.index()], key: Value::default(), index };
        }
    }

    fn fill_attribute_cache(&mut self, cache: u32, object: Reg, name: ConstId) {
        if self.heap.holds(self.get(object), Kind::Object) {
            self.fill_cache(cache, self.slot(self.get(object), crate::ObjectSlot::Attributes as usize), name);
        }
    }
}
