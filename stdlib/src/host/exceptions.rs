//! Exceptions in words.

use super::stored_property;
use crate::catalogue::names;
use situ_runtime::{Feature, Machine, PrintLimits, Type, Value};

/// A longer list in an exception may be cyclic, and is not taken for the arguments of a call.
const MAX_ARGUMENTS: usize = 32;

/// For each family and kind of exception, what to say. `{N}` shows the Nth value after the kind, and `<N>` is its text.
#[rustfmt::skip]
const MESSAGES: &[(&str, &str, &str)] = &[
    ("kernel", ".", "{1} has no feature {2}"),
    ("kernel", "dict", "the dictionary has no key {2}"),
    ("kernel", "weakDictionary", "the dictionary has no key {2}"),
    ("kernel", "ByteString.get", "the index {3} is outside {2}"),
    ("kernel", "ByteString.slice", "the indices {3} to {4} are not within {2}"),
    ("kernel", "BitString.get", "the index {3} is outside {2}"),
    ("kernel", "array", "the index {2} is outside the array"),
    ("kernel", "div0", "division by zero, in `{1} div 0`"),
    ("kernel", "mod0", "division by zero, in `{1} mod 0`"),
    ("kernel", "apply", "{1} is called, but it is not a procedure"),
    ("kernel", "arity", "{1} is called with the wrong number of arguments: {2}"),
    ("kernel", "noElse", "no clause matches {3}, and there is no `else`"),
    ("kernel", "noElse", "no condition holds, and there is no `else`"),
    ("kernel", "boolCaseType", "the condition is {3}, not `true` or `false`"),
    ("kernel", "type", "`<1>` needs a value of type <3> in its arguments {2}"),
    ("kernel", "globalState", "a space cannot change what is outside it (<1>)"),
    ("kernel", "recordConstruction", "a record cannot have a feature twice: {2}"),
    ("kernel", "stringNoInt", "\"<1>\" is not an integer"),
    ("kernel", "stringNoFloat", "\"<1>\" is not a float"),
    ("kernel", "spaceMerged", "the space has been merged already"),
    ("kernel", "spaceAdmissible", "a space cannot be used from inside itself"),
    ("kernel", "spaceNoChoice", "the space has no choice to commit to"),
    ("kernel", "spaceAltRange", "the alternatives {2} to {3} are not among the space's {4}"),
    ("kernel", "spaceAltRange", "the alternative {2} is not among the space's {3}"),
    ("kernel", "spaceSituatedness", "these belong to a space, and cannot leave it: {1}"),
    ("kernel", "deadThread", "the thread has ended"),
    ("object", "lookup", "{1} has no method for the message {2}"),
    ("object", "arityMismatch", "the message {3} does not fit the head of its method in {4}"),
    ("object", "@", "{1} has no attribute {2}"),
    ("object", "<-", "{1} has no attribute {2}"),
    ("object", "conflicts", "the class <1> inherits different definitions of {2}, and must give its own"),
    ("object", "inheritanceFromNonClass", "{1} is no class, so none can inherit from it"),
    ("object", "final", "{1} is final, so no class can inherit from it"),
    ("object", "locking", "{1} has no lock; its class needs `prop locking`"),
    ("fd", "range", "{1} is out of range: a domain or a set has only integers from 0 to 134217726"),
    ("fd", "length", "the vectors of `<1>` must have matching lengths"),
    ("fd", "distribution", "{1} is no way to distribute"),
    ("vm", "cannotCopy", "<1> has state or is unbound, so it cannot be copied to another VM"),
    ("vm", "cannotStart", "no further VM can be started: <1>"),
    ("vm", "map", "a VM that works for `VM.map` has stopped: <1>"),
    ("search", "export", "the functor must export `<1>`"),
    ("search", "worker", "a worker of the parallel search has stopped:\n<1>"),
    ("psi", "undeclared", "the sort {1} is not declared in this signature"),
    ("psi", "cycle", "the sorts form a cycle, each below the one before: {1}"),
    ("psi", "rule", "a rule is `Guard#Body`, with a unary procedure and a unary function, and {1} is not"),
    ("ft", "value", "{1} cannot be a feature tree under ordering constraints; describe one with `FT.term`"),
    ("df", "syntax", "in the DF text at line <1>, column <2>: <3>"),
    ("module", "notFound", "the module <2> cannot be found"),
    ("module", "notFunctor", "<1> is not a functor"),
    ("module", "unusable", "the module <1> cannot be loaded\n<2>"),
    ("compiler", "evalExpression", "the expression `<1>` does not compile: {2}"),
    ("compiler", "undeclared", "the compiler's environment has no variable <1>"),
    ("host", "error", "`<1>` refuses: <2>"),
    ("host", "panic", "`<1>` has panicked: <2>"),
    ("sandbox", "denied", "the sandbox denies the use of <1>"),
    ("os", "os", "<1>: <3>"),
    ("os", "host", "<1>: <3>"),
    ("qtk", "badParameter", "`<2>` has no option `<1>`"),
    ("qtk", "typeError", "the option `<1>` of `<2>` needs <3>, and was given {4}"),
    ("qtk", "missingParameter", "`<2>` needs the option `<1>`"),
    ("qtk", "unsettableParameter", "the option `<1>` of `<2>` can be given only in its description"),
    ("qtk", "badMethod", "`<2>` has no method `<1>`"),
    ("qtk", "badWidget", "{1} is not a widget"),
    ("qtk", "image", "the <1> cannot use <2>: <3>"),
    ("qtk", "custom", "`<1>`: <2>, in {3}"),
    ("url", "load", "cannot load <1>"),
    ("url", "open", "cannot open <1>"),
    ("url", "localize", "cannot find <1>"),
    ("url", "method", "{1} is no way to search for a file"),
    ("xml", "syntax", "in the XML at <2>:<3>: <1>"),
    ("xml", "ambiguous", "two rules disagree on the white space in {2} of {1}"),
    ("open", "alreadyClosed", "{1} is not open, so it cannot take the message {2}"),
    ("open", "alreadyInitialized", "{1} is open already"),
    ("open", "illegalFlags", "one of the flags in {2} is unknown"),
    ("open", "illegalModes", "the mode in {2} is unknown"),
    ("open", "nameOrUrl", "a file is opened by either `name` or `url`, unlike in {2}"),
    ("open", "urlIsReadOnly", "a file that is opened by `url` cannot be written"),
    ("system", "getProperty", "there is no property {1}"),
    ("system", "putProperty", "the property {1} cannot be changed"),
    ("ap", "usage", "<1>"),
    ("dp", "generic", "<2>: {3}"),
];

