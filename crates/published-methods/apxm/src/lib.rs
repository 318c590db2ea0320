//! The linearised multi-echelon model, (72)–(75) of Jalal et al. (2025), searched as one MIP.
//!
//! It under-estimates safety stock, so its bound holds for the true problem but its objective is
//! no true cost. Each design that improves it is priced with true safety stock at once.

mod best_design;

use formulation::{
    Engine, FirstPoint, Formulation, NO_PLAN_EXISTS, OpenModel, Pricer, aside, at_rising_scales,
    before_pricing, mip_options,
};
use instance::multi_echelon::Network;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use solver::{MipEvent, MipOptions, MipStatus, SolverError};

use best_design::BestDesign;

pub fn apxm(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, || Ok(None))
}

/// [`apxm`] from the initial solution of Appendix B.
pub fn apxmi(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, || {
        FirstPoint::find(network, settings, monitor)
    })
}

fn solve(
    network: &Network,
    settings: &Settings,
    monitor: &Monitor,
    start: impl FnOnce() -> Result<Option<FirstPoint>, SolverError>,
) -> Outcome {
    let settings = &monitor.parameters(settings);
    let driver = settings.extended.apxm.driver;
    let engine = Engine::choose("apxm.driver", driver, settings, monitor)?;
    // The tree is not saved, so a resumed run would otherwise look for a first point again.
    let start = start()?.or_else(|| FirstPoint::best_of(monitor));
    let mut options = mip_options(settings, &before_pricing(monitor.stop()));
    let mut best = BestDesign::new(Pricer::new(network, settings, monitor));
    let ending = at_rising_scales(network, monitor, |scale| {
        let model =
            Formulation::new(network, OpenModel::Apxm(&settings.piecewise), scale).audited(monitor);
        model.describe(monitor);
        options.start = start
            .iter()
            .flat_map(|first| model.start_from(first))
            .collect();
        options.cutoff = model.to_objective(model.ceiling());
        search(engine, &model, &options, &mut best)
    })?;
    Ok(best.settle(ending)?)
}

fn search(
    engine: Engine,
    model: &Formulation,
    options: &MipOptions,
    best: &mut BestDesign,
) -> Outcome {
    let mut failure = None;
    let result = engine.solve(model, options, &mut |event| match event {
        MipEvent::Solution { values, .. } => {
            let taken = aside(|| best.take(model, values));
            failure = failure.take().or(taken.err());
        }
        MipEvent::Bound(bound) => best.prove(model.proven(bound)),
    })?;
    failure.map_or(Ok(()), Err)?;
    best.nodes += result.nodes;
    best.prove(model.proven(result.bound));
    match result.status {
        _ if model.finds_nothing_below_ceiling(&result) => {
            Ok(Ending::Infeasible(NO_PLAN_EXISTS.into()))
        }
        MipStatus::Optimal => Ok(Ending::Finished),
        MipStatus::Stopped if options.node_limit.is_none() || options.stop.is_due() => {
            Ok(Ending::Stopped)
        }
        MipStatus::Stopped => Ok(Ending::NodeLimit),
        _ => Err(MethodError::Internal(
            "the solver failed on the linearised model".into(),
        )),
    }
}
