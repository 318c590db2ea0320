//! Lanes as a resource: what a site earns from the prices on its links.

use flow::{Destination, SiteId};
use lagrangian::ByState;

use super::TollRelaxation;
use crate::branch_bound::problem::{Choice, Design, FlowProblem, LinkId};

impl FlowProblem<'_> {
    /// The most weight on a link to a DC, where one of its ends has this choice.
    pub fn most_load(&self, link: LinkId, choice: &Choice) -> f64 {
        let ends = match self.links[link].to {
            Destination::Dc(dc) => [self.links[link].from, dc],
            Destination::Customer(_) => [self.links[link].from; 2],
        };
        let most = ends.map(|site: SiteId| self.most_throughput[site]);
        choice
            .capacity
            .min(most[0])
            .min(most[1])
            .min(self.links.capacity(link))
    }
}

impl TollRelaxation<'_> {
    /// Adds to each open choice what its lanes with a capacity or a toll earn.
    pub(super) fn add_lane_incomes(&self, prices: &[f64], incomes: &mut ByState) {
        let (problem, rows) = (&self.structure.problem, &self.structure.rows);
        for (link, row) in rows.limited_links().filter(|&(_, row)| prices[row] > 0.0) {
            let lanes = problem.links.lanes_of(link).iter();
            let cheaper = lanes.filter(|lane| lane.extra_cost < prices[row]);
            let income: f64 = cheaper
                .map(|it| it.capacity * (prices[row] - it.extra_cost))
                .sum();
            for id in problem.resources.states_of(problem.links[link].from) {
                incomes[id] += income;
            }
        }
        for &(link, site, row) in self.tolls.on_lanes.iter().filter(|it| prices[it.2] > 0.0) {
            for id in problem.resources.states_of(site) {
                incomes[id] += prices[row] * problem.most_load(link, &problem.choices[id]);
            }
        }
    }

    /// Takes the loads of the links, and what the design has room for, into their rows' slopes.
    pub(super) fn add_lane_slopes(&self, prices: &[f64], design: &Design, slopes: &mut [f64]) {
        let (problem, rows) = (&self.structure.problem, &self.structure.rows);
        for (link, row) in rows.limited_links() {
            let is_open = problem.choices[design[problem.links[link].from]]
                .level
                .is_some();
            slopes[row] = self.loads[link];
            for lane in problem
                .links
                .lanes_of(link)
                .iter()
                .filter(|it| it.extra_cost <= prices[row])
            {
                // Where the relaxation is indifferent to a lane, it takes as much as keeps the row.
                if lane.capacity.is_infinite() {
                    slopes[row] = slopes[row].min(0.0);
                } else if is_open {
                    slopes[row] -= lane.capacity;
                }
            }
        }
        for &(link, site, row) in &self.tolls.on_lanes {
            slopes[row] =
                self.loads[link] - problem.most_load(link, &problem.choices[design[site]]);
        }
    }
}
