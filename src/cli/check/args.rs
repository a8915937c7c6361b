//! The flags of `pith check`. The keys of a project file are the same.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::check::{CoreMode, Elements, LoadOptions, Model, Options, Vacuity};
use crate::cli::args::{ModelArgs, Recorded, SearchArgs, record};
use crate::cli::report::OutputArgs;
use crate::cli::status::Failure;
use crate::cli::values::{self, CORE_MODES, DIALECTS, ELEMENTS, GRANULARITIES, choice, name};
use crate::report::model::{Gates, Shard};

/// What a run asks of each model.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::cli) enum Question {
    #[default]
    Validity,
    Realizability,
}

impl Question {
    /// The command that asks it.
    pub(in crate::cli) fn command(self) -> &'static str {
        match self {
            Self::Validity => "check",
            Self::Realizability => "realizable",
        }
    }
}

#[derive(Args)]
pub(in crate::cli) struct CheckArgs {
    #[arg(skip)]
    pub(in crate::cli) question: Question,

    /// Lustre files, and folders to search for .lus files [default: the models in pith.toml]
    #[arg(value_name = "FILE|FOLDER")]
    pub(in crate::cli) paths: Vec<PathBuf>,

    /// Pass over any pith.toml in this folder or above it
    #[arg(long)]
    pub(in crate::cli) no_project: bool,

    /// Check only this property; may be repeated
    #[arg(long, short, value_name = "NAME")]
    pub(super) property: Vec<String>,

    /// Also check that no operation overflows, divides by zero or leaves its array
    ///
    /// Each operation that could gets a property: overflow@LINE:COLUMN, division@LINE:COLUMN or index@LINE:COLUMN.
    #[arg(long)]
    pub(super) runtime_errors: bool,

    /// Check only share I of N of the properties; `pith report` merges the shares
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    pub(super) shard: Option<Shard>,

    /// Try the invariants in this file, if it exists, and save this run's in it
    #[arg(long, value_name = "FILE")]
    pub(super) advice: Option<PathBuf>,

    /// Write the evidence for each verdict into this folder, as SMT-LIB that `pith verify` or any solver can check
    #[arg(long, value_name = "DIR")]
    pub(super) certificate: Option<PathBuf>,

    /// Show the solver's queries and time for each technique
    #[arg(long)]
    pub(super) stats: bool,

    #[command(flatten)]
    pub(super) evidence: EvidenceArgs,
    #[command(flatten)]
    pub(in crate::cli) gates: GateArgs,
    #[command(flatten)]
    pub(super) output: OutputArgs,
    #[command(flatten)]
    pub(super) model: ModelArgs,
    #[command(flatten)]
    pub(super) search: SearchArgs,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Cores and counterexamples")]
pub(super) struct EvidenceArgs {
    /// Which cores to compute for each valid property
    #[arg(long, value_name = "MODE", default_value = "fast", value_parser = choice(CORE_MODES))]
    pub(super) core: CoreMode,

    /// List the minimal sets of elements whose loss breaks a property
    #[arg(long)]
    pub(super) cut_sets: bool,

    /// Run every check for properties that hold for the wrong reason, in full [default: the cheap ones]
    #[arg(long)]
    pub(super) vacuity: bool,

    /// Run not even the cheap checks for vacuity
    #[arg(long, conflicts_with = "vacuity")]
    pub(super) no_vacuity: bool,

    /// Make counterexamples change their inputs as little as possible
    #[arg(long)]
    pub(super) smooth: bool,

    /// For an unknown property, show the steps on which induction fails
    #[arg(long)]
    pub(super) induction_counterexamples: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Gates")]
pub(in crate::cli) struct GateArgs {
    /// Fail on a finding with this code, or with `warnings` on any warning; may be repeated
    ///
    /// A check that is denied runs in full, and if it stays undecided the run exits with 3.
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = values::finding)]
    deny: Vec<String>,

    /// Fail unless the proofs of each file need this share of its elements
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    min_coverage: Option<f64>,

    /// Which figure --min-coverage holds [default: all]
    #[arg(long, value_enum, value_name = "FIGURE")]
    coverage: Option<Figure>,

    /// Report the requirements in this CSV or XLSX file without a property, and the properties without one of them
    #[arg(long, value_name = "SHEET")]
    pub(super) requirements: Option<PathBuf>,

    /// Say what has changed since this file was written, and record each requirement's verdict and core in it
    #[arg(long, value_name = "FILE")]
    pub(super) lock: Option<PathBuf>,

    /// Leave the lock file as it is, and fail if anything has changed
    #[arg(long)]
    pub(in crate::cli) locked: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Figure {
    /// Of all elements
    All,
    /// Of the design, without properties, observers, assertions and contracts, and by proofs that are not vacuous
    Design,
}

impl GateArgs {
    pub(super) fn denying(deny: Vec<String>) -> Self {
        Self { deny, ..Self::default() }
    }

