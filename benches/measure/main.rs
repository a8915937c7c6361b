//! Measures the `pith` executable: beside its peers, on growing models, and as the IVC paper measured JKind.
//! `docs/benchmark.md` describes the method.

mod answer;
mod compare;
mod configuration;
mod contracts;
mod experiment;
mod growth;
mod journal;
mod machine;
mod markdown;
mod plot;
mod process;
mod questions;
mod stats;
mod suite;
mod summary;
mod tools;

use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(about = "Measures Pith", bin_name = "cargo bench --bench measure --")]
struct Arguments {
    #[command(subcommand)]
    task: Option<Task>,
    /// Cargo appends this to the arguments of every benchmark.
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Task {
    /// Run Pith and its peers on each model, and fail if their verdicts disagree
    Compare(compare::Arguments),
    /// Turn the runs of `compare` into tables and plots
    Summary(summary::Arguments),
    /// Run Pith and JRealizability on each contract
    Contracts(contracts::Arguments),
    /// Measure how time and memory grow on generated models
    Growth(growth::Arguments),
    /// Repeat the experiment of the IVC paper, with its tables and plots
    Experiment(experiment::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().task {
        Some(Task::Compare(arguments)) => compare::run(&arguments),
        Some(Task::Summary(arguments)) => summary::run(&arguments),
        Some(Task::Contracts(arguments)) => contracts::run(&arguments),
        Some(Task::Growth(arguments)) => growth::run(&arguments),
        Some(Task::Experiment(arguments)) => experiment::run(&arguments),
        None => Arguments::command().print_help().map_err(Into::into),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
