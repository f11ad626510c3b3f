//! XML, URLs and images, damaged at random, and random descriptions, calls and events for QTk. `SITU_PROGRAMS` sets how
//! many of each are tried.

use crate::reader::Reader;
use crate::setting;
use fastrand::Rng;

fn search(reader: &'static str, make: impl Fn(&mut Rng) -> Vec<u8>) {
    let mut reader = Reader::new(reader);
    let seeds = (setting("SITU_SEED", 0)..).take(setting("SITU_PROGRAMS", 60) as usize);
    let faults =
        seeds.filter_map(|seed| Some(format!("seed {seed}: {}", reader.fault(&make(&mut Rng::with_seed(seed)))?)));
    let faults = Vec::from_iter(faults);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// One of the samples in a folder of `samples`, with a few pieces of it cut out, changed or repeated elsewhere.
fn damaged(reader: &str, random: &mut Rng) -> Vec<u8> {
    let folder = std::fs::read_dir(format!("{}/tests/robust/samples/{reader}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths = Vec::from_iter(folder.map(|entry| entry.unwrap().path()));
    paths.sort();
    let sample = std::fs::read(random.choice(paths).unwrap()).unwrap();
    let mut bytes = sample.clone();
    for _ in 0..random.usize(..4) {
        let (at, from) = (random.usize(..=bytes.len()), random.usize(..sample.len()));
        let piece = if random.bool() {
            vec![random.u8(..)]
        } else {
            sample[from..].iter().copied().take(random.usize(..9)).collect()
        };
        bytes.splice(at..bytes.len().min(at + random.usize(..4)), piece);
    }
    bytes
}

#[test]
fn text_and_images_are_read_or_refused() {
    for reader in ["xml", "url", "image"] {
        search(reader, |random| damaged(reader, random));
    }
}

#[test]
fn a_description_is_built_or_refused_and_no_event_raises() {
    search("windows", |random| std::iter::repeat_with(|| random.u8(..)).take(200).collect());
}
