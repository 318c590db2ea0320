//! What moving each column by one unit has cost so far.

use solver::Col;

use crate::PseudoCost;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Down,
    Up,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];

    /// How far `value` is from the next whole number this way.
    pub fn distance(self, value: f64) -> f64 {
        match self {
            Self::Down => value - value.floor(),
            Self::Up => value.ceil() - value,
        }
    }
}

pub(super) struct PseudoCosts {
    by_column: Vec<[PseudoCost; 2]>,
    overall: [PseudoCost; 2],
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            by_column: vec![Default::default(); columns],
            overall: Default::default(),
        }
    }

    /// Notes that rounding the column from `value` raised the objective by `gain`.
    pub fn observe(&mut self, col: Col, value: f64, direction: Direction, gain: f64) {
        let per_unit = gain.max(0.0) / direction.distance(value).max(1e-3);
        self.by_column[col.index()][direction as usize].observe(per_unit, 1.0);
        self.overall[direction as usize].observe(per_unit, 1.0);
    }

    /// The expected gains of rounding down and up.
    pub fn gains(&self, col: Col, value: f64) -> [f64; 2] {
        Direction::BOTH.map(|direction| {
            let own = self.by_column[col.index()][direction as usize].mean();
            let per_unit = own.or(self.overall[direction as usize].mean());
            per_unit.unwrap_or(1.0) * direction.distance(value)
        })
    }

    pub fn observations(&self, col: Col) -> u32 {
        let [down, up] = self.by_column[col.index()];
        down.observations().min(up.observations())
    }
}
