//! The value of the relaxation at one set of prices.

use std::ops::Range;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;
use lagrangian::{Auditor, ByState, Gains, Pool, Relaxation, StateId, Volume};

use super::knapsack::Part;
use super::margins::Margins;
use super::reach::Reach;
use super::site::{Market, SiteProblem};
use super::tolled_routes::{Terms, TolledRoutes, Upstream};
use super::tolls::{Registry, Toll, Tolls};
use super::{Routes, Rows, blocks, prices};
use crate::branch_bound::problem::{Bundle, Design, Domain, FlowProblem, LinkId, SiteSet};

/// What all relaxations of one problem share.
pub(crate) struct Structure<'a> {
    pub problem: FlowProblem<'a>,
    pub rows: Rows,
    pub registry: Registry,
    /// Whether a knapsack keeps single-sourced bundles whole.
    pub packs: bool,
    bulks: IndexVec<ProductId, f64>,
    pub scale: f64,
    ceiling: f64,
}

impl<'a> Structure<'a> {
    pub fn new(problem: FlowProblem<'a>) -> Self {
        let (rows, scale) = (Rows::new(&problem), typical_sum(&problem));
        Self {
            registry: Registry::new(&problem, rows.len()),
            packs: problem.is_single_sourced,
            bulks: prices::bulks(&problem),
            ceiling: 2.0 * problem.highest_cost().max(scale),
            scale,
            problem,
            rows,
        }
    }
}

/// A sum of money that cannot vanish, as the first bound does where every customer has a free site.
/// It may well be too small, which the ascent soon outgrows. So it takes the least of its kinds.
fn typical_sum(problem: &FlowProblem) -> f64 {
    let bundles = problem.demands.bundles.iter();
    let next_offer = |bundle: &Bundle| {
        let costs = problem
            .nearest(bundle.customer)
            .iter()
            .map(|it| it.cost * bundle.weight);
        costs
            .chain([bundle.loss])
            .find(|&cost| cost > 0.0 && cost.is_finite())
    };
    let mut deliveries: Vec<f64> = bundles.filter_map(next_offer).collect();
    let count = deliveries.len();
    let deliveries = (count > 0).then(|| {
        *deliveries
            .select_nth_unstable_by(count / 2, f64::total_cmp)
            .1
            * count as f64
    });
    let fixed = problem
        .choices
        .iter()
        .map(|choice| choice.cost)
        .filter(|&cost| cost > 0.0);
    let sums = deliveries.into_iter().chain(fixed);
    let least = sums
        .min_by(f64::total_cmp)
        .unwrap_or_else(|| 1e-6 * problem.highest_cost());
    if least > 0.0 { least } else { 1.0 }
}

pub(crate) struct TollRelaxation<'a> {
    pub structure: &'a Structure<'a>,
    pub may_open: SiteSet,
    /// At the last prices.
    pub routes: Routes<'a>,
    pub(super) tolls: Tolls<'a>,
    pub(super) reach: Reach<'a>,
    pub(super) tolled: Vec<TolledRoutes<'a>>,
    pub(super) margins: Margins<'a>,
    pub(super) sites: IndexVec<SiteId, SiteProblem>,
    /// The sites that get new tolls.
    pub(super) takes_tolls: SiteSet,
    /// The weight on each link in the last solution.
    pub(super) loads: IndexVec<LinkId, f64>,
    upstream: Upstream,
    has_routes: bool,
    /// For each choice: what a unit of weight earned at the margin of its last knapsack, and its
    /// value before that knapsack.
    room_prices: ByState,
    before_knapsack: ByState,
    pool: &'a Pool,
    auditor: Option<&'a (dyn Auditor<SiteId> + Sync)>,
    pub(super) work: f64,
}

impl<'a> TollRelaxation<'a> {
    pub fn new(
        structure: &'a Structure<'a>,
        pool: &'a Pool,
        auditor: Option<&'a (dyn Auditor<SiteId> + Sync)>,
    ) -> Self {
        let Structure {
            problem,
            rows,
            registry,
            ..
        } = structure;
        Self {
            structure,
            may_open: IndexVec::new(),
            routes: Routes::new(problem, rows),
            tolls: Tolls::new(problem, registry, false),
            reach: Reach::new(problem, registry, false),
            tolled: (0..blocks::count(problem))
                .map(|block| TolledRoutes::new(problem, block))
                .collect(),
            margins: Margins::new(problem),
            sites: problem.sites().map(SiteProblem::new).collect(),
            takes_tolls: IndexVec::new(),
            loads: problem.links.ids().map(|_| 0.0).collect(),
            upstream: Upstream::default(),
            has_routes: false,
            room_prices: problem.choices.iter().map(|it| it.extra_handling).collect(),
            before_knapsack: index_vec![0.0; problem.choices.len()],
            pool,
            auditor,
            work: 0.0,
        }
    }

