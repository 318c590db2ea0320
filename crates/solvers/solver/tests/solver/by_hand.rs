//! The interface against answers worked out by hand.

use depotwise_solver::{
    Col, Column, Lp, LpLimits, LpStatus, MipEvent, MipOptions, MipStatus, Model, Row, Stop,
    solve_mip,
};

/// Pick items of weight 5, 4 and 3 and value 10, 7 and 5 within a weight of 7.
fn knapsack() -> Model {
    let mut model = Model {
        offset: 100.0,
        ..Model::default()
    };
    let terms = [(5.0, 10.0), (4.0, 7.0), (3.0, 5.0)]
        .map(|(weight, value): (f64, f64)| (model.add_column(Column::binary(-value)), weight));
    model.rows.push(Row::at_most(terms.to_vec(), 7.0));
    model
}

fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-7, "{found} is not {expected}");
}

#[test]
fn an_lp_follows_its_changes() {
    let limits = LpLimits::until(&Stop::default());
    let mut lp = Lp::new(&knapsack()).unwrap();
    assert_eq!(lp.solve(&limits), LpStatus::Optimal);
    assert_close(lp.objective(), 86.5);
    assert_close(lp.duals()[0], -1.75);
    lp.add_rows(&[Row::at_most(vec![(Col::new(0), 1.0)], 0.0)])
        .unwrap();
    assert_eq!(lp.solve(&limits), LpStatus::Optimal);
    assert_close(lp.objective(), 88.0);
    lp.set_bounds(&[(Col::new(0), 1.0, 1.0)]).unwrap();
    assert_eq!(lp.solve(&limits), LpStatus::Infeasible);
    lp.retain_rows(|row| row == 0).unwrap();
    lp.add_columns(&[(Column::continuous(-6.0, 1.0), vec![(0, 2.0)])])
        .unwrap();
    assert_eq!(lp.solve(&limits), LpStatus::Optimal);
    assert_close(lp.objective(), 84.0);
}

#[test]
fn a_requested_stop_solves_nothing() {
    let stop = Stop::default();
    stop.within(60.0).request();
    assert_eq!(
        Lp::new(&knapsack()).unwrap().solve(&LpLimits::until(&stop)),
        LpStatus::Stopped
    );
}

#[test]
fn a_mip_gives_its_point_and_bound_on_any_thread_count() {
    for threads in [1, 2, 1] {
        let mut bounds = Vec::new();
        let options = MipOptions {
            threads,
            ..MipOptions::default()
        };
        let result = solve_mip(&knapsack(), &options, &mut |event| {
            if let MipEvent::Bound(bound) = event {
                bounds.push(bound);
            }
        })
        .unwrap();
        assert_eq!(result.status, MipStatus::Optimal);
        assert_close(knapsack().objective(&result.values.unwrap()), 88.0);
        assert_close(result.bound, 88.0);
        assert!(bounds.iter().all(|&bound| bound <= 88.0 + 1e-7));
    }
}

#[test]
fn a_cutoff_below_the_optimum_caps_the_bound() {
    let options = MipOptions {
        cutoff: 87.0,
        ..MipOptions::default()
    };
    let result = solve_mip(&knapsack(), &options, &mut |_| {}).unwrap();
    assert_eq!(result.status, MipStatus::CutOff);
    assert!(result.bound <= 87.0);
}

#[test]
fn an_infeasible_mip_has_no_point() {
    let mut model = knapsack();
    model.rows.push(Row::equal(vec![(Col::new(0), 2.0)], 1.0));
    let result = solve_mip(&model, &MipOptions::default(), &mut |_| {}).unwrap();
    assert_eq!(
        (result.status, result.values),
        (MipStatus::Infeasible, None)
    );
}

#[test]
fn a_mip_without_integers_has_its_optimum_as_bound() {
    let mut model = knapsack();
    model
        .columns
        .iter_mut()
        .for_each(|column| column.integer = false);
    assert_close(
        solve_mip(&model, &MipOptions::default(), &mut |_| {})
            .unwrap()
            .bound,
        86.5,
    );
}

#[test]
fn a_mip_keeps_an_entry_below_the_solvers_own_threshold() {
    // The load takes 5 of the 7 units of room, so no item fits.
    let mut model = knapsack();
    let load = model.add_column(Column {
        lower: 5e10,
        ..Column::continuous(0.0, 6e10)
    });
    model.rows[0].terms.push((load, 1e-10));
    let result = solve_mip(&model, &MipOptions::default(), &mut |_| {}).unwrap();
    assert_close(model.objective(&result.values.unwrap()), 100.0);
}
