//! Costs up to 10¹⁵ and units of any size, on instances too large to enumerate.

use instance::location::{Lanes, Model, Site, Territory};
use method::{Settings, Snapshot};
use plan::Plan;
use plan::location::LocationPlan;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::changes::{count_in_days, disturb, lanes, scale_goods, scale_money};
use super::enumeration::optimum;
use super::exact::methods;
use super::instances::{covering, territory};
use super::{MODELS, Method, run};

const SEEDS: u64 = 12;
const GAP: f64 = 1e-7;
const HUGE: [f64; 5] = [1e6, 999_999_999.0, 1e12, 1e15, 1e15];

/// A solvable instance and its optimum.
struct Case {
    name: String,
    territory: Territory,
    plan: LocationPlan,
    cost: f64,
    random: ChaCha8Rng,
}

fn settings() -> Settings {
    Settings {
        gap: GAP,
        ..Settings::default()
    }
}

/// Of each model, with capacities and without.
fn cases() -> impl Iterator<Item = Case> {
    let draws = MODELS
        .into_iter()
        .flat_map(|model| (0..SEEDS).map(move |seed| (model, seed)));
    draws.filter_map(|(model, seed)| {
        let mut territory = territory(model, 8, 18, seed);
        if seed % 2 == 1 {
            (territory.dcs.iter_mut()).for_each(|dc| dc.capacity = f64::INFINITY);
        }
        Case::of(territory, seed)
    })
}

fn plan_of(snapshot: &Snapshot) -> Option<LocationPlan> {
    match &snapshot.incumbent.as_ref()?.plan {
        Plan::Location(plan) => Some(plan.clone()),
        Plan::MultiEchelon(_) => None,
    }
}

impl Case {
    fn of(territory: Territory, seed: u64) -> Option<Self> {
        let (_, solved) = run(&territory, &settings(), crate::branch_cut);
        Some(Self {
            name: format!("{:?}, seed {seed}", territory.model),
            plan: plan_of(&solved)?,
            cost: solved.cost()?,
            random: ChaCha8Rng::seed_from_u64(seed),
            territory,
        })
    }

    /// Raises some or all of the costs that the optimum does not pay.
    fn raise_avoided_costs(&mut self) {
        let (plan, random) = (&self.plan, &mut self.random);
        let share = *[0.1, 0.5, 1.0].choose(random).unwrap();
        let mut raise = |cost: &mut f64| {
            if random.random_bool(share) {
                *cost = cost.max(*HUGE.choose(random).unwrap());
            }
        };
        for (ends, cost) in lanes(&mut self.territory) {
            if let &(Site::Dc(dc), Site::Customer(customer)) = ends
                && plan.assignment[customer] != Some(dc)
            {
                raise(cost);
            }
        }
        for (customer, dc) in self.territory.customers.iter_mut().zip(&plan.assignment) {
            if let Some(cost) = customer.lost_sale_cost.as_mut().filter(|_| dc.is_some()) {
                raise(cost);
            }
        }
        let closed = (self.territory.dcs.iter_mut().zip(&plan.open)).filter(|(_, open)| !**open);
        for (index, (dc, _)) in closed.enumerate() {
            raise(match index % 6 {
                0 => &mut dc.fixed_cost,
                1 => &mut dc.holding_cost,
                2 => &mut dc.inbound_rate,
                3 => &mut dc.order_cost,
                4 => &mut dc.lead_time,
                _ => &mut dc.penalty,
            });
        }
    }

    /// Every search finds and proves `cost`.
    #[track_caller]
    fn assert_optimum(&self, cost: f64) {
        let slack = 2.0 * GAP * cost.abs();
        let mut all = methods(&self.territory);
        all.push(crate::branch_cut);
        for (index, method) in all.into_iter().enumerate() {
            let (_, found) = run(&self.territory, &settings(), method);
            let near = |value: Option<f64>| value.is_some_and(|it| (it - cost).abs() <= slack);
            let (plan, bound) = (found.cost(), found.bound);
            assert!(
                near(plan) && near(bound),
                "{}, method {index}: {plan:?} and {bound:?} for {cost}",
                self.name
            );
        }
    }
}

