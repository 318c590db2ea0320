//! A plan as a web page, a workbook and GeoJSON, and a sweep or several what-ifs as a page.
//!
//! A [`Report`] prices the plan afresh, and gathers what all three show: the verdict in words, the
//! model's [description](plan::description) of the plan, and the tables. It knows no model.
//! [`chart`] and [`html`] also serve the experiments' page.

mod baseline;
pub mod chart;
mod costs;
mod distances;
mod error;
mod freight;
mod geojson;
mod graph;
pub mod html;
mod map;
mod origin;
mod output;
mod overview;
mod page;
mod palette;
mod slips;
mod sweep;
mod table;
mod units;
mod verdict;
mod what_ifs;
mod workbook;

use std::marker::PhantomData;
use std::path::Path;

use instance::{Faults, Instance};
use plan::record::{Record, Unverified};
use plan::{Evaluation, Problem, Sense};

use baseline::Baseline;
pub use error::{BaselineError, ReportError};
use graph::Graph;
use origin::Origin;
pub use output::{Format, write_whole};
use slips::Slips;
pub use sweep::Sweep;
use table::Table;
use units::Money;
pub use what_ifs::{Horizon, Outcome, WhatIfs};

pub struct Report<'a> {
    title: String,
    model_name: &'static str,
    /// The instance's sizes.
    summary: String,
    sense: Sense,
    /// `None` where a run ended without a plan.
    evaluation: Option<Evaluation>,
    origin: Origin,
    /// Worked out here from the certificate, if there is one.
    verified: Result<Option<f64>, Unverified>,
    graph: Graph,
    tables: Vec<Table>,
    baseline: Option<Baseline>,
    slips: Slips,
    mean_plan: Option<plan::description::MeanPlan>,
    instance: PhantomData<&'a ()>,
}

impl<'a> Report<'a> {
    /// [`Report::of`] an [`Instance`].
    #[doc(hidden)]
    pub fn read(
        instance: &'a Instance,
        fallback_title: &str,
        folder: &Path,
    ) -> Result<Self, ReportError> {
        Self::of(instance, fallback_title, folder)
    }

    /// Of the plan in `folder`. `fallback_title` is for an instance that has no name.
    pub fn of(
        problem: &'a impl Problem,
        fallback_title: &str,
        folder: &Path,
    ) -> Result<Self, ReportError> {
        let (mut report, plan) = Self::without_tables(problem, fallback_title, folder)?;
        report.tabulate(problem, plan.as_ref());
        Ok(report)
    }

    /// Leads with what the plan in `folder` saves against the one in `baseline`, if it is feasible.
    pub fn against(
        problem: &'a impl Problem,
        fallback_title: &str,
        folder: &Path,
        baseline: &Path,
    ) -> Result<Self, BaselineError> {
        let (mut report, plan) = Self::without_tables(problem, fallback_title, folder)?;
        report.compare(problem, plan.as_ref(), baseline)?;
        report.tabulate(problem, plan.as_ref());
        Ok(report)
    }

    /// Shows the likely slips among the warnings that the instance was read with.
    pub fn with_warnings(mut self, warnings: &Faults) -> Self {
        self.slips = Slips::among(warnings);
        self.tables.extend(self.slips.table());
        self
    }

    fn without_tables<P: Problem>(
        problem: &P,
        fallback_title: &str,
        folder: &Path,
    ) -> Result<(Self, Option<P::Plan>), ReportError> {
        let record = Record::read(folder);
        let plan = match (problem.read_plan(folder), &record) {
            (Ok(plan), _) => Some(plan),
            (Err(_), Ok(Some(record))) if record.objective.is_none() => None,
            (Err(faults), _) => return Err(faults.into()),
        };
        let origin = Origin::judge(record, problem, plan.as_ref(), folder);
        let report = Self {
            title: problem.name().unwrap_or(fallback_title).to_owned(),
            model_name: problem.model_name(),
            summary: problem.summary(),
            sense: problem.sense(),
            evaluation: plan.as_ref().map(|plan| problem.evaluate(plan)),
            verified: origin.verify(problem, folder),
            origin,
            graph: Graph::new(problem.describe(plan.as_ref())),
            tables: Vec::new(),
            baseline: None,
            slips: Slips::default(),
            mean_plan: None,
            instance: PhantomData,
        };
        Ok((report, plan))
    }

