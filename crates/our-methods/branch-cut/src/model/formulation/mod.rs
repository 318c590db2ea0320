//! The stock-based formulation: its variables, their costs and the rows that are always stated.
//!
//! Orders are no variables: they follow from sales and the change in stock. Outbound freight has no
//! segments: each lane pays its best rate, plus a surcharge that cuts raise to the true charge.

pub(crate) mod decoding;
pub(crate) mod encoding;
mod layout;
mod objective;
mod orders;
pub(crate) mod pattern;
mod rows;
mod shared;
mod shares;

use index_vec::IndexVec;
use instance::DcId;
use solver::Row;

use crate::model::data::{Data, RouteId};
use crate::model::delivery::Delivery;
pub(crate) use layout::{Layout, Var};
pub(crate) use orders::value_at;
pub(crate) use shared::{Shipment, SizeVar};
pub(crate) use shares::{LoadLimits, ShareLimits, ShareRange};

/// The whole network costs about this much in the formulation's money.
pub(crate) const NOMINAL_COST: f64 = 1e4;

/// Weights below this are the LP's noise.
pub(crate) const NOISE: f64 = 1e-8;

pub(crate) struct Formulation<'a> {
    pub data: &'a Data<'a>,
    pub layout: Layout<'a>,
    /// The worth of one unit of the formulation's money.
    pub money: f64,
    pub costs: Vec<f64>,
    /// The upper bounds of the shared variables.
    pub uppers: Vec<f64>,
    /// By DC: closed, then its levels by increasing capacity. Exactly one is chosen.
    pub sizes: IndexVec<DcId, Vec<SizeVar>>,
    /// By route and period.
    pub shipments: IndexVec<RouteId, Vec<Shipment>>,
    /// Each with its surcharge: its freight above the best rate, over all periods.
    pub deliveries: Vec<(Delivery<'a>, Var)>,
    /// Each DC's sizes and each shipment's segments, as options. An option is its variables, and
    /// those of one choice sum to 1.
    pub choices: Vec<Vec<Vec<Var>>>,
}

impl<'a> Formulation<'a> {
    /// `scale` is about what a good plan costs.
    pub fn new(data: &'a Data<'a>, scale: f64) -> Self {
        let money = scale / NOMINAL_COST;
        let mut shared = shared::Builder::new(data, money);
        let sizes = shared.sizes();
        let shipments: IndexVec<RouteId, Vec<Shipment>> = data
            .routes
            .indices()
            .map(|route| shared.shipments(route))
            .collect();
        let deliveries = shared.deliveries();
        let of_dcs = sizes
            .iter()
            .map(|sizes| sizes.iter().map(|size| vec![size.var]).collect());
        let of_shipments = shipments.iter().flatten().map(|shipment| {
            let segments = shipment.segments.iter();
            segments
                .map(|ends| ends.iter().map(|end| end.var).collect())
                .collect()
        });
        let choices = of_dcs.chain(of_shipments).collect();
        let layout = Layout::new(data, shared.costs.len());
        let (costs, uppers) = (shared.costs, shared.uppers);
        let mut formulation = Self {
            data,
            layout,
            money,
            costs,
            uppers,
            sizes,
            shipments,
            deliveries,
            choices,
        };
        formulation.add_product_costs();
        formulation
    }

    /// The ends of all a route's segments, in order.
    pub fn ends(&self, route: RouteId) -> impl DoubleEndedIterator<Item = Var> {
        let shipments = self.shipments[route].iter();
        shipments.flat_map(|shipment| shipment.segments.iter().flatten().map(|end| end.var))
    }

    /// The route of which this is a segment's end.
    pub fn route_of(&self, var: Var) -> Option<RouteId> {
        let first_end =
            |shipments: &Vec<Shipment>| shipments.first().map(|first| first.segments[0][0].var);
        let started = self
            .shipments
            .raw
            .partition_point(|shipments| first_end(shipments) <= Some(var));
        let route = RouteId::new(started.checked_sub(1)?);
        (Some(var) <= self.ends(route).next_back()).then_some(route)
    }

    /// For each DC whose size a point leaves open: the fixed cost between the sizes that it mixes,
    /// and the weight outside the heaviest.
    pub fn mixed_sizes(&self, point: &[f64]) -> impl Iterator<Item = (DcId, f64, f64)> {
        self.sizes.iter_enumerated().filter_map(|(dc, sizes)| {
            let rest = mixed(sizes.iter().map(|size| point[size.var.index()]))?;
            let used = sizes.iter().filter(|size| point[size.var.index()] > NOISE);
            let costs = used.map(|size| self.costs[size.var.index()]);
            let spread = costs.clone().fold(0.0, f64::max) - costs.fold(f64::INFINITY, f64::min);
            Some((dc, spread, rest))
        })
    }
}

/// The weight outside the heaviest option, where it is more than noise.
pub(crate) fn mixed(weights: impl Iterator<Item = f64>) -> Option<f64> {
    let (total, heaviest) = weights.fold((0.0, 0.0_f64), |(total, heaviest), weight| {
        (total + weight, heaviest.max(weight))
    });
    Some(total - heaviest).filter(|&rest| rest > NOISE)
}

/// Terms in the order of their variables, each once.
pub(crate) fn merged(mut terms: Vec<(Var, f64)>) -> Vec<(Var, f64)> {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += later.1;
        }
        is_same
    });
    terms.retain(|term| term.1 != 0.0);
    terms
}

/// Merges a row's terms, and divides it by `size`.
pub(crate) fn normalised(row: Row, size: f64) -> Row {
    let size = if size > 0.0 { size } else { 1.0 };
    let mut terms = merged(row.terms);
    terms.iter_mut().for_each(|term| term.1 /= size);
    Row {
        lower: row.lower / size,
        upper: row.upper / size,
        terms,
    }
}
