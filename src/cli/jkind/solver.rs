//! JKind's names for solvers, its `*_HOME` variables, and the SMTInterpol in its jar.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use crate::check::{Options, Solver};
use crate::cli::console;
use crate::smt::locate::Locator;
use crate::smt::{SolverCommand, SolverKind};

/// A value of `-solver`.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    name: &'static str,
    /// Pith drives neither Yices 1 nor CVC4.
    solver: Option<Solver>,
}

const CHOICES: [Choice; 7] = [
    Choice { name: "smtinterpol", solver: Some(Solver::SmtInterpol) },
    Choice { name: "z3", solver: Some(Solver::Z3) },
    Choice { name: "yices", solver: None },
    Choice { name: "yices2", solver: Some(Solver::Yices) },
    Choice { name: "cvc4", solver: None },
    Choice { name: "cvc5", solver: Some(Solver::Cvc5) },
    Choice { name: "mathsat", solver: Some(Solver::MathSat) },
];

impl Choice {
    pub(super) fn named(name: &str) -> Result<Self, String> {
        CHOICES.into_iter().find(|choice| choice.name == name).ok_or_else(|| {
            format!("unknown solver `{name}`; the names are {}", CHOICES.map(|choice| choice.name).join(", "))
        })
    }

    /// The solver, if it is on this machine.
    fn installed(self) -> Option<Solver> {
        let mut locator = Locator::from_environment();
        locator.folders = home_folders();
        self.solver.filter(|&solver| locator.find(solver.kind()).is_some())
    }

    fn is_in_jar(self) -> bool {
        self.solver == Some(Solver::SmtInterpol) && smtinterpol_in_jar().is_some()
    }
}

/// Default options, but for the solver. That is `choice` if it is installed, else Pith's default, else the
/// SMTInterpol in JKind's jar.
pub(super) fn options(choice: Option<Choice>) -> Options {
    let solver = choice.and_then(Choice::installed);
    // Callers ask for SMTInterpol because it comes with JKind, so a faster solver is no news to them.
    if let Some(missing) = choice.filter(|choice| solver.is_none() && !choice.is_in_jar()) {
        console::eprint(&format!("Note {} is not available, so Pith's default solver is used\n", missing.name));
    }
    Options { solver, solver_folders: home_folders(), last_resort_solver: smtinterpol_in_jar(), ..Options::default() }
}

pub(super) fn installed_names() -> Vec<&'static str> {
    let is_there = |choice: &Choice| choice.installed().is_some() || choice.is_in_jar();
    CHOICES.into_iter().filter(is_there).map(|choice| choice.name).collect()
}

/// The launcher names its own Java runtime, and a jar in which it found the solver.
fn smtinterpol_in_jar() -> Option<SolverCommand> {
    let setting = |variable| env::var_os(variable).filter(|value| !value.is_empty());
    let (java, jar) = (setting("PITH_LAUNCHER_JAVA")?, setting("PITH_LAUNCHER_SMTINTERPOL")?);
    let kind = SolverKind::SmtInterpol;
    // Several run at once, so none gets threads for its garbage. One that is killed would leave its counters' file.
    let mut arguments = ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-cp"].map(OsString::from).to_vec();
    arguments.extend([jar, "de.uni_freiburg.informatik.ultimate.smtinterpol.Main".into()]);
    arguments.extend(kind.arguments().iter().map(OsString::from));
    Some(SolverCommand { kind, program: java.into(), arguments })
}

/// `$Z3_HOME/bin`, `$Z3_HOME`, and the same for the other solvers.
fn home_folders() -> Vec<PathBuf> {
    let home = |choice: Choice| env::var_os(format!("{}_HOME", choice.name.to_uppercase()));
    let homes = CHOICES.into_iter().filter_map(home).filter(|home| !home.is_empty()).map(PathBuf::from);
    homes.flat_map(|home| [home.join("bin"), home]).collect()
}
