//! The cuts that a resumed run starts from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use solver::Row;

use crate::scout::Scout;

/// Raise this whenever the variables' order or scaling changes: cuts in other terms would be wrong.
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

pub(crate) fn save(scout: &Scout, cuts: &[Arc<Row>]) {
    let mut cuts: Vec<&Row> = cuts.iter().map(Arc::as_ref).collect();
    cuts.sort_by_key(|cut| cut.terms.len());
    let mut terms = 0;
    let fitting = cuts.into_iter().take_while(|cut| {
        terms += cut.terms.len();
        terms <= MOST_TERMS
    });
    let (variables, money) = (scout.model.layout.len(), scout.model.money);
    scout.monitor.save_checkpoint(&Checkpoint {
        formulation: FORMULATION,
        variables,
        money,
        cuts: fitting.cloned().collect(),
    });
}

pub(crate) fn restore(scout: &Scout) -> Vec<Arc<Row>> {
    let Some(saved) = scout.monitor.checkpoint::<Checkpoint>() else {
        return Vec::new();
    };
    if (saved.formulation, saved.variables, saved.money)
        != (FORMULATION, scout.model.layout.len(), scout.model.money)
    {
        return Vec::new();
    }
    let is_whole = |cut: &Row| {
        cut.terms.is_sorted_by(|first, second| first.0 < second.0)
            && cut
                .terms
                .iter()
                .all(|term| term.0.index() < saved.variables)
    };
    saved
        .cuts
        .into_iter()
        .filter(is_whole)
        .map(Arc::new)
        .collect()
}
