//! The public items of `instance`: sources.

use std::fmt::{Debug, Display};
use std::path::Path;
use std::str::FromStr;

use instance::location::Model;
use instance::multi_echelon::OrderFrom;
use instance::{
    Family, Faults, Format, ImportOptions, Instance, Recipe, RecipeError, Size, TariffKind,
    Variation,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::AutoTraits;

fn recipe(
    family: Family,
    seed: u64,
    name: Option<String>,
    size: Option<Size>,
    plants: Option<usize>,
    dcs: Option<usize>,
    retailers: Option<usize>,
    products: Option<usize>,
    periods: Option<usize>,
    levels: Option<usize>,
    segments: Option<usize>,
    tariff: Option<TariffKind>,
    tight_plants: bool,
    cv: Option<f64>,
    customers: Option<usize>,
    open_dcs: Option<usize>,
    scenarios: Option<usize>,
    vehicles: Option<usize>,
) -> Recipe {
    Recipe {
        family,
        seed,
        name,
        size,
        plants,
        dcs,
        retailers,
        products,
        periods,
        levels,
        segments,
        tariff,
        tight_plants,
        cv,
        customers,
        open_dcs,
        scenarios,
        vehicles,
    }
}

fn recipe_label(this: &Recipe) -> String {
    Recipe::label(this)
}

fn recipe_check(this: &Recipe) -> Result<(), RecipeError> {
    Recipe::check(this)
}

implements!(Recipe: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

implements!(RecipeError: Clone + Debug + PartialEq + Eq + std::error::Error + Display + AutoTraits);

fn size(value: Size) {
    match value {
        Size::S1 | Size::S2 | Size::M1 | Size::M2 | Size::L1 | Size::L2 => {}
    }
}

implements!(Size: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn tariff_kind(value: TariffKind) {
    match value {
        TariffKind::AllUnits | TariffKind::Incremental | TariffKind::Brackets => {}
    }
}

implements!(TariffKind: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn generate(recipe: &Recipe) -> Result<Instance, RecipeError> {
    instance::generate(recipe)
}

fn format(value: Format) {
    match value {
        Format::Holmberg
        | Format::OrlibCap
        | Format::OrlibUncap
        | Format::OrlibPmedcap
        | Format::Prodhon
        | Format::Daskin => {}
    }
}

implements!(Format: Clone + Copy + Debug + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn import_options(model: Option<Model>, seed: u64) -> ImportOptions {
    ImportOptions { model, seed }
}

implements!(ImportOptions: Clone + Copy + Debug + PartialEq + Eq + Default + AutoTraits);

fn import(format: Format, path: &Path, options: &ImportOptions) -> Result<Instance, Faults> {
    instance::import(format, path, options)
}

fn variation(
    opening_cost: Option<f64>,
    holding_cost: Option<f64>,
    transport_cost: Option<f64>,
    cv: Option<f64>,
    safety_factor: Option<f64>,
    plants: Option<usize>,
    periods: Option<usize>,
    products: Option<usize>,
    order_from: Option<OrderFrom>,
    transport_weight: Option<f64>,
    inventory_weight: Option<f64>,
    open_dcs: Option<usize>,
    lost_sale_cost: Option<f64>,
    price: Option<f64>,
    penalty: Option<f64>,
    backorder_share: Option<f64>,
    scenarios: Option<usize>,
    disruption_probability: Option<f64>,
    seed: Option<u64>,
    disruptions: Option<bool>,
) -> Variation {
    Variation {
        opening_cost,
        holding_cost,
        transport_cost,
        cv,
        safety_factor,
        plants,
        periods,
        products,
        order_from,
        transport_weight,
        inventory_weight,
        open_dcs,
        lost_sale_cost,
        price,
        penalty,
        backorder_share,
        scenarios,
        disruption_probability,
        seed,
        disruptions,
    }
}

fn variation_apply(this: &Variation, instance: &Instance) -> Result<Instance, RecipeError> {
    Variation::apply(this, instance)
}

implements!(Variation: Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
