//! The syntax of DF. A frame is taken apart into atoms as it is read.
//!
//! ```text
//! clause    = formulas [":-" formulas] "."  |  "?-" formulas "."
//! formulas  = reference ["=" reference] {"," reference ["=" reference]}
//! reference = term {":" term | "[" [method {";" method}] "]"}
//! method    = reference ["@" reference {"," reference}] [("->" | "->>" | "=>" | "=>>") reference]
//! term      = constant | variable | "(" reference ")"
//! ```

mod lexer;

use crate::Diagnostic;
use crate::diagnostic::{Report, Severity};
use crate::source::Span;
use lexer::Token;
use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;
use situ_bytecode::frames::{Arrow, Atom, Clause, Constant, Program, Term};

/// How deep frames may nest.
const MAX_NESTING: usize = 500;
/// The most atoms, and the most terms in all, in a query or the body of a rule. A join recurses over them.
const MAX_CONDITIONS: usize = 100;
const MAX_TERMS: usize = 500;

/// What a text may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// Facts, rules and queries.
    File,
    /// Facts and rules.
    Clauses,
    /// One query, whose `?-` and full stop may be left out.
    Goal,
}

/// Reads a DF text, in which each variable that `given` names stands for a constant.
pub fn parse(
    name: &str,
    text: &str,
    expected: Expected,
    given: &[(String, Constant)],
) -> Result<Program, Vec<Diagnostic>> {
    let mut parser = Parser {
        lexer: Token::lexer(text),
        token: None,
        previous: Span::default(),
        given,
        report: Report::default(),
        program: Program::default(),
        numbers: FxHashMap::default(),
        atoms: Vec::new(),
        variables: Vec::new(),
    };
    parser.report.sources.add(name.into(), text.into());
    parser.advance();
    if expected == Expected::Goal {
        _ = parser.goal();
    }
    while expected != Expected::Goal && parser.token.is_some() && !parser.report.is_full() {
        if parser.clause(expected).is_err() {
            while parser.token.is_some() && !parser.eat(".") {
                parser.advance();
            }
        }
    }
    if parser.report.errors == 0 { Ok(parser.program) } else { Err(parser.report.finish()) }
}

/// An error has been reported, and the clause is given up.
struct Reported;

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    token: Option<Result<Token, ()>>,
    previous: Span,
    given: &'a [(String, Constant)],
    report: Report,
    program: Program,
    numbers: FxHashMap<Constant, u32>,
    /// The atoms of the head or the body that is being read.
    atoms: Vec<Atom>,
    /// The variables of the clause, each with its first place and whether it has occurred since `:-`.
    variables: Vec<(&'a str, Span, bool)>,
}

