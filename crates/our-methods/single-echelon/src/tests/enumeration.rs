//! The optimum of a tiny instance, from every plan and the checker's own prices.

use instance::location::Territory;
use instance::{DcId, Instance};
use plan::Sense;
use plan::location::{LocationPlan, evaluate};

/// The least cost, with a profit negated; `None` if no plan is feasible.
pub(super) fn optimum(territory: &Territory) -> Option<f64> {
    let (dcs, customers) = (territory.dcs.len(), territory.customers.len() as u32);
    let sense = Sense::of(&Instance::Location(territory.clone()));
    let mut costs = Vec::new();
    for mask in 0..1_usize << dcs {
        let open = (0..dcs).filter(|dc| mask >> dc & 1 == 1);
        let sources: Vec<Option<DcId>> = open.map(|dc| Some(DcId::new(dc))).chain([None]).collect();
        if territory
            .open_dcs
            .is_some_and(|count| count + 1 != sources.len())
        {
            continue;
        }
        for code in 0..sources.len().pow(customers) {
            let source = |customer| sources[code / sources.len().pow(customer) % sources.len()];
            let plan = LocationPlan {
                open: (0..dcs).map(|dc| mask >> dc & 1 == 1).collect(),
                assignment: (0..customers).map(source).collect(),
                routes: Vec::new(),
            };
            let mut unserved = plan
                .assignment
                .iter_enumerated()
                .filter(|(_, dc)| dc.is_none());
            if unserved.any(|(customer, _)| territory.must_serve(customer)) {
                continue;
            }
            let evaluation = evaluate(territory, &plan);
            if evaluation.violations.is_empty() {
                costs.push(sense.orient(evaluation.objective));
            }
        }
    }
    costs.into_iter().reduce(f64::min)
}