    pub fn pool(&self) -> &'a Pool {
        self.pool
    }

    pub fn has_tolls(&self) -> bool {
        self.tolls.is_on
    }

    /// Turns tolls on, if any site could ask one, or off.
    pub fn use_tolls(&mut self, is_wanted: bool) {
        let Structure {
            problem, registry, ..
        } = self.structure;
        let is_on = is_wanted && registry.is_tollable.contains(&true);
        if is_on != self.tolls.is_on {
            (self.tolls, self.reach) = (
                Tolls::new(problem, registry, is_on),
                Reach::new(problem, registry, is_on),
            );
            self.may_open.clear();
        }
    }

    /// A toll's row, which it gets now if it has none. `None` if there are too many.
    pub fn register(&mut self, toll: Toll) -> Option<usize> {
        self.tolls.register(toll)
    }

    /// Brings `routes` to these prices. Tolls that are missing at their end are zero.
    pub fn update_routes(&mut self, prices: &[f64]) {
        let on_lanes = self
            .tolls
            .on_lanes
            .iter()
            .filter(|toll| toll.2 < prices.len());
        let on_lanes = on_lanes.map(|&(link, _, row)| (link, row));
        self.routes
            .update(prices, on_lanes, &self.may_open, self.pool);
        let transfers = &self.structure.problem.links.transfers;
        let open = transfers.iter().zip(&self.may_open).filter(|site| *site.1);
        let steps = open.map(|site| site.0.len()).sum::<usize>() + 5 * transfers.len();
        self.work += 1.5 * (steps * self.structure.bulks.len()) as f64;
    }

    /// After an evaluation: what each site of the design would pay for more capacity, per unit of
    /// weight and with its level's handling.
    pub fn capacity_prices(&self, design: &Design) -> IndexVec<SiteId, f64> {
        design.iter().map(|&id| self.room_prices[id]).collect()
    }

    /// After bounds by state: what a site would earn from each bundle and group.
    pub fn gains(&self, site: SiteId) -> Gains {
        let Structure { problem, .. } = self.structure;
        let (customers, products) = (problem.network.customers.len(), self.structure.bulks.len());
        let mut gains = Gains::new();
        for item in &self.sites[site].items {
            let key = match item.part {
                Part::Single(it, _) | Part::Bundle(it) | Part::Core(it) | Part::Need(it, _) => {
                    problem.demands.bundles[it.bundle].customer.index()
                }
                Part::Toll(position) => {
                    let group = self.tolls.by_site[site][position as usize].group;
                    customers + group.cluster.index() * products + group.product.index()
                }
                Part::Transfer => continue,
            };
            gains.push((key, item.profit));
        }
        gains.sort_unstable_by_key(|gain| gain.0);
        gains.dedup_by(|next, kept| {
            next.0 == kept.0 && {
                kept.1 += next.1;
                true
            }
        });
        gains
    }

    /// Whether every bundle that must be served has a way.
    fn serves_all(&mut self) -> bool {
        let Structure { problem, rows, .. } = self.structure;
        self.update_routes(&vec![0.0; rows.len()]);
        let (free, bundles) = (problem.by_site(0.0), &problem.demands.bundles);
        self.work += 30.0 * bundles.len() as f64;
        bundles.iter_enumerated().all(|(id, bundle)| {
            let mut is_served = bundle.loss.is_finite();
            if !is_served {
                self.routes
                    .scan(id, (&self.may_open, &free), f64::INFINITY, |_, _| {
                        is_served = true;
                        0.0
                    });
            }
            is_served
        })
    }

    fn update_ways(&mut self, prices: &[f64]) {
        self.update_routes(prices);
        self.margins.take_prices(prices, &self.routes, self.pool);
        let added = self.reach.extend(&self.margins.radii);
        let terms = Terms {
            rows: &self.structure.rows,
            routes: &self.routes,
            reach: &self.reach,
            tolls: &self.tolls,
            prices,
            upstream: &self.upstream,
        };
        let steps = self
            .pool
            .map(&mut self.tolled, |routes| routes.update(&terms));
        self.margins
            .take_costs(self.tolled.iter().map(|routes| &routes.costs));
        let bundles = self.structure.problem.demands.bundles.len();
        self.work += (30 * added + 2 * steps.iter().sum::<usize>() + 8 * bundles) as f64;
    }

    /// Runs on the sites that `is_due` picks, and takes their levels' values. Tells whether any changed.
    fn solve_sites(
        &mut self,
        prices: &[f64],
        values: &mut ByState,
        is_due: impl Fn(SiteId, &SiteProblem) -> bool,
        solve: impl Fn(SiteId, &mut SiteProblem, Market) + Send + Sync,
    ) -> bool {
        let market = Market {
            structure: self.structure,
            routes: &self.routes,
            reach: &self.reach,
            margins: &self.margins,
            tolls: &self.tolls,
            prices,
        };
        let due = self.sites.iter_mut_enumerated();
        let due = due.filter(|(id, site)| !site.levels.is_empty() && is_due(*id, site));
        let solved = self.pool.map(due, |(id, site)| {
            solve(id, site, market);
            site
        });
        let mut has_changed = false;
        for site in solved {
            self.work += 50.0 + std::mem::take(&mut site.work);
            for level in &site.levels {
                let value = self.before_knapsack[level.id] - level.earned;
                has_changed |= std::mem::replace(&mut values[level.id], value) != value;
                self.room_prices[level.id] = level.room_price;
            }
        }
        has_changed
    }
}

