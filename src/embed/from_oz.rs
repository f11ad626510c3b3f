//! Oz values to Rust data. Only what the type asks for is looked at, or waited for.

use super::store::error_of;
use super::to_oz::label_of;
use super::{Core, Error, Result, Word};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, IntoDeserializer, Visitor};
use situ_runtime::{Native, Outcome, PrintLimits, Type};

/// How deep a value may be nested. Lists count as one level.
const MAX_DEPTH: usize = 128;
/// What a part is taken to need in Rust. Sharing can make a small value stand for more parts than memory holds.
const PART_BYTES: usize = 16;

pub(super) fn convert<T: DeserializeOwned>(core: &mut Core, word: Word) -> Result<T> {
    T::deserialize(Reader { core, word, depth: 0, parts: &mut 0 })
}

struct Reader<'a> {
    core: &'a mut Core,
    word: Word,
    depth: usize,
    parts: &'a mut usize,
}

impl<'a> Reader<'a> {
    fn attempt<T>(&mut self, action: impl FnOnce(&mut Core, Word) -> Outcome<T>) -> Result<T> {
        action(self.core, self.word).map_err(|stop| error_of(self.core, stop))
    }

    fn determined(&mut self) -> Result<Word> {
        self.attempt(Core::determined)
    }

    fn refuse<T>(self, wanted: &str) -> Result<T> {
        let limits = PrintLimits { depth: Some(3), width: Some(8), ..PrintLimits::default() };
        Err(Error::custom(format!(
            "expected {wanted}, but found {}",
            self.core.show(self.word, limits).unwrap_or_default()
        )))
    }

    fn part(&mut self, word: Word) -> Result<Reader<'_>> {
        if self.depth == MAX_DEPTH {
            return Err(Error::custom(format!("the value is cyclic, or nested more than {MAX_DEPTH} deep")));
        }
        *self.parts += 1;
        let bytes = *self.parts * PART_BYTES;
        self.attempt(|core, _| core.reserve_bytes(bytes))?;
        Ok(Reader { core: self.core, word, depth: self.depth + 1, parts: self.parts })
    }

    fn with(self, words: Vec<Word>) -> Parts<'a> {
        Parts { reader: self, words: words.into_iter() }
    }

    fn fields<'de, V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let record = self.determined()?;
        if !self.core.is_tuple(record) {
            return self.refuse("a list or a tuple");
        }
        let mut parts = {
            let fields = self.core.fields(record).to_vec();
            self.with(fields)
        };
        let value = visitor.visit_seq(&mut parts)?;
        if parts.words.len() == 0 { Ok(value) } else { parts.reader.refuse("fewer fields") }
    }
}

/// The items of a sequence, or the keys and values of a map in turn.
struct Parts<'a> {
    reader: Reader<'a>,
    words: std::vec::IntoIter<Word>,
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        self.words.next().map(|word| seed.deserialize(self.reader.part(word)?)).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value> {
        de::SeqAccess::next_element_seed(self, seed)?.ok_or_else(|| Error::custom("a key has no value"))
    }
}

macro_rules! same_as {
    ($target:ident: $($method:ident ($($parameter:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $parameter,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Error;

    serde::forward_to_deserialize_any! { bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 unit bytes byte_buf }
    same_as! { deserialize_string: deserialize_str () deserialize_identifier () }
    same_as! { deserialize_seq: deserialize_tuple (usize) deserialize_tuple_struct (&'static str, usize) }
    same_as! { deserialize_map: deserialize_struct (&'static str, &'static [&'static str]) }
    same_as! { deserialize_ignored_any: deserialize_unit_struct (&'static str) }

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let word = self.determined()?;
        if let Some(integer) = self.core.as_integer(word).map(|integer| integer.into_owned()) {
            return match (
                i64::try_from(&integer),
                u64::try_from(&integer),
                i128::try_from(&integer),
                u128::try_from(&integer),
            ) {
                (Ok(integer), ..) => visitor.visit_i64(integer),
                (_, Ok(integer), ..) => visitor.visit_u64(integer),
                (.., Ok(integer), _) => visitor.visit_i128(integer),
                (.., Ok(integer)) => visitor.visit_u128(integer),
                _ => self.refuse("an integer of 128 bits at most"),
            };
        }
        match (self.core.type_of(word), self.core.as_native(word)) {
            _ if word == Word::TRUE || word == Word::FALSE => visitor.visit_bool(word == Word::TRUE),
            _ if word == Word::UNIT => visitor.visit_unit(),
            _ if word == Word::NIL => self.deserialize_seq(visitor),
            (_, Some(Native::Bytes(bytes))) => visitor.visit_bytes(bytes),
            (Type::Float, _) => visitor.visit_f64(self.core.as_float(word).unwrap_or_default()),
            (Type::Atom, _) => visitor.visit_str(self.core.as_atom(word).unwrap_or_default()),
            (Type::Compound, _) if self.core.is_tuple(word) => self.deserialize_seq(visitor),
            (Type::Compound, _) => self.deserialize_map(visitor),
            _ => self.refuse("data"),
        }
    }

    fn deserialize_char<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        self.determined()?
            .as_char()
            .map_or_else(|| self.refuse("a character"), |character| visitor.visit_char(character))
    }

    fn deserialize_string<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        match self.core.text(self.word) {
            Err(situ_runtime::Stop::Type(_)) => self.refuse("a virtual string"),
            text => {
                let text = self.attempt(|_, _| text)?;
                *self.parts += text.len() / PART_BYTES;
                visitor.visit_string(text)
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let word = self.determined()?;
        if word == Word::UNIT { visitor.visit_none() } else { visitor.visit_some(self.part(word)?) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(mut self, _: &'static str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.part(self.word)?)
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let word = self.determined()?;
        match word.is_cons().then(|| self.core.items(word)) {
            None if word.is_compound() || word == Word::NIL || word == Word::HASH => self.fields(visitor),
            None | Some(Err(situ_runtime::Stop::Type(_))) => self.refuse("a list or a tuple"),
            Some(items) => {
                let items = self.attempt(|_, _| items)?;
                let mut parts = self.with(items);
                let value = visitor.visit_seq(&mut parts)?;
                if parts.words.len() == 0 { Ok(value) } else { parts.reader.refuse("fewer items") }
            }
        }
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let record = self.determined()?;
        if !record.is_record() {
            return self.refuse("a record");
        }
        let words = self
            .core
            .entries(record)
            .into_iter()
            .flat_map(|(key, field)| [self.core.feature_value(key), field])
            .collect();
        visitor.visit_map(self.with(words))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let record = self.determined()?;
        match variants.iter().find(|variant| self.core.has_label(record, &label_of(variant))) {
            Some(variant) => visitor.visit_enum(Variant(variant, Reader { word: record, ..self })),
            None => self.refuse(&format!(
                "one of {}",
                Vec::from_iter(variants.iter().map(|variant| label_of(variant))).join(", ")
            )),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

struct Variant<'a>(&'static str, Reader<'a>);

impl<'de, 'a> de::EnumAccess<'de> for Variant<'a> {
    type Error = Error;
    type Variant = Reader<'a>;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Reader<'a>)> {
        seed.deserialize(self.0.into_deserializer()).map(|variant| (variant, self.1))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        if self.word.is_literal() { Ok(()) } else { self.refuse("no fields") }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(mut self, seed: T) -> Result<T::Value> {
        match *self.core.fields(self.word) {
            [field] => seed.deserialize(self.part(field)?),
            _ => self.refuse("one field"),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.fields(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        de::Deserializer::deserialize_map(self, visitor)
    }
}
