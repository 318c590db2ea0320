//! The sites over the periods: their own costs, how they may change, and how many may be open.

use std::collections::HashMap;

use certificate::Row;
use flow::{Measure, Network, SiteId, SitesChange, Stage};
use instance::TOLERANCE;

use super::Priced;
use super::stage::StageData;
use crate::cover::Cover;
use crate::design::{self, Quota};
use crate::plans::Plans;
use crate::rounding::{High, Low, least, most_earned};

pub(super) struct Timelines {
    sites: usize,
    /// By resource, by its option before and then by its option now: its fixed cost and that of the
    /// change. The first period has one option before, which is how the site starts.
    costs: Vec<Vec<Vec<Low>>>,
    /// The rule on the number of DCs in each period, and the limits on open sites.
    counts: HashMap<Row, Quota>,
    rules: Vec<Quota>,
    covers: Vec<Cover>,
}

/// The stages are in the network's order.
pub(super) fn all_plans<'c>(network: &Network, stages: &[StageData]) -> Plans<'c> {
    let periods = stages.iter().filter(|it| it.stage.scenario == 0);
    let sites = periods.flat_map(|it| it.stage.sites.iter_enumerated());
    Plans::new(sites.map(|(id, site)| {
        let levels = site
            .levels
            .iter()
            .map(move |it| it.exists && network.rules.may_open(id));
        [!network.rules.must_open(id)].into_iter().chain(levels)
    }))
}

fn costs(stage: &Stage, site: SiteId) -> Vec<Vec<Low>> {
    let (network, levels) = (stage.network, &stage.sites[site].levels.raw);
    let start = network.level_at_start(site).map_or(0, |it| it.index() + 1);
    let changes_once = network
        .study()
        .is_some_and(|it| it.sites_change == SitesChange::Once);
    let opening = |option: usize| {
        option
            .checked_sub(1)
            .map_or(0.0, |it| levels[it].opening_cost)
    };
    let cost = |before: usize, now: usize| {
        let goes_back = (before > 0) != (start > 0) && (now > 0) == (start > 0);
        let cost = match (before, now) {
            _ if changes_once && goes_back => return Low::INFINITE,
            (0, 0) => Low::ZERO,
            (_, 0) => Low(network.sites[site].closing_cost),
            _ => {
                Low(levels[now - 1].fixed_cost)
                    + (Low(opening(now)) - High(opening(before))).max(Low::ZERO)
            }
        };
        cost.times(stage.discount)
    };
    let before = if stage.period == 0 {
        start..=start
    } else {
        0..=levels.len()
    };
    before
        .map(|before| (0..=levels.len()).map(|now| cost(before, now)).collect())
        .collect()
}

impl Timelines {
    /// The stages of the first scenario come first, in the order of time.
    pub fn new(network: &Network, stages: &[&StageData], covers: Vec<Cover>) -> Self {
        let (periods, mut counts, mut rules) = (
            &stages[..network.periods().len()],
            HashMap::new(),
            Vec::new(),
        );
        for data in periods.iter().filter(|_| network.rules.counts_dcs()) {
            let (fewest, most) = network.rules.dc_range().into_inner();
            let members = network.dcs().map(|it| data.resource(it)).collect();
            let (quota, period) = (
                Quota {
                    members,
                    fewest,
                    most,
                },
                data.stage.period.raw(),
            );
            counts.insert(Row::OpenDcs { period }, quota.clone());
            rules.push(quota);
        }
        for data in stages {
            for (limit, terms) in (0..)
                .zip(&data.stage.limits)
                .filter(|it| it.1.measure == Measure::Open)
            {
                let quota = Quota {
                    members: terms.sites.iter().map(|&it| data.resource(it)).collect(),
                    fewest: (terms.min * (1.0 - TOLERANCE)).ceil() as usize,
                    most: (terms.max * (1.0 + TOLERANCE)) as usize,
                };
                counts.insert(
                    Row::Limit {
                        stage: data.stage.index() as u32,
                        limit,
                    },
                    quota,
                );
            }
        }
        let of_period = |data: &&StageData| {
            network
                .sites
                .indices()
                .map(|it| costs(&data.stage, it))
                .collect::<Vec<_>>()
        };
        Self {
            sites: network.sites.len(),
            costs: periods.iter().flat_map(of_period).collect(),
            counts,
            rules,
            covers,
        }
    }

    /// Each open site pays the prices of the counts that it is in.
    pub fn price_counts(&self, plans: &Plans, prices: &[(Row, f64)], priced: &mut Priced) {
        let prices = prices
            .iter()
            .filter(|it| matches!(it.0, Row::Limit { .. } | Row::OpenDcs { .. }));
        for (quota, price) in prices.filter_map(|it| Some((self.counts.get(&it.0)?, it.1))) {
            let most = High(quota.most.min(quota.members.len()) as f64);
            priced.income = priced.income - most_earned(price, Low(quota.fewest as f64), most);
            for (_, state) in quota
                .members
                .iter()
                .flat_map(|&it| plans.options(it))
                .filter(|it| it.0 > 0)
            {
                priced.values[state] += Low(price);
            }
        }
    }

    pub fn bound(&self, priced: &Priced, plans: &Plans, enough: Low) -> Low {
        if priced.income == Low::INFINITE || !self.counts.values().all(|it| it.can_be_kept(plans)) {
            return Low::INFINITE;
        }
        let quotas = self.rules.iter().cloned().chain(Quota::decided(plans));
        let needed =
            Low(enough.0 - priced.income.0 + 1e-12 * (enough.0.abs() + priced.income.0.abs()));
        priced.income
            + design::cheapest(
                &self.shares(&priced.values, plans),
                plans,
                quotas,
                &self.covers,
                needed,
            )
    }

    /// For each state: the site's cheapest course through it, divided by the number of periods. The
    /// shares of any course's states add up to no more than its cost, so each period can then choose
    /// by itself.
    fn shares(&self, values: &[Low], plans: &Plans) -> Vec<Low> {
        let mut so_far = vec![Low::INFINITE; values.len()];
        for resource in plans.resources() {
            let costs = &self.costs[resource];
            for (now, state) in plans.options(resource) {
                so_far[state] = values[state]
                    + match resource.checked_sub(self.sites) {
                        Some(before) => least(
                            plans
                                .options(before)
                                .map(|it| so_far[it.1] + costs[it.0][now]),
                        ),
                        None => costs[0][now],
                    };
            }
        }
        if self.costs.len() == self.sites {
            return so_far;
        }
        let mut to_come = vec![Low::ZERO; values.len()];
        for next in (self.sites..self.costs.len()).rev() {
            for (now, state) in plans.options(next - self.sites) {
                let cost = |(option, at): (usize, usize)| {
                    self.costs[next][now][option] + values[at] + to_come[at]
                };
                to_come[state] = least(plans.options(next).map(cost));
            }
        }
        let periods = (self.costs.len() / self.sites) as f64;
        so_far
            .into_iter()
            .zip(to_come)
            .map(|(one, other)| (one + other).over(periods))
            .collect()
    }
}
