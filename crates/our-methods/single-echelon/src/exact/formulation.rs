//! A part of the search as a mixed-integer program, with a variable standing for each square root.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};
use solver::scaling::power_of_two;
use solver::{Col, Column, Model, Row};

use crate::audit::AuditedPlan;
use crate::layout::Layout;
use crate::model::Core;
use crate::relaxation::Part;

/// A solver's tolerances are absolute. An objective outside this range is scaled to the next size.
const SUITABLE_OBJECTIVES: Range<f64> = 1e3..1e7;
const SCALED_OBJECTIVE: f64 = 1e5;
/// The same for the row of a capacity.
const SUITABLE_CAPACITIES: Range<f64> = 1.0..1e7;
const SCALED_CAPACITY: f64 = 1e3;
/// In the solver's units: what its tolerances may add to a bound, and from where that is rounding.
const SOLVER_ERROR: f64 = 1e-5;
const LEAST_PRECISE_BOUND: f64 = 100.0;

pub(super) struct Formulation<'a> {
    core: &'a Core,
    pub model: Model,
    pub dcs: Vec<DcColumns>,
    /// The money that one unit of the objective stands for.
    pub unit: f64,
    /// Each customer has a row from here on, in order.
    pub first_assignment_row: usize,
}

pub(super) struct DcColumns {
    dc: DcId,
    pub open: Col,
    pub serves: Vec<(CustomerId, Col)>,
    pub roots: Vec<Root>,
}

/// `value ≥ √(Σ weight·serves)`, scaled so that the weights sum to one.
pub(super) struct Root {
    pub value: Col,
    pub weights: Vec<f64>,
}

impl<'a> Formulation<'a> {
    /// Holds `single_assignment`, `dc_capacity` and `open_count`, but not yet [`Self::links`].
    /// `scale` is about the size of the optimum.
    pub fn new(core: &'a Core, part: &Part, scale: f64) -> Self {
        let mut formulation = Self {
            core,
            model: Model::default(),
            dcs: Vec::new(),
            unit: 1.0,
            first_assignment_row: 0,
        };
        for dc in (core.dcs.indices()).filter(|&dc| part.domain.may_open(dc)) {
            formulation.add_dc(dc, part);
        }
        formulation.add_single_assignment();
        formulation.add_open_count();
        formulation.rescale(scale);
        formulation
    }

    fn add_open_count(&mut self) {
        let (least, most) = self.core.open_range.clone().into_inner();
        let terms = || self.dcs.iter().map(|dc| (dc.open, 1.0)).collect();
        let rows = &mut self.model.rows;
        if least == most {
            return rows.push(Row::equal(terms(), least as f64));
        }
        rows.extend((least > 0).then(|| Row::at_least(terms(), least as f64)));
        rows.extend((most < self.dcs.len()).then(|| Row::at_most(terms(), most as f64)));
    }

    fn add_dc(&mut self, dc: DcId, part: &Part) {
        let (core, model) = (self.core, &mut self.model);
        let depot = &core.dcs[dc];
        let mut binary = |cost, is_set: bool| {
            model.add_column(Column {
                lower: f64::from(u8::from(is_set)),
                ..Column::binary(cost)
            })
        };
        let open = binary(depot.fixed_cost, !part.domain.may_close(dc));
        let mut serves = Vec::new();
        for customer in core.customers.indices() {
            let is_settled = part.decisions.settled[customer] == Some(dc);
            if is_settled || part.decisions.allows(dc, customer) {
                serves.push((customer, binary(core.pair(dc, customer).cost, is_settled)));
            }
        }
        let loads: Vec<f64> = serves
            .iter()
            .map(|&(id, _)| core.customers[id].load)
            .collect();
        if loads.iter().sum::<f64>() > depot.capacity {
            let capacity = depot.stated_capacity;
            let unit = match SUITABLE_CAPACITIES.contains(&capacity) {
                true => 1.0,
                false => power_of_two(capacity / SCALED_CAPACITY),
            };
            let terms = (serves.iter().zip(&loads)).map(|(&(_, col), &load)| (col, load / unit));
            let terms = terms.chain([(open, -capacity / unit)]).collect();
            model.rows.push(Row::at_most(terms, 0.0));
        }
        let spreads = serves
            .iter()
            .map(|&(id, _)| core.pair(dc, id).spread)
            .collect();
        let mut roots = Vec::new();
        for (factor, mut weights) in [(depot.cycle, loads), (1.0, spreads)] {
            let total: f64 = weights.iter().sum();
            if factor * total > 0.0 {
                weights.iter_mut().for_each(|weight| *weight /= total);
                let value = model.add_column(Column::continuous(factor * total.sqrt(), 2.0));
                roots.push(Root { value, weights });
            }
        }
        self.dcs.push(DcColumns {
            dc,
            open,
            serves,
            roots,
        });
    }

