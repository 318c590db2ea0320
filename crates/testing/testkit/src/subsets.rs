//! A location instance's optimum, from the checker's price of every set of customers at every DC.

use instance::location::{Fleet, Site, Territory};
use instance::{CustomerId, DcId, within};
use plan::location::{DcCost, LocationPlan, Route, delivery_cost, lost_sale_cost, revenue};

/// A bit for each customer.
type Set = usize;

/// One way for a DC to serve a set.
#[derive(Clone, Default)]
struct Service {
    cost: f64,
    routes: Vec<Vec<CustomerId>>,
}

/// Where the choice stands before a DC.
#[derive(Clone, Copy)]
struct State {
    dc: usize,
    opened: usize,
    /// Counted only where they are limited.
    vehicles: usize,
    waiting: Set,
}

/// The least cost from a state on, and the set and service that its DC takes for that, if it opens.
type Choice = (f64, Option<(Set, usize)>);

struct Search<'a> {
    territory: &'a Territory,
    /// By DC and set: the cheapest with each number of routes.
    services: Vec<Vec<Vec<Service>>>,
    most_vehicles: Option<usize>,
    known: Vec<Option<Choice>>,
}

/// A best plan, or `None` if there is none. It suits a dozen customers, or seven on routes.
pub fn optimal_locations(territory: &Territory) -> Option<LocationPlan> {
    let (dcs, sets) = (territory.dcs.len(), 1 << territory.customers.len());
    let most_vehicles = territory.fleet.and_then(|fleet| fleet.vehicles);
    let services = territory.dcs.indices().map(|dc| services(territory, dc));
    let mut search = Search {
        territory,
        services: services.collect(),
        most_vehicles,
        known: vec![None; (dcs + 1).pow(2) * (most_vehicles.unwrap_or(0) + 1) * sets],
    };
    let mut state = State {
        dc: 0,
        opened: 0,
        vehicles: 0,
        waiting: sets - 1,
    };
    let mut plan = LocationPlan::empty(territory);
    let is_feasible = search.choose(state).0.is_finite();
    for dc in territory.dcs.indices() {
        let taken = search.choose(state).1;
        if let Some((set, service)) = taken {
            plan.open[dc] = true;
            members(set).for_each(|customer| plan.assignment[customer] = Some(dc));
            let routes = search.services[dc.index()][set][service].routes.clone();
            (plan.routes).extend(routes.into_iter().map(|stops| Route { dc, stops }));
        }
        state = search.after(state, taken);
    }
    is_feasible.then_some(plan)
}

impl Search<'_> {
    fn after(&self, mut state: State, taken: Option<(Set, usize)>) -> State {
        if let Some((set, service)) = taken {
            let routes = self.services[state.dc][set][service].routes.len();
            state.vehicles += self.most_vehicles.map_or(0, |_| routes);
            (state.opened, state.waiting) = (state.opened + 1, state.waiting ^ set);
        }
        state.dc += 1;
        state
    }

    fn choose(&mut self, state: State) -> Choice {
        let (territory, most_vehicles) = (self.territory, self.most_vehicles.unwrap_or(0));
        if state.vehicles > most_vehicles {
            return (f64::INFINITY, None);
        }
        let counts = state.dc * (territory.dcs.len() + 1) + state.opened;
        let counts = counts * (most_vehicles + 1) + state.vehicles;
        let cell = counts << territory.customers.len() | state.waiting;
        if let Some(choice) = self.known[cell] {
            return choice;
        }
        let mut best = (f64::INFINITY, None);
        if state.dc == territory.dcs.len() {
            if territory.open_range().contains(&state.opened) {
                best.0 = members(state.waiting).map(|it| loss(territory, it)).sum();
            }
        } else {
            if !territory.must_open(DcId::new(state.dc)) {
                best.0 = self.choose(self.after(state, None)).0;
            }
            for set in subsets(state.waiting) {
                for service in 0..self.services[state.dc][set].len() {
                    let (taken, own) = ((set, service), self.services[state.dc][set][service].cost);
                    let cost = own + self.choose(self.after(state, Some(taken))).0;
                    if cost < best.0 {
                        best = (cost, Some(taken));
                    }
                }
            }
        }
        self.known[cell] = Some(best);
        best
    }
}

