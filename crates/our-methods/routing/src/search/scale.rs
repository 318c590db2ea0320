//! Temperatures and penalties in the instance's own money.

use super::neighbours::Neighbours;
use super::penalties::Penalties;
use crate::customer_set::CustomerSet;
use crate::problem::RoutingProblem;

/// A cost of this many times the usual one stands for "never", and sets no scale.
const PROHIBITIVE: f64 = 1e4;

pub(super) struct Scale {
    pub hottest: f64,
    pub coldest: f64,
    /// For a run that starts hot.
    pub penalties: Penalties,
}

impl Scale {
    pub fn new(problem: &RoutingProblem, neighbours: &Neighbours) -> Self {
        let leg = typical_leg(problem, neighbours);
        let stock = stock_per_customer(problem, leg);
        let route = problem.route_cost * problem.fewest_routes(problem.total.demand)
            / problem.customers.len() as f64;
        let unit = Some(leg + 0.1 * (stock + route)).filter(|&unit| unit > 0.0);
        let unit = unit.unwrap_or(1.0);
        let demand = problem.total.demand / problem.customers.len() as f64;
        let penalty = 4.0 * unit / if demand > 0.0 { demand } else { 1.0 };
        Self {
            hottest: 0.8 * unit,
            coldest: 0.05 * leg.max(0.001 * unit),
            penalties: Penalties {
                vehicle: penalty,
                dc: penalty,
                shortage_share: (penalty / problem.typical_shortage_price()).min(1.0),
            },
        }
    }
}

/// The mean cost of the way from a customer to a near customer, or to the nearest DC.
fn typical_leg(problem: &RoutingProblem, neighbours: &Neighbours) -> f64 {
    let travel = &problem.travel;
    let way_home = |customer| {
        let trips = (problem.dcs.indices()).map(|dc| travel.round_trip(dc, customer));
        trips.fold(f64::INFINITY, f64::min) / 2.0
    };
    let mut ways: Vec<f64> = problem.customers.indices().map(way_home).collect();
    ways.retain(|&way| way > 0.0);
    ways.sort_by(f64::total_cmp);
    let longest = (ways.get(ways.len() / 2)).map_or(f64::INFINITY, |way| PROHIBITIVE * way);
    let legs = problem.customers.indices().flat_map(|customer| {
        let near = neighbours.nearest(customer, 8).iter();
        near.map(move |&other| travel.between(customer, other))
            .chain([way_home(customer)])
    });
    let (sum, count) = legs
        .filter(|&leg| travel.exists(leg) && leg <= longest)
        .fold((0.0, 0.0), |(sum, count), leg| (sum + leg, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// With the customers dealt out to the DCs so that all are about equally full.
fn stock_per_customer(problem: &RoutingProblem, leg: f64) -> f64 {
    let mut served: Vec<_> = (problem.dcs.iter_enumerated())
        .map(|(dc, costs)| {
            (
                costs.capacity.min(problem.total.demand),
                CustomerSet::empty(problem, dc),
            )
        })
        .collect();
    for need in &problem.customers {
        let emptiest = served
            .iter_mut()
            .min_by_key(|(capacity, set)| ((set.totals.demand + need.demand) / capacity).to_bits());
        if let Some((_, set)) = emptiest {
            set.add(need);
        }
    }
    let serving_costs = (served.iter()).map(|(_, set)| set.cost(problem));
    let customers = problem.customers.len() as f64;
    let stocks = serving_costs
        .clone()
        .map(|serving| serving.stock)
        .filter(|&cost| cost > 0.0);
    let usual = (stocks.reduce(f64::min).unwrap_or(0.0)).max(leg * customers);
    let costs = serving_costs.flat_map(|serving| [serving.stock, serving.shortage]);
    let usual_costs = costs.filter(|&cost| usual == 0.0 || cost <= PROHIBITIVE * usual);
    usual_costs.sum::<f64>() / customers
}
