//! Inlining: of a whole callee if it is small, or else of its *shortcuts*, the paths on which it soon returns. Most
//! calls of a recursive function end in its base case.

use super::Emitter;
use super::calls::Call;
use super::flow::Edge;
use super::state::Frame;
use crate::word::address;
use crate::{Case, Outline, Seen};
use situ_bytecode::Instruction::{self, *};
use std::rc::Rc;

/// The most instructions of a callee that is always worth inlining, and of one that may be.
const TINY: u32 = 12;
const SMALL: u32 = 64;
/// The instructions from which a procedure inlines only tiny callees, and none.
const LARGE: usize = 120;
const HUGE: usize = 360;
const MAX_DEPTH: usize = 5;

impl Emitter<'_> {
    /// Inlines what is worth it of the procedure with a header, after `lay_out` has given it its frame. Goes on if the
    /// call may still have to be made.
    pub(super) fn inline(&mut self, header: u32, call: Call, lay_out: &dyn Fn(&mut Self)) -> Option<()> {
        let (caller, pc, outline) = (self.state.frame.clone(), self.state.pc, self.profile.outline(header));
        let is_sparse = outline.end - header > 8 * SMALL || outline.registers > 2 * SMALL;
        if self.setting.is_general || is_sparse || self.emitted.instructions >= HUGE || caller.chain.len() >= MAX_DEPTH
        {
            return Some(());
        }
        let shortcuts = if self.is_worth_inlining(header, outline) {
            None
        } else {
            let Some(addresses) = self.shortcuts(header, outline) else { return Some(()) };
            Some((addresses, self.sibling()))
        };
        let otherwise = shortcuts.as_ref().map(|&(_, block)| Edge { block, state: self.state.clone(), is_rare: false });
        let frame = Rc::new(Frame {
            number: self.frames,
            header,
            outline,
            base: self.window(call),
            caller: if call.is_tail { caller.caller.clone() } else { Some((caller.clone(), pc)) },
            chain: [&caller.chain[..], &[(pc, header)]].concat(),
            shortcuts,
        });
        let (slow, seen) = (std::mem::take(&mut self.slow), self.seen);
        lay_out(self);
        (self.state.frame, self.frames) = (frame.clone(), self.frames + 1);
        self.goto(header + 1);
        self.body(&frame);
        (self.slow, self.seen) = (slow, seen);
        otherwise.map(|edge| self.resume(edge))
    }

    fn is_often(&self) -> bool {
        8 * self.profile.site(self.state.pc).count >= self.profile.site(self.state.frame.header + 1).count
    }

    fn is_worth_inlining(&self, header: u32, Outline { reached, .. }: Outline) -> bool {
        let is_recursive =
            header == self.setting.header || self.state.frame.chain.iter().any(|&(_, callee)| callee == header);
        let is_roomy = self.emitted.instructions < LARGE && self.is_often() && self.cases().len() <= 2;
        let most = match (is_recursive, is_roomy) {
            (true, _) if !self.state.frame.chain.is_empty() => 0,
            (false, true) if !self.calls_itself(header) => SMALL,
            _ => TINY,
        };
        (1..=most).contains(&reached)
    }

    fn calls_itself(&self, header: u32) -> bool {
        let is_own =
            |case: &Case| matches!(*case, Case::Closure { header: callee } if crate::word::code_of(callee) == header);
        (header + 1..self.profile.outline(header).end).any(|pc| self.profile.site(pc).cases.iter().any(is_own))
    }

    /// The instructions on the paths from a procedure's start to a return that change nothing before that, if they are
    /// few and many calls take them.
    fn shortcuts(&self, header: u32, Outline { end, .. }: Outline) -> Option<Vec<u32>> {
        let (calls, site) = (self.profile.site(header + 1).count, |pc: u32| self.profile.site(pc));
        let is_plain = |pc: u32| 8 * site(pc).count >= calls && !site(pc).seen.intersects(Seen::SLOW | Seen::RESUMED);
        let mut leading = Vec::new();
        for pc in (header + 1..end).rev().filter(|&pc| is_plain(pc)) {
            let leads = self
                .successors(pc)
                .is_some_and(|next| next.is_empty() || next.iter().any(|next| leading.contains(next)));
            leading.extend(leads.then_some(pc));
        }
        let (mut taken, mut returns) = (Vec::from_iter(leading.pop_if(|first| *first == header + 1)), 0);
        for &pc in leading.iter().rev() {
            taken.extend(
                taken
                    .iter()
                    .any(|&before| self.successors(before).is_some_and(|next| next.contains(&pc)))
                    .then_some(pc),
            );
        }
        for &pc in taken.iter().filter(|&&pc| self.successors(pc).is_some_and(|next| next.is_empty())) {
            returns += site(pc).count;
        }
        (self.is_often() && calls > 0 && 3 * returns >= calls && taken.len() <= TINY as usize).then_some(taken)
    }

    /// Where an instruction may go on, unless it changes something and then goes on.
    fn successors(&self, pc: u32) -> Option<Vec<u32>> {
        let mut instruction: Instruction = self.profile.instruction(pc);
        let jump = instruction.label_mut().map(|label| address(*label));
        Some(match instruction {
            Return | ReturnWith { .. } => Vec::new(),
            Switch { table, .. } => {
                self.profile.table(table).into_iter().map(|(_, target)| target).chain([pc + 1]).collect()
            }
            Jump { .. } => Vec::from_iter(jump),
            Loop { .. } | Instruction::Call { .. } | TailCall { .. } | Raise { .. } | Fail => return None,
            Deliver { .. } | DeliverCons { .. } | Hole { .. } | Expose { .. } | Assign { .. } | SetAttribute { .. } => {
                return None;
            }
            _ => jump.into_iter().chain([pc + 1]).collect(),
        })
    }
}
