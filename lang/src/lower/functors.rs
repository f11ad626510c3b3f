//! Functors: a description of the imports, one of the exports, and a function from the first to the second.

use super::{Lowerer, Role, build};
use crate::diagnostic::Severity;
use crate::kernel::{Expr, Node, VarId};
use crate::source::Span;
use crate::syntax::{Field, Form, Functor, Import, Phrase};
use rustc_hash::FxHashSet;

impl<'a> Lowerer<'a> {
    pub(super) fn functor(&mut self, functor: &'a Functor, span: Span) -> Expr {
        self.scoped(|lowerer| {
            let (mut variables, mut parts) = (Vec::new(), Vec::new());
            if !functor.requires.is_empty() {
                let (required, file) =
                    (lowerer.temporary(span), lowerer.report.sources.0[span.file as usize].name.clone());
                let arguments = [lowerer.import_description(&functor.requires, span), lowerer.atom(&file, span)];
                variables.push(required);
                parts.push(build::define(required, lowerer.invoke("Linker.require", arguments, span)));
                lowerer.take_imports(&functor.requires, required, &mut variables, &mut parts);
            }
            let (prepared, preparations) = lowerer.open_block(&functor.prepare, Role::Statement);
            variables.extend(prepared);
            parts.extend(preparations);

            let imports = lowerer.import_description(&functor.imports, span);
            let exports = functor
                .exports
                .iter()
                .map(|export| (lowerer.export_feature(export), lowerer.atom("value", span)))
                .collect();
            let label = lowerer.atom("export", span);
            let exports = lowerer.record(label, exports, span);
            let (argument, mut modules, mut body) = (lowerer.temporary(span), Vec::new(), Vec::new());
            lowerer.take_imports(&functor.imports, argument, &mut modules, &mut body);
            body.push(lowerer.module(functor, span));
            let apply = build::closure(vec![argument], Role::Expression, Node::Let(modules, body).at(span));
            parts.push(lowerer.invoke("Functor.new", [imports, exports, apply], span));
            Node::Let(variables, parts).at(span)
        })
    }

    /// Runs the definitions, and gives the record of exports.
    pub(super) fn module(&mut self, functor: &'a Functor, span: Span) -> Expr {
        let (variables, mut parts) = self.open_block(&functor.define, Role::Statement);
        let mut fields = Vec::new();
        for export in &functor.exports {
            fields.push((self.export_feature(export), self.expression(&export.value)));
        }
        let label = self.atom("export", span);
        parts.push(self.record(label, fields, span));
        Node::Let(variables, parts).at(span)
    }

    /// The feature that is given, or else the variable's name with a small first letter.
    fn export_feature(&mut self, export: &'a Field) -> Expr {
        match (&export.feature, &export.value) {
            (None, Phrase { form: Form::Variable(name), span }) => {
                let mut letters = name.trim_matches('`').chars();
                let first = letters.next().into_iter().flat_map(char::to_lowercase);
                self.atom(&first.chain(letters).collect::<String>(), *span)
            }
            (feature, value) => self.expression(feature.as_ref().unwrap_or(value)),
        }
    }

    /// `'import'(Name: info(type:Features 'from':Url) …)`
    fn import_description(&mut self, imports: &'a [Import], span: Span) -> Expr {
        let (mut fields, mut seen) = (Vec::new(), FxHashSet::default());
        for Import { name, span, features, url } in imports {
            if !seen.insert(name) {
                self.report.error(*span, format!("`{name}` is imported already"));
                continue;
            }
            let features = features.iter().map(|feature| self.expression(&feature.name)).collect();
            let mut info = vec![(self.atom("type", *span), self.list(features, *span))];
            info.extend(url.as_ref().map(|url| (self.atom("from", *span), self.atom(url, *span))));
            let label = self.atom("info", *span);
            fields.push((self.atom(name, *span), self.record(label, info, *span)));
        }
        let label = self.atom("import", span);
        self.record(label, fields, span)
    }

    /// It is no error, because a module that is never used is never loaded.
    pub(super) fn warn_if_lacking(&mut self, url: &str, span: Span) {
        if let Some(module) = self.environment.lacks(url) {
            self.report.add(
                Severity::Warning,
                span,
                format!("Situ does not have {module}"),
                "using it raises an exception",
            );
        }
    }

    /// Declares the modules in a record, and the variables that stand for their features.
    fn take_imports(
        &mut self,
        imports: &'a [Import],
        record: VarId,
        variables: &mut Vec<VarId>,
        parts: &mut Vec<Expr>,
    ) {
        for Import { name, span, features, url } in imports {
            self.warn_if_lacking(url.as_ref().unwrap_or(&format!("x-oz://system/{name}")), *span);
            self.report.note(|notes| notes.imports.extend(url.is_none().then_some(*span)));
            let module = self.declare(name, *span);
            variables.push(module);
            parts.push(build::define(module, self.select(record, name, *span)));
            for (feature, alias) in
                features.iter().filter_map(|feature| Some((&feature.name, feature.default.as_ref()?)))
            {
                let Form::Variable(name) = &alias.form else {
                    self.report.error(alias.span, "an imported feature is named by a variable");
                    continue;
                };
                let (arguments, variable) =
                    ([self.var(module, *span), self.expression(feature)], self.declare(name, alias.span));
                variables.push(variable);
                parts.push(build::define(variable, self.invoke("Value.byNeedDot", arguments, alias.span)));
            }
        }
    }
}
