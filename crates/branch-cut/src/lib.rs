//! The default exact method for the multi-echelon model.

mod branching;
mod cuts;
mod data;
mod explorer;
mod formulation;
mod grid;
mod local_search;
mod master;
mod pricing;
mod relaxation;
mod rounding;

use instance::multi_echelon::Network;
use method::{Ending, Monitor, Outcome, Settings};
use plan::Plan;
use tree::{End, Limits};

use crate::data::Data;
use crate::explorer::Explorer;
use crate::formulation::Formulation;
use crate::local_search::Estimates;
use crate::relaxation::Relaxation;

pub fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    let data = Data::new(network);
    let model = Formulation::new(&data);
    let estimates = Estimates::new(&model);
    if let (Some(plan), _) = local_search::improve(
        &model,
        &estimates,
        &estimates.roomy_design(&model),
        monitor.stop(),
    ) {
        monitor.offer(Plan::MultiEchelon(plan));
    }
    let mut explorer = Explorer {
        relaxation: Relaxation::new(&model)?,
        monitor,
        settings,
        estimates: &estimates,
    };
    let limits = Limits {
        stop: monitor.stop().clone(),
        nodes: settings.node_limit,
        open_nodes: 1_000_000,
    };
    let (end, progress) = tree::search(&mut explorer, &limits)?;
    Ok(match end {
        End::Exhausted if progress.bound == f64::INFINITY && monitor.incumbent().is_none() => {
            Ending::Infeasible(
                "no choice of DCs, sources and assignments fits the capacities".into(),
            )
        }
        End::Exhausted => Ending::Finished,
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}
