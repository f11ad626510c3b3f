//! Requests in any order, with arguments that no editor sends. `SITU_PROGRAMS` sets how many runs are tried.

use super::editor::Editor;
use fastrand::Rng;
use serde_json::{Value as Json, json};

const MOVES: [&str; 6] = ["continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue"];
const QUESTIONS: &str = "threads stackTrace scopes variables evaluate dataBreakpointInfo exceptionInfo pause launch \
    setBreakpoints setDataBreakpoints setExceptionBreakpoints";
const FIELDS: &str = "threadId frameId variablesReference startFrame levels line";
const EXPRESSIONS: [&str; 9] = [
    "X",
    "Y + 1",
    "X = 1 X",
    "{Show 1} 2",
    "{Sum {From 1}}",
    "{MakeTuple a 1000000000}",
    "Cell := 1",
    "@",
    "thread Y end",
];

fn arguments(editor: &Editor, random: &mut Rng) -> Json {
    let (text, id) = (random.choice(EXPRESSIONS), format!("{}/{}/Y", random.u8(..20), random.u8(..3)));
    let mut arguments = json!({
        "expression": text,
        "source": { "path": editor.path("main.oz") },
        "breakpoints": [{ "line": random.choice([0, 4, 7, 12, u32::MAX]), "condition": text, "dataId": id }],
        "filters": [random.choice(["raised", "uncaught"])],
    });
    for field in FIELDS.split(' ') {
        let odd = [json!(u64::MAX), json!(0), json!(-1), json!("1"), Json::Null];
        arguments[field] = if random.u8(..20) == 0 { random.choice(odd).into() } else { random.u8(1..4).into() };
    }
    arguments
}

#[test]
fn each_request_is_answered_and_the_program_prints_what_it_would() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let source = include_str!("../../../fuzz/targets/debugger.oz");
    for seed in (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 6) as usize) {
        let mut editor = Editor::new().with("main.oz", source).launch(json!({ "stopOnEntry": true, "seed": 1 }));
        let (mut random, mut state, mut moves) = (Rng::with_seed(seed), editor.wait(), 0);
        while !state.starts_with("exited") {
            let command = match random.bool() {
                _ if moves > 30 => "continue",
                true => random.choice(MOVES).unwrap(),
                false => random.choice(Vec::from_iter(QUESTIONS.split_whitespace())).unwrap(),
            };
            if editor.try_ask(command, arguments(&editor, &mut random)).is_ok() && MOVES.contains(&command) {
                (state, moves) = (editor.wait(), moves + 1);
            }
        }
        assert_eq!((&*state, &*editor.output), ("exited 1", "[1 <Cell>]\nentailed\n"), "seed {seed}");
    }
}
