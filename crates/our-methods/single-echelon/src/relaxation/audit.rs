//! Holds each DC's value against the audited plan. The engine holds their sum and the choice of DCs.

use lagrangian::Auditor;

use super::{AssignmentRelaxation, Part, Prices};
use crate::audit::AuditedPlan;
use crate::tracker::Tracker;

/// The audited plan, if there is one and it lies in this part.
pub(crate) fn audited_in<'t, 'a>(
    tracker: &'t Tracker<'a>,
    part: &Part,
) -> Option<&'t AuditedPlan<'a>> {
    (tracker.audited.as_ref())
        .filter(|plan| part.domain.contains(plan.design.design()) && part.decisions.holds(plan))
}

impl AssignmentRelaxation<'_> {
    #[inline]
    pub(super) fn audit(&self, index: usize, prices: &Prices) {
        let block = &self.blocks[index];
        let Some(plan) = self.audited.filter(|plan| plan.open[block.dc]) else {
            return;
        };
        let (depot, served) = (&self.core.dcs[block.dc], plan.served_by(block.dc));
        let pairs = served.clone().map(|id| self.core.pair(block.dc, id));
        let load = served.map(|id| self.core.customers[id].load).sum();
        let stock = depot.stock_cost(load, pairs.clone().map(|pair| pair.spread).sum());
        let free = self.links[block.links.clone()].iter();
        let taken = free.filter(|link| plan.sources[link.customer] == Some(block.dc));
        let terms = (pairs.map(|pair| pair.cost))
            .chain(taken.map(|link| -prices[link.customer]))
            .chain([depot.fixed_cost, stock]);
        let step = match block.is_solved {
            true => "a DC's knapsack",
            false => "a DC's quick bound",
        };
        let size = terms.clone().map(f64::abs).sum();
        plan.check_part(step, block.value, terms.sum(), size);
    }
}
