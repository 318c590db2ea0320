//! The sequential baseline, (76)–(80) of Jalal et al. (2025): locate without safety stock, then
//! plan stock and freight for that design.
//!
//! Only the upper level's last design is priced. Trying its earlier ones would be a better method,
//! but not this one.

mod upper_level;

use std::time::Instant;

use formulation::{NO_PLAN_EXISTS, Pricer, Shortfall};
use instance::multi_echelon::Network;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use plan::multi_echelon::Design;
use solver::{MipStatus, Stop};

/// After a signal, the design in hand is still priced for this long.
const LAST_SECONDS: f64 = 0.25;

pub fn sqap(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    let started = Instant::now();
    let upper = upper_level::solve(network, settings, monitor)?;
    monitor.record("master_seconds", started.elapsed().as_secs_f64());
    let ending = match upper.status {
        MipStatus::Optimal => Ending::Finished,
        // The upper level is a relaxation.
        MipStatus::Infeasible => return Ok(Ending::Infeasible(NO_PLAN_EXISTS.into())),
        MipStatus::Stopped if upper.is_out_of_time => Ending::Stopped,
        MipStatus::Stopped => Ending::NodeLimit,
        _ => {
            return Err(MethodError::Internal(
                "the solver failed on the upper level".into(),
            ));
        }
    };
    let Some(design) = upper.design else {
        return Ok(ending);
    };
    let started = Instant::now();
    let early_ending = bottom_level(Pricer::new(network, settings, monitor), &design)?;
    monitor.record("subproblem_seconds", started.elapsed().as_secs_f64());
    Ok(match early_ending {
        Some(Ending::DoesNotFit(why)) if ending != Ending::Finished => Ending::DoesNotFit(format!(
            "{why}. A limit ended the upper level early, so its optimum may be another design"
        )),
        other => other.unwrap_or(ending),
    })
}

/// Returns an ending unless the design has been priced in full.
fn bottom_level(pricer: Pricer, design: &Design) -> Result<Option<Ending>, MethodError> {
    let Pricer {
        network,
        settings,
        monitor,
        ..
    } = pricer;
    let stop = match monitor.stop() {
        stop if stop.is_due() => Stop::default().within(LAST_SECONDS),
        stop => stop.clone(),
    };
    let mut price = pricer.briefly(design, &stop)?;
    if !price.is_final {
        price = price.and(pricer.fully(design, &stop)?);
    }
    monitor.record("subproblem_nodes", price.nodes);
    if !price.is_infeasible() {
        return Ok((!price.is_final).then_some(Ending::Stopped));
    }
    let shortfalls = Shortfall::of(network, design, settings, &stop)?;
    let summary = Shortfall::summary(&shortfalls);
    monitor.record("shortfalls", shortfalls);
    Ok(Some(Ending::DoesNotFit(format!(
        "the upper level's design does not fit once safety stock is added: {summary}"
    ))))
}
