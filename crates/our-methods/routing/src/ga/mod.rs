//! The genetic algorithm of Seyedhosseini et al. (2014), Section 4.
//!
//! The paper gives the chromosome and four parameters. It does not name its operators, so these
//! are the usual ones: binary tournaments, and survival of the best among parents and children.

mod chromosome;

use method::{Ending, Monitor, Settings};
use rand::{Rng, SeedableRng};

use crate::Random;
use crate::problem::{RoutingProblem, is_cheaper};
use chromosome::{Chromosome, Fitness};

struct Individual {
    chromosome: Chromosome,
    fitness: Fitness,
}

pub(crate) fn run(problem: &RoutingProblem, settings: &Settings, monitor: &Monitor) -> Ending {
    let parameters = &settings.routing.ga;
    let size = parameters.population;
    let [crossed, mutated] = [parameters.crossover_rate, parameters.mutation_rate]
        .map(|rate| (rate * size as f64).round() as usize);
    let random = &mut Random::seed_from_u64(settings.seed);
    let mut newcomers: Vec<Chromosome> = (0..size)
        .map(|_| Chromosome::random(problem, random))
        .collect();
    let mut population: Vec<Individual> = Vec::new();
    for generation in 0..=parameters.generations {
        population.extend(newcomers.drain(..).map(|chromosome| Individual {
            fitness: chromosome.fitness(problem),
            chromosome,
        }));
        keep_fittest(&mut population, size);
        let best = &population[0];
        if best.fitness.violation == 0.0 && is_cheaper(best.fitness.cost, monitor.best_cost()) {
            monitor.offer(problem.plan(best.chromosome.routes()));
        }
        monitor.record("generations", generation);
        if monitor.stop().is_due() {
            return Ending::Stopped;
        }
        for _ in 0..crossed {
            let [mother, father] = [(); 2].map(|()| tournament(&population, random));
            newcomers.push(mother.crossed(father, random));
        }
        for _ in 0..mutated {
            newcomers.push(tournament(&population, random).mutated(problem, random));
        }
    }
    Ending::Finished
}

/// Leaves the fittest first. Clones are dropped, or they would soon fill the population.
fn keep_fittest(population: &mut Vec<Individual>, size: usize) {
    population.sort_by(|one, other| {
        (one.fitness.violation.total_cmp(&other.fitness.violation))
            .then(one.fitness.cost.total_cmp(&other.fitness.cost))
    });
    population.dedup_by(|one, other| one.fitness == other.fitness);
    population.truncate(size);
}

fn tournament<'p>(fittest_first: &'p [Individual], random: &mut Random) -> &'p Chromosome {
    let [one, other] = [(); 2].map(|()| random.random_range(0..fittest_first.len()));
    &fittest_first[one.min(other)].chromosome
}
