//! The plan that a report measures its own against, such as today's network.

use std::collections::HashMap;
use std::path::Path;

use instance::{counted, listed};
use plan::comparison::{Change, Comparison, DcChange, Figure, Move, Mover};
use plan::record::Record;
use plan::{Problem, Sense};

use crate::graph::Graph;
use crate::html::shortened;
use crate::table::{Column, Table, percent};
use crate::{BaselineError, Report, ReportError};

/// A smaller share of the objective is the rounding of sums.
const ROUNDING: f64 = 1e-9;
/// A doubt about a smaller share of the saving is not worth a sentence.
const NEGLIGIBLE: f64 = 0.01;
const LONGEST_NAME: usize = 30;

pub(crate) struct Baseline {
    /// What the text calls it, such as "today".
    pub name: String,
    pub graph: Graph,
    /// From the baseline to the report's plan.
    pub comparison: Comparison,
    /// What its own run proved, under that run's rules.
    pub bound: Option<f64>,
}

/// Only a feasible plan has a true price to compare with.
pub(crate) fn feasible_plan<P: Problem>(
    problem: &P,
    folder: &Path,
) -> Result<P::Plan, BaselineError> {
    let plan = problem
        .read_plan(folder)
        .map_err(|faults| match Record::read(folder) {
            Ok(Some(record)) if record.objective.is_none() => {
                BaselineError::NoPlan(folder.to_owned())
            }
            _ => ReportError::from(faults).into(),
        })?;
    match problem.evaluate(&plan).violations.into_iter().next() {
        Some(violation) => Err(BaselineError::Infeasible {
            folder: folder.to_owned(),
            violation,
        }),
        None => Ok(plan),
    }
}

/// That of its folder, since a report that is passed on should show no path.
pub(crate) fn name(folder: &Path) -> String {
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    match folder.file_name().unwrap_or_default().to_string_lossy() {
        name if name.chars().any(char::is_alphabetic) => shortened(&name, LONGEST_NAME),
        _ => "the baseline".to_owned(),
    }
}

impl Baseline {
    /// `None` where the two plans are equally good.
    pub(crate) fn saving(&self) -> Option<f64> {
        let Figure { a, saving, .. } = self.comparison.objective;
        (saving.abs() > ROUNDING * a.abs()).then_some(saving)
    }

    /// The size of the saving against the baseline's objective, such as "12.5%".
    pub(crate) fn share(&self) -> Option<String> {
        let share = (self.saving()? / self.comparison.objective.a).abs();
        share.is_finite().then(|| percent(share))
    }

    /// "Saving" or "Gain", and their opposites where the plan is the worse one.
    pub(crate) fn outcome_name(&self) -> &'static str {
        match (self.comparison.sense, self.saving() > Some(0.0)) {
            (Sense::Minimize, false) if self.saving().is_some() => "Extra cost",
            (Sense::Maximize, false) if self.saving().is_some() => "Loss",
            _ => self.gain_name(),
        }
    }

    pub(crate) fn gain_name(&self) -> &'static str {
        match self.comparison.sense {
            Sense::Minimize => "Saving",
            Sense::Maximize => "Gain",
        }
    }

    /// The components that either plan has, the largest saving first.
    pub(crate) fn components(&self) -> Vec<&Figure> {
        let components = self.comparison.components.iter();
        let mut components: Vec<_> = components.filter(|it| (it.a, it.b) != (0.0, 0.0)).collect();
        components.sort_by(|one, other| other.saving.total_cmp(&one.saving));
        components
    }

    pub(crate) fn changed(&self, change: Change) -> impl Iterator<Item = &DcChange> {
        let changes = self.comparison.dcs.iter();
        changes.filter(move |it| it.change == change)
    }

    /// Marks the sites that open, close or change size.
    pub(crate) fn mark(&self, graph: &mut Graph) {
        let changes = self.comparison.dcs.iter();
        let changes: HashMap<_, _> = changes.map(|it| (it.dc.as_str(), it.change)).collect();
        for (node, site) in graph.nodes.iter_mut().zip(&graph.description.sites) {
            if !node.role.is_customer() {
                node.change = changes.get(site.id.as_str()).copied();
            }
        }
    }

    /// Every site that changes, and every customer that moves.
    pub(crate) fn tables(&self, customer_noun: &str) -> [Table; 2] {
        let changes = || self.comparison.dcs.iter();
        let level = |level: &Option<String>| level.clone().unwrap_or_default();
        let sites = vec![
            Column::text("site", changes().map(|it| &it.dc)),
            Column::text("change", changes().map(|it| verb(it.change))),
            Column::text("level_before", changes().map(|it| level(&it.level_a))),
            Column::text("level_after", changes().map(|it| level(&it.level_b))),
        ];
        let movers = || {
            let moves = self.comparison.moves.iter();
            moves.flat_map(|it| it.movers.iter().map(move |mover| (it, mover)))
        };
        let moves = vec![
            Column::text(customer_noun, movers().map(|(_, mover)| &mover.id)),
            Column::text("from", movers().map(|(it, _)| ends(it)[0])),
            Column::text("to", movers().map(|(it, _)| ends(it)[1])),
            Column::text("what_moves", movers().map(|(_, mover)| part(mover))),
        ];
        [
            Table::new("site_changes", sites).captioned(
                "Site changes",
                "The sites that open, close or change size, against the baseline.",
            ),
            Table::new("moves", moves).captioned(
                "Moves",
                "Who is served from elsewhere than in the baseline.",
            ),
        ]
    }
}

pub(crate) fn verb(change: Change) -> &'static str {
    match change {
        Change::Opened => "opens",
        Change::Closed => "closes",
        Change::Resized => "changes size",
    }
}

pub(crate) fn ends(moved: &Move) -> [&str; 2] {
    [&moved.from, &moved.to].map(|site| site.as_deref().unwrap_or("not served"))
}

fn part(mover: &Mover) -> String {
    match mover.products.len() {
        _ if mover.whole => "all".to_owned(),
        0 => "a part".to_owned(),
        1..=3 => listed(&mover.products),
        many => counted(many, "product"),
    }
}

/// "saves 1,200 EUR (12.5%) against today", to follow a subject.
pub(crate) fn outcome(report: &Report, baseline: &Baseline) -> String {
    let (name, sense) = (&baseline.name, report.sense);
    let Some(saving) = baseline.saving() else {
        return format!("is as good as {name}");
    };
    let sum = report.money().show(saving.abs());
    let share = baseline.share().map(|share| format!(" ({share})"));
    let sum = sum + &share.unwrap_or_default();
    match (sense, saving > 0.0) {
        (Sense::Minimize, true) => format!("saves {sum} against {name}"),
        (Sense::Minimize, false) => format!("costs {sum} more than {name}"),
        (Sense::Maximize, true) => format!("earns {sum} more than {name}"),
        (Sense::Maximize, false) => format!("earns {sum} less than {name}"),
    }
}

/// A baseline that was solved only roughly makes any plan look good.
pub(crate) fn doubt(report: &Report) -> Option<String> {
    let baseline = report.baseline.as_ref()?;
    let slack = report
        .sense
        .orient(baseline.comparison.objective.a - baseline.bound?);
    let saving = baseline.saving().filter(|saving| *saving > 0.0)?;
    (slack > NEGLIGIBLE * saving).then(|| {
        format!(
            "The run for {} stopped short of a proof, so the {} may be overstated by up to {}.",
            baseline.name,
            baseline.gain_name().to_lowercase(),
            report.money().show(slack)
        )
    })
}
