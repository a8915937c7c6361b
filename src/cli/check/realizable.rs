//! The flags of `pith realizable`: those of `pith check` that bear on contracts. The run is that of `pith check`.

use std::path::PathBuf;

use clap::Args;

use super::args::{CheckArgs, EvidenceArgs, GateArgs, Question};
use crate::check::CoreMode;
use crate::cli::args::{EffortArgs, TextArgs};
use crate::cli::report::OutputArgs;
use crate::cli::values::{self, CORE_MODES, choice};
use crate::report::model::Shard;

pub(in crate::cli) const EXIT_CODES: &str = "\
Exit codes:
  0    every contract is realizable
  1    a contract is unrealizable, or a finding is denied
  2    bad usage or input, or no contract to check
  3    no contract is unrealizable, but some are unknown, or a gate is undecided
  4    a solver or Pith itself failed, or a result could not be written
  130  ended by Ctrl-C (143 by SIGTERM)
Where several apply, the first of 4, 2, 1 and 3 wins.";

const MAIN: &str =
    "The node whose contract to check [default: the main node; in Kind 2's dialect, each with a contract]";
const MAX_DEPTH: &str = "Give up after this many rounds, each of which looks one step further ahead";
const OUTPUT: &str = "Write a report, in the format of its extension; may be repeated

The extensions are .json, .html, .txt, .csv and .xlsx (the assumptions and guarantees), .trace.csv (a run), .xml (JUnit) \
and .sarif.";
const EXPLAIN: &str = "Show the evidence for every contract, and shorten no list";

#[derive(Args)]
#[command(
    mut_arg("main", |flag| flag.help(MAIN)),
    mut_arg("max_depth", |flag| flag.help(MAX_DEPTH)),
    mut_arg("output", |flag| flag.long_help(OUTPUT)),
    mut_arg("explain", |flag| flag.help(EXPLAIN))
)]
pub(in crate::cli) struct RealizableArgs {
    /// Lustre files, and folders to search for .lus files [default: the models in pith.toml]
    #[arg(value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,

    /// Pass over any pith.toml in this folder or above it
    #[arg(long)]
    no_project: bool,

    /// Check only share I of N of the contracts; `pith report` merges the shares
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<Shard>,

    /// Write the evidence for each verdict into this folder, as SMT-LIB that `pith verify` or any solver can check
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,

    /// Show the solver's queries and time for each technique
    #[arg(long)]
    stats: bool,

    /// Which conflicts, or sets of needed assumptions, to compute: none, unsat, fast, minimal, brute-force, smallest,
    /// or all with the repairs
    #[arg(long, value_name = "MODE", default_value = "fast", value_parser = choice(CORE_MODES))]
    #[arg(hide_possible_values = true, help_heading = "Conflicts and findings")]
    core: CoreMode,

    /// Check in full whether the assumptions contradict each other or let a component starve its environment
    /// [default: within a bound]
    #[arg(long, help_heading = "Conflicts and findings")]
    vacuity: bool,

    /// Run neither of those checks
    #[arg(long, conflicts_with = "vacuity", help_heading = "Conflicts and findings")]
    no_vacuity: bool,

    /// Fail on a finding with this code, or with `warnings` on any warning; may be repeated
    ///
    /// A check that is denied runs in full, and if it stays undecided the run exits with 3.
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = values::finding)]
    #[arg(help_heading = "Conflicts and findings")]
    deny: Vec<String>,

    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten, next_help_heading = "Model")]
    text: TextArgs,
    #[command(flatten, next_help_heading = "Search")]
    effort: EffortArgs,
}

impl RealizableArgs {
    pub(in crate::cli) fn into_check(self) -> Box<CheckArgs> {
        let Self {
            paths,
            no_project,
            shard,
            certificate,
            stats,
            core,
            vacuity,
            no_vacuity,
            deny,
            output,
            text,
            effort,
        } = self;
        Box::new(CheckArgs {
            question: Question::Realizability,
            paths,
            no_project,
            property: Vec::new(),
            runtime_errors: false,
            shard,
            advice: None,
            certificate,
            stats,
            evidence: EvidenceArgs { core, vacuity, no_vacuity, ..EvidenceArgs::default() },
            gates: GateArgs::denying(deny),
            output,
            model: text.into(),
            search: effort.into(),
        })
    }
}
