//! Short ways to say things in Cranelift's language.

use super::Emitter;
use crate::Context;
use crate::abi::Helper;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, MemFlags, Signature, Value};
use cranelift_codegen::isa::CallConv;
use std::mem::offset_of;

/// Where the running four are in the context.
pub(super) const RUNNING: [usize; 4] =
    [offset_of!(Context, frame), offset_of!(Context, heap), offset_of!(Context, top), offset_of!(Context, fuel)];

/// A condition, which may be decided already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    Is(bool),
    When(Value),
}

pub(crate) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count: usize| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

pub(crate) fn procedure_signature() -> Signature {
    signature(CallConv::Tail, 5, 5)
}

/// Emits an [`Enter`](crate::Enter).
pub(crate) fn trampoline(function: &mut Function, context: u64) {
    let mut cursor = FuncCursor::new(function);
    let [start, returned, left] = [(); 3].map(|()| cursor.func.dfg.make_block());
    cursor.insert_block(start);
    let [code, entry] = [(); 2].map(|()| cursor.func.dfg.append_block_param(start, I64));
    let (context, callee) =
        (cursor.ins().iconst(I64, context as i64), cursor.func.import_signature(procedure_signature()));
    let running = RUNNING.map(|field| cursor.ins().load(I64, MemFlags::trusted(), context, field as i32));
    let call = cursor.ins().call_indirect(callee, code, &[&running[..], &[entry]].concat());
    let running = cursor.func.dfg.inst_results(call).to_vec();
    cursor.ins().brif(running[0], returned, &[], left, &[]);
    cursor.insert_block(returned);
    for (&value, field) in running.iter().zip(RUNNING) {
        cursor.ins().store(MemFlags::trusted(), value, context, field as i32);
    }
    cursor.ins().store(MemFlags::trusted(), running[4], running[0], 0);
    cursor.ins().jump(left, &[]);
    cursor.insert_block(left);
    cursor.ins().return_(&running[..1]);
}

impl Emitter<'_> {
    pub(super) fn block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    /// A block that is as cold as the current one.
    pub(super) fn sibling(&mut self) -> Block {
        if self.cursor.func.layout.is_cold(self.here()) { self.cold_block() } else { self.block() }
    }

    pub(super) fn parameter(&mut self, block: Block) -> Value {
        self.cursor.func.dfg.append_block_param(block, I64)
    }

    pub(super) fn here(&self) -> Block {
        self.cursor.current_block().expect("the cursor is always in a block")
    }

    /// Emits something at the end of another block, and comes back.
    pub(super) fn elsewhere<T>(&mut self, block: Block, emit: impl FnOnce(&mut Self) -> T) -> T {
        let here = self.here();
        self.cursor.goto_bottom(block);
        let result = emit(self);
        self.cursor.goto_bottom(here);
        result
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.cursor.ins().jump(block, arguments);
    }

    /// Goes on in a new block if a condition holds, and otherwise in the one that is given.
    pub(super) fn unless(&mut self, condition: Value, otherwise: Block) {
        let next = self.sibling();
        self.cursor.ins().brif(condition, next, &[], otherwise, &[]);
        self.cursor.goto_bottom(next);
    }

    pub(super) fn int(&mut self, word: u64) -> Value {
        self.cursor.ins().iconst(I64, word as i64)
    }

    pub(super) fn plus(&mut self, value: Value, addend: i64) -> Value {
        if addend == 0 { value } else { self.cursor.ins().iadd_imm(value, addend) }
    }

    pub(super) fn load(&mut self, address: Value, offset: i64) -> Value {
        self.cursor.ins().load(I64, MemFlags::trusted(), address, offset as i32)
    }

    pub(super) fn store(&mut self, address: Value, offset: i64, value: Value) {
        self.cursor.ins().store(MemFlags::trusted(), value, address, offset as i32);
    }

    /// The address of a place in the heap, from its offset or from a pointer. The latter is too high by its tag.
    pub(super) fn in_heap(&mut self, offset: Value) -> Value {
        self.cursor.ins().iadd(self.state.running.heap, offset)
    }

    /// A word of the object that a pointer with a tag leads to.
    pub(super) fn peek(&mut self, pointer: Value, tag: u64, index: usize) -> Value {
        let address = self.in_heap(pointer);
        self.load(address, 8 * index as i64 - tag as i64)
    }

    /// A field of the context.
    pub(super) fn context(&mut self, field: usize) -> Value {
        let context = self.int(self.setting.context);
        self.load(context, field as i64)
    }

    pub(super) fn set_context(&mut self, field: usize, value: Value) {
        let context = self.int(self.setting.context);
        self.store(context, field as i64, value);
    }

    pub(super) fn compare(&mut self, order: IntCC, left: Value, right: Value) -> Test {
        Test::When(self.cursor.ins().icmp(order, left, right))
    }

    pub(super) fn equals(&mut self, value: Value, word: u64) -> Test {
        Test::When(self.cursor.ins().icmp_imm(IntCC::Equal, value, word as i64))
    }

    pub(super) fn differs(&mut self, value: Value, word: u64) -> Test {
        Test::When(self.cursor.ins().icmp_imm(IntCC::NotEqual, value, word as i64))
    }

    /// Whether the bits of a value under a mask are those of a word.
    pub(super) fn matches(&mut self, value: Value, mask: u64, word: u64) -> Test {
        let narrow = match mask {
            0xff => cranelift_codegen::ir::types::I8,
            0xffff_ffff => cranelift_codegen::ir::types::I32,
            _ => {
                let masked = self.cursor.ins().band_imm(value, mask as i64);
                return self.equals(masked, word);
            }
        };
        let low = self.cursor.ins().ireduce(narrow, value);
        self.equals(low, word)
    }

    pub(super) fn not(&mut self, test: Test) -> Test {
        match test {
            Test::Is(truth) => Test::Is(!truth),
            Test::When(condition) => self.equals(condition, 0),
        }
    }

    pub(super) fn help(&mut self, helper: Helper, first: Value, second: Value) -> Value {
        let signature = self.cursor.func.import_signature(signature(self.setting.convention, 4, 1));
        let (helper, context) = (self.int(helper as usize as u64), self.int(self.setting.context));
        let call =
            self.cursor.ins().call_indirect(signature, helper, &[context, self.state.running.top, first, second]);
        self.cursor.func.dfg.first_result(call)
    }
}
