//! What a site could earn from its customers if its capacity had a price in place of a limit.
//!
//! This is the inner loop of the bound. Demand lies in blocks of a few products, which vector
//! instructions take together, and nothing is stored for a pair.

use std::ops::Range;

use flow::Sourcing;
use index_vec::IndexVec;
use instance::ProductId;
use lagrangian::Pool;

use super::Routes;
use super::blocks::{self, Lanes, WIDTH, lesser, positive};
use super::reach::{ApproachId, Pair};
use crate::branch_bound::problem::{BundleId, FlowProblem};

/// Customers are shared among threads in runs of this many.
const RUN: usize = 128;

/// A customer's needs of some neighbouring products. Those that it lacks are zero.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Block {
    sizes: Lanes,
    /// Per unit of size: the need's price, or its loss where the customer has one price.
    worth: Lanes,
}

/// Its customers are in the order of their bundles.
pub(super) struct Margins<'a> {
    problem: &'a FlowProblem<'a>,
    pub is_per_customer: bool,
    blocks: Vec<Block>,
    /// For each block, which products it holds.
    columns: Vec<u32>,
    /// For each block, the bundles of its needs.
    bundles: Vec<[BundleId; WIDTH]>,
    ranges: Vec<Range<u32>>,
    customer_prices: Vec<f64>,
    /// 1 for a product that has weight, and else 0.
    is_heavy: Vec<Lanes>,
    /// By approach and block.
    size_costs: Vec<Lanes>,
    /// An offer that costs this much earns nothing from the customer.
    pub radii: Vec<f64>,
}

impl<'a> Margins<'a> {
    pub fn new(problem: &'a FlowProblem<'a>) -> Self {
        let (network, demands) = (problem.network, &problem.demands);
        let (mut blocks, mut columns, mut bundles) = (Vec::<Block>::new(), Vec::new(), Vec::new());
        let add_blocks = |customer| {
            let start = blocks.len();
            for (id, bundle) in demands.of(customer) {
                for need in demands.needs_of(bundle) {
                    let (column, lane) =
                        (need.product.index() / WIDTH, need.product.index() % WIDTH);
                    if blocks.len() == start || columns.last() != Some(&(column as u32)) {
                        blocks.push(Block::default());
                        columns.push(column as u32);
                        bundles.push([id; WIDTH]);
                    }
                    let last = blocks.len() - 1;
                    blocks[last].sizes[lane] = need.size;
                    blocks[last].worth[lane] = need.loss / need.size;
                    bundles[last][lane] = id;
                }
            }
            start as u32..blocks.len() as u32
        };
        let ranges = demands.customers.iter().copied().map(add_blocks).collect();
        let is_heavy = (0..blocks::count(problem))
            .map(|block| blocks::is_heavy(problem, block))
            .collect();
        Self {
            problem,
            is_per_customer: network.sourcing == Sourcing::PerCustomer,
            blocks,
            columns,
            bundles,
            ranges,
            customer_prices: vec![0.0; network.customers.len()],
            is_heavy,
            size_costs: Vec::new(),
            radii: vec![0.0; network.customers.len()],
        }
    }

    /// Takes the bundles' prices, and finds the customers' radii.
    pub fn take_prices(&mut self, prices: &[f64], routes: &Routes, pool: &Pool) {
        let (demands, ranges, columns) = (&self.problem.demands, &self.ranges, &self.columns);
        if self.is_per_customer {
            for (position, &customer) in demands.customers.iter().enumerate() {
                if let Some((id, bundle)) = demands.of(customer).next() {
                    self.customer_prices[position] = prices[id.index()];
                    self.radii[position] = routes.radius(bundle, prices[id.index()]);
                }
            }
            return;
        }
        let mut rest = &mut self.blocks[..];
        let runs = self.radii.chunks_mut(RUN).zip((0..).step_by(RUN));
        let runs = runs.map(|(radii, first)| {
            let count = ranges[first + radii.len() - 1].end - ranges[first].start;
            (
                first,
                radii,
                rest.split_off_mut(..count as usize).expect("its blocks"),
            )
        });
        let floors = |block| {
            let mut floors = [f64::INFINITY; WIDTH];
            for (lane, product) in blocks::products(self.problem, block) {
                floors[lane] = routes.floors[product] * blocks::per_size(self.problem, product);
            }
            floors
        };
        let floors: Vec<Lanes> = (0..self.is_heavy.len()).map(floors).collect();
        pool.map(runs, |(first, radii, blocks)| {
            let offset = ranges[first].start as usize;
            for (radius, own) in radii.iter_mut().zip(&ranges[first..]) {
                let mut widest = [0.0; WIDTH];
                for at in own.start as usize..own.end as usize {
                    let (block, column) = (&mut blocks[at - offset], columns[at] as usize);
                    let own = self.bundles[at].map(|id| prices[id.index()]);
                    for lane in 0..WIDTH {
                        let worth = own[lane] / block.sizes[lane];
                        block.worth[lane] = if block.sizes[lane] > 0.0 { worth } else { 0.0 };
                        // What has no weight pays at any distance, if it pays at all.
                        let margin = positive(block.worth[lane] - floors[column][lane]);
                        let radius = positive(margin / self.is_heavy[column][lane]);
                        widest[lane] = -lesser(-radius, -widest[lane]);
                    }
                }
                *radius = widest.into_iter().fold(0.0, f64::max);
            }
        });
    }

