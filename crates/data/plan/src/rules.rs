//! The what-if rules that a plan breaks.

use instance::{DcId, Rules};

use crate::evaluation::Violations;

/// A plan of any model, as far as rules look at it.
pub(crate) trait Ruled {
    type Demand;

    fn is_open(&self, dc: DcId) -> bool;
    fn open_count(&self) -> usize;
    fn serving(&self, demand: &Self::Demand) -> Option<DcId>;
    fn dc_name(&self, dc: DcId) -> &str;
    fn demand_name(&self, demand: &Self::Demand) -> String;
}

pub(crate) fn check<Plan: Ruled>(rules: &Rules<Plan::Demand>, plan: &Plan) -> Violations {
    let mut broken = Violations::default();
    for &dc in rules.open.iter().filter(|&&dc| !plan.is_open(dc)) {
        let detail = format!("{} is closed, and a rule opens it", plan.dc_name(dc));
        broken.add("rule_open", detail);
    }
    for &dc in rules.closed.iter().filter(|&&dc| plan.is_open(dc)) {
        let detail = format!("{} is open, and a rule closes it", plan.dc_name(dc));
        broken.add("rule_close", detail);
    }
    let open = plan.open_count();
    if let Some(least) = rules.min_dcs.filter(|&least| open < least) {
        let detail = format!("the number of open DCs is {open}, and must be at least {least}");
        broken.add("rule_min_dcs", detail);
    }
    if let Some(most) = rules.max_dcs.filter(|&most| open > most) {
        let detail = format!("the number of open DCs is {open}, and must be at most {most}");
        broken.add("rule_max_dcs", detail);
    }
    let pinned = rules.pins.iter().map(|(demand, &dc)| (demand, Some(dc)));
    for (demand, wanted) in pinned.chain(rules.unserved.iter().map(|demand| (demand, None))) {
        let serving = plan.serving(demand);
        if serving != wanted {
            let [serving, wanted] =
                [serving, wanted].map(|dc| dc.map_or("no DC", |dc| plan.dc_name(dc)));
            let demand = plan.demand_name(demand);
            let detail = format!("{demand} is served by {serving}, and pinned to {wanted}");
            broken.add("rule_pin", detail);
        }
    }
    broken
}
