//! The relaxation by DC. With a price on each demand, each size's volume and each plant's output,
//! every DC is a problem of its own, in which "served only if open" holds exactly.

mod arcs;
mod audit;
mod balance;
mod bounding;
mod consignments;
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
mod window;

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use instance::{DcId, ProductId};
use lagrangian::{Auditor, ByState, Design, Pool, Relaxation, Volume};

pub(crate) use self::arcs::{Arcs, DemandId};
pub(crate) use self::audit::KnownSizes;
pub(crate) use self::bounding::DcBound;
use self::mean_design::MeanDesign;
use self::rows::Rows;
use self::subproblem::Subproblem;
use super::sites::{Bar, lift_beyond};
use crate::incumbent::Incumbent;
use crate::model::domain::{Domain, SizeId, Sizes};

/// In one window or balancing, a demand's price rises by at most this share of its worth.
const TRUST: f64 = 0.1;

/// The engine's measure of work, for each arc, offer and level that is priced.
const ARC_WORK: f64 = 40.0;

pub(crate) struct ByDc<'a> {
    arcs: &'a Arcs<'a>,
    sizes: &'a Sizes,
    /// What a good plan costs.
    money: f64,
    ceiling: f64,
    known: Option<KnownSizes<'a>>,
    rows: Rows,
    subproblems: IndexVec<DcId, Subproblem<'a>>,
    domain: lagrangian::Domain<DcId>,
    /// Whether some sources are pinned, so that the value is no bound on the domain.
    has_bars: bool,
    /// By demand, the least that it costs in the domain.
    floors: IndexVec<DemandId, f64>,
    /// By size, in the mean solution of the last balancing.
    weights: ByState,
    steps: u64,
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
            money: incumbent.scale,
            ceiling: arcs.ceiling_at(incumbent.scale),
            known: KnownSizes::within(root, incumbent),
            rows: Rows::new(arcs, sizes),
            subproblems: sizes
                .dcs()
                .map(|dc| Subproblem::new(arcs, sizes, dc, has_tolls, incumbent.scale))
                .collect(),
            domain: root.states.clone(),
            has_bars: false,
            floors: IndexVec::new(),
            weights: index_vec![0.0; sizes.all.len()],
            steps: 0,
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

    /// By demand, about what its price may come to.
    fn worths(&self, prices: &[f64]) -> Vec<f64> {
        let prices = &prices[..self.arcs.demands.len()];
        let total = prices.iter().sum::<f64>().max(self.scale());
        let demands = prices.iter().zip(self.arcs.parts());
        (demands.map(|(price, part)| 0.5 * (price + part * total))).collect()
    }

    /// A typical price of a size's volume in a period, where all demands are worth `total`, and a typical
    /// volume. The price is zero where room does not count.
    fn volume_scales(&self, size: SizeId, total: f64) -> (f64, f64) {
        let (capacity, stock) = (self.sizes.all[size].capacity, self.arcs.stock);
        let price = total / stock / (self.arcs.data.periods as f64).sqrt();
        match price.is_finite() && capacity.is_finite() {
            true => (price, capacity.max(0.01 * stock)),
            false => (0.0, 1.0),
        }
    }

    /// The rows of each plant's output of a product that has a limit, and that limit.
    fn outputs(&self) -> impl Iterator<Item = (ProductId, Range<usize>, f64)> {
        let items = self.arcs.data.items.iter_enumerated();
        items.flat_map(move |(product, item)| {
            let limited = item
                .capacity
                .iter_enumerated()
                .filter(|it| it.1.is_finite());
            limited.map(move |(plant, &limit)| (product, self.rows.output(product, plant), limit))
        })
    }

    /// The demands' side.
    fn income(&self, prices: &[f64]) -> f64 {
        let outputs = self
            .outputs()
            .map(|(_, rows, limit)| limit * prices[rows].iter().sum::<f64>());
        prices[..self.arcs.demands.len()].iter().sum::<f64>() - outputs.sum::<f64>()
    }

    fn value_closed(&self, values: &mut ByState) {
        for dc in self.sizes.dcs().filter(|&dc| self.domain.may_close(dc)) {
            values[self.sizes.closed(dc)] = 0.0;
        }
    }
}

impl Relaxation for ByDc<'_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The engine's own ascent is not used.
    fn describe(&mut self, _: Range<usize>, _: &mut Volume) {}

    fn scale(&self) -> f64 {
        0.1 * self.money
    }

    fn ceiling(&self) -> f64 {
        self.ceiling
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
        let (rows, sizes, wanted) = (self.rows, self.sizes, |size| self.domain.allows(size));
        let work = (self.pool.unwrap_or(&Pool::default())).map(&mut self.subproblems, |it| {
            it.solve(&wanted, sizes, rows, prices, true)
        });
        self.work += ARC_WORK * work.iter().sum::<usize>() as f64;
        self.value_closed(values);
        for solution in self.subproblems.iter().flat_map(Subproblem::solutions) {
            values[solution.size] = solution.value;
        }
        self.income(prices)
    }

    /// That of a step in a window, where the sizes count by their weights and not by a design.
    fn subgradient(&mut self, _: &[f64], _: &Design<DcId>, slopes: &mut Vec<f64>) {
        slopes.clear();
        slopes.resize(self.arcs.demands.len(), 1.0);
        slopes.resize(self.rows.len(), 0.0);
        for (_, rows, limit) in self.outputs() {
            slopes[rows].fill(-limit);
        }
        for subproblem in &self.subproblems {
            for solution in subproblem.solutions() {
                subproblem.add_slopes(solution, self.weights[solution.size], slopes);
                let capacity = self.sizes.all[solution.size].capacity;
                let rows = self.rows.volume(solution.size).zip(&solution.volume);
                for (row, volume) in rows.filter(|_| capacity.is_finite()) {
                    slopes[row] = volume - capacity;
                }
            }
        }
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn holds_audited_plan(&self) -> bool {
        !self.has_bars
    }

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        self.known.as_ref().map(|known| known as _)
    }
}
