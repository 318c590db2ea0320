//! One model's instance behind an interface that has none of its types.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use instance::table::File;
use instance::{Faults, RuleError, Units, WhatIf, WriteError};
use method::Incumbent;
use method::settings::Extended;
use model::{ExportRequest, Exported, Method, Model, PlanOf};
use plan::comparison::Comparison;
use plan::description::Description;
use plan::record::{Progress, Record, Unverified};
use plan::{Evaluation, OpenSite, Problem, Sense};
use runner::{RunError, Sitting, Solved};
use serde::de::DeserializeOwned;
use toml::Table;

/// An instance of another model finds it misshapen.
#[derive(Clone, Debug)]
pub struct AnyPlan(Arc<dyn Any + Send + Sync>);

pub(crate) type Watch<'a> = &'a mut dyn FnMut(Progress);

/// The methods of [`Problem`] and [`Model`] that take an instance.
pub(crate) trait Untyped: Send + Sync {
    fn model_name(&self) -> &'static str;
    fn name(&self) -> Option<&str>;
    fn summary(&self) -> String;
    fn sizes(&self) -> Vec<(&'static str, usize)>;
    fn customer_noun(&self) -> &'static str;
    fn conditions(&self) -> Vec<(&'static str, String)>;
    fn sense(&self) -> Sense;
    fn fingerprint(&self) -> String;
    fn obstacle(&self) -> Option<String>;
    fn doubt_about(&self, record: &Record) -> Option<&'static str>;
    fn doubts_early_bound(&self, bound: Option<f64>) -> bool;
    fn what_if(&self) -> Option<WhatIf>;
    fn under_rules(&self, rules: &WhatIf) -> Result<Arc<dyn Untyped>, RuleError>;
    fn vary(&self, change: &Table) -> Result<Arc<dyn Untyped>, String>;
    fn keep_levels(&self, levels: &[(&str, &str)]) -> Result<Arc<dyn Untyped>, String>;
    fn course(&self, site: &str, text: &str) -> Result<Option<String>, String>;
    fn changing_sites(&self, plan: &AnyPlan) -> Vec<(String, String)>;
    fn write(&self, units: &Units, path: &Path) -> Result<(), WriteError>;
    fn write_explained(&self, units: &Units, path: &Path) -> Result<(), WriteError>;
    fn read_plan(&self, path: &Path) -> Result<AnyPlan, Faults>;
    fn evaluate(&self, plan: &AnyPlan) -> Evaluation;
    fn verified_bound(&self, folder: &Path) -> Result<Option<f64>, Unverified>;
    fn tables(&self, plan: &AnyPlan) -> Vec<File>;
    fn measures(&self, plan: &AnyPlan) -> Vec<(&'static str, f64)>;
    fn open_dcs(&self, plan: &AnyPlan) -> Vec<OpenSite>;
    fn open_plants(&self, plan: &AnyPlan) -> Vec<OpenSite>;
    fn compare(&self, a: &AnyPlan, b: &AnyPlan) -> Option<Comparison>;
    fn describe(&self, plan: Option<&AnyPlan>) -> Description;
    fn method(&self, name: Option<&str>, extended: &Extended) -> Result<&'static str, RunError>;
    fn solve(
        &self,
        method: &str,
        sitting: &Sitting,
        watch: Watch,
    ) -> Result<Solved<AnyPlan>, RunError>;
    fn solve_by(
        &self,
        method: &'static dyn Any,
        sitting: &Sitting,
        watch: Watch,
    ) -> Result<Solved<AnyPlan>, RunError>;
    fn import_solution(
        &self,
        formulation: &str,
        plan: Option<&AnyPlan>,
        file: &Path,
        sitting: &Sitting,
    ) -> Result<Solved<AnyPlan>, RunError>;
    fn mean_plan(&self, seconds: f64) -> Option<plan::description::MeanPlan>;
    fn exports(&self) -> &'static [&'static str];
    fn export(&self, request: &ExportRequest, plan: Option<&AnyPlan>) -> Result<Exported, String>;
    fn simulate(
        &self,
        plan: &AnyPlan,
        options: simulate::Options,
    ) -> Option<Result<simulate::Report, String>>;
}

pub(crate) struct Typed<M: Model>(pub Arc<M::Instance>);

impl<M: Model> Typed<M> {
    pub fn untyped(instance: M::Instance) -> Arc<dyn Untyped> {
        Arc::new(Self(Arc::new(instance)))
    }

    fn untyped_run(Solved { record, best }: Solved<PlanOf<M>>) -> Solved<AnyPlan> {
        let best = best.map(|best| {
            Arc::new(Incumbent {
                plan: AnyPlan(Arc::new(best.plan.clone())),
                evaluation: best.evaluation.clone(),
                cost: best.cost,
            })
        });
        Solved { record, best }
    }

    /// `None` for a plan of another model.
    fn own(plan: &AnyPlan) -> Option<&PlanOf<M>> {
        let plan: &dyn Any = &*plan.0;
        plan.downcast_ref()
    }

    fn ask<T>(&self, plan: &AnyPlan, list: fn(&M::Instance, &PlanOf<M>) -> Vec<T>) -> Vec<T> {
        Self::own(plan).map_or_else(Vec::new, |plan| list(&self.0, plan))
    }
}

impl<M: Model> Untyped for Typed<M> {
    fn model_name(&self) -> &'static str {
        self.0.model_name()
    }

    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn summary(&self) -> String {
        self.0.summary()
    }

    fn sizes(&self) -> Vec<(&'static str, usize)> {
        self.0.sizes()
    }

    fn customer_noun(&self) -> &'static str {
        self.0.customer_noun()
    }

    fn conditions(&self) -> Vec<(&'static str, String)> {
        self.0.conditions()
    }

