//! From goals to checked verdicts and their cores.
//!
//! The portfolio runs on one thread, and hands each proof to a pool of workers, which check it and then search
//! for cores. With several goals the workers take them in turn, so that one hard search holds up no other.

use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use super::job::Job;
use super::queue::Queue;
use super::reduce::Subject;
use super::request::{Event, Outbox, Request};
use crate::prove::{self, Engine, Problem, Settings, Update};
use crate::smt::{Budget, Solvers, without_turn};
use crate::system::System;

/// How many times the share of a re-proof's engines those of the first proof get.
const URGENCY: u32 = 3;

/// Settles each goal and searches for the cores of the valid ones. `on_event` gets the goal's index, on this thread.
pub(crate) fn verify(
    solvers: &Solvers,
    system: &System,
    request: &Request,
    budget: &Budget,
    on_event: &mut dyn FnMut(usize, Event),
) {
    // Necessity rests on counterexamples, of any length.
    let mut reproofs = Settings { shortest: false, induction_traces: false, ..request.settings.clone() };
    reproofs.engines.push(Engine::Bmc);
    let (sender, events) = mpsc::channel::<(usize, Event)>();
    let queue = Queue::new();
    let (queue, reproofs, began) = (&queue, &reproofs, Instant::now());
    without_turn(budget, || {
        thread::scope(|scope| {
            for _ in 0..(solvers.scheduler.jobs() + 1).min(request.goals.len()) {
                scope.spawn(move || queue.work(solvers, request.goals.len() > 1, budget));
            }
            scope.spawn(move || {
                let _producing = queue.prover();
                let problem = Problem {
                    candidates: &request.candidates,
                    urgency: URGENCY,
                    ..Problem::new(system, &request.settings)
                };
                prove::prove(solvers, problem, &request.goals, budget, &|goal, update| match update {
                    Update::TrueFor(steps) => drop(sender.send((goal, Event::TrueFor(steps)))),
                    Update::Settled(verdict) => {
                        let outbox = Outbox { goal, sender: sender.clone() };
                        let subject = Subject { solvers, system, goal: request.goals[goal] };
                        let proof_time = began.elapsed() / u32::try_from(request.goals.len()).unwrap_or(u32::MAX);
                        queue.push(Job::new(subject, request, reproofs, verdict, proof_time, outbox));
                    }
                });
            });
            events.iter().for_each(|(goal, event)| on_event(goal, event));
        });
    });
}
