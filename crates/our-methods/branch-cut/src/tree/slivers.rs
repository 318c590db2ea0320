//! Branching on all of a DC's lanes at once, where it takes a sliver of every retailer.
//!
//! Among look-alike DCs the relaxation gives one of them a hundredth of everything, at the rates of
//! whole loads. Limiting one lane then gains nothing, as the others make up for it. So one side
//! limits them all, and each lane has a side on which it is the first to pass the limit.

use instance::DcId;

use super::branching::Side;
use crate::bounds::by_product::ProductRelaxation;
use crate::model::delivery::Delivery;
use crate::model::formulation::{NOISE, ShareRange};
use crate::model::grid::peak;
use crate::model::tariffs::charge;

/// A DC takes slivers if it has less than this share of all weight, and of most of its retailers.
const SLIVER: f64 = 0.05;

/// The share of its retailer at which each lane is split.
const LIMIT: f64 = 0.2;

/// With fewer lanes, they are as well split one by one.
const FEWEST_LANES: usize = 8;

/// Sides that hold every plan between them. `None` if no DC takes slivers.
pub(super) fn split(relaxation: &ProductRelaxation) -> Option<Vec<Side>> {
    // Unless some DC is full, a sliver costs nothing to give up.
    if peak(relaxation.room_prices().cells()) <= 0.0 {
        return None;
    }
    let lanes = (relaxation.formulation.sizes.indices()).find_map(|dc| lanes(relaxation, dc))?;
    let side = |ranges: Vec<ShareRange>| Side {
        forbidden: Vec::new(),
        ranges,
        weight: 0.0,
    };
    let (mut sides, mut limited) = (Vec::new(), Vec::new());
    for delivery in lanes {
        let [below, above] =
            [[0.0, LIMIT], [LIMIT, 1.0]].map(|shares| ShareRange { delivery, shares });
        sides.push(side([&limited[..], &[above]].concat()));
        limited.push(below);
    }
    sides.insert(0, side(limited));
    Some(sides)
}

/// The DC's lanes that are not yet limited, if it takes slivers. The heaviest come first, as the
/// first sides have the fewest limits, and must gain by what they force.
fn lanes(relaxation: &ProductRelaxation, dc: DcId) -> Option<Vec<usize>> {
    let (model, limits, point) = (
        relaxation.formulation,
        &relaxation.limits,
        &relaxation.point,
    );
    if point[model.sizes[dc][0].var.index()] > NOISE {
        return None;
    }
    let (mut lanes, mut carried, mut slivers) = (Vec::new(), 0.0, 0);
    for (number, (delivery, _)) in model
        .deliveries
        .iter()
        .enumerate()
        .filter(|it| it.1.0.dc == dc)
    {
        if limits.ranges.iter().any(|range| range.delivery == number) {
            return None;
        }
        let weight = |it: &(_, f64)| {
            model
                .data
                .load(delivery.retailer, [it.0])
                .iter()
                .sum::<f64>()
        };
        let shares = delivery.products.iter().zip(model.shares(number, point));
        let own: f64 = shares
            .filter(|it| it.1 > NOISE)
            .map(|it| weight(it.0) * it.1)
            .sum();
        let whole = model.weight_of(delivery.retailer);
        carried += own;
        if own < SLIVER * whole && is_dearer_in_part(delivery) {
            slivers += usize::from(own > 0.0);
            lanes.push((whole, number));
        }
    }
    let all: f64 = (model.data.purchases.indices())
        .map(|it| model.weight_of(it))
        .sum();
    lanes.sort_by(|first, second| second.0.total_cmp(&first.0));
    // The ascent's point leaves out the thinnest slivers, so that the DC seems to be open for nothing.
    let is_unseen = carried < 0.2 * SLIVER * all;
    let is_thin = carried < SLIVER * all && (2 * slivers >= lanes.len() || is_unseen);
    (is_thin && lanes.len() >= FEWEST_LANES).then(|| lanes.into_iter().map(|lane| lane.1).collect())
}

/// Whether a limit on the lane's share could raise its rate.
fn is_dearer_in_part(delivery: &Delivery) -> bool {
    let (tariff, load) = (delivery.tariff, peak(&delivery.full_load));
    let whole = load.min(tariff.limit());
    charge(tariff, LIMIT * whole) > 1.01 * LIMIT * charge(tariff, whole)
}
