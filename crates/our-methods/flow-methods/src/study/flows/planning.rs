//! A first plan and bound for a block: its LP, and then one step for each thing that is not linear.

use solver::{MipOptions, MipStatus, Solver};

use super::model::{BlockModel, Decisions};
use super::pricing::{Pricing, Solved, Unsolved};
use super::solution::Done;
use super::{BlockSolver, Known};
use crate::solving::{self, Listener, MipOutcome};

/// Rounds of paying for safety stock at its slope in the last solution.
const TANGENTS: u32 = 4;
/// A pool that is empty is priced as if it had this share of the largest one's variance.
const EMPTY_POOL: f64 = 0.02;
/// Annealing gives a bundle so many sites at most, within this share of its cheapest: at first, and
/// if that does not fit.
const WIDTHS: [(usize, f64); 2] = [(3, 0.15), (6, f64::INFINITY)];
/// Rounds of choosing lanes and lines, each from the flows of the last.
const LANE_ROUNDS: u32 = 2;
/// A MIP that only looks for a plan has this gap and so many nodes.
const ROUGH_GAP: f64 = 5e-4;
const FEW_NODES: u64 = 30;

/// Keeps the best point of a MIP.
#[derive(Default)]
struct LastPoint(Option<Vec<f64>>);

impl Listener for LastPoint {
    fn point(&mut self, values: &[f64]) -> bool {
        self.0 = Some(values.to_vec());
        true
    }
}

impl<'a> BlockSolver<'a> {
    pub(super) fn has_charges(&self) -> bool {
        let mut stages = self.block.stages.iter().enumerate();
        stages.any(|(stage, data)| {
            data.charges
                .iter()
                .any(|it| it.is_discrete() && self.is_open(stage, it.site))
        })
    }

    pub(super) fn has_pools(&self) -> bool {
        self.block.stages.iter().any(|it| it.has_pools())
    }

    /// `None` if the LP was stopped or failed. If it `insists` on a plan, it may ask the MIP solver.
    pub fn plan(&mut self, insists: bool) -> Option<Known> {
        let mut known = Known {
            bound: f64::INFINITY,
            flows: None,
            is_final: true,
            tries: 0,
            turns: 0,
            breakpoints: Default::default(),
            pattern_prices: Default::default(),
            evidence: Default::default(),
        };
        if self.misses_a_limit() {
            return Some(known);
        }
        let mut pricing = self.first_pricing();
        let mut solved = match self.solve_lp(&mut pricing) {
            Ok(solved) => solved,
            Err(Unsolved::Infeasible) => return Some(known),
            Err(Unsolved::TooNarrow) => {
                return Some(Known {
                    bound: f64::NEG_INFINITY,
                    is_final: false,
                    ..known
                });
            }
            Err(Unsolved::Unknown) => return None,
        };
        known.bound = solved.bound;
        if self.log.is_some() {
            known.evidence = self.evidence(&solved);
        }
        self.offer(&mut known, &solved);
        known.is_final = self.is_proven(&known);
        if known.is_final {
            return Some(known);
        }
        for _ in 0..TANGENTS * u32::from(self.has_pools()) {
            self.take_tangents(&mut pricing, &solved.done);
            let Ok(next) = self.solve_lp(&mut pricing) else {
                return Some(known);
            };
            solved = next;
            self.offer(&mut known, &solved);
        }
        let divided = pricing.clone();
        if let Some(mut solved) = self.choose_sources(&mut pricing, solved) {
            self.offer(&mut known, &solved);
            for _ in 0..LANE_ROUNDS * u32::from(self.has_charges()) {
                let Some(next) = self.choose_lanes(&mut known, &mut pricing, &solved, 0) else {
                    break;
                };
                solved = next;
            }
        }
        if known.flows.is_none() && insists {
            let mut wider = divided;
            self.add_liked(&mut wider, 3, f64::INFINITY);
            self.decide_roughly(&mut known, wider);
        }
        Some(known)
    }

    /// Leaves each need one source, if the sourcing asks for that.
    fn choose_sources(&mut self, pricing: &mut Pricing, solved: Solved<'a>) -> Option<Solved<'a>> {
        if self.keeps_sourcing(&solved.done) {
            if self.is_single_sourced() {
                self.assign(pricing, self.main_sources(&solved.done));
            }
            return Some(solved);
        }
        let divided = pricing.clone();
        WIDTHS.into_iter().find_map(|width| {
            let sources = self.anneal(&solved, width);
            pricing.clone_from(&divided);
            self.assign(pricing, sources);
            self.solve_lp(pricing).ok()
        })
    }

    /// Whether its gap is a small part of the run's.
    pub(super) fn is_proven(&self, known: &Known) -> bool {
        known.flows.is_some() && known.cost() - known.bound <= self.gap() * known.cost().abs()
    }

    pub(super) fn gap(&self) -> f64 {
        (0.3 * self.settings.gap).max(0.1 * crate::proof::LEAST_GAP)
    }

    pub(super) fn offer(&mut self, known: &mut Known, solved: &Solved) {
        self.work += 100.0 * solved.done.len() as f64;
        self.flows(&solved.done)
            .into_iter()
            .for_each(|flows| known.take(flows));
    }

    pub(super) fn take_tangents(&self, pricing: &mut Pricing, done: &[Done]) {
        let (_, totals) = self.totals(done);
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            let variances = &totals[starts.pools..][..data.pool_rates.len()];
            for (slot, (rate, &variance)) in data.pool_rates.iter().zip(variances).enumerate() {
                let alike = variances
                    .iter()
                    .skip(slot % data.products())
                    .step_by(data.products());
                let variance = if variance > 0.0 {
                    variance
                } else {
                    EMPTY_POOL * alike.copied().fold(0.0, f64::max)
                };
                pricing.terms.rates[starts.pools + slot] = if variance > 0.0 {
                    0.5 * rate / variance.sqrt()
                } else {
                    0.0
                };
            }
        }
    }

