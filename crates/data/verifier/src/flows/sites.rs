//! What each state of a site adds to the bound: minus the most that it can earn at the prices.
//!
//! A level has only so much room. Charge every unit of weight any price for that: then the level
//! earns at most the price of all its room, plus what each sale still gains.

use std::collections::BTreeMap;
use std::ops::Range;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::charges::{self, Payer};
use super::prices::{Payee, StagePrices};
use super::ways::Toll;
use crate::plans::Plans;
use crate::rounding::{High, Low, most_earned};

const MOST_TRIALS: usize = 40;

/// What a site spends on one demand of a sale, unless it is cheaper to lose that.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub cost: Low,
    pub weight: Low,
    pub loss: Low,
}

impl Piece {
    #[inline]
    pub fn cost_at(&self, room_price: f64) -> Low {
        // Extra handling is never negative, but for rounding.
        (self.cost + self.weight.times(room_price.max(0.0))).min(self.loss)
    }
}

/// What it pays, and where its pieces are.
type Sale = (High, Range<usize>);

#[derive(Clone, Default)]
pub(super) struct Sales {
    pieces: Vec<Piece>,
    plain: Vec<Sale>,
    /// Those that add to a product's safety stock: its rate, and the variance of each.
    pools: BTreeMap<ProductId, (Low, Vec<(Sale, f64)>)>,
}

/// What the best sales gain at one price of room. Their weight only steers the search.
#[derive(Clone, Copy)]
struct Trial {
    price: f64,
    gain: High,
    weight: f64,
}

impl Sales {
    pub fn add(
        &mut self,
        paid: High,
        pieces: impl IntoIterator<Item = Piece>,
        pool: Option<(ProductId, Low, f64)>,
    ) {
        let start = self.pieces.len();
        self.pieces.extend(pieces);
        let sale = (paid, start..self.pieces.len());
        match pool {
            Some((product, rate, variance)) => {
                self.pools
                    .entry(product)
                    .or_insert((rate, Vec::new()))
                    .1
                    .push((sale, variance));
            }
            None => self.plain.push(sale),
        }
    }

    /// Its gain and its weight, if it gains.
    fn gain(&self, (paid, pieces): &Sale, price: f64) -> Option<(High, f64)> {
        let (mut gain, mut weight) = (*paid, 0.0);
        for piece in &self.pieces[pieces.clone()] {
            let cost = piece.cost_at(price);
            gain = gain - cost;
            weight += if cost < piece.loss {
                piece.weight.0
            } else {
                0.0
            };
        }
        (gain > High::ZERO).then_some((gain, weight))
    }

