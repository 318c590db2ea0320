//! The best plan of one design: an LP whose offers are priced in, and then whole assignments
//! if demand may not split.

use lagrangian::Effort;

use super::candidates::{Candidates, Handling};
use super::model::{Form, RestrictedModel};
use crate::branch_bound::problem::{Design, Domain};
use crate::branch_bound::worker::Worker;
use crate::solving::{self, LpOutcome};

/// Most designs are shown to be too dear by this alone.
const SCREENING: Effort = Effort::new(0.2, 15, 0.15, 12);
/// The first LP has each bundle's best offer, and so many more within this share of it. If that
/// is infeasible, the next widths are tried.
const WIDTHS: [(f64, usize); 5] = [
    (0.03, 3000),
    (0.15, 3000),
    (0.5, 12_000),
    (3.0, 50_000),
    (f64::INFINITY, usize::MAX),
];
const MOST_PRICING_ROUNDS: usize = 200;
/// Where a plan is all that is wanted, pricing ends this near to the bound.
const NEAR_ENOUGH: f64 = 2e-5;
/// A shortage is priced at this many times the highest cost that a plan can have.
const SHORTAGE_PRICE: f64 = 1e10;

/// What a design is solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The LP's duals, however dear its plan is.
    Prices,
    Plan,
    /// A proof is wanted, and this many tries have fallen short.
    Proof(u32),
}

pub(crate) struct Settled {
    /// On every plan of the design.
    pub bound: f64,
    /// Whether more effort could raise it.
    pub is_unfinished: bool,
    /// The best that prices alone have shown.
    pub priced: Option<Priced>,
}

impl Settled {
    pub(super) fn take(&mut self, priced: Priced) {
        self.bound = self.bound.max(priced.bound);
        if self
            .priced
            .as_ref()
            .is_none_or(|it| it.bound < priced.bound)
        {
            self.priced = Some(priced);
        }
    }
}

/// The relaxation at some prices, such as the duals of a design's LP. Its bound is infinite if they
/// show that there is no plan.
#[derive(Clone)]
pub(crate) struct Priced {
    pub bound: f64,
    pub prices: Vec<f64>,
}

impl<'a> Worker<'a> {
    /// Offers the design's best plan, unless it cannot beat the best one known.
    pub fn settle(&mut self, design: &Design, prices: &[f64], goal: Goal) -> Settled {
        let (shared, problem) = (self.shared, self.shared.problem());
        // A certificate needs the prices, and only the bound is remembered.
        let needs_prices = shared.recorder.is_some() && goal != Goal::Plan;
        let known = shared.design_bound(design).filter(|_| !needs_prices);
        let cutoff = if goal == Goal::Plan {
            shared.improvement()
        } else {
            shared.cutoff()
        };
        let mut settled = Settled {
            bound: known.unwrap_or(0.0),
            is_unfinished: false,
            priced: None,
        };
        if settled.bound >= cutoff || (known.is_some() && goal == Goal::Plan) {
            return settled;
        }
        self.dual
            .restrict(&Domain::of_design(&problem.resources, design));
        let screened = self.ascend(prices, cutoff, SCREENING);
        let flows = (screened.bound < cutoff).then(|| self.solve_flows(&screened.prices, goal));
        settled.take(Priced {
            bound: screened.bound,
            prices: screened.prices,
        });
        if let Some(priced) = flows.flatten() {
            settled.take(priced.clone());
            if problem.is_single_sourced && settled.bound < shared.improvement() {
                self.assign(design, &priced, goal, &mut settled);
            }
        }
        shared.note_design(design, settled.bound);
        settled
    }

    /// Solves the LP of the design to which the dual is restricted, and offers its plan. The bound
    /// comes from the relaxation, so it holds however inexact the duals are. `None` if the solver
    /// gives no answer.
    pub fn solve_flows(&mut self, prices: &[f64], goal: Goal) -> Option<Priced> {
        let (shared, handling) = (self.shared, self.prices_without_tolls(prices));
        let is_large = shared.problem().demands.bundles.len() > WIDTHS[0].1 && goal != Goal::Prices;
        let mut widths = WIDTHS.into_iter().skip(usize::from(is_large));
        let (margin, count) = widths.next().expect("there are several");
        let mut candidates = self.first_offers(&handling, margin, count);
        let (mut found, mut point) = (None, None);
        for _ in 0..MOST_PRICING_ROUNDS {
            match self.solve_lp(&candidates, Form::Exact) {
                (model, LpOutcome::Optimal { values, duals }) => {
                    let (mut prices, cost) = (model.prices(&duals), model.cost(&values));
                    self.price_bundles(&mut prices);
                    let is_complete = !self.price_offers(&prices, &mut candidates);
                    let bound = self.dual.evaluate(&prices).max(0.0);
                    (found, point) = (Some(Priced { bound, prices }), Some((model, values)));
                    let is_enough = match goal {
                        Goal::Prices => bound >= (1.0 - 100.0 * NEAR_ENOUGH) * cost,
                        Goal::Plan => bound >= shared.improvement().min((1.0 - NEAR_ENOUGH) * cost),
                        Goal::Proof(_) => bound >= shared.improvement(),
                    };
                    if is_complete || is_enough || shared.stop().is_due() {
                        break;
                    }
                }
                (_, LpOutcome::Infeasible) if found.is_none() => match widths.next() {
                    Some((f64::INFINITY, _)) if goal == Goal::Plan && is_large => break,
                    Some((margin, count)) => {
                        candidates = self.first_offers(&handling, margin, count)
                    }
                    None => return self.prove_shortage(&candidates),
                },
                _ => break,
            }
        }
        if let Some((model, values)) = point {
            self.offer_point(&model, &values);
        }
        found
    }

