//! What a certificate calls a study's states and prices.

use certificate::{Charged, Log, Row, State, Step};
use flow::{Measure, SiteId};
use index_vec::{IndexVec, index_vec};
use lagrangian::{Naming, Recorder, StateId};

use super::problem::{Block, ChargeId, Domain, SitePeriod, StageData, StudyProblem, Tolled};
use crate::certifying;

/// A row of the certificate, the sign of its price, and the site without which it means nothing.
type Name = (Row, f64, Option<SitePeriod>);

struct Names<'a> {
    problem: &'a StudyProblem<'a>,
    rows: Vec<Name>,
}

/// Begins the certificate with the groups and the tiers.
pub(super) fn recorder<'a>(
    problem: &'a StudyProblem<'a>,
    log: &'a Log,
) -> Recorder<'a, SitePeriod> {
    let (mut names, mut first_group) = (
        Names {
            problem,
            rows: Vec::new(),
        },
        0,
    );
    for block in &problem.blocks {
        block.stages.iter().for_each(|it| names.add_stage(it));
        names.add_tolls(block, first_group);
        let mut groups = vec![Vec::new(); block.legs.last().map_or(0, |it| it.group + 1)];
        for data in &block.stages {
            let members = data
                .needs
                .iter()
                .map(|it| (block.legs[it.leg].group, it.demand));
            members.for_each(|(group, demand)| groups[group].push((data.number(), demand.raw())));
        }
        first_group += groups.len();
        groups
            .into_iter()
            .for_each(|it| _ = log.add(&Step::Group(it)));
    }
    names.rows.extend(
        problem
            .timelines
            .counts
            .iter()
            .map(|it| (it.row, it.sign, None)),
    );
    assert_eq!(names.rows.len(), problem.rows(), "every price has a name");
    let recorder = Recorder::new(log, names);
    recorder.add_covers(&problem.full_domain(), problem.timelines.sites);
    recorder
}

impl StageData<'_> {
    pub fn number(&self) -> u32 {
        self.stage.index() as u32
    }

    pub fn charge_names(&self) -> IndexVec<ChargeId, Charged> {
        let mut names = index_vec![Charged::Line { site: 0, product: 0 }; self.charges.len()];
        for link in self.transfers.iter().chain(&self.offers) {
            link.charge()
                .into_iter()
                .for_each(|it| names[it] = certifying::lane(self.lane(link)));
        }
        for (slot, charge) in self.line_charges.iter().enumerate() {
            let name = certifying::line(
                (slot / self.products()).into(),
                (slot % self.products()).into(),
            );
            charge.iter().for_each(|&it| names[it] = name);
        }
        names
    }

    /// In the order of `limits`.
    pub fn limit_names(&self) -> impl Iterator<Item = Row> {
        let (stage, limits) = (self.number(), (0..).zip(&self.stage.limits));
        limits
            .filter(|it| it.1.measure != Measure::Open)
            .map(move |(limit, _)| Row::Limit { stage, limit })
    }
}

impl Names<'_> {
    /// In the order of its block's rows.
    fn add_stage(&mut self, data: &StageData) {
        let (stage, rows) = (data.number(), &mut self.rows);
        let owner = |site: SiteId| Some(self.problem.timelines.id(data.stage.period, site));
        let sites = || data.sizes.indices().map(|it| (it.raw(), owner(it)));
        rows.extend(data.needs.iter().map(|it| {
            (
                Row::Demand {
                    stage,
                    demand: it.demand.raw(),
                },
                1.0,
                None,
            )
        }));
        rows.extend(sites().map(|(site, owner)| (Row::Transit { stage, site }, 1.0, owner)));
        rows.extend(sites().map(|(site, owner)| (Row::Throughput { stage, site }, -1.0, owner)));
        rows.extend(sites().map(|(site, owner)| (Row::Storage { stage, site }, 1.0, owner)));
        let charges = data.charge_names().into_iter().zip(&data.charges);
        rows.extend(charges.map(|(of, it)| (Row::Load { stage, of }, 1.0, owner(it.site))));
        rows.extend(
            data.limit_names()
                .flat_map(|row| [(row, 1.0, None), (row, -1.0, None)]),
        );
    }

    fn add_tolls(&mut self, block: &Block, first_group: usize) {
        let charges: Vec<_> = block.stages.iter().map(StageData::charge_names).collect();
        for leg in &block.legs {
            let layer = &block.layers[leg.layer];
            let data = &block.stages[layer.stage];
            self.rows.extend(layer.tolls.iter().map(|&tolled| {
                let (at, site) = match tolled {
                    Tolled::Site(site) => (certificate::Tolled::Site(site.raw()), site),
                    Tolled::Lane(it) | Tolled::Line(it) => (
                        certificate::Tolled::Charged(charges[layer.stage][it]),
                        data.charges[it].site,
                    ),
                };
                let (group, product) = ((first_group + leg.group) as u32, layer.product.raw());
                let owner = self.problem.timelines.id(data.stage.period, site);
                (
                    Row::Toll {
                        stage: data.number(),
                        group,
                        product,
                        at,
                    },
                    1.0,
                    Some(owner),
                )
            }));
        }
    }
}

impl Naming<SitePeriod> for Names<'_> {
    fn states(&self, state: StateId) -> Vec<State> {
        let (resources, levels) = (self.problem.resources(), &self.problem.timelines.levels);
        let id = resources.states()[state].resource;
        // A site that is open for nothing has no other state, and stands for being closed too.
        let closed = (resources.states_of(id).count() == 1).then_some(None);
        [levels[state]]
            .into_iter()
            .chain(closed)
            .map(|it| certifying::state(id.index(), it))
            .collect()
    }

    fn prices(&self, domain: &Domain, prices: &[f64]) -> Vec<(Row, f64)> {
        let may_open: IndexVec<SitePeriod, bool> = domain
            .resources()
            .ids()
            .map(|it| domain.may_open(it))
            .collect();
        let rows = self
            .rows
            .iter()
            .zip(prices)
            .filter(|it| it.0.2.is_none_or(|owner| may_open[owner]));
        rows.map(|(&(row, sign, _), price)| (row, sign * price))
            .collect()
    }
}
