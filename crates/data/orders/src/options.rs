//! What to import, and how to read it.

use std::path::PathBuf;

use instance::location::Distance;
use instance::table::{Dialect, Schema};
use instance::toolkit::Layout;
use instance::{Family, Units, keywords};

use crate::{DateOrder, today};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Period {
    #[default]
    Month,
    Quarter,
    /// From Monday to Sunday, numbered as in ISO 8601.
    Week,
}

keywords!(Period { "month" => Month, "quarter" => Quarter, "week" => Week });

/// The headers of the export's columns. Case and punctuation do not matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    pub customer: String,
    pub quantity: String,
    /// A flow instance needs none.
    pub date: Option<String>,
    pub product: Option<String>,
    /// The customer's position.
    pub latitude: Option<String>,
    pub longitude: Option<String>,
    /// Of one unit, or of the whole line with [`Options::line_totals`].
    pub weight: Option<String>,
    pub volume: Option<String>,
    pub value: Option<String>,
    /// The site that shipped the line.
    pub dc: Option<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub target: Target,
    pub columns: Columns,
    pub sheet: Option<String>,
    pub dialect: Dialect,
    /// Without it, the dates themselves must leave no doubt.
    pub date_order: Option<DateOrder>,
    pub period: Period,
    /// Whether to leave out a first or last period that the lines cover only in part.
    pub whole_periods: bool,
    pub returns: Returns,
    pub line_totals: bool,
    /// Tables of sites, of products and of rate cards.
    pub sites: Option<PathBuf>,
    pub products: Option<PathBuf>,
    pub rate_cards: Option<PathBuf>,
    pub units: Units,
}

impl Options {
    pub fn new(target: Target, columns: Columns) -> Self {
        let mut units = Units::default();
        units.distance = Some(Distance::GreatCircleKm);
        Self {
            target,
            columns,
            sheet: None,
            dialect: Dialect::default(),
            date_order: None,
            period: Period::default(),
            whole_periods: false,
            returns: Returns::default(),
            line_totals: false,
            sites: None,
            products: None,
            rate_cards: None,
            units,
        }
    }

    /// A flow instance can do with one nameless product, if it has no weight.
    pub(crate) fn has_products(&self) -> bool {
        let columns = &self.columns;
        self.target == Target::MultiEchelon || columns.product.is_some() || columns.weight.is_some()
    }
}

/// What becomes of a line with a negative quantity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Returns {
    /// It is taken off the demand.
    #[default]
    Net,
    Ignore,
}

keywords!(Returns { "net" => Net, "ignore" => Ignore });

/// The model of the instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    #[default]
    MultiEchelon,
    Flow,
}

keywords!(Target { "multi-echelon" => MultiEchelon, "flow" => Flow });

impl Target {
    pub(crate) fn layout(self) -> Layout {
        match self {
            Self::MultiEchelon => Family::MultiEchelon.into(),
            Self::Flow => flow::layout(),
        }
    }

    /// The table of those who buy, which is also their tier, and its id column.
    pub(crate) fn buyers(self) -> (&'static str, &'static str) {
        match self {
            Self::MultiEchelon => ("retailers", "retailer"),
            Self::Flow => ("customers", "customer"),
        }
    }

    /// What a plan needs, and order lines do not tell.
    pub(crate) fn tables_to_fill(self) -> &'static [&'static str] {
        match self {
            Self::MultiEchelon => &[
                "plants",
                "dcs",
                "plant_capacity",
                "dc_levels",
                "stocking",
                "rate_cards",
                "lanes",
                "tariffs",
            ],
            Self::Flow => &["plants", "dcs", "rate_cards"],
        }
    }

    pub(crate) fn today(self) -> &'static Schema {
        match self {
            Self::MultiEchelon => &today::BY_RETAILER,
            Self::Flow => &today::BY_CUSTOMER,
        }
    }
}
