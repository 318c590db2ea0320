//! What 0.1.0 made public, and no method uses any more.

use instance::multi_echelon::Network;
use method::Settings;
use method::settings::published::Piecewise;
use plan::multi_echelon::{Design, NetworkPlan};
use solver::{FileFormat, SolverError, Stop};

use crate::{
    ExportError, Formulation, ModelKind, OpenModel, Scale, design_without_safety_stock_on,
    export_with_names, least_excess_with,
};

#[doc(hidden)]
impl<'a> Formulation<'a> {
    pub fn apxm(network: &'a Network, piecewise: &Piecewise) -> Self {
        Self::new(network, OpenModel::Apxm(piecewise), Scale::UNLIMITED)
    }

    pub fn basic_master(network: &'a Network) -> Self {
        Self::new(network, OpenModel::BasicMaster, Scale::UNLIMITED)
    }

    pub fn enhanced_master(network: &'a Network, piecewise: &Piecewise) -> Self {
        Self::new(
            network,
            OpenModel::EnhancedMaster(piecewise),
            Scale::UNLIMITED,
        )
    }

    pub fn upper_level(network: &'a Network) -> Self {
        Self::new(network, OpenModel::UpperLevel, Scale::UNLIMITED)
    }
}

pub fn export(
    network: &Network,
    settings: &Settings,
    kind: ModelKind,
    format: FileFormat,
    design: Option<&Design>,
) -> Result<String, ExportError> {
    export_with_names(network, settings, kind, format, design).map(|(text, _)| text)
}

pub fn design_without_safety_stock(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Design>, SolverError> {
    design_without_safety_stock_on(settings.solver.into(), network, settings, stop)
}

pub fn least_excess(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
    found: &mut dyn FnMut(NetworkPlan),
) -> Result<f64, SolverError> {
    least_excess_with(network, &settings.clone().into(), stop, found)
}
