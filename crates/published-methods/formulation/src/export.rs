//! Any of the models as a file for another solver.

use std::fmt;
use std::str::FromStr;

use instance::multi_echelon::Network;
use method::Settings;
use plan::multi_echelon::{Design, NetworkPlan, evaluate};
use solver::{FileFormat, NameMap};

use crate::Scale;
use crate::assembly::Assembly;
use crate::reserve::Reserve;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelKind {
    Apxm,
    BasicMaster,
    EnhancedMaster,
    SqapUpper,
    InitialSolution,
    BasicSubproblem,
    EnhancedSubproblem,
    SqapLower,
}

impl ModelKind {
    pub const ALL: [Self; 8] = [
        Self::Apxm,
        Self::BasicMaster,
        Self::EnhancedMaster,
        Self::SqapUpper,
        Self::InitialSolution,
        Self::BasicSubproblem,
        Self::EnhancedSubproblem,
        Self::SqapLower,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Apxm => "apxm",
            Self::BasicMaster => "basic-master",
            Self::EnhancedMaster => "enhanced-master",
            Self::SqapUpper => "sqap-upper",
            Self::InitialSolution => "initial-solution",
            Self::BasicSubproblem => "basic-subproblem",
            Self::EnhancedSubproblem => "enhanced-subproblem",
            Self::SqapLower => "sqap-lower",
        }
    }
}

impl fmt::Display for ModelKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for ModelKind {
    type Err = ExportError;

    fn from_str(text: &str) -> Result<Self, ExportError> {
        let found = Self::ALL.into_iter().find(|kind| kind.name() == text);
        found.ok_or_else(|| ExportError::UnknownModel(text.to_owned()))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("there is no model `{0}`: choose from {all}", all = ModelKind::ALL.map(ModelKind::name).join(", "))]
    UnknownModel(String),
    #[error("`{0}` prices one design: name a plan folder with `--plan`")]
    NeedsDesign(ModelKind),
    #[error("`{0}` chooses its own design: leave out `--plan`")]
    TakesNoDesign(ModelKind),
    #[error("the plan's design cannot be priced: {0}")]
    BrokenDesign(String),
}

/// What a design can break that no row of a subproblem would show.
const DESIGN_RULES: [&str; 6] = [
    "plan_shape",
    "single_assignment",
    "open_dc",
    "source_required",
    "product_stocked",
    "lane_exists",
];

/// The text of a model file, in the instance's own money and units, and the ids that its names stand
/// for. A master has no cuts yet, and the two subproblems and `sqap-lower` need a design.
pub fn export_with_names(
    network: &Network,
    settings: &Settings,
    kind: ModelKind,
    format: FileFormat,
    design: Option<&Design>,
) -> Result<(String, NameMap), ExportError> {
    use ModelKind::{BasicSubproblem, EnhancedSubproblem, SqapLower};
    let assembly = match (kind, design) {
        (BasicSubproblem | EnhancedSubproblem | SqapLower, design) => {
            subproblem(network, kind, design.ok_or(ExportError::NeedsDesign(kind))?)?
        }
        (_, Some(_)) => return Err(ExportError::TakesNoDesign(kind)),
        (ModelKind::Apxm, None) => Assembly::apxm(network, &settings.piecewise),
        (ModelKind::BasicMaster, None) => Assembly::basic_master(network),
        (ModelKind::EnhancedMaster, None) => {
            Assembly::enhanced_master(network, &settings.piecewise)
        }
        (ModelKind::SqapUpper, None) => Assembly::upper_level(network),
        (ModelKind::InitialSolution, None) => Assembly::initial(network, &Reserve::default()),
    };
    let Assembly {
        mut builder,
        operating_cost,
        ..
    } = assembly.minimise_cost(Scale::UNLIMITED);
    if matches!(kind, BasicSubproblem | EnhancedSubproblem) {
        builder.minimise(&operating_cost);
    }
    Ok(crate::algebra::into_file(
        builder,
        network,
        kind.name(),
        format,
    ))
}

fn subproblem<'a>(
    network: &'a Network,
    kind: ModelKind,
    design: &Design,
) -> Result<Assembly<'a>, ExportError> {
    let plan = NetworkPlan {
        design: design.clone(),
        orders: Vec::new(),
    };
    let mut violations = evaluate(network, &plan).violations.into_iter();
    if let Some(broken) = violations.find(|broken| DESIGN_RULES.contains(&broken.constraint)) {
        return Err(ExportError::BrokenDesign(broken.to_string()));
    }
    let overloaded =
        || ExportError::BrokenDesign("lane_limit: an outbound lane is overloaded".into());
    match kind {
        ModelKind::BasicSubproblem => Ok(Assembly::basic_subproblem(network, design)),
        _ => Assembly::enhanced_subproblem(network, design).ok_or_else(overloaded),
    }
}
