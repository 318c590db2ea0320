use std::sync::Arc;

use flow::Recipe;
use method::{Ending, Monitor, Settings};
use plan::Problem;
use solver::Stop;

use crate::samples::Sample;
use crate::{Flow, METHODS, Model, assert_close, enumerated, optimum, run};

#[test]
fn both_methods_agree_with_enumeration() {
    let mut feasible = 0;
    for seed in 0..60 {
        let (network, case) = (Sample::tiny(seed).network(), format!("seed {seed}"));
        let wanted = enumerated(&network);
        for method in METHODS {
            assert_close(
                optimum(method, &network, &case),
                wanted,
                &format!("{case}, {method}"),
            );
        }
        assert!(
            wanted.is_infinite() || network.obstacle().is_none(),
            "{case}"
        );
        feasible += usize::from(wanted.is_finite());
    }
    assert!(feasible >= 40, "only {feasible} samples have a plan");
}

#[test]
fn the_methods_agree_beyond_enumeration() {
    for seed in 0..9 {
        let (network, case) = (Sample::medium(seed).network(), format!("seed {seed}"));
        let [default, mip] = METHODS.map(|method| optimum(method, &network, &case));
        assert_close(default, mip, &case);
    }
}

fn generated(keys: &str) -> flow::Network {
    toml::from_str::<Recipe>(keys).unwrap().generate(3).unwrap()
}

#[test]
fn threads_and_a_gap_of_zero_give_the_same_optimum() {
    let network = generated("hubs = 2\ndcs = 7\ncustomers = 20\nproducts = 2\nroom = 0.6");
    let settings = Settings {
        threads: 3,
        gap: 0.0,
        ..Settings::default()
    };
    let (_, monitor) = run(METHODS[0], &network, &settings);
    assert_eq!(monitor.standing().bound, Some(monitor.best_cost()));
    assert_close(
        monitor.best_cost(),
        optimum("mip", &network, "hubs"),
        "hubs",
    );
}

#[test]
fn a_run_stops_alike_at_a_node_limit_and_resumes_to_the_optimum() {
    let network = generated("dcs = 14\ncustomers = 40\nproducts = 1\nroom = 0.5");
    let limited = Settings {
        node_limit: Some(2),
        ..Settings::default()
    };
    let [(ending, first), (_, again)] = [(); 2].map(|()| run(METHODS[0], &network, &limited));
    assert_eq!(ending, Ending::NodeLimit);
    assert_eq!(
        (first.best_cost(), first.standing().bound),
        (again.best_cost(), again.standing().bound)
    );
    let wanted = optimum(METHODS[0], &network, "unlimited");
    assert!(first.standing().bound.unwrap() <= wanted);
    let resumed = Monitor::new(Arc::new(network.clone()), 1e-4, Stop::default())
        .resuming(first.snapshot(), 1.0);
    Flow::METHODS[0]
        .run(&network, &Settings::default(), &resumed)
        .unwrap();
    assert!(
        resumed.best_cost() <= wanted * 1.0001
            && resumed.standing().bound.unwrap() >= wanted * 0.9999
    );
}
