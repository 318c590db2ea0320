//! Where to split a site's choices: between closed and open, or between two sizes.

use index_vec::{IndexVec, index_vec};

use crate::branch_bound::domain::Domain;
use crate::branch_bound::problem::{ChoiceId, Problem};

/// The mean solution is rough, so no side counts as having to move by less than this.
const LEAST_DISTANCE: f64 = 1e-3;

/// One side of a split. The upper side has `first` and the site's larger choices.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub first: ChoiceId,
    pub is_upper: bool,
    /// The share of the mean solution that lies on the other side.
    pub distance: f64,
    /// The difference in fixed cost across the split.
    stake: f64,
}

impl Side {
    pub fn holds(&self, choice: ChoiceId) -> bool {
        (choice >= self.first) == self.is_upper
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    gain: f64,
    distance: f64,
}

/// What splits have added to the bound, per unit of distance.
pub(crate) struct PseudoCosts {
    by_split: IndexVec<ChoiceId, [Record; 2]>,
    /// Over all splits, with distances weighted by their stakes.
    overall: [Record; 2],
    typical_stake: f64,
}

impl PseudoCosts {
    pub fn new(problem: &Problem) -> Self {
        let mut costs: Vec<f64> = problem
            .choices
            .iter()
            .map(|choice| choice.cost)
            .filter(|&cost| cost > 0.0)
            .collect();
        costs.sort_by(f64::total_cmp);
        Self {
            by_split: index_vec![Default::default(); problem.choices.len()],
            overall: Default::default(),
            typical_stake: costs.get(costs.len() / 2).copied().unwrap_or(1.0),
        }
    }

    pub fn observe(&mut self, side: Side, gain: f64) {
        let (direction, gain) = (usize::from(side.is_upper), gain.max(0.0));
        let own = &mut self.by_split[side.first][direction];
        (own.gain, own.distance) = (own.gain + gain, own.distance + side.distance);
        let all = &mut self.overall[direction];
        (all.gain, all.distance) = (all.gain + gain, all.distance + side.distance * side.stake);
    }

    fn expected_gain(&self, side: Side) -> f64 {
        /// What is known of all splits counts as an observation over this distance.
        const PRIOR: f64 = 0.3;
        let direction = usize::from(side.is_upper);
        let (own, all) = (
            self.by_split[side.first][direction],
            self.overall[direction],
        );
        let typical = side.stake * (all.gain + 0.1 * self.typical_stake)
            / (all.distance + self.typical_stake);
        side.distance * (own.gain + PRIOR * typical) / (own.distance + PRIOR)
    }

    /// The two sides of the most promising split, the nearer one first; `None` for a single design.
    pub fn choose(
        &self,
        problem: &Problem,
        domain: &Domain,
        shares: &IndexVec<ChoiceId, f64>,
    ) -> Option<[Side; 2]> {
        let splits = problem.sites().flat_map(|site| {
            let choices = domain.choices(problem, site);
            let total: f64 = choices.clone().map(|choice| shares[choice]).sum();
            let mut below = 0.0;
            choices
                .clone()
                .zip(choices.skip(1))
                .map(move |(last, first)| {
                    below += shares[last] / total.max(f64::MIN_POSITIVE);
                    let difference =
                        (problem.choices[first].cost - problem.choices[last].cost).abs();
                    [(true, below), (false, 1.0 - below)].map(|(is_upper, distance)| Side {
                        first,
                        is_upper,
                        distance: distance.max(LEAST_DISTANCE),
                        stake: if difference > 0.0 {
                            difference
                        } else {
                            self.typical_stake
                        },
                    })
                })
        });
        let score = |sides: &[Side; 2]| self.expected_gain(sides[0]) * self.expected_gain(sides[1]);
        let [upper, lower] = splits.max_by(|one, other| score(one).total_cmp(&score(other)))?;
        // Opening a site settles more than closing one of its many rivals does.
        Some(if upper.distance < 0.7 {
            [upper, lower]
        } else {
            [lower, upper]
        })
    }
}
