//! A guess at the cost of a set of open DCs, without routes. It only serves to rank sets.
//!
//! Each customer pays its share of a full vehicle's round trip, and those with the most to lose
//! choose their DC first. The legs between customers differ little between sets, and are left out.

use instance::{CustomerId, DcId};

use crate::problem::{DcCost, RoutingProblem, Totals};

/// A DC as it fills up.
struct Bin<'a> {
    dc: DcId,
    costs: &'a DcCost,
    load: f64,
    /// Of one more unit of demand, before shortages.
    stock_rate: f64,
    /// The same, with shortages at the present load.
    rate: f64,
}

pub(super) fn estimate(problem: &RoutingProblem, open: &[DcId]) -> f64 {
    let fair_share = problem.total.demand / open.len() as f64;
    let mut bins: Vec<Bin> = (open.iter())
        .map(|&dc| Bin::new(problem, dc, fair_share))
        .collect();
    let mut order: Vec<(f64, CustomerId)> = (problem.customers.indices())
        .map(|customer| (regret(problem, &bins, customer), customer))
        .collect();
    order.sort_unstable_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
    let travel: f64 = (order.iter())
        .map(|&(_, customer)| serve(problem, &mut bins, customer))
        .sum();
    travel + bins.iter().map(|bin| bin.cost(problem)).sum::<f64>()
}

fn regret(problem: &RoutingProblem, bins: &[Bin], customer: CustomerId) -> f64 {
    if problem.rules.pin(customer).is_some() {
        return f64::INFINITY;
    }
    let (mut best, mut second) = (f64::MAX, f64::MAX);
    for price in bins.iter().map(|bin| bin.unit_price(problem, customer)) {
        (best, second) = (best.min(price), second.min(best.max(price)));
    }
    second - best
}

/// Splits the demand where a DC runs full or short, and returns the cost of travel.
fn serve(problem: &RoutingProblem, bins: &mut [Bin], customer: CustomerId) -> f64 {
    let demand = problem.customers[customer].demand;
    let (mut left, mut cost) = (demand, 0.0);
    while left > 0.0 {
        let offers = (bins.iter_mut())
            .filter(|bin| bin.load < bin.costs.capacity && demand <= bin.costs.capacity)
            .filter(|bin| problem.rules.may_serve(bin.dc, customer))
            .map(|bin| (bin.unit_price(problem, customer), bin));
        let best = offers.min_by(|one, other| one.0.total_cmp(&other.0));
        let trip = |bin: &Bin| problem.travel.round_trip(bin.dc, customer);
        let Some((_, bin)) = best.filter(|(_, bin)| problem.travel.exists(trip(bin))) else {
            return cost + problem.travel.forbidden();
        };
        let limit = bin.next_limit();
        let taken = left.min(limit - bin.load);
        cost += taken * trip(bin) / vehicle_load(problem);
        bin.load = if taken < left {
            limit
        } else {
            bin.load + taken
        };
        bin.reprice(problem);
        left -= taken;
    }
    cost
}

fn vehicle_load(problem: &RoutingProblem) -> f64 {
    problem.vehicle_capacity.min(problem.total.demand)
}

fn stock_cost(problem: &RoutingProblem, costs: &DcCost, demand: f64) -> f64 {
    let variance = problem.total.variance * demand / problem.total.demand.max(f64::MIN_POSITIVE);
    costs.stock(Totals { demand, variance })
}

impl<'a> Bin<'a> {
    fn new(problem: &'a RoutingProblem, dc: DcId, fair_share: f64) -> Self {
        let costs = &problem.dcs[dc];
        let typical = fair_share.min(costs.capacity).max(f64::MIN_POSITIVE);
        let stock_rate = stock_cost(problem, costs, typical) / typical;
        let mut bin = Self {
            dc,
            costs,
            load: 0.0,
            stock_rate,
            rate: stock_rate,
        };
        bin.reprice(problem);
        bin
    }

    /// The load at which one more scenario runs short, or else the capacity.
    fn next_limit(&self) -> f64 {
        (self.costs.outages.iter().rev())
            .map(|outage| outage.capacity_left)
            .find(|&limit| limit > self.load)
            .unwrap_or(self.costs.capacity)
    }

    #[inline]
    fn unit_price(&self, problem: &RoutingProblem, customer: CustomerId) -> f64 {
        self.rate + problem.travel.round_trip(self.dc, customer) / vehicle_load(problem)
    }

    fn reprice(&mut self, problem: &RoutingProblem) {
        let risk: f64 = (self.costs.outages.iter())
            .filter(|outage| outage.capacity_left <= self.load)
            .map(|outage| outage.probability)
            .sum();
        self.rate = self.stock_rate + risk * problem.typical_shortage_price();
    }

    fn cost(&self, problem: &RoutingProblem) -> f64 {
        let short: f64 = (self.costs.outages.iter())
            .map(|outage| outage.probability * outage.shortfall(self.load))
            .sum();
        self.costs.fixed
            + stock_cost(problem, self.costs, self.load)
            + short * problem.typical_shortage_price()
    }
}
