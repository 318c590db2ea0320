//! Keeps prohibitive costs, such as 999999999 for "never", away from a method.
//!
//! Tolerances, steps and temperatures suit costs near that of a good plan. So a method first looks
//! only for plans below a ceiling, which no plan with a prohibitive choice stays under. The ceiling
//! rises only when none is found there. Without such costs the method just runs, once.

use method::{Ending, Monitor, Outcome, Settings};

use crate::floor::Floor;
use crate::ledger::{CostRange, Ledger};
use crate::model::Core;

/// The ceiling lies this many times the scale above the floor.
const HEADROOM: f64 = 100.0;
/// A cost is prohibitive at this many times the room below the ceiling, so that even a small
/// fraction of such a choice lifts a relaxation above it.
const PROHIBITIVE: f64 = 32.0;

/// Runs an exact method. Prohibitive costs are lowered, which keeps its bounds valid, and lets it
/// find the plans that pay them too.
pub(crate) fn prove(
    core: &Core,
    settings: &Settings,
    monitor: &Monitor,
    method: impl Fn(&Core, &Settings, Ledger) -> Outcome,
) -> Outcome {
    let floor = Floor::of(core);
    let run = |core: &Core, scale, ceiling| {
        let range = CostRange::new(&floor, scale, ceiling);
        method(
            core,
            settings,
            Ledger::new(core, range, settings.gap, monitor),
        )
    };
    let mut scale = floor.scale();
    while floor
        .least_excess_above(PROHIBITIVE * HEADROOM * scale)
        .is_some()
    {
        let room = HEADROOM * scale;
        let ceiling = floor.total + room;
        let ending = run(&floor.capped(PROHIBITIVE * room), scale, Some(ceiling))?;
        if ending != Ending::Finished || monitor.best_cost() < ceiling {
            return Ok(ending);
        } else if monitor.stop().is_due() {
            return Ok(Ending::Stopped);
        }
        let needs_a_dear_choice = floor.restricted(room).highest_cost() < ceiling;
        let next_excess = floor.least_excess_above(room);
        scale = next_excess.filter(|_| needs_a_dear_choice).unwrap_or(room);
    }
    run(core, scale, None)
}

/// Runs a heuristic without the prohibitive choices, and again with them if they may pay.
pub(crate) fn search(
    core: &Core,
    settings: &Settings,
    monitor: &Monitor,
    method: impl Fn(&Core, &Settings, Ledger) -> Ending,
) -> Ending {
    let floor = Floor::of(core);
    let scale = floor.scale();
    let run = |core: &Core, ceiling| {
        let range = CostRange::new(&floor, scale, ceiling);
        method(
            core,
            settings,
            Ledger::new(core, range, settings.gap, monitor),
        )
    };
    let mut limit = HEADROOM * scale;
    while let Some(excess) = floor.least_excess_above(limit) {
        if excess > PROHIBITIVE * limit {
            let ceiling = floor.total + excess;
            let ending = run(&floor.restricted(limit), Some(ceiling));
            if ending != Ending::Finished || monitor.best_cost() < ceiling {
                return ending;
            }
            break;
        }
        limit = excess.max(2.0 * limit);
    }
    run(core, None)
}
