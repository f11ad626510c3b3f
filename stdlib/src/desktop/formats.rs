//! Image files: GIF, PNG, PPM and PGM, and X11's bitmaps.

use super::pixels::{Pixel, Pixels};
use base64::Engine;
use std::error::Error;
use std::io::Cursor;

pub type Parsed<T> = Result<T, Box<dyn Error>>;

/// The most pixels in a row or a column.
pub const MAX_SIDE: usize = 1 << 15;
const CUT_SHORT: &str = "it ends before its last pixel";

/// Reads an image, or one in Base64, of at most so many pixels. A bitmap's pixels are black or transparent.
pub fn decode(bytes: &[u8], most: usize) -> Parsed<Pixels> {
    let plain = |bytes: &[u8]| match bytes {
        [b'G', b'I', b'F', ..] => Some(gif(bytes, most)),
        [0x89, b'P', b'N', b'G', ..] => Some(png(bytes, most)),
        [b'P', b'2' | b'3' | b'5' | b'6', ..] => Some(portable(bytes, most)),
        _ if bytes.windows(7).take(1024).any(|word| word == b"#define") => Some(bitmap(bytes, most)),
        _ => None,
    };
    let encoded = || {
        let digits = Vec::from_iter(bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'='));
        plain(&base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits).ok()?)
    };
    plain(bytes).or_else(encoded).unwrap_or_else(|| Err("it is no GIF, PNG, PPM, PGM or X11 bitmap".into()))
}

fn blank(width: usize, height: usize, most: usize) -> Parsed<Pixels> {
    if width.max(height) > MAX_SIDE || width.saturating_mul(height) > most {
        return Err(format!("{width} by {height} pixels are too many").into());
    }
    Ok(Pixels { width, height, data: vec![[0; 4]; width * height] })
}

/// From grey or colour, with or without opacity.
fn pixel(samples: &[u8]) -> Pixel {
    match *samples {
        [grey] => [grey, grey, grey, 255],
        [grey, opacity] => [grey, grey, grey, opacity],
        [red, green, blue] => [red, green, blue, 255],
        _ => samples.try_into().unwrap_or_default(),
    }
}

/// The first frame.
fn gif(bytes: &[u8], most: usize) -> Parsed<Pixels> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(bytes)?;
    let mut image = blank(decoder.width().into(), decoder.height().into(), most)?;
    // A frame may be larger than its image.
    let &gif::Frame { left, top, width, height, .. } = decoder.next_frame_info()?.ok_or(CUT_SHORT)?;
    let mut frame = blank(width.into(), height.into(), most)?;
    decoder.read_into_buffer(frame.data.as_flattened_mut())?;
    for (y, row) in (usize::from(top)..image.height).zip(0..frame.height) {
        image.row_mut(y).iter_mut().skip(left.into()).zip(frame.row(row)).for_each(|(place, pixel)| *place = *pixel);
    }
    Ok(image)
}

fn png(bytes: &[u8], most: usize) -> Parsed<Pixels> {
    let mut decoder =
        png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: most.saturating_mul(8).max(1 << 16) });
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let mut image = blank(reader.info().width as usize, reader.info().height as usize, most)?;
    let mut buffer = vec![0; reader.output_buffer_size().ok_or(CUT_SHORT)?];
    let samples = reader.next_frame(&mut buffer)?.color_type.samples();
    image.data.iter_mut().zip(buffer.chunks_exact(samples)).for_each(|(place, samples)| *place = pixel(samples));
    Ok(image)
}

/// Takes the next decimal number of a PPM file, and the space after it.
fn number(rest: &mut &[u8]) -> Option<usize> {
    while let [b'#', comment @ ..] = rest.trim_ascii_start() {
        *rest = &comment[comment.iter().position(|&byte| byte == b'\n')?..];
    }
    let mut parts = rest.trim_ascii_start().splitn(2, u8::is_ascii_whitespace);
    let word = parts.next()?;
    *rest = parts.next().unwrap_or_default();
    str::from_utf8(word).ok()?.parse().ok()
}

fn portable(bytes: &[u8], most: usize) -> Parsed<Pixels> {
    let (is_text, samples, mut rest) = (bytes[1] < b'5', if b"36".contains(&bytes[1]) { 3 } else { 1 }, &bytes[2..]);
    let [Some(width), Some(height), Some(top @ 1..=0xffff)] = [(); 3].map(|()| number(&mut rest)) else {
        return Err("its head lacks the size or the greatest value".into());
    };
    let mut image = blank(width, height, most)?;
    let mut next = || match is_text {
        true => number(&mut rest),
        false => {
            Some(rest.split_off(..1 + usize::from(top > 255))?.iter().fold(0, |sum, &byte| sum << 8 | byte as usize))
        }
    };
    for place in &mut image.data {
        let mut parts = [0; 3];
        for part in &mut parts[..samples] {
            *part = (next().ok_or(CUT_SHORT)?.min(top) * 255 / top) as u8;
        }
        *place = pixel(&parts[..samples]);
    }
    Ok(image)
}

