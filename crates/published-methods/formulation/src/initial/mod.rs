//! The initial solution of the paper's Appendix B.
//!
//! A model without safety stock proposes a design. While that design does not fit, the model is
//! solved again with room kept for the safety stock seen so far, and at last for the most that
//! any DC could need. All this is done twice: roughly, so that a plan comes early, and with care.

mod proposal;

use std::sync::Arc;
use std::time::Instant;

use instance::Instance;
use instance::multi_echelon::Network;
use method::settings::published::Handover;
use method::{Monitor, Settings};
use plan::Plan;
use plan::multi_echelon::Design;
use serde::Serialize;
use solver::{Solver, SolverError, Stop};

use crate::reserve::Reserve;
use crate::{FirstPoint, Pricer, shortfall};
use proposal::{Pass, Proposer};

/// Once there is a design, looking for a better one takes at most this share of the time left.
const CAREFUL_SHARE: f64 = 0.5;
const STATISTIC: &str = "initial_solution";

#[derive(Serialize)]
struct Statistics {
    iterations: u32,
    cost: Option<f64>,
    seconds: f64,
}

impl FirstPoint {
    /// Finds the initial solution, and hands over as much as `start.hands_over` says.
    pub fn find(
        network: &Network,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Option<Self>, SolverError> {
        let parameters = monitor.parameters(settings);
        let handover = parameters.extended.start.hands_over;
        monitor.record("hands_over", handover);
        if handover == Handover::Design || monitor.incumbent().is_some() {
            return Ok(initial_solution(network, settings, monitor)?.map(Self::Design));
        }
        // The plan and the bound must stay out of the run, and no gap of theirs may end it.
        let instance = Arc::new(Instance::MultiEchelon(network.clone()));
        let apart = Monitor::new(instance, f64::NEG_INFINITY, monitor.stop().clone())
            .with_extended(parameters.extended);
        let design = initial_solution(network, settings, &apart)?;
        if let Some(statistics) = apart.snapshot().statistics.get(STATISTIC) {
            monitor.record(STATISTIC, statistics);
        }
        Ok(design.map(Self::Locations))
    }

    /// The design of the run's best plan.
    pub fn best_of(monitor: &Monitor) -> Option<Self> {
        best_design(monitor).map(Self::Design)
    }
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
            proposer: Proposer::new(network, settings, monitor.parameters(settings).solver()),
        };
        procedure.run(Pass::Rough, monitor.stop())?;
        let stop = careful_stop(monitor.stop(), monitor.incumbent().is_some());
        procedure.run(Pass::Careful, &stop)?;
    }
    Ok(best_design(monitor))
}

fn best_design(monitor: &Monitor) -> Option<Design> {
    match &monitor.incumbent()?.plan {
        Plan::MultiEchelon(plan) => Some(plan.design.clone()),
        _ => None,
    }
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
    proposer: Proposer<'a>,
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
            // Only without a reserve is the model a relaxation.
            let bounds = (iteration == 0).then_some(monitor);
            let Some(proposal) = self.proposer.propose(&reserve, pass, bounds, stop)? else {
                break;
            };
            let cost = self.pricer.briefly(&proposal.design, monitor.stop())?.cost;
            self.count_iteration();
            tracing::debug!(iteration, relaxed = proposal.cost, cost, "initial solution");
            if cost.is_some() {
                self.proposer.to_beat = proposal.cost;
                break;
            }
            reserve.learn_from(network, &proposal.design);
            reserve.is_bought |=
                shortfall::whatever_is_ordered(network, &proposal.design).is_empty();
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
        self.pricer.monitor.record(STATISTIC, statistics);
    }
}

/// A good design for the model without safety stock and with relaxed tariff segments.
pub fn design_without_safety_stock_on(
    solver: Solver,
    network: &Network,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Design>, SolverError> {
    let (mut proposer, reserve) = (Proposer::new(network, settings, solver), Reserve::default());
    let rough = proposer.propose(&reserve, Pass::Rough, None, stop)?;
    proposer.to_beat = rough.as_ref().map_or(f64::INFINITY, |rough| rough.cost);
    let stop = careful_stop(stop, rough.is_some());
    let careful = proposer.propose(&reserve, Pass::Careful, None, &stop)?;
    Ok(careful.or(rough).map(|best| best.design))
}
