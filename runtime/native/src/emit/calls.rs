//! Calls: of closures, which may be inlined, of methods, and of builtins.

use super::Emitter;
use super::ir::{Test, procedure_signature};
use super::state::{Known, Running, Slot};
use crate::word::{self, OBJECT, RECORD};
use crate::{Case, Context, Outline, Seen, Target};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlags, Value};
use situ_bytecode::Reg;
use std::mem::offset_of;

const HEAD: usize = Reg::ARGUMENTS.0 as usize;

/// The operands of a call instruction, but for the callee.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub base: Reg,
    pub count: u32,
    pub returns: bool,
    pub is_tail: bool,
}

impl Call {
    pub fn argument(self, index: u32) -> Reg {
        self.base.plus(Reg::ARGUMENTS.0 + index)
    }
}

/// The code that a call goes to.
#[derive(Clone, Copy)]
enum Callee {
    /// The procedure with its header at an address.
    Known(u32, Outline),
    /// The native procedure at an address. The stack has room for its frame.
    Found(Value),
}

impl Emitter<'_> {
    pub(super) fn call(&mut self, callee: Reg, call: Call) -> Option<()> {
        self.need_fuel()?;
        if callee == Reg::CLOSURE {
            let closure = self.get(callee);
            return self.call_closure(closure, self.state.frame.header, call);
        }
        let (callee, cases) = (self.operand(callee), self.cases());
        match callee.known {
            Known::Headed(header) if header & 0xff == word::CLOSURE => {
                return self.call_closure(callee, word::code_of(header), call);
            }
            Known::Word(word) if word & 0xff == word::BUILTIN => return self.call_builtin(word, call),
            _ => {}
        }
        for case in &cases {
            if let Case::Builtin { word } = *case {
                let is_it = self.is_word(callee, word);
                self.when(is_it, |it| it.call_builtin(word, call))?;
            }
        }
        self.tagged(callee, OBJECT)?;
        for case in &cases {
            if let Case::Closure { header } = *case {
                self.when_headed(callee, header, |it, closure| it.call_closure(closure, word::code_of(header), call))?;
            }
        }
        if self.seen.contains(Seen::MANY) {
            let is_closure = self.is_kind(callee, word::CLOSURE);
            self.when(is_closure, |it| it.call_any(callee, call))?;
        }
        let has_methods =
            self.seen.contains(Seen::METHOD) || cases.iter().any(|case| matches!(case, Case::Method { .. }));
        if has_methods && !call.returns && matches!(call.count, 1 | 2) {
            self.send(callee, call)
        } else {
            self.give_up()
        }
    }

    fn arguments(&mut self, call: Call) -> Vec<Slot> {
        (0..call.count - u32::from(call.returns)).map(|index| self.get(call.argument(index))).collect()
    }

    fn call_closure(&mut self, closure: Slot, header: u32, call: Call) -> Option<()> {
        let outline = self.profile.outline(header);
        if outline.arity != call.count {
            return self.go_slow();
        }
        self.pass(closure, Callee::Known(header, outline), outline.function, call)
    }

    /// Gives a closure its arguments. One that is no function can take no private destination.
    fn pass(&mut self, closure: Slot, callee: Callee, is_function: bool, call: Call) -> Option<()> {
        let enter = |it: &mut Self, made: Option<Slot>| {
            let mut arguments = it.arguments(call);
            arguments.extend(call.returns.then(|| made.unwrap_or(Slot::constant(word::RETURN))));
            it.enter(closure, callee, arguments, made.unwrap_or(Slot::constant(0)), call)
        };
        if is_function || call.count == 0 {
            return enter(self, None);
        }
        if call.returns {
            return self.fresh().and_then(|var| enter(self, Some(var)));
        }
        let last = call.argument(call.count - 1);
        let value = self.get(last);
        if call.is_tail && self.seen.contains(Seen::EXPOSED) {
            // The call is about to be made with other registers, which is as good a point to retreat to as any.
            let closure = Slot { word: Some(self.word(closure)?), ..closure };
            let is_private = self.is_private(value);
            self.when(is_private, |it| {
                it.expose(last, &|it, var| {
                    it.set(last, var);
                    let arguments = it.arguments(call);
                    it.enter(closure, callee, arguments, Slot::default(), call)
                })
            })?;
        } else {
            self.shared(value)?;
        }
        enter(self, None)
    }

    /// The native procedure of any closure with an arity, and whether that is a function.
    fn find(&mut self, closure: Value, arity: u32, call: Call) -> Option<(Callee, Test)> {
        let (header, targets) = (self.peek(closure, OBJECT, 0), self.context(offset_of!(Context, targets)));
        let pc = self.cursor.ins().ushr_imm(header, 36);
        let offset = self.cursor.ins().imul_imm(pc, size_of::<Target>() as i64);
        let target = self.cursor.ins().iadd(targets, offset);
        let code = self.load(target, 0);
        self.insist(Test::When(code))?;
        let [detail, registers] = [offset_of!(Target, detail), offset_of!(Target, registers)]
            .map(|field| self.cursor.ins().uload32(MemFlags::trusted(), target, field as i32));
        let fits = self.matches(detail, !1, 2 * u64::from(arity));
        self.require(fits)?;
        let (window, bytes) = (
            self.plus(self.state.running.frame, 8 * self.window(call) as i64),
            self.cursor.ins().ishl_imm(registers, 3),
        );
        let end = self.cursor.ins().iadd(window, bytes);
        self.need_stack(end)?;
        Some((Callee::Found(code), self.matches(detail, 1, 1)))
    }

    fn call_any(&mut self, closure: Slot, call: Call) -> Option<()> {
        let word = self.word(closure)?;
        let (callee, is_function) = self.find(word, call.count, call)?;
        if call.count > 0 {
            self.when(is_function, |it| it.pass(closure, callee, true, call))?;
        }
        self.pass(closure, callee, false, call)
    }

    /// Calls an object with a message, or a class with an object and a message.
    fn send(&mut self, owner: Slot, call: Call) -> Option<()> {
        let table = self.entity(owner, if call.count == 1 { word::INSTANCE } else { word::CLASS })?;
        let (object, message) = (
            if call.count == 1 { owner } else { self.get(call.argument(0)) },
            self.operand(call.argument(call.count - 1)),
        );
        let enter = |it: &mut Self, method: Slot, callee: Callee, message: Slot| {
            it.enter(method, callee, vec![object, message], Slot::constant(0), call)
        };
        let methods = Slot::of(self.peek(table, OBJECT, word::METHODS), Known::Anything);
        let methods = self.tagged(methods, RECORD)?;
        let key = self.key_of(message);
        for case in self.cases() {
            let Case::Method { methods: shape, key: wanted, index, header } = case else { continue };
            let ([own, method], outline) =
                ([self.part(methods, RECORD, 0), methods], self.profile.outline(word::code_of(header)));
            let (is_key, is_table) = (self.is_word(key, wanted), self.is_word(own, shape));
            let is_case = self.both(is_key, is_table);
            // Two classes may have the same labels, so a miss goes on to the next case.
            let Some(missed) = (is_case != Test::Is(false)).then(|| self.block()) else { continue };
            let (state, seen) = (self.state.clone(), self.seen);
            self.or_else(is_case, missed);
            let method = self.part(method, RECORD, 1 + index as usize);
            let is_object = self.has_tag(method, OBJECT);
            self.or_else(is_object, missed);
            let own = self.part(method, OBJECT, 0);
            let is_it = self.is_word(own, header);
            self.or_else(is_it, missed);
            enter(
                self,
                Slot { known: Known::Headed(header), ..method },
                Callee::Known(word::code_of(header), outline),
                message,
            );
            self.resume(super::flow::Edge { block: missed, state, is_rare: false });
            self.seen = seen;
        }
        if !self.seen.contains(Seen::METHOD) {
            return self.give_up();
        }
        let method = self.ask(self.setting.helpers.method, owner, message)?;
        let (callee, _) = self.find(method, 2, call)?;
        enter(self, Slot::of(method, Known::Anything), callee, message)
    }

    /// The header of a message that is a record, or else its word.
    fn key_of(&mut self, message: Slot) -> Slot {
        match self.has_tag(message, RECORD) {
            Test::Is(true) => self.part(message, RECORD, 0),
            Test::Is(false) => message,
            Test::When(is_record) => {
                // Anything else reads the heap's first word, to no purpose.
                let (word, nowhere) = (self.bits(message), self.int(RECORD));
                let pointer = self.cursor.ins().select(is_record, word, nowhere);
                let header = self.peek(pointer, RECORD, 0);
                Slot::of(self.cursor.ins().select(is_record, header, word), Known::Anything)
            }
        }
    }

    pub(super) fn both(&mut self, one: Test, other: Test) -> Test {
        match (one, other) {
            (Test::When(one), Test::When(other)) => Test::When(self.cursor.ins().band(one, other)),
            (Test::Is(true), test) | (test, Test::Is(true)) => test,
            _ => Test::Is(false),
        }
    }

    fn or_else(&mut self, test: Test, otherwise: cranelift_codegen::ir::Block) {
        if let Test::When(condition) = test {
            self.unless(condition, otherwise);
        }
    }

    /// Where the frame of a callee starts.
    pub(super) fn window(&self, call: Call) -> usize {
        if call.is_tail { self.state.frame.base } else { self.index(call.base) }
    }

    fn need_stack(&mut self, end: Value) -> Option<()> {
        let stack_end = self.context(offset_of!(Context, stack_end));
        let fits = self.compare(IntCC::UnsignedLessThanOrEqual, end, stack_end);
        self.insist(fits)
    }

    /// Lays out the frame of a callee, and runs it.
    fn enter(&mut self, closure: Slot, callee: Callee, arguments: Vec<Slot>, result: Slot, call: Call) -> Option<()> {
        let (window, mut code) = (self.window(call), None);
        match callee {
            Callee::Found(found) => code = Some(found),
            Callee::Known(header, outline) => {
                if self.state.room < window + outline.registers as usize {
                    let end = self.plus(self.state.running.frame, 8 * (window as i64 + i64::from(outline.registers)));
                    self.need_stack(end)?;
                    self.state.room = window + outline.registers as usize;
                }
                self.checkpoint();
                self.inline(header, call, &|it| {
                    it.lay_out(closure, arguments.clone(), result, call, outline.registers as usize)
                })?;
                if header != self.setting.header {
                    let targets = self.context(offset_of!(Context, targets));
                    code = Some(self.load(targets, i64::from(header) * size_of::<Target>() as i64));
                    self.insist(Test::When(code?))?;
                }
            }
        }
        // A tail call from the native procedure's own frame keeps nothing of that.
        let mut needed = self.live();
        needed.retain(|&index| index < window);
        needed.extend(window..window + HEAD + arguments.len());
        self.checkpoint();
        let registers = HEAD + arguments.len();
        self.lay_out(closure, arguments, result, call, registers);
        self.spill(&needed)?;
        self.transfer(code, window, call.is_tail)
    }

    fn lay_out(&mut self, closure: Slot, arguments: Vec<Slot>, result: Slot, call: Call, registers: usize) {
        let (window, link) = (self.window(call), Slot::constant(word::link(self.state.pc + 1, call.base.0)));
        let head = [result, link].into_iter().filter(|_| !call.is_tail);
        let first = window + if call.is_tail { Reg::CLOSURE.0 as usize } else { 0 };
        self.state.slots.resize(self.state.slots.len().max(window + registers), Slot::default());
        for (index, value) in (first..).zip(head.chain([closure]).chain(arguments)) {
            let is_there = self.state.slots[index] == value && !value.is_dirty && value.word.is_some();
            self.state.slots[index] = Slot { is_dirty: !is_there, ..value };
        }
        self.spend();
    }

    /// Calls a native procedure, or this one, whose frame is laid out at a window.
    fn transfer(&mut self, code: Option<Value>, window: usize, is_tail: bool) -> Option<()> {
        let frame = self.plus(self.state.running.frame, 8 * window as i64);
        let arguments = [&Running { frame, ..self.state.running }.values()[..], &[self.int(0)]].concat();
        let (signature, itself) = (self.cursor.func.import_signature(procedure_signature()), self.setting.itself);
        let call = match (code, is_tail && self.state.frame.caller.is_none()) {
            (Some(code), true) => {
                return Some(self.cursor.ins().return_call_indirect(signature, code, &arguments)).and(None);
            }
            (None, true) => return Some(self.cursor.ins().return_call(itself, &arguments)).and(None),
            (Some(code), false) => self.cursor.ins().call_indirect(signature, code, &arguments),
            (None, false) => self.cursor.ins().call(itself, &arguments),
        };
        let (running, unwinding) =
            (Running::from([0, 1, 2, 3].map(|index| self.cursor.func.dfg.inst_results(call)[index])), self.unwinding());
        self.unless(running.frame, unwinding);
        self.state.running = Running { frame: self.plus(running.frame, -8 * window as i64), ..running };
        self.state.forget_forms(window);
        self.state.slots[window] =
            Slot { is_dirty: true, ..Slot::of(self.cursor.func.dfg.inst_results(call)[4], Known::Anything) };
        self.calls += 1;
        if is_tail { self.leave() } else { self.next() }
    }
}
