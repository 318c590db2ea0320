//! The public items of `formulation`.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use formulation::{
    ExportError, Formulation, ModelKind, Price, Pricer, SegmentVariables, Shortfall, Size,
    Subproblem, Underestimate,
};
use good_lp::{Constraint, Expression, Variable};
use instance::multi_echelon::{Network, Tariff};
use instance::{DcId, PeriodId, ProductId, RetailerId};
use method::settings::published::Piecewise;
use method::{Monitor, Settings};
use plan::multi_echelon::{Design, NetworkPlan};
use serde::Serialize;
use solver::{Col, FileFormat, MipOptions, Model, Row, SolverError, Stop};

use crate::{AutoTraits, is};

fn least_excess(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
    found: &mut dyn FnMut(NetworkPlan),
) -> Result<f64, SolverError> {
    formulation::least_excess(network, settings, stop, found)
}

fn export_error(value: ExportError) {
    match value {
        ExportError::UnknownModel(field) => is::<String>(field),
        ExportError::NeedsDesign(field) => is::<ModelKind>(field),
        ExportError::TakesNoDesign(field) => is::<ModelKind>(field),
        ExportError::BrokenDesign(field) => is::<String>(field),
    }
}

implements!(ExportError: Debug + std::error::Error + Display + AutoTraits);

fn model_kind(value: ModelKind) {
    match value {
        ModelKind::Apxm
        | ModelKind::BasicMaster
        | ModelKind::EnhancedMaster
        | ModelKind::SqapUpper
        | ModelKind::InitialSolution
        | ModelKind::BasicSubproblem
        | ModelKind::EnhancedSubproblem
        | ModelKind::SqapLower => {}
    }
}

const _: [ModelKind; 8] = ModelKind::ALL;

fn model_kind_name(this: ModelKind) -> &'static str {
    ModelKind::name(this)
}

implements!(ModelKind: Clone + Copy + Debug + PartialEq + Eq + Display + FromStr + AutoTraits);

fn export(
    network: &Network,
    settings: &Settings,
    kind: ModelKind,
    format: FileFormat,
    design: Option<&Design>,
) -> Result<String, ExportError> {
    formulation::export(network, settings, kind, format, design)
}

fn segment_variables(weight: Variable, used: Variable) -> SegmentVariables {
    SegmentVariables { weight, used }
}

implements!(SegmentVariables: Clone + Copy + Debug + AutoTraits);

fn cheapest_segment(tariff: &Tariff, load: f64) -> Option<usize> {
    formulation::cheapest_segment(tariff, load)
}

fn underestimate(units: f64, share: f64, cost: f64) -> Underestimate {
    Underestimate { units, share, cost }
}

implements!(Underestimate: Clone + Copy + Debug + Default + PartialEq + Serialize + AutoTraits);

fn design_without_safety_stock(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Design>, SolverError> {
    formulation::design_without_safety_stock(network, settings, stop)
}

fn initial_solution(
    network: &Network,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<Design>, SolverError> {
    formulation::initial_solution(network, settings, monitor)
}

fn formulation_apxm<'a>(network: &'a Network, piecewise: &Piecewise) -> Formulation<'a> {
    Formulation::apxm(network, piecewise)
}

fn formulation_basic_master<'a>(network: &'a Network) -> Formulation<'a> {
    Formulation::basic_master(network)
}

fn formulation_enhanced_master<'a>(network: &'a Network, piecewise: &Piecewise) -> Formulation<'a> {
    Formulation::enhanced_master(network, piecewise)
}

fn formulation_upper_level<'a>(network: &'a Network) -> Formulation<'a> {
    Formulation::upper_level(network)
}

fn formulation_model<'s, 'a>(this: &'s Formulation<'a>) -> &'s Model {
    Formulation::model(this)
}

fn formulation_to_money<'a>(this: &Formulation<'a>, objective: f64) -> f64 {
    Formulation::to_money(this, objective)
}

fn formulation_to_objective<'a>(this: &Formulation<'a>, money: f64) -> f64 {
    Formulation::to_objective(this, money)
}

fn formulation_priorities<'s, 'a>(this: &'s Formulation<'a>) -> &'s [u8] {
    Formulation::priorities(this)
}

fn formulation_describe<'a>(this: &Formulation<'a>, monitor: &Monitor) {
    Formulation::describe(this, monitor)
}

fn formulation_has_design<'a>(this: &Formulation<'a>, values: &[f64]) -> bool {
    Formulation::has_design(this, values)
}

