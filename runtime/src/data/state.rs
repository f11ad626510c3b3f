//! The operators that reach into any container: `.`, `@` and `:=`.

use crate::value::{Kind, RECORD};
use crate::{Argument, Feature, Machine, ObjectSlot, Outcome, Value};

impl Machine {
    /// The field of a record, chunk, object or class, or the item of an array or dictionary, if it has one.
    pub fn select(&mut self, container: Value, key: Value) -> Outcome<Option<Value>> {
        let container = self.unless_failed(self.resolve(container))?;
        if container.is_var() {
            self.need(container);
        }
        let key = Feature::take(self, key)?;
        Ok(match self.object_kind(container) {
            _ if container.is_record() => self.field(container, key),
            _ if container.is_var() => self.await_field(container, key)?,
            Some(Kind::Chunk) => self.field(self.slot(container, 0), key),
            Some(Kind::Object | Kind::Class) => self
                .field(self.slot(container, ObjectSlot::Features as usize), key)
                .filter(|&field| field != Value::ABSENT),
            Some(Kind::Dictionary | Kind::WeakDictionary) => self.dictionary_get(container, key),
            Some(Kind::Array) => self.array_slot(container, key.0).map(|slot| self.slot(container, slot)),
            Some(Kind::Port | Kind::Lock | Kind::BitArray) => None,
            _ => return Err(self.expected("Record or Chunk", container)),
        })
    }

    /// `Container.Key`
    pub fn dot(&mut self, container: Value, key: Value) -> Outcome<Value> {
        self.select(container, key)?.ok_or_else(|| match self.resolve(container) {
            array if self.is_entity(array, Kind::Array) => self.kernel_error(".", &[array, key]),
            container => self.missing(container, key),
        })
    }

    /// The exception for a key that a container does not have.
    #[cold]
    pub fn missing(&mut self, container: Value, key: Value) -> crate::Stop {
        match self.object_kind(container) {
            Some(Kind::Dictionary) => self.kernel_error("dict", &[container, key]),
            Some(Kind::WeakDictionary) => self.raise("system", "kernel", "weakDictionary", &[container, key]),
            Some(Kind::Array) => self.kernel_error("array", &[container, key]),
            _ => self.kernel_error(".", &[container, key]),
        }
    }

    /// The slot of an array for an index. Its first slot holds its lowest index.
    #[inline]
    pub fn array_slot(&self, array: Value, index: Value) -> Option<usize> {
        let offset = usize::try_from(index.as_small()? - self.slot(array, 0).as_small()?).ok()?;
        Some(offset + 1).filter(|&slot| slot < self.slots(array).len())
    }

    /// `Container.Key := Item`
    pub fn assign_item(&mut self, container: Value, key: Value, item: Value) -> Outcome<()> {
        let (container, feature) = (self.determined(container)?, Feature::take(self, key)?);
        match self.object_kind(container) {
            Some(Kind::Dictionary | Kind::WeakDictionary) => {
                self.check_local(container, "dict")?;
                self.dictionary_put(container, feature, item)?;
            }
            Some(Kind::Array) => {
                self.check_local(container, "array")?;
                let slot = self.array_slot(container, feature.0).ok_or_else(|| self.missing(container, key))?;
                self.set_slot(container, slot, item);
            }
            _ => return Err(self.expected("Dictionary or Array", container)),
        }
        Ok(())
    }

    /// `@Place`, in a method of `object` if there is one.
    pub fn access(&mut self, object: Option<Value>, place: Value) -> Outcome<Value> {
        let place = self.determined(place)?;
        match (self.as_pair(place), object) {
            _ if self.is_entity(place, Kind::Cell) => Ok(self.slot(place, 0)),
            (Some((container, key)), _) => self.dot(container, key),
            (None, Some(object)) => self.attribute(object, place),
            (None, None) => Err(self.expected("Cell", place)),
        }
    }

    /// `Place := Content`, in a method of `object` if there is one.
    pub fn assign(&mut self, object: Option<Value>, place: Value, content: Value) -> Outcome<()> {
        let place = self.determined(place)?;
        match (self.as_pair(place), object) {
            _ if self.is_entity(place, Kind::Cell) => {
                self.check_local(place, "cell").map(|()| self.set_slot(place, 0, content))
            }
            (Some((container, key)), _) => self.assign_item(container, key, content),
            (None, Some(object)) => self.set_attribute(object, place, content),
            (None, None) => Err(self.expected("Cell", place)),
        }
    }

    /// An object, and the heap index of one of its attributes.
    fn find_attribute(&mut self, object: Value, name: Value) -> Outcome<(Value, Option<usize>)> {
        let (object, name) = (self.determined(object)?, Feature::take(self, name)?);
        if !self.is_entity(object, Kind::Object) {
            return Err(self.expected("Object", object));
        }
        let state = self.slot(object, ObjectSlot::Attributes as usize);
        Ok((
            object,
            self.field_index(state, name).map(|index| state.index() + usize::from(state.tag() == RECORD) + index),
        ))
    }

    /// The content of an attribute.
    pub fn attribute(&mut self, object: Value, name: Value) -> Outcome<Value> {
        let (object, index) = self.find_attribute(object, name)?;
        index.map(|index| self.heap[index]).ok_or_else(|| self.error("object", "@", &[object, name]))
    }

    /// `Name <- Content`
    pub fn set_attribute(&mut self, object: Value, name: Value, content: Value) -> Outcome<()> {
        let (object, index) = self.find_attribute(object, name)?;
        self.check_local(object, "object")?;
        let index = index.ok_or_else(|| self.error("object", "<-", &[object, name, content]))?;
        self.heap.set(index, content);
        Ok(())
    }
}
