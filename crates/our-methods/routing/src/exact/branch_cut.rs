//! Branch-and-cut on the vehicle-flow model.

use instance::{CustomerId, DcId};
use method::{Ending, Monitor, Outcome, Settings};
use solver::{Row, SolverError};
use tree::End;
use tree::lp::{Hooks, Options, Point, Pool, Status, Tools};

use super::audit::AuditedPlan;
use super::capacity_cuts;
use super::cost_cuts::CostCut;
use super::flow_model::{FlowModel, LARGEST_COST, Link, OBJECTIVE_SIZE};
use super::proof;
use crate::problem::RoutingProblem;

const LEAST_VIOLATION: f64 = 1e-3;
/// The search starts anew, in other units, at a plan this many times off the size of its objective.
const WIDEST_MISS: f64 = 100.0;
/// What the LP's tolerances may add to a bound, in its own units.
const LP_ERROR: f64 = 1e-4;

pub(crate) fn solve(problem: &RoutingProblem, settings: &Settings, monitor: &Monitor) -> Outcome {
    loop {
        match search(problem, settings, monitor) {
            Ok(ending) => return Ok(ending),
            Err(Halt::Solver(error)) => return Err(error.into()),
            Err(Halt::OutOfScale) => {}
        }
    }
}

/// Why a search ends before its tree does.
enum Halt {
    Solver(SolverError),
    OutOfScale,
}

