//! Runs a multi-echelon plan's review policy day by day on seeded random demand.
//!
//! Each product at each DC is a `policy` of its own. A `run` takes one through the horizon, and
//! `estimates` turns many independent runs into estimates with confidence intervals.

mod demand;
mod estimates;
mod policy;
mod report;
mod run;
mod tally;

use instance::multi_echelon::Network;
use plan::Violation;
use plan::multi_echelon::{NetworkPlan, evaluate};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

pub use demand::Distribution;
use estimates::Tallies;
pub use estimates::{Estimate, Service};
use policy::Policy;
pub use report::{Line, Report};

/// Days, reviews and arrivals: of one product at one DC in one run, and in all. The first limits
/// memory, and the second keeps the time to minutes.
const MOST_STEPS_PER_RUN: f64 = 1e7;
const MOST_STEPS: f64 = 1e10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Options {
    pub demand: Distribution,
    /// Independent runs through the horizon.
    pub replications: u32,
    pub seed: u64,
    /// Whether the stock that the plan builds ahead comes on top of each order-up-to level.
    pub anticipation: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            demand: Distribution::Normal,
            replications: 200,
            seed: 0,
            anticipation: false,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SimulationError {
    #[error(
        "the plan is infeasible, so it has no policy to run ({0}). `check` lists all that it breaks"
    )]
    Infeasible(Violation),
    #[error("a confidence interval needs at least 2 replications")]
    TooFewReplications,
    #[error("there is no review policy to run: no DC serves a product with review_days above 0")]
    NothingToRun,
    #[error(
        "that would take {0:.1e} steps: ask for fewer replications, or check that days, lead_days \
         and review_days are all in days"
    )]
    TooLong(f64),
}

pub fn simulate(
    network: &Network,
    plan: &NetworkPlan,
    options: Options,
) -> Result<Report, SimulationError> {
    if options.replications < 2 {
        return Err(SimulationError::TooFewReplications);
    }
    if let Some(violation) = evaluate(network, plan).violations.into_iter().next() {
        return Err(SimulationError::Infeasible(violation));
    }
    let policies = Policy::all(network, plan, options.anticipation).into_iter();
    let (policies, continuous): (Vec<_>, Vec<_>) =
        policies.partition(|policy| policy.review_days > 0.0);
    check_size(&policies, options)?;
    let mut tallies = Tallies::new(network, &policies);
    for replication in 0..options.replications {
        let runs = policies.iter().map(|policy| {
            // A stream of its own, so that a change to one policy leaves the others' demand alone.
            let pair = policy.dc.index() * network.products.len() + policy.product.index();
            let mut random = ChaCha8Rng::seed_from_u64(options.seed);
            random.set_stream((pair as u64) << 32 | u64::from(replication));
            run::run(policy, options.demand, &mut random)
        });
        tallies.add_replication(&policies, runs);
    }
    Ok(Report::new(
        network,
        options,
        &policies,
        &continuous,
        &tallies,
    ))
}

fn check_size(policies: &[Policy], options: Options) -> Result<(), SimulationError> {
    let steps = || policies.iter().map(Policy::steps);
    let total = steps().sum::<f64>() * f64::from(options.replications);
    if policies.is_empty() {
        Err(SimulationError::NothingToRun)
    } else if total > MOST_STEPS || steps().any(|steps| steps > MOST_STEPS_PER_RUN) {
        Err(SimulationError::TooLong(total))
    } else {
        Ok(())
    }
}
