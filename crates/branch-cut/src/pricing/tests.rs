//! Pricing against enumeration, with enough buyers for every bound to come into play.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::sourcing::{Offer, solve};
use crate::data::RouteId;

const BUYERS: usize = 7;
const DCS: usize = 3;
const PERIODS: usize = 5;

fn series(random: &mut SmallRng, length: usize, most: f64) -> Vec<f64> {
    (0..length)
        .map(|_| {
            if random.random_bool(0.1) {
                0.0
            } else {
                random.random_range(0.0..most)
            }
        })
        .collect()
}

fn offers(random: &mut SmallRng) -> Vec<Offer> {
    let mut offers = vec![Offer {
        route: None,
        fixed: 0.0,
        prices: vec![f64::INFINITY; BUYERS],
        root_prices: Vec::new(),
    }];
    for route in 0..2 {
        let mut prices = series(random, BUYERS, 4.0);
        prices[random.random_range(0..BUYERS)] = f64::INFINITY;
        let (fixed, root_prices) = (random.random_range(-1.0..2.0), series(random, PERIODS, 1.0));
        offers.push(Offer {
            route: Some(RouteId::new(route)),
            fixed,
            prices,
            root_prices,
        });
    }
    offers
}

fn cost(offer: &Offer, dc: usize, assigned: &[usize], variance: &[&[f64]]) -> f64 {
    let served = || (0..BUYERS).filter(|&buyer| assigned[buyer] == dc);
    let roots = offer.root_prices.iter().enumerate().map(|(period, price)| {
        price
            * served()
                .map(|buyer| variance[buyer][period])
                .sum::<f64>()
                .sqrt()
    });
    offer.fixed + served().map(|buyer| offer.prices[buyer]).sum::<f64>() + roots.sum::<f64>()
}

#[test]
fn finds_the_cheapest_pattern_and_bounds_it_when_cut_short() {
    for seed in 0..300 {
        let mut random = SmallRng::seed_from_u64(seed);
        let variance: Vec<Vec<f64>> = (0..BUYERS)
            .map(|_| series(&mut random, PERIODS, 9.0))
            .collect();
        let variance: Vec<&[f64]> = variance.iter().map(Vec::as_slice).collect();
        let offers: Vec<Vec<Offer>> = (0..DCS).map(|_| offers(&mut random)).collect();
        let least = (0..DCS.pow(BUYERS as u32)).map(|code| {
            let assigned: Vec<usize> = (0..BUYERS)
                .map(|buyer| code / DCS.pow(buyer as u32) % DCS)
                .collect();
            let cheapest = |dc: usize| {
                offers[dc]
                    .iter()
                    .map(|offer| cost(offer, dc, &assigned, &variance))
                    .fold(f64::INFINITY, f64::min)
            };
            (0..DCS).map(cheapest).sum::<f64>()
        });
        let least = least.fold(f64::INFINITY, f64::min);

        let (pick, _, bound) = solve(&offers, &variance, PERIODS, f64::INFINITY, 0.0, u32::MAX);
        let pick = pick.unwrap();
        let found: f64 = (0..DCS)
            .map(|dc| cost(&offers[dc][pick.offers[dc]], dc, &pick.dcs, &variance))
            .sum();
        assert!(
            (found - least).abs() < 1e-6 && (bound - least).abs() < 1e-6,
            "seed {seed}: {found}, {bound}, {least}"
        );
        for nodes in [0, 3, 10] {
            assert!(
                solve(&offers, &variance, PERIODS, least + 1.0, 0.1, nodes).2 <= least + 1e-6,
                "seed {seed}"
            );
        }
    }
}
