//! Linear under-estimators of a DC's non-linear costs.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use safety_stock::polymatroid::square_root_cut;

use crate::problem::RoutingProblem;

/// An open DC pays at least `Σ rates of its customers − allowance` for cycle stock, safety stock
/// and shortages.
pub(super) struct CostCut {
    pub rates: IndexVec<CustomerId, f64>,
    pub allowance: f64,
}

impl CostCut {
    /// The deepest cut where the DC is `open` to some degree and has these shares of the customers.
    /// No scenario adds more than `largest` to a rate.
    pub fn at(problem: &RoutingProblem, dc: DcId, open: f64, shares: &[f64], largest: f64) -> Self {
        let costs = &problem.dcs[dc];
        let needs = problem.customers.iter();
        let (demands, variances): (Vec<f64>, Vec<f64>) =
            needs.map(|need| (need.demand, need.variance)).unzip();
        let cycle = square_root_cut(&demands, shares);
        let safety = square_root_cut(&variances, shares);
        let mut cut = Self {
            rates: (cycle.iter().zip(safety))
                .map(|(cycle, safety)| costs.cycle_stock * cycle + costs.safety_stock * safety)
                .collect(),
            allowance: 0.0,
        };
        cut.add_shortages(problem, dc, open, shares, largest);
        cut
    }

    /// For any price p ≥ 0, a shortfall S costs at least `p·S − Σ (p − own price)⁺·demand` over the
    /// DC's customers. The price of the last customer who goes short makes that exact.
    fn add_shortages(
        &mut self,
        problem: &RoutingProblem,
        dc: DcId,
        open: f64,
        shares: &[f64],
        largest: f64,
    ) {
        let mut served: Vec<(f64, f64)> = (problem.customers.iter().zip(shares))
            .map(|(need, share)| (need.shortage_price, share * need.demand))
            .collect();
        served.sort_by(|one, other| one.0.total_cmp(&other.0));
        let load: f64 = served.iter().map(|(_, demand)| demand).sum();
        for outage in &problem.dcs[dc].outages {
            let mut short = load - open * outage.capacity_left;
            let mut price = 0.0;
            for &(own_price, demand) in &served {
                if short > 0.0 {
                    (price, short) = (own_price, short - demand);
                }
            }
            let most_at_stake = outage.probability * problem.total.demand;
            price = price.min(largest / most_at_stake);
            self.allowance += outage.probability * price * outage.capacity_left;
            for (rate, need) in self.rates.iter_mut().zip(&problem.customers) {
                let saving = (price - need.shortage_price).max(0.0);
                *rate += outage.probability * need.demand * (price - saving);
            }
        }
    }
}
