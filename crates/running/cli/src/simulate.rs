//! `simulate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use instance::{counted, listed};
use plan::Problem;
use simulate::{Distribution, Estimate, Line, Options, Report, Service};

use crate::failure::{Exit, Failure, Outcome};
use crate::output::{refuse_to_replace, write_file};
use crate::{console, json};

/// Of a longer list, only this many with the lowest service level are printed.
const MOST_LINES: usize = 12;

#[derive(Args)]
pub struct Simulate {
    /// The folder or workbook of a multi-echelon instance
    instance: PathBuf,
    /// The folder that holds the plan's tables
    plan_dir: PathBuf,
    /// The distribution of demand, with the instance's means and variances
    #[arg(long, value_enum, default_value_t = Shape::Normal)]
    demand: Shape,
    /// Independent runs through the horizon; four times as many halve the intervals
    #[arg(long, value_name = "N", default_value_t = Options::default().replications)]
    replications: u32,
    #[arg(long, default_value_t = Options::default().seed)]
    seed: u64,
    /// Also hold the stock that the plan builds ahead of need
    #[arg(long)]
    anticipation: bool,
    /// Write a CSV table with a row for each DC, product and period
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "details")]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    /// As the plan assumes
    Normal,
    /// Skewed, and never negative
    Gamma,
}

impl Simulate {
    pub fn run(self) -> Outcome {
        if let Some(path) = self.details.as_ref().filter(|_| !self.force) {
            refuse_to_replace(path, "--details")?;
        }
        let instance = models::read(&self.instance)?;
        let (model, able) = (instance.model_name(), models::simulating());
        let no_policy = || {
            let able = able.join(" and ");
            Failure::bad_input(format!(
                "only {able} plans can be simulated, and this is {model}"
            ))
        };
        if !able.contains(&model) {
            return Err(no_policy());
        }
        let plan = instance.read_plan(&self.plan_dir)?;
        let report = instance.simulate(&plan, self.options());
        let report = report.ok_or_else(no_policy)?.map_err(Failure::bad_input)?;
        console::print(&text(&report));
        json::merge(&report);
        if let Some(path) = &self.details {
            write_file(path, &report.details)?;
            console::print(&format!("The details are in {}", path.display()));
            json::put_path("details", path);
        }
        Ok(Exit::Done)
    }

    fn options(&self) -> Options {
        Options {
            demand: match self.demand {
                Shape::Normal => Distribution::Normal,
                Shape::Gamma => Distribution::Gamma,
            },
            replications: self.replications,
            seed: self.seed,
            anticipation: self.anticipation,
        }
    }
}

fn text(report: &Report) -> String {
    let Options {
        demand,
        replications,
        seed,
        anticipation,
    } = report.options;
    let groups = [
        ("DC", &report.dcs),
        ("product", &report.products),
        ("period", &report.periods),
    ];
    let ids = groups.iter().flat_map(|(_, lines)| lines.iter());
    let width = ids
        .map(|line| line.id.chars().count() + 2)
        .fold(8, usize::max);
    let row = |name: &str, service: &Service| {
        format!(
            "{name:<width$}{}{}\n",
            columns(service.service_level),
            columns(service.fill_rate)
        )
    };
    let ahead = if anticipation { "with" } else { "without" };
    let mut text = format!(
        "{} of {demand} demand from seed {seed}, {ahead} stock built ahead\n\n",
        counted(replications as usize, "replication")
    );
    let interval = format!("{:.0}% interval", 100.0 * report.confidence);
    let heading = format!("{:>10}{:>10}{interval:>15}", "planned", "achieved");
    text += &format!(
        "{:width$}   {:<35}fill rate (%)\n",
        "", "cycle service level (%)"
    );
    text += &format!("{:width$}{heading}{heading}\n", "");
    text.extend(report.overall.map(|overall| row("overall", &overall)));
    for (noun, lines) in groups {
        let mut shown: Vec<&Line> = lines.iter().collect();
        text += &format!("\nBy {noun}");
        if lines.len() > MOST_LINES {
            let level = |line: &Line| {
                line.service
                    .service_level
                    .map_or(1.0, |level| level.achieved)
            };
            shown.sort_by(|one, other| level(one).total_cmp(&level(other)));
            shown.truncate(MOST_LINES);
            text += &format!(
                ", the {MOST_LINES} of {} with the lowest service level",
                lines.len()
            );
        }
        text += ":\n";
        text.extend(
            shown
                .iter()
                .map(|line| row(&format!("  {}", line.id), &line.service)),
        );
    }
    if !report.left_out.is_empty() {
        text += &format!(
            "\nLeft out, as review_days is 0: {}\n",
            listed(&report.left_out)
        );
    }
    text
}

fn columns(estimate: Option<Estimate>) -> String {
    let Some(Estimate {
        planned,
        achieved,
        low,
        high,
    }) = estimate
    else {
        return format!("{:>10}{:>10}{:>15}", "-", "-", "-");
    };
    let [planned, achieved, low, high] =
        [planned, achieved, low, high].map(|share| format!("{:.2}", 100.0 * share));
    format!("{planned:>10}{achieved:>10}{:>15}", format!("{low}-{high}"))
}
