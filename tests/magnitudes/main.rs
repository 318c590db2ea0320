//! Small inputs with very large numbers, very small ones or daily units, and their right values.

#[expect(dead_code, reason = "each test target uses a part of it")]
#[path = "../cli/support.rs"]
mod support;

use std::os::unix::fs::symlink;

use plan::record::Status;

use support::{REPOSITORY, Scratch};

fn scratch_with(name: &str) -> Scratch {
    let scratch = Scratch::new();
    let source = format!("{REPOSITORY}/tests/magnitudes/instances/{name}");
    symlink(source, scratch.path(name)).unwrap();
    scratch
}

/// The exact methods prove the optimum, and no other method's plan or bound is beyond it.
#[track_caller]
fn assert_optimum(name: &str, exact: &[&str], optimum: f64) {
    let scratch = scratch_with(name);
    let short = "--set ga.generations=10 --set ga.population=10 --set lagrangian.iterations=40 \
                 --set annealing.levels=3 --set tabu.escapes=1 --set tabu.patience=100";
    for &method in exact
        .iter()
        .chain(&["lagrangian", "ga", "annealing", "tabu"])
    {
        let flags = format!("--method {method} --gap 1e-7 --threads 1 {short}");
        scratch.run(&format!("solve {name} --out {method} {flags}"), 0);
        scratch.assert_consistent(name, method);
        let record = scratch.record(method).unwrap();
        let above = |value: f64| record.sense.orient(value - optimum) / optimum;
        let (plan, bound) = (above(record.objective.unwrap()), record.bound.map(above));
        assert!(plan >= -2e-7 && bound <= Some(2e-7), "{method}: {record:?}");
        if exact.contains(&method) {
            assert!(
                plan <= 2e-7 && record.status == Status::Optimal,
                "{method}: {record:?}"
            );
        }
    }
}

#[test]
fn a_prohibitive_lost_sale_cost_gives_no_false_proof() {
    assert_optimum("prohibitive-lost-sales", &["branch-cut", "mip"], 77_906.65);
    assert_optimum("prohibitive-lost-sales-stock", &["branch-cut"], 39_091.40);
}

#[test]
fn revenue_counts_every_day_of_the_year() {
    assert_optimum("daily-demand", &["branch-cut"], 1_223_958.66);
}

#[test]
fn a_tiny_capacity_is_kept() {
    assert_optimum("tiny-capacity", &["branch-cut", "mip"], 55.000_000_4);
}

#[test]
fn check_refuses_a_tiny_dc_that_is_overfilled() {
    let overfilled = format!("{REPOSITORY}/tests/released/stored/mistaken/tiny-capacity");
    let scratch = scratch_with("tiny-capacity");
    symlink(overfilled, scratch.path("plan")).unwrap();
    let said = scratch.run("check tiny-capacity plan", 1);
    assert!(said.stdout.contains("dc_capacity"), "{}", said.stdout);
}
