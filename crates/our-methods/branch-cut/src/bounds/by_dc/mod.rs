//! The relaxation by DC. With a price on each demand, each size's volume and each plant's output,
//! every DC is a problem of its own, in which "served only if open" holds exactly.

mod arcs;
mod audit;
mod core;
mod offers;
mod part_loads;
mod rows;
mod subproblem;
#[cfg(test)]
mod tests;

use index_vec::{IndexVec, index_vec};
use instance::DcId;
use lagrangian::{Selection, Volume};

pub(crate) use self::arcs::{Arcs, DemandId};
pub(crate) use self::audit::KnownSizes;
use self::rows::Rows;
use self::subproblem::Subproblem;
use crate::incumbent::Incumbent;
use crate::model::data::RouteId;
use crate::model::domain::{Domain, SizeId, Sizes};
use crate::parallel::Pool;

/// Steps between two choices of the lanes that could pay.
const ROUND: u32 = 20;

/// In one round, a demand's price rises by at most this share of its size.
const TRUST: f64 = 0.1;

/// How fast the prices of volume and of plants' output move, beside those of demands.
const VOLUME_STEP: f64 = 0.5;
const OUTPUT_STEP: f64 = 0.2;

/// A round's new shares of safety stock count ever less in the mix, but at least this much.
const LEAST_NOVELTY: f64 = 0.15;

/// How far a bound is pursued.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub rounds: u32,
    /// It ends once two rounds close less than this share of the gap.
    pub least_gain: f64,
    /// The first step, as a share of the way to the best plan's cost.
    pub first_step: f64,
}

/// What an ascent is for.
pub(crate) trait Listener {
    /// A bound this high ends the ascent, and rules out a size.
    fn cutoff(&self) -> f64;

    fn note_bound(&mut self, _bound: f64) {}

    /// Each step's solution, which counts by `share` in the mean.
    fn note_solution(
        &mut self,
        _share: f64,
        _served: &mut dyn Iterator<Item = (DemandId, RouteId, f64)>,
    ) {
    }
}

pub(crate) struct DcAscent<'a> {
    arcs: &'a Arcs<'a>,
    incumbent: &'a Incumbent<'a>,
    rows: Rows,
    subproblems: IndexVec<DcId, Subproblem<'a>>,
    slopes: Vec<f64>,
    /// The best of the last ascent.
    pub prices: Vec<f64>,
    /// By size: its weight in the mean solution, and a bound on the plans that have it.
    pub weights: IndexVec<SizeId, f64>,
    pub bounds: IndexVec<SizeId, f64>,
    /// A measure of the time spent that is the same on every machine.
    pub work: u64,
    pub steps: u64,
}

impl<'a> DcAscent<'a> {
    pub fn new(arcs: &'a Arcs<'a>, sizes: &Sizes, incumbent: &'a Incumbent<'a>) -> Self {
        let rows = Rows::new(arcs, sizes);
        Self {
            arcs,
            incumbent,
            rows,
            subproblems: sizes.dcs().map(|dc| Subproblem::new(arcs, dc)).collect(),
            slopes: vec![0.0; rows.len()],
            prices: vec![0.0; rows.len()],
            weights: index_vec![0.0; sizes.all.len()],
            bounds: index_vec![0.0; sizes.all.len()],
            work: 0,
            steps: 0,
        }
    }

    /// Prices from scratch: each demand at its cheapest of these sites, with its part of their rent.
    pub fn start_at(&mut self, domain: &Domain, sites: &[DcId]) {
        let rent = |&dc: &DcId| {
            let costs = domain
                .levels(dc)
                .map(|size| domain.sizes.all[size].fixed_cost);
            costs.reduce(f64::min).unwrap_or(0.0)
        };
        let rent: f64 = sites.iter().map(rent).sum();
        let floors = self.arcs.floors(sites.iter().copied());
        self.prices.fill(0.0);
        let parts = self.parts();
        for ((price, floor), part) in self.prices.iter_mut().zip(floors).zip(parts) {
            *price = rent * part + if floor.is_finite() { floor } else { 0.0 };
        }
    }