    /// Whether `--coverage design` lacks the percentage that would make it a gate.
    pub(super) fn is_idle(&self) -> bool {
        self.coverage == Some(Figure::Design) && self.min_coverage.is_none()
    }
}

impl CheckArgs {
    pub(in crate::cli) fn takes_all_properties(&self) -> bool {
        self.property.is_empty() && self.shard.is_none()
    }

    pub(super) fn gates(&self) -> Gates {
        let GateArgs { deny, min_coverage, coverage, locked, .. } = &self.gates;
        let (mut deny, on_design) = (deny.clone(), *coverage == Some(Figure::Design));
        deny.sort();
        deny.dedup();
        Gates { deny, min_coverage: *min_coverage, on_design, locked: *locked, ..Gates::default() }
    }

    /// An `--%IVC` list must not decide what the design is.
    pub(in crate::cli) fn load_options(&self) -> LoadOptions {
        let (contracts, runtime_errors) = (self.question == Question::Realizability, self.runtime_errors);
        let options = LoadOptions { contracts, runtime_errors, ..self.model.options() };
        LoadOptions { elements: options.elements.or(self.gates().is_on_design().then_some(Elements::All)), ..options }
    }

    /// The flags that a lock file records, since verdicts and cores mean something else without them.
    pub(super) fn meaning(&self, model: &Model) -> String {
        let options = self.load_options();
        let elements =
            options.elements.unwrap_or(if model.is_annotated() { Elements::Annotated } else { Elements::All });
        let flags = [
            Some(format!("--dialect {}", name(DIALECTS, model.outline().dialect))),
            options.modular.then(|| "--modular".to_owned()),
            options.compositional.then(|| "--compositional".to_owned()),
            Some(format!("--elements {}", name(ELEMENTS, elements))),
            Some(format!("--granularity {}", name(GRANULARITIES, options.granularity))),
            options.runtime_errors.then(|| "--runtime-errors".to_owned()),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// Whether a gate overrules `--no-vacuity`.
    pub(super) fn cannot_skip_vacuity(&self) -> bool {
        self.evidence.no_vacuity && self.is_vacuity_gated()
    }

    fn is_vacuity_gated(&self) -> bool {
        match self.question {
            Question::Validity => self.gates().needs_vacuity(),
            Question::Realizability => self.gates().needs_vacuity_of_contracts(),
        }
    }

    pub(super) fn options(&self) -> Options {
        Options {
            core: self.evidence.core,
            cut_sets: self.evidence.cut_sets,
            vacuity: match self.evidence {
                _ if self.evidence.vacuity || self.is_vacuity_gated() => Vacuity::Full,
                EvidenceArgs { no_vacuity: true, .. } => Vacuity::Off,
                _ => Vacuity::Cheap,
            },
            smooth: self.evidence.smooth,
            induction_counterexamples: self.evidence.induction_counterexamples,
            ..self.search.options()
        }
    }

    pub(super) fn recorded(&self) -> Recorded {
        let (mut options, evidence, gates) = (Recorded::new(), &self.evidence, self.gates());
        self.model.record(&mut options);
        self.search.record(&mut options);
        record(&mut options, "elements", self.load_options().elements.map(|it| name(ELEMENTS, it)));
        record(&mut options, "property", (!self.property.is_empty()).then(|| self.property.join(",")));
        record(&mut options, "core", Some(name(CORE_MODES, evidence.core)));
        record(&mut options, "min-coverage", gates.min_coverage);
        record(&mut options, "coverage", gates.on_design.then_some("design"));
        record(&mut options, "deny", (!gates.deny.is_empty()).then(|| gates.deny.join(",")));
        for (flag, path) in
            [("advice", &self.advice), ("lock", &self.gates.lock), ("requirements", &self.gates.requirements)]
        {
            record(&mut options, flag, path.as_ref().map(|path| path.display()));
        }
        let switches = [
            ("cut-sets", evidence.cut_sets),
            ("vacuity", evidence.vacuity),
            ("no-vacuity", evidence.no_vacuity),
            ("smooth", evidence.smooth),
            ("induction-counterexamples", evidence.induction_counterexamples),
            ("runtime-errors", self.runtime_errors),
            ("locked", gates.locked),
        ];
        for (flag, is_on) in switches {
            record(&mut options, flag, is_on.then_some(true));
        }
        if self.question == Question::Realizability {
            // These are recorded even when they are not given, and this command does not have them.
            options.retain(|flag, _| flag != "engines" && flag != "granularity");
        }
        options
    }

    pub(super) fn refuse_conflicts(&self) -> Result<(), Failure> {
        let flag = match &self.gates {
            GateArgs { locked: true, lock: None, .. } => {
                return Err(Failure::bad_input("--locked needs a lock file: give --lock FILE, or `lock` in pith.toml"));
            }
            _ if self.evidence.core != CoreMode::None || self.question == Question::Realizability => return Ok(()),
            GateArgs { min_coverage: Some(_), .. } => "--min-coverage",
            GateArgs { lock: Some(_), .. } => "--lock",
            _ if self.output.explain && !self.evidence.cut_sets => "--explain",
            _ => return Ok(()),
        };
        Err(Failure::bad_input(format!("{flag} needs cores, which --core none turns off")))
    }
}
