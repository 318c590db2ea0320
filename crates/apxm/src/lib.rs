//! The linearised multi-echelon model, (72)–(75) of Jalal et al. (2025), given whole to a MIP solver.
//!
//! It under-estimates safety stock, so its bound holds for the true problem but its objective is
//! no true cost. Each design that the solver finds is priced with true safety stock at once.

use std::time::Instant;

use formulation::{
    Formulation, NO_PLAN_EXISTS, Price, Pricer, Shortfall, aside, before_pricing, initial_solution,
    mip_options,
};
use instance::multi_echelon::Network;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use plan::multi_echelon::Design;
use solver::{MipEvent, MipStatus, SolverError, solve_mip};

pub fn apxm(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, || Ok(None))
}

/// [`apxm`] from the initial solution of Appendix B.
pub fn apxmi(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, || {
        initial_solution(network, settings, monitor)
    })
}

fn solve(
    network: &Network,
    settings: &Settings,
    monitor: &Monitor,
    start: impl FnOnce() -> Result<Option<Design>, SolverError>,
) -> Outcome {
    let model = Formulation::apxm(network, &settings.piecewise);
    model.describe(monitor);
    let start = start()?.map_or_else(Vec::new, |design| model.full_start(&design));
    let mut options = mip_options(settings, &before_pricing(monitor.stop()));
    options.start = start;
    let mut answer = Answer::new(Pricer::new(network, settings, monitor));
    let mut failure = None;
    let result = solve_mip(model.model(), &options, &mut |event| match event {
        MipEvent::Solution { objective, values } => {
            let design = model.design(values);
            let taken = aside(|| answer.take(design, model.to_money(objective)));
            failure = failure.take().or(taken.err());
        }
        MipEvent::Bound(bound) => {
            monitor.prove(model.to_money(bound));
            answer.record();
        }
    })?;
    failure.map_or(Ok(()), Err)?;
    monitor.prove(model.to_money(result.bound));
    monitor.record("nodes", result.nodes);
    let ending = match result.status {
        MipStatus::Optimal => Ending::Finished,
        MipStatus::Infeasible => Ending::Infeasible(NO_PLAN_EXISTS.into()),
        MipStatus::Stopped if settings.node_limit.is_none() => Ending::Stopped,
        MipStatus::Stopped if options.stop.is_due() => Ending::Stopped,
        MipStatus::Stopped => Ending::NodeLimit,
        _ => {
            return Err(MethodError::Internal(
                "the solver failed on the linearised model".into(),
            ));
        }
    };
    let misfit = answer.settle()?;
    Ok(misfit
        .filter(|_| monitor.incumbent().is_none())
        .map_or(ending, Ending::DoesNotFit))
}

/// The solver's best design so far, with its true price.
struct Answer<'a> {
    pricer: Pricer<'a>,
    latest: Option<(Design, Price)>,
    designs: u64,
    started: Instant,
    pricing_seconds: f64,
}

impl<'a> Answer<'a> {
    fn new(pricer: Pricer<'a>) -> Self {
        Self {
            pricer,
            latest: None,
            designs: 0,
            started: Instant::now(),
            pricing_seconds: 0.0,
        }
    }

    fn take(&mut self, design: Design, approximate_objective: f64) -> Result<(), SolverError> {
        let monitor = self.pricer.monitor;
        if self.latest.as_ref().is_none_or(|latest| latest.0 != design) {
            let started = Instant::now();
            let price = self.pricer.briefly(&design, monitor.stop())?;
            self.pricing_seconds += started.elapsed().as_secs_f64();
            self.latest = Some((design, price));
            self.designs += 1;
        }
        monitor.record("approximate_objective", approximate_objective);
        self.record();
        Ok(())
    }

    /// Prices the last design in full. If it has no plan, says why.
    fn settle(&mut self) -> Result<Option<String>, SolverError> {
        let Pricer {
            network,
            settings,
            monitor,
            ..
        } = self.pricer;
        let (started, mut misfit) = (Instant::now(), None);
        if let Some((design, price)) = &mut self.latest {
            if !price.is_final {
                *price = price.and(self.pricer.fully(design, monitor.stop())?);
            }
            if price.is_infeasible() {
                let shortfalls = Shortfall::of(network, design, settings, monitor.stop())?;
                let summary = Shortfall::summary(&shortfalls);
                monitor.record("shortfalls", shortfalls);
                misfit = Some(format!(
                    "the linearised model's design does not fit true safety stock: {summary}. \
                     More `piecewise.segments` may help"
                ));
            }
        }
        self.pricing_seconds += started.elapsed().as_secs_f64();
        self.record();
        if let Some(misfit) = misfit.as_ref().filter(|_| monitor.incumbent().is_some()) {
            tracing::warn!("{misfit}. The plan is that of an earlier design");
        }
        Ok(misfit)
    }

    fn record(&self) {
        let monitor = self.pricer.monitor;
        let seconds = self.started.elapsed().as_secs_f64();
        monitor.record("iterations", self.designs);
        monitor.record("master_seconds", seconds - self.pricing_seconds);
        monitor.record("subproblem_seconds", self.pricing_seconds);
        if let Some((_, price)) = &self.latest {
            monitor.record("real_objective", price.cost);
        }
    }
}
