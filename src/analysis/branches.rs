//! A trap property for each branch, which says that it is never taken. A counterexample is a test of the
//! branch, and a proof's core says why it is dead.

use std::collections::BTreeMap;

use super::simulate::{Player, Run};
use crate::ivc::{Core, Cores};
use crate::prove::{GaveUp, Verdict};
use crate::smt::{Budget, Solvers, Stop};
use crate::solve::{Event, FinalTrace, Request, solve};
use crate::system::{System, TermId};

#[derive(Clone, Debug)]
pub(crate) enum Fate {
    Reachable {
        /// The test that takes it soonest, and at which step.
        test: usize,
        step: usize,
        /// Whether it was proved that no run takes it sooner.
        shortest: bool,
    },
    Dead(Option<Core>),
    Unknown(GaveUp),
}

pub(crate) struct Exploration {
    /// By branch.
    pub fates: Vec<Fate>,
    /// Shortest first. Each takes some branch sooner than all the others.
    pub tests: Vec<Run>,
}

/// The `player` watches the condition of each branch. The request's goals are ignored.
/// `progress` hears how many branches are still open, whenever the engines have news.
pub(crate) fn explore(
    solvers: &Solvers,
    player: &Player,
    mut request: Request,
    budget: &Budget,
    progress: impl Fn(usize),
) -> Exploration {
    let (system, taken): (&System, _) = (player.slice.system, player.watched);
    let trap = |&condition: &TermId| system.terms.not(condition);
    request.goals = taken.iter().map(trap).collect();
    request.goals.sort_unstable();
    request.goals.dedup();

    let unknown = |cause: Option<Stop>| Fate::Unknown(GaveUp::new(cause));
    let mut fates = vec![unknown(None); request.goals.len()];
    // By goal: no run of this many steps takes the branch.
    let mut too_short = vec![0; request.goals.len()];
    let mut traces = BTreeMap::new();
    let goals: Vec<_> = taken.iter().map(|it| request.goals.partition_point(|&goal| goal < trap(it))).collect();
    let mut is_open = vec![true; request.goals.len()];
    solve(solvers, system, &request, budget, &mut |goal, event| {
        match event {
            Event::TrueFor(steps) => too_short[goal] = too_short[goal].max(steps),
            Event::Verdict(Verdict::Valid(..)) => (fates[goal], is_open[goal]) = (Fate::Dead(None), false),
            Event::Verdict(Verdict::Unknown(gave_up)) => fates[goal] = Fate::Unknown(gave_up),
            Event::Verdict(Verdict::Invalid(_, found)) => {
                is_open[goal] = false;
                if found.shortest {
                    too_short[goal] = found.trace.steps.len() - 1;
                }
            }
            Event::Trace(FinalTrace { trace, stop, .. }) => {
                warn_of_fault("test", stop);
                traces.insert(goal, trace);
            }
            Event::Cores(Cores { cores, stop, .. }) => {
                warn_of_fault("core", stop);
                fates[goal] = Fate::Dead(cores.into_iter().next());
            }
            Event::Core(_) => {}
        }
        progress(goals.iter().filter(|&&goal| is_open[goal]).count());
    });
    // In source order, so that the suite does not depend on which test was found first.
    let mut suite = Suite { tests: Vec::new(), soonest: vec![None; taken.len()] };
    for &goal in &goals {
        // A test that has been found is kept, even if the time is up.
        match traces.remove(&goal).map(|trace| player.extend(&trace, &Budget::default())) {
            Some(Ok(run)) => suite.offer(run),
            Some(Err(stop)) => fates[goal] = unknown(Some(stop)),
            None => {}
        }
    }
    let tests = suite.without_subsumed();

    let fate = |(branch, &goal): (usize, &usize)| {
        let takers = tests.iter().enumerate().filter_map(|(test, run)| Some((run.first_true[branch]?, test)));
        match (takers.min(), &fates[goal]) {
            (Some(_), Fate::Dead(_)) => unknown(Some(Stop::Internal("a test takes a branch proved dead".to_owned()))),
            (Some((step, test)), _) => Fate::Reachable { test, step, shortest: step <= too_short[goal] },
            (None, fate) => fate.clone(),
        }
    };
    Exploration { fates: goals.iter().enumerate().map(fate).collect(), tests }
}

fn warn_of_fault(subject: &str, stop: Option<Stop>) {
    if let Some(fault) = stop.filter(Stop::is_fault) {
        log::warn!("the work on the {subject} of a branch failed: {fault}");
    }
}

/// A test *serves* a branch if no other takes it sooner.
struct Suite {
    tests: Vec<Run>,
    /// By branch: the first step at which some test takes it.
    soonest: Vec<Option<usize>>,
}

impl Suite {
    /// Keeps the run if it takes some branch sooner than all before it.
    fn offer(&mut self, run: Run) {
        let mut is_new = false;
        for (soonest, &step) in self.soonest.iter_mut().zip(&run.first_true) {
            if step.is_some_and(|step| soonest.is_none_or(|known| step < known)) {
                (*soonest, is_new) = (step, true);
            }
        }
        self.tests.extend(is_new.then_some(run));
    }

    /// Drops, shortest first, each test whose branches the remaining ones serve too.
    fn without_subsumed(self) -> Vec<Run> {
        let Self { mut tests, soonest } = self;
        let served_by = |run: &Run| {
            let serves = |&branch: &usize| soonest[branch].is_some() && run.first_true[branch] == soonest[branch];
            (0..soonest.len()).filter(serves).collect::<Vec<_>>()
        };
        tests.sort_by_cached_key(|run| (run.trace.steps.len(), served_by(run)));
        let mut servers = vec![0_usize; soonest.len()];
        tests.iter().flat_map(served_by).for_each(|branch| servers[branch] += 1);
        tests.retain(|run| {
            let own = served_by(run);
            let is_needed = own.iter().any(|&branch| servers[branch] == 1);
            own.into_iter().filter(|_| !is_needed).for_each(|branch| servers[branch] -= 1);
            is_needed
        });
        tests
    }
}
