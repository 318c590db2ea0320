//! The best solutions so far: one for each set of DCs.

use instance::DcId;

use super::penalties::Penalties;
use super::solution::Solution;

const MOST_ENTRIES: usize = 64;

/// What a run of annealing ends with.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub solution: Solution<'a>,
    pub is_feasible: bool,
    /// With penalties, where it is not feasible.
    pub cost: f64,
    /// As the run left them.
    pub penalties: Penalties,
}

impl<'a> Entry<'a> {
    pub fn new(mut solution: Solution<'a>, penalties: Penalties) -> Self {
        solution.close_idle_dcs();
        let price = solution.price();
        Self {
            is_feasible: price.is_feasible(solution.problem),
            cost: price.with(&penalties.with_whole_shortages()),
            solution,
            penalties,
        }
    }

    pub fn beats(&self, other: &Self) -> bool {
        (!self.is_feasible, self.cost) < (!other.is_feasible, other.cost)
    }

    pub fn dcs(&self) -> &[DcId] {
        &self.solution.open
    }
}

/// The best feasible entry comes first, and the others follow by cost: one that still overloads a
/// little may only need a longer run.
#[derive(Default)]
pub(super) struct ElitePool<'a>(Vec<Entry<'a>>);

impl<'a> ElitePool<'a> {
    /// There must be an entry.
    pub fn incumbent(&self) -> &Entry<'a> {
        &self.0[0]
    }

    /// The entries that cost at most this share more than the incumbent, in their order.
    pub fn within(&self, margin: f64) -> Vec<Entry<'a>> {
        let limit = self.limit(margin);
        let close = self.0.iter().filter(|entry| entry.cost <= limit);
        close.cloned().collect()
    }

    /// The other entries.
    pub fn beyond(&self, margin: f64) -> impl Iterator<Item = &Entry<'a>> {
        let limit = self.limit(margin);
        self.0.iter().filter(move |entry| entry.cost > limit)
    }

    fn limit(&self, margin: f64) -> f64 {
        self.incumbent().cost + margin * self.incumbent().cost.abs()
    }

    pub fn insert(&mut self, entry: Entry<'a>) {
        if let Some(rival) = self.0.iter().position(|other| other.dcs() == entry.dcs()) {
            if !entry.beats(&self.0[rival]) {
                return;
            }
            self.0.remove(rival);
        }
        self.0.push(entry);
        self.0.sort_by(|one, other| one.cost.total_cmp(&other.cost));
        if let Some(incumbent) = self.0.iter().position(|entry| entry.is_feasible) {
            self.0[..=incumbent].rotate_right(1);
        }
        self.0.truncate(MOST_ENTRIES);
    }
}
