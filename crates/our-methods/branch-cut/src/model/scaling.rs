//! Bringing a network's numbers into the range that an LP can work in.
//!
//! A price of "never" is cut down to one that still costs far more than a good plan. No cost rises,
//! so a bound for the scaled network holds for the true one, and plans are priced on the true one.

use std::borrow::Cow;

use instance::multi_echelon::{Lane, Network, Segment, Tariff};
use instance::{DcId, TOLERANCE};
use plan::multi_echelon::Negligible;
use solver::scaling::CostCap;

use super::data::{Data, Item};
use super::grid::peak;

/// The order of magnitude of a plan's cost, from the cheapest way to do each thing. Where all of
/// those are free, it is the least that anything else costs, so it never vanishes.
pub(crate) fn rough_cost(data: &Data) -> f64 {
    let network = data.network;
    let levels = network.dcs.iter().flat_map(|dc| &dc.levels);
    let opening = levels.map(|level| level.fixed_cost).reduce(f64::min);
    let mut total = opening.unwrap_or(0.0);
    for item in &data.items {
        let per_lot = item.supply.iter_enumerated().filter_map(|(route, supply)| {
            Some(
                supply.as_ref()?.holding_cost / 4.0
                    + data.routes[route].lane.security_rate * item.value,
            )
        });
        total += item.most_needed * per_lot.reduce(f64::min).unwrap_or(0.0);
    }
    for (retailer, products) in data.purchases.iter_enumerated() {
        let load = data.load(retailer, products.iter().copied());
        let lanes = (network.dcs.indices()).filter_map(|dc| data.outbound(dc, retailer));
        let freights = lanes.map(|lane| {
            load.iter()
                .filter_map(|&load| lane.tariff.charge(load.min(lane.tariff.limit())))
                .sum::<f64>()
        });
        total += freights.reduce(f64::min).unwrap_or(0.0);
    }
    CostCap::new(total, prices(data), &[1.0]).reference()
}

/// What each level costs, and each other price on the quantities that can pay it.
fn prices<'a>(data: &'a Data) -> impl Iterator<Item = f64> + 'a {
    let total = |size: fn(&Item) -> f64| {
        data.items
            .iter()
            .map(|item| size(item) * item.most_needed)
            .sum::<f64>()
    };
    let (weight, value) = (total(|item| item.weight), total(|item| item.value));
    let dcs = || data.network.dcs.iter();
    let levels = dcs()
        .flat_map(|dc| &dc.levels)
        .map(|level| level.fixed_cost);
    let stocks = data
        .items
        .iter()
        .flat_map(|item| item.supply.iter().flatten());
    let lanes = dcs().flat_map(|dc| dc.inbound.iter().chain(&dc.outbound).flatten());
    let carriage = lanes.flat_map(move |lane| {
        let segments = lane.tariff.segments.iter();
        let charges = segments.map(move |segment| segment.charge(weight.min(segment.up_to)));
        charges.chain([lane.security_rate * value])
    });
    levels
        .chain(stocks.map(|supply| supply.holding_cost))
        .chain(carriage)
}

/// The network in a unit of weight in which the loads that `check` ignores are those that a
/// tariff ignores. Plans and their costs stay as they are.
pub(crate) fn with_plain_weights(network: &Network) -> Cow<'_, Network> {
    let factor = TOLERANCE / Negligible::of(network).load();
    if !(factor > 1.0 && factor.is_finite()) {
        return Cow::Borrowed(network);
    }
    let mut scaled = network.clone();
    for product in &mut scaled.products {
        product.weight *= factor;
    }
    for dc in &mut scaled.dcs {
        let lanes = dc.inbound.iter_mut().chain(&mut dc.outbound).flatten();
        for segment in lanes.flat_map(|lane| &mut lane.tariff.segments) {
            (segment.up_to, segment.rate) = (segment.up_to * factor, segment.rate / factor);
        }
    }
    Cow::Owned(scaled)
}

