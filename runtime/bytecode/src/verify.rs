//! The verifier.
//!
//! In a verified unit every operand is in range and of the right sort, control never leaves a procedure's code, only
//! `Loop` jumps backwards, no register is read before it is written or after a call has overwritten it, and the three
//! registers that head a frame are never written. That is all that the machine takes on trust.

use crate::{
    ConstId, Constant, Instruction, Label, Literal, Liveness, MAX_SMALL_INT, MIN_SMALL_INT, Procedure, Reg, Unit,
};
use std::fmt;

/// The size of the largest frame, and of the widest record in code.
const MAX_REGISTERS: u32 = 1 << 23;
/// The most effort that a unit gets, which is also a bound on the memory that checking it takes.
const MAX_EFFORT: usize = (1usize << 30).saturating_mul(4);

/// A unit that has passed the verifier.
#[derive(Clone, Debug)]
pub struct Verified(Unit);

/// Why a unit was refused.
#[derive(Debug, PartialEq, Eq)]
pub struct Flaw {
    /// The part of the unit that is wrong.
    pub place: String,
    /// What is wrong with it.
    pub cause: &'static str,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.place, self.cause)
    }
}

impl std::error::Error for Flaw {}

impl std::ops::Deref for Verified {
    type Target = Unit;

    fn deref(&self) -> &Unit {
        &self.0
    }
}

type Check = Result<(), &'static str>;

fn require(holds: bool, cause: &'static str) -> Check {
    if holds { Ok(()) } else { Err(cause) }
}

fn spend(effort: &mut usize, amount: usize) -> Check {
    *effort = effort.checked_sub(amount).ok_or("it has too many variables and branches to be checked")?;
    Ok(())
}

impl Verified {
    /// Verifies a unit.
    pub fn new(unit: Unit) -> Result<Verified, Flaw> {
        Verified::within(unit, &mut { MAX_EFFORT })
    }

    /// Verifies a unit, unless that takes more effort than is left. Effort is counted in bytes gone through.
    pub fn within(unit: Unit, effort: &mut usize) -> Result<Verified, Flaw> {
        for (index, constant) in unit.constants.iter().enumerate() {
            check_constant(&unit, index, constant)
                .map_err(|cause| Flaw { place: format!("constant {index}"), cause })?;
        }
        for (index, procedure) in unit.procedures.iter().enumerate() {
            check_procedure(&unit, index, procedure, effort)
                .map_err(|cause| Flaw { place: format!("procedure {index}"), cause })?;
        }
        match unit.procedures.last() {
            Some(main) if main.arity == 1 && main.captures == 0 => Ok(Verified(unit)),
            _ => Err(Flaw { place: "the main procedure".into(), cause: "it is not a closed function of no arguments" }),
        }
    }
}

fn is_value(unit: &Unit, constant: ConstId) -> bool {
    !matches!(unit.constants.get(constant.0 as usize), None | Some(Constant::Shape { .. }))
}

fn is_literal(unit: &Unit, constant: ConstId) -> bool {
    matches!(unit.constants.get(constant.0 as usize), Some(Constant::Literal(_)))
}

fn check_constant(unit: &Unit, index: usize, constant: &Constant) -> Check {
    let small = |literal: &Literal| !matches!(literal, Literal::Int(n) if !(MIN_SMALL_INT..=MAX_SMALL_INT).contains(n));
    let earlier = |part: &ConstId| (part.0 as usize) < index && is_value(unit, *part);
    match constant {
        Constant::BigInt(_) | Constant::Float(_) | Constant::Global(_) => Ok(()),
        Constant::Literal(literal) => require(small(literal), "a small integer is too large"),
        Constant::Shape { label, features } => {
            let is_cons = *label == Literal::Atom("|".into()) && *features == [Literal::Int(1), Literal::Int(2)];
            require(!matches!(label, Literal::Int(_)) && !is_cons, "no record has this label")?;
            require((1..MAX_REGISTERS as usize).contains(&features.len()), "no record has this width")?;
            require(features.iter().all(small) && features.is_sorted_by(|a, b| a < b), "the features are not an arity")
        }
        Constant::Record { shape, fields } => require(
            (shape.0 as usize) < index
                && !fields.is_empty()
                && unit.width(*shape) as usize == fields.len()
                && fields.iter().all(earlier),
            "the fields do not fit the shape",
        ),
        Constant::List { items, tail } => require(items.iter().all(earlier) && earlier(tail), "an item is not a value"),
    }
}

fn check_procedure(unit: &Unit, index: usize, procedure: &Procedure, effort: &mut usize) -> Check {
    let length = procedure.code.len();
    let locals = Reg::ARGUMENTS.plus(procedure.arity).0;
    require((locals..=MAX_REGISTERS).contains(&procedure.registers), "its frame has an impossible size")?;
    require(procedure.arity > 0 || !procedure.function, "a function has no destination")?;
    require(procedure.places.len() == length, "instructions and places differ in number")?;
    let mut places = procedure.places.iter().chain(procedure.locals.iter().map(|local| &local.declared));
    require(places.all(|place| (place.file as usize) < unit.files.len()), "a place is in no file")?;
    require(procedure.locals.iter().all(|local| local.register.0 < procedure.registers), "a name has no register")?;
    require(procedure.code.last().is_some_and(|last| !last.effects(|_| 0).continues), "control runs off its end")?;
    for &(key, target) in procedure.tables.iter().flatten() {
        require((is_literal(unit, key) || unit.width(key) > 0) && (target.0 as usize) < length, "a table is wrong")?;
    }
    let mut covered = Label(0);
    for handler in &procedure.handlers {
        let ordered = covered <= handler.from && handler.from < handler.to && handler.to <= handler.target;
        let register = (Reg::ARGUMENTS.0..procedure.registers).contains(&handler.exception.0);
        require(ordered && register && (handler.target.0 as usize) < length, "a handler is out of range")?;
        covered = handler.to;
    }
    for (at, &instruction) in procedure.code.iter().enumerate() {
        spend(effort, 8 * procedure.jumps(instruction).count())?;
        check_operands(unit, procedure, Label(at as u32), instruction)?;
        check_sorts(unit, index, procedure, instruction)?;
    }
    let liveness = Liveness::of(unit, procedure, *effort);
    spend(effort, liveness.effort)?;
    require(!liveness.is_clobbered, "a call overwrites a register that is still needed")?;
    require(liveness.before(unit, procedure, Label(0)).end() <= locals, "a register is read before it is written")
}

