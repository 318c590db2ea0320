//! The public items of `method`: settings.

use std::fmt::{Debug, Display};

use method::settings::InvalidSetting;
use method::settings::branch_cut::BranchCut;
use method::settings::published::{
    Benders, Driver, Form, Gamma, InitialSolution, Piecewise, Spacing,
};
use method::settings::routing::{Routing, RoutingGa};
use method::settings::single_echelon::{Annealing, Ga, Lagrangian, Tabu};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::AutoTraits;

fn invalid_setting(key: &'static str, expected: &'static str) -> InvalidSetting {
    InvalidSetting { key, expected }
}

implements!(InvalidSetting: Clone + Debug + PartialEq + Eq + std::error::Error + Display + AutoTraits);

fn branch_cut(open_nodes: usize, warm_start_megabytes: usize) -> BranchCut {
    BranchCut {
        open_nodes,
        warm_start_megabytes,
    }
}

implements!(BranchCut: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn benders(driver: Driver, subproblem_nodes: u64) -> Benders {
    Benders {
        driver,
        subproblem_nodes,
    }
}

implements!(Benders: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn driver(value: Driver) {
    match value {
        Driver::Auto | Driver::BranchAndCheck | Driver::Iterative => {}
    }
}

implements!(Driver: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn piecewise(segments: usize, spacing: Spacing, gamma: Gamma, form: Form) -> Piecewise {
    Piecewise {
        segments,
        spacing,
        gamma,
        form,
    }
}

implements!(Piecewise: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn spacing(value: Spacing) {
    match value {
        Spacing::Variance | Spacing::Deviation | Spacing::EqualError => {}
    }
}

implements!(Spacing: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn gamma(value: Gamma) {
    match value {
        Gamma::Auto | Gamma::Integral | Gamma::Relaxed => {}
    }
}

implements!(Gamma: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn form(value: Form) {
    match value {
        Form::Compact | Form::Printed => {}
    }
}

implements!(Form: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn initial_solution(iterations: u32, gap: f64, nodes: u64) -> InitialSolution {
    InitialSolution {
        iterations,
        gap,
        nodes,
    }
}

implements!(InitialSolution: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn routing(iterations: Option<u64>, ga: RoutingGa) -> Routing {
    Routing { iterations, ga }
}

implements!(Routing: Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);

fn routing_ga(
    population: usize,
    generations: u64,
    crossover_rate: f64,
    mutation_rate: f64,
) -> RoutingGa {
    RoutingGa {
        population,
        generations,
        crossover_rate,
        mutation_rate,
    }
}

implements!(RoutingGa: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn ga(population: usize, crossover: Option<f64>, mutation: f64, generations: Option<u64>) -> Ga {
    Ga {
        population,
        crossover,
        mutation,
        generations,
    }
}

implements!(Ga: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn annealing(
    temperature: Option<f64>,
    cooling: f64,
    levels: u64,
    moves_per_level: u64,
) -> Annealing {
    Annealing {
        temperature,
        cooling,
        levels,
        moves_per_level,
    }
}

implements!(Annealing: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn tabu(accepted_moves: u64, list_length: usize, patience: Option<u64>, escapes: u64) -> Tabu {
    Tabu {
        accepted_moves,
        list_length,
        patience,
        escapes,
    }
}

implements!(Tabu: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn lagrangian(
    iterations: u64,
    step: f64,
    least_step: f64,
    patience: u64,
    first_multiplier: f64,
) -> Lagrangian {
    Lagrangian {
        iterations,
        step,
        least_step,
        patience,
        first_multiplier,
    }
}

implements!(Lagrangian: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);
