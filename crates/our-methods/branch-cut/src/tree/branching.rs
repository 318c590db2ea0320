//! Splitting a node. A decision picks one of several options, so a branch forbids some of them. Only
//! a branch on a lane's share limits a sum.

use std::collections::BTreeSet;

use instance::{DcId, ProductId, RetailerId};

use super::lane_shares;
use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, NOMINAL_COST, ShareLimits, ShareRange, Var, mixed};

/// The share of a product's cycle stock and inbound freight that typically turns on its source, and of
/// a delivery's cost on its DC.
const SOURCE_STAKE: f64 = 0.1;
const ASSIGNMENT_STAKE: f64 = 0.2;

/// A share can be split for ever, so that ends where it gains less than this.
const LEAST_SHARE_GAIN: f64 = 1e-6 * NOMINAL_COST;

/// A decision on which a point is mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    Size(DcId),
    Source(DcId, ProductId),
    /// How much of a retailer one of the formulation's deliveries carries.
    Share(usize, RetailerId),
    Assignment(RetailerId, ProductId),
    Segment(RouteId, usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub decision: Decision,
    /// The money that rides on the decision.
    pub stake: f64,
    /// The point's weight outside the heaviest option. For a share, what lies beyond the split.
    pub rest: f64,
}

/// One side of a split.
pub(crate) struct Side {
    pub forbidden: Vec<Var>,
    pub ranges: Vec<ShareRange>,
    /// The point's weight on the options that stay.
    pub weight: f64,
}

impl Candidate {
    /// Two sides that hold every plan between them, the likelier first.
    pub fn split(self, model: &Formulation, point: &[f64]) -> [Side; 2] {
        let Decision::Share(delivery, _) = self.decision else {
            return self.decision.split(model, point);
        };
        let share = 1.0 - self.rest;
        let sides = if share < 0.5 {
            [[0.0, share], [share, 1.0]]
        } else {
            [[share, 1.0], [0.0, share]]
        };
        sides.map(|shares| Side {
            forbidden: Vec::new(),
            ranges: vec![ShareRange { delivery, shares }],
            weight: 0.5,
        })
    }

    /// How evenly the point's weight would fall on the two sides, from 0 to a half.
    pub fn evenness(&self) -> f64 {
        match self.decision {
            Decision::Share(..) => 0.5,
            _ => self.rest.min(0.5),
        }
    }
}

impl Decision {
    /// Each option as the variables that are positive under it, in their natural order if any.
    fn options(self, model: &Formulation) -> Vec<Vec<Var>> {
        match self {
            Self::Size(dc) => model.sizes[dc].iter().map(|size| vec![size.var]).collect(),
            Self::Source(dc, product) => model
                .data
                .sources(dc, product)
                .map(|route| vec![model.layout.slot(product, route).source()])
                .collect(),
            Self::Share(..) => Vec::new(),
            Self::Assignment(retailer, product) => model
                .sizes
                .indices()
                .map(|dc| model.assigned(dc, retailer, product).collect())
                .collect(),
            Self::Segment(route, period) => model.shipments[route][period]
                .segments
                .iter()
                .map(|ends| ends.iter().map(|end| end.var).collect())
                .collect(),
        }
    }

    /// Two sides that each cut the point off, the heavier first. Ordered options are split where
    /// their weight balances; of the others, the heaviest is set against the rest.
    fn split(self, model: &Formulation, point: &[f64]) -> [Side; 2] {
        let options = self.options(model);
        let weights: Vec<f64> = options
            .iter()
            .map(|vars| vars.iter().map(|var| point[var.index()]).sum())
            .collect();
        let total: f64 = weights.iter().sum();
        let chosen = if matches!(self, Self::Size(_) | Self::Segment(..)) {
            let imbalance = |end: usize| (2.0 * weights[..end].iter().sum::<f64>() - total).abs();
            0..(1..weights.len())
                .min_by(|&first, &second| imbalance(first).total_cmp(&imbalance(second)))
                .unwrap_or(1)
        } else {
            let heaviest = (0..weights.len())
                .max_by(|&first, &second| weights[first].total_cmp(&weights[second]))
                .unwrap_or(0);
            heaviest..heaviest + 1
        };
        let mut sides = [true, false].map(|keeps_chosen| {
            let stays = |option: &usize| chosen.contains(option) == keeps_chosen;
            Side {
                ranges: Vec::new(),
                forbidden: (0..options.len())
                    .filter(|option| !stays(option))
                    .flat_map(|option| options[option].iter().copied())
                    .collect(),
                weight: (0..options.len())
                    .filter(stays)
                    .map(|option| weights[option])
                    .sum(),
            }
        });
        if sides[1].weight > sides[0].weight {
            sides.swap(0, 1);
        }
        sides
    }
}

