//! The routes that the search works on. They may overload vehicles and DCs, at a price.

use std::ops::Range;

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use plan::Plan;
use plan::location::Route;
use rand::Rng;

use super::penalties::Penalties;
use crate::Random;
use crate::customer_set::CustomerSet;
use crate::problem::{RoutingProblem, ServingCost};

index_vec::define_index_type! {
    pub(crate) struct TourId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// A route, or without stops a vacancy for one.
#[derive(Clone, Debug)]
pub(crate) struct Tour {
    pub dc: DcId,
    pub stops: Vec<CustomerId>,
    pub load: f64,
    /// Travel and the price of a route, as of the last [`Solution::settle`].
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub tour: TourId,
    pub position: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Price {
    /// With the fixed cost of every open DC, idle or not.
    pub cost: f64,
    /// The part of the cost that is for shortages.
    pub shortage: f64,
    pub vehicle_overload: f64,
    pub dc_overload: f64,
}

impl Price {
    pub fn is_feasible(&self, problem: &RoutingProblem) -> bool {
        self.vehicle_overload == 0.0 && self.dc_overload == 0.0 && problem.travel.exists(self.cost)
    }

    #[inline]
    pub fn with(&self, penalties: &Penalties) -> f64 {
        self.cost - (1.0 - penalties.shortage_share) * self.shortage
            + penalties.vehicle * self.vehicle_overload
            + penalties.dc * self.dc_overload
    }
}

/// A list of tours without repeats.
#[derive(Clone, Debug, Default)]
pub(crate) struct TourSet {
    pub members: Vec<TourId>,
    is_member: IndexVec<TourId, bool>,
}

impl TourSet {
    #[inline]
    pub fn contains(&self, tour: TourId) -> bool {
        self.is_member.get(tour) == Some(&true)
    }

    #[inline]
    pub fn insert(&mut self, tour: TourId) {
        if tour.index() >= self.is_member.len() {
            self.is_member.resize(tour.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_member[tour], true) {
            self.members.push(tour);
        }
    }

    pub fn extend(&mut self, other: &Self) {
        other.members.iter().for_each(|&tour| self.insert(tour));
    }

    pub fn clear(&mut self) {
        for tour in self.members.drain(..) {
            self.is_member[tour] = false;
        }
    }
}

#[derive(Clone)]
pub(crate) struct Solution<'a> {
    pub problem: &'a RoutingProblem,
    /// In increasing order. Only these may have routes.
    pub open: Vec<DcId>,
    pub tours: IndexVec<TourId, Tour>,
    /// The tours that have stops.
    pub routes: usize,
    /// Stale for a customer who is cut out.
    pub places: IndexVec<CustomerId, Place>,
    pub served: IndexVec<DcId, CustomerSet>,
    /// What each DC pays for its customers, as of the last [`Solution::settle_dcs`].
    pub dc_costs: IndexVec<DcId, ServingCost>,
    /// The tours that were edited since this was last cleared.
    pub changed: TourSet,
    unsettled: Vec<DcId>,
}

impl<'a> Solution<'a> {
    /// Serves nobody yet.
    pub fn empty(problem: &'a RoutingProblem, open: Vec<DcId>) -> Self {
        let nowhere = Place {
            tour: TourId::new(0),
            position: 0,
        };
        Self {
            problem,
            open,
            tours: IndexVec::new(),
            routes: 0,
            places: index_vec::index_vec![nowhere; problem.customers.len()],
            served: (problem.dcs.indices())
                .map(|dc| CustomerSet::empty(problem, dc))
                .collect(),
            dc_costs: index_vec::index_vec![ServingCost::default(); problem.dcs.len()],
            changed: TourSet::default(),
            unsettled: Vec::new(),
        }
    }

    pub fn of_routes(problem: &'a RoutingProblem, open: Vec<DcId>, routes: &[Route]) -> Self {
        let mut solution = Self::empty(problem, open);
        for route in routes {
            let tour = solution.vacancy(route.dc);
            solution.replace(tour, route.dc, route.stops.clone());
        }
        solution.settle();
        solution
    }

    pub fn to_routes(&self) -> Vec<Route> {
        let tours = self.tours.iter().filter(|tour| !tour.stops.is_empty());
        tours
            .map(|tour| Route {
                dc: tour.dc,
                stops: tour.stops.clone(),
            })
            .collect()
    }

    pub fn to_plan(&self) -> Plan {
        self.problem.plan(self.to_routes())
    }

    pub fn any_customer(&self, random: &mut Random) -> CustomerId {
        CustomerId::new(random.random_range(0..self.places.len()))
    }

    pub fn has_spare_vehicle(&self) -> bool {
        self.routes < self.problem.vehicles
    }

    /// Whether the open DCs cannot meet all demand in their worst scenarios.
    pub fn must_run_short(&self) -> bool {
        let safe_loads = self.open.iter().map(|&dc| self.problem.dcs[dc].safe_load());
        let is_exposed = |&dc: &DcId| !self.problem.dcs[dc].outages.is_empty();
        self.open.iter().any(is_exposed) && safe_loads.sum::<f64>() < self.problem.total.demand
    }

    /// An empty tour, based at this DC.
    pub fn vacancy(&mut self, dc: DcId) -> TourId {
        let vacant = self.tours.position(|tour| tour.stops.is_empty());
        let tour = vacant.unwrap_or_else(|| self.tours.push(Tour::vacant(dc)));
        self.tours[tour].dc = dc;
        tour
    }

    pub fn insert(&mut self, customer: CustomerId, place: Place) {
        let (tour, need) = (
            &mut self.tours[place.tour],
            &self.problem.customers[customer],
        );
        self.routes += usize::from(tour.stops.is_empty());
        tour.stops.insert(place.position, customer);
        tour.load += need.demand;
        self.served[tour.dc].add(need);
        self.note_change(place.tour, place.position);
    }

    /// Moves a stretch of stops to `removed`.
    pub fn cut(&mut self, id: TourId, stretch: Range<usize>, removed: &mut Vec<CustomerId>) {
        if stretch.is_empty() {
            return;
        }
        let (tour, start) = (&mut self.tours[id], stretch.start);
        for customer in tour.stops.drain(stretch) {
            let need = &self.problem.customers[customer];
            tour.load -= need.demand;
            self.served[tour.dc].remove(need);
            removed.push(customer);
        }
        self.routes -= usize::from(tour.stops.is_empty());
        self.note_change(id, start);
    }

    pub fn replace(&mut self, id: TourId, dc: DcId, stops: Vec<CustomerId>) {
        self.cut(id, 0..self.tours[id].stops.len(), &mut Vec::new());
        let mut load = 0.0;
        for &customer in &stops {
            self.served[dc].add(&self.problem.customers[customer]);
            load += self.problem.customers[customer].demand;
        }
        self.routes += usize::from(!stops.is_empty());
        self.tours[id] = Tour {
            dc,
            stops,
            load,
            cost: 0.0,
        };
        self.note_change(id, 0);
    }

    #[inline]
    fn note_change(&mut self, tour: TourId, from: usize) {
        self.changed.insert(tour);
        if !self.unsettled.contains(&self.tours[tour].dc) {
            self.unsettled.push(self.tours[tour].dc);
        }
        self.locate(tour, from);
    }

    #[inline]
    fn locate(&mut self, tour: TourId, from: usize) {
        for (position, &customer) in self.tours[tour].stops.iter().enumerate().skip(from) {
            self.places[customer] = Place { tour, position };
        }
    }

    #[inline]
    pub fn settle_dcs(&mut self) {
        while let Some(dc) = self.unsettled.pop() {
            self.dc_costs[dc] = self.served[dc].cost(self.problem);
        }
    }

    /// Brings the costs up to date after edits. Tours are summed afresh, so no error builds up.
    pub fn settle(&mut self) {
        self.settle_dcs();
        let problem = self.problem;
        for &id in &self.changed.members {
            let tour = &mut self.tours[id];
            let demands = tour
                .stops
                .iter()
                .map(|&stop| problem.customers[stop].demand);
            tour.load = demands.sum();
            tour.cost = match tour.stops[..] {
                [] => 0.0,
                _ => problem.route_cost + problem.route_length(tour.dc, &tour.stops),
            };
        }
    }

    pub fn price(&self) -> Price {
        let mut price = Price::default();
        for tour in &self.tours {
            price.cost += tour.cost;
            price.vehicle_overload += self.problem.overload(tour.load);
        }
        for &dc in &self.open {
            let costs = &self.problem.dcs[dc];
            price.cost += costs.fixed + self.dc_costs[dc].total();
            price.shortage += self.dc_costs[dc].shortage;
            price.dc_overload += costs.overload(self.served[dc].totals.demand);
        }
        price
    }

    /// Becomes a settled solution with the same open DCs, which differs only in these tours.
    pub fn copy_from(&mut self, other: &Self, differing: &[TourId]) {
        let vacant = Tour::vacant(self.open[0]);
        if self.tours.len() < other.tours.len() {
            self.tours.resize(other.tours.len(), vacant.clone());
        }
        for &id in differing {
            let (tour, source) = (&mut self.tours[id], other.tours.get(id).unwrap_or(&vacant));
            tour.stops.clone_from(&source.stops);
            (tour.dc, tour.load, tour.cost) = (source.dc, source.load, source.cost);
            self.locate(id, 0);
        }
        for &dc in &self.open {
            self.served[dc].copy_from(&other.served[dc]);
            self.dc_costs[dc] = other.dc_costs[dc];
        }
        self.routes = other.routes;
    }

    /// Closes the DCs that serve nobody, the dearest first, as far as they may close.
    pub fn close_idle_dcs(&mut self) {
        let (RoutingProblem { dcs, rules, .. }, mut idle) = (self.problem, self.open.clone());
        idle.retain(|&dc| self.served[dc].count == 0 && !rules.must_open[dc]);
        idle.sort_by(|&one, &other| dcs[other].fixed.total_cmp(&dcs[one].fixed));
        idle.truncate(self.open.len().saturating_sub(rules.least));
        self.open.retain(|dc| !idle.contains(dc));
    }
}

impl Tour {
    fn vacant(dc: DcId) -> Self {
        Self {
            dc,
            stops: Vec::new(),
            load: 0.0,
            cost: 0.0,
        }
    }
}
