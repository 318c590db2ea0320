//! A study's rows as they were stated, and where each holds.

use std::collections::{BTreeMap, HashMap};

use index_vec::IndexVec;
use instance::{LevelId, PeriodId, ProductId, ScenarioId};

use super::courses::Course;
use super::{LimitRow, Line, StageDemand, StageLane, StageLevel, Storage};
use crate::data::TIERS;
use crate::{DemandId, Destination, Lane, ModeId, Network, SiteId};

/// Where a row holds. `None` is everywhere, and of two that hold the greater is the more specific.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct When {
    pub scenario: Option<ScenarioId>,
    pub period: Option<PeriodId>,
}

impl When {
    /// Those that hold in a stage, with the most specific last.
    pub fn around(period: PeriodId, scenario: ScenarioId) -> [Self; 4] {
        let (period, scenario) = (Some(period), Some(scenario));
        [
            (None, None),
            (None, period),
            (scenario, None),
            (scenario, period),
        ]
        .map(|(scenario, period)| Self { scenario, period })
    }

    /// Tells whether it holds in the scenario, which it then calls the first.
    pub fn narrow_to(&mut self, scenario: ScenarioId) -> bool {
        let holds = self.scenario.is_none_or(|it| it == scenario);
        self.scenario = self.scenario.map(|_| ScenarioId::new(0));
        holds
    }

    pub fn holds(self, period: PeriodId, scenario: ScenarioId) -> bool {
        self.period.is_none_or(|it| it == period) && self.scenario.is_none_or(|it| it == scenario)
    }
}

/// A table's rows by where they hold.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dated<T>(BTreeMap<When, Vec<T>>);

impl<T> Default for Dated<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> FromIterator<(When, T)> for Dated<T> {
    fn from_iter<I: IntoIterator<Item = (When, T)>>(rows: I) -> Self {
        let mut dated = Self::default();
        for (when, row) in rows {
            dated.0.entry(when).or_default().push(row);
        }
        dated
    }
}

impl<T> Dated<T> {
    /// The most specific come last.
    pub fn holding(&self, period: PeriodId, scenario: ScenarioId) -> impl Iterator<Item = &T> {
        let groups = When::around(period, scenario).into_iter();
        groups.filter_map(|when| self.0.get(&when)).flatten()
    }

    pub fn iter(&self) -> impl Iterator<Item = (When, &T)> {
        (self.0.iter()).flat_map(|(&when, rows)| rows.iter().map(move |row| (when, row)))
    }

    /// See [`When::narrow_to`].
    pub fn narrowed_to(&self, scenario: ScenarioId) -> Self
    where
        T: Clone,
    {
        let rows = self
            .iter()
            .filter_map(|(mut when, row)| when.narrow_to(scenario).then_some((when, row.clone())));
        rows.collect()
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.values_mut().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// An id, a group or a tier. The default stands for an empty cell, which covers every place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

/// The names by which a cell can mean each place.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Names {
    texts: Vec<String>,
    /// Those of the sites and then of the customers, with the default in place of a repeat.
    of_places: Vec<[Name; 3]>,
    sites: usize,
}

impl Names {
    pub fn new(network: &Network) -> Self {
        let (mut texts, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |text| {
            *numbers.entry(text).or_insert_with(|| {
                texts.push(str::to_owned(text));
                Name(texts.len() as u32 - 1)
            })
        };
        for text in [""].into_iter().chain(TIERS) {
            number(text);
        }
        let names = |(id, group, tier)| {
            let group = Option::filter(group, |&group| group != id && group != tier);
            [Some(id).filter(|&id| id != tier), group, Some(tier)]
                .map(|text| number(text.unwrap_or("")))
        };
        let of_places = network.place_names().map(names).collect();
        Self {
            texts,
            of_places,
            sites: network.sites.len(),
        }
    }

    /// Every name but the default.
    pub fn all(&self) -> impl Iterator<Item = (&str, Name)> {
        (self.texts.iter().zip(0..).skip(1)).map(|(text, number)| (&**text, Name(number)))
    }

    pub fn text(&self, name: Name) -> Option<&str> {
        (name != Name::default()).then(|| &*self.texts[name.0 as usize])
    }

    fn own(&self, place: Destination) -> &[Name; 3] {
        &self.of_places[match place {
            Destination::Dc(site) => site.index(),
            Destination::Customer(customer) => self.sites + customer.index(),
        }]
    }

    /// Each that covers the place, once.
    pub fn of(&self, place: Destination) -> impl Iterator<Item = Name> + Clone {
        let own = self.own(place).iter().copied();
        own.filter(|&name| name != Name::default())
            .chain([Name::default()])
    }

    pub fn covers(&self, name: Name, place: Destination) -> bool {
        name == Name::default() || self.own(place).contains(&name)
    }
}

/// The lanes and products that a row is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Scope {
    pub from: Name,
    pub to: Name,
    pub mode: Option<ModeId>,
    pub product: Option<ProductId>,
}

impl Scope {
    pub fn covers(&self, names: &Names, lane: &Lane, product: ProductId) -> bool {
        self.product.is_none_or(|it| it == product)
            && self.mode.is_none_or(|it| it == lane.mode)
            && names.covers(self.from, Destination::Dc(lane.from))
            && names.covers(self.to, lane.to)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SurchargeRow {
    pub scope: Scope,
    pub when: When,
    pub per_unit: f64,
    pub value_share: f64,
}

/// The rows of `surcharges`, sorted by scope.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Surcharges {
    pub rows: Vec<SurchargeRow>,
    /// Where the rows of each name in `from` start, with one more entry for the end.
    starts: Vec<usize>,
}

impl Surcharges {
    pub fn new(names: &Names, rows: impl Iterator<Item = (Scope, When, [f64; 2])>) -> Self {
        let row = |(scope, when, [per_unit, value_share]): (_, _, [f64; 2])| SurchargeRow {
            scope,
            when,
            per_unit,
            value_share,
        };
        let mut rows: Vec<_> = rows.map(row).collect();
        rows.sort_by(|one, other| {
            ((one.scope, one.when).cmp(&(other.scope, other.when)))
                .then(one.per_unit.total_cmp(&other.per_unit))
                .then(one.value_share.total_cmp(&other.value_share))
        });
        let start = |name: usize| rows.partition_point(|row| (row.scope.from.0 as usize) < name);
        Self {
            starts: (0..=names.texts.len()).map(start).collect(),
            rows,
        }
    }

