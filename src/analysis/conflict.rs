//! Why no run exists: the first step that none gets through, and a minimal set of what stands in the way.

use std::ops::Range;

use crate::prove::{Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop, Switch};
use crate::system::{ElementSet, Slice, System, TermId, Value, VarId};

/// A value that a run must have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub step: usize,
    pub variable: VarId,
    pub value: Value,
}

impl Cell {
    /// What it demands of its step.
    pub(super) fn condition(&self, system: &System) -> TermId {
        let value = system.terms.constant(self.value.clone(), system.variable(self.variable).sort);
        system.terms.eq(system.current(self.variable), value)
    }

    fn formula(&self, system: &System) -> Formula {
        Formula::At(self.condition(system), self.step)
    }
}

/// The positions of the cells of some steps. The cells are ascending by step.
pub(super) fn cells_in(cells: &[Cell], steps: Range<usize>) -> Range<usize> {
    let first_of = |step: usize| cells.partition_point(|cell| cell.step < step);
    first_of(steps.start)..first_of(steps.end)
}

/// Cells and elements that no run satisfies up to and including `step`.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub step: usize,
    pub cells: Vec<Cell>,
    pub elements: ElementSet,
    /// Whether each of them was shown to be needed.
    pub minimal: bool,
}

/// Asks how far the runs that agree with some cells get.
pub(super) struct Runs<'a> {
    pub unrolling: Unrolling<'a>,
    /// Ascending by step.
    cells: &'a [Cell],
    /// By step: turns on the constraints and cells of that step and of all before it.
    through: Vec<Switch>,
    /// Some run has this many steps.
    pub reached: usize,
}

impl<'a> Runs<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        cells: &'a [Cell],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let unrolling = Unrolling::new(solvers, technique, slice, Layout::new(Start::AtInit), budget)?;
        Ok(Self { unrolling, cells, through: Vec::new(), reached: 0 })
    }

    /// The switch that asks for a run of `length` steps, at least one.
    pub fn of_length(&mut self, length: usize) -> Result<Switch, Stop> {
        for step in self.through.len()..length {
            self.unrolling.budget().checkpoint()?;
            self.unrolling.extend_to(step + 1);
            let mut parts = vec![Formula::Constraints(step)];
            parts.extend(self.through.last().copied().map(Formula::On));
            let here = &self.cells[cells_in(self.cells, step..step + 1)];
            parts.extend(here.iter().map(|cell| cell.formula(self.unrolling.slice.system)));
            self.through.push(self.unrolling.switch_for(Formula::All(parts)));
        }
        Ok(self.through[length - 1])
    }

    /// The first step below `length` that no run gets through. If there is none, the solver holds such a run.
    pub fn first_impossible_step(&mut self, length: usize) -> Result<Option<usize>, Stop> {
        if self.exists(length)? {
            return Ok(None);
        }
        let mut impossible = length;
        while self.reached + 1 < impossible {
            let middle = self.reached.midpoint(impossible);
            if !self.exists(middle)? {
                impossible = middle;
            }
        }
        Ok(Some(impossible - 1))
    }

    fn exists(&mut self, length: usize) -> Result<bool, Stop> {
        let switch = self.of_length(length)?;
        let exists = self.unrolling.is_satisfiable(&[switch])?;
        if exists {
            self.reached = self.reached.max(length);
        }
        Ok(exists)
    }
}

/// Confirms in a new dialogue that no run gets through `step`, and drops all that this does not need.
/// What is not shown needless in time stays.
pub(super) fn explain(
    solvers: &Solvers,
    slice: &Slice,
    cells: &[Cell],
    step: usize,
    budget: &Budget,
) -> Result<Conflict, Stop> {
    let cells = &cells[cells_in(cells, 0..step + 1)];
    match solvers.retry(|| minimise(solvers, slice, cells, step, budget)) {
        Err(stop) if stop.is_out_of_budget() => {
            Ok(Conflict { step, cells: cells.to_vec(), elements: slice.elements.clone(), minimal: false })
        }
        result => result,
    }
}

fn minimise(solvers: &Solvers, slice: &Slice, cells: &[Cell], step: usize, budget: &Budget) -> Result<Conflict, Stop> {
    let layout = Layout { switched: &slice.elements, ..Layout::new(Start::AtInit) };
    let mut unrolling = Unrolling::new(solvers, "conflict", slice, layout, budget)?;
    for _ in 0..=step {
        budget.checkpoint()?;
        unrolling.add_step();
    }
    let element_switches = unrolling.switches(&slice.elements);
    let cell_switches: Vec<Switch> =
        cells.iter().map(|cell| unrolling.switch_for(cell.formula(slice.system))).collect();

    let mut undecided = [&element_switches[..], &cell_switches].concat();
    if unrolling.is_satisfiable(&undecided)? {
        return Err(Stop::Solver("the solver both found and denied a run".to_owned()));
    }
    // Throughout, `needed` and `undecided` together are in conflict. The order of deletion alone decides the result:
    // the solver's unsat core only spares queries.
    let (mut needed, mut core) = (Vec::new(), unrolling.unsat_core()?);
    while let Some((last, others)) = undecided.split_last() {
        if core.contains(last) {
            let is_satisfiable = unrolling.is_satisfiable(&[&needed, others].concat());
            match is_satisfiable.and_then(|is_so| (!is_so).then(|| unrolling.unsat_core()).transpose()) {
                Ok(Some(other)) => core = other,
                Ok(None) => needed.push(*last),
                Err(stop) if stop.is_fault() => return Err(stop),
                Err(_) => break,
            }
        }
        undecided.pop();
    }
    undecided.retain(|switch| core.contains(switch));
    let minimal = undecided.is_empty();
    needed.append(&mut undecided);
    needed.sort_unstable();
    let is_needed = |switch: &Switch| needed.binary_search(switch).is_ok();
    let elements = slice.elements.iter().zip(&element_switches).filter(|(_, switch)| is_needed(switch));
    Ok(Conflict {
        step,
        cells: cells
            .iter()
            .zip(&cell_switches)
            .filter(|(_, switch)| is_needed(switch))
            .map(|(it, _)| it.clone())
            .collect(),
        elements: elements.map(|(&element, _)| element).collect(),
        minimal,
    })
}
