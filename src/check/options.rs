//! What a caller can choose.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::{Advice, Resources};
use crate::report::model::Dialect;
use crate::smt::SolverCommand;
use crate::smt::SolverKind;
use crate::tuning::Techniques;

/// How a model is read. Start from `LoadOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The main node. By default it is the one with `--%MAIN`, or else the last. In Kind 2's dialect it is each one with
    /// `--%MAIN`, or else each that no other calls.
    pub main: Option<String>,
    /// The dialect. By default it is JKind's, unless the file has something that only Kind 2 reads.
    pub dialect: Option<Dialect>,
    /// Where included files are sought, after the folder of the file that includes them.
    pub include_dirs: Vec<PathBuf>,
    /// In Kind 2's dialect: whether each node that a main node reaches is analysed by itself too.
    pub modular: bool,
    /// In Kind 2's dialect: whether a called node that guarantees something is seen through its contract.
    pub compositional: bool,
    /// What cores are made of. By default: the annotated variables if the file has `--%IVC`, and else all.
    pub elements: Option<Elements>,
    /// How fine the elements are.
    pub granularity: Granularity,
    /// Whether each operation that could overflow, divide by zero or leave its array gets a property that it never does.
    pub runtime_errors: bool,
    /// Whether assertions that no property is tied to are dropped.
    pub(crate) slicing: bool,
    /// Whether the branches of each `if` are listed.
    pub(crate) branches: bool,
    /// Whether the analyses are of the realizability of its contracts, and not of its properties.
    pub(crate) contracts: bool,
    pub(crate) purpose: Purpose,
}

/// Which analyses of a model are wanted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// All that have a property.
    #[default]
    Checking,
    /// As JKind would do it, with none of Kind 2's spellings.
    ImitatingJKind,
    /// The one main node, with or without properties.
    Running,
    /// The one that a certificate names: whether it is of the modes alone, and the nodes that got their bodies back.
    Verifying { is_of_modes: bool, revealed: Vec<String> },
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            main: None,
            dialect: None,
            include_dirs: Vec::new(),
            modular: false,
            compositional: false,
            purpose: Purpose::default(),
            elements: None,
            granularity: Granularity::default(),
            runtime_errors: false,
            slicing: true,
            branches: false,
            contracts: false,
        }
    }
}

/// The parts of a model that a core may keep or drop. The other parts always hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Elements {
    /// The equations of the variables that `--%IVC` lists, and the items of contracts that are marked `weakly`.
    Annotated,
    /// Every equation.
    Equations,
    /// Every assertion.
    Assertions,
    /// Every equation and assertion, and all that `Contracts` has.
    All,
    /// The assumptions of the analysed node, and the guarantees of the called nodes that their contracts stand for.
    Contracts,
}

/// How fine the elements are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Granularity {
    /// Whole equations and assertions.
    #[default]
    Equation,
    /// Also each branch of an `if`, and each operand of a top-level `and`.
    Branch,
}

/// How a model is checked. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The properties to check, or all if there is none here.
    pub properties: Vec<String>,
    /// Which cores to compute.
    pub core: CoreMode,
    /// Whether to list the minimal sets of elements whose loss breaks each valid property.
    pub cut_sets: bool,
    /// How hard to look for properties that hold for the wrong reason.
    pub vacuity: Vacuity,
    /// The engines to run; by default all.
    pub engines: Vec<Engine>,
    /// The number of steps beyond which the engines give up.
    pub max_depth: Option<usize>,
    /// The time after which the check ends with what is known.
    pub timeout: Option<Duration>,
    /// How many processors to use; by default all.
    pub jobs: Option<NonZeroUsize>,
    /// The solver. By default it is Yices, or Z3 for a nonlinear model.
    pub solver: Option<Solver>,
    /// The solver's program, alone or with all of its arguments. By default Pith finds or installs it.
    pub solver_command: Option<Vec<OsString>>,
    /// Whether installing a solver is forbidden. `PITH_OFFLINE=1` forbids it too.
    pub offline: bool,
    /// Whether counterexamples change their inputs as little as possible.
    pub smooth: bool,
    /// Whether an unknown property gets the steps on which induction last failed.
    pub induction_counterexamples: bool,
    /// Invariants of an earlier run, to try as candidates.
    pub advice: Option<Advice>,
    /// Whether PDR goes on beyond `max_depth`.
    pub(crate) unbounded_pdr: bool,
    /// The number of steps in the example run of a realizable contract.
    pub(crate) example_length: usize,
    pub(crate) techniques: Techniques,
    /// Where to look for the solver first.
    pub(crate) solver_folders: Vec<PathBuf>,
    /// What serves if no solver is chosen and the default cannot be had.
    pub(crate) last_resort_solver: Option<SolverCommand>,
    /// The start of the paths at which the dialogues with solvers are saved.
    pub(crate) transcripts: Option<PathBuf>,
    /// What this check shares with others of the same run, if anything.
    pub(crate) resources: Option<Resources>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            properties: Vec::new(),
            core: CoreMode::default(),
            cut_sets: false,
            vacuity: Vacuity::default(),
            engines: vec![Engine::Bmc, Engine::KInduction, Engine::Pdr, Engine::Invariants],
            max_depth: None,
            timeout: None,
            jobs: None,
            solver: None,
            solver_command: None,
            offline: false,
            smooth: false,
            induction_counterexamples: false,
            advice: None,
            unbounded_pdr: false,
            example_length: 5,
            techniques: Techniques::default(),
            solver_folders: Vec::new(),
            last_resort_solver: None,
            transcripts: None,
            resources: None,
        }
    }
}

/// Which cores to compute for a valid property. Each is enough to prove it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoreMode {
    /// No core.
    None,
    /// What the proof that was found needs (IVC_UC).
    Unsat,
    /// The smallest core, and of several the first in source order, wherever a bounded amount of work shows that.
    #[default]
    Fast,
    /// As `Fast`, and beyond its bound a core from which nothing can be dropped (IVC_UCBF).
    Minimal,
    /// A minimal core, by trying to drop each element of the model in turn (IVC_BF).
    BruteForce,
    /// A core of the least size, and of several the first in source order.
    Smallest,
    /// Every minimal core.
    All,
}

/// How hard to look for vacuity. Each finding is a warning among the result's diagnostics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vacuity {
    /// Not at all.
    Off,
    /// With a small, fixed amount of work.
    #[default]
    Cheap,
    /// With all the engines, and with a note for each question that stays open.
    Full,
}

/// A way to prove or refute properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Bounded model checking, which finds shortest counterexamples.
    Bmc,
    /// Induction over k steps.
    KInduction,
    /// Property-directed reachability.
    Pdr,
    /// Invariant generation from templates.
    Invariants,
}

/// An SMT solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Yices 2, which Pith can install.
    Yices,
    /// Z3, which Pith can install.
    Z3,
    /// cvc5.
    Cvc5,
    /// SMTInterpol.
    SmtInterpol,
    /// MathSAT 5.
    MathSat,
}

impl Solver {
    pub(crate) fn kind(self) -> SolverKind {
        match self {
            Self::Yices => SolverKind::Yices,
            Self::Z3 => SolverKind::Z3,
            Self::Cvc5 => SolverKind::Cvc5,
            Self::SmtInterpol => SolverKind::SmtInterpol,
            Self::MathSat => SolverKind::MathSat,
        }
    }
}