    fn trial(&self, price: f64) -> Trial {
        let plain = self.plain.iter().filter_map(|it| self.gain(it, price));
        let pooled = self
            .pools
            .values()
            .map(|(rate, sales)| self.pool(*rate, sales, price));
        let (gain, weight) = plain
            .chain(pooled)
            .fold((High::ZERO, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        Trial {
            price,
            gain,
            weight,
        }
    }

    /// The cost of stock is concave in the variance, so the best sales are the first few in the order
    /// of gain over variance. Each gain is raised to just its ratio's, which makes that order exact.
    fn pool(&self, rate: Low, sales: &[(Sale, f64)], price: f64) -> (High, f64) {
        let ranked = sales.iter().filter_map(|(sale, variance)| {
            let (gain, weight) = self.gain(sale, price)?;
            Some((gain.over(*variance), *variance, weight))
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by(|one, other| other.0.0.total_cmp(&one.0.0));
        let (mut best, mut gain, mut variance, mut weight) =
            ((High::ZERO, 0.0), High::ZERO, Low::ZERO, 0.0);
        for (ratio, own, heft) in ranked {
            (gain, variance, weight) =
                (gain + ratio.times(own), variance + Low(own), weight + heft);
            let net = gain - variance.sqrt().times(rate.0);
            best = if net > best.0 { (net, weight) } else { best };
        }
        best
    }

    /// The most that a level earns, where any goods in transit pay `transit` for their weight.
    fn most_earned(&self, room: High, handling: f64, transit: f64) -> High {
        let earned = |it: Trial| it.gain + room.times((High(it.price) - Low(handling)).0);
        let mut heavy = self.trial(handling.max(transit));
        let mut best = earned(heavy);
        // Nothing sells at a price beyond all bounds. Between two trials, the next is where they tie.
        let mut light = Trial {
            price: 0.0,
            gain: High::ZERO,
            weight: 0.0,
        };
        for _ in 0..MOST_TRIALS * usize::from(heavy.weight > room.0) {
            let profit = |it: Trial| it.gain.0 + it.price * it.weight;
            let price = (profit(heavy) - profit(light)) / (heavy.weight - light.weight);
            if !(price > heavy.price && price.is_finite()) {
                break;
            }
            let trial = self.trial(price);
            best = best.min(earned(trial));
            if trial.gain.0 - (profit(heavy) - price * heavy.weight) <= 1e-13 * profit(heavy) {
                break;
            }
            *(if trial.weight > room.0 {
                &mut heavy
            } else {
                &mut light
            }) = trial;
        }
        best
    }
}

pub(super) fn add_values(
    stage: &StagePrices,
    mut sales: IndexVec<SiteId, Sales>,
    tolls: impl Iterator<Item = Toll>,
    plans: &Plans,
    values: &mut [Low],
) {
    let data = stage.data;
    let mut payers: BTreeMap<usize, Vec<Payer>> = BTreeMap::new();
    for toll in tolls {
        let weight = data.weight(toll.product);
        match toll.payee {
            Payee::Charge(charge) => payers
                .entry(charge)
                .or_default()
                .push(Payer::new(&toll, data, charge)),
            Payee::Site(site) => {
                let units = toll.units.min(data.most_sent[site][toll.product]);
                let each = High(toll.price) + High(stage.transit[site]).times(weight);
                let piece = Piece {
                    cost: Low::ZERO,
                    weight: Low(units.0).times(weight),
                    loss: Low::INFINITE,
                };
                sales[site].add(each.times(units.0), [piece], None);
            }
        }
    }
    // What an open site's lanes, lines and priced pools add, and whether any of them must be in use.
    let mut own: IndexVec<SiteId, (Low, bool)> = index_vec![(Low::ZERO, false); sales.len()];
    for (charge, terms) in data.charges.iter().enumerate() {
        let value = charges::value(stage, charge, payers.remove(&charge).unwrap_or_default());
        own[terms.site] = (
            own[terms.site].0 + value,
            own[terms.site].1 || stage.trucks[charge].0 > 0.0,
        );
    }
    for (&(site, product), &price) in &stage.variance {
        let (value, is_used) = priced_pool(stage, site, product, price);
        own[site] = (own[site].0 + value, own[site].1 || is_used);
    }
    let mut links: IndexVec<SiteId, Vec<(f64, High)>> = index_vec![Vec::new(); sales.len()];
    for (&(from, to), prices) in &stage.link {
        let lanes = data.transfers[from].iter().filter(|it| it.1 == to);
        let capacities = lanes.map(|it| data.room_on(&it.0));
        let most = capacities
            .sum::<High>()
            .min(data.most_throughput(from))
            .min(data.most_throughput(to));
        prices
            .iter()
            .for_each(|&(payee, price)| links[payee].push((price, most)));
    }
    for (site, sales) in sales.iter_enumerated() {
        for (option, state) in plans.options(data.resource(site)) {
            values[state] += match option {
                0 if own[site].1 => Low::INFINITE,
                0 => Low::ZERO,
                _ if data.level(site, option).minimum > data.level(site, option).capacity => {
                    Low::INFINITE
                }
                _ => own[site].0 - level_income(stage, (site, option), sales, &links[site]),
            };
        }
    }
}

fn level_income(
    stage: &StagePrices,
    (site, option): (SiteId, usize),
    sales: &Sales,
    links: &[(f64, High)],
) -> High {
    let (data, level) = (stage.data, stage.data.level(site, option));
    let room = High(level.capacity).min(data.most_throughput(site));
    let held: High = data
        .products()
        .map(|it| data.most_held[site][it].times(data.weight(it)))
        .sum();
    let sent = data.products().map(|it| {
        let units = data.most_sent[site][it].min(room.over(data.weight(it)));
        units.times(stage.sent[site][it])
    });
    let handling = data.extra_handling(site, option).0.max(0.0);
    sales.most_earned(room, handling, stage.transit[site])
        + most_earned(stage.throughput[site], Low(level.minimum), room)
        + High(level.storage_capacity)
            .min(held)
            .times(stage.storage[site])
        + sent
            .chain(
                links
                    .iter()
                    .map(|&(price, most)| most.min(room).times(price)),
            )
            .sum()
}

/// Where deliveries pay for their variance: the cost of the stock less those payments. That is
/// concave, and so least at one end of the variance's range. Also tells whether the pool is in use.
fn priced_pool(stage: &StagePrices, site: SiteId, product: ProductId, price: f64) -> (Low, bool) {
    let demands = stage
        .data
        .stage
        .demands
        .iter()
        .filter(|it| it.product == product);
    let all: High = demands.map(|it| High(it.variance)).sum();
    let (least, most) = *stage
        .variances
        .get(&(site, product))
        .unwrap_or(&(0.0, f64::INFINITY));
    let rate = stage.data.pool_rate(site, product);
    let at = |variance: f64| Low(variance).sqrt().times(rate.0) - High(price).times(variance);
    (at(least).min(at(most.min(all.0))), least > 0.0)
}
