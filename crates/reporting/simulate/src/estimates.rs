//! From what the runs count to estimates with confidence intervals.
//!
//! Cycles within a run depend on each other, so only whole replications count as observations.

use instance::multi_echelon::Network;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::policy::Policy;
use crate::tally::Tally;

pub(crate) const CONFIDENCE: f64 = 0.95;

/// Either is `None` where there was nothing to measure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Service {
    /// The share of cycles that end with no backlog.
    pub service_level: Option<Estimate>,
    /// The share of units that are served from stock.
    pub fill_rate: Option<Estimate>,
    /// Over all replications.
    pub cycles: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    pub planned: f64,
    pub achieved: f64,
    /// The ends of the interval for `achieved`.
    pub low: f64,
    pub high: f64,
}

/// Sums over replications, for the share of a whole that is missed.
#[derive(Clone, Copy, Default)]
struct Ratio {
    whole: f64,
    missed: f64,
    whole_squares: f64,
    missed_squares: f64,
    products: f64,
}

/// Some policies in some periods, taken together.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    planned: Tally,
    /// In the replication that is under way.
    current: Tally,
    cycles: Ratio,
    demand: Ratio,
}

pub(crate) struct Tallies {
    pub overall: Group,
    pub dcs: Vec<Group>,
    pub products: Vec<Group>,
    pub periods: Vec<Group>,
    /// By policy and period.
    pub details: Vec<Vec<Group>>,
}

impl Tallies {
    pub fn new(network: &Network, policies: &[Policy]) -> Self {
        let groups = |count| vec![Group::default(); count];
        let mut tallies = Self {
            overall: Group::default(),
            dcs: groups(network.dcs.len()),
            products: groups(network.products.len()),
            periods: groups(network.periods.len()),
            details: vec![groups(network.periods.len()); policies.len()],
        };
        for (position, policy) in policies.iter().enumerate() {
            for (period, stretch) in policy.stretches.iter().enumerate() {
                for group in tallies.groups_of(position, policy, period) {
                    group.planned += stretch.planned;
                }
            }
        }
        tallies
    }

    fn groups_of(&mut self, position: usize, policy: &Policy, period: usize) -> [&mut Group; 5] {
        [
            &mut self.overall,
            &mut self.dcs[policy.dc.index()],
            &mut self.products[policy.product.index()],
            &mut self.periods[period],
            &mut self.details[position][period],
        ]
    }

    /// Takes one run of each policy.
    pub fn add_replication(&mut self, policies: &[Policy], runs: impl Iterator<Item = Vec<Tally>>) {
        for (position, (policy, run)) in policies.iter().zip(runs).enumerate() {
            for (period, tally) in run.into_iter().enumerate() {
                for group in self.groups_of(position, policy, period) {
                    group.current += tally;
                }
            }
        }
        let groups = (self.details.iter_mut().flatten())
            .chain(&mut self.dcs)
            .chain(&mut self.products)
            .chain(&mut self.periods);
        for group in groups.chain([&mut self.overall]) {
            let tally = std::mem::take(&mut group.current);
            group.cycles.observe(tally.cycles, tally.cycles_in_stock);
            group.demand.observe(tally.demand, tally.demand_met);
        }
    }
}

/// How far an interval reaches for this many replications.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    replications: f64,
    quantile: f64,
}

impl Precision {
    pub fn of(replications: u32) -> Self {
        let replications = f64::from(replications);
        let student = StudentsT::new(0.0, 1.0, replications - 1.0);
        Self {
            replications,
            quantile: student.map_or(f64::INFINITY, |student| {
                student.inverse_cdf(0.5 + CONFIDENCE / 2.0)
            }),
        }
    }
}

impl Group {
    /// `None` if the plan has no cycle here.
    pub fn service(&self, precision: Precision) -> Option<Service> {
        let (planned, cycles) = (self.planned, self.cycles.whole);
        let estimate = |ratio: Ratio, whole: f64, met: f64| {
            (whole > 0.0 && ratio.whole > 0.0)
                .then(|| ratio.estimate(met / whole, cycles, precision))
        };
        (planned.cycles > 0.0).then(|| Service {
            service_level: estimate(self.cycles, planned.cycles, planned.cycles_in_stock),
            fill_rate: estimate(self.demand, planned.demand, planned.demand_met),
            cycles: cycles as u64,
        })
    }
}

impl Ratio {
    fn observe(&mut self, whole: f64, met: f64) {
        let missed = whole - met;
        self.whole += whole;
        self.missed += missed;
        self.whole_squares += whole * whole;
        self.missed_squares += missed * missed;
        self.products += whole * missed;
    }

    /// A ratio of sums, with Student's interval on its residuals.
    fn estimate(self, planned: f64, cycles: f64, precision: Precision) -> Estimate {
        let (count, share) = (precision.replications, self.missed / self.whole);
        let residuals =
            self.missed_squares - 2.0 * share * self.products + share * share * self.whole_squares;
        let reach = if self.missed > 0.0 {
            precision.quantile * (residuals.max(0.0) * count / (count - 1.0)).sqrt() / self.whole
        } else {
            // No miss shows no spread: this is the highest chance of one that so many cycles hide.
            1.0 - (1.0 - CONFIDENCE).powf(1.0 / cycles)
        };
        let [achieved, low, high] =
            [0.0, -reach, reach].map(|shift| (1.0 - share + shift).clamp(0.0, 1.0));
        Estimate {
            planned,
            achieved,
            low,
            high,
        }
    }
}
