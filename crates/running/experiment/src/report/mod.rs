//! Everything that is built from the runs on disk: `results.csv`, the tables and the page.

mod comparison;
mod conditions;
mod crossing;
mod earlier;
mod figures;
mod latex;
mod markup;
mod measure;
mod page;
mod results;
mod run;
mod sensitivity;
mod table;
mod tables;
mod what_ifs;

use std::collections::BTreeSet;
use std::path::Path;

use runner::RunError;
use runner::units::Seconds;

use crate::config::Selection;
use crate::job::{Job, State};
use crate::study::Study;
use crate::workspace::Workspace;
use comparison::Comparison;
use run::Run;

pub struct Report<'a> {
    study: &'a Study,
    workspace: &'a Workspace,
    runs: Vec<Run<'a>>,
    moment: Option<Seconds>,
    verifies: bool,
}

/// What whoever ran the experiment should be told.
pub struct Findings {
    /// The main comparison and the state of the jobs, as text.
    pub summary: String,
    /// Bounds that another run's plan proves false.
    pub crossings: Vec<String>,
    pub crashes: Vec<String>,
    pub unfinished: usize,
}

impl<'a> Report<'a> {
    pub fn new(study: &'a Study, jobs: &'a [Job<'a>], workspace: &'a Workspace) -> Self {
        let runs = jobs.iter().map(Run::waiting).collect();
        Self {
            study,
            workspace,
            runs,
            moment: None,
            verifies: false,
        }
    }

    /// Shows each run as it stood after this long, in files of its own.
    pub fn at(self, moment: Seconds) -> Self {
        let runs = self.runs.iter().map(|run| Run::waiting(run.job)).collect();
        Self {
            runs,
            moment: Some(moment),
            ..self
        }
    }

    /// From now on, writing also verifies the runs' certificates. That takes time, so tables that
    /// are written between jobs go without. A certificate says nothing of an earlier moment.
    pub fn verify_bounds(&mut self) {
        self.verifies = self.moment.is_none();
    }

    /// The results, the tables in Markdown and in LaTeX, and the page.
    pub fn file_names(&self) -> [String; 4] {
        let files = [
            ("results", "csv"),
            ("tables", "md"),
            ("tables", "tex"),
            ("report", "html"),
        ];
        files.map(|(stem, ending)| self.file_name(stem, ending))
    }

    fn file_name(&self, stem: &str, ending: &str) -> String {
        let at = self.moment.map(|it| format!("-at-{}", earlier::spelt(it)));
        format!("{stem}{}.{ending}", at.unwrap_or_default())
    }

    /// Reads the runs as they stand and replaces every file of the report.
    pub fn write(&mut self) -> Result<Findings, RunError> {
        let _turn = self.workspace.lock()?;
        for run in self.runs.iter_mut().filter(|run| !run.state.is_final()) {
            *run = Run::read(run.job, self.workspace.root(), self.moment);
        }
        if self.verifies {
            (self.runs.iter_mut()).for_each(|run| run.verify(self.workspace.root()));
        }
        run::find_bests(&mut self.runs);
        let comparison = Comparison::new(self.study, &self.runs, self.moment);
        let tables = tables::all(&comparison);
        let (crossings, crashes) = (crossing::find(&self.runs), self.crashes());
        let mut notes = self.notes();
        let short_of_cpu = conditions::short_of_cpu(&comparison.runs);
        let warnings: Vec<_> = crossings
            .iter()
            .map(|crossing| &crossing.text)
            .chain(&crashes)
            .chain(&short_of_cpu)
            .cloned()
            .collect();
        let front = markup::Front {
            title: &self.study.title,
            notes: &notes,
            warnings: &warnings,
        };
        let results = results::table(&self.runs, &crossings)
            .map_err(|error| RunError::Failed(error.to_string()))?;
        let latex = latex::document(&front, &tables);
        let engine_note = latex::engine_note(&latex);
        let contents = [
            results,
            markup::markdown(&front, &tables).into_bytes(),
            latex.into_bytes(),
            page::html(&front, &tables, &comparison).into_bytes(),
        ];
        for (name, bytes) in self.file_names().iter().zip(contents) {
            self.workspace.write(Path::new(name), &bytes)?;
        }
        let mut selected = Vec::new();
        for selection in &self.study.selections {
            let stem = self.write_selection(selection, &front)?;
            selected.push(self.file_name(&stem, "md"));
        }
        if !selected.is_empty() {
            notes.push(format!(
                "The comparisons are in {}, and in LaTeX beside them.",
                selected.join(", ")
            ));
        }
        notes.extend(short_of_cpu);
        notes.extend(engine_note.map(str::to_owned));
        Ok(Findings {
            summary: format!(
                "{}\n{}",
                markup::plain(&tables::summary(&comparison)),
                notes.join("\n")
            ),
            crossings: crossings
                .into_iter()
                .map(|crossing| crossing.text)
                .collect(),
            crashes,
            unfinished: self.runs.iter().filter(|run| !run.state.is_final()).count(),
        })
    }

    /// Returns the stem of its files.
    fn write_selection(
        &self,
        selection: &Selection,
        whole: &markup::Front,
    ) -> Result<String, RunError> {
        let runs = run::selected(&self.runs, selection);
        let mut comparison = Comparison::new(self.study, &runs, self.moment);
        comparison.selection = Some(selection);
        let (tables, stem) = (
            tables::all(&comparison),
            format!("tables-{}", selection.name),
        );
        let title = &format!("{}: {}", whole.title, selection.name);
        let front = markup::Front { title, ..*whole };
        for (ending, text) in [
            ("md", markup::markdown(&front, &tables)),
            ("tex", latex::document(&front, &tables)),
        ] {
            (self.workspace).write(Path::new(&self.file_name(&stem, ending)), text.as_bytes())?;
        }
        Ok(stem)
    }

    fn crashes(&self) -> Vec<String> {
        let crashed = self.runs.iter().filter(|run| run.state == State::Crashed);
        let describe = |run: &Run| {
            let (reason, folder) = (run.message().unwrap_or_default(), run.job.folder.display());
            format!("{} crashed: {reason} (see {folder})", run.job)
        };
        crashed.map(describe).collect()
    }

    fn notes(&self) -> Vec<String> {
        use State::{Crashed, Finished, Interrupted, OutOfMemory, Running, Waiting};
        let counts = [
            Finished,
            OutOfMemory,
            Crashed,
            Running,
            Interrupted,
            Waiting,
        ]
        .map(|state| {
            let count = self.runs.iter().filter(|run| run.state == state).count();
            (count > 0).then(|| format!("{count} {state}"))
        });
        let counts: Vec<_> = counts.into_iter().flatten().collect();
        let mut notes = vec![format!("Jobs: {}.", counts.join(", "))];
        let doubts: Vec<_> = self.runs.iter().filter_map(|run| run.doubt).collect();
        notes.extend(BTreeSet::from_iter(&doubts).into_iter().map(|doubt| {
            let count = doubts.iter().filter(|it| *it == doubt).count();
            format!(
                "For {}, the saved proof is in doubt and is not shown, because {doubt}. Run the \
                 experiment again to prove it anew.",
                instance::counted(count, "job")
            )
        }));
        notes.extend(self.runs.iter().filter_map(|run| {
            let reason = run.verified.as_ref()?.as_ref().err()?;
            Some(format!(
                "The certificate of {} verifies no bound, because {reason}. Remove {} and run the \
                 experiment again.",
                run.job,
                run.job.folder.display()
            ))
        }));
        notes.extend(self.study.stand_ins().iter().map(|file| {
            format!(
                "{} was not found, so a generated instance stands in for it.",
                file.display()
            )
        }));
        notes
    }
}
