//! `FD`: comparisons of sums and products, plain and reified, and the infix operators.

use super::*;
use crate::arguments::{Atom, Det, choose};
use dashu_int::IBig;
use situ_runtime::{Builtin, builtins};
use situ_systems::domains::{Polynomial, Relation};

pub(in crate::system) const BUILTINS: &[Builtin] = builtins! {
    // `{FD.sum Xs Relation Y}`: a sum compares with `Y` by a relation, such as `'=<:'`.
    "FD.sum" => |machine: &mut Machine, xs: Vector<Term>, symbol: Symbol, y: Term| plain(xs).compare(symbol, y).impose(machine),
    // `{FD.sumD Xs Relation Y}`: like `sum`, with propagation on domains.
    "FD.sumD" => |machine: &mut Machine, xs: Vector<Term>, symbol: Symbol, y: Term| plain(xs).compare(symbol, y).by_domain().impose(machine),
    // `{FD.sumC Factors Xs Relation Y}`: like `sum`, with a factor for each variable.
    "FD.sumC" => |machine: &mut Machine, factors: Vector<IBig>, xs: Vector<Term>, symbol: Symbol, y: Term| linear(machine, factors, xs)?.compare(symbol, y).impose(machine),
    // `{FD.sumCD Factors Xs Relation Y}`: like `sumC`, with propagation on domains.
    "FD.sumCD" => |machine: &mut Machine, factors: Vector<IBig>, xs: Vector<Term>, symbol: Symbol, y: Term| linear(machine, factors, xs)?.compare(symbol, y).by_domain().impose(machine),
    // `{FD.sumAC Factors Xs Relation Y}`: like `sumC`, for the sum without its sign.
    "FD.sumAC" => |machine: &mut Machine, factors: Vector<IBig>, xs: Vector<Term>, symbol: Symbol, y: Term| linear(machine, factors, xs)?.absolute(symbol, y).impose(machine),
    // `{FD.sumCN Factors Xss Relation Y}`: like `sumC`, with a product of variables for each factor.
    "FD.sumCN" => |machine: &mut Machine, factors: Vector<IBig>, xs: Products, symbol: Symbol, y: Term| products(machine, factors, xs)?.compare(symbol, y).impose(machine),
    // `{FD.sumACN Factors Xss Relation Y}`: like `sumCN`, for the sum without its sign.
    "FD.sumACN" => |machine: &mut Machine, factors: Vector<IBig>, xs: Products, symbol: Symbol, y: Term| products(machine, factors, xs)?.absolute(symbol, y).impose(machine),
    // `{FD.distance X Y Relation Z}`: the distance between `X` and `Y` compares so with `Z`.
    "FD.distance" => |machine: &mut Machine, a: Term, b: Term, symbol: Symbol, y: Term| difference(a, b).absolute(symbol, y).impose(machine),
    // `{FD.less X Y}`: `X <: Y`.
    "FD.less" => |machine: &mut Machine, x: Term, y: Term| plain(Vector(vec![x])).compare(Symbol(Relation::Less), y).impose(machine),
    // `{FD.lesseq X Y}`: `X =<: Y`.
    "FD.lesseq" => |machine: &mut Machine, x: Term, y: Term| plain(Vector(vec![x])).compare(Symbol(Relation::AtMost), y).impose(machine),
    // `{FD.greater X Y}`: `X >: Y`.
    "FD.greater" => |machine: &mut Machine, x: Term, y: Term| plain(Vector(vec![x])).compare(Symbol(Relation::Greater), y).impose(machine),
    // `{FD.greatereq X Y}`: `X >=: Y`.
    "FD.greatereq" => |machine: &mut Machine, x: Term, y: Term| plain(Vector(vec![x])).compare(Symbol(Relation::AtLeast), y).impose(machine),
    // `{FD.reified.sum Xs Relation Y ?Truth}`: 1 if `FD.sum` holds, and else 0.
    "FD.reified.sum" => |machine: &mut Machine, xs: Vector<Term>, symbol: Symbol, y: Term, truth: Value| plain(xs).compare(symbol, y).reify(machine, truth),
    // `{FD.reified.sumC Factors Xs Relation Y ?Truth}`: 1 if `FD.sumC` holds, and else 0.
    "FD.reified.sumC" => |machine: &mut Machine, factors: Vector<IBig>, xs: Vector<Term>, symbol: Symbol, y: Term, truth: Value| linear(machine, factors, xs)?.compare(symbol, y).reify(machine, truth),
    // `{FD.reified.sumAC Factors Xs Relation Y ?Truth}`: 1 if `FD.sumAC` holds, and else 0.
    "FD.reified.sumAC" => |machine: &mut Machine, factors: Vector<IBig>, xs: Vector<Term>, symbol: Symbol, y: Term, truth: Value| linear(machine, factors, xs)?.absolute(symbol, y).reify(machine, truth),
    // `{FD.reified.sumCN Factors Xss Relation Y ?Truth}`: 1 if `FD.sumCN` holds, and else 0.
    "FD.reified.sumCN" => |machine: &mut Machine, factors: Vector<IBig>, xs: Products, symbol: Symbol, y: Term, truth: Value| products(machine, factors, xs)?.compare(symbol, y).reify(machine, truth),
    // `{FD.reified.sumACN Factors Xss Relation Y ?Truth}`: 1 if `FD.sumACN` holds, and else 0.
    "FD.reified.sumACN" => |machine: &mut Machine, factors: Vector<IBig>, xs: Products, symbol: Symbol, y: Term, truth: Value| products(machine, factors, xs)?.absolute(symbol, y).reify(machine, truth),
    // `{FD.reified.distance X Y Relation Z ?Truth}`: 1 if `FD.distance` holds, and else 0.
    "FD.reified.distance" => |machine: &mut Machine, a: Term, b: Term, symbol: Symbol, y: Term, truth: Value| difference(a, b).absolute(symbol, y).reify(machine, truth),
    // `{FD.reified.int Spec X ?Truth}`: 1 if `X :: Spec` holds, and else 0.
    "FD.reified.int" => |machine: &mut Machine, spec: Spec, x: Value, truth: Value| within(machine, spec, vec![x], truth),
    "FD.reified.dom" => |machine: &mut Machine, spec: Spec, Vector(xs): Vector<Value>, truth: Value| within(machine, spec, xs, truth),
    "FD.reified.card" => card,
    "Propagate.impose" => |machine: &mut Machine, Det(operation): Det| infix(machine, operation, None),
    "Propagate.reify" => |machine: &mut Machine, Det(operation): Det, truth: Value| infix(machine, operation, Some(truth)),
};

