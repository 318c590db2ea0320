//! A linear model, given whole to the MIP solver.

use method::{Ending, MethodError, Outcome, Parameters};
use solver::{MipEvent, MipOptions, MipStatus};

use super::formulation::Formulation;
use crate::model::Core;
use crate::relaxation::{Part, audited_in};
use crate::tracker::Tracker;

pub(super) fn solve(core: &Core, part: &Part, tracker: &Tracker, settings: &Parameters) -> Outcome {
    let mut formulation = Formulation::new(core, part, tracker.range.scale);
    formulation.add_links();
    let audited = audited_in(tracker, part);
    let audit = audited
        .inspect(|plan| formulation.audit(plan))
        .map(|plan| plan.audit);
    let proven = |bound| {
        let bound = formulation.proven(bound);
        audit.inspect(|audit| audit.check_bound("the MIP solver's bound", bound));
        bound
    };
    let options = MipOptions {
        stop: tracker.monitor.stop().clone(),
        gap: 0.999 * settings.gap,
        threads: settings.threads,
        seed: settings.seed,
        cutoff: tracker.cost_to_beat() / formulation.unit,
        node_limit: settings.node_limit,
        ..MipOptions::default()
    };
    let solver = settings.solver();
    let result = solver.solve_mip(&formulation.model, &options, &mut |event| match event {
        MipEvent::Solution { values, .. } => {
            tracker.offer_plan(formulation.layout(values).to_plan())
        }
        MipEvent::Bound(bound) => tracker.prove(proven(bound)),
    })?;
    if let Some(values) = &result.values {
        tracker.offer_plan(formulation.layout(values).to_plan());
    }
    tracker.monitor.record("nodes", result.nodes);
    let bound = proven(result.bound);
    tracker.prove(bound);
    match result.status {
        MipStatus::Optimal | MipStatus::CutOff | MipStatus::Infeasible => {
            Ok(tracker.conclude(bound))
        }
        MipStatus::Stopped if tracker.is_stopped() || settings.node_limit.is_none() => {
            Ok(Ending::Stopped)
        }
        MipStatus::Stopped => Ok(Ending::NodeLimit),
        MipStatus::Unbounded | MipStatus::Failed => Err(MethodError::Internal(
            "the MIP solver gave no answer".into(),
        )),
    }
}
