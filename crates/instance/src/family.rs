//! The six models.

use crate::keyword::keywords;
use crate::location::Model;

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