fn show(machine: &mut Machine, value: Value) -> String {
    let [depth, width] = [("errors.depth", 10), ("errors.width", 20)].map(|(name, default)| {
        let limit = stored_property(machine, name).and_then(Value::as_small);
        Some(limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(default))
    });
    machine.show(value, PrintLimits { depth, width, ..PrintLimits::default() }).unwrap_or_default()
}

/// The resolved fields of a record.
fn parts(machine: &Machine, record: Value) -> Vec<Value> {
    machine.fields(record).iter().map(|&field| machine.resolve(field)).collect()
}

/// What an error or a system exception wraps, or else the exception itself.
fn dispatch(machine: &Machine, exception: Value) -> Value {
    let exception = machine.resolve(exception);
    let is_wrapped = machine.has_label(exception, "error") || machine.has_label(exception, "system");
    machine
        .field(exception, Feature::position(1))
        .filter(|_| is_wrapped)
        .map_or(exception, |inner| machine.resolve(inner))
}

fn fill(machine: &mut Machine, mut template: &str, details: &[Value]) -> Option<String> {
    let mut text = String::new();
    while let Some(at) = template.find(['{', '<']) {
        let detail = *details.get(template[at + 1..at + 2].parse::<usize>().ok()?)?;
        let words = template[at..].starts_with('<').then(|| machine.known_text(detail)).flatten();
        text += &template[..at];
        text += &words.unwrap_or_else(|| show(machine, detail));
        template = &template[at + 3..];
    }
    Some(text + template)
}

/// One sentence about an exception. It never waits.
pub fn describe_exception(machine: &mut Machine, exception: Value) -> String {
    let (exception, inner) = (machine.resolve(exception), dispatch(machine, exception));
    if machine.has_label(exception, "failure") {
        return describe_failure(machine, exception).unwrap_or_else(|| "failure".into());
    }
    let details = parts(machine, inner);
    if let [kind, place, name] = details[..]
        && machine.as_atom(kind) == Some("notFound")
        && machine.as_atom(place) == Some("system")
        && let Some(name) = machine.as_atom(name)
        && let Some(module) = names::lacking(name).or_else(|| names::lacking(&format!("{}{name}", names::SYSTEM_URL)))
    {
        return format!("Situ does not have {module}");
    }
    if inner != exception
        && machine.has_label(inner, "kernel")
        && let Some(message) = describe_call(machine, &details)
    {
        return message;
    }
    // Its hints only repeat its message.
    if let [_, kind, message, _] = details[..]
        && machine.as_atom(kind) == Some("save:open")
        && let Some(message) = machine.known_text(message)
    {
        return message;
    }
    let kind = details.first().and_then(|&kind| machine.as_atom(kind)).unwrap_or_default();
    let fits = |&&(family, known, _): &&(&str, &str, &str)| {
        inner != exception && machine.has_label(inner, family) && known == kind
    };
    let templates: Vec<&str> = MESSAGES.iter().filter(fits).map(|&(.., template)| template).collect();
    let message = templates.into_iter().find_map(|template| fill(machine, template, &details));
    let message = message.unwrap_or_else(|| format!("uncaught exception {}", show(machine, inner)));
    let about = cause(machine, exception).filter(|&cause| machine.has_label(cause, "about"));
    match (about.and_then(|about| fill(machine, "<0>", &parts(machine, about))), message.split_once(": ")) {
        (Some(subject), Some((operation, reason))) => format!("{operation} {subject}: {reason}"),
        (Some(reason), None) => format!("{message}: {reason}"),
        (None, _) => message,
    }
}

