//! `sweep`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use experiment::{Counts, Job, Pool, Row, State, Sweep};
use instance::Faults;
use models::AnyInstance;
use plan::Problem;
use plan::record::Status;
use runner::process::{self, Interrupt};
use runner::units::Seconds;
use serde_json::{Map, Value, json};

use crate::failure::{Exit, Failure, Outcome};
use crate::setting::MethodFlags;
use crate::summary::{amount, count, percent};
use crate::what_if::RuleFlags;
use crate::{compare, console, json, present, run};

const PAGE: &str = "report.html";

#[derive(Args)]
#[command(
    mut_arg("min_dcs", |flag| flag.hide(true)),
    mut_arg("max_dcs", |flag| flag.hide(true)),
    mut_arg("today", |flag| flag.help(TODAY_HELP)),
    mut_arg("threads", |flag| flag.help("For each count [default: its share of the cores]"))
)]
pub struct RunSweep {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
    /// The numbers of open DCs to try: a range such as 1..8, or a list such as 2,4,6
    #[arg(long, value_name = "COUNTS")]
    dcs: Counts,
    /// Where the plans, sweep.csv and report.html go: a new or empty folder, or an earlier sweep's
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Wall time for each count, over all sittings: seconds, or 90s, 10m, 12h [default: none]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    time_limit: Option<Seconds>,
    /// A plan to measure the saving against
    #[arg(long, value_name = "PLAN_DIR", conflicts_with = "today")]
    baseline: Option<PathBuf>,
    /// How many counts are solved at once [default: as many as the cores hold]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Stop when standard input closes; this ties the sweep to the program that started it
    #[arg(long, hide = true)]
    follow_stdin: bool,
    #[command(flatten)]
    flags: MethodFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

const TODAY_HELP: &str = "Today's network, as a table of every assignment: it is priced in \
                          DIR/today, and the saving is measured against it";

impl RunSweep {
    pub fn run(self) -> Outcome {
        let interrupt = Interrupt::catch().map_err(Failure::internal)?;
        if self.follow_stdin {
            interrupt.follow_stdin().map_err(Failure::internal)?;
        }
        let options = self.flags.options(self.time_limit, self.rules.stated())?;
        let has_today = options.what_if.today.is_some();
        let (instance, warnings) = models::read_with_warnings(&self.instance)?;
        warnings.log();
        if let Some(baseline) = &self.baseline {
            compare::feasible_plan(&instance, baseline)?;
        }
        let (name, counts) = (present::last_name(&self.instance), self.dcs.clone());
        let cores = process::cores();
        let sweep = Sweep::new(instance.clone(), &name, counts, options, cores)?;
        let jobs = sweep.study().jobs(&|| interrupt.is_raised())?;
        if let Some(code) = interrupt.exit_code() {
            return Ok(Exit::Signal(code));
        }
        tracing::info!("{}: {}", self.instance.display(), instance.summary());
        if let Some(baseline) = &self.baseline
            && sweep.would_replace(baseline, &jobs, &self.out)
        {
            return Err(Failure::bad_input(format!(
                "this sweep would replace its own --baseline, {}: copy that plan to a folder \
                 outside --out, or choose another --out",
                baseline.display()
            )));
        }
        let workspace = sweep.open(&self.out)?;
        sweep.record_ruled_out(&workspace)?;
        let pool = Pool {
            workspace: &workspace,
            program: &std::env::current_exe().map_err(Failure::internal)?,
            width: run::width(self.jobs, &jobs),
            interrupt: &interrupt,
        };
        pool.work(&jobs, None)?;
        let rows = sweep.rows(&jobs, &self.out);
        let table = self.out.join(Sweep::write_table(&rows, &workspace)?);
        console::print(&text(&rows));
        json::put_path("out", &self.out);
        json::put("model", instance.model_name());
        json::put("sense", instance.sense());
        put_counts(&rows, |_| None);
        let today = Sweep::today(&jobs, &self.out);
        if has_today && today.is_none() && !interrupt.is_raised() {
            tracing::warn!(
                "today's network has no plan, so no saving is shown: today/result.json says why"
            );
        }
        self.present(
            (&instance, &warnings),
            &name,
            &rows,
            self.baseline.clone().or(today),
        )?;
        let page = self.out.join(PAGE);
        let [table, page] = [&table, &page].map(|path| path.to_string_lossy());
        console::print(&format!("Wrote {table} and {page}"));
        json::put("files", json!({ "csv": table, "html": page }));
        self.judge(&jobs, &rows, &interrupt)
    }

