//! The relaxation by DC. With a price on each demand, each size's volume and each plant's output,
//! every DC is a problem of its own, in which "served only if open" holds exactly.

mod arcs;
mod audit;
mod bounding;
mod core;
mod inbound_tolls;
mod lane_pricing;
mod mean_design;
mod offers;
mod part_loads;
mod rows;
mod subproblem;
#[cfg(test)]
mod tests;

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use instance::DcId;
use lagrangian::{Auditor, ByState, Design, Pool, Relaxation, Volume};

pub(crate) use self::arcs::{Arcs, DemandId};
pub(crate) use self::audit::KnownSizes;
pub(crate) use self::bounding::DcBound;
use self::mean_design::MeanDesign;
use self::rows::Rows;
use self::subproblem::{Subproblem, Window};
use super::sites::{Bar, lift_beyond};
use crate::incumbent::Incumbent;
use crate::model::domain::{Domain, SizeId, Sizes};

/// In one window, a demand's price rises by at most this share of its size.
const TRUST: f64 = 0.1;

/// A lane is in play if it pays once prices rise by twice their last move, and at least this share.
const LEAST_RISE: f64 = 0.015;

/// How fast the prices of volume and of plants' output move, beside those of demands.
const VOLUME_STEP: f64 = 0.5;
const OUTPUT_STEP: f64 = 0.2;

/// The engine's measure of work, for each arc, offer and level that is priced.
const ARC_WORK: f64 = 40.0;

pub(crate) struct ByDc<'a> {
    arcs: &'a Arcs<'a>,
    sizes: &'a Sizes,
    scale: f64,
    ceiling: f64,
    known: Option<KnownSizes<'a>>,
    rows: Rows,
    subproblems: IndexVec<DcId, Subproblem<'a>>,
    domain: lagrangian::Domain<DcId>,
    /// Within a window only the sizes in play are priced. The value is then an estimate, and no bound.
    in_play: IndexVec<SizeId, bool>,
    is_proof: bool,
    /// Whether some sources are pinned, so that the value is no bound on the domain.
    has_bars: bool,
    /// The demands' prices when the last window began.
    earlier: Vec<f64>,
    /// By demand, the least that it costs in the domain.
    floors: IndexVec<DemandId, f64>,
    /// The last solution's sizes, and each size's weight in the last mean solution.
    design: Design<DcId>,
    weights: ByState,
    work: f64,
    /// Where the DCs are solved, if not on this thread.
    pool: Option<&'a Pool>,
    /// Takes every solution, while it is there.
    mean: Option<MeanDesign<'a>>,
}

impl<'a> ByDc<'a> {
    fn new(
        arcs: &'a Arcs<'a>,
        root: &Domain<'a>,
        incumbent: &Incumbent<'a>,
        has_inbound_tolls: bool,
    ) -> Self {
        // An order that may come from any plant could dodge them.
        let has_tolls = has_inbound_tolls && !arcs.data.allows_any_plant();
        let sizes = root.sizes;
        Self {
            arcs,
            sizes,
            scale: 0.1 * incumbent.scale,
            ceiling: arcs.ceiling_at(incumbent.scale),
            known: KnownSizes::within(root, incumbent),
            rows: Rows::new(arcs, sizes),
            subproblems: sizes
                .dcs()
                .map(|dc| Subproblem::new(arcs, sizes, dc, has_tolls))
                .collect(),
            domain: root.states.clone(),
            in_play: index_vec![true; sizes.all.len()],
            is_proof: true,
            has_bars: false,
            earlier: vec![0.0; arcs.demands.len()],
            floors: IndexVec::new(),
            design: Design::new(),
            weights: index_vec![0.0; sizes.all.len()],
            work: 0.0,
            pool: None,
            mean: None,
        }
    }

    /// Only bars on sources count.
    fn bar(&mut self, bars: &[Bar]) {
        self.has_bars = !bars.is_empty();
        for (own, subproblem) in self.subproblems.iter_mut_enumerated() {
            subproblem.bar(bars.iter().filter_map(|&bar| match bar {
                Bar::Source { plant, dc, product } if dc == own => Some((product, plant)),
                _ => None,
            }));
        }
    }

    /// Sizes every row at these prices, and returns the demands' limits, which lie a little above them.
    fn describe_at(&self, prices: &[f64], volume: &mut Volume) -> Vec<f64> {
        let (arcs, rows) = (self.arcs, self.rows);
        let total = prices[..arcs.demands.len()]
            .iter()
            .sum::<f64>()
            .max(self.scale);
        let mut limits = Vec::with_capacity(arcs.demands.len());
        let mut by_product = vec![(0.0, 0.0); arcs.data.items.len()];
        for (row, (demand, part)) in arcs.demands.iter().zip(arcs.parts()).enumerate() {
            let size = 0.5 * (prices[row] + part * total);
            limits.push(prices[row] + TRUST * size);
            volume.describe(row, size, 0.0..=limits[row]);
            let (worth, sales) = &mut by_product[demand.product.index()];
            (*worth, *sales) = (*worth + size, *sales + demand.sales);
        }
        let mut describe = |rows: Range<usize>, price: f64, limit: f64, least: f64| {
            let scale = price / limit.max(least);
            let most = if limit.is_finite() && scale.is_finite() {
                f64::INFINITY
            } else {
                0.0
            };
            rows.for_each(|row| {
                volume.describe(row, if most > 0.0 { scale } else { 0.0 }, 0.0..=most)
            });
        };
        let stock: f64 = arcs.demands.iter().map(|demand| demand.volume).sum();
        let periods = (arcs.data.periods as f64).sqrt();
        for (size, terms) in self.sizes.all.iter_enumerated() {
            describe(
                rows.volume(size),
                VOLUME_STEP * total / stock / periods,
                terms.capacity,
                0.01 * stock,
            );
        }
        for ((product, item), (worth, sales)) in arcs.data.items.iter_enumerated().zip(by_product) {
            for (plant, &capacity) in item.capacity.iter_enumerated() {
                describe(
                    rows.output(product, plant),
                    OUTPUT_STEP * worth / sales,
                    capacity,
                    0.1,
                );
            }
        }
        limits
    }

