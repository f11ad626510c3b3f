//! Every release opens what earlier ones have stored. Each folder of `stored` has files in one version of the formats,
//! made from `stored/sample.oz`. They are never written again: a new version gets a new folder.

use crate::folder::Folder;

const REPORT: &str = include_str!("../stored/sample.out");

fn first_version() -> Folder {
    Folder::with(&[
        ("sample.ozf", include_bytes!("../stored/1/sample.ozf")),
        ("plain", include_bytes!("../stored/1/plain.pickle")),
        ("compressed", include_bytes!("../stored/1/compressed.pickle")),
        ("trace.jsonl", include_bytes!("../stored/1/trace.jsonl")),
    ])
}

#[test]
fn a_compiled_file() {
    first_version().prints("run sample.ozf", "", REPORT);
}

#[test]
fn pickles() {
    let source = "declare [Sample] = {Link ['sample.ozf']} Header#Value = {Pickle.loadWithHeader compressed}
        {Sample.report {Load plain}} {Sample.report Value} {System.showInfo Header}";
    first_version().prints("run -", source, &(REPORT.repeat(3) + "header\n"));
}

#[test]
fn a_damaged_pickle_raises() {
    let folder = first_version();
    let mut bytes = folder.read("plain");
    bytes[100] ^= 4;
    folder.write("plain", &bytes);
    let (status, _, messages) = folder.situ("run -", "{Show {Load plain}}");
    assert!(status == 1 && messages.contains("it is damaged") && messages.contains("plain"), "{messages}");
}

#[test]
fn a_trace() {
    let folder = first_version();
    folder.prints("trace summary trace.jsonl", "", include_str!("../stored/1/trace.out"));
    folder.prints("trace html trace.jsonl -o page.html", "", "");
    folder.prints("trace perfetto trace.jsonl -o tracks.json", "", "");
}
