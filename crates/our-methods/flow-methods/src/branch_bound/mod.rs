//! The default method: branch and bound on the sites, over a Lagrangian relaxation by site.
//!
//! `bounds` has the relaxation, and `tree` the branching. A design that is left goes to an LP or a
//! MIP in `restricted`, and `heuristics` looks for good designs early.

mod bounds;
mod domain;
mod heuristics;
mod problem;
mod restricted;
mod root;
mod search;
mod tree;
mod worker;

use ::tree::End;
use flow::Network;
use method::{Ending, Monitor, Outcome, Settings};

use crate::proof;
use search::{NoPlan, Search};
use worker::Worker;

pub(crate) fn solve(network: &Network, settings: &Settings, monitor: &Monitor<Network>) -> Outcome {
    let search = Search::new(network, settings, monitor);
    let ended = Worker::new(&search, 0).bound_root().and_then(|root| {
        monitor.record("root_bound", root.bound);
        search.root.get_or_init(|| root);
        tree::search_tree(&search)
    });
    search.record_counts();
    Ok(match ended {
        Ok((End::Exhausted, bound)) => proof::conclude(monitor, settings, bound),
        Ok((End::NodeLimit, _)) => Ending::NodeLimit,
        Ok((End::Stopped, _)) => Ending::Stopped,
        Err(NoPlan) => proof::conclude(monitor, settings, f64::INFINITY),
    })
}
