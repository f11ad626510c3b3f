//! What each module and member is for, as the reference page, the editor and the REPL tell it.
//!
//! A member is described beside its definition, by a comment line that has its signature between backticks, a colon, and
//! a sentence. The build script gathers those lines, and a test holds them against the library's values.

use super::names;
use situ_bytecode::UnitKind;
use std::fmt::Write;

/// The description of a module or a member.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Such as `List.map`.
    pub path: &'static str,
    /// Such as `{List.map Xs F ?Ys}`. For what is no procedure, the path as Oz spells it.
    pub signature: &'static str,
    /// One sentence.
    pub text: &'static str,
}

/// Every member of every module, by path.
pub const MEMBERS: &[Entry] = include!(concat!(env!("OUT_DIR"), "/reference.rs"));

#[rustfmt::skip]
const MODULES: &[(&str, &str)] = &[
    ("Application", "the program's arguments and exit status."),
    ("Array", "mutable items under a range of integers."),
    ("Atom", "symbolic constants."),
    ("BitArray", "mutable bits under a range of integers."),
    ("BitString", "fixed sequences of bits."),
    ("Bool", "`true` and `false`."),
    ("Browser", "values that are shown as they grow."),
    ("ByteString", "fixed sequences of bytes."),
    ("Cell", "single mutable places."),
    ("Char", "characters, which are their code points."),
    ("Chunk", "records whose features cannot be listed."),
    ("Class", "classes as values."),
    ("Combinator", "`cond`, `or`, `not` and the like, as procedures."),
    ("CompactString", "Mozart 2's text in one piece."),
    ("Compiler", "compiling and running Oz text from a program."),
    ("DF", "frames: facts and rules about objects, sorts and methods."),
    ("Dictionary", "mutable items under features."),
    ("Error", "messages for exceptions."),
    ("ErrorFormatters", "the messages for the system's own exceptions."),
    ("Exception", "making and raising the standard exceptions."),
    ("Explorer", "search that draws its tree."),
    ("FD", "integer variables with finite domains."),
    ("FS", "variables that stand for finite sets of integers."),
    ("FT", "ordering constraints over feature trees."),
    ("Finalize", "acting when a value has become unreachable."),
    ("Float", "floating-point numbers."),
    ("ForeignPointer", "a type that no value has in Situ."),
    ("Functor", "functors as values."),
    ("Inspector", "another name for the browser."),
    ("Int", "integers of any size."),
    ("List", "lists."),
    ("Literal", "atoms and names."),
    ("Lock", "reentrant locks."),
    ("Loop", "loops over integers, as procedures."),
    ("Module", "linking and applying functors."),
    ("Name", "unforgeable constants."),
    ("Number", "what integers and floats share."),
    ("OPIEnv", "the names that a script sees, as records."),
    ("OS", "descriptors, processes, sockets, the clock and the environment."),
    ("Object", "objects."),
    ("ObjectSupport", "classes that help to build systems of objects."),
    ("Open", "files, pipes and sockets as objects."),
    ("Pickle", "values in files."),
    ("Port", "streams that many threads can add to."),
    ("Procedure", "procedures as values."),
    ("Property", "settings and counters of the machine."),
    ("Psi", "order-sorted terms, and rules that wait for them."),
    ("QTk", "windows, built from descriptions."),
    ("Record", "records."),
    ("RecordC", "records that are known in part."),
    ("Resolve", "finding files along search paths."),
    ("Schedule", "constraints and distribution for tasks on resources."),
    ("Search", "search engines."),
    ("Space", "first-class computation spaces."),
    ("String", "lists of characters."),
    ("System", "printing, and questions about the machine."),
    ("Thread", "threads as values."),
    ("Time", "delays and clocks."),
    ("Tuple", "records whose features are 1, 2 and so on."),
    ("Type", "tests of types, by name."),
    ("URL", "URLs and paths as records."),
    ("Unit", "the value `unit`."),
    ("VM", "machines on other cores, which copy what they send."),
    ("Value", "what applies to any value or variable."),
    ("VirtualByteString", "bytes in pieces that `#` joins."),
    ("VirtualString", "text in pieces that `#` joins."),
    ("WeakDictionary", "dictionaries that do not keep their items alive."),
];

/// Every module, by name.
pub fn modules() -> impl Iterator<Item = Entry> {
    MODULES.iter().map(|&(name, text)| Entry { path: name, signature: name, text })
}

/// The description of a path, or of a name that scripts see, such as `Map`.
pub fn describe(name: &str) -> Option<Entry> {
    let globals = names::globals(UnitKind::Script);
    let path = globals.iter().find(|(global, _)| *global == name).map_or(name, |(_, path)| path);
    modules().chain(MEMBERS.iter().copied()).find(|entry| entry.path == path)
}

/// The features that can follow `owner` and a dot, each once, as Oz spells them.
pub fn features(owner: &str) -> Vec<&'static str> {
    let feature = |entry: &Entry| {
        let rest = entry.signature.trim_start_matches('{').strip_prefix(owner)?.strip_prefix('.')?;
        let end = if let Some(quoted) = rest.strip_prefix('\'') {
            quoted.find('\'').map(|at| at + 2)
        } else {
            rest.find([' ', '}', '.'])
        };
        Some(&rest[..end.unwrap_or(rest.len())])
    };
    let mut features: Vec<_> = MEMBERS.iter().filter_map(feature).collect();
    features.dedup();
    features
}

/// The whole reference, in Markdown.
pub fn page() -> String {
    let globals = names::globals(UnitKind::Script);
    let links: Vec<String> =
        modules().map(|module| format!("[{}](#{})", module.path, module.path.to_lowercase())).collect();
    let mut page = format!(
        "# Library\n\n<!-- Made from comments in stdlib/. `SITU_UPDATE_DOCS=1 cargo test --test all docs` writes it. -->\n\n\
         `?` marks a result. A script sees every module, and a functor imports those that are marked *system*.\n\n{}\n",
        links.join(" ·\n")
    );
    for module in modules() {
        let kind = if names::SYSTEM.contains(&module.path) { "*System*" } else { "Base" };
        let _ = write!(page, "\n## {}\n\n{kind}: {}\n\n", module.path, module.text);
        for Entry { path, signature, text } in
            MEMBERS.iter().filter(|entry| entry.path.split('.').next() == Some(module.path))
        {
            let alias = globals.iter().find(|(_, own)| own == path).map(|(name, _)| format!(" or `{name}`"));
            let _ = writeln!(page, "- `{signature}`{}: {text}", alias.unwrap_or_default());
        }
    }
    page
}
