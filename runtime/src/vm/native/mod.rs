//! Native code: which procedures get it, and who runs each instruction.
//!
//! The interpreter counts nothing. Once a machine has worked for a while, it now and then takes some thousand steps
//! slowly, and *observes* them. A procedure is compiled when the time that it is reckoned to have taken is about what
//! compiling it will take, and again when its code has *missed* for as long. So at worst the time is doubled, and a
//! short program never pays. The steps that lead from a retreat back into native code are observed too.

mod answers;
mod helpers;
mod observe;
mod profile;
mod run;

use super::dispatch::HEADROOM;
use super::{Code, Exit, NativeCode};
use crate::{Aspect, Machine, Outcome, Stop};
use run::{Left, Runner};
use situ_bytecode::Instruction;
use situ_native::{Seen, Site, Target};

/// The work after which a machine first observes, and the interpreted work between two such windows.
const WARM_UP: u64 = 400_000;
const PERIOD: u64 = 200_000;
/// The steps of a window, and those after leaving native code that may lead back into it.
const WINDOW: u32 = 8_000;
const STRAY: u32 = 64;
/// After one retreat in so many, so many steps are observed, whatever else could be done.
const GLANCES: u64 = 61;
const INQUIRY: u32 = 200;

/// Rough costs in nanoseconds: what a step in a window stands for, a stray step, and a miss.
const SAMPLE_COST: u64 = 250;
const STRAY_COST: u64 = 50;
const MISS_COST: u64 = 200;
/// Compiling costs so much for a procedure, and for each of its instructions.
const PROCEDURE_COST: u64 = 150_000;
const INSTRUCTION_COST: u64 = 30_000;

/// The version of a procedure's code that is its last, and so is ready for anything.
const LAST_VERSION: u8 = 6;
/// The most instructions and registers of a procedure that is compiled, and the most instructions that are emitted.
const MAX_LENGTH: u32 = 20_000;
const MAX_REGISTERS: u32 = 1_000;
const MAX_REACHED: u32 = 1_000;
/// Native code takes at most one part in so many of the limit on memory.
const MEMORY_SHARE: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Interpreted,
    /// Compiled before anything was observed, for its first call alone.
    Provisional,
    Compiled,
    Refused,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    stage: Stage,
    versions: u8,
    /// How many of its instructions have been observed.
    reached: u32,
    /// The time that it is reckoned to have lost since it was last compiled, and what compiling it again would take.
    loss: u64,
    price: u64,
    /// The clock when it was last compiled.
    compiled_at: u32,
}

/// An instruction's procedure, and the clock when its site last had news.
#[derive(Clone, Copy, Default)]
struct Note {
    procedure: u32,
    changed_at: u32,
}

pub(crate) struct Tiers {
    /// The machine's work from which on it observes and compiles.
    pub from: u64,
    is_eager: bool,
    /// By address.
    sites: Vec<Site>,
    notes: Vec<Note>,
    targets: Vec<Target>,
    procedures: Vec<Standing>,
    /// Counts the news at all sites.
    clock: u32,
    /// The steps that are still to be observed, and the interpreted work that is left until the next window.
    patience: u32,
    respite: u64,
    retreats: u64,
    /// Whether the next instruction is the first of a handler.
    has_raised: bool,
    runner: Option<Runner>,
    bytes: usize,
}

impl Tiers {
    pub fn new(policy: NativeCode) -> Tiers {
        let from = match policy {
            NativeCode::Auto => WARM_UP,
            NativeCode::Always => 0,
            NativeCode::Never => u64::MAX,
        };
        Tiers {
            from,
            is_eager: policy == NativeCode::Always,
            sites: Vec::new(),
            notes: Vec::new(),
            targets: Vec::new(),
            procedures: Vec::new(),
            clock: 0,
            patience: WINDOW,
            respite: PERIOD,
            retreats: 0,
            has_raised: false,
            runner: None,
            bytes: 0,
        }
    }

    /// Makes room for the code that has been linked since it last looked.
    #[inline]
    fn cover(&mut self, code: &Code) {
        if self.targets.len() < code.instructions.len() {
            self.grow(code);
        }
    }

    #[cold]
    fn grow(&mut self, code: &Code) {
        for (procedure, linked) in (0..).zip(&code.procedures).skip(self.procedures.len()) {
            let (length, registers) = (linked.procedure().code.len() as u32, linked.procedure().registers);
            let stage =
                if length > MAX_LENGTH || registers > MAX_REGISTERS { Stage::Refused } else { Stage::Interpreted };
            self.procedures.push(Standing { stage, ..Standing::default() });
            self.notes.resize((linked.entry + 1 + length) as usize, Note { procedure, changed_at: 0 });
        }
        self.sites.resize_with(code.instructions.len(), Site::default);
        self.targets.resize(code.instructions.len(), Target::default());
    }

    /// Whether the instruction at an address is to be observed, and not left to the inner loop.
    #[inline]
    fn watches(&self, pc: u32) -> bool {
        match self.procedures[self.notes[pc as usize].procedure as usize].stage {
            Stage::Interpreted => self.patience > 0 || self.is_eager,
            Stage::Provisional | Stage::Compiled => true,
            Stage::Refused => false,
        }
    }

