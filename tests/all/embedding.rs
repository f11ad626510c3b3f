//! The Rust API, as a host uses it.

use serde::{Deserialize, Serialize};
use situ::{Atom, Error, ErrorKind, Machine, Progress, Status, Strategy, Value, channel};
use std::collections::BTreeMap;

fn get<T: serde::de::DeserializeOwned>(oz: &mut Machine, source: &str) -> situ::Result<T> {
    let value = oz.eval(source)?;
    oz.read(&value)
}

fn kind<T>(result: situ::Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Point,
    Circle(f64),
    Line(i8, u128),
    Box { name: Atom, parts: Vec<Shape>, note: Option<String>, sizes: BTreeMap<String, (char, bool)> },
}

#[test]
fn data_goes_both_ways() {
    let parts = vec![Shape::Point, Shape::Circle(0.5), Shape::Line(-1, 1 << 100)];
    let shape = Shape::Box { name: Atom("é b".into()), parts, note: None, sizes: [("x".into(), ('a', true))].into() };
    let mut oz = Machine::new();
    let value = oz.store().value(&shape).unwrap();
    let text = "box(name:'é b' note:unit parts:[point circle(0.5) line(~1 1267650600228229401496703205376)] sizes:map(x:97#true))";
    assert_eq!(oz.store().show(&value).unwrap(), text);
    assert_eq!(oz.read::<Shape>(&value).unwrap(), shape);
    assert_eq!(
        get::<serde_json::Value>(&mut oz, "r(a:[1 2.5] b:x#nil)").unwrap(),
        serde_json::json!({"a": [1, 2.5], "b": ["x", []]})
    );
}

#[test]
fn data_of_the_wrong_shape_is_refused() {
    let mut oz = Machine::new();
    assert_eq!(
        get::<Shape>(&mut oz, "square").unwrap_err().message(),
        "expected one of point, circle, line, box, but found square"
    );
    assert_eq!(kind(get::<u8>(&mut oz, "256")), Some(ErrorKind::Conversion));
    assert_eq!(kind(get::<(u8, u8)>(&mut oz, "1#2#3")), Some(ErrorKind::Conversion));
    assert_eq!(kind(get::<Vec<u8>>(&mut oz, "local X = 1|X in X end")), Some(ErrorKind::Conversion));
    assert_eq!(kind(get::<serde_json::Value>(&mut oz, "local X = f(X) in X end")), Some(ErrorKind::Conversion));
    assert_eq!(kind(get::<Vec<u8>>(&mut oz, "[1 _]")), Some(ErrorKind::Blocked));
}

#[test]
fn reading_forces_a_lazy_list() {
    let mut oz = Machine::new();
    oz.exec("declare fun lazy {Down N} if N == 0 then nil else N|{Down N - 1} end end").unwrap();
    assert_eq!(get::<Vec<u32>>(&mut oz, "{Down 2000}").unwrap(), Vec::from_iter((1..=2000).rev()));
}

#[test]
fn handles_survive_collection_and_know_their_place() {
    let (mut oz, mut other) = (Machine::new(), Machine::new());
    let list = oz.eval("{List.number 1 3 1}").unwrap();
    oz.exec("_ = {MakeList 200000} {System.gcDo}").unwrap();
    assert_eq!(oz.read::<Vec<u8>>(&list).unwrap(), [1, 2, 3]);
    assert_eq!(kind(other.read::<Vec<u8>>(&list)), Some(ErrorKind::Handle));

    let space = oz.store().new_space().unwrap();
    assert_eq!(kind(other.ask(&space)), Some(ErrorKind::Handle));
    let local = oz.inside(&space).unwrap().variable().unwrap();
    assert_eq!(kind(oz.store().unify(&local, &list)), Some(ErrorKind::Handle));
    oz.merge(&space).unwrap();
    oz.store().unify(&local, &list).unwrap();
    assert_eq!(kind(oz.inside(&space)), Some(ErrorKind::Handle));
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let mut oz = Machine::new();
    let cases = [
        ("\n {Shw 1}", ErrorKind::Compile, 3),
        ("\n   raise oops end", ErrorKind::Exception, 4),
        ("declare X = 1 in\nX = 2", ErrorKind::Failure, 1),
        ("declare Y in\n {Wait Y}", ErrorKind::Blocked, 2),
    ];
    for (source, kind, column) in cases {
        let error = oz.exec(source).unwrap_err();
        assert_eq!(
            (error.kind(), error.place().map(|place| (place.line, place.column))),
            (kind, Some((2, column))),
            "{error}"
        );
    }
    assert_eq!(kind(oz.exec("{Application.exit 7}")), Some(ErrorKind::Exit(7)));
    assert_eq!(get::<u8>(&mut oz, "Y = 2  X + Y").unwrap(), 3);
}

