//! Starts the portfolio and the checking, and gives out the jobs that follow from their verdicts.
//!
//! Every goal gets its verdict, then every valid one a first core, and only then are cores improved. All decisions
//! are made on the caller's thread, from the messages of the others.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope};
use std::time::Duration;

use super::checking::{Unchecked, check_proofs};
use super::job::{Job, Progress, Stage};
use super::quiet::Quiet;
use super::{Event, FinalTrace, Request, Traces};
use crate::ivc::{CoreSearch, Cores, Mode, Subject};
use crate::prove::{Engine, Problem, Settings, Update, Verdict, prove};
use crate::smt::{Budget, Solvers, Stop, without_turn};
use crate::system::System;
use crate::tuning::Work;
use crate::tuning::cores::{ALL_TURNS, URGENCY};

/// Each but the last is about the goal with some index.
enum Message<'a> {
    Event(usize, Event),
    TurnEnded(usize, Progress<'a>),
    Panic(Box<dyn Any + Send>),
}

/// Settles each goal, and does what `request` asks beyond that. `on_event` gets the goal's index, on this thread.
pub(crate) fn solve(
    solvers: &Solvers,
    system: &System,
    request: &Request,
    budget: &Budget,
    on_event: &mut dyn FnMut(usize, Event),
) {
    let mut reproofs = Settings { shortest: false, induction_traces: false, ..request.settings.clone() };
    reproofs.engines.push(Engine::Bmc);
    let budget = budget.child();
    let (sender, messages) = mpsc::channel();
    let mut coordinator = Coordinator::new(solvers, system, request, &reproofs, &budget, sender);
    without_turn(&budget, || {
        thread::scope(|scope| {
            // The other threads must end before a panic can leave the scope.
            let _end = EndOnDrop(&budget);
            coordinator.start_engines(scope);
            while coordinator.unfinished > 0 {
                let news = match messages.recv_timeout(coordinator.start_jobs(scope)) {
                    Ok(Message::Event(goal, event)) => Some((goal, event)),
                    Ok(Message::TurnEnded(goal, progress)) => coordinator.end_turn(goal, progress),
                    Ok(Message::Panic(panic)) => panic::resume_unwind(panic),
                    Err(_) => None,
                };
                if let Some((goal, mut event)) = news {
                    coordinator.note(goal, &mut event);
                    coordinator.start_jobs(scope);
                    on_event(goal, event);
                }
            }
        });
    });
}

struct EndOnDrop<'b>(&'b Budget);

impl Drop for EndOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct Coordinator<'a> {
    solvers: &'a Solvers,
    system: &'a System,
    request: &'a Request,
    reproofs: &'a Settings,
    budget: &'a Budget,
    sender: Sender<Message<'a>>,
    /// These count the work of the engines, and that of improving cores.
    proving: Budget,
    improving: Budget,
    /// By goal.
    true_for: Vec<usize>,
    /// How many goals lack their verdict, and how many their last event.
    unsettled: usize,
    unfinished: usize,
    quiet: Quiet,
    /// By stage, then by goal.
    waiting: BTreeMap<(Stage, usize), Job<'a>>,
    running: usize,
}

impl<'a> Coordinator<'a> {
    fn new(
        solvers: &'a Solvers,
        system: &'a System,
        request: &'a Request,
        reproofs: &'a Settings,
        budget: &'a Budget,
        sender: Sender<Message<'a>>,
    ) -> Self {
        let goals = request.goals.len();
        Self {
            solvers,
            system,
            request,
            reproofs,
            budget,
            sender,
            proving: budget.with_work(request.work.unwrap_or(Work::MAX)),
            improving: budget.child(),
            true_for: vec![0; goals],
            unsettled: goals,
            unfinished: goals,
            quiet: Quiet::new(budget),
            waiting: BTreeMap::new(),
            running: 0,
        }
    }

    /// Runs `work` on a new thread, with a way to send messages. A panic there becomes one.
    fn spawn<'s>(&self, scope: &'s Scope<'s, '_>, work: impl FnOnce(&(dyn Fn(Message<'a>) + Sync)) + Send + 's)
    where
        'a: 's,
    {
        let sender = self.sender.clone();
        scope.spawn(move || {
            // The receiver outlives the scope.
            let send = |message| _ = sender.send(message);
            if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| work(&send))) {
                send(Message::Panic(panic));
            }
        });
    }

