//! The models against the paper's Table 3, enumeration, each other and the `cbc` program.

mod export;
mod forms;
mod pricing;
mod size;
mod start;

use depotwise_formulation::Formulation;
use solver::{MipOptions, solve_mip};

/// The model's optimum in money; infinite if it has none.
fn optimum_of(formulation: &Formulation) -> f64 {
    let result = solve_mip(formulation.model(), &MipOptions::default(), &mut |_| {});
    formulation.to_money(result.unwrap().bound)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    let is_close =
        found == expected || (found - expected).abs() <= 1e-5 * expected.abs().min(found.abs());
    assert!(is_close, "{found} is not {expected}");
}
