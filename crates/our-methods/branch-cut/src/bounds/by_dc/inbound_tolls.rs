//! What a DC of one size pays on its inbound lanes beyond their best rates.
//!
//! A lane gives a rebate on all that it brings, and takes a toll from each demand. With the value of the
//! lane's own choice of loads, that is a bound on its freight for any tolls. They are set from the
//! present solution: high on the demands that the DC is keen on, and fading on those that it would
//! serve only at a loss, so that the lane cannot gather a heavy load from them.

use instance::DcId;

use super::arcs::{Arcs, DemandId, Lane, MOST_REBATE};
use super::core::{Core, Terms};
use super::lane_pricing::LanePricing;
use super::offers::Offers;
use crate::bounds::inbound_lane::InboundLane;
use crate::model::data::RouteId;
use crate::model::grid::{Grid, add};
use crate::model::tariffs::charge;

/// The rebates that are tried, as multiples of the lane's surcharge per unit of weight.
const REBATES: [f64; 4] = [0.1, 0.4, 1.2, 3.5];

/// Higher tolls make the DC's choice swing, and lower its bound. So a surcharge counts up to this share of
/// the best rate, and a demand's margin up to this share of that.
const MOST_SURCHARGE: f64 = 0.7;
const MOST_MARGIN: f64 = 0.15;

/// Each is per unit of weight.
#[derive(Clone, Copy, Default)]
struct Rates {
    /// What the lane has lately cost above its best rate.
    surcharge: f64,
    rebate: f64,
}

/// The tolls themselves lie with the outbound lanes, in the core.
pub(super) struct InboundTolls {
    /// By route into the DC.
    rates: Vec<Rates>,
    /// The lanes' charges less their earnings.
    pub value: f64,
}

/// A way, as its inbound lane sees it.
struct Bid {
    lane: usize,
    way: usize,
    demand: DemandId,
    /// What the DC would give per unit of weight to have it; negative if it has better.
    margin: f64,
    /// A higher toll would be dodged by coming a period early.
    most_toll: f64,
}

impl InboundTolls {
    pub fn new(arcs: &Arcs, dc: DcId) -> Self {
        Self {
            rates: vec![Rates::default(); arcs.data.routes_into(dc).count()],
            value: 0.0,
        }
    }

    /// Loads an outbound lane that `pricing` has taken up, at the tolls of a level. Returns its gain.
    pub fn load(
        &self,
        pricing: &mut LanePricing,
        (lane, terms, level): (&Lane, &Terms, usize),
        volume_prices: &[f64],
    ) -> f64 {
        let (arcs, tolls) = (pricing.arcs, terms.tolls(level));
        pricing.load(
            lane,
            &terms.shares,
            volume_prices,
            |offers, way, offer, demand| {
                let toll = tolls.get(way).map_or(0.0, |&toll| toll.into());
                self.due(arcs, offers, offer, demand, toll)
            },
        )
    }

    /// What a way pays, less its rebate.
    #[inline(always)]
    fn due(&self, arcs: &Arcs, offers: &Offers, offer: usize, demand: DemandId, toll: f64) -> f64 {
        let (terms, sure) = (&offers.all[offer], &arcs.sure_loads);
        let rebate = self.rates[terms.inlet].rebate * arcs.demands[demand].most_weight;
        if toll <= terms.least_dodge {
            return toll * sure.weights[demand.index()] - rebate;
        }
        let dodges = sure.by_demand[demand.index()]
            .iter()
            .zip(offers.dodges(offer));
        dodges
            .map(|(load, dodge)| load * dodge.min(toll))
            .sum::<f64>()
            - rebate
    }

    /// Moves the tolls of a level this part of the way to those that suit these prices.
    pub fn renew(
        &mut self,
        core: &mut Core,
        pricing: &mut LanePricing,
        level: usize,
        [prices, volume_prices]: [&[f64]; 2],
        novelty: f64,
    ) {
        let (arcs, dc) = (core.arcs, core.dc);
        let volume_price: f64 = volume_prices.iter().sum();
        let mut bids: Vec<Vec<Bid>> = self.rates.iter().map(|_| Vec::new()).collect();
        let mut loads = Grid::zeros(self.rates.len(), arcs.data.periods);
        for (number, lane, terms) in core.lanes() {
            if arcs.may_pay(lane, prices, volume_price, true) {
                pricing.price(lane, &terms.shares, prices);
                pricing.load(
                    lane,
                    &terms.shares,
                    volume_prices,
                    |offers, _, offer, demand| {
                        self.rates[offers.all[offer].inlet].surcharge * arcs.demands[demand].weight
                    },
                );
                collect_bids(arcs, pricing, (number, lane), &mut bids, &mut loads);
            }
        }
        core.fade_tolls(level, 1.0 - novelty);
        for (inlet, route) in arcs.data.routes_into(dc).enumerate() {
            let (rates, bids) = (&mut self.rates[inlet], &mut bids[inlet]);
            // An idle lane looks cheaper and cheaper, until it is tried again.
            let before = rates.surcharge;
            let surcharge = surcharge(arcs, route, &loads[inlet]).unwrap_or(before / 2.0);
            rates.surcharge += novelty.max(0.5) * (surcharge - before);
            let reach = rates.surcharge + MOST_REBATE * arcs.inbound_rates[route];
            bids.retain(|bid| bid.margin > -reach);
            let rebate = best_rebate(arcs, route, bids, rates.surcharge, before);
            rates.rebate += novelty * (rebate.unwrap_or(0.0) - rates.rebate);
            let Some(rebate) = rebate else { continue };
            for bid in bids {
                let toll = novelty * bid.toll(rates.surcharge, rebate);
                core.add_toll(bid.lane, level, bid.way, toll);
            }
        }
        self.revalue(core, &pricing.offers, level);
    }