    fn sense(&self) -> Sense {
        self.0.sense()
    }

    fn fingerprint(&self) -> String {
        self.0.fingerprint()
    }

    fn obstacle(&self) -> Option<String> {
        self.0.obstacle()
    }

    fn doubt_about(&self, record: &Record) -> Option<&'static str> {
        self.0.doubt_about(record)
    }

    fn doubts_early_bound(&self, bound: Option<f64>) -> bool {
        self.0.doubts_early_bound(bound)
    }

    fn what_if(&self) -> Option<WhatIf> {
        self.0.what_if()
    }

    fn under_rules(&self, rules: &WhatIf) -> Result<Arc<dyn Untyped>, RuleError> {
        self.0.under_rules(rules).map(Self::untyped)
    }

    fn vary(&self, change: &Table) -> Result<Arc<dyn Untyped>, String> {
        M::vary(&self.0, &parse(change)?).map(Self::untyped)
    }

    fn keep_levels(&self, levels: &[(&str, &str)]) -> Result<Arc<dyn Untyped>, String> {
        M::keep_levels(&self.0, levels).map(Self::untyped)
    }

    fn course(&self, site: &str, text: &str) -> Result<Option<String>, String> {
        M::course(&self.0, site, text)
    }

    fn changing_sites(&self, plan: &AnyPlan) -> Vec<(String, String)> {
        self.ask(plan, M::changing_sites)
    }

    fn write(&self, units: &Units, path: &Path) -> Result<(), WriteError> {
        M::write(&self.0, units, path)
    }

    fn write_explained(&self, units: &Units, path: &Path) -> Result<(), WriteError> {
        M::write_explained(&self.0, units, path)
    }

    fn read_plan(&self, path: &Path) -> Result<AnyPlan, Faults> {
        self.0.read_plan(path).map(|plan| AnyPlan(Arc::new(plan)))
    }

    fn evaluate(&self, plan: &AnyPlan) -> Evaluation {
        match Self::own(plan) {
            Some(plan) => self.0.evaluate(plan),
            None => Evaluation::misshapen(self.0.sense()),
        }
    }

    fn verified_bound(&self, folder: &Path) -> Result<Option<f64>, Unverified> {
        crate::verification::verified_bound(&*self.0, folder)
    }

    fn tables(&self, plan: &AnyPlan) -> Vec<File> {
        self.ask(plan, Problem::tables)
    }

    fn measures(&self, plan: &AnyPlan) -> Vec<(&'static str, f64)> {
        self.ask(plan, Problem::measures)
    }

    fn open_dcs(&self, plan: &AnyPlan) -> Vec<OpenSite> {
        self.ask(plan, Problem::open_dcs)
    }

    fn open_plants(&self, plan: &AnyPlan) -> Vec<OpenSite> {
        self.ask(plan, Problem::open_plants)
    }

    fn compare(&self, a: &AnyPlan, b: &AnyPlan) -> Option<Comparison> {
        self.0.compare(Self::own(a)?, Self::own(b)?)
    }

    fn describe(&self, plan: Option<&AnyPlan>) -> Description {
        self.0.describe(plan.and_then(Self::own))
    }

    fn method(&self, name: Option<&str>, extended: &Extended) -> Result<&'static str, RunError> {
        runner::choose(M::METHODS, name, &*self.0, extended).map(|method| method.name)
    }

    fn solve(
        &self,
        method: &str,
        sitting: &Sitting,
        watch: Watch,
    ) -> Result<Solved<AnyPlan>, RunError> {
        let extended = &sitting.parameters.extended;
        let method = runner::choose(M::METHODS, Some(method), &*self.0, extended)?;
        runner::run::<M>(&self.0, method, sitting, watch).map(Self::untyped_run)
    }

    fn solve_by(
        &self,
        method: &'static dyn Any,
        sitting: &Sitting,
        watch: Watch,
    ) -> Result<Solved<AnyPlan>, RunError> {
        let method = method.downcast_ref::<Method<M::Instance>>();
        let method = method.filter(|it| it.solves(&self.0)).ok_or_else(|| {
            RunError::Refused(format!(
                "that method is not for the {} model",
                self.0.model_name()
            ))
        })?;
        let extended = &sitting.parameters.extended;
        runner::choose(
            std::slice::from_ref(method),
            Some(method.name),
            &*self.0,
            extended,
        )?;
        runner::run::<M>(&self.0, method, sitting, watch).map(Self::untyped_run)
    }

    fn import_solution(
        &self,
        formulation: &str,
        plan: Option<&AnyPlan>,
        file: &Path,
        sitting: &Sitting,
    ) -> Result<Solved<AnyPlan>, RunError> {
        runner::import_solution::<M>(
            &self.0,
            formulation,
            plan.and_then(Self::own),
            file,
            sitting,
        )
        .map(Self::untyped_run)
    }

    fn mean_plan(&self, seconds: f64) -> Option<plan::description::MeanPlan> {
        M::mean_plan(&self.0, &solver::Stop::default().within(seconds))
    }

    fn exports(&self) -> &'static [&'static str] {
        M::EXPORTS
    }

    fn export(&self, request: &ExportRequest, plan: Option<&AnyPlan>) -> Result<Exported, String> {
        M::export(&self.0, request, plan.and_then(Self::own))
    }

    fn simulate(
        &self,
        plan: &AnyPlan,
        options: simulate::Options,
    ) -> Option<Result<simulate::Report, String>> {
        Some(M::SIMULATE?(&self.0, Self::own(plan)?, options))
    }
}

/// Reads a table that was kept as it was written.
pub(crate) fn parse<T: DeserializeOwned>(table: &Table) -> Result<T, String> {
    T::deserialize(table.clone()).map_err(|error| runner::toml_file::explain(error.message(), &[]))
}
