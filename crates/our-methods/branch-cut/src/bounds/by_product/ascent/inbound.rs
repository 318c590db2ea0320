//! New weights on the inbound rows, from an LP of the shipments alone at the ascent's point.

use lagrangian::Pool;
use simplex::Program;
use solver::{Col, LpStatus, Row, Stop};

use super::state::SmoothedAscent;
use crate::bounds::by_product::lagrangian::{InboundTerms, Lagrangian};
use crate::bounds::by_product::pricing::Pricer;
use crate::cuts::inbound;
use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, Var, value_at};

/// Rounds of segment cuts.
const ROUNDS: usize = 4;

/// A load that no allowed segment can take pays this many times the typical rate.
const MISFIT_RATE: f64 = 5.0;

/// A route is in use if it is this much of some product's source.
const IN_USE: f64 = 0.2;

impl SmoothedAscent<'_> {
    /// Writes the point with its segments, and returns what new weights have gained on the known
    /// patterns. A segment cut must promise `worth`.
    pub fn renew_inbound(
        &mut self,
        point: &mut [f64],
        forbidden: &[bool],
        pool: &Pool,
        worth: f64,
        stop: &Stop,
    ) -> f64 {
        self.write_point(point);
        let routes = routes_in_use(self.model, point);
        let shipments = Shipments::new(self.model, &self.trial, &routes, forbidden, point);
        let terms = shipments.solve(point, pool, worth, stop);
        terms.map_or(0.0, |terms| self.step_inbound(&terms, &routes, forbidden))
    }

    /// Moves the inbound terms half way to others if that pays, and returns the gain.
    fn step_inbound(
        &mut self,
        terms: &InboundTerms,
        routes: &[RouteId],
        forbidden: &[bool],
    ) -> f64 {
        let (now, before) = (self.softened_value(forbidden), self.trial.clone());
        self.trial.approach_inbound(self.model, terms, routes, 0.5);
        let gain = self.softened_value(forbidden) - now;
        if gain > 0.0 {
            return gain;
        }
        self.trial = before;
        (self.mixtures.iter_mut()).for_each(|mixture| mixture.reprice(&self.trial.prices));
        0.0
    }

    fn softened_value(&mut self, forbidden: &[bool]) -> f64 {
        let (model, prices) = (self.model, &self.trial.prices);
        let (pricer, mut value) = (
            Pricer {
                formulation: model,
                prices,
                forbidden,
            },
            self.trial.least_shared(model, forbidden),
        );
        for (product, route, _) in model.supplies() {
            pricer.paying_stocks(product, route, |price, most, _| value += price * most);
        }
        for mixture in &mut self.mixtures[..model.data.items.len()] {
            mixture.reprice(prices);
            value += mixture.softened_least();
        }
        value
    }
}

struct Shipments<'a> {
    model: &'a Formulation<'a>,
    lp: Program,
    /// By variable: its column, if it may change.
    columns: Vec<Option<Col>>,
    ends: Vec<Var>,
    rows: Vec<Row>,
}

impl<'a> Shipments<'a> {
    /// Stock can be added at its price, so that no weight makes it look free.
    fn new(
        model: &'a Formulation<'a>,
        lagrangian: &Lagrangian,
        routes: &[RouteId],
        forbidden: &[bool],
        point: &mut [f64],
    ) -> Self {
        for (route, shipments) in model.shipments.iter_enumerated() {
            model.ends(route).for_each(|end| point[end.index()] = 0.0);
            shipments
                .iter()
                .for_each(|shipment| point[shipment.segments[0][0].var.index()] = 1.0);
        }
        let ends: Vec<Var> = routes.iter().flat_map(|&route| model.ends(route)).collect();
        let stocks = model
            .supplies()
            .filter(|supply| routes.contains(&supply.1))
            .flat_map(|(product, route, _)| {
                let slot = model.layout.slot(product, route);
                (0..model.data.periods).map(move |period| slot.ahead(period))
            });
        ends.iter().for_each(|end| point[end.index()] = 0.0);
        let mut shipments = Self {
            model,
            lp: Program::default(),
            columns: vec![None; point.len()],
            ends: ends
                .iter()
                .copied()
                .filter(|end| !forbidden[end.index()])
                .collect(),
            rows: Vec::new(),
        };
        for (column, var) in ends
            .into_iter()
            .chain(stocks)
            .filter(|var| !forbidden[var.index()])
            .enumerate()
        {
            let price = lagrangian.prices[var.index()] - lagrangian.inbound.prices[var.index()];
            shipments.lp.add_column(price.max(0.0), f64::INFINITY, &[]);
            shipments.columns[var.index()] = Some(Col::new(column));
        }
        for &route in routes {
            for (period, shipment) in model.shipments[route].iter().enumerate() {
                let [one_segment, load] = model.shipment_rows(route, period);
                shipments.add_row(one_segment, point);
                shipments.add_row(load, point);
                let (row, misfit) = (
                    shipments.rows.len() - 1,
                    MISFIT_RATE * shipment.rate * shipment.typical,
                );
                for sign in [-1.0, 1.0] {
                    shipments
                        .lp
                        .add_column(misfit, f64::INFINITY, &[(row, sign)]);
                }
            }
        }
        shipments
    }

    /// All that the point holds of the products is constant.
    fn add_row(&mut self, row: Row, point: &[f64]) {
        let shared = self.model.uppers.len();
        let constant = value_at(
            row.terms
                .iter()
                .copied()
                .filter(|term| term.0.index() >= shared),
            point,
        );
        let terms = row
            .terms
            .iter()
            .filter_map(|&(var, factor)| Some((self.columns[var.index()]?, factor)));
        self.lp.add_row(&Row {
            lower: row.lower - constant,
            upper: row.upper - constant,
            terms: terms.collect(),
        });
        self.rows.push(row);
    }

    /// Writes the segments into the point, and returns the weighted rows.
    fn solve(
        mut self,
        point: &mut [f64],
        pool: &Pool,
        worth: f64,
        stop: &Stop,
    ) -> Option<InboundTerms> {
        for round in 0..=ROUNDS {
            if self.lp.solve(stop) != LpStatus::Optimal {
                return None;
            }
            for (end, value) in self.ends.iter().zip(self.lp.values()) {
                point[end.index()] = value.max(0.0);
            }
            let cuts = if round < ROUNDS {
                inbound::separate(self.model, pool, point, worth)
            } else {
                Vec::new()
            };
            if cuts.is_empty() {
                break;
            }
            cuts.into_iter().for_each(|cut| self.add_row(cut, point));
        }
        let mut terms = InboundTerms::zero(self.model);
        for (row, &dual) in self.rows.iter().zip(self.lp.duals()) {
            terms.subtract(self.model, row, dual);
        }
        Some(terms)
    }
}

/// On any other route, the weights that keep loads away must stay.
fn routes_in_use(model: &Formulation, point: &[f64]) -> Vec<RouteId> {
    let sources = model
        .supplies()
        .map(|(product, route, _)| (route, model.layout.slot(product, route).source()));
    let mut routes: Vec<RouteId> = sources
        .filter(|it| point[it.1.index()] > IN_USE)
        .map(|it| it.0)
        .collect();
    routes.sort_unstable();
    routes.dedup();
    routes
}
