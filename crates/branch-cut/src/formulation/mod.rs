//! The stock-based formulation: its variables, their costs and the rows that are always stated.
//!
//! Orders are no variables: they follow from sales and the change in stock. Outbound freight has no
//! segments: each lane pays its best rate, plus a surcharge that cuts raise to the true charge.

mod layout;
mod objective;
mod orders;
mod rows;
mod shared;
pub(crate) mod tariffs;

use index_vec::IndexVec;
use instance::DcId;
use solver::Row;

use crate::data::{Data, RouteId};
pub(crate) use layout::{Layout, Var};
pub(crate) use orders::value_at;
pub(crate) use shared::{Delivery, Shipment, Size};

/// The whole network costs about this much in the formulation's money.
pub(crate) const NOMINAL_COST: f64 = 1e4;

pub(crate) struct Formulation<'a> {
    pub data: &'a Data<'a>,
    pub layout: Layout,
    /// The worth of one unit of the formulation's money.
    pub money: f64,
    pub costs: Vec<f64>,
    /// The upper bounds of the shared variables.
    pub uppers: Vec<f64>,
    /// By DC: closed, then its levels by increasing capacity. Exactly one is chosen.
    pub sizes: IndexVec<DcId, Vec<Size>>,
    /// By route and period.
    pub shipments: IndexVec<RouteId, Vec<Shipment>>,
    pub deliveries: Vec<Delivery>,
}

impl<'a> Formulation<'a> {
    pub fn new(data: &'a Data<'a>) -> Self {
        let money = objective::rough_cost(data) / NOMINAL_COST;
        let mut shared = shared::Builder::new(data, money);
        let sizes = data
            .network
            .dcs
            .indices()
            .map(|dc| shared.sizes(dc))
            .collect();
        let shipments = data
            .routes
            .indices()
            .map(|route| shared.shipments(route))
            .collect();
        let deliveries = shared.deliveries();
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
        };
        formulation.add_product_costs();
        formulation
    }
}

/// Puts a row's terms in the order of their variables, each once, and divides it by `size`.
pub(crate) fn normalised(mut row: Row, size: f64) -> Row {
    let size = if size > 0.0 { size } else { 1.0 };
    row.terms.sort_by_key(|term| term.0);
    row.terms.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += later.1;
        }
        is_same
    });
    row.terms.retain(|term| term.1 != 0.0);
    row.terms.iter_mut().for_each(|term| term.1 /= size);
    Row {
        lower: row.lower / size,
        upper: row.upper / size,
        terms: row.terms,
    }
}
