//! The relaxation by DC against enumeration.

use instance::multi_echelon::Network;
use lagrangian::Pool;
use method::{Ending, Settings};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use testkit::{generated, optimum, run, tiny_network, tiny_wide_network, with_random_rules};

use super::bounding::Schedule;
use super::part_loads::{self, Parcel, Parts};
use super::{Arcs, DcBound};
use crate::incumbent::Incumbent;
use crate::model::data::Data;
use crate::model::domain::{Domain, Sizes};
use crate::model::grid::{add, dot};
use crate::model::scaling::rough_cost;
use crate::model::tariffs::best_rate;

/// The bound, the highest of the DCs' least bounds by size, and the bound at other prices. It also
/// checks the ceiling.
fn bounds(network: &Network, has_inbound_tolls: bool) -> [f64; 3] {
    let mut found = [f64::NAN; 3];
    run(network, &Settings::default(), |network, _, monitor| {
        let (data, sizes, pool) = (Data::new(network), Sizes::new(network), Pool::default());
        let (arcs, mut domain) = (Arcs::new(&data, &pool), Domain::new(network, &sizes));
        let incumbent = Incumbent::new(data.network, monitor, rough_cost(&data), 0.0);
        let prices = arcs.first_prices(&domain, &[]);
        let mut ascent = DcBound::new(&arcs, &domain, &incumbent, &prices, has_inbound_tolls);
        let schedule = Schedule {
            length: 0.03,
            most_windows: 30,
            patience: 30,
            least_progress: 0.0,
        };
        let bound = ascent.ascend(&mut domain, schedule, &|| f64::INFINITY, Some(&|_| {}));
        let by_size = (ascent.dual).bounds_by_state(&ascent.prices, f64::NEG_INFINITY);
        // Far beyond the prices that the lanes were chosen for.
        let doubled: Vec<f64> = ascent.prices.iter().map(|price| 2.0 * price).collect();
        let far = ascent.dual.evaluate(&doubled);
        assert!(bound < arcs.ceiling, "{:?}", network.name);
        let least = |dc| {
            domain
                .of(dc)
                .map(|size| by_size[size])
                .fold(f64::INFINITY, f64::min)
        };
        found = [bound, sizes.dcs().map(least).fold(0.0, f64::max), far];
        Ok(Ending::Finished)
    });
    found
}

#[test]
fn the_bound_stays_below_the_optimum_and_near_it() {
    let (mut ratios, mut raised) = (Vec::new(), 0);
    for seed in 1000..1500 {
        let network = if seed % 4 == 0 {
            tiny_network(seed)
        } else {
            tiny_wide_network(seed)
        };
        let network = if seed % 3 == 0 {
            with_random_rules(network, seed)
        } else {
            network
        };
        let Some(optimum) = optimum(&network) else {
            continue;
        };
        let found = [false, true].map(|tolls| bounds(&network, tolls)).concat();
        assert!(
            found
                .iter()
                .all(|&bound| bound <= optimum * (1.0 + 1e-7) + 1e-9),
            "seed {seed}: {found:?} against {optimum}"
        );
        ratios.push(found[0] / optimum);
        raised += usize::from(found[3] > found[0] + 0.005 * optimum);
    }
    ratios.sort_by(f64::total_cmp);
    assert!(
        ratios.len() > 300 && ratios[ratios.len() / 2] > 0.8,
        "{ratios:?}"
    );
    assert!(raised > 30, "inbound tolls raised only {raised}");
}

