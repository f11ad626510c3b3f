//! Calls and returns, in full: closures, builtins, objects, and classes applied to an object and a message.

use super::code::{BOTTOM, Cache, Cursor, address_of, label_at, link, link_parts};
use super::link::Stub;
use crate::value::{CONS, Kind, RECORD};
use crate::{Builtin, Effect, Feature, Machine, ObjectSlot, Outcome, Stop, Value};
use situ_bytecode::{Instruction, Reg};
use smallvec::SmallVec;

pub(super) const HEAD: usize = Reg::ARGUMENTS.0 as usize;
/// The most registers that a new stack has beyond its first frame.
const SPARE: usize = 24;

/// The operands of a call instruction.
#[derive(Clone, Copy)]
pub(super) struct CallSite {
    pub base: Reg,
    pub count: u32,
    pub returns: bool,
    pub is_tail: bool,
    pub cache: u32,
}

impl Machine {
    /// Lays out the frame that a thread starts with, in an empty stack.
    #[inline]
    pub(crate) fn first_frame(&mut self, stack: &mut Vec<Value>, procedure: Value, arguments: &[Value]) -> Cursor {
        let is_direct = self.heap.holds(procedure, Kind::Closure)
            && self.code.signature(self.heap[procedure.index()]).0 as usize == arguments.len();
        let closure = if is_direct { procedure } else { self.stub(Stub::Apply(arguments.len() as u32)) };
        let (header, capacity) = (self.heap[closure.index()], stack.capacity());
        let registers = self.code.signature(header).1 as usize;
        stack.reserve_exact(registers);
        stack.extend_from_slice(&[Value::default(), BOTTOM, closure]);
        stack.extend((!is_direct).then_some(procedure));
        stack.extend_from_slice(arguments);
        // A stack that another thread has left may have room for the first calls.
        stack.resize(stack.capacity().min(registers + SPARE), Value::default());
        self.count_bytes(8 * (stack.capacity() - capacity));
        Cursor { pc: header.extra() as u32 + 1, base: 0 }
    }

    #[inline]
    fn window(&self, site: CallSite) -> usize {
        (self.cursor.base + site.base.0) as usize
    }

    /// The stack index of the register that receives a call's result.
    #[inline]
    fn result_index(&self, site: CallSite) -> usize {
        if site.is_tail { self.cursor.base as usize } else { self.window(site) }
    }

    /// Puts a call's result register and private destination in place.
    #[inline(always)]
    pub(super) fn open_window(&mut self, site: CallSite) {
        let window = self.window(site);
        if !site.is_tail {
            self.stack[window] = Value::default();
        }
        if site.returns {
            self.stack[window + HEAD + site.count as usize - 1] = Value::RETURN;
        }
    }

    pub(super) fn call(&mut self, callee: Value, site: CallSite) -> Outcome<()> {
        let callee = self.determined(callee)?;
        let (first, count) = (self.window(site) + HEAD, site.count as usize);
        self.open_window(site);
        if callee.is(Kind::Builtin) {
            return self.call_builtin(callee, site);
        }
        let signature = self.heap.holds(callee, Kind::Closure).then(|| self.code.signature(self.heap[callee.index()]));
        if !matches!(signature, Some((arity, _, true)) if arity == site.count) {
            self.expose_last(site);
        }
        let arguments: SmallVec<[Value; 8]> = self.stack[first..first + count].into();
        match (self.object_kind(callee), &arguments[..]) {
            (Some(Kind::Closure), _) => self.enter(callee, &arguments, site),
            (Some(Kind::Object), &[message]) => self.send_message(callee, callee, message, site),
            (Some(Kind::Class), &[object, message]) => self.send_message(callee, object, message, site),
            (Some(Kind::Object), _) => Err(self.arity_error(callee, &arguments)),
            _ => {
                let arguments = self.list(arguments);
                Err(self.kernel_error("apply", &[callee, arguments]))
            }
        }
    }

    /// Exposes a call's last argument, for a callee that cannot take a private destination.
    #[inline]
    fn expose_last(&mut self, site: CallSite) {
        let last = self.window(site) + HEAD + site.count as usize - 1;
        if site.count > 0 && self.stack[last].is_private() {
            self.stack[last] = self.expose(self.stack[last], self.result_index(site));
        }
    }

