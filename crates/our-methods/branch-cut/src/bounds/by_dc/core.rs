//! The lanes of one DC that could pay at nearby prices, with their shares of its safety stock.
//!
//! The shares of a product and period are a mix of polymatroid cuts under the root of the pooled
//! variance, so no set of retailers is charged more than it truly needs. In each cut the retailers that
//! the DC wants most come first, which charges those on its border just what they add. Only a mix
//! charges retailers that are equally keen alike.

use instance::{DcId, ProductId};

use super::arcs::{Arc, Arcs, Demand, Lane};
use super::part_loads::PartLoads;
use crate::model::grid::Grid;

pub(super) struct Core<'a> {
    pub arcs: &'a Arcs<'a>,
    pub dc: DcId,
    /// The most that any size's inbound lanes give of their highest rebate.
    pub rebate_share: f64,
    /// By lane of the DC, and then by arc, in lots of daily deviation. Without safety stock they have no width.
    /// A lane that is left out is charged none, which only lowers the bound.
    shares: Vec<Option<Grid>>,
}

impl<'a> Core<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId) -> Self {
        Self {
            arcs,
            dc,
            rebate_share: 0.0,
            shares: vec![None; arcs.lanes[dc].len()],
        }
    }

    /// Each with its number at the DC, and its shares.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, &'a Lane, &Grid)> {
        let lanes = self.arcs.lanes[self.dc]
            .iter()
            .zip(&self.shares)
            .enumerate();
        lanes.filter_map(|(number, (lane, shares))| Some((number, lane, shares.as_ref()?)))
    }

    /// Those that could gain at these prices.
    pub fn paying(
        &self,
        prices: &[f64],
        volume_prices: &[f64],
    ) -> impl Iterator<Item = (usize, &'a Lane, &Grid)> {
        let volume_price = volume_prices.iter().sum();
        (self.lanes()).filter(move |it| {
            self.arcs
                .may_pay(it.1, prices, volume_price, self.rebate_share)
        })
    }

    pub fn arc_count(&self) -> usize {
        self.lanes().map(|it| it.1.arcs.len()).sum()
    }

    pub fn shares(&self, lane: usize) -> &Grid {
        self.shares[lane].as_ref().expect("it is in the core")
    }

    /// Takes in every lane that could gain while no demand's price is above its limit.
    pub fn reach(&mut self, limits: &[f64]) {
        let width = usize::from(self.arcs.has_safety_stock) * self.arcs.data.periods;
        for (lane, shares) in self.arcs.lanes[self.dc].iter().zip(&mut self.shares) {
            if shares.is_none() && self.arcs.may_pay(lane, limits, 0.0, self.rebate_share) {
                *shares = Some(Grid::zeros(lane.arcs.len(), width));
            }
        }
    }

    /// Leaves out every other lane.
    pub fn shrink(&mut self, limits: &[f64]) {
        for (lane, shares) in self.arcs.lanes[self.dc].iter().zip(&mut self.shares) {
            shares.take_if(|_| !self.arcs.may_pay(lane, limits, 0.0, self.rebate_share));
        }
    }

    /// Moves the shares this part of the way to the cut that suits these prices.
    pub fn renew_shares(&mut self, prices: &[f64], volume_price: f64, novelty: f64) {
        if !self.arcs.has_safety_stock {
            return;
        }
        let lanes: Vec<_> = self.lanes().map(|it| it.1).collect();
        let mut members = members(self.arcs, self.dc, &lanes, prices, volume_price);
        let mut cut = Grid::zeros(members.len(), self.arcs.data.periods);
        members.sort_unstable_by(|first, second| {
            (first.product.cmp(&second.product)).then(second.keenness.total_cmp(&first.keenness))
        });
        for members in members.chunk_by(|first, second| first.product == second.product) {
            share(members, &mut cut);
        }
        let mut cut = cut.cells().iter();
        for shares in self.shares.iter_mut().flatten() {
            for (share, new) in shares.cells_mut().iter_mut().zip(&mut cut) {
                *share += novelty * (new - *share);
            }
        }
    }
}

/// An arc, as its product's pool sees it.
struct Member<'a> {
    product: ProductId,
    row: usize,
    variance: &'a [f64],
    /// Its gain, over the square of what its safety stock would cost alone.
    keenness: f64,
}

/// An arc's gain is its part of the lane's, as far as the tariff holds the products together.
fn members<'a>(
    arcs: &'a Arcs,
    dc: DcId,
    lanes: &[&Lane],
    prices: &[f64],
    volume_price: f64,
) -> Vec<Member<'a>> {
    let mut members = Vec::new();
    for lane in lanes {
        let demands = || lane.arcs.iter().map(|arc| (arc, &arcs.demands[arc.demand]));
        let gain = |(arc, demand): (&Arc, &Demand)| {
            prices[arc.demand.index()] - arc.floor - volume_price * demand.volume
        };
        let whole: f64 = demands().map(gain).sum();
        let is_mixed = demands().any(|arc| gain(arc) > 0.0);
        let part_loads = is_mixed.then(|| arcs.part_loads(dc, lane)).flatten();
        let cohesion = part_loads.map_or(0.0, PartLoads::steepest);
        for (arc, demand) in demands() {
            let own = gain((arc, demand));
            let drawn = (whole * demand.share - own)
                .max(-cohesion * demand.share)
                .min(cohesion * demand.share);
            let size = (demand.safety_cost * demand.safety_cost).max(f64::MIN_POSITIVE.sqrt());
            members.push(Member {
                product: demand.product,
                row: members.len(),
                variance: &arcs.data.items[demand.product].variance[demand.retailer],
                keenness: (own + drawn) / size,
            });
        }
    }
    members
}

/// Takes one product's members, the keenest first.
fn share(members: &[Member], shares: &mut Grid) {
    for period in 0..members[0].variance.len() {
        let (mut pooled, mut root) = (0.0_f64, 0.0);
        for member in members {
            pooled += member.variance[period];
            let before = std::mem::replace(&mut root, pooled.sqrt());
            shares[member.row][period] = root - before;
        }
    }
}
