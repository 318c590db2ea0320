//! The decisions that hold for the whole horizon, (18)–(21): open in a master, made in a subproblem.
//!
//! The families are written over [`Choice`], so one text serves both.

use good_lp::{Expression, Variable};
use index_vec::IndexVec;
use instance::multi_echelon::{Demand, Network, Stocking};
use instance::{DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId};
use plan::multi_echelon::Design;

use crate::algebra::{Builder, Key, Label, label};

/// A binary decision. One that a given design rejects is not listed at all.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Choice {
    Open(Variable),
    Made,
}

/// `Σ factor · choice`.
pub(crate) fn weighted(terms: impl IntoIterator<Item = (f64, Choice)>) -> Expression {
    let terms = terms.into_iter();
    let mut sum = Expression::with_capacity(terms.size_hint().0);
    for (factor, choice) in terms {
        match choice {
            Choice::Open(variable) => sum.add_mul(factor, variable),
            Choice::Made => sum += factor,
        }
    }
    sum
}

pub(crate) fn total(choices: impl IntoIterator<Item = Choice>) -> Expression {
    weighted(choices.into_iter().map(|choice| (1.0, choice)))
}

/// `Σ factor · X`.
pub(crate) fn served<'a>(terms: impl Iterator<Item = (f64, &'a Customer<'a>)>) -> Expression {
    weighted(terms.flat_map(|(factor, customer)| {
        let choices = customer.serving().iter();
        choices.map(move |&choice| (factor, choice))
    }))
}

/// Which decisions a model has.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    /// Y, X, X′ and U.
    Open,
    /// The same, with `Σ_i U` in place of X.
    Routes,
    /// None: they are made.
    Given(&'a Design),
}

impl<'a> Scope<'a> {
    fn design(self) -> Option<&'a Design> {
        match self {
            Self::Given(design) => Some(design),
            Self::Open | Self::Routes => None,
        }
    }
}

pub(crate) struct Choices<'a> {
    pub network: &'a Network,
    /// Y.
    pub levels: IndexVec<DcId, Vec<(LevelId, Choice)>>,
    pub pools: Vec<Pool<'a>>,
}

/// One product at one DC: where it can come from, and whose demand it can pool.
pub(crate) struct Pool<'a> {
    pub dc: DcId,
    pub product: ProductId,
    pub stocking: Stocking,
    pub sources: Vec<Source>,
    pub customers: Vec<Customer<'a>>,
}

pub(crate) struct Source {
    pub plant: PlantId,
    /// Review interval plus lead time.
    pub cover_days: f64,
    /// X′.
    pub chosen: Choice,
}

pub(crate) struct Customer<'a> {
    pub retailer: RetailerId,
    pub demand: &'a Demand,
    working_days: &'a IndexVec<PeriodId, f64>,
    /// X, unless the routes stand for it.
    pub served: Option<Choice>,
    /// U, one per source.
    pub routes: Vec<Choice>,
}

impl Customer<'_> {
    /// The choices that add up to X.
    pub fn serving(&self) -> &[Choice] {
        self.served
            .as_ref()
            .map_or(&self.routes, std::slice::from_ref)
    }

    /// X.
    pub fn is_served(&self) -> Expression {
        total(self.serving().iter().copied())
    }

    pub fn sales(&self, period: PeriodId) -> f64 {
        self.demand.mean[period] * self.working_days[period]
    }
}

impl<'a> Choices<'a> {
    pub fn new(builder: &mut Builder, network: &'a Network, scope: Scope) -> Self {
        let design = scope.design();
        let mut choose = |label: Label| match design {
            None => Choice::Open(builder.binary(label)),
            Some(_) => Choice::Made,
        };
        let mut levels = IndexVec::new();
        for (dc, site) in network.dcs.iter_enumerated() {
            let sizes = (site.levels.indices())
                .filter(|&level| design.is_none_or(|design| design.levels[dc] == Some(level)))
                .map(|level| (level, choose(label!("open", dc, Key::Level(dc, level)))));
            levels.push(sizes.collect());
        }
        let pairs = (network.dcs.indices())
            .flat_map(|dc| network.products.indices().map(move |product| (dc, product)));
        let pools = pairs.filter_map(|pair| Pool::new(network, scope, pair, &mut choose));
        Self {
            network,
            levels,
            pools: pools.collect(),
        }
    }

    /// `Σ_l Y`.
    pub fn is_open(&self, dc: DcId) -> Expression {
        total(self.levels[dc].iter().map(|level| level.1))
    }

    /// The pools of one DC, with their positions among all.
    pub fn pools_at(&self, dc: DcId) -> impl Iterator<Item = (usize, &Pool<'a>)> {
        let pools = self.pools.iter().enumerate();
        pools.filter(move |(_, pool)| pool.dc == dc)
    }

