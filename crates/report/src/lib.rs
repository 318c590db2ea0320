//! A plan as a web page, a workbook and GeoJSON.
//!
//! A [`Report`] prices the plan afresh, and gathers what all three show: the verdict in words, the
//! network as a graph, and the tables. [`chart`] and [`html`] also serve the experiments' page.

pub mod chart;
mod costs;
mod error;
mod geojson;
mod graph;
pub mod html;
mod map;
mod origin;
mod output;
mod overview;
mod page;
mod table;
mod verdict;
mod workbook;

use std::path::Path;

use instance::Instance;
use plan::record::Record;
use plan::{Evaluation, Plan};

pub use error::ReportError;
use graph::Graph;
use origin::Origin;
pub use output::{Format, write_whole};
use table::Table;

pub struct Report<'a> {
    instance: &'a Instance,
    title: String,
    /// `None` where a run ended without a plan.
    evaluation: Option<Evaluation>,
    origin: Origin,
    graph: Graph<'a>,
    tables: Vec<Table>,
}

impl<'a> Report<'a> {
    /// `fallback_title` is for an instance that has no name.
    pub fn read(
        instance: &'a Instance,
        fallback_title: &str,
        folder: &Path,
    ) -> Result<Self, ReportError> {
        let record = Record::read(folder);
        let plan = match (plan::read(instance, folder), &record) {
            (Ok(plan), _) => Some(plan),
            (Err(_), Ok(Some(record))) if record.objective.is_none() => None,
            (Err(faults), _) => return Err(faults.into()),
        };
        let evaluation = plan.as_ref().map(|plan| plan::evaluate(instance, plan));
        let origin = Origin::judge(record, instance, plan.as_ref(), folder);
        let mut report = Self {
            instance,
            title: instance.name().unwrap_or(fallback_title).to_owned(),
            evaluation,
            origin,
            graph: Graph::of_sites(instance),
            tables: Vec::new(),
        };
        if let Some(plan) = &plan {
            report.describe(plan);
        }
        Ok(report)
    }

    fn describe(&mut self, plan: &Plan) {
        let files = plan::tables(self.instance, plan);
        self.tables = files.iter().map(Table::of_file).collect();
        self.graph.follow(self.instance, plan, &self.tables);
        let leading = overview::tables(self, plan);
        self.tables.splice(0..0, leading);
    }

    /// The decision in one line, such as "Open 2 of 5 DCs: North and South".
    pub fn headline(&self) -> String {
        verdict::headline(self)
    }

    /// Why the plan or its `result.json` is not to be taken at face value.
    pub fn warning(&self) -> Option<String> {
        verdict::warning(self)
    }

    /// The plan's price and violations, if there is a plan.
    pub fn evaluation(&self) -> Option<&Evaluation> {
        self.evaluation.as_ref()
    }

    fn table(&self, name: &str) -> Option<&Table> {
        table::find(&self.tables, name)
    }
}