    /// Each demand's rough part of the whole. They add up to 1.
    fn parts(&self) -> impl Iterator<Item = f64> + use<'a> {
        let demands = &self.arcs.demands;
        let [weight, volume] = demands.iter().fold([0.0; 2], |sums, demand| {
            [sums[0] + demand.weight, sums[1] + demand.volume]
        });
        let even = 1.0 / demands.len() as f64;
        let part = move |own: f64, all: f64| if all > 0.0 { own / all } else { even };
        demands.iter().map(move |demand| {
            0.6 * part(demand.weight, weight) + 0.39 * part(demand.volume, volume) + 0.01 * even
        })
    }

    /// Raises a bound on every plan in the domain, from the present prices. A size whose own bound
    /// reaches the cut-off leaves the domain, and the result then holds only for what is left.
    pub fn climb(
        &mut self,
        domain: &mut Domain,
        effort: Effort,
        pool: &Pool,
        listener: &mut dyn Listener,
    ) -> f64 {
        self.bounds
            .iter_mut()
            .for_each(|bound| *bound = f64::NEG_INFINITY);
        let floors = self.arcs.floors(domain.sites());
        if floors.iter().any(|floor| floor.is_infinite()) {
            return f64::INFINITY;
        }
        let mut prices = std::mem::take(&mut self.prices);
        prices
            .iter_mut()
            .zip(floors)
            .for_each(|(price, floor)| *price = price.max(floor));
        let mut volume = Volume::new(prices, effort.first_step);
        let (mut bound, mut earlier) = (f64::NEG_INFINITY, [f64::NEG_INFINITY; 2]);
        'ascent: for round in 0..effort.rounds {
            let novelty = (1.0 / (1.0 + 0.5 * f64::from(round))).max(LEAST_NOVELTY);
            self.refresh(domain, &mut volume, pool, novelty);
            for _ in 0..ROUND {
                let Some(value) = self.try_prices(domain, &mut volume, pool, listener) else {
                    bound = f64::INFINITY;
                    break 'ascent;
                };
                bound = bound.max(value);
                if bound >= listener.cutoff()
                    || self.incumbent.stop().is_due()
                    || !volume.step(self.target(volume.value()))
                {
                    break 'ascent;
                }
            }
            listener.note_bound(bound);
            let cutoff = listener.cutoff();
            domain.forbid(
                self.bounds
                    .indices()
                    .filter(|&size| self.bounds[size] >= cutoff),
            );
            let gain = bound - std::mem::replace(&mut earlier[round as usize % 2], bound);
            if round + 1 >= effort.rounds / 5
                && gain < effort.least_gain * (cutoff.min(self.target(bound)) - bound)
            {
                break;
            }
        }
        self.prices = volume.best().to_vec();
        bound
    }

    /// What the steps aim at: the best plan's cost, unless that is far off or all but reached.
    fn target(&self, value: f64) -> f64 {
        let size = value.abs().max(0.1 * self.incumbent.scale);
        value + (self.incumbent.cost() - value).clamp(0.002 * size, 0.1 * size)
    }

    /// Sizes every row at the best prices, and finds the lanes that could pay near them.
    fn refresh(&mut self, domain: &Domain, volume: &mut Volume, pool: &Pool, novelty: f64) {
        let (arcs, rows, prices) = (self.arcs, self.rows, volume.best().to_vec());
        let total = prices[..arcs.demands.len()]
            .iter()
            .sum::<f64>()
            .max(0.1 * self.incumbent.scale);
        let mut limits = Vec::with_capacity(arcs.demands.len());
        let mut by_product = vec![(0.0, 0.0); arcs.data.items.len()];
        for (row, (demand, part)) in arcs.demands.iter().zip(self.parts()).enumerate() {
            let size = 0.5 * (prices[row] + part * total);
            limits.push(prices[row] + TRUST * size);
            volume.describe(row, size, 0.0..=limits[row]);
            let (worth, sales) = &mut by_product[demand.product.index()];
            (*worth, *sales) = (*worth + size, *sales + demand.sales);
        }
        let mut describe = |rows: std::ops::Range<usize>, price: f64, limit: f64, least: f64| {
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
        for (size, terms) in domain.sizes.all.iter_enumerated() {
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
        let weights = &self.weights;
        pool.map(
            self.subproblems.iter_mut_enumerated(),
            |(dc, subproblem)| {
                let levels = domain.levels(dc).rev();
                let likeliest =
                    levels.max_by(|&first, &second| weights[first].total_cmp(&weights[second]));
                subproblem.refresh(domain, likeliest, rows, &limits, &prices, novelty);
            },
        );
        volume.revalue();
    }

    /// The bound at the trial prices. `None` if the domain has no choice of sites.
    fn try_prices(
        &mut self,
        domain: &Domain,
        volume: &mut Volume,
        pool: &Pool,
        listener: &mut dyn Listener,
    ) -> Option<f64> {
        let (rows, prices, data) = (self.rows, volume.trial(), self.arcs.data);
        debug_assert!(prices.iter().all(|&price| price >= 0.0));
        let work = pool.map(&mut self.subproblems, |subproblem| {
            subproblem.solve(domain, rows, prices)
        });
        self.work += work.iter().sum::<u64>() + rows.len() as u64;
        self.steps += 1;
        let values = self.subproblems.iter_enumerated().map(|(dc, subproblem)| {
            let closed = if domain.may_close(dc) {
                0.0
            } else {
                f64::INFINITY
            };
            (
                closed,
                subproblem
                    .cheapest()
                    .map_or(f64::INFINITY, |solution| solution.value),
            )
        });
        let selection = Selection::new(&values.collect::<Vec<_>>(), data.network.open_range())?;
        let value = selection.value() + self.price_rows(prices);
        let open = || {
            self.subproblems
                .iter()
                .enumerate()
                .filter(|site| selection.is_open(site.0))
                .map(|site| site.1)
        };
        open().for_each(|subproblem| subproblem.add_slopes(&mut self.slopes));
        for solution in self
            .subproblems
            .iter()
            .flat_map(|subproblem| &subproblem.solutions)
        {
            let capacity = domain.sizes.all[solution.size].capacity;
            for (slope, volume) in self.slopes[rows.volume(solution.size)]
                .iter_mut()
                .zip(&solution.volume)
            {
                *slope = if capacity.is_finite() {
                    volume - capacity
                } else {
                    0.0
                };
            }
        }
        let share = volume.observe(value, &self.slopes);
        listener.note_solution(share, &mut open().flat_map(Subproblem::served));
        self.note_sizes(domain, &selection, value, share);
        if let Some(known) = KnownSizes::within(domain, self.incumbent) {
            known.audit.check_bound("the relaxation by DC", value);
            for &size in &known.sizes {
                known
                    .audit
                    .check_bound("the bound on a size by DC", self.bounds[size]);
            }
        }
        for (size, &weight) in self.weights.iter_enumerated() {
            rows.volume(size).for_each(|row| volume.weigh(row, weight));
        }
        Some(value)
    }

    /// The priced sum of the demands' and the plants' right-hand sides, which start the slopes.
    fn price_rows(&mut self, prices: &[f64]) -> f64 {
        let demands = self.arcs.demands.len();
        self.slopes[..demands].fill(1.0);
        self.slopes[demands..].fill(0.0);
        let mut value: f64 = prices[..demands].iter().sum();
        for (product, item) in self.arcs.data.items.iter_enumerated() {
            for (plant, &capacity) in item
                .capacity
                .iter_enumerated()
                .filter(|plant| plant.1.is_finite())
            {
                let rows = self.rows.output(product, plant);
                value -= capacity * prices[rows.clone()].iter().sum::<f64>();
                self.slopes[rows].fill(-capacity);
            }
        }
        value
    }

    fn note_sizes(&mut self, domain: &Domain, selection: &Selection, value: f64, share: f64) {
        self.weights
            .iter_mut()
            .for_each(|weight| *weight *= 1.0 - share);
        for (dc, subproblem) in self.subproblems.iter_enumerated() {
            let (closed, reversed) = (
                domain.sizes.closed(dc),
                value + selection.reversal(dc.index()),
            );
            let cheapest = subproblem.cheapest();
            let chosen = cheapest.filter(|_| selection.is_open(dc.index()));
            self.weights[chosen.map_or(closed, |solution| solution.size)] += share;
            let (if_open, if_closed) = if chosen.is_some() {
                (value, reversed)
            } else {
                (reversed, value)
            };
            let least = cheapest.map_or(0.0, |solution| solution.value);
            let levels = subproblem
                .solutions
                .iter()
                .map(|solution| (solution.size, if_open + solution.value - least));
            for (size, bound) in levels
                .chain([(closed, if_closed)])
                .filter(|size| domain.allows(size.0))
            {
                self.bounds[size] = self.bounds[size].max(bound);
            }
        }
    }
}
