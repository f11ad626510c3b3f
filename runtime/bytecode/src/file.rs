//! The envelope of everything that Situ stores: eight bytes of magic, a format version and a CRC-32 of the body (both
//! four bytes, least first), then the body in postcard's encoding.

use crate::{Flaw, Unit, Verified};
use serde::{Serialize, de::DeserializeOwned};
use std::{fmt, fs, io, path::Path};

/// One kind of stored file.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// The bytes that it starts with.
    pub magic: [u8; 8],
    /// The version that this release writes.
    pub version: u32,
}

/// A compiled source file.
pub const COMPILED: Format = Format { magic: *b"\x89SituOzf", version: 1 };

/// Why stored bytes were refused.
#[derive(Debug, PartialEq, Eq)]
pub enum FileError {
    /// Situ did not write them.
    Foreign,
    /// A later release wrote them, in this version of the format.
    Newer(u32),
    /// They were cut short or changed.
    Damaged,
    /// Reading them would take more memory than is allowed.
    TooLarge,
    /// They hold code that the verifier refuses.
    Unsound(Flaw),
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            FileError::Foreign => write!(formatter, "it was not written by Situ"),
            FileError::Newer(version) => write!(formatter, "it is in format {version}, which needs a later Situ"),
            FileError::Damaged => write!(formatter, "it is damaged or cut short"),
            FileError::TooLarge => write!(formatter, "it is too large for the limit on memory"),
            FileError::Unsound(flaw) => write!(formatter, "its code is not safe to run ({flaw})"),
        }
    }
}

impl std::error::Error for FileError {}

impl Format {
    /// Wraps a body in the envelope.
    pub fn seal(&self, body: &impl Serialize) -> Vec<u8> {
        let body = postcard::to_stdvec(body).expect("stored types are plain data");
        [&self.magic[..], &self.version.to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat()
    }

    /// Takes a body out of the envelope.
    pub fn open<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, FileError> {
        let rest = bytes.strip_prefix(&self.magic).ok_or(FileError::Foreign)?;
        let (version, rest) = rest.split_first_chunk().ok_or(FileError::Damaged)?;
        let (checksum, body) = rest.split_first_chunk().ok_or(FileError::Damaged)?;
        match u32::from_le_bytes(*version) {
            version if version > self.version => Err(FileError::Newer(version)),
            version if version == 0 || u32::from_le_bytes(*checksum) != crc32fast::hash(body) => {
                Err(FileError::Damaged)
            }
            _ => postcard::from_bytes(body).map_err(|_| FileError::Damaged),
        }
    }
}

/// Reads and verifies a compiled file.
pub fn decode(bytes: &[u8]) -> Result<Verified, FileError> {
    Verified::new(COMPILED.open::<Unit>(bytes)?).map_err(FileError::Unsound)
}

/// Writes a file whole or not at all. A device or a pipe is written directly.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let mut draft = path.clone().into_os_string();
    draft.push(format!(".{}.part", std::process::id()));
    let written = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, &path));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_changed_byte_is_refused() {
        let bytes = COMPILED.seal(&"some text");
        assert_eq!(COMPILED.open::<String>(&bytes).as_deref(), Ok("some text"));
        for index in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[index] ^= 1;
            assert!(COMPILED.open::<String>(&changed).is_err());
            assert!(COMPILED.open::<String>(&bytes[..index]).is_err());
        }
    }

    #[test]
    fn a_later_version_is_named() {
        let bytes = Format { version: 7, ..COMPILED }.seal(&0);
        assert_eq!(COMPILED.open::<i32>(&bytes), Err(FileError::Newer(7)));
    }
}
