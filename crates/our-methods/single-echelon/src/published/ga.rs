//! The genetic algorithm of Aryanezhad et al. (section 4) and Jabbarzadeh et al. (section 3.2).

use std::rc::Rc;

use instance::DcId;
use instance::location::Model;
use method::{Ending, Settings};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::chance::{Random, closed_dc, dc_with_room, located, two_of};
use super::lagrangian::lower_bound_layout;
use crate::layout::Layout;
use crate::model::Core;
use crate::tracker::Tracker;

/// The papers mutate a chromosome "several times".
const MOST_MUTATIONS: u32 = 3;

#[derive(Clone)]
struct Chromosome<'a> {
    layout: Rc<Layout<'a>>,
    cost: f64,
}

pub(crate) fn solve(model: Model, core: &Core, settings: &Settings, tracker: Tracker) -> Ending {
    let ga = &settings.ga;
    let (crossover, generations) = match model {
        Model::Disruption => (0.95, 400),
        _ => (0.9, 500),
    };
    let crossover = ga.crossover.unwrap_or(crossover);
    let random = &mut Random::seed_from_u64(settings.seed);
    let mut population = first_population(model, core, settings, &tracker, random);
    for generation in 0..=ga.generations.unwrap_or(generations) {
        if generation > 0 {
            let offspring = breed(&population, crossover, ga.mutation, random);
            population.extend(offspring);
        }
        population = select(population, ga.population, random);
        let Some(best) = population.first() else {
            break;
        };
        tracker.offer(&best.layout);
        tracker.monitor.record("iterations", generation);
        if tracker.is_stopped() {
            break;
        }
    }
    tracker.ending()
}

/// Random plans. Outside the disruption model, half are copies of the lower bound's solution.
fn first_population<'a>(
    model: Model,
    core: &'a Core,
    settings: &'a Settings,
    tracker: &Tracker,
    random: &mut Random,
) -> Vec<Chromosome<'a>> {
    let (size, mut population) = (settings.ga.population, Vec::new());
    if model != Model::Disruption {
        let layout = lower_bound_layout(core, settings, tracker);
        population.extend((0..size / 2).filter_map(|_| repair(layout.clone(), random)));
    }
    while population.len() < size {
        match located(core, tracker, random).and_then(|layout| repair(layout, random)) {
            Some(chromosome) => population.push(chromosome),
            None => break,
        }
    }
    population
}

fn breed<'a>(
    population: &[Chromosome<'a>],
    crossover: f64,
    mutation: f64,
    random: &mut Random,
) -> Vec<Chromosome<'a>> {
    let mut parents: Vec<_> = population
        .iter()
        .filter(|_| random.random_bool(crossover))
        .collect();
    parents.shuffle(random);
    let mut offspring = Vec::new();
    for pair in parents.chunks_exact(2) {
        let children = cross([&pair[0].layout, &pair[1].layout], random);
        offspring.extend(
            children
                .into_iter()
                .filter_map(|child| repair(child, random)),
        );
    }
    for parent in population {
        if random.random_bool(mutation) {
            let mut child = Layout::clone(&parent.layout);
            for _ in 0..random.random_range(1..=MOST_MUTATIONS) {
                mutate(&mut child, random);
            }
            offspring.extend(repair(child, random));
        }
    }
    offspring
}

/// Each customer takes one parent's DC in the first child, and the other's in the second.
fn cross<'a>(parents: [&Layout<'a>; 2], random: &mut Random) -> [Layout<'a>; 2] {
    let core = parents[0].core;
    let mut children = [Layout::empty(core), Layout::empty(core)];
    for customer in core.customers.indices() {
        let first = usize::from(random.random::<bool>());
        children[0].assign(customer, parents[first].source(customer));
        children[1].assign(customer, parents[1 - first].source(customer));
    }
    // A prescribed number of DCs can include idle ones, which no customer passes on.
    for (child, parent) in children.iter_mut().zip(parents) {
        for &dc in parent.open_dcs() {
            if child.open_dcs().len() < *core.open_range.start() {
                child.open(dc);
            }
        }
    }
    children
}

/// Two open DCs exchange their customers, or a closed DC replaces an open one.
fn mutate(layout: &mut Layout, random: &mut Random) {
    if random.random() {
        if let Some([first, second]) = two_of(layout.open_dcs(), random) {
            let members = [first, second].map(|dc| layout.members(Some(dc)).to_vec());
            for (members, to) in members.into_iter().zip([second, first]) {
                members
                    .into_iter()
                    .for_each(|customer| layout.assign(customer, Some(to)));
            }
        }
    } else if let Some(to) = closed_dc(layout, random)
        && let Some(&from) = layout.open_dcs().choose(random)
        && layout.core.is_free(from)
    {
        layout.relocate(from, to);
    }
}

/// Closes surplus DCs at random, and sends the customers who lost their DC or do not fit theirs
/// to random DCs with room. `None` if one who must be served finds none.
fn repair<'a>(mut layout: Layout<'a>, random: &mut Random) -> Option<Chromosome<'a>> {
    let core = layout.core;
    let mut homeless = layout.waiting_customers();
    while layout.open_dcs().len() > *core.open_range.end() {
        let mut free = layout.open_dcs().to_vec();
        free.retain(|&dc| core.is_free(dc));
        let dc = *free.choose(random)?;
        homeless.extend(layout.members(Some(dc)));
        layout.close(dc);
    }
    let open: Vec<DcId> = layout.open_dcs().to_vec();
    for customer in core.customers.indices() {
        let source = layout.source(customer);
        if source.is_some() && core.cost(source, customer).is_infinite() {
            homeless.push(customer);
            layout.assign(customer, None);
        }
    }
    for &dc in &open {
        while layout.room(Some(dc)) < 0.0 {
            let customer = *layout.members(Some(dc)).choose(random)?;
            homeless.push(customer);
            layout.assign(customer, None);
        }
    }
    for customer in homeless {
        layout.assign(customer, dc_with_room(&layout, customer, &open, random));
    }
    layout.close_idle_dcs();
    let cost = layout.value();
    cost.is_finite().then(|| Chromosome {
        layout: Rc::new(layout),
        cost,
    })
}

/// Keeps the best, and draws the others with chances that fall linearly with their rank.
fn select<'a>(
    mut pool: Vec<Chromosome<'a>>,
    size: usize,
    random: &mut Random,
) -> Vec<Chromosome<'a>> {
    pool.sort_by(|left, right| left.cost.total_cmp(&right.cost));
    let Some(best) = pool.first() else {
        return pool;
    };
    let mut rank = || random.random_range(0..pool.len());
    let others = (1..size).map(|_| pool[rank().min(rank())].clone());
    [best.clone()].into_iter().chain(others).collect()
}
