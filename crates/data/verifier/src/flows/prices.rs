//! A stage at one step's prices, and under the decisions that led to the step.

use std::collections::{BTreeMap, HashMap};

use certificate::{Charged, Decision, Row, Tolled};
use flow::{DemandId, Measure, Network, SiteId, Sourcing};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::stage::{ByGoods, Link, StageData};
use crate::plans::Plans;
use crate::rounding::{High, Low, most_earned};
use crate::{Refusal, index};

/// Who earns a toll.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Payee {
    Site(SiteId),
    Charge(usize),
}

/// A group, a product, and a payee.
pub(super) type TollKey = (usize, ProductId, Payee);

/// The fields that are named as a [`Row`] hold its prices.
pub(super) struct StagePrices<'a> {
    pub data: &'a StageData<'a>,
    pub may_open: IndexVec<SiteId, bool>,
    /// The least that a site which may open adds to its links' handling.
    pub extra_handling: IndexVec<SiteId, Low>,
    pub demand: IndexVec<DemandId, Option<f64>>,
    pub transit: IndexVec<SiteId, f64>,
    pub throughput: IndexVec<SiteId, f64>,
    pub storage: IndexVec<SiteId, f64>,
    pub sent: ByGoods<f64>,
    pub variance: BTreeMap<(SiteId, ProductId), f64>,
    pub load: Vec<f64>,
    /// By start and end, each with its payee.
    pub link: BTreeMap<(SiteId, SiteId), Vec<(SiteId, f64)>>,
    limit: Vec<f64>,
    /// In order, with each key once.
    pub tolls: Vec<(TollKey, f64)>,
    /// Sites, each with whether it alone may serve the demand, or may not.
    pub sources: HashMap<DemandId, Vec<(SiteId, bool)>>,
    /// The fewest and the most trucks of each charge.
    pub trucks: Vec<(f64, f64)>,
    /// The least and the most variance.
    pub variances: BTreeMap<(SiteId, ProductId), (f64, f64)>,
}

/// Gives each stage its own prices and decisions. Those of other stages are passed over.
pub(super) fn distribute(
    network: &Network,
    stages: &mut [StagePrices],
    plans: &Plans,
    prices: &[(Row, f64)],
) -> Result<(), Refusal> {
    let mut by_number: Vec<Option<&mut StagePrices>> = Vec::new();
    by_number.resize_with(network.periods().len() * network.scenarios().len(), || None);
    for stage in stages {
        let number = stage.data.stage.index();
        by_number[number] = Some(stage);
    }
    let count = by_number.len();
    let number = |stage: u32| index(stage, count, "period or scenario");
    for &(row, price) in prices {
        if let Some(stage) = row.stage()
            && let Some(stage) = &mut by_number[number(stage)?]
        {
            stage.add_price(row, price)?;
        }
    }
    for &(decision, is_first) in &plans.answers {
        if let Some(stage) = decision.stage()
            && let Some(stage) = &mut by_number[number(stage)?]
        {
            stage.decide(decision, is_first)?;
        }
    }
    for stage in by_number.into_iter().flatten() {
        stage.restrict(plans);
        // Two tolls on the same goods would each take room for them, and so earn less than is paid.
        stage.tolls.sort_by_key(|it| it.0);
        stage.tolls.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 += if is_same { later.1 } else { 0.0 };
            is_same
        });
    }
    Ok(())
}

impl<'a> StagePrices<'a> {
    /// With no prices and no decisions.
    pub fn new(data: &'a StageData<'a>) -> Self {
        let (network, sites) = (data.stage.network, data.stage.sites.len());
        Self {
            data,
            may_open: IndexVec::new(),
            extra_handling: IndexVec::new(),
            demand: index_vec![None; network.demands.len()],
            transit: index_vec![0.0; sites],
            throughput: index_vec![0.0; sites],
            storage: index_vec![0.0; sites],
            sent: index_vec![index_vec![0.0; network.products.len()]; sites],
            variance: BTreeMap::new(),
            load: vec![0.0; data.charges.len()],
            link: BTreeMap::new(),
            limit: vec![0.0; data.stage.limits.len()],
            tolls: Vec::new(),
            sources: HashMap::new(),
            trucks: vec![(0.0, f64::INFINITY); data.charges.len()],
            variances: BTreeMap::new(),
        }
    }

    pub fn restrict(&mut self, plans: &Plans) {
        let data = self.data;
        for site in data.stage.sites.indices() {
            let levels = plans.options(data.resource(site)).filter(|it| it.0 > 0);
            let least = levels
                .map(|it| data.extra_handling(site, it.0))
                .reduce(Low::min);
            self.may_open.push(least.is_some());
            self.extra_handling.push(least.unwrap_or_default());
        }
    }

    fn site(&self, site: u32) -> Result<SiteId, Refusal> {
        index(site, self.transit.len(), "site").map(SiteId::new)
    }

    fn product(&self, product: u32) -> Result<ProductId, Refusal> {
        index(product, self.data.stage.network.products.len(), "product").map(ProductId::new)
    }

    fn charge(&self, of: &Charged) -> Result<usize, Refusal> {
        let number = self.data.charge_numbers.get(of).copied();
        number.ok_or(Refusal::Unknown("limited or charged lane or line"))
    }