    /// The most room that a DC's target stock, (8), can take: under a given design, the room it takes.
    pub fn most_target_volume(&self, dc: DcId, period: PeriodId) -> f64 {
        let volumes = self.pools_at(dc).map(|(_, pool)| {
            let cover = pool.most_covered(|demand| demand.mean[period]);
            let target = cover + pool.most_safety(self.network, period);
            self.network.products[pool.product].volume * target
        });
        volumes.sum()
    }

    /// The products that can travel from a DC to a retailer.
    pub fn on_lane(
        &self,
        dc: DcId,
        retailer: RetailerId,
    ) -> impl Iterator<Item = (ProductId, &Customer<'a>)> {
        self.pools_at(dc).filter_map(move |(_, pool)| {
            let found = pool
                .customers
                .binary_search_by_key(&retailer, |c| c.retailer);
            Some((pool.product, &pool.customers[found.ok()?]))
        })
    }
}

impl<'a> Pool<'a> {
    fn new(
        network: &'a Network,
        scope: Scope,
        (dc, product): (DcId, ProductId),
        choose: &mut impl FnMut(Label) -> Choice,
    ) -> Option<Self> {
        let (site, design) = (&network.dcs[dc], scope.design());
        let stocking = site.stocking[product]?;
        let lanes: Vec<_> = (site.inbound.iter_enumerated())
            .filter(|&(plant, _)| design.is_none_or(|d| d.sourcing[dc][product] == Some(plant)))
            .filter_map(|(plant, lane)| Some((plant, lane.as_ref()?)))
            .collect();
        let demands: Vec<_> = (network.retailers.iter_enumerated())
            .filter(|&(retailer, _)| site.outbound[retailer].is_some())
            .filter(|&(retailer, _)| design.is_some() || network.may_serve(dc, retailer, product))
            .filter(|&(retailer, _)| {
                design.is_none_or(|d| d.assignment[retailer][product] == Some(dc))
            })
            .filter_map(|(retailer, shop)| Some((retailer, shop, shop.demand[product].as_ref()?)))
            .collect();
        if lanes.is_empty() || demands.is_empty() {
            return None;
        }
        let sources: Vec<Source> = (lanes.into_iter())
            .map(|(plant, lane)| Source {
                plant,
                cover_days: stocking.review_days + lane.lead_days,
                chosen: choose(label!("source", plant, dc, product)),
            })
            .collect();
        let customers = demands
            .into_iter()
            .map(|(retailer, shop, demand)| Customer {
                retailer,
                demand,
                working_days: &shop.working_days,
                served: (!matches!(scope, Scope::Routes))
                    .then(|| choose(label!("serves", dc, retailer, product))),
                routes: (sources.iter())
                    .map(|source| choose(label!("route", source.plant, dc, retailer, product)))
                    .collect(),
            });
        Some(Self {
            dc,
            product,
            stocking,
            customers: customers.collect(),
            sources,
        })
    }

    /// `Σ_i X′`.
    pub fn is_sourced(&self) -> Expression {
        total(self.sources.iter().map(|source| source.chosen))
    }

    /// `Σ_k η μ X`.
    pub fn sales(&self, period: PeriodId) -> Expression {
        served(self.customers.iter().map(|c| (c.sales(period), c)))
    }

    /// `Σ_ik (T + ℓ) · daily · U`: the mean or variance of demand over review and lead time.
    pub fn covered(&self, daily: impl Fn(&Demand) -> f64) -> Expression {
        weighted(self.customers.iter().flat_map(|customer| {
            let amount = daily(customer.demand);
            let routes = self.sources.iter().zip(&customer.routes);
            routes.map(move |(source, &route)| (source.cover_days * amount, route))
        }))
    }

    /// The largest value of [`Self::covered`]: every customer, from the slowest source.
    pub fn most_covered(&self, daily: impl Fn(&Demand) -> f64) -> f64 {
        let longest = self
            .sources
            .iter()
            .map(|s| s.cover_days)
            .fold(0.0, f64::max);
        longest * self.customers.iter().map(|c| daily(c.demand)).sum::<f64>()
    }

    pub fn most_sales(&self, period: PeriodId) -> f64 {
        self.customers.iter().map(|c| c.sales(period)).sum()
    }

    /// Under a given design, this is the safety stock of (9).
    pub fn most_safety(&self, network: &Network, period: PeriodId) -> f64 {
        network.safety_factor * self.most_covered(|demand| demand.variance[period]).sqrt()
    }

    /// A typical quantity, for scaling.
    pub fn unit(&self, network: &Network) -> f64 {
        let sizes = (network.periods.indices()).map(|period| {
            self.most_sales(period)
                .max(self.most_safety(network, period))
        });
        sizes.fold(0.0, f64::max) / 8.0
    }
}
