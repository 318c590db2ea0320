//! The `depotwise` program: arguments and printing only.

mod console;
mod create;
mod export;
mod failure;
mod inspect;
mod job_list;
mod run;
mod setting;
mod solve;
mod summary;

use std::time::Instant;

use clap::{Parser, Subcommand};

use failure::Failure;

/// Exact solvers for supply-network design, with proven bounds.
#[derive(Parser)]
#[command(name = "depotwise", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Also log what the methods do
    #[arg(
        short,
        long,
        global = true,
        conflicts_with = "quiet",
        display_order = 90
    )]
    verbose: bool,
    /// Log only warnings and errors
    #[arg(short, long, global = true, display_order = 91)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Solve an instance and write the plan
    Solve(solve::Solve),
    /// Price a plan and list what it violates
    Check(inspect::Check),
    /// Report every fault in an instance
    Validate(inspect::Validate),
    /// Write a synthetic instance from a seed
    Generate(create::Generate),
    /// Turn a public benchmark's file into an instance
    Import(create::Import),
    /// Write a published model as an MPS or LP file, for another solver
    Export(export::Export),
    /// Run an experiment from a config file; run it again to resume
    Run(run::Run),
}

fn main() {
    let started = Instant::now();
    let arguments = Arguments::parse();
    console::start_logging(arguments.verbose, arguments.quiet);
    let outcome = match arguments.command {
        Command::Solve(command) => command.run(started),
        Command::Check(command) => command.run(),
        Command::Validate(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Run(command) => command.run(),
    };
    let exit = outcome.unwrap_or_else(|Failure { exit, message }| {
        console::error(&message);
        exit
    });
    runner::process::exit(exit.code())
}
