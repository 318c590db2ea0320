//! One XML part of an instance's workbook, which is zipped anew so that its checksums hold, or else
//! the whole archive.

#![no_main]

use std::fs;
use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use depotwise_fuzz::{choose, judge, scratch, seed, write_tiny};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const WHOLE: &str = "";
const UNREAD: [&str; 6] = [
    "comments",
    "drawings",
    "docProps",
    "theme",
    "/sheet1.",
    "sheets/_rels",
];
/// What people's sheets have, and ours do not.
const ODD_CELLS: &str = r#"<row r="30"><c r="A30" t="inlineStr"><is><t>x</t></is></c>
<c r="B30"><f>1+1</f><v>2</v></c><c r="C30" t="e"><v>#REF!</v></c><c t="b"><v>1</v></c>
<c t="d"><v>2025-02-01T00:00:00</v></c></row></sheetData>
<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#;

static PARTS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let path = scratch("sound.xlsx");
    write_tiny(instance::Family::FacilityLocation, &path);
    let mut archive = ZipArchive::new(fs::File::open(&path).unwrap()).unwrap();
    let mut parts = vec![(WHOLE.to_owned(), fs::read(path).unwrap())];
    for index in 0..archive.len() {
        let (mut part, mut xml) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut xml).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        if !UNREAD.iter().any(|unread| name.contains(unread)) {
            parts.push((name, xml));
        }
    }
    parts
});

fn seed_with_odd_cells() {
    let odd = PARTS.iter().map(|(_, xml)| String::from_utf8_lossy(xml));
    let odd: Vec<_> = odd
        .map(|xml| xml.replace("</sheetData>", ODD_CELLS))
        .collect();
    let sound = PARTS.iter().map(|part| &part.1[..]);
    seed(sound.chain(odd.iter().map(String::as_bytes)));
}

fn zipped(changed: &str, bytes: &[u8]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, sound) in PARTS.iter().filter(|part| part.0 != WHOLE) {
        archive.start_file(name, options).unwrap();
        archive
            .write_all(if name == changed { bytes } else { sound })
            .unwrap();
    }
    archive.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(init: seed_with_odd_cells(), |input: &[u8]| {
    if let Some(((name, _), bytes)) = choose(&PARTS, input) {
        let path = scratch("fuzzed.xlsx");
        let bytes = if name == WHOLE { bytes.to_vec() } else { zipped(name, bytes) };
        fs::write(&path, bytes).unwrap();
        judge(instance::read(&path));
    }
});
