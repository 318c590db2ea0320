//! Pricing against enumeration, with enough buyers for every bound to come into play.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::capacitated::Product;
use super::sourcing::{Offer, Supply, solve};
use crate::model::buyers::Buyers;
use crate::model::data::RouteId;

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
        supply: None,
        fixed: 0.0,
        prices: vec![f64::INFINITY; BUYERS],
        root_prices: Vec::new(),
    }];
    for route in 0..2 {
        let mut prices = series(random, BUYERS, 4.0);
        prices[random.random_range(0..BUYERS)] = f64::INFINITY;
        let (fixed, root_prices) = (random.random_range(-1.0..2.0), series(random, PERIODS, 1.0));
        offers.push(Offer {
            supply: Some(Supply {
                route: RouteId::new(route),
                plant: route,
                safety_factor: 1.0,
                holding_prices: root_prices.clone(),
            }),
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
        let least = words(DCS, BUYERS).map(|assigned| {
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

/// What the plants' stock costs, built as late as can be at the cheapest DC; infinite if too late.
fn stock_cost(product: &Product, offers: &[&Offer], assigned: &[usize]) -> f64 {
    let mut total = 0.0;
    for (plant, capacity) in product.capacity.iter().enumerate() {
        let supplies = offers
            .iter()
            .enumerate()
            .filter_map(|(dc, offer)| Some((dc, offer.supply.as_ref()?)));
        let supplies: Vec<_> = supplies.filter(|supply| supply.1.plant == plant).collect();
        let needed_by = |period: usize| -> f64 {
            let of_dc = |&(dc, supply): &(usize, &Supply)| {
                let served = || (0..BUYERS).filter(move |&buyer| assigned[buyer] == dc);
                served()
                    .flat_map(|buyer| &product.buyers.demand[buyer][..=period])
                    .sum::<f64>()
                    + supply.safety_factor
                        * served()
                            .map(|buyer| product.buyers.demand[buyer][PERIODS + period])
                            .sum::<f64>()
                            .sqrt()
            };
            supplies.iter().map(of_dc).sum()
        };
        let excess: Vec<f64> = (0..PERIODS)
            .map(|period| needed_by(period) - capacity * (period + 1) as f64)
            .collect();
        for period in 0..PERIODS {
            let stock = excess[period..]
                .iter()
                .fold(0.0_f64, |most, later| most.max(later - excess[period]));
            if excess[period] > 0.0 {
                return f64::INFINITY;
            } else if stock > 0.0 {
                let prices = supplies
                    .iter()
                    .map(|supply| supply.1.holding_prices[period]);
                total += stock * prices.fold(f64::INFINITY, f64::min);
            }
        }
    }
    total
}

/// Each buyer's own size times a season, which it follows as closely as `noise` allows.
fn seasonal(random: &mut SmallRng, most: f64, noise: f64) -> Vec<Vec<f64>> {
    let season = series(random, PERIODS, 1.0);
    let sizes = series(random, BUYERS, most);
    let buyer = |size: f64| {
        let blur = |share: &f64| size * (share + noise * random.random::<f64>());
        season.iter().map(blur).collect()
    };
    sizes.into_iter().map(buyer).collect()
}

#[test]
fn pricing_that_sees_the_plants_finds_the_cheapest_pattern_that_they_can_supply() {
    let (mut raised, mut unsupplied) = (0, 0);
    for seed in 0..150 {
        let mut random = SmallRng::seed_from_u64(seed);
        let (dcs, noise) = (
            2 + usize::from(seed % 5 == 0),
            [0.0, 0.1, 1.0][seed as usize % 3],
        );
        let [variance, sales] = [4.0, 5.0].map(|most| seasonal(&mut random, most, noise));
        let [variance, sales] =
            [&variance, &sales].map(|all| all.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let offers: Vec<_> = (0..dcs).map(|_| offers(&mut random)).collect();
        let product = Product {
            offers: &offers,
            buyers: &Buyers::new(PERIODS, &sales, &variance),
            capacity: &[
                random.random_range(6.0..18.0),
                random.random_range(1.0..10.0),
            ],
        };
        let total = |picks: &[usize], assigned: &[usize]| {
            let chosen: Vec<&Offer> = offers
                .iter()
                .zip(picks)
                .map(|(offers, &pick)| &offers[pick])
                .collect();
            let plain: f64 = (0..dcs)
                .map(|dc| cost(chosen[dc], dc, assigned, &variance))
                .sum();
            if plain.is_finite() {
                plain + stock_cost(&product, &chosen, assigned)
            } else {
                plain
            }
        };
        let assignments: Vec<_> = words(dcs, BUYERS).collect();
        let totals = words(3, dcs).flat_map(|picks| {
            assignments
                .iter()
                .map(move |assigned| total(&picks, assigned))
        });
        let least = totals.fold(f64::INFINITY, f64::min);

        let found = product.solve(f64::INFINITY, 1e-9, u32::MAX);
        let Some(best) = found.best else {
            assert_eq!(least, f64::INFINITY, "seed {seed}");
            unsupplied += 1;
            continue;
        };
        for value in [found.cost, found.bound, total(&best.offers, &best.dcs)] {
            assert!(
                (value - least).abs() < 1e-6,
                "seed {seed}: {value} against {least}"
            );
        }
        for nodes in [0, 3, 10] {
            assert!(
                product.solve(least + 1.0, 0.1, nodes).bound <= least + 1e-6,
                "seed {seed}"
            );
        }
        let plain = solve(&offers, &variance, PERIODS, f64::INFINITY, 0.0, u32::MAX).2;
        raised += usize::from(least > plain + 0.01);
    }
    assert!(
        raised > 40 && unsupplied > 0,
        "{raised} raised, {unsupplied} unsupplied"
    );
}

/// Every list of this length of numbers below `base`.
fn words(base: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    let word = move |code: usize| {
        (0..length)
            .map(|place| code / base.pow(place as u32) % base)
            .collect()
    };
    (0..base.pow(length as u32)).map(word)
}