/// A finite domain variable, or any integer.
#[derive(Clone)]
enum Term {
    Variable(Value),
    Constant(IBig),
}

impl Argument for Term {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Term> {
        let value = constrained(machine, value, Kinded::Integer, "Finite domain integer")?;
        if value.is_var() { Ok(Term::Variable(value)) } else { IBig::take(machine, value).map(Term::Constant) }
    }
}

type Products = Vector<Vector<Term>>;

struct Symbol(Relation);

impl Argument for Symbol {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Symbol> {
        use Relation::*;
        let symbols =
            [("=:", Equal), ("\\=:", Different), ("<:", Less), ("=<:", AtMost), (">:", Greater), (">=:", AtLeast)];
        Atom::take(machine, value).and_then(|symbol| choose(machine, &symbol, &symbols, "Relation symbol")).map(Symbol)
    }
}

/// A polynomial under construction, with the variable at each of its places.
#[derive(Default)]
struct Sum {
    terms: Polynomial,
    vars: Vec<Value>,
}

/// A constraint that is ready to be imposed on some variables.
struct Posting(Constraint, Vec<Value>);

impl Sum {
    /// A factor times a product, whose variables get places.
    fn product(&mut self, factor: IBig, terms: impl IntoIterator<Item = Term>) -> Polynomial {
        let mut product: Polynomial = vec![(factor, Default::default())];
        for term in terms {
            match term {
                Term::Constant(constant) => product[0].0 *= constant,
                Term::Variable(var) => {
                    product[0].1.push(self.vars.len());
                    self.vars.push(var);
                }
            }
        }
        product
    }