fn bitmap(bytes: &[u8], most: usize) -> Parsed<Pixels> {
    let text = String::from_utf8_lossy(bytes);
    let (head, body) = text.split_once('{').ok_or(CUT_SHORT)?;
    let size = |name: &str| head.split_whitespace().skip_while(|word| !word.ends_with(name)).nth(1)?.parse().ok();
    let (width, height) = size("width").zip(size("height")).ok_or("its head lacks the size")?;
    let mut image = blank(width, height, most)?;
    let words = body.split(|character: char| !character.is_ascii_alphanumeric());
    let mut bytes = words.filter_map(|word| u8::from_str_radix(word.to_lowercase().strip_prefix("0x")?, 16).ok());
    for y in 0..height {
        for eight in image.row_mut(y).chunks_mut(8) {
            let byte = bytes.next().ok_or(CUT_SHORT)?;
            eight.iter_mut().enumerate().for_each(|(bit, place)| place[3] = 255 * (byte >> bit & 1));
        }
    }
    Ok(image)
}

/// Writes an image as `gif`, `png` or `ppm`.
pub fn encode(Pixels { width, height, data }: &Pixels, format: &str) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    match format {
        "gif" => {
            let frame = gif::Frame::from_rgba_speed(*width as u16, *height as u16, &mut data.concat(), 10);
            gif::Encoder::new(&mut bytes, frame.width, frame.height, &[])?.write_frame(&frame)?;
        }
        "png" => {
            let mut encoder = png::Encoder::new(&mut bytes, *width as u32, *height as u32);
            encoder.set_color(png::ColorType::Rgba);
            encoder.write_header()?.write_image_data(data.as_flattened())?;
        }
        "ppm" => {
            bytes.extend(format!("P6\n{width} {height}\n255\n").bytes());
            bytes.extend(data.iter().flat_map(|pixel| &pixel[..3]));
        }
        _ => return Err("the formats are gif, png and ppm".into()),
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RED: Pixel = [255, 0, 0, 255];
    const WHITE: Pixel = [255; 4];

    fn samples() -> [Vec<u8>; 6] {
        let image = Pixels { width: 2, height: 1, data: vec![RED, WHITE] };
        let [gif, png, ppm] = ["gif", "png", "ppm"].map(|format| encode(&image, format).unwrap());
        let text = base64::engine::general_purpose::STANDARD.encode(&gif).into();
        let wide = [&b"P6 2 1 65535 \xff\xff\0\0\0\0"[..], &[255; 6]].concat();
        [gif, png, ppm, text, wide, b"P3\n# two\n2 1 7\n7 0 0  7 7 7".into()]
    }

    #[test]
    fn each_format_is_read_within_the_limit() {
        for bytes in samples() {
            assert_eq!(decode(&bytes, 2).unwrap().data, [RED, WHITE]);
            assert_eq!(decode(&bytes, 1).err().unwrap().to_string(), "2 by 1 pixels are too many");
        }
        let bitmap = decode(b"#define a_width 2\n#define a_height 2\nchar a[] = {0x01, 0X02};", 4).unwrap();
        assert_eq!(Vec::from_iter(bitmap.data.iter().map(|pixel| pixel[3])), [255, 0, 0, 255]);
    }

    #[test]
    fn a_frame_counts_against_the_limit_too() {
        let mut bytes = encode(&Pixels { width: 3, height: 1, data: vec![RED, WHITE, WHITE] }, "gif").unwrap();
        bytes[6] = 2;
        assert_eq!(decode(&bytes, 3).unwrap().data, [RED, WHITE]);
        assert_eq!(decode(&bytes, 2).err().unwrap().to_string(), "3 by 1 pixels are too many");
    }

    #[test]
    fn a_damaged_file_is_refused_or_gives_a_whole_image() {
        let mut random = fastrand::Rng::with_seed(1);
        for mut bytes in std::iter::repeat_n(samples(), 500).flatten() {
            let at = random.usize(..bytes.len());
            if random.bool() {
                bytes.truncate(at)
            } else {
                bytes[at] = random.u8(..)
            }
            assert!(decode(&bytes, 1 << 16).iter().all(|image| image.data.len() == image.width * image.height));
        }
    }
}
