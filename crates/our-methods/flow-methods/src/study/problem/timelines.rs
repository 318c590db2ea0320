//! What each site may be in each period, what a change costs, and how many sites may be open.

use std::sync::Arc;

use certificate::Row;
use flow::{Destination, FlowPlan, Measure, Network, SiteId, SitesChange, Stage};
use index_vec::IndexVec;
use instance::{LevelId, PeriodId};
use lagrangian::{ByState, Resources, StateId};
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// One site in one period: the engine's resource.
    pub struct SitePeriod = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

pub(crate) type Design = lagrangian::Design<SitePeriod>;
pub(crate) type Domain = lagrangian::Domain<SitePeriod>;

/// `sign × open members ≤ sign × limit`, in one period.
pub(crate) struct Count {
    pub row: Row,
    pub members: Vec<SitePeriod>,
    pub sign: f64,
    pub limit: f64,
}

pub(crate) struct Timelines {
    pub resources: Arc<Resources<SitePeriod>>,
    pub levels: IndexVec<StateId, Option<LevelId>>,
    pub fixed_costs: ByState,
    /// What it costs to come to a state from each of the period before, or from the start. It is
    /// infinite where the site may not change so.
    pub changes: IndexVec<StateId, SmallVec<[f64; 4]>>,
    pub counts: Vec<Count>,
    pub sites: usize,
    pub periods: usize,
}

/// The job of a site in a period.
#[derive(Clone, Copy, PartialEq)]
enum Tier {
    Factory,
    Supplier,
    LastDc,
    Hub,
}

impl Timelines {
    /// `stages` are those of [`Network::stages`].
    pub fn new(network: &Network, stages: &[Stage]) -> Self {
        let by_period: Vec<_> = stages.chunks(network.scenarios().len()).collect();
        let mut timelines = Self {
            resources: Arc::default(),
            levels: IndexVec::new(),
            fixed_costs: ByState::new(),
            changes: IndexVec::new(),
            counts: Vec::new(),
            sites: network.sites.len(),
            periods: by_period.len(),
        };
        by_period
            .iter()
            .for_each(|stages| timelines.add_counts(stages));
        let is_free = |site| timelines.is_free_to_open(site, stages);
        let is_free: IndexVec<SiteId, bool> = network.sites.indices().map(is_free).collect();
        let mut resources = Resources::default();
        for stages in &by_period {
            for site in network.sites.indices() {
                timelines.add_states(&mut resources, stages, site, is_free[site]);
            }
            timelines.add_tiers(&mut resources, stages);
        }
        timelines.resources = Arc::new(resources);
        timelines
    }

    pub fn id(&self, period: PeriodId, site: SiteId) -> SitePeriod {
        SitePeriod::new(period.index() * self.sites + site.index())
    }

    pub fn site_of(&self, id: SitePeriod) -> SiteId {
        SiteId::new(id.index() % self.sites)
    }

    /// A site in each period, in the order of time.
    pub fn of_site(
        &self,
        site: SiteId,
    ) -> impl DoubleEndedIterator<Item = SitePeriod> + ExactSizeIterator + Clone + use<> {
        let sites = self.sites;
        (0..self.periods).map(move |period| SitePeriod::new(period * sites + site.index()))
    }

