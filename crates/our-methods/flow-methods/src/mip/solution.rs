//! From another solver's point of the exported model to a plan.

use flow::{FlowPlan, Network};
use model::Solution;

use super::textbook::{Objective, Textbook};

pub(crate) fn plan_of(network: &Network, solution: &Solution) -> Result<FlowPlan, String> {
    let network = super::with_all_lanes(network).map_err(|error| error.to_string())?;
    Ok(Textbook::new(&network, Objective::Cost).plan(solution.values()))
}
