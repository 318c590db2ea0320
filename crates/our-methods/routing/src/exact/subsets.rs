//! Dynamic programming over the subsets of customers, one DC after another.
//!
//! A state is the set served so far, with the numbers of routes and open DCs where those are
//! limited. A DC's cost may be any function of its set, so the non-linear terms cost nothing extra.

use instance::{CustomerId, DcId};
use method::{Ending, MethodError, Monitor};
use plan::location::Route;
use solver::Stop;

use super::audit::AuditedPlan;
use super::proof;
use super::route_table::{Fleet, RouteTable, lesser, members};
use crate::bits::subsets;
use crate::customer_set::CustomerSet;
use crate::problem::RoutingProblem;

/// The time triples with each customer.
const MOST_CUSTOMERS: usize = 20;
/// In all tables together: 1 GB.
const MOST_CELLS: usize = 1 << 27;
/// The share by which the tables' price of a plan may differ from the checker's.
const ROUNDING: f64 = 1e-9;

pub(crate) fn fits(problem: &RoutingProblem) -> bool {
    Shape::of(problem, Fleet::Free).is_some()
}

/// `None` if the tables would be too large.
pub(crate) fn solve(
    problem: &RoutingProblem,
    monitor: &Monitor,
) -> Result<Option<Ending>, MethodError> {
    // Counting routes multiplies the work, and most fleets turn out to be large enough.
    for fleet in [Fleet::Free, Fleet::UpTo(problem.vehicles)] {
        let Some(shape) = Shape::of(problem, fleet) else {
            return Ok(None);
        };
        let Some(tables) = Tables::fill(problem, shape, monitor.stop()) else {
            return Ok(Some(Ending::Stopped));
        };
        if let Some(plan) = AuditedPlan::new(problem, monitor) {
            tables.audit(&plan);
        }
        let Some((state, optimum)) = tables.optimum() else {
            return Ok(Some(proof::no_plan_exists()));
        };
        let routes = tables.routes(state);
        if routes.len() > problem.vehicles {
            proof::prove(monitor, optimum, ROUNDING);
            continue;
        }
        // A plan from elsewhere that is cheaper still would refute the proof.
        let is_optimum = |cost: f64| (cost - optimum).abs() <= ROUNDING * cost.abs();
        return match monitor.offer(problem.plan(routes)).cost() {
            Some(cost) if is_optimum(cost) && is_optimum(monitor.best_cost()) => {
                monitor.prove(monitor.best_cost());
                Ok(Some(Ending::Finished))
            }
            priced => Err(MethodError::Internal(format!(
                "the optimum over subsets is {optimum}, but its plan is priced at {priced:?} and \
                 the best plan at {}",
                monitor.best_cost()
            ))),
        };
    }
    Ok(None)
}

#[derive(Clone, Copy)]
struct Shape {
    everyone: usize,
    fleet: Fleet,
    /// The most open DCs, where their number is limited either way.
    open_dcs: Option<usize>,
}

#[derive(Clone, Copy)]
struct State {
    served: usize,
    routes: usize,
    opened: usize,
}

impl Shape {
    fn of(problem: &RoutingProblem, fleet: Fleet) -> Option<Self> {
        let (customers, rules) = (problem.customers.len(), &problem.rules);
        let is_counted = rules.least > 0 || rules.most < rules.allowed_dcs().count();
        let shape = (customers <= MOST_CUSTOMERS).then(|| Self {
            everyone: (1 << customers) - 1,
            fleet,
            open_dcs: is_counted.then_some(rules.most),
        })?;
        let per_set = (problem.dcs.len() + 1) * (shape.counts() + fleet.width()) + customers;
        (per_set <= MOST_CELLS >> customers).then_some(shape)
    }

    /// States for each set.
    fn counts(self) -> usize {
        self.fleet.width() * (self.open_dcs.unwrap_or(0) + 1)
    }

    /// What opening a DC adds to the count.
    fn opening(self) -> usize {
        usize::from(self.open_dcs.is_some())
    }

    #[inline]
    fn cell(self, state: State) -> usize {
        state.served * self.counts() + state.opened * self.fleet.width() + state.routes
    }
}

struct Tables<'a> {
    problem: &'a RoutingProblem,
    shape: Shape,
    /// For each DC, by set and count of routes: its whole cost when it is open.
    offers: Vec<Vec<f64>>,
    /// Before each DC and after the last, by state: the least cost.
    layers: Vec<Vec<f64>>,
}

impl<'a> Tables<'a> {
    /// `None` if the stop falls due first.
    fn fill(problem: &'a RoutingProblem, shape: Shape, stop: &Stop) -> Option<Self> {
        let mut start = vec![f64::INFINITY; (shape.everyone + 1) * shape.counts()];
        start[0] = 0.0;
        let mut tables = Self {
            problem,
            shape,
            offers: Vec::new(),
            layers: vec![start],
        };
        for dc in problem.dcs.indices() {
            tables.offers.push(offers(problem, dc, shape.fleet, stop)?);
            tables.layers.push(tables.next_layer(dc, stop)?);
        }
        Some(tables)
    }

    fn next_layer(&self, dc: DcId, stop: &Stop) -> Option<Vec<f64>> {
        let (shape, before) = (self.shape, &self.layers[dc.index()]);
        let mut after = before.clone();
        if self.problem.rules.must_open[dc] {
            after.fill(f64::INFINITY);
        }
        for served in 0..=shape.everyone {
            if served % 256 == 0 && stop.is_due() {
                return None;
            }
            for opened in 0..shape.open_dcs.unwrap_or(1) {
                // More routes are only worth following if they cost less.
                let mut least = f64::INFINITY;
                for routes in 0..shape.fleet.width() {
                    let state = State {
                        served,
                        routes,
                        opened,
                    };
                    if before[shape.cell(state)] < least {
                        least = before[shape.cell(state)];
                        self.open(dc, state, least, &mut after);
                    }
                }
            }
        }
        Some(after)
    }

