//! Removes strings of stops from routes that pass close to each other, after Christiaens and
//! Vanden Berghe's slack induction by string removals.

use instance::CustomerId;
use rand::Rng;

use super::neighbours::Neighbours;
use super::solution::{Place, Solution, TourSet};
use crate::Random;

const LONGEST_STRING: f64 = 10.0;
/// The chance that a string keeps some stops in its middle.
const SPLIT_CHANCE: f64 = 0.5;
const KEEP_MORE_CHANCE: f64 = 0.9;

#[derive(Default)]
pub(super) struct Ruin {
    ruined: TourSet,
}

impl Ruin {
    /// Moves about `size` customers around `centre` to `removed`.
    pub fn strings(
        &mut self,
        solution: &mut Solution,
        neighbours: &Neighbours,
        (centre, size): (CustomerId, f64),
        removed: &mut Vec<CustomerId>,
        random: &mut Random,
    ) {
        let mean_route = solution.places.len() as f64 / solution.routes.max(1) as f64;
        let longest = mean_route.min(LONGEST_STRING);
        let most_strings = (4.0 * size / (1.0 + longest) - 1.0).max(1.0);
        let mut strings = (1.0 + random.random::<f64>() * most_strings) as usize;
        for &customer in std::iter::once(&centre).chain(neighbours.of(centre)) {
            // A customer who is cut out still points to a tour that is ruined.
            let place = solution.places[customer];
            if self.ruined.contains(place.tour) {
                continue;
            }
            self.ruined.insert(place.tour);
            cut_string(solution, place, longest, removed, random);
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
    }

    /// Lets every tour be ruined again.
    pub fn reset(&mut self) {
        self.ruined.clear();
    }
}

fn cut_string(
    solution: &mut Solution,
    Place { tour, position }: Place,
    longest: f64,
    removed: &mut Vec<CustomerId>,
    random: &mut Random,
) {
    let stops = solution.tours[tour].stops.len();
    let length = ((1.0 + random.random::<f64>() * longest.min(stops as f64)) as usize).min(stops);
    let mut kept = 0;
    if 1 < length && length < stops && random.random::<f64>() < SPLIT_CHANCE {
        kept = 1;
        while length + kept < stops && random.random::<f64>() < KEEP_MORE_CHANCE {
            kept += 1;
        }
    }
    let span = length + kept;
    let start =
        random.random_range((position + 1).saturating_sub(span)..=position.min(stops - span));
    let before = match kept {
        0 => length,
        _ => random.random_range(1..length),
    };
    solution.cut(tour, start + before + kept..start + span, removed);
    solution.cut(tour, start..start + before, removed);
}
