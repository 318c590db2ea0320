//! Changes to an instance's data, for sensitivity studies.

mod network;
mod room;
mod territory;

use serde::{Deserialize, Serialize};

use crate::generate::{check_range, refuse_keys};
use crate::location::Model;
use crate::multi_echelon::OrderFrom;
use crate::table::Range;
use crate::{Instance, RecipeError};

/// A key that is absent changes nothing, and one that would change nothing in this model is
/// refused.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variation {
    /// A factor on fixed costs.
    pub opening_cost: Option<f64>,
    /// A factor on holding costs.
    pub holding_cost: Option<f64>,
    /// A factor on freight.
    pub transport_cost: Option<f64>,
    /// Every standard deviation of demand becomes this share of its mean.
    pub cv: Option<f64>,
    pub safety_factor: Option<f64>,
    /// How many to keep, from the first.
    pub plants: Option<usize>,
    pub periods: Option<usize>,
    pub products: Option<usize>,
    pub order_from: Option<OrderFrom>,
    pub transport_weight: Option<f64>,
    pub inventory_weight: Option<f64>,
    pub open_dcs: Option<usize>,
    /// For every customer.
    pub lost_sale_cost: Option<f64>,
    pub price: Option<f64>,
    /// For every DC.
    pub penalty: Option<f64>,
    pub backorder_share: Option<f64>,
    /// Draws this many scenarios anew.
    pub scenarios: Option<usize>,
    /// Draws the scenarios anew, with this chance that one hits a DC.
    pub disruption_probability: Option<f64>,
    /// For those draws; 1 if absent.
    pub seed: Option<u64>,
    /// `false` removes the scenarios.
    pub disruptions: Option<bool>,
}

impl Variation {
    /// The changed instance. In a location model every id and index stays, so that a plan for
    /// one can be priced on the other.
    pub fn apply(&self, instance: &Instance) -> Result<Instance, RecipeError> {
        self.check(instance)?;
        let mut varied = instance.clone();
        match &mut varied {
            Instance::MultiEchelon(network) => network::vary(network, self)?,
            Instance::Location(territory) => territory::vary(territory, self)?,
        }
        Ok(varied)
    }

    fn check(&self, instance: &Instance) -> Result<(), RecipeError> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let (factor, some) = (Range::Between(0.0, 1e6), Range::Between(1.0, 1e6));
        let numbers = [
            ("opening_cost", self.opening_cost, factor),
            ("holding_cost", self.holding_cost, factor),
            ("transport_cost", self.transport_cost, factor),
            ("cv", self.cv, Range::Between(0.0, 10.0)),
            (
                "safety_factor",
                self.safety_factor,
                Range::Between(0.0, 10.0),
            ),
            ("plants", count(self.plants), some),
            ("periods", count(self.periods), some),
            ("products", count(self.products), some),
            (
                "transport_weight",
                self.transport_weight,
                Range::NonNegative,
            ),
            (
                "inventory_weight",
                self.inventory_weight,
                Range::NonNegative,
            ),
            ("open_dcs", count(self.open_dcs), some),
            ("lost_sale_cost", self.lost_sale_cost, Range::NonNegative),
            ("price", self.price, Range::NonNegative),
            ("penalty", self.penalty, Range::NonNegative),
            ("backorder_share", self.backorder_share, Range::SHARE),
            ("scenarios", count(self.scenarios), some),
            (
                "disruption_probability",
                self.disruption_probability,
                Range::SHARE,
            ),
        ];
        let others = [
            ("order_from", self.order_from.is_some()),
            ("seed", self.seed.is_some()),
            ("disruptions", self.disruptions.is_some()),
        ];
        let set = numbers.map(|(key, value, _)| (key, value.is_some()));
        refuse_keys(
            set.into_iter().chain(others),
            &keys(instance),
            instance.model_name(),
        )?;
        numbers
            .into_iter()
            .try_for_each(|(key, value, range)| check_range(key, value, range))
    }
}

fn keys(instance: &Instance) -> String {
    const COSTS: &str = "opening_cost transport_cost";
    const STOCK: &str = "holding_cost inventory_weight";
    const SCENARIOS: &str = "scenarios disruption_probability seed disruptions";
    let Instance::Location(territory) = instance else {
        return format!("{COSTS} holding_cost cv safety_factor plants periods products order_from");
    };
    let own = match territory.model {
        Model::FacilityLocation => "lost_sale_cost".to_owned(),
        Model::RandomYield => format!("{STOCK} safety_factor lost_sale_cost"),
        Model::LeadTime => format!("{STOCK} safety_factor cv lost_sale_cost"),
        Model::Disruption => format!("{STOCK} price penalty {SCENARIOS}"),
        Model::LocationRouting => {
            format!("{STOCK} safety_factor cv lost_sale_cost backorder_share {SCENARIOS}")
        }
    };
    format!("{COSTS} transport_weight open_dcs {own}")
}

fn scale(value: &mut f64, factor: Option<f64>) {
    *value *= factor.unwrap_or(1.0);
}

fn set<T: Copy>(value: &mut T, new: Option<T>) {
    *value = new.unwrap_or(*value);
}

fn set_variance(variance: &mut f64, mean: f64, cv: Option<f64>) {
    set(variance, cv.map(|cv| (cv * mean) * (cv * mean)));
}

/// Refuses a count above what the instance has.
fn at_most(key: &str, count: Option<usize>, most: usize) -> Result<(), RecipeError> {
    check_range(
        key,
        count.map(|count| count as f64),
        Range::Between(1.0, most as f64),
    )
}
