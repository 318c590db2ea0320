//! Results go to standard output; progress and logs go to standard error.
//!
//! A closed stream is ignored: the plan on disk matters more than its summary.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;

use plan::record::{self, Progress};
use runner::units::grouped;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::failure::Exit;
use crate::json;
use crate::summary::{amount, percent};

const ERASE_LINE: &str = "\r\x1b[K";
/// A live line that wrapped in a narrow window could not be erased.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

/// Why standard output, which went to a file, is cut short.
static FULL_DISK: OnceLock<io::Error> = OnceLock::new();

/// Text for a person, which `--json` leaves out.
pub fn print(text: &str) {
    use ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    if !json::is_wanted()
        && let Err(error) = writeln!(io::stdout(), "{}", text.trim_end())
        && matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge)
    {
        let _ = FULL_DISK.set(error);
    }
}

/// Prints the JSON document, if any. A command whose output filled the disk has not done its job.
pub fn finish(exit: Exit) -> Exit {
    json::put("exit", exit.code());
    if let Some(document) = json::finish() {
        print(&document);
    }
    match FULL_DISK.get() {
        Some(cause) if exit == Exit::Done => {
            error(&format!("cannot write to standard output: {cause}"));
            Exit::Failed
        }
        _ => exit,
    }
}

pub fn error(message: &str) {
    let _ = writeln!(fresh_line(), "error: {}", message.trim_end());
}

pub fn start_logging(verbose: bool, quiet: bool) {
    let level = match (verbose, quiet) {
        (true, _) => Level::DEBUG,
        (_, true) => Level::WARN,
        _ => Level::INFO,
    };
    // Every crate of ours is named depotwise-something. The libraries' logs tell users nothing.
    let ours = Targets::new().with_target("depotwise", level);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(fresh_line)
        .with_ansi(false)
        .with_target(false)
        .with_level(verbose)
        .without_time()
        .log_internal_errors(false);
    tracing_subscriber::registry().with(ours).with(lines).init();
}

/// Whoever sets `NO_COLOR` gets no escape codes at all.
fn is_live() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Standard error, with any live line wiped from it.
fn fresh_line() -> io::Stderr {
    let mut stderr = io::stderr();
    if is_live() {
        let _ = stderr.write_all(ERASE_LINE.as_bytes());
    }
    stderr
}

/// One line that is redrawn on a terminal, and a line for each improvement elsewhere.
pub struct ProgressLine {
    live: bool,
    shown: Option<Progress>,
}

impl ProgressLine {
    pub fn new() -> Self {
        Self {
            live: is_live(),
            shown: None,
        }
    }

    pub fn update(&mut self, progress: Progress) {
        if !tracing::enabled!(Level::INFO) || !self.is_due(progress) {
            return;
        }
        self.shown = Some(progress);
        let gap = progress.objective.zip(progress.bound);
        let line = format!(
            "{:>8} s  gap {:>8}  objective {:>16}  bound {:>16}",
            grouped(progress.seconds, 1),
            percent(gap.and_then(|(objective, bound)| record::gap(objective, bound))),
            amount(progress.objective),
            amount(progress.bound),
        );
        let text = if self.live {
            format!("{WRAP_OFF}{line} {WRAP_ON}")
        } else {
            line + "\n"
        };
        let _ = fresh_line().write_all(text.as_bytes());
    }

    /// A log's lines come ever further apart, so that twelve hours leave about a thousand.
    fn is_due(&self, progress: Progress) -> bool {
        let Some(shown) = self.shown else {
            return self.live || progress.objective.or(progress.bound).is_some();
        };
        let pause = progress.seconds - shown.seconds;
        if self.live {
            return pause >= 0.1;
        }
        let first_plan = shown.objective.is_none() && progress.objective.is_some();
        let improved = (shown.objective, shown.bound) != (progress.objective, progress.bound);
        let usual_pause = (progress.seconds / 100.0).max(1.0);
        first_plan
            || pause
                >= if improved {
                    usual_pause
                } else {
                    30.0 * usual_pause
                }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        fresh_line();
    }
}
