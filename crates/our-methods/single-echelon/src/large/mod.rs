//! `branch-cut` for facility location among thousands of candidates, none of which can fill up.
//!
//! No table of all pairs is made. Plans come from fast interchange, and both they and the bound
//! read only each customer's nearest DCs.

mod costs;
mod plans;
mod relaxation;
mod search;

use instance::location::{Lanes, Model, Territory};
use lagrangian::interchange::Interchange;
use method::{Ending, Monitor, Settings};

use crate::exact::FEW_LANES;
use crate::model::Status;
use crate::sites::all_sites;
use crate::tracker::{CostRange, Tracker, no_plan};
use costs::Costs;
use plans::Plans;

/// From this many DCs times customers, a table of all pairs is slower.
const MANY_PAIRS: usize = 1_000_000;

pub(crate) fn suits(territory: &Territory) -> bool {
    let customers = territory.customers.indices();
    let demand: f64 = customers.map(|id| territory.yearly_demand(id)).sum();
    // Covering is better left to the MIP solver.
    let is_covering = matches!(&territory.lanes, Lanes::Listed(lanes)
        if lanes.len() as f64 <= FEW_LANES * territory.customers.len() as f64);
    territory.model == Model::FacilityLocation
        && territory.dcs.len() * territory.customers.len() >= MANY_PAIRS
        && territory.dcs.iter().all(|dc| dc.capacity >= demand)
        && !is_covering
}

pub(crate) fn solve(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Ending {
    monitor.record("search", "nearest-sites");
    let costs = Costs::new(territory);
    let dcs = (territory.dcs.iter_enumerated())
        .map(|(dc, it)| (Status::of(territory, dc), it.fixed_cost, 0.0));
    let by_state = |(status, fixed_cost, _)| match status {
        Status::Free => (0.0, fixed_cost),
        Status::Open => (f64::INFINITY, fixed_cost),
        Status::Closed => (0.0, f64::INFINITY),
    };
    let (states, count): (Vec<_>, _) =
        (dcs.clone().map(by_state).collect(), territory.open_range());
    let offers = |customer: usize, offers: &mut Vec<_>| costs.push_offers(customer.into(), offers);
    let Some(interchange) = Interchange::new(
        &states,
        count.clone(),
        &costs.unserved,
        offers,
        settings.seed,
    ) else {
        return no_plan();
    };
    let mut nearest = interchange.nearest();
    let cheapest = (0..costs.unserved.len()).map(|customer| nearest.first(customer, |_| true).1);
    let floor: f64 = cheapest.chain(states.iter().map(|it| it.0.min(it.1))).sum();
    let fixed_costs: f64 = territory.dcs.iter().map(|dc| dc.fixed_cost.abs()).sum();
    let highest = floor + nearest.spread() + fixed_costs;
    let sizes = [floor, interchange.best().cost(), highest].map(f64::abs);
    let range = CostRange {
        floor,
        scale: sizes
            .into_iter()
            .find(|size| size.is_normal())
            .unwrap_or(1.0),
        ceiling: f64::INFINITY,
    };
    let tracker = Tracker::without_core(range, highest, costs.are_whole(), settings.gap, monitor);
    let plans = Plans::new(territory, interchange, &tracker);
    tracker.prove(floor);
    search::solve(all_sites(dcs, count, 0.0), &costs.unserved, plans, settings)
}