    fn compare<P: Problem>(
        &mut self,
        problem: &P,
        plan: Option<&P::Plan>,
        folder: &Path,
    ) -> Result<(), BaselineError> {
        let before = baseline::feasible_plan(problem, folder)?;
        let plan = plan.filter(|_| self.feasible().is_some());
        if let Some(mut comparison) = plan.and_then(|plan| problem.compare(&before, plan)) {
            let origin = Origin::judge(Record::read(folder), problem, Some(&before), folder);
            let graph = Graph::new(problem.describe(Some(&before)));
            comparison.components =
                freight::apart_in_both(&comparison.components, [&graph, &self.graph]);
            let baseline = Baseline {
                name: baseline::name(folder),
                graph,
                comparison,
                bound: origin.record().and_then(|record| record.bound),
            };
            baseline.mark(&mut self.graph);
            self.baseline = Some(baseline);
        }
        Ok(())
    }

    fn tabulate<P: Problem>(&mut self, problem: &P, plan: Option<&P::Plan>) {
        let (Some(plan), Some(evaluation)) = (plan, &self.evaluation) else {
            return;
        };
        let (files, description) = (problem.tables(plan), &self.graph.description);
        let own = files.iter();
        let own: Vec<_> = own
            .map(|it| Table::of_file(it, description.captions))
            .collect();
        self.tables = overview::tables(&self.graph, &evaluation.violations, &own);
        let changes = self.baseline.iter();
        (self.tables).extend(changes.flat_map(|it| it.tables(description.customer_noun)));
        self.tables.extend(own);
    }

    /// The decision in one line, such as "Open 2 of 5 DCs: North and South". Where the gap is
    /// wide, a second sentence says so.
    pub fn headline(&self) -> String {
        verdict::headline(verdict::decision(self), verdict::caution(self))
    }

    /// Why the plan or its `result.json` is not to be taken at face value.
    pub fn warning(&self) -> Option<String> {
        verdict::warning(self)
    }

    /// The plan's price and violations, if there is a plan.
    pub fn evaluation(&self) -> Option<&Evaluation> {
        self.evaluation.as_ref()
    }

    /// What the run's certificate supports, if it has one.
    pub fn verified_bound(&self) -> Option<f64> {
        *self.verified.as_ref().ok()?
    }

    /// From there to the plan, if that is feasible.
    fn verified_gap(&self) -> Option<f64> {
        plan::record::gap(self.feasible()?.objective, self.verified_bound()?)
    }

    /// Against the baseline: positive where the plan is the better one.
    pub fn saving(&self) -> Option<f64> {
        Some(self.baseline.as_ref()?.comparison.objective.saving)
    }

    /// From the sites that serve the customers, weighted by what those get.
    pub fn mean_distance(&self) -> Option<f64> {
        self.graph.description.mean_distance()
    }

    /// Only a feasible plan has a true price.
    fn feasible(&self) -> Option<&Evaluation> {
        self.evaluation().filter(|it| it.violations.is_empty())
    }

    /// The plan's costs, as they are shown.
    fn components(&self) -> Vec<(&'static str, f64)> {
        let costs = self.evaluation().map_or(&[][..], |it| &it.costs);
        freight::apart(costs, &self.graph)
    }

    fn money(&self) -> Money<'_> {
        let objective = self.evaluation().map_or(0.0, |it| it.objective);
        Money::beside(objective, &self.graph.description)
    }
}
