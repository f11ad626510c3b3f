//! The outcomes of many runs, told for a learner.
//!
//! Two places are blamed for an outcome if their steps have met, in that order, in most of its runs and in few of the
//! commonest outcome's.

use super::trial::{Outcome, Printed, Trial};
use rustc_hash::FxHashMap;
use situ_runtime::Touch;
use std::cmp::Reverse;
use std::fmt::Write;
use tiny_sort::stable::{sort, sort_by_key};

/// The most lines of one stream that are shown.
const MAX_LINES: usize = 8;
/// By how much more of its runs a pair must come up in to be blamed, and how far behind the best it may be for being of
/// a more telling kind.
const MIN_EVIDENCE: f64 = 0.5;
const TOLERANCE: f64 = 0.1;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Step {
    touch: Touch,
    file: String,
    line: u32,
    column: u32,
}

#[derive(Default)]
struct Count {
    runs: u64,
    /// The least that gives it.
    seed: Option<u64>,
    /// In how many of those runs each pair has met.
    pairs: FxHashMap<[Step; 2], u64>,
}

#[derive(Default)]
pub struct Tally {
    outcomes: FxHashMap<Outcome, Count>,
    /// The runs that have reached a limit.
    pub endless: u64,
}

impl Tally {
    pub fn add(&mut self, seed: u64, Trial { outcome, conflicts }: Trial) {
        self.endless += u64::from(!matches!(outcome, Outcome::Ended { .. }));
        let count = self.outcomes.entry(outcome).or_default();
        (count.runs, count.seed) = (count.runs + 1, Some(count.seed.map_or(seed, |known| known.min(seed))));
        let step = |(touch, frame): (Touch, situ_runtime::Frame)| Step {
            touch,
            file: frame.file,
            line: frame.place.line,
            column: frame.place.column,
        };
        let mut pairs = Vec::from_iter(conflicts.into_iter().map(|pair| pair.map(step)));
        sort(&mut pairs);
        pairs.dedup();
        pairs.into_iter().for_each(|pair| *count.pairs.entry(pair).or_default() += 1);
    }

    pub fn is_one_success(&self) -> bool {
        self.outcomes.len() == 1 && self.outcomes.keys().all(|it| matches!(it, Outcome::Ended { status: 0, .. }))
    }

    /// `options` and `words` are what `situ run` needs besides a seed.
    pub fn report(&self, wanted: u64, options: &str, words: &[String]) -> String {
        let mut outcomes = Vec::from_iter(&self.outcomes);
        sort_by_key(&mut outcomes, |(_, count)| (Reverse(count.runs), count.seed));
        let runs: u64 = outcomes.iter().map(|(_, count)| count.runs).sum();
        let mut text = format!("{} in {}.", counted(outcomes.len() as u64, "outcome"), counted(runs, "run"));
        text += if runs < wanted { " No more were started, as so many did not end.\n" } else { "\n" };
        let file = &words[0];
        let source = std::fs::read(file).map(|bytes| situ_lang::decode(&bytes)).unwrap_or_default();
        let words = Vec::from_iter(words.iter().map(|word| quoted(word))).join(" ");
        for (number, &(outcome, count)) in (1..).zip(&outcomes) {
            let ending = match outcome {
                Outcome::Ended { status: 0, .. } => "success".into(),
                Outcome::Ended { status: 3, .. } => "status 3, as it waits for good".into(),
                Outcome::Ended { status, .. } => format!("status {status}"),
                Outcome::OutOfTime => "it does not end within the time that `--timeout` gives".into(),
                Outcome::OutOfMemory => "it runs out of memory".into(),
            };
            _ = writeln!(text, "\nOutcome {number}, in {}: {ending}.", counted(count.runs, "run"));
            let commonest = Some(outcomes[0]).filter(|_| number > 1);
            describe(&mut text, outcome, commonest.map(|(outcome, _)| outcome));
            let rival = commonest.or(outcomes.get(1).copied()).map(|(_, rival)| rival);
            // The commonest needs explaining only if the next cannot be explained.
            let rival = rival.filter(|rival| number > 1 || rival.blame(count).is_none());
            if let Some([first, second]) = rival.and_then(|rival| count.blame(rival)) {
                _ = writeln!(text, "  It comes when one thread {}\n{}", verb(first.touch), first.quote(file, &source));
                _ = writeln!(text, "  and then another {}\n{}", verb(second.touch), second.quote(file, &source));
            }
            _ = writeln!(text, "  To see it again:\n    situ run{options} --seed {} {words}", count.seed.unwrap_or(0));
        }
        text
    }
}