    /// Follows a state with every set that the DC could take.
    fn open(&self, dc: DcId, state: State, cost: f64, after: &mut [f64]) {
        let (shape, offers) = (self.shape, &self.offers[dc.index()]);
        let (width, rest) = (shape.fleet.width(), shape.everyone ^ state.served);
        let is_last = dc == self.problem.dcs.last_idx();
        let sets = subsets(rest).take(if is_last { 1 } else { usize::MAX });
        if shape.counts() == 1 {
            for set in sets {
                let cell = &mut after[state.served | set];
                *cell = lesser(*cell, cost + offers[set]);
            }
            return;
        }
        for set in sets {
            let first = shape.cell(State {
                served: state.served | set,
                routes: state.routes,
                opened: state.opened + shape.opening(),
            });
            let cells = &mut after[first..first + width - state.routes];
            for (cell, offer) in cells.iter_mut().zip(&offers[set * width..]) {
                *cell = lesser(*cell, cost + offer);
            }
        }
    }

    fn optimum(&self) -> Option<(State, f64)> {
        let last = self.layers.last()?;
        let counts = self.problem.rules.least..=self.shape.open_dcs.unwrap_or(0);
        let ends = counts.flat_map(|opened| {
            (0..self.shape.fleet.width()).map(move |routes| State {
                served: self.shape.everyone,
                routes,
                opened,
            })
        });
        ends.map(|state| (state, last[self.shape.cell(state)]))
            .min_by(|one, other| one.1.total_cmp(&other.1))
            .filter(|(_, cost)| cost.is_finite())
    }

    /// Follows the audited plan through the tables.
    fn audit(&self, plan: &AuditedPlan) {
        let (shape, width) = (self.shape, self.shape.fleet.width());
        let (mut served, mut opened, mut driven, mut cost) = (0, 0, 0, 0.0);
        for (dc, own) in plan.dcs.iter().enumerate() {
            if own.is_open {
                let set: usize = own.customers().map(|one| 1 << one.index()).sum();
                let routes = own.routes.len().min(width - 1);
                let offer = self.offers[dc][set * width + routes];
                plan.check_part("a DC's table of routes", offer, own.cost);
                (served, opened) = (served | set, opened + shape.opening());
                (driven, cost) = (driven + routes, cost + own.cost);
            }
            let cell = |routes| {
                self.layers[dc + 1][shape.cell(State {
                    served,
                    routes,
                    opened,
                })]
            };
            let least = (0..=driven).map(cell).fold(f64::INFINITY, f64::min);
            plan.check_part("the table over the DCs", least, cost);
        }
        let optimum = self.optimum().map_or(f64::INFINITY, |(_, cost)| cost);
        plan.audit.check_bound("the optimum over subsets", optimum);
    }

    /// Walks back from a final state.
    fn routes(&self, mut state: State) -> Vec<Route> {
        let mut routes = Vec::new();
        for dc in self.problem.dcs.indices().rev() {
            let earlier = self.predecessor(dc, state);
            let customers: Vec<CustomerId> = (members(state.served ^ earlier.served))
                .map(CustomerId::new)
                .collect();
            let table = RouteTable::new(
                self.problem,
                dc,
                &customers,
                self.shape.fleet,
                &Stop::default(),
            );
            routes.extend(
                table
                    .iter()
                    .flat_map(|table| table.routes(state.routes - earlier.routes)),
            );
            state = earlier;
        }
        debug_assert_eq!((state.served, state.routes, state.opened), (0, 0, 0));
        routes
    }

    fn predecessor(&self, dc: DcId, state: State) -> State {
        let (shape, before) = (self.shape, &self.layers[dc.index()]);
        let mut best = match self.problem.rules.must_open[dc] {
            true => (state, f64::INFINITY),
            false => (state, before[shape.cell(state)]),
        };
        let Some(opened) = state.opened.checked_sub(shape.opening()) else {
            return state;
        };
        for set in subsets(state.served) {
            for count in 0..=state.routes {
                let earlier = State {
                    served: state.served ^ set,
                    routes: state.routes - count,
                    opened,
                };
                let offer = self.offers[dc.index()][set * shape.fleet.width() + count];
                if before[shape.cell(earlier)] + offer < best.1 {
                    best = (earlier, before[shape.cell(earlier)] + offer);
                }
            }
        }
        best.0
    }
}

fn offers(problem: &RoutingProblem, dc: DcId, fleet: Fleet, stop: &Stop) -> Option<Vec<f64>> {
    let everyone: Vec<CustomerId> = problem.customers.indices().collect();
    let mut costs = RouteTable::new(problem, dc, &everyone, fleet, stop)?.costs;
    let nobody = CustomerSet::empty(problem, dc);
    for (set, costs) in costs.chunks_mut(fleet.width()).enumerate() {
        let (customers, rules) = (members(set).map(CustomerId::new), &problem.rules);
        if !rules.may_open[dc] || customers.clone().any(|one| !rules.may_serve(dc, one)) {
            costs.fill(f64::INFINITY);
        } else if costs.iter().any(|cost| cost.is_finite()) {
            let totals = customers
                .clone()
                .map(|one| (&problem.customers[one]).into())
                .sum();
            let own = problem.dcs[dc].fixed + nobody.cost_after(problem, totals, customers).total();
            costs.iter_mut().for_each(|cost| *cost += own);
        }
    }
    Some(costs)
}
