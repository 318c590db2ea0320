//! Each group's cheapest way to the sites that could deliver it, with the tolls on that way.
//!
//! A search goes back from the site towards the plants. It takes each site's links in the order of
//! what they add to the untolled route, so it ends soon after the last toll. It needs no order of
//! tiers, and so allows cycles.

use std::ops::Range;

use flow::SiteId;
use index_vec::IndexVec;
use instance::ProductId;

use super::reach::{ApproachId, Reach};
use super::tolls::{Group, Tolls};
use super::{Routes, Rows};
use crate::branch_bound::problem::{FlowProblem, LinkId, SiteSet};

#[derive(Clone, Copy)]
struct Arrival {
    /// What it adds to the cheapest untolled route to its end.
    detour: f64,
    link: LinkId,
    from: SiteId,
}

/// All that the searches of one product read.
pub(super) struct Terms<'s> {
    pub rows: &'s Rows,
    pub routes: &'s Routes<'s>,
    pub reach: &'s Reach<'s>,
    pub tolls: &'s Tolls<'s>,
    pub prices: &'s [f64],
    pub may_open: &'s SiteSet,
    /// The sites that have no tollable site before them.
    pub is_past_tolls: &'s SiteSet,
}

pub(super) struct TolledRoutes<'a> {
    problem: &'a FlowProblem<'a>,
    product: ProductId,
    /// For each site, by their detours. `None` until a toll calls for them.
    arrivals: Option<IndexVec<SiteId, Vec<Arrival>>>,
    /// Of a unit that is about to leave.
    pub costs: IndexVec<ApproachId, f64>,
    /// Each way's last links, from its end backwards. The rest of it is the untolled route.
    ways: IndexVec<ApproachId, Range<u32>>,
    links: Vec<LinkId>,
    search: Search,
}

/// The state of one search.
struct Search {
    tolls: IndexVec<SiteId, f64>,
    /// The least that was added on the way to each site, and the search in which it was.
    labels: IndexVec<SiteId, (f64, u64)>,
    number: u64,
    path: Vec<LinkId>,
    best: f64,
    best_path: Vec<LinkId>,
    steps: usize,
}

impl<'a> TolledRoutes<'a> {
    pub fn new(problem: &'a FlowProblem<'a>, product: ProductId) -> Self {
        Self {
            problem,
            product,
            arrivals: None,
            costs: IndexVec::new(),
            ways: IndexVec::new(),
            links: Vec::new(),
            search: Search {
                tolls: IndexVec::new(),
                labels: IndexVec::new(),
                number: 0,
                path: Vec::new(),
                best: 0.0,
                best_path: Vec::new(),
                steps: 0,
            },
        }
    }

    /// Other sites may open from now on.
    pub fn forget_sites(&mut self) {
        self.arrivals = None;
    }

    pub fn way(&self, approach: ApproachId) -> &[LinkId] {
        let Range { start, end } = self.ways[approach];
        &self.links[start as usize..end as usize]
    }

    /// Returns the number of steps that it took.
    pub fn update(&mut self, terms: &Terms) -> usize {
        let (tree, approaches) = (&terms.routes.trees[self.product], &terms.reach.approaches);
        self.costs.clear();
        (self.costs).extend(approaches.iter().map(|&(site, _)| tree.costs[site]));
        self.ways.clear();
        self.ways.resize(approaches.len(), 0..0);
        self.links.clear();
        self.search.steps = approaches.len();
        let mut is_sorted = false;
        for (cluster, own) in terms.reach.by_cluster.iter_enumerated() {
            let tolls = terms.tolls.of(Group {
                cluster,
                product: self.product,
            });
            if !tolls
                .iter()
                .any(|&(site, row)| terms.prices[row] > 0.0 && terms.may_open[site])
            {
                continue;
            }
            if !std::mem::replace(&mut is_sorted, true) {
                self.sort_arrivals(terms);
            }
            let (search, arrivals) = (&mut self.search, self.arrivals.as_ref().expect("sorted"));
            tolls
                .iter()
                .for_each(|&(site, row)| search.tolls[site] = terms.prices[row]);
            for &approach in own {
                let site = approaches[approach].0;
                if terms.is_past_tolls[site] || self.costs[approach] == f64::INFINITY {
                    continue;
                }
                (search.number, search.best) = (search.number + 1, f64::INFINITY);
                search.labels[site] = (0.0, search.number);
                search.go_back(arrivals, terms.is_past_tolls, site, 0.0);
                self.costs[approach] += search.best;
                let start = self.links.len() as u32;
                self.links.append(&mut search.best_path);
                self.ways[approach] = start..self.links.len() as u32;
            }
            tolls.iter().for_each(|&(site, _)| search.tolls[site] = 0.0);
        }
        self.search.steps
    }

    fn sort_arrivals(&mut self, terms: &Terms) {
        let (problem, product) = (self.problem, self.product);
        let (costs, weight) = (
            &terms.routes.trees[product].costs,
            problem.unit_weight(product),
        );
        let arrivals = self.arrivals.get_or_insert_with(|| {
            self.search.tolls = problem.by_site(0.0);
            self.search.labels = problem.by_site((0.0, 0));
            let mut arrivals = problem.by_site(Vec::new());
            for from in problem.sites().filter(|&site| costs[site].is_finite()) {
                for &(link, to) in &problem.links.transfers[from] {
                    let detour = 0.0;
                    arrivals[to].extend(costs[to].is_finite().then_some(Arrival {
                        detour,
                        link,
                        from,
                    }));
                }
            }
            arrivals
        });
        for (site, own) in arrivals.iter_mut_enumerated() {
            if terms.is_past_tolls[site] {
                continue;
            }
            let entry = terms.prices[terms.rows.supply(site, product)];
            for arrival in own.iter_mut() {
                let leaving =
                    costs[arrival.from] + weight * terms.prices[terms.rows.transfer(arrival.from)];
                let cost = leaving + weight * terms.routes.link_cost(arrival.link) + entry;
                arrival.detour = (cost - costs[site]).max(0.0);
            }
            self.search.steps += own.len();
            // They are nearly in order from the last prices.
            if !own.is_sorted_by(|one, other| one.detour <= other.detour) {
                own.sort_by(|one, other| one.detour.total_cmp(&other.detour));
            }
        }
    }
}

impl Search {
    fn go_back(
        &mut self,
        arrivals: &IndexVec<SiteId, Vec<Arrival>>,
        is_past_tolls: &SiteSet,
        site: SiteId,
        added: f64,
    ) {
        let mut last_link = None;
        for &Arrival { detour, link, from } in &arrivals[site] {
            if added + detour >= self.best {
                break;
            }
            self.steps += 1;
            let added = added + detour + self.tolls[from];
            if added >= self.best {
                continue;
            }
            if is_past_tolls[from] {
                (self.best, last_link) = (added, Some((link, added)));
            } else if self.labels[from].1 != self.number || added < self.labels[from].0 {
                self.labels[from] = (added, self.number);
                self.path.push(link);
                self.go_back(arrivals, is_past_tolls, from, added);
                self.path.pop();
            }
        }
        if let Some((link, _)) = last_link.filter(|&(_, added)| added == self.best) {
            self.best_path.clear();
            self.best_path
                .extend(self.path.iter().copied().chain([link]));
        }
    }
}
