//! Products in blocks of a few, which vector instructions take together.
//!
//! Within a block, costs are per unit of size. A product's size is its weight, or its units if it
//! has no weight.

use instance::ProductId;

use crate::branch_bound::problem::FlowProblem;

pub(super) const WIDTH: usize = 4;

/// A number for each product of a block.
pub(super) type Lanes = [f64; WIDTH];

pub(super) fn count(problem: &FlowProblem) -> usize {
    problem.network.products.len().div_ceil(WIDTH)
}

/// Each with its place in the block.
pub(super) fn products(
    problem: &FlowProblem,
    block: usize,
) -> impl Iterator<Item = (usize, ProductId)> + use<> {
    let end = problem.network.products.len().min(WIDTH * (block + 1));
    (WIDTH * block..end).map(ProductId::new).enumerate()
}

/// The units of a product in one unit of size.
#[inline]
pub(super) fn per_size(problem: &FlowProblem, product: ProductId) -> f64 {
    let weight = problem.unit_weight(product);
    if weight > 0.0 { 1.0 / weight } else { 1.0 }
}

/// 1 for each product that has weight, and else 0.
pub(super) fn is_heavy(problem: &FlowProblem, block: usize) -> Lanes {
    let mut flags = [0.0; WIDTH];
    products(problem, block)
        .for_each(|(lane, it)| flags[lane] = f64::from(problem.unit_weight(it) > 0.0));
    flags
}

#[inline(always)]
pub(super) fn sum(one: Lanes, other: Lanes) -> Lanes {
    std::array::from_fn(|lane| one[lane] + other[lane])
}

// These two are single instructions, which `f64::max` and `f64::min` are not.

#[inline(always)]
pub(super) fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

#[inline(always)]
pub(super) fn lesser(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// Runs `work` with the widest vector instructions of this CPU, if it is inlined.
#[inline(always)]
pub(super) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
