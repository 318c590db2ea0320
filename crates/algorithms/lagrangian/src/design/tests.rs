use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::Selector;
use crate::resources::TestId;
use crate::{ByState, Design, Domain, Resources};

/// Two tiers of three, with capacities in tenths, so that sums tie and round.
fn sample(seed: u64, has_needs: bool, has_quotas: bool) -> (Domain<TestId>, ByState) {
    let (mut random, mut resources) = (SmallRng::seed_from_u64(seed), Resources::default());
    for _ in 0..6 {
        let first = random.random_range(1..5);
        let sizes =
            [first, first + random.random_range(1..4)].map(|it| (0.0, f64::from(it) / 10.0));
        resources.add(
            Some(0.0),
            sizes.into_iter().take(random.random_range(1..=2)),
        );
    }
    for tier in [0..3, 3..6] {
        let need = f64::from(random.random_range(0..12)) / 10.0;
        resources.add_tier(tier.map(TestId::new), if has_needs { need } else { 0.0 });
    }
    let mut domain = Domain::full(&Arc::new(resources));
    for members in [0..2, 0..3, 3..6, 0..6] {
        let least = random.random_range(0..=members.len() / 2);
        let count = least..=least + random.random_range(0..=2);
        if has_quotas && random.random_bool(0.6) {
            domain.limit(&members.map(TestId::new).collect(), count);
        }
    }
    let mut values = ByState::new();
    for state in domain.resources().states().indices() {
        values.push(f64::from(random.random_range(-3..9)));
        if random.random_bool(0.1) {
            values[state] = f64::INFINITY;
            domain.remove(state);
        }
    }
    (domain, values)
}

/// For each state, the least value of a design that has it. Capacities are added in whole tenths.
fn enumerate(domain: &Domain<TestId>, values: &ByState) -> ByState {
    let resources = domain.resources();
    let mut designs = vec![Design::<TestId>::new()];
    for id in resources.ids() {
        let extend = |design: &Design<TestId>| {
            let longer = |state| design.iter().copied().chain([state]).collect();
            resources.states_of(id).map(longer).collect::<Vec<_>>()
        };
        designs = designs.iter().flat_map(extend).collect();
    }
    let mut least: ByState = values.iter().map(|_| f64::INFINITY).collect();
    for design in designs.iter().filter(|design| domain.contains(design)) {
        let tenths = |amount: f64| (10.0 * amount).round();
        let capacity = |&id: &TestId| tenths(resources.states()[design[id]].capacity);
        let mut tiers = resources.tiers.iter();
        if tiers.all(|tier| tier.members.iter().map(capacity).sum::<f64>() >= tenths(tier.need)) {
            let value: f64 = design.iter().map(|&state| values[state]).sum();
            design
                .iter()
                .for_each(|&it| least[it] = least[it].min(value));
        }
    }
    least
}

fn bounds(domain: &Domain<TestId>, values: &ByState) -> ByState {
    match Selector::new(domain) {
        Some(mut selector) => selector.values_by_state(values, f64::NEG_INFINITY),
        None => values.iter().map(|_| f64::INFINITY).collect(),
    }
}

#[test]
fn quotas_alone_are_kept_exactly() {
    for seed in 0..1500 {
        let (domain, values) = sample(seed, false, true);
        assert_eq!(
            bounds(&domain, &values),
            enumerate(&domain, &values),
            "seed {seed}"
        );
    }
}

#[test]
fn covers_alone_are_kept_exactly_where_capacity_just_suffices() {
    let least = |values: ByState| values.into_iter().fold(f64::INFINITY, f64::min);
    for seed in 0..1500 {
        let (domain, values) = sample(seed, true, false);
        let selected = Selector::new(&domain).and_then(|mut it| it.select(&values));
        let value = selected.map_or(f64::INFINITY, |selected| selected.value);
        assert_eq!(value, least(enumerate(&domain, &values)), "seed {seed}");
    }
}

#[test]
fn no_bound_passes_a_design_under_quotas_and_covers() {
    for seed in 0..3000 {
        let (domain, values) = sample(seed, true, seed % 3 > 0);
        let mut pairs = bounds(&domain, &values)
            .into_iter()
            .zip(enumerate(&domain, &values));
        assert!(pairs.all(|(bound, least)| bound <= least), "seed {seed}");
    }
}

#[test]
fn a_single_tier_keeps_its_need_and_its_quotas_at_once() {
    let least = |values: &ByState| values.iter().copied().fold(f64::INFINITY, f64::min);
    for seed in 0..2000 {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut tenths = |most: u32| f64::from(random.random_range(0..most)) / 10.0;
        let (sizes, need) = ([(); 6].map(|()| (0.0, tenths(7))), tenths(16));
        let mut domain = Domain::full(&Arc::new(Resources::single_tier(sizes, need, 0..=5)));
        for members in [0..2, 0..3, 3..6] {
            let fewest = random.random_range(0..=1);
            let count = fewest..=fewest + random.random_range(0..=2);
            domain.limit(&members.map(TestId::new).collect(), count);
        }
        let mut values: ByState = (0..12).map(|_| random.random_range(-3..9).into()).collect();
        for state in values.indices().filter(|_| random.random_bool(0.05)) {
            values[state] = f64::INFINITY;
            domain.remove(state);
        }
        let exact = enumerate(&domain, &values);
        let selected = Selector::new(&domain).and_then(|mut it| it.select(&values));
        let value = selected.map_or(f64::INFINITY, |selected| selected.value);
        assert_eq!(value, least(&exact), "seed {seed}");
        let mut pairs = bounds(&domain, &values).into_iter().zip(exact);
        assert!(pairs.all(|(bound, least)| bound <= least), "seed {seed}");
    }
}
