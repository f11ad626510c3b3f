//! What constraints of all systems mean, by trying every assignment over a small universe.
//!
//! Wherever the real universe has endlessly many values that no constraint here tells apart, this one has two.

use fastrand::Rng;

/// Two global variables, and then the guard's local one.
pub const NAMES: [&str; 3] = ["X", "Y", "L"];
pub const LOCAL: usize = 2;
pub const SORTS: &str = "sorts(p:[a 1 2] q:[a b 2 3])";
const LABELS: [&str; 6] = ["a", "b", "p", "q", "int", "z"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Int(u8),
    /// A label, the field at `f`, and whether it has another feature.
    Record(usize, Option<u8>, bool),
    /// Its elements, as bits.
    Set(u8),
    /// The label of its root and of its one subtree, or 0 for none.
    Tree(u8, u8),
    Float(u8),
}

impl Value {
    fn all() -> Vec<Value> {
        let fields = [None, Some(0), Some(1), Some(9)];
        let records = (0..LABELS.len())
            .flat_map(|label| fields.map(|it| [false, true].map(|more| Value::Record(label, it, more))));
        let trees = (0..4).flat_map(|root| (0..3).map(move |subtree| Value::Tree(root, subtree)));
        (0..6)
            .flat_map(|it| [Value::Int(it), Value::Set(it)])
            .chain(records.flatten())
            .chain(trees)
            .chain([0, 1].map(Value::Float))
            .collect()
    }

    /// In Oz. A tree is no value.
    pub fn text(self) -> Option<String> {
        Some(match self {
            Value::Int(integer) => integer.to_string(),
            Value::Record(label, None, false) => LABELS[label].into(),
            Value::Record(label, field, more) => {
                format!(
                    "{}({} {})",
                    LABELS[label],
                    field.map_or(String::new(), |it| format!("f:{it}")),
                    if more { "g:0" } else { "" }
                )
            }
            Value::Set(bits) => format!("{{FS.value.make {}}}", elements(bits)),
            Value::Float(float) => format!("{float}.5"),
            Value::Tree(..) => return None,
        })
    }
}

fn elements(bits: u8) -> String {
    String::from_iter((0..8).filter(|bit| bits >> bit & 1 == 1).map(|bit| format!("{bit}|")).chain(["nil".into()]))
}

#[derive(Clone, Copy, Debug)]
pub enum Constraint {
    Equal(usize, usize),
    /// The same, told between terms that are large enough to need secondary bindings.
    EqualWithin(usize, usize),
    Is(usize, Value),
    Domain(usize, u8),
    Sort(usize, usize),
    Label(usize, usize),
    Field(usize, u8),
    NoFeatures(usize),
    Bounds(usize, u8, u8),
    TreeLabel(usize, u8),
    Below(usize, usize),
    Compatible(usize, usize),
    Less(usize, usize),
    Different(usize, usize),
    Subset(usize, usize),
    /// A thread waits until it knows that they are equal.
    Tested(usize, usize),
}
use Constraint::*;

impl Constraint {
    /// One of a *family* of systems that often meet, on the first so many variables.
    pub fn random(rng: &mut Rng, family: usize, variables: usize) -> Constraint {
        let (x, y, lower) = (rng.usize(..variables), rng.usize(..variables), rng.u8(..4));
        let integers =
            [Domain(x, rng.u8(1..16) | rng.u8(..16)), Sort(x, rng.usize(2..5)), Is(x, Value::Int(rng.u8(..4)))];
        let records = [
            Sort(x, rng.usize(..5)),
            Label(x, rng.usize(..3)),
            Field(x, rng.u8(..2)),
            NoFeatures(x),
            Is(x, Value::Record(0, Some(0), false)),
        ];
        let sets = [Bounds(x, lower & rng.u8(..4), lower | rng.u8(..4)), Subset(x, y)];
        let trees = [TreeLabel(x, rng.u8(1..3)), Below(x, y), Compatible(x, y)];
        let (equations, waiting) = ([Equal(x, y), EqualWithin(x, y)], [Less(x, y), Different(x, y), Tested(x, y)]);
        let pool = match family {
            0 => [&integers[..2], &integers, &equations].concat(),
            1 => [&integers[..2], &records, &equations].concat(),
            2 => [&integers[..2], &integers, &waiting, &equations].concat(),
            3 => [&trees[..], &trees, &equations, &[integers[0]]].concat(),
            4 => [&sets[..], &sets[..1], &equations, &[trees[0]]].concat(),
            _ => [&integers[..], &records, &sets, &trees, &equations, &waiting].concat(),
        };
        pool[rng.usize(..pool.len())]
    }

    /// Whether it may need its variables to be determined before it is decided.
    pub fn waits(self) -> bool {
        matches!(self, Less(..) | Different(..) | Subset(..) | Tested(..))
    }

    pub fn waits_for_local(self) -> bool {
        matches!(self, Less(x, y) | Different(x, y) | Subset(x, y) | Tested(x, y) if x == LOCAL || y == LOCAL)
    }

