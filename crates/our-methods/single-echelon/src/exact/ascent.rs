//! Better prices by the volume algorithm (Barahona and Anbil).
//!
//! It steps from the best prices along an average of subgradients. The same average of the
//! relaxation's answers approaches a fractional plan, which guides branching.

use index_vec::index_vec;
use instance::CustomerId;

use crate::model::{Core, Depot};
use crate::relaxation::{AssignmentRelaxation, Domain, Prices};
use crate::tracker::Tracker;

const STEP_GROWTH: f64 = 1.3;
const STEP_DECAY: f64 = 0.66;
/// The share of the gap that all knapsacks together may leave unproven.
const KNAPSACK_TOLERANCE: f64 = 0.05;

/// How hard one ascent tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Progress is judged after each such number of steps.
    pub window: u32,
    /// The ascent ends with a window that closes less than this share of the gap.
    pub least_gain: f64,
    pub most_windows: u32,
    pub first_step: f64,
    /// The ascent goes on at least until the step has shrunk to this.
    pub last_step: f64,
    /// The step shrinks after this many in a row that fail.
    pub patience: u32,
    /// The greatest weight of a new subgradient in the average.
    pub novelty: f64,
}

pub(super) struct VolumeAscent<'a> {
    pub relaxation: AssignmentRelaxation<'a>,
    pub bound: f64,
    /// The prices that gave the bound.
    pub prices: Prices,
    scales: &'a Prices,
    effort: Effort,
    trial: Prices,
    slopes: Prices,
    direction: Prices,
    step: f64,
    failures: u32,
    windows: u32,
    openings: Vec<f64>,
    shares: Vec<f64>,
    /// The total weight in `openings` and `shares`. Growing it fades the old answers for free.
    mass: f64,
}

/// A first guess at each customer's price, and the scale on which that price moves.
pub(super) fn first_prices(core: &Core) -> (Prices, Prices) {
    let load: f64 = core.customers.iter().map(|client| client.load).sum();
    let rate_of = |dc: &Depot| {
        let full = dc.capacity.min(load);
        (dc.fixed_cost + dc.stock_cost(full, 0.0)) / full
    };
    let rates = core.dcs.iter().map(rate_of).filter(|rate| rate.is_finite());
    let rate = rates.reduce(f64::min).unwrap_or(0.0);
    let (mut prices, mut scales) = (Prices::new(), Prices::new());
    for (customer, client) in core.customers.iter_enumerated() {
        let costs = core.costs_of(customer);
        let cost_at = |rank: usize| costs.get(rank).or(costs.last()).copied().unwrap_or(0.0);
        let overhead = rate * client.load;
        prices.push((cost_at(0) + overhead).min(client.unserved_cost));
        scales.push(cost_at((costs.len() / 4).max(1)) - cost_at(0) + overhead);
    }
    let mut sorted = scales.raw.clone();
    sorted.sort_by(f64::total_cmp);
    let typical = sorted.get(sorted.len() / 2).filter(|&&scale| scale > 0.0);
    for scale in &mut scales {
        *scale = typical.map_or(1.0, |typical| (*scale / typical).clamp(0.02, 50.0));
    }
    (prices, scales)
}

impl<'a> VolumeAscent<'a> {
    pub fn new(
        relaxation: AssignmentRelaxation<'a>,
        prices: Prices,
        scales: &'a Prices,
        effort: Effort,
    ) -> Self {
        Self {
            bound: f64::NEG_INFINITY,
            trial: prices.clone(),
            slopes: index_vec![0.0; prices.len()],
            direction: index_vec![0.0; prices.len()],
            step: effort.first_step,
            failures: 0,
            windows: 0,
            openings: vec![0.0; relaxation.blocks.len()],
            shares: vec![0.0; relaxation.links.len()],
            mass: 0.0,
            relaxation,
            prices,
            scales,
            effort,
        }
    }

    /// How far the DC at this position is open in the fractional plan.
    pub fn opening(&self, block: usize) -> f64 {
        self.openings[block] / self.mass
    }

    /// How far this link is used in the fractional plan.
    pub fn share(&self, link: usize) -> f64 {
        self.shares[link] / self.mass
    }

    /// Takes a window of steps, and tells whether another is worth taking.
    pub fn climb(&mut self, domain: &Domain, tracker: &Tracker) -> bool {
        if self.mass == 0.0 {
            self.try_prices(domain, tracker);
        }
        let before = self.bound;
        for _ in 0..self.effort.window {
            if self.bound >= tracker.cutoff() || tracker.is_stopped() {
                return false;
            }
            self.move_trial(self.target(tracker));
            self.try_prices(domain, tracker);
        }
        self.windows += 1;
        let gap = self.target(tracker).min(tracker.cutoff()) - self.bound;
        // A step that is still too long brings no gain either.
        let is_promising =
            self.bound - before > self.effort.least_gain * gap || self.step > self.effort.last_step;
        self.windows < self.effort.most_windows && gap > 0.0 && is_promising
    }

