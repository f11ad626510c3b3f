//! `for` loops and list comprehensions. Both run in the frame of the procedure that they are in.

use super::patterns::Match;
use super::{Lowerer, Role, build};
use crate::diagnostic::{Severity, closest};
use crate::kernel::{Comparison, Expr, Node, Operator, Test, VarId};
use crate::source::Span;
use crate::syntax::{Block, Comprehension, Field, Form, Generator, LoopItem, Phrase};
use rustc_hash::FxHashSet;
use situ_bytecode::Literal;

/// How many levels of comprehensions may be inside each other.
const MAX_LEVELS: usize = 1000;

/// The features that name a procedure, each with the function of `Syntax` that makes its accumulator, if it has one.
const PROCEDURES: [(&str, Option<&str>); 13] = [
    ("break", None),
    ("continue", None),
    ("return", None),
    ("collect", Some("collector")),
    ("append", Some("collector")),
    ("prepend", Some("collector")),
    ("sum", Some("sum")),
    ("count", Some("sum")),
    ("multiply", Some("product")),
    ("maximize", Some("extremum")),
    ("minimize", Some("extremum")),
    ("yield", Some("yielder")),
    ("yieldAppend", Some("yielder")),
];
const EXPRESSIONS: [&str; 3] = ["while", "until", "default"];

fn features(items: &[LoopItem]) -> impl Iterator<Item = (&str, Span, Option<&Phrase>)> {
    items.iter().filter_map(|item| match item {
        LoopItem::Feature(name, span, value) => Some((name.as_str(), *span, value.as_ref())),
        LoopItem::Iterator(..) => None,
    })
}

fn feature<'a>(items: &'a [LoopItem], wanted: &str) -> Option<&'a Phrase> {
    features(items).find(|(name, ..)| *name == wanted)?.2
}

/// Variables that are defined once, before a loop.
#[derive(Default)]
struct Prelude {
    variables: Vec<VarId>,
    parts: Vec<Expr>,
}

impl Prelude {
    fn add(&mut self, variable: VarId, value: Expr) -> VarId {
        self.variables.push(variable);
        self.parts.push(build::define(variable, value));
        variable
    }

    fn then(mut self, rest: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        self.parts.extend(rest);
        Node::Let(self.variables, self.parts).at(span)
    }
}

