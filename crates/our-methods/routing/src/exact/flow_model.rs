//! The two-index vehicle-flow model, before its cuts.
//!
//! With the same cost both ways a link is an edge, and one to a DC may be used twice. Otherwise
//! it is an arc. Every cut counts links without regard to direction, so it serves both.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use plan::location::Route;
use solver::{Col, Column, Model, Row};

use super::audit::AuditedPlan;
use super::load_cost::LoadCost;
use crate::problem::{Need, Node, RoutingProblem};

/// The size of the objective in the LP, whose tolerances are absolute.
pub(super) const OBJECTIVE_SIZE: f64 = 1e4;
/// No cost or coefficient in the LP is larger. A lower one only weakens the bound.
pub(super) const LARGEST_COST: f64 = 1e3 * OBJECTIVE_SIZE;

pub(super) struct DcColumns {
    pub open: Col,
    pub routes: Col,
    /// Cycle stock, safety stock and shortages.
    pub stock: Col,
    pub serves: IndexVec<CustomerId, Col>,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: Node,
    pub to: Node,
    pub column: Col,
}

pub(super) struct FlowModel<'a> {
    pub problem: &'a RoutingProblem,
    pub model: Model,
    /// The money that one unit of the model's objective stands for.
    pub unit: f64,
    /// The cost of a known plan. A choice that alone costs more is left out.
    known_cost: f64,
    pub dcs: IndexVec<DcId, DcColumns>,
    /// At each customer and DC: the other end and the column of every link, in or out.
    pub links_at: IndexVec<Node, Vec<(Node, Col)>>,
    pub links: Vec<Link>,
}

/// About as many as the model will have.
pub(super) fn columns(problem: &RoutingProblem) -> usize {
    let (customers, dcs) = (problem.customers.len(), problem.dcs.len());
    let directions = if problem.travel.is_symmetric() { 1 } else { 2 };
    directions * customers * (customers / 2 + dcs) + customers * dcs
}

fn whole(cost: f64, upper: f64) -> Column {
    Column {
        upper,
        ..Column::binary(if upper > 0.0 {
            cost.min(LARGEST_COST)
        } else {
            0.0
        })
    }
}

impl<'a> FlowModel<'a> {
    pub fn new(problem: &'a RoutingProblem, unit: f64, known_cost: f64) -> Self {
        let sites = problem.customers.len() + problem.dcs.len();
        debug_assert!(unit > 0.0 && unit.is_finite());
        let mut flow = Self {
            problem,
            model: Model::default(),
            unit,
            known_cost: known_cost * (1.0 + 1e-9),
            dcs: IndexVec::new(),
            links_at: index_vec::index_vec![Vec::new(); sites],
            links: Vec::new(),
        };
        problem.dcs.indices().for_each(|dc| flow.add_dc(dc));
        problem.dcs.indices().for_each(|dc| flow.add_envelope(dc));
        flow.add_links();
        flow.add_degrees();
        flow.add_totals();
        flow
    }

    fn add_dc(&mut self, dc: DcId) {
        let (problem, model, unit) = (self.problem, &mut self.model, self.unit);
        let (costs, rules) = (&problem.dcs[dc], &problem.rules);
        let vehicles = problem.vehicles as f64;
        let is_affordable = |need: &Need| costs.fixed + costs.stock(need.into()) <= self.known_cost;
        let may_open = rules.may_open[dc] && costs.fixed <= self.known_cost;
        let columns = DcColumns {
            open: model.add_column(Column {
                lower: f64::from(rules.must_open[dc]),
                ..whole(costs.fixed / unit, f64::from(may_open))
            }),
            routes: model.add_column(whole(problem.route_cost / unit, vehicles)),
            stock: model.add_column(Column::continuous(1.0, f64::INFINITY)),
            serves: (problem.customers.iter_enumerated())
                .map(|(customer, need)| {
                    let fits = need.demand <= costs.capacity && rules.may_serve(dc, customer);
                    whole(
                        costs.supply * need.demand / unit,
                        f64::from(fits && is_affordable(need)),
                    )
                })
                .map(|column| model.add_column(column))
                .collect(),
        };
        for (holder, capacity) in [
            (columns.open, costs.capacity),
            (columns.routes, problem.vehicle_capacity.min(costs.capacity)),
        ] {
            let capacity = capacity.min(problem.total.demand).max(f64::MIN_POSITIVE);
            let loads = (columns.serves.iter().zip(&problem.customers))
                .map(|(&serves, need)| (serves, need.demand.min(capacity) / capacity));
            model
                .rows
                .push(Row::at_most(loads.chain([(holder, -1.0)]).collect(), 0.0));
        }
        let terms = |factor| vec![(columns.routes, 1.0), (columns.open, factor)];
        model.rows.push(Row::at_most(terms(-vehicles), 0.0));
        if rules.least == 0 && !rules.must_open[dc] {
            // An idle DC may as well be closed.
            model.rows.push(Row::at_least(terms(-1.0), 0.0));
        }
        self.dcs.push(columns);
    }

