//! Checking a workbook's zip archive before any of it is held in memory.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::Event;
use zip::ZipArchive;

use super::damaged;
use super::grids::attribute;
use crate::limits::{self, PACKING_RATIO, SMALL_PART_BYTES, UNPACKED_BYTES, too_large};
use crate::{Code, Fault};

/// About what the reader keeps for one cell style, besides its texts.
const STYLE_BYTES: u64 = 400;

pub(super) fn check(file: &str, bytes: &[u8]) -> Result<(), Box<Fault>> {
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        let problem = "the workbook has a password, or is an .xls file under another name";
        let fault = Fault::new(Code::Unreadable, file, problem);
        return Err(fault.remedy("save it as .xlsx without a password").into());
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
    let refuse = |problem| Err(too_large(file, problem).into());
    let limit = limits::size(UNPACKED_BYTES);
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        let part = archive
            .by_index_raw(index)
            .map_err(|error| damaged(file, error))?;
        let packed = part.compressed_size().min(bytes.len() as u64);
        total = total.saturating_add(part.size());
        if total > UNPACKED_BYTES {
            return refuse(format!("the workbook unpacks to more than {limit}"));
        }
        if part.size() > SMALL_PART_BYTES.max(packed * PACKING_RATIO) {
            return refuse(format!(
                "a part of the workbook unpacks to more than {PACKING_RATIO} times its size"
            ));
        }
    }
    // The sizes so far are only what the archive claims.
    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| damaged(file, error))?;
        let is_styles = part
            .name_raw()
            .to_ascii_lowercase()
            .ends_with(b"styles.xml");
        let claimed = part.size();
        let mut part = BufReader::new(part.take(claimed + 1));
        if is_styles && memory_of_styles(&mut part) > UNPACKED_BYTES {
            return refuse(format!("the workbook's cell styles take more than {limit}"));
        }
        io::copy(&mut part, &mut io::sink()).map_err(|error| damaged(file, error))?;
        if part.into_inner().limit() == 0 {
            return Err(damaged(file, "a part is larger than it claims").into());
        }
    }
    Ok(())
}

/// Whether the workbook sets `fullCalcOnLoad`, which a spreadsheet clears when it saves.
pub(super) fn asks_for_computing(bytes: &[u8]) -> bool {
    let flag = || {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
        let xml = BufReader::new(archive.by_name("xl/workbook.xml").ok()?);
        let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(xml), Vec::new());
        loop {
            match reader.read_event_into(&mut buffer).ok()? {
                Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == "calcPr" => {
                    return attribute(&tag, "fullCalcOnLoad");
                }
                Event::Eof => return None,
                _ => buffer.clear(),
            }
        }
    };
    flag().is_some_and(|flag| flag == "1" || flag == "true")
}

/// Every style gets its own copy of its font's name and its number format.
fn memory_of_styles(xml: impl BufRead) -> u64 {
    let mut reader = quick_xml::Reader::from_reader(xml);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    let (mut buffer, mut tags, mut longest) = (Vec::new(), 0, 0);
    loop {
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                tags += 1;
                if tag.local_name().as_ref() != "styleSheet" {
                    longest = longest.max(tag.len() as u64);
                }
            }
            Ok(Event::Eof) | Err(_) => return tags * (STYLE_BYTES + longest),
            Ok(_) => {}
        }
        buffer.clear();
    }
}
