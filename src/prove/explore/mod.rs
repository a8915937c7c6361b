//! Breadth-first search of the reachable states in the evaluator, where each step has few choices.
//!
//! It does the work of BMC. A solver's effort on a puzzle grows with the number of runs, and this with the number of
//! states. If the states run out, their list is an invariant.
//!
//! A result names an engine that the user can choose. So a counterexample from here is credited to `bmc`, and a proof
//! to `invariants`, and each needs that engine to be on.

mod choices;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use self::choices::Choices;
use super::Engine;
use super::board::Board;
use super::shared::Imports;
use crate::smt::Stop;
use crate::system::{Functions, Simulator, Slice, TermId, Trace, Value};
use crate::tuning::engines::exploration::{DEEPEST, MOST_LISTED, MOST_VALUES};

/// A state, and the step by which it was first reached.
struct Node {
    latches: Rc<[Value]>,
    /// `None` for step -1, where `choice` is one of the starts.
    parent: Option<usize>,
    choice: usize,
}

struct StateGraph<'a> {
    slice: &'a Slice<'a>,
    starts: Choices,
    inputs: Choices,
    /// The latches' positions in a state.
    positions: Vec<usize>,
    nodes: Vec<Node>,
}

pub(super) fn run(board: &Board) -> Result<(), Stop> {
    let (open, settings) = (board.open_goals(), board.problem.settings);
    let slice = board.slice(&open);
    let goals: Vec<TermId> = open.iter().map(|&goal| board.goals[goal]).collect();
    let Some(mut graph) = StateGraph::new(&slice, &goals) else { return Ok(()) };
    let mut simulator = Simulator::new(&slice);
    let mut watched: Vec<(usize, usize)> =
        open.iter().map(|&goal| (goal, simulator.watch(board.goals[goal]))).collect();
    let (mut previous, mut current, mut functions) = (slice.default_state(), slice.default_state(), Functions::new());
    let (mut seen, mut level) = (FxHashSet::<Rc<[Value]>>::default(), 0..graph.nodes.len());
    let mut latches = Vec::new();
    for length in 1..=settings.max_depth.unwrap_or(DEEPEST).min(DEEPEST) {
        for parent in level.clone() {
            board.budget.checkpoint()?;
            // Going on after a solver has failed would delay the report of that failure.
            if watched.is_empty() || board.has_fault() || seen.len() * (graph.positions.len() + 4) > MOST_VALUES {
                return Ok(());
            }
            graph.load(parent, &mut previous);
            slice.settle_aliases(&mut previous);
            for choice in 0..graph.inputs.count() {
                graph.inputs.apply(choice, &mut current);
                if !simulator.step(&previous, &mut current, length == 1, &mut functions) {
                    continue;
                }
                for (goal, _) in watched.extract_if(.., |(_, register)| !simulator.register(*register).is_true()) {
                    board.refuted(Engine::Bmc, &[goal], &[], &graph.run_through(parent, choice))?;
                }
                latches.clear();
                latches.extend(graph.positions.iter().map(|&position| current[position].clone()));
                if !seen.contains(&latches[..]) {
                    let latches: Rc<[Value]> = latches[..].into();
                    seen.insert(latches.clone());
                    graph.nodes.push(Node { latches, parent: Some(parent), choice });
                }
            }
        }
        watched.retain(|&(goal, _)| board.is_open(goal));
        let holding: Vec<usize> = watched.iter().map(|&(goal, _)| goal).collect();
        board.cleared(&holding, length);
        level = level.end..graph.nodes.len();
        if level.is_empty() {
            log::debug!("exploration: {} states are reachable", seen.len());
            if !holding.is_empty() && seen.len() <= MOST_LISTED && settings.uses(Engine::Invariants) {
                board.proved(Engine::Invariants, 1, &holding, vec![graph.reached()], &mut Imports::default())?;
            }
            break;
        }
    }
    Ok(())
}

impl<'a> StateGraph<'a> {
    fn new(slice: &'a Slice<'a>, goals: &[TermId]) -> Option<Self> {
        if slice.subterms.iter().any(|&term| slice.system.terms.is_unspecified(term)) {
            return None;
        }
        let (starts, inputs) = (Choices::of_start(slice, goals)?, Choices::of_inputs(slice)?);
        let positions: Vec<usize> = slice.latches.iter().filter_map(|&latch| slice.position(latch)).collect();
        let mut before = slice.default_state();
        let nodes = (0..starts.count()).map(|choice| {
            starts.apply(choice, &mut before);
            Node { latches: positions.iter().map(|&position| before[position].clone()).collect(), parent: None, choice }
        });
        Some(Self { slice, nodes: nodes.collect(), starts, inputs, positions })
    }

    fn load(&self, node: usize, state: &mut [Value]) {
        for (&position, value) in self.positions.iter().zip(&*self.nodes[node].latches) {
            state[position] = value.clone();
        }
    }

    /// The free values of the run that reaches `node` and then takes the step `last`.
    fn run_through(&self, node: usize, last: usize) -> Trace {
        let path = std::iter::successors(Some(node), |&node| self.nodes[node].parent);
        let mut choices: Vec<usize> = [last].into_iter().chain(path.map(|node| self.nodes[node].choice)).collect();
        let mut run = self.slice.blank_trace(choices.len() - 1);
        self.starts.apply(choices.pop().unwrap_or_default(), &mut run.before);
        run.steps
            .iter_mut()
            .zip(choices.into_iter().rev())
            .for_each(|(state, choice)| self.inputs.apply(choice, state));
        run
    }

    /// The condition that the latches are in one of the states reached.
    fn reached(&self) -> TermId {
        let (system, terms) = (self.slice.system, &self.slice.system.terms);
        terms.or(self.nodes.iter().filter(|node| node.parent.is_some()).map(|node| {
            terms.and(self.slice.latches.iter().zip(&*node.latches).map(|(&latch, value)| {
                terms.eq(system.current(latch), terms.constant(value.clone(), system.variable(latch).sort))
            }))
        }))
    }
}
