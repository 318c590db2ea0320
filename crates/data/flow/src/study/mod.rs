//! What an instance states beyond one period of linear costs: periods, scenarios, charges on lanes,
//! production lines, limits and stock.
//!
//! A [`Study`] holds the rows as they were stated, and a [`Stage`] is what they come to in one
//! period and scenario.

mod ceilings;
mod courses;
mod limits;
mod mean;
mod obstacle;
mod rows;
mod stage;
mod subsidies;

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use instance::{LevelId, PeriodId, ProductId, ScenarioId, keywords};

use crate::{Network, SiteId};
pub use ceilings::Ceilings;
pub(crate) use limits::LimitRow;
pub use limits::{Measure, StageLimit};
pub(crate) use obstacle::obstacle;
pub(crate) use rows::{
    Dated, DemandRow, FactorRow, LevelRow, Name, Names, Rows, Scope, SupplyRow, Surcharges, When,
};
pub use stage::{Goods, Line, Stage, StageDemand, StageLane, StageLevel, StageSite, Storage};
pub(crate) use subsidies::{Windfall, endless_gain, windfalls};

/// In a study, the network's own `demands`, `lanes`, levels and supply list what occurs in any
/// stage, with typical figures. Only [`Network::stage`] has the figures that count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// In the order of time. Without a table there is one, whose id is empty.
    pub periods: IndexVec<PeriodId, Period>,
    /// Without a table there is one, whose id is empty.
    pub scenarios: IndexVec<ScenarioId, Scenario>,
    pub sites_change: SitesChange,
    pub safety_factor: f64,
    /// What one unit of each product is made of.
    pub bill: IndexVec<ProductId, Vec<Component>>,
    /// Every product, each before its components.
    pub parents_first: Vec<ProductId>,
    /// Each site's level before the first period, or `None` where it is closed.
    pub start: IndexVec<SiteId, Option<LevelId>>,
    /// Whether some unit cost is negative. No cycle pays.
    pub has_subsidies: bool,
    pub(crate) rows: Rows,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Period {
    pub id: String,
    /// What its costs are multiplied by.
    pub discount: f64,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    pub id: String,
    /// It may be 0, and the plan must hold in the scenario all the same.
    pub probability: f64,
}

/// How often a site may go from closed to open or back, counted from its state at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SitesChange {
    #[default]
    Once,
    Freely,
}

keywords!(SitesChange {
    "once" => Once,
    "freely" => Freely,
});

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    pub product: ProductId,
    /// Positive.
    pub quantity: f64,
}

impl Period {
    /// With so many periods `before` it.
    pub(crate) fn new(id: String, before: usize, discount_rate: f64) -> Self {
        Self {
            id,
            discount: libm::pow(1.0 + discount_rate, -(before as f64)),
        }
    }
}

impl Study {
    /// Whether the instance names its periods.
    pub fn has_periods(&self) -> bool {
        !self.periods.raw[0].id.is_empty()
    }

    /// Whether the instance names its scenarios.
    pub fn has_scenarios(&self) -> bool {
        !self.scenarios.raw[0].id.is_empty()
    }

    /// Whether any site may hold anything.
    pub fn has_storage(&self) -> bool {
        !self.rows.storage.is_empty()
    }

    /// Whether any site could have to pay for safety stock.
    pub fn has_safety_stock(&self) -> bool {
        let costs = |it: &Storage| it.cover_days > 0.0 && it.holding_cost > 0.0;
        self.safety_factor > 0.0
            && self.rows.storage.values().any(costs)
            && self.rows.demands.iter().any(|(_, row)| row.variance > 0.0)
    }
}

impl Network {
    /// `None` if the instance has one period of linear costs, none of them negative.
    pub fn study(&self) -> Option<&Study> {
        self.study.as_deref()
    }

    /// At least one.
    pub fn periods(
        &self,
    ) -> impl ExactSizeIterator<Item = PeriodId> + DoubleEndedIterator + Clone + use<> {
        (0..self.study().map_or(1, |study| study.periods.len())).map(PeriodId::new)
    }

    /// At least one.
    pub fn scenarios(&self) -> impl ExactSizeIterator<Item = ScenarioId> + Clone + use<> {
        (0..self.study().map_or(1, |study| study.scenarios.len())).map(ScenarioId::new)
    }

    /// Every stage: the scenarios of the first period, then those of the second, and so on.
    pub fn stages(&self) -> impl Iterator<Item = Stage<'_>> {
        (self.periods()).flat_map(move |period| {
            self.scenarios()
                .map(move |scenario| self.stage(period, scenario))
        })
    }

    /// The site's level before the first period.
    pub fn level_at_start(&self, site: SiteId) -> Option<LevelId> {
        match self.study() {
            Some(study) => study.start[site],
            None => (self.sites[site].closing_cost > 0.0).then(|| LevelId::new(0)),
        }
    }

    /// Leaves the site no other level. A study still knows the others, as the site may start at one.
    pub fn keep_level(&mut self, site: SiteId, level: LevelId) {
        match &mut self.study {
            Some(study) => _ = Arc::make_mut(study).rows.kept_levels.insert(site, level),
            None => self.sites[site].levels = index_vec![self.sites[site].levels[level].clone()],
        }
    }

    /// What one unit of the product is made of.
    pub fn components(&self, product: ProductId) -> &[Component] {
        self.study().map_or(&[], |study| &study.bill[product])
    }

    /// Every product, each before its components.
    pub fn parents_first(&self) -> Vec<ProductId> {
        match self.study() {
            Some(study) => study.parents_first.clone(),
            None => self.products.indices().collect(),
        }
    }

    /// Empty where the instance names no periods.
    pub fn period_id(&self, period: PeriodId) -> &str {
        self.study().map_or("", |study| &study.periods[period].id)
    }

    /// Empty where the instance names no scenarios.
    pub fn scenario_id(&self, scenario: ScenarioId) -> &str {
        self.study()
            .map_or("", |study| &study.scenarios[scenario].id)
    }

    /// ` in period 2027 of scenario Low`, with only what the instance names.
    pub(crate) fn when_words(&self, period: PeriodId, scenario: Option<ScenarioId>) -> String {
        match (
            self.period_id(period),
            scenario.map_or("", |it| self.scenario_id(it)),
        ) {
            ("", "") => String::new(),
            (period, "") => format!(" in period {period}"),
            ("", scenario) => format!(" in scenario {scenario}"),
            (period, scenario) => format!(" in period {period} of scenario {scenario}"),
        }
    }
}