fn formulation_design<'a>(this: &Formulation<'a>, values: &[f64]) -> Design {
    Formulation::design(this, values)
}

fn formulation_start<'a>(this: &Formulation<'a>, design: &Design) -> Vec<(Col, f64)> {
    Formulation::start(this, design)
}

fn formulation_full_start<'a>(this: &Formulation<'a>, design: &Design) -> Vec<(Col, f64)> {
    Formulation::full_start(this, design)
}

fn formulation_distance_from<'a>(this: &Formulation<'a>, design: &Design) -> Expression {
    Formulation::distance_from(this, design)
}

fn formulation_operating_cost<'a>(this: &Formulation<'a>) -> Option<Variable> {
    Formulation::operating_cost(this)
}

fn formulation_assignments<'a>(
    this: &Formulation<'a>,
    dc: DcId,
    retailer: RetailerId,
) -> Vec<(ProductId, Variable)> {
    Formulation::assignments(this, dc, retailer)
}

fn formulation_segments<'s, 'a>(
    this: &'s Formulation<'a>,
    dc: DcId,
    retailer: RetailerId,
    period: PeriodId,
) -> &'s [SegmentVariables] {
    Formulation::segments(this, dc, retailer, period)
}

fn formulation_row<'a>(this: &Formulation<'a>, constraint: &Constraint) -> Row {
    Formulation::row(this, constraint)
}

implements!(Formulation<'static>: AutoTraits);

fn price(cost: Option<f64>, bound: f64, design_cost: f64, is_final: bool, nodes: u64) -> Price {
    Price {
        cost,
        bound,
        design_cost,
        is_final,
        nodes,
    }
}

const _: Price = Price::INFEASIBLE;

fn price_is_infeasible(this: &Price) -> bool {
    Price::is_infeasible(this)
}

fn price_and(this: Price, later: Price) -> Price {
    Price::and(this, later)
}

implements!(Price: Clone + Copy + Debug + PartialEq + AutoTraits);

fn pricer<'a>(
    network: &'a Network,
    settings: &'a Settings,
    monitor: &'a Monitor,
    subproblem: Subproblem,
) -> Pricer<'a> {
    Pricer {
        network,
        settings,
        monitor,
        subproblem,
    }
}

fn pricer_new<'a>(
    network: &'a Network,
    settings: &'a Settings,
    monitor: &'a Monitor,
) -> Pricer<'a> {
    Pricer::new(network, settings, monitor)
}

fn pricer_briefly<'a>(
    this: &Pricer<'a>,
    design: &Design,
    stop: &Stop,
) -> Result<Price, SolverError> {
    Pricer::briefly(this, design, stop)
}

fn pricer_fully<'a>(this: &Pricer<'a>, design: &Design, stop: &Stop) -> Result<Price, SolverError> {
    Pricer::fully(this, design, stop)
}

implements!(Pricer<'static>: Clone + Copy + AutoTraits);

fn subproblem(value: Subproblem) {
    match value {
        Subproblem::Basic | Subproblem::Enhanced => {}
    }
}

implements!(Subproblem: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn aside<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    formulation::aside(work)
}

fn shortfall(constraint: &'static str, at: Vec<String>, limit: f64, excess: f64) -> Shortfall {
    Shortfall {
        constraint,
        at,
        limit,
        excess,
    }
}

fn shortfall_of(
    network: &Network,
    design: &Design,
    settings: &Settings,
    stop: &Stop,
) -> Result<Vec<Shortfall>, SolverError> {
    Shortfall::of(network, design, settings, stop)
}

fn shortfall_summary(shortfalls: &[Shortfall]) -> String {
    Shortfall::summary(shortfalls)
}

implements!(Shortfall: Clone + Debug + PartialEq + Serialize + AutoTraits);

fn size(binaries: usize, continuous: usize, rows: usize) -> Size {
    Size {
        binaries,
        continuous,
        rows,
    }
}

fn size_as_printed(network: &Network) -> Size {
    Size::as_printed(network)
}

implements!(Size: Clone + Copy + Debug + PartialEq + Eq + Serialize + AutoTraits);

const _: &str = formulation::NO_PLAN_EXISTS;

fn mip_options(settings: &Settings, stop: &Stop) -> MipOptions {
    formulation::mip_options(settings, stop)
}

fn before_pricing(stop: &Stop) -> Stop {
    formulation::before_pricing(stop)
}
