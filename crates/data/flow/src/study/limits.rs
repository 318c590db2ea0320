//! Limits on the number of open sites, and on what lanes carry.

use instance::{PeriodId, ProductId, keywords};

use super::{Scope, Stage, Study};
use crate::{Destination, Lane, Network, SiteId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Measure {
    /// The number of open sites.
    Open,
    Weight,
    Co2,
    /// The weight delivered, over the weight demanded.
    Share,
}

keywords!(Measure {
    "open" => Open,
    "weight" => Weight,
    "co2" => Co2,
    "share" => Share,
});

/// A row of `limits`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LimitRow {
    /// Its place among all the rows.
    pub number: usize,
    pub name: Option<String>,
    pub measure: Measure,
    pub scope: Scope,
    pub within: f64,
    pub min: f64,
    pub max: f64,
}

/// A limit in one stage. It counts `sites` if its measure is [`Measure::Open`], and else adds up
/// [`Stage::measured`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageLimit {
    /// The same for the same row in every stage.
    pub number: usize,
    /// Its name, or else what it measures.
    pub words: String,
    pub measure: Measure,
    /// 0 and infinite where the row has none.
    pub min: f64,
    pub max: f64,
    pub sites: Vec<SiteId>,
    scope: Scope,
    within: f64,
    /// The weight that a share is of.
    wanted: f64,
}

impl StageLimit {
    /// Opens every site whose course has a level in this period. `None` if no site has a course.
    pub(super) fn opening(study: &Study, period: PeriodId) -> Option<Self> {
        let courses = &study.rows.courses;
        let open = courses.iter().filter(|pair| pair.1[period].is_some());
        let sites: Vec<_> = open.map(|pair| *pair.0).collect();
        (!courses.is_empty()).then(|| Self {
            number: u32::MAX as usize,
            words: "the sites that are kept".to_owned(),
            measure: Measure::Open,
            min: sites.len() as f64,
            max: f64::INFINITY,
            sites,
            scope: Scope::default(),
            within: f64::INFINITY,
            wanted: 0.0,
        })
    }
}

impl LimitRow {
    pub(super) fn resolve(&self, stage: &Stage, study: &Study) -> StageLimit {
        let (network, names, scope) = (stage.network, &study.rows.names, self.scope);
        let sites = (network.sites.indices()).filter(|&site| {
            self.measure == Measure::Open && names.covers(scope.from, Destination::Dc(site))
        });
        let demands = (stage
            .demands
            .iter()
            .take_while(|_| self.measure == Measure::Share))
        .filter(|it| {
            names.covers(scope.to, Destination::Customer(it.customer))
                && scope.product.is_none_or(|product| product == it.product)
        });
        StageLimit {
            number: self.number,
            words: self.words(network, study),
            measure: self.measure,
            min: self.min,
            max: self.max,
            sites: sites.collect(),
            scope,
            within: self.within,
            wanted: demands
                .map(|it| it.quantity * network.products[it.product].weight)
                .sum(),
        }
    }

    /// Such as `share of Tea to north within 400`.
    pub fn words(&self, network: &Network, study: &Study) -> String {
        if let Some(name) = &self.name {
            return name.clone();
        }
        let (names, scope) = (&study.rows.names, self.scope);
        let (what, origin) = match self.measure {
            Measure::Open => ("open sites", "among"),
            Measure::Weight => ("weight", "from"),
            Measure::Co2 => ("CO2", "from"),
            Measure::Share => ("share", "from"),
        };
        let within = self.within.is_finite().then(|| self.within.to_string());
        let parts = [
            ("of", scope.product.map(|it| &*network.products[it].id)),
            (origin, names.text(scope.from)),
            ("to", names.text(scope.to)),
            ("by", scope.mode.map(|it| &*network.modes[it])),
            ("within", within.as_deref()),
        ];
        let parts = parts
            .into_iter()
            .filter_map(|(word, part)| Some(format!(" {word} {}", part?)));
        parts.fold(what.to_owned(), |words, part| words + &part)
    }
}

impl Stage<'_> {
    /// What one unit of the product on the lane adds to the limit's measure. It is not negative.
    pub fn measured(&self, limit: &StageLimit, lane: &Lane, product: ProductId) -> f64 {
        let is_covered = lane.distance.unwrap_or(0.0) <= limit.within
            && (self.network.study())
                .is_some_and(|study| limit.scope.covers(&study.rows.names, lane, product));
        let weight = self.network.products[product].weight;
        match (limit.measure, lane.to) {
            _ if !is_covered => 0.0,
            (Measure::Weight, _) => weight,
            (Measure::Co2, _) => weight * lane.co2,
            (Measure::Share, Destination::Customer(_)) if limit.wanted > 0.0 => {
                weight / limit.wanted
            }
            (Measure::Share | Measure::Open, _) => 0.0,
        }
    }
}
