//! `run`: a whole experiment, or the pieces that a cluster needs.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use experiment::{Findings, Job, Pool, Report, Study, Workspace};
use method::settings::Extended;
use runner::Options;
use runner::process::{self, Interrupt};
use runner::units::Seconds;

use crate::failure::{Exit, Failure, Outcome};
use crate::setting::Assignment;
use crate::{console, job_list, json, summary};

#[derive(Args)]
pub struct Run {
    /// The experiment's TOML file
    config: PathBuf,
    /// Where runs and tables go: a new or empty folder, or an experiment's
    #[arg(long, value_name = "DIR", required_unless_present_any = ["dry_run", "list"])]
    out: Option<PathBuf>,
    /// How many jobs run at once [default: as many as the cores hold]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The longest time limit of a job; shorter ones keep their proportion
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    time_limit: Option<Seconds>,
    /// For every job, whatever the config says
    #[arg(long, value_parser = Extended::SOLVERS.to_vec())]
    solver: Option<String>,
    /// Any one setting for every job, such as gap=0.01; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
    /// Let each job go on from a run in --out that differs only by a shorter time limit
    #[arg(long)]
    extend: bool,
    /// Show the jobs and the worst-case wall time, and write nothing
    #[arg(long, group = "mode")]
    dry_run: bool,
    /// List the jobs for a script, one a line with tabs between the fields
    #[arg(long, group = "mode")]
    list: bool,
    /// Run only the job of this number, and build no tables
    #[arg(long, group = "mode", value_name = "NUMBER")]
    job: Option<usize>,
    /// Build the tables from the runs on disk, and run nothing
    #[arg(long, group = "mode")]
    merge: bool,
    /// Build the tables as the runs stood after this long, and run nothing; may be repeated
    #[arg(
        long,
        group = "mode",
        value_name = "TIME",
        allow_negative_numbers = true
    )]
    at: Vec<Seconds>,
}

impl Run {
    pub fn run(self) -> Outcome {
        let interrupt = Interrupt::catch().map_err(Failure::internal)?;
        let mut study = Study::read_under(&self.config, self.time_limit, &self.settings())?;
        if self.extend {
            study.extend_shorter_runs();
        }
        let jobs = match self.job {
            Some(number) => vec![study.job(number)?],
            None => study.jobs(&|| interrupt.is_raised())?,
        };
        if let Some(code) = interrupt.exit_code() {
            return Ok(Exit::Signal(code));
        }
        for file in study.stand_ins() {
            tracing::warn!(
                "{} was not found, so a generated instance stands in for it",
                file.display()
            );
        }
        let out = self.out.as_deref();
        if self.runs_jobs() && !self.list {
            job_list::warn_of_memory(&jobs, out, width(self.jobs, &jobs));
            job_list::tell_of_pilots(&jobs, out, self.extend);
        }
        let mut exit = Exit::Done;
        match out {
            _ if self.list => console::print(&job_list::for_scripts(&jobs, out)),
            Some(out) if !self.dry_run => exit = self.execute(&study, &jobs, out, &interrupt)?,
            _ => console::print(&job_list::for_people(&jobs, out, width(self.jobs, &jobs))),
        }
        if json::is_wanted() {
            json::put("out", out.map(Path::to_string_lossy));
            json::put("jobs", job_list::for_json(&jobs, out));
        }
        Ok(exit)
    }

    fn execute(&self, study: &Study, jobs: &[Job], out: &Path, interrupt: &Interrupt) -> Outcome {
        let workspace = Workspace::open(out)?;
        let program = std::env::current_exe().map_err(Failure::internal)?;
        let pool = Pool {
            workspace: &workspace,
            program: &program,
            width: width(self.jobs, jobs),
            interrupt,
        };
        if self.job.is_some() {
            pool.work(jobs, None)?;
            return Ok(job_exit(&jobs[0], out, interrupt));
        }
        let report = || Report::new(study, jobs, &workspace);
        let mut reports: Vec<_> = self.at.iter().map(|&it| report().at(it)).collect();
        if reports.is_empty() {
            reports.push(report());
        }
        if self.runs_jobs() {
            pool.work(jobs, reports.first_mut())?;
        }
        let mut exit = Exit::Done;
        for mut report in reports {
            if !interrupt.is_raised() {
                report.verify_bounds();
            }
            let findings = report.write()?;
            let [results, markdown, latex, page] = report.file_names();
            console::print(&findings.summary);
            console::print(&format!(
                "{results}, {markdown}, {latex} and {page} are in {}",
                out.display()
            ));
            // A run's folder holds only its last plan.
            if self.at.is_empty() {
                write_what_ifs(&report)?;
            }
            let verdict = self.judge(&findings, interrupt)?;
            if matches!(exit, Exit::Done) {
                exit = verdict;
            }
        }
        Ok(exit)
    }

    fn runs_jobs(&self) -> bool {
        !self.merge && self.at.is_empty()
    }

    fn judge(&self, findings: &Findings, interrupt: &Interrupt) -> Outcome {
        let faults = [&findings.crossings[..], &findings.crashes].concat();
        faults.iter().for_each(|fault| console::error(fault));
        json::put("crossings", &findings.crossings);
        json::put("crashes", &findings.crashes);
        json::put("unfinished", findings.unfinished);
        let is_cut_short = findings.unfinished > 0 && self.runs_jobs();
        if is_cut_short {
            let left = summary::count(findings.unfinished, "job");
            console::print(&format!(
                "{left} to go: the same command continues from here."
            ));
        }
        Ok(match interrupt.exit_code() {
            Some(code) => Exit::Signal(code),
            None if is_cut_short || !faults.is_empty() => Exit::Failed,
            None => Exit::Done,
        })
    }

    fn settings(&self) -> Options {
        let mut options = Options::default();
        for Assignment { key, value } in &self.set {
            options.set(key, value.clone());
        }
        if let Some(solver) = &self.solver {
            options.set("solver", solver.as_str().into());
        }
        options
    }
}

fn write_what_ifs(report: &Report) -> Result<(), Failure> {
    let pages = report.write_what_ifs()?;
    if !pages.is_empty() {
        let pages = instance::listed(&pages);
        console::print(&format!("The variations stand side by side in {pages}"));
    }
    json::put("what_ifs", pages);
    Ok(())
}

/// How many jobs run at once.
pub fn width(wanted: Option<NonZeroUsize>, jobs: &[Job]) -> usize {
    let threads = jobs.iter().map(|job| job.settings.threads).max();
    let wanted = wanted.map_or(process::cores() / threads.unwrap_or(1), usize::from);
    wanted.min(jobs.len()).max(1)
}

fn job_exit(job: &Job, out: &Path, interrupt: &Interrupt) -> Exit {
    let state = job.state(out);
    console::print(&format!("{job}: {state}"));
    match interrupt.exit_code() {
        Some(code) => Exit::Signal(code),
        None if state.is_final() => Exit::Done,
        None => Exit::Failed,
    }
}