    fn holds(self, values: &[Value; 3]) -> bool {
        let is_small = |x: usize| matches!(values[x], Value::Int(0..4));
        let trees = |x: usize, y: usize, fit: fn(u8, u8) -> bool| matches!((values[x], values[y]), (Value::Tree(a, b), Value::Tree(c, d)) if fit(a, c) && fit(b, d));
        match self {
            Equal(x, y) | EqualWithin(x, y) | Tested(x, y) => values[x] == values[y],
            Is(x, value) => values[x] == value,
            Domain(x, bits) => matches!(values[x], Value::Int(it) if bits >> it & 1 == 1),
            Sort(x, sort) => match (values[x], LABELS[sort]) {
                (Value::Record(label, ..), name) => {
                    label == sort || matches!((LABELS[label], name), ("a", "p") | ("a" | "b", "q"))
                }
                (value, name) => matches!(
                    (value, name),
                    (Value::Int(_), "int") | (Value::Int(1 | 2), "p") | (Value::Int(2 | 3), "q")
                ),
            },
            Label(x, label) => matches!(values[x], Value::Record(it, ..) if it == label),
            Field(x, field) => matches!(values[x], Value::Record(_, it, _) if it == Some(field)),
            NoFeatures(x) => matches!(values[x], Value::Record(_, None, false)),
            Bounds(x, lower, upper) => {
                matches!(values[x], Value::Set(it) if it & lower == lower && it | upper == upper)
            }
            TreeLabel(x, label) => matches!(values[x], Value::Tree(it, _) if it == label),
            Below(x, y) => trees(x, y, |low, high| low == 0 || low == high),
            Compatible(x, y) => trees(x, y, |one, other| one == 0 || other == 0 || one == other),
            Less(x, y) => is_small(y) && matches!((values[x], values[y]), (Value::Int(a), Value::Int(b)) if a < b),
            Different(x, y) => is_small(x) && is_small(y) && values[x] != values[y],
            Subset(x, y) => matches!((values[x], values[y]), (Value::Set(a), Value::Set(b @ 0..4)) if a & b == a),
        }
    }

    pub fn text(self) -> String {
        let name = |x: usize| NAMES[x];
        match self {
            Equal(x, y) => format!("{} = {}", name(x), name(y)),
            EqualWithin(x, y) => {
                let [left, right] =
                    [x, y].map(|it| if it == LOCAL { "{Large L}".into() } else { format!("Large{}", name(it)) });
                format!("{left} = {right}")
            }
            Is(x, value) => format!("{} = {}", name(x), value.text().unwrap()),
            Domain(x, bits) => format!("{} :: {}", name(x), elements(bits)),
            Sort(x, sort) => format!("{{Psi.tell Sig {} {}}}", LABELS[sort], name(x)),
            Label(x, label) => format!("{{RecordC.tell {} {}}}", LABELS[label], name(x)),
            Field(x, field) => format!("{}^f = {field}", name(x)),
            NoFeatures(x) => format!("{{RecordC.tellArity nil {}}}", name(x)),
            Bounds(x, lower, upper) => format!("{{FS.var.bounds {} {} {}}}", elements(lower), elements(upper), name(x)),
            TreeLabel(x, label) => format!("{{FT.label {} {}}}", name(x), LABELS[usize::from(label) - 1]),
            Below(x, y) => format!("{{FT.leq {} {}}}", name(x), name(y)),
            Compatible(x, y) => format!("{{FT.compatible {} {}}}", name(x), name(y)),
            Less(x, y) => format!("[{0} {1}] ::: 0#3 {0} <: {1}", name(x), name(y)),
            Different(x, y) => format!("[{0} {1}] ::: 0#3 {0} \\=: {1}", name(x), name(y)),
            Subset(x, y) => {
                format!("{} {} {{FS.subset {} {}}}", Bounds(x, 0, 3).text(), Bounds(y, 0, 3).text(), name(x), name(y))
            }
            Tested(x, y) => format!("thread ({} == {}) = true end", name(x), name(y)),
        }
    }
}

/// The values of the global variables that satisfy a context.
pub fn solutions(context: &[Constraint]) -> Vec<[Value; 3]> {
    let all = Value::all();
    let pairs = all.iter().flat_map(|&x| all.iter().map(move |&y| [x, y, x]));
    pairs.filter(|values| context.iter().all(|constraint| constraint.holds(values))).collect()
}

/// `entailed`, `failed` or `open`, for a context with these solutions.
pub fn verdict(solutions: &[[Value; 3]], guard: &[Constraint]) -> &'static str {
    let all = Value::all();
    let holds = |&&[x, y, _]: &&[Value; 3]| all.iter().any(|&local| guard.iter().all(|it| it.holds(&[x, y, local])));
    match solutions.iter().filter(holds).count() {
        0 => "failed",
        count if count == solutions.len() => "entailed",
        _ => "open",
    }
}