    pub(super) fn expose(&mut self, destination: Value, result_index: usize) -> Value {
        if !destination.is_private() {
            return destination;
        }
        let var = self.fresh();
        self.store_privately(destination, var, result_index);
        var
    }

    #[inline]
    fn store_privately(&mut self, destination: Value, value: Value, result_index: usize) {
        if destination == Value::RETURN {
            self.stack[result_index] = value;
        } else {
            self.heap.set(destination.hole_index(), value);
        }
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, destination: Value, value: Value, result_index: usize) -> Outcome<()> {
        if !destination.is_private() {
            return self.unify(destination, value);
        }
        self.store_privately(destination, value, result_index);
        Ok(())
    }

    /// Makes a field of a new record into a destination that is as private as `outer`.
    pub(super) fn open_field(&mut self, outer: Value, record: Value, field: u32) -> Outcome<Value> {
        if !record.is_compound() || field as usize >= self.fields(record).len().min(1 << 23) {
            return Err(self.expected("Record", record));
        }
        let hole = Value::hole(record, field);
        self.heap.set(hole.hole_index(), Value::ABSENT);
        Ok(if outer.is_private() { hole } else { self.expose(hole, 0) })
    }

    pub(super) fn deliver_cons(&mut self, destination: Value, head: Value) -> Outcome<Value> {
        let cell = self.heap.pair(CONS, head, Value::default());
        let tail = self.open_field(destination, cell, 1)?;
        self.deliver(destination, cell, self.cursor.base as usize).map(|()| tail)
    }

    fn enter(&mut self, closure: Value, arguments: &[Value], site: CallSite) -> Outcome<()> {
        let header = self.heap[closure.index()];
        let (arity, registers, _) = self.code.signature(header);
        if arity as usize != arguments.len() {
            return Err(self.arity_error(closure, arguments));
        }
        let base = self.result_index(site);
        if base + registers as usize > self.stack.len() {
            self.grow_stack(base + registers as usize)?;
        }
        if !site.is_tail {
            self.stack[base + Reg::LINK.0 as usize] = link(label_at(self.cursor.pc + 1), site.base.0);
        }
        self.stack[base + Reg::CLOSURE.0 as usize] = closure;
        self.stack[base + HEAD..][..arguments.len()].copy_from_slice(arguments);
        self.cursor = Cursor { pc: header.extra() as u32 + 1, base: base as u32 };
        Ok(())
    }

    fn grow_stack(&mut self, needed: usize) -> Outcome<()> {
        // Slack saves calls of this function, but memory that is filled in is memory that is used.
        let (length, capacity) = (needed + (needed / 2).min(1 << 16), self.stack.capacity());
        self.reserve_bytes(8 * length)?;
        self.count_bytes(8 * length.saturating_sub(if capacity > 1 << 16 { self.stack.len() } else { capacity }));
        self.stack.resize(length, Value::default());
        Ok(())
    }

    /// Returns from the current frame.
    #[inline]
    pub(super) fn leave(&mut self) {
        let (back, distance) = link_parts(self.stack[(self.cursor.base + Reg::LINK.0) as usize]);
        self.cursor = Cursor { pc: address_of(back), base: self.cursor.base - distance };
    }

    /// Calls a builtin. The call's result register and private destination are in place.
    #[inline(always)]
    pub(super) fn call_builtin(&mut self, callee: Value, site: CallSite) -> Outcome<()> {
        let Builtin { signature: (inputs, has_result), call, .. } = self.builtins[callee.payload() as usize];
        let first = self.window(site) + HEAD;
        if site.count != inputs + u32::from(has_result) {
            return Err(self.stopped_builtin(callee, site, None));
        }
        if self.heap.is_trailing() && self.effects[callee.payload() as usize] != Effect::Undoable {
            return self.choose_in_place();
        }
        if !has_result {
            self.expose_last(site);
        }
        match call(self, first) {
            Ok(result) if has_result => {
                let destination = self.stack[first + inputs as usize];
                if let Err(stop) = self.deliver(destination, result, self.result_index(site)) {
                    self.deliver_later(stop, destination, result)?;
                }
            }
            Ok(_) => {}
            Err(Stop::Call(call)) => return self.redirect(call, site),
            Err(stop @ Stop::Type(_)) => return Err(self.stopped_builtin(callee, site, Some(stop))),
            Err(stop) => return Err(stop),
        }
        if self.fuel == 0
            && let Some(call) = self.owed_call()
        {
            return self.redirect(call, site);
        }
        if site.is_tail {
            self.leave()
        } else {
            self.cursor.pc += 1
        }
        Ok(())
    }