impl Parser<'_> {
    fn span(&self) -> Span {
        let range = self.lexer.span();
        if self.token.is_none() {
            self.previous
        } else {
            Span { file: 0, start: range.start as u32, end: range.end as u32 }
        }
    }

    fn advance(&mut self) {
        self.previous = self.span();
        self.token = self.lexer.next();
    }

    fn eat(&mut self, punctuation: &str) -> bool {
        let is_next = self.token == Some(Ok(Token::Punctuation)) && self.lexer.slice() == punctuation;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn fail<T>(&mut self, span: Span, message: String) -> Result<T, Reported> {
        self.report.error(span, message);
        Err(Reported)
    }

    fn unexpected<T>(&mut self, wanted: &str) -> Result<T, Reported> {
        let text: String = self.lexer.slice().chars().take(40).collect();
        let message = match self.token {
            None => format!("expected {wanted}, but the text ends here"),
            Some(Err(())) if text.starts_with('\'') => {
                "this quoted name is not closed, or has an unknown escape".into()
            }
            Some(Err(())) if text.starts_with(['‘', '’', '“', '”', '"']) => {
                format!("a name is quoted with the straight single quote `'`, not with `{text}`")
            }
            Some(_) => format!("expected {wanted}, but found `{text}`"),
        };
        self.fail(self.span(), message)
    }

    fn expect(&mut self, punctuation: &str, wanted: &str) -> Result<(), Reported> {
        if self.eat(punctuation) { Ok(()) } else { self.unexpected(wanted) }
    }

    fn finish_clause(&mut self, head: Vec<Atom>, body: Vec<Atom>, first: Span) -> Clause {
        let variables = self.variables.iter().map(|(name, ..)| name.to_string()).collect();
        Clause { head, body, variables, place: self.report.sources.place(first.to(self.previous)) }
    }

    fn goal(&mut self) -> Result<(), Reported> {
        self.eat("?-");
        self.query(self.span())?;
        self.eat(".");
        if self.token.is_none() { Ok(()) } else { self.unexpected("`,` or the end of the goal") }
    }

    fn query(&mut self, first: Span) -> Result<(), Reported> {
        let body = self.conditions()?;
        let query = self.finish_clause(Vec::new(), body, first);
        self.program.queries.push(query);
        Ok(())
    }

    fn clause(&mut self, expected: Expected) -> Result<(), Reported> {
        let first = self.span();
        self.variables.clear();
        if self.eat("?-") {
            if expected != Expected::File {
                return self.fail(first, "a query cannot be told; give it to `DF.query` or `DF.ask`".into());
            }
            self.query(first)?;
            return self.expect(".", "`,` or `.`");
        }
        let mut head = self.formulas()?;
        self.variables.iter_mut().for_each(|(.., is_in_body)| *is_in_body = false);
        let mut body = if self.eat(":-") { self.conditions()? } else { Vec::new() };
        self.expect(".", if body.is_empty() { "`,`, `:-` or `.`" } else { "`,` or `.`" })?;
        let is_fact = body.is_empty();
        self.quantify(&mut head, &mut body);
        self.check_size(&body, first)?;
        for &(name, span, _) in self.variables.iter().filter(|(.., is_in_body)| !is_in_body) {
            let (message, label) = match is_fact {
                true => (format!("a fact cannot have the variable `{name}`"), "a constant is in lower case, or quoted"),
                false => (format!("this rule is unsafe: `{name}` does not occur in its body"), "it could be anything"),
            };
            self.report.add(Severity::Error, span, message, label);
        }
        let clause = self.finish_clause(head, body, first);
        self.program.clauses.push(clause);
        Ok(())
    }

    /// A variable that only the head has stands for everything of its sorts, so those become conditions. That is not done
    /// if it would leave nothing said: in `X : person.`, a constant was meant.
    fn quantify(&mut self, head: &mut Vec<Atom>, body: &mut Vec<Atom>) {
        let sorted = |atom: &Atom| match *atom {
            Atom::Isa(lower @ Term::Variable(number), upper)
                if lower != upper && !self.variables[number as usize].2 =>
            {
                Some(number)
            }
            _ => None,
        };
        if head.iter().all(|atom| sorted(atom).is_some()) {
            return;
        }
        let numbers: Vec<u32> = head.iter().filter_map(sorted).collect();
        body.extend(head.extract_if(.., |atom| sorted(atom).is_some()));
        numbers.into_iter().for_each(|number| self.variables[number as usize].2 = true);
    }

    fn conditions(&mut self) -> Result<Vec<Atom>, Reported> {
        let (first, atoms) = (self.span(), self.formulas()?);
        self.check_size(&atoms, first).map(|()| atoms)
    }

    fn check_size(&mut self, atoms: &[Atom], first: Span) -> Result<(), Reported> {
        let terms: usize =
            atoms.iter().map(|atom| if let Atom::Method(_, terms) = atom { terms.len() } else { 2 }).sum();
        if atoms.len() <= MAX_CONDITIONS && terms <= MAX_TERMS {
            return Ok(());
        }
        self.fail(
            first,
            format!("a query or a body may have {MAX_CONDITIONS} conditions at most, of {MAX_TERMS} terms in all"),
        )
    }

    fn formulas(&mut self) -> Result<Vec<Atom>, Reported> {
        self.atoms.clear();
        loop {
            let before = self.atoms.len();
            let left = self.reference(0)?;
            if self.eat("=") {
                let right = self.reference(0)?;
                self.atoms.push(Atom::Equal(left, right));
            } else if self.atoms.len() == before {
                self.atoms.push(Atom::Isa(left, left));
            }
            if !self.eat(",") {
                return Ok(std::mem::take(&mut self.atoms));
            }
        }
    }

    fn reference(&mut self, depth: usize) -> Result<Term, Reported> {
        if depth > MAX_NESTING {
            return self.fail(self.span(), format!("frames may nest {MAX_NESTING} deep at most"));
        }
        let object = self.term(depth)?;
        loop {
            if self.eat(":") {
                let sort = self.term(depth)?;
                self.atoms.push(Atom::Isa(object, sort));
            } else if !self.eat("[") {
                return Ok(object);
            } else if !self.eat("]") {
                self.method(object, depth + 1)?;
                while self.eat(";") {
                    self.method(object, depth + 1)?;
                }
                self.expect("]", "`;` or `]`")?;
            }
        }
    }

    fn method(&mut self, object: Term, depth: usize) -> Result<(), Reported> {
        let mut terms = vec![object, self.reference(depth)?];
        while self.eat(if terms.len() == 2 { "@" } else { "," }) {
            terms.push(self.reference(depth)?);
        }
        let arrow = if let Some(Ok(Token::Arrow(arrow))) = self.token { arrow } else { Arrow::Holds };
        if arrow != Arrow::Holds {
            self.advance();
            terms.push(self.reference(depth)?);
        }
        self.atoms.push(Atom::Method(arrow, terms));
        Ok(())
    }

    fn term(&mut self, depth: usize) -> Result<Term, Reported> {
        if self.eat("(") {
            let inner = self.reference(depth + 1)?;
            return self.expect(")", "`)`").map(|()| inner);
        }
        let name = self.lexer.slice();
        let term = match (&self.token, self.given.iter().find(|(given, _)| given == name)) {
            (Some(Ok(Token::Constant(constant))), _) | (Some(Ok(Token::Variable)), Some((_, constant))) => {
                let constants = &mut self.program.constants;
                Term::Constant(self.numbers.get(constant).copied().unwrap_or_else(|| {
                    self.numbers.insert(constant.clone(), constants.len() as u32);
                    constants.push(constant.clone());
                    constants.len() as u32 - 1
                }))
            }
            (Some(Ok(Token::Variable)), None) if self.variables.len() <= MAX_TERMS => {
                let known = self.variables.iter().position(|&(other, ..)| other == name && name != "_");
                self.variables.extend(known.is_none().then_some((name, self.span(), true)));
                let number = known.unwrap_or(self.variables.len() - 1);
                self.variables[number].2 = true;
                Term::Variable(number as u32)
            }
            (Some(Ok(Token::Variable)), None) => {
                return self.fail(self.span(), format!("a clause may have {MAX_TERMS} variables at most"));
            }
            _ => return self.unexpected("a name, a number or a variable"),
        };
        self.advance();
        Ok(term)
    }
}
