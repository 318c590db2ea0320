//! A DC's inbound lanes together. Where several are offered tolls for one product, only the lane that
//! the DC makes its source can earn them.
//!
//! Without this, a lane could sit on a breakpoint in every period with just enough of each product.

use std::ops::Range;

use instance::{DcId, ProductId};
use smallvec::SmallVec;

use super::by_dc::{Arcs, DemandId};
use super::inbound_lane::{InboundLane, Won};
use super::momentum::{Pace, SLIGHT};
use super::sites::NOISE;
use crate::model::data::RouteId;

/// A proof tries every choice of sources. Beyond so many sets on the lanes, or so many choices, the
/// products with the least at stake stay on offer to all their lanes.
const MOST_SETS: usize = 256;
const MOST_CHOICES: usize = 1 << 11;

/// The unit steps of a toll and of the price on a load beside tolls, as shares of the lane's rate.
const TOLL_PACE: f64 = 0.65;
pub(super) const LOAD_PACE: f64 = 0.5;

/// The rate by which a lane's prices are paced, where a good plan costs `money`. A lane whose best rate is zero
/// may still have steps.
pub(super) fn pace_rate(arcs: &Arcs, money: f64, route: RouteId) -> f64 {
    arcs.inbound_rates[route] + 0.03 * money / arcs.weight
}

pub(super) fn toll_pace(arcs: &Arcs, money: f64, demand: DemandId, route: RouteId) -> Pace {
    let (unit, weight) = (
        TOLL_PACE * pace_rate(arcs, money, route),
        arcs.demands[demand].weight,
    );
    Pace::new(
        if weight > 0.0 { unit } else { 0.0 },
        SLIGHT * weight,
        0.0..=f64::INFINITY,
    )
}

/// A product, and its bit on each lane that could be its source.
struct Contest {
    product: ProductId,
    rivals: SmallVec<[(usize, Won); 4]>,
}

/// By contest, the place of its winner among the rivals.
type Winners = SmallVec<[u8; 16]>;

struct Choice {
    winners: Winners,
    /// In the mean solution.
    weight: f64,
}

pub(super) struct Sourcing<'a> {
    arcs: &'a Arcs<'a>,
    /// Where the prices of its lanes' loads begin, by route and period.
    first_load: usize,
    routes: Vec<RouteId>,
    lanes: Vec<InboundLane<'a>>,
    contests: Vec<Contest>,
    /// The choices that are tried between proofs, and the cheapest at the last prices.
    in_play: Vec<Choice>,
    chosen: usize,
    /// By lane and set, its value at the present prices, or NaN.
    values: Vec<Vec<f64>>,
    /// In periods of a member or a level.
    pub work: usize,
}