/// The network in which no level, and no price on its least quantity, costs more than the
/// ceiling. It is borrowed where nothing does.
pub(crate) fn with_costs_up_to<'a>(data: &Data<'a>, cap: CostCap) -> Cow<'a, Network> {
    let mut network = Cow::Borrowed(data.network);
    let least = Quantities::new(data);
    for (dc, site) in data.network.dcs.iter_enumerated() {
        for (level, terms) in site.levels.iter_enumerated() {
            if terms.fixed_cost > cap.ceiling() {
                network.to_mut().dcs[dc].levels[level].fixed_cost = cap.ceiling();
            }
        }
        for (product, stocking) in site.stocking.iter_enumerated() {
            let most = cap.ceiling() / data.items[product].lot;
            if let Some(mut stocking) = stocking.filter(|stocking| stocking.holding_cost > most) {
                stocking.holding_cost = most;
                network.to_mut().dcs[dc].stocking[product] = Some(stocking);
            }
        }
        least.cap_lanes(data, dc, cap, &mut network);
    }
    network
}

/// The weight and the value that a lane carries at least, if it is used in earnest.
#[derive(Clone, Copy)]
struct Cargo {
    weight: f64,
    value: f64,
}

struct Quantities {
    inbound: Cargo,
    /// By retailer.
    outbound: Vec<Cargo>,
}

/// No cargo counts as less than this share of the whole, or a trifle would leave any price uncut.
const LEAST_SHARE: f64 = 1e-2;

impl Cargo {
    fn least(cargoes: impl Iterator<Item = Self> + Clone) -> Self {
        let least = |size: fn(Self) -> f64| {
            let sizes = cargoes.clone().map(size).filter(|&size| size > 0.0);
            let smallest = sizes.clone().reduce(f64::min).unwrap_or(0.0);
            smallest.max(LEAST_SHARE * sizes.sum::<f64>())
        };
        Self {
            weight: least(|cargo| cargo.weight),
            value: least(|cargo| cargo.value),
        }
    }

    /// The lane with its prices cut, if any is too high.
    fn cap(self, lane: &Lane, cap: CostCap) -> Option<Lane> {
        let capped = |(from, segment): (f64, &Segment)| {
            let load = from.max(self.weight.min(segment.up_to));
            Segment {
                up_to: segment.up_to,
                fixed_cost: segment.fixed_cost.min(cap.ceiling()),
                rate: cap.price(segment.rate, load),
            }
        };
        let segments = || lane.tariff.intervals().map(capped);
        let security_rate = cap.price(lane.security_rate, self.value);
        let is_cut = security_rate < lane.security_rate
            || segments().ne(lane.tariff.segments.iter().copied());
        is_cut.then(|| Lane {
            lead_days: lane.lead_days,
            security_rate,
            tariff: Tariff {
                segments: segments().collect(),
            },
        })
    }
}

impl Quantities {
    fn new(data: &Data) -> Self {
        let cargo = |item: &Item, lots: f64| Cargo {
            weight: item.weight * lots,
            value: item.value * lots,
        };
        let outbound = data
            .purchases
            .iter_enumerated()
            .map(|(retailer, products)| {
                let items = products.iter().map(|&product| &data.items[product]);
                Cargo::least(items.map(|item| cargo(item, peak(&item.sales[retailer]))))
            });
        Self {
            inbound: Cargo::least(data.items.iter().map(|item| cargo(item, 1.0))),
            outbound: outbound.collect(),
        }
    }

    fn cap_lanes(&self, data: &Data, dc: DcId, cap: CostCap, network: &mut Cow<Network>) {
        let site = &data.network.dcs[dc];
        for (plant, lane) in site.inbound.iter_enumerated() {
            if let Some(lane) = lane.as_ref().and_then(|lane| self.inbound.cap(lane, cap)) {
                network.to_mut().dcs[dc].inbound[plant] = Some(lane);
            }
        }
        for ((retailer, lane), cargo) in site.outbound.iter_enumerated().zip(&self.outbound) {
            if let Some(lane) = lane.as_ref().and_then(|lane| cargo.cap(lane, cap)) {
                network.to_mut().dcs[dc].outbound[retailer] = Some(lane);
            }
        }
    }
}
