//! The tokens of XML, for the parser in `oz/standard`.

use situ_runtime::{Builtin, Machine, Outcome, Value, builtins};
use xmlparser::{ElementEnd, EntityDefinition, ExternalId, StrSpan, Token, Tokenizer};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.xmlTokens" => tokens,
};

/// The bytes that a character takes in a string.
const CHARACTER_BYTES: usize = 16;

/// A token's label, its name if it has one, and its text likewise.
type Parts<'a> = (&'static str, Option<String>, Option<&'a str>);

fn parts<'a>(token: Token<'a>) -> Option<Parts<'a>> {
    let name = |prefix: StrSpan, local: StrSpan| {
        Some(if prefix.is_empty() { local.to_string() } else { format!("{prefix}:{local}") })
    };
    Some(match token {
        Token::ElementStart { prefix, local, .. } => ("start", name(prefix, local), None),
        Token::Attribute { prefix, local, value, .. } => ("attribute", name(prefix, local), Some(value.as_str())),
        Token::ElementEnd { end: ElementEnd::Close(prefix, local), .. } => ("close", name(prefix, local), None),
        Token::ElementEnd { end: ElementEnd::Empty, .. } => ("empty", None, None),
        Token::Text { text } => ("text", None, Some(text.as_str())),
        Token::Cdata { text, .. } => ("cdata", None, Some(text.as_str())),
        Token::Comment { text, .. } => ("comment", None, Some(text.as_str())),
        Token::ProcessingInstruction { target, content, .. } => {
            ("instruction", Some(target.to_string()), Some(content.map_or("", |content| content.as_str())))
        }
        Token::Declaration { span, .. } => {
            ("instruction", Some("xml".into()), Some(span.as_str().get(5..span.len() - 2)?.trim()))
        }
        Token::EntityDeclaration { name, definition, .. } => match definition {
            EntityDefinition::EntityValue(text) => ("entity", Some(name.to_string()), Some(text.as_str())),
            EntityDefinition::ExternalId(ExternalId::System(url) | ExternalId::Public(_, url)) => {
                ("external", Some(name.to_string()), Some(url.as_str()))
            }
        },
        _ => return None,
    })
}

/// `{Native.xmlTokens Text IsFragment ?Tokens}`. Each ends in its line, and the last may be `error(Reason Line)`.
fn tokens(machine: &mut Machine, text: String, is_fragment: bool) -> Outcome<Vec<Value>> {
    machine.reserve_bytes(text.len().saturating_mul(2 * CHARACTER_BYTES))?;
    let tokenizer = if is_fragment { Tokenizer::from_fragment(&text, 0..text.len()) } else { Tokenizer::from(&*text) };
    let (mut tokens, mut counted, mut line) = (Vec::new(), 0, 1);
    for token in tokenizer {
        let token = match token {
            Ok(token) => token,
            Err(error) => {
                let fields = [machine.string(&error.to_string()), Value::small(error.pos().row.into())];
                tokens.push(machine.tagged("error", &fields));
                break;
            }
        };
        let start = token.span().start().max(counted);
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        if let Some((label, name, content)) = parts(token) {
            let (name, content) =
                (name.map(|name| machine.atom(&name)), content.map(|content| machine.string(content)));
            let fields = Vec::from_iter([name, content, Some(Value::small(line as i64))].into_iter().flatten());
            tokens.push(machine.tagged(label, &fields));
        }
    }
    Ok(tokens)
}
