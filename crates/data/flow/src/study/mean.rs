//! A study with one scenario in place of many, and a study whose sites are decided.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use instance::ScenarioId;

use super::{Dated, DemandRow, Scenario, When};
use crate::{DemandId, FlowPlan, Network, SiteId};

impl Network {
    /// The study with one scenario: the expected demands and disruptions, and otherwise the rows of
    /// the likeliest. `None` unless it has several.
    pub fn mean_scenario(&self) -> Option<Self> {
        let study = self.study().filter(|study| study.scenarios.len() > 1)?;
        let chance = |it: &ScenarioId| study.scenarios[*it].probability;
        let likeliest = self
            .scenarios()
            .min_by(|one, other| chance(other).total_cmp(&chance(one)))?;
        let (mut demands, mut disruptions) = (Vec::new(), Vec::new());
        for period in self.periods() {
            let when = When {
                period: Some(period).filter(|_| study.has_periods()),
                scenario: None,
            };
            let none = |demand| DemandRow {
                demand,
                quantity: 0.0,
                variance: 0.0,
                lost_sale_cost: Some(0.0),
            };
            let mut means: IndexVec<DemandId, _> = self.demands.indices().map(none).collect();
            let mut lost: IndexVec<SiteId, f64> = index_vec![0.0; self.sites.len()];
            for stage in self
                .scenarios()
                .map(|scenario| self.stage(period, scenario))
            {
                for (mean, demand) in means
                    .iter_mut()
                    .zip(&stage.demands)
                    .filter(|pair| pair.1.quantity > 0.0)
                {
                    mean.quantity += stage.probability * demand.quantity;
                    mean.variance += stage.probability * demand.variance;
                    let costs = mean.lost_sale_cost.zip(demand.stated_lost_sale_cost);
                    mean.lost_sale_cost =
                        costs.map(|(sum, cost)| sum + stage.probability * demand.quantity * cost);
                }
                let shares = study.rows.disrupted(period, stage.scenario);
                lost.iter_mut()
                    .zip(shares)
                    .for_each(|(mean, share)| *mean += stage.probability * share);
            }
            for mut mean in means.into_iter().filter(|mean| mean.quantity > 0.0) {
                mean.lost_sale_cost = mean.lost_sale_cost.map(|sum| sum / mean.quantity);
                demands.push((when, mean));
            }
            let lost = lost.into_iter_enumerated().filter(|pair| pair.1 > 0.0);
            disruptions.extend(lost.map(|(site, share)| (when, (site, share.min(1.0)))));
        }
        let mut mean = self.clone();
        let keeps = |when: &mut When| when.narrow_to(likeliest);
        mean.cards.retain_mut(|card| keeps(&mut card.when));
        mean.stated_lanes.retain_mut(|lane| keeps(&mut lane.when));
        let own = Arc::make_mut(mean.study.as_mut()?);
        own.scenarios = index_vec![Scenario {
            id: "mean".to_owned(),
            probability: 1.0
        }];
        let rows = &mut own.rows;
        (rows.demands, rows.disruptions) = (
            demands.into_iter().collect(),
            disruptions.into_iter().collect(),
        );
        rows.factors = Dated::default();
        rows.supply = rows.supply.narrowed_to(likeliest);
        rows.limits = rows.limits.narrowed_to(likeliest);
        let surcharges = rows.surcharges.rows.iter().copied();
        let surcharges = surcharges.filter_map(|mut it| {
            keeps(&mut it.when).then_some((it.scope, it.when, [it.per_unit, it.value_share]))
        });
        rows.surcharges = super::Surcharges::new(&rows.names, surcharges);
        let stages = rows.lanes_of_stages.iter().skip(likeliest.index());
        rows.lanes_of_stages = stages.step_by(study.scenarios.len()).copied().collect();
        // A table with no row left would say that every plant makes everything.
        (rows.supply.is_empty() == study.rows.supply.is_empty()).then_some(mean)
    }

    /// The study in which each site must have the levels that it has in this plan. `None` for a
    /// network that is no study, or a plan with other periods or sites.
    pub fn with_sites_of(&self, plan: &FlowPlan) -> Option<Self> {
        let mut decided = self.clone();
        let sites = plan.fits_design(self).then(|| self.sites.indices())?;
        let courses = sites.map(|site| (site, plan.course(site).collect()));
        Arc::make_mut(decided.study.as_mut()?).rows.courses = courses.collect();
        Some(decided)
    }
}
