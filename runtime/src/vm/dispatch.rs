//! The inner loop: the common case of each instruction, without checks.
//!
//! It stands on three facts.
//!
//! 1. The code is verified, so operands lie within their frame and tables, control stays within a procedure, and a
//!    register is written before it is read. A frame is entered only if the stack has room for it.
//! 2. Every pointer in a live register, a constant or the heap leads to an object of its tag, with as many words as its
//!    header says: the collector updates them all, and safe code makes no others.
//! 3. The stack, the heap and the code do not move while [`Machine::race`] runs, since it calls nothing that grows them.
//!
//! An arm either does all of its instruction or changes nothing that matters and *bails* out to [`Machine::step`].

#![allow(unsafe_code)]

use super::Exit;
use super::call::CallSite;
use super::code::{link, link_parts};
use super::specialise::{NO_ITEM, NOT_SIMPLE};
use crate::store::{FREE, FUTURE, Watchers};
use crate::value::{CONS, INT, Kind, OBJECT, RECORD, VAR};
use crate::{Aspect, Feature, Machine, ObjectSlot, Outcome, Value};
use situ_bytecode::{Instruction, ItemAccess, Label, Reg};

/// The words that the heap has to spare when the inner loop starts.
pub(super) const HEADROOM: usize = 1 << 10;
const HEAD: usize = Reg::ARGUMENTS.0 as usize;
/// The word of an entity that holds its first slot.
const SLOTS: usize = 2;

/// Why the inner loop was left.
enum Bail {
    Step,
    Builtin(Value, CallSite),
    /// An instruction must wait for a variable of which nothing is known: for any news if it tests a shape.
    Wait(Value, bool),
    Exit(Exit),
}

/// The heap, while its length is kept in a register.
struct RawHeap {
    words: *mut Value,
    top: usize,
}

impl RawHeap {
    /// A word of the object that a pointer with a known tag leads to.
    ///
    /// # Safety
    /// The pointer is good (fact 2), has that tag, and its object has more than `offset` words.
    #[inline(always)]
    unsafe fn word(&self, pointer: Value, tag: u64, offset: usize) -> *mut Value {
        // SAFETY: a pointer is eight times its index plus its tag, so this is the object's address within the heap.
        unsafe { self.words.byte_add((pointer.0 - tag) as usize).add(offset) }
    }

    /// Follows the bindings that were made in place.
    ///
    /// # Safety
    /// The value is good (fact 2).
    #[inline(always)]
    unsafe fn follow(&self, mut value: Value) -> Value {
        while value.tag() == VAR {
            // SAFETY: the tag was just tested, and what a variable is bound to is good too.
            let state = unsafe { *self.word(value, VAR, 0) };
            if state.is(Kind::Unbound) {
                break;
            }
            value = state;
        }
        value
    }

    /// Whether a value is an object of a kind.
    ///
    /// # Safety
    /// The value is good (fact 2).
    #[inline(always)]
    unsafe fn holds(&self, value: Value, kind: Kind) -> bool {
        // SAFETY: the tag is tested first, and every object has a header.
        value.tag() == OBJECT && unsafe { *self.word(value, OBJECT, 0) }.is(kind)
    }
}

#[inline(always)]
fn both_ints(left: Value, right: Value) -> bool {
    (left.0 | right.0) & 7 == INT
}

#[inline(always)]
fn both_floats(left: Value, right: Value) -> bool {
    Value(left.0 & right.0).is_word_float()
}

/// Whether a value is equal only to the same word.
#[inline(always)]
fn is_simple(value: Value) -> bool {
    value.tag() == INT || value.is_literal()
}

impl Machine {
    /// Runs the current thread until it stops or the scheduler should look in.
    #[inline]
    pub(crate) fn dispatch(&mut self) -> Exit {
        if !self.options.optimise {
            return if self.is_debugged() { self.walk_debugged() } else { self.walk() };
        }
        #[cfg(feature = "native")]
        if self.work() >= self.tiers.from {
            return self.dispatch_in_tiers();
        }
        self.dispatch_plainly()
    }

