//! Handles. Each knows its machine, and the space that it was made in, outside which its value means nothing.

use super::{Core, Error, ErrorKind, Result, Word};
use situ_runtime::{Handle, SpaceId};
use slab::Slab;
use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

/// The name under which a handle passes through `serde`.
pub(super) const HANDLE: &str = "$situ::Value";

/// An Oz value or variable, which is kept for as long as a clone of this handle is.
#[derive(Clone)]
pub struct Value(Rc<Ticket>);

/// A computation space.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Space(pub(super) Value);

struct Ticket {
    registry: Rc<Registry>,
    key: usize,
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.registry.dropped.borrow_mut().push(self.key);
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Value({})", self.0.key)
    }
}

/// To a machine, the value itself. To any other serializer, two meaningless numbers.
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(HANDLE, &(self.0.registry.identity(), self.0.key))
    }
}

/// The handles of one machine.
#[derive(Default)]
pub(super) struct Registry {
    /// Each value, and its space.
    held: RefCell<Slab<[Handle; 2]>>,
    dropped: RefCell<Vec<usize>>,
}

impl Registry {
    pub fn of(core: &mut Core) -> Rc<Registry> {
        core.extension::<Rc<Registry>>().clone()
    }

    /// No other registry has it while a handle of this one is left.
    fn identity(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// A handle that belongs to the current space.
    pub fn hold(self: &Rc<Registry>, core: &mut Core, word: Word) -> Value {
        self.release_dropped(core);
        let handles = [word, core.current_space().into()].map(|word| core.hold(word));
        Value(Rc::new(Ticket { registry: self.clone(), key: self.held.borrow_mut().insert(handles) }))
    }

    pub fn release_dropped(&self, core: &mut Core) {
        for key in self.dropped.take() {
            self.held.borrow_mut().remove(key).into_iter().for_each(|handle| _ = core.release(handle));
        }
    }

    /// The value of a handle, and the space that it was made in.
    pub fn open(&self, core: &Core, value: &Value) -> Result<(Word, SpaceId)> {
        self.open_key(core, value.0.registry.identity(), value.0.key)
    }

    fn open_key(&self, core: &Core, identity: usize, key: usize) -> Result<(Word, SpaceId)> {
        let held = self.held.borrow();
        let opened = held.get(key).filter(|_| identity == self.identity());
        let opened = opened.and_then(|[value, space]| Some((core.held(value), core.held(space).as_space()?)));
        opened.ok_or_else(|| Error::new(ErrorKind::Handle, "this handle belongs to another machine"))
    }

    /// The value of a handle, for use in the current space.
    pub fn word(&self, core: &mut Core, identity: usize, key: usize) -> Result<Word> {
        let (word, maker) = self.open_key(core, identity, key)?;
        if core.is_visible_from(maker, core.current_space()) {
            Ok(word)
        } else {
            Err(Error::new(
                ErrorKind::Handle,
                "this handle was made in a space that is not at or above the current one",
            ))
        }
    }
}
