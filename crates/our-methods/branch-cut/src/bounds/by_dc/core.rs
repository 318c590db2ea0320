//! The lanes of one DC that could pay at nearby prices, with their shares of its safety stock and their
//! inbound tolls.
//!
//! The shares of a product and period are a mix of polymatroid cuts under the root of the pooled
//! variance, so no set of retailers is charged more than it truly needs. In each cut the retailers that
//! the DC wants most come first, which charges those on its border just what they add. Only a mix
//! charges retailers that are equally keen alike.

use instance::{DcId, ProductId};

use super::arcs::{Arc, Arcs, Demand, Lane};
use super::part_loads::PartLoads;
use crate::model::grid::Grid;

/// The first of the retailers that pay, up to this part of their variance, share one chord. The
/// very first would otherwise be charged as if it stood alone.
const CHORD_PART: f64 = 0.2;

pub(super) struct Core<'a> {
    pub arcs: &'a Arcs<'a>,
    pub dc: DcId,
    pub has_inbound_tolls: bool,
    /// By lane of the DC. Those left out are charged neither, which only lowers the bound.
    terms: Vec<Option<Terms>>,
}

pub(super) struct Terms {
    /// By arc, in lots of daily deviation. Without safety stock it has no width.
    pub shares: Grid,
    /// By level and way, per unit of weight. What is missing is zero.
    tolls: Vec<Vec<f32>>,
}

impl Terms {
    pub fn tolls(&self, level: usize) -> &[f32] {
        self.tolls.get(level).map_or(&[], |tolls| tolls)
    }
}

impl<'a> Core<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId, has_inbound_tolls: bool) -> Self {
        let terms = arcs.lanes[dc].iter().map(|_| None).collect();
        Self {
            arcs,
            dc,
            has_inbound_tolls,
            terms,
        }
    }

    /// Each with its number at the DC.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, &'a Lane, &Terms)> {
        let lanes = self.arcs.lanes[self.dc].iter().zip(&self.terms).enumerate();
        lanes.filter_map(|(number, (lane, terms))| Some((number, lane, terms.as_ref()?)))
    }

    pub fn arc_count(&self) -> usize {
        self.lanes().map(|it| it.1.arcs.len()).sum()
    }

    pub fn shares(&self, lane: usize) -> &Grid {
        &self.terms[lane].as_ref().expect("it is in the core").shares
    }

    /// Takes in every lane that could gain while no demand's price is above its limit.
    pub fn reach(&mut self, limits: &[f64]) {
        let width = usize::from(self.arcs.has_safety_stock) * self.arcs.data.periods;
        for (lane, terms) in self.arcs.lanes[self.dc].iter().zip(&mut self.terms) {
            if terms.is_none() && self.arcs.may_pay(lane, limits, 0.0, self.has_inbound_tolls) {
                let (shares, tolls) = (Grid::zeros(lane.arcs.len(), width), Vec::new());
                *terms = Some(Terms { shares, tolls });
            }
        }
    }

    /// Leaves out every other lane.
    pub fn shrink(&mut self, limits: &[f64]) {
        for (lane, terms) in self.arcs.lanes[self.dc].iter().zip(&mut self.terms) {
            terms.take_if(|_| !self.arcs.may_pay(lane, limits, 0.0, self.has_inbound_tolls));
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
        for terms in self.terms.iter_mut().flatten() {
            for (share, new) in terms.shares.cells_mut().iter_mut().zip(&mut cut) {
                *share += novelty * (new - *share);
            }
        }
    }

    pub fn fade_tolls(&mut self, level: usize, factor: f64) {
        for terms in self.terms.iter_mut().flatten() {
            let tolls = terms.tolls.get_mut(level).into_iter().flatten();
            // Subnormal numbers are slow.
            tolls.for_each(|toll| {
                *toll = Some(*toll * factor as f32)
                    .filter(|it| it.is_normal())
                    .unwrap_or(0.0)
            });
        }
    }

    pub fn add_toll(&mut self, lane: usize, level: usize, way: usize, toll: f64) {
        if let Some(Terms { tolls, .. }) = self.terms[lane].as_mut().filter(|_| toll > 0.0) {
            tolls.resize_with(tolls.len().max(level + 1), Vec::new);
            let tolls = &mut tolls[level];
            tolls.resize(tolls.len().max(way + 1), 0.0);
            tolls[way] = (tolls[way] + toll as f32).min(f32::MAX);
        }
    }
}

/// An arc, as its product's pool sees it.
struct Member<'a> {
    product: ProductId,
    row: usize,
    variance: &'a [f64],
    /// The square of what its safety stock would cost alone, and its gain per unit of that.
    size: f64,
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
        let weight: f64 = demands().map(|(_, demand)| demand.weight).sum();
        let rate = demands().map(gain).sum::<f64>() / weight.max(f64::MIN_POSITIVE);
        let is_mixed = demands().any(|arc| gain(arc) > 0.0);
        let part_loads = is_mixed.then(|| arcs.part_loads(dc, lane)).flatten();
        let cohesion = part_loads.map_or(0.0, PartLoads::steepest);
        for (arc, demand) in demands() {
            let own = gain((arc, demand));
            let drawn = (rate * demand.weight - own)
                .max(-cohesion * demand.weight)
                .min(cohesion * demand.weight);
            let size = (demand.safety_cost * demand.safety_cost).max(f64::MIN_POSITIVE.sqrt());
            members.push(Member {
                product: demand.product,
                row: members.len(),
                variance: &arcs.data.items[demand.product].variance[demand.retailer],
                size,
                keenness: (own + drawn) / size,
            });
        }
    }
    members
}

/// Takes one product's members, the keenest first.
fn share(members: &[Member], shares: &mut Grid) {
    let (mut gain, mut size, mut best) = (0.0, 0.0_f64, (f64::NEG_INFINITY, 0.0));
    for member in members {
        (gain, size) = (gain + member.keenness * member.size, size + member.size);
        if gain - size.sqrt() > best.0 {
            best = (gain - size.sqrt(), size);
        }
    }
    let mut left = CHORD_PART * best.1;
    let on_chord = members.iter().take_while(|member| {
        left -= member.size;
        left >= 0.0
    });
    let (first, rest) = members.split_at(on_chord.count());
    for period in 0..members[0].variance.len() {
        let mut pooled: f64 = first.iter().map(|member| member.variance[period]).sum();
        let mut root = pooled.sqrt();
        for member in first.iter().filter(|_| root > 0.0) {
            shares[member.row][period] = member.variance[period] / root;
        }
        for member in rest {
            pooled += member.variance[period];
            let before = std::mem::replace(&mut root, pooled.sqrt());
            shares[member.row][period] = root - before;
        }
    }
}
