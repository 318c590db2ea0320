//! Loading a file, unless it is too large.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use crate::limits::{self, ROWS, too_large};
use crate::{Code, Fault, Faults};

/// `file` is the name that messages use, and `limit` the most bytes that it may have.
pub(crate) fn read_bytes(
    path: &Path,
    file: &str,
    limit: u64,
    faults: &mut Faults,
) -> Option<Vec<u8>> {
    let unreadable = |problem: String| {
        Fault::new(Code::Unreadable, file, problem).remedy("check the name and its permissions")
    };
    let fault = match fs::metadata(path) {
        Ok(found) if !found.is_file() => unreadable("this is not a regular file".to_owned()),
        Ok(found) if found.len() > limit => {
            let limit = limits::size(limit);
            too_large(file, format!("the file is larger than {limit}"))
        }
        Ok(found) if found.len() > ROWS as u64 && has_too_many_lines(path).unwrap_or(false) => {
            too_large(file, format!("the file has more than {ROWS} rows"))
        }
        _ => match fs::read(path) {
            Ok(bytes) => return Some(bytes),
            Err(error) => unreadable(format!("cannot be read: {error}")),
        },
    };
    faults.add(fault);
    None
}

fn has_too_many_lines(path: &Path) -> io::Result<bool> {
    let mut file = BufReader::with_capacity(1 << 16, fs::File::open(path)?);
    let (mut feeds, mut returns) = (0, 0);
    while feeds.max(returns) <= ROWS {
        let block = file.fill_buf()?;
        if block.is_empty() {
            return Ok(false);
        }
        feeds += block.iter().filter(|&&byte| byte == b'\n').count();
        returns += block.iter().filter(|&&byte| byte == b'\r').count();
        let length = block.len();
        file.consume(length);
    }
    Ok(true)
}