#[test]
fn a_machine_outlives_its_limits() {
    let mut oz = Machine::builder().max_memory(16 << 20).work_limit(20_000_000).build();
    oz.exec("declare fun {Grow Xs} {Grow {MakeTuple t 1000}|Xs} end").unwrap();
    assert_eq!(kind(oz.eval("{Grow nil}")), Some(ErrorKind::Memory));
    assert_eq!(kind(oz.store().call("Tuple.make", (Atom("t"), 1 << 27))), Some(ErrorKind::Memory));
    assert_eq!(get::<u8>(&mut oz, "1 + 1").unwrap(), 2);

    let mut oz = Machine::builder().work_limit(10_000).build();
    assert_eq!(kind(oz.exec("for _ in 1;true do skip end")), Some(ErrorKind::Work));
    assert_eq!(oz.run_for(100).unwrap(), Progress::Idle);
    oz.exec("thread {Delay 100000} end").unwrap();
    assert_eq!(oz.run_for(1000).unwrap(), Progress::Waiting);
    oz.exec("thread for _ in 1;true do skip end end").unwrap();
    assert_eq!(oz.run_for(1000).unwrap(), Progress::Busy);
}

#[test]
fn another_thread_interrupts_work_and_sleep() {
    let mut oz = Machine::new();
    let (started, start) = channel::unbounded();
    oz.register("Started", move || started.send(()).map_err(Error::host)).unwrap();
    let interrupter = oz.interrupter();
    std::thread::spawn(move || start.iter().for_each(|()| interrupter.interrupt()));
    let creeping = "_ = {SearchOne proc {$ R} [X Y] = R in R ::: 0#FD.sup {Started} local Z = {FD.bool} in 2*X*Z =: 2*Y*Z + 1 end end}";
    for source in ["{Started} for _ in 1;true do skip end", "{Started} {Delay 1000000}", creeping] {
        assert_eq!(kind(oz.exec(source)), Some(ErrorKind::Interrupted));
    }
}

#[test]
fn the_sandbox_is_on_and_output_is_captured() {
    let mut oz = Machine::builder().capture_output().build();
    oz.exec("{Show a} {Browse b}").unwrap();
    assert_eq!(oz.take_output(), "a\nb\n");
    assert_eq!(oz.eval("{OS.getEnv 'PATH'}").unwrap_err().message(), "the sandbox denies the use of environment");
    assert_eq!(oz.exec("\\insert 'Cargo.toml'").unwrap_err().message(), "the sandbox denies the use of files");
    assert!(!get::<String>(&mut Machine::builder().sandbox(false).build(), "{OS.getEnv 'PATH'}").unwrap().is_empty());
}

#[test]
fn files_are_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let (module, script) = (folder.path().join("Double.oz"), folder.path().join("script.oz"));
    std::fs::write(&module, "functor export Of define fun {Of X} 2 * X end end").unwrap();
    std::fs::write(&script, "declare Four = {Double.'of' 2}").unwrap();
    let mut oz = Machine::new();
    let double = oz.load(&module).unwrap();
    oz.set("Double", &double).unwrap();
    oz.load(&script).unwrap();
    assert_eq!(oz.read::<u8>(&oz.get("Four").unwrap()).unwrap(), 4);
    assert_eq!(kind(oz.load(folder.path().join("none.oz"))), Some(ErrorKind::Compile));
}

#[test]
fn host_functions_wait_refuse_and_panic() {
    let mut oz = Machine::new();
    oz.register("Sum", |items: Vec<i64>| Ok(items.iter().sum::<i64>())).unwrap();
    oz.register("Half", |n: u8| if n.is_multiple_of(2) { Ok(n / 2) } else { Err(Error::host("it is odd")) }).unwrap();
    oz.register("Boom", || -> situ::Result<()> { panic!("boom") }).unwrap();
    assert_eq!(get::<i64>(&mut oz, "local X Rest in thread X = 2 Rest = [3] end {Sum 1|X|Rest} end").unwrap(), 6);
    let error = oz.eval("1 +\n {Half 3}").unwrap_err();
    assert_eq!((error.message(), error.place().unwrap().line), ("`Half` refuses: it is odd", 2));
    assert_eq!(
        get::<String>(&mut oz, "try {Boom} none catch error(host(panic _ Text) ...) then Text end").unwrap(),
        "boom"
    );
}

