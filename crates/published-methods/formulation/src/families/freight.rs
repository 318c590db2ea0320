//! Loads and their tariff segments: (14)–(17), (23) and (24).

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};
use instance::multi_echelon::{Lane, Tariff};
use instance::{DcId, PeriodId, PlantId, RetailerId, within};
use plan::multi_echelon::Negligible;

use super::allowance;
use super::orders::{Orders, last_breakpoint};
use crate::algebra::{Builder, Key, label};
use crate::choices::{Choices, served};

/// One tariff segment of a lane in one period.
#[derive(Clone, Copy, Debug)]
pub struct SegmentVariables {
    /// Z.
    pub weight: Variable,
    /// W.
    pub used: Variable,
}

pub(crate) type Deliveries = BTreeMap<(DcId, RetailerId, PeriodId), Vec<SegmentVariables>>;

/// What one lane carries in one period.
pub(crate) struct Load<'a> {
    pub from: Key,
    pub to: Key,
    pub period: PeriodId,
    pub tariff: &'a Tariff,
    pub weight: Expression,
    /// No heavier load is possible or worth having. The segments end here: a huge last breakpoint
    /// would ruin the numerics and the bound.
    pub most: f64,
    /// How far a segment reaches past each breakpoint.
    widening: fn(f64) -> f64,
}

impl Load<'_> {
    /// The lightest and heaviest load in each segment; `None` for one that is out of reach.
    pub fn spans(&self) -> impl Iterator<Item = Option<[f64; 2]>> {
        self.tariff.intervals().map(|(from, segment)| {
            let floor = (from - (self.widening)(from)).max(0.0);
            let ceiling = segment.up_to + (self.widening)(segment.up_to);
            let is_in_reach = self.most > 0.0 && within(from, self.most);
            is_in_reach.then_some([floor, ceiling.min(self.most).max(floor)])
        })
    }
}

/// The segment that a plan pays for; `None` for no load. On a breakpoint two segments hold it.
pub fn cheapest_segment(tariff: &Tariff, load: f64) -> Option<usize> {
    let holding = (tariff.intervals().enumerate())
        .filter(|(_, (from, segment))| within(*from, load) && within(load, segment.up_to))
        .map(|(number, (_, segment))| (number, segment.charge(load)));
    let cheapest = holding.min_by(|a, b| a.1.total_cmp(&b.1));
    cheapest.filter(|_| load > 0.0).map(|entry| entry.0)
}

/// The left side of (14), `Σ_p ω Q`, for every inbound lane and period.
pub(crate) fn inbound_loads<'a>(choices: &Choices<'a>, orders: &Orders) -> Vec<Load<'a>> {
    let network = choices.network;
    let load = |plant: PlantId, dc: DcId, lane: &'a Lane, period: PeriodId| {
        let (mut weight, mut needed, mut most) = (Expression::default(), 0.0, 0.0);
        for (position, pool) in choices.pools_at(dc) {
            let per_unit = network.products[pool.product].weight;
            for purchase in orders[position][period].iter().filter(|p| p.plant == plant) {
                weight.add_mul(per_unit, purchase.quantity);
                needed += per_unit * purchase.needed;
                most += per_unit * purchase.most;
            }
        }
        Load {
            from: plant.into(),
            to: dc.into(),
            period,
            tariff: &lane.tariff,
            weight,
            most: last_breakpoint(lane).max(needed).min(most),
            widening: |_| 0.0,
        }
    };
    let mut loads = Vec::new();
    for (dc, site) in network.dcs.iter_enumerated() {
        for (plant, lane) in site.inbound.iter_enumerated() {
            if let Some(lane) = lane {
                loads.extend(
                    network
                        .periods
                        .indices()
                        .map(|period| load(plant, dc, lane, period)),
                );
            }
        }
    }
    loads
}

