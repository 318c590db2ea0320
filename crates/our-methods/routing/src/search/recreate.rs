//! Puts customers back one at a time, each where it adds least to the penalised cost.

use std::cmp::Reverse;

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use rand::Rng;
use rand::seq::SliceRandom;

use super::neighbours::Neighbours;
use super::penalties::Penalties;
use super::solution::{Place, Solution, Tour, TourId};
use crate::Random;
use crate::problem::{Node, RoutingProblem};

/// The chance of overlooking a place, which keeps the greedy choice from repeating itself.
const BLINK_CHANCE: f64 = 0.01;
/// Some routes cannot be built greedily in any order, as where lanes are missing. So a few steps
/// overlook far more: this many in as many steps as there are customers.
const CARELESS_STEPS: f64 = 0.3;
const CARELESS_BLINK_CHANCE: f64 = 0.5;
/// A changed tour with at most this many stops is tried at every place.
const SHORT_TOUR: usize = 25;
/// Some insertions try every place of every tour: so many that they add this many to the mean.
const FAR_PLACES_TRIED: f64 = 25.0;
const NEIGHBOURS_TRIED: usize = 12;

pub(crate) struct Recreate<'a> {
    neighbours: &'a Neighbours,
    /// What each DC would charge for the customer at hand; NaN until it is asked.
    dc_deltas: IndexVec<DcId, f64>,
    is_out: IndexVec<CustomerId, bool>,
    scan_all_chance: f64,
    blink_chance: f64,
}

#[derive(Clone, Copy)]
enum Target {
    Among(Place),
    Alone(DcId),
}

impl<'a> Recreate<'a> {
    pub fn new(problem: &RoutingProblem, neighbours: &'a Neighbours) -> Self {
        Self {
            neighbours,
            scan_all_chance: FAR_PLACES_TRIED / problem.customers.len() as f64,
            blink_chance: BLINK_CHANCE,
            dc_deltas: index_vec::index_vec![f64::NAN; problem.dcs.len()],
            is_out: index_vec::index_vec![false; problem.customers.len()],
        }
    }

    /// Draws how carefully the next step inserts.
    pub fn vary_care(&mut self, random: &mut Random) {
        let is_careless = random.random::<f64>() * (self.is_out.len() as f64) < CARELESS_STEPS;
        self.blink_chance = match is_careless {
            true => CARELESS_BLINK_CHANCE,
            false => BLINK_CHANCE,
        };
    }

    /// Empties `removed` into the solution, and returns the predicted rise in penalised cost.
    pub fn insert_all(
        &mut self,
        solution: &mut Solution,
        removed: &mut Vec<CustomerId>,
        penalties: &Penalties,
        random: &mut Random,
    ) -> f64 {
        put_in_order(solution, removed, random);
        for &customer in removed.iter() {
            self.is_out[customer] = true;
        }
        let (mut rise, from_scratch) = (0.0, solution.routes == 0);
        for customer in removed.drain(..) {
            solution.settle_dcs();
            let (target, delta) =
                self.best_target(solution, customer, from_scratch, penalties, random);
            let place = match target {
                Target::Among(place) => place,
                Target::Alone(dc) => Place {
                    tour: solution.vacancy(dc),
                    position: 0,
                },
            };
            solution.insert(customer, place);
            self.is_out[customer] = false;
            rise += delta;
        }
        solution.settle();
        rise
    }

    fn best_target(
        &mut self,
        solution: &Solution,
        customer: CustomerId,
        from_scratch: bool,
        penalties: &Penalties,
        random: &mut Random,
    ) -> (Target, f64) {
        let problem = solution.problem;
        self.dc_deltas.raw.fill(f64::NAN);
        let scan_all = from_scratch || random.random::<f64>() < self.scan_all_chance;
        let mut scan = Scan {
            solution,
            penalties,
            customer,
            demand: problem.customers[customer].demand,
            there: problem.travel.bound_for(customer.into()),
            onward: problem.travel.out_of(customer.into()),
            dc_deltas: &mut self.dc_deltas,
            random,
            blink_chance: self.blink_chance,
            overlooked: (Target::Alone(solution.open[0]), f64::INFINITY),
            best: None,
            least: f64::INFINITY,
        };
        if !scan_all {
            let near = self.neighbours.nearest(customer, NEIGHBOURS_TRIED).iter();
            scan.nearby(near.copied().filter(|&other| !self.is_out[other]));
        }
        if scan.best.is_none() {
            scan.every_tour();
        }
        if solution.has_spare_vehicle() {
            scan.new_routes();
        }
        (scan.best).map_or(scan.overlooked, |target| (target, scan.least))
    }
}

/// At random, or the largest, the farthest or the nearest first.
fn put_in_order(solution: &Solution, removed: &mut [CustomerId], random: &mut Random) {
    let problem = solution.problem;
    // The bits of non-negative floats are ordered as the floats are.
    let remoteness = |&customer: &CustomerId| {
        let trips = solution.open.iter();
        trips
            .map(|&dc| problem.travel.round_trip(dc, customer).to_bits())
            .min()
    };
    removed.shuffle(random);
    if solution.must_run_short() && (solution.routes == 0 || random.random_bool(0.25)) {
        // The dear customers get the safe capacity, and the cheap ones share out the shortages.
        removed.sort_by_key(|&one| Reverse(problem.customers[one].shortage_price.to_bits()));
        return;
    }
    match random.random_range(0..11_u32) {
        0..4 => {}
        4..8 => removed.sort_by_key(|&one| Reverse(problem.customers[one].demand.to_bits())),
        8..10 => removed.sort_by_cached_key(|one| Reverse(remoteness(one))),
        _ => removed.sort_by_cached_key(remoteness),
    }
}

