//! Handing the whole study to the MIP solver now and then, as its cuts suit some studies better than
//! the relaxation does. Each try is longer, and waits until the tree has had several times as long.

use std::time::Instant;

use super::Shared;
use crate::certifying::HeldBound;
use crate::mip;
use crate::study::problem::StageData;

const TREE_LEAD: f64 = 2.0;
const GROWTH: f64 = 4.0;
/// The first try has a second for so many flows, and this long at least.
const FLOWS_PER_SECOND: f64 = 2000.0;
const SHORTEST: f64 = 0.5;
/// A larger model would take too much memory.
const MOST_FLOWS: usize = 300_000;

pub(super) struct Remainder {
    since: Instant,
    seconds: f64,
    held: HeldBound,
}

impl Remainder {
    /// `None` where it does not suit. A run with a node limit must not depend on the clock.
    pub fn new(shared: &Shared) -> Option<Self> {
        let of_stage = |data: &StageData| {
            let offers = data
                .needs
                .iter()
                .map(|need| data.offers_of[need.customer].len());
            offers.sum::<usize>() + data.transfers.len() * data.products()
        };
        let flows: usize = shared.problem.stages().map(of_stage).sum();
        let suits = flows <= MOST_FLOWS && shared.settings.node_limit.is_none();
        (suits && !shared.problem.full_domain().is_decided()).then(|| Self {
            since: Instant::now(),
            seconds: (flows as f64 / FLOWS_PER_SECOND).max(SHORTEST),
            held: HeldBound::default(),
        })
    }

    /// Gives a bound on every plan, if one is due. `work` is this thread's in the tree.
    pub fn try_if_due(&mut self, shared: &Shared, work: f64) -> Option<f64> {
        let is_due = self.since.elapsed().as_secs_f64() >= TREE_LEAD * self.seconds;
        if is_due && !self.held.is_waiting() {
            let bound = self.solve(shared);
            self.held.hold(shared.monitor, bound, shared.cutoff(), work);
        }
        self.held.take_if_due(work)
    }

    fn solve(&mut self, shared: &Shared) -> f64 {
        // Where hoards pay, the tree is there only for a certificate, and is unlikely to end first.
        let mut stages = shared.problem.stages();
        let stop = match stages.any(|it| it.ceilings.hoard_gain > 0.0) {
            true => shared.stop().for_part(),
            false => shared.stop().for_part().within(self.seconds),
        };
        let bound = mip::try_study(
            shared.problem.network,
            shared.settings,
            shared.monitor,
            &stop,
        );
        (self.since, self.seconds) = (Instant::now(), GROWTH * self.seconds);
        shared.tally.add(|counts| counts.mips += 1);
        let bound = bound.unwrap_or(f64::NEG_INFINITY);
        if let Some(audit) = shared.monitor.audit() {
            audit.check_bound("the MIP solver's bound", bound);
        }
        bound
    }
}
