//! The whole method: a search at the scale of a good plan's cost, begun again if that proves wrong.

mod checkpoint;
mod forest;
mod plain_mip;
mod scheduler;
mod site_tree;
mod site_worker;
mod statistics;
mod subtree;

use std::borrow::Cow;

use instance::multi_echelon::Network;
use method::settings::branch_cut::{BranchCutParts, Usage};
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use solver::scaling::CostCap;
use tree::End;

use self::statistics::Statistics;
use crate::incumbent::Incumbent;
use crate::model::data::Data;
use crate::model::scaling;
use crate::model::surcharges::Surcharges;

/// Costs are cut down to these multiples of the scale: to the next one only if the plans that the
/// search likes best turn out to pay a cost that was cut.
const CEILINGS: [f64; 2] = [1e3, 1e6];

/// With more candidate sites, retailers or products than this, the master LP is slow, and the relaxation by
/// DC goes first.
const FEW_SITES: usize = 4;
const FEW_RETAILERS: usize = 120;
const FEW_PRODUCTS: usize = 250;

pub(crate) fn solve(
    network: &Network,
    settings: &Settings,
    parts: BranchCutParts,
    monitor: &Monitor,
) -> Outcome {
    let network = scaling::with_plain_weights(network);
    let data = Data::new(&network);
    let sites: Vec<_> = (network.dcs.indices().filter(|&dc| network.may_open(dc))).collect();
    let mut has_site_tree = parts.by_retailer == Usage::Always
        || sites.len() > FEW_SITES
        || network.retailers.len() > FEW_RETAILERS
        || network.products.len() > FEW_PRODUCTS;
    let mut parts = parts;
    let may_be_steep = !has_site_tree
        && parts.by_retailer == Usage::Auto
        && Surcharges::of(&data, &sites).are_steep();
    let statistics = Statistics::new(monitor, settings);
    let mut cap = CostCap::new(scaling::rough_cost(&data), [], &CEILINGS);
    loop {
        let mut incumbent = Incumbent::new(&network, monitor, cap.reference(), settings.gap);
        incumbent.parts = parts;
        if incumbent.is_out_of_scale() {
            cap = CostCap::new(incumbent.cost(), [], &CEILINGS);
            continue;
        }
        let capped = scaling::with_costs_up_to(&data, cap);
        let capped_data = matches!(capped, Cow::Owned(_)).then(|| Data::new(&capped));
        let task = forest::Task {
            data: capped_data.as_ref().unwrap_or(&data),
            incumbent: &incumbent,
            settings,
            statistics: &statistics,
            has_site_tree,
            is_on_trial: may_be_steep && !has_site_tree,
            has_true_costs: capped_data.is_none() && matches!(network, Cow::Borrowed(_)),
        };
        if plain_mip::suits(task.data) {
            plain_mip::solve(&task)?;
        }
        let (end, bound) = scheduler::search(&task)?;
        match end {
            End::Stopped if monitor.stop().is_due() => return Ok(Ending::Stopped),
            End::Stopped if task.has_failed_trial() => {
                (has_site_tree, parts.by_retailer) = (true, Usage::Always);
            }
            // A plan showed that the scale is wrong, and the search was left unfinished.
            End::Stopped => {}
            End::NodeLimit => return Ok(Ending::NodeLimit),
            End::Exhausted if incumbent.is_out_of_scale() => {}
            End::Exhausted if bound == f64::INFINITY && monitor.incumbent().is_none() => {
                return Ok(Ending::Infeasible("no choice of DCs, sources and assignments fits the capacities of the plants, DCs and lanes".into()));
            }
            End::Exhausted if bound == f64::INFINITY && !incumbent.leans_on_tolerance() => {
                return Err(MethodError::Internal(
                    "the search proved that there is no plan, and has one".into(),
                ));
            }
            End::Exhausted if bound >= incumbent.cutoff() => return Ok(Ending::Finished),
            End::Exhausted => {
                if let Some(wider) = cap.widened().filter(|_| capped_data.is_some()) {
                    cap = wider;
                    continue;
                }
                monitor.explain("every node was searched, but the LP solver's tolerances left some unproven. Quantities or costs that differ by many orders of magnitude cause this; so does a gap below 1e-7");
                return Ok(Ending::Finished);
            }
        }
    }
}