impl Relaxation for TollRelaxation<'_> {
    type Resource = SiteId;

    fn rows(&self) -> usize {
        self.tolls.end()
    }

    fn describe(&mut self, rows: Range<usize>, volume: &mut Volume) {
        let Structure {
            problem,
            registry,
            bulks,
            ..
        } = self.structure;
        for row in rows {
            let (scale, most) = match self.tolls.at(row) {
                None => self.structure.rows.motion(row),
                Some(Toll::Group(group, _)) => {
                    (bulks[group.product] / registry.units(group), f64::INFINITY)
                }
                Some(Toll::Lane(link, site)) => {
                    let largest = problem.resources.states_of(site).next_back();
                    let most =
                        largest.map_or(0.0, |id| problem.most_load(link, &problem.choices[id]));
                    (if most > 0.0 { 1.0 / most } else { 0.0 }, f64::INFINITY)
                }
            };
            volume.describe(row, scale, 0.0..=most);
        }
    }

    fn scale(&self) -> f64 {
        self.structure.scale
    }

    fn ceiling(&self) -> f64 {
        self.structure.ceiling
    }

    fn restrict(&mut self, domain: &Domain) -> bool {
        let Structure {
            problem, registry, ..
        } = self.structure;
        self.tolls.catch_up();
        for (id, site) in self.sites.iter_mut_enumerated() {
            let levels = domain
                .states(id)
                .filter(|&it| problem.choices[it].level.is_some());
            site.restrict(levels, &self.room_prices);
            if !domain.may_close(id) && !site.chosen.is_some_and(|chosen| domain.allows(chosen)) {
                site.chosen = domain.states(id).next_back();
            }
        }
        let takes_tolls =
            |site| self.tolls.is_on && registry.is_tollable[site] && domain.is_free(site);
        self.takes_tolls = problem.sites().map(takes_tolls).collect();
        for (id, choice) in problem
            .choices
            .iter_enumerated()
            .filter(|it| it.1.level.is_none())
        {
            self.before_knapsack[id] = if domain.allows(id) {
                choice.cost
            } else {
                f64::INFINITY
            };
        }
        let may_open: SiteSet = problem.sites().map(|site| domain.may_open(site)).collect();
        if may_open != self.may_open {
            self.may_open = may_open;
            self.reach.restrict(&self.may_open);
            self.tolled.iter_mut().for_each(TolledRoutes::forget_sites);
            self.upstream = Upstream::new(problem, &self.may_open, &registry.is_tollable);
            self.has_routes = self.serves_all();
        }
        self.has_routes
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        let Structure { problem, rows, .. } = self.structure;
        self.update_ways(prices);
        let mut incomes = index_vec![0.0; problem.choices.len()];
        self.add_lane_incomes(prices, &mut incomes);
        for (id, choice) in problem.choices.iter_enumerated() {
            if choice.level.is_none() {
                values[id] = self.before_knapsack[id];
            } else if self.may_open[choice.site] {
                for product in problem.network.products.indices() {
                    let price = prices[rows.supply(choice.site, product)];
                    if price > 0.0 {
                        incomes[id] += price * problem.most_units(choice, product);
                    }
                }
                self.before_knapsack[id] = choice.cost - incomes[id];
            }
        }
        self.solve_sites(
            prices,
            values,
            |_, _| true,
            |_, site, market| site.price(market),
        );
        prices[..problem.demands.bundles.len()].iter().sum::<f64>() + problem.demands.constant
    }

    fn refine(&mut self, prices: &[f64], states: &[StateId], values: &mut ByState) -> bool {
        let problem = &self.structure.problem;
        // Whole bundles are worth a search only for a design, and not for each of a site's levels.
        let packs = self.structure.packs && states.len() <= self.sites.len();
        let mut asked: IndexVec<SiteId, &[StateId]> = problem.by_site(&[]);
        let site = |id: &StateId| problem.choices[*id].site;
        for own in states.chunk_by(|one, other| site(one) == site(other)) {
            asked[site(&own[0])] = &own[usize::from(problem.choices[own[0]].level.is_none())..];
        }
        let is_due = |id: SiteId, site: &SiteProblem| match (asked[id], &site.filled) {
            ([only], Some(filled)) => *only != filled.id || (packs && filled.packing.is_none()),
            (asked, _) => !asked.is_empty(),
        };
        self.solve_sites(prices, values, is_due, |id, site, market| {
            asked[id].iter().for_each(|&level| site.fill(market, level));
            if packs {
                site.pack(market);
            }
        })
    }

    fn subgradient(&mut self, prices: &[f64], design: &Design, slopes: &mut Vec<f64>) {
        self.find_slopes(prices, design, slopes);
    }

    fn begin_window(&mut self, _window: u32, _shares: &ByState, _volume: &mut Volume) {
        self.reach.trim();
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn auditor(&self) -> Option<&dyn Auditor<SiteId>> {
        self.auditor.map(|auditor| auditor as _)
    }
}
