//! The public items of `experiment`.

use std::collections::BTreeSet;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use experiment::{Findings, Job, Pool, Report, State, Study, Workspace};
use method::Settings;
use runner::process::Interrupt;
use runner::units::Seconds;
use runner::{Options, RunError};

use crate::AutoTraits;

fn job<'a>(this: &Job<'a>) {
    let _: &usize = &this.number;
    let _: &Options = &this.options;
    let _: &Settings = &this.settings;
}

fn job_instance_name<'s, 'a>(this: &'s Job<'a>) -> &'s str {
    Job::instance_name(this)
}

fn job_variation<'s, 'a>(this: &'s Job<'a>) -> &'s str {
    Job::variation(this)
}

fn job_label<'s, 'a>(this: &'s Job<'a>) -> &'s str {
    Job::label(this)
}

fn job_state<'a>(this: &Job<'a>, out: &Path) -> State {
    Job::state(this, out)
}

fn job_time_left<'a>(this: &Job<'a>, out: &Path) -> Option<Seconds> {
    Job::time_left(this, out)
}

fn job_plan<'a>(this: &Job<'a>) -> PathBuf {
    Job::plan(this)
}

implements!(Job<'static>: Display + AutoTraits);

fn state(value: State) {
    match value {
        State::Waiting
        | State::Running
        | State::Interrupted
        | State::Crashed
        | State::OutOfMemory
        | State::Finished => {}
    }
}

fn state_is_final(this: State) -> bool {
    State::is_final(this)
}

implements!(State: Clone + Copy + Debug + PartialEq + Eq + Display + AutoTraits);

fn pool<'a>(
    workspace: &'a Workspace,
    program: &'a Path,
    width: usize,
    interrupt: &'a Interrupt,
) -> Pool<'a> {
    Pool {
        workspace,
        program,
        width,
        interrupt,
    }
}

fn pool_work<'a>(
    this: &Pool<'a>,
    jobs: &'a [Job<'a>],
    report: Option<&mut Report<'_>>,
) -> Result<(), RunError> {
    Pool::work(this, jobs, report)
}

implements!(Pool<'static>: AutoTraits);

fn worst_case(limits: &[Seconds], width: usize) -> Seconds {
    experiment::worst_case(limits, width)
}

fn findings(
    summary: String,
    crossings: Vec<String>,
    crashes: Vec<String>,
    unfinished: usize,
) -> Findings {
    Findings {
        summary,
        crossings,
        crashes,
        unfinished,
    }
}

implements!(Findings: AutoTraits);

fn report_new<'a>(study: &'a Study, jobs: &'a [Job<'a>], workspace: &'a Workspace) -> Report<'a> {
    Report::new(study, jobs, workspace)
}

fn report_write<'a>(this: &mut Report<'a>) -> Result<Findings, RunError> {
    Report::write(this)
}

implements!(Report<'static>: AutoTraits);

fn study(this: &Study) {
    let _: &String = &this.title;
}

fn study_read(path: &Path, longest: Option<Seconds>) -> Result<Study, RunError> {
    Study::read(path, longest)
}

fn study_jobs<'s>(this: &'s Study, cancelled: &dyn Fn() -> bool) -> Result<Vec<Job<'s>>, RunError> {
    Study::jobs(this, cancelled)
}

fn study_job(this: &Study, number: usize) -> Result<Job<'_>, RunError> {
    Study::job(this, number)
}

fn study_stand_ins(this: &Study) -> BTreeSet<&Path> {
    Study::stand_ins(this)
}

implements!(Study: AutoTraits);

fn workspace_open(path: &Path) -> Result<Workspace, RunError> {
    Workspace::open(path)
}

implements!(Workspace: AutoTraits);