    /// The rows of each plant's output that has a limit, and that limit.
    fn outputs(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        let items = self.arcs.data.items.iter_enumerated();
        items.flat_map(move |(product, item)| {
            let plants = item.capacity.iter_enumerated();
            let limited = plants.filter(|plant| plant.1.is_finite());
            limited.map(move |(plant, &capacity)| (self.rows.output(product, plant), capacity))
        })
    }
}

impl Relaxation for ByDc<'_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Each window describes them anew.
    fn describe(&mut self, _: Range<usize>, _: &mut Volume) {}

    fn scale(&self) -> f64 {
        self.scale
    }

    fn ceiling(&self) -> f64 {
        if self.is_proof {
            self.ceiling
        } else {
            f64::INFINITY
        }
    }

    fn strengthen(&self, bounds: &mut ByState) {
        lift_beyond(bounds, self.ceiling());
    }

    fn restrict(&mut self, domain: &lagrangian::Domain<DcId>) -> bool {
        let sizes = self.sizes;
        self.domain.clone_from(domain);
        self.floors = (self.arcs).floors(sizes.dcs().filter(|&dc| domain.may_open(dc)));
        self.floors.iter().all(|floor| floor.is_finite())
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        debug_assert!(prices.iter().all(|&price| price >= 0.0));
        let (rows, sizes, demands) = (self.rows, self.sizes, &prices[..self.floors.len()]);
        let wanted = |size| self.domain.allows(size) && (self.is_proof || self.in_play[size]);
        let work = (self.pool.unwrap_or(&Pool::default())).map(&mut self.subproblems, |it| {
            it.solve(&wanted, sizes, rows, prices, self.is_proof)
        });
        self.work += ARC_WORK * work.iter().sum::<u64>() as f64;
        for (dc, subproblem) in self.subproblems.iter_enumerated() {
            if self.domain.may_close(dc) {
                values[sizes.closed(dc)] = 0.0;
            }
            for solution in subproblem.solutions() {
                values[solution.size] = solution.value;
            }
        }
        let worth =
            |(rows, capacity): (Range<usize>, f64)| capacity * prices[rows].iter().sum::<f64>();
        demands.iter().sum::<f64>() - self.outputs().map(worth).sum::<f64>()
    }

    fn subgradient(&mut self, _: &[f64], design: &Design<DcId>, slopes: &mut Vec<f64>) {
        slopes.clear();
        slopes.resize(self.arcs.demands.len(), 1.0);
        slopes.resize(self.rows.len(), 0.0);
        for (rows, capacity) in self.outputs() {
            slopes[rows].fill(-capacity);
        }
        for (subproblem, &size) in self.subproblems.iter().zip(design) {
            if self.sizes.all[size].level.is_some() {
                subproblem.add_slopes(size, slopes);
            }
            for solution in subproblem.solutions() {
                let capacity = self.sizes.all[solution.size].capacity;
                let rows = self.rows.volume(solution.size).zip(&solution.volume);
                for (row, volume) in rows.filter(|_| capacity.is_finite()) {
                    slopes[row] = volume - capacity;
                }
            }
        }
        self.design.clone_from(design);
    }

    fn begin_window(&mut self, _: u32, _: &ByState, volume: &mut Volume) {
        let prices = volume.best().to_vec();
        let limits = self.describe_at(&prices, volume);
        let demands = &prices[..limits.len()];
        let moves = demands
            .iter()
            .zip(&self.earlier)
            .map(|(now, then)| (now - then).abs());
        let moved = moves.sum::<f64>() / demands.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let rise = (2.0 * moved).clamp(LEAST_RISE, TRUST);
        let hopes: Vec<f64> = demands.iter().map(|price| price * (1.0 + rise)).collect();
        self.earlier = demands.to_vec();
        let window = Window {
            prices: &prices,
            hopes: &hopes,
            limits: &limits,
            weights: &self.weights,
        };
        let wanted = |size| self.domain.allows(size) && self.in_play[size];
        let work = (self.pool.unwrap_or(&Pool::default())).map(&mut self.subproblems, |it| {
            it.begin_window(&wanted, self.rows, &window)
        });
        self.work += ARC_WORK * work.iter().sum::<u64>() as f64;
        volume.revalue();
    }

    fn absorb(&mut self, share: f64, shares: &ByState, volume: &mut Volume) {
        if let Some(mean) = &mut self.mean {
            let chosen = self.subproblems.iter().zip(&self.design);
            mean.add(
                share,
                chosen.flat_map(|(subproblem, &size)| subproblem.served(size)),
            );
        }
        for (size, &weight) in shares.iter_enumerated() {
            (self.rows.volume(size)).for_each(|row| volume.weigh(row, weight));
        }
        self.weights.clone_from(shares);
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn holds_audited_plan(&self) -> bool {
        self.is_proof && !self.has_bars
    }

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        self.known.as_ref().map(|known| known as _)
    }
}
