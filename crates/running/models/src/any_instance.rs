//! An instance and a plan of any model.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use instance::table::File;
use instance::{Faults, RuleError, Units, WhatIf, WriteError};
use method::Incumbent;
use method::settings::Extended;
use model::{ExportRequest, Exported, Model};
use plan::comparison::Comparison;
use plan::description::Description;
use plan::record::{Progress, Record, Unverified};
use plan::{Evaluation, OpenSite, Problem, Sense};
use runner::{RunError, Sitting, Solved};

use crate::Variation;
use crate::levels::{self, Narrowed};
use crate::typed::{AnyPlan, Typed, Untyped};

/// Clones share the data.
#[derive(Clone)]
pub struct AnyInstance {
    data: Arc<dyn Untyped>,
    units: Units,
    /// What the methods get, where rules name levels.
    narrowed: Option<Narrowed>,
}

impl AnyInstance {
    pub fn new<M: Model>(instance: M::Instance, units: Units) -> Self {
        let data = Typed::<M>::untyped(instance);
        Self {
            data,
            units,
            narrowed: None,
        }
    }

    /// Writes a folder, or a workbook if the path ends in `.xlsx`. The files keep no rules.
    pub fn write(&self, path: &Path) -> Result<(), WriteError> {
        self.data.write(&self.units, path)
    }

    /// As [`AnyInstance::write`], with a guide to the columns.
    pub fn write_explained(&self, path: &Path) -> Result<(), WriteError> {
        self.data.write_explained(&self.units, path)
    }

    pub fn vary(&self, change: &Variation) -> Result<Self, String> {
        let levels = self.narrowed.as_ref().map(|it| it.levels.clone());
        self.with(self.data.vary(&change.0)?, levels.unwrap_or_default())
    }

    /// The rules that keep the sites and levels of the plan in this folder, and leave all else free.
    /// The plan need not be feasible.
    pub fn sites_of(&self, folder: &Path) -> Result<WhatIf, RuleError> {
        let free = self.under_rules(&WhatIf::default())?;
        let plan = free.read_plan(folder)?;
        Ok(levels::sites_of(&*free.data, &plan))
    }

    /// The name of that method, or of the model's default, if it can run with these settings.
    pub fn method(
        &self,
        name: Option<&str>,
        extended: &Extended,
    ) -> Result<&'static str, RunError> {
        self.data.method(name, extended)
    }

    /// As [`runner::run`].
    pub fn solve(
        &self,
        method: &str,
        sitting: &Sitting,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<Solved<AnyPlan>, RunError> {
        self.run(sitting, |data, sitting| data.solve(method, sitting, watch))
    }

    /// As [`AnyInstance::solve`], by a [`model::Method`] that need not be in the model's list.
    pub fn solve_by(
        &self,
        method: &'static dyn Any,
        sitting: &Sitting,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<Solved<AnyPlan>, RunError> {
        self.run(sitting, |data, sitting| {
            data.solve_by(method, sitting, watch)
        })
    }

    /// As [`runner::import_solution`].
    pub fn import_solution(
        &self,
        formulation: &str,
        plan: Option<&AnyPlan>,
        file: &Path,
        sitting: &Sitting,
    ) -> Result<Solved<AnyPlan>, RunError> {
        let plan = plan.map(|plan| self.for_methods(plan)).transpose();
        let plan = plan.map_err(RunError::Refused)?;
        self.run(sitting, |data, sitting| {
            data.import_solution(formulation, plan, file, sitting)
        })
    }

    /// As [`Model::mean_plan`], in about so many seconds at most.
    pub fn mean_plan(&self, seconds: f64) -> Option<plan::description::MeanPlan> {
        self.data.mean_plan(seconds)
    }

    /// The formulations that it can be exported as, the default first.
    pub fn exports(&self) -> &'static [&'static str] {
        self.data.exports()
    }

    pub fn export(
        &self,
        request: &ExportRequest,
        plan: Option<&AnyPlan>,
    ) -> Result<Exported, String> {
        let plan = plan.map(|plan| self.for_methods(plan)).transpose()?;
        self.searched().export(request, plan)
    }

    /// `None` unless its model is among those [`simulating`](crate::simulating).
    pub fn simulate(
        &self,
        plan: &AnyPlan,
        options: simulate::Options,
    ) -> Option<Result<simulate::Report, String>> {
        self.data.simulate(plan, options)
    }

    fn with(&self, data: Arc<dyn Untyped>, levels: levels::Levels) -> Result<Self, String> {
        Ok(Self {
            narrowed: Narrowed::of(&*data, levels)?,
            data,
            units: self.units.clone(),
        })
    }

    fn searched(&self) -> &dyn Untyped {
        &**self.narrowed.as_ref().map_or(&self.data, |it| &it.data)
    }

    /// A plan counts its levels among those of the whole data.
    fn for_methods<'a>(&self, plan: &'a AnyPlan) -> Result<&'a AnyPlan, String> {
        match self.narrowed {
            None => Ok(plan),
            Some(_) => {
                Err("a given plan has its levels: drop them from the rule `open`".to_owned())
            }
        }
    }

    fn run(
        &self,
        sitting: &Sitting,
        solve: impl FnOnce(&dyn Untyped, &Sitting) -> Result<Solved<AnyPlan>, RunError>,
    ) -> Result<Solved<AnyPlan>, RunError> {
        let Some(narrowed) = &self.narrowed else {
            return solve(&*self.data, sitting);
        };
        let mut sitting = sitting.clone();
        sitting.what_if = self.what_if();
        let mut solved = solve(&*narrowed.data, &sitting)?;
        if let Some(best) = &mut solved.best {
            let plan = self.read_plan(sitting.out);
            *best = Arc::new(Incumbent {
                plan: plan.map_err(|faults| RunError::Failed(faults.to_string()))?,
                evaluation: best.evaluation.clone(),
                cost: best.cost,
            });
        }
        Ok(solved)
    }
}

