//! Rust data to Oz values. The crate's documentation has the table.

use super::handle::{HANDLE, Registry};
use super::{Core, Error, Result, Word};
use serde::ser::{self, Error as _};
use serde::{Deserialize, Serialize};
use situ_runtime::{Feature, Native};

/// The name under which an atom passes through `serde`.
const ATOM: &str = "$situ::Atom";

/// Text that is an atom in Oz, and not a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename = "$situ::Atom")]
pub struct Atom<T = String>(pub T);

/// The arguments of a call: a tuple of up to eight things to convert, or a slice of them.
pub trait Arguments {
    #[doc(hidden)]
    fn words(&self, core: &mut Core) -> Result<Vec<Word>>;
}

impl<T: Serialize> Arguments for &[T] {
    fn words(&self, core: &mut Core) -> Result<Vec<Word>> {
        self.iter().map(|argument| convert(core, argument)).collect()
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt),*))*) => {$(
        impl<$($name: Serialize),*> Arguments for ($($name,)*) {
            fn words(&self, _core: &mut Core) -> Result<Vec<Word>> {
                Ok(vec![$(convert(_core, &self.$index)?),*])
            }
        }
    )*};
}

tuples! {
    () (A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6) (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

pub(super) fn convert(core: &mut Core, data: &(impl Serialize + ?Sized)) -> Result<Word> {
    data.serialize(Maker { core, as_atom: false })
}

/// Converts a feature, for which text is an atom.
pub(super) fn feature(core: &mut Core, data: &(impl Serialize + ?Sized)) -> Result<Feature> {
    let word = data.serialize(Maker { core, as_atom: true })?;
    core.as_feature(core.resolve(word)).ok_or_else(|| Error::custom("a feature must be an integer or a name"))
}

/// The label for the name of a Rust type or variant.
pub(super) fn label_of(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_lowercase).chain(name.chars().skip(1)).collect()
}

struct Maker<'a> {
    core: &'a mut Core,
    as_atom: bool,
}

/// A record under construction, or a list if it has no label.
struct Parts<'a> {
    core: &'a mut Core,
    label: Option<Word>,
    fields: Vec<(Feature, Word)>,
}

impl<'a> Maker<'a> {
    fn open(self, name: &str) -> Result<Parts<'a>> {
        Ok(Parts { label: Some(self.core.atom(&label_of(name))), core: self.core, fields: Vec::new() })
    }
}

impl Parts<'_> {
    fn put(&mut self, feature: Option<&str>, data: &(impl Serialize + ?Sized)) -> Result<()> {
        let feature = feature.map_or(Feature::position(self.fields.len() + 1), |name| self.core.feature(name));
        self.fields.push((feature, convert(self.core, data)?));
        Ok(())
    }

    fn close(self) -> Result<Word> {
        Ok(match self.label {
            Some(label) => self.core.record(label, self.fields),
            None => self.core.list(self.fields.into_iter().map(|(_, item)| item)),
        })
    }
}

macro_rules! integers {
    ($($method:ident $type:ty)*) => {$(
        fn $method(self, integer: $type) -> Result<Word> {
            Ok(self.core.big(integer.into()))
        }
    )*};
}

impl<'a> ser::Serializer for Maker<'a> {
    type Ok = Word;
    type Error = Error;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    integers! {
        serialize_i8 i8 serialize_i16 i16 serialize_i32 i32 serialize_i64 i64 serialize_i128 i128
        serialize_u8 u8 serialize_u16 u16 serialize_u32 u32 serialize_u64 u64 serialize_u128 u128
    }

    fn serialize_char(self, character: char) -> Result<Word> {
        self.serialize_u32(character.into())
    }

    fn serialize_bool(self, truth: bool) -> Result<Word> {
        Ok(Word::bool(truth))
    }

    fn serialize_f32(self, float: f32) -> Result<Word> {
        self.serialize_f64(float.into())
    }

    fn serialize_f64(self, float: f64) -> Result<Word> {
        Ok(self.core.float(float))
    }

    fn serialize_str(self, text: &str) -> Result<Word> {
        Ok(if self.as_atom { self.core.atom(text) } else { self.core.string(text) })
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Word> {
        Ok(self.core.native(Native::Bytes(bytes.into())))
    }

    fn serialize_none(self) -> Result<Word> {
        Ok(Word::UNIT)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, data: &T) -> Result<Word> {
        data.serialize(self)
    }

    fn serialize_unit(self) -> Result<Word> {
        Ok(Word::UNIT)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<Word> {
        self.open(name)?.close()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Result<Word> {
        self.open(variant)?.close()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, data: &T) -> Result<Word> {
        let core = self.core;
        let word = data.serialize(Maker { core, as_atom: self.as_atom || name == ATOM })?;
        let numbers = core.as_pair(word).and_then(|(identity, key)| identity.as_small().zip(key.as_small()));
        match numbers.filter(|_| name == HANDLE) {
            Some((identity, key)) => Registry::of(core).word(core, identity as usize, key as usize),
            None => Ok(word),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        data: &T,
    ) -> Result<Word> {
        let mut parts = self.open(variant)?;
        parts.put(None, data).and_then(|()| parts.close())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>> {
        Ok(Parts { core: self.core, label: None, fields: Vec::new() })
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>> {
        self.open("#")
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>> {
        self.open(name)
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Result<Parts<'a>> {
        self.open(variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>> {
        self.open("map")
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>> {
        self.open(name)
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Result<Parts<'a>> {
        self.open(variant)
    }
}

macro_rules! compounds {
    ($($trait:ident $method:ident ($($name:ident)?);)*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Word;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? data: &T) -> Result<()> {
                self.put(None$(.or(Some($name)))?, data)
            }

            fn end(self) -> Result<Word> {
                self.close()
            }
        }
    )*};
}

compounds! {
    SerializeSeq serialize_element ();
    SerializeTuple serialize_element ();
    SerializeTupleStruct serialize_field ();
    SerializeTupleVariant serialize_field ();
    SerializeStruct serialize_field (name);
    SerializeStructVariant serialize_field (name);
}

impl ser::SerializeMap for Parts<'_> {
    type Ok = Word;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.fields.push((feature(self.core, key)?, Word::UNIT));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, data: &T) -> Result<()> {
        let value = convert(self.core, data)?;
        self.fields.last_mut().map(|(_, field)| *field = value).ok_or_else(|| Error::custom("a value has no key"))
    }

    fn end(self) -> Result<Word> {
        self.close()
    }
}
