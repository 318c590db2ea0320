//! `solve`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use method::settings::Extended;
use plan::Problem;
use plan::record::{Record, Status, StoppedBy};
use runner::process::{self, Interrupt};
use runner::units::{Megabytes, Seconds};
use runner::{Options, Sitting};
use toml::Value;

use crate::console::{self, ProgressLine};
use crate::failure::{Exit, Failure, Outcome};
use crate::setting::SettingSources;
use crate::what_if::{self, RuleFlags};
use crate::{json, summary};

#[derive(Args)]
pub struct Solve {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
    /// Where to write the plan: a new or empty folder, or an earlier run's
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[arg(long, help = method_help())]
    method: Option<String>,
    /// Wall time for the whole command: seconds, or 90s, 10m, 12h [default: none]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    time_limit: Option<Seconds>,
    /// Stop when the proven gap is at most this fraction [default: 0.0001]
    #[arg(long, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
    /// [default: 0]
    #[arg(long, value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// [default: highs]
    #[arg(long, value_parser = Extended::SOLVERS.to_vec())]
    solver: Option<String>,
    /// Stop a tree search after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u32>,
    /// Save and stop when the process holds this much: 500MB, 16GB
    #[arg(long, value_name = "SIZE")]
    memory_limit: Option<Megabytes>,
    #[command(flatten)]
    sources: SettingSources,
    /// Continue from the plan, bound and cuts in --out, with that run's method, settings and rules
    #[arg(long)]
    resume: bool,
    /// Stop when standard input closes; this ties an experiment's job to its runner
    #[arg(long, hide = true)]
    follow_stdin: bool,
    #[command(flatten)]
    rules: RuleFlags,
}

fn method_help() -> String {
    let names = models::method_names().join(", ");
    format!("One of {names} [default: the model's own]")
}

impl Solve {
    pub fn run(self, started: Instant) -> Outcome {
        let interrupt = Interrupt::catch().map_err(Failure::internal)?;
        if self.follow_stdin {
            interrupt.follow_stdin().map_err(Failure::internal)?;
        }
        let options = self
            .saved_options()
            .under(self.sources.options()?)
            .under(self.flags());
        let parameters = options.parameters(process::cores())?;
        let rules = match self.resume && options.what_if.is_empty() {
            true => what_if::saved(&self.out),
            false => options.what_if,
        };
        let instance = models::read(&self.instance)?.under_rules(&rules)?;
        let method = instance.method(options.method.as_deref(), &parameters.extended)?;
        let until = options.time_limit.map_or_else(
            || "with no time limit (Ctrl-C saves and stops)".to_owned(),
            |limit| format!("for at most {limit}"),
        );
        let threads = summary::count(parameters.settings.threads, "thread");
        tracing::info!("{}: {}", self.instance.display(), instance.summary());
        tracing::info!("{method} on {threads}, {until}");
        let mut sitting = Sitting::new(parameters, &self.out, &interrupt);
        sitting.started = started;
        sitting.time_limit = options.time_limit;
        sitting.memory_limit = options.memory_limit;
        sitting.resume = self.resume;
        let mut line = ProgressLine::new();
        let solved = instance.solve(method, &sitting, &mut |progress| line.update(progress))?;
        drop(line);
        let rules = solved.record.what_if.clone().unwrap_or_default();
        let rules = what_if::paragraph("Under these what-if rules:", &rules);
        console::print(&(rules + &summary::of_run(&instance, &solved, &self.out)));
        json::merge(&solved.record);
        json::put("advice", summary::advice(&solved.record));
        json::put_path("out", &self.out);
        exit_for(solved.record, &interrupt)
    }

    /// A folder that cannot be read is reported when it is claimed.
    fn saved_options(&self) -> Options {
        let saved = Record::read(&self.out)
            .ok()
            .flatten()
            .filter(|_| self.resume);
        saved.as_ref().map(Options::of).unwrap_or_default()
    }

    fn flags(&self) -> Options {
        let mut options = Options {
            method: self.method.clone(),
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            what_if: self.rules.stated(),
            ..Options::default()
        };
        let flags = [
            ("gap", self.gap.map(Value::from)),
            ("threads", self.threads.map(Value::from)),
            ("seed", self.seed.map(Value::from)),
            ("solver", self.solver.clone().map(Value::from)),
            ("node_limit", self.node_limit.map(Value::from)),
        ];
        for (key, value) in flags {
            if let Some(value) = value {
                options.set(key, value);
            }
        }
        options
    }
}

fn exit_for(record: Record, interrupt: &Interrupt) -> Outcome {
    match (record.stopped_by, record.status, interrupt.exit_code()) {
        (StoppedBy::Error, ..) => Err(Failure::internal(record.message.unwrap_or_default())),
        (.., Some(code)) => Ok(Exit::Signal(code)),
        (_, Status::Optimal | Status::Feasible, _) => Ok(Exit::Done),
        (_, Status::Infeasible, _) => Ok(Exit::Infeasible),
        (_, Status::NoPlan, _) => Ok(Exit::NoPlan),
    }
}
