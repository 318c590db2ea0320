//! Each group's cheapest way to the sites that could deliver it, with the tolls on that way.
//!
//! Everything here is what tolls add to the untolled route, for one block of products at a time.
//! A site's links are taken in the order of their detours, so a scan ends soon after the last toll.

use flow::SiteId;
use index_vec::IndexVec;
use instance::ProductId;

use super::blocks::{self, Lanes, WIDTH};
use super::reach::{ApproachId, Reach};
use super::tolls::{ClusterId, Group, Tolls};
use super::{Routes, Rows};
use crate::branch_bound::problem::{FlowProblem, LinkId, SiteSet};

/// The sites that may open and send goods on to DCs.
#[derive(Default)]
pub(super) struct Upstream {
    /// Each after those that supply it, as far as cycles allow.
    order: Vec<SiteId>,
    positions: IndexVec<SiteId, Option<u32>>,
    has_cycle: bool,
    /// The sites to which no goods come through a tollable one.
    is_past_tolls: SiteSet,
}

impl Upstream {
    pub fn new(problem: &FlowProblem, may_open: &SiteSet, is_tollable: &SiteSet) -> Self {
        let next = |site: SiteId| {
            let ends = problem.links.transfers[site].iter().map(|it| it.1);
            ends.filter(move |&to| may_open[site] && may_open[to])
        };
        let mut is_past_tolls = problem.by_site(true);
        let mut stack: Vec<_> = problem.sites().filter(|&site| is_tollable[site]).collect();
        while let Some(site) = stack.pop() {
            stack.extend(next(site).filter(|&to| std::mem::replace(&mut is_past_tolls[to], false)));
        }
        let sends = |site: &SiteId| next(*site).next().is_some();
        let mut waiting = problem.by_site(0);
        problem
            .sites()
            .flat_map(next)
            .for_each(|to| waiting[to] += 1);
        let mut order: Vec<_> = problem
            .sites()
            .filter(sends)
            .filter(|&it| waiting[it] == 0)
            .collect();
        let mut done = 0;
        while let Some(&site) = order.get(done) {
            done += 1;
            for to in next(site) {
                waiting[to] -= 1;
                order.extend((waiting[to] == 0 && sends(&to)).then_some(to));
            }
        }
        order.extend(
            problem
                .sites()
                .filter(sends)
                .filter(|&site| waiting[site] > 0),
        );
        let mut positions = problem.by_site(None);
        (0..)
            .zip(&order)
            .for_each(|(position, &site)| positions[site] = Some(position));
        Self {
            has_cycle: done < order.len(),
            order,
            positions,
            is_past_tolls,
        }
    }
}

#[derive(Clone, Copy)]
struct Arrival {
    /// What it adds to the cheapest untolled route to its end, and the least of these.
    detours: Lanes,
    least: f64,
    link: LinkId,
    /// Its start, as a position upstream.
    from: u32,
}

/// All that the routes of one block read.
pub(super) struct Terms<'s> {
    pub rows: &'s Rows,
    pub routes: &'s Routes<'s>,
    pub reach: &'s Reach<'s>,
    pub tolls: &'s Tolls<'s>,
    pub upstream: &'s Upstream,
    pub prices: &'s [f64],
}

/// All its costs are per unit of size.
pub(super) struct TolledRoutes<'a> {
    problem: &'a FlowProblem<'a>,
    block: usize,
    /// For each site, by their least detours. Empty until a toll calls for them.
    arrivals: IndexVec<SiteId, Vec<Arrival>>,
    /// For each cluster and site upstream: what tolls add to goods that leave it. Empty for a
    /// cluster without tolls.
    surcharges: IndexVec<ClusterId, Vec<Lanes>>,
    /// Of goods that are about to leave.
    pub costs: IndexVec<ApproachId, Lanes>,
}

impl<'a> TolledRoutes<'a> {
    pub fn new(problem: &'a FlowProblem<'a>, block: usize) -> Self {
        Self {
            problem,
            block,
            arrivals: IndexVec::new(),
            surcharges: IndexVec::new(),
            costs: IndexVec::new(),
        }
    }

    /// Other sites may open from now on.
    pub fn forget_sites(&mut self) {
        self.arrivals.clear();
    }

    /// Returns the number of links that it looked at.
    pub fn update(&mut self, terms: &Terms) -> usize {
        let (reach, upstream, block) = (terms.reach, terms.upstream, self.block);
        let untolled = |site: SiteId| terms.routes.size_costs(site)[block];
        self.costs.clear();
        (self.costs).extend(reach.approaches.iter().map(|&(site, _)| untolled(site)));
        self.surcharges.resize(reach.by_cluster.len(), Vec::new());
        let (mut steps, mut is_sorted, mut tolls) = (self.costs.len(), false, Vec::new());
        for (cluster, approaches) in reach.by_cluster.iter_enumerated() {
            self.surcharges[cluster].clear();
            if !self.collect_tolls(terms, cluster, &mut tolls) {
                continue;
            }
            if !std::mem::replace(&mut is_sorted, true) {
                steps += 3 * self.sort_arrivals(terms);
            }
            let (surcharges, arrivals, costs) = (
                &mut self.surcharges[cluster],
                &self.arrivals,
                &mut self.costs,
            );
            blocks::vectorised(
                #[inline(always)]
                || {
                    surcharges.resize(tolls.len(), [f64::INFINITY; WIDTH]);
                    let mut has_changed = true;
                    while std::mem::take(&mut has_changed) {
                        for (position, &site) in upstream.order.iter().enumerate() {
                            let added = least_added(
                                &arrivals[site],
                                surcharges,
                                untolled(site),
                                &mut steps,
                            );
                            let leaving = blocks::sum(added, tolls[position]);
                            has_changed |= upstream.has_cycle && leaving != surcharges[position];
                            surcharges[position] = leaving;
                        }
                    }
                    for &approach in approaches {
                        let own = &arrivals[reach.approaches[approach].0];
                        let added = least_added(own, surcharges, costs[approach], &mut steps);
                        costs[approach] = blocks::sum(costs[approach], added);
                    }
                },
            );
        }
        steps
    }