/// The iterators of one loop.
#[derive(Default)]
struct Iteration<'a> {
    prelude: Prelude,
    /// The loop's variables, with their first values.
    state: Vec<(VarId, Expr)>,
    /// For each of those, its next value, or the phrase for it, which sees the patterns' variables.
    steps: Vec<Result<Expr, &'a Phrase>>,
    /// Passes while every iterator has another element.
    has_next: Match<'a>,
    conditions: Vec<&'a Phrase>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn for_loop(&mut self, items: &'a [LoopItem], body: &'a Block, role: Role, span: Span) -> Expr {
        let is_lazy = features(items).any(|(name, ..)| name == "lazy") && feature(items, "prepend").is_none();
        let accumulator =
            self.check_features(items).map(|kind| if is_lazy && kind == "collector" { "yielder" } else { kind });
        let has_value =
            accumulator.is_some() || feature(items, "return").is_some() || feature(items, "default").is_some();
        match (role, has_value) {
            (Role::Expression, false) => {
                self.report.error(span, "this loop has no value; it needs `collect`, `return` or the like")
            }
            (Role::Statement, true) => self.report.error(span, "this loop has a value, but a statement is expected"),
            _ => {}
        }
        if accumulator != Some("yielder") {
            return self.accumulate(items, body, accumulator, None, span);
        }
        self.with_result(Role::Expression, span, |lowerer, stream| {
            let (unused, value) = (lowerer.temporary(span), lowerer.accumulate(items, body, accumulator, stream, span));
            let body = build::thread_body(Node::Let(vec![unused], vec![build::define(unused, value)]).at(span));
            lowerer.invoke("Native.spawn", [body], span)
        })
    }

    /// Reports the features that are wrong, and returns the accumulator of the others.
    fn check_features(&mut self, items: &'a [LoopItem]) -> Option<&'static str> {
        let (mut accumulator, mut seen) = (None, Vec::new());
        for (name, span, value) in features(items) {
            let procedure = PROCEDURES.iter().find(|(known, _)| *known == name);
            let problem = match (procedure, value.map(|value| &value.form)) {
                (None, None) if name == "lazy" => continue,
                (None, _) if !EXPRESSIONS.contains(&name) => format!("a loop has no feature `{name}`"),
                (_, None) => format!("`{name}` needs a colon and something after it"),
                (Some(_), Some(form)) if !matches!(form, Form::Variable(_)) => {
                    format!("`{name}` names a procedure, so it needs a variable")
                }
                _ if seen.contains(&name) => format!("this loop has `{name}` already"),
                (Some(&(_, Some(kind))), _) if *accumulator.get_or_insert(kind) != kind => {
                    format!("this loop accumulates something else than `{name}` does")
                }
                _ => {
                    seen.push(name);
                    continue;
                }
            };
            let similar = closest(name, PROCEDURES.iter().map(|(known, _)| *known).chain(EXPRESSIONS))
                .filter(|known| *known != name);
            self.report.add(
                Severity::Error,
                span,
                problem,
                similar.map(|known| format!("did you mean `{known}`?")).unwrap_or_default(),
            );
        }
        accumulator
    }

    /// A loop with the procedures that its features name. `break`, `continue` and `return` raise a name of their own.
    fn accumulate(
        &mut self,
        items: &'a [LoopItem],
        body: &'a Block,
        kind: Option<&str>,
        stream: Option<VarId>,
        span: Span,
    ) -> Expr {
        let mut prelude = Prelude::default();
        let default =
            feature(items, "default").map(|default| prelude.add(self.temporary(span), self.expression(default)));
        let accumulator = kind.map(|kind| {
            let maker = self.constant(situ_bytecode::Constant::Global(format!("Syntax.{kind}")), span);
            let arguments = stream.into_iter().map(|stream| self.var(stream, span)).collect();
            prelude.add(self.temporary(span), build::call(maker, arguments, span))
        });
        let [exit, skip, returned] = ["break", "continue", "return"].map(|name| {
            feature(items, name).map(|_| prelude.add(self.temporary(span), self.invoke("Name.new", [], span)))
        });
        let mut named = Vec::new();
        for (name, span, value) in features(items).filter(|(name, ..)| !EXPRESSIONS.contains(name)) {
            let Some(Form::Variable(variable)) = value.map(|value| &value.form) else { continue };
            let procedure = match (name, exit, skip, returned, accumulator) {
                ("break", Some(token), ..) | ("continue", _, Some(token), ..) => self.escape(token, Vec::new(), span),
                ("return", _, _, Some(token), _) => {
                    let value = self.temporary(span);
                    self.escape(token, vec![value], span)
                }
                ("collect", .., Some(accumulator)) if stream.is_some() => self.select(accumulator, "yield", span),
                ("append", .., Some(accumulator)) if stream.is_some() => self.select(accumulator, "yieldAppend", span),
                (.., Some(accumulator)) => self.select(accumulator, name, span),
                _ => Node::Fail.at(span),
            };
            named.push((variable.as_str(), prelude.add(self.temporary(span), procedure), span));
        }
        let turns = self.iterate(items, &named, false, span, |lowerer| {
            let body = lowerer.block(body, Role::Statement);
            lowerer.catch(body, skip, Role::Statement)
        });
        let turns = self.catch(turns, exit, Role::Statement);
        let result = match (accumulator, default) {
            (Some(accumulator), _) => {
                let default = default.into_iter().map(|default| self.var(default, span)).collect();
                build::call(self.select(accumulator, "result", span), vec![self.list(default, span)], span)
            }
            (None, Some(default)) => self.var(default, span),
            (None, None) if returned.is_some() => self.invoke("Syntax.noDefault", [], span),
            (None, None) => return prelude.then([turns], span),
        };
        let whole = self.catch(build::sequence(vec![turns, result], span), returned, Role::Expression);
        prelude.then([whole], span)
    }

    /// A procedure that raises `Token|Arguments`.
    fn escape(&mut self, token: VarId, parameters: Vec<VarId>, span: Span) -> Expr {
        let items = [token].iter().chain(&parameters).map(|&item| self.var(item, span)).collect();
        build::closure(parameters, Role::Statement, Node::Raise(Box::new(self.list(items, span))).at(span))
    }

    /// Ends a body when an [escape](Lowerer::escape) is called. An expression then has the escape's argument as its value.
    fn catch(&mut self, body: Expr, token: Option<VarId>, role: Role) -> Expr {
        let (span, Some(token)) = (body.span, token) else { return body };
        let (exception, mut found) = (self.temporary(span), Match::default());
        let mut rest = exception;
        let head = self.require_cons(&mut rest, span, &mut found);
        found.tests.push(Test::When(build::compare(self.var(head, span), Comparison::Equal, self.var(token, span))));
        let then = match role {
            Role::Statement => Node::Skip.at(span),
            Role::Expression => build::operate(self.var(rest, span), Operator::Dot, self.int(1, span)),
        };
        let handler = build::branch(found.tests, then, Node::Reraise(exception).at(span));
        Node::Try(Box::new(body), exception, Box::new(handler)).at(span)
    }

    /// Steps iterators in parallel. `named` are in scope wherever the patterns' variables are.
    fn iterate(
        &mut self,
        items: &'a [LoopItem],
        named: &[(&'a str, VarId, Span)],
        calls_first: bool,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let (mut iteration, mut found, mut elements, mut end) =
            (Iteration::default(), Match::default(), Vec::new(), Node::Skip.at(span));
        // A comprehension calls its generators before it looks at its other iterators, even in the turn that ends it.
        let is_early = |item: &&LoopItem| calls_first && matches!(item, LoopItem::Iterator(_, Generator::Function(_)));
        for item in items.iter().filter(is_early).chain(items.iter().filter(|item| !is_early(item))) {
            let LoopItem::Iterator(pattern, generator) = item else { continue };
            self.advise_on_atom(pattern);
            let element = self.generator(generator, &mut iteration, pattern.span);
            self.pattern(pattern, element, &mut found);
            elements.push(self.var(element, span));
        }
        let Iteration { prelude, state, steps, has_next, mut conditions } = iteration;
        if let ([Test::Is(list, .., span)], [(variable, _)]) = (&has_next.tests[..], &state[..])
            && list == variable
        {
            let (mut is_nil, rest) = (Match::default(), self.var(*list, *span));
            self.require_literal(*list, Literal::Atom("nil".into()), *span, &mut is_nil);
            end = build::branch(is_nil.tests, end, self.no_else(Some(rest), *span));
        }
        let turn = self.scoped(|lowerer| {
            named.iter().for_each(|&(name, variable, span)| lowerer.alias(name, variable, span));
            let matches = lowerer.open_match(found);
            conditions.extend(feature(items, "while"));
            let goes_on = conditions.into_iter().map(|condition| Test::When(lowerer.expression(condition))).collect();
            let body = body(lowerer);
            let steps =
                steps.into_iter().map(|step| step.unwrap_or_else(|phrase| lowerer.expression(phrase))).collect();
            let again = match feature(items, "until") {
                Some(until) => build::branch(
                    vec![Test::When(lowerer.expression(until))],
                    Node::Skip.at(span),
                    Node::Again(steps).at(span),
                ),
                None => Node::Again(steps).at(span),
            };
            let turn = build::branch(goes_on, build::sequence(vec![body, again], span), Node::Skip.at(span));
            let element = lowerer.subject_value(elements, span);
            build::branch(matches, turn, lowerer.no_else(Some(element), span))
        });
        prelude.then([Node::Loop(state, Box::new(build::branch(has_next.tests, turn, end))).at(span)], span)
    }

    /// Adds an iterator, and returns the variable of its element.
    fn generator(&mut self, generator: &'a Generator, iteration: &mut Iteration<'a>, span: Span) -> VarId {
        let current = self.temporary(span);
        let (first, element, step) = match generator {
            Generator::List(phrase) | Generator::Fields(phrase) => {
                let (mut list, mut rest) = (self.expression(phrase), current);
                if let Generator::Fields(_) = generator {
                    list = self.invoke("Record.toListInd", [list], span);
                }
                (list, self.require_cons(&mut rest, phrase.span, &mut iteration.has_next), Ok(self.var(rest, span)))
            }
            Generator::Function(function) => {
                let (mut next, argument) = (self.temporary(span), self.var(current, span));
                iteration.has_next.tests.push(Test::Let(next, self.invoke("Syntax.next", [argument], span)));
                (
                    self.expression(function),
                    self.require_cons(&mut next, span, &mut iteration.has_next),
                    Ok(self.var(current, span)),
                )
            }
            Generator::Steps { first, condition, next } => {
                iteration.conditions.extend(condition);
                (self.expression(first), current, Err(next))
            }
            Generator::Range { from, to, step } => {
                let [first, last] =
                    [from, to].map(|bound| iteration.prelude.add(self.temporary(span), self.expression(bound)));
                let within = |lowerer: &mut Self, order| {
                    build::compare(lowerer.var(current, span), order, lowerer.var(last, to.span))
                };
                let (is_within, increment) = match step {
                    None => (within(self, Comparison::LessOrEqual), self.int(1, span)),
                    Some(step) => {
                        let step = iteration.prelude.add(self.temporary(span), self.expression(step));
                        let descends =
                            Test::When(build::compare(self.var(step, span), Comparison::Less, self.int(0, span)));
                        let [down, up] =
                            [Comparison::GreaterOrEqual, Comparison::LessOrEqual].map(|order| within(self, order));
                        (build::branch(vec![descends], down, up), self.var(step, span))
                    }
                };
                iteration.has_next.tests.push(Test::When(is_within));
                (
                    self.var(first, from.span),
                    current,
                    Ok(build::operate(self.var(current, span), Operator::Add, increment)),
                )
            }
        };
        iteration.state.push((current, first));
        iteration.steps.push(step);
        element
    }

    /// One list, or a record of lists if there are several outputs or one has a feature. They grow as it runs.
    pub(super) fn comprehension(&mut self, comprehension: &'a Comprehension, span: Span) -> Expr {
        let outputs = &comprehension.outputs;
        if self.levels + comprehension.levels.len() > MAX_LEVELS {
            return self.error(span, format!("comprehensions may have {MAX_LEVELS} levels in all"));
        }
        // A level takes the stack of several phrases.
        if self.report.refuses_depth(4 * (self.levels + comprehension.levels.len()), span) {
            return Node::Fail.at(span);
        }
        self.with_result(Role::Expression, span, |lowerer, result| {
            let mut prelude = Prelude::default();
            let lists: Vec<VarId> =
                outputs.iter().map(|_| prelude.add(lowerer.temporary(span), Node::Fresh.at(span))).collect();
            let mut values: Vec<Expr> = lists.iter().map(|&list| lowerer.var(list, span)).collect();
            let value = if matches!(&outputs[..], [(output, _)] if output.feature.is_none()) {
                values.remove(0)
            } else {
                let (label, features) = (lowerer.atom("#", span), lowerer.output_features(comprehension));
                lowerer.record(label, features.into_iter().zip(values).collect(), span)
            };
            prelude.parts.extend(result.map(|result| lowerer.equate(result, value)));
            let tail = |list: VarId| {
                let list = lowerer.var(list, span);
                prelude.add(lowerer.temporary(span), lowerer.invoke("Cell.new", [list], span))
            };
            let tails: Vec<VarId> = lists.into_iter().map(tail).collect();
            let mut parts = vec![lowerer.level(comprehension, 0, &tails, span)];
            for &tail in &tails {
                let sides = [Node::Access(Box::new(lowerer.var(tail, span))).at(span), lowerer.atom("nil", span)];
                parts.push(Node::Unify(Box::new(sides)).at(span));
            }
            let mut run = build::sequence(parts, span);
            if comprehension.levels.iter().any(|(items, _)| features(items).any(|(name, ..)| name == "lazy")) {
                run = lowerer.invoke("Native.spawn", [build::thread_body(run)], span);
            }
            prelude.then([run], span)
        })
    }

    /// An output without a feature takes the lowest integer that is still free.
    fn output_features(&mut self, Comprehension { outputs, .. }: &'a Comprehension) -> Vec<Expr> {
        let number = |(output, _): &(Field, _)| match output.feature.as_ref()?.form {
            Form::Literal(Literal::Int(number)) => usize::try_from(number).ok(),
            _ => None,
        };
        let taken = FxHashSet::from_iter(outputs.iter().filter_map(number));
        let mut free = (1..).filter(|number| !taken.contains(number));
        let feature = |(output, _): &'a (Field, _)| match &output.feature {
            Some(feature) => self.expression(feature),
            None => self.int(free.next().unwrap_or_default(), output.value.span),
        };
        outputs.iter().map(feature).collect()
    }

    /// The loops of a comprehension from one level inwards. `tails` are cells with the ends of its lists.
    fn level(&mut self, comprehension: &'a Comprehension, depth: usize, tails: &[VarId], span: Span) -> Expr {
        let Some((items, condition)) = comprehension.levels.get(depth) else {
            let mut parts: Vec<Expr> =
                comprehension.body.iter().map(|body| self.block(body, Role::Statement)).collect();
            for ((output, condition), &tail) in comprehension.outputs.iter().zip(tails) {
                let tests = condition.iter().map(|condition| Test::When(self.expression(condition))).collect();
                let arguments = [self.var(tail, span), self.expression(&output.value)];
                parts.push(build::branch(tests, self.invoke("Syntax.extend", arguments, span), Node::Skip.at(span)));
            }
            return build::sequence(parts, span);
        };
        let mut parts = Vec::new();
        for (name, span, _) in features(items) {
            let tails = tails.iter().map(|&tail| self.var(tail, span)).collect();
            let tails = self.list(tails, span);
            parts.push(match name {
                "lazy" => self.invoke("Syntax.awaitNeed", [tails], span),
                _ => self.error(span, format!("a comprehension has no feature `{name}`")),
            });
        }
        self.levels += 1;
        let turns = self.iterate(items, &[], true, span, |lowerer| {
            let tests = condition.iter().map(|condition| Test::When(lowerer.expression(condition))).collect();
            parts.push(build::branch(tests, lowerer.level(comprehension, depth + 1, tails, span), Node::Skip.at(span)));
            build::sequence(parts, span)
        });
        self.levels -= 1;
        turns
    }
}
