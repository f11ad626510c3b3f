//! Ways to put one guard and one context on stage in Oz. Each is an expression for the guard's verdict.
//!
//! They differ in the order of the tells, in which threads and spaces tell them, and in the housekeeping between.

use super::model::{Constraint, SORTS};
use fastrand::Rng;

pub fn prelude() -> String {
    format!(
        "declare
         Sig = {{Psi.sorts {SORTS}}}
         fun {{Large End}} {{Append {{List.number 1 60 1}} [End]}} end
         fun {{Verdict S}} case {{Space.askVerbose S}} of failed then failed [] succeeded(entailed) then entailed else open end end
         proc {{Settle S}} {{Wait {{Verdict S}}}} end
         fun {{Blank}} {{Space.new proc {{$ _}} skip end}} end
         proc {{Tell S P}} {{Space.inject S P}} {{Settle S}} end
         fun {{Within S F}} Stream Port = {{NewPort Stream}} in {{Tell S proc {{$ R}} {{Send Port {{F R}}}} end}} Stream.1 end"
    )
}

pub const STAGINGS: usize = 6;
const GLOBALS: &str = "X Y LargeX = {Large X} LargeY = {Large Y} in";

pub struct Stage<'a> {
    pub rng: &'a mut Rng,
    pub context: Vec<Constraint>,
    pub guard: Vec<Constraint>,
    /// A propagator does not act on what a space below tells, so a context that leaves one open is told in one space.
    pub may_split: bool,
}

impl Stage<'_> {
    /// What must change nothing: a collection, or a space that tells something and goes, so that its slot is used again.
    fn housekeeping(&mut self) -> String {
        let decoy = self.guard[self.rng.usize(..self.guard.len())].text();
        match self.rng.u8(..8) {
            0 => "{System.gcDo}".into(),
            1 => format!("local D = {{Blank}} in {{Tell D proc {{$ L}} {decoy} end}} {{Space.kill D}} end"),
            2 => format!("_ = {{SearchAll proc {{$ L}} choice {decoy} fail [] {decoy} fail [] skip end end}}"),
            _ => String::new(),
        }
    }

    fn tells(&mut self, constraints: &[Constraint]) -> String {
        let tell = |told: &Constraint| format!("{} {}\n", told.text(), self.housekeeping());
        String::from_iter(constraints.iter().map(tell)) + " skip"
    }

    /// The guard's own tells. Some get a thread of their own.
    fn guard(&mut self) -> Vec<String> {
        let tell =
            |told: &Constraint| if self.rng.u8(..4) == 0 { format!("thread {} end", told.text()) } else { told.text() };
        self.guard.iter().map(tell).collect()
    }

    fn shuffle(&mut self, mut lists: Vec<Vec<String>>) -> String {
        let mut steps = lists.drain(..).flatten().collect::<Vec<String>>();
        self.rng.shuffle(&mut steps);
        String::from_iter(steps.into_iter().map(|step| format!("{step} {}\n", self.housekeeping())))
    }

    pub fn expression(&mut self, staging: usize) -> String {
        self.rng.shuffle(&mut self.context);
        self.rng.shuffle(&mut self.guard);
        let (context, guard) = (self.context.clone(), self.guard());
        let (high, low) = context.split_at(if self.may_split {
            self.rng.usize(..=context.len())
        } else {
            self.rng.usize(..2) * context.len()
        });
        let texts = |constraints: &[Constraint]| Vec::from_iter(constraints.iter().map(|told| told.text()));
        let into = |space: &str, root: &str, tells: Vec<String>| {
            Vec::from_iter(tells.iter().map(|tell| format!("{{Tell {space} proc {{$ {root}}} {tell} end}}")))
        };
        let whole = format!("proc {{$ L}} {} end", guard.join(" "));
        let body = match staging {
            0 => format!("{} {{Verdict {{Space.new {whole}}}}}", self.tells(&context)),
            1 => format!(
                "local G = {{Blank}} in {} {{Verdict G}} end",
                self.shuffle(vec![texts(&context), into("G", "L", guard)])
            ),
            // A space between has a part of the context.
            2 => {
                let steps =
                    self.shuffle(vec![texts(high), into("M", "_", texts(low)), into("M", "G", into("G", "L", guard))]);
                format!("local M = {{Space.new Blank}} in {{Settle M}} {steps} {{Within M Verdict}} end")
            }
            // That space is merged, with the guard inside.
            3 => format!(
                "local M = {{Space.new fun {{$}} {} {{Space.new {whole}}} end}} in {{Settle M}} {} {{Verdict {{Space.merge M}}}} end",
                self.tells(low),
                self.tells(high)
            ),
            // The guard starts as a clone, made under another parent, of a space that repeats what it knows.
            4 => {
                let known = Vec::from_iter(high.iter().filter(|told| !told.waits()).copied());
                format!(
                    "{} local Original = {{Space.new proc {{$ _}} {} end}} in {{Settle Original}}
                        {{Within {{Blank}} fun {{$ _}} {} local G = {{Space.clone Original}} in {{Tell G {whole}}} {{Verdict G}} end end}} end",
                    self.tells(high),
                    self.tells(&known),
                    self.tells(low)
                )
            }
            // All of it is cloned half way, by a search whose first alternative tells the rest and fails.
            _ => {
                let (first, rest) = (self.tells(high), self.tells(low));
                return format!(
                    "{{SearchOne fun {{$}} {GLOBALS} local G = {{Space.new {whole}}} in
                        {first} choice {rest} {{Settle G}} fail [] {rest} [] fail end {{Verdict G}} end end}}.1"
                );
            }
        };
        format!("local {GLOBALS} {body} end")
    }
}
