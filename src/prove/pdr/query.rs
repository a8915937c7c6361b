//! PDR's questions to its solver, which holds one step of the system and the lemmas about the state before.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::frames::{FOREVER, Frames, LatchValues};
use super::implicant::{Explainer, Target};
use crate::prove::bmc::{falsify_some, retain_where};
use crate::prove::board::Board;
use crate::prove::unroll::Domains;
use crate::prove::{Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::cube::{Cube, Literal};
use crate::system::{Number, Slice, TermId, Trace, Value};
use crate::tuning::Technique;
use crate::tuning::engines::pdr::{MOST_FAILURES, QUERIES_PER_DIALOGUE};

/// Where a step can come from.
pub(super) enum Origin {
    Start,
    /// With one such step.
    States(Cube, Trace),
}

/// A cube that no run reaches within `level` steps.
pub(super) struct Blocked {
    pub cube: Cube,
    pub level: usize,
}

pub(super) struct Queries<'a> {
    board: &'a Board<'a>,
    domains: Option<&'a Domains>,
    pub explainer: Explainer<'a>,
    unrolling: Unrolling<'a>,
    at_init: Switch,
    /// The activation literal of each frame's own lemmas.
    by_level: BTreeMap<usize, Switch>,
    /// For each term, the activation literal that assumes it after the step.
    after: FxHashMap<TermId, Switch>,
    /// Each literal one step earlier.
    before: FxHashMap<TermId, TermId>,
    /// Set whenever the solver is told of some.
    pub has_new_invariants: bool,
}

impl<'a> Queries<'a> {
    pub fn new(
        board: &'a Board<'a>,
        slice: &'a Slice<'a>,
        domains: Option<&'a Domains>,
        frames: &mut Frames,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let layout = Layout { domains, ..Layout::new(Start::Anywhere) };
        let mut unrolling = Unrolling::new(board.solvers, "pdr", slice, layout, budget)?;
        unrolling.add_step();
        let mut queries = Self {
            board,
            domains,
            explainer: Explainer::new(slice, board.solvers.kind().has_division(), frames.keeps_calls),
            at_init: unrolling.switch_for(Formula::AT_INIT),
            unrolling,
            by_level: BTreeMap::new(),
            after: FxHashMap::default(),
            before: FxHashMap::default(),
            has_new_invariants: false,
        };
        frames.above(0).for_each(|lemma| queries.add_lemma(&lemma.cube, lemma.level));
        if !board.import(slice, &mut frames.imports).is_empty() {
            frames.forget_ctps();
        }
        frames.imports.rewind();
        queries.import_invariants(frames);
        Ok(queries)
    }

    pub fn slice(&self) -> &'a Slice<'a> {
        self.unrolling.slice
    }

    pub fn is_nonlinear(&self) -> bool {
        self.unrolling.is_nonlinear()
    }

    pub fn has_calls(&self) -> bool {
        self.unrolling.has_calls()
    }

    /// Takes in new invariants, and starts a new dialogue when this one has grown stale.
    pub fn refresh(&mut self, frames: &mut Frames) -> Result<(), Stop> {
        let is_stale = self.unrolling.queries() > QUERIES_PER_DIALOGUE + frames.lemmas.len() as u64;
        if is_stale && self.board.uses(Technique::PdrResets) {
            self.restart(frames)?;
        } else if self.import_invariants(frames) {
            frames.forget_ctps();
        }
        Ok(())
    }

    pub fn restart(&mut self, frames: &mut Frames) -> Result<(), Stop> {
        let budget = self.unrolling.budget().clone();
        *self = Self::new(self.board, self.slice(), self.domains, frames, &budget)?;
        Ok(())
    }

    fn import_invariants(&mut self, frames: &mut Frames) -> bool {
        let invariants = self.board.import(self.slice(), &mut frames.imports);
        invariants.iter().for_each(|&invariant| self.unrolling.assume_around_first_step(invariant));
        self.has_new_invariants |= !invariants.is_empty();
        !invariants.is_empty()
    }

    /// Says that the step is step 0 or comes from outside `cube`.
    fn outside(&mut self, cube: &Cube) -> Formula {
        let system = self.board.problem.system;
        let was_false = |&Literal { term, .. }: &Literal| {
            !Formula::At(*self.before.entry(term).or_insert_with(|| system.shifted_back(term).unwrap_or(term)), 0)
        };
        Formula::any(cube.literals().iter().map(was_false).chain([Formula::AT_INIT]))
    }

    pub fn add_lemma(&mut self, cube: &Cube, level: usize) {
        let outside = self.outside(cube);
        let switch = *self.by_level.entry(level).or_insert_with(|| self.unrolling.new_switch());
        self.unrolling.assert(Formula::On(switch).implies(outside));
    }

    fn frame(&self, level: usize) -> Vec<Switch> {
        match level {
            0 => vec![self.at_init],
            _ => self.by_level.range(level..).rev().map(|(_, switch)| *switch).collect(),
        }
    }

    fn switch_after(&mut self, term: TermId) -> Switch {
        *self.after.entry(term).or_insert_with(|| self.unrolling.switch_for(Formula::At(term, 0)))
    }

    /// Sat means that `goal` can fail one step after the frame: `F[level] & T & !goal'`.
    pub fn failing_step(&mut self, goal: TermId, level: usize) -> Result<Option<Origin>, Stop> {
        let fails = self.switch_after(self.board.problem.system.terms.not(goal));
        let can_fail = self.unrolling.is_satisfiable(&[self.frame(level), vec![fails]].concat())?;
        can_fail.then(|| self.origin(Target::FailureOf(goal))).transpose()
    }