impl Count {
    /// Of the pairs with about the best evidence, the one whose first step comes first among the kinds of touch. So state
    /// is blamed before the output that shows it.
    fn blame(&self, usual: &Count) -> Option<&[Step; 2]> {
        let share = |count: &Count, pair| count.pairs.get(pair).map_or(0.0, |&runs| runs as f64 / count.runs as f64);
        let evidence = |pair| share(self, pair) - share(usual, pair);
        let best = self.pairs.keys().map(evidence).max_by(f64::total_cmp)?;
        let suspects = self.pairs.keys().filter(|&pair| evidence(pair) >= MIN_EVIDENCE.max(best - TOLERANCE));
        suspects.min_by_key(|&pair| (pair[0].touch, Reverse(self.pairs[pair]), pair))
    }
}

impl Step {
    /// Its place, with the line if that is in the program's own source. A compiled file could name any other.
    fn quote(&self, file: &str, source: &str) -> String {
        let line =
            source.lines().nth((self.line as usize).wrapping_sub(1)).filter(|_| self.file == file).unwrap_or_default();
        format!("    {}:{}:{}   {}", self.file, self.line, self.column, line.trim()).trim_end().into()
    }
}

fn verb(touch: Touch) -> &'static str {
    match touch {
        Touch::Reads => "reads",
        Touch::Writes => "writes",
        Touch::Locks => "asks for a lock",
        Touch::Unlocks => "leaves a lock",
        Touch::Sends => "sends",
        Touch::Inspects => "tests a variable",
        Touch::Binds => "binds a variable",
        Touch::Acts => "prints or acts",
    }
}

/// What a run has printed, or how that differs from another's.
fn describe(text: &mut String, outcome: &Outcome, other: Option<&Outcome>) {
    let streams = |outcome: &'_ Outcome| match outcome {
        Outcome::Ended { output, errors, .. } => [output.clone(), errors.clone()],
        Outcome::OutOfTime | Outcome::OutOfMemory => Default::default(),
    };
    let others = other.filter(|it| matches!(it, Outcome::Ended { .. })).map(streams).unwrap_or_default();
    for ((own, other), name) in streams(outcome).iter().zip(&others).zip(["prints", "writes to standard error"]) {
        if own == other || !matches!(outcome, Outcome::Ended { .. }) {
            continue;
        }
        let same = own.start.lines().zip(other.start.lines()).take_while(|(a, b)| a == b).count();
        let place = if same > 0 { format!("From line {} on, it", same + 1) } else { "It".into() };
        _ = write!(text, "  {place} {name}{}", excerpt(own, same));
        if *other != Printed::default() {
            _ = write!(text, "  where the commonest {name}{}", excerpt(other, same));
        }
    }
}

fn excerpt(printed: &Printed, skipped: usize) -> String {
    let lines = Vec::from_iter(printed.start.trim_end().lines().skip(skipped));
    let shown =
        String::from_iter(lines.iter().take(MAX_LINES).map(|line| format!("    {line}").trim_end().to_owned() + "\n"));
    match lines.len() {
        0 => " nothing\n".into(),
        count if count > MAX_LINES => format!("\n{shown}    …\n"),
        _ => format!("\n{shown}"),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As a shell would need it.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "+,-./:=@_".contains(it));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
