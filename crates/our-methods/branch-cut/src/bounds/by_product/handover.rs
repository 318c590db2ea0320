//! Which of the master LP and the ascent works on a node, and what each hands the other.
//!
//! The LP is exact, and quick while a point divides few demands. The ascent is quick however many it
//! divides, but moves only some of the weights, and finds the last digits slowly.

use std::sync::Arc;

use super::pricing::{Entries, Proposal, cheapest_of};
use super::{Accuracy, Ascending, ProductRelaxation, State};
use crate::cuts::freight_row;
use crate::model::formulation::value_at;

/// The LP hands over a point that divides more demands than the first of these, and takes back one
/// that divides no more than the second. The ascent's point divides more for the same node.
const DIVIDED_FOR_ASCENT: usize = 35;
const DIVIDED_FOR_LP: usize = 70;

/// It also hands over a point that undercharges more lanes than this.
const LANES_FOR_ASCENT: usize = 30;

/// With more patterns in use than this, beyond one for each product, an LP round is slow.
const SLOW_PATTERNS: usize = 40;
const VERY_SLOW_PATTERNS: usize = 100;

/// Outbound lanes must be undercharged by this many times what inbound ones are, for the ascent to cut a
/// slow LP short. A very slow one needs no such lead.
const LEAD_TO_INTERRUPT: f64 = 5.0;

/// While the sizes ask for a tolerance so many times the fine one, a branch on them gains more.
const ROUGHEST: f64 = 6.0;

/// By product.
const PATTERNS_FOR_LP: usize = 6;

impl ProductRelaxation<'_> {
    /// Returns a bound on every plan in the node, which is at least `bound`.
    pub fn solve(&mut self, mut bound: f64, accuracy: &Accuracy) -> (State, f64) {
        let work_before = self.work();
        let (mut patterns, mut softened) = (std::mem::take(&mut self.mixed), None);
        if !patterns.is_empty() {
            patterns = self.patterns_that_fit(patterns, accuracy.fine_tolerance(bound));
            if accuracy.ascending() == Ascending::Freely {
                let state;
                (state, bound) = self.ascend(bound, accuracy, patterns.clone());
                let is_diffuse = state == State::Solved && self.divided_demands() > DIVIDED_FOR_LP;
                if matches!(state, State::Stopped | State::CutOff)
                    || (is_diffuse && !self.lp_visits.is_due())
                {
                    return (state, bound);
                } else if state == State::Solved {
                    patterns = std::mem::take(&mut self.mixed);
                    softened = is_diffuse.then(|| (self.point.clone(), self.duals.value().likely));
                }
            }
            self.hand_to_lp(&patterns);
        }
        let work_before_lp = self.work();
        let state;
        (state, bound) = self.solve_by_lp(bound, accuracy);
        if let Some((point, before)) = softened {
            let gain = (self.duals.value().likely - before) / accuracy.fine_tolerance(before);
            // A visit must gain a tolerance for the work of each ascent that it displaces.
            let ascents =
                (self.work() - work_before_lp) as f64 / (work_before_lp - work_before) as f64;
            self.lp_visits.note(gain > ascents.max(1.0));
            if gain <= 1.0 && matches!(state, State::Solved | State::Failed) {
                (self.point, self.mixed) = (point, patterns);
                return (State::Solved, bound);
            }
        }
        if state != State::Solved || !self.suits_ascent(bound, accuracy, 0.0) {
            return (state, bound);
        }
        patterns.extend(self.master.patterns().cloned());
        match self.ascend(bound, accuracy, patterns) {
            (State::Failed, bound) => (State::Solved, bound),
            ending => ending,
        }
    }

    /// Whether the LP should stop for the ascent before it has converged.
    pub(super) fn outgrows_lp(&self, bound: f64, accuracy: &Accuracy) -> bool {
        let patterns = self.master.mixed_patterns();
        let lead = if patterns > VERY_SLOW_PATTERNS {
            0.0
        } else {
            LEAD_TO_INTERRUPT
        };
        patterns > SLOW_PATTERNS && self.suits_ascent(bound, accuracy, lead)
    }

    /// Whether the sizes are nearly chosen, and the LP lacks many freight cuts that add up to much.
    fn suits_ascent(&self, bound: f64, accuracy: &Accuracy, lead: f64) -> bool {
        let roughness = accuracy.tolerance(&self.point, bound) / accuracy.fine_tolerance(bound);
        if accuracy.ascending() == Ascending::Never || roughness > ROUGHEST {
            return false;
        }
        let model = self.formulation;
        let shipments = model.shipments.indices().flat_map(|route| {
            (0..model.data.periods).map(move |period| model.undercharge(route, period, &self.point))
        });
        let inbound: f64 = shipments.map(|undercharge| undercharge.max(0.0)).sum();
        let tolerance = accuracy.fine_tolerance(bound.max(self.duals.value().likely));
        let outbound = self.separation().outbound_undercharges();
        let lanes = outbound
            .iter()
            .filter(|&&lane| lane > 0.01 * tolerance)
            .count();
        outbound.iter().sum::<f64>() > (2.0 * tolerance).max(lead * inbound)
            && (lanes > LANES_FOR_ASCENT || self.divided_demands() > DIVIDED_FOR_ASCENT)
    }

    /// Each is counted at the lane that has most of it.
    fn divided_demands(&self) -> usize {
        let model = self.formulation;
        let shares =
            (0..model.deliveries.len()).flat_map(|delivery| model.shares(delivery, &self.point));
        shares.filter(|share| (0.5..0.98).contains(share)).count()
    }

    /// Those that the node allows, and the cheapest at the parent's duals.
    fn patterns_that_fit(&mut self, mut patterns: Vec<Entries>, tolerance: f64) -> Vec<Entries> {
        patterns.retain(|entries| entries.iter().all(|entry| !self.forbidden[entry.0.index()]));
        let known = |prices: &[f64]| cheapest_of(self.formulation, patterns.iter(), prices);
        let found = self.duals.revalue(&known, &self.forbidden, tolerance);
        patterns.extend(found.into_iter().map(|pattern| pattern.entries));
        patterns
    }

    /// Gives the LP the cheapest of the patterns, and each lane's mix of cuts as one.
    fn hand_to_lp(&mut self, patterns: &[Entries]) {
        let (model, best) = (self.formulation, &self.duals.best);
        let priced = patterns.iter().map(|entries| {
            (
                entries[0].0,
                value_at(entries.iter().copied(), &best.prices),
                entries,
            )
        });
        let mut priced: Vec<_> = priced.collect();
        priced.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        let by_product = priced.chunk_by(|one, next| one.0 == next.0);
        let cheapest = by_product.flat_map(|patterns| patterns.iter().take(PATTERNS_FOR_LP));
        self.master.add_columns(
            cheapest
                .map(|pattern| Proposal::pattern(Entries::clone(pattern.2)))
                .collect(),
        );
        let cuts = (0..model.deliveries.len()).filter_map(|number| {
            let row = freight_row(model, number, &best.freight_cut(model, number)?);
            Some((Arc::new(row), self.limits.range(number)))
        });
        self.add_cuts("a mix of outbound freight cuts", cuts.collect());
    }
}
