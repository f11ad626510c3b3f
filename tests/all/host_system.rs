//! A host's own constraint system, where it meets spaces, the other systems, the collector and the trace.

use situ::{ConstraintSystem, ErrorKind, Extent, Ground, Machine, Status, System};
use std::fmt;

/// The integers that are a multiple of one.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Multiple(i64);

impl fmt::Display for Multiple {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "<{}k>", self.0)
    }
}

struct Multiples;

impl ConstraintSystem for Multiples {
    type Fact = Multiple;
    const NAME: &'static str = "multiple";

    fn meet(&self, left: &Multiple, right: &Multiple) -> Option<Multiple> {
        assert!(left.0 != 13, "unlucky");
        (1..).map(|times| Multiple(times * left.0)).find(|common| common.0 % right.0 == 0)
    }

    fn admits(&self, fact: &Multiple, value: Ground<'_>) -> bool {
        matches!(value, Ground::Integer(integer) if integer % fact.0 == 0)
    }

    fn extent(&self, _: &Multiple) -> Extent {
        Extent::integers()
    }

    fn is_exact(&self, fact: &Multiple) -> bool {
        fact.0 == 1
    }
}

fn machine() -> (Machine, System<Multiples>) {
    let mut oz = Machine::builder().capture_output().build();
    let system = oz.add_system(Multiples).unwrap();
    let multiples = system.clone();
    let tell = oz.procedure("Multiple", 2, move |store, arguments| {
        let factor = Multiple(store.read(&arguments[0])?);
        multiples.tell(store, &arguments[1], factor)
    });
    oz.set("Multiple", &tell.unwrap()).unwrap();
    oz.exec(
        "declare Sig = {Psi.sorts sorts(int:[small] small:[1 2 3 4])}
         fun {Watch P} {Space.new proc {$ _} {P} end} end
         fun {Verdict S} case {Space.askVerbose S} of failed then no [] succeeded(entailed) then yes else open end end",
    )
    .unwrap();
    (oz, system)
}

fn shown(source: &str) -> String {
    let (mut oz, _) = machine();
    oz.exec(source).unwrap();
    oz.take_output().trim().replace('\n', " ")
}

#[test]
fn a_guard_is_decided_by_the_same_system_or_by_another() {
    let tells = ["{Multiple 12 X}", "X :: [0 6 18]", "X = 6", "X :: 7#11", "X^f = 1", "X = 2.0", "{Multiple 4 X}"];
    for (tell, verdict) in tells.into_iter().zip(["yes", "yes", "yes", "no", "no", "no", "open"]) {
        let before = format!("declare X in {tell} {{Show {{Verdict {{Watch proc {{$}} {{Multiple 6 X}} end}}}}}}");
        let after = format!(
            "declare X S = {{Watch proc {{$}} {{Multiple 6 X}} end}} in {{Wait {{Verdict S}}}} {{System.gcDo}} {tell} {{Show {{Verdict S}}}}"
        );
        assert_eq!([shown(&before), shown(&after)], [verdict; 2], "{tell}");
    }
}

#[test]
fn facts_narrow_domains_and_sorts_in_any_order() {
    assert_eq!(shown("declare X in X :: 1#20 {Multiple 2 X} {Multiple 3 X} {Show X}"), "_{6 12 18}<6k>");
    assert_eq!(shown("declare X in {Multiple 6 X} X :: 1#20 X >: 12 {Show X}"), "18");
    assert_eq!(shown("declare X Y in {Multiple 2 X} {Multiple 5 Y} X = Y {Show X}"), "_<10k>");
    assert_eq!(shown("declare X in {Multiple 3 X} {Psi.tell Sig small X} {Show X}"), "3");
    assert_eq!(
        shown("declare X in {Psi.tell Sig small X} {Multiple 2 X} {Show {Verdict {Watch proc {$} X :: 2#4 end}}}"),
        "yes"
    );
    assert_eq!(
        shown("declare X S = {Watch proc {$} X :: 1#4 end} in {Wait {Verdict S}} {Multiple 5 X} {Show {Verdict S}}"),
        "no"
    );
    assert_eq!(shown("{Show {SearchAll proc {$ X} {Multiple 4 X} X :: 1#12 {FD.distribute ff [X]} end}}"), "[4 8 12]");
}

#[test]
fn a_host_tells_clones_and_merges_without_threads() {
    let (mut oz, multiples) = machine();
    let space = oz.store().new_space().unwrap();
    let mut inside = oz.inside(&space).unwrap();
    let root = inside.root().unwrap();
    multiples.tell(&mut inside, &root, Multiple(2)).unwrap();
    let copy = oz.clone_space(&space).unwrap();
    multiples.tell(&mut oz.inside(&space).unwrap(), &root, Multiple(3)).unwrap();
    assert_eq!(oz.ask(&space).unwrap(), Status::Entailed);
    let roots = [&space, &copy].map(|space| oz.merge(space).unwrap());
    assert_eq!(
        roots.each_ref().map(|root| multiples.fact(&mut oz.store(), root).unwrap()),
        [Some(Multiple(6)), Some(Multiple(2))]
    );
    let error = oz.store().unify(&roots[0], &4).unwrap_err();
    assert!(error.kind() == ErrorKind::Failure && error.message().contains("<6k>"), "{error}");
}

#[test]
fn mistakes_of_the_host_are_errors() {
    let ((mut oz, multiples), (mut other, _)) = (machine(), machine());
    let stranger = other.store().variable().unwrap();
    assert_eq!(multiples.tell(&mut other.store(), &stranger, Multiple(2)).unwrap_err().kind(), ErrorKind::Handle);
    let error = oz.exec("declare X in {Multiple 13 X} try {Multiple 2 X} catch _ then skip end").unwrap_err();
    assert!(error.message().ends_with("has panicked: unlucky"), "{error}");
    let undecided = oz.relation(&multiples, "Undecided", 1, |_, _| Ok(false)).unwrap();
    let error = oz.store().spawn(&undecided, (1,)).and_then(|_| oz.run()).unwrap_err();
    assert!(error.message().contains("must hold or fail"), "{error}");
}

#[test]
fn the_trace_names_the_system_and_only_those_concerned_wake() {
    use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
    struct Causes(situ::channel::Sender<String>);
    impl<S: tracing::Subscriber> Layer<S> for Causes {
        fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
            event.record(&mut |field: &tracing::field::Field, value: &dyn fmt::Debug| {
                if field.name() == "cause" {
                    self.0.send(format!("{value:?}")).unwrap();
                }
            });
        }
    }
    let (sender, seen) = situ::channel::unbounded();
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Causes(sender)), || {
        let (mut oz, _) = machine();
        oz.exec("declare X = {Multiple 2} Y = {Multiple 2} S = {Watch proc {$} {Multiple 6 X} end} {Wait {Verdict S}}")
            .unwrap();
        seen.try_iter().for_each(drop);
        oz.exec("{Multiple 3 Y} {Multiple 2 X} {Multiple 3 X}").unwrap();
    });
    assert_eq!(Vec::from_iter(seen.try_iter()), ["\"multiple\""]);
}
