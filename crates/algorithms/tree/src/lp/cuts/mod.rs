//! General cutting planes: mixed-integer rounding of the tableau's rows, which gives Gomory's cuts,
//! of the model's own rows, and of pairs of them.

mod rounding;
mod zero_half;

use solver::{Col, Row, SolverError};

use super::Hooks;
use super::engine::Engine;
use super::node_lp::NodeLp;
use crate::BranchAndBound;
use rounding::Rounder;
pub(super) use zero_half::ShortRows;

const MOST_ROUNDS: u32 = 60;
const ZERO_HALF_ROUNDS: u32 = 8;
/// A round pays if it closes this share of the node's gap.
const GOOD_GAIN: f64 = 0.005;
/// The gap that is assumed while there is no point, and the least that counts.
const USUAL_GAP: f64 = 0.05;
const LEAST_GAP: f64 = 0.002;
/// A node waits for its cuts while it is this share of the gap above the best open one.
const FAR: f64 = 0.5;
/// Rounds in a row that may fail to pay, at the root and elsewhere.
const PATIENCE: [u32; 2] = [3, 2];
/// Columns nearer to a whole number give cuts that are not safe.
const LEAST_FRACTION: f64 = 0.01;
/// In a round, for each priority: the many columns of one must not crowd out those of another.
const TABLEAU_ROWS: usize = 500;
const FEW_COLUMNS: usize = 30;
const DIVISORS_PER_ROW: usize = 4;

/// The rounds of general cuts at one node.
pub(super) struct Rounds {
    is_root: bool,
    zero_half_count: u32,
    count: u32,
    misses: u32,
    /// The objective and the work before the last round.
    before: Option<(f64, u64)>,
}

impl Rounds {
    pub fn at(depth: u32) -> Self {
        Self {
            is_root: depth == 0,
            zero_half_count: 0,
            count: 0,
            misses: 0,
            before: None,
        }
    }

    pub fn have_begun(&self) -> bool {
        self.count > 0
    }
}

impl<H: Hooks> Engine<'_, H> {
    /// True if the LP has gained a violated row. These cuts are cheap, so every node gets them.
    pub(super) fn cut_zero_half(
        &mut self,
        rounds: &mut Rounds,
        fractional: &[(Col, f64)],
    ) -> Result<bool, SolverError> {
        if self.tools.cut_share == 0.0
            || rounds.have_begun()
            || rounds.zero_half_count == ZERO_HALF_ROUNDS
        {
            return Ok(false);
        }
        rounds.zero_half_count += 1;
        let NodeLp { lp, domain, .. } = &mut self.relaxation;
        let rows: Vec<&Row> = self.model.rows.iter().collect();
        let mut rounder = Rounder::new(self.model, &rows, domain, lp.values());
        let short_rows = self
            .short_rows
            .get_or_insert_with(|| ShortRows::of(self.model));
        let cuts = short_rows.cuts(&mut rounder, fractional);
        self.add_cuts("a zero-half cut", cuts);
        self.relaxation.enforce_cuts()
    }

    /// Makes one more round if the last ones paid. True if the LP has gained a violated row.
    pub(super) fn cut_generally(
        &mut self,
        rounds: &mut Rounds,
        fractional: &[(Col, f64)],
    ) -> Result<bool, SolverError> {
        let (objective, work) = (self.relaxation.lp.objective(), self.relaxation.work());
        if let Some((earlier, work_before)) = rounds.before.replace((objective, work)) {
            let size = objective.abs();
            let gap = (self.cutoff() - earlier).clamp(LEAST_GAP * size, USUAL_GAP * size);
            if objective - earlier > GOOD_GAIN * gap {
                rounds.misses = 0;
            } else {
                rounds.misses += 1;
                self.cut_work += work - work_before;
            }
        } else if !self.are_cuts_due(fractional) {
            return Ok(false);
        }
        if rounds.count == MOST_ROUNDS || rounds.misses == PATIENCE[usize::from(!rounds.is_root)] {
            return Ok(false);
        }
        rounds.count += 1;
        let cuts = self.general_cuts();
        self.add_cuts("a mixed-integer rounding cut", cuts);
        self.relaxation.enforce_cuts()
    }

    /// Whether general cuts would begin at a node that is far from setting the tree's bound.
    pub(super) fn can_cuts_wait(
        &self,
        rounds: &Rounds,
        fractional: &[(Col, f64)],
        bound: f64,
        elsewhere: f64,
    ) -> bool {
        let is_far =
            bound - elsewhere > FAR * (self.cutoff() - elsewhere).max(LEAST_GAP * bound.abs());
        is_far && !rounds.have_begun() && self.are_cuts_due(fractional)
    }

    fn are_cuts_due(&self, fractional: &[(Col, f64)]) -> bool {
        let allowance = self.tools.cut_share * self.relaxation.work() as f64;
        (self.cut_work as f64) < allowance && !self.is_branching_better(fractional)
    }

    /// Whether one of a few columns that outrank all others is fractional. Splitting those moves
    /// the LP so far that cuts made before are of little use.
    fn is_branching_better(&self, fractional: &[(Col, f64)]) -> bool {
        let priorities = &self.options.priorities;
        let highest = priorities.iter().copied().max().unwrap_or(0);
        let leaders = priorities
            .iter()
            .filter(|&&priority| priority == highest)
            .count();
        highest > 0
            && leaders <= FEW_COLUMNS
            && fractional
                .iter()
                .any(|entry| self.priority(entry.0) == highest)
    }

    fn general_cuts(&mut self) -> Vec<Row> {
        let NodeLp {
            lp, domain, pool, ..
        } = &mut self.relaxation;
        let values = lp.values().to_vec();
        let fraction = |col: Col| match self.model.columns[col.index()].integer {
            true => (values[col.index()] - values[col.index()].round()).abs(),
            false => 0.0,
        };
        let rows: Vec<&Row> = self.model.rows.iter().chain(pool.active_rows()).collect();
        let mut rounder = Rounder::new(self.model, &rows, domain, &values);
        let mut basic = lp.basic_columns();
        basic.retain(|&(_, col)| fraction(col) >= LEAST_FRACTION);
        basic.sort_by(|a, b| fraction(b.1).total_cmp(&fraction(a.1)));
        let mut cuts = Vec::new();
        let mut taken = [0; 1 + u8::MAX as usize];
        for (position, col) in basic {
            let priority = self
                .options
                .priorities
                .get(col.index())
                .copied()
                .unwrap_or(0);
            taken[usize::from(priority)] += 1;
            if taken[usize::from(priority)] > TABLEAU_ROWS {
                continue;
            }
            cuts.extend(
                rounder
                    .cut(&lp.basis_inverse_row(position))
                    .map(|cut| cut.row),
            );
        }
        for (position, row) in self.model.rows.iter().enumerate() {
            if lp.duals()[position] != 0.0 {
                let divisors = row
                    .terms
                    .iter()
                    .filter(|term| fraction(term.0) >= LEAST_FRACTION);
                let tries = (divisors.take(DIVISORS_PER_ROW))
                    .filter_map(|&(_, divisor)| rounder.cut(&[(position, divisor.recip())]));
                let deepest = tries.max_by(|a, b| a.depth.total_cmp(&b.depth));
                cuts.extend(deepest.map(|cut| cut.row));
            }
        }
        cuts
    }
}