    /// If the running thread is about to offer a choice: how many alternatives, and the register for the decision.
    #[inline]
    pub(crate) fn choice_ahead(&self) -> Option<(u32, Reg)> {
        let Instruction::Call { callee, base, count: 2, returns: true, .. } =
            self.code.instructions[self.cursor.pc as usize]
        else {
            return None;
        };
        let frame = &self.stack[self.cursor.base as usize..];
        let callee = frame[callee.0 as usize];
        if !callee.is(Kind::Builtin) || self.effects[callee.payload() as usize] != Effect::Choice {
            return None;
        }
        let count = self.heap.follow(frame[base.0 as usize + HEAD]).as_small()?;
        u32::try_from(count).ok().filter(|&count| count > 0).map(|count| (count, base))
    }

    /// A builtin must not run twice, so a result that would bind a future is left to another thread.
    #[cold]
    fn deliver_later(&mut self, stop: Stop, destination: Value, result: Value) -> Outcome<()> {
        if (stop != Stop::Wait && (stop != Stop::Pause || self.pause.is_some())) || self.heap.is_trailing() {
            return Err(stop);
        }
        self.waits.clear();
        self.spawn_equation(self.space, destination, result);
        Ok(())
    }

    /// The exception for a builtin that got the wrong types, or else the wrong number of arguments.
    #[cold]
    fn stopped_builtin(&mut self, callee: Value, site: CallSite, stop: Option<Stop>) -> Stop {
        self.expose_last(site);
        let arguments = self.stack[self.window(site) + HEAD..][..site.count as usize].to_vec();
        match stop {
            Some(stop) => self.blame(stop, self.builtins[callee.payload() as usize].name, &arguments),
            None => self.arity_error(callee, &arguments),
        }
    }

    fn redirect(&mut self, call: Value, site: CallSite) -> Outcome<()> {
        let call = self.items(call)?;
        let apply = self.stub(Stub::Apply(call.len() as u32 - 1));
        self.enter(apply, &call, site)
    }

    pub(super) fn arity_error(&mut self, procedure: Value, arguments: &[Value]) -> Stop {
        let arguments = self.list(arguments.iter().copied());
        self.kernel_error("arity", &[procedure, arguments])
    }

    /// Calls the method of `owner`, an object or a class, that a message names.
    fn send_message(&mut self, owner: Value, object: Value, message: Value, site: CallSite) -> Outcome<()> {
        let mut message = self.determined(message)?;
        if !message.is_record() {
            let stop = self.expected("Record", message);
            return Err(self.blame(stop, "Object.send", &[owner, message]));
        }
        let methods = self.slot(owner, ObjectSlot::Methods as usize);
        let label = Feature(self.label(message));
        let method = if let Some(index) = self.field_index(methods, label) {
            if methods.tag() == RECORD {
                let key = if message.tag() == RECORD { self.heap[message.index()] } else { self.label(message) };
                self.code.caches[site.cache as usize] = Cache { header: self.heap[methods.index()], key, index };
            }
            self.fields(methods)[index]
        } else {
            let otherwise = self.atom("otherwise");
            let Some(method) = self.field(methods, Feature(otherwise)) else {
                let class = if self.heap.holds(owner, Kind::Object) {
                    self.slot(owner, ObjectSlot::Class as usize)
                } else {
                    owner
                };
                return Err(self.error("object", "lookup", &[class, message]));
            };
            message = self.tuple(otherwise, &[message]);
            method
        };
        let method = self.resolve(method);
        if self.heap.holds(method, Kind::Closure) {
            self.enter(method, &[object, message], site)
        } else {
            Err(self.expected("Procedure", method))
        }
    }
}
