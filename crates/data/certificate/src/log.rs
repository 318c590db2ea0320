//! A proof while it is being made.
//!
//! Steps are only ever appended, and a part without steps has the bound of the part that it came
//! from. So the log is a proof at every moment, and stays one when it is full.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Decision, Part, Row, State, Step, file};

/// A log takes no step that would make it longer.
pub const MOST_BYTES: usize = 256_000_000;
/// Beyond so many prices in one step, each is rounded to seven digits, which halves its size.
const MOST_EXACT_PRICES: usize = 1000;

/// Any thread may write to it.
pub struct Log {
    most_bytes: usize,
    written: Mutex<Written>,
}

#[derive(Default)]
struct Written {
    bytes: Vec<u8>,
    rows: HashMap<Row, u32>,
    parts: usize,
    is_full: bool,
}

impl Default for Log {
    fn default() -> Self {
        Self::of_at_most(MOST_BYTES)
    }
}

impl Log {
    pub fn of_at_most(bytes: usize) -> Self {
        Self {
            most_bytes: bytes.min(MOST_BYTES),
            written: Mutex::default(),
        }
    }

    fn written(&self) -> MutexGuard<'_, Written> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether it has had to refuse a step.
    pub fn is_full(&self) -> bool {
        self.written().is_full
    }

    /// Gives the first part that the step makes.
    pub fn add(&self, step: &Step) -> Part {
        self.written().add(step, self.most_bytes)
    }

    /// Gives the part that later steps are to be about. A price of zero is left out, unless it is a
    /// demand's: a demand without a price pays for its cheapest way.
    pub fn bound(&self, part: Part, prices: impl IntoIterator<Item = (Row, f64)>) -> Part {
        if part == Part::UNRECORDED || self.is_full() {
            return Part::UNRECORDED;
        }
        let counts = |&(row, price): &(Row, f64)| price != 0.0 || matches!(row, Row::Demand { .. });
        let prices: Vec<_> = prices.into_iter().filter(counts).collect();
        let rounded = |price: f64| match price as f32 {
            short if prices.len() > MOST_EXACT_PRICES && short.is_normal() => f64::from(short),
            _ => price,
        };
        let (mut written, mut new_rows) = (self.written(), Vec::new());
        let numbered = prices.iter().map(|&(row, price)| {
            let next = written.rows.len() as u32;
            let number = *written.rows.entry(row).or_insert(next);
            new_rows.extend((number == next).then_some(row));
            (number, rounded(price))
        });
        let prices = numbered.collect();
        if !new_rows.is_empty() {
            written.add(&Step::Rows(new_rows), self.most_bytes);
        }
        written.add(&Step::Bound { part, prices }, self.most_bytes)
    }

    pub fn drop_states(&self, part: Part, states: Vec<State>) {
        if !states.is_empty() {
            self.add(&Step::Drop { part, states });
        }
    }

    pub fn split(&self, part: Part, decision: Decision) -> [Part; 2] {
        match self.add(&Step::Split { part, decision }) {
            Part::UNRECORDED => [Part::UNRECORDED; 2],
            first => [first, Part::new(first.index() + 1)],
        }
    }

    /// The file as of now, for a run on this model that claims this bound.
    pub fn to_bytes(&self, model: &str, claim: f64) -> Vec<u8> {
        let mut bytes = file::head(model, claim);
        bytes.extend_from_slice(&self.written().bytes);
        bytes
    }
}

impl Written {
    fn add(&mut self, step: &Step, most_bytes: usize) -> Part {
        if self.is_full || step.part() == Some(Part::UNRECORDED) {
            return Part::UNRECORDED;
        }
        let before = self.bytes.len();
        file::append(&mut self.bytes, step);
        if self.bytes.len() > most_bytes {
            self.bytes.truncate(before);
            self.is_full = true;
            return Part::UNRECORDED;
        }
        let first = Part::new(self.parts + 1);
        self.parts += step.parts_made();
        first
    }
}
