//! What both default searches need to write a certificate.
//!
//! A MIP solver's tree leaves nothing that a verifier could follow. So where one has closed a design,
//! `block_tree` proves that bound again, by splits and prices alone, on the LP of `block_lp`.

mod block_lp;
mod block_tree;
mod curves;
mod designed_stage;
mod held_bound;

use std::sync::Mutex;

use certificate::{Charged, End, State};
use flow::{Destination, Lane, Network, SiteId};
use instance::{LevelId, ProductId};
use lagrangian::locked;
use method::Monitor;

pub(crate) use designed_stage::DesignedStage;
pub(crate) use held_bound::HeldBound;

/// Such proofs may take this share of the time that all else has taken, and this long in any case.
const SHARE: f64 = 0.7;
const LEAST_SECONDS: f64 = 0.5;

pub(crate) fn state(resource: usize, level: Option<LevelId>) -> State {
    (resource as u32, level.map_or(0, |it| it.index() as u32 + 1))
}

pub(crate) fn lane(lane: &Lane) -> Charged {
    let end = match lane.to {
        Destination::Dc(to) => End::Site(to.raw()),
        Destination::Customer(to) => End::Customer(to.raw()),
    };
    Charged::Lane((lane.from.raw(), end, lane.mode.raw()))
}

pub(crate) fn line(site: SiteId, product: ProductId) -> Charged {
    Charged::Line {
        site: site.raw(),
        product: product.raw(),
    }
}

/// Proves blocks again, within a run's budget for that.
pub(crate) struct Reprover<'a> {
    monitor: &'a Monitor<Network>,
    started: f64,
    spent: Mutex<f64>,
}

impl<'a> Reprover<'a> {
    pub fn new(monitor: &'a Monitor<Network>) -> Self {
        Self {
            monitor,
            started: monitor.seconds(),
            spent: Mutex::new(0.0),
        }
    }

    /// Adds steps about `part` that aim to show that the block's flows cost `aim` or more. Gives the
    /// bound that they reach.
    pub fn prove(&self, block: &[DesignedStage], part: certificate::Part, aim: f64) -> f64 {
        let (before, spent) = (self.monitor.seconds(), *locked(&self.spent));
        let allowed = LEAST_SECONDS.max(SHARE * (before - self.started - spent)) - spent;
        let log = self
            .monitor
            .certificate()
            .filter(|it| allowed > 0.0 && !it.is_full());
        let Some(log) = log else {
            return f64::NEG_INFINITY;
        };
        let stop = self.monitor.stop().for_part().within(allowed);
        let bound = block_tree::prove(block, log, part, aim, &stop);
        *locked(&self.spent) += self.monitor.seconds() - before;
        bound
    }
}
