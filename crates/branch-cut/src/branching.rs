//! Splitting a node. Every decision picks one of several options, so a branch forbids some of them.

use instance::{DcId, ProductId, RetailerId};

use crate::data::RouteId;
use crate::formulation::{Formulation, Var};

/// Weights below this are the LP's noise.
const NOISE: f64 = 1e-8;

/// The share of a product's cycle stock cost that typically turns on its source, and of a delivery's
/// cost on its DC.
const SOURCE_STAKE: f64 = 0.1;
const ASSIGNMENT_STAKE: f64 = 0.2;

/// A decision on which a point is mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    Size(DcId),
    Source(DcId, ProductId),
    Assignment(RetailerId, ProductId),
    Segment(RouteId, usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub decision: Decision,
    /// The money that rides on the decision.
    pub stake: f64,
    /// The point's weight outside the heaviest option.
    pub rest: f64,
}

/// One side of a split.
pub(crate) struct Side {
    pub forbidden: Vec<Var>,
    /// The point's weight on the options that stay.
    pub weight: f64,
}

impl Decision {
    /// Each option as the variables that are positive under it, in their natural order if any.
    pub fn options(self, model: &Formulation) -> Vec<Vec<Var>> {
        match self {
            Self::Size(dc) => model.sizes[dc].iter().map(|size| vec![size.var]).collect(),
            Self::Source(dc, product) => model
                .data
                .sources(dc, product)
                .map(|route| vec![model.layout.slot(product, route).source()])
                .collect(),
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
    pub fn split(self, model: &Formulation, point: &[f64]) -> [Side; 2] {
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

/// The weight outside the heaviest option, where it is more than noise.
fn mixed(weights: impl Iterator<Item = f64>) -> Option<f64> {
    let (total, heaviest) = weights.fold((0.0, 0.0_f64), |(total, heaviest), weight| {
        (total + weight, heaviest.max(weight))
    });
    Some(total - heaviest).filter(|&rest| rest > NOISE)
}

pub(crate) fn mixed_sizes(model: &Formulation, point: &[f64]) -> impl Iterator<Item = Candidate> {
    model.sizes.iter_enumerated().filter_map(|(dc, sizes)| {
        let rest = mixed(sizes.iter().map(|size| point[size.var.index()]))?;
        let costs = || {
            sizes
                .iter()
                .filter(|size| point[size.var.index()] > NOISE)
                .map(|size| model.costs[size.var.index()])
        };
        let spread = costs().fold(0.0, f64::max) - costs().fold(f64::INFINITY, f64::min);
        Some(Candidate {
            decision: Decision::Size(dc),
            stake: spread,
            rest,
        })
    })
}

/// The sizes that a point gives no weight.
pub(crate) fn unused_sizes(model: &Formulation, point: &[f64]) -> Vec<Var> {
    let vars = model.sizes.iter().flatten().map(|size| size.var);
    vars.filter(|var| point[var.index()] <= NOISE).collect()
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
                let sales = slots
                    .flat_map(|slot| (0..model.data.periods).map(move |period| slot.mean(period)));
                let worth: f64 = sales.map(|var| value(var) * model.costs[var.index()]).sum();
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
                    stake: model.undercharge(route, period, point).max(0.0) / rest,
                    rest,
                });
            }
        }
    }
    candidates
}
