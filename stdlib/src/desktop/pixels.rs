//! A rectangle of pixels, and copying between two.

use std::ops::Range;

/// Red, green, blue and opacity.
pub type Pixel = [u8; 4];

#[derive(Clone, Default)]
pub struct Pixels {
    pub width: usize,
    pub height: usize,
    /// Row by row.
    pub data: Vec<Pixel>,
}

/// Columns and rows.
pub type Area = [Range<usize>; 2];

pub fn opaque(colour: u32) -> Pixel {
    (colour << 8 | 255).to_be_bytes()
}

/// One pixel laid on another.
#[inline]
pub fn over(top: Pixel, bottom: Pixel) -> Pixel {
    match top[3] {
        255 => top,
        0 => bottom,
        opacity => {
            let (upper, lower) = (255 * u32::from(opacity), u32::from(255 - opacity) * u32::from(bottom[3]));
            let mix = |part: usize| (u32::from(top[part]) * upper + u32::from(bottom[part]) * lower) / (upper + lower);
            [mix(0), mix(1), mix(2), (upper + lower) / 255].map(|part| part as u8)
        }
    }
}

/// The places in a range that are left by taking every `step`th, from its end if that is negative, `zoom` times each.
/// There are none if either is 0.
pub fn sample(range: Range<usize>, step: i64, zoom: usize) -> (usize, impl Fn(usize) -> usize) {
    let stride = usize::try_from(step.unsigned_abs()).unwrap_or(usize::MAX);
    let count = if stride == 0 { 0 } else { range.len().div_ceil(stride).saturating_mul(zoom) };
    let place = move |index: usize| {
        let distance = index % count / zoom * stride;
        if step < 0 { range.end - 1 - distance } else { range.start + distance }
    };
    (count, place)
}

impl Pixels {
    pub fn row(&self, y: usize) -> &[Pixel] {
        &self.data[y * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [Pixel] {
        &mut self.data[y * self.width..][..self.width]
    }

    /// The part of an area that is inside.
    pub fn clip(&self, [columns, rows]: Area) -> Area {
        [(columns, self.width), (rows, self.height)].map(|(range, size)| range.start.min(size)..range.end.min(size))
    }

    /// Cuts it, or adds transparent pixels.
    pub fn resize(&mut self, width: usize, height: usize) {
        if width != self.width {
            let (mut resized, kept) = (vec![[0; 4]; width * height], width.min(self.width));
            for y in 0..height.min(self.height) {
                resized[y * width..][..kept].copy_from_slice(&self.row(y)[..kept]);
            }
            self.data = resized;
        }
        self.data.resize(width * height, [0; 4]);
        self.data.shrink_to_fit();
        (self.width, self.height) = (width, height);
    }
}
