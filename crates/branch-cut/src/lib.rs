//! The default exact method for the multi-echelon model: branch, cut and price.
//!
//! `formulation` states the model, and `master` is its LP, in which each product is a mix of whole
//! designs that `pricing` finds. `cuts` tighten it. `relaxation` runs those three to bound a node,
//! `explorer` splits the node, and `proof` is the tree over all plans. Plans come from
//! `local_search` on rounded points, from a `dive`, and from small trees in `neighbourhoods`.

#[cfg(feature = "micro-benchmarks")]
mod benchmarks;
mod branching;
mod checkpoint;
mod cores;
mod cuts;
mod data;
mod dive;
mod duals;
mod explorer;
mod formulation;
mod goal;
mod grid;
mod local_search;
mod master;
mod neighbourhoods;
mod pricing;
mod proof;
mod pseudo_costs;
mod relaxation;
mod rounding;
mod scout;
mod warm_starts;

use std::sync::{Mutex, MutexGuard, PoisonError};

use instance::multi_echelon::Network;
use method::{Ending, Monitor, Outcome, Settings};
use tree::End;

use crate::cores::Cores;
use crate::data::Data;
use crate::formulation::Formulation;
use crate::proof::Proof;
use crate::scout::Scout;

/// Each worker holds an LP of its own, so memory grows with their number.
const MOST_WORKERS: usize = 16;

pub fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    let data = Data::new(network);
    let model = Formulation::new(&data);
    let cores = Cores::new(settings.threads, model.layout.len());
    let scout = Scout::new(&model, &cores, monitor, settings.gap);
    scout.improve(&scout.estimates.roomy_design(&model));
    let workers = settings.threads.clamp(1, MOST_WORKERS);
    let proof = &Proof::new(&scout, settings, workers);
    let (end, progress) = std::thread::scope(|threads| {
        let others: Vec<_> = (1..workers)
            .map(|number| threads.spawn(move || proof.work(number)))
            .collect();
        others.into_iter().fold(proof.work(0), |ending, other| {
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .and(ending)
        })
    })?;
    Ok(match end {
        End::Exhausted if progress.bound == f64::INFINITY && monitor.incumbent().is_none() => {
            Ending::Infeasible("no choice of DCs, sources and assignments fits the capacities of the plants, DCs and lanes".into())
        }
        End::Exhausted => Ending::Finished,
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

/// A panic is passed on by the thread that had it, so the others need not repeat it.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