    /// The cuts for the square roots know nothing of capacities, and so let DCs share customers at
    /// the rate of one DC that serves them all. These rows do not.
    fn add_envelope(&mut self, dc: DcId) {
        let columns = &self.dcs[dc];
        let lines = LoadCost::of(self.problem, dc).envelope();
        for line in lines.iter().filter(|line| line.slope > 0.0) {
            let costs = (columns.serves.iter().zip(&self.problem.customers))
                .map(|(&serves, need)| (serves, line.slope * need.demand))
                .chain([(columns.open, line.at_zero)]);
            let row = self.stock_row(dc, costs);
            self.model.rows.push(row);
        }
    }

    /// The DC's `stock` is at least these costs of its columns. As it is never negative, it is
    /// also at least any share of them, which keeps the coefficients within [`LARGEST_COST`].
    pub fn stock_row(&self, dc: DcId, costs: impl Iterator<Item = (Col, f64)>) -> Row {
        let is_free = |column: Col| self.model.columns[column.index()].upper > 0.0;
        let mut terms: Vec<_> = (costs.filter(|&(column, cost)| cost != 0.0 && is_free(column)))
            .map(|(column, cost)| (column, cost / self.unit))
            .collect();
        let largest = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
        if largest > LARGEST_COST {
            (terms.iter_mut()).for_each(|term| term.1 *= LARGEST_COST / largest);
        }
        debug_assert!(terms.iter().all(|term| term.1.is_finite()));
        terms.push((self.dcs[dc].stock, -1.0));
        Row::at_most(terms, 0.0)
    }

    fn add_links(&mut self) {
        let (problem, travel) = (self.problem, &self.problem.travel);
        let demand = |node: Node| {
            problem
                .customers
                .raw
                .get(node.index())
                .map(|need| need.demand)
        };
        for from in self.links_at.indices() {
            for to in self.links_at.indices() {
                let most = match (demand(from), demand(to)) {
                    _ if from == to || (travel.is_symmetric() && from < to) => continue,
                    (Some(one), Some(other)) if one + other <= problem.vehicle_capacity => 1.0,
                    (None, Some(_)) if travel.is_symmetric() => 2.0,
                    (None, Some(_)) | (Some(_), None) => 1.0,
                    _ => continue,
                };
                let cost = travel.between(from, to);
                if travel.exists(cost) && cost <= self.known_cost {
                    let column = self.model.add_column(whole(cost / self.unit, most));
                    self.links.push(Link { from, to, column });
                    self.links_at[from].push((to, column));
                    self.links_at[to].push((from, column));
                }
            }
        }
    }

    /// Two links at each customer and two for each route at a DC; of arcs, half lead out.
    fn add_degrees(&mut self) {
        let mut outward = index_vec::index_vec![Vec::new(); self.links_at.len()];
        for link in &self.links {
            let leaving: &mut Vec<(Col, f64)> = &mut outward[link.from];
            leaving.push((link.column, 1.0));
        }
        for (node, outward) in outward.into_iter_enumerated() {
            let all = self.links_at[node].iter().map(|&(_, column)| (column, 1.0));
            let outward = (!self.problem.travel.is_symmetric()).then_some((outward, 1.0));
            for (mut terms, degree) in outward.into_iter().chain([(all.collect(), 2.0)]) {
                let dc = self.dc_at(node);
                terms.extend(dc.map(|dc| (self.dcs[dc].routes, -degree)));
                let visits = f64::from(dc.is_none());
                self.model.rows.push(Row::equal(terms, degree * visits));
            }
        }
    }

