//! The engines against each other, the start as printed, and runs that a limit cuts short.

use method::Ending;
use method::settings::published::Handover;
use solver::Solver;

use crate::support::{GAP, METHODS, Method, Run, Setup, generated, tiny_networks};

/// What the method's own model costs at its optimum; `None` if it has no point.
fn own_optimum(method: Method, run: &Run) -> Option<f64> {
    let statistic = |name: &str| run.reached.statistics.get(name)?.as_f64();
    match method.name {
        _ if matches!(run.ending, Ending::Infeasible(_)) => None,
        "sqap" => statistic("upper_level_objective"),
        // APXM's bound is its model's optimum, also where a priced plan ends the run first.
        _ => run.reached.bound,
    }
}

fn agrees_with_our_tree(other: &Setup, methods: &[Method], count: usize) {
    for (seed, network) in tiny_networks().take(count) {
        for &method in methods {
            let runs = [&Setup::on(Solver::Highs), other].map(|setup| method.run(&network, setup));
            let values = runs.each_ref().map(|run| own_optimum(method, run));
            let agree = match values {
                [Some(ours), Some(theirs)] => (ours - theirs).abs() <= 2.0 * GAP * ours,
                [ours, theirs] => ours == theirs,
            };
            assert!(agree, "seed {seed}, {}: {values:?}", method.name);
        }
    }
}

#[test]
fn highs_and_our_tree_solve_apxm_and_sqap_alike() {
    agrees_with_our_tree(
        &Setup::on(Solver::Highs).without_our_tree(),
        &METHODS[6..],
        12,
    );
}

#[test]
#[ignore = "needs CPLEX: run `make test-cplex`"]
fn all_nine_agree_with_highs_on_cplex() {
    agrees_with_our_tree(&Setup::on(Solver::Cplex), &METHODS, 30);
    agrees_with_our_tree(
        &Setup::on(Solver::Cplex).without_our_tree(),
        &METHODS[..6],
        6,
    );
}

#[test]
fn the_printed_start_hands_over_no_plan_and_keeps_the_optimum() {
    let mut setup = Setup::on(Solver::Highs);
    setup.extended.start.hands_over = Handover::Locations;
    for (seed, network) in tiny_networks().take(5) {
        let Some(optimum) = testkit::optimum(&network) else {
            continue;
        };
        for setup in [setup.clone(), setup.clone().without_our_tree()] {
            for name in ["elbbdi-zw", "apxmi"] {
                Method::named(name).assert_right(
                    &network,
                    &setup,
                    optimum,
                    &format!("seed {seed}"),
                );
            }
        }
    }
    let network = generated("retailers = 4, products = 2, periods = 2", 1);
    let run = Method::named("elbbdi").run(&network, &setup.without_our_tree().with_nodes(0));
    assert!(run.reached.statistics["initial_solution"]["cost"].is_f64());
    assert_eq!((run.reached.cost(), run.reached.bound), (None, None));
}

#[test]
fn a_design_that_a_limit_left_is_not_called_the_methods_answer() {
    let mut network = generated("retailers = 8, products = 3, periods = 2", 1);
    network.safety_factor = 50.0;
    let run = Method::named("sqap").run(&network, &Setup::on(Solver::Highs).with_nodes(1));
    assert_eq!((run.ending, run.reached.cost()), (Ending::NodeLimit, None));
    assert!(
        run.explanation
            .unwrap()
            .contains("a limit ended the upper level")
    );
}

#[test]
fn apxm_says_that_it_solved_its_own_model() {
    let mut open = 0;
    for (seed, network) in tiny_networks().take(12) {
        let mut setup = Setup::on(Solver::Highs);
        setup.settings.piecewise.segments = 1;
        let run = Method::named("apxm").run(&network, &setup);
        let statistic = |name: &str| run.reached.statistics[name].as_f64().unwrap();
        if run.ending == Ending::Finished
            && run.reached.cost() > run.reached.bound.map(|bound| bound * 1.001)
        {
            open += 1;
            assert_eq!(
                run.reached.statistics["solved_own_model"], true,
                "seed {seed}"
            );
            assert!(statistic("approximate_gap") <= GAP, "seed {seed}");
            assert!(
                statistic("real_ub") >= statistic("approximate_objective") - 1e-9,
                "seed {seed}"
            );
        }
    }
    assert!(open > 0);
}
