//! Figures with their currency, unit of weight or unit of distance.

use plan::description::{Description, Measure};

use crate::table::{Style, amount};

/// Sums of money that stand beside one objective, and so share its decimals.
#[derive(Clone, Copy)]
pub(crate) struct Money<'a> {
    pub style: Style,
    pub currency: Option<&'a str>,
}

impl<'a> Money<'a> {
    pub(crate) fn beside(objective: f64, description: &'a Description) -> Self {
        Self {
            style: match objective.abs() {
                1e5.. => Style::Decimals(0),
                size if 0.0 < size && size < 1.0 => Style::fitting([size]),
                _ => Style::Decimals(2),
            },
            currency: description.units.currency.as_deref(),
        }
    }

    /// "1,200 EUR", but "$1,200".
    pub(crate) fn show(self, sum: f64) -> String {
        let figure = self.style.show(sum);
        match self.currency {
            Some(symbol) if !symbol.ends_with(char::is_alphabetic) => {
                let digits = figure.trim_start_matches('-');
                let sign = &figure[..figure.len() - digits.len()];
                format!("{sign}{symbol}{digits}")
            }
            code => with_unit(figure, code),
        }
    }
}

pub(crate) fn with_unit(figure: String, unit: Option<&str>) -> String {
    match unit {
        Some(unit) => format!("{figure} {unit}"),
        None => figure,
    }
}

/// "Cost (EUR)".
pub(crate) fn titled(title: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| title.to_owned(), |unit| format!("{title} ({unit})"))
}

/// Of what sites and links carry. Where that is demand, a unit of it is taken to be one of weight.
pub(crate) fn of_goods(description: &Description) -> Option<&str> {
    description.units.weight.as_deref()
}

/// "1,200 t", or "weight 1,200" where there is no unit.
pub(crate) fn goods(description: &Description, value: f64) -> String {
    match of_goods(description) {
        Some(unit) => format!("{} {unit}", amount(value)),
        None => format!("{} {}", description.measure.word(), amount(value)),
    }
}

pub(crate) fn distance(description: &Description, value: f64) -> String {
    with_unit(
        Style::for_distance(value).show(value),
        description.distance_unit(),
    )
}

/// For the limit of a band.
pub(crate) fn round_distance(description: &Description, value: f64) -> String {
    let figure = Style::Decimals(6).show(value);
    let figure = figure.trim_end_matches('0').trim_end_matches('.');
    with_unit(figure.to_owned(), description.distance_unit())
}

/// The unit of a table's column, as far as its name tells.
pub(crate) fn of_column<'a>(description: &'a Description, name: &str) -> Option<&'a str> {
    let counts_demand = description.measure == Measure::Demand;
    match name {
        "weight" | "up_to" => of_goods(description),
        "demand" if counts_demand => of_goods(description),
        "lost_sales" | "lost_revenue" | "supply_and_stock" => description.units.currency.as_deref(),
        _ if name.ends_with("cost") => description.units.currency.as_deref(),
        _ if name.ends_with("distance") => description.distance_unit(),
        _ => None,
    }
}
