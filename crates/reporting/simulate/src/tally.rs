//! What a run counts.

use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub cycles: f64,
    pub cycles_in_stock: f64,
    pub demand: f64,
    /// From stock, without waiting.
    pub demand_met: f64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.cycles += other.cycles;
        self.cycles_in_stock += other.cycles_in_stock;
        self.demand += other.demand;
        self.demand_met += other.demand_met;
    }
}
