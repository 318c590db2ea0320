//! Cost against the number of DCs: an experiment with one job for each count.

use std::collections::BTreeSet;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use instance::{RuleError, WhatIf, counted};
use models::AnyInstance;
use plan::Problem;
use plan::record::{Record, Status, lies_in};
use runner::process::Interrupt;
use runner::{Options, RunError, Sitting};

use crate::case::Case;
use crate::config::{Named, Source};
use crate::job::{Job, State, digest};
use crate::study::Study;
use crate::workspace::Workspace;

const TABLE_FILE: &str = "sweep.csv";
/// Where today's network is solved.
const TODAY: &str = "today";
const MOST_COUNTS: usize = 1_000;

/// Numbers of DCs, written as `1..8`, `3` or `2,4,6..8`. A range includes both of its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(BTreeSet<usize>);

impl FromStr for Counts {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut counts = BTreeSet::new();
        for part in text.split(',') {
            let ends = ["..=", "..", "-"].iter().find_map(|to| part.split_once(to));
            let (first, last) = ends.unwrap_or((part, part));
            let [Ok(first), Ok(last)] = [first, last].map(|end| end.trim().parse::<u32>()) else {
                return Err("write a range such as 1..8, or a list such as 2,4,6".to_owned());
            };
            if first > last {
                return Err(format!("the range runs backwards: write {last}..{first}"));
            }
            counts.extend((first as usize..=last as usize).take(MOST_COUNTS + 1));
            if counts.len() > MOST_COUNTS {
                return Err(format!("a sweep takes at most {MOST_COUNTS} counts"));
            }
        }
        Ok(Self(counts))
    }
}

pub struct Sweep {
    instance: AnyInstance,
    counts: Counts,
    study: Study,
    /// Counts that the rules, or the instance itself, leave no room for.
    ruled_out: Vec<(usize, WhatIf, String)>,
    /// A hash of the data and the rules. Only sweeps that agree in it may work together.
    subject: String,
}

/// What a sweep has found for one count.
#[non_exhaustive]
pub struct Row {
    pub dcs: usize,
    pub folder: PathBuf,
    /// `None` until a run on this sweep's data and rules has saved.
    pub record: Option<Record>,
    pub state: State,
    /// Empty where it has no plan, as the open DCs are.
    pub costs: Vec<(&'static str, f64)>,
    pub open_dcs: Vec<String>,
    pub mean_distance: Option<f64>,
}

impl Sweep {
    /// The rules in `options` hold for every count, but `today` adds a run of its own. `cores` are
    /// shared among the runs, unless `options` state the threads of each.
    pub fn new(
        instance: AnyInstance,
        name: &str,
        counts: Counts,
        mut options: Options,
        cores: usize,
    ) -> Result<Self, RunError> {
        let mut rules = std::mem::take(&mut options.what_if);
        if rules.min_dcs.or(rules.max_dcs).is_some() {
            let remedy = "a sweep sets the number of DCs itself: leave out min-dcs and max-dcs, and narrow --dcs";
            return Err(RunError::Refused(remedy.to_owned()));
        }
        let today = rules.today.take().map(|table| WhatIf {
            today: Some(table),
            ..WhatIf::default()
        });
        // Tables of pins are read, and warned about, only once.
        let ruled = instance.under_rules(&rules)?;
        let (rules, mut subject) = (ruled.what_if().unwrap_or_default(), ruled.fingerprint());
        let named = Arc::new(Named {
            name: name.to_owned(),
            group: String::new(),
            source: Source::Read(AssertUnwindSafe(instance.clone())),
        });
        let (mut cases, mut ruled_out) = (Vec::new(), Vec::new());
        if let Some(today) = today {
            let today = instance.under_rules(&today)?;
            subject += &today.fingerprint();
            let today = today.what_if().unwrap_or_default();
            cases.push(Case::of_sweep(&named, TODAY, TODAY.to_owned(), today));
        }
        for &count in &counts.0 {
            let rules = WhatIf {
                min_dcs: Some(count),
                max_dcs: Some(count),
                ..rules.clone()
            };
            match instance.under_rules(&rules) {
                Err(RuleError::Contradiction(reason)) => ruled_out.push((count, rules, reason)),
                Err(error) => return Err(error.into()),
                Ok(_) => {
                    let (place, label) = (count.to_string(), counted(count, "DC"));
                    cases.push(Case::of_sweep(&named, &place, label, rules));
                }
            }
        }
        if (ruled_out.iter()).any(|(.., reason)| reason.contains("open_dcs")) {
            tracing::warn!(
                "the instance fixes the number of DCs: remove its open_dcs to try other counts"
            );
        }
        let parameters = options.parameters((cores / cases.len().max(1)).max(1))?;
        let method = instance.method(options.method.as_deref(), &parameters.extended)?;
        // Whatever is left unstated, a resumed run would take from its earlier sitting.
        options.method = Some(method.to_owned());
        options.state(parameters);
        Ok(Self {
            instance,
            counts,
            study: Study::of_sweep(name, cases, options),
            ruled_out,
            subject: digest(&subject),
        })
    }

    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Takes a folder that is new, empty or a sweep's, unless a sweep on other data or rules is at
    /// work there. While the workspace is kept, no such sweep can start.
    pub fn open(&self, out: &Path) -> Result<Workspace, RunError> {
        Workspace::open_sweep(out)?.reserved_for(&self.subject)
    }

