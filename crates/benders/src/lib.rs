//! Logic-based Benders decomposition of the multi-echelon model, after Jalal et al. (2025).
//!
//! A master chooses a design, the `judge` prices it and answers with `cuts`, and one of two drivers
//! takes turns between them. Numbers in brackets are the paper's equations.

mod branch_and_check;
mod checkpoint;
mod cuts;
mod iterative;
mod judge;
mod statistics;

use formulation::{Formulation, NO_PLAN_EXISTS, Pricer, Subproblem, initial_solution};
use instance::multi_echelon::Network;
use method::settings::published::Driver;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use solver::Backend;

use cuts::LaneCuts;
use judge::Judge;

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
    let driver = driver(settings)?;
    monitor.record("driver", driver);
    let mut pricer = Pricer::new(network, settings, monitor);
    let master = match variant {
        Variant::Basic => {
            pricer.subproblem = Subproblem::Basic;
            Formulation::basic_master(network)
        }
        _ => Formulation::enhanced_master(network, &settings.piecewise),
    };
    master.describe(monitor);
    let (start, lane_cuts) = match variant {
        Variant::Started(cuts) => (initial_solution(network, settings, monitor)?, cuts),
        _ => (None, LaneCuts::None),
    };
    let mut judge = Judge::new(&master, pricer, lane_cuts);
    let mut cuts = judge.restore();
    if let Some(design) = &start {
        cuts.extend(judge.examine(design)?.cuts);
    }
    let ending = match driver {
        Driver::Iterative => iterative::run(&mut judge, cuts, start.as_ref()),
        _ => branch_and_check::run(&mut judge, cuts),
    };
    judge.finish();
    ending
}

fn driver(settings: &Settings) -> Result<Driver, MethodError> {
    match (settings.benders.driver, settings.solver) {
        (Driver::BranchAndCheck, Backend::Cbc) => Err(MethodError::Unsupported(
            "branch-and-check needs warm LP solves, which CBC does not offer: set \
             `benders.driver = \"iterative\"`, or use `--solver highs`"
                .into(),
        )),
        (Driver::Iterative, _) | (Driver::Auto, Backend::Cbc) => Ok(Driver::Iterative),
        (Driver::Auto | Driver::BranchAndCheck, Backend::Highs) => Ok(Driver::BranchAndCheck),
    }
}

/// The ending of a driver that has nothing left to search, and has proven `bound`.
fn exhausted(bound: f64) -> Ending {
    match bound == f64::INFINITY {
        true => Ending::Infeasible(NO_PLAN_EXISTS.into()),
        false => Ending::Finished,
    }
}