    fn target(&self, tracker: &Tracker) -> f64 {
        let (best, cutoff) = (tracker.best(), tracker.cutoff());
        if best.is_finite() {
            // A vast cost that every plan pays must not lengthen the steps.
            let size = best.abs().min(100.0 * (best - tracker.range.floor));
            best.max(self.bound + 1e-4 * size)
        } else {
            self.bound + 0.1 * self.bound.abs().max(1e-3 * (cutoff - self.bound))
        }
    }

    /// A price that has reached the cost of staying unserved cannot rise.
    fn is_capped(&self, customer: CustomerId) -> bool {
        self.prices[customer] >= self.relaxation.core.customers[customer].unserved_cost
            && self.direction[customer] > 0.0
    }

    fn move_trial(&mut self, target: f64) {
        let (core, customers) = (self.relaxation.core, &self.relaxation.customers);
        let free = customers.iter().filter(|&&id| !self.is_capped(id));
        let norm: f64 = free
            .map(|&id| self.scales[id] * self.direction[id].powi(2))
            .sum();
        let length = self.step * (target - self.bound) / norm.max(1e-3);
        for &id in customers {
            let moved = self.prices[id] + length * self.scales[id] * self.direction[id];
            self.trial[id] = moved.min(core.customers[id].unserved_cost);
        }
    }

    fn try_prices(&mut self, domain: &Domain, tracker: &Tracker) {
        if self.mass > 0.0 {
            let gap = self.target(tracker).min(tracker.cutoff()) - self.bound;
            self.relaxation.tolerance =
                KNAPSACK_TOLERANCE * gap / self.relaxation.chosen().count().max(1) as f64;
        }
        let value = self.relaxation.solve(&self.trial);
        if let Some(plan) = tracker.audited.as_ref().filter(|plan| domain.holds(plan)) {
            self.relaxation.audit(plan, &self.trial, value);
        }
        if value == f64::INFINITY {
            (self.bound, self.mass) = (value, 1.0);
            return;
        }
        self.relaxation.subgradient(&mut self.slopes);
        if value + self.cost_to_complete() < tracker.best() {
            tracker.offer(&self.relaxation.layout(domain));
        }
        let (weight, agrees) = self.weigh_slopes();
        self.absorb(weight);
        if value > self.bound {
            self.bound = value;
            self.prices.clone_from(&self.trial);
            self.failures = 0;
            if agrees {
                self.step = (self.step * STEP_GROWTH).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures >= self.effort.patience {
                (self.step, self.failures) = (self.step * STEP_DECAY, 0);
            }
        }
    }

    /// What the relaxation's answer costs as a plan, beyond its value; infinite if it is none.
    fn cost_to_complete(&self) -> f64 {
        let mut extra = 0.0;
        for &id in &self.relaxation.customers {
            if self.slopes[id] < 0.0 {
                return f64::INFINITY;
            } else if self.slopes[id] > 0.0 {
                extra += self.relaxation.core.customers[id].unserved_cost - self.trial[id];
            }
        }
        extra
    }

    /// The weight that makes the new average shortest, and whether the slopes agree with the old.
    fn weigh_slopes(&self) -> (f64, bool) {
        if self.mass == 0.0 {
            return (1.0, false);
        }
        let (mut old, mut mixed, mut new) = (0.0, 0.0, 0.0);
        for &id in &self.relaxation.customers {
            if !self.is_capped(id) {
                let (scale, direction, slope) =
                    (self.scales[id], self.direction[id], self.slopes[id]);
                old += scale * direction * direction;
                mixed += scale * direction * slope;
                new += scale * slope * slope;
            }
        }
        let shortest = (old - mixed) / (old - 2.0 * mixed + new).max(f64::MIN_POSITIVE);
        let novelty = self.effort.novelty;
        (shortest.clamp(novelty * 0.1, novelty), mixed >= 0.0)
    }

    fn absorb(&mut self, weight: f64) {
        for &id in &self.relaxation.customers {
            self.direction[id] += weight * (self.slopes[id] - self.direction[id]);
        }
        if self.mass > 1e100 {
            let totals = self.openings.iter_mut().chain(&mut self.shares);
            totals.for_each(|total| *total /= self.mass);
            self.mass = 1.0;
        }
        let added = if self.mass == 0.0 {
            1.0
        } else {
            self.mass * weight / (1.0 - weight)
        };
        self.mass += added;
        for (index, block) in self.relaxation.chosen() {
            self.openings[index] += added;
            for &link in &block.picks {
                self.shares[link as usize] += added;
            }
        }
    }
}
