//! Branch-and-cut on the vehicle-flow model.

use instance::{CustomerId, DcId};
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use solver::Row;
use tree::End;
use tree::lp::{Hooks, Options, Point, Pool, Status};

use super::capacity_cuts;
use super::cost_cuts::CostCut;
use super::flow_model::{FlowModel, Link};
use crate::problem::Problem;

/// The size of the objective in the LP, whose tolerances are absolute.
const OBJECTIVE_SIZE: f64 = 1e4;
const LEAST_VIOLATION: f64 = 1e-3;

pub(crate) fn solve(problem: &Problem, settings: &Settings, monitor: &Monitor) -> Outcome {
    let known = monitor.snapshot();
    let size = known.cost().or(known.bound).filter(|&size| size > 0.0);
    let flow = FlowModel::new(problem, size.map_or(1.0, |size| size / OBJECTIVE_SIZE));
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
        flow: &flow,
        monitor,
    };
    let (end, status) = tree::lp::solve(&flow.model, &options, &mut cuts)?;
    cuts.publish(&status);
    Ok(match end {
        End::Exhausted if status.bound == f64::INFINITY => super::no_plan_exists(),
        End::Exhausted => Ending::Finished,
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

struct Cuts<'a> {
    flow: &'a FlowModel<'a>,
    monitor: &'a Monitor,
}

impl Hooks for Cuts<'_> {
    type Error = MethodError;

    fn best_cost(&self) -> f64 {
        self.monitor.best_cost() / self.flow.unit
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, MethodError> {
        let mut rows = self.routing_cuts(point.values);
        if rows.is_empty() {
            (self.monitor).offer(self.flow.problem.plan(self.flow.routes(point.values)));
        }
        rows.extend(self.cost_cuts(point.values));
        Ok(rows)
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, MethodError> {
        let mut rows = self.routing_cuts(point.values);
        rows.extend(self.cost_cuts(point.values));
        Ok(rows)
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        self.publish(status);
    }
}

impl Cuts<'_> {
    fn publish(&self, status: &Status) {
        (self.monitor).prove((status.bound * self.flow.unit).min(self.monitor.best_cost()));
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
            let cut = CostCut::at(self.flow.problem, dc, values[columns.open.index()], &shares);
            let costs = (columns.serves.iter().copied().zip(cut.rates))
                .chain([(columns.open, -cut.allowance)])
                .filter(|&(_, cost)| cost != 0.0)
                .map(|(column, cost)| (column, cost / self.flow.unit));
            Row::at_most(costs.chain([(columns.stock, -1.0)]).collect(), 0.0)
        });
        rows.filter(|row| row.violation(values) > 1e-5)
    }
}
