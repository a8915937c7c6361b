//! PDR's questions to its solver, which holds one step of the system and the lemmas about the state before.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cube::{Cube, Literal};
use super::frames::{FOREVER, Frames, LatchValues};
use super::implicant::Explainer;
use crate::prove::board::Board;
use crate::prove::{Start, Unrolling};
use crate::smt::{Budget, Stop, Switch, all_of};
use crate::system::{Number, Slice, TermId};
use crate::tuning::Technique;
use crate::tuning::engines::pdr::QUERIES_PER_DIALOGUE;

/// Where a step can come from.
pub(super) enum Origin {
    Start,
    States(Cube),
}

/// A cube that no run reaches within `level` steps.
pub(super) struct Blocked {
    pub cube: Cube,
    pub level: usize,
}

pub(super) struct Queries<'a> {
    board: &'a Board<'a>,
    goal: TermId,
    explainer: Explainer<'a>,
    unrolling: Unrolling<'a>,
    at_init: Switch,
    /// The activation literal of each frame's own lemmas.
    by_level: BTreeMap<usize, Switch>,
    /// For each term, the activation literal that assumes it after the step.
    after: FxHashMap<TermId, Switch>,
    before: FxHashMap<TermId, String>,
    /// How many invariants the board had at the last look.
    shared_seen: usize,
}

impl<'a> Queries<'a> {
    pub fn new(
        board: &'a Board<'a>,
        slice: &'a Slice<'a>,
        goal: TermId,
        frames: &Frames,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut unrolling = Unrolling::new(board.solvers, "pdr", slice, Start::Anywhere, budget)?;
        unrolling.add_step();
        let at_init = unrolling.at(TermId::INIT, 0);
        let mut queries = Self {
            board,
            goal,
            explainer: Explainer::new(slice, goal, board.solvers.kind().has_division(), frames.keeps_calls),
            at_init: unrolling.solver.switch_for(at_init),
            unrolling,
            by_level: BTreeMap::new(),
            after: FxHashMap::default(),
            before: FxHashMap::default(),
            shared_seen: 0,
        };
        for lemma in frames.lemmas.iter().filter(|lemma| lemma.level != FOREVER) {
            queries.add_lemma(&lemma.cube, lemma.level);
        }
        queries.import_invariants();
        Ok(queries)
    }

    /// Takes in new invariants, and starts a new dialogue when this one has grown stale.
    pub fn refresh(&mut self, frames: &mut Frames) -> Result<(), Stop> {
        let is_stale = self.unrolling.solver.queries() > QUERIES_PER_DIALOGUE + frames.lemmas.len() as u64;
        if is_stale && self.board.uses(Technique::PdrResets) {
            let seen = self.shared_seen;
            *self = Self::new(self.board, self.unrolling.slice, self.goal, frames, &self.unrolling.solver.budget)?;
            if self.shared_seen > seen {
                frames.forget_ctps();
            }
        } else if self.import_invariants() {
            frames.forget_ctps();
        }
        Ok(())
    }

    fn import_invariants(&mut self) -> bool {
        let invariants = self.board.new_invariants(&mut self.shared_seen);
        invariants.iter().for_each(|&invariant| self.unrolling.assume_around_first_step(invariant));
        !invariants.is_empty()
    }

    /// The formula that says that the step is step 0 or comes from outside `cube`.
    fn outside(&mut self, cube: &Cube) -> String {
        let system = self.board.problem.system;
        let mut name = |literal: &Literal| {
            let named = || self.unrolling.name(system.shifted_back(literal.term).unwrap_or(literal.term), 0);
            self.before.entry(literal.term).or_insert_with(named).clone()
        };
        let inside: Vec<String> = cube.literals().iter().map(&mut name).collect();
        format!("(or {} (not {}))", self.unrolling.at(TermId::INIT, 0), all_of(&inside))
    }

    pub fn add_lemma(&mut self, cube: &Cube, level: usize) {
        let outside = self.outside(cube);
        let switch = *self.by_level.entry(level).or_insert_with(|| self.unrolling.solver.new_switch());
        self.unrolling.solver.assert(format_args!("(=> {switch} {outside})"));
    }

    fn frame(&self, level: usize) -> Vec<Switch> {
        match level {
            0 => vec![self.at_init],
            _ => self.by_level.range(level..).rev().map(|(_, switch)| *switch).collect(),
        }
    }

    fn switch_after(&mut self, term: TermId) -> Switch {
        *self.after.entry(term).or_insert_with(|| {
            let holds = self.unrolling.at(term, 0);
            self.unrolling.solver.switch_for(holds)
        })
    }

    /// Sat means that the goal can fail one step after the frame: `F[level] & T & !goal'`.
    pub fn failing_step(&mut self, level: usize) -> Result<Option<Origin>, Stop> {
        let fails = self.switch_after(self.board.problem.system.terms.not(self.goal));
        if self.unrolling.solver.is_satisfiable(&[self.frame(level), vec![fails]].concat())? {
            self.origin(None).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Unsat means that the cube is blocked: F[level-1] & !cube & T & cube'. The unsat core then gives a larger
    /// cube and perhaps a higher level. Without `inductively`, the frame must already exclude the cube.
    pub fn try_block(&mut self, cube: &Cube, level: usize, inductively: bool) -> Result<Option<Blocked>, Stop> {
        let mut assumed = self.frame(level - 1);
        let literals: Vec<Switch> = cube.literals().iter().map(|literal| self.switch_after(literal.term)).collect();
        if inductively && level > 1 {
            let outside = self.outside(cube);
            assumed.push(self.unrolling.solver.temporary_switch_for(outside));
        }
        assumed.extend(literals);
        if self.unrolling.solver.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let core = self.unrolling.solver.unsat_core()?;
        let lowest_used = self.by_level.iter().find(|(_, switch)| core.contains(switch)).map(|(level, _)| level + 1);
        let level = if core.contains(&self.at_init) { 1 } else { lowest_used.unwrap_or(FOREVER) };
        Ok(Some(Blocked { cube: cube.filtered(|literal| core.contains(&self.after[&literal.term])), level }))
    }

    /// After a satisfiable query, states that all have a step into `target`, or else to a failure of the goal.
    pub fn origin(&mut self, target: Option<&Cube>) -> Result<Origin, Stop> {
        let (starts, mut step) = self.unrolling.read_run(1, |_| false)?;
        if starts {
            return Ok(Origin::Start);
        }
        if let Some(cube) = target.filter(|_| self.explainer.keeps_calls) {
            let roots = cube.literals().iter().map(|literal| literal.term);
            self.unrolling.read_calls(roots, 0, &mut step.functions)?;
        }
        self.explainer.predecessors(step, target).map(Origin::States)
    }

    /// The value of a numeric term after step 0 of some run, if there is a run.
    pub fn value_at_step_zero(&mut self, term: TermId) -> Result<Option<Number>, Stop> {
        let name = self.unrolling.at(term, 0);
        if !self.unrolling.solver.is_satisfiable(&[self.at_init])? {
            return Ok(None);
        }
        Ok(self.unrolling.solver.values(&[name])?.pop().map(|value| value.number().clone()))
    }

    /// After a satisfiable query, the state before the step.
    pub fn earlier_state(&mut self) -> Result<LatchValues, Stop> {
        let slice = self.unrolling.slice;
        let names: Vec<String> =
            slice.latches.iter().map(|&latch| self.unrolling.at(slice.system.previous(latch), 0)).collect();
        Ok(slice.latches.iter().copied().zip(self.unrolling.solver.values(&names)?).collect())
    }
}
