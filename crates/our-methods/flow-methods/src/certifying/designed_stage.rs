//! A stage whose sites are decided.

use flow::{Destination, SiteId, Stage, StageLane, StageLevel};
use index_vec::IndexVec;
use instance::{LevelId, ProductId};

pub(crate) struct DesignedStage<'a> {
    pub stage: &'a Stage<'a>,
    pub levels: IndexVec<SiteId, Option<LevelId>>,
    /// The most units of each product that a site can usefully have.
    pub most: &'a IndexVec<SiteId, IndexVec<ProductId, f64>>,
}

impl DesignedStage<'_> {
    pub(super) fn number(&self) -> u32 {
        self.stage.index() as u32
    }

    pub(super) fn level(&self, site: SiteId) -> Option<&StageLevel> {
        Some(&self.stage.sites[site].levels[self.levels[site]?])
    }

    pub(super) fn weight(&self, product: ProductId) -> f64 {
        self.stage.network.products[product].weight
    }

    pub(super) fn most_weight(&self, site: SiteId) -> f64 {
        let units = self.most[site].iter_enumerated();
        units
            .map(|(product, units)| units * self.weight(product))
            .sum()
    }

    /// The most that the lane can usefully carry.
    pub(super) fn most_load(&self, lane: &StageLane) -> f64 {
        let (stage, network) = (self.stage, self.stage.network);
        let useful = match lane.to {
            Destination::Dc(to) => self.most_weight(to).min(self.most_weight(lane.from)),
            Destination::Customer(to) => (network.demands_of(to).map(|it| &stage.demands[it]))
                .map(|it| it.quantity * self.weight(it.product))
                .sum(),
        };
        useful
            .min(lane.capacity)
            .min(stage.sites[lane.from].capacity())
    }
}
