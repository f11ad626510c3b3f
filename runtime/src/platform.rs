//! What differs between systems: the clock, and waiting for descriptors.

pub use system::Pollable;
pub(crate) use system::{ready, sleep};
pub use web_time::Instant;

/// A number that another process is unlikely to get. On WebAssembly, the keys of hash tables are not random.
pub fn entropy() -> u128 {
    web_time::SystemTime::now().duration_since(web_time::UNIX_EPOCH).unwrap_or_default().as_nanos()
}

#[cfg(any(unix, windows))]
mod system {
    use crate::Interest;
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::time::Duration;

    pub use std::thread::sleep;

    /// Something that can be waited for: a descriptor, and on Windows a socket.
    pub type Pollable = rustix::fd::OwnedFd;

    /// Which are ready, after waiting for at most `timeout`. An error counts as ready: the next use reports it.
    pub fn ready<'a>(watches: impl Iterator<Item = (&'a Pollable, Interest)>, timeout: Duration) -> Vec<bool> {
        let flags = |interest: Interest| if interest == Interest::Read { PollFlags::IN } else { PollFlags::OUT };
        let mut watches =
            Vec::from_iter(watches.map(|(descriptor, interest)| PollFd::new(descriptor, flags(interest))));
        let timeout = Timespec { tv_sec: timeout.as_secs() as i64, tv_nsec: timeout.subsec_nanos() as _ };
        let broken = poll(&mut watches, Some(&timeout)).is_err_and(|error| error != rustix::io::Errno::INTR);
        watches.iter().map(|watch| broken || !watch.revents().is_empty()).collect()
    }
}

#[cfg(not(any(unix, windows)))]
mod system {
    use crate::Interest;
    use std::time::Duration;

    /// Something that can be waited for. WebAssembly has nothing of the kind.
    pub enum Pollable {}

    pub fn ready<'a>(watches: impl Iterator<Item = (&'a Pollable, Interest)>, _: Duration) -> Vec<bool> {
        watches.map(|(descriptor, _)| match *descriptor {}).collect()
    }

    /// Nor can it sleep. Its host asks for the machine's [patience](crate::Machine::patience), and sets a timer.
    pub fn sleep(_: Duration) {}
}
