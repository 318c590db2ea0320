//! Why a design has no plan: which capacity fails, and by how much.

use good_lp::Expression;
use instance::multi_echelon::Network;
use instance::within;
use method::Settings;
use plan::multi_echelon::Design;
use serde::Serialize;
use solver::{SolverError, Stop, solve_mip};

use crate::algebra::{Builder, Key, Label, Program, label};
use crate::assembly::Assembly;
use crate::choices::{Choices, Scope};
use crate::families::freight;
use crate::mip_options;

/// The most shortfalls that a sentence spells out.
const SPELT_OUT: usize = 3;

/// A capacity that a design exceeds.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Shortfall {
    /// `dc_capacity` (in volume), `plant_capacity` (in units) or `lane_limit` (in weight).
    pub constraint: &'static str,
    /// The ids of the DC, the plant and product, or the lane's ends, and then of the period.
    pub at: Vec<String>,
    pub limit: f64,
    pub excess: f64,
}

impl Shortfall {
    fn new(network: &Network, label: Label, limit: f64, excess: f64) -> Self {
        let id = |key| match key {
            Key::Plant(plant) => network.plants[plant].id.clone(),
            Key::Dc(dc) => network.dcs[dc].id.clone(),
            Key::Retailer(retailer) => network.retailers[retailer].id.clone(),
            Key::Product(product) => network.products[product].id.clone(),
            Key::Period(period) => network.periods[period].id.clone(),
            Key::Level(dc, level) => network.dcs[dc].levels[level].id.clone(),
            Key::Number(number) => number.to_string(),
        };
        Self {
            constraint: label.family,
            at: label.keys().map(id).collect(),
            limit,
            excess,
        }
    }

    /// What a design without a plan exceeds, the worst first. Where orders could shift the excess
    /// between capacities, this is the least in total, each taken as a share of its limit.
    pub fn of(
        network: &Network,
        design: &Design,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Vec<Self>, SolverError> {
        let mut shortfalls = whatever_is_ordered(network, design);
        if shortfalls.is_empty() {
            shortfalls = under_the_best_orders(network, design, settings, stop)?;
        }
        shortfalls.sort_by(|a, b| (b.excess / b.limit).total_cmp(&(a.excess / a.limit)));
        Ok(shortfalls)
    }

    /// The first few, in words.
    pub fn summary(shortfalls: &[Self]) -> String {
        let spell = |shortfall: &Self| {
            let Self {
                constraint,
                at,
                limit,
                excess,
            } = shortfall;
            let (at, limit, excess) = (at.join(", "), rounded(*limit), rounded(*excess));
            format!("{constraint} ({at}) is exceeded by {excess} over its limit of {limit}")
        };
        let mut parts: Vec<String> = shortfalls.iter().take(SPELT_OUT).map(spell).collect();
        match shortfalls.len() {
            0 => parts.push("no orders meet every capacity".to_owned()),
            1..=SPELT_OUT => {}
            count => parts.push(format!("and {} more", count - SPELT_OUT)),
        }
        parts.join("; ")
    }
}

/// To six significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// The DCs that overflow with target stock alone, and the outbound lanes that are overloaded.
pub(crate) fn whatever_is_ordered(network: &Network, design: &Design) -> Vec<Shortfall> {
    let choices = Choices::new(&mut Builder::default(), network, Scope::Given(design));
    let mut shortfalls = Vec::new();
    let mut compare = |label, used: f64, limit: f64| {
        if !within(used, limit) {
            shortfalls.push(Shortfall::new(network, label, limit, used - limit));
        }
    };
    for (dc, site) in network.dcs.iter_enumerated() {
        let capacity = design.levels[dc].map_or(0.0, |level| site.levels[level].capacity);
        for period in network.periods.indices() {
            let used = choices.most_target_volume(dc, period);
            compare(label!("dc_capacity", dc, period), used, capacity);
        }
    }
    for load in freight::outbound_loads(&choices) {
        let label = label!("lane_limit", load.from, load.to, load.period);
        compare(label, load.most, load.tariff.limit());
    }
    shortfalls
}

fn under_the_best_orders(
    network: &Network,
    design: &Design,
    settings: &Settings,
    stop: &Stop,
) -> Result<Vec<Shortfall>, SolverError> {
    let Assembly {
        mut builder,
        capacities,
        ..
    } = Assembly::elastic(network, design);
    let excesses = capacities.excesses();
    let shares = excesses.iter().map(|excess| excess.amount / excess.size());
    builder.minimise(&shares.sum::<Expression>());
    let program = Program::lower(builder, 1.0);
    let result = solve_mip(&program.model, &mip_options(settings, stop), &mut |_| {})?;
    let Some(values) = result.values else {
        return Ok(Vec::new());
    };
    let exceeded = excesses.iter().filter_map(|excess| {
        let amount = program.value(&values, excess.amount);
        (amount > 1e-8 * excess.size())
            .then(|| Shortfall::new(network, excess.label, excess.limit, amount))
    });
    Ok(exceeded.collect())
}
