//! What to generate.

use serde::{Deserialize, Serialize};

use crate::Family;
use crate::keywords;
use crate::table::Range;

/// A key that is absent takes its family's default, and one of another family is refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub family: Family,
    #[serde(default = "first_seed")]
    pub seed: u64,
    pub name: Option<String>,
    /// One of the paper's multi-echelon sizes; the counts below override it.
    pub size: Option<Size>,
    pub plants: Option<usize>,
    pub dcs: Option<usize>,
    pub retailers: Option<usize>,
    pub products: Option<usize>,
    pub periods: Option<usize>,
    pub levels: Option<usize>,
    pub segments: Option<usize>,
    pub tariff: Option<TariffKind>,
    /// Plants that cannot keep pace with the season, so that stock is built ahead.
    #[serde(default)]
    pub tight_plants: bool,
    /// The standard deviation of daily demand, over its mean.
    pub cv: Option<f64>,
    pub customers: Option<usize>,
    pub open_dcs: Option<usize>,
    pub scenarios: Option<usize>,
    pub vehicles: Option<usize>,
}

fn first_seed() -> u64 {
    1
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Size {
    S1,
    S2,
    M1,
    #[default]
    M2,
    L1,
    L2,
}

keywords!(Size { "s1" => S1, "s2" => S2, "m1" => M1, "m2" => M2, "l1" => L1, "l2" => L2 });

impl Size {
    pub(super) fn retailers_and_products(self) -> (usize, usize) {
        match self {
            Self::S1 => (30, 30),
            Self::S2 => (52, 30),
            Self::M1 => (52, 40),
            Self::M2 => (52, 50),
            Self::L1 => (52, 75),
            Self::L2 => (52, 100),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TariffKind {
    /// A heavier load pays a lower rate on all its weight, so the charge drops at a breakpoint.
    #[default]
    AllUnits,
    /// Only the weight above a breakpoint pays the lower rate, so the charge is concave.
    Incremental,
    /// Light loads pay a flat charge per bracket, so the charge also jumps up.
    Brackets,
}

keywords!(TariffKind { "all-units" => AllUnits, "incremental" => Incremental, "brackets" => Brackets });

/// A recipe or a variation that cannot be followed; the text gives the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecipeError(pub(crate) String);

impl Default for Recipe {
    fn default() -> Self {
        Self {
            family: Family::default(),
            seed: first_seed(),
            name: None,
            size: None,
            plants: None,
            dcs: None,
            retailers: None,
            products: None,
            periods: None,
            levels: None,
            segments: None,
            tariff: None,
            tight_plants: false,
            cv: None,
            customers: None,
            open_dcs: None,
            scenarios: None,
            vehicles: None,
        }
    }
}

impl Recipe {
    /// The recipe's name, or else one made of the keys that are set.
    pub fn label(&self) -> String {
        if let Some(name) = &self.name {
            return name.clone();
        }
        let mut parts = vec![
            self.size
                .map_or(self.family.to_string(), |size| size.to_string()),
        ];
        let counts = self.counts().into_iter();
        parts.extend(
            counts.filter_map(|(key, count)| Some(format!("{}{}", key.replace('_', ""), count?))),
        );
        parts.extend(self.tariff.map(|tariff| tariff.to_string()));
        parts.extend(self.tight_plants.then(|| "tight".to_owned()));
        parts.extend(self.cv.map(|cv| format!("cv{cv}")));
        parts.push(format!("seed{}", self.seed));
        parts.join("-")
    }

    fn counts(&self) -> [(&'static str, Option<usize>); 11] {
        [
            ("customers", self.customers),
            ("plants", self.plants),
            ("dcs", self.dcs),
            ("retailers", self.retailers),
            ("products", self.products),
            ("periods", self.periods),
            ("levels", self.levels),
            ("segments", self.segments),
            ("open_dcs", self.open_dcs),
            ("scenarios", self.scenarios),
            ("vehicles", self.vehicles),
        ]
    }

    /// Refuses keys of other families and values out of range, without generating anything.
    pub fn check(&self) -> Result<(), RecipeError> {
        let keys = match self.family {
            Family::MultiEchelon => {
                "size plants dcs retailers products periods levels segments tariff tight_plants cv"
            }
            Family::Disruption => "customers dcs open_dcs scenarios",
            Family::LocationRouting => "customers dcs open_dcs scenarios vehicles",
            _ => "customers dcs open_dcs",
        };
        let others = [
            ("size", self.size.is_some()),
            ("tariff", self.tariff.is_some()),
            ("tight_plants", self.tight_plants),
            ("cv", self.cv.is_some()),
        ];
        let counts = self.counts().map(|(key, count)| (key, count.is_some()));
        refuse_keys(
            counts.into_iter().chain(others),
            keys,
            &self.family.to_string(),
        )?;
        for (key, count) in self.counts() {
            let most = match key {
                "levels" | "segments" => 20.0,
                _ => 100_000.0,
            };
            check_range(
                key,
                count.map(|count| count as f64),
                Range::Between(1.0, most),
            )?;
        }
        check_range("cv", self.cv, Range::Between(0.0, 10.0))
    }
}

/// Refuses the first key that is set and is not among the space-separated `allowed`.
pub(crate) fn refuse_keys<'a>(
    keys: impl IntoIterator<Item = (&'a str, bool)>,
    allowed: &str,
    model: &str,
) -> Result<(), RecipeError> {
    let allowed: Vec<_> = allowed.split_whitespace().collect();
    match keys
        .into_iter()
        .find(|(key, is_set)| *is_set && !allowed.contains(key))
    {
        Some((key, _)) => Err(RecipeError(format!(
            "{key} does not apply to {model}, which takes {}",
            allowed.join(", ")
        ))),
        None => Ok(()),
    }
}

pub(crate) fn check_range(key: &str, value: Option<f64>, range: Range) -> Result<(), RecipeError> {
    match value.and_then(|value| Some((value, range.refuses(value)?))) {
        Some((value, wanted)) => Err(RecipeError(format!(
            "{key} is {value}, and must be {wanted}"
        ))),
        None => Ok(()),
    }
}

/// Refuses a size that could not be read back.
pub(crate) fn check_size(what: &str, sizes: &[usize], limit: usize) -> Result<(), RecipeError> {
    let count = sizes.iter().map(|&size| size as f64).product();
    check_range(what, Some(count), Range::Between(0.0, limit as f64))
}
