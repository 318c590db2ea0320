//! One inbound lane: the tolls that it is offered, and what it ships at them.
//!
//! Each toll is spread over the two nearest of a few levels, with the same mean. Any load then earns
//! at least as much as it truly would, so the bound holds, and the offers of products add up.

use instance::ProductId;

use crate::bounds::by_dc::{Arcs, DemandId};
use crate::model::carrier::Shipment;
use crate::model::data::RouteId;
use crate::model::grid::{Grid, add, dot};

const LEVELS: usize = 24;

/// A set of the lane's contested products, with a bit for each.
pub(super) type Won = u32;

struct Member {
    demand: DemandId,
    product: ProductId,
    row: usize,
    /// The level above its toll, and the share of its weight on the next lower one.
    level: usize,
    lower_share: f64,
}

pub(super) struct InboundLane<'a> {
    arcs: &'a Arcs<'a>,
    route: RouteId,
    members: Vec<Member>,
    /// Falling to zero.
    levels: [f64; LEVELS],
    /// The products that it carries only if it is their source.
    contested: Vec<ProductId>,
    /// By product, its row in `offers`. All that are not contested share the first.
    rows: Vec<u8>,
    /// The weight on offer, by period and level.
    offers: Grid,
    /// What the last call of `ship` had and chose.
    won: Won,
    shipments: Vec<Shipment>,
    scratch: Grid,
}

impl<'a> InboundLane<'a> {
    pub fn new(arcs: &'a Arcs<'a>, route: RouteId) -> Self {
        Self {
            arcs,
            route,
            members: Vec::new(),
            levels: [0.0; LEVELS],
            contested: Vec::new(),
            rows: vec![0; arcs.data.items.len()],
            offers: Grid::default(),
            won: 0,
            shipments: vec![Shipment::default(); arcs.data.periods],
            scratch: Grid::default(),
        }
    }

    /// `row` is where the demand's toll lies among the prices.
    pub fn enrol(&mut self, demand: DemandId, row: usize) {
        self.members.push(Member {
            demand,
            product: self.arcs.demands[demand].product,
            row,
            level: LEVELS - 2,
            lower_share: 1.0,
        });
    }

    pub fn clear(&mut self) {
        self.members.clear();
    }

    /// In periods of a member or a level.
    pub fn work(&self) -> [usize; 2] {
        [self.members.len(), LEVELS].map(|count| count * self.arcs.data.periods)
    }

    /// Puts the levels where the tolls lie thickest, and has no product contested. Returns, by
    /// product, all the tolls on offer.
    pub fn survey(&mut self, prices: &[f64]) -> Vec<f64> {
        let mut by_product = vec![0.0; self.rows.len()];
        let mut tolls = Vec::new();
        for member in self.members.iter().filter(|it| prices[it.row] > 0.0) {
            let weight = self.arcs.sure_loads.weights[member.demand.index()];
            by_product[member.product.index()] += prices[member.row] * weight;
            tolls.push((prices[member.row], weight));
        }
        tolls.sort_unstable_by(|first, second| second.0.total_cmp(&first.0));
        let step = tolls.iter().map(|it| it.1).sum::<f64>() / (LEVELS - 2) as f64;
        let (mut levels, mut count, mut passed) = ([0.0; LEVELS], 0, 0.0);
        for (toll, weight) in tolls {
            passed += weight;
            while count < LEVELS - 1 && passed * (1.0 + 1e-9) >= step * count as f64 {
                (levels[count], count) = (toll, count + 1);
            }
        }
        self.levels = levels;
        self.contested.clear();
        self.rows.fill(0);
        by_product
    }

    pub fn contested(&self) -> usize {
        self.contested.len()
    }

    /// Returns the product's bit.
    pub fn contest(&mut self, product: ProductId) -> Won {
        self.contested.push(product);
        self.rows[product.index()] = self.contested.len() as u8;
        1 << (self.contested.len() - 1)
    }

    /// Sorts the members' weight into the levels.
    pub fn take_tolls(&mut self, prices: &[f64]) {
        let (periods, rows) = (self.arcs.data.periods, 1 + self.contested.len());
        let tolls = self.members.iter().map(|it| prices[it.row]);
        self.levels[0] = tolls.fold(self.levels[1], f64::max);
        self.scratch.reshape(rows * LEVELS, periods);
        self.scratch.clear();
        for member in self.members.iter_mut().filter(|_| self.levels[0] > 0.0) {
            let toll = prices[member.row];
            member.level = self.levels[1..LEVELS - 1].partition_point(|&level| level > toll);
            let [above, below] = [member.level, member.level + 1].map(|it| self.levels[it]);
            member.lower_share = (above - toll) / (above - below).max(f64::MIN_POSITIVE);
            let first = usize::from(self.rows[member.product.index()]) * LEVELS + member.level;
            let loads = &self.arcs.sure_loads.by_demand[member.demand.index()];
            add(&mut self.scratch[first], 1.0 - member.lower_share, loads);
            add(&mut self.scratch[first + 1], member.lower_share, loads);
        }
        self.offers.reshape(rows, periods * LEVELS);
        for (row, level) in (0..rows).flat_map(|row| (0..LEVELS).map(move |it| (row, it))) {
            let cells = self.offers[row][level..].iter_mut().step_by(LEVELS);
            (cells.zip(&self.scratch[row * LEVELS + level])).for_each(|(cell, it)| *cell = *it);
        }
    }

    /// The least that its charges less its earnings come to, as the source of these products.
    pub fn ship(&mut self, load_prices: &[f64], won: Won) -> f64 {
        self.scratch.reshape(1, load_prices.len() * LEVELS);
        self.scratch[0].copy_from_slice(&self.offers[0]);
        for bit in (0..self.contested.len()).filter(|bit| won >> bit & 1 == 1) {
            add(&mut self.scratch[0], 1.0, &self.offers[1 + bit]);
        }
        let carrier = &self.arcs.carriers[self.route];
        let released = &self.arcs.sure_loads.released[self.route.index()];
        // Without tolls, what a lane ships does not depend on who offers it.
        let tolls = &self.levels[..if self.levels[0] > 0.0 { LEVELS } else { 0 }];
        for (period, weights) in self.scratch[0].chunks_exact(LEVELS).enumerate() {
            self.shipments[period] =
                carrier.ship(load_prices[period], tolls, weights, released[period]);
        }
        self.won = won;
        self.shipments.iter().map(|it| it.value).sum()
    }

    pub fn loads(&self) -> impl Iterator<Item = f64> {
        self.shipments.iter().map(|it| it.load)
    }

    /// Takes what the last shipments carry off the slopes of the first `rows` prices.
    pub fn add_slopes(&self, rows: usize, slopes: &mut [f64]) {
        if self.levels[0] == 0.0 {
            return;
        }
        let mut taken = Grid::zeros(LEVELS, self.shipments.len());
        for level in 0..LEVELS {
            for (taken, shipment) in taken[level].iter_mut().zip(&self.shipments) {
                *taken = (shipment.taken - level as f64).clamp(0.0, 1.0);
            }
        }
        let rows_carried = self.won << 1 | 1;
        for member in self.members.iter().take_while(|it| it.row < rows) {
            if rows_carried >> self.rows[member.product.index()] & 1 == 1 {
                let loads = &self.arcs.sure_loads.by_demand[member.demand.index()];
                let [above, below] = [0, 1].map(|it| dot(&taken[member.level + it], loads));
                slopes[member.row] -= above + member.lower_share * (below - above);
            }
        }
    }
}