#[test]
fn balancing_raises_the_bound_by_about_what_it_estimates() {
    for (seed, tariff) in [(1, "flat"), (2, "discounts"), (3, "trucks")] {
        let keys =
            format!("shape = 'wide', dcs = 15, retailers = 40, products = 6, tariff = '{tariff}'");
        run(
            &generated(&keys, seed),
            &Settings::default(),
            |network, _, monitor| {
                let (data, sizes, pool) =
                    (Data::new(network), Sizes::new(network), Pool::default());
                let (arcs, mut domain) = (Arcs::new(&data, &pool), Domain::new(network, &sizes));
                let incumbent = Incumbent::new(network, monitor, rough_cost(&data), 0.0);
                let prices = arcs.first_prices(&domain, &[]);
                let mut ascent = DcBound::new(&arcs, &domain, &incumbent, &prices, true);
                // It ends before the prices have settled.
                let schedule = Schedule {
                    length: 0.03,
                    most_windows: 1,
                    patience: 1,
                    least_progress: 0.0,
                };
                ascent.ascend(&mut domain, schedule, &|| f64::INFINITY, None);
                let (dual, stop) = (&mut ascent.dual, incumbent.stop());
                let mut prices = dual.relaxation.window(&ascent.prices, 0.03, stop);
                let before = dual.evaluate(&prices);
                let estimate = dual.relaxation.balance(&mut prices, f64::INFINITY, stop);
                let after = dual.evaluate(&prices);
                assert!(after > 1.001 * before, "{tariff}: {after} from {before}");
                let error = (estimate - after).abs() / (after - before);
                assert!(
                    error < 0.1,
                    "{tariff}: {estimate} for {after}, from {before}"
                );
                Ok(Ending::Finished)
            },
        );
    }
}

/// A lane may be credited less than its own part gains, as it takes over some of the others' surcharge.
#[test]
fn no_split_of_a_retailer_gains_more_than_its_lanes_are_credited() {
    const PRODUCTS: usize = 6;
    const LANES: usize = 3;
    let (mut tightened, mut taken_over) = (0, 0);
    for seed in 0..400 {
        let mut random = SmallRng::seed_from_u64(seed);
        let networks: Vec<_> = (0..LANES as u64)
            .map(|it| tiny_network(seed + it * (seed % 2)))
            .collect();
        let lanes = networks
            .iter()
            .filter_map(|it| it.dcs[0].outbound.iter().flatten().next());
        let tariffs: Vec<_> = lanes.map(|lane| &lane.tariff).collect();
        let mut series = || {
            (0..3)
                .map(|_| f64::from(random.random_range(0..25)))
                .collect()
        };
        let loads: Vec<Vec<f64>> = (0..PRODUCTS).map(|_| series()).collect();
        let load_of = |set: usize| {
            let mut total = vec![0.0; 3];
            (0..PRODUCTS)
                .filter(|product| set >> product & 1 == 1)
                .for_each(|product| add(&mut total, 1.0, &loads[product]));
            total
        };
        let all = (1 << PRODUCTS) - 1;
        let (full, lanes) = (load_of(all), tariffs.iter().map(|&it| (it, load_of(all))));
        let Some(parts) = Parts::new(&loads, lanes).filter(|_| tariffs.len() == LANES) else {
            continue;
        };
        // By lane and set: how far it is credited above its true gain, where it is drawn to just that set.
        let mut excesses = vec![vec![f64::INFINITY; all + 1]; LANES];
        for (&tariff, excesses) in tariffs.iter().zip(&mut excesses) {
            let rates: Vec<f64> = full.iter().map(|&full| best_rate(tariff, full)).collect();
            let part_loads = parts.on(&(tariff, full.clone()));
            for (set, excess) in excesses.iter_mut().enumerate() {
                let load = load_of(set);
                let Some(freight) = load
                    .iter()
                    .map(|&it| tariff.charge(it))
                    .sum::<Option<f64>>()
                else {
                    continue;
                };
                let parcel = |(arc, own): (usize, &Vec<f64>)| Parcel {
                    arc,
                    gain: random.random_range(0.0..600.0)
                        * if set >> arc & 1 == 1 { 1.0 } else { -1.0 },
                    share: own.iter().sum::<f64>() / full.iter().sum::<f64>(),
                    amount: 0.0,
                };
                let mut parcels: Vec<Parcel> = loads.iter().enumerate().map(parcel).collect();
                let plain = part_loads::load(&mut parcels, || None);
                let credited = part_loads::load(&mut parcels, || part_loads.as_ref());
                *excess = credited - (plain + dot(&rates, &load) - freight);
                tightened += usize::from(credited < plain - 1e-6);
                taken_over += usize::from(*excess < -1e-6);
            }
        }
        for (first, second) in (0..=all).flat_map(|it| (0..=all).map(move |other| (it, other))) {
            let excess =
                excesses[0][first] + excesses[1][second] + excesses[2][all & !first & !second];
            assert!(
                first & second != 0 || excess >= -1e-6,
                "seed {seed}: {excess}"
            );
        }
    }
    assert!(
        tightened > 5000 && taken_over > 500,
        "{tightened}, {taken_over}"
    );
}
