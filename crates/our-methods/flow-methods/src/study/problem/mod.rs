//! A study in the terms of the method. Every cost in it is discounted and weighted by its
//! scenario's probability.

mod block;
mod charge;
mod groups;
mod layer;
mod stage;
mod timelines;

use std::sync::Arc;

use flow::{Ceilings, Network, SiteId};
use index_vec::{IndexVec, index_vec};
use lagrangian::Pool;

pub(super) use block::{Block, StageRows, TollTerms};
pub(super) use charge::{Charge, ChargeId};
pub(super) use groups::{Leg, LegId};
use layer::Layer;
pub(super) use layer::{Making, Move, Tolled};
pub(super) use stage::{Link, Need, Size, StageData};
pub(super) use timelines::{Design, Domain, SitePeriod, Timelines};

pub(super) struct StudyProblem<'a> {
    pub network: &'a Network,
    pub timelines: Timelines,
    /// By scenario, and then by period.
    pub blocks: Vec<Block<'a>>,
    /// Where the prices of each block start, and last those of the counts.
    pub first_rows: Vec<usize>,
    /// Well above the cost of any plan, once its surplus goods are taken out.
    pub ceiling: f64,
    /// The sites that a dive keeps at hand while they are idle.
    pub is_reserve: IndexVec<SiteId, bool>,
    /// Whether any lane or line has a decision of its own.
    pub has_charges: bool,
}

impl<'a> StudyProblem<'a> {
    /// `ceilings` are the network's.
    pub fn new(network: &'a Network, ceilings: Vec<Ceilings>, pool: &Pool) -> Self {
        let stages: Vec<_> = network.stages().collect();
        let timelines = Timelines::new(network, &stages);
        let stages = stages.into_iter().zip(ceilings);
        let mut stages = pool.map(stages, |(stage, ceilings)| {
            StageData::new(stage, ceilings, &timelines)
        });
        stages.sort_by_key(|it| (it.stage.scenario, it.stage.period));
        let span = if network.study().is_some_and(|it| it.has_storage()) {
            network.periods().len()
        } else {
            1
        };
        let (count, mut stages) = (stages.len() / span, stages.into_iter());
        let linked = (0..count).map(|_| stages.by_ref().take(span).collect::<Vec<_>>());
        let blocks = pool.map(linked, |stages| Block::new(stages, &timelines, count));
        let mut first_rows = vec![0];
        for block in &blocks {
            first_rows.push(first_rows[first_rows.len() - 1] + block.rows.len());
        }
        let highest =
            timelines.highest_cost() + blocks.iter().map(Block::highest_cost).sum::<f64>();
        let stages = || blocks.iter().flat_map(|block| &block.stages);
        let mut is_reserve = index_vec![false; network.sites.len()];
        stages()
            .flat_map(|it| &it.transfers)
            .for_each(|link| is_reserve[link.from] = true);
        Self {
            is_reserve,
            has_charges: stages().flat_map(|it| &it.charges).any(Charge::is_discrete),
            network,
            timelines,
            blocks,
            first_rows,
            ceiling: if highest > 0.0 { 2.0 * highest } else { 1.0 },
        }
    }

    /// A sum of money that cannot vanish. It may well be too small, which the ascent soon outgrows.
    pub fn typical_sum(&self) -> f64 {
        let deliveries = self.stages().map(|data| {
            let next_offer = |need: &Need| {
                let offers = data.offers[data.offers_of[need.customer].clone()].iter();
                let mut costs = offers.map(|it| it.rate * need.weight()).chain([need.loss]);
                costs.find(|&cost| cost > 0.0 && cost.is_finite())
            };
            let mut costs: Vec<f64> = data.needs.iter().filter_map(next_offer).collect();
            costs.sort_by(f64::total_cmp);
            costs
                .get(costs.len() / 2)
                .map_or(0.0, |median| median * costs.len() as f64)
        });
        let sites = self.resources().states().iter().map(|it| it.fixed_cost);
        let charges = self
            .stages()
            .flat_map(|data| &data.charges)
            .map(|it| it.cost(it.most));
        let sums = sites
            .chain(charges)
            .chain([deliveries.sum()])
            .filter(|&sum| sum > 0.0);
        sums.reduce(f64::min).unwrap_or(1e-6 * self.ceiling)
    }

    pub fn full_domain(&self) -> Domain {
        Domain::full(&self.timelines.resources)
    }

    pub fn resources(&self) -> &Arc<lagrangian::Resources<SitePeriod>> {
        &self.timelines.resources
    }

    pub fn stages(&self) -> impl Iterator<Item = &StageData<'a>> {
        self.blocks.iter().flat_map(|block| &block.stages)
    }

    pub fn first_count_row(&self) -> usize {
        self.first_rows[self.blocks.len()]
    }

    pub fn rows(&self) -> usize {
        self.first_count_row() + self.timelines.counts.len()
    }
}