#[test]
fn a_space_takes_constraints_of_every_system() {
    let mut oz = Machine::new();
    let mut top = oz.store();
    let [record, sorted, tree] = [(); 3].map(|()| top.variable().unwrap());
    let (sorts, base) = (top.signature(&[("pet", &["cat", "dog"])]).unwrap(), top.knowledge_base("a : b.").unwrap());
    let (number, set) = (top.variable().unwrap(), top.variable().unwrap());
    type Tell<'a> = &'a dyn Fn(&mut situ::Store) -> situ::Result<()>;
    let tells: [Tell; 8] = [
        &|store| store.tell_domain(&number, 0..=9),
        &|store| store.tell_sum(&[(2, &number)], ">:", 9),
        &|store| store.tell_set_bounds(&set, &[1], &[1, 2, 3]),
        &|store| store.tell_label(&record, "point"),
        &|store| store.tell_arity(&record, &["x"]),
        &|store| store.tell_sort(&sorts, "pet", &sorted),
        &|store| store.tree(Some("wine"), &[]).and_then(|pattern| store.tell_below(&pattern, &tree)),
        &|store| store.tell_facts(&base, "b : c."),
    ];
    for tell in tells {
        let guard = oz.store().new_space().unwrap();
        tell(&mut oz.inside(&guard).unwrap()).unwrap();
        assert_eq!(oz.ask(&guard).unwrap(), Status::Suspended);
        tell(&mut oz.store()).unwrap();
        assert_eq!(oz.ask(&guard).unwrap(), Status::Entailed);
    }
    assert_eq!(oz.store().query(&base, "a : S").unwrap()[2]["S"], "c");
    let guard = oz.store().new_space().unwrap();
    assert_eq!(kind(oz.inside(&guard).unwrap().tell_label(&sorted, "cow")), Some(ErrorKind::Failure));
    assert_eq!(oz.ask(&guard).unwrap(), Status::Failed);
    assert_eq!(kind(oz.inside(&guard).unwrap().variable()), Some(ErrorKind::Failure));
}

fn bits(oz: &mut Machine, strategy: Strategy) -> Vec<String> {
    let space = oz.store().new_space().unwrap();
    let mut store = oz.inside(&space).unwrap();
    let bits: Vec<Value> = (0..3).map(|_| store.variable().unwrap()).collect();
    bits.iter().for_each(|bit| store.choose(bit, &['0', '1']).unwrap());
    store.root().and_then(|root| store.unify(&root, &bits)).unwrap();
    oz.solutions(space, strategy).collect::<situ::Result<_>>().unwrap()
}

#[test]
fn each_strategy_has_its_order() {
    let mut oz = Machine::new();
    assert_eq!(bits(&mut oz, Strategy::DepthFirst), ["000", "001", "010", "011", "100", "101", "110", "111"]);
    assert_eq!(bits(&mut oz, Strategy::LimitedDiscrepancy), ["000", "001", "010", "100", "101", "110", "011", "111"]);

    let more_ones = oz.procedure("MoreOnes", 2, |store, roots| {
        let [old, new] =
            [store.read::<String>(&roots[0])?, store.read(&roots[1])?].map(|bits| bits.matches('1').count());
        store.unify(&(new > old), &true)
    });
    assert_eq!(bits(&mut oz, Strategy::BranchAndBound(more_ones.unwrap())), ["000", "001", "011", "111"]);

    let endless = oz.eval("declare fun {Deep} choice 1 + {Deep} [] 0 end end in Deep").unwrap();
    let space = oz.store().script_space(&endless).unwrap();
    assert_eq!(Vec::from_iter(oz.solutions::<u8>(space, Strategy::BreadthFirst).take(3).flatten()), [0, 1, 2]);
}

#[test]
fn machines_on_many_threads_stream_lazily() {
    let streams = (0..4u64).map(|step| {
        let (sender, receiver) = channel::bounded::<u64>(1);
        let thread = std::thread::spawn(move || {
            let mut oz = Machine::new();
            oz.set("Step", &step).unwrap();
            let stream = oz.eval("declare fun lazy {From N} N|{From N + Step} end in {From 0}").unwrap();
            oz.drain(&stream, sender).unwrap();
            oz.run().unwrap();
        });
        (thread, receiver)
    });
    for (step, (thread, receiver)) in (0..).zip(Vec::from_iter(streams)) {
        assert_eq!(receiver.into_iter().nth(100), Some(100 * step));
        thread.join().unwrap();
    }
}

#[test]
fn a_subscriber_sees_the_events() {
    use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
    struct Causes(channel::Sender<String>);
    impl<S: tracing::Subscriber> Layer<S> for Causes {
        fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
            event.record(&mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
                if ["name", "cause"].contains(&field.name()) {
                    self.0.send(format!("{value:?}")).unwrap();
                }
            });
        }
    }
    let (sender, seen) = channel::unbounded();
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Causes(sender)), || {
        Machine::new().exec("local Point in thread {RecordC.tell p Point} end _ = {Label Point} end").unwrap();
    });
    assert_eq!(Vec::from_iter(seen.try_iter()), ["\"Point\"", "\"label\""]);
}

