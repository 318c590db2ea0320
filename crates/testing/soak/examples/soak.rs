//! `make soak`. It is an example, so that `cargo install` finds one program in the repository.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{io, panic};

use clap::Parser;
use clap::builder::PossibleValuesParser;
use depotwise_soak::{Case, Failure, SUBJECTS, Subject, Verdict};

/// Tries every default method against an independent answer.
#[derive(Parser)]
struct Options {
    #[arg(long, default_value_t = 1.0)]
    minutes: f64,
    /// Try this model alone
    #[arg(long, value_parser = PossibleValuesParser::new(SUBJECTS.iter().map(|it| it.model)))]
    model: Option<String>,
    /// The seed of each model's first trial
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// End after this many trials of each model
    #[arg(long)]
    trials: Option<u64>,
    /// End after this many failures. Only the first of each model and kind is shrunk and written
    #[arg(long, default_value_t = 1)]
    failures: u64,
    /// Also write the instances whose certificates support clearly less than their bounds
    #[arg(long)]
    keep_partly_verified: bool,
    #[arg(long, default_value = "out/soak")]
    out: PathBuf,
}

struct Tally {
    subject: &'static Subject,
    spent: Duration,
    trials: u64,
    infeasible: u64,
    unanswered: u64,
    partly_verified: u64,
    failed: u64,
}

fn main() -> io::Result<ExitCode> {
    let options = Options::parse();
    print_each_panic_once();
    let is_wanted = |it: &&Subject| options.model.as_ref().is_none_or(|name| name == it.model);
    let tally = |subject| Tally {
        subject,
        spent: Duration::ZERO,
        trials: 0,
        infeasible: 0,
        unanswered: 0,
        partly_verified: 0,
        failed: 0,
    };
    let mut tallies: Vec<_> = SUBJECTS.iter().filter(is_wanted).map(tally).collect();
    let (started, mut failed, mut kinds) = (Instant::now(), 0, Vec::new());
    while started.elapsed().as_secs_f64() < 60.0 * options.minutes && failed < options.failures {
        let unfinished = (tallies.iter_mut()).filter(|it| Some(it.trials) != options.trials);
        let Some(tally) = unfinished.min_by_key(|it| it.spent / it.subject.weight) else {
            break;
        };
        let (model, seed) = (tally.subject.model, options.seed.wrapping_add(tally.trials));
        let (case, begun) = (Case::draw(tally.subject, seed), Instant::now());
        let outcome = case.examine();
        tally.spent += begun.elapsed();
        tally.trials += 1;
        match outcome {
            Ok(Verdict::Optimal) => {}
            Ok(Verdict::PartlyVerified) => {
                tally.partly_verified += 1;
                if options.keep_partly_verified {
                    case.write_input(&options.out.join(format!("{model}-{seed}")))?;
                }
            }
            Ok(Verdict::Infeasible) => tally.infeasible += 1,
            Ok(Verdict::Unanswered) => tally.unanswered += 1,
            Err(failure) => {
                (tally.failed, failed) = (tally.failed + 1, failed + 1);
                let seconds = started.elapsed().as_secs_f64();
                println!("{model}, seed {seed}, after {seconds:.1} s: {failure}");
                if !kinds.contains(&(model, failure.fault)) {
                    kinds.push((model, failure.fault));
                    println!("  Repeat it: make soak MODEL={model} SEED={seed} TRIALS=1");
                    keep(case, failure, &options.out.join(format!("{model}-{seed}")))?;
                }
            }
        }
    }
    println!(
        "model               trials  infeasible  unanswered  partly verified  failed  seconds"
    );
    for it in tallies {
        let (model, seconds) = (it.subject.model, it.spent.as_secs_f64());
        println!(
            "{model:17} {:8} {:11} {:11} {:16} {:7} {seconds:8.1}",
            it.trials, it.infeasible, it.unanswered, it.partly_verified, it.failed
        );
    }
    Ok(ExitCode::from(u8::from(failed > 0)))
}

fn keep(case: Case, failure: Failure, folder: &Path) -> io::Result<()> {
    let (case, failure) = case.shrink(failure);
    case.write(&failure, folder)?;
    println!("  Shrunk into {}: {failure}", folder.display());
    Ok(())
}

/// Shrinking repeats a panic hundreds of times.
fn print_each_panic_once() {
    let (print, seen) = (panic::take_hook(), Mutex::new(BTreeSet::new()));
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string);
        if seen.lock().is_ok_and(|mut seen| seen.insert(place)) {
            print(panic);
        }
    }));
}
