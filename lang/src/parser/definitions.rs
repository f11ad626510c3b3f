//! Procedures, classes and functors, from after their keyword to before their `end`.

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::syntax::{Block, Class, Field, Form, Functor, Import, Member, Method, Phrase, Procedure, Record};

impl Parser<'_> {
    pub(super) fn procedure(&mut self, is_function: bool) -> Parsed<Procedure> {
        let flags = std::iter::from_fn(|| self.atom()).collect();
        let opened_at = self.at;
        self.expect("{")?;
        let (name, parameters) = (self.phrase()?, self.sequence()?);
        self.close(opened_at)?;
        Ok(Procedure { is_function, flags, name, parameters, body: self.block()? })
    }

    fn atom(&mut self) -> Option<String> {
        let Token::Atom(text) = self.token().clone() else { return None };
        self.at += 1;
        Some(text)
    }

    fn name(&mut self) -> Parsed<Option<Phrase>> {
        self.starts_phrase().then(|| self.phrase()).transpose()
    }

    pub(super) fn class(&mut self) -> Parsed<Class> {
        let mut class = Class { name: self.name()?, ..Class::default() };
        loop {
            let (opened_at, keyword) = (self.at, self.fixed());
            self.at += 1;
            match keyword {
                "from" => class.parents.extend(self.phrases()?),
                "prop" => class.properties.extend(self.phrases()?),
                "attr" => class.attributes.extend(self.members()?),
                "feat" => class.features.extend(self.members()?),
                "meth" => {
                    class.methods.push(self.method()?);
                    self.close(opened_at)?;
                }
                _ => {
                    self.at -= 1;
                    return Ok(class);
                }
            }
        }
    }

    fn members(&mut self) -> Parsed<Vec<Member>> {
        let mut members = Vec::new();
        while self.starts_phrase() {
            members.push(Member { name: self.word()?, default: self.after(":", Self::phrase)? });
        }
        Ok(members)
    }

    fn method(&mut self) -> Parsed<Method> {
        let (label, mut defaults) = (self.word()?, Vec::new());
        let head = if self.opens_record(&label) {
            self.record(label, |parser| {
                let formal = Field { feature: parser.feature()?, value: parser.word()? };
                defaults.push(parser.after("<=", Self::phrase)?);
                Ok(formal)
            })?
        } else {
            Record { label, fields: Vec::new(), is_open: false }
        };
        Ok(Method { head, defaults, message: self.after("=", Self::variable)?, body: self.block()? })
    }

    fn variable(&mut self) -> Parsed<Phrase> {
        if matches!(self.token(), Token::Variable(_)) { self.word() } else { Err(self.unexpected("a variable")) }
    }

    pub(super) fn functor(&mut self) -> Parsed<Functor> {
        let mut functor = Functor { name: self.name()?, ..Functor::default() };
        loop {
            let keyword = self.fixed();
            self.at += 1;
            match keyword {
                "import" => functor.imports.extend(self.imports()?),
                "require" => functor.requires.extend(self.imports()?),
                "define" => self.definitions(&mut functor.define)?,
                "prepare" => self.definitions(&mut functor.prepare)?,
                "export" => {
                    while self.starts_phrase() {
                        functor.exports.push(Field { feature: self.feature()?, value: self.variable()? });
                    }
                }
                _ => {
                    self.at -= 1;
                    return Ok(functor);
                }
            }
        }
    }

    /// `Declarations [in Statements]`
    fn definitions(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.span();
        block.declarations.extend(self.sequence()?);
        block.body.extend(self.after("in", Self::phrases)?.unwrap_or_default());
        block.span = self.since(start);
        Ok(())
    }

    fn imports(&mut self) -> Parsed<Vec<Import>> {
        let mut imports = Vec::new();
        while self.starts_phrase() {
            let (module, opened_at, mut features) = (self.variable()?, self.at, Vec::new());
            if self.opens_record(&module) && self.eat("(") {
                features = self.members()?;
                self.close(opened_at)?;
            }
            let url =
                self.after("at", |parser| parser.atom().ok_or_else(|| parser.unexpected("a URL in single quotes")))?;
            if let Form::Variable(name) = module.form {
                imports.push(Import { name, span: module.span, features, url });
            }
        }
        Ok(imports)
    }
}
