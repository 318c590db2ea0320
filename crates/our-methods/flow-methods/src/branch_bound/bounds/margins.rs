//! What a site could earn from its customers if its capacity had a price in place of a limit.
//!
//! This is the inner loop of the bound. Demand lies in blocks of a few products, which vector
//! instructions take together, and nothing is stored for a pair.

use std::ops::Range;

use flow::Sourcing;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};
use lagrangian::Pool;

use super::Routes;
use super::reach::{ApproachId, Pair};
use crate::branch_bound::problem::{FlowProblem, Need};

const WIDTH: usize = 4;
/// Customers are shared among threads in runs of this many.
const RUN: usize = 128;

type Lanes = [f64; WIDTH];

/// A customer's needs of some neighbouring products. Those that it lacks are zero.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Block {
    /// The weight, or the units of a product that has none.
    sizes: Lanes,
    /// Per unit of size: the need's price, or its loss where the customer has one price.
    worth: Lanes,
}

pub(super) struct Margins<'a> {
    problem: &'a FlowProblem<'a>,
    is_per_customer: bool,
    blocks: Vec<Block>,
    /// For each block, which products it holds.
    columns: Vec<u32>,
    ranges: IndexVec<CustomerId, Range<u32>>,
    customer_prices: IndexVec<CustomerId, f64>,
    /// 1 for a product that has weight, and else 0.
    is_heavy: Vec<Lanes>,
    /// By approach and product: the cost of a unit, and that of a unit of size.
    unit_costs: Vec<f64>,
    size_costs: Vec<Lanes>,
    /// An offer that costs this much earns nothing from the customer.
    pub radii: IndexVec<CustomerId, f64>,
}

fn size_of_need(need: &Need) -> f64 {
    if need.weight > 0.0 {
        need.weight
    } else {
        need.quantity
    }
}

#[inline(always)]
fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

impl<'a> Margins<'a> {
    pub fn new(problem: &'a FlowProblem<'a>) -> Self {
        let (network, demands) = (problem.network, &problem.demands);
        let (mut blocks, mut columns) = (Vec::<Block>::new(), Vec::new());
        let mut add_blocks = |customer| {
            let start = blocks.len();
            for need in demands
                .of(customer)
                .flat_map(|(_, it)| demands.needs_of(it))
            {
                let (column, lane) = (need.product.index() / WIDTH, need.product.index() % WIDTH);
                if blocks.len() == start || columns.last() != Some(&(column as u32)) {
                    blocks.push(Block::default());
                    columns.push(column as u32);
                }
                let block = blocks.last_mut().expect("one was just added");
                block.sizes[lane] = size_of_need(need);
                block.worth[lane] = need.loss / block.sizes[lane];
            }
            start as u32..blocks.len() as u32
        };
        let ranges = network.customers.indices().map(&mut add_blocks).collect();
        let mut is_heavy = vec![[0.0; WIDTH]; network.products.len().div_ceil(WIDTH)];
        for (flag, product) in is_heavy
            .as_flattened_mut()
            .iter_mut()
            .zip(&network.products)
        {
            *flag = f64::from(product.weight > 0.0);
        }
        Self {
            problem,
            is_per_customer: network.sourcing == Sourcing::PerCustomer,
            blocks,
            columns,
            ranges,
            customer_prices: index_vec![0.0; network.customers.len()],
            is_heavy,
            unit_costs: Vec::new(),
            size_costs: Vec::new(),
            radii: index_vec![0.0; network.customers.len()],
        }
    }

    /// Takes the bundles' prices, and finds the customers' radii.
    pub fn take_prices(&mut self, prices: &[f64], routes: &Routes, pool: &Pool) {
        let (demands, ranges, columns) = (&self.problem.demands, &self.ranges, &self.columns);
        if self.is_per_customer {
            for (id, bundle) in demands.bundles.iter_enumerated() {
                self.customer_prices[bundle.customer] = prices[id.index()];
                self.radii[bundle.customer] = routes.radius(bundle, prices[id.index()]);
            }
            return;
        }
        let mut rest = &mut self.blocks[..];
        let runs = self.radii.raw.chunks_mut(RUN).zip((0..).step_by(RUN));
        let runs = runs.map(|(radii, first)| {
            let count = ranges.raw[first + radii.len() - 1].end - ranges.raw[first].start;
            (
                first,
                radii,
                rest.split_off_mut(..count as usize).expect("its blocks"),
            )
        });
        pool.map(runs, |(first, radii, blocks)| {
            let offset = ranges.raw[first].start as usize;
            for (radius, customer) in radii.iter_mut().zip((first..).map(CustomerId::new)) {
                let mut block = ranges[customer].start as usize;
                *radius = 0.0;
                for (id, bundle) in demands.of(customer) {
                    let (need, price) = (&demands.needs_of(bundle)[0], prices[id.index()]);
                    block += usize::from(columns[block] as usize != need.product.index() / WIDTH);
                    let per_size = 1.0 / size_of_need(need);
                    blocks[block - offset].worth[need.product.index() % WIDTH] = price * per_size;
                    let margin = price - need.quantity * routes.floors[need.product];
                    if margin > 0.0 {
                        *radius = radius.max(if need.weight > 0.0 {
                            margin * per_size
                        } else {
                            f64::INFINITY
                        });
                    }
                }
            }
        });
    }

    /// Takes each product's cost at every approach.
    pub fn take_costs<'c>(&mut self, costs: impl Iterator<Item = &'c IndexVec<ApproachId, f64>>) {
        let (products, width) = (
            self.problem.network.products.len(),
            WIDTH * self.is_heavy.len(),
        );
        for (product, costs) in costs.enumerate() {
            self.unit_costs.resize(costs.len() * products, 0.0);
            self.size_costs
                .resize(costs.len() * self.is_heavy.len(), [0.0; WIDTH]);
            let weight = self.problem.unit_weight(ProductId::new(product));
            let per_size = if weight > 0.0 { 1.0 / weight } else { 1.0 };
            for (approach, &cost) in costs.iter().enumerate() {
                self.unit_costs[approach * products + product] = cost;
                self.size_costs.as_flattened_mut()[approach * width + product] = cost * per_size;
            }
        }
    }

    /// By product.
    #[inline]
    pub fn unit_costs(&self, approach: ApproachId) -> &[f64] {
        let products = self.problem.network.products.len();
        &self.unit_costs[approach.index() * products..][..products]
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
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                let mut totals = [[0.0; WIDTH]; N];
                for pair in pairs {
                    if pair.offer.cost >= self.radii[pair.customer] {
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
        let (own, count) = (&self.ranges[pair.customer], self.is_heavy.len());
        let own = own.start as usize..own.end as usize;
        let costs = &self.size_costs[pair.approach.index() * count..][..count];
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
                    sum[lane] += block.sizes[lane] * if cost < loss { cost } else { loss };
                }
            }
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            total[0] += positive(self.customer_prices[pair.customer] - sum.iter().sum::<f64>());
        }
    }
}
