//! The cheapest way for one DC to visit each subset of some customers.

use instance::{CustomerId, DcId};
use plan::location::Route;
use solver::Stop;

use crate::bits::{ones, subsets};
use crate::problem::RoutingProblem;

/// How the number of routes is kept track of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fleet {
    /// Not at all: every count is zero.
    Free,
    UpTo(usize),
}

impl Fleet {
    /// How many counts there are.
    pub fn width(self) -> usize {
        match self {
            Self::Free => 1,
            Self::UpTo(vehicles) => vehicles + 1,
        }
    }

    /// What one route adds to the count.
    fn step(self) -> usize {
        usize::from(self != Self::Free)
    }
}

/// A set is a word with one bit for each of `customers`. What cannot be done costs infinity.
pub(super) struct RouteTable<'a> {
    problem: &'a RoutingProblem,
    dc: DcId,
    customers: &'a [CustomerId],
    fleet: Fleet,
    /// By set and last stop: the shortest path from the DC through the set (Held and Karp).
    paths: Vec<f64>,
    /// By set: the cost of one route.
    tours: Vec<f64>,
    /// By set and count: the cost of that many routes.
    pub costs: Vec<f64>,
}

impl<'a> RouteTable<'a> {
    /// `None` if the stop falls due first.
    pub fn new(
        problem: &'a RoutingProblem,
        dc: DcId,
        customers: &'a [CustomerId],
        fleet: Fleet,
        stop: &Stop,
    ) -> Option<Self> {
        let sets = 1 << customers.len();
        let mut table = Self {
            problem,
            dc,
            customers,
            fleet,
            paths: vec![f64::INFINITY; sets * customers.len()],
            tours: vec![f64::INFINITY; sets],
            costs: vec![f64::INFINITY; sets * fleet.width()],
        };
        table.costs[0] = 0.0;
        for set in 1..sets {
            if set % 256 == 0 && stop.is_due() {
                return None;
            }
            let demands = members(set).map(|member| problem.customers[customers[member]].demand);
            let demand: f64 = demands.sum();
            if demand <= problem.dcs[dc].capacity {
                if demand <= problem.vehicle_capacity {
                    table.fill_tour(set);
                }
                table.fill_costs(set);
            }
        }
        Some(table)
    }

    fn fill_tour(&mut self, set: usize) {
        for last in members(set) {
            let before = self.best_end(set ^ (1 << last), Some(last));
            self.paths[set * self.customers.len() + last] = before.1;
        }
        let length = self.best_end(set, None).1;
        if self.problem.travel.exists(length) {
            self.tours[set] = self.problem.route_cost + length;
        }
    }

    /// The best last stop of a path through `set` that goes on to `next` or else home, and the
    /// length of it all.
    #[inline]
    fn best_end(&self, set: usize, next: Option<usize>) -> (Option<usize>, f64) {
        let travel = &self.problem.travel;
        let home = travel.home(self.dc);
        let onward = travel.bound_for(next.map_or(home, |next| self.customers[next].into()));
        if set == 0 {
            return (None, onward[home.index()]);
        }
        let paths = &self.paths[set * self.customers.len()..];
        members(set)
            .map(|last| {
                (
                    Some(last),
                    paths[last] + onward[self.customers[last].index()],
                )
            })
            .fold((None, f64::INFINITY), |best, end| {
                if end.1 < best.1 { end } else { best }
            })
    }

    fn fill_costs(&mut self, set: usize) {
        let (width, step) = (self.fleet.width(), self.fleet.step());
        let (smaller, own) = self.costs.split_at_mut(set * width);
        if self.fleet == Fleet::Free {
            let costs = first_routes(set).map(|route| self.tours[route] + smaller[set ^ route]);
            own[0] = costs.fold(f64::INFINITY, lesser);
            return;
        }
        for route in first_routes(set).filter(|&route| self.tours[route].is_finite()) {
            let rest = &smaller[(set ^ route) * width..];
            for (cost, rest) in own[step..width].iter_mut().zip(rest) {
                *cost = lesser(*cost, self.tours[route] + rest);
            }
        }
    }

    /// The routes behind the cost of all the customers with this count, which must be finite.
    pub fn routes(&self, mut count: usize) -> Vec<Route> {
        let (mut set, mut routes) = (self.tours.len() - 1, Vec::new());
        while set != 0 {
            count -= self.fleet.step();
            let cost = |route: usize| {
                self.tours[route] + self.costs[(set ^ route) * self.fleet.width() + count]
            };
            let route = first_routes(set).min_by(|&one, &other| cost(one).total_cmp(&cost(other)));
            let route = route.unwrap_or(set);
            routes.push(self.route(route));
            set ^= route;
        }
        routes
    }

    fn route(&self, mut set: usize) -> Route {
        let (mut stops, mut next) = (Vec::new(), None);
        while let (Some(last), _) = self.best_end(set, next) {
            stops.push(self.customers[last]);
            (set, next) = (set ^ (1 << last), Some(last));
        }
        stops.reverse();
        Route { dc: self.dc, stops }
    }
}

#[inline]
pub(super) fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    ones(set as u64)
}

/// Cheaper than `f64::min`, which must look for NaN.
#[inline]
pub(super) fn lesser(one: f64, other: f64) -> f64 {
    if other < one { other } else { one }
}

/// The subsets that hold the lowest member: one of them is a route.
#[inline]
fn first_routes(set: usize) -> impl Iterator<Item = usize> {
    let lowest = set & set.wrapping_neg();
    subsets(set ^ lowest).map(move |others| others | lowest)
}
