//! The exact methods.
//!
//! `branch-cut` starts with the Lagrangian relaxation, which gives plans and a bound and rules out
//! most pairs. What remains goes to the search that suits its structure.

mod bounding;
mod branching;
mod cut_tree;
mod formulation;
mod loss_prices;
mod lp_prices;
mod mip;
mod polish;
mod priced_tree;
mod rounding;

use certificate::Step;
use method::{Ending, MethodError, Outcome, Parameters, Settings};

use crate::model::{Client, Core};
use crate::relaxation::{
    Pairs, Part, audited_in, first_prices, first_sites, first_verifiable_sites,
};
use crate::tracker::Tracker;
use bounding::Bounder;

/// Below this capacity per unit of demand, the root also tries the LP's prices.
const SCARCE_CAPACITY: f64 = 1.3;
/// Above this gap at the root, optional customers count as demand too: losing them may be dear.
const STALLED_GAP: f64 = 0.05;
/// With so few lanes per customer, among so many DCs, what is left is mostly covering.
pub(crate) const FEW_LANES: f64 = 4.5;
const MANY_DCS: usize = 50;
/// The LP's tolerances cannot prove a smaller gap.
const LEAST_LP_GAP: f64 = 1e-8;
/// A gap that the solver leaves is worth another search only above this.
const LP_ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Search {
    PricedTree,
    CutTree,
    Mip,
}

impl Search {
    /// The MIP solver's general cuts win on sparse covering. Elsewhere its bound is no better
    /// than the Lagrangian one, and its nodes cost far more.
    fn suited_to(core: &Core, settings: &Settings) -> Self {
        let lanes = Pairs::all(core).count() as f64 / core.customers.len() as f64;
        let is_covering = lanes <= FEW_LANES && core.dcs.len() >= MANY_DCS;
        if core.is_linear() && is_covering {
            Self::Mip
        } else if !core.is_linear() && !core.has_capacities() && settings.gap >= LEAST_LP_GAP {
            Self::CutTree
        } else {
            Self::PricedTree
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::PricedTree => "lagrangian-tree",
            Self::CutTree => "lp-tree",
            Self::Mip => "mip",
        }
    }
}

pub(crate) fn branch_cut(core: &Core, settings: &Parameters, tracker: Tracker) -> Outcome {
    branch_cut_by(core, settings, tracker, Search::suited_to)
}

pub(crate) fn branch_cut_by(
    core: &Core,
    settings: &Parameters,
    tracker: Tracker,
    choose: impl FnOnce(&Core, &Settings) -> Search,
) -> Outcome {
    let ((prices, scales), monitor) = (first_prices(core), tracker.monitor);
    let mut root = match monitor.certificate() {
        None => Part::new(first_sites(core), &prices, Pairs::all(core)),
        Some(log) => {
            log.add(&Step::Assignments);
            Part::new(first_verifiable_sites(core), &prices, Pairs::all(core))
                .recorded_as(certificate::Part::WHOLE)
        }
    };
    let mut bounder = Bounder::new(core, &tracker, &scales, &root);
    if let Some(plan) = &tracker.audited {
        plan.check_kept("the first domain", audited_in(&tracker, &root).is_some());
    }
    monitor.record("search", "root");
    monitor.record("pairs", root.decisions.count());
    if !survives_root(&mut bounder, &mut root) {
        return Ok(bounder.tracker.conclude(f64::INFINITY));
    } else if bounder.tracker.is_stopped() {
        return Ok(Ending::Stopped);
    }
    // What a solver's own tree proves leaves no prices to verify.
    let search = match monitor.certificate() {
        None => choose(core, settings),
        Some(_) => Search::PricedTree,
    };
    monitor.record("search", search.name());
    monitor.record("pairs_after_root", root.decisions.count());
    let outcome = match search {
        Search::PricedTree => return Ok(priced_tree::solve(&mut bounder, root, settings)),
        Search::CutTree => cut_tree::solve(&mut bounder, &root, settings),
        Search::Mip => mip::solve(core, &root, &tracker, settings),
    };
    match outcome {
        Ok(Ending::Finished) if !bounder.tracker.is_proven_to(LP_ROUNDING) => {}
        Err(error) => tracing::warn!("{error}; going on without the solver"),
        Ok(ending) => return Ok(ending),
    }
    // The Lagrangian tree has no absolute tolerances, so it can prove what the solver could not.
    monitor.record("search", Search::PricedTree.name());
    Ok(priced_tree::solve(&mut bounder, root, settings))
}

/// Bounds and shrinks the root, and tells whether anything is left to search.
fn survives_root(bounder: &mut Bounder, root: &mut Part) -> bool {
    if !bounder.examine_root(root) {
        return false;
    }
    let has_stalled = !bounder.tracker.is_proven_to(STALLED_GAP);
    let counts = |client: &Client| has_stalled || client.must_be_served();
    let is_scarce = bounder.core.capacity_per_demand(counts) < SCARCE_CAPACITY;
    let by_lp = is_scarce && lp_prices::reprice(bounder, root);
    let by_losses = has_stalled && loss_prices::reprice(bounder, root);
    let is_repriced = by_lp || by_losses;
    !is_repriced || bounder.examine_root(root)
}

/// The textbook model, with a link for each pair, as a baseline.
pub(crate) fn textbook(core: &Core, settings: &Parameters, tracker: Tracker) -> Outcome {
    if !core.is_linear() {
        let remedy =
            "`mip` cannot hold the square roots of this model's stock costs: use `branch-cut`";
        return Err(MethodError::Unsupported(remedy.into()));
    }
    let whole = Part::new(first_sites(core), &[], Pairs::all(core));
    mip::solve(core, &whole, &tracker, settings)
}