impl<'a> Sourcing<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId, first_load: usize) -> Self {
        let routes: Vec<_> = arcs.data.routes_into(dc).collect();
        Self {
            arcs,
            first_load,
            lanes: (routes.iter().map(|&it| InboundLane::new(arcs, it))).collect(),
            values: vec![Vec::new(); routes.len()],
            routes,
            contests: Vec::new(),
            in_play: Vec::new(),
            chosen: 0,
            work: 0,
        }
    }

    pub fn enrol(&mut self, demand: DemandId, route: RouteId, row: usize) {
        self.lanes[route.index() - self.routes[0].index()].enrol(demand, row);
    }

    pub fn clear(&mut self) {
        self.lanes.iter_mut().for_each(InboundLane::clear);
    }

    /// The least that the lanes' charges less their earnings come to. It brings into play the cheapest
    /// choice with each winner, beside those of the mean solution.
    pub fn prove(&mut self, prices: &[f64]) -> f64 {
        let earlier = std::mem::take(&mut self.contests);
        self.find_contests(prices);
        self.take_tolls(prices);
        let mut best: Vec<Vec<_>> = (self.contests.iter())
            .map(|it| vec![(f64::INFINITY, Winners::new()); it.rivals.len()])
            .collect();
        let mut winners: Winners = smallvec::smallvec![0; self.contests.len()];
        let mut cheapest = winners.clone();
        let mut least = f64::INFINITY;
        loop {
            let value = self.value(prices, &winners);
            if value < least {
                (least, cheapest) = (value, winners.clone());
            }
            for (best, &winner) in best.iter_mut().zip(&winners) {
                if value < best[usize::from(winner)].0 {
                    best[usize::from(winner)] = (value, winners.clone());
                }
            }
            let has_next = |(winner, contest): (&u8, &Contest)| {
                usize::from(*winner) + 1 < contest.rivals.len()
            };
            let Some(next) = winners.iter().zip(&self.contests).position(has_next) else {
                break;
            };
            winners[..next].fill(0);
            winners[next] += 1;
        }
        let used = self.in_play.iter().filter(|it| it.weight > NOISE);
        let used: Vec<_> = used
            .map(|it| (self.carry_over(it, &earlier, &cheapest), it.weight))
            .collect();
        let found = best.into_iter().flatten().filter(|it| it.0 < f64::INFINITY);
        self.in_play.clear();
        for (winners, weight) in [(cheapest, 0.0)]
            .into_iter()
            .chain(used)
            .chain(found.map(|it| (it.1, 0.0)))
        {
            match self.in_play.iter_mut().find(|it| it.winners == winners) {
                Some(same) => same.weight += weight,
                None => self.in_play.push(Choice { winners, weight }),
            }
        }
        self.choose(prices, 0);
        least
    }

    /// The same among the choices in play, which is no bound.
    pub fn estimate(&mut self, prices: &[f64]) -> f64 {
        self.take_tolls(prices);
        let mut least = (f64::INFINITY, 0);
        for number in 0..self.in_play.len() {
            let value = self.value(prices, &self.in_play[number].winners.clone());
            if value < least.0 {
                least = (value, number);
            }
        }
        self.choose(prices, least.1);
        least.0
    }

    /// A product's stake is what its second-best lane is offered.
    fn find_contests(&mut self, prices: &[f64]) {
        let tolls: Vec<_> = self.lanes.iter_mut().map(|it| it.survey(prices)).collect();
        let candidate = |product: ProductId| {
            let offered = |lane: usize| tolls[lane][product.index()];
            let mut lanes: Vec<_> = (0..tolls.len()).filter(|&it| offered(it) > 0.0).collect();
            lanes.sort_by(|&first, &second| offered(second).total_cmp(&offered(first)));
            Some((offered(*lanes.get(1)?), product, lanes))
        };
        let products = self.arcs.data.items.indices();
        let mut candidates: Vec<_> = products.filter_map(candidate).collect();
        candidates.sort_by(|first, second| second.0.total_cmp(&first.0));
        let (mut sets, mut choices) = (0, 1);
        for (_, product, lanes) in candidates {
            let added: usize = lanes
                .iter()
                .map(|&it| 1 << self.lanes[it].contested())
                .sum();
            let fits = sets + added <= MOST_SETS && choices * lanes.len() <= MOST_CHOICES;
            if fits && u8::try_from(lanes.len()).is_ok() {
                (sets, choices) = (sets + added, choices * lanes.len());
                let rivals = lanes
                    .iter()
                    .map(|&it| (it, self.lanes[it].contest(product)));
                let rivals = rivals.collect();
                self.contests.push(Contest { product, rivals });
            }
        }
    }

    /// A choice among earlier contests, with `fallback` wherever it says nothing of the present ones.
    fn carry_over(&self, choice: &Choice, earlier: &[Contest], fallback: &Winners) -> Winners {
        let winner = |contest: &Contest| {
            let place = earlier
                .iter()
                .position(|it| it.product == contest.product)?;
            let (lane, _) = earlier[place].rivals[usize::from(choice.winners[place])];
            Some(contest.rivals.iter().position(|it| it.0 == lane)? as u8)
        };
        let contests = self.contests.iter().zip(fallback);
        (contests.map(|(contest, &other)| winner(contest).unwrap_or(other))).collect()
    }

    fn take_tolls(&mut self, prices: &[f64]) {
        for (lane, values) in self.lanes.iter_mut().zip(&mut self.values) {
            lane.take_tolls(prices);
            values.clear();
            values.resize(1 << lane.contested(), f64::NAN);
            self.work += lane.work()[0];
        }
    }

    /// By lane, the products that it wins.
    fn sets(&self, winners: &Winners) -> SmallVec<[Won; 16]> {
        let mut sets = smallvec::smallvec![0; self.lanes.len()];
        for (contest, &winner) in self.contests.iter().zip(winners) {
            let (lane, bit) = contest.rivals[usize::from(winner)];
            sets[lane] |= bit;
        }
        sets
    }

    fn value(&mut self, prices: &[f64], winners: &Winners) -> f64 {
        let mut total = 0.0;
        self.work += self.lanes.len() + winners.len();
        for (lane, won) in self.sets(winners).into_iter().enumerate() {
            if self.values[lane][won as usize].is_nan() {
                self.values[lane][won as usize] = self.ship(prices, lane, won);
            }
            total += self.values[lane][won as usize];
        }
        total
    }

    fn ship(&mut self, prices: &[f64], lane: usize, won: Won) -> f64 {
        self.work += self.lanes[lane].work()[1];
        let load_prices = &prices[self.loads(lane)];
        self.lanes[lane].ship(load_prices, won)
    }

    fn loads(&self, lane: usize) -> Range<usize> {
        let first = self.first_load + lane * self.arcs.data.periods;
        first..first + self.arcs.data.periods
    }

    /// Leaves each lane with the shipments of a choice in play.
    fn choose(&mut self, prices: &[f64], number: usize) {
        self.chosen = number;
        let sets = self.sets(&self.in_play[number].winners);
        for (lane, won) in sets.into_iter().enumerate() {
            if self.lanes[lane].contested() > 0 {
                self.ship(prices, lane, won);
            }
        }
    }

    /// Takes what the chosen shipments carry off the slopes.
    pub fn add_slopes(&self, prices: &[f64], slopes: &mut [f64]) {
        for (number, lane) in self.lanes.iter().enumerate() {
            let loads = slopes[self.loads(number)].iter_mut().zip(lane.loads());
            loads.for_each(|(slope, load)| *slope -= load);
            // Those enrolled since the pricing have no price yet.
            lane.add_slopes(prices.len(), slopes);
        }
    }

    /// The chosen sources enter the mean solution with this share.
    pub fn absorb(&mut self, share: f64) {
        for (number, choice) in self.in_play.iter_mut().enumerate() {
            choice.weight += share * (f64::from(number == self.chosen) - choice.weight);
        }
    }
}
