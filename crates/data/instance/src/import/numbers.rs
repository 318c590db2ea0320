//! A file that is one long list of numbers.

use std::fmt::Arguments;
use std::path::Path;

use crate::limits::IMPORT_BYTES;
use crate::table::decode::decode;
use crate::table::{Range, read_bytes};
use crate::{Code, Fault, Faults};

/// Past the first wrong number nothing is in its place, so reading ends there.
pub(super) type Read<T> = Result<T, Box<Fault>>;

/// The words of a file, to be taken one after another.
pub struct Numbers<'a> {
    file: &'a str,
    format: &'a str,
    /// Each word with its line.
    words: Vec<(usize, &'a str)>,
    next: usize,
}

/// What `layout` makes of the file at `path`, all of which it must take. Messages call the file
/// `file`, and its format `format`.
pub fn read_numbers<T>(
    path: &Path,
    file: &str,
    format: &str,
    layout: impl FnOnce(&mut Numbers) -> Read<T>,
    faults: &mut Faults,
) -> Option<T> {
    let mut bytes = read_bytes(path, file, IMPORT_BYTES, faults)?;
    // NUL padding ends the data, and whatever the disk held may follow it.
    if let Some(end) = bytes.windows(4).position(|run| run == [0; 4]) {
        bytes.truncate(end + end % 2);
    }
    let text = decode(file, bytes, None, faults)?;
    let lines = (1..).zip(text.split('\0').next()?.lines());
    let words =
        lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let mut numbers = Numbers {
        file,
        format,
        words: words.collect(),
        next: 0,
    };
    let data = layout(&mut numbers).and_then(|data| numbers.end().map(|()| data));
    data.map_err(|fault| faults.add(*fault)).ok()
}

impl Numbers<'_> {
    /// `what` names the number, for when it is missing or wrong.
    pub fn number(&mut self, range: Range, what: Arguments) -> Read<f64> {
        let word = self.word(what)?;
        let wanted = match word.parse::<f64>() {
            Ok(value) => match range.refuses(value) {
                None => return Ok(value + 0.0),
                Some(wanted) => wanted,
            },
            Err(_) => "a number".to_owned(),
        };
        Err(self.refuse(
            self.next - 1,
            format!("stands for {what}, which must be {wanted}"),
        ))
    }

    pub fn amount(&mut self, what: Arguments) -> Read<f64> {
        self.number(Range::NonNegative, what)
    }

    pub fn whole(&mut self, least: usize, most: usize, what: Arguments) -> Read<usize> {
        let value = self.number(Range::Between(least as f64, most as f64), what)?;
        if value.fract() != 0.0 {
            return Err(self.refuse(
                self.next - 1,
                format!("stands for {what}, which must be whole"),
            ));
        }
        Ok(value as usize)
    }

    pub fn count(&mut self, things: &str) -> Read<usize> {
        self.whole(1, u32::MAX as usize, format_args!("the number of {things}"))
    }

    pub fn word(&mut self, what: Arguments) -> Read<&str> {
        let Some(&(_, word)) = self.words.get(self.next) else {
            let problem = format!("the file ends after {} numbers, before {what}", self.next);
            return Err(self.refuse(self.next, problem));
        };
        self.next += 1;
        Ok(word)
    }

    /// Whether `count` records of `length` numbers, after `skip` more, each start a line.
    pub(super) fn start_lines(&self, skip: usize, count: usize, length: usize) -> bool {
        (0..count).all(|record| {
            let at = self.next + skip + record * length;
            matches!(self.words.get(at - 1..=at), Some([before, first]) if before.0 < first.0)
        })
    }

    /// A fault at the next number.
    pub fn refuse_next(&self, problem: String) -> Box<Fault> {
        self.refuse(self.next, problem)
    }

    fn end(&self) -> Read<()> {
        match self.words.len() - self.next {
            0 => Ok(()),
            left => Err(self.refuse_next(format!(
                "follows the end of the data, with {} more",
                left - 1
            ))),
        }
    }

    fn refuse(&self, at: usize, problem: String) -> Box<Fault> {
        let remedy = format!(
            "check that the file is complete, and in the {} format",
            self.format
        );
        let fault = Fault::new(Code::WrongFormat, self.file, problem).remedy(remedy);
        Box::new(match self.words.get(at) {
            Some(&(line, word)) => fault.row(line).value(word),
            None => fault.row(self.words.last().map_or(1, |&(line, _)| line)),
        })
    }
}