    /// Whether `path` lies in a folder to which this sweep has yet to write.
    pub fn would_replace(&self, path: &Path, jobs: &[Job], out: &Path) -> bool {
        let unfinished = jobs.iter().filter(|job| !job.state(out).is_final());
        let ruled_out = self.ruled_out.iter().map(|it| it.0.to_string().into());
        let mut folders = unfinished.map(Job::plan).chain(ruled_out);
        folders.any(|folder| lies_in(path, &out.join(folder)))
    }

    /// Gives each count that needs no search its result.
    pub fn record_ruled_out(&self, workspace: &Workspace) -> Result<(), RunError> {
        let options = &self.study.contenders[0].options;
        let (method, interrupt) = (options.method.as_deref(), Interrupt::default());
        for (count, rules, reason) in &self.ruled_out {
            let out = workspace.root().join(count.to_string());
            let sitting = Sitting::new(options.parameters(1)?, &out, &interrupt);
            let reason = format!("No plan has {}: {reason}.", counted(*count, "open DC"));
            let method = method.unwrap_or_default();
            runner::record_contradiction(&self.instance, rules, reason, method, &sitting)?;
        }
        Ok(())
    }

    /// The folder of today's network, once that has a plan.
    pub fn today(jobs: &[Job], out: &Path) -> Option<PathBuf> {
        let (job, folder) = (placed(jobs, TODAY)?, out.join(TODAY));
        job.shown(&folder)?.objective.map(|_| folder)
    }

    /// The runs as they stand on disk, with the fewest DCs first.
    pub fn rows(&self, jobs: &[Job], out: &Path) -> Vec<Row> {
        let row = |&dcs: &usize| {
            let folder = out.join(dcs.to_string());
            let (record, state) = match placed(jobs, &dcs.to_string()) {
                Some(job) => (job.shown(&folder), job.state(out)),
                None => (Record::read(&folder).ok().flatten(), State::Finished),
            };
            let objective = record.as_ref().and_then(|record| record.objective);
            let plan = objective.and_then(|_| self.instance.read_plan(&folder).ok());
            let (instance, plan) = (&self.instance, plan.as_ref());
            let open = plan.iter().flat_map(|plan| instance.open_dcs(plan));
            Row {
                dcs,
                folder,
                record,
                state,
                costs: plan.map_or_else(Vec::new, |plan| instance.evaluate(plan).costs),
                open_dcs: open.map(|site| site.id).collect(),
                mean_distance: plan.and_then(|_| instance.describe(plan).mean_distance()),
            }
        };
        self.counts.0.iter().map(row).collect()
    }

    /// Writes `sweep.csv`, and gives its name.
    pub fn write_table(rows: &[Row], workspace: &Workspace) -> Result<&'static str, RunError> {
        let priced = rows.iter().find(|row| !row.costs.is_empty());
        let components = priced.iter().flat_map(|row| &row.costs);
        let components: Vec<_> = components.map(|&(name, _)| name).collect();
        let header = [
            &["dcs", "status", "objective", "bound"],
            &components[..],
            &["mean_distance"],
        ];
        let mut text = header.concat().join(",") + "\n";
        for row in rows {
            let cost = |name: &&str| Some(row.costs.iter().find(|cost| cost.0 == *name)?.1);
            let figures = [row.objective(), row.bound()].into_iter();
            let figures = figures
                .chain(components.iter().map(cost))
                .chain([row.mean_distance]);
            text += &format!("{},{}", row.dcs, row.status());
            text.extend(figures.map(|figure| figure.map_or(",".to_owned(), |it| format!(",{it}"))));
            text.push('\n');
        }
        workspace.write(Path::new(TABLE_FILE), text.as_bytes())?;
        Ok(TABLE_FILE)
    }
}

impl Row {
    /// A count that has not been solved has no plan.
    pub fn status(&self) -> Status {
        self.record.as_ref().map_or(Status::NoPlan, |it| it.status)
    }

    pub fn objective(&self) -> Option<f64> {
        self.record.as_ref()?.objective
    }

    pub fn bound(&self) -> Option<f64> {
        self.record.as_ref()?.bound
    }

    pub fn gap(&self) -> Option<f64> {
        self.record.as_ref()?.gap
    }

    pub fn message(&self) -> Option<&str> {
        self.record.as_ref()?.message.as_deref()
    }
}

fn placed<'a>(jobs: &'a [Job<'a>], place: &str) -> Option<&'a Job<'a>> {
    let mut jobs = jobs.iter();
    jobs.find(|job| job.case.place.as_deref() == Some(place))
}

#[cfg(test)]
mod tests {
    use super::Counts;

    #[test]
    fn counts_are_ranges_and_lists() {
        for text in ["2..4", "2..=4", "2-4", "4, 2,3", "2,3..4,4"] {
            assert_eq!(text.parse(), Ok(Counts([2, 3, 4].into())), "{text}");
        }
        for text in [
            "",
            "..4",
            "2..",
            "4..2",
            "-1",
            "two",
            "1.5",
            "0..4000000000",
        ] {
            assert!(text.parse::<Counts>().is_err(), "{text}");
        }
    }
}