    /// Whether an address is in a procedure that must be compiled before it runs.
    fn is_new(&self, pc: u32) -> bool {
        self.is_eager && self.procedures[self.notes[pc as usize].procedure as usize].versions == 0
    }

    /// Counts interpreted work towards the next window.
    #[inline]
    fn rest(&mut self, work: u64) {
        self.respite = self.respite.saturating_sub(work);
        if self.respite == 0 {
            (self.respite, self.patience) = (PERIOD, WINDOW);
        }
    }

    /// Counts an observed step against a procedure, and returns one that is now worth compiling. `suspect` is the one
    /// whose code has just retreated, and `weight` the misses that this would stand for.
    #[inline]
    fn charge(&mut self, pc: u32, suspect: Option<usize>, weight: &mut u64) -> Option<usize> {
        let Note { procedure: own, changed_at } = self.notes[pc as usize];
        let cost = if self.patience > STRAY { SAMPLE_COST } else { STRAY_COST };
        self.patience = self.patience.saturating_sub(1);
        let haste = if self.is_eager { 2_000 } else { 1 };
        let blamed = suspect.unwrap_or(own as usize);
        let standing = &mut self.procedures[blamed];
        if standing.stage == Stage::Compiled && changed_at > standing.compiled_at && standing.versions < LAST_VERSION {
            standing.loss += haste * MISS_COST * std::mem::take(weight);
            if standing.loss >= standing.price {
                return Some(blamed);
            }
        }
        let standing = &mut self.procedures[own as usize];
        if standing.stage != Stage::Interpreted {
            return None;
        }
        standing.loss += if self.is_eager { haste * STRAY_COST / 16 } else { cost };
        (standing.loss >= price(standing.reached as usize)).then_some(own as usize)
    }
}

fn price(instructions: usize) -> u64 {
    PROCEDURE_COST + INSTRUCTION_COST * instructions as u64
}

impl Machine {
    /// Does what [`dispatch`](Machine::dispatch) does, in native code where there is some.
    pub(super) fn dispatch_in_tiers(&mut self) -> Exit {
        loop {
            let pc = self.cursor.pc;
            if pc == 0 {
                return Exit::End;
            }
            self.prepare();
            let target = self.tiers.targets[pc as usize];
            let left =
                if target.code == 0 || self.tiers.is_eager { self.enter_or_step() } else { self.run_native(target) };
            let outcome = match left {
                Left::Returned => {
                    self.tiers.patience = self.tiers.patience.max(STRAY);
                    continue;
                }
                Left::Settled(outcome) => outcome,
                Left::Retreated { owner } => {
                    match self.plain_wait().map_or_else(|| self.recover(owner), |wait| Ok(Err(wait))) {
                        Ok(outcome) => outcome,
                        Err(exit) => return exit,
                    }
                }
                Left::Stopped(exit) => return exit,
            };
            if let Err(stop) = outcome {
                self.tiers.has_raised = matches!(stop, Stop::Raise(_));
                return Exit::Stop(stop);
            }
            if self.yielding || self.needs_scheduler() {
                return Exit::Tick;
            }
        }
    }

    #[inline(always)]
    fn prepare(&mut self) {
        self.heap.lend_words().reserve(HEADROOM);
        self.begin_operation();
        self.tiers.cover(&self.code);
    }

    /// Has the thread wait, if the instruction at the cursor needs a variable of which nothing is known.
    #[inline(always)]
    fn plain_wait(&mut self) -> Option<Stop> {
        use Instruction::*;
        let (register, aspect) = match self.code.instructions[self.cursor.pc as usize] {
            IfCons { value, .. } | IfRecord { value, .. } => (value, Aspect::Shape),
            IfEqualConst { left, .. } | IfEqualInt { left, .. } => (left, Aspect::Shape),
            AddInt { left, .. } | SubtractInt { left, .. } => (left, Aspect::Value),
            _ => return None,
        };
        let var = self.heap.follow(self.stack[(self.cursor.base + register.0) as usize]);
        let is_known_here = self.tiers.sites[self.cursor.pc as usize].seen.contains(Seen::RESUMED);
        (var.is_var() && is_known_here && self.annex(var).is_none()).then(|| self.wait_for(var, aspect))
    }

    /// Goes on from where the code of the procedure with a header has retreated to, until there is a way back in.
    #[inline(never)]
    fn recover(&mut self, owner: u32) -> Result<Outcome<()>, Exit> {
        let suspect = self.tiers.notes[owner as usize].procedure as usize;
        self.tiers.retreats += 1;
        // Where threads wait, that is mostly why it has retreated, and there is nothing to learn.
        if self.tiers.sites[self.cursor.pc as usize].seen.contains(Seen::RESUMED)
            && !self.tiers.retreats.is_multiple_of(GLANCES)
        {
            return self.pay().map(|()| self.step_directly()).ok_or(Exit::Tick);
        }
        self.tiers.patience = self.tiers.patience.max(STRAY);
        self.step_while_watched(Some(suspect))
    }

