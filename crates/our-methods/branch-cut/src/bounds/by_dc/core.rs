//! The lanes of one DC that could pay at nearby prices, and their shares of its safety stock.
//!
//! The shares of a product and period are one polymatroid cut under the root of the pooled
//! variance, so no set of retailers is charged more than it truly needs. The retailers that the DC
//! wants most come first, which charges those on its border just what they add.

use instance::{DcId, ProductId};

use super::arcs::{Arc, Arcs, Demand, Lane};
use super::part_loads::PartLoads;
use crate::model::grid::{Grid, add};

/// The first of the retailers that pay, up to this part of their variance, share one chord. The
/// very first would otherwise be charged as if it stood alone.
const CHORD_PART: f64 = 0.2;

#[derive(Default)]
pub(super) struct Core<'a> {
    pub lanes: Vec<&'a Lane>,
    /// By arc of those lanes, in lots of daily deviation. Without safety stock it has no width.
    pub shares: Grid,
}

impl<'a> Core<'a> {
    /// The lanes left out gain nothing while no demand's price is above its `limit`.
    pub fn new(
        arcs: &'a Arcs<'a>,
        dc: DcId,
        limits: &[f64],
        prices: &[f64],
        volume_price: f64,
    ) -> Self {
        let may_pay = |lane: &&Lane| {
            lane.arcs
                .iter()
                .any(|arc| arc.floor < limits[arc.demand.index()])
        };
        let lanes: Vec<_> = arcs.lanes[dc].iter().filter(may_pay).collect();
        let mut shares = Grid::default();
        if arcs.has_safety_stock {
            let mut members = members(arcs, dc, &lanes, prices, volume_price);
            shares = Grid::zeros(members.len(), arcs.data.periods);
            members.sort_unstable_by(|first, second| {
                (first.product.cmp(&second.product))
                    .then(second.keenness.total_cmp(&first.keenness))
            });
            for members in members.chunk_by(|first, second| first.product == second.product) {
                share(members, &mut shares);
            }
        }
        Self { lanes, shares }
    }

    /// Moves the shares back towards those of an earlier core, but for `novelty` of the way. A mix
    /// of cuts is a cut, and only a mix charges retailers that are equally keen alike.
    pub fn mix_with(&mut self, earlier: &Self, novelty: f64) {
        let mut earlier_rows = earlier.first_rows().peekable();
        let rows: Vec<_> = self.first_rows().collect();
        for (lane, first) in rows {
            while earlier_rows
                .next_if(|other| other.0.retailer < lane.retailer)
                .is_some()
            {}
            let before = earlier_rows.next_if(|other| other.0.retailer == lane.retailer);
            for arc in 0..lane.arcs.len() {
                self.shares[first + arc]
                    .iter_mut()
                    .for_each(|share| *share *= novelty);
                if let Some((_, before)) = before {
                    add(
                        &mut self.shares[first + arc],
                        1.0 - novelty,
                        &earlier.shares[before + arc],
                    );
                }
            }
        }
    }

    fn first_rows(&self) -> impl Iterator<Item = (&'a Lane, usize)> {
        self.lanes.iter().scan(0, |row, &lane| {
            Some((lane, std::mem::replace(row, *row + lane.arcs.len())))
        })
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