    fn revalue(&mut self, core: &Core, offers: &Offers, level: usize) {
        let arcs = core.arcs;
        let routes = || arcs.data.routes_into(core.dc);
        let mut lanes: Vec<_> = routes().map(|it| InboundLane::new(arcs, it)).collect();
        let mut tolls = Vec::new();
        for (_, lane, terms) in core.lanes() {
            let ways = lane.arcs.iter().flat_map(|arc| {
                let offered = offers.of(arcs.demands[arc.demand].product);
                offered.map(|offer| (arc.demand, offers.all[offer].inlet))
            });
            for (&toll, (demand, inlet)) in terms.tolls(level).iter().zip(ways) {
                if toll > 0.0 {
                    lanes[inlet].enrol(demand, tolls.len());
                    tolls.push(toll.into());
                }
            }
        }
        self.value = 0.0;
        for ((lane, route), rates) in lanes.iter_mut().zip(routes()).zip(&self.rates) {
            if lane.has_members() || rates.rebate > 0.0 {
                self.value += lane.value_at(arcs.inbound_rates[route] - rates.rebate, &tolls);
            }
        }
    }
}

impl Bid {
    fn toll(&self, surcharge: f64, rebate: f64) -> f64 {
        let margin = self.margin.min(MOST_MARGIN * surcharge);
        (rebate + surcharge + margin).min(self.most_toll).max(0.0)
    }
}

/// Takes the lane that `pricing` has just loaded.
fn collect_bids(
    arcs: &Arcs,
    pricing: &mut LanePricing,
    (number, lane): (usize, &Lane),
    bids: &mut [Vec<Bid>],
    loads: &mut Grid,
) {
    pricing.parcels.sort_unstable_by_key(|parcel| parcel.arc);
    let (offers, mut first) = (&pricing.offers, 0);
    for ((arc, parcel), &best) in lane
        .arcs
        .iter()
        .zip(&pricing.parcels)
        .zip(&pricing.best_offers)
    {
        let offered = offers.of(arcs.demands[arc.demand].product);
        let ways = (first..).zip(offered.clone());
        first += offered.len();
        if parcel.weight == 0.0 || !parcel.gain.is_finite() {
            continue;
        }
        let keenness = parcel.gain / parcel.weight;
        let regret = |way: usize| (parcel.gain - pricing.net_gains[way]) / parcel.weight;
        let others = ways
            .clone()
            .filter(|it| it.1 != best)
            .map(|it| regret(it.0));
        let lead = others.fold(keenness.max(0.0), f64::min);
        let is_carried = parcel.amount > 0.5;
        for (way, offer) in ways {
            let terms = &offers.all[offer];
            let margin = match is_carried {
                true if offer == best => {
                    let sure = &arcs.sure_loads.by_demand[arc.demand.index()];
                    add(&mut loads[terms.inlet], 1.0, sure);
                    lead
                }
                true => -regret(way),
                false => keenness.min(0.0) - regret(way),
            };
            bids[terms.inlet].push(Bid {
                lane: number,
                way,
                demand: arc.demand,
                margin,
                most_toll: terms.usual_dodge,
            });
        }
    }
}

/// Per unit of weight; `None` without loads.
fn surcharge(arcs: &Arcs, route: RouteId, loads: &[f64]) -> Option<f64> {
    let (tariff, best) = (
        &arcs.data.routes[route].lane.tariff,
        arcs.inbound_rates[route],
    );
    let loads = || loads.iter().map(|load| load.min(tariff.limit()));
    let (freight, weight): (f64, f64) = (loads().map(|it| charge(tariff, it)).sum(), loads().sum());
    (weight > 0.0).then(|| {
        (freight / weight - best)
            .min(MOST_SURCHARGE * best)
            .max(0.0)
    })
}

/// The rebate at which the DC and the lane gain least between them. `None` if no tolls do better.
/// The margins are those at a surcharge of `paid`.
fn best_rebate(
    arcs: &Arcs,
    route: RouteId,
    bids: &[Bid],
    surcharge: f64,
    paid: f64,
) -> Option<f64> {
    let (rate, mut lane) = (arcs.inbound_rates[route], InboundLane::new(arcs, route));
    (bids.iter().enumerate()).for_each(|(row, bid)| lane.enrol(bid.demand, row));
    let gain = |bid: &Bid, due: f64| {
        (bid.margin + paid - due).max(0.0) * arcs.sure_loads.weights[bid.demand.index()]
    };
    let mut best = (-bids.iter().map(|bid| gain(bid, 0.0)).sum::<f64>(), None);
    let (mut tolls, mut last) = (Vec::new(), f64::NEG_INFINITY);
    for multiple in REBATES.into_iter().filter(|_| surcharge > 0.0) {
        let rebate = (multiple * surcharge).min(MOST_REBATE * rate);
        tolls.clear();
        tolls.extend(bids.iter().map(|bid| bid.toll(surcharge, rebate)));
        let gains = bids.iter().zip(&tolls).map(|(bid, toll)| {
            let demand = &arcs.demands[bid.demand];
            gain(bid, toll - rebate * demand.most_weight / demand.weight)
        });
        let value = lane.value_at(rate - rebate, &tolls) - gains.sum::<f64>();
        if value > best.0 {
            best = (value, Some(rebate));
        }
        if value <= std::mem::replace(&mut last, value) {
            break;
        }
    }
    best.1
}
