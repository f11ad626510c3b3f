//! Source files: reading them in whichever encoding they were saved, and finding places in them.

use situ_bytecode::Place;
use std::io::{self, Read};

/// The size of the largest source file.
pub(crate) const MAX_BYTES: usize = 64 << 20;
/// The bytes between two stored counts of characters.
const STRIDE: usize = 256;

/// Reads and [decodes](decode) a source text, unless it is too large.
pub fn read_source(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a source file may have 64 MiB at most"));
    }
    Ok(decode(&bytes))
}

/// Decodes UTF-8 or UTF-16 with a byte-order mark, UTF-8 without, or else Windows-1252. Every line ending becomes `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = if std::str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    let (text, ..) = unmarked.decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of a later one, unless a directive has put that in another file.
    pub fn to(self, last: Span) -> Span {
        if last.file == self.file { Span { end: last.end.max(self.end), ..self } } else { self }
    }
}

pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
    /// The characters before each multiple of [`STRIDE`], so that a column is cheap on a line of any length.
    counts: Vec<u32>,
}

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}

impl Source {
    fn characters_before(&self, offset: u32) -> u32 {
        let block = offset as usize / STRIDE;
        self.counts[block] + count_characters(&self.text.as_bytes()[block * STRIDE..offset as usize])
    }

    /// The text of a line, counted from 1.
    pub fn line(&self, line: u32) -> &str {
        self.text[self.line_starts[line as usize - 1] as usize..].lines().next().unwrap_or_default()
    }
}

/// The main file, and those that it inserts.
#[derive(Default)]
pub(crate) struct Sources(pub Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> u32 {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let mut counts = vec![0];
        for block in text.as_bytes().chunks(STRIDE) {
            counts.push(counts[counts.len() - 1] + count_characters(block));
        }
        self.0.push(Source { name, text, line_starts, counts });
        self.0.len() as u32 - 1
    }

    pub fn text(&self, span: Span) -> &str {
        self.0[span.file as usize].text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub fn place(&self, span: Span) -> Place {
        let source = &self.0[span.file as usize];
        let line = source.line_starts.partition_point(|&start| start <= span.start);
        let first = source.characters_before(span.start);
        Place {
            file: span.file,
            line: line as u32,
            column: first - source.characters_before(source.line_starts[line - 1]) + 1,
            length: source.characters_before(span.end) - first,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_gives_the_same_text() {
        let utf16: Vec<u8> = "\u{feff}é€\r\nb".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in ["é€\nb".as_bytes(), "\u{feff}é€\rb".as_bytes(), b"\xe9\x80\r\nb", &utf16] {
            assert_eq!(decode(bytes), "é€\nb");
        }
    }

    #[test]
    fn columns_count_characters() {
        let mut sources = Sources::default();
        let file = sources.add(String::new(), format!("a\n{}xé", "é".repeat(300)));
        assert_eq!(sources.place(Span { file, start: 602, end: 605 }), Place { file, line: 2, column: 301, length: 2 });
    }
}
