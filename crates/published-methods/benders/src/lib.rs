//! Logic-based Benders decomposition of the multi-echelon model, after Jalal et al. (2025).
//!
//! A master chooses a design, the `cut_generator` prices it and answers with `cuts`, and one of the drivers
//! takes turns between them. Numbers in brackets are the paper's equations.

mod branch_and_check;
mod checkpoint;
mod cut_generator;
mod cuts;
mod iterative;
mod lazy;
mod statistics;

use formulation::{FirstPoint, Formulation, OpenModel, Pricer, Subproblem, at_rising_scales};
use instance::multi_echelon::Network;
use method::settings::published::Driver;
use method::{MethodError, Monitor, Outcome, Settings};
use solver::Solver;

use cut_generator::CutGenerator;
use cuts::LaneCuts;
use statistics::Statistics;

/// The basic master and subproblem, (32)–(46).
pub fn slbbd(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Basic)
}

/// The enhanced master and subproblem, (58)–(69).
pub fn elbbd(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Enhanced)
}

/// [`elbbd`] from the initial solution of Appendix B.
pub fn elbbdi(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Started(LaneCuts::None))
}

/// [`elbbdi`] with the cuts (70) on outbound weights.
pub fn elbbdi_z(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Started(LaneCuts::Z))
}

/// [`elbbdi`] with the cuts (71) on outbound segments.
pub fn elbbdi_w(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Started(LaneCuts::W))
}

/// [`elbbdi`] with both (70) and (71).
pub fn elbbdi_zw(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(network, settings, monitor, Variant::Started(LaneCuts::Both))
}

#[derive(Clone, Copy)]
enum Variant {
    Basic,
    Enhanced,
    /// Enhanced, from an initial solution.
    Started(LaneCuts),
}

fn solve(network: &Network, settings: &Settings, monitor: &Monitor, variant: Variant) -> Outcome {
    let settings = &monitor.parameters(settings);
    let solver = settings.solver();
    let driver = driver(settings.benders.driver, solver)?;
    monitor.record("driver", driver);
    let mut pricer = Pricer::new(network, settings, monitor);
    let model = match variant {
        Variant::Basic => {
            pricer.subproblem = Subproblem::Basic;
            OpenModel::BasicMaster
        }
        _ => OpenModel::EnhancedMaster(&settings.piecewise),
    };
    let (start, lane_cuts) = match variant {
        Variant::Started(cuts) => (FirstPoint::find(network, settings, monitor)?, cuts),
        _ => (None, LaneCuts::None),
    };
    let mut statistics = Statistics::start();
    at_rising_scales(network, monitor, |scale| {
        let master = Formulation::new(network, model, scale).audited(monitor);
        master.describe(monitor);
        let mut generator = CutGenerator::new(&master, settings, pricer, lane_cuts, statistics);
        let mut cuts = generator.restore();
        if let Some(FirstPoint::Design(design)) = &start {
            cuts.extend(generator.examine(design)?.cuts);
        }
        let ending = match (driver, solver) {
            (Driver::Iterative, _) => iterative::run(&mut generator, cuts, start.as_ref()),
            (_, Solver::Cplex) => lazy::run(&mut generator, cuts, start.as_ref()),
            _ => branch_and_check::run(&mut generator, cuts, start.as_ref()),
        };
        statistics = generator.finish();
        ending
    })
}

fn driver(wanted: Driver, solver: Solver) -> Result<Driver, MethodError> {
    match (wanted, solver) {
        (Driver::BranchAndCheck, Solver::Cbc) => Err(MethodError::Unsupported(
            "branch-and-check needs warm LP solves, which CBC does not offer: set \
             `benders.driver = \"iterative\"`, or use `--solver highs`"
                .into(),
        )),
        (Driver::Iterative, _) | (Driver::Auto, Solver::Cbc) => Ok(Driver::Iterative),
        (Driver::Auto | Driver::BranchAndCheck, _) => Ok(Driver::BranchAndCheck),
    }
}
