//! The objective with weighted rows taken off it: at most the cost of any plan, at that plan.

use index_vec::{IndexVec, index_vec};
use solver::Row;

use super::master::Master;
use crate::cuts::LaneCut;
use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, Var};
use crate::model::grid::{Grid, add};

#[derive(Clone)]
pub(crate) struct Lagrangian {
    pub prices: Vec<f64>,
    pub constant: f64,
    /// What the inbound rows, the outbound lanes and the DCs' capacities put into those two, so that
    /// it can be changed.
    pub inbound: InboundTerms,
    pub lanes: Vec<LaneTerms>,
    /// By DC and period, the weight on `dc_capacity`.
    pub room: Grid,
}

/// Weighted inbound rows, as a price by variable and a constant by route.
#[derive(Clone)]
pub(crate) struct InboundTerms {
    pub prices: Vec<f64>,
    constants: IndexVec<RouteId, f64>,
}

impl InboundTerms {
    pub fn zero(model: &Formulation) -> Self {
        Self {
            prices: vec![0.0; model.layout.len()],
            constants: index_vec![0.0; model.shipments.len()],
        }
    }

    /// Tells whether the row is an inbound one.
    pub fn subtract(&mut self, model: &Formulation, row: &Row, dual: f64) -> bool {
        let Some(route) = row.terms.first().and_then(|term| model.route_of(term.0)) else {
            return false;
        };
        self.constants[route] += subtract(&mut self.prices, row, dual);
        true
    }
}

#[derive(Clone)]
pub(crate) struct LaneTerms {
    /// A mix of freight cuts.
    pub freight: LaneCut,
    /// The weights on the least and the most share, and the constant that they bring.
    pub limits: [f64; 2],
    pub limit_constant: f64,
}

impl Lagrangian {
    /// With no weight on any row.
    pub fn plain(model: &Formulation) -> Self {
        let lanes = model.deliveries.iter().map(|delivery| LaneTerms {
            freight: LaneCut {
                constant: 0.0,
                by_product: vec![0.0; delivery.0.products.len()],
            },
            limits: [0.0; 2],
            limit_constant: 0.0,
        });
        Self {
            prices: model.costs.clone(),
            constant: 0.0,
            inbound: InboundTerms::zero(model),
            lanes: lanes.collect(),
            room: Grid::zeros(model.sizes.len(), model.data.periods),
        }
    }

    /// With the master's last duals as weights.
    pub fn of_master(model: &Formulation, master: &Master) -> Self {
        let mut lagrangian = Self::plain(model);
        for (position, row, dual) in master.weighted_rows() {
            if lagrangian.inbound.subtract(model, row, dual) {
                continue;
            }
            lagrangian.constant += subtract(&mut lagrangian.prices, row, dual);
            if let Some((dc, period)) = model.capacity_row_at(position) {
                lagrangian.room[dc.index()][period] = -dual;
            } else if let Some(lane) = row.terms.first().and_then(|term| model.delivery_of(term.0))
            {
                lagrangian.note_freight_cut(model, lane, row, dual);
            }
        }
        add(&mut lagrangian.prices, 1.0, &lagrangian.inbound.prices);
        lagrangian.constant += lagrangian.inbound.constants.iter().sum::<f64>();
        lagrangian
    }

    /// The same with no weight on cost, so that it is at most zero at any plan.
    pub fn of_rows_alone(model: &Formulation, master: &Master) -> Self {
        let mut lagrangian = Self::plain(model);
        lagrangian.prices.fill(0.0);
        for (_, row, dual) in master.weighted_rows() {
            lagrangian.constant += subtract(&mut lagrangian.prices, row, dual);
        }
        lagrangian
    }

    /// Changes the weight on a `dc_capacity` row, which must stay at zero or above.
    pub fn weigh_room(&mut self, cell: usize, row: &Row, change: f64) {
        self.room.cells_mut()[cell] += change;
        for &(var, factor) in &row.terms {
            self.prices[var.index()] += change * factor;
        }
    }

    /// A product has the same term on every route.
    fn note_freight_cut(&mut self, model: &Formulation, lane: usize, row: &Row, dual: f64) {
        let (delivery, freight) = (&model.deliveries[lane].0, &mut self.lanes[lane].freight);
        freight.constant += dual * row.lower;
        let mut terms = row.terms[1..].iter().peekable();
        for (price, carried) in freight.by_product.iter_mut().zip(&delivery.products) {
            let (past, mut own) = (model.layout.span(carried.0.index()).end, 0.0);
            while let Some(term) = terms.next_if(|term| term.0.index() < past) {
                own = term.1;
            }
            *price -= dual * own;
        }
    }

