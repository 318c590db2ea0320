//! From a file's bytes to text with `\n` line ends.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::words::folded;
use crate::{Code, Fault, Faults};

const SAVE_AS_UTF8: &str = "save the file as UTF-8 (in Excel, \"CSV UTF-8\")";
const NAME_CODE_PAGE: &str = "or name its code page in instance.toml, such as \
    encoding = \"windows-1251\" (--encoding for order lines)";

/// `stated` applies only to a file that neither marks its encoding nor is valid UTF-8.
pub(crate) fn decode(
    file: &str,
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
    faults: &mut Faults,
) -> Option<String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        let fault = Fault::new(
            Code::Encoding,
            file,
            "this is a workbook or archive, not text",
        );
        faults.add(fault.remedy(SAVE_AS_UTF8));
        return None;
    }
    let mut text = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) => strictly(file, &bytes[mark..], encoding, faults)?,
        None => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                let valid = error.utf8_error().valid_up_to();
                from_code_page(file, error.as_bytes(), valid, stated, faults)?
            }
        },
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Old exports pad a file with NULs, or end it with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    Some(text)
}

/// The code page of a name. Fails with a remedy.
pub(crate) fn code_page(name: &str) -> Result<&'static Encoding, String> {
    let label = match &*folded(name) {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "name a code page, such as \"windows-1252\" or \"gbk\"".to_owned())
}

/// Headers are ASCII, so in UTF-16 every other byte at the start is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

fn strictly(
    file: &str,
    bytes: &[u8],
    encoding: &'static Encoding,
    faults: &mut Faults,
) -> Option<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Some(text.into_owned());
    }
    let sound = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let problem = format!("the text is not valid {}", encoding.name());
    let fault = Fault::new(Code::Encoding, file, problem).row(line_at(text.as_bytes(), sound));
    faults.add(fault.remedy(SAVE_AS_UTF8));
    None
}

fn from_code_page(
    file: &str,
    bytes: &[u8],
    valid: usize,
    stated: Option<&'static Encoding>,
    faults: &mut Faults,
) -> Option<String> {
    if let Some(encoding) = stated {
        return strictly(file, bytes, encoding, faults);
    }
    let western = looks_western(bytes);
    let fault = if western {
        Fault::new(
            Code::Assumed,
            file,
            "the text is not UTF-8, and was read as Windows-1252",
        )
        .remedy(format!(
            "if names look wrong, {SAVE_AS_UTF8}, {NAME_CODE_PAGE}"
        ))
    } else {
        Fault::new(
            Code::Encoding,
            file,
            "the text is not UTF-8, and its encoding is not stated",
        )
        .remedy(format!("{SAVE_AS_UTF8}, {NAME_CODE_PAGE}"))
    };
    faults.add(fault.row(line_at(bytes, valid)));
    western.then(|| {
        WINDOWS_1252
            .decode_without_bom_handling(bytes)
            .0
            .into_owned()
    })
}

/// Western text has accents among plain letters; other scripts have long runs of high bytes, and
/// a damaged UTF-8 file has sound sequences too.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.split(u8::is_ascii).all(|run| run.len() < 4)
        && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}

/// The line that holds a byte, from 1.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes
        .iter()
        .take(offset)
        .filter(|&&byte| byte == b'\n')
        .count()
}
