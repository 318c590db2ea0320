//! What each site may be: closed, or open at a level that no other beats.

use flow::{FlowPlan, SiteId};
use instance::LevelId;
use lagrangian::{Resources, StateId};

use super::{Design, FlowProblem};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub site: SiteId,
    pub level: Option<LevelId>,
    pub cost: f64,
    /// No more than the site could ever send, so always finite.
    pub capacity: f64,
    /// Beyond the site's least handling cost.
    pub extra_handling: f64,
}

impl Choice {
    /// Whether it does all that the other does, for no more.
    fn replaces(&self, other: &Self) -> bool {
        self.cost <= other.cost
            && (other.level.is_none()
                || (self.level.is_some()
                    && self.capacity >= other.capacity
                    && self.extra_handling <= other.extra_handling))
    }
}

impl FlowProblem<'_> {
    fn choice(&self, site: SiteId, level: Option<LevelId>) -> Choice {
        let data = &self.network.sites[site];
        let size = level.map(|level| &data.levels[level]);
        Choice {
            site,
            level,
            cost: size.map_or(data.closing_cost, |size| size.fixed_cost),
            capacity: size.map_or(0.0, |size| size.capacity.min(self.most_throughput[site])),
            extra_handling: size.map_or(0.0, |size| size.handling_cost - self.least_handling[site]),
        }
    }

    pub(super) fn add_choices(&mut self) -> Resources<SiteId> {
        let (network, mut resources) = (self.network, Resources::default());
        let dcs_are_scarce = *network.rules.dc_range().end() < network.dcs().count();
        for (id, site) in network.sites.iter_enumerated() {
            let levels = site.levels.indices().filter(|_| network.rules.may_open(id));
            let mut levels: Vec<_> = levels.map(|level| self.choice(id, Some(level))).collect();
            let key = |choice: &Choice| [-choice.capacity, choice.cost, choice.extra_handling];
            levels.sort_by(|one, other| key(one).partial_cmp(&key(other)).expect("no NaN"));
            let mut kept: Vec<Choice> = Vec::new();
            for choice in levels {
                if !kept.iter().any(|larger| larger.replaces(&choice)) {
                    kept.push(choice);
                }
            }
            kept.reverse();
            // Open for nothing is as good as closed, unless open DCs are counted.
            let closed = self.choice(id, None);
            let is_free = (site.is_plant || !dcs_are_scarce)
                && kept.iter().any(|choice| choice.replaces(&closed));
            let closed = (!network.rules.must_open(id) && !is_free).then_some(closed);
            let sizes = kept.iter().map(|choice| (choice.cost, choice.capacity));
            resources.add(closed.map(|choice| choice.cost), sizes);
            self.choices.extend(closed.into_iter().chain(kept));
        }
        resources
    }

    /// The site's choice with this level, or one that beats it if that was dropped.
    pub fn state_of(&self, site: SiteId, level: Option<LevelId>) -> Option<StateId> {
        let (states, own) = (self.resources.states_of(site), self.choice(site, level));
        let same = states.clone().find(|&id| self.choices[id].level == level);
        same.or_else(|| states.clone().find(|&id| self.choices[id].replaces(&own)))
    }

    pub fn design_of(&self, plan: &FlowPlan) -> Option<Design> {
        let levels = plan.levels.iter_enumerated();
        levels
            .map(|(site, &level)| self.state_of(site, level))
            .collect()
    }
}