fn loss(territory: &Territory, customer: CustomerId) -> f64 {
    let cost = lost_sale_cost(territory, customer).filter(|_| !territory.must_serve(customer));
    cost.unwrap_or(f64::INFINITY)
}

fn members(set: Set) -> impl Iterator<Item = CustomerId> {
    let bits = 0..(Set::BITS - set.leading_zeros()) as usize;
    (bits.filter(move |bit| set >> bit & 1 == 1)).map(CustomerId::new)
}

fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(set), move |part| Some(part.checked_sub(1)? & set))
}

fn services(territory: &Territory, dc: DcId) -> Vec<Vec<Service>> {
    let mut services = match territory.fleet {
        Some(fleet) => routings(territory, fleet, dc),
        None => deliveries(territory, dc),
    };
    let (site, stock) = (&territory.dcs[dc], DcCost::of(territory, dc));
    for (set, services) in services.iter_mut().enumerate() {
        let served: Vec<_> = members(set).collect();
        let load = served.iter().map(|&it| territory.yearly_demand(it)).sum();
        let is_allowed = territory.may_open(dc)
            && within(load, site.capacity)
            && served.iter().all(|&it| territory.may_serve(dc, it));
        let own = site.fixed_cost + stock.serving(territory, &served);
        services.retain(|service| is_allowed && service.cost.is_finite());
        services.iter_mut().for_each(|service| service.cost += own);
    }
    services
}

fn deliveries(territory: &Territory, dc: DcId) -> Vec<Vec<Service>> {
    let net = |customer| {
        let delivery = delivery_cost(territory, dc, customer).unwrap_or(f64::INFINITY);
        delivery - revenue(territory, customer)
    };
    let nets: Vec<f64> = territory.customers.indices().map(net).collect();
    let service = |set| Service {
        cost: members(set).map(|customer| nets[customer.index()]).sum(),
        routes: Vec::new(),
    };
    (0..1 << nets.len()).map(|set| vec![service(set)]).collect()
}

/// By set, and by the number of routes.
fn routings(territory: &Territory, fleet: Fleet, dc: DcId) -> Vec<Vec<Service>> {
    let customers = territory.customers.len();
    let none = Service {
        cost: f64::INFINITY,
        routes: Vec::new(),
    };
    let mut best = vec![vec![none; customers + 1]; 1 << customers];
    best[0][0].cost = 0.0;
    drive_on(territory, fleet, dc, (&mut Vec::new(), 0.0), &mut best);
    for set in 1..best.len() {
        for (first, count) in subsets(set).flat_map(|it| (2..=customers).map(move |n| (it, n))) {
            let (one, rest) = (&best[first][1], &best[set ^ first][count - 1]);
            if one.cost + rest.cost < best[set][count].cost {
                best[set][count] = Service {
                    cost: one.cost + rest.cost,
                    routes: [&one.routes[..], &rest.routes].concat(),
                };
            }
        }
    }
    best
}

/// Tries every route that begins with these stops, which it took this length to reach.
fn drive_on(
    territory: &Territory,
    fleet: Fleet,
    dc: DcId,
    (stops, length): (&mut Vec<CustomerId>, f64),
    best: &mut [Vec<Service>],
) {
    let load = stops.iter().map(|&it| territory.customers[it].demand).sum();
    if !within(load, fleet.vehicle_capacity) {
        return;
    }
    let set: Set = stops.iter().map(|stop| 1 << stop.index()).sum();
    let here = stops.last().map_or(Site::Dc(dc), |&it| Site::Customer(it));
    if let Some(home) = territory.lane(here, Site::Dc(dc)).filter(|_| set != 0) {
        let rate = territory.transport_weight * fleet.trips_per_year;
        let cost = fleet.route_cost + rate * (length + home);
        if cost < best[set][1].cost {
            let routes = vec![stops.clone()];
            best[set][1] = Service { cost, routes };
        }
    }
    for next in members((best.len() - 1) ^ set) {
        if let Some(leg) = territory.lane(here, Site::Customer(next)) {
            stops.push(next);
            drive_on(territory, fleet, dc, (stops, length + leg), best);
            stops.pop();
        }
    }
}
