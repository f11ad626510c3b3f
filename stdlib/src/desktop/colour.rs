//! Tk's colours: the names of the web, X11's numbered shades of them, and hexadecimal digits after `#`.

/// How bright `red1` to `red4` are.
const SHADES: [f64; 4] = [1.0, 0.932, 0.804, 0.548];

/// A colour as `0xRRGGBB`.
pub fn parse(text: &str) -> Option<u32> {
    let [red, green, blue] = text.strip_prefix('#').map_or_else(|| named(text), hexadecimal)?;
    Some(u32::from_be_bytes([0, red, green, blue]))
}

fn hexadecimal(digits: &str) -> Option<[u8; 3]> {
    let width = digits.len() / 3;
    if !matches!(digits.len(), 3 | 6 | 9 | 12) || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    let part = |index: usize| u8::from_str_radix(&digits[index * width..][..width].repeat(2)[..2], 16).ok();
    Some([part(0)?, part(1)?, part(2)?])
}

fn named(text: &str) -> Option<[u8; 3]> {
    let name = text.replace(' ', "").to_ascii_lowercase();
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    let number = &name[stem.len()..];
    let plain = match stem {
        "navyblue" => [0, 0, 128],
        "lightgoldenrod" => [238, 221, 130],
        "lightslateblue" => [132, 112, 255],
        "violetred" => [208, 32, 144],
        _ => *csscolorparser::NAMED_COLORS.get(stem.into())?,
    };
    if number.is_empty() {
        return Some(plain);
    }
    let number: usize = number.parse().ok()?;
    if matches!(stem, "gray" | "grey") {
        return (number <= 100).then(|| [((number * 255 + 49) / 100) as u8; 3]);
    }
    let factor = SHADES.get(number.checked_sub(1)?)? * 255.0 / f64::from(plain.into_iter().fold(1, u8::max));
    Some(plain.map(|part| (f64::from(part) * factor).round() as u8))
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn each_spelling_is_read() {
        let spellings = ["Light Blue", "gray50", "green3", "#f08", "#12345f", "#ffff00008080"];
        assert_eq!(spellings.map(parse), [0xadd8e6, 0x7f7f7f, 0x00cd00, 0xff0088, 0x12345f, 0xff0080].map(Some));
        assert_eq!(["", "reddish", "red0", "red5", "gray101", "#12", "#ééé"].map(parse), [None; 7]);
    }
}