    fn between(&self, from: Name, to: Name) -> impl Iterator<Item = &SurchargeRow> {
        let rows = &self.rows[self.starts[from.0 as usize]..self.starts[from.0 as usize + 1]];
        let rest = &rows[rows.partition_point(|row| row.scope.to < to)..];
        rest.iter().take_while(move |row| row.scope.to == to)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LevelRow {
    pub site: SiteId,
    pub level: LevelId,
    pub terms: StageLevel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SupplyRow {
    pub site: SiteId,
    pub product: ProductId,
    pub line: Line,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DemandRow {
    pub demand: DemandId,
    pub quantity: f64,
    pub variance: f64,
    pub lost_sale_cost: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FactorRow {
    pub customers: Name,
    pub product: Option<ProductId>,
    pub factor: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rows {
    pub discount_rate: f64,
    pub names: Names,
    /// Of one unit.
    pub values: IndexVec<ProductId, f64>,
    /// What each site's own row says.
    pub own_levels: IndexVec<SiteId, StageLevel>,
    pub levels: Dated<LevelRow>,
    /// The only level that a rule leaves to a site.
    pub kept_levels: BTreeMap<SiteId, LevelId>,
    /// The sites whose level in each period is decided.
    pub courses: BTreeMap<SiteId, Course>,
    /// Empty if every plant makes everything.
    pub supply: Dated<SupplyRow>,
    pub demands: Dated<DemandRow>,
    pub factors: Dated<FactorRow>,
    /// The share that a site loses.
    pub disruptions: Dated<(SiteId, f64)>,
    pub storage: BTreeMap<(SiteId, Option<ProductId>), Storage>,
    pub surcharges: Surcharges,
    pub limits: Dated<LimitRow>,
    /// Each set of lanes that some stage has, and which one that is.
    pub lanes: Vec<Vec<StageLane>>,
    pub lanes_of_stages: Vec<usize>,
}

impl Rows {
    /// The share that each site loses in a stage.
    pub fn disrupted(&self, period: PeriodId, scenario: ScenarioId) -> Vec<f64> {
        let mut shares = vec![0.0; self.own_levels.len()];
        (self.disruptions.holding(period, scenario))
            .for_each(|&(site, share)| shares[site.index()] = share);
        shares
    }

    /// Gives the demands their quantity, variance and stated cost of a lost sale in a stage.
    pub fn resolve_demands(
        &self,
        period: PeriodId,
        scenario: ScenarioId,
        demands: &mut IndexVec<DemandId, StageDemand>,
    ) {
        for demand in demands.iter_mut() {
            (
                demand.quantity,
                demand.variance,
                demand.stated_lost_sale_cost,
            ) = (0.0, 0.0, None);
        }
        for row in self.demands.holding(period, scenario) {
            let demand = &mut demands[row.demand];
            (demand.quantity, demand.variance) = (row.quantity, row.variance);
            demand.stated_lost_sale_cost = row.lost_sale_cost;
        }
        let mut factors = HashMap::new();
        for row in self.factors.holding(period, scenario) {
            *factors.entry((row.customers, row.product)).or_insert(1.0) *= row.factor;
        }
        for demand in demands.iter_mut().filter(|_| !factors.is_empty()) {
            let names = self.names.of(Destination::Customer(demand.customer));
            let keys = names.flat_map(|name| [(name, None), (name, Some(demand.product))]);
            let factor: f64 = keys.filter_map(|key| factors.get(&key)).product();
            demand.quantity *= factor;
            demand.variance *= factor;
        }
    }

    pub fn surcharge(
        &self,
        lane: &Lane,
        product: ProductId,
        period: PeriodId,
        scenario: ScenarioId,
    ) -> f64 {
        if self.surcharges.rows.is_empty() {
            return 0.0;
        }
        let mut sum = 0.0;
        for from in self.names.of(Destination::Dc(lane.from)) {
            for row in self
                .names
                .of(lane.to)
                .flat_map(|to| self.surcharges.between(from, to))
            {
                if row.when.holds(period, scenario) && row.scope.covers(&self.names, lane, product)
                {
                    sum += row.per_unit + row.value_share * self.values[product];
                }
            }
        }
        sum
    }
}
