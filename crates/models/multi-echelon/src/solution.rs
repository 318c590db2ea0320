//! From another solver's point of a published model to a plan.

use std::collections::HashMap;

use formulation::{ModelKind, Pricer};
use instance::multi_echelon::Network;
use method::{Monitor, Offer};
use model::{ExportRequest, Solution};
use plan::Plan;
use plan::multi_echelon::{Design, NetworkPlan, Order};
use solver::{FileFormat, NameMap};

/// Orders below this share of the largest are the solver's rounding.
const NOISE: f64 = 1e-10;

/// `given` is the design of a model that only prices one.
pub(crate) fn offer(
    network: &Network,
    request: &ExportRequest,
    given: Option<&Design>,
    solution: &Solution,
    monitor: &Monitor,
) -> Result<(), String> {
    let export = |kind, design| {
        formulation::export_with_names(network, request.parameters, kind, FileFormat::Mps, design)
            .map_err(|error| error.to_string())
    };
    let kind = request.formulation.parse::<ModelKind>();
    let (_, names) = export(kind.map_err(|error| error.to_string())?, given)?;
    let design = given.cloned().unwrap_or_else(|| Design::empty(network));
    let plan = decode(network, design, &names, solution);
    let Offer::Broken(violations) = monitor.offer(Plan::MultiEchelon(plan.clone())) else {
        return Ok(());
    };
    // Most of these models hold less safety stock than a plan must, and so order too little. The
    // export refuses a design that no orders could complete.
    export(ModelKind::EnhancedSubproblem, Some(&plan.design))?;
    monitor.explain(format!(
        "The solution's design was kept and its orders were chosen anew, because they break {}",
        violations[0]
    ));
    let pricer = Pricer::new(network, request.parameters, monitor);
    let price = pricer.briefly(&plan.design, monitor.stop());
    let price = price.and_then(|price| match price.cost.is_some() || price.is_final {
        true => Ok(price),
        false => pricer.fully(&plan.design, monitor.stop()),
    });
    match price.map_err(|error| error.to_string())?.cost {
        Some(_) => Ok(()),
        None => Err(format!(
            "it breaks {}, and no other orders make its design feasible. Export a model with more \
             of the safety stock, such as apxm with more piecewise.segments",
            violations[0]
        )),
    }
}

/// Reads the decisions from the columns' names, such as `serves(dc,retailer,product)`.
fn decode(
    network: &Network,
    mut design: Design,
    names: &NameMap,
    solution: &Solution,
) -> NetworkPlan {
    // The map lists the ids of each kind in the network's order.
    let mut positions: HashMap<&str, HashMap<&str, usize>> = HashMap::new();
    for [kind, name, _] in names.rows() {
        let of_kind = positions.entry(kind).or_default();
        of_kind.insert(name, of_kind.len());
    }
    let at = |kind: &str, name: &str| positions[kind][name];
    let mut orders = Vec::new();
    for (name, value) in solution.columns() {
        let words: Vec<_> = name.trim_end_matches(')').split(['(', ',']).collect();
        match words[..] {
            ["order", plant, dc, product, period] => orders.push(Order {
                plant: at("plant", plant).into(),
                dc: at("dc", dc).into(),
                product: at("product", product).into(),
                period: at("period", period).into(),
                quantity: value,
            }),
            _ if value < 0.5 => {}
            ["open", dc, level] => {
                let levels = format!("level of {}", network.dcs[at("dc", dc)].id);
                design.levels[at("dc", dc)] = Some(at(&levels, level).into());
            }
            ["source", plant, dc, product] => {
                design.sourcing[at("dc", dc)][at("product", product)] =
                    Some(at("plant", plant).into());
            }
            ["serves", dc, retailer, product] | ["route", _, dc, retailer, product] => {
                design.assignment[at("retailer", retailer)][at("product", product)] =
                    Some(at("dc", dc).into());
            }
            _ => {}
        }
    }
    let largest = orders
        .iter()
        .map(|order| order.quantity)
        .fold(0.0, f64::max);
    orders.retain(|order| order.quantity > NOISE * largest);
    NetworkPlan { design, orders }
}
