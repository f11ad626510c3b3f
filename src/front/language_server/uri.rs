//! Files as editors name them.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The path that an editor means.
pub fn path_of_uri(uri: &str, is_windows: bool) -> String {
    let rest = uri.split_once(':').map_or(uri, |(_scheme, rest)| rest).split(['?', '#']).next().unwrap_or_default();
    let (host, path) =
        rest.strip_prefix("//").map_or(("", rest), |rest| rest.split_at(rest.find('/').unwrap_or(rest.len())));
    let path = percent_decode_str(path).decode_utf8_lossy();
    match path.as_bytes() {
        _ if !is_windows => path.into(),
        [b'/', _, b':', ..] => path[1..].replace('/', "\\"),
        _ if host.is_empty() => path.replace('/', "\\"),
        _ => format!("//{host}{path}").replace('/', "\\"),
    }
}

/// The URI of an absolute path.
pub fn uri_of_path(path: &str, is_windows: bool) -> String {
    let path = if is_windows { path.replace('\\', "/") } else { path.into() };
    let start = if !is_windows {
        "//"
    } else if path.starts_with("//") {
        ""
    } else {
        "///"
    };
    format!("file:{start}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_go_to_uris_and_back() {
        for (is_windows, path, host, rest) in [
            (false, r"/a b/c:\é.oz", "", "/a%20b/c%3A%5C%C3%A9.oz"),
            (true, r"c:\My course\a.oz", "", "/c%3A/My%20course/a.oz"),
            (true, r"\\server\share\a.oz", "server", "/share/a.oz"),
        ] {
            assert_eq!(uri_of_path(path, is_windows), format!("file://{host}{rest}"));
            assert_eq!(path_of_uri(&uri_of_path(path, is_windows), is_windows), path);
        }
        assert_eq!(path_of_uri("file:///C:/a.oz", true), r"C:\a.oz");
        assert_eq!(["untitled:New-1", "file:/a.oz#top"].map(|uri| path_of_uri(uri, false)), ["New-1", "/a.oz"]);
    }
}
