//! Photos: images that a program can load, change and save. Each row knows when it last looked different, so a program
//! that redraws a whole frame sends a page only the rows that it has moved something in.

use super::formats::{self, MAX_SIDE, Parsed};
use super::pixels::{Area, Pixel, Pixels, opaque, over, sample};
use super::{Desktop, Stateful};
use crate::arguments::{Atom, Bytes};
use crate::host;
use situ_runtime::{Argument, Builtin, Content, Machine, Native, Outcome, Value, builtins};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = builtins! {
    "Native.newPhoto" => |machine: &mut Machine| make(machine, Pixels::default()),
    "Native.readPhoto" => read,
    "Native.decodePhoto" => |machine: &mut Machine, Bytes(bytes): Bytes| decode(machine, Ok(bytes)),
    "Native.encodePhoto" => encode,
    "Native.photoOfColours" => of_colours,
    "Native.photoSize" => |_: &mut Machine, Stateful(photo): Stateful<Photo>| photo.size(),
    "Native.resizePhoto" => resize,
    "Native.photoPixel" => pixel_at,
    "Native.copyPhoto" => copy,
    "Native.paintBitmap" => paint_bitmap,
};

/// The pixels that count as one call.
const PIXELS_PER_CALL: usize = 16;

pub struct Photo {
    pub id: usize,
    state: RefCell<State>,
}

struct State {
    pixels: Pixels,
    /// By the scene's clock: when each row last changed, and when anything did.
    rows_changed: Vec<u64>,
    changed: u64,
}

impl Content for Photo {
    fn name(&self) -> &'static str {
        "Photo"
    }

    fn bytes(&self) -> usize {
        let State { pixels, rows_changed, .. } = &*self.state.borrow();
        size_of_val(&pixels.data[..]) + size_of_val(&rows_changed[..])
    }
}

impl Photo {
    pub fn changed(&self) -> u64 {
        self.state.borrow().changed
    }

    fn size(&self) -> (usize, usize) {
        let Pixels { width, height, .. } = self.state.borrow().pixels;
        (width, height)
    }

    /// See [`Scene::photo`](super::Scene::photo).
    pub fn write_changes(&self, time: u64, bytes: &mut Vec<u8>) {
        let State { pixels: Pixels { width, height, data }, rows_changed, .. } = &*self.state.borrow();
        let first = rows_changed.iter().position(|&changed| changed > time).unwrap_or(0);
        let end = rows_changed.iter().rposition(|&changed| changed > time).map_or(0, |last| last + 1);
        bytes.extend([*width, *height, first].into_iter().flat_map(|number| (number as u32).to_le_bytes()));
        bytes.extend_from_slice(data[first * width..end * width].as_flattened());
    }
}

fn tick(machine: &mut Machine) -> u64 {
    machine.extension::<Desktop>().scene.tick()
}

fn make(machine: &mut Machine, pixels: Pixels) -> Outcome<Value> {
    host::at_top_level(machine)?;
    let now = tick(machine);
    let state = State { rows_changed: vec![now; pixels.height], changed: now, pixels };
    Ok(machine.foreign(Rc::new(Photo { id: now as usize, state: state.into() })))
}

/// The value, or else `unusable(Reason)`.
fn or_reason(machine: &mut Machine, result: Parsed<Value>) -> Value {
    result.unwrap_or_else(|error| {
        let reason = machine.string(&crate::system::os::reason(&error));
        machine.tagged("unusable", &[reason])
    })
}

/// `{Native.readPhoto Url ?Photo}`
fn read(machine: &mut Machine, url: String) -> Outcome<Value> {
    host::allow(machine, "files")?;
    let (path, room) = (host::path_of(&url), machine.max_memory() as u64);
    let bytes = machine.recall(|_| {
        let bytes = match path.metadata() {
            // A device or a pipe might never end.
            Ok(metadata) if !metadata.is_file() => Some(Err("it is not a file".into())),
            Ok(metadata) if metadata.len() > room => None,
            _ => Some(std::fs::read(path).map_err(|error| crate::platform::describe(&error).1)),
        };
        let size = bytes.iter().flatten().map(Vec::len).sum();
        (bytes, size)
    })?;
    let bytes = bytes.ok_or_else(|| machine.out_of_memory())?;
    decode(machine, bytes.map_err(Into::into))
}

fn decode(machine: &mut Machine, bytes: Parsed<Vec<u8>>) -> Outcome<Value> {
    let most = machine.max_memory() / (4 * size_of::<Pixel>());
    let photo = match bytes.and_then(|bytes| formats::decode(&bytes, most)) {
        Ok(pixels) => Ok(make(machine, pixels)?),
        Err(error) => Err(error),
    };
    Ok(or_reason(machine, photo))
}

/// `{Native.encodePhoto Photo Format ?ByteString}`
fn encode(machine: &mut Machine, Stateful(photo): Stateful<Photo>, Atom(format): Atom) -> Outcome<Value> {
    let pixels = photo.state.borrow().pixels.clone();
    let encode = move || formats::encode(&pixels, &format).map_err(|error| error.to_string());
    let bytes = machine.interrupt().outlast(photo.bytes(), encode)?;
    let bytes = bytes.map(|bytes| machine.native(Native::Bytes(bytes.into())));
    Ok(or_reason(machine, bytes.map_err(Into::into)))
}

