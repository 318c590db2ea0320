//! Holds the parts of the bound against an audited plan that lies in the relaxation's domain.

use super::{AssignmentRelaxation, Prices};
use crate::audit::AuditedPlan;

impl AssignmentRelaxation<'_> {
    /// Takes the prices and the bound of the last solve.
    pub fn audit(&self, plan: &AuditedPlan, prices: &Prices, bound: f64) {
        let mut size: f64 = self.customers.iter().map(|&id| prices[id].abs()).sum();
        let mut values = 0.0;
        for (block, candidate) in self.blocks.iter().zip(&self.selection.candidates) {
            size += candidate.value.abs();
            if !plan.open[block.dc] {
                continue;
            }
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
            let own_size = terms.clone().map(f64::abs).sum();
            plan.check_part(step, candidate.value, terms.sum(), own_size);
            values += candidate.value;
        }
        plan.check_part("the choice of DCs", bound - self.paid(prices), values, size);
        plan.audit.check_bound("the Lagrangian bound", bound);
    }
}
