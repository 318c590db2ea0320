//! The relaxation of one block, at its own prices.

use flow::SiteId;
use index_vec::IndexVec;
use lagrangian::ByState;

use super::charges::ChargeProblem;
use super::site::SiteProblem;
use super::stage::{Level, StageRelaxation};
use super::ways::Ways;
use crate::study::problem::{Block, Domain, Link, Need, Timelines};

/// The engine allows for the rounding of its own sum. Terms may cancel within a block too, so this
/// share of their sizes is taken off as well.
const ROUNDING: f64 = 1e-12;

pub(crate) struct BlockRelaxation<'a> {
    block: &'a Block<'a>,
    pub(super) stages: Vec<StageRelaxation<'a>>,
    ways: Ways<'a>,
    /// Whether every demand that must be met has a way. `None` before the first domain.
    serves_all: Option<bool>,
    pub(super) work: f64,
}

impl<'a> BlockRelaxation<'a> {
    pub(super) fn new(block: &'a Block<'a>) -> Self {
        let stages = block.stages.iter().zip(&block.stage_rows);
        Self {
            block,
            stages: stages
                .map(|(data, rows)| StageRelaxation::new(data, rows))
                .collect(),
            ways: Ways::new(block),
            serves_all: None,
            work: 0.0,
        }
    }

    pub(super) fn restrict(&mut self, domain: &Domain, timelines: &Timelines) -> bool {
        let mut has_changed = self.serves_all.is_none();
        for stage in &mut self.stages {
            if stage.restrict(domain, timelines) {
                (has_changed, self.work) = (true, self.work + 2.0 * stage.data.offers.len() as f64);
            }
        }
        if has_changed {
            self.ways.restrict(&self.stages);
            let prices = vec![0.0; self.block.rows.len()];
            self.update_ways(&prices);
            self.serves_all = Some(
                self.stages
                    .iter()
                    .all(|it| it.serves_all(&self.ways, &prices)),
            );
        }
        self.serves_all == Some(true)
    }

    fn update_ways(&mut self, prices: &[f64]) {
        self.stages
            .iter_mut()
            .for_each(|stage| stage.price_limits(prices));
        self.work += self.ways.update(&self.stages, prices);
    }

    pub(super) fn first_prices(&mut self) -> Vec<f64> {
        let mut prices: Vec<f64> = self.block.rows.iter().map(|row| row.first).collect();
        self.update_ways(&prices);
        for stage in &self.stages {
            for (row, need) in stage.rows.needs.clone().zip(&stage.data.needs) {
                prices[row] = stage.least_cost(need, &self.ways, &prices);
            }
        }
        prices
    }

    /// Gives the demands' side, with the limits' constants.
    pub(super) fn price(&mut self, prices: &[f64]) -> f64 {
        self.update_ways(prices);
        let first = &self.block.stages[0];
        let hoarded = first.stage.probability * first.ceilings.hoard_gain;
        let (mut income, mut size) = (-hoarded, hoarded);
        for stage in &mut self.stages {
            let nested = stage.price_charges(self.block, prices);
            stage.sites.iter_mut().for_each(SiteProblem::clear);
            let looks = stage.offer_deliveries(&self.ways, prices);
            stage.price_sites(&nested, prices);
            self.work += (6 * looks + 25 * stage.data.needs.len() + 20 * stage.loads.len()) as f64;
            let paid = &prices[stage.rows.needs.clone()];
            income += paid.iter().sum::<f64>();
            size += paid.iter().chain(&nested).map(|it| it.abs()).sum::<f64>();
            for (limit, prices) in stage
                .data
                .limits
                .iter()
                .zip(prices[stage.rows.limits.clone()].chunks(2))
            {
                let most = if prices[0] > 0.0 {
                    prices[0] * limit.max
                } else {
                    0.0
                };
                (income, size) = (
                    income + prices[1] * limit.min - most,
                    size + prices[1] * limit.min + most,
                );
            }
        }
        self.work += 5.0 * prices.len() as f64;
        income - ROUNDING * size
    }

    pub(super) fn add_values(&mut self, values: &mut ByState) {
        for stage in &mut self.stages {
            for level in stage.levels.iter().flatten() {
                values[level.size.state] += level.base - level.filling.earned;
            }
            self.work += stage
                .sites
                .iter_mut()
                .map(|it| std::mem::take(&mut it.work))
                .sum::<f64>();
        }
    }

    /// Makes the levels with a share exact, and tells whether any was not.
    pub(super) fn refine(&mut self, shares: &ByState) -> bool {
        let mut has_changed = false;
        for stage in &mut self.stages {
            for (site, levels) in stage.sites.iter_mut().zip(&mut stage.levels) {
                for Level { size, filling, .. } in levels {
                    if filling.sets.is_none() && shares[size.state] > 0.0 {
                        *filling = site.fill(size.capacity, size.extra_handling, filling);
                        has_changed = true;
                    }
                }
            }
        }
        has_changed
    }

    pub(super) fn find_slopes(&mut self, prices: &[f64], shares: &ByState, slopes: &mut [f64]) {
        for stage in &mut self.stages {
            let (data, rows) = (stage.data, stage.rows);
            slopes[rows.needs.clone()].fill(1.0);
            for (limit, slopes) in data
                .limits
                .iter()
                .zip(slopes[rows.limits.clone()].chunks_mut(2))
            {
                (slopes[0], slopes[1]) = (
                    if limit.max.is_finite() {
                        -limit.max
                    } else {
                        0.0
                    },
                    limit.min,
                );
            }
            let add = |site| stage.add_site_slopes(site, shares, &mut self.ways, prices, slopes);
            let openings: IndexVec<SiteId, f64> = data.sizes.indices().map(add).collect();
            let mut charges = ChargeProblem::default();
            for (id, &load) in stage.loads.iter_enumerated().filter(|it| *it.1 > 0.0) {
                let share = openings[data.charges[id].site];
                slopes[rows.charges.start + id.index()] -= share * load;
                if share > 0.0 {
                    charges.add_slopes(load, share, &rows.charge_tolls[id], prices, slopes);
                }
            }
            // Where the relaxation is indifferent to a lost sale, it takes as much of it as keeps the row.
            for (row, need) in rows.needs.clone().zip(&data.needs) {
                if prices[row] >= need.loss {
                    slopes[row] = slopes[row].min(0.0);
                }
            }
            self.work += 25.0 * data.needs.len() as f64;
        }
        self.ways.add_slopes(&self.stages, slopes);
        // The volume algorithm would take a price that cannot move for one that is stuck.
        for (slope, row) in slopes.iter_mut().zip(&self.block.rows) {
            *slope = if row.scale > 0.0 { *slope } else { 0.0 };
        }
    }

    /// After an evaluation of one design: what a need costs by a link, with the price of its site's room.
    pub fn estimate(&self, stage: usize, need: &Need, link: &Link, prices: &[f64]) -> f64 {
        let stage = &self.stages[stage];
        let room = stage.levels[link.from].last().map_or(f64::INFINITY, |it| {
            need.weight() * (it.size.extra_handling + it.filling.room_price)
        });
        stage.delivery_cost(need, link, self.ways.costs(need.leg).0, prices) + room
    }
}
