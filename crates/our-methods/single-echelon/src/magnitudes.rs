//! Keeps prohibitive costs, such as 999999999 for "never", away from a method.
//!
//! Tolerances, steps and temperatures suit costs near that of a good plan. So a method first looks
//! only for plans below a ceiling, which no plan with a prohibitive choice stays under. The ceiling
//! rises only when none is found there. Without such costs the method just runs, once.

use method::{Ending, Monitor, Outcome, Parameters, Settings};
use solver::scaling::CostCap;

use crate::floor::Floor;
use crate::model::Core;
use crate::tracker::{CostRange, Tracker};

/// The ceiling lies this many times the scale above the floor.
const HEADROOM: f64 = 100.0;
/// A cost is prohibitive at this many times the room below the ceiling, so that even a small
/// fraction of such a choice lifts a relaxation above it.
const PROHIBITIVE: f64 = 32.0;

/// Runs an exact method. Prohibitive costs are lowered, which keeps its bounds valid, and lets it
/// find the plans that pay them too.
pub(crate) fn prove(
    core: &Core,
    settings: &Parameters,
    monitor: &Monitor,
    method: impl Fn(&Core, &Parameters, Tracker) -> Outcome,
) -> Outcome {
    let floor = Floor::of(core);
    let run = |core: &Core, cap, ceiling| {
        let tracker = Tracker::new(core, range(&floor, cap, ceiling), settings.gap, monitor);
        method(core, settings, tracker)
    };
    let mut cap = first_cap(&floor);
    while floor.least_excess_above(cap.ceiling()).is_some() {
        let room = HEADROOM * cap.reference();
        let ceiling = floor.total + room;
        let ending = run(&floor.capped(cap.ceiling()), cap, ceiling)?;
        if ending != Ending::Finished || monitor.best_cost() < ceiling {
            return Ok(ending);
        } else if monitor.stop().is_due() {
            return Ok(Ending::Stopped);
        }
        let needs_a_dear_choice = floor.restricted(room).highest_cost() < ceiling;
        let next_excess = floor.least_excess_above(room);
        cap = cap.rebased(next_excess.filter(|_| needs_a_dear_choice).unwrap_or(room));
    }
    run(core, cap, f64::INFINITY)
}

/// Runs a heuristic without the prohibitive choices, and again with them if they may pay.
pub(crate) fn search(
    core: &Core,
    settings: &Settings,
    monitor: &Monitor,
    method: impl Fn(&Core, &Settings, Tracker) -> Ending,
) -> Ending {
    let floor = Floor::of(core);
    let cap = first_cap(&floor);
    let run = |core: &Core, ceiling| {
        let tracker = Tracker::new(core, range(&floor, cap, ceiling), settings.gap, monitor);
        method(core, settings, tracker)
    };
    let mut limit = HEADROOM * cap.reference();
    while let Some(excess) = floor.least_excess_above(limit) {
        if excess > PROHIBITIVE * limit {
            let ceiling = floor.total + excess;
            let ending = run(&floor.restricted(limit), ceiling);
            if ending != Ending::Finished || monitor.best_cost() < ceiling {
                return ending;
            }
            break;
        }
        limit = excess.max(2.0 * limit);
    }
    run(core, f64::INFINITY)
}

fn first_cap(floor: &Floor) -> CostCap {
    let ratios = &[PROHIBITIVE * HEADROOM];
    CostCap::new(floor.total.abs(), floor.excesses(), ratios)
}

fn range(floor: &Floor, cap: CostCap, ceiling: f64) -> CostRange {
    CostRange {
        floor: floor.total,
        scale: cap.reference(),
        ceiling,
    }
}
