//! Whether the spaces above entail some constraints of a guard, whose local variables are existential.
//!
//! If any witnesses do, the least ones do: each local variable is just what the guard puts into it. So a proof follows
//! the *places*, which are global variables and paths below them, as they flow through the local ones. Wherever a place
//! meets another, or a label or a feature of the guard, the spaces above have a *duty*: to support that, as in section 5
//! of the paper. Nothing is guessed, so no verdict is wrong, and none depends on the order of the constraints.
//!
//! A proof stops at the first duty that is not met, says what to watch, and later goes on from there.

use super::Constraint;
use super::forest::Relation::{self, Above, Below, Compatible};
use super::forest::View;
use super::news::{ABOVE, BELOW, COMPATIBLE, News, Topic};
use super::nodes::{Node, Nodes};
use rustc_hash::{FxHashMap, FxHashSet};
use situ_runtime::{Feature, Value};
use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

/// The steps after which a proof is given up, besides some for each constraint. A cyclic pattern can take exponentially many.
const PATIENCE: usize = 1 << 16;
const STEPS_PER_CONSTRAINT: usize = 64;

/// The index of a [`Path`].
type Place = usize;

enum Path {
    Node(Node),
    /// The subtree of a place at a feature, if it has one.
    Step(Place, Feature, Rc<Bounds>),
}

/// What is known of a subtree that no node stands for.
#[derive(PartialEq, Eq, Hash)]
struct Bounds {
    related: [Nodes; 3],
    /// The subtrees that this was read from.
    sources: Nodes,
}

#[derive(Clone, Copy)]
enum Duty {
    /// A place is so related to a local variable. With the flag, that variable's relatives have yet to hear of it.
    Flow(Place, Relation, Node, bool),
    Leq(Place, Place),
    Compatible(Place, Place),
    Exists(Place),
    Label(Place, Value),
    /// It has this label, or none.
    Admits(Place, Value),
    Finite(Place),
}

/// What the guard says of a local variable, and the places that have flowed to it.
#[derive(Default)]
struct Local {
    label: Option<Value>,
    features: Vec<(Feature, Node)>,
    places: [Vec<Place>; 3],
}

/// The store as the spaces above see it, and as the guard does.
#[derive(Clone, Copy)]
pub(super) struct Views<'a> {
    pub context: View<'a>,
    pub whole: View<'a>,
}

#[derive(Default)]
pub(super) struct Proof {
    locals: FxHashMap<Node, Local>,
    local_set: Nodes,
    paths: Vec<Path>,
    places: FxHashMap<(Place, Option<Feature>), Place>,
    duties: VecDeque<Duty>,
    flowed: FxHashSet<(Place, Relation, Node)>,
    /// How many places that look alike have flowed in one way. Two stand for all, which makes cycles end.
    likenesses: FxHashMap<(Rc<Bounds>, Relation, Node), u8>,
    has_passed_over: bool,
    /// Whether the spaces above have grown since it began, so that what it knows of a place may be out of date.
    is_resumed: bool,
    patience: usize,
}

impl Proof {
    /// Starts on constraints that share no local variable with any others, and that are in the guard's closure.
    pub fn new(constraints: &[Constraint<Node>], views: Views) -> Proof {
        let mut proof = Proof { patience: PATIENCE + STEPS_PER_CONSTRAINT * constraints.len(), ..Proof::default() };
        let nodes = || constraints.iter().flat_map(|constraint| constraint.variables());
        proof.local_set = nodes().filter(|&node| views.whole.is_local(node)).collect();
        proof.locals.extend(proof.local_set.iter().map(|node| (node, Local::default())));
        constraints.iter().for_each(|&constraint| proof.assume(constraint, views.context));
        if !proof.locals.is_empty() {
            let mentioned: Nodes = nodes().collect();
            mentioned
                .without(&proof.local_set)
                .iter()
                .for_each(|global| proof.account_for(global, &mentioned, views.whole));
        }
        proof
    }