    /// The same without native code.
    #[inline]
    pub(super) fn dispatch_plainly(&mut self) -> Exit {
        loop {
            self.heap.lend_words().reserve(HEADROOM);
            self.begin_operation();
            let outcome = match self.interpret() {
                Ok(outcome) => outcome,
                Err(exit) => return exit,
            };
            if let Err(stop) = outcome {
                return Exit::Stop(stop);
            }
            if self.yielding || self.needs_scheduler() {
                return Exit::Tick;
            }
        }
    }

    /// Runs the inner loop, and then the instruction that it has bailed out at.
    #[inline(never)]
    pub(super) fn interpret(&mut self) -> Result<Outcome<()>, Exit> {
        Ok(match self.race() {
            Bail::Step => self.step(),
            Bail::Builtin(callee, site) => self.call_builtin(callee, site),
            Bail::Wait(var, tests_shape) => {
                Err(self.wait_for(var, if tests_shape { Aspect::Shape } else { Aspect::Value }))
            }
            Bail::Exit(exit) => return Err(exit),
        })
    }

    #[inline(always)]
    fn race(&mut self) -> Bail {
        use Instruction::*;
        let (code, constants, stack) =
            (self.code.instructions.as_ptr(), self.code.constants.as_ptr(), self.stack.as_mut_ptr());
        let mut heap = RawHeap { words: self.heap.lend_words().as_mut_ptr(), top: self.heap.top() };
        let (mut fuel, home) = (self.fuel, Value::from(self.space));

        // SAFETY: by the three facts above. Where an arm needs more, it tests for it or says why it holds.
        unsafe {
            let stack_end = stack.add(self.stack.len());
            let mut pc = code.add(self.cursor.pc as usize);
            let mut frame = stack.add(self.cursor.base as usize);

            let bail = 'run: loop {
                macro_rules! reg {
                    ($register:expr) => {
                        *frame.add($register.0 as usize)
                    };
                }
                macro_rules! constant {
                    ($constant:expr) => {
                        *constants.add($constant.0 as usize)
                    };
                }
                macro_rules! cache {
                    ($cache:expr) => {
                        self.code.caches.get_unchecked($cache as usize)
                    };
                }
                macro_rules! next {
                    () => {{
                        pc = pc.add(1);
                        continue 'run;
                    }};
                    ($to:expr, $value:expr) => {{
                        reg!($to) = $value;
                        next!()
                    }};
                }
                macro_rules! jump {
                    ($label:expr) => {{
                        pc = code.byte_add($label.0 as usize);
                        continue 'run;
                    }};
                }
                macro_rules! branch {
                    ($holds:expr, $otherwise:expr) => {
                        if $holds { next!() } else { jump!($otherwise) }
                    };
                }
                // Bails out, unless an operand was a bound variable: then it is replaced, and the arm tries again.
                macro_rules! bail {
                    ($($operand:expr),*) => {{
                        cold();
                        $(if heap.follow(reg!($operand)) != reg!($operand) {
                            reg!($operand) = heap.follow(reg!($operand));
                            continue 'run;
                        })*
                        break 'run Bail::Step
                    }};
                }
                // Leaves the arm unless a value, which has been followed, is determined.
                macro_rules! require_determined {
                    ($value:expr, $tests_shape:expr) => {
                        if $value.tag() == VAR
                            && !matches!(Watchers::of(*heap.word($value, VAR, 0)), Watchers::Annex(_))
                        {
                            cold();
                            break 'run Bail::Wait($value, $tests_shape);
                        }
                        if $value.tag() == VAR || heap.holds($value, Kind::Failed) {
                            bail!()
                        }
                    };
                }
                // The address of `$words` free words. They become an object by `commit!`.
                macro_rules! reserve {
                    ($words:expr) => {{
                        if heap.top + $words > self.heap.lend_words().capacity() {
                            bail!()
                        }
                        heap.words.add(heap.top)
                    }};
                }
                macro_rules! commit {
                    ($tag:expr, $words:expr) => {{
                        heap.top += $words;
                        Value::pointer($tag, heap.top - $words)
                    }};
                }
                macro_rules! store {
                    ($index:expr, $value:expr) => {{
                        let (index, value): (usize, Value) = ($index, $value);
                        self.heap.note_write(index, heap.words.add(index).replace(value), value);
                    }};
                }
                // Delivers a value, or runs `$otherwise`, which must leave the arm.
                macro_rules! deliver {
                    ($destination:expr, $value:expr, $otherwise:expr) => {{
                        let (destination, value): (Value, Value) = ($destination, $value);
                        if destination == Value::RETURN {
                            *frame = value;
                        } else if destination.is(Kind::Hole) {
                            // A hole is made only for a field that its record has.
                            store!(destination.hole_index(), value);
                        } else {
                            if destination.tag() != VAR || value.tag() == VAR {
                                $otherwise
                            }
                            let state = *heap.word(destination, VAR, 0);
                            if *heap.word(destination, VAR, 1) != home {
                                $otherwise
                            }
                            if state != FREE {
                                if !state.is(Kind::Unbound) || state.0 & FUTURE != 0 {
                                    $otherwise
                                }
                                match Watchers::of(state) {
                                    Watchers::Nobody => {}
                                    Watchers::One(ticket) => self.wake_from_loop(ticket),
                                    Watchers::Annex(_) => $otherwise,
                                }
                            }
                            store!(destination.index(), value);
                        }
                    }};
                }
                macro_rules! arithmetic {
                    ($to:expr, $left:expr, $right:expr, |$a:ident, $b:ident| $ints:expr, $floats:expr) => {{
                        let (left, right) = (reg!($left), reg!($right));
                        if both_ints(left, right) {
                            let ($a, $b) = (left.0 as i64, right.0 as i64);
                            if let Some::<i64>(result) = $ints {
                                next!($to, Value(result as u64))
                            }
                        } else if both_floats(left, right) {
                            let ($a, $b) = (left.word_float(), right.word_float());
                            if let Some(result) = Option::<f64>::and_then($floats, Value::try_float) {
                                next!($to, result)
                            }
                        }
                        bail!($left, $right)
                    }};
                }
                macro_rules! offset {
                    ($to:expr, $left:expr, $operation:ident, $right:expr) => {{
                        if reg!($left).tag() != INT {
                            require_determined!(heap.follow(reg!($left)), false);
                            bail!($left)
                        }
                        match (reg!($left).0 as i64).$operation(i64::from($right) << 3) {
                            Some(result) => next!($to, Value(result as u64)),
                            None => bail!(),
                        }
                    }};
                }
                macro_rules! compare {
                    ($left:expr, $operator:tt, $right:expr, $otherwise:expr) => {{
                        let (left, right) = (reg!($left), reg!($right));
                        if both_ints(left, right) { branch!((left.0 as i64) $operator (right.0 as i64), $otherwise) }
                        if both_floats(left, right) { branch!(left.word_float() $operator right.word_float(), $otherwise) }
                        bail!($left, $right)
                    }};
                }
                // The word that holds an attribute, if the cache knows it.
                macro_rules! attribute {
                    ($object:expr, $cache:expr) => {{
                        if !heap.holds(reg!($object), Kind::Object) {
                            bail!($object)
                        }
                        let (state, cache) = (
                            *heap.word(reg!($object), OBJECT, SLOTS + ObjectSlot::Attributes as usize),
                            cache!($cache),
                        );
                        if state.tag() != RECORD || *heap.word(state, RECORD, 0) != cache.header {
                            bail!()
                        }
                        state.index() + 1 + cache.index
                    }};
                }
                macro_rules! spend {
                    () => {{
                        if fuel == 0 {
                            cold();
                            break 'run Bail::Exit(Exit::Tick);
                        }
                        fuel -= 1;
                    }};
                }
                // Bails out of a call that has been paid for. One that is tried again pays again.
                macro_rules! bail_call {
                    ($callee:expr) => {{
                        fuel += u32::from(heap.follow(reg!($callee)) != reg!($callee));
                        bail!($callee)
                    }};
                }
                macro_rules! recurse {
                    () => {{
                        let Recurse { base, count, registers, entry, back } = *pc else {
                            std::hint::unreachable_unchecked()
                        };
                        spend!();
                        let window = frame.add(base.0 as usize);
                        if window.wrapping_add(registers as usize) > stack_end {
                            bail!()
                        }
                        window.cast::<[Value; HEAD]>().write([
                            Value::default(),
                            link(back, base.0),
                            reg!(Reg::CLOSURE),
                        ]);
                        *window.add(HEAD + count as usize - 1) = Value::RETURN;
                        frame = window;
                        jump!(entry)
                    }};
                }
                // Safe code finds an item of an array or a dictionary, in a heap that has its true length.
                macro_rules! item {
                    ($access:expr, $container:expr, $key:expr) => {{
                        self.heap.lend_words().set_len(heap.top);
                        self.simple_item($access, $container, $key)
                    }};
                }
                macro_rules! leave {
                    () => {{
                        let (back, distance) = link_parts(reg!(Reg::LINK));
                        frame = frame.sub(distance as usize);
                        jump!(back)
                    }};
                }
                // The arity, frame size and first instruction of a closure, and whether it is a function.
                macro_rules! signature {
                    ($closure:expr) => {{
                        let entry = code.add((*heap.word($closure, OBJECT, 0)).extra());
                        let Header { arity, registers, function } = *entry else { std::hint::unreachable_unchecked() };
                        (arity, registers as usize, entry.add(1), function)
                    }};
                }
                // For a call of an object or a class: the method that the cache knows, its object and its message.
                macro_rules! method {
                    ($callee:expr, $arguments:expr, $count:expr, $cache:expr) => {{
                        let (callee, arguments) = (reg!($callee), $arguments);
                        let (object, message) = match $count {
                            1 if heap.holds(callee, Kind::Object) => (callee, *arguments),
                            2 if heap.holds(callee, Kind::Class) => (*arguments, *arguments.add(1)),
                            _ => bail_call!($callee),
                        };
                        let key = if message.tag() == RECORD { *heap.word(message, RECORD, 0) } else { message };
                        let (methods, cache) =
                            (*heap.word(callee, OBJECT, SLOTS + ObjectSlot::Methods as usize), cache!($cache));
                        if methods.tag() != RECORD || *heap.word(methods, RECORD, 0) != cache.header || key != cache.key
                        {
                            bail!()
                        }
                        let method = *heap.word(methods, RECORD, 1 + cache.index);
                        if !heap.holds(method, Kind::Closure) {
                            bail!()
                        }
                        (method, object, message)
                    }};
                }

                match *pc {
                    Header { .. } | End => break Bail::Exit(Exit::End),
                    Move { to, from } => next!(to, reg!(from)),
                    Move2 { to, first, second } => {
                        let (first, second) = (reg!(first), reg!(second));
                        *frame.add(to.0 as usize + 1) = second;
                        next!(to, first)
                    }
                    MoveLoop { to, from, target } => {
                        spend!();
                        reg!(to) = reg!(from);
                        jump!(target)
                    }
                    Move2Loop { to, first, second, target } => {
                        spend!();
                        frame.add(to.0 as usize).cast::<[Value; 2]>().write([reg!(first), reg!(second)]);
                        jump!(target)
                    }
                    Int { to, value } => next!(to, Value::small(value.into())),
                    Const { to, constant } => next!(to, constant!(constant)),
                    // Nothing but a call writes the closure register, and a closure has what its code captures.
                    Capture { to, index } => {
                        next!(to, heap.follow(*heap.word(reg!(Reg::CLOSURE), OBJECT, SLOTS + index as usize)))
                    }
                    Fresh { to } => {
                        reserve!(2).cast::<[Value; 2]>().write([FREE, home]);
                        next!(to, commit!(VAR, 2))
                    }
                    Closure { to, procedure, first, count } => {
                        let count = count as usize;
                        let words = reserve!(SLOTS + count);
                        words
                            .cast::<[Value; 2]>()
                            .write([Value::header(Kind::Closure, 1 + count, procedure as usize), home]);
                        copy_forwards(frame.add(first.0 as usize), words.add(SLOTS), count);
                        next!(to, commit!(OBJECT, SLOTS + count))
                    }
                    Cons { to, head, tail } => {
                        reserve!(2).cast::<[Value; 2]>().write([reg!(head), reg!(tail)]);
                        next!(to, commit!(CONS, 2))
                    }
                    Record { to, shape, first, width } => {
                        let words = reserve!(1 + width as usize);
                        words.write(constant!(shape));
                        copy_forwards(frame.add(first.0 as usize), words.add(1), width as usize);
                        next!(to, commit!(RECORD, 1 + width as usize))
                    }

                    Deliver { destination, value } => {
                        deliver!(reg!(destination), reg!(value), bail!(destination, value));
                        next!()
                    }
                    DeliverCons { to, destination, head } => {
                        let (words, cell) = (reserve!(4), Value::pointer(CONS, heap.top));
                        if reg!(destination).is_private() {
                            words.cast::<[Value; 2]>().write([reg!(head), Value::ABSENT]);
                            deliver!(reg!(destination), cell, bail!());
                            next!(to, Value::hole(commit!(CONS, 2), 1))
                        }
                        let tail = Value::pointer(VAR, heap.top + 2);
                        words.cast::<[Value; 4]>().write([reg!(head), tail, FREE, home]);
                        let target = reg!(destination);
                        if target.tag() == VAR && *heap.word(target, VAR, 0).cast::<[Value; 2]>() == [FREE, home] {
                            store!(target.index(), cell);
                        } else {
                            deliver!(target, cell, bail!(destination));
                        }
                        heap.top += 4;
                        next!(to, tail)
                    }
                    Hole { to, destination, record, field } => {
                        let record = reg!(record);
                        let width = match record.tag() {
                            CONS => 2,
                            RECORD => (*heap.word(record, RECORD, 0)).size(),
                            _ => 0,
                        };
                        if field as usize >= width.min(1 << 23) {
                            bail!()
                        }
                        if reg!(destination).is_private() {
                            *heap.words.add(Value::hole(record, field).hole_index()) = Value::ABSENT;
                            next!(to, Value::hole(record, field))
                        }
                        reserve!(2).cast::<[Value; 2]>().write([FREE, home]);
                        let var = commit!(VAR, 2);
                        store!(Value::hole(record, field).hole_index(), var);
                        next!(to, var)
                    }
                    Expose { to, destination } => {
                        if !reg!(destination).is_private() {
                            next!(to, reg!(destination))
                        }
                        reserve!(2).cast::<[Value; 2]>().write([FREE, home]);
                        let var = commit!(VAR, 2);
                        deliver!(reg!(destination), var, bail!());
                        next!(to, var)
                    }

                    // An integer's word is eight times the integer, so overflow of the word is overflow of the integer.
                    Add { to, left, right } => arithmetic!(to, left, right, |a, b| a.checked_add(b), Some(a + b)),
                    Subtract { to, left, right } => arithmetic!(to, left, right, |a, b| a.checked_sub(b), Some(a - b)),
                    Multiply { to, left, right } => {
                        arithmetic!(to, left, right, |a, b| a.checked_mul(b >> 3), Some(a * b))
                    }
                    Divide { to, left, right } => arithmetic!(to, left, right, |_a, _b| None, Some(_a / _b)),
                    Div { to, left, right } => {
                        arithmetic!(to, left, right, |_a, _b| _a.checked_div(_b).and_then(|q| q.checked_mul(8)), None)
                    }
                    Mod { to, left, right } => arithmetic!(to, left, right, |_a, _b| _a.checked_rem(_b), None),
                    AddInt { to, left, right } => offset!(to, left, checked_add, right),
                    SubtractInt { to, left, right } => offset!(to, left, checked_sub, right),

                    // A cache holds an index that the records with its header have.
                    Select { to, from, feature, cache } => match reg!(from) {
                        record if record.tag() == RECORD && *heap.word(record, RECORD, 0) == cache!(cache).header => {
                            next!(to, *heap.word(record, RECORD, 1 + cache!(cache).index))
                        }
                        cell if cell.tag() == CONS && constant!(feature) == Value::small(1) => {
                            next!(to, *heap.word(cell, CONS, 0))
                        }
                        cell if cell.tag() == CONS && constant!(feature) == Value::small(2) => {
                            next!(to, *heap.word(cell, CONS, 1))
                        }
                        _ => bail!(from),
                    },
                    Dot { to, left, right } => {
                        if reg!(left).tag() == RECORD
                            && let Some(feature) = Feature::of(reg!(right))
                            && let Some(index) = self.symbols.shape(*heap.word(reg!(left), RECORD, 0)).index_of(feature)
                        {
                            next!(to, *heap.word(reg!(left), RECORD, 1 + index))
                        }
                        let index = item!(None, reg!(left), reg!(right));
                        if !matches!(index, NO_ITEM | NOT_SIMPLE) {
                            next!(to, *heap.words.add(index))
                        }
                        bail!(left, right)
                    }
                    Access { to, cell } => {
                        if !heap.holds(reg!(cell), Kind::Cell) {
                            bail!(cell)
                        }
                        next!(to, *heap.word(reg!(cell), OBJECT, SLOTS))
                    }
                    Assign { cell, value } => {
                        if !heap.holds(reg!(cell), Kind::Cell) || *heap.word(reg!(cell), OBJECT, 1) != home {
                            bail!(cell)
                        }
                        store!(reg!(cell).index() + SLOTS, reg!(value));
                        next!()
                    }
                    GetAttribute { to, object, cache, .. } => next!(to, *heap.words.add(attribute!(object, cache))),
                    SetAttribute { object, value, cache, .. } => {
                        let index = attribute!(object, cache);
                        if *heap.word(reg!(object), OBJECT, 1) != home {
                            bail!()
                        }
                        store!(index, reg!(value));
                        next!()
                    }

                    IfTrue { value, otherwise } => match reg!(value) {
                        Value::TRUE => next!(),
                        Value::FALSE => jump!(otherwise),
                        _ => bail!(value),
                    },
                    IfLess { left, right, otherwise } => compare!(left, <, right, otherwise),
                    IfLessOrEqual { left, right, otherwise } => compare!(left, <=, right, otherwise),
                    IfLessInt { left, right, otherwise } => match reg!(left).as_small() {
                        Some(left) => branch!(left < right.into(), otherwise),
                        None => bail!(left),
                    },
                    IfGreaterInt { left, right, otherwise } => match reg!(left).as_small() {
                        Some(left) => branch!(left > right.into(), otherwise),
                        None => bail!(left),
                    },
                    IfEqual { left, right, holds, otherwise } => {
                        if !is_simple(reg!(left)) || !is_simple(reg!(right)) {
                            bail!(left, right)
                        }
                        branch!((reg!(left) == reg!(right)) == holds, otherwise)
                    }
                    IfEqualConst { left, right, holds, otherwise } => {
                        let value = heap.follow(reg!(left));
                        if value == constant!(right) {
                            branch!(holds, otherwise)
                        }
                        require_determined!(value, true);
                        branch!(!holds, otherwise)
                    }
                    IfEqualInt { left, right, holds, otherwise } => match reg!(left).as_small() {
                        Some(left) => branch!((left == i64::from(right)) == holds, otherwise),
                        None => {
                            require_determined!(heap.follow(reg!(left)), true);
                            bail!(left)
                        }
                    },
                    IfCons { value, first, otherwise } => {
                        let value = heap.follow(reg!(value));
                        if value.tag() == CONS {
                            frame.add(first.0 as usize).cast::<[Value; 2]>().write(*heap.word(value, CONS, 0).cast());
                            next!()
                        }
                        require_determined!(value, true);
                        jump!(otherwise)
                    }
                    IfRecord { value, shape, first, otherwise } => {
                        let (value, header) = (heap.follow(reg!(value)), constant!(shape));
                        if value.tag() == RECORD && *heap.word(value, RECORD, 0) == header {
                            copy_forwards(heap.word(value, RECORD, 1), frame.add(first.0 as usize), header.size());
                            next!()
                        }
                        require_determined!(value, true);
                        jump!(otherwise)
                    }
                    Switch { value, table } => {
                        let value = heap.follow(reg!(value));
                        let key = if value.tag() == RECORD { *heap.word(value, RECORD, 0) } else { value };
                        match self.code.tables[table as usize].get(&key) {
                            Some(target) => jump!(target),
                            None => next!(),
                        }
                    }
                    Jump { target } => jump!(target),
                    Loop { target } => {
                        spend!();
                        jump!(target)
                    }

                    Call { callee, base, count, returns, cache } => {
                        spend!();
                        let (window, value) = (frame.add(base.0 as usize), reg!(callee));
                        // With no arguments, this is the window's closure register, which holds no destination.
                        let last = window.add(HEAD + count as usize - 1);
                        let (closure, entry) = if heap.holds(value, Kind::Closure) {
                            let (arity, registers, entry, function) = signature!(value);
                            if arity != count || window.wrapping_add(registers) > stack_end {
                                bail!()
                            }
                            *window = Value::default();
                            if returns && function {
                                *last = Value::RETURN
                            } else if returns {
                                reserve!(2).cast::<[Value; 2]>().write([FREE, home]);
                                *window = commit!(VAR, 2);
                                *last = *window;
                            } else if !function && count > 0 && (*last).is_private() {
                                bail!()
                            }
                            (value, entry)
                        } else if value.is(Kind::Builtin) {
                            *window = Value::default();
                            if returns {
                                *last = Value::RETURN
                            }
                            break Bail::Builtin(value, CallSite { base, count, returns, is_tail: false, cache });
                        } else {
                            if returns {
                                bail_call!(callee)
                            }
                            let (method, object, message) = method!(callee, window.add(HEAD), count, cache);
                            let (arity, registers, entry, _) = signature!(method);
                            if arity != 2 || window.wrapping_add(registers) > stack_end {
                                bail!()
                            }
                            *window = Value::default();
                            window.add(HEAD).cast::<[Value; 2]>().write([object, message]);
                            (method, entry)
                        };
                        let link = link(Label(pc.add(1).byte_offset_from_unsigned(code) as u32), base.0);
                        window.add(1).cast::<[Value; 2]>().write([link, closure]);
                        (frame, pc) = (window, entry);
                    }
                    Recurse { .. } => recurse!(),
                    SubtractRecurse { to, left, right } => {
                        let value = reg!(left);
                        if value.tag() == INT
                            && let Some(difference) = (value.0 as i64).checked_sub(i64::from(right) << 3)
                        {
                            (reg!(to), pc) = (Value(difference as u64), pc.add(1));
                            recurse!()
                        }
                        bail!(left)
                    }
                    Item { base, access, .. } => {
                        let arguments = frame.add(base.0 as usize + HEAD);
                        let index = item!(Some(access), *arguments, *arguments.add(1));
                        let Item { to, constant, base, access } = *pc else { std::hint::unreachable_unchecked() };
                        let third = frame.add(base.0 as usize + HEAD + 2);
                        reg!(base) = match index {
                            _ if fuel == 0 => next!(to, constant!(constant)),
                            NO_ITEM if access == ItemAccess::DictionaryCondGet => *third,
                            NO_ITEM | NOT_SIMPLE => next!(to, constant!(constant)),
                            _ if !access.writes() => *heap.words.add(index),
                            _ if (*third).is_private() => next!(to, constant!(constant)),
                            _ => {
                                store!(index, *third);
                                Value::default()
                            }
                        };
                        (pc, fuel) = (pc.add(2), fuel - 1);
                    }
                    TailCall { callee, base, count, cache } => {
                        spend!();
                        let (arguments, value) = (frame.add(base.0 as usize + HEAD), reg!(callee));
                        if heap.holds(value, Kind::Closure) {
                            let (arity, registers, entry, function) = signature!(value);
                            if arity != count || frame.wrapping_add(registers) > stack_end {
                                bail!()
                            }
                            if !function && count > 0 && (*arguments.add(count as usize - 1)).is_private() {
                                bail!()
                            }
                            copy_forwards(arguments, frame.add(HEAD), count as usize);
                            (reg!(Reg::CLOSURE), pc) = (value, entry);
                        } else if value.is(Kind::Builtin) {
                            break Bail::Builtin(value, CallSite { base, count, returns: false, is_tail: true, cache });
                        } else {
                            let (method, object, message) = method!(callee, arguments, count, cache);
                            let (arity, registers, entry, _) = signature!(method);
                            if arity != 2 || frame.wrapping_add(registers) > stack_end {
                                bail!()
                            }
                            frame.add(HEAD - 1).cast::<[Value; 3]>().write([method, object, message]);
                            pc = entry;
                        }
                    }
                    Return => leave!(),
                    ReturnWith { destination, value } => {
                        deliver!(reg!(destination), reg!(value), bail!(destination, value));
                        leave!()
                    }
                    AddReturn { to, left, right, destination } => {
                        if reg!(destination) == Value::RETURN
                            && both_ints(reg!(left), reg!(right))
                            && let Some(sum) = (reg!(left).0 as i64).checked_add(reg!(right).0 as i64)
                        {
                            *frame = Value(sum as u64);
                            leave!()
                        }
                        arithmetic!(to, left, right, |a, b| a.checked_add(b), Some(a + b))
                    }
                    Raise { .. } | Fail => bail!(),
                }
            };

            self.cursor.pc = pc.offset_from_unsigned(code) as u32;
            self.cursor.base = frame.offset_from_unsigned(stack) as u32;
            // Every word up to `top` was written before it was committed, within the capacity.
            self.heap.lend_words().set_len(heap.top);
            self.fuel = fuel;
            bail
        }
    }

    /// Waking touches threads and spaces, and none of what the inner loop holds pointers into.
    #[inline(never)]
    fn wake_from_loop(&mut self, ticket: crate::scheduler::Ticket) {
        self.wake_only(ticket);
    }
}

/// Copies a few words, the lowest first. A loop this short beats a call of `memmove`.
///
/// # Safety
/// Both ranges are within their allocations, and if they overlap, `to` is not above `from`.
#[inline(always)]
unsafe fn copy_forwards(from: *const Value, to: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: as the caller promises. The read is volatile only so that the loop is not vectorised.
        unsafe { to.add(index).write(from.add(index).read_volatile()) }
    }
}

#[cold]
#[inline(always)]
fn cold() {}