    pub fn site_ids(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.sites).map(SiteId::new)
    }

    fn add_counts(&mut self, stages: &[Stage]) {
        let (network, period) = (stages[0].network, stages[0].period);
        let limits = stages.iter().flat_map(|it| {
            let limits = (0..)
                .zip(&it.limits)
                .filter(|it| it.1.measure == Measure::Open);
            let stage = it.index() as u32;
            limits.map(move |(limit, it)| {
                (
                    Row::Limit { stage, limit },
                    it.sites.clone(),
                    it.min,
                    it.max,
                )
            })
        });
        let (least, most) = network.rules.dc_range().into_inner();
        let rule = (
            Row::OpenDcs {
                period: period.raw(),
            },
            network.dcs().collect(),
            least as f64,
            most as f64,
        );
        for (row, sites, min, max) in limits.chain([rule]) {
            let members: Vec<_> = sites.iter().map(|&site| self.id(period, site)).collect();
            let (min, max) = (
                (min * (1.0 - instance::TOLERANCE)).ceil(),
                (max * (1.0 + instance::TOLERANCE)).floor(),
            );
            for (sign, limit, binds) in [
                (-1.0, min, min > 0.0),
                (1.0, max, max < members.len() as f64),
            ] {
                let is_same =
                    |it: &Count| (&it.members, it.sign, it.limit) == (&members, sign, limit);
                if binds && !self.counts.iter().any(is_same) {
                    self.counts.push(Count {
                        row,
                        members: members.clone(),
                        sign,
                        limit,
                    });
                }
            }
        }
    }

    /// Whether being open all the time costs the site nothing and forbids nothing.
    fn is_free_to_open(&self, site: SiteId, stages: &[Stage]) -> bool {
        let is_counted = |count: &Count| {
            count.sign > 0.0 && count.members.iter().any(|&it| self.site_of(it) == site)
        };
        let is_free = |stage: &Stage| match &stage.sites[site].levels.raw[..] {
            [only] => {
                only.exists
                    && only.fixed_cost == 0.0
                    && only.opening_cost == 0.0
                    && only.minimum == 0.0
            }
            _ => false,
        };
        stages[0].network.rules.may_open(site)
            && stages.iter().all(is_free)
            && !self.counts.iter().any(is_counted)
    }

    fn add_states(
        &mut self,
        resources: &mut Resources<SitePeriod>,
        stages: &[Stage],
        site: SiteId,
        is_free: bool,
    ) {
        let (stage, network) = (&stages[0], stages[0].network);
        let capacity = |level: LevelId| {
            let capacities = stages
                .iter()
                .map(|it| it.sites[site].levels[level].capacity);
            capacities.fold(0.0, f64::max)
        };
        let terms = &stage.sites[site].levels;
        let levels = stage.sites[site].choices().map(|pair| pair.0);
        let mut levels: Vec<_> = levels.filter(|_| network.rules.may_open(site)).collect();
        let key = |level: LevelId| (capacity(level), terms[level].fixed_cost);
        levels.sort_by(|&one, &other| key(one).partial_cmp(&key(other)).expect("no NaN"));
        let may_close = !(network.rules.must_open(site) || is_free);
        // The engine weighs a split by this, so it has the period's share of the opening cost.
        let stake = |level: LevelId| {
            stage.discount
                * (terms[level].fixed_cost + terms[level].opening_cost / self.periods as f64)
        };
        let most = stages.iter().map(demanded_weight).fold(0.0, f64::max);
        let sizes = levels
            .iter()
            .map(|&level| (stake(level), capacity(level).min(most)));
        resources.add(may_close.then_some(0.0), sizes);

        let start = network.level_at_start(site);
        let before: Vec<_> = match stage.period.index() {
            0 => vec![start],
            _ => (resources.states_of(self.id(stage.period - 1, site)))
                .map(|it| self.levels[it])
                .collect(),
        };
        let is_once = network
            .study()
            .is_some_and(|it| it.sites_change == SitesChange::Once);
        for after in may_close
            .then_some(None)
            .into_iter()
            .chain(levels.into_iter().map(Some))
        {
            let change = |&before: &Option<LevelId>| {
                let goes_back =
                    before.is_some() != start.is_some() && after.is_some() == start.is_some();
                match is_once && goes_back {
                    true => f64::INFINITY,
                    false => stage.discount * stage.change_cost(site, before, after),
                }
            };
            self.changes.push(before.iter().map(change).collect());
            self.fixed_costs
                .push(after.map_or(0.0, |level| stage.discount * terms[level].fixed_cost));
            self.levels.push(after);
        }
    }

    /// What must be delivered leaves a last DC unless a plant has a lane to it. Without stock, it
    /// leaves a factory in the same period, and a hub if no plant has a lane to a last DC.
    fn add_tiers(&self, resources: &mut Resources<SitePeriod>, stages: &[Stage]) {
        let (network, period) = (stages[0].network, stages[0].period);
        let first = |site: &flow::Site| {
            if site.is_plant {
                Tier::Supplier
            } else {
                Tier::Hub
            }
        };
        let mut tiers: IndexVec<SiteId, Tier> = network.sites.iter().map(first).collect();
        let (mut by_factories, mut by_dcs) = (0.0_f64, 0.0_f64);
        let mut has_plant_lane = vec![false; network.sites.len()];
        for stage in stages {
            let mut is_direct = vec![false; network.customers.len()];
            for lane in stage.allowed_lanes() {
                match lane.to {
                    Destination::Customer(to) if network.sites[lane.from].is_plant => {
                        is_direct[to.index()] = true
                    }
                    Destination::Customer(_) => tiers[lane.from] = Tier::LastDc,
                    Destination::Dc(to) => {
                        has_plant_lane[to.index()] |= network.sites[lane.from].is_plant
                    }
                }
            }
            let (mut is_wanted, mut all, mut indirect) =
                (vec![false; network.products.len()], 0.0, 0.0);
            for demand in stage.demands.iter().filter(|it| it.quantity > 0.0) {
                is_wanted[demand.product.index()] = true;
                if demand.lost_sale_cost.is_none() {
                    let weight = demand.quantity * network.products[demand.product].weight;
                    all += weight;
                    indirect += if is_direct[demand.customer.index()] {
                        0.0
                    } else {
                        weight
                    };
                }
            }
            for (tier, site) in tiers.iter_mut().zip(&stage.sites) {
                if site
                    .goods
                    .iter()
                    .zip(&is_wanted)
                    .any(|(goods, &is_wanted)| is_wanted && goods.line.is_some())
                {
                    *tier = Tier::Factory;
                }
            }
            (by_factories, by_dcs) = (by_factories.max(all), by_dcs.max(indirect));
        }
        let skips_hubs = (tiers.iter().zip(has_plant_lane))
            .any(|(&tier, has_lane)| has_lane && tier == Tier::LastDc);
        let mut by_hubs = if skips_hubs { 0.0 } else { by_dcs };
        if network.study().is_some_and(|it| it.has_storage()) && period.index() > 0 {
            (by_factories, by_hubs) = (0.0, 0.0);
        }
        for (tier, need) in [
            (Tier::Factory, by_factories),
            (Tier::Supplier, 0.0),
            (Tier::LastDc, by_dcs),
            (Tier::Hub, by_hubs),
        ] {
            let sites = network.sites.indices().filter(|&site| tiers[site] == tier);
            let members: Vec<_> = sites.map(|site| self.id(period, site)).collect();
            if !members.is_empty() {
                resources.add_tier(members, need);
            }
        }
        if network.rules.counts_dcs() {
            resources.add_quota(
                network.dcs().map(|dc| self.id(period, dc)),
                network.rules.dc_range(),
            );
        }
    }

    /// The place of a state among those of its site and period.
    pub fn position(&self, state: StateId) -> usize {
        let mut states = self
            .resources
            .states_of(self.resources.states()[state].resource);
        state.index() - states.next().map_or(0, |first| first.index())
    }

    /// Fixed, opening and closing costs. It is infinite for a design that is not allowed.
    pub fn cost_of(&self, design: &Design) -> f64 {
        let is_open = |id: &&SitePeriod| self.levels[design[**id]].is_some();
        let holds = |it: &Count| {
            it.sign * it.members.iter().filter(is_open).count() as f64 <= it.sign * it.limit
        };
        if !self.counts.iter().all(holds) {
            return f64::INFINITY;
        }
        let cost = |(id, &state): (SitePeriod, &StateId)| {
            let before = id
                .index()
                .checked_sub(self.sites)
                .map_or(0, |it| self.position(design.raw[it]));
            self.fixed_costs[state] + self.changes[state][before]
        };
        design.iter_enumerated().map(cost).sum()
    }

    /// Whether every count could still be kept.
    pub fn admits(&self, domain: &Domain) -> bool {
        self.counts.iter().all(|count| {
            let members = count.members.iter();
            match count.sign > 0.0 {
                true => members.filter(|&&id| !domain.may_close(id)).count() as f64 <= count.limit,
                false => members.filter(|&&id| domain.may_open(id)).count() as f64 >= count.limit,
            }
        })
    }

    /// Whether a site that does nothing may be closed throughout, for nothing.
    pub fn may_stay_closed(&self, network: &Network, site: SiteId) -> bool {
        let is_counted = |count: &Count| {
            count.sign < 0.0 && count.members.iter().any(|&it| self.site_of(it) == site)
        };
        network.level_at_start(site).is_none()
            && !network.rules.must_open(site)
            && !self.counts.iter().any(is_counted)
    }

    /// A plan's design, in which the sites that cost nothing are open.
    pub fn design_of(&self, plan: &FlowPlan) -> Option<Design> {
        let state = |id: SitePeriod| {
            let level = plan.levels_in(PeriodId::new(id.index() / self.sites))[self.site_of(id)];
            let mut states = self.resources.states_of(id);
            let same = states.clone().find(|&state| self.levels[state] == level);
            same.or_else(|| states.next().filter(|_| level.is_none()))
        };
        self.resources.ids().map(state).collect()
    }

    pub fn levels_of(
        &self,
        design: &Design,
    ) -> IndexVec<PeriodId, IndexVec<SiteId, Option<LevelId>>> {
        let levels = |states: &[StateId]| states.iter().map(|&state| self.levels[state]).collect();
        design.raw.chunks(self.sites.max(1)).map(levels).collect()
    }

    pub fn highest_cost(&self) -> f64 {
        let cost = |state: StateId| {
            let changes = self.changes[state]
                .iter()
                .copied()
                .filter(|cost| cost.is_finite());
            self.fixed_costs[state] + changes.fold(0.0, f64::max)
        };
        let dearest = |id| self.resources.states_of(id).map(cost).fold(0.0, f64::max);
        self.resources.ids().map(dearest).sum()
    }
}

fn demanded_weight(stage: &Stage) -> f64 {
    let products = &stage.network.products;
    stage
        .demands
        .iter()
        .map(|it| it.quantity * products[it.product].weight)
        .sum()
}