    fn add_totals(&mut self) {
        let problem = self.problem;
        let sum = |column: &dyn Fn(&DcColumns) -> Col| {
            self.dcs.iter().map(|dc| (column(dc), 1.0)).collect()
        };
        let mut rows: Vec<Row> = (problem.customers.indices())
            .map(|customer| Row::equal(sum(&|dc| dc.serves[customer]), 1.0))
            .collect();
        rows.push(Row::at_least(
            sum(&|dc| dc.routes),
            problem.fewest_routes(problem.total.demand),
        ));
        rows.push(Row::at_most(sum(&|dc| dc.routes), problem.vehicles as f64));
        let (rules, open) = (&problem.rules, || sum(&|dc| dc.open));
        if rules.least == rules.most {
            rows.push(Row::equal(open(), rules.least as f64));
        } else {
            rows.push(Row::at_least(
                open(),
                problem.fewest_dcs().max(rules.least) as f64,
            ));
            rows.extend(
                (rules.most < self.dcs.len()).then(|| Row::at_most(open(), rules.most as f64)),
            );
        }
        self.model.rows.extend(rows);
    }

    pub fn dc_at(&self, node: Node) -> Option<DcId> {
        (node.index().checked_sub(self.problem.customers.len())).map(DcId::new)
    }

    /// Branch on DCs first, then on their numbers of routes.
    pub fn priorities(&self) -> Vec<u8> {
        let mut priorities = vec![0; self.model.columns.len()];
        for dc in &self.dcs {
            priorities[dc.open.index()] = 2;
            priorities[dc.routes.index()] = 1;
        }
        priorities
    }

    /// The audited plan as a point. The model may leave it out only for costing more than the known plan.
    pub fn point(&self, plan: &AuditedPlan) -> Option<Vec<f64>> {
        let (rules, travel) = (&self.problem.rules, &self.problem.travel);
        let (mut point, mut has_links) = (vec![0.0; self.model.columns.len()], true);
        for ((dc, own), columns) in plan.dcs.iter_enumerated().zip(&self.dcs) {
            let may_idle = rules.least > 0 || rules.must_open[dc];
            let is_open = own.is_open && (may_idle || !own.routes.is_empty());
            point[columns.open.index()] = f64::from(is_open);
            point[columns.routes.index()] = own.routes.len() as f64;
            point[columns.stock.index()] = own.stock_cost / self.unit;
            (own.customers()).for_each(|customer| point[columns.serves[customer].index()] = 1.0);
            for route in &own.routes {
                let stops = || route.stops.iter().map(|&stop| Node::from(stop));
                let home = [travel.home(dc)];
                for (from, to) in home.into_iter().chain(stops()).zip(stops().chain(home)) {
                    let is_leg = |link: &&Link| {
                        (link.from, link.to) == (from, to)
                            || (travel.is_symmetric() && (link.to, link.from) == (from, to))
                    };
                    match self.links.iter().find(is_leg) {
                        Some(link) => point[link.column.index()] += 1.0,
                        None => has_links = false,
                    }
                }
            }
        }
        let mut columns = self.model.columns.iter().zip(&point);
        if has_links && columns.all(|(column, value)| (column.lower..=column.upper).contains(value))
        {
            return Some(point);
        }
        (plan.audit).check_bound("the choices that the model leaves out", self.known_cost);
        None
    }

    /// Follows the links of an integer point that breaks no cut.
    pub fn routes(&self, values: &[f64]) -> Vec<Route> {
        let mut unused: Vec<Link> = (self.links.iter())
            .flat_map(|&link| {
                std::iter::repeat_n(link, values[link.column.index()].round() as usize)
            })
            .collect();
        let is_symmetric = self.problem.travel.is_symmetric();
        let mut leave = |node: Node| {
            let fits = |link: &Link| link.from == node || (is_symmetric && link.to == node);
            let link = unused.swap_remove(unused.iter().position(fits)?);
            Some(if link.from == node {
                link.to
            } else {
                link.from
            })
        };
        let mut routes = Vec::new();
        for dc in self.dcs.indices() {
            while let Some(first) = leave(self.problem.travel.home(dc)) {
                let nodes = std::iter::successors(Some(first), |&node| match self.dc_at(node) {
                    Some(_) => None,
                    None => leave(node),
                });
                let customers = nodes.filter(|&node| self.dc_at(node).is_none());
                let stops = customers
                    .map(|node| CustomerId::new(node.index()))
                    .collect();
                routes.push(Route { dc, stops });
            }
        }
        routes
    }
}