    fn assume(&mut self, constraint: Constraint<Node>, context: View) {
        match (constraint, self.locals.get_mut(&constraint.subject())) {
            (Constraint::Label(_, label), Some(local)) => local.label = Some(label),
            (Constraint::Feature(_, feature, y), Some(local)) => local.features.push((feature, y)),
            (_, Some(_)) => {}
            (_, None) => {
                let place = self.place_of(constraint.subject());
                match constraint {
                    Constraint::Leq(_, y) => self.relate(place, Below, y),
                    Constraint::Compatible(_, y) => self.relate(place, Compatible, y),
                    Constraint::Label(_, label) => self.duties.push_back(Duty::Label(place, label)),
                    Constraint::Finite(_) => self.duties.push_back(Duty::Finite(place)),
                    Constraint::Feature(_, feature, y) => {
                        let subtree = self.step(place, feature, context);
                        self.duties.push_back(Duty::Exists(subtree));
                        [Above, Below].into_iter().for_each(|relation| self.relate(subtree, relation, y));
                    }
                }
            }
        }
    }

    /// Takes up what the guard's closure has added to a global variable.
    fn account_for(&mut self, global: Node, mentioned: &Nodes, whole: View) {
        let (Some(own), place) = (whole.addition(global), self.place_of(global)) else { return };
        for (others, relation) in [(Above, Below), (Below, Above), (Compatible, Compatible)] {
            own.set(others).among(mentioned).for_each(|other| self.relate(place, relation, other));
        }
        self.duties.extend(own.is_finite.then_some(Duty::Finite(place)));
    }

    /// Notes that a place must be above, below or compatible with a variable.
    fn relate(&mut self, place: Place, relation: Relation, node: Node) {
        let duty = match relation {
            _ if self.locals.contains_key(&node) => Duty::Flow(place, relation, node, true),
            Above => Duty::Leq(self.place_of(node), place),
            Below => Duty::Leq(place, self.place_of(node)),
            Compatible => Duty::Compatible(place, self.place_of(node)),
        };
        self.duties.push_back(duty);
    }

    fn place_of(&mut self, node: Node) -> Place {
        *self.places.entry((node as Place, None)).or_insert_with(|| {
            self.paths.push(Path::Node(node));
            self.paths.len() - 1
        })
    }

    fn step(&mut self, parent: Place, feature: Feature, context: View) -> Place {
        if let Some(&known) = self.places.get(&(parent, Some(feature))) {
            return known;
        }
        let place = match self.path_below(parent, feature, context) {
            Path::Node(node) => self.place_of(node),
            step => {
                self.paths.push(step);
                self.paths.len() - 1
            }
        };
        self.places.insert((parent, Some(feature)), place);
        place
    }

    fn path_below(&self, parent: Place, feature: Feature, context: View) -> Path {
        if let Path::Node(node) = self.paths[parent]
            && let Some(subtree) = context.subtree(node, feature)
        {
            return Path::Node(subtree);
        }
        let [upper, lower, near] = [Above, Below, Compatible]
            .map(|relation| Nodes::from_iter(context.subtrees_of(&self.set(parent, relation, context), feature)));
        let (above, below) = (context.union(upper.iter(), Above), context.union(lower.iter(), Below));
        if let Some(same) = above.among(&below).next() {
            return Path::Node(same);
        }
        let mut compatible = context.union(near.iter(), Below);
        compatible.add_all(&context.union(upper.iter(), Compatible));
        Path::Step(parent, feature, Rc::new(Bounds { related: [above, below, compatible], sources: near }))
    }

    fn set<'a>(&'a self, place: Place, relation: Relation, context: View<'a>) -> Cow<'a, Nodes> {
        match &self.paths[place] {
            Path::Node(node) => context.set(*node, relation),
            Path::Step(.., bounds) => Cow::Borrowed(&bounds.related[relation as usize]),
        }
    }

