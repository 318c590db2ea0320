//! The default method: branch and bound on the sites, on the decomposition engine.
//!
//! `bounds` has the relaxation. A design that is left goes to an LP or a MIP in `restricted`, and
//! `heuristics` looks for good designs early.

mod audit;
mod bounds;
mod heuristics;
mod naming;
mod problem;
mod restricted;
mod root;
mod shared;
mod tree;
mod worker;

use ::tree::End;
use flow::Network;
use lagrangian::Pool;
use method::{Ending, Monitor, Outcome, Settings};

use crate::proof;
use bounds::Structure;
use problem::FlowProblem;
use shared::{NoPlan, Shared};

pub(crate) fn solve(network: &Network, settings: &Settings, monitor: &Monitor<Network>) -> Outcome {
    let pool = Pool::new(settings.threads);
    let mut structure = pool.enter(|| Structure::new(FlowProblem::new(network, &pool)));
    // A verifier divides bundles in a knapsack.
    structure.packs &= monitor.certificate().is_none();
    let shared = Shared::new(&structure, settings, monitor);
    let root = pool.enter(|| root::bound_root(&shared, &pool));
    let (end, bound) = match root {
        Ok(root) => {
            monitor.record("root_bound", root.bound);
            tree::search_tree(&shared, &root)
        }
        Err(NoPlan) => (End::Exhausted, f64::INFINITY),
    };
    shared.record_counts();
    Ok(match end {
        End::Exhausted => proof::conclude(monitor, settings, bound),
        End::NodeLimit => Ending::NodeLimit,
        End::Stopped => Ending::Stopped,
    })
}