    fn add_single_assignment(&mut self) {
        self.first_assignment_row = self.model.rows.len();
        let mut rows: IndexVec<CustomerId, Vec<(Col, f64)>> =
            index_vec![Vec::new(); self.core.customers.len()];
        for &(customer, col) in self.dcs.iter().flat_map(|dc| &dc.serves) {
            rows[customer].push((col, 1.0));
        }
        for (mut terms, client) in rows.into_iter().zip(&self.core.customers) {
            if !client.must_be_served() {
                let unserved = Column::continuous(client.unserved_cost, 1.0);
                terms.push((self.model.add_column(unserved), 1.0));
            }
            self.model.rows.push(Row::equal(terms, 1.0));
        }
    }

    /// `open_dc` for each pair, as (serves, open).
    pub fn links(&self) -> impl Iterator<Item = (Col, Col)> {
        let links = self.dcs.iter();
        links.flat_map(|dc| dc.serves.iter().map(|&(_, serves)| (serves, dc.open)))
    }

    pub fn add_links(&mut self) {
        let rows: Vec<Row> = self.links().map(link_row).collect();
        self.model.rows.extend(rows);
    }

    /// Brings the objective into the range that suits a solver's tolerances.
    fn rescale(&mut self, scale: f64) {
        if !SUITABLE_OBJECTIVES.contains(&scale) {
            self.unit = power_of_two(scale / SCALED_OBJECTIVE);
            (self.model.columns.iter_mut()).for_each(|column| column.cost /= self.unit);
        }
    }

    /// A solver's bound in money. Near zero, its tolerances are too large a part of it to ignore.
    pub fn proven(&self, bound: f64) -> f64 {
        let is_precise = bound.abs() >= LEAST_PRECISE_BOUND;
        self.unit
            * if is_precise {
                bound
            } else {
                bound - SOLVER_ERROR
            }
    }

    /// The point of a plan that lies in the part.
    pub fn point(&self, plan: &AuditedPlan) -> Vec<f64> {
        let mut point = vec![0.0; self.model.columns.len()];
        for dc in &self.dcs {
            point[dc.open.index()] = f64::from(plan.open[dc.dc]);
            for &(customer, col) in &dc.serves {
                point[col.index()] = f64::from(plan.sources[customer] == Some(dc.dc));
            }
            for root in &dc.roots {
                let terms = dc.serves.iter().zip(&root.weights);
                let share: f64 = terms.map(|(it, weight)| point[it.1.index()] * weight).sum();
                point[root.value.index()] = share.sqrt();
            }
        }
        let rows = &self.model.rows[self.first_assignment_row..];
        for (_, row) in (plan.sources.iter().zip(rows)).filter(|(source, _)| source.is_none()) {
            let (unserved, _) = row
                .terms
                .last()
                .expect("it has a column for staying unserved");
            point[unserved.index()] = 1.0;
        }
        point
    }

    /// Holds the rows and the objective against a plan that lies in the part.
    pub fn audit(&self, plan: &AuditedPlan) {
        let point = self.point(plan);
        for row in &self.model.rows {
            let size = row.terms.iter().map(|term| term.1.abs()).sum();
            (plan.audit).check_cut("a row of the model", row.violation(&point), size);
        }
        let cost = self.unit * self.model.objective(&point);
        plan.audit.check_bound("the model's objective", cost);
    }

    /// The layout nearest to a point.
    pub fn layout(&self, values: &[f64]) -> Layout<'a> {
        let mut layout = Layout::empty(self.core);
        for DcColumns {
            dc, open, serves, ..
        } in &self.dcs
        {
            if values[open.index()] > 0.5 {
                layout.open(*dc);
                for &(customer, _) in serves.iter().filter(|(_, col)| values[col.index()] > 0.5) {
                    layout.assign(customer, Some(*dc));
                }
            }
        }
        layout
    }
}

pub(super) fn link_row((serves, open): (Col, Col)) -> Row {
    Row::at_most(vec![(serves, 1.0), (open, -1.0)], 0.0)
}
