//! The names that programs see without declaring them.

use situ_bytecode::UnitKind;

/// The modules of the base environment.
#[rustfmt::skip]
pub const BASE: &[&str] = &[
    "Array", "Atom", "BitArray", "BitString", "Bool", "ByteString", "Cell", "Char", "Chunk", "Class", "CompactString",
    "Dictionary", "Exception", "Float", "ForeignPointer", "Functor", "Int", "List", "Literal", "Lock", "Loop", "Name",
    "Number", "Object", "Port", "Procedure", "Record", "String", "Thread", "Time", "Tuple", "Unit", "Value",
    "VirtualByteString", "VirtualString", "WeakDictionary",
];

/// The modules that a functor imports, and a script sees.
#[rustfmt::skip]
pub const SYSTEM: &[&str] = &[
    "Application", "Browser", "Combinator", "Compiler", "DF", "Error", "ErrorFormatters", "Explorer", "FD", "FS", "FT",
    "Finalize", "Inspector", "Module", "OPIEnv", "OS", "ObjectSupport", "Open", "Pickle", "Property", "Psi", "QTk",
    "RecordC", "Resolve", "Schedule", "Search", "Space", "System", "Type", "URL", "VM",
];

/// Those of them that give way to a file of their name, which programs for earlier releases may import.
pub const YIELDING: &[&str] = &["ErrorFormatters", "OPIEnv", "Type", "VM"];

/// Mozart's system modules that Situ does not have. Each is a failed value, so only a program that uses one is stopped.
#[rustfmt::skip]
pub const ABSENT: &[&str] = &[
    "Connection", "DP", "DPInit", "DPStatistics", "Debug", "Discovery", "Emacs", "Fault", "Ozcar", "Panel", "Profiler",
    "Remote", "Tk", "TkTools",
];

/// The modules that only the compiler and the library see.
#[rustfmt::skip]
pub const HIDDEN: &[&str] = &[
    "Free", "Guards", "Linker", "Mail", "Native", "Propagate", "QTkBuilder", "QTkCanvas", "QTkControls", "QTkCore",
    "QTkDialogs", "QTkEntries", "QTkEvents", "QTkFonts", "QTkFrames", "QTkImages", "QTkItems", "QTkLists", "QTkMenus",
    "QTkOptions", "QTkPostscript", "QTkShapes", "QTkText", "QTkValues", "QTkWidget", "QTkWindow", "StdPile", "Syntax",
];

/// The modules that are found by a URL of their own, after `x-oz://`.
#[rustfmt::skip]
pub const LOCATED: &[(&str, &str)] = &[
    ("boot/Name", "BootName"), ("boot/Time", "BootTime"), ("system/Generator", "StdGenerator"),
    ("system/Mapping", "StdMapping"), ("system/String", "StdString"), ("system/adt/Cell", "StdCell"),
    ("system/adt/Counter", "StdCounter"), ("system/adt/Dictionary", "StdDictionary"),
    ("system/adt/Generator", "StdIterator"), ("system/adt/Generators", "StdIterator"), ("system/adt/Queue", "StdQueue"),
    ("system/adt/Stack", "StdStack"), ("system/net/URL", "StdURL"), ("system/os/Path", "StdPath"),
    ("system/os/Shell", "StdShell"), ("system/wp/QTk", "QTk"), ("system/xml/Parser", "StdXML"),
];

