//! The public items of `simulate`.

use std::fmt::{Debug, Display};

use instance::multi_echelon::Network;
use plan::Violation;
use plan::multi_echelon::NetworkPlan;
use serde::Serialize;
use simulate::{Distribution, Estimate, Line, Options, Report, Service, SimulationError};

use crate::{AutoTraits, is};

fn distribution(value: Distribution) {
    match value {
        Distribution::Normal | Distribution::Gamma => {}
    }
}

implements!(Distribution: Clone + Copy + Debug + PartialEq + Eq + Serialize + Display + AutoTraits);

fn line(id: String, service: Service) -> Line {
    Line { id, service }
}

implements!(Line: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn report(
    options: Options,
    confidence: f64,
    overall: Option<Service>,
    dcs: Vec<Line>,
    products: Vec<Line>,
    periods: Vec<Line>,
    left_out: Vec<String>,
    details: Vec<u8>,
) -> Report {
    Report {
        options,
        confidence,
        overall,
        dcs,
        products,
        periods,
        left_out,
        details,
    }
}

implements!(Report: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn estimate(planned: f64, achieved: f64, low: f64, high: f64) -> Estimate {
    Estimate {
        planned,
        achieved,
        low,
        high,
    }
}

implements!(Estimate: Clone + Copy + Debug + PartialEq + Serialize + AutoTraits);

fn service(service_level: Option<Estimate>, fill_rate: Option<Estimate>, cycles: u64) -> Service {
    Service {
        service_level,
        fill_rate,
        cycles,
    }
}

implements!(Service: Clone + Copy + Debug + PartialEq + Serialize + AutoTraits);

fn options(demand: Distribution, replications: u32, seed: u64, anticipation: bool) -> Options {
    Options {
        demand,
        replications,
        seed,
        anticipation,
    }
}

implements!(Options: Clone + Copy + Debug + PartialEq + Eq + Serialize + Default + AutoTraits);

fn simulation_error(value: SimulationError) {
    match value {
        SimulationError::Infeasible(field) => is::<Violation>(field),
        SimulationError::TooLong(field) => is::<f64>(field),
        SimulationError::TooFewReplications | SimulationError::NothingToRun => {}
    }
}

implements!(SimulationError: Debug + std::error::Error + Display + AutoTraits);

fn simulate(
    network: &Network,
    plan: &NetworkPlan,
    options: Options,
) -> Result<Report, SimulationError> {
    simulate::simulate(network, plan, options)
}
