//! Channels to and from other OS threads. They are served whenever the machine runs.

use super::{Core, ErrorKind, Machine, Result, Store, Value, Word, from_oz};
use crossbeam_channel::{Receiver, Select, Sender, TryRecvError, TrySendError};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The messages that one channel may move before the threads get their turn.
const BATCH: usize = 1024;

pub(super) enum Flow {
    Moved,
    Still,
    Closed,
}

pub(super) trait Link {
    /// Moves one message, if it can.
    fn pump(&mut self, store: &mut Store<'_>) -> Result<Flow>;

    /// Whether it waits for the other OS thread.
    fn is_pending(&self) -> bool;

    fn watch<'a>(&'a self, select: &mut Select<'a>);
}

struct Feed<T> {
    port: Value,
    receiver: Receiver<T>,
}

impl<T: Serialize> Link for Feed<T> {
    fn pump(&mut self, store: &mut Store<'_>) -> Result<Flow> {
        match self.receiver.try_recv() {
            Ok(message) => store.call("Port.send", (&self.port, message)).map(|_| Flow::Moved),
            Err(TryRecvError::Empty) => Ok(Flow::Still),
            Err(TryRecvError::Disconnected) => Ok(Flow::Closed),
        }
    }

    fn is_pending(&self) -> bool {
        true
    }

    fn watch<'a>(&'a self, select: &mut Select<'a>) {
        select.recv(&self.receiver);
    }
}

struct Drain<T> {
    stream: Value,
    sender: Sender<T>,
    /// An item that the channel had no room for.
    held: Option<T>,
}

impl<T: DeserializeOwned> Drain<T> {
    /// The next item, or none at the end of the stream.
    fn take(&mut self, store: &mut Store<'_>) -> Result<Option<T>> {
        let mut item = None;
        self.stream = store.make(|core: &mut Core| {
            let stream = super::to_oz::convert(core, &self.stream)?;
            match core.determined(stream)? {
                Word::NIL => Ok(Word::NIL),
                cell if cell.is_cons() => {
                    item = Some(from_oz::convert(core, core.fields(cell)[0])?);
                    Ok(core.fields(cell)[1])
                }
                other => Err(core.expected("List", other).into()),
            }
        })?;
        Ok(item)
    }
}

impl<T: DeserializeOwned> Link for Drain<T> {
    fn pump(&mut self, store: &mut Store<'_>) -> Result<Flow> {
        let item = match self.held.take().map_or_else(|| self.take(store), |held| Ok(Some(held))) {
            Err(error) if error.kind() == ErrorKind::Unbound => return Ok(Flow::Still),
            item => item?,
        };
        Ok(match item.map(|item| self.sender.try_send(item)) {
            Some(Ok(())) => Flow::Moved,
            Some(Err(TrySendError::Full(item))) => {
                self.held = Some(item);
                Flow::Still
            }
            None | Some(Err(TrySendError::Disconnected(_))) => Flow::Closed,
        })
    }

    fn is_pending(&self) -> bool {
        self.held.is_some()
    }

    fn watch<'a>(&'a self, select: &mut Select<'a>) {
        if self.is_pending() {
            select.send(&self.sender);
        }
    }
}

impl Machine {
    /// Sends to a port whatever a channel receives, until all its senders are gone.
    pub fn feed<T: Serialize + 'static>(&mut self, port: &Value, receiver: Receiver<T>) -> Result<()> {
        self.store().inspect(port, |core, port| match core.is_entity(port, situ_runtime::Kind::Port) {
            true => Ok(()),
            false => Err(core.expected("Port", port)),
        })?;
        self.links.push(Box::new(Feed { port: port.clone(), receiver }));
        Ok(())
    }

    /// Sends each item of a stream over a channel once it can be read, until the stream ends or the receivers are gone.
    /// A lazy stream is computed only as far as a bounded channel has room.
    pub fn drain<T: DeserializeOwned + 'static>(&mut self, stream: &Value, sender: Sender<T>) -> Result<()> {
        let stream = self.store().value(stream)?;
        self.links.push(Box::new(Drain { stream, sender, held: None }));
        Ok(())
    }

    /// Tells whether any message has moved. A channel that gives an error is closed.
    pub(super) fn pump(&mut self) -> Result<bool> {
        let (mut links, mut outcome) = (std::mem::take(&mut self.links), Ok(false));
        links.retain_mut(|link| {
            for _ in 0..BATCH {
                match link.pump(&mut self.store()) {
                    Ok(Flow::Moved) => outcome = std::mem::replace(&mut outcome, Ok(true)).map(|_| true),
                    Ok(Flow::Still) => break,
                    Ok(Flow::Closed) => return false,
                    Err(error) => {
                        outcome = Err(error);
                        return false;
                    }
                }
            }
            true
        });
        self.links = links;
        outcome
    }
}