    /// Unsat means that the cube is blocked: F[level-1] & !cube & T & cube'. The unsat core then gives a larger
    /// cube and perhaps a higher level. Without `inductively`, the frame must already exclude the cube.
    pub fn try_block(&mut self, cube: &Cube, level: usize, inductively: bool) -> Result<Option<Blocked>, Stop> {
        let mut assumed = self.frame(level - 1);
        let literals: Vec<Switch> = cube.literals().iter().map(|literal| self.switch_after(literal.term)).collect();
        if inductively && level > 1 {
            let outside = self.outside(cube);
            assumed.push(self.unrolling.temporary_switch_for(outside));
        }
        assumed.extend(literals);
        if self.unrolling.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let core = self.unrolling.unsat_core()?;
        let lowest_used = self.by_level.iter().find(|(_, switch)| core.contains(switch)).map(|(level, _)| level + 1);
        let level = if core.contains(&self.at_init) { 1 } else { lowest_used.unwrap_or(FOREVER) };
        Ok(Some(Blocked { cube: cube.filtered(|literal| core.contains(&self.after[&literal.term])), level }))
    }

    /// After a satisfiable query, states that all have a step to `target`.
    pub fn origin(&mut self, target: Target) -> Result<Origin, Stop> {
        let (starts, mut step) = self.unrolling.read_run(1, |_| false)?;
        if starts {
            return Ok(Origin::Start);
        }
        if let (Target::Cube(cube), true) = (target, self.explainer.keeps_calls) {
            let roots = cube.literals().iter().map(|literal| literal.term);
            self.unrolling.read_calls(roots, 0, &mut step.functions)?;
        }
        Ok(Origin::States(self.explainer.predecessors(&mut step, target)?, step))
    }

    /// The free values of a step from `state`, or of step 0, after which `target` holds. There must be one.
    pub fn step_into(&mut self, state: Option<&[Value]>, target: TermId) -> Result<Trace, Stop> {
        let (slice, system) = (self.slice(), self.board.problem.system);
        let start = state.map_or(Formula::AT_INIT, |state| {
            let is_as_given = slice.latches.iter().map(|&latch| {
                let value = system.terms.constant(slice.value_in(state, latch).clone(), system.variable(latch).sort);
                Formula::At(system.terms.eq(system.previous(latch), value), 0)
            });
            Formula::all(is_as_given.chain([!Formula::AT_INIT]))
        });
        let step = self.unrolling.temporary_switch_for(Formula::all([start, Formula::At(target, 0)]));
        if !self.unrolling.is_satisfiable(&[step])? {
            return Err(Stop::Solver("the solver denies a step that it had found".to_owned()));
        }
        self.unrolling.free_values(1, |_| false)
    }

    /// The largest part of `cubes` that no step leads into from outside them.
    pub fn inductive_part(&mut self, mut cubes: Vec<Cube>) -> Result<Vec<Cube>, Stop> {
        let terms = &self.board.problem.system.terms;
        let hypothesis = |cube: &Cube| {
            let outside = self.outside(cube);
            (cube.negation(terms), self.unrolling.switch_for(outside))
        };
        let all: Vec<(TermId, Switch)> = cubes.iter().map(hypothesis).collect();
        let (mut claims, mut assumed): (Vec<TermId>, Vec<Switch>) = all.iter().copied().unzip();
        while let Some(holds) = falsify_some(&mut self.unrolling, &claims, &assumed)? {
            retain_where(&mut cubes, &holds);
            retain_where(&mut claims, &holds);
            retain_where(&mut assumed, &holds);
        }
        self.unrolling.assert(Formula::all(all.iter().map(|&(_, switch)| !Formula::On(switch))));
        Ok(cubes)
    }

    /// Those of `goals` that hold after any step from within the invariants.
    pub fn implied_by_invariants(&mut self, mut goals: Vec<usize>) -> Result<Vec<usize>, Stop> {
        for _ in 0..MOST_FAILURES {
            match falsify_some(&mut self.unrolling, &self.board.terms_of(&goals), &[])? {
                Some(holds) => retain_where(&mut goals, &holds),
                None => return Ok(goals),
            }
        }
        // Most of them fail, so only the last is tried, which is the one whose turn it is.
        let last = goals.split_off(goals.len().saturating_sub(1));
        let fails = falsify_some(&mut self.unrolling, &self.board.terms_of(&last), &[])?.is_some();
        Ok(if fails { Vec::new() } else { last })
    }

    /// The value of a numeric term after step 0 of some run, if there is a run.
    pub fn value_at_step_zero(&mut self, term: TermId) -> Result<Option<Number>, Stop> {
        if !self.unrolling.is_satisfiable(&[self.at_init])? {
            return Ok(None);
        }
        Ok(self.unrolling.values(&[(term, 0)])?.pop().map(|value| value.number().clone()))
    }

    /// After a satisfiable query, the state before the step.
    pub fn earlier_state(&mut self) -> Result<LatchValues, Stop> {
        let slice = self.slice();
        let earlier: Vec<_> = slice.latches.iter().map(|&latch| (slice.system.previous(latch), 0)).collect();
        Ok(slice.latches.iter().copied().zip(self.unrolling.values(&earlier)?).collect())
    }
}
