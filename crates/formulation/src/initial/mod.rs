//! The initial solution of the paper's Appendix B.
//!
//! A model without safety stock proposes a design. While that design does not fit, the model is
//! solved again with room kept for the safety stock seen so far, and at last for the most that
//! any DC could need. All this is done twice: roughly, so that a plan comes early, and with care.

mod proposal;

use std::collections::BTreeMap;
use std::time::Instant;

use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId};
use method::{Monitor, Settings};
use plan::Plan;
use plan::multi_echelon::{Design, Needs};
use serde::Serialize;
use solver::{SolverError, Stop};

use crate::assembly::Assembly;
use crate::choices::Pool;
use crate::{Formulation, Pricer, shortfall};
use proposal::{Pass, Search};

/// Once there is a design, looking for a better one takes at most this share of the time left.
const CAREFUL_SHARE: f64 = 0.5;

/// The safety stock that an open DC keeps room for.
#[derive(Default)]
pub(crate) struct Reserve {
    seen: BTreeMap<(DcId, ProductId, PeriodId), f64>,
    is_largest: bool,
    /// Whether it must be bought too. That begins once a design fails on plants or inbound lanes.
    pub is_bought: bool,
}

impl Reserve {
    pub fn units(&self, network: &Network, pool: &Pool, period: PeriodId) -> f64 {
        if self.is_largest {
            return pool.most_safety(network, period);
        }
        let seen = self.seen.get(&(pool.dc, pool.product, period));
        seen.copied().unwrap_or(0.0)
    }

    /// Keeps the largest stock seen, so that two designs cannot take turns.
    fn learn_from(&mut self, network: &Network, design: &Design) {
        let needs = Needs::of(network, design);
        for dc in network.dcs.indices() {
            for product in network.products.indices() {
                for (period, need) in network.periods.indices().zip(needs.at(dc, product)) {
                    let seen = self.seen.entry((dc, product, period)).or_default();
                    *seen = seen.max(need.safety_stock);
                }
            }
        }
        self.is_bought |= shortfall::whatever_is_ordered(network, design).is_empty();
    }
}

#[derive(Serialize)]
struct Statistics {
    iterations: u32,
    cost: Option<f64>,
    seconds: f64,
}

/// Looks for a first plan, hands it to the monitor and returns its design. A resumed run that has
/// a plan starts from that one.
pub fn initial_solution(
    network: &Network,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<Design>, SolverError> {
    if monitor.incumbent().is_none() {
        let mut procedure = Procedure {
            pricer: Pricer::new(network, settings, monitor),
            started: Instant::now(),
            iterations: 0,
            to_beat: f64::INFINITY,
        };
        procedure.run(Pass::Rough, monitor.stop())?;
        let stop = careful_stop(monitor.stop(), monitor.incumbent().is_some());
        procedure.run(Pass::Careful, &stop)?;
    }
    Ok(monitor.incumbent().and_then(|best| match &best.plan {
        Plan::MultiEchelon(plan) => Some(plan.design.clone()),
        _ => None,
    }))
}

/// Under a short limit the careful pass would otherwise leave no time for the method itself.
fn careful_stop(stop: &Stop, has_design: bool) -> Stop {
    match has_design {
        true => stop.within(CAREFUL_SHARE * stop.seconds_left()),
        false => stop.clone(),
    }
}

struct Procedure<'a> {
    pricer: Pricer<'a>,
    started: Instant,
    iterations: u32,
    /// What the best design that fits costs in the relaxed model.
    to_beat: f64,
}

impl Procedure<'_> {
    fn run(&mut self, pass: Pass, stop: &Stop) -> Result<(), SolverError> {
        let Pricer {
            network,
            settings,
            monitor,
            ..
        } = self.pricer;
        let last = settings.initial_solution.iterations;
        let mut reserve = Reserve::default();
        for iteration in (0..=last).take_while(|_| !stop.is_due()) {
            reserve.is_largest = iteration == last;
            let search = Search {
                formulation: &Formulation::lower(Assembly::initial(network, &reserve)),
                // Only without a reserve is the model a relaxation.
                monitor: (iteration == 0).then_some(monitor),
                to_beat: self.to_beat,
                found: None,
            };
            let Some(proposal) = search.run(settings, pass, stop)? else {
                break;
            };
            let cost = self.pricer.briefly(&proposal.design, monitor.stop())?.cost;
            self.count_iteration();
            tracing::debug!(iteration, relaxed = proposal.cost, cost, "initial solution");
            if cost.is_some() {
                self.to_beat = proposal.cost;
                break;
            }
            reserve.learn_from(network, &proposal.design);
        }
        Ok(())
    }

    fn count_iteration(&mut self) {
        self.iterations += 1;
        let statistics = Statistics {
            iterations: self.iterations,
            cost: self.pricer.monitor.incumbent().map(|best| best.cost),
            seconds: self.started.elapsed().as_secs_f64(),
        };
        self.pricer.monitor.record("initial_solution", statistics);
    }
}

/// A good design for the model without safety stock and with relaxed tariff segments.
pub fn design_without_safety_stock(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Design>, SolverError> {
    let formulation = Formulation::lower(Assembly::initial(network, &Reserve::default()));
    let search = |to_beat| Search {
        formulation: &formulation,
        monitor: None,
        to_beat,
        found: None,
    };
    let rough = search(f64::INFINITY).run(settings, Pass::Rough, stop)?;
    let to_beat = rough.as_ref().map_or(f64::INFINITY, |rough| rough.cost);
    let stop = careful_stop(stop, rough.is_some());
    let careful = search(to_beat).run(settings, Pass::Careful, &stop)?;
    Ok(careful.or(rough).map(|best| best.design))
}