    fn plus(mut self, factor: impl Into<IBig>, terms: impl IntoIterator<Item = Term>) -> Sum {
        let product = self.product(factor.into(), terms);
        self.terms.extend(product);
        self
    }

    fn compare(self, Symbol(relation): Symbol, other: Term) -> Posting {
        let Sum { terms, vars } = self.plus(-1, [other]);
        Posting(Constraint::Compare(terms, relation), vars)
    }

    fn absolute(mut self, Symbol(relation): Symbol, other: Term) -> Posting {
        // No absolute value is below 0, so it compares with any negative number as 1 does with 0.
        if matches!(&other, Term::Constant(constant) if *constant < IBig::ZERO) {
            return Sum::default().plus(1, []).compare(Symbol(relation), Term::Constant(IBig::ZERO));
        }
        let other = self.product(IBig::ONE, [other]);
        Posting(Constraint::absolute(&self.terms, relation, &other), self.vars)
    }
}

impl Posting {
    fn by_domain(self) -> Posting {
        if let Constraint::Compare(terms, Relation::Equal) = self.0 {
            Posting(Constraint::SumIsZero(terms), self.1)
        } else {
            self
        }
    }

    fn impose(self, machine: &mut Machine) -> Outcome<()> {
        fd::impose(machine, self.0, &self.1)
    }

    fn reify(self, machine: &mut Machine, truth: Value) -> Outcome<()> {
        let Posting(constraint, mut vars) = self;
        vars.push(output(machine, truth, booleans())?);
        fd::impose(machine, Constraint::Reified(Box::new(constraint), vars.len() - 1), &vars)
    }
}

fn plain(Vector(terms): Vector<Term>) -> Sum {
    terms.into_iter().fold(Sum::default(), |sum, term| sum.plus(1, [term]))
}

fn difference(left: Term, right: Term) -> Sum {
    Sum::default().plus(1, [left]).plus(-1, [right])
}

fn linear(machine: &mut Machine, factors: Vector<IBig>, Vector(terms): Vector<Term>) -> Outcome<Sum> {
    products(machine, factors, Vector(terms.into_iter().map(|term| Vector(vec![term])).collect()))
}

fn products(machine: &mut Machine, Vector(factors): Vector<IBig>, Vector(products): Products) -> Outcome<Sum> {
    check_lengths(machine, "FD.sum", &[factors.len(), products.len()])?;
    Ok(factors.into_iter().zip(products).fold(Sum::default(), |sum, (factor, Vector(terms))| sum.plus(factor, terms)))
}

/// `{FD.reified.dom Spec Xs ?Truth}`: 1 if `Xs ::: Spec` holds, and else 0.
/// A free variable becomes a finite domain variable.
fn within(machine: &mut Machine, Spec(values): Spec, vars: Vec<Value>, truth: Value) -> Outcome<()> {
    let vars =
        vars.into_iter().map(|var| nested::<Int>(machine, &[var], integers())).collect::<Outcome<Vec<_>>>()?.concat();
    let mut parts: Vec<Constraint> = (0..vars.len()).map(|place| Constraint::Within(place, values.clone())).collect();
    Posting(if parts.len() == 1 { parts.remove(0) } else { Constraint::All(parts) }, vars).reify(machine, truth)
}

