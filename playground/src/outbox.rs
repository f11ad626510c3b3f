//! Where a program's output and its trace are kept for the page. Neither grows without end.

use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

/// The bytes of output that are kept between two looks. The page shows no more.
const MAX_OUTPUT: usize = 200_000;
const MAX_LOG: usize = 32 << 20;

/// Runs of bytes, each with the name of its stream.
type Parts = Vec<(&'static str, Vec<u8>)>;

/// With how many bytes it has.
#[derive(Clone, Default)]
pub struct Outbox(Rc<RefCell<(Parts, usize)>>);

pub struct Stream(Outbox, &'static str);

impl Outbox {
    pub fn stream(&self, name: &'static str) -> Stream {
        Stream(self.clone(), name)
    }

    pub fn take(&self) -> Json {
        self.0.take().0.iter().map(|(name, bytes)| json!([name, String::from_utf8_lossy(bytes)])).collect()
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let ((parts, size), kept) = (&mut *self.0.0.borrow_mut(), &bytes[bytes.len().saturating_sub(MAX_OUTPUT)..]);
        match parts.last_mut() {
            Some((name, last)) if *name == self.1 && last.len() < MAX_OUTPUT / 8 => last.extend(kept),
            _ => parts.push((self.1, kept.into())),
        }
        *size += kept.len();
        if *size > 2 * MAX_OUTPUT {
            let mut count = 0;
            while *size - parts[count].1.len() >= MAX_OUTPUT {
                (*size, count) = (*size - parts[count].1.len(), count + 1);
            }
            parts.drain(..count);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A log that is cut off when it is full, which its view then says.
#[derive(Clone, Default)]
pub struct Capped(Arc<Mutex<Vec<u8>>>);

impl Capped {
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> T {
        read(&self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut log = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let room = MAX_LOG - log.len();
        log.write(&bytes[..bytes.len().min(room)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
