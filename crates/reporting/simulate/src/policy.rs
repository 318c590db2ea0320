//! What a plan tells one DC to do with one product, and the service that it promises.

use std::collections::BTreeMap;

use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId};
use plan::multi_echelon::{Need, Needs, NetworkPlan};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use crate::tally::Tally;

pub(crate) struct Policy {
    pub dc: DcId,
    pub product: ProductId,
    pub review_days: f64,
    pub lead_days: f64,
    /// One for each period.
    pub stretches: Vec<Stretch>,
}

#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    /// The most working days of any retailer that it serves.
    pub days: f64,
    /// Of a day's demand, with each retailer's spread evenly over `days`.
    pub mean: f64,
    pub variance: f64,
    pub order_up_to: f64,
    /// On top of that level at the period's end.
    pub built_ahead: f64,
    /// What a run would count on average if the model's assumptions held.
    pub planned: Tally,
}

impl Policy {
    /// The plan must be feasible.
    pub fn all(network: &Network, plan: &NetworkPlan, with_anticipation: bool) -> Vec<Self> {
        let (needs, design) = (Needs::of(network, &plan.design), &plan.design);
        let mut received = BTreeMap::<_, f64>::new();
        for order in &plan.orders {
            *received
                .entry((order.dc, order.product, order.period))
                .or_default() += order.quantity;
        }
        let policy = |(dc, product): (DcId, ProductId)| {
            let site = &network.dcs[dc];
            let mut policy = Self {
                dc,
                product,
                review_days: site.stocking[product]?.review_days,
                lead_days: site.inbound[design.sourcing[dc][product]?]
                    .as_ref()?
                    .lead_days,
                stretches: Vec::new(),
            };
            let mut closing = 0.0;
            for (period, need) in network.periods.indices().zip(needs.at(dc, product)) {
                closing += received.get(&(dc, product, period)).unwrap_or(&0.0) - need.sales;
                let ahead = (closing - need.safety_stock).max(0.0) * f64::from(with_anticipation);
                policy
                    .stretches
                    .push(policy.stretch(network, plan, period, need, ahead));
            }
            Some(policy)
        };
        let pairs = (network.dcs.indices())
            .flat_map(|dc| network.products.indices().map(move |product| (dc, product)));
        pairs
            .filter(|&(dc, product)| needs.serves(dc, product))
            .filter_map(policy)
            .collect()
    }

    fn stretch(
        &self,
        network: &Network,
        plan: &NetworkPlan,
        period: PeriodId,
        need: &Need,
        built_ahead: f64,
    ) -> Stretch {
        let (mut days, mut variance) = (0.0_f64, 0.0);
        for (retailer, serving) in network.retailers.iter().zip(&plan.design.assignment) {
            if let Some(demand) = &retailer.demand[self.product]
                && serving[self.product] == Some(self.dc)
            {
                days = days.max(retailer.working_days[period]);
                variance += demand.variance[period] * retailer.working_days[period];
            }
        }
        let per_day = |amount: f64| if days > 0.0 { amount / days } else { 0.0 };
        let has_demand = need.sales > 0.0 || variance > 0.0;
        let cycles = if has_demand {
            days / self.review_days
        } else {
            0.0
        };
        let [service_level, fill_rate] = self.promise(need);
        Stretch {
            days,
            mean: per_day(need.sales),
            variance: per_day(variance),
            order_up_to: need.cover_stock + need.safety_stock,
            built_ahead,
            planned: Tally {
                cycles,
                cycles_in_stock: cycles * service_level,
                demand: need.sales,
                demand_met: need.sales * fill_rate,
            },
        }
    }

    /// The cycle service level and the fill rate under steady normal demand. A cycle is short of
    /// the backlog at its end, less the backlog that it starts with.
    fn promise(&self, need: &Need) -> [f64; 2] {
        if need.daily_variance == 0.0 {
            return [1.0; 2];
        }
        let (normal, level) = (Normal::standard(), need.cover_stock + need.safety_stock);
        let deviation = |days: f64| (days * need.daily_variance).sqrt();
        let score = |days: f64| (level - days * need.daily_mean) / deviation(days);
        let backlog = |days: f64| match score(days) {
            z if z.is_finite() => deviation(days) * (normal.pdf(z) - z * normal.sf(z)),
            _ => 0.0,
        };
        let cover = self.review_days + self.lead_days;
        let short =
            (backlog(cover) - backlog(self.lead_days)) / (self.review_days * need.daily_mean);
        let service_level = Some(score(cover))
            .filter(|z| z.is_finite())
            .map_or(1.0, |z| normal.cdf(z));
        [service_level, 1.0 - short.min(1.0)]
    }

    /// The longest that a run starts ahead of the horizon: enough for one whole cycle to end first.
    pub fn warm_up_days(&self) -> f64 {
        self.lead_days + 2.0 * self.review_days
    }

    /// The days, reviews and arrivals of one run.
    pub fn steps(&self) -> f64 {
        let days: f64 = self.stretches.iter().map(|stretch| stretch.days).sum();
        (days + self.warm_up_days()) * (1.0 + 2.0 / self.review_days)
    }
}
