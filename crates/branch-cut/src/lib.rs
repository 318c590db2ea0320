//! The default exact method for the multi-echelon model: branch, cut and price.
//!
//! `formulation` states the model, and `master` is its LP, in which each product is a mix of whole
//! designs that `pricing` finds. `cuts` tighten it. `relaxation` runs those three to bound a node,
//! `explorer` splits the node, and `proof` is the tree over all plans. Plans come from
//! `local_search` on rounded points and from small trees in `neighbourhoods`.

mod branching;
mod checkpoint;
mod cuts;
mod data;
mod duals;
mod explorer;
mod formulation;
mod grid;
mod local_search;
mod master;
mod neighbourhoods;
mod pricing;
mod proof;
mod relaxation;
mod rounding;
mod scout;
mod warm_starts;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use instance::multi_echelon::Network;
use method::{Ending, Monitor, Outcome, Settings};
use solver::SolverError;
use tree::{End, Limits};

use crate::data::Data;
use crate::formulation::Formulation;
use crate::neighbourhoods::Neighbourhoods;
use crate::proof::Proof;
use crate::scout::Scout;

/// Threads beyond the tree's own search neighbourhoods, and more of them than this find little.
const MOST_HELPERS: usize = 3;

pub fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    let data = Data::new(network);
    let model = Formulation::new(&data);
    let scout = Scout::new(&model, monitor, settings.gap);
    scout.improve(&scout.estimates.roomy_design(&model));
    let is_over = AtomicBool::new(false);
    std::thread::scope(|threads| {
        for helper in 1..settings.threads.min(1 + MOST_HELPERS) {
            let (scout, is_over) = (&scout, &is_over);
            threads.spawn(move || {
                if let Err(error) =
                    search_neighbourhoods(scout, settings.seed.wrapping_add(helper as u64), is_over)
                {
                    tracing::warn!("a search for better plans ended early: {error}");
                }
            });
        }
        let _over = SetOnDrop(&is_over);
        prove(&scout, settings)
    })
}

fn prove(scout: &Scout, settings: &Settings) -> Outcome {
    let neighbourhoods = (settings.threads == 1)
        .then(|| Neighbourhoods::new(scout, settings.seed))
        .transpose()?;
    let mut proof = Proof::new(
        scout,
        settings
            .branch_cut
            .warm_start_megabytes
            .saturating_mul(1 << 20),
        neighbourhoods,
    )?;
    let limits = Limits {
        stop: scout.monitor.stop().clone(),
        nodes: settings.node_limit,
        open_nodes: settings.branch_cut.open_nodes,
    };
    let (end, progress) = tree::search(&mut proof, &limits)?;
    proof.save_checkpoint();
    Ok(match end {
        End::Exhausted if progress.bound == f64::INFINITY && scout.monitor.incumbent().is_none() => {
            Ending::Infeasible("no choice of DCs, sources and assignments fits the capacities of the plants, DCs and lanes".into())
        }
        End::Exhausted => Ending::Finished,
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

fn search_neighbourhoods(
    scout: &Scout,
    seed: u64,
    is_over: &AtomicBool,
) -> Result<(), SolverError> {
    let mut neighbourhoods = Neighbourhoods::new(scout, seed)?;
    while !is_over.load(Ordering::Relaxed) && !scout.monitor.stop().is_due() {
        if !neighbourhoods.search_one()? {
            std::thread::sleep(Duration::from_millis(20));
        }
    }
    Ok(())
}

/// Releases the other threads however the tree ends, a panic included.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
