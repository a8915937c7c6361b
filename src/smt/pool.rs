//! The solvers of one run: warm processes, recovery from faults, and statistics.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::process::Process;
use super::{Budget, Dialogue, Logic, Scheduler, SolverCommand, SolverKind, Stop};

const MOST_IDLE: usize = 6;
/// After this many faults, new dialogues go to the fallback solver.
const FAULTS_BEFORE_SWITCH: usize = 2;
const ATTEMPTS: usize = 3;

type FindFallback = Box<dyn Fn() -> Option<SolverCommand> + Send + Sync>;

/// The queries of one technique.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub queries: u64,
    /// Spent waiting for replies.
    pub time: Duration,
}

/// Idle processes. Clones share them, so that the checks of many models need not each start their own.
#[derive(Clone, Default)]
pub(crate) struct Warm(Arc<Mutex<Vec<Process>>>);

pub(crate) struct Solvers {
    pub scheduler: Scheduler,
    command: SolverCommand,
    find_fallback: FindFallback,
    fallback: OnceLock<Option<SolverCommand>>,
    faults: AtomicUsize,
    idle: Warm,
    usage: Mutex<BTreeMap<&'static str, Usage>>,
    transcript_prefix: Option<PathBuf>,
    transcripts: Mutex<BTreeMap<&'static str, usize>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Solvers {
    pub fn new(command: SolverCommand, scheduler: Scheduler) -> Self {
        Self {
            scheduler,
            command,
            find_fallback: Box::new(|| None),
            fallback: OnceLock::new(),
            faults: AtomicUsize::new(0),
            idle: Warm::default(),
            usage: Mutex::default(),
            transcript_prefix: None,
            transcripts: Mutex::default(),
        }
    }

    /// Says how to find another solver, should the first keep failing.
    pub fn with_fallback(self, find: impl Fn() -> Option<SolverCommand> + Send + Sync + 'static) -> Self {
        Self { find_fallback: Box::new(find), ..self }
    }

    pub fn with_warm(self, idle: Warm) -> Self {
        Self { idle, ..self }
    }

    /// Saves each dialogue as `PREFIX.TECHNIQUE.smt2`, numbered from the second on.
    pub fn with_transcripts(self, prefix: PathBuf) -> Self {
        Self { transcript_prefix: Some(prefix), ..self }
    }

    /// The solver that new dialogues use.
    pub fn kind(&self) -> SolverKind {
        self.current().kind
    }

    /// The version that the solver states, if it does so in time.
    pub fn version(&self, budget: &Budget) -> Option<String> {
        self.open("version", Logic::default(), budget).ok()?.version().ok()?
    }

    fn current(&self) -> &SolverCommand {
        self.fallback.get().and_then(Option::as_ref).unwrap_or(&self.command)
    }

    /// Opens a dialogue with nothing asserted, on a warm process if there is one.
    pub fn open(&self, technique: &'static str, logic: Logic, budget: &Budget) -> Result<Dialogue<'_>, Stop> {
        budget.checkpoint()?;
        let command = self.current();
        if let Some(feature) = command.kind.missing_feature(logic) {
            let name = command.kind.name();
            return Err(Stop::Solver(format!("the model needs {feature}, which the solver {name} lacks; z3 has it")));
        }
        let mut warm = lock(&self.idle.0).pop().filter(|process| process.command == *command);
        let reset = warm.as_mut().map_or("", Process::reset);
        let process = warm.map_or_else(|| Process::start(command), Ok)?;
        let preamble = format!("{reset}; dialogue: {technique}\n{}", command.kind.preamble(logic));
        Ok(Dialogue::new(self, process, technique, preamble, budget.clone(), self.transcript(technique)))
    }

    fn transcript(&self, technique: &'static str) -> Option<File> {
        let mut path = OsString::from(self.transcript_prefix.as_ref()?);
        let count = *lock(&self.transcripts).entry(technique).and_modify(|count| *count += 1).or_insert(1);
        path.push(if count == 1 { format!(".{technique}.smt2") } else { format!(".{technique}{count}.smt2") });
        File::create(&path).inspect_err(|error| log::warn!("cannot write {}: {error}", path.display())).ok()
    }

    pub(super) fn keep_warm(&self, process: Process) {
        let mut idle = lock(&self.idle.0);
        if idle.len() < MOST_IDLE {
            idle.push(process);
        }
    }

    pub(super) fn record(&self, technique: &'static str, usage: Usage) {
        if usage.queries == 0 {
            return;
        }
        let mut all = lock(&self.usage);
        let total = all.entry(technique).or_default();
        total.queries += usage.queries;
        total.time += usage.time;
    }

    /// By technique, for the dialogues that have ended.
    pub fn usage(&self) -> BTreeMap<&'static str, Usage> {
        lock(&self.usage).clone()
    }

    /// Runs `work`, which opens its own dialogues, again after a solver's fault, a bounded number of times.
    pub fn retry<T>(&self, mut work: impl FnMut() -> Result<T, Stop>) -> Result<T, Stop> {
        for _ in 1..ATTEMPTS {
            match work() {
                Err(fault @ (Stop::Solver(_) | Stop::Undecided(_))) => self.recover_from(&fault),
                result => return result,
            }
        }
        work()
    }

    fn recover_from(&self, fault: &Stop) {
        log::info!("{fault}; starting it again");
        lock(&self.idle.0).clear();
        if self.faults.fetch_add(1, Ordering::Relaxed) + 1 >= FAULTS_BEFORE_SWITCH {
            self.fallback.get_or_init(|| {
                (self.find_fallback)().inspect(|other| log::warn!("{fault}; switching to {}", other.kind.name()))
            });
        }
    }
}
