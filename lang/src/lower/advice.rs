//! Warnings about what is valid Oz, and hardly what was meant.

use super::{Lowerer, Role};
use crate::diagnostic::Severity;
use crate::source::Span;
use crate::syntax::{Form, Phrase, Record};
use situ_bytecode::Literal;

/// A procedure that a name is sure to stand for.
#[derive(Clone, Copy)]
pub(super) struct Signature {
    /// With its result.
    arity: usize,
    has_result: bool,
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

impl<'a> Lowerer<'a> {
    /// Notes the procedures that some declarations define.
    pub(super) fn note_signatures(&mut self, declarations: &[Phrase]) {
        for phrase in declarations {
            if let Form::Procedure(procedure) = &phrase.form
                && let Form::Variable(name) = &procedure.name.form
                && let Some(variable) = self.scope.variable(name)
            {
                let arity = procedure.parameters.len() + usize::from(procedure.is_function);
                self.signatures.insert(variable, Signature { arity, has_result: procedure.is_function });
            }
        }
    }

    fn signature(&self, callee: &Phrase) -> Option<Signature> {
        let path = match &callee.form {
            Form::Variable(name) => match self.scope.variable(name) {
                Some(variable) => return self.signatures.get(&variable).copied(),
                None => self.scope.global(name)?.into(),
            },
            Form::Chain(module, members) => match (&module.form, &members[..]) {
                (Form::Variable(name), [(".", Phrase { form: Form::Literal(Literal::Atom(member)), .. })]) => {
                    format!("{}.{member}", self.scope.global(name)?)
                }
                _ => return None,
            },
            _ => return None,
        };
        self.environment.arity(&path).map(|(arity, has_result)| Signature { arity, has_result })
    }

    pub(super) fn advise_on_call(&mut self, callee: &Phrase, given: &[Phrase], role: Role, span: Span) {
        self.advise_on_atom(callee);
        let Some(Signature { arity, has_result }) = self.signature(callee) else { return };
        let takes_result = role == Role::Expression && given.iter().all(|argument| argument.markers() == 0);
        if given.len() + usize::from(takes_result) == arity || given.iter().any(has_comma) {
            return;
        }
        let (name, wanted) = (self.report.sources.text(callee.span), arity - usize::from(has_result));
        let (message, hint) = match (given.len() == wanted, has_result) {
            (true, true) => (format!("`{name}` is a function, and its result is not used"), "use it, or write `_ = …`"),
            (true, false) => (format!("`{name}` is a procedure, and has no result"), "a value is expected here"),
            _ => {
                (format!("`{name}` takes {}, and is given {}", arguments(wanted), given.len()), "this call will raise")
            }
        };
        self.report.add(Severity::Warning, span, message, hint);
    }

    /// The call that a record such as `F(X)` looks like.
    pub(super) fn call_spelled(&self, record: &Record) -> String {
        let words = [&record.label].into_iter().chain(record.fields.iter().map(|field| &field.value));
        let words = Vec::from_iter(words.map(|phrase| self.report.sources.text(phrase.span).replace(',', "")));
        let call = Some(words.join(" ")).filter(|call| call.len() < 60 && !call.contains('\n'));
        format!("a call is written `{{{}}}`", call.unwrap_or_else(|| format!("{} …", words[0])))
    }

    pub(super) fn advise_on_record(&mut self, record: &Record, span: Span) {
        if self.signature(&record.label).is_some() {
            self.report.add(Severity::Warning, span, "this is a record, and no call", self.call_spelled(record));
        }
    }

    /// For a phrase that stands where a variable usually does.
    pub(super) fn advise_on_atom(&mut self, phrase: &Phrase) {
        let (Form::Literal(Literal::Atom(word)), text) = (&phrase.form, self.report.sources.text(phrase.span)) else {
            return;
        };
        if word != "nil" && word == text {
            let mut letters = word.chars();
            let capital = String::from_iter(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
            let hint = format!("a variable starts with a capital, as in `{capital}`");
            self.report.add(Severity::Warning, phrase.span, format!("`{word}` is an atom, not a variable"), hint);
        }
    }

    pub(super) fn advise_on_condition(&mut self, condition: &Phrase) {
        match &condition.bare().form {
            Form::Equation(_) => {
                self.report.add(Severity::Warning, condition.span, "this condition binds with `=`", "`==` compares")
            }
            Form::AndThen(parts) | Form::OrElse(parts) => parts.iter().for_each(|part| self.advise_on_condition(part)),
            _ => {}
        }
    }

    /// Reports the first comma of `A, B, C`.
    pub(super) fn refuse_comma(&mut self, [left, right]: &[Phrase; 2]) {
        let between = Span { start: left.span.end.min(right.span.start), end: right.span.start, ..right.span };
        self.report.add(Severity::Error, between, "items and arguments are separated by spaces, not by commas", "");
    }
}

fn has_comma(phrase: &Phrase) -> bool {
    matches!(phrase.form, Form::Binary(",", _))
}
