//! What the helpers do for native code, in safe code. The observer asks the same, to learn whether they would answer.

use crate::value::{Kind, RECORD};
use crate::vm::call::CallSite;
use crate::{Feature, Machine, ObjectSlot, Outcome, Value};
use situ_bytecode::Instruction;
use situ_native::SLACK;

impl Machine {
    /// Does what [`step`](Machine::step) does, by the shortest way for a builtin and for a unification.
    #[inline(always)]
    pub(super) fn step_directly(&mut self) -> Outcome<()> {
        let base = self.cursor.base as usize;
        let (callee, site) = match self.code.instructions[self.cursor.pc as usize] {
            Instruction::Call { callee, base, count, returns, cache } => {
                (callee, CallSite { base, count, returns, is_tail: false, cache })
            }
            Instruction::TailCall { callee, base, count, cache } => {
                (callee, CallSite { base, count, returns: false, is_tail: true, cache })
            }
            Instruction::Deliver { destination, value } => {
                return self.deliver_register(destination, value).map(|()| self.cursor.pc += 1);
            }
            Instruction::ReturnWith { destination, value } => {
                return self.deliver_register(destination, value).map(|()| self.leave());
            }
            _ => return self.step(),
        };
        let callee = self.stack[base + callee.0 as usize];
        if !callee.is(Kind::Builtin) {
            return self.step();
        }
        self.open_window(site);
        self.call_builtin(callee, site)
    }

    /// The heap index of what `.` gives, or that there is no such feature, if nothing is to be waited for or raised.
    #[inline]
    pub(super) fn place_of(&self, container: Value, key: Value) -> Option<Option<usize>> {
        let key = Feature::of(key)?;
        let record = match self.object_kind(container) {
            Some(Kind::Dictionary) => return Some(self.heap.dictionary_item(container, key)),
            Some(Kind::Array) => {
                return self.array_slot(container, key.0).map(|slot| Some(container.index() + 2 + slot));
            }
            Some(Kind::Chunk) => self.slot(container, 0),
            Some(Kind::Object | Kind::Class) => self.slot(container, ObjectSlot::Features as usize),
            _ => container,
        };
        let first = record.is_record().then(|| record.index() + usize::from(record.tag() == RECORD))?;
        let index = self.field_index(record, key).map(|index| first + index);
        // To native code, index 0 would say that there is nothing.
        let is_plain = index.is_none_or(|index| index > 0 && self.heap[index] != Value::ABSENT);
        is_plain.then_some(index)
    }

    /// Whether a value is a record that gives no list cell with one more field, and fits the slack of the heap then.
    #[inline]
    pub(super) fn is_quick_to_adjoin(&self, record: Value) -> bool {
        let is_small = record.tag() == RECORD && 8 * self.heap.extent(record) < SLACK;
        record.is_literal() || (is_small && (self.heap.extent(record) > 2 || self.label(record) != Value::BAR))
    }

    /// Which of an object's or a class's methods a message names, and its closure.
    pub(super) fn method_for(&self, owner: Value, message: Value) -> Option<(usize, Value)> {
        let methods = Some(self.slot(owner, ObjectSlot::Methods as usize)).filter(|methods| methods.tag() == RECORD)?;
        let label = Some(self.label(message)).filter(|_| message.tag() == RECORD || message.is_literal())?;
        let index = self.field_index(methods, Feature(label))?;
        let method = self.fields(methods)[index];
        (self.heap.holds(method, Kind::Closure) && self.code.signature(self.heap[method.index()]).0 == 2)
            .then_some((index, method))
    }
}
