//! A linear model, given whole to the MIP solver.

use method::{Ending, MethodError, Outcome, Settings};
use solver::{MipEvent, MipOptions, MipStatus, solve_mip};

use super::formulation::Formulation;
use crate::ledger::Ledger;

pub(super) fn solve(
    mut formulation: Formulation,
    ledger: &mut Ledger,
    settings: &Settings,
) -> Outcome {
    formulation.add_links();
    let unit = formulation.unit;
    let options = MipOptions {
        backend: settings.solver,
        stop: ledger.monitor.stop().clone(),
        gap: 0.999 * settings.gap,
        threads: settings.threads,
        seed: settings.seed,
        cutoff: ledger.best() / unit,
        node_limit: settings.node_limit,
        start: Vec::new(),
    };
    let result = solve_mip(&formulation.model, &options, &mut |event| match event {
        MipEvent::Solution { values, .. } => {
            ledger.offer_plan(formulation.layout(values).to_plan())
        }
        MipEvent::Bound(bound) => ledger.prove(bound * unit),
    })?;
    if let Some(values) = &result.values {
        ledger.offer_plan(formulation.layout(values).to_plan());
    }
    ledger.monitor.record("nodes", result.nodes);
    ledger.prove(result.bound * unit);
    match result.status {
        MipStatus::Optimal | MipStatus::CutOff | MipStatus::Infeasible => {
            Ok(ledger.conclude(result.bound * unit))
        }
        MipStatus::Stopped if ledger.is_stopped() || settings.node_limit.is_none() => {
            Ok(Ending::Stopped)
        }
        MipStatus::Stopped => Ok(Ending::NodeLimit),
        MipStatus::Unbounded | MipStatus::Failed => Err(MethodError::Internal(
            "the MIP solver gave no answer".into(),
        )),
    }
}
