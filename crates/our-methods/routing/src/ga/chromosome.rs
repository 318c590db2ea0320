//! The paper's three arrays: the order of service, each customer's vehicle, each vehicle's DC.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use plan::location::Route;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::Random;
use crate::customer_set::CustomerSet;
use crate::problem::RoutingProblem;

#[derive(Clone)]
pub(super) struct Chromosome {
    order: Vec<CustomerId>,
    vehicles: IndexVec<CustomerId, usize>,
    dcs: Vec<DcId>,
}

/// A smaller violation wins, and between equal ones the lower cost.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Fitness {
    pub violation: f64,
    pub cost: f64,
}

impl Chromosome {
    pub fn random(problem: &RoutingProblem, random: &mut Random) -> Self {
        // The paper's fleet is given. A free one gets as much room as the paper's have, and more.
        let ample = 2 * problem.fewest_routes(problem.total.demand) as usize + problem.dcs.len();
        let fleet = match problem.vehicles < problem.customers.len() {
            true => problem.vehicles,
            false => problem.vehicles.min(ample),
        };
        let mut order: Vec<CustomerId> = problem.customers.indices().collect();
        order.shuffle(random);
        Self {
            vehicles: order
                .iter()
                .map(|_| random.random_range(0..fleet))
                .collect(),
            dcs: (0..fleet).map(|_| any_dc(problem, random)).collect(),
            order,
        }
    }

    /// One-point crossover of each array; the order is completed as the other parent has it.
    pub fn crossed(&self, other: &Self, random: &mut Random) -> Self {
        let mut order = self.order[..random.random_range(0..=self.order.len())].to_vec();
        let mut is_placed: IndexVec<CustomerId, bool> = self.order.iter().map(|_| false).collect();
        for &customer in &order {
            is_placed[customer] = true;
        }
        order.extend(other.order.iter().filter(|&&customer| !is_placed[customer]));
        Self {
            order,
            vehicles: spliced(&self.vehicles.raw, &other.vehicles.raw, random).into(),
            dcs: spliced(&self.dcs, &other.dcs, random),
        }
    }

    /// Changes one array: two genes trade places, or one is drawn anew.
    pub fn mutated(&self, problem: &RoutingProblem, random: &mut Random) -> Self {
        let mut child = self.clone();
        let [one, other] = [(); 2].map(|()| random.random_range(0..self.order.len()));
        let vehicle = random.random_range(0..self.dcs.len());
        match random.random_range(0..4_u32) {
            0 => child.order.swap(one, other),
            1 => child.vehicles.raw.swap(one, other),
            2 => child.vehicles.raw[one] = vehicle,
            _ => child.dcs[vehicle] = any_dc(problem, random),
        }
        child
    }

    pub fn routes(&self) -> Vec<Route> {
        let empty = |&dc| Route {
            dc,
            stops: Vec::new(),
        };
        let mut routes: Vec<Route> = self.dcs.iter().map(empty).collect();
        for &customer in &self.order {
            routes[self.vehicles[customer]].stops.push(customer);
        }
        routes.retain(|route| !route.stops.is_empty());
        routes
    }

    pub fn fitness(&self, problem: &RoutingProblem) -> Fitness {
        // A fault that is no overload weighs as much as an overload by one customer.
        let fault = match problem.total.demand {
            0.0 => 1.0,
            demand => demand / self.order.len() as f64,
        };
        let (mut violation, mut cost) = (0.0, 0.0);
        let mut served: IndexVec<DcId, CustomerSet> = (problem.dcs.indices())
            .map(|dc| CustomerSet::empty(problem, dc))
            .collect();
        for Route { dc, stops } in self.routes() {
            let needs = stops.iter().map(|&stop| &problem.customers[stop]);
            needs.clone().for_each(|need| served[dc].add(need));
            let length = problem.route_length(dc, &stops);
            violation += problem.overload(needs.map(|need| need.demand).sum());
            violation += fault * (length / problem.travel.forbidden()).floor();
            cost += problem.route_cost + length;
        }
        let in_use = served.iter().map(|set| set.count > 0);
        let open = problem.dcs_to_open(in_use.collect());
        let mut opened = 0_usize;
        for dc in open.indices().filter(|&dc| open[dc]) {
            violation += problem.dcs[dc].overload(served[dc].totals.demand);
            cost += problem.dcs[dc].fixed + served[dc].cost(problem).total();
            opened += 1;
        }
        violation += fault * opened.saturating_sub(problem.rules.most) as f64;
        Fitness { violation, cost }
    }
}

fn any_dc(problem: &RoutingProblem, random: &mut Random) -> DcId {
    loop {
        let dc = DcId::new(random.random_range(0..problem.dcs.len()));
        if problem.rules.may_open[dc] {
            return dc;
        }
    }
}

fn spliced<T: Copy>(first: &[T], second: &[T], random: &mut Random) -> Vec<T> {
    let cut = random.random_range(0..=first.len());
    [&first[..cut], &second[cut..]].concat()
}
