//! The public items of `plan`.

use std::fmt::{Debug, Display};
use std::path::Path;

use instance::{Faults, Instance};
use plan::location::LocationPlan;
use plan::multi_echelon::NetworkPlan;
use plan::{Evaluation, Limit, Plan, Raise, Relaxation, Sense, Violation};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{AutoTraits, is};

fn evaluation(
    objective: f64,
    costs: Vec<(&'static str, f64)>,
    violations: Vec<Violation>,
) -> Evaluation {
    Evaluation {
        objective,
        costs,
        violations,
    }
}

implements!(Evaluation: Clone + Debug + PartialEq + AutoTraits);

fn sense(value: Sense) {
    match value {
        Sense::Minimize | Sense::Maximize => {}
    }
}

fn sense_of(instance: &Instance) -> Sense {
    Sense::of(instance)
}

fn sense_orient(this: Sense, value: f64) -> f64 {
    Sense::orient(this, value)
}

implements!(Sense: Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn violation(constraint: &'static str, detail: String) -> Violation {
    Violation { constraint, detail }
}

implements!(Violation: Clone + Debug + PartialEq + std::error::Error + Display + AutoTraits);

fn evaluate(instance: &Instance, plan: &Plan) -> Evaluation {
    plan::evaluate(instance, plan)
}

const _: [&str; 13] = plan::TABLE_FILES;

fn read(instance: &Instance, path: &Path) -> Result<Plan, Faults> {
    plan::read(instance, path)
}

fn tables(instance: &Instance, plan: &Plan) -> Vec<(String, Vec<u8>)> {
    plan::tables(instance, plan)
}

fn measures(instance: &Instance, plan: &Plan) -> Vec<(&'static str, f64)> {
    plan::measures(instance, plan)
}

fn limit(value: Limit) {
    match value {
        Limit::DcCapacity { dc, level } => is::<(String, Option<String>)>((dc, level)),
        Limit::PlantCapacity { plant, product } => is::<(String, String)>((plant, product)),
        Limit::LaneLimit { from, to } => is::<(String, String)>((from, to)),
        Limit::VehicleCapacity | Limit::FleetSize => {}
    }
}

implements!(Limit: Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + AutoTraits);

fn raise(limit: Limit, period: Option<String>, stated: f64, add: f64) -> Raise {
    Raise {
        limit,
        period,
        stated,
        add,
    }
}

implements!(Raise: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Display + AutoTraits);

fn relaxation(raises: Vec<Raise>, least: bool) -> Relaxation {
    Relaxation { raises, least }
}

fn relaxation_for_plan(instance: &Instance, plan: &Plan) -> Option<Relaxation> {
    Relaxation::for_plan(instance, plan)
}

fn relaxation_size(this: &Relaxation) -> f64 {
    Relaxation::size(this)
}

fn relaxation_bounded_by(this: &mut Relaxation, bound: f64) {
    Relaxation::bounded_by(this, bound)
}

fn relaxation_apply(this: &Relaxation, instance: &Instance) -> Instance {
    Relaxation::apply(this, instance)
}

implements!(Relaxation: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Display + AutoTraits);

fn plan(value: Plan) {
    match value {
        Plan::MultiEchelon(field) => is::<NetworkPlan>(field),
        Plan::Location(field) => is::<LocationPlan>(field),
    }
}

implements!(Plan: Clone + Debug + PartialEq + AutoTraits);