/// The members that have a name of their own in the base environment.
#[rustfmt::skip]
const ALIASES: &[(&str, &str)] = &[
    ("Abs", "Number.abs"), ("Access", "Cell.access"), ("Acos", "Float.acos"), ("Adjoin", "Record.adjoin"),
    ("AdjoinAt", "Record.adjoinAt"), ("AdjoinList", "Record.adjoinList"), ("Alarm", "Time.alarm"), ("All", "List.all"),
    ("AllTail", "List.allTail"), ("And", "Bool.and"), ("Append", "List.append"), ("Arity", "Record.arity"),
    ("Asin", "Float.asin"), ("Assign", "Cell.assign"), ("Atan", "Float.atan"), ("Atan2", "Float.atan2"),
    ("AtomToString", "Atom.toString"), ("BaseObject", "Object.base"), ("ByNeed", "Value.byNeed"),
    ("ByNeedDot", "Value.byNeedDot"), ("ByNeedFuture", "Value.byNeedFuture"), ("Ceil", "Float.ceil"),
    ("CondSelect", "Value.condSelect"), ("Cos", "Float.cos"), ("Delay", "Time.delay"), ("Exchange", "Cell.exchange"),
    ("Exp", "Float.exp"), ("Filter", "List.filter"), ("Flatten", "List.flatten"), ("FloatToInt", "Float.toInt"),
    ("FloatToString", "Float.toString"), ("Floor", "Float.floor"), ("FoldL", "List.foldL"),
    ("FoldLTail", "List.foldLTail"), ("FoldR", "List.foldR"), ("FoldRTail", "List.foldRTail"), ("For", "Loop.for"),
    ("ForAll", "List.forAll"), ("ForAllTail", "List.forAllTail"), ("ForThread", "Loop.forThread"), ("Get", "Array.get"),
    ("HasFeature", "Value.hasFeature"), ("IntToFloat", "Int.toFloat"), ("IntToString", "Int.toString"),
    ("IsArray", "Array.is"), ("IsAtom", "Atom.is"), ("IsBitArray", "BitArray.is"), ("IsBitString", "BitString.is"),
    ("IsBool", "Bool.is"), ("IsByteString", "ByteString.is"), ("IsCell", "Cell.is"), ("IsChar", "Char.is"),
    ("IsChunk", "Chunk.is"), ("IsClass", "Class.is"), ("IsDet", "Value.isDet"), ("IsDictionary", "Dictionary.is"),
    ("IsEven", "Int.isEven"), ("IsFailed", "Value.isFailed"), ("IsFloat", "Float.is"),
    ("IsForeignPointer", "ForeignPointer.is"), ("IsFree", "Value.isFree"), ("IsFuture", "Value.isFuture"),
    ("IsInt", "Int.is"), ("IsKinded", "Value.isKinded"), ("IsList", "List.is"), ("IsLiteral", "Literal.is"),
    ("IsLock", "Lock.is"), ("IsName", "Name.is"), ("IsNat", "Int.isNat"), ("IsNeeded", "Value.isNeeded"),
    ("IsNumber", "Number.is"), ("IsObject", "Object.is"), ("IsOdd", "Int.isOdd"), ("IsPort", "Port.is"),
    ("IsProcedure", "Procedure.is"), ("IsRecord", "Record.is"), ("IsString", "String.is"), ("IsThread", "Thread.is"),
    ("IsTuple", "Tuple.is"), ("IsUnit", "Unit.is"), ("IsVirtualString", "VirtualString.is"),
    ("IsCompactString", "CompactString.is"), ("IsVirtualByteString", "VirtualByteString.is"),
    ("IsWeakDictionary", "WeakDictionary.is"), ("Label", "Record.label"), ("Length", "List.length"),
    ("Log", "Float.log"), ("MakeList", "List.make"), ("MakeRecord", "Record.make"), ("MakeTuple", "Tuple.make"),
    ("Map", "List.map"), ("Max", "Value.max"), ("Member", "List.member"), ("Merge", "List.merge"), ("Min", "Value.min"),
    ("New", "Object.new"), ("NewArray", "Array.new"), ("NewCell", "Cell.new"), ("NewChunk", "Chunk.new"),
    ("NewDictionary", "Dictionary.new"), ("NewLock", "Lock.new"), ("NewName", "Name.new"), ("NewPort", "Port.new"),
    ("NewWeakDictionary", "WeakDictionary.new"), ("Not", "Bool.not"), ("Nth", "List.nth"), ("Or", "Bool.or"),
    ("Pow", "Number.pow"), ("ProcedureArity", "Procedure.arity"), ("Put", "Array.put"), ("Raise", "Exception.raise"),
    ("Reverse", "List.reverse"), ("Round", "Float.round"), ("Send", "Port.send"), ("SendRecv", "Port.sendRecv"),
    ("Sin", "Float.sin"), ("Some", "List.some"), ("Sort", "List.sort"), ("Sqrt", "Float.sqrt"),
    ("StringToAtom", "String.toAtom"), ("StringToFloat", "String.toFloat"), ("StringToInt", "String.toInt"),
    ("Tan", "Float.tan"), ("TellRecord", "RecordC.tell"), ("Wait", "Value.wait"), ("WaitNeeded", "Value.waitNeeded"),
    ("WaitOr", "Value.waitOr"), ("WaitQuiet", "Value.waitQuiet"), ("Width", "Record.width"),
];

/// The members that have a name of their own in a script.
#[rustfmt::skip]
const SHORTCUTS: &[(&str, &str)] = &[
    ("Apply", "Module.apply"), ("Browse", "Browser.browse"), ("ExploreAll", "Explorer.all"),
    ("ExploreBest", "Explorer.best"), ("ExploreOne", "Explorer.one"), ("Inspect", "Inspector.inspect"),
    ("Link", "Module.link"), ("Load", "Pickle.load"), ("Print", "System.print"), ("Save", "Pickle.save"),
    ("SearchAll", "Search.base.all"), ("SearchBest", "Search.base.best"), ("SearchOne", "Search.base.one"),
    ("Show", "System.show"),
];

/// The start of the URL of a system module.
pub const SYSTEM_URL: &str = "x-oz://system/";

/// The name of the module at a URL, if it is one of the library's.
pub fn module_at(url: &str) -> Option<&'static str> {
    let path = url.strip_prefix("x-oz://")?.trim_end_matches(".ozf");
    let located = LOCATED.iter().find(|(place, _)| *place == path).map(|&(_, name)| name);
    located.or_else(|| SYSTEM.iter().copied().find(|&name| path.strip_prefix("system/") == Some(name)))
}

/// What to call the module at a URL, if Mozart has it and Situ does not.
pub fn lacking(url: &str) -> Option<String> {
    if let Some(file) = url.strip_suffix("{native}") {
        return Some(format!("native functors, such as `{file}`"));
    }
    let path = url.strip_prefix("x-oz://")?.trim_end_matches(".ozf");
    let is_absent = path.strip_prefix("system/").is_none_or(|name| ABSENT.contains(&name) || name.contains('/'));
    path.rsplit_once('/')
        .filter(|_| is_absent && module_at(url).is_none())
        .map(|(_, name)| format!("the module `{name}`"))
}

/// Each name that a kind of unit sees, with the path of its value.
pub fn globals(kind: UnitKind) -> Vec<(&'static str, &'static str)> {
    let (modules, shortcuts): (&[&[&str]], _) = match kind {
        UnitKind::Functor => (&[BASE], &[][..]),
        UnitKind::Script => (&[BASE, SYSTEM, ABSENT], SHORTCUTS),
        UnitKind::Library => (&[BASE, SYSTEM, HIDDEN], &[]),
    };
    let located = LOCATED.iter().filter(|_| kind == UnitKind::Library).map(|(_, module)| module);
    let modules = modules.iter().copied().flatten().chain(located).map(|&module| (module, module));
    modules.chain(ALIASES.iter().chain(shortcuts).copied()).collect()
}