/// `{FD.reified.card Low Truths High ?Truth}`: 1 if the number of ones is from `Low` to `High`, and else 0.
fn card(machine: &mut Machine, low: Term, Vector(vars): Vector<Value>, high: Term, truth: Value) -> Outcome<()> {
    tell_domain(machine, &vars, booleans())?;
    let mut sum = plain(Vector(vars.into_iter().map(|var| Term::take(machine, var)).collect::<Outcome<_>>()?));
    let sides = [(low, Relation::AtLeast), (high, Relation::AtMost)].map(|(side, relation)| {
        Constraint::Compare([sum.product(IBig::NEG_ONE, [side]), sum.terms.clone()].concat(), relation)
    });
    Posting(Constraint::All(sides.to_vec()), sum.vars).reify(machine, truth)
}

/// About what a term of a polynomial takes.
const TERM_BYTES: usize = 64;

/// Multiplies out what the compiler has made of an arithmetic expression: `sum`, `product`, `minus` and `value`.
fn expand(machine: &mut Machine, sum: &mut Sum, expression: Value) -> Outcome<Polynomial> {
    let (mut pending, mut results) = (vec![(expression, false)], Vec::<Polynomial>::new());
    while let Some((node, is_ready)) = pending.pop() {
        // A compiled file can share the parts of an expression.
        machine.spend(TERM_BYTES)?;
        let node = machine.determined(node)?;
        let parts = machine.fields(node).to_vec();
        if let ([value], true) = (&parts[..], machine.has_label(node, "value")) {
            results.push(sum.product(IBig::ONE, [Term::take(machine, *value)?]));
        } else if !is_ready {
            pending.extend([(node, true)].into_iter().chain(parts.iter().rev().map(|&part| (part, false))));
            machine.reserve_bytes(size_of_val(&pending[..]))?;
        } else if machine.has_label(node, "sum") {
            let terms = results.drain(results.len() - parts.len()..).flatten().collect();
            results.push(terms);
        } else {
            let mut product = sum.product(if machine.has_label(node, "minus") { IBig::NEG_ONE } else { IBig::ONE }, []);
            for factor in results.split_off(results.len() - parts.len()) {
                let degree = |terms: &Polynomial| terms.iter().map(|(_, places)| places.len()).max().unwrap_or(0);
                let (count, degree) = (product.len().saturating_mul(factor.len()), degree(&product) + degree(&factor));
                machine.reserve_bytes(count.saturating_mul(4 * TERM_BYTES + size_of::<usize>() * degree))?;
                machine.spend(count)?;
                let pairs = product.iter().flat_map(|left| factor.iter().map(move |right| (left, right)));
                product = pairs.map(|((a, xs), (b, ys))| (a * b, xs.iter().chain(ys).copied().collect())).collect();
            }
            results.push(product);
        }
    }
    Ok(results.concat())
}

/// `'=:'(Left Right)` and its like, or `'::'(X Spec)` or `':::'(Xs Spec)`.
fn infix(machine: &mut Machine, operation: Value, truth: Option<Value>) -> Outcome<()> {
    let &[left, right] = machine.fields(operation) else { return Err(machine.expected("Constraint", operation)) };
    if machine.has_label(operation, "::") || machine.has_label(operation, ":::") {
        let spec = Spec::take(machine, right)?;
        let vars = if machine.has_label(operation, "::") { vec![left] } else { Vector::take(machine, left)?.0 };
        return match truth {
            Some(truth) => within(machine, spec, vars, truth),
            None => tell_domain(machine, &vars, Domain::Integers(spec.0)),
        };
    }
    let (Symbol(relation), mut sum) = (Symbol::take(machine, machine.label(operation))?, Sum::default());
    let mut terms = expand(machine, &mut sum, left)?;
    terms.extend(expand(machine, &mut sum, right)?.into_iter().map(|(factor, places)| (-factor, places)));
    let posting = Posting(Constraint::Compare(terms, relation), sum.vars);
    match truth {
        Some(truth) => posting.reify(machine, truth),
        None => posting.impose(machine),
    }
}
