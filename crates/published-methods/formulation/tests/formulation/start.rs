//! What a start fixes beyond the design costs nothing.

use depotwise_formulation::Formulation;
use method::settings::published::{Form, Piecewise};
use solver::{Col, MipOptions, solve_mip};

use crate::assert_close;

fn optimum_with(formulation: &Formulation, fixed: &[(Col, f64)]) -> f64 {
    let mut model = formulation.model().clone();
    for &(col, value) in fixed {
        let column = &mut model.columns[col.index()];
        (column.lower, column.upper) = (value, value);
    }
    let result = solve_mip(&model, &MipOptions::default(), &mut |_| {});
    formulation.to_money(result.unwrap().bound)
}

#[test]
fn a_full_start_is_as_cheap_as_its_design() {
    let mut compared = 0;
    for network in (0..12).map(testkit::tiny_network) {
        for form in [Form::Compact, Form::Printed] {
            let piecewise = Piecewise {
                form,
                ..Piecewise::default()
            };
            let apxm = Formulation::apxm(&network, &piecewise);
            for (plan, _) in testkit::feasible_plans(&network).take(3) {
                let (bare, full) = (apxm.start(&plan.design), apxm.full_start(&plan.design));
                assert!(full.len() > bare.len());
                assert_close(optimum_with(&apxm, &full), optimum_with(&apxm, &bare));
                compared += 1;
            }
        }
    }
    assert!(compared > 20);
}
