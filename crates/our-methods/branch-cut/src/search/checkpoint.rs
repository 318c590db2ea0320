//! The cuts that a resumed run starts from.
//!
//! A checkpoint numbers the variables as if every product had every route, and every route every
//! retailer. So it does not depend on which of them the formulation leaves out.

use std::collections::HashMap;
use std::sync::Arc;

use method::Monitor;
use serde::{Deserialize, Serialize};
use solver::Row;

use crate::model::formulation::{Formulation, Var, normalised};

/// Raise this whenever that numbering or a variable's meaning changes, and migrate the old one.
const FORMULATION: u32 = 1;

/// Keeps a checkpoint to a few megabytes. A cut that is left out is separated again.
const MOST_TERMS: usize = 100_000;

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    formulation: u32,
    variables: usize,
    money: f64,
    cuts: Vec<Row>,
}

/// Each variable's number in a checkpoint, and how many numbers there are.
fn numbering(model: &Formulation) -> (Vec<usize>, usize) {
    let (data, layout, shared) = (model.data, &model.layout, model.uppers.len());
    let retailers = data.network.retailers.len();
    let per_route = 1 + retailers + layout.series() * data.periods;
    let per_product = 1 + per_route * data.routes.len();
    let mut numbers: Vec<usize> = (0..layout.len()).collect();
    for product in data.items.indices() {
        numbers[layout.planned(product).index()] = shared + product.index() * per_product;
    }
    for (product, route, _) in model.supplies() {
        let slot = layout.slot(product, route);
        let first = shared + product.index() * per_product + 1 + route.index() * per_route;
        numbers[slot.source().index()] = first;
        for offset in 0..layout.series() * data.periods {
            numbers[slot.sales(0).index() + offset] = first + 1 + retailers + offset;
        }
        for (buyer, serves) in slot.buyers() {
            numbers[serves.index()] = first + 1 + buyer.index();
        }
    }
    (numbers, shared + data.items.len() * per_product)
}

pub(super) fn save(monitor: &Monitor, model: &Formulation, mut cuts: Vec<&Row>) {
    let (numbers, variables) = numbering(model);
    if u32::try_from(variables).is_err() {
        return;
    }
    cuts.sort_by_key(|cut| cut.terms.len());
    let mut terms = 0;
    let fitting = cuts.into_iter().take_while(|cut| {
        terms += cut.terms.len();
        terms <= MOST_TERMS
    });
    let renumbered = |cut: &Row| {
        with_terms(cut, |(var, factor)| {
            Some((Var::new(numbers[var.index()]), factor))
        })
    };
    monitor.save_checkpoint(&Checkpoint {
        formulation: FORMULATION,
        variables,
        money: model.money,
        cuts: fitting.map(renumbered).collect(),
    });
}

pub(super) fn restore(monitor: &Monitor, model: &Formulation) -> Vec<Arc<Row>> {
    let Some(saved) = monitor.checkpoint::<Checkpoint>() else {
        return Vec::new();
    };
    let (numbers, variables) = numbering(model);
    if (saved.formulation, saved.variables) != (FORMULATION, variables) {
        return Vec::new();
    }
    let vars: HashMap<usize, Var> = numbers.into_iter().zip((0..).map(Var::new)).collect();
    // Surcharges are the only variables in money, and the last of the shared ones.
    let surcharges = model.uppers.len() - model.deliveries.len()..model.uppers.len();
    let ours = |(number, factor): (Var, f64)| {
        // A variable that is left out is zero in every plan.
        let var = *vars.get(&number.index())?;
        let unit = if surcharges.contains(&var.index()) {
            model.money / saved.money
        } else {
            1.0
        };
        Some((var, factor * unit))
    };
    let is_whole = |cut: &&Row| cut.terms.iter().all(|term| term.0.index() < variables);
    saved
        .cuts
        .iter()
        .filter(is_whole)
        .map(|cut| Arc::new(with_terms(cut, ours)))
        .collect()
}

fn with_terms(row: &Row, change: impl Fn((Var, f64)) -> Option<(Var, f64)>) -> Row {
    let terms = row.terms.iter().copied().filter_map(change).collect();
    normalised(Row { terms, ..*row }, 1.0)
}