/// The search for one customer's best place.
struct Scan<'s> {
    solution: &'s Solution<'s>,
    penalties: &'s Penalties,
    customer: CustomerId,
    demand: f64,
    there: &'s [f64],
    onward: &'s [f64],
    dc_deltas: &'s mut IndexVec<DcId, f64>,
    random: &'s mut Random,
    blink_chance: f64,
    /// What is taken if every place is overlooked.
    overlooked: (Target, f64),
    best: Option<Target>,
    least: f64,
}

impl Scan<'_> {
    fn every_tour(&mut self) {
        for tour in self.solution.tours.indices() {
            self.whole_tour(tour);
        }
    }

    #[inline]
    fn whole_tour(&mut self, tour: TourId) {
        let Some(base) = self.base(&self.solution.tours[tour]) else {
            return;
        };
        let Tour { dc, stops, .. } = &self.solution.tours[tour];
        let home = self.solution.problem.travel.home(*dc);
        let mut before = home;
        for (position, &stop) in stops.iter().enumerate() {
            self.consider(Place { tour, position }, base, before, stop.into());
            before = stop.into();
        }
        let position = stops.len();
        self.consider(Place { tour, position }, base, before, home);
    }

    /// In the changed tours, and on both sides of some neighbours. The changed tours come first:
    /// they have room, so most others are then ruled out by their loads alone.
    fn nearby(&mut self, neighbours: impl Iterator<Item = CustomerId>) {
        let solution = self.solution;
        let is_short = |tour: TourId| solution.tours[tour].stops.len() <= SHORT_TOUR;
        for &tour in &solution.changed.members {
            if is_short(tour) {
                self.whole_tour(tour);
            } else {
                self.two_places(tour, [0, solution.tours[tour].stops.len()]);
            }
        }
        for neighbour in neighbours {
            let Place { tour, position } = solution.places[neighbour];
            if !(solution.changed.contains(tour) && is_short(tour)) {
                self.two_places(tour, [position, position + 1]);
            }
        }
    }

    #[inline]
    fn two_places(&mut self, id: TourId, positions: [usize; 2]) {
        let tour = &self.solution.tours[id];
        let Some(base) = self.base(tour) else { return };
        let home = self.solution.problem.travel.home(tour.dc);
        let node = |position: usize| tour.stops.get(position).map_or(home, |&stop| stop.into());
        for position in positions {
            let before = node(position.wrapping_sub(1));
            self.consider(Place { tour: id, position }, base, before, node(position));
        }
    }

    fn new_routes(&mut self) {
        let problem = self.solution.problem;
        let base = problem.route_cost + self.penalties.vehicle * problem.overload(self.demand);
        for &dc in &self.solution.open {
            let home = problem.travel.home(dc).index();
            let trip = base + self.there[home] + self.onward[home];
            if trip < self.least {
                let delta = trip + self.dc_delta(dc);
                self.propose(Target::Alone(dc), delta);
            }
        }
    }

    /// What joining this tour costs before any detour, unless that alone rules it out.
    #[inline(always)]
    fn base(&mut self, tour: &Tour) -> Option<f64> {
        let problem = self.solution.problem;
        let overload = problem.overload(tour.load + self.demand).min(self.demand);
        let penalty = self.penalties.vehicle * overload;
        if penalty >= self.least || tour.stops.is_empty() {
            return None;
        }
        Some(penalty + self.dc_delta(tour.dc)).filter(|&base| base < self.least)
    }

    #[inline(always)]
    fn consider(&mut self, place: Place, base: f64, before: Node, after: Node) {
        let delta = base + self.there[before.index()] + self.onward[after.index()]
            - self.solution.problem.travel.between(before, after);
        self.propose(Target::Among(place), delta);
    }

    #[inline(always)]
    fn propose(&mut self, target: Target, delta: f64) {
        if delta < self.least {
            if self.random.random::<f64>() > self.blink_chance {
                (self.best, self.least) = (Some(target), delta);
            } else {
                self.overlooked = (target, delta);
            }
        }
    }

    #[inline(always)]
    fn dc_delta(&mut self, dc: DcId) -> f64 {
        if self.dc_deltas[dc].is_nan() {
            self.dc_deltas[dc] = self.ask_dc(dc);
        }
        self.dc_deltas[dc]
    }

    fn ask_dc(&self, dc: DcId) -> f64 {
        let (problem, set) = (self.solution.problem, &self.solution.served[dc]);
        if !problem.rules.may_serve(dc, self.customer) {
            return problem.travel.forbidden();
        }
        let totals = set.totals + (&problem.customers[self.customer]).into();
        let overload = problem.dcs[dc].overload(totals.demand).min(self.demand);
        let serving = set.cost_after(problem, totals, std::iter::once(self.customer));
        self.penalties.weighted(serving) - self.penalties.weighted(self.solution.dc_costs[dc])
            + self.penalties.dc * overload
    }
}
