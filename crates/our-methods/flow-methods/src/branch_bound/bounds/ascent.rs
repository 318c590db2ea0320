//! Raising the bound by the volume algorithm, for as long as that pays.

use index_vec::{IndexVec, index_vec};
use solver::Stop;

use super::{Relaxation, Structure};
use crate::branch_bound::problem::ChoiceId;

/// Without a good plan, the ascent aims this far above its bound.
const BLIND_AIM: f64 = 0.2;
/// It aims at least this far, so that its steps do not vanish just below the cut-off.
const LEAST_AIM: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// The first step, as a share of the way to the target.
    pub step: f64,
    /// Progress is judged after each so many iterations.
    pub window: u32,
    /// The ascent ends once a window closes less than this share of the gap.
    pub least_progress: f64,
    pub most_windows: u32,
}

pub(crate) struct Ascent {
    pub bound: f64,
    pub prices: Vec<f64>,
    /// How far the mean solution takes each choice.
    pub shares: IndexVec<ChoiceId, f64>,
    pub iterations: u64,
}

impl Relaxation<'_> {
    /// Ends early at `cutoff`, which may be infinite.
    pub fn ascend(
        &mut self,
        prices: &[f64],
        cutoff: f64,
        patience: Patience,
        stop: &Stop,
    ) -> Ascent {
        let Structure { problem, rows, .. } = self.structure;
        let mut ascent = Ascent {
            bound: f64::INFINITY,
            prices: prices.to_vec(),
            shares: index_vec![0.0; problem.choices.len()],
            iterations: 0,
        };
        if self.is_infeasible() {
            return ascent;
        }
        let costs = problem
            .choices
            .iter()
            .map(|choice| choice.cost)
            .filter(|&cost| cost > 0.0);
        let least_cost = costs.min_by(f64::total_cmp).unwrap_or(0.0);
        let (mut volume, mut slopes) = (
            rows.volume(prices.to_vec(), patience.step),
            vec![0.0; rows.len()],
        );
        let aim = |bound: f64| {
            let size = bound.abs().max(least_cost.min(cutoff));
            (cutoff - bound).min(BLIND_AIM * size).max(LEAST_AIM * size)
        };
        'windows: for _ in 0..patience.most_windows {
            let before = volume.value();
            for _ in 0..patience.window {
                let value = self.evaluate(volume.trial());
                if value == f64::INFINITY {
                    return ascent;
                }
                self.subgradient(volume.trial(), &mut slopes);
                let share = volume.observe(value, &slopes);
                ascent
                    .shares
                    .iter_mut()
                    .for_each(|mean| *mean *= 1.0 - share);
                self.design
                    .iter()
                    .for_each(|&choice| ascent.shares[choice] += share);
                ascent.iterations += 1;
                if volume.value() >= cutoff
                    || stop.is_due()
                    || !volume.step(volume.value() + aim(volume.value()))
                {
                    break 'windows;
                }
            }
            let gap = (cutoff - volume.value()).min(0.1 * aim(volume.value()).max(volume.value()));
            if volume.value() - before <= patience.least_progress * gap {
                break;
            }
        }
        ascent.bound = volume.value().max(0.0);
        ascent.prices.copy_from_slice(volume.best());
        ascent
    }
}
