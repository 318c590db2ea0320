//! Checks every run's proof against every other run's plan.

use std::collections::BTreeMap;

use plan::record::Status;

use super::run::Run;

pub(super) struct Crossing {
    /// The job whose proof is false.
    pub job: usize,
    pub text: String,
}

pub(super) fn find(runs: &[Run]) -> Vec<Crossing> {
    let best = runs
        .iter()
        .filter(|run| run.cost().is_some() && run.cost() == run.best_cost);
    let witnesses: BTreeMap<_, _> = best.map(|run| (&run.job.instance_hash, run)).collect();
    let check = |run: &Run| {
        let witness = witnesses.get(&run.job.instance_hash)?;
        let claim = if run.has_status(Status::Infeasible) {
            "calls the instance infeasible".to_owned()
        } else if !instance::within(run.cost_bound()?, witness.cost()?) {
            format!("has the bound {}", run.bound()?)
        } else {
            return None;
        };
        let (job, other, objective) = (run.job, witness.job, witness.objective()?);
        let text =
            format!("A bound crosses a plan: {job} {claim}, but {other} has a plan at {objective}");
        Some(Crossing {
            job: job.number,
            text,
        })
    };
    runs.iter().filter_map(check).collect()
}
