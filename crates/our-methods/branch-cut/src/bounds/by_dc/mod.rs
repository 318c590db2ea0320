//! The relaxation by DC. With a price on each demand, each size's volume and each plant's output,
//! every DC is a problem of its own, in which "served only if open" holds exactly.

mod arcs;
mod audit;
mod bounding;
mod core;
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
use self::subproblem::Subproblem;
use super::sites::{LEAST_NOVELTY, lift_beyond};
use crate::incumbent::Incumbent;
use crate::model::domain::{Domain, Sizes};

/// In one window, a demand's price rises by at most this share of its size.
const TRUST: f64 = 0.1;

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
    may_close: IndexVec<DcId, bool>,
    /// By demand: the least that it costs in the domain, and the highest price at which the lanes
    /// that the subproblems leave out gain nothing. A new domain has no limits yet.
    floors: IndexVec<DemandId, f64>,
    limits: Vec<f64>,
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
    fn new(arcs: &'a Arcs<'a>, root: &Domain<'a>, incumbent: &Incumbent<'a>) -> Self {
        let sizes = root.sizes;
        Self {
            arcs,
            sizes,
            scale: 0.1 * incumbent.scale,
            ceiling: arcs.ceiling_at(incumbent.scale),
            known: KnownSizes::within(root, incumbent),
            rows: Rows::new(arcs, sizes),
            subproblems: sizes.dcs().map(|dc| Subproblem::new(arcs, dc)).collect(),
            may_close: IndexVec::new(),
            floors: IndexVec::new(),
            limits: Vec::new(),
            design: Design::new(),
            weights: index_vec![0.0; sizes.all.len()],
            work: 0.0,
            pool: None,
            mean: None,
        }
    }

    /// Finds the lanes that could pay up to the limits, and their shares of safety stock.
    fn refresh(&mut self, prices: &[f64], novelty: f64) {
        let (rows, limits, weights) = (self.rows, &self.limits, &self.weights);
        (self.pool.unwrap_or(&Pool::default())).map(&mut self.subproblems, |subproblem| {
            subproblem.refresh(weights, rows, limits, prices, novelty)
        });
    }

    /// Sizes every row at these prices, and sets the limits a little above them.
    fn describe_at(&mut self, prices: &[f64], volume: &mut Volume) {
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
        self.limits = limits;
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
        self.ceiling
    }

    fn strengthen(&self, bounds: &mut ByState) {
        lift_beyond(bounds, self.ceiling());
    }

    fn restrict(&mut self, domain: &lagrangian::Domain<DcId>) -> bool {
        let sizes = self.sizes;
        for (dc, subproblem) in self.subproblems.iter_mut_enumerated() {
            subproblem.restrict(domain.states(dc).filter(|&size| size != sizes.closed(dc)));
        }
        self.may_close = sizes.dcs().map(|dc| domain.may_close(dc)).collect();
        self.floors = (self.arcs).floors(sizes.dcs().filter(|&dc| domain.may_open(dc)));
        self.limits.clear();
        self.floors.iter().all(|floor| floor.is_finite())
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        debug_assert!(prices.iter().all(|&price| price >= 0.0));
        let (rows, sizes, demands) = (self.rows, self.sizes, &prices[..self.floors.len()]);
        // No ascent leaves the limits, but the bound must hold at any prices.
        if self.limits.is_empty() || demands.iter().zip(&self.limits).any(|it| it.0 > it.1) {
            self.limits = demands.to_vec();
            self.refresh(prices, 1.0);
        }
        let work = (self.pool.unwrap_or(&Pool::default()))
            .map(&mut self.subproblems, |it| it.solve(sizes, rows, prices));
        self.work += ARC_WORK * work.iter().sum::<u64>() as f64;
        for (dc, subproblem) in self.subproblems.iter_enumerated() {
            if self.may_close[dc] {
                values[sizes.closed(dc)] = 0.0;
            }
            for solution in &subproblem.solutions {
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
            for solution in &subproblem.solutions {
                let capacity = self.sizes.all[solution.size].capacity;
                let rows = self.rows.volume(solution.size).zip(&solution.volume);
                for (row, volume) in rows.filter(|_| capacity.is_finite()) {
                    slopes[row] = volume - capacity;
                }
            }
        }
        self.design.clone_from(design);
    }

    fn begin_window(&mut self, window: u32, _: &ByState, volume: &mut Volume) {
        let (prices, novelty) = (
            volume.best().to_vec(),
            1.0 / (1.0 + 0.5 * f64::from(window)),
        );
        self.describe_at(&prices, volume);
        self.refresh(&prices, novelty.max(LEAST_NOVELTY));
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

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        self.known.as_ref().map(|known| known as _)
    }
}