impl Problem for AnyInstance {
    type Plan = AnyPlan;

    fn model_name(&self) -> &'static str {
        self.data.model_name()
    }

    fn name(&self) -> Option<&str> {
        self.data.name()
    }

    fn summary(&self) -> String {
        self.data.summary()
    }

    fn sizes(&self) -> Vec<(&'static str, usize)> {
        self.data.sizes()
    }

    fn customer_noun(&self) -> &'static str {
        self.data.customer_noun()
    }

    fn conditions(&self) -> Vec<(&'static str, String)> {
        self.data.conditions()
    }

    fn sense(&self) -> Sense {
        self.data.sense()
    }

    fn fingerprint(&self) -> String {
        self.searched().fingerprint()
    }

    fn obstacle(&self) -> Option<String> {
        self.searched().obstacle()
    }

    fn doubt_about(&self, record: &Record) -> Option<&'static str> {
        self.data.doubt_about(record)
    }

    fn doubts_early_bound(&self, bound: Option<f64>) -> bool {
        self.data.doubts_early_bound(bound)
    }

    fn what_if(&self) -> Option<WhatIf> {
        let rules = self.data.what_if();
        match &self.narrowed {
            Some(narrowed) => Some(narrowed.restate(rules.unwrap_or_default())),
            None => rules,
        }
    }

    fn evaluate(&self, plan: &AnyPlan) -> Evaluation {
        let mut evaluation = self.data.evaluate(plan);
        if let Some(narrowed) = &self.narrowed {
            (evaluation.violations).extend(narrowed.violations(&*self.data, plan));
        }
        evaluation
    }

    fn verified_bound(&self, folder: &Path) -> Result<Option<f64>, Unverified> {
        self.searched().verified_bound(folder)
    }

    fn tables(&self, plan: &AnyPlan) -> Vec<File> {
        self.data.tables(plan)
    }

    fn measures(&self, plan: &AnyPlan) -> Vec<(&'static str, f64)> {
        self.data.measures(plan)
    }

    fn open_dcs(&self, plan: &AnyPlan) -> Vec<OpenSite> {
        self.data.open_dcs(plan)
    }

    fn open_plants(&self, plan: &AnyPlan) -> Vec<OpenSite> {
        self.data.open_plants(plan)
    }

    fn units(&self) -> Units {
        self.units.clone()
    }

    fn under_rules(&self, rules: &WhatIf) -> Result<Self, RuleError> {
        if rules.is_empty() && self.what_if().is_none() {
            return Ok(self.clone());
        }
        let (rules, levels) = levels::split(&*self.data, rules)?;
        (self.with(self.data.under_rules(&rules)?, levels)).map_err(RuleError::Contradiction)
    }

    fn read_plan(&self, path: &Path) -> Result<AnyPlan, Faults> {
        self.data.read_plan(path)
    }

    fn compare(&self, a: &AnyPlan, b: &AnyPlan) -> Option<Comparison> {
        self.data.compare(a, b)
    }

    fn describe(&self, plan: Option<&AnyPlan>) -> Description {
        self.data.describe(plan).with_units(&self.units)
    }
}