    /// A place, and those that it is below, up to a node.
    fn ancestry(&self, place: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(
            Some(place),
            |&place| if let Path::Step(up, ..) = self.paths[place] { Some(up) } else { None },
        )
    }

    /// Two places, and their parents for as long as both are at the same feature.
    fn in_step(&self, left: Place, right: Place) -> impl Iterator<Item = (Place, Place)> {
        std::iter::successors(Some((left, right)), |&(left, right)| match (&self.paths[left], &self.paths[right]) {
            (Path::Step(left, one, _), Path::Step(right, other, _)) if one == other => Some((*left, *right)),
            _ => None,
        })
    }

    fn is_met(&self, duty: Duty, context: View) -> bool {
        let set = |place: Place, relation: Relation| self.set(place, relation, context);
        let has_label = |place, relation, label| context.labels_of(&set(place, relation)).any(|other| other == label);
        let is_related = |(p, q): (Place, Place), relation: Relation| match (&self.paths[p], &self.paths[q], relation) {
            _ if p == q => true,
            (&Path::Node(x), &Path::Node(y), _) => context.relates(x, relation, y),
            (.., Above) => set(p, Above).meets(&set(q, Below)),
            _ => set(p, Compatible).meets(&set(q, Above)) || set(q, Compatible).meets(&set(p, Above)),
        };
        match duty {
            Duty::Flow(..) => true,
            Duty::Leq(p, q) => self.in_step(p, q).any(|pair| is_related(pair, Above)),
            Duty::Compatible(p, q) => self.in_step(p, q).any(|pair| is_related(pair, Compatible)),
            Duty::Exists(p) => matches!(self.paths[p], Path::Node(_)) || !set(p, Below).is_empty(),
            Duty::Label(p, label) => has_label(p, Below, label),
            Duty::Admits(p, label) => has_label(p, Compatible, label),
            Duty::Finite(p) => self.ancestry(p).any(|p| set(p, Above).iter().any(|node| context.is_finite(node))),
        }
    }

    /// Goes on, and tells whether all duties are met.
    pub fn advance(&mut self, views: Views) -> bool {
        while let Some(&duty) = self.duties.front().filter(|_| self.patience > 0) {
            let is_met = self.is_met(duty, views.context) || self.is_resumed && self.is_met_afresh(duty, views.context);
            if !is_met {
                return false;
            }
            self.duties.pop_front();
            self.patience -= 1;
            if let Duty::Flow(place, relation, node, spreads) = duty {
                self.flow(place, relation, node, spreads, views);
            }
        }
        self.duties.is_empty()
    }

    /// Goes on after the spaces above have grown. `None` if it must start again, as places that looked alike may not now.
    pub fn resume(&mut self, views: Views) -> Option<bool> {
        self.is_resumed = true;
        Some(self.advance(views)).filter(|_| !self.has_passed_over)
    }

    fn is_met_afresh(&mut self, duty: Duty, context: View) -> bool {
        for subject in subjects(duty) {
            for place in self.ancestry(subject).collect::<Vec<Place>>().into_iter().rev() {
                if let Path::Step(parent, feature, _) = self.paths[place] {
                    self.paths[place] = self.path_below(parent, feature, context);
                }
            }
        }
        self.is_met(duty, context)
    }

