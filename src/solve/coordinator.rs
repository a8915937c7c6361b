//! Starts the portfolio and the checking, and gives out the jobs that follow from their verdicts.
//!
//! Every goal gets its verdict, then every valid one a first core, and only then are cores improved. All decisions
//! are made on the caller's thread, from the messages of the others.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope};
use std::time::Duration;

use super::agenda::Agenda;
use super::checking::{Unchecked, check_proofs};
use super::distinct::DistinctGoals;
use super::job::{Job, Progress, Stage};
use super::quiet::Quiet;
use super::{Event, FinalTrace, Request, Traces};
use crate::ivc::{CoreSearch, Cores, Mode, Subject};
use crate::prove::{Engine, Problem, Settings, Update, Verdict, as_invariant, prove};
use crate::smt::{Budget, Solvers, without_turn};
use crate::system::System;
use crate::tuning::cores::URGENCY;
use crate::tuning::{Technique, Work};

enum Message<'a> {
    /// Of the goal with this index.
    Event(usize, Event),
    /// Of some of the distinct goals.
    Engines(Update),
    TurnEnded(Vec<Progress<'a>>),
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
    // A re-proof has few elements as it is.
    reproofs.techniques = reproofs.techniques.without(Technique::Localisation);
    let budget = budget.child();
    let distinct = DistinctGoals::new(system, &request.goals, solvers.uses(Technique::EqualGoals));
    let (sender, messages) = mpsc::channel();
    let mut coordinator = Coordinator::new(solvers, system, request, &distinct, &reproofs, &budget, sender);
    without_turn(&budget, || {
        thread::scope(|scope| {
            // The other threads must end before a panic can leave the scope.
            let _end = EndOnDrop(&budget);
            coordinator.start_engines(scope);
            while coordinator.unfinished > 0 {
                let news = match messages.recv_timeout(coordinator.start_jobs(scope)) {
                    Ok(Message::Event(goal, event)) => vec![(goal, event)],
                    Ok(Message::Engines(update)) => coordinator.hear(update),
                    Ok(Message::TurnEnded(progress)) => coordinator.end_turn(progress),
                    Ok(Message::Panic(panic)) => panic::resume_unwind(panic),
                    Err(_) => Vec::new(),
                };
                coordinator.start_jobs(scope);
                for (goal, event) in news {
                    let is_last =
                        matches!(event, Event::Cores(_) | Event::Trace(_) | Event::Verdict(Verdict::Unknown(_)));
                    coordinator.unfinished -= usize::from(is_last);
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
    distinct: &'a DistinctGoals,
    reproofs: &'a Settings,
    budget: &'a Budget,
    sender: Sender<Message<'a>>,
    /// It counts the work of the engines.
    proving: Budget,
    /// By distinct goal.
    true_for: Vec<usize>,
    /// How many goals lack their verdict, and how many their last event.
    unsettled: usize,
    unfinished: usize,
    quiet: Quiet,
    agenda: Agenda<'a>,
    running: usize,
}

impl<'a> Coordinator<'a> {
    fn new(
        solvers: &'a Solvers,
        system: &'a System,
        request: &'a Request,
        distinct: &'a DistinctGoals,
        reproofs: &'a Settings,
        budget: &'a Budget,
        sender: Sender<Message<'a>>,
    ) -> Self {
        let goals = request.goals.len();
        Self {
            solvers,
            system,
            request,
            distinct,
            reproofs,
            budget,
            sender,
            proving: budget.with_work(request.work.unwrap_or(Work::MAX)),
            true_for: vec![0; goals],
            unsettled: goals,
            unfinished: goals,
            quiet: Quiet::new(budget),
            agenda: Agenda::new(system, request.cores, solvers.scheduler.jobs()),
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
        let Self { solvers, system, request, distinct, budget, .. } = *self;
        let proving = self.proving.clone();
        let (to_check, unchecked) = mpsc::channel();
        self.spawn(scope, move |send| {
            let (candidates, known) = (&request.candidates[..], request.known.as_ref());
            let problem = Problem { candidates, known, urgency: URGENCY, ..Problem::new(system, &request.settings) };
            prove(solvers, problem, &distinct.goals, &proving, &|update| match update {
                // The checking ends early only by a panic, which is reported.
                Update::Settled(goals, Verdict::Valid(engine, proof)) => {
                    _ = to_check.send(Unchecked { goals, engine, proof })
                }
                update => send(Message::Engines(update)),
            });
        });
        // A bound on the engines' work holds for the checks as well, but apart.
        let checking = budget.with_work(request.work.unwrap_or(Work::MAX));
        self.spawn(scope, move |send| {
            let settle = |goals: &[usize], verdict| send(Message::Engines(Update::Settled(goals.to_vec(), verdict)));
            check_proofs(solvers, system, &distinct.goals, &unchecked, &checking, settle);
        });
    }

    /// The events of each goal that an update is about. What follows from a verdict goes on the agenda.
    fn hear(&mut self, update: Update) -> Vec<(usize, Event)> {
        let (distinct, mut news) = (self.distinct, Vec::new());
        match update {
            Update::TrueFor(kind, steps) => {
                self.true_for[kind] = self.true_for[kind].max(steps);
                news.extend(distinct.members[kind].iter().map(|&goal| (goal, Event::TrueFor(steps))));
            }
            Update::Settled(kinds, verdict) => {
                self.quiet.note_verdict();
                for kind in kinds {
                    let verdict = self.follow(kind, verdict.clone());
                    self.unsettled -= distinct.members[kind].len();
                    news.extend(distinct.members[kind].iter().map(|&goal| (goal, Event::Verdict(verdict.clone()))));
                }
            }
        }
        news
    }

    /// Returns `verdict` as the goals of one kind get it.
    fn follow(&mut self, kind: usize, mut verdict: Verdict) -> Verdict {
        let Self { solvers, system, request, reproofs, .. } = *self;
        let (goals, subject) =
            (&self.distinct.members[kind], |goal| Subject { solvers, system, goal, settings: reproofs });
        let sender = |goal: usize| {
            let sender = self.sender.clone();
            move |event| _ = sender.send(Message::Event(goal, event))
        };
        match &mut verdict {
            Verdict::Valid(_, proof) => {
                let own = as_invariant(system, self.distinct.goals[kind]);
                proof.invariants.retain(|&invariant| invariant != own);
                let proof_work = self.proving.spent() / request.goals.len() as Work;
                for (&goal, send) in goals.iter().map(|goal| (goal, sender(*goal))) {
                    if request.cores.is_nothing() {
                        send(Event::Cores(Cores::none_wanted()));
                        continue;
                    }
                    let on_core = move |core| {
                        if request.cores.mode != Mode::None {
                            send(Event::Core(core));
                        }
                    };
                    let search = CoreSearch::new(
                        subject(request.goals[goal]),
                        request.cores,
                        proof.for_equal_goal(system, request.goals[goal]),
                        proof_work,
                        on_core,
                    );
                    self.agenda.add_search((goal, Box::new(search)));
                }
            }
            Verdict::Invalid(_, found) if request.traces == Traces::AsFound => {
                let trace = FinalTrace { trace: found.trace.clone(), canonical: false, stop: None };
                goals.iter().for_each(|&goal| sender(goal)(Event::Trace(trace.clone())));
            }
            Verdict::Invalid(_, found) => {
                self.agenda.add(Job::Trace(
                    goals.clone(),
                    subject(request.goals[goals[0]]),
                    request.traces,
                    found.clone(),
                ));
            }
            Verdict::Unknown(gave_up) => gave_up.true_for = gave_up.true_for.max(self.true_for[kind]),
        }
        verdict
    }

    /// The last events of the goals that are done.
    fn end_turn(&mut self, mut progress: Vec<Progress<'a>>) -> Vec<(usize, Event)> {
        self.running -= 1;
        let mut news = Vec::new();
        while let Some(next) = progress.pop() {
            match next {
                Progress::Next(job) => progress.extend(self.agenda.add(job)),
                Progress::Done(goal, event) => news.push((goal, event)),
            }
        }
        news.sort_by_key(|&(goal, _)| goal);
        news
    }

    /// Starts the jobs whose time has come. Returns how soon that of another may come, without any news.
    fn start_jobs<'s>(&mut self, scope: &'s Scope<'s, '_>) -> Duration
    where
        'a: 's,
    {
        let (solvers, is_alone) = (self.solvers, self.request.goals.len() == 1);
        while let Some(stage) = self.agenda.next_stage() {
            let waits = stage > Stage::Trace && self.unsettled > 0 && self.budget.ended().is_none();
            let wait = if waits { self.quiet.wait(self.budget) } else { Duration::ZERO };
            if !wait.is_zero() {
                return wait;
            }
            let budget = self.agenda.budget_for(stage, self.budget, self.proving.spent(), is_alone);
            if self.running >= solvers.scheduler.jobs() && budget.ended().is_none() {
                break;
            }
            let Some(job) = self.agenda.take_next() else { break };
            self.running += 1;
            match budget.ended() {
                Some(stop) => _ = self.sender.send(Message::TurnEnded(job.abandon(&stop))),
                None => {
                    self.spawn(scope, move |send| send(Message::TurnEnded(job.advance(solvers, is_alone, &budget))))
                }
            }
        }
        Duration::MAX
    }
}
