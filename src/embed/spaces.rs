//! Computation spaces, with the operations that a search engine is made of.

use super::handle::Registry;
use super::operation::Manner;
use super::{Core, Error, ErrorKind, Machine, Result, Space, Store, Value, to_oz};
use serde::Serialize;
use situ_runtime::SpaceId;

/// What has become of a space, once nothing in it can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is inconsistent with the spaces above it.
    Failed,
    /// It has been merged.
    Merged,
    /// It has no threads left, and adds nothing to the variables of the spaces above it.
    Entailed,
    /// It has threads, but nothing can wake them.
    Stuck,
    /// It is stable, and its oldest choice has this many alternatives.
    Alternatives(u32),
    /// It is not stable: it constrains or awaits a variable of a space above it.
    Suspended,
}

impl Store<'_> {
    /// Makes an empty space below this one.
    pub fn new_space(&mut self) -> Result<Space> {
        self.make(|core| Ok(core.new_space().into())).map(Space)
    }

    /// Makes a space below this one, in which a unary procedure is applied to the root variable.
    pub fn script_space(&mut self, script: &Value) -> Result<Space> {
        self.call("Space.new", (script,)).map(Space)
    }

    /// The root variable of this space, through which its clones and its solutions are reached. `unit` at the top level.
    pub fn root(&mut self) -> Result<Value> {
        self.make(|core| match core.current_space() {
            SpaceId::ROOT => Ok(super::Word::UNIT),
            space => Ok(core.root_variable(space)),
        })
    }

    /// Adds a choice to this space. Committing to its *n*th alternative makes a variable equal to the *n*th value.
    pub fn choose(&mut self, variable: &Value, alternatives: &[impl Serialize]) -> Result<()> {
        let decision = self.call("Native.offerChoice", (alternatives.len(),))?;
        let nth = self.library("List.nth")?;
        self.spawn(&nth, (alternatives, decision, variable)).map(drop)
    }
}

fn identify(core: &mut Core, space: &Space) -> Result<SpaceId> {
    let (word, _) = Registry::of(core).open(core, &space.0)?;
    word.as_space().ok_or_else(|| Error::new(ErrorKind::Handle, "this handle is not of a space"))
}

impl Machine {
    /// The store as a space sees it.
    pub fn inside(&mut self, space: &Space) -> Result<Store<'_>> {
        let id = identify(&mut self.core, space)?;
        if self.core.status(id) == Some(situ_runtime::Status::Merged) {
            return Err(Error::new(ErrorKind::Handle, "the space has been merged"));
        }
        Ok(Store::new(&mut self.core, id, false))
    }

    /// The store of the space directly above one, or of the top level if that one is no longer active.
    pub(super) fn above(&mut self, space: &Space) -> Result<(Store<'_>, SpaceId)> {
        let id = identify(&mut self.core, space)?;
        let is_active =
            !matches!(self.core.status(id), Some(situ_runtime::Status::Failed | situ_runtime::Status::Merged));
        let parent = if is_active { self.core.parent_of(id) } else { SpaceId::ROOT };
        Ok((Store::new(&mut self.core, parent, false), id))
    }

    /// Runs the machine until a space is stable or nothing can run, and tells what has become of the space.
    pub fn ask(&mut self, space: &Space) -> Result<Status> {
        let id = identify(&mut self.core, space)?;
        self.drive(Manner::Eager, None, |core| core.status(id).is_some())?;
        Ok(match self.core.status(id) {
            None => Status::Suspended,
            Some(situ_runtime::Status::Failed) => Status::Failed,
            Some(situ_runtime::Status::Merged) => Status::Merged,
            Some(situ_runtime::Status::Entailed) => Status::Entailed,
            Some(situ_runtime::Status::Stuck) => Status::Stuck,
            Some(situ_runtime::Status::Alternatives(count)) => Status::Alternatives(count),
        })
    }

    fn stable(&mut self, space: &Space) -> Result<(Store<'_>, SpaceId)> {
        if self.ask(space)? == Status::Suspended {
            return Err(Error::new(ErrorKind::Blocked, "the space is not stable: it depends on a variable from above"));
        }
        self.above(space)
    }

    /// Copies a space, once it is stable. The copy has its own variables, which its [root](Store::root) leads to.
    pub fn clone_space(&mut self, space: &Space) -> Result<Space> {
        let (mut store, id) = self.stable(space)?;
        store.make(|core| Ok(core.clone_space(id)?.into())).map(Space)
    }

    /// Takes one alternative of a stable space's oldest choice. They count from 1.
    pub fn commit(&mut self, space: &Space, alternative: u32) -> Result<()> {
        let (mut store, id) = self.stable(space)?;
        store.act(|core| Ok(core.commit(id, alternative.into(), alternative.into())?))
    }

    /// Starts a thread in a space that applies a procedure to the root variable.
    pub fn inject(&mut self, space: &Space, procedure: &Value) -> Result<()> {
        let (mut store, id) = self.above(space)?;
        store.act(|core| {
            let procedure = to_oz::convert(core, procedure)?;
            Ok(core.inject(id, core.resolve(procedure))?)
        })
    }

    /// Merges a space into the one above it, and returns its root variable. Its handles can be used there from now on.
    pub fn merge(&mut self, space: &Space) -> Result<Value> {
        let (mut store, id) = self.above(space)?;
        store.make(|core| Ok(core.merge(id)?))
    }

    /// Fails a space.
    pub fn kill(&mut self, space: &Space) -> Result<()> {
        let (mut store, id) = self.above(space)?;
        store.act(|core| Ok(core.kill(id)?))
    }
}