    /// Puts a cluster's tolls in the order of the sites upstream. Tells whether it has any.
    fn collect_tolls(&self, terms: &Terms, cluster: ClusterId, tolls: &mut Vec<Lanes>) -> bool {
        tolls.clear();
        for (lane, product) in blocks::products(self.problem, self.block) {
            let per_size = blocks::per_size(self.problem, product);
            for &(site, row) in terms.tolls.of(Group { cluster, product }) {
                if let Some(position) =
                    terms.upstream.positions[site].filter(|_| terms.prices[row] > 0.0)
                {
                    tolls.resize(terms.upstream.order.len(), [0.0; WIDTH]);
                    tolls[position as usize][lane] = terms.prices[row] * per_size;
                }
            }
        }
        !tolls.is_empty()
    }

    /// Returns their number. A site that is past all tolls has none.
    fn sort_arrivals(&mut self, terms: &Terms) -> usize {
        let (problem, upstream, block) = (self.problem, terms.upstream, self.block);
        if self.arrivals.is_empty() {
            self.arrivals = problem.by_site(Vec::new());
            for (from, &site) in (0..).zip(&upstream.order) {
                for &(link, to) in problem.links.transfers[site]
                    .iter()
                    .filter(|it| !upstream.is_past_tolls[it.1])
                {
                    let (detours, least) = ([0.0; WIDTH], 0.0);
                    self.arrivals[to].push(Arrival {
                        detours,
                        least,
                        link,
                        from,
                    });
                }
            }
        }
        let is_heavy = blocks::is_heavy(problem, block);
        for (site, own) in self
            .arrivals
            .iter_mut_enumerated()
            .filter(|it| !it.1.is_empty())
        {
            // What goods may cost on arrival, to leave at the site's untolled cost.
            let mut arriving = terms.routes.size_costs(site)[block];
            for (lane, product) in blocks::products(problem, block) {
                arriving[lane] -= terms.prices[terms.rows.supply(site, product)]
                    * blocks::per_size(problem, product);
            }
            for arrival in own.iter_mut() {
                let from = upstream.order[arrival.from as usize];
                let rate =
                    terms.prices[terms.rows.transfer(from)] + terms.routes.link_cost(arrival.link);
                let leaving = terms.routes.size_costs(from)[block];
                arrival.least = f64::INFINITY;
                for lane in 0..WIDTH {
                    arrival.detours[lane] = match arriving[lane] < f64::INFINITY {
                        true => {
                            blocks::positive(leaving[lane] + is_heavy[lane] * rate - arriving[lane])
                        }
                        false => f64::INFINITY,
                    };
                    arrival.least = blocks::lesser(arrival.detours[lane], arrival.least);
                }
            }
            // They are nearly in order from the last prices.
            own.sort_by(|one, other| one.least.total_cmp(&other.least));
        }
        self.arrivals.iter().map(Vec::len).sum()
    }

    /// The link by which a group's goods reach a site, where tolls make that another than the
    /// untolled route's.
    pub fn detour(&self, group: Group, site: SiteId, untolled: LinkId) -> Option<LinkId> {
        let (surcharges, lane) = (
            &self.surcharges[group.cluster],
            group.product.index() % WIDTH,
        );
        let (mut least, mut best) = (f64::INFINITY, untolled);
        let arrivals = self.arrivals.get(site).filter(|_| !surcharges.is_empty())?;
        for arrival in arrivals {
            if arrival.least > least {
                break;
            }
            let added = arrival.detours[lane] + surcharges[arrival.from as usize][lane];
            if added < least || (added == least && arrival.link == untolled) {
                (least, best) = (added, arrival.link);
            }
        }
        Some(best)
    }

    pub fn block_of(product: ProductId) -> usize {
        product.index() / WIDTH
    }
}

/// The least that any arrival adds. It is zero for a product that has no route, and so an infinite
/// `untolled` cost, and at a site that no toll comes before.
#[inline(always)]
fn least_added(
    arrivals: &[Arrival],
    surcharges: &[Lanes],
    untolled: Lanes,
    steps: &mut usize,
) -> Lanes {
    let has_choice = !arrivals.is_empty();
    let mut least = untolled.map(|cost| {
        if has_choice && cost < f64::INFINITY {
            f64::INFINITY
        } else {
            0.0
        }
    });
    for few in arrivals.chunks(4) {
        if least
            .iter()
            .fold(true, |all, &added| all & (added <= few[0].least))
        {
            break;
        }
        *steps += few.len();
        for arrival in few {
            let added = blocks::sum(arrival.detours, surcharges[arrival.from as usize]);
            least = std::array::from_fn(|lane| blocks::lesser(added[lane], least[lane]));
        }
    }
    least
}
