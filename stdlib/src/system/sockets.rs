//! `OS`: IPv4 sockets. They never block, and carry a character per byte. Only looking up a host's name holds up the machine.

use super::descriptors::{Descriptor, Role};
use super::os::failure;
use crate::arguments::{Atom, ByteString, choose};
use crate::host;
use crate::platform::{self, Stream};
use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, Shutdown, SocketAddrAny, SocketType, sockopt};
use situ_runtime::{Argument, Builtin, Interest, Machine, Outcome, Pollable, Value, builtins};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::{io, rc::Rc};

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "OS.socket" => socket,
    // `{OS.bind Socket Port}`: gives a socket a port, or any free one for 0.
    "OS.bind" => bind,
    // `{OS.listen Socket Backlog}`: lets a socket take connections.
    "OS.listen" => |machine: &mut Machine, Socket(_, socket): Socket, backlog: i64| check(machine, "listen", net::listen(&socket, backlog as i32)),
    "OS.shutDown" => shut_down,
    // `{OS.getSockName Socket ?Port}`: a socket's own port.
    "OS.getSockName" => |machine: &mut Machine, Socket(_, socket): Socket| check(machine, "getsockname", net::getsockname(&socket)).map(|address| peer(Some(address)).1),
    // `{OS.getHostByName Name ?Entry}`: the addresses of a host.
    "OS.getHostByName" => get_host_by_name,
    "OS.getServByName" => get_serv_by_name,
    "Native.accept" => accept,
    "Native.startConnect" => start_connect,
    "Native.finishConnect" => finish_connect,
    "Native.sendTo" => send_to,
    "Native.receive" => receive,
};

/// The largest datagram.
const MAX_MESSAGE: usize = 1 << 16;

/// A descriptor outside the sandbox. Inside, a standard stream that happens to be a socket cannot be used as one.
struct Socket(Descriptor, Rc<Pollable>);

impl Argument for Socket {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Socket> {
        host::allow(machine, "sockets")?;
        let descriptor = Descriptor::take(machine, value)?;
        let socket = descriptor.stream.pollable().cloned().ok_or_else(|| failure(machine, "access", Errno::NOTSOCK))?;
        Ok(Socket(descriptor, socket))
    }
}

fn check<T>(machine: &mut Machine, operation: &str, result: Result<T, impl Into<io::Error>>) -> Outcome<T> {
    result.map_err(|error| failure(machine, operation, error))
}

fn register(machine: &mut Machine, socket: Pollable) -> Outcome<i64> {
    let socket = check(machine, "fcntl", platform::keep_private(socket))?;
    check(machine, "fcntl", rustix::io::ioctl_fionbio(&socket, true))?;
    Ok(Descriptor::register(machine, Stream::Polled(socket.into()), Role::Socket).number)
}

fn port_number(machine: &mut Machine, port: i64) -> Outcome<u16> {
    u16::try_from(port).map_err(|_| machine.expected("Port number", Value::small(port)))
}

fn addresses(machine: &mut Machine, host: &str, port: i64) -> Outcome<Vec<SocketAddr>> {
    host::allow(machine, "sockets")?;
    let found = (host, port_number(machine, port)?).to_socket_addrs().into_iter().flatten();
    Some(found.filter(SocketAddr::is_ipv4).collect::<Vec<_>>()).filter(|found| !found.is_empty()).ok_or_else(|| {
        let details =
            [machine.string(&format!("gethostbyname {host}")), Value::small(1), machine.string("No such host")];
        machine.raise("system", "os", "host", &details)
    })
}

/// The host and the port of an address.
fn peer(address: Option<SocketAddrAny>) -> (String, i64) {
    match address.and_then(|address| SocketAddr::try_from(address).ok()) {
        Some(address) if address.ip().is_loopback() => ("localhost".into(), address.port().into()),
        Some(address) => (address.ip().to_string(), address.port().into()),
        None => (String::new(), 0),
    }
}

/// `{OS.socket Domain Type Protocol ?Socket}`: a new socket.
/// The type decides the protocol.
fn socket(machine: &mut Machine, domain: Atom, kind: Atom, _: String) -> Outcome<i64> {
    host::allow(machine, "sockets")?;
    let domain = choose(
        machine,
        &domain,
        &[("PF_INET", AddressFamily::INET), ("PF_UNIX", AddressFamily::UNIX)],
        "'PF_INET' or 'PF_UNIX'",
    )?;
    let kinds = [("SOCK_STREAM", SocketType::STREAM), ("SOCK_DGRAM", SocketType::DGRAM)];
    let kind = choose(machine, &kind, &kinds, "'SOCK_STREAM' or 'SOCK_DGRAM'")?;
    platform::start_sockets();
    let socket = check(machine, "socket", net::socket(domain, kind, None))?;
    register(machine, socket)
}