    /// Takes each block's costs at every approach.
    pub fn take_costs<'c>(&mut self, costs: impl Iterator<Item = &'c IndexVec<ApproachId, Lanes>>) {
        let count = self.is_heavy.len();
        for (block, costs) in costs.enumerate() {
            self.size_costs.resize(costs.len() * count, [0.0; WIDTH]);
            for (own, &costs) in self.size_costs.chunks_exact_mut(count).zip(costs) {
                own[block] = costs;
            }
        }
    }

    /// By block.
    #[inline]
    pub fn size_costs(&self, approach: ApproachId) -> &[Lanes] {
        &self.size_costs[approach.index() * self.is_heavy.len()..][..self.is_heavy.len()]
    }

    /// Where each need is a bundle: visits those of a pair that pay, with their ratios, profits and weights.
    #[inline]
    pub fn for_each_paying(
        &self,
        pair: &Pair,
        rate: f64,
        mut visit: impl FnMut(BundleId, ProductId, [f64; 3]),
    ) {
        let first = self.ranges[pair.customer as usize].start as usize;
        let ids = self.bundles[first..].iter().zip(&self.columns[first..]);
        for ((block, costs, is_heavy), (bundles, &column)) in self.blocks_of(pair).zip(ids) {
            let margins: Lanes =
                std::array::from_fn(|lane| block.worth[lane] - costs[lane] - is_heavy[lane] * rate);
            for lane in (0..WIDTH).filter(|&lane| margins[lane] > 0.0) {
                let (margin, size) = (margins[lane], block.sizes[lane]);
                let ratio = if is_heavy[lane] > 0.0 {
                    margin
                } else {
                    f64::INFINITY
                };
                visit(
                    bundles[lane],
                    ProductId::new(WIDTH * column as usize + lane),
                    [ratio, margin * size, is_heavy[lane] * size],
                );
            }
        }
    }

    /// The mean number of blocks of a customer.
    pub fn depth(&self) -> f64 {
        self.blocks.len() as f64 / self.ranges.len().max(1) as f64
    }

    /// For each price of capacity: what the pairs earn beyond it, if no rule forbids any.
    pub fn earned<const N: usize>(
        &self,
        pairs: &[Pair],
        routes: &Routes,
        room_prices: [f64; N],
    ) -> [f64; N] {
        blocks::vectorised(
            #[inline(always)]
            || {
                let mut totals = [[0.0; WIDTH]; N];
                for pair in pairs {
                    if pair.offer.cost >= self.radii[pair.customer as usize] {
                        continue;
                    }
                    let rates = room_prices.map(|price| routes.rate(&pair.offer) + price);
                    match self.is_per_customer {
                        true => self.add_whole(pair, rates, &mut totals),
                        false => self.add_apart(pair, rates, &mut totals),
                    }
                }
                totals.map(|lanes| lanes.iter().sum())
            },
        )
    }

    /// Each block of a pair's customer, with its costs and its flags of weight.
    #[inline(always)]
    fn blocks_of(&self, pair: &Pair) -> impl Iterator<Item = (&Block, &Lanes, &Lanes)> {
        let (own, costs) = (
            &self.ranges[pair.customer as usize],
            self.size_costs(pair.approach),
        );
        let own = own.start as usize..own.end as usize;
        let blocks = self.blocks[own.clone()].iter().zip(&self.columns[own]);
        blocks.map(|(block, &column)| {
            (
                block,
                &costs[column as usize],
                &self.is_heavy[column as usize],
            )
        })
    }

    #[inline(always)]
    fn add_apart<const N: usize>(&self, pair: &Pair, rates: [f64; N], totals: &mut [Lanes; N]) {
        for (block, costs, is_heavy) in self.blocks_of(pair) {
            for (total, rate) in totals.iter_mut().zip(rates) {
                for lane in 0..WIDTH {
                    let margin = block.worth[lane] - costs[lane] - is_heavy[lane] * rate;
                    total[lane] += block.sizes[lane] * positive(margin);
                }
            }
        }
    }

    #[inline(always)]
    fn add_whole<const N: usize>(&self, pair: &Pair, rates: [f64; N], totals: &mut [Lanes; N]) {
        let mut sums = [[0.0; WIDTH]; N];
        for (block, costs, is_heavy) in self.blocks_of(pair) {
            for (sum, rate) in sums.iter_mut().zip(rates) {
                for lane in 0..WIDTH {
                    let (cost, loss) = (costs[lane] + is_heavy[lane] * rate, block.worth[lane]);
                    sum[lane] += block.sizes[lane] * lesser(cost, loss);
                }
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            total[0] +=
                positive(self.customer_prices[pair.customer as usize] - sum.iter().sum::<f64>());
        }
    }
}