/// The left side of (15), `Σ_p ω η μ X`, for every outbound lane and period.
///
/// A design cannot nudge these loads onto a breakpoint, so their segments are as wide as the plan
/// checker's: otherwise a bound could cross a plan whose load is a hair off.
pub(crate) fn outbound_loads<'a>(choices: &Choices<'a>) -> Vec<Load<'a>> {
    let network = choices.network;
    let (mut loads, negligible) = (Vec::new(), Negligible::of(network).load());
    for (dc, site) in network.dcs.iter_enumerated() {
        for (retailer, lane) in site.outbound.iter_enumerated() {
            let Some(lane) = lane else { continue };
            let products: Vec<_> = choices.on_lane(dc, retailer).collect();
            for period in network.periods.indices() {
                let parts = products.iter().map(|&(product, customer)| {
                    (
                        network.products[product].weight * customer.sales(period),
                        customer,
                    )
                });
                // The plan checker ships these for nothing.
                let is_free = parts.clone().map(|part| part.0).sum::<f64>() <= negligible;
                let parts = parts.filter(|_| !is_free);
                loads.push(Load {
                    from: dc.into(),
                    to: retailer.into(),
                    period,
                    tariff: &lane.tariff,
                    most: parts.clone().map(|part| part.0).sum(),
                    weight: served(parts),
                    widening: allowance,
                });
            }
        }
    }
    loads
}

/// (14) `Σ_p ω Q = Σ_s Z`, with (16) and (17). Returns the freight.
pub(crate) fn inbound(builder: &mut Builder, choices: &Choices, orders: &Orders) -> Expression {
    let mut freight = Expression::default();
    for load in inbound_loads(choices, orders) {
        let segments = split(builder, &load, &mut freight);
        carry(builder, "inbound_weight", load, &segments);
    }
    freight
}

/// (15) `Σ_p ω η μ X = Σ_s Z`, also (43), with (16) and (17). Returns the freight.
pub(crate) fn outbound(builder: &mut Builder, choices: &Choices) -> (Expression, Deliveries) {
    let (mut freight, mut deliveries) = (Expression::default(), Deliveries::new());
    for load in outbound_loads(choices) {
        let segments = split(builder, &load, &mut freight);
        let lane = (load.from, load.to, load.period);
        carry(builder, "outbound_weight", load, &segments);
        if let (Key::Dc(dc), Key::Retailer(retailer), period) = lane {
            deliveries.insert((dc, retailer, period), segments);
        }
    }
    (freight, deliveries)
}

/// The outbound freight of a given design, worked out beforehand as in (67); `None` if a lane
/// cannot take its load.
pub(crate) fn computed_outbound(choices: &Choices) -> Option<f64> {
    let loads = outbound_loads(choices);
    let shipped = loads.iter().filter(|load| load.most > 0.0);
    shipped
        .map(|load| load.tariff.shipment_charge(load.most))
        .sum()
}

fn carry(builder: &mut Builder, family: &'static str, load: Load, segments: &[SegmentVariables]) {
    let carried: Expression = segments.iter().map(|segment| segment.weight).sum();
    let label = label!(family, load.from, load.to, load.period);
    builder.require(label, constraint!(load.weight == carried));
}

/// (16) `b_(s−1) W ≤ Z ≤ b_s W` and (17) `Σ_s W ≤ 1`. Segments out of reach are fixed at zero.
fn split(builder: &mut Builder, load: &Load, freight: &mut Expression) -> Vec<SegmentVariables> {
    let count = load.tariff.segments.len();
    let mut segments = Vec::with_capacity(count);
    for (number, (span, segment)) in load.spans().zip(&load.tariff.segments).enumerate() {
        let label = |family| label!(family, load.from, load.to, load.period, number);
        let [floor, ceiling] = span.unwrap_or_default();
        let domain = variable().binary().max(f64::from(span.is_some()));
        let used = builder.add(label("segment"), domain, 1.0);
        let weight = builder.amount(label("weight"), ceiling, ceiling / 8.0);
        builder.require(label("segment_floor"), constraint!(floor * used <= weight));
        let family = if number + 1 == count {
            "lane_limit"
        } else {
            "segment_ceiling"
        };
        builder.require(label(family), constraint!(weight <= ceiling * used));
        freight.add_mul(segment.fixed_cost, used);
        freight.add_mul(segment.rate, weight);
        segments.push(SegmentVariables { weight, used });
    }
    let used: Expression = segments.iter().map(|segment| segment.used).sum();
    let label = label!("one_segment", load.from, load.to, load.period);
    builder.require(label, constraint!(used <= 1));
    segments
}