fn check_operands(unit: &Unit, procedure: &Procedure, at: Label, instruction: Instruction) -> Check {
    let effects = instruction.effects(|shape| unit.width(shape));
    let in_frame = effects.reads.iter().chain([&effects.writes]).all(|registers| registers.end <= procedure.registers);
    require(in_frame, "a register is outside the frame")?;
    require(
        effects.writes.is_empty() && effects.writes.start == 0 || effects.writes.start >= Reg::ARGUMENTS.0,
        "the head of the frame is written",
    )?;
    let backwards = matches!(instruction, Instruction::Loop { .. });
    let lands = |target: Label| (target.0 as usize) < procedure.code.len() && (target <= at) == backwards;
    require(procedure.jumps(instruction).all(lands), "a jump goes astray")
}

fn check_sorts(unit: &Unit, index: usize, procedure: &Procedure, instruction: Instruction) -> Check {
    use Instruction::*;
    let window_fits = |base: Reg, count: u32| base.plus(Reg::ARGUMENTS.0).plus(count).0 <= procedure.registers;
    let sound = match instruction {
        crate::instruction::linked!() => false,
        Const { constant, .. } => is_value(unit, constant),
        Select { feature: constant, .. }
        | GetAttribute { name: constant, .. }
        | SetAttribute { name: constant, .. }
        | IfEqualConst { right: constant, .. } => is_literal(unit, constant),
        Record { shape, width, .. } => width > 0 && unit.width(shape) == width,
        IfRecord { shape, .. } => unit.width(shape) > 0,
        Capture { index, .. } => index < procedure.captures,
        Closure { procedure: inner, count, .. } => {
            (inner as usize) < index && unit.procedures[inner as usize].captures == count
        }
        Switch { table, .. } => (table as usize) < procedure.tables.len(),
        Call { base, count, returns, .. } => window_fits(base, count) && (count > 0 || !returns),
        TailCall { base, count, .. } => window_fits(base, count),
        _ => true,
    };
    require(sound, "an operand is of the wrong sort")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Place, UnitKind};
    use Instruction::*;

    fn verdict(code: Vec<Instruction>) -> Result<(), &'static str> {
        let places = vec![Place::default(); code.len()];
        let main = Procedure { arity: 1, function: true, registers: 12, code, places, ..Procedure::default() };
        let constants = vec![Constant::Shape { label: Literal::Unit, features: vec![Literal::Int(1)] }];
        let unit = Unit { kind: UnitKind::Script, files: vec![String::new()], constants, procedures: vec![main] };
        Verified::new(unit).map(drop).map_err(|flaw| flaw.cause)
    }

    #[test]
    fn each_promise_is_checked() {
        let set = |to| Int { to: Reg(to), value: 1 };
        let result = |value| ReturnWith { destination: Reg(3), value: Reg(value) };
        let call = Call { callee: Reg(2), base: Reg(5), count: 1, returns: true, cache: 0 };
        let skip = IfTrue { value: Reg(3), otherwise: Label(2) };
        assert_eq!(verdict(vec![set(4), call, result(4)]), Ok(()));
        assert_eq!(verdict(vec![call, result(5)]), Ok(()));
        assert_eq!(verdict(vec![set(6), call, result(6)]), Err("a call overwrites a register that is still needed"));
        assert_eq!(verdict(vec![skip, set(4), result(4)]), Err("a register is read before it is written"));
        assert_eq!(verdict(vec![set(1), Return]), Err("the head of the frame is written"));
        assert_eq!(verdict(vec![set(12), Return]), Err("a register is outside the frame"));
        assert_eq!(verdict(vec![set(4)]), Err("control runs off its end"));
        assert_eq!(verdict(vec![Jump { target: Label(0) }]), Err("a jump goes astray"));
        for wrong in [Const { to: Reg(4), constant: ConstId(0) }, Capture { to: Reg(4), index: 0 }, End] {
            assert_eq!(verdict(vec![wrong, Return]), Err("an operand is of the wrong sort"));
        }
    }

    #[test]
    fn the_effort_is_limited() {
        let wide = Closure { to: Reg(4), procedure: 0, first: Reg(4), count: 1 << 22 };
        let tests = (1..1000).map(|next| IfTrue { value: Reg(3), otherwise: Label(next) });
        let procedure = |captures, code: Vec<Instruction>| {
            let places = vec![Place::default(); code.len()];
            Procedure { arity: 1, captures, registers: MAX_REGISTERS, code, places, ..Procedure::default() }
        };
        let procedures = vec![procedure(1 << 22, vec![Return]), procedure(0, tests.chain([wide, Return]).collect())];
        let unit = Unit { kind: UnitKind::Script, files: vec![String::new()], constants: Vec::new(), procedures };
        let flaw = Verified::within(unit, &mut (1 << 24)).unwrap_err();
        assert_eq!(flaw.cause, "it has too many variables and branches to be checked");
    }

    #[test]
    fn an_instruction_takes_five_words() {
        assert_eq!(size_of::<Instruction>(), 20);
    }
}
