//! The six models.

use crate::keyword::Keyword;
use crate::keywords;
use crate::location::{self, Model};
use crate::multi_echelon;
use crate::table::Schema;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    #[default]
    MultiEchelon,
    FacilityLocation,
    RandomYield,
    Disruption,
    LeadTime,
    LocationRouting,
}

keywords!(Family {
    "multi-echelon" => MultiEchelon,
    "facility-location" => FacilityLocation,
    "random-yield" => RandomYield,
    "disruption" => Disruption,
    "lead-time" => LeadTime,
    "location-routing" => LocationRouting,
});

impl Family {
    /// Every family's name, as `instance.toml` spells it.
    pub fn names() -> Vec<&'static str> {
        Self::WORDS.iter().map(|&(name, _)| name).collect()
    }

    /// The model's tables, each with what its rows are.
    pub(crate) fn tables(self) -> Vec<(&'static Schema, &'static str)> {
        match self.location_model() {
            None => multi_echelon::TABLES.to_vec(),
            Some(model) => location::tables(model).to_vec(),
        }
    }

    pub(crate) fn location_model(self) -> Option<Model> {
        match self {
            Self::MultiEchelon => None,
            Self::FacilityLocation => Some(Model::FacilityLocation),
            Self::RandomYield => Some(Model::RandomYield),
            Self::Disruption => Some(Model::Disruption),
            Self::LeadTime => Some(Model::LeadTime),
            Self::LocationRouting => Some(Model::LocationRouting),
        }
    }
}
