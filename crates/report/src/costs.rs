//! A plan's money, by component and under the names that a planner uses.

use instance::Instance;
use plan::{Evaluation, Sense};

use crate::table::{Style, heading};

pub(crate) struct Costs {
    pub components: Vec<(String, f64)>,
    pub total: f64,
    /// Revenue and profit, where the model maximises.
    pub earnings: Option<[(&'static str, f64); 2]>,
    pub style: Style,
    /// What the figures cover, where that is not plain.
    pub note: String,
}

impl Costs {
    pub(crate) fn of(instance: &Instance, evaluation: &Evaluation) -> Self {
        let total = evaluation
            .costs
            .iter()
            .fold(0.0, |sum, (_, cost)| sum + cost);
        let named = |&(key, cost): &(&str, f64)| (name(key), cost);
        let profit = evaluation.objective;
        Self {
            components: evaluation.costs.iter().map(named).collect(),
            total,
            earnings: (Sense::of(instance) == Sense::Maximize)
                .then_some([("Revenue", profit + total), ("Profit", profit)]),
            style: money(profit),
            note: note(instance),
        }
    }

    pub(crate) fn share(&self, cost: f64) -> Option<f64> {
        Some(cost / self.total).filter(|share| share.is_finite())
    }
}

/// For every sum that stands beside this objective.
pub(crate) fn money(objective: f64) -> Style {
    Style::Decimals(if objective.abs() >= 1e5 { 0 } else { 2 })
}

fn name(key: &str) -> String {
    match key {
        "location" => "Fixed cost of DCs".to_owned(),
        "security" => "Cargo security".to_owned(),
        _ => heading(key),
    }
}

fn note(instance: &Instance) -> String {
    let mut note = String::from("In the instance's own money");
    match instance {
        Instance::MultiEchelon(network) => {
            let periods = instance::counted(network.periods.len(), "period");
            note += &format!(", over {periods}.");
        }
        Instance::Location(territory) => {
            note.push('.');
            let (transport, stock) = (territory.transport_weight, territory.inventory_weight);
            if (transport, stock) != (1.0, 1.0) {
                note += &format!(" Transport is weighted by {transport}, and stock by {stock}.");
            }
            if !territory.scenarios.is_empty() {
                note += " Costs that depend on the scenario are expected values.";
            }
        }
    }
    note
}