    fn present(
        &self,
        (instance, warnings): (&AnyInstance, &Faults),
        name: &str,
        rows: &[Row],
        baseline: Option<PathBuf>,
    ) -> Result<(), Failure> {
        // A folder may still hold a run on other data or rules, and then its row has no record.
        let folders = (rows.iter()).map(|row| (row.dcs, row.record.as_ref().map(|_| &*row.folder)));
        let page = report::Sweep::of(instance, name, folders, baseline.as_deref())?;
        let page = page.with_warnings(warnings);
        console::print(&format!("\n{}", page.headline()));
        if let Some(untried) = page.untried() {
            console::print(&format!(
                "That is at the end of the range. {untried} Widen --dcs to see."
            ));
        }
        put_counts(rows, |dcs| page.verified_bound(dcs));
        json::put("at_end_of_range", page.untried().is_some());
        json::put("headline", page.headline());
        json::put("best", page.best_count());
        json::put("baseline", baseline.as_ref().map(|at| at.to_string_lossy()));
        json::put("saving", page.saving());
        Ok(page.write(&self.out.join(PAGE))?)
    }

    fn judge(&self, jobs: &[Job], rows: &[Row], interrupt: &Interrupt) -> Outcome {
        let left = jobs.iter().filter(|job| !job.state(&self.out).is_final());
        let left: Vec<_> = left.collect();
        json::put("unfinished", left.len());
        if let Some(code) = interrupt.exit_code() {
            let left = count(left.len(), "run");
            console::print(&format!(
                "{left} to go: the same command continues from here."
            ));
            return Ok(Exit::Signal(code));
        }
        if let Some(job) = left.first() {
            return Err(job.why_unfinished(&self.out).into());
        }
        let is = |status| move |row: &Row| row.status() == status;
        Ok(if rows.iter().any(|row| row.objective().is_some()) {
            Exit::Done
        } else if rows.iter().all(is(Status::Infeasible)) {
            Exit::Infeasible
        } else {
            Exit::NoPlan
        })
    }
}

fn text(rows: &[Row]) -> String {
    let line = |[dcs, status, objective, gap, rest]: [&str; 5]| {
        let line = format!("{dcs:>4}  {status:<12}{objective:>20}{gap:>10}  {rest}");
        line.trim_end().to_owned() + "\n"
    };
    let mut text = line(["DCs", "status", "objective", "gap", "open"]);
    for row in rows {
        let status = match row.state {
            State::Finished => row.status().to_string(),
            state => state.to_string(),
        };
        let rest = match row.objective() {
            Some(_) => instance::listed(&row.open_dcs),
            None => (row.message().and_then(|message| message.lines().next()))
                .unwrap_or_default()
                .to_owned(),
        };
        let (objective, gap) = (amount(row.objective()), percent(row.gap()));
        text += &line([&row.dcs.to_string(), &status, &objective, &gap, &rest]);
    }
    text
}

fn put_counts(rows: &[Row], verified_bound: impl Fn(usize) -> Option<f64>) {
    let counts = rows.iter().map(|row| fields(row, verified_bound(row.dcs)));
    json::put("counts", counts.collect::<Vec<_>>());
}

fn fields(row: &Row, verified_bound: Option<f64>) -> Value {
    let costs = row.costs.iter();
    let costs = costs.map(|&(name, cost)| (name.to_owned(), cost.into()));
    json!({
        "dcs": row.dcs,
        "state": row.state.to_string(),
        "status": row.status(),
        "objective": row.objective(),
        "bound": row.bound(),
        "verified_bound": verified_bound,
        "gap": row.gap(),
        "costs": costs.collect::<Map<_, _>>(),
        "mean_distance": row.mean_distance,
        "open_dcs": row.open_dcs,
        "message": row.message(),
        "seconds": row.record.as_ref().map(|record| record.seconds),
        "plan": row.folder.to_string_lossy(),
    })
}
