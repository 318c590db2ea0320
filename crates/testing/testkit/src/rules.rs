//! Random what-if rules that do not contradict each other, though they may leave no plan.

use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{DcId, Rules};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The network under rules drawn from the seed. There is always at least one.
pub fn with_random_rules(mut network: Network, seed: u64) -> Network {
    let mut demands = Vec::new();
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        let bought = buyer.demand.iter_enumerated();
        demands.extend(
            bought.filter_map(|(product, demand)| demand.as_ref().map(|_| (retailer, product))),
        );
    }
    network.rules = random_rules(network.dcs.len(), &demands, |_| false, seed);
    network
}

/// The territory under rules drawn from the seed. There is always at least one.
pub fn territory_with_random_rules(mut territory: Territory, seed: u64) -> Territory {
    let customers: Vec<_> = territory.customers.indices().collect();
    let optional = |customer| !territory.must_serve(customer);
    territory.rules = random_rules(territory.dcs.len(), &customers, optional, seed);
    territory
}

fn random_rules<Demand: Copy + Ord>(
    dcs: usize,
    demands: &[Demand],
    is_optional: impl Fn(Demand) -> bool,
    seed: u64,
) -> Rules<Demand> {
    let mut random = ChaCha8Rng::seed_from_u64(seed ^ 0x7275_6c65);
    let mut below = |end: usize| random.random_range(0..end as u32) as usize;
    loop {
        let mut rules = Rules::default();
        for dc in (0..dcs).map(DcId::new) {
            match below(7) {
                0 => rules.open.insert(dc),
                1 => rules.closed.insert(dc),
                _ => false,
            };
        }
        let pins_in_six = [0, 0, 1, 2, 6][below(5)];
        for &demand in demands {
            let dc = DcId::new(below(dcs));
            if below(6) >= pins_in_six || rules.closed.contains(&dc) {
                continue;
            }
            if is_optional(demand) && below(4) == 0 {
                rules.unserved.insert(demand);
            } else {
                rules.pins.insert(demand, dc);
            }
        }
        let mut forced = rules.open.clone();
        forced.extend(rules.pins.values());
        rules.min_dcs = (below(3) == 0).then(|| 1 + below(dcs));
        rules.max_dcs = (below(3) == 0).then(|| 1 + below(dcs));
        let least = forced.len().max(rules.min_dcs.unwrap_or(1));
        let most = rules.max_dcs.unwrap_or(dcs).min(dcs - rules.closed.len());
        if least <= most && !rules.is_empty() {
            return rules;
        }
    }
}
