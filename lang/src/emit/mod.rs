//! Kernel language to bytecode, in one pass.
//!
//! Registers are handed out like a stack, so everything above the top is free for a callee's window. A variable of the
//! source is made only if it is used before it is defined: until then it is *pending*, and has just a register.

mod assembler;
mod calls;
mod expressions;
mod matching;
mod notes;
mod records;

use crate::Options;
use crate::kernel::{Constants, Expr, Function, Node, Program, VarId, Variable};
use crate::source::{Sources, Span};
use assembler::{Assembler, Gap};
use rustc_hash::FxHashMap;
use situ_bytecode::{Instruction, Label, Local, Procedure, Reg, Unit};

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    /// Nowhere: it is a statement.
    Discard,
    /// A register that holds nothing yet, and may be used on the way.
    Register(Reg),
    /// The destination in a register. Only in tail position can that be the private "result register".
    Destination(Reg),
}

#[derive(Clone, Copy)]
struct Context {
    sink: Sink,
    /// Whether the procedure returns afterwards.
    is_tail: bool,
}

impl Context {
    const STATEMENT: Context = Context { sink: Sink::Discard, is_tail: false };
}

struct Slot {
    register: Reg,
    /// While it is pending: where it could be made for all paths, and the depth of conditions there.
    pending: Option<(Gap, u32)>,
    /// Whether it has been made all the same, for a debugger to watch.
    is_made: bool,
}

/// The start of a loop or of a procedure, and the registers that a new turn sets.
#[derive(Clone)]
struct Turn {
    start: Label,
    registers: Vec<Reg>,
}

/// The procedure that is being written.
#[derive(Default)]
struct Frame {
    code: Assembler,
    slots: FxHashMap<VarId, Slot>,
    captures: Vec<VarId>,
    capture_indices: FxHashMap<VarId, u32>,
    top: u32,
    size: u32,
    /// How many conditionals, loops and `try`s the next instruction is inside.
    conditions: u32,
    /// The names of registers that are still in use.
    open_names: Vec<Local>,
    /// For a debugger: the variables that are in scope, and the file and line of the last statement on this path.
    open_variables: Vec<Local>,
    line: Option<(u32, u32)>,
    /// The procedure itself, then its loops.
    turns: Vec<Turn>,
    destination: Option<Reg>,
}

struct Emitter<'a> {
    variables: &'a [Variable],
    sources: &'a Sources,
    constants: Constants,
    procedures: Vec<Procedure>,
    frame: Frame,
    optimises: bool,
    takes_notes: bool,
}

pub(crate) fn emit(program: Program, sources: &Sources, options: &Options) -> Unit {
    let Program { kind, variables, constants, main } = program;
    let mut emitter = Emitter {
        variables: &variables,
        sources,
        constants,
        procedures: Vec::new(),
        frame: Frame::default(),
        optimises: options.optimise,
        takes_notes: options.debug,
    };
    emitter.function(&main, None);
    let files = sources.0.iter().map(|source| source.name.clone()).collect();
    Unit { kind, files, constants: emitter.constants.all, procedures: emitter.procedures }
}

