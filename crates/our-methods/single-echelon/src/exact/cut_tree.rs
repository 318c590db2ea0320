//! Branch-and-cut over the LP, with polymatroid cuts under the square roots.

use method::{Ending, MethodError, Outcome, Settings};
use safety_stock::polymatroid::square_root_cut;
use solver::Row;
use tree::End;
use tree::lp::{Hooks, Options, Point, Pool, Status, Tools};

use super::bounding::Bounder;
use super::formulation::{DcColumns, Formulation, link_row};
use crate::relaxation::{Part, Prices, audited_in};

/// A row that is broken by less than this counts as kept.
const VIOLATION: f64 = 1e-8;

struct CutTree<'a, 'b> {
    bounder: &'b mut Bounder<'a>,
    formulation: &'b Formulation<'a>,
    prices: &'b Prices,
    audited: Option<Vec<f64>>,
}

pub(super) fn solve(bounder: &mut Bounder, root: &Part, settings: &Settings) -> Outcome {
    let mut formulation = bounder.formulate(root);
    let mut options = Options::until(bounder.tracker.monitor.stop());
    options.gap = settings.gap;
    options.limits.nodes = settings.node_limit;
    options.priorities = vec![0; formulation.model.columns.len()];
    for dc in &formulation.dcs {
        options.priorities[dc.open.index()] = 1;
    }
    let first_rows = rows_that_bind_at(&formulation, bounder, Prices::from_slice(&root.prices));
    formulation.model.rows.extend(first_rows);
    let mut hooks = CutTree {
        audited: audited_in(bounder.tracker, root).map(|plan| formulation.point(plan)),
        bounder,
        formulation: &formulation,
        prices: Prices::from_slice(&root.prices),
    };
    // The best plan is a point of the model, or else the tracker has a bound on it.
    let mut tools = Tools::default();
    tools.shows_excess = true;
    let (end, status) = tree::lp::solve_with(&formulation.model, &options, &tools, &mut hooks)?;
    Ok(match end {
        End::Exhausted => bounder.tracker.conclude(formulation.proven(status.bound)),
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

/// The links and cuts that prove the Lagrangian bound, so that the first LP starts from there.
pub(super) fn rows_that_bind_at(
    formulation: &Formulation,
    bounder: &Bounder,
    prices: &Prices,
) -> Vec<Row> {
    let mut rows = Vec::new();
    for dc in &formulation.dcs {
        let mut rates = Vec::new();
        for &(customer, serves) in &dc.serves {
            let cost = formulation.model.columns[serves.index()].cost * formulation.unit;
            let gain = prices[customer] - cost;
            rates.push(gain / bounder.core.customers[customer].load.max(f64::MIN_POSITIVE));
            if gain > 0.0 {
                rows.push(link_row((serves, dc.open)));
            }
        }
        rows.extend(root_cuts(dc, &rates));
    }
    rows
}

/// The deepest cut under each of a DC's roots, where it serves its customers to these extents.
fn root_cuts(dc: &DcColumns, extents: &[f64]) -> impl Iterator<Item = Row> {
    dc.roots.iter().map(move |root| {
        let factors = square_root_cut(&root.weights, extents);
        let terms = dc.serves.iter().map(|&(_, col)| col).zip(factors);
        Row::at_most(terms.chain([(root.value, -1.0)]).collect(), 0.0)
    })
}

impl CutTree<'_, '_> {
    fn broken_rows(&self, values: &[f64]) -> Vec<Row> {
        let links = self.formulation.links();
        let broken = links
            .filter(|(serves, open)| values[serves.index()] > values[open.index()] + VIOLATION);
        let mut rows: Vec<Row> = broken.map(link_row).collect();
        for dc in &self.formulation.dcs {
            let extents: Vec<f64> = dc
                .serves
                .iter()
                .map(|(_, col)| values[col.index()])
                .collect();
            if extents.iter().any(|&extent| extent > VIOLATION) {
                rows.extend(
                    root_cuts(dc, &extents).filter(|cut| cut.violation(values) > VIOLATION),
                );
            }
        }
        rows
    }
}

impl Hooks for CutTree<'_, '_> {
    type Error = MethodError;

    fn best_cost(&self) -> f64 {
        self.bounder.tracker.cost_to_beat() / self.formulation.unit
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, MethodError> {
        self.bounder
            .tracker
            .offer(&self.formulation.layout(point.values));
        Ok(self.broken_rows(point.values))
    }

    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, MethodError> {
        Ok(self.broken_rows(point.values))
    }

    fn improve(&mut self, point: &Point) -> Result<(), MethodError> {
        self.bounder
            .polish(self.formulation.layout(point.values), self.prices);
        Ok(())
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        let tracker = self.bounder.tracker;
        tracker.prove(self.formulation.proven(status.bound));
        tracker.monitor.record("nodes", status.nodes);
        tracker.monitor.record("open_nodes", status.open_nodes);
        tracker.monitor.record("cuts", status.cuts);
        tracker
            .monitor
            .record("lp_iterations", status.lp_iterations);
    }

    fn known_point(&self) -> Option<&[f64]> {
        self.audited.as_deref()
    }

    fn audit_bound(&self, step: &str, bound: f64) {
        let audit = self.bounder.tracker.monitor.audit();
        audit.inspect(|audit| audit.check_bound(step, self.formulation.proven(bound)));
    }

    fn audit_cut(&self, step: &str, violation: f64, size: f64) {
        let audit = self.bounder.tracker.monitor.audit();
        audit.inspect(|audit| audit.check_cut(step, violation, size));
    }
}
