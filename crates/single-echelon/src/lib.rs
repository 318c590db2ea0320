//! Methods for the facility-location, random-yield, disruption and lead-time models.
//!
//! Each model is compiled to one core, so every method here solves all four.

mod exact;
mod layout;
mod ledger;
mod model;
mod published;
mod relaxation;
#[cfg(test)]
mod tests;

use instance::location::Territory;
use method::{Monitor, Outcome, Settings};

use ledger::Ledger;
use model::Core;

/// The exact default.
pub fn branch_cut(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, exact::branch_cut)
}

/// The textbook MIP, given whole to the solver. It takes only instances without stock costs.
pub fn mip(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, exact::textbook)
}

/// Lagrangian relaxation with reassignment and variable fixing (Jabbarzadeh et al., 2012).
pub fn lagrangian(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, |core, settings, ledger| {
        Ok(published::lagrangian::solve(
            territory, core, settings, ledger,
        ))
    })
}

/// The genetic algorithm of Aryanezhad et al. (2011) and Jabbarzadeh et al. (2012).
pub fn ga(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, |core, settings, ledger| {
        Ok(published::ga::solve(
            territory.model,
            core,
            settings,
            ledger,
        ))
    })
}

/// Simulated annealing, the comparison in Jabal Ameli et al. (2009) and Aryanezhad et al. (2011).
pub fn annealing(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, |core, settings, ledger| {
        Ok(published::annealing::solve(core, settings, ledger))
    })
}

/// The tabu search of Jabal Ameli et al. (2009).
pub fn tabu(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    run(territory, settings, monitor, |core, settings, ledger| {
        Ok(published::tabu::solve(core, settings, ledger))
    })
}

fn run(
    territory: &Territory,
    settings: &Settings,
    monitor: &Monitor,
    method: impl FnOnce(&Core, &Settings, Ledger) -> Outcome,
) -> Outcome {
    let core = Core::compile(territory)?;
    method(&core, settings, Ledger::new(&core, settings.gap, monitor))
}
