//! The method against enumeration, on seeded tiny networks.

use depotwise_branch_cut::solve;
use method::{Ending, Settings};
use testkit::{optimum, run, tiny_network};

fn exact() -> Settings {
    Settings {
        gap: 1e-7,
        ..Settings::default()
    }
}

#[test]
fn agrees_with_enumeration() {
    let mut infeasible = 0;
    for seed in 0..400 {
        let network = tiny_network(seed);
        let (ending, found) = run(&network, &exact(), solve);
        let Some(optimum) = optimum(&network) else {
            assert!(
                matches!(ending, Ending::Infeasible(_)),
                "seed {seed}: {ending:?}"
            );
            infeasible += 1;
            continue;
        };
        let (cost, bound) = (
            found.cost().unwrap_or(f64::NAN),
            found.bound.unwrap_or(f64::NAN),
        );
        let slack = 1e-6 * optimum.max(1.0);
        assert!(
            (cost - optimum).abs() <= slack,
            "seed {seed}: cost {cost}, optimum {optimum}"
        );
        assert!(
            (bound - optimum).abs() <= slack,
            "seed {seed}: bound {bound}, optimum {optimum}"
        );
    }
    assert!(
        (20..200).contains(&infeasible),
        "{infeasible} networks are infeasible"
    );
}