    /// The root is steepest at zero, so no rate keeps an LP from moving stock there at a loss.
    fn shut_empty_pools(&self, pricing: &mut Pricing, totals: &[f64]) {
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            let pools = starts.pools..starts.pools + data.pool_rates.len();
            for row in pools.filter(|&row| totals[row] == 0.0) {
                pricing.terms.sides[row] = (f64::NEG_INFINITY, 0.0);
            }
        }
    }

    /// A short MIP over the LP's choices.
    fn decide_roughly(&mut self, known: &mut Known, pricing: Pricing) {
        let decisions = Decisions {
            charges: true,
            sources: self.is_single_sourced() && pricing.sources.is_none(),
            pools: None,
        };
        let options = MipOptions {
            gap: ROUGH_GAP.max(self.gap()),
            node_limit: Some(FEW_NODES),
            ..MipOptions::default()
        };
        self.decide(known, pricing, decisions, options);
    }

    /// Solves a MIP, and offers the flows of its best decisions. Also gives what its rows come to there.
    pub(super) fn decide(
        &mut self,
        known: &mut Known,
        mut pricing: Pricing,
        decisions: Decisions,
        options: MipOptions,
    ) -> (MipOutcome, Option<Vec<f64>>) {
        for starts in &self.rows.starts {
            pricing.terms.rates[starts.charges..starts.limits].fill(0.0);
        }
        let model = self.build(&pricing.candidates, &pricing.terms, decisions);
        let Some((outcome, point)) = self.solve_mip(&model, options) else {
            return (
                MipOutcome {
                    status: MipStatus::Failed,
                    bound: f64::NEG_INFINITY,
                    nodes: 0,
                },
                None,
            );
        };
        let totals = point.map(|point| {
            let done = model.done(&point);
            let (_, totals) = self.totals(&done);
            if self.has_pools() {
                self.take_tangents(&mut pricing, &done);
                self.shut_empty_pools(&mut pricing, &totals);
            }
            if self.is_single_sourced() {
                self.assign(&mut pricing, self.main_sources(&done));
            }
            let trucks: Vec<_> = model
                .trucks
                .iter()
                .map(|&(row, column)| (row, point[column.index()]))
                .collect();
            (0..3).find_map(|overload| self.settle_trucks(known, &mut pricing, &trucks, overload));
            totals
        });
        (outcome, totals)
    }

    fn solve_mip(
        &mut self,
        model: &BlockModel,
        options: MipOptions,
    ) -> Option<(MipOutcome, Option<Vec<f64>>)> {
        let outcome = |status, bound| MipOutcome {
            status,
            bound,
            nodes: 0,
        };
        if !model.is_possible {
            return Some((outcome(MipStatus::Infeasible, f64::INFINITY), None));
        }
        if model.sized.model.columns.is_empty() {
            return Some((
                outcome(MipStatus::Optimal, model.sized.model.offset),
                Some(Vec::new()),
            ));
        }
        let options = MipOptions {
            stop: self.stop.clone(),
            seed: self.settings.seed,
            ..options
        };
        let mut point = LastPoint::default();
        let outcome = solving::mip(
            Solver::Highs,
            &model.sized,
            self.money,
            &options,
            &mut point,
        )
        .ok()?;
        let work = crate::counts::mip_work(model.sized.model.columns.len(), outcome.nodes);
        (self.mips, self.work) = (self.mips + 1, self.work + work);
        Some((outcome, point.0))
    }

    /// Gives each lane and line with a decision its trucks, by row. Any other is idle.
    pub(super) fn fix_trucks(
        &self,
        pricing: &mut Pricing,
        trucks: &[(usize, f64)],
        overload: usize,
    ) {
        let mut counts = vec![0.0; self.rows.count];
        trucks.iter().for_each(|&(row, count)| counts[row] = count);
        for (data, starts) in self.block.stages.iter().zip(&self.rows.starts) {
            for (row, charge) in (starts.charges..)
                .zip(&data.charges)
                .filter(|it| it.1.is_discrete())
            {
                let least = if charge.minimum > 0.0 {
                    charge.minimum
                } else {
                    f64::NEG_INFINITY
                };
                pricing.terms.rates[row] = 0.0;
                pricing.terms.sides[row] = match counts[row] > 0.0 {
                    true => (
                        least,
                        charge
                            .capacity
                            .min(counts[row] * charge.truckloads()[overload]),
                    ),
                    false => (f64::NEG_INFINITY, 0.0),
                };
            }
        }
    }

    /// Offers the best flows with these trucks.
    pub(super) fn settle_trucks(
        &mut self,
        known: &mut Known,
        pricing: &mut Pricing,
        trucks: &[(usize, f64)],
        overload: usize,
    ) -> Option<Solved<'a>> {
        // An LP without a point takes on every choice, which would slow all later ones.
        let mut own = pricing.clone();
        self.fix_trucks(&mut own, trucks, overload);
        let solved = self.solve_lp(&mut own).ok()?;
        self.offer(known, &solved);
        *pricing = own;
        Some(solved)
    }
}
