//! Figures that describe a plan, apart from its cost.

use instance::Instance;

use crate::{Plan, multi_echelon};

/// Named figures for comparing plans. Stocks and capacities are summed over all periods, and a
/// figure that does not exist, such as an unlimited capacity, is left out.
pub fn measures(instance: &Instance, plan: &Plan) -> Vec<(&'static str, f64)> {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) if plan.fits(network) => {
            multi_echelon::measures(network, plan)
        }
        (Instance::Location(territory), Plan::Location(plan)) => {
            let open = plan.open.iter().filter(|&&open| open).count();
            let unserved = plan.assignment.iter().filter(|dc| dc.is_none()).count();
            let mut measures = vec![
                ("open_dcs", open as f64),
                ("unserved_customers", unserved as f64),
            ];
            measures.extend(
                territory
                    .fleet
                    .map(|_| ("routes", plan.driven_routes().count() as f64)),
            );
            measures
        }
        _ => Vec::new(),
    }
}
