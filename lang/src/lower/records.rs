//! Records and lists. Those with only constants in them are constants.

use super::{Lowerer, build};
use crate::kernel::{Constructor, Expr, Node};
use crate::source::Span;
use crate::syntax::{Field, Form, Phrase, Record};
use situ_bytecode::{ConstId, Constant, Literal};
use tiny_sort::stable::sort;

fn constants<'e>(exprs: impl Iterator<Item = &'e Expr>) -> Option<Vec<ConstId>> {
    exprs.map(|expr| if let Node::Constant(id) = expr.node { Some(id) } else { None }).collect()
}

fn is_term(phrase: &Phrase) -> bool {
    match phrase.bare().form {
        Form::Record(_) | Form::List(..) | Form::Equation(_) => phrase.subterms().into_iter().all(is_term),
        Form::Variable(_) | Form::Escaped(_) | Form::Wildcard | Form::Marker => true,
        Form::Literal(_) | Form::BigInt(_) | Form::Float(_) | Form::Text(_) => true,
        _ => false,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn list(&mut self, items: Vec<Expr>, span: Span) -> Expr {
        let nil = self.atom("nil", span);
        self.list_with_tail(items, nil, span)
    }

    pub(super) fn list_with_tail(&mut self, items: Vec<Expr>, tail: Expr, span: Span) -> Expr {
        match (constants(items.iter()), &tail.node) {
            _ if items.is_empty() => tail,
            (Some(items), &Node::Constant(tail)) => self.constant(Constant::List { items, tail }, span),
            _ => Node::List(items, Box::new(tail)).at(span),
        }
    }

    pub(super) fn tuple(&mut self, label: &str, values: Vec<Expr>, span: Span) -> Expr {
        let fields = (1..).zip(values).map(|(position, value)| (self.int(position, span), value)).collect();
        let label = self.atom(label, span);
        self.record(label, fields, span)
    }

    /// The feature of each field, with positions for those that have none.
    pub(super) fn features(&mut self, fields: impl IntoIterator<Item = &'a Field>) -> Vec<Expr> {
        let mut positions = 0;
        let feature = |field: &'a Field| match &field.feature {
            Some(feature) => self.expression(feature),
            None => {
                positions += 1;
                self.int(positions, field.value.span)
            }
        };
        fields.into_iter().map(feature).collect()
    }

    /// The constructor for a label and features that are literals, and the index of each feature in it.
    pub(super) fn constructor(&mut self, label: &Expr, features: &[Expr]) -> Option<(Constructor, Vec<usize>)> {
        let (id, label) = self.constants.literal(label).filter(|(_, label)| !matches!(label, Literal::Int(_)))?;
        let literals =
            features.iter().enumerate().map(|(at, feature)| Some((self.constants.literal(feature)?.1.clone(), at)));
        let (label, mut sorted) = (label.clone(), literals.collect::<Option<Vec<_>>>()?);
        sort(&mut sorted);
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            self.report.error(features[pair[1].1].span, "this record has that feature already");
            return None;
        }
        let mut indices = vec![0; sorted.len()];
        sorted.iter().enumerate().for_each(|(index, &(_, at))| indices[at] = index);
        let features: Vec<Literal> = sorted.into_iter().map(|(feature, _)| feature).collect();
        let constructor = match (&label, &features[..]) {
            (_, []) => Constructor::Literal(id),
            (Literal::Atom(bar), [Literal::Int(1), Literal::Int(2)]) if bar == "|" => Constructor::Cons,
            _ => Constructor::Record(self.constants.add(Constant::Shape { label, features })),
        };
        Some((constructor, indices))
    }

    /// A record of fields, each a feature and a value.
    pub(super) fn record(&mut self, label: Expr, fields: Vec<(Expr, Expr)>, span: Span) -> Expr {
        let (features, mut values): (Vec<Expr>, Vec<Expr>) = fields.into_iter().unzip();
        match self.constructor(&label, &features) {
            None => self.computed_record("Native.record", label, features, values, span),
            Some((Constructor::Literal(_), _)) => label,
            Some((Constructor::Cons, indices)) => {
                let tail = values.remove(indices[1]);
                self.list_with_tail(values, tail, span)
            }
            Some((Constructor::Record(shape), indices)) => {
                let Some(in_source) = constants(values.iter()) else {
                    return Node::Record(shape, indices.into_iter().zip(values).collect()).at(span);
                };
                let mut fields = in_source.clone();
                indices.into_iter().zip(in_source).for_each(|(index, field)| fields[index] = field);
                self.constant(Constant::Record { shape, fields }, span)
            }
        }
    }

    fn computed_record(
        &mut self,
        maker: &str,
        label: Expr,
        features: Vec<Expr>,
        values: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let arguments = [label, self.list(features, span), self.list(values, span)];
        self.invoke(maker, arguments, span)
    }

    pub(super) fn record_expression(&mut self, record: &'a Record, span: Span) -> Expr {
        let (label, features) = (self.expression(&record.label), self.features(&record.fields));
        self.structure(record.fields.iter().map(|field| &field.value), span, |lowerer, values| {
            if record.is_open {
                return lowerer.computed_record("Native.openRecord", label, features, values, span);
            }
            lowerer.record(label, features.into_iter().zip(values).collect(), span)
        })
    }

    pub(super) fn list_expression(&mut self, items: &'a [Phrase], tail: Option<&'a Phrase>, span: Span) -> Expr {
        self.structure(items.iter().chain(tail), span, |lowerer, mut items| match items.pop_if(|_| tail.is_some()) {
            Some(tail) => lowerer.list_with_tail(items, tail, span),
            None => lowerer.list(items, span),
        })
    }

    /// Makes a structure of parts. An equation among them that computes nothing is told first, as part of it.
    fn structure(
        &mut self,
        parts: impl Iterator<Item = &'a Phrase>,
        span: Span,
        make: impl FnOnce(&mut Self, Vec<Expr>) -> Expr,
    ) -> Expr {
        let (mut variables, mut statements, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let mut value = self.expression(part);
            if matches!(&part.bare().form, Form::Equation(sides) if sides.iter().all(is_term)) {
                let variable = self.temporary(part.span);
                variables.push(variable);
                statements.push(build::define(variable, std::mem::replace(&mut value, self.var(variable, part.span))));
            }
            values.push(value);
        }
        let whole = make(self, values);
        if variables.is_empty() {
            return whole;
        }
        statements.push(whole);
        Node::Let(variables, statements).at(span)
    }
}
