//! The default method for a study: branch and bound on the sites of each period, on the
//! decomposition engine.
//!
//! `problem` lays the study out, and `bounds` has its relaxation. Once the sites are decided, `flows`
//! solves each block of stages by itself. `search` has the root, the tree and the heuristics.

mod bounds;
mod flows;
mod naming;
mod problem;
mod search;

use flow::Network;
use lagrangian::Pool;
use method::settings::Parameters;
use method::{Ending, Monitor, Outcome};
use tree::End;

use crate::{mip, proof};
use problem::StudyProblem;
use search::Shared;

pub(crate) fn solve(
    network: &Network,
    settings: &Parameters,
    monitor: &Monitor<Network>,
) -> Outcome {
    let pool = Pool::new(settings.threads);
    let ceilings = network.ceilings();
    // The relaxation grants a hoard all that it could gain, which is a weak bound, but one that a
    // certificate can hold.
    if ceilings.iter().any(|it| it.hoard_gain > 0.0) && monitor.certificate().is_none() {
        return mip::solve(network, settings, monitor);
    }
    let problem = pool.enter(|| StudyProblem::new(network, ceilings, &pool));
    let shared = Shared::new(&problem, settings, monitor);
    let (end, bound) = match pool.enter(|| search::bound_root(&shared, &pool)) {
        Some(root) => {
            monitor.record("root_bound", root.bound);
            search::search_tree(&shared, &root)
        }
        None => (End::Exhausted, f64::INFINITY),
    };
    shared.record_counts();
    Ok(match end {
        End::Exhausted => proof::conclude(monitor, settings, bound),
        End::NodeLimit => Ending::NodeLimit,
        End::Stopped => Ending::Stopped,
    })
}
