use crate::samples::{Sample, read};
use crate::{METHODS, assert_close, enumerated, optimum};

fn seeds(n: u64) -> std::ops::Range<u64> {
    let e = |k: &str| std::env::var(k).ok().and_then(|v| v.parse().ok());
    e("S0").unwrap_or(0)..e("S1").unwrap_or(n)
}

fn with_never(sample: Sample, never: f64) -> flow::Network {
    Sample {
        never: Some(never),
        ..sample
    }
    .network()
}

#[test]
fn a_prohibitive_cost_is_avoided_if_it_can_be_and_otherwise_paid() {
    let (mut avoided, mut paid) = (0, 0);
    for seed in seeds(45) {
        let never = [1e9, 1e12, 1e15][seed as usize / 3 % 3];
        let (network, case) = (
            with_never(Sample::tiny(seed), never),
            format!("seed {seed}"),
        );
        let [default, mip] = METHODS.map(|method| optimum(method, &network, &case));
        assert_close(default, mip, &case);
        match enumerated(&network) {
            f64::INFINITY => {
                assert!(default > 0.01 * never, "{case}: {default}");
                paid += usize::from(default.is_finite());
            }
            wanted => {
                assert_close(default, wanted, &case);
                avoided += 1;
            }
        }
    }
    assert!(avoided >= 15 && paid >= 2, "{avoided} avoided, {paid} paid");
}

#[test]
fn raising_costs_that_the_optimum_avoids_leaves_it_alone() {
    let mut compared = 0;
    for seed in seeds(6) {
        let case = format!("seed {seed}");
        let wanted = optimum("mip", &with_never(Sample::medium(seed), 1e6), &case);
        if wanted < 1e5 {
            for method in METHODS {
                assert_close(
                    optimum(method, &with_never(Sample::medium(seed), 1e15), &case),
                    wanted,
                    &case,
                );
            }
            compared += 1;
        }
    }
    assert!(compared >= 3);
}

#[test]
fn a_change_of_units_leaves_the_optimum_alone() {
    for seed in seeds(6) {
        let sample = if seed % 2 == 0 {
            Sample::medium(seed)
        } else {
            Sample::tiny(seed)
        };
        let wanted = optimum("mip", &sample.network(), "unscaled");
        let units = [
            [1e9, 1e6, 1e3],
            [1e-6, 1e-5, 1e-3],
            [1e-4, 365.0, 1e4],
            [1e4, 1.0 / 365.0, 1e-4],
        ][seed as usize % 4];
        let (network, case) = (Sample { units, ..sample }.network(), format!("seed {seed}"));
        for method in METHODS {
            assert_close(optimum(method, &network, &case) / units[0], wanted, &case);
        }
    }
}

#[test]
fn a_tiny_demand_beside_a_huge_one_still_opens_its_sites() {
    let network = read(&[
        ("instance.toml", "format = 1\nmodel = 'flow'"),
        ("plants.csv", "plant,fixed_cost\nMain,0\nSpare,5000"),
        ("dcs.csv", "dc,fixed_cost\nBig,1000\nIsland,700"),
        ("customers.csv", "customer\nCity\nHut"),
        ("demand.csv", "customer,quantity\nCity,1000000\nHut,0.5"),
        (
            "lanes.csv",
            "from,to,rate\nMain,Big,0.001\nSpare,Island,0.001\nBig,City,0.001\nIsland,City,1\nIsland,Hut,1.999",
        ),
    ]);
    for method in METHODS {
        assert_close(optimum(method, &network, "hut"), 8701.0, method);
    }
}
