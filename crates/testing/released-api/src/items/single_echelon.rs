//! The public items of `single_echelon`.

use instance::location::Territory;
use method::{Monitor, Outcome, Settings};

fn branch_cut(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::branch_cut(territory, settings, monitor)
}

fn mip(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::mip(territory, settings, monitor)
}

fn lagrangian(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::lagrangian(territory, settings, monitor)
}

fn ga(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::ga(territory, settings, monitor)
}

fn annealing(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::annealing(territory, settings, monitor)
}

fn tabu(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    single_echelon::tabu(territory, settings, monitor)
}
