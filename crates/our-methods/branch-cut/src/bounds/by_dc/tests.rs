//! The relaxation by DC against enumeration.

use instance::multi_echelon::Network;
use lagrangian::{Effort, Pool};
use method::{Ending, Settings};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use testkit::{optimum, run, tiny_network, tiny_wide_network, with_random_rules};

use super::part_loads::{self, Parcel, PartLoads};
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
        let effort = Effort::new(0.1, 20, f64::NEG_INFINITY, 30);
        let bound = ascent.ascend(&mut domain, (effort, 30), &|| f64::INFINITY, &|_| {});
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
fn no_set_of_products_gains_more_than_a_lane_is_credited() {
    const PRODUCTS: usize = 6;
    let mut tightened = 0;
    for seed in 0..400 {
        let (network, mut random) = (tiny_network(seed), SmallRng::seed_from_u64(seed));
        let Some(lane) = network.dcs[0].outbound.iter().flatten().next() else {
            continue;
        };
        let mut series = || {
            (0..3)
                .map(|_| f64::from(random.random_range(0..25)))
                .collect::<Vec<_>>()
        };
        let loads: Vec<Vec<f64>> = (0..PRODUCTS).map(|_| series()).collect();
        let load_of = |set: usize| {
            let mut total = vec![0.0; 3];
            (0..PRODUCTS)
                .filter(|product| set >> product & 1 == 1)
                .for_each(|product| add(&mut total, 1.0, &loads[product]));
            total
        };
        let rates: Vec<f64> = load_of(usize::MAX)
            .iter()
            .map(|&full| best_rate(&lane.tariff, full))
            .collect();
        let parcel = |(arc, load): (usize, &Vec<f64>)| Parcel {
            arc,
            gain: random.random_range(-60.0..60.0),
            weight: load.iter().sum(),
            amount: 0.0,
        };
        let mut parcels: Vec<Parcel> = loads.iter().enumerate().map(parcel).collect();
        let true_gain = |set: usize| {
            let load = load_of(set);
            let freight: f64 = load
                .iter()
                .map(|&load| lane.tariff.charge(load))
                .sum::<Option<f64>>()?;
            let carried = parcels.iter().filter(|parcel| set >> parcel.arc & 1 == 1);
            Some(carried.map(|parcel| parcel.gain).sum::<f64>() + dot(&rates, &load) - freight)
        };
        let best = (0..1 << PRODUCTS).filter_map(true_gain).fold(0.0, f64::max);
        let part_loads = PartLoads::new(&lane.tariff, &loads);
        let credited = part_loads::load(&mut parcels, || part_loads.as_ref());
        assert!(
            credited >= best - 1e-6,
            "seed {seed}: {credited} against {best}"
        );
        tightened += usize::from(credited < part_loads::load(&mut parcels, || None) - 1e-6);
    }
    assert!(tightened > 100, "{tightened}");
}