/// Three different digits, of which the last is the sum of the others' squares, from the greatest first digit down.
fn squares(oz: &mut Machine, panics_at: i64) -> situ::Result<Vec<[u8; 3]>> {
    let space = oz.store().new_space()?;
    let mut store = oz.inside(&space)?;
    let digits: Vec<Value> = (0..3).map(|_| store.variable()).collect::<Result<_, _>>()?;
    digits.iter().try_for_each(|digit| store.tell_domain(digit, 0..=9))?;
    store.tell_distinct(&digits)?;
    store.tell_propagator(&digits, move |propagation| {
        let domains = propagation.domains();
        assert!(domains.value(0) != Some(panics_at), "unlucky");
        let range = domains.min(0).pow(2) + domains.min(1).pow(2)..=domains.max(0).pow(2) + domains.max(1).pow(2);
        propagation.keep(2, range).map(|()| false)
    })?;
    store.distribute(&digits, |domains| domains.open().next().map(|at| situ::Branch::Equal(at, domains.max(at))))?;
    store.root().and_then(|root| store.unify(&root, &digits))?;
    oz.solutions(space, Strategy::DepthFirst).collect()
}

#[test]
fn a_host_adds_its_own_propagator_and_brancher() {
    let mut oz = Machine::new();
    let all = [[3, 0, 9], [2, 1, 5], [2, 0, 4], [1, 2, 5], [0, 3, 9], [0, 2, 4]];
    assert_eq!(squares(&mut oz, -1).unwrap(), all);
    assert!(squares(&mut oz, 1).unwrap_err().message().ends_with("has panicked: unlucky"));
    assert_eq!(squares(&mut oz, -1).unwrap(), all);
}

#[test]
fn a_host_s_propagator_can_be_imposed_from_oz() {
    let mut oz = Machine::new();
    let odd = oz.procedure("Odd", 1, |store, arguments| {
        store.tell_propagator(arguments, |x| {
            x.domains().value(0).map_or(Ok(false), |n| x.remove(0, n & !1).map(|()| true))
        })
    });
    oz.set("Odd", &odd.unwrap()).unwrap();
    let all = get::<Vec<u8>>(&mut oz, "{SearchAll proc {$ X} thread {Odd X} end X :: 0#6 {FD.distribute ff [X]} end}");
    assert_eq!(all.unwrap(), [1, 3, 5]);
}

#[test]
fn free_search_learns_and_respects_a_host_s_propagator() {
    let mut oz = Machine::builder().errors(std::io::sink()).build();
    let odd = oz.procedure("Odd", 1, |store, arguments| {
        store.tell_propagator(arguments, |x| {
            x.domains().value(0).map_or(Ok(false), |n| x.remove(0, n & !1).map(|()| true))
        })
    });
    oz.set("Odd", &odd.unwrap()).unwrap();
    let script = oz.eval("proc {$ X} X :: 0#6 {Odd X} {FD.distribute ff [X]} end").unwrap();
    let greater = oz.eval("proc {$ Old New} New >: Old end").unwrap();
    let mut solve = |strategy: Strategy| {
        let space = oz.store().script_space(&script).unwrap();
        oz.solutions::<u8>(space, strategy).collect::<Result<Vec<u8>, _>>().unwrap()
    };
    let mut all = solve(Strategy::FreeAll);
    all.sort();
    assert_eq!(all, [1, 3, 5]);
    assert!(matches!(solve(Strategy::FreeOne)[..], [1 | 3 | 5]));
    let better = solve(Strategy::FreeBest(greater));
    assert!(better.is_sorted_by(|a, b| a < b) && better.last() == Some(&5), "{better:?}");
}

#[test]
fn free_search_goes_on_after_a_limit() {
    let mut oz = Machine::builder().work_limit(200).build();
    let pigeons = "proc {$ Xs} Xs = {FD.list 8 1#7} {ForAllTail Xs proc {$ X|Ys} for Y in Ys do X \\=: Y end end} {FD.distribute ff Xs} end";
    let script = oz.eval(pigeons).unwrap();
    let mut search = situ::Search::new(oz.store().script_space(&script).unwrap(), Strategy::FreeOne);
    let limits = std::iter::repeat_with(|| search.next(&mut oz)).map_while(Result::err);
    let kinds = Vec::from_iter(limits.map(|error| error.kind()));
    assert!(!kinds.is_empty() && kinds.iter().all(|&kind| kind == ErrorKind::Work), "{kinds:?}");
    assert!(search.next(&mut oz).unwrap().is_none());
}
