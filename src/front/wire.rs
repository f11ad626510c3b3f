//! Messages with a `Content-Length` header, as editors send to both servers. One that is malformed is reported, and the next is read.

use serde_json::Value as Json;
use std::io::{self, BufRead, Read, Write};

/// The bytes of a header's line that are looked at, and of the largest body.
const MAX_LINE: u64 = 4096;
const MAX_BODY: u64 = 1 << 28;
const LENGTH: &str = "content-length:";

/// The next message, or why it is none. Nothing, at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Json, String>>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(MAX_LINE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        // The rest of a body whose length was wrong may come before it.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok().filter(|&length| length <= MAX_BODY);
        }
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
    }
    let Some(length) = length else { return Ok(Some(Err("this message has no usable Content-Length".into()))) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(serde_json::from_slice(&body).map_err(|error| format!("this message is not JSON: {error}"))))
}

pub fn write(output: &mut impl Write, message: &Json) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