fn bind(machine: &mut Machine, Socket(_, socket): Socket, port: i64) -> Outcome<()> {
    let address = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port_number(machine, port)?);
    check(machine, "bind", platform::reuse_address(&socket).and_then(|()| Ok(net::bind(&socket, &address)?)))
}

/// `{OS.shutDown Socket How}`: ends receiving (0), sending (1) or both (2).
fn shut_down(machine: &mut Machine, Socket(_, socket): Socket, how: usize) -> Outcome<()> {
    let how = [Shutdown::Read, Shutdown::Write].get(how).copied().unwrap_or(Shutdown::Both);
    check(machine, "shutdown", net::shutdown(&socket, how))
}

/// `{Native.accept Socket ?(Host#Port)#Descriptor}`
fn accept(machine: &mut Machine, Socket(descriptor, socket): Socket) -> Outcome<((String, i64), i64)> {
    let (connection, address) =
        descriptor.attempt(machine, "accept", Interest::Read, || Ok(net::acceptfrom(&socket)?))?;
    Ok((peer(address), register(machine, connection)?))
}

fn start_connect(machine: &mut Machine, Socket(_, socket): Socket, host: String, port: i64) -> Outcome<()> {
    match net::connect(&socket, &addresses(machine, &host, port)?[0]) {
        Err(Errno::INPROGRESS | Errno::WOULDBLOCK) => Ok(()),
        connected => check(machine, "connect", connected),
    }
}

fn finish_connect(machine: &mut Machine, Socket(descriptor, socket): Socket) -> Outcome<()> {
    descriptor.attempt(machine, "connect", Interest::Write, || Ok(sockopt::socket_error(&socket)??))
}

/// `{Native.sendTo Socket Bytes Host Port ?Count}`
fn send_to(
    machine: &mut Machine,
    Socket(descriptor, socket): Socket,
    ByteString(bytes): ByteString,
    host: String,
    port: i64,
) -> Outcome<usize> {
    let address = addresses(machine, &host, port)?[0];
    descriptor
        .attempt(machine, "sendto", Interest::Write, || Ok(net::sendto(&socket, &bytes, SendFlags::empty(), &address)?))
}

/// `{Native.receive Socket MostBytes Flags ?String#(Host#Port)}`
fn receive(
    machine: &mut Machine,
    Socket(descriptor, socket): Socket,
    most: usize,
    flags: Vec<Atom>,
) -> Outcome<(String, (String, i64))> {
    let known = [("MSG_OOB", RecvFlags::OOB), ("MSG_PEEK", RecvFlags::PEEK)];
    let flags: RecvFlags =
        flags.iter().map(|flag| choose(machine, flag, &known, "'MSG_OOB' or 'MSG_PEEK'")).collect::<Outcome<_>>()?;
    let mut buffer = vec![0u8; most.min(MAX_MESSAGE)];
    let (count, _, address) = descriptor
        .attempt(machine, "recvfrom", Interest::Read, || Ok(net::recvfrom(&socket, &mut buffer[..], flags)?))?;
    Ok((buffer[..count].iter().map(|&byte| char::from(byte)).collect(), peer(address)))
}

fn get_host_by_name(machine: &mut Machine, name: String) -> Outcome<Value> {
    let mut texts: Vec<String> = addresses(machine, &name, 0)?.iter().map(|address| address.ip().to_string()).collect();
    texts.dedup();
    let fields = [
        ("name", machine.string(&name)),
        ("aliases", Value::NIL),
        ("addrList", situ_runtime::Returned::give(texts, machine)?),
    ];
    Ok(machine.labelled("hostent", &fields))
}

/// `{OS.getServByName Service Protocol ?Port}`: the port of a service, or `false`.
fn get_serv_by_name(machine: &mut Machine, name: String, protocol: String) -> Outcome<Option<i64>> {
    host::allow(machine, "sockets")?;
    Ok(platform::services().unwrap_or_default().lines().find_map(|line| {
        let mut words: Vec<&str> = line.split('#').next()?.split_whitespace().collect();
        let (port, offered) = (words.len() > 1).then(|| words.remove(1))?.split_once('/')?;
        (offered == protocol && words.contains(&name.as_str())).then(|| port.parse().ok())?
    }))
}
