//! A linear model, given whole to the MIP solver.

use method::{Ending, MethodError, Outcome, Settings};
use solver::{MipEvent, MipOptions, MipStatus};

use super::formulation::Formulation;
use crate::ledger::Ledger;

pub(super) fn solve(
    mut formulation: Formulation,
    ledger: &mut Ledger,
    settings: &Settings,
) -> Outcome {
    formulation.add_links();
    let options = MipOptions {
        backend: settings.solver,
        stop: ledger.monitor.stop().clone(),
        gap: 0.999 * settings.gap,
        threads: settings.threads,
        seed: settings.seed,
        cutoff: ledger.cost_to_beat() / formulation.unit,
        node_limit: settings.node_limit,
        start: Vec::new(),
    };
    let solver = ledger.monitor.solver(settings);
    let result = solver.solve_mip(&formulation.model, &options, &mut |event| match event {
        MipEvent::Solution { values, .. } => {
            ledger.offer_plan(formulation.layout(values).to_plan())
        }
        MipEvent::Bound(bound) => ledger.prove(formulation.proven(bound)),
    })?;
    if let Some(values) = &result.values {
        ledger.offer_plan(formulation.layout(values).to_plan());
    }
    ledger.monitor.record("nodes", result.nodes);
    let bound = formulation.proven(result.bound);
    ledger.prove(bound);
    match result.status {
        MipStatus::Optimal | MipStatus::CutOff | MipStatus::Infeasible => {
            Ok(ledger.conclude(bound))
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