fn mixed_sizes(model: &Formulation, point: &[f64]) -> impl Iterator<Item = Candidate> {
    model.mixed_sizes(point).map(|(dc, stake, rest)| Candidate {
        decision: Decision::Size(dc),
        stake,
        rest,
    })
}

/// What a point pays for a product on a route, in cycle stock and freight.
fn supply_worth(model: &Formulation, product: ProductId, route: RouteId, point: &[f64]) -> f64 {
    let (slot, weight) = (
        model.layout.slot(product, route),
        model.data.items[product].weight,
    );
    let worth = |period: usize| {
        let (mean, sales) = (slot.mean(period).index(), slot.sales(period).index());
        let rate = model.shipments[route][period].rate;
        point[mean] * model.costs[mean] + point[sales] * weight * rate
    };
    (0..model.data.periods).map(worth).sum()
}

/// The same as `candidates`, and the share of each retailer that has a mixed assignment.
pub(crate) fn all_candidates(
    model: &Formulation,
    limits: &ShareLimits,
    point: &[f64],
) -> Vec<Candidate> {
    let mut candidates = candidates(model, point);
    let mixed = candidates
        .iter()
        .filter_map(|candidate| match candidate.decision {
            Decision::Assignment(retailer, _) => Some(retailer),
            _ => None,
        });
    let splits = lane_shares::splits(
        model,
        limits,
        point,
        mixed.collect::<BTreeSet<_>>().into_iter(),
    );
    let splits = splits
        .into_iter()
        .filter(|split| split.promise() > LEAST_SHARE_GAIN);
    candidates.extend(splits.map(|split| Candidate {
        decision: Decision::Share(split.delivery, model.deliveries[split.delivery].0.retailer),
        stake: 2.0 * split.promise(),
        rest: 1.0 - split.share,
    }));
    candidates
}

/// The sizes on which a point is mixed or, once there are none, all other such decisions.
pub(crate) fn candidates(model: &Formulation, point: &[f64]) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = mixed_sizes(model, point).collect();
    if !candidates.is_empty() {
        return candidates;
    }
    let value = |var: Var| point[var.index()];
    for (product, item) in model.data.items.iter_enumerated() {
        for dc in model.sizes.indices() {
            let slots = model
                .data
                .sources(dc, product)
                .map(|route| model.layout.slot(product, route));
            if let Some(rest) = mixed(slots.clone().map(|slot| value(slot.source()))) {
                let worth: f64 = (model.data.sources(dc, product))
                    .map(|route| supply_worth(model, product, route, point))
                    .sum();
                candidates.push(Candidate {
                    decision: Decision::Source(dc, product),
                    stake: SOURCE_STAKE * worth,
                    rest,
                });
            }
        }
        for &buyer in &item.buyers {
            if let Some(rest) = mixed(
                model
                    .sizes
                    .indices()
                    .map(|dc| model.assigned(dc, buyer, product).map(value).sum()),
            ) {
                let vars = model
                    .sizes
                    .indices()
                    .flat_map(|dc| model.assigned(dc, buyer, product));
                let worth: f64 = vars.map(|var| value(var) * model.costs[var.index()]).sum();
                candidates.push(Candidate {
                    decision: Decision::Assignment(buyer, product),
                    stake: ASSIGNMENT_STAKE * worth,
                    rest,
                });
            }
        }
    }
    for (route, shipments) in model.shipments.iter_enumerated() {
        for (period, shipment) in shipments.iter().enumerate() {
            let weights = shipment
                .segments
                .iter()
                .map(|ends| ends.iter().map(|end| value(end.var)).sum());
            if let Some(rest) = mixed(weights) {
                candidates.push(Candidate {
                    decision: Decision::Segment(route, period),
                    stake: model.undercharge(route, period, point).max(0.0) / rest.sqrt(),
                    rest,
                });
            }
        }
    }
    candidates
}