impl From<SolverError> for Halt {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

fn search(
    problem: &RoutingProblem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Ending, Halt> {
    let known = monitor.snapshot();
    if known.cost() == Some(0.0) {
        monitor.prove(0.0);
        return Ok(Ending::Finished);
    }
    let size = known.cost().or(known.bound).filter(|&size| size > 0.0);
    // Without a plan or a bound any unit will do, as the first plan brings a new one.
    let unit = size.map_or(1.0, |size| size / OBJECTIVE_SIZE);
    let flow = FlowModel::new(problem, unit, monitor.best_cost());
    let mut options = Options::until(monitor.stop());
    options.gap = settings.gap;
    options.limits.nodes = settings.node_limit;
    options.priorities = flow.priorities();
    options.node_rounds = 20;
    if known.incumbent.is_some() {
        // Dives do not find better plans than the search.
        options.dive_share = 0.0;
    }
    let mut cuts = Cuts {
        audited: AuditedPlan::new(problem, monitor).and_then(|plan| flow.point(&plan)),
        flow: &flow,
        monitor,
    };
    let mut tools = Tools::default();
    tools.shows_excess = true;
    let (end, status) = tree::lp::solve_with(&flow.model, &options, &tools, &mut cuts)?;
    cuts.publish(&status);
    Ok(match end {
        End::Exhausted if status.bound == f64::INFINITY => proof::no_plan_exists(),
        End::Exhausted => {
            monitor.explain(
                "every branch was searched, but the LP solver's tolerances cannot prove a smaller \
                 gap: ask for a wider --gap, or bring the largest and smallest numbers closer",
            );
            Ending::Finished
        }
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

struct Cuts<'a> {
    flow: &'a FlowModel<'a>,
    monitor: &'a Monitor,
    audited: Option<Vec<f64>>,
}

impl Hooks for Cuts<'_> {
    type Error = Halt;

    fn best_cost(&self) -> f64 {
        self.monitor.best_cost() / self.flow.unit
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, Halt> {
        let mut rows = self.routing_cuts(point.values);
        if rows.is_empty() {
            (self.monitor).offer(self.flow.problem.plan(self.flow.routes(point.values)));
            let miss = self.best_cost() / OBJECTIVE_SIZE;
            if miss.is_finite() && !(1.0 / WIDEST_MISS..=WIDEST_MISS).contains(&miss) {
                return Err(Halt::OutOfScale);
            }
        }
        rows.extend(self.cost_cuts(point.values));
        Ok(rows)
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, Halt> {
        let mut rows = self.routing_cuts(point.values);
        rows.extend(self.cost_cuts(point.values));
        Ok(rows)
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        self.publish(status);
    }

    fn known_point(&self) -> Option<&[f64]> {
        self.audited.as_deref()
    }

    fn audit_bound(&self, step: &str, bound: f64) {
        (self.monitor.audit()).inspect(|audit| audit.check_bound(step, self.proven(bound)));
    }

    fn audit_cut(&self, step: &str, violation: f64, size: f64) {
        (self.monitor.audit()).inspect(|audit| audit.check_cut(step, violation, size));
    }
}

impl Cuts<'_> {
    /// A bound of the LP, in money.
    fn proven(&self, bound: f64) -> f64 {
        let is_precise = bound >= OBJECTIVE_SIZE / WIDEST_MISS;
        (bound - if is_precise { 0.0 } else { LP_ERROR }) * self.flow.unit
    }

    fn publish(&self, status: &Status) {
        let rounding = LP_ERROR * WIDEST_MISS / OBJECTIVE_SIZE;
        proof::prove(self.monitor, self.proven(status.bound), rounding);
        self.monitor.record("nodes", status.nodes);
        self.monitor.record("cuts", status.cuts);
    }

    fn routing_cuts(&self, values: &[f64]) -> Vec<Row> {
        let open_to_serve = self.flow.dcs.iter().flat_map(|dc| {
            (dc.serves.iter())
                .map(|&serves| Row::at_most(vec![(serves, 1.0), (dc.open, -1.0)], 0.0))
        });
        let used = self
            .flow
            .links
            .iter()
            .filter(|link| values[link.column.index()] > 1e-6);
        open_to_serve
            .chain(used.map(|link| self.same_dc(link, values)))
            .filter(|row| row.violation(values) > LEAST_VIOLATION)
            .chain(capacity_cuts::separate(self.flow, values))
            .collect()
    }

    /// Both ends of a link belong to one DC.
    fn same_dc(&self, link: &Link, values: &[f64]) -> Row {
        let flow = self.flow;
        let (customer, other) = (link.from.min(link.to), link.from.max(link.to));
        let serves = |dc: DcId, node: crate::problem::Node| {
            flow.dcs[dc].serves[CustomerId::new(node.index())]
        };
        if let Some(dc) = flow.dc_at(other) {
            let most = flow.model.columns[link.column.index()].upper;
            return Row::at_most(vec![(link.column, 1.0), (serves(dc, customer), -most)], 0.0);
        }
        // With A the DCs that hold more of one end than of the other:
        // link + one end's share in A − the other's ≤ 1.
        let both_ways = flow.links_at[customer]
            .iter()
            .filter(|(end, _)| *end == other);
        let mut terms: Vec<_> = both_ways.map(|&(_, column)| (column, 1.0)).collect();
        for dc in flow.dcs.indices() {
            let (one, other) = (serves(dc, customer), serves(dc, other));
            if values[one.index()] > values[other.index()] {
                terms.extend([(one, 1.0), (other, -1.0)]);
            }
        }
        Row::at_most(terms, 1.0)
    }

    fn cost_cuts<'v>(&'v self, values: &'v [f64]) -> impl Iterator<Item = Row> + 'v {
        let rows = self.flow.dcs.iter_enumerated().map(|(dc, columns)| {
            let shares: Vec<f64> = columns
                .serves
                .iter()
                .map(|serves| values[serves.index()])
                .collect();
            let (open, largest) = (values[columns.open.index()], LARGEST_COST * self.flow.unit);
            let cut = CostCut::at(self.flow.problem, dc, open, &shares, largest);
            let costs = (columns.serves.iter().copied().zip(cut.rates))
                .chain([(columns.open, -cut.allowance)]);
            self.flow.stock_row(dc, costs)
        });
        rows.filter(|row| row.violation(values) > 1e-5)
    }
}