    /// A price on a row that is only an upper limit counts as zero if it is negative.
    fn add_price(&mut self, row: Row, price: f64) -> Result<(), Refusal> {
        let (positive, network) = (price.max(0.0), self.data.stage.network);
        match row {
            Row::Demand { demand, .. } => {
                let demand = index(demand, self.demand.len(), "demand")?;
                *self.demand.raw[demand].get_or_insert(0.0) += price;
            }
            Row::Transit { site, .. } => self.site(site).map(|it| self.transit[it] += positive)?,
            Row::Throughput { site, .. } => {
                self.site(site).map(|it| self.throughput[it] += price)?
            }
            Row::Storage { site, .. } => self.site(site).map(|it| self.storage[it] += positive)?,
            Row::Sent { site, product, .. } => {
                let (site, product) = (self.site(site)?, self.product(product)?);
                self.sent[site][product] += positive;
            }
            Row::Variance { site, product, .. } => {
                let pool = (self.site(site)?, self.product(product)?);
                *self.variance.entry(pool).or_default() += price;
            }
            Row::Load { of, .. } => self.charge(&of).map(|it| self.load[it] += price)?,
            // Only outside a study does all that arrives at a site leave it at once.
            Row::Link {
                from, to, payee, ..
            } if network.study().is_none() && [from, to].contains(&payee) => {
                let (ends, payee) = ((self.site(from)?, self.site(to)?), self.site(payee)?);
                self.link.entry(ends).or_default().push((payee, positive));
            }
            Row::Limit { limit, .. } => {
                let limit = index(limit, self.limit.len(), "limit")?;
                if self.data.stage.limits[limit].measure != Measure::Open {
                    self.limit[limit] += price;
                }
            }
            Row::Toll {
                group, product, at, ..
            } => {
                let payee = match at {
                    Tolled::Site(site) => Payee::Site(self.site(site)?),
                    Tolled::Charged(of) => Payee::Charge(self.charge(&of)?),
                    _ => return Ok(()),
                };
                self.tolls
                    .push(((group as usize, self.product(product)?, payee), positive));
            }
            _ => {}
        }
        Ok(())
    }

    fn decide(&mut self, decision: &Decision, is_first: bool) -> Result<(), Refusal> {
        let network = self.data.stage.network;
        let narrow = |range: &mut (f64, f64), below: f64, above: f64| match is_first {
            true => range.1 = range.1.min(below),
            false => range.0 = range.0.max(above),
        };
        match *decision {
            Decision::Source { demand, site, .. } => {
                let demand = DemandId::new(index(demand, self.demand.len(), "demand")?);
                let site = self.site(site)?;
                let bound = network.demands_of(network.demands[demand].customer);
                for id in bound.filter(|&it| match network.sourcing {
                    Sourcing::PerCustomer => true,
                    Sourcing::PerProduct => it == demand,
                    _ => false,
                }) {
                    self.sources.entry(id).or_default().push((site, is_first));
                }
            }
            Decision::Trucks { of, most, .. } => {
                let (charge, most) = (self.charge(&of)?, f64::from(most));
                narrow(&mut self.trucks[charge], most, most + 1.0);
            }
            Decision::Variance {
                site,
                product,
                most,
                ..
            } if most > 0.0 && most.is_finite() => {
                let pool = (self.site(site)?, self.product(product)?);
                self.variance.entry(pool).or_default();
                narrow(
                    self.variances.entry(pool).or_insert((0.0, f64::INFINITY)),
                    most,
                    most,
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether a lane or a line can carry any load.
    pub fn is_usable(&self, charge: usize) -> bool {
        let terms = &self.data.charges[charge];
        terms.most.0 > 0.0 && terms.minimum <= terms.most.0 && self.trucks[charge].1 >= 1.0
    }

    pub fn may_send(&self, site: SiteId, product: ProductId) -> bool {
        let terms = &self.data.stage.sites[site];
        let most = self
            .data
            .most_sent
            .get(site)
            .map_or(High::INFINITE, |it| it[product]);
        self.may_open[site] && !terms.is_down && terms.goods[product].may_send && most.0 > 0.0
    }

    /// What a unit of weight pays on any link, without tolls. It is infinite if it can take none.
    #[inline]
    pub fn by_weight(&self, link: &Link) -> Low {
        let load = match link.charge.map(|it| it as usize) {
            Some(charge) if !self.is_usable(charge) => return Low::INFINITE,
            Some(charge) => self.load[charge],
            None => 0.0,
        };
        link.rate + Low(load) + Low(self.throughput[link.from])
    }

    /// What a unit of the product pays beyond that, by the class of its lane.
    pub fn by_unit(&self, product: ProductId) -> Vec<Low> {
        let paid = |class: usize| {
            let (surcharge, measures) = self.data.terms(class, product);
            let limits = measures
                .iter()
                .zip(&self.limit)
                .map(|(&each, &price)| Low(price).times(each));
            self.data.money(Low(surcharge)) + limits.sum()
        };
        (0..self.data.classes.len()).map(paid).collect()
    }

    /// Minus the most that the flows can have paid to the limits.
    pub fn limits(&self) -> Low {
        let limits = self.data.stage.limits.iter().zip(&self.limit);
        -limits
            .map(|(it, &price)| most_earned(price, Low(it.min), High(it.max)))
            .sum::<High>()
    }
}
