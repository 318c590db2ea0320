use crate::samples::{Sample, read};
use crate::{METHODS, assert_close, enumerated, optimum};

/// The optimum that pays for nothing which stands for "never"; infinite if there is none.
fn enumerated_without_never(network: &flow::Network) -> f64 {
    let (mut ordinary, is_ordinary) = (network.clone(), |cost: f64| cost < 1e8);
    // Goods without weight still pass such a lane or level, and pay nothing.
    for lane in ordinary
        .lanes
        .iter_mut()
        .filter(|lane| !is_ordinary(network.lane_cost(lane)))
    {
        (lane.capacity, lane.rate, lane.co2) = (0.0, 0.0, 0.0);
    }
    for demand in &mut ordinary.demands {
        demand.lost_sale_cost.take_if(|cost| !is_ordinary(*cost));
    }
    for site in &mut ordinary.sites {
        for supply in &mut site.supply {
            supply.take_if(|supply| !is_ordinary(supply.unit_cost));
        }
        for level in site
            .levels
            .iter_mut()
            .filter(|it| !is_ordinary(it.handling_cost))
        {
            (level.capacity, level.handling_cost) = (0.0, 0.0);
        }
    }
    Some(enumerated(&ordinary.reindexed()))
        .filter(|&cost| is_ordinary(cost))
        .unwrap_or(f64::INFINITY)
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
    for seed in 0..45_u64 {
        let never = [1e9, 1e12, 1e15][seed as usize / 3 % 3];
        let (network, case) = (
            with_never(Sample::tiny(seed), never),
            format!("seed {seed}"),
        );
        let [default, mip] = METHODS.map(|method| optimum(method, &network, &case));
        assert_close(default, mip, &case);
        match enumerated_without_never(&network) {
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
    for seed in 0..6_u64 {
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
    for seed in 0..6_u64 {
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
