//! The location model, (76)–(78), solved so that time is left for the bottom level.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use formulation::{
    Engine, Formulation, NO_PLAN_EXISTS, OpenModel, at_rising_scales, before_pricing,
    design_without_safety_stock_on, mip_options,
};
use instance::multi_echelon::Network;
use method::{Ending, MethodError, Monitor, Parameters};
use plan::multi_echelon::Design;
use solver::{MipEvent, MipOptions, MipResult, MipStatus, Model, Solver, SolverError};

const POLL: Duration = Duration::from_millis(50);

enum News {
    Solution(Vec<f64>),
    Bound(f64),
    End(Result<MipResult, SolverError>),
}

/// Returns how the search ended, and its last design.
pub(crate) fn solve(
    network: &Network,
    settings: &Parameters,
    monitor: &Monitor,
) -> Result<(Ending, Option<Design>), MethodError> {
    let driver = settings.extended.sqap.driver;
    let engine = Engine::choose("sqap.driver", driver, settings, monitor)?;
    let stop = before_pricing(monitor.stop());
    // At the paper's sizes the open solvers find no point of this model by themselves.
    let mut design = design_without_safety_stock_on(settings.solver(), network, settings, &stop)?;
    let (mut options, mut nodes) = (mip_options(settings, &stop), 0);
    let ending = at_rising_scales(network, monitor, |scale| {
        let model = Formulation::new(network, OpenModel::UpperLevel, scale);
        model.describe(monitor);
        options.start = design
            .iter()
            .flat_map(|design| model.full_start(design))
            .collect();
        options.cutoff = model.to_objective(model.ceiling());
        let mut on_event = |event: MipEvent| match event {
            MipEvent::Solution { objective, values } => {
                monitor.record("upper_level_objective", model.to_money(objective));
                design = Some(model.design(values));
            }
            MipEvent::Bound(bound) => monitor.record("upper_level_bound", model.proven(bound)),
        };
        let result = match engine {
            Engine::Solver(Solver::Highs) => {
                solve_in_background(model.model(), &options, &mut on_event)?
            }
            _ => Some(engine.solve(&model, &options, &mut on_event)?),
        };
        let Some(result) = result else {
            return Ok(Ending::Stopped);
        };
        on_event(MipEvent::Bound(result.bound));
        nodes += result.nodes;
        monitor.count("nodes", nodes);
        match result.status {
            // The upper level is a relaxation.
            _ if model.finds_nothing_below_ceiling(&result) => {
                Ok(Ending::Infeasible(NO_PLAN_EXISTS.into()))
            }
            MipStatus::Optimal => Ok(Ending::Finished),
            MipStatus::Stopped if stop.is_due() || settings.node_limit.is_none() => {
                Ok(Ending::Stopped)
            }
            MipStatus::Stopped => Ok(Ending::NodeLimit),
            _ => Err(MethodError::Internal(
                "the solver failed on the upper level".into(),
            )),
        }
    })?;
    Ok((ending, design))
}

/// HiGHS can overrun its deadline by a minute. On a thread of its own it can be left to notice
/// that by itself, while its best design is priced: there is then no result.
fn solve_in_background(
    model: &Model,
    options: &MipOptions,
    on_event: &mut dyn FnMut(MipEvent),
) -> Result<Option<MipResult>, MethodError> {
    let (sender, news) = mpsc::channel();
    let (own_model, own_options) = (model.clone(), options.clone());
    thread::spawn(move || {
        // Sending fails only once nobody listens any more.
        let send = |news| drop(sender.send(news));
        let result = Solver::Highs.solve_mip(&own_model, &own_options, &mut |event| match event {
            MipEvent::Solution { values, .. } => send(News::Solution(values.to_vec())),
            MipEvent::Bound(bound) => send(News::Bound(bound)),
        });
        send(News::End(result));
    });
    loop {
        match news.recv_timeout(POLL) {
            Ok(News::Solution(values)) => on_event(MipEvent::Solution {
                objective: model.objective(&values),
                values: &values,
            }),
            Ok(News::Bound(bound)) => on_event(MipEvent::Bound(bound)),
            Ok(News::End(result)) => return Ok(Some(result?)),
            Err(RecvTimeoutError::Timeout) if options.stop.is_due() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(MethodError::Internal("the solver's thread panicked".into()));
            }
        }
    }
}