    fn start_engines<'s>(&self, scope: &'s Scope<'s, '_>)
    where
        'a: 's,
    {
        let Self { solvers, system, request, budget, .. } = *self;
        let proving = self.proving.clone();
        let (to_check, unchecked) = mpsc::channel();
        self.spawn(scope, move |send| {
            let (candidates, known) = (&request.candidates[..], request.known.as_ref());
            let problem = Problem { candidates, known, urgency: URGENCY, ..Problem::new(system, &request.settings) };
            prove(solvers, problem, &request.goals, &proving, &|goal, update| match update {
                Update::TrueFor(steps) => send(Message::Event(goal, Event::TrueFor(steps))),
                // The checking ends early only by a panic, which is reported.
                Update::Settled(Verdict::Valid(engine, proof)) => _ = to_check.send(Unchecked { goal, engine, proof }),
                Update::Settled(verdict) => send(Message::Event(goal, Event::Verdict(verdict))),
            });
        });
        // A bound on the engines' work holds for the checks as well, but apart.
        let checking = budget.with_work(request.work.unwrap_or(Work::MAX));
        self.spawn(scope, move |send| {
            let settle = |goal, verdict| send(Message::Event(goal, Event::Verdict(verdict)));
            check_proofs(solvers, system, request, &unchecked, &checking, settle);
        });
    }

    /// Keeps count of an event on its way to the caller, and queues what follows from it.
    fn note(&mut self, goal: usize, event: &mut Event) {
        match event {
            Event::TrueFor(steps) => self.true_for[goal] = self.true_for[goal].max(*steps),
            Event::Verdict(verdict) => {
                self.unsettled -= 1;
                self.quiet.note_verdict();
                self.follow(goal, verdict);
            }
            Event::Core(_) => {}
            Event::Cores(_) | Event::Trace(_) => self.unfinished -= 1,
        }
    }

    fn follow(&mut self, goal: usize, verdict: &mut Verdict) {
        let Self { solvers, system, request, reproofs, .. } = *self;
        let subject = Subject { solvers, system, goal: request.goals[goal], settings: reproofs };
        let sender = self.sender.clone();
        let send = move |event| _ = sender.send(Message::Event(goal, event));
        match verdict {
            Verdict::Valid(..) if request.cores.is_nothing() => send(Event::Cores(Cores::none_wanted())),
            Verdict::Valid(_, proof) => {
                let proof_work = self.proving.spent() / request.goals.len() as Work;
                let on_core = move |core| {
                    if request.cores.mode != Mode::None {
                        send(Event::Core(core));
                    }
                };
                let search = CoreSearch::new(subject, request.cores, proof_work, on_core);
                self.queue(goal, Job::FirstCore(Box::new(search), proof.clone()));
            }
            Verdict::Invalid(_, found) if request.traces == Traces::AsFound => {
                send(Event::Trace(FinalTrace { trace: found.trace.clone(), canonical: false, stop: None }));
            }
            Verdict::Invalid(_, found) => self.queue(goal, Job::Trace(subject, request.traces, found.clone())),
            Verdict::Unknown(gave_up) => {
                gave_up.true_for = gave_up.true_for.max(self.true_for[goal]);
                self.unfinished -= 1;
            }
        }
    }

    fn queue(&mut self, goal: usize, job: Job<'a>) {
        self.waiting.insert((job.stage(), goal), job);
    }

    /// The goal's last event, if its job is done.
    fn end_turn(&mut self, goal: usize, progress: Progress<'a>) -> Option<(usize, Event)> {
        self.running -= 1;
        match progress {
            Progress::Next(job) => self.queue(goal, job),
            Progress::Done(event) => return Some((goal, event)),
        }
        None
    }

    /// Starts the jobs whose time has come. Returns how soon that of another may come, without any news.
    fn start_jobs<'s>(&mut self, scope: &'s Scope<'s, '_>) -> Duration
    where
        'a: 's,
    {
        while let Some(next) = self.waiting.first_entry() {
            let (stage, goal) = *next.key();
            let is_spent = self.request.cores.is_bounded() && self.improving.spent() >= ALL_TURNS;
            let has_had_its_share = (is_spent && stage > Stage::Improvement(0)).then_some(Stop::Timeout);
            if let Some(stop) = self.budget.ended().or(has_had_its_share) {
                _ = self.sender.send(Message::Event(goal, next.remove().abandon(stop)));
                continue;
            }
            let wait =
                if stage > Stage::Trace && self.unsettled > 0 { self.quiet.wait(self.budget) } else { Duration::ZERO };
            if !wait.is_zero() {
                return wait;
            } else if self.running >= self.solvers.scheduler.jobs() {
                break;
            }
            let (job, solvers, is_alone) = (next.remove(), self.solvers, self.request.goals.len() == 1);
            let budget = if stage > Stage::FirstCore { &self.improving } else { self.budget }.clone();
            self.running += 1;
            self.spawn(scope, move |send| send(Message::TurnEnded(goal, job.advance(solvers, is_alone, &budget))));
        }
        Duration::MAX
    }
}