impl Emitter<'_> {
    /// Writes a procedure, in which `own_name` is the running closure. Returns the variables that it captures.
    fn function(&mut self, function: &Function, own_name: Option<VarId>) -> Vec<VarId> {
        let outer = std::mem::take(&mut self.frame);
        let arity = function.parameters.len() as u32 + u32::from(function.returns);
        self.reserve(Reg::ARGUMENTS.0 + arity);
        let registers: Vec<Reg> = (0..arity).map(|index| Reg::ARGUMENTS.plus(index)).collect();
        own_name.into_iter().for_each(|variable| self.bind(variable, Reg::CLOSURE));
        function.parameters.iter().zip(&registers).for_each(|(&parameter, &register)| self.bind(parameter, register));
        self.frame.destination = registers.last().copied().filter(|_| function.returns);
        if let Some(destination) = self.frame.destination.filter(|_| !self.optimises) {
            self.push(Instruction::Expose { to: destination, destination }, function.body.span);
        }
        self.frame.turns.push(Turn { start: self.frame.code.label(), registers });
        let sink = self.frame.destination.map_or(Sink::Discard, Sink::Destination);
        self.expression(&function.body, Context { sink, is_tail: true });
        self.close_names(0);
        self.close_variables(0);
        self.note_captures();

        let Frame { code, captures, size, .. } = std::mem::replace(&mut self.frame, outer);
        self.procedures.push(Procedure {
            name: function.name.clone(),
            arity,
            function: function.returns,
            sited: function.sited,
            captures: captures.len() as u32,
            registers: size,
            ..code.finish(self.sources)
        });
        captures
    }

    fn closure(&mut self, function: &Function, own_name: Option<VarId>, to: Reg, span: Span) {
        let captures = self.function(function, own_name);
        let (procedure, count) = (self.procedures.len() as u32 - 1, captures.len() as u32);
        let captures: Vec<Expr> = captures.into_iter().map(|variable| Node::Var(variable).at(span)).collect();
        self.scope(|emitter| {
            let first = emitter.run_of(&captures.iter().collect::<Vec<_>>());
            emitter.push(Instruction::Closure { to, procedure, first, count }, span);
        });
    }

    fn push(&mut self, instruction: Instruction, span: Span) {
        self.frame.code.push(instruction, span);
    }

    fn copy(&mut self, to: Reg, from: Reg, span: Span) {
        if to != from {
            self.push(Instruction::Move { to, from }, span);
        }
    }

    /// The first of some new registers, which last to the end of the [scope](Emitter::scope).
    fn reserve(&mut self, count: u32) -> Reg {
        self.frame.top += count;
        self.frame.size = self.frame.size.max(self.frame.top);
        Reg(self.frame.top - count)
    }

    fn scope<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (top, names, variables) = (self.frame.top, self.frame.open_names.len(), self.frame.open_variables.len());
        let result = write(self);
        self.close_names(names);
        self.close_variables(variables);
        self.frame.top = top;
        result
    }

    /// Writes code that may not run, or may run again.
    fn conditionally(&mut self, write: impl FnOnce(&mut Self)) {
        self.frame.conditions += 1;
        self.on_own_path(write);
        self.frame.conditions -= 1;
    }

    fn bind(&mut self, variable: VarId, register: Reg) {
        self.bind_field(variable, register);
        self.note_variable(variable);
    }

    /// Binds a variable that may belong to another clause than the one that will match.
    fn bind_field(&mut self, variable: VarId, register: Reg) {
        self.frame.slots.insert(variable, Slot { register, pending: None, is_made: false });
        self.name(variable, register);
    }

    fn declare(&mut self, variable: VarId) {
        let pending = Some((self.frame.code.gap(self.variables[variable.0].span), self.frame.conditions));
        let register = self.reserve(1);
        self.frame.slots.insert(variable, Slot { register, pending, is_made: false });
        if !self.optimises {
            self.local(variable, self.variables[variable.0].span);
        }
        self.note_declaration(variable);
        self.name(variable, register);
    }

    /// Lets messages call a register by a variable's name, to the end of the scope.
    fn name(&mut self, variable: VarId, register: Reg) {
        let Variable { name, span, .. } = &self.variables[variable.0];
        if !name.is_empty() {
            let (declared, from) = (self.sources.place(*span), self.frame.code.label());
            self.frame.open_names.push(Local { name: name.clone(), declared, register, from, to: from });
        }
    }

    fn close_names(&mut self, first: usize) {
        while self.frame.open_names.len() > first {
            let to = self.frame.code.label();
            self.frame.code.locals.extend(self.frame.open_names.pop().map(|local| Local { to, ..local }));
        }
    }

    /// The register of a variable that is not captured. It is no longer pending afterwards.
    fn local(&mut self, variable: VarId, span: Span) -> Option<Reg> {
        let slot = self.frame.slots.get_mut(&variable)?;
        let fresh = Instruction::Fresh { to: slot.register };
        match slot.pending.take().filter(|_| !slot.is_made) {
            Some((_, conditions)) if conditions == self.frame.conditions => self.frame.code.push(fresh, span),
            Some((gap, _)) => self.frame.code.fill(gap, fresh),
            None => {}
        }
        Some(slot.register)
    }

    /// Whether a variable is pending and the next instruction may define it, since all paths lead through here.
    fn is_definable(&mut self, variable: VarId) -> bool {
        let pending = self.frame.slots.get_mut(&variable).map(|slot| &mut slot.pending);
        pending.and_then(|pending| pending.take_if(|(_, conditions)| *conditions == self.frame.conditions)).is_some()
    }

    fn load(&mut self, variable: VarId, to: Reg, span: Span) {
        if let Some(from) = self.local(variable, span) {
            return self.copy(to, from, span);
        }
        let index = *self.frame.capture_indices.entry(variable).or_insert_with(|| {
            self.frame.captures.push(variable);
            self.frame.captures.len() as u32 - 1
        });
        self.push(Instruction::Capture { to, index }, span);
    }

    /// The register that an expression already has its value in.
    fn register_of(&mut self, expr: &Expr) -> Option<Reg> {
        if let Node::Var(variable) = expr.node { self.local(variable, expr.span) } else { None }
    }

    /// A register with the value of an expression, to the end of the scope.
    fn operand(&mut self, expr: &Expr) -> Reg {
        self.register_of(expr).unwrap_or_else(|| {
            let register = self.reserve(1);
            self.compute(expr, register);
            register
        })
    }

    /// Puts a value into a new register. A captured variable lends it its name.
    fn compute(&mut self, expr: &Expr, to: Reg) {
        self.expression(expr, Context { sink: Sink::Register(to), is_tail: false });
        if let Node::Var(variable) = expr.node {
            self.name(variable, to);
        }
    }

    /// The first of consecutive registers with the values of expressions: their own, if those happen to be so.
    fn run_of(&mut self, exprs: &[&Expr]) -> Reg {
        let registers: Vec<Option<Reg>> = exprs.iter().map(|expr| self.register_of(expr)).collect();
        match registers.first() {
            Some(&Some(first)) if (0..).zip(&registers).all(|(index, &own)| own == Some(first.plus(index))) => first,
            _ => self.stack_up(exprs),
        }
    }

    /// Puts values into new consecutive registers, and returns the first.
    fn stack_up(&mut self, exprs: &[&Expr]) -> Reg {
        let (first, mut rest) = (Reg(self.frame.top), exprs);
        while let [expr, later @ ..] = rest {
            let pair = self.register_of(expr).and_then(|first| Some((first, self.register_of(later.first()?)?)));
            let to = self.reserve(1 + u32::from(pair.is_some()));
            match pair {
                Some((first, second)) => self.push(Instruction::Move2 { to, first, second }, expr.span),
                None => self.compute(expr, to),
            }
            rest = &later[usize::from(pair.is_some())..];
        }
        first
    }
}