    /// A lane's mix of cuts, if it has any. The LP's tolerance can give them a weight just above 1.
    pub fn freight_cut(&self, model: &Formulation, lane: usize) -> Option<LaneCut> {
        let (mix, weight) = (
            &self.lanes[lane].freight,
            1.0 - self.prices[model.deliveries[lane].1.index()],
        );
        (weight > 1e-6).then(|| LaneCut {
            constant: mix.constant / weight.max(1.0),
            by_product: mix
                .by_product
                .iter()
                .map(|price| price / weight.max(1.0))
                .collect(),
        })
    }

    pub fn is_finite(&self) -> bool {
        (self.constant + self.prices.iter().sum::<f64>()).is_finite()
    }

    /// Moves this share of the way to another.
    pub fn approach(&mut self, other: &Self, step: f64) {
        let blend = |own: &mut [f64], other: &[f64]| {
            for (own, other) in own.iter_mut().zip(other) {
                *own += step * (other - *own);
            }
        };
        blend(&mut self.prices, &other.prices);
        blend(&mut self.inbound.prices, &other.inbound.prices);
        blend(
            &mut self.inbound.constants.raw,
            &other.inbound.constants.raw,
        );
        blend(self.room.cells_mut(), other.room.cells());
        self.constant += step * (other.constant - self.constant);
        for (own, other) in self.lanes.iter_mut().zip(&other.lanes) {
            blend(&mut own.freight.by_product, &other.freight.by_product);
            blend(&mut own.limits, &other.limits);
            own.freight.constant += step * (other.freight.constant - own.freight.constant);
            own.limit_constant += step * (other.limit_constant - own.limit_constant);
        }
    }

    /// Moves the terms of these routes this share of the way to others. Orders must go to their
    /// source, so that no variable is in the rows of two routes.
    pub fn approach_inbound(
        &mut self,
        model: &Formulation,
        other: &InboundTerms,
        routes: &[RouteId],
        step: f64,
    ) {
        assert!(!model.data.allows_any_plant());
        let blend = |whole: &mut f64, part: &mut f64, other: f64| {
            let change = step * (other - *part);
            (*whole, *part) = (*whole + change, *part + change);
        };
        for &route in routes {
            blend(
                &mut self.constant,
                &mut self.inbound.constants[route],
                other.constants[route],
            );
            let slots = model.supplies().filter(|supply| supply.1 == route);
            let slots = slots.flat_map(|(product, ..)| model.layout.slot(product, route).span());
            for var in slots.chain(model.ends(route).map(|end| end.index())) {
                blend(
                    &mut self.prices[var],
                    &mut self.inbound.prices[var],
                    other.prices[var],
                );
            }
        }
    }

    /// The least that these variables cost, if one of those that are allowed is 1.
    pub fn least_of(&self, vars: impl Iterator<Item = Var>, forbidden: &[bool]) -> f64 {
        let allowed = vars.filter(|var| !forbidden[var.index()]);
        allowed
            .map(|var| self.prices[var.index()])
            .fold(f64::INFINITY, f64::min)
    }

    /// The least that the constant and the variables of no product come to.
    pub fn least_shared(&self, model: &Formulation, forbidden: &[bool]) -> f64 {
        let choices = model
            .choices
            .iter()
            .map(|options| self.least_of(options.iter().flatten().copied(), forbidden));
        let surcharges = model.deliveries.iter().map(|delivery| delivery.1.index());
        let surcharges = surcharges.map(|var| model.uppers[var] * self.prices[var].min(0.0));
        self.constant + choices.chain(surcharges).sum::<f64>()
    }

    pub fn bytes(&self) -> usize {
        let lanes = self
            .lanes
            .iter()
            .map(|lane| size_of_val(&lane.freight.by_product[..]) + size_of_val(lane));
        2 * size_of_val(&self.prices[..]) + lanes.sum::<usize>()
    }
}

/// Takes a weighted row off the prices, and returns its weighted side. A dual of the wrong sign counts
/// as zero.
fn subtract(prices: &mut [f64], row: &Row, dual: f64) -> f64 {
    let side = if dual > 0.0 { row.lower } else { row.upper };
    if dual == 0.0 || !side.is_finite() {
        return 0.0;
    }
    for &(var, factor) in &row.terms {
        prices[var.index()] -= dual * factor;
    }
    dual * side
}
