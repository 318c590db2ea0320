//! A sweep: the best plan for each number of open DCs, and which number is the best.

mod curves;
mod page;
mod tables;
mod verdict;

use std::path::{Path, PathBuf};

use instance::Faults;
use plan::record::Status;
use plan::{Evaluation, Problem, Sense};

use crate::graph::Graph;
use crate::slips::Slips;
use crate::units::Money;
use crate::{BaselineError, Report, ReportError, output};

/// A smaller share of the objective is the rounding of sums.
const ROUNDING: f64 = 1e-9;

pub struct Sweep<'a> {
    title: String,
    model_name: &'static str,
    summary: String,
    sense: Sense,
    /// The sites alone, with the units and the names of the costs.
    sites: Graph,
    /// The fewest DCs first.
    counts: Vec<Count<'a>>,
    /// Its place among the counts.
    best: Option<usize>,
    slips: Slips,
}

struct Count<'a> {
    dcs: usize,
    /// `None` where its folder holds neither a plan nor a run.
    report: Option<Report<'a>>,
}

impl<'a> Sweep<'a> {
    /// [`Sweep::of`] counts that all have a folder.
    #[doc(hidden)]
    pub fn read(
        problem: &'a impl Problem,
        fallback_title: &str,
        counts: &[(usize, PathBuf)],
        baseline: Option<&Path>,
    ) -> Result<Self, BaselineError> {
        let counts = counts
            .iter()
            .map(|(dcs, folder)| (*dcs, Some(folder.as_path())));
        Self::of(problem, fallback_title, counts, baseline)
    }

    /// `counts` has each number of DCs with the folder of its run, if it has been run. Every plan
    /// is priced afresh.
    pub fn of<'p>(
        problem: &'a impl Problem,
        fallback_title: &str,
        counts: impl IntoIterator<Item = (usize, Option<&'p Path>)>,
        baseline: Option<&Path>,
    ) -> Result<Self, BaselineError> {
        let mut folders = Vec::from_iter(counts);
        folders.sort();
        let (counts, plans): (Vec<_>, Vec<_>) = (folders.into_iter())
            .map(|(dcs, folder)| {
                let read = |folder| Report::without_tables(problem, fallback_title, folder).ok();
                let (report, plan) = folder.and_then(read).unzip();
                (Count { dcs, report }, plan.flatten())
            })
            .unzip();
        let mut sweep = Self {
            title: problem.name().unwrap_or(fallback_title).to_owned(),
            model_name: problem.model_name(),
            summary: problem.summary(),
            sense: problem.sense(),
            sites: Graph::new(problem.describe(None)),
            best: best(problem.sense(), &counts),
            counts,
            slips: Slips::default(),
        };
        if let Some((best, baseline)) = sweep.best.zip(baseline)
            && let Some(report) = &mut sweep.counts[best].report
        {
            report.compare(problem, plans[best].as_ref(), baseline)?;
        }
        Ok(sweep)
    }

    /// The best count and its saving in one line. Where a gap is wide, a second sentence says so.
    pub fn headline(&self) -> String {
        crate::verdict::headline(verdict::decision(self), verdict::caution(self))
    }

    /// Shows the likely slips among the warnings that the instance was read with.
    pub fn with_warnings(mut self, warnings: &Faults) -> Self {
        self.slips = Slips::among(warnings);
        self
    }

    /// A sentence, where the best count is at an end of those that were tried and need not be.
    pub fn untried(&self) -> Option<String> {
        verdict::range(self)
    }

    /// The number of DCs with the best plan. Of equally good ones, it is the least.
    pub fn best_count(&self) -> Option<usize> {
        self.best().map(|(count, ..)| count.dcs)
    }

    /// What the certificate of the run with so many DCs supports.
    pub fn verified_bound(&self, dcs: usize) -> Option<f64> {
        let count = self.counts.iter().find(|count| count.dcs == dcs)?;
        count.report.as_ref()?.verified_bound()
    }

    /// Of the best plan, against the baseline.
    pub fn saving(&self) -> Option<f64> {
        self.best()?.1.saving()
    }

    /// Writes the page, unless a file is in its way that is not an unedited report.
    pub fn write(&self, path: &Path) -> Result<(), ReportError> {
        output::write_page(path, &output::page_with_checksum(page::html(self)))
    }

    fn best(&self) -> Option<(&Count<'a>, &Report<'a>, &Evaluation)> {
        let count = &self.counts[self.best?];
        Some((count, count.report.as_ref()?, count.price()?))
    }

    fn money(&self) -> Money<'_> {
        let objective = self.best().map_or(0.0, |(.., price)| price.objective);
        Money::beside(objective, &self.sites.description)
    }

    /// How much worse than the best plan an objective or a bound is, as a share of that plan's.
    fn excess(&self, value: f64) -> Option<f64> {
        let best = self.best()?.2.objective;
        let excess = if value == best {
            0.0
        } else {
            self.sense.orient(value - best) / best.abs()
        };
        Some(excess).filter(|it| it.is_finite())
    }
}

impl Count<'_> {
    /// Of its plan, if that is feasible.
    fn price(&self) -> Option<&Evaluation> {
        self.report.as_ref()?.feasible()
    }

    fn graph(&self) -> Option<&Graph> {
        self.price().and(self.report.as_ref()).map(|it| &it.graph)
    }

    fn objective(&self) -> Option<f64> {
        self.price().map(|price| price.objective)
    }

    fn bound(&self) -> Option<f64> {
        self.report.as_ref()?.origin.record()?.bound
    }

    fn status(&self) -> Option<Status> {
        Some(self.report.as_ref()?.origin.record()?.status)
    }

    fn mean_distance(&self) -> Option<f64> {
        self.graph()?.description.mean_distance()
    }

    /// Why it has no price, if it has none.
    fn lack(&self) -> Option<&'static str> {
        let has_plan = self
            .report
            .as_ref()
            .is_some_and(|it| it.evaluation.is_some());
        self.price().is_none().then(|| match self.status() {
            Some(Status::Infeasible) => "no plan exists",
            Some(Status::NoPlan) => "no plan found",
            _ if has_plan => "infeasible plan",
            _ => "not solved",
        })
    }
}

fn best(sense: Sense, counts: &[Count]) -> Option<usize> {
    let cost = |count: &Count| count.objective().map(|it| sense.orient(it));
    let least = counts.iter().filter_map(cost).reduce(f64::min)?;
    let is_least = |cost: f64| cost <= least + ROUNDING * least.abs();
    counts.iter().position(|it| cost(it).is_some_and(is_least))
}