    /// A place is above, below or compatible with a local variable.
    fn flow(&mut self, place: Place, relation: Relation, node: Node, spreads: bool, Views { context, whole }: Views) {
        if !self.flowed.insert((place, relation, node)) {
            return;
        }
        if let Path::Step(.., bounds) = &self.paths[place] {
            let alike = self.likenesses.entry((bounds.clone(), relation, node)).or_default();
            if *alike == 2 {
                self.has_passed_over = true;
                return;
            }
            *alike += 1;
        }
        let relatives: &[(Relation, Relation)] = match relation {
            _ if !spreads => &[],
            Below => &[(Above, Below), (Compatible, Compatible)],
            Above | Compatible => &[(Below, relation)],
        };
        for &(which, how) in relatives {
            self.duties
                .extend(whole.set(node, which).among(&self.local_set).map(|it| Duty::Flow(place, how, it, false)));
        }
        let Some(local) = self.locals.get_mut(&node) else { return };
        let [upper, lower, near] = &local.places;
        match relation {
            Above => self.duties.extend(
                lower.iter().map(|&it| Duty::Leq(it, place)).chain(local.label.map(|it| Duty::Label(place, it))),
            ),
            Compatible => self.duties.extend(
                lower
                    .iter()
                    .map(|&it| Duty::Compatible(it, place))
                    .chain(local.label.map(|it| Duty::Admits(place, it))),
            ),
            Below => {
                self.duties.extend(upper.iter().map(|&it| Duty::Leq(place, it)));
                self.duties.extend(near.iter().map(|&it| Duty::Compatible(place, it)));
                self.duties.extend(whole.is_finite(node).then_some(Duty::Finite(place)));
            }
        }
        local.places[relation as usize].push(place);
        for (feature, subtree) in local.features.clone() {
            let below = self.step(place, feature, context);
            self.duties.extend((relation == Above).then_some(Duty::Exists(below)));
            self.relate(below, relation, subtree);
        }
    }

    /// The news that could meet the duty at which it has stopped.
    pub fn awaits(&self) -> Vec<News> {
        let Some(&duty) = self.duties.front().filter(|_| self.patience > 0) else { return Vec::new() };
        let (sets, last): (&[Topic], _) = match duty {
            Duty::Leq(p, q) | Duty::Compatible(p, q) => match (&self.paths[p], &self.paths[q], duty) {
                // Many guards may speak of one lower bound, or one old node, and little else.
                (Path::Node(_), &Path::Node(upper), Duty::Leq(..)) => return vec![(upper, BELOW)],
                (&Path::Node(x), &Path::Node(y), _) => return vec![(x.max(y), COMPATIBLE)],
                _ => (&[ABOVE, BELOW, COMPATIBLE], None),
            },
            Duty::Exists(_) | Duty::Flow(..) => (&[BELOW], None),
            Duty::Label(..) => (&[BELOW], Some(Topic::Label)),
            Duty::Admits(..) => (&[ABOVE, BELOW, COMPATIBLE], Some(Topic::Label)),
            Duty::Finite(_) => (&[ABOVE, COMPATIBLE, Topic::Finite], None),
        };
        let mut news = Vec::new();
        for subject in subjects(duty) {
            let mut next = last;
            for place in self.ancestry(subject) {
                let (sources, feature) = match &self.paths[place] {
                    Path::Node(node) => (&Nodes::of(*node), None),
                    Path::Step(_, feature, bounds) => (&bounds.sources, Some(Topic::Feature(*feature))),
                };
                // A step learns of its sources through the nodes that are compatible with its parent.
                let topics = sets.iter().copied().chain(next).chain((place != subject).then_some(COMPATIBLE));
                news.extend(topics.flat_map(|topic| sources.iter().map(move |node| (node, topic))));
                next = feature;
            }
        }
        news
    }

    /// The memory that it takes, roughly.
    pub fn bytes(&self) -> usize {
        size_of::<Proof>() + 256 * (self.locals.len() + self.paths.len()) + 48 * (self.flowed.len() + self.duties.len())
    }
}

fn subjects(duty: Duty) -> impl Iterator<Item = Place> {
    let (first, second) = match duty {
        Duty::Leq(p, q) | Duty::Compatible(p, q) => (p, Some(q)),
        Duty::Flow(p, ..) | Duty::Exists(p) | Duty::Label(p, _) | Duty::Admits(p, _) | Duty::Finite(p) => (p, None),
    };
    [first].into_iter().chain(second)
}
