//! The solvers of one run, and the way to a dialogue with one.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::process::Process;
use super::second::SecondSolver;
use super::transcript::Transcripts;
use super::usage::{Statistics, Usage};
use super::{BackgroundInstaller, Budget, Dialogue, Logic, Scheduler, SolverCommand, SolverKind, Stop, Warm};
use crate::tuning::engines::solver::ATTEMPTS;
use crate::tuning::{Technique, Techniques};

pub(crate) struct Solvers {
    pub scheduler: Scheduler,
    pub(super) first: SolverCommand,
    pub(super) second: Option<SecondSolver>,
    /// For the nonlinear dialogues, if the first solver cannot hold them.
    nonlinear: Option<SolverCommand>,
    techniques: Techniques,
    pub(super) statistics: Statistics,
    warm: Warm,
    transcripts: Option<Transcripts>,
}

impl Solvers {
    pub fn new(first: SolverCommand, scheduler: Scheduler, warm: Warm, techniques: Techniques) -> Self {
        let statistics = Statistics::default();
        Self { scheduler, first, second: None, nonlinear: None, techniques, statistics, warm, transcripts: None }
    }

    /// Lets another solver race the first, or replace it.
    pub fn with_second(self, kind: SolverKind, installer: Arc<BackgroundInstaller>) -> Self {
        Self { second: Some(SecondSolver::new(kind, installer)), ..self }
    }

    pub fn with_nonlinear(self, command: SolverCommand) -> Self {
        Self { nonlinear: Some(command), ..self }
    }

    /// Saves each dialogue in a file whose name starts with `prefix`.
    pub fn with_transcripts(self, prefix: PathBuf) -> Self {
        Self { transcripts: Some(Transcripts::new(prefix)), ..self }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.has(technique)
    }

    /// The solver that new dialogues use, if they need all that the model does.
    pub fn kind(&self) -> SolverKind {
        self.current(self.hardest()).kind
    }

    fn hardest(&self) -> Logic {
        Logic { nonlinear: self.nonlinear.is_some(), ..Logic::default() }
    }

    /// The solver for `logic`, as long as none has failed.
    pub(super) fn usual(&self, logic: Logic) -> &SolverCommand {
        self.nonlinear.as_ref().filter(|_| logic.nonlinear).unwrap_or(&self.first)
    }

    fn current(&self, logic: Logic) -> &SolverCommand {
        let fallback = self.second.as_ref().and_then(SecondSolver::fallback);
        fallback.filter(|it| it.kind.missing_feature(logic).is_none()).unwrap_or_else(|| self.usual(logic))
    }

    /// The version of the solver that new dialogues use. A solver states it at the start of each dialogue, so
    /// `budget` matters only if there has been none.
    pub fn version(&self, budget: &Budget) -> Option<String> {
        let stated = || self.statistics.versions().into_iter().find(|(kind, _)| *kind == self.kind());
        if stated().is_none()
            && let Err(stop) = self.open("version", self.hardest(), budget).and_then(|mut it| it.ask_name())
        {
            log::info!("the solver's version is not known: {stop}");
        }
        stated().map(|(_, version)| version)
    }

    /// The solver that new dialogues use and then any other that was used, each with its [`Self::version`].
    pub fn versions(&self, budget: &Budget) -> Vec<(SolverKind, Option<String>)> {
        let current = (self.kind(), self.version(budget));
        let others = self.statistics.versions().into_iter().filter(|(kind, _)| *kind != current.0);
        let others: Vec<_> = others.map(|(kind, version)| (kind, Some(version))).collect();
        [vec![current], others].concat()
    }

    /// By technique, for the dialogues that have ended.
    pub fn usage(&self) -> BTreeMap<&'static str, Usage> {
        self.statistics.usage()
    }

    /// Opens a dialogue with nothing asserted.
    pub fn open(&self, technique: &'static str, logic: Logic, budget: &Budget) -> Result<Dialogue<'_>, Stop> {
        budget.checkpoint()?;
        let command = self.current(logic);
        if let Some(feature) = command.kind.missing_feature(logic) {
            let name = command.kind.name();
            return Err(Stop::Solver(format!("the model needs {feature}, which the solver {name} lacks; z3 has it")));
        }
        let transcript = self.transcripts.as_ref().map(|transcripts| transcripts.begin(technique));
        Ok(Dialogue::new(self, self.process(command)?, technique, logic, budget.clone(), transcript))
    }

    /// A warm process if there is one, and else a new one.
    pub(super) fn process(&self, command: &SolverCommand) -> Result<Process, Stop> {
        self.warm.take(command).map_or_else(|| Process::start(command), Ok)
    }

    /// Has a process start up now, so that a later dialogue need not wait for one.
    pub fn warm_up(&self) {
        if self.uses(Technique::WarmSolvers) && self.warm.is_empty() {
            match Process::start(self.current(Logic::default())) {
                Ok(process) => self.warm.keep(process),
                // The dialogue that needs it tries again, and reports that.
                Err(fault) => log::debug!("{fault}"),
            }
        }
    }

    pub(super) fn keep_warm(&self, process: Process) {
        if self.uses(Technique::WarmSolvers) && process.is_reusable() {
            self.warm.keep(process);
        }
    }

    /// Runs `work`, which opens its own dialogues, and again after a solver's fault, a bounded number of times.
    /// An undecided query is no fault, and would be undecided again.
    pub fn retry<T>(&self, mut work: impl FnMut() -> Result<T, Stop>) -> Result<T, Stop> {
        for _ in 1..ATTEMPTS {
            match work() {
                Err(fault @ Stop::Solver(_)) => self.recover_from(&fault),
                result => return result,
            }
        }
        work()
    }

    fn recover_from(&self, fault: &Stop) {
        log::info!("{fault}; starting it again");
        self.warm.clear();
        if let Some(second) = &self.second {
            second.note_fault(fault);
        }
    }
}