    /// Brings the routes to prices like these, at which each site has one price for all its room.
    fn prices_without_tolls(&mut self, prices: &[f64]) -> Handling {
        let (problem, rows) = (self.shared.problem(), &self.shared.structure.rows);
        let handling = match self.dual.evaluate(prices).is_finite() {
            true => self.dual.relaxation.capacity_prices(self.dual.design()),
            false => problem.by_site(0.0),
        };
        let mut prices = prices[..rows.len()].to_vec();
        for (site, &price) in handling.iter_enumerated() {
            prices[rows.transfer(site)] = price.max(prices[rows.transfer(site)]);
        }
        self.dual.relaxation.update_routes(&prices);
        handling
    }

    /// A solver's word that a design has no plan proves nothing. But the duals of the least shortage
    /// are a direction in which the relaxation rises above every plan, if it is right.
    fn prove_shortage(&mut self, candidates: &Candidates) -> Option<Priced> {
        let (model, LpOutcome::Optimal { values, duals }) =
            self.solve_lp(candidates, Form::Shortage)
        else {
            return None;
        };
        let (problem, rows) = (self.shared.problem(), &self.shared.structure.rows);
        let highest = problem.highest_cost().max(f64::MIN_POSITIVE.sqrt());
        let duals: Vec<f64> = duals
            .iter()
            .map(|dual| dual * SHORTAGE_PRICE * highest)
            .collect();
        let mut prices = model.prices(&duals);
        self.price_bundles(&mut prices);
        for id in problem.demands.bundles.indices() {
            prices[rows.bundle(id)] = prices[rows.bundle(id)].min(SHORTAGE_PRICE * highest);
        }
        let is_proven = self.dual.evaluate(&prices) > 2.0 * highest;
        match self.dual.auditor().filter(|_| is_proven) {
            Some(auditor) => auditor.check_bound("the proof of a shortage", f64::INFINITY),
            // A shortage too small to prove may be within what the check of a plan allows.
            None if !is_proven => drop(self.shared.offer(model.plan(&values))),
            None => {}
        }
        is_proven.then_some(Priced {
            bound: f64::INFINITY,
            prices,
        })
    }

    /// Offers the best flows for bundles that have one offer each. Tells whether there are any.
    pub fn solve_assigned(&mut self, candidates: &Candidates) -> bool {
        match self.solve_lp(candidates, Form::Exact) {
            (model, LpOutcome::Optimal { values, .. }) => self.shared.offer(model.plan(&values)),
            _ => false,
        }
    }

    /// The plan may close idle sites and so cost less than the point, but only by their cost.
    fn offer_point(&mut self, model: &RestrictedModel, values: &[f64]) {
        let problem = self.shared.problem();
        let open = self
            .dual
            .design()
            .iter()
            .map(|&id| problem.choices[id].cost);
        if model.cost(values) - 0.5 * open.sum::<f64>() < self.shared.monitor.best_cost() {
            self.shared.offer(model.plan(values));
            self.dual
                .add_work(1500.0 * problem.demands.bundles.len() as f64);
        }
    }

    fn solve_lp(
        &mut self,
        candidates: &Candidates,
        form: Form,
    ) -> (RestrictedModel<'a>, LpOutcome) {
        let shared = self.shared;
        let model = RestrictedModel::new(shared.structure, self.dual.domain(), candidates, form);
        let columns = model.sized.model.columns.len();
        (self.dual).add_work(1e6 + 5000.0 * columns as f64 + 200.0 * candidates.len() as f64);
        shared.tally.add(|counts| counts.lps += 1);
        let scale = if form == Form::Shortage {
            1.0
        } else {
            shared.running_cost()
        };
        let outcome = solving::lp(&model.sized, scale, shared.stop());
        (model, outcome.unwrap_or(LpOutcome::Unknown))
    }
}
