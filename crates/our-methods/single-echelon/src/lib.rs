//! Methods for the facility-location, random-yield, disruption and lead-time models.
//!
//! Each model is compiled to one core, so every method here solves all four.

mod audit;
mod exact;
mod floor;
mod large;
mod layout;
mod magnitudes;
mod model;
mod proof;
mod published;
mod relaxation;
mod sites;
#[cfg(test)]
mod tests;
mod tracker;

use instance::location::Territory;
use method::{Ending, Monitor, Outcome, Parameters, Settings};

use model::Core;
use tracker::Tracker;

/// The exact default.
pub fn branch_cut(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    if large::suits(territory) {
        return Ok(explained(
            large::solve(territory, settings, monitor),
            monitor,
        ));
    }
    prove(territory, settings, monitor, exact::branch_cut)
}

/// The textbook MIP, given whole to the solver. It takes only instances without stock costs.
pub fn mip(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    prove(territory, settings, monitor, exact::textbook)
}

/// Lagrangian relaxation with reassignment and variable fixing (Jabbarzadeh et al., 2012).
pub fn lagrangian(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    search(territory, settings, monitor, |core, settings, tracker| {
        published::lagrangian::solve(territory, core, settings, tracker)
    })
}

/// The genetic algorithm of Aryanezhad et al. (2011) and Jabbarzadeh et al. (2012).
pub fn ga(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    search(territory, settings, monitor, |core, settings, tracker| {
        published::ga::solve(territory.model, core, settings, tracker)
    })
}

/// Simulated annealing, the comparison in Jabal Ameli et al. (2009) and Aryanezhad et al. (2011).
pub fn annealing(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    search(territory, settings, monitor, published::annealing::solve)
}

/// The tabu search of Jabal Ameli et al. (2009).
pub fn tabu(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    search(territory, settings, monitor, published::tabu::solve)
}

fn prove(
    territory: &Territory,
    settings: &Settings,
    monitor: &Monitor,
    method: impl Fn(&Core, &Parameters, Tracker) -> Outcome,
) -> Outcome {
    let settings = &monitor.parameters(settings);
    let ending = magnitudes::prove(&Core::compile(territory)?, settings, monitor, method)?;
    Ok(explained(ending, monitor))
}

fn explained(ending: Ending, monitor: &Monitor) -> Ending {
    if ending == Ending::Finished {
        monitor.explain(
            "every branch was searched, but rounding and the solver's tolerances allow no closer \
             proof: ask for a wider --gap, or bring the largest and smallest numbers closer",
        );
    }
    ending
}

fn search(
    territory: &Territory,
    settings: &Settings,
    monitor: &Monitor,
    method: impl Fn(&Core, &Settings, Tracker) -> Ending,
) -> Outcome {
    let core = Core::compile(territory)?;
    Ok(magnitudes::search(&core, settings, monitor, method))
}
