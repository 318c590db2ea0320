//! The exact methods.
//!
//! `branch-cut` starts with the Lagrangian relaxation, which gives plans and a bound and rules out
//! most pairs. What remains goes to the search that suits its structure.

mod ascent;
mod bounding;
mod branching;
mod cut_tree;
mod formulation;
mod mip;
mod polish;
mod priced_tree;
mod regions;
mod rounding;

use method::{Ending, MethodError, Outcome, Settings};

use crate::ledger::Ledger;
use crate::model::Core;
use crate::relaxation::Domain;
use bounding::{Bounder, Part};
use formulation::Formulation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Search {
    PricedTree,
    CutTree,
    Mip,
}

impl Search {
    fn suited_to(core: &Core, root: &Domain) -> Self {
        if !core.is_linear() && !core.has_capacities() {
            Self::CutTree
        } else if core.is_linear() && root.pair_count() > 100_000 {
            Self::Mip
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

pub(crate) fn branch_cut(core: &Core, settings: &Settings, ledger: Ledger) -> Outcome {
    branch_cut_by(core, settings, ledger, Search::suited_to)
}

pub(crate) fn branch_cut_by(
    core: &Core,
    settings: &Settings,
    ledger: Ledger,
    choose: impl FnOnce(&Core, &Domain) -> Search,
) -> Outcome {
    let (prices, scales) = ascent::first_prices(core);
    let mut bounder = Bounder::new(core, ledger, &scales);
    let monitor = bounder.ledger.monitor;
    let mut root = Part {
        domain: Domain::whole(core),
        prices,
    };
    monitor.record("search", "root");
    monitor.record("pairs", root.domain.pair_count());
    if bounder.examine(&mut root, true).is_none() {
        return Ok(bounder.ledger.conclude(f64::INFINITY));
    } else if bounder.ledger.is_stopped() {
        return Ok(Ending::Stopped);
    }
    let search = choose(core, &root.domain);
    monitor.record("search", search.name());
    monitor.record("pairs_after_root", root.domain.pair_count());
    match search {
        Search::PricedTree => Ok(priced_tree::solve(&mut bounder, root, settings)),
        Search::CutTree => cut_tree::solve(&mut bounder, &root, settings),
        Search::Mip => {
            let mut formulation = Formulation::new(core, &root.domain);
            formulation.rescale();
            mip::solve(formulation, &mut bounder.ledger, settings)
        }
    }
}

/// The textbook model, with a link for each pair, as a baseline.
pub(crate) fn textbook(core: &Core, settings: &Settings, mut ledger: Ledger) -> Outcome {
    if !core.is_linear() {
        let remedy =
            "`mip` cannot hold the square roots of this model's stock costs: use `branch-cut`";
        return Err(MethodError::Unsupported(remedy.into()));
    }
    mip::solve(
        Formulation::new(core, &Domain::whole(core)),
        &mut ledger,
        settings,
    )
}
