//! Prices from the LP's duals.
//!
//! Where capacity is scarce the best prices lie along a narrow ridge, on which the ascent stalls
//! far below the LP's bound. Any prices give a valid bound, so the LP need not be accurate.

use solver::{Lp, LpLimits, LpStatus};

use super::bounding::Bounder;
use super::cut_tree::rows_that_bind_at;
use crate::relaxation::{Part, Prices};

/// Gives the part the LP's prices if they bound it better than its own, and tells whether they do.
pub(super) fn reprice(bounder: &mut Bounder, part: &mut Part) -> bool {
    let Some(prices) = lp_prices(bounder, part) else {
        return false;
    };
    let mut trial = Part::new(part.domain.clone(), &prices, part.decisions.clone());
    let is_better = bounder.probe(&mut trial) > bounder.probe(&mut part.clone());
    if is_better {
        part.prices = trial.prices;
    }
    is_better
}

fn lp_prices(bounder: &Bounder, part: &Part) -> Option<Vec<f64>> {
    let mut formulation = bounder.formulate(part);
    let rows = rows_that_bind_at(&formulation, bounder, Prices::from_slice(&part.prices));
    formulation.model.rows.extend(rows);
    // A bound of one, which the assignment rows imply, would take a share of their duals.
    for &(_, serves) in formulation.dcs.iter().flat_map(|dc| &dc.serves) {
        formulation.model.columns[serves.index()].upper = 2.0;
    }
    let mut lp = Lp::new(&formulation.model).ok()?;
    if lp.solve(&LpLimits::until(bounder.tracker.monitor.stop())) != LpStatus::Optimal {
        return None;
    }
    let duals = lp.duals().iter().skip(formulation.first_assignment_row);
    let prices = (bounder.core.customers.iter().zip(duals))
        .map(|(client, dual)| (dual * formulation.unit).min(client.unserved_cost));
    Some(prices.collect())
}
