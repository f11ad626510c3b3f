//! Free search for a host. The library's module `Free` does the searching, in a thread of the machine.

use super::operation::Manner;
use super::{Core, Error, ErrorKind, Machine, Result, Space, Strategy, Value, to_oz};

pub(super) struct Free {
    root: Space,
    strategy: Strategy,
    /// What `Free.begin` has given, and the answer that a thread is working on.
    state: Option<Value>,
    answer: Option<Value>,
    is_over: bool,
}

impl Free {
    /// There is none unless the strategy is a free one.
    pub fn new(root: &Space, strategy: &Strategy) -> Option<Free> {
        matches!(strategy, Strategy::FreeOne | Strategy::FreeAll | Strategy::FreeBest(_)).then(|| Free {
            root: root.clone(),
            strategy: strategy.clone(),
            state: None,
            answer: None,
            is_over: false,
        })
    }

    pub fn next(&mut self, machine: &mut Machine) -> Result<Option<Space>> {
        if self.is_over {
            return Ok(None);
        }
        let answer = self.answer.take().map_or_else(|| self.advance(machine), Ok)?;
        let answer = &*self.answer.insert(answer);
        let word = |core: &mut Core| to_oz::convert(core, answer).map(|word| core.resolve(word));
        machine.drive(Manner::Eager, None, |core| !word(core).is_ok_and(|word| word.is_var()))?;
        let word = word(&mut machine.core)?;
        if word.is_var() {
            return Err(Error::new(ErrorKind::Blocked, "the search depends on a variable from outside it"));
        }
        self.is_over = word.as_space().is_none() || matches!(self.strategy, Strategy::FreeOne);
        self.answer = None;
        word.as_space().map(|_| machine.above(&self.root)?.0.make(|_| Ok(word)).map(Space)).transpose()
    }

    fn advance(&mut self, machine: &mut Machine) -> Result<Value> {
        let (mut store, _) = machine.above(&self.root)?;
        let state = match self.state.clone() {
            Some(state) => state,
            None => store.call("Free.begin", (&self.root.0, matches!(self.strategy, Strategy::FreeAll)))?,
        };
        let order = if let Strategy::FreeBest(order) = &self.strategy { Some(order.clone()) } else { None };
        let order = order.map_or_else(|| store.value(&()), Ok)?;
        store.call("Free.advance", (&*self.state.insert(state), order))
    }
}
