//! Room on the stack for stages that recurse over a program's nesting.
//!
//! Few programs are deep, and an address space may be small. So the stages are tried with a low limit on nesting, and again
//! with more stack only if they reach that.

use crate::Diagnostic;
use crate::diagnostic::Report;

/// The limits on nesting. WebAssembly has no stack but the caller's.
const LIMITS: &[usize] = if cfg!(target_family = "wasm") { &[250] } else { &[250, 1500, 10_000] };
/// What one level takes at most, in all stages and without optimisation. Only what is used is ever mapped.
const LEVEL_BYTES: usize = 52 << 10;

/// How deep phrases may be nested.
#[derive(Default)]
pub(crate) struct Nesting {
    pub limit: usize,
    pub is_exceeded: bool,
}

/// Gives the result of some stages, with the report that they have written.
pub(crate) fn with_room<T: Send>(
    name: &str,
    stages: impl Fn(&mut Report) -> T + Sync,
) -> Result<(T, Report), Box<Diagnostic>> {
    let attempt = |limit: usize| {
        let run = || {
            let mut report = Report::default();
            report.nesting.limit = limit;
            (stages(&mut report), report)
        };
        if cfg!(target_family = "wasm") {
            return Ok(run());
        }
        let thread = std::thread::Builder::new().stack_size(limit * LEVEL_BYTES);
        std::thread::scope(|scope| match thread.spawn_scoped(scope, run) {
            Ok(thread) => Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            Err(error) => Err(Box::new(Diagnostic::error(format!("there is no room to compile {name}: {error}")))),
        })
    };
    let first = attempt(LIMITS[0])?;
    LIMITS[1..]
        .iter()
        .try_fold(first, |last, &limit| if last.1.nesting.is_exceeded { attempt(limit) } else { Ok(last) })
}