#[test]
fn raising_costs_that_the_optimum_avoids_leaves_it_alone() {
    for mut case in cases() {
        case.raise_avoided_costs();
        case.assert_optimum(case.cost);
    }
}

#[test]
fn a_prohibitive_lost_sale_is_the_same_as_none() {
    for mut case in cases().filter(|case| case.territory.model != Model::Disruption) {
        (case.territory.customers.iter_mut()).for_each(|it| it.lost_sale_cost = None);
        let Some(cost) = run(&case.territory, &settings(), crate::branch_cut)
            .1
            .cost()
        else {
            continue;
        };
        for customer in case
            .territory
            .customers
            .iter_mut()
            .filter(|it| it.demand > 0.0)
        {
            customer.lost_sale_cost = Some(1e15);
        }
        case.assert_optimum(cost);
    }
}

#[test]
fn a_change_of_units_leaves_the_optimum_alone() {
    for mut case in cases() {
        let money = *[1e-12, 1e-6, 1.0, 1e9].choose(&mut case.random).unwrap();
        let goods = *[1e-9, 1e-4, 1e9].choose(&mut case.random).unwrap();
        if case.random.random() {
            case.raise_avoided_costs();
        }
        scale_money(&mut case.territory, money);
        scale_goods(&mut case.territory, goods);
        count_in_days(&mut case.territory);
        case.assert_optimum(case.cost * money);
    }
}

/// All DCs but one must open, and two are prohibitive: one a thousand times more so.
#[test]
fn a_cost_that_must_be_paid_is_paid() {
    for mut case in cases() {
        let dcs = case.territory.dcs.len();
        case.territory.open_dcs = Some(dcs - 1);
        case.territory.dcs[0].fixed_cost = 0.0;
        let mut without_last = case.territory.clone();
        without_last
            .rules
            .closed
            .insert(without_last.dcs.last_idx());
        let Some(cost) = run(&without_last, &settings(), crate::branch_cut).1.cost() else {
            continue;
        };
        let dear = (HUGE.choose(&mut case.random).unwrap()).max(1e4 * cost.abs());
        case.territory.dcs[0].fixed_cost = dear;
        case.territory.dcs[dcs - 1].fixed_cost = 1e3 * dear;
        case.assert_optimum(cost + dear);
    }
}

#[test]
fn a_sale_that_must_be_lost_is_the_cheapest_one() {
    for seed in 0..SEEDS {
        let mut territory = territory(Model::LeadTime, 4, 12, seed);
        territory.open_dcs = None;
        for (index, customer) in territory.customers.iter_mut().enumerate() {
            customer.demand = 1.0;
            customer.lost_sale_cost = Some(1e12 * (1.0 + index as f64));
        }
        let days = territory.days_per_year;
        for (dc, customers) in territory.dcs.iter_mut().zip([3.5, 3.0, 3.9, 2.0]) {
            dc.capacity = customers * days;
        }
        let Some(case) = Case::of(territory, seed) else {
            panic!("seed {seed}: no plan");
        };
        let lost = case.plan.assignment.iter().filter(|dc| dc.is_none());
        let is_only_loss = lost.count() == 1 && case.plan.assignment[0].is_none();
        let Lanes::Listed(lanes) = &case.territory.lanes else {
            unreachable!("the samples list their lanes");
        };
        assert!(is_only_loss || lanes.len() < 4 * 12, "{}", case.name);
        case.assert_optimum(case.cost);
    }
}

