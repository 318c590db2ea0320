//! Simulated annealing, from the tabu search's first plan and with its moves.

use method::{Ending, Settings};
use rand::{Rng, SeedableRng};

use super::chance::{Random, scattered};
use super::moves::Walk;
use crate::model::Core;
use crate::tracker::Tracker;

pub(crate) fn solve(core: &Core, settings: &Settings, tracker: Tracker) -> Ending {
    let annealing = &settings.annealing;
    let mut random = Random::seed_from_u64(settings.seed);
    let Some(mut best) = scattered(core, &tracker, &mut random) else {
        return tracker.ending();
    };
    let mut walk = Walk::new(best.clone());
    let mut temperature =
        (annealing.temperature).unwrap_or_else(|| mean_loss(&mut walk, &mut random));
    let mut least = walk.cost;
    for level in 1..=annealing.levels {
        for tried in 0..annealing.moves_per_level {
            if tried % 256 == 0 && tracker.is_stopped() {
                tracker.offer(&best);
                return Ending::Stopped;
            }
            let Some((step, rise)) = walk.propose(&mut random) else {
                continue;
            };
            if rise <= 0.0 || random.random::<f64>() < libm::exp(-rise / temperature) {
                walk.accept((step, rise));
                if walk.cost < least {
                    least = walk.cost;
                    best.clone_from(&walk.layout);
                }
            }
        }
        tracker.offer(&best);
        tracker.monitor.record("iterations", level);
        temperature *= annealing.cooling;
    }
    tracker.ending()
}

/// The mean loss over a sample of worsening moves.
fn mean_loss(walk: &mut Walk, random: &mut Random) -> f64 {
    let rises = (0..1000).filter_map(|_| Some(walk.propose(random)?.1));
    let losses: Vec<f64> = rises.filter(|&rise| rise > 0.0).collect();
    losses.iter().sum::<f64>() / losses.len().max(1) as f64
}
