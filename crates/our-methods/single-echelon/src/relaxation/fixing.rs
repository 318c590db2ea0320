//! Fixing pairs by reduced cost.

use lagrangian::ByState;

use super::{AssignmentRelaxation, Part, Prices};
use crate::proof;
use crate::sites::state;
use crate::tracker::Tracker;

impl AssignmentRelaxation<'_> {
    /// Forbids each pair that would lift the bound to the cut-off. `bounds` must be the last that
    /// were worked out, at the part's prices.
    pub fn forbid_dear_pairs(&self, part: &mut Part, bounds: &ByState, tracker: &Tracker) {
        let (prices, cutoff) = (Prices::from_slice(&part.prices), tracker.cutoff());
        let (mut least, mut dropped) = (f64::INFINITY, Vec::new());
        for block in self.blocks.iter().filter(|it| part.domain.may_open(it.dc)) {
            let others = bounds[state(block.dc, true)] - block.value;
            let quick = block.quick_bound(self.core, &self.links, prices);
            for link in &self.links[block.links.clone()] {
                let price = prices[link.customer];
                let by_removal = block.value + self.core.pair(block.dc, link.customer).cost - price;
                let by_rate = quick + link.floor + block.room_price * link.load - price;
                let if_used = others + by_removal.max(by_rate);
                if let Some(plan) = self.audited
                    && plan.sources[link.customer] == Some(block.dc)
                {
                    plan.audit.check_bound("forbidding a pair", if_used);
                }
                if if_used >= cutoff {
                    part.decisions.forbid(block.dc, link.customer);
                    least = least.min(if_used);
                    if tracker.recorder.is_some() {
                        dropped.push(proof::pair(self.core, block.dc, link.customer));
                    }
                }
            }
        }
        if let Some(recorder) = &tracker.recorder {
            recorder.log().drop_states(part.proof, dropped);
        }
        tracker.discard(least);
    }
}
