//! The least that a DC pays for cycle stock and shortages, given only the demand that it serves.

use instance::DcId;

use crate::problem::{DcCost, RoutingProblem};

pub(crate) struct LoadCost<'a> {
    costs: &'a DcCost,
    /// Each unit short costs at least the cheapest customer's price.
    shortage_price: f64,
    most: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub at_zero: f64,
    pub slope: f64,
}

impl<'a> LoadCost<'a> {
    pub fn of(problem: &'a RoutingProblem, dc: DcId) -> Self {
        let costs = &problem.dcs[dc];
        Self {
            costs,
            shortage_price: problem.cheapest_first[0].shortage_price,
            most: costs.capacity.min(problem.total.demand),
        }
    }

    pub fn at(&self, load: f64) -> f64 {
        let short: f64 = (self.costs.outages.iter())
            .map(|outage| outage.probability * outage.shortfall(load))
            .sum();
        self.costs.cycle_stock * load.sqrt() + self.shortage_price * short
    }

    /// In increasing order, the loads between which the cost is concave. The last is the most that
    /// the DC can serve.
    pub fn bends(&self) -> impl Iterator<Item = f64> {
        let left = (self.costs.outages.iter().rev()).map(|outage| outage.capacity_left);
        left.filter(|&load| load < self.most).chain([self.most])
    }

    /// The lower convex hull: no line is above the cost at any load that the DC can serve.
    pub fn envelope(&self) -> Vec<Line> {
        let (mut lines, mut from) = (Vec::new(), 0.0);
        loop {
            let start = self.at(from);
            let chords = (self.bends().filter(|&to| to > from + 1e-9 * self.most))
                .map(|to| (to, (self.at(to) - start) / (to - from)));
            let Some((to, slope)) = chords.min_by(|one, other| one.1.total_cmp(&other.1)) else {
                return lines;
            };
            let at_zero = start - slope * from;
            lines.push(Line { at_zero, slope });
            from = to;
        }
    }
}