#[test]
fn the_root_proves_what_too_little_capacity_loses() {
    for seed in 0..4 {
        let mut territory = territory(Model::FacilityLocation, 12, 50, seed);
        territory.open_dcs = None;
        (territory.customers.iter_mut()).for_each(|it| it.lost_sale_cost = Some(999_999_999.0));
        let demands = territory
            .customers
            .indices()
            .map(|id| territory.yearly_demand(id));
        let demand: f64 = demands.sum();
        (territory.dcs.iter_mut()).for_each(|dc| dc.capacity = 0.95 * demand / 12.0);
        let limited = Settings {
            node_limit: Some(1),
            ..settings()
        };
        let (_, found) = run(&territory, &limited, crate::branch_cut);
        let least_loss = 0.05 * demand * 999_999_999.0 * territory.transport_weight;
        assert!(
            found.bound > Some(0.999 * least_loss),
            "seed {seed}: {:?}",
            found.bound
        );
        assert!(found.bound <= found.cost(), "seed {seed}");
    }
}

#[test]
fn extreme_values_in_any_column_agree_with_enumeration() {
    for model in MODELS {
        for seed in 0..5 * SEEDS {
            let mut territory = territory(model, 3, 6, seed);
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            (0..=seed % 12).for_each(|_| disturb(&mut territory, &mut random));
            let (case, cost) = (Case::of(territory.clone(), seed), optimum(&territory));
            assert_eq!(case.is_some(), cost.is_some(), "{model:?}, seed {seed}");
            if let Some((case, cost)) = case.zip(cost) {
                case.assert_optimum(cost);
            }
        }
    }
}

#[test]
fn the_default_reaches_each_search_under_prohibitive_costs() {
    let mut reached = std::collections::BTreeSet::new();
    let sparse = (0..4).filter_map(|seed| Case::of(covering(seed), seed));
    let larger = (0..4 * SEEDS).filter_map(|seed| {
        let mut territory = territory(Model::RandomYield, 14, 24, seed);
        if seed % 8 > 0 {
            (territory.dcs.iter_mut()).for_each(|dc| dc.capacity = f64::INFINITY);
        }
        Case::of(territory, seed)
    });
    for mut case in sparse.chain(larger) {
        let served = case
            .territory
            .customers
            .iter_mut()
            .zip(&case.plan.assignment);
        for (customer, _) in served.filter(|(it, dc)| it.demand > 0.0 && dc.is_some()) {
            customer.lost_sale_cost = Some(1e15);
        }
        let (_, found) = run(&case.territory, &settings(), crate::branch_cut);
        for value in [found.cost().unwrap(), found.bound.unwrap()] {
            assert!(
                (value - case.cost).abs() <= 2.0 * GAP * case.cost,
                "{}",
                case.name
            );
        }
        reached.insert(found.statistics["search"].to_string());
    }
    for search in ["lagrangian-tree", "lp-tree", "mip"] {
        assert!(reached.contains(&format!("{search:?}")), "{reached:?}");
    }
}

#[test]
fn heuristics_avoid_prohibitive_costs_and_prove_nothing_false() {
    let mut settings = settings();
    settings.ga.generations = Some(10);
    settings.ga.population = 10;
    settings.annealing.levels = 10;
    settings.tabu.escapes = 3;
    let heuristics: [Method; 4] = [crate::lagrangian, crate::ga, crate::annealing, crate::tabu];
    let (mut runs, mut good) = (0, 0);
    for mut case in cases().step_by(2) {
        case.raise_avoided_costs();
        let slack = 2.0 * GAP * case.cost.abs();
        for method in heuristics {
            let (_, found) = run(&case.territory, &settings, method);
            assert!(
                found.bound.is_none_or(|bound| bound <= case.cost + slack),
                "{}",
                case.name
            );
            assert!(
                found.cost().is_none_or(|cost| cost >= case.cost - slack),
                "{}",
                case.name
            );
            runs += 1;
            good += usize::from(
                found
                    .cost()
                    .is_some_and(|it| it <= case.cost + case.cost.abs()),
            );
        }
    }
    assert!(4 * good >= 3 * runs, "{good} of {runs}");
}