    #[inline(never)]
    fn enter_or_step(&mut self) -> Left {
        let pc = self.cursor.pc;
        if self.tiers.is_eager {
            self.hasten(pc);
            if let target @ Target { code: 1.., .. } = self.tiers.targets[pc as usize] {
                return self.run_native(target);
            }
        }
        let stepped = if self.tiers.watches(pc) {
            self.step_while_watched(None)
        } else {
            let (fuel, stepped) = (self.fuel, self.interpret());
            self.tiers.rest(u64::from(fuel.saturating_sub(self.fuel)) + 1);
            stepped
        };
        stepped.map_or_else(Left::Stopped, Left::Settled)
    }

    /// Takes at least one observed step, and more until another way of running is due.
    fn step_while_watched(&mut self, suspect: Option<usize>) -> Result<Outcome<()>, Exit> {
        // What was not expected may lie in an inlined callee, beyond the way into that callee's own code.
        let is_inquiry = suspect.is_some() && self.tiers.retreats.is_multiple_of(GLANCES);
        let (mut least, mut weight) = if is_inquiry { (INQUIRY, GLANCES) } else { (0u32, 1) };
        loop {
            let pc = self.cursor.pc;
            let outcome = self.pay().map(|()| self.observe(self.code.plain(pc))).ok_or(Exit::Tick)?;
            if let Some(procedure) = self.tiers.charge(pc, suspect, &mut weight) {
                self.compile(procedure, Stage::Compiled);
            }
            self.prepare();
            let pc = self.cursor.pc;
            least = least.saturating_sub(1);
            let is_over = pc == 0
                || (least == 0 && self.tiers.targets[pc as usize].code != 0)
                || !self.tiers.watches(pc)
                || self.tiers.is_new(pc);
            if outcome.is_err() || is_over || self.yielding || self.needs_scheduler() {
                return Ok(outcome);
            }
        }
    }

    /// Takes the fuel for the instruction at the cursor, if there is enough.
    #[inline]
    fn pay(&mut self) -> Option<()> {
        use Instruction::*;
        if let Call { .. } | TailCall { .. } | Recurse { .. } | Loop { .. } =
            self.code.instructions[self.cursor.pc as usize]
        {
            self.fuel = self.fuel.checked_sub(1)?;
        }
        Some(())
    }

    /// Has a procedure's first call run in code that is ready for anything, and its next ones observed.
    fn hasten(&mut self, pc: u32) {
        let procedure = self.tiers.notes[pc as usize].procedure as usize;
        match self.tiers.procedures[procedure] {
            Standing { stage: Stage::Interpreted, versions: 0, .. } => self.compile(procedure, Stage::Provisional),
            Standing { stage: Stage::Provisional, .. } if pc == self.code.procedures[procedure].entry + 1 => {
                self.withdraw(procedure);
                self.tiers.procedures[procedure].stage = Stage::Interpreted;
            }
            _ => {}
        }
    }

    /// Closes the ways into a procedure's code, which may still be running.
    fn withdraw(&mut self, procedure: usize) {
        let linked = &self.code.procedures[procedure];
        self.tiers.targets[linked.entry as usize..][..=linked.procedure().code.len()].fill(Target::default());
    }

    #[cold]
    fn compile(&mut self, procedure: usize, stage: Stage) {
        let linked = &self.code.procedures[procedure];
        let (header, name, length) =
            (linked.entry, linked.procedure().name.clone(), linked.procedure().code.len() as u32);
        let (arity, registers, function) =
            (linked.procedure().arity, linked.procedure().registers, linked.procedure().function);
        let Standing { reached, versions, .. } = self.tiers.procedures[procedure];
        let is_general = (stage == Stage::Provisional || versions + 1 == LAST_VERSION) && length <= MAX_REACHED / 4;
        self.tiers.procedures[procedure].versions += 1;
        if stage == Stage::Provisional && !is_general {
            return;
        }
        self.withdraw(procedure);
        let is_affordable = reached <= MAX_REACHED && self.tiers.bytes < self.max_memory() / MEMORY_SHARE;
        let Some(compiled) = is_affordable.then(|| self.translate(header, &name, is_general)).flatten() else {
            self.tiers.procedures[procedure].stage = Stage::Refused;
            return;
        };
        let tiers = &mut self.tiers;
        for (entry, &pc) in (0..).zip(&compiled.entries) {
            tiers.targets[pc as usize] = Target { code: compiled.code, detail: entry, registers: 0 };
        }
        if stage == Stage::Compiled {
            tiers.targets[header as usize] =
                Target { code: compiled.code, detail: 2 * arity + u32::from(function), registers };
        }
        let standing = &mut tiers.procedures[procedure];
        *standing =
            Standing { stage, loss: 0, price: price(compiled.instructions), compiled_at: tiers.clock, ..*standing };
        tiers.bytes += compiled.bytes;
        self.code.bytes += compiled.bytes;
    }

    /// How many procedures run as native code.
    pub fn native_procedures(&self) -> usize {
        self.tiers
            .procedures
            .iter()
            .filter(|standing| matches!(standing.stage, Stage::Provisional | Stage::Compiled))
            .count()
    }
}