/// `{Native.photoOfColours Width Colours ?Photo}`
fn of_colours(machine: &mut Machine, width: usize, colours: Vec<usize>) -> Outcome<Value> {
    let (width, height) = (width.min(MAX_SIDE), colours.len().checked_div(width).unwrap_or(0).min(MAX_SIDE));
    let data = colours[..width * height].iter().map(|&colour| opaque(colour as u32)).collect();
    make(machine, Pixels { width, height, data })
}

/// `{Native.resizePhoto Photo Width Height}`
fn resize(machine: &mut Machine, Stateful(photo): Stateful<Photo>, width: usize, height: usize) -> Outcome<()> {
    let (width, height) = (width.min(MAX_SIDE), height.min(MAX_SIDE));
    if (width, height) != photo.size() {
        let bytes = (size_of::<Pixel>() * width + size_of::<u64>()).saturating_mul(height);
        machine.reserve_bytes(bytes)?;
        machine.count_bytes(bytes.saturating_sub(photo.bytes()));
        let (now, state) = (tick(machine), &mut *photo.state.borrow_mut());
        state.pixels.resize(width, height);
        (state.rows_changed, state.changed) = (vec![now; height], now);
    }
    Ok(())
}

/// `{Native.photoPixel Photo X Y ?RedGreenBlue}`, or `false` outside it.
fn pixel_at(_: &mut Machine, Stateful(photo): Stateful<Photo>, x: usize, y: usize) -> Option<Vec<i64>> {
    let pixels = &photo.state.borrow().pixels;
    (x < pixels.width && y < pixels.height).then(|| pixels.row(y)[x][..3].iter().map(|&part| part.into()).collect())
}

/// `(Left#Top)#(Right#Bottom)`
struct Corners(Area);

impl Argument for Corners {
    fn take(machine: &mut Machine, value: Value) -> Outcome<Corners> {
        let ((left, top), (right, bottom)) = <((usize, usize), (usize, usize))>::take(machine, value)?;
        Ok(Corners([left..right.max(left), top..bottom.max(top)]))
    }
}

/// `{Native.copyPhoto Target To Source From StepX#StepY ZoomX#ZoomY}`: lays a part of the source on a part of the target,
/// as often as it fits.
fn copy(
    machine: &mut Machine,
    Stateful(target): Stateful<Photo>,
    Corners(to): Corners,
    Stateful(source): Stateful<Photo>,
    Corners(from): Corners,
    step: (i64, i64),
    zoom: (usize, usize),
) {
    let own = Rc::ptr_eq(&target, &source).then(|| source.state.borrow().pixels.clone());
    let other = own.is_none().then(|| source.state.borrow());
    let Some(source) = own.as_ref().or(other.as_ref().map(|state| &state.pixels)) else { return };
    let (now, target) = (tick(machine), &mut *target.state.borrow_mut());
    let ([columns, rows], [from_columns, from_rows]) = (target.pixels.clip(to), source.clip(from));
    let is_plain = (step.0, zoom.0) == (1, 1) && columns.len() <= from_columns.len();
    let ((width, column_of), (height, row_of)) =
        (sample(from_columns.clone(), step.0, zoom.0), sample(from_rows, step.1, zoom.1));
    if width == 0 || height == 0 {
        return;
    }
    machine.count_work((columns.len() * rows.len() / PIXELS_PER_CALL) as u64);
    let mut sampled = Vec::new();
    for (index, y) in rows.enumerate() {
        let (row, places) = (source.row(row_of(index)), &mut target.pixels.row_mut(y)[columns.clone()]);
        if !is_plain {
            sampled.splice(.., (0..places.len()).map(|index| row[column_of(index)]));
        }
        if lay(if is_plain { &row[from_columns.start..][..places.len()] } else { &sampled }, places) {
            (target.rows_changed[y], target.changed) = (now, now);
        }
    }
}

/// Lays a row on another, and tells whether that has changed it.
fn lay(row: &[Pixel], places: &mut [Pixel]) -> bool {
    if row.iter().fold(255, |all, pixel| all & pixel[3]) == 255 {
        let is_new = row.as_flattened() != places.as_flattened();
        places.copy_from_slice(row);
        return is_new;
    }
    row.iter().zip(places).fold(false, |is_new, (&pixel, place)| {
        let laid = over(pixel, *place);
        is_new | (std::mem::replace(place, laid) != laid)
    })
}

/// `{Native.paintBitmap Bitmap Mask Foreground Background ?Photo}`
fn paint_bitmap(
    machine: &mut Machine,
    Stateful(bitmap): Stateful<Photo>,
    Stateful(mask): Stateful<Photo>,
    foreground: usize,
    background: usize,
) -> Outcome<Value> {
    let (mut pixels, mask) = (bitmap.state.borrow().pixels.clone(), mask.state.borrow());
    for (index, place) in pixels.data.iter_mut().enumerate() {
        let is_clear = mask.pixels.data.get(index).is_some_and(|pixel| pixel[3] == 0);
        *place = if is_clear { [0; 4] } else { opaque(if place[3] == 0 { background } else { foreground } as u32) };
    }
    make(machine, pixels)
}