/// What a program has written where the compiler calls a builtin that programs cannot name.
fn sugar(builtin: &str) -> &'static str {
    match builtin {
        "record" | "openRecord" => "this record",
        "access" => "`@`",
        "assign" | "assignAt" | "exchange" | "exchangeAt" | "exchangeCell" => "`:=`",
        "newClass" => "this class",
        "newObject" => "`New`",
        "acquire" | "lockOf" => "`lock`",
        _ => "this",
    }
}

/// The words for a wrong argument, with a hint if it is a number of the other kind.
fn describe_argument(machine: &mut Machine, details: &[Value], argument: Value) -> Option<String> {
    let (operation, given) = (machine.known_text(details[1])?, show(machine, argument));
    if let Some(builtin) = operation.strip_prefix("Native.") {
        let wish = fill(machine, "needs a value of type <3>", details)?;
        return Some(format!("{} {wish}, and was given {given}", sugar(builtin)));
    }
    let hint = match (machine.as_atom(details[3])?, machine.type_of(argument)) {
        ("Float", Type::Int) if operation.contains('/') => "; `/` divides floats, and `div` divides integers",
        ("Int", Type::Float) if ["div", "mod"].iter().any(|name| operation.ends_with(name)) => "; `/` divides floats",
        ("Float", Type::Int) | ("Int", Type::Float) => "; integers and floats do not mix, and `IntToFloat` converts",
        _ => "",
    };
    Some(format!(
        "{}, and was given {given}{hint}",
        fill(machine, "`<1>` needs a value of type <3> as argument {4}", details)?
    ))
}

/// Says which argument has the wrong type, or how many there should be, if the details allow it.
fn describe_call(machine: &mut Machine, details: &[Value]) -> Option<String> {
    let (kind, callee, mut rest) = (*details.first()?, *details.get(1)?, *details.get(2)?);
    let mut arguments = Vec::new();
    while rest != Value::NIL {
        let &[argument, later] = &parts(machine, rest)[..] else { return None };
        arguments.push(argument);
        rest = Some(later).filter(|_| arguments.len() <= MAX_ARGUMENTS)?;
    }
    match machine.as_atom(kind)? {
        "type" if machine.as_atom(*details.get(5)?).is_some_and(|comment| comment != "nil") => {
            fill(machine, "`<1>`: <5>", details)
        }
        "type" if details.get(4)?.as_small() == Some(0) => {
            let subject = sugar(machine.as_atom(callee)?.strip_prefix("Native.")?);
            Some(format!("{subject} {}", fill(machine, "needs a value of type <3> in {2}", details)?))
        }
        "type" => {
            let argument = *arguments.get(usize::try_from(details.get(4)?.as_small()?).ok()?.checked_sub(1)?)?;
            describe_argument(machine, details, argument)
        }
        "arity" => {
            let (wanted, given) = (machine.procedure_arity(callee)?, arguments.len());
            let (callee, plural) = (show(machine, callee), if wanted == 1 { "" } else { "s" });
            Some(format!("{callee} takes {wanted} argument{plural}, and was given {given}; a result counts as one"))
        }
        _ => None,
    }
}

/// The first item of an exception's `debug.info`.
fn cause(machine: &mut Machine, exception: Value) -> Option<Value> {
    let (debug, info) = (machine.feature("debug"), machine.feature("info"));
    let causes = machine.resolve(machine.field(machine.resolve(machine.field(exception, debug)?), info)?);
    parts(machine, causes).first().copied()
}

fn describe_failure(machine: &mut Machine, exception: Value) -> Option<String> {
    let cause = cause(machine, exception)?;
    let template = if machine.has_label(cause, "eq") {
        "failure: {0} is not equal to {1}"
    } else if machine.has_label(cause, "because") {
        "failure: <0>"
    } else {
        "failure: {0} cannot have the {1}"
    };
    fill(machine, template, &parts(machine, cause))
}

/// Whether the program has registered a formatter for an exception.
pub fn has_formatter(machine: &mut Machine, exception: Value) -> bool {
    let label = Feature::of(machine.label(dispatch(machine, exception)));
    let registry = stored_property(machine, "errors.formatters")
        .filter(|&value| machine.is_entity(value, situ_runtime::Kind::Dictionary));
    registry.zip(label).is_some_and(|(registry, label)| machine.dictionary_get(registry, label).is_some())
}
