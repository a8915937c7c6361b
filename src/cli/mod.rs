//! The command line: arguments, progress and exit codes. No other layer prints or exits.

mod args;
mod branches;
mod certify;
mod check;
mod console;
mod jkind;
mod live;
mod logger;
mod project;
mod reduce;
mod report;
mod signals;
mod simulate;
mod solvers;
mod status;
mod values;
mod verify;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use self::status::{Failure, Status};

const EXIT_CODES: &str = "\
Exit codes:
  0    every property is valid
  1    a property is invalid, or a gate failed: --deny, --min-coverage or --locked
  2    bad usage or input, or no property to check
  3    no property is invalid, but some are unknown, or a gate is undecided
  4    a solver or Pith itself failed, or a result could not be written
  130  ended by Ctrl-C (143 by SIGTERM)
Where several apply, the first of 4, 2, 1 and 3 wins.";

/// A model checker for Lustre that explains its proofs with inductive validity cores
#[derive(Parser)]
#[command(name = "pith", version, max_term_width = 110, after_long_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Say what the engines are doing
    #[arg(long, short, global = true, action = ArgAction::Count, display_order = 100)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Prove or refute properties, and show the core of each proof
    #[command(after_long_help = EXIT_CODES)]
    Check(Box<check::CheckArgs>),
    /// Decide whether any component can keep a contract, and show the guarantees that conflict if none can
    #[command(after_long_help = check::realizable::EXIT_CODES)]
    Realizable(Box<check::realizable::RealizableArgs>),
    /// Write a pith.toml for the models below this folder, which a bare `pith check` then uses
    Init,
    /// Print a model cut down to the core of one property
    Reduce(reduce::ReduceArgs),
    /// Find a test for each reachable branch, and a core for each dead one
    #[command(after_long_help = branches::EXIT_CODES)]
    Branches(branches::BranchesArgs),
    /// Run a model on the values in a sheet, or explain why no run has them
    #[command(after_long_help = simulate::EXIT_CODES)]
    Simulate(simulate::SimulateArgs),
    /// Turn saved JSON results into other formats, merging shards
    Report(report::ReportArgs),
    /// Check that certificates belong to a model, and have a second solver decide them
    #[command(after_long_help = verify::EXIT_CODES)]
    Verify(verify::VerifyArgs),
    /// List the solvers that Pith finds, or install them
    Solvers(solvers::SolversArgs),
    /// Take JKind's flags and write its output; `pith jkind -help` lists them
    #[command(disable_help_flag = true)]
    Jkind {
        /// JKind's flags, and one model
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        args: Vec<std::ffi::OsString>,
    },
    /// Take JRealizability's flags and write its output; `pith jrealizability -help` lists them
    #[command(disable_help_flag = true)]
    Jrealizability {
        /// JRealizability's flags, and one model
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        args: Vec<std::ffi::OsString>,
    },
    /// Build a jkind.jar through which JKind's Java API starts Pith
    JkindJar(jkind::launcher::JarArgs),
    /// Put Pith in JKind's place in OSATE or another Eclipse, for AGREE, AMASE and SpeAR
    JkindSwap(jkind::swap::SwapArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Write the man pages into a folder
    Man {
        /// Where to write them, such as ~/.local/share/man/man1
        folder: std::path::PathBuf,
    },
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    give_back_large_blocks();
    if let Some(args) = jkind::arguments("jkind") {
        return jkind::run(args, 0);
    }
    if let Some(args) = jkind::arguments("jrealizability") {
        return jkind::realizability::run(args, 0);
    }
    let cli = Cli::try_parse().unwrap_or_else(|error| suggest_check(error).exit());
    let command = match cli.command {
        Command::Jkind { args } => return jkind::run(args, cli.verbose),
        Command::Jrealizability { args } => return jkind::realizability::run(args, cli.verbose),
        command => command,
    };
    console::init();
    logger::init(cli.verbose);
    let outcome = run(command);
    console::end_progress();
    let status = outcome.unwrap_or_else(fail);
    let printed = console::stdout_result().map_or_else(fail, |()| Status::Success);
    signals::status().unwrap_or(status.max(printed)).into()
}

/// Left alone, glibc raises this threshold with each large block, and each thread then keeps what it has freed.
fn give_back_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a number, before any other thread starts.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}

/// Other checkers take a model as their first argument, so a new user tries that.
fn suggest_check(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(given)) = error.get(ContextKind::InvalidSubcommand)
        && given.to_ascii_lowercase().ends_with(".lus")
    {
        let tip = format!("to check this model, run 'pith check {given}'");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn run(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check(args) => check::run(args),
        Command::Realizable(args) => check::run(args.into_check()),
        Command::Init => project::init::run(),
        Command::Reduce(args) => reduce::run(&args),
        Command::Branches(args) => branches::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Solvers(args) => solvers::run(args),
        Command::Jkind { .. } | Command::Jrealizability { .. } => {
            unreachable!("they have exit codes of their own, so `main` runs them")
        }
        Command::JkindJar(args) => jkind::launcher::run(&args),
        Command::JkindSwap(args) => jkind::swap::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pith", &mut script);
            console::print_bytes(&script);
            Ok(Status::Success)
        }
        Command::Man { folder } => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
            .map(|()| Status::Success)
            .map_err(|error| Failure::bad_input(format!("cannot write to `{}`: {error}", folder.display()))),
    }
}

/// Shows a failure, and gives its status.
fn fail(failure: Failure) -> Status {
    console::message(console::ERROR, "error", &failure.message);
    failure.status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }
}
