//! A machine's code and what has been observed in it, as the compiler asks for them.

use super::Tiers;
use crate::symbols::Symbols;
use crate::value::{self, Kind, OBJECT, RECORD};
use crate::vm::code::{Code, address_of, label_at, link};
use crate::vm::specialise::ACCESSES;
use crate::{Builtin, Feature, ObjectSlot, Value, heap::Heap, store};
use situ_bytecode::{ConstId, Instruction};
use situ_native::{Intrinsic, Outline, Profile, Site, word};
use std::rc::Rc;

#[rustfmt::skip]
const INTRINSICS: [(&str, Intrinsic); 28] = [
    ("Number.+", Intrinsic::Add), ("Number.-", Intrinsic::Subtract), ("Number.*", Intrinsic::Multiply),
    ("Value.<", Intrinsic::Less), ("Value.=<", Intrinsic::LessOrEqual),
    ("Value.>", Intrinsic::Greater), ("Value.>=", Intrinsic::GreaterOrEqual),
    ("Value.max", Intrinsic::Max), ("Value.min", Intrinsic::Min),
    ("Number.~", Intrinsic::Negate), ("Number.abs", Intrinsic::Abs),
    ("Float.sqrt", Intrinsic::Sqrt), ("Int.toFloat", Intrinsic::ToFloat),
    ("Value.==", Intrinsic::Equal), ("Value.\\=", Intrinsic::NotEqual), ("Bool.not", Intrinsic::Not),
    ("Value.wait", Intrinsic::Wait),
    ("Cell.new", Intrinsic::NewCell), ("Cell.access", Intrinsic::Access), ("Cell.assign", Intrinsic::Assign),
    ("Native.exchangeCell", Intrinsic::Swap), ("Port.send", Intrinsic::Send), ("Record.adjoinAt", Intrinsic::AdjoinAt),
    ("Int.isOdd", Intrinsic::IsOdd), ("Int.isEven", Intrinsic::IsEven), ("Dictionary.member", Intrinsic::Member),
    ("Value.hasFeature", Intrinsic::HasFeature), ("Value.condSelect", Intrinsic::CondSelect),
];

/// What native code knows of a builtin.
pub(super) fn intrinsic(Builtin { name, signature, .. }: Builtin) -> Option<Intrinsic> {
    let items = ACCESSES.into_iter().map(|(name, access)| (name, Intrinsic::Item(access)));
    let mut all = INTRINSICS.into_iter().chain(items);
    all.find(|&(known, intrinsic)| intrinsic.signature() == signature && known == name).map(|(_, intrinsic)| intrinsic)
}

pub(super) struct Observed<'a> {
    pub code: &'a mut Code,
    pub tiers: &'a Tiers,
    pub heap: &'a Heap,
    pub symbols: &'a Symbols,
    pub builtins: &'a [Builtin],
}

impl Profile for Observed<'_> {
    fn instruction(&self, pc: u32) -> Instruction {
        self.code.plain(pc)
    }

    fn site(&self, pc: u32) -> &Site {
        &self.tiers.sites[pc as usize]
    }

    fn outline(&self, header: u32) -> Outline {
        let index = self.tiers.notes[header as usize].procedure as usize;
        let (procedure, reached) = (self.code.procedures[index].procedure(), self.tiers.procedures[index].reached);
        let end = header + 1 + procedure.code.len() as u32;
        Outline { arity: procedure.arity, registers: procedure.registers, function: procedure.function, end, reached }
    }

    fn live(&mut self, pc: u32) -> Rc<[u32]> {
        self.code.live(pc)
    }

    fn constant(&self, constant: ConstId) -> (u64, Option<u64>) {
        let value = self.code.constants[constant.0 as usize];
        (value.0, matches!(value.tag(), RECORD | OBJECT).then(|| self.heap[value.index()].0))
    }

    fn table(&self, table: u32) -> Vec<(u64, u32)> {
        self.code.tables[table as usize].iter().map(|(key, &target)| (key.0, address_of(target))).collect()
    }

    fn field(&self, header: u64, feature: u64) -> Option<u32> {
        self.symbols.shape(Value(header)).index_of(Feature(Value(feature))).map(|index| index as u32)
    }

    fn intrinsic(&self, builtin: u64) -> Option<Intrinsic> {
        intrinsic(self.builtins[Value(builtin).payload() as usize])
    }
}

/// Native code has the same idea of words as the kernel.
const _: () = {
    const fn is(byte: u64, kind: Kind) -> bool {
        byte == kind.byte() as u64
    }
    assert!(word::VAR == value::VAR && word::CONS == value::CONS && word::RECORD == RECORD && word::OBJECT == OBJECT);
    assert!(is(word::ATOM, Kind::Atom) && is(word::NAME, Kind::Name) && is(word::BUILTIN, Kind::Builtin));
    assert!(is(word::HOLE, Kind::Hole) && is(word::RECORD_HEADER, Kind::Record) && is(word::CLOSURE, Kind::Closure));
    assert!(is(word::CELL, Kind::Cell) && is(word::ARRAY, Kind::Array) && is(word::DICTIONARY, Kind::Dictionary));
    assert!(is(word::INSTANCE, Kind::Object) && is(word::CLASS, Kind::Class) && is(word::FAILED, Kind::Failed));
    assert!(is(word::PORT, Kind::Port));
    assert!(word::RETURN == Value::RETURN.0 && word::ABSENT == Value::ABSENT.0 && word::FREE == store::FREE.0);
    assert!(word::FALSE == Value::FALSE.0 && word::TRUE == Value::TRUE.0 && word::FLOAT_BIAS == value::FLOAT_BIAS);
    assert!(word::FUTURE == store::FUTURE && word::WATCHED == store::ONE && word::ANNEX == store::ANNEX);
    assert!(word::METHODS == word::SLOTS + ObjectSlot::Methods as usize);
    assert!(word::ATTRIBUTES == word::SLOTS + ObjectSlot::Attributes as usize);
    assert!(word::header(word::CLOSURE, 3, 5) == Value::header(Kind::Closure, 3, 5).0);
    assert!(7 << 32 | word::hole(1, true) == Value::hole(Value::pointer(value::CONS, 7), 1).0);
    assert!(word::link(7, 5) == link(label_at(7), 5).0);
};
