//! Disruption scenarios, drawn as each paper draws them.

use super::dice::{Dice, Topic};
use crate::location::{Model, Scenario, Territory};

/// Replaces the scenarios. `chance` is that of one DC being hit in one scenario; it and `count`
/// default to the paper's.
pub(crate) fn draw(
    territory: &mut Territory,
    count: Option<usize>,
    chance: Option<f64>,
    seed: u64,
) {
    let (usual_count, usual_chance, least_share, most_share) = match territory.model {
        Model::LocationRouting => (3, 1.0, 0.1, 0.4),
        _ => (20, 0.1, 0.0, 1.0),
    };
    let chance = chance.unwrap_or(usual_chance);
    let scenario = |number: usize| {
        let mut dice = Dice::for_item(seed, Topic::Scenarios, number);
        let probability = dice.between(0.0, 1.0);
        // The share is drawn even for a DC that is spared, so a higher chance only adds hits.
        let lost = territory.dcs.iter().map(|_| {
            let share = dice.figure(least_share, most_share);
            if dice.between(0.0, 1.0) <= chance {
                share
            } else {
                0.0
            }
        });
        Scenario {
            id: format!("s{number}"),
            probability,
            lost: lost.collect(),
        }
    };
    territory.scenarios = (1..=count.unwrap_or(usual_count)).map(scenario).collect();
    normalise(&mut territory.scenarios.raw);
}

/// To nine decimals that add up to one.
fn normalise(scenarios: &mut [Scenario]) {
    const PARTS: f64 = 1e9;
    let total: f64 = scenarios.iter().map(|scenario| scenario.probability).sum();
    let (mut so_far, mut given) = (0.0, 0.0);
    for scenario in scenarios {
        so_far += scenario.probability;
        let due = (so_far / total * PARTS).round();
        scenario.probability = (due - given) / PARTS;
        given = due;
    }
}
