//! What lowering can be asked for.

use std::collections::BTreeSet;

use crate::lustre::Program;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub elements: Elements,
    pub granularity: Granularity,
    /// Whether assertions that are tied to no property are dropped.
    pub slicing: bool,
    /// Whether to list the `if` branches.
    pub branches: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { elements: Elements::Default, granularity: Granularity::Equation, slicing: true, branches: false }
    }
}

/// Which statements may be in a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Elements {
    /// `Annotated` if the file has `--%IVC` anywhere, else `All`.
    Default,
    /// What `--%IVC` lists, and the items of contracts that are marked `weakly`.
    Annotated,
    Contracts,
    Equations,
    Assertions,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Granularity {
    Equation,
    /// Within each statement that is an element, so are the `if` branches and the top-level conjuncts.
    Branch,
}

/// One node on top, with what is to be shown of it and how much is seen of the nodes that it calls.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    /// Among [`Program::node_scopes`].
    pub top: usize,
    pub subject: Subject,
    /// Whether each called node is analysed by itself too, so that only its assumptions are checked here.
    pub modular: bool,
    /// Whether a called node that guarantees something is seen through its contract.
    pub compositional: bool,
    /// The nodes that keep their bodies all the same.
    pub revealed: BTreeSet<usize>,
    /// Whether its properties are that no operation of the body goes wrong, in place of the model's own. So neither
    /// kind has any effect on what is found of the other.
    pub runtime_errors: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Body,
    /// The contract alone, taken for granted: whether its modes cover all cases.
    Modes,
    /// The contract alone: whether any component can keep it. The system has no properties. Its guarantees are
    /// assertions, told from the assumptions by the kind of their elements, and its outputs have no equations.
    Realizability,
}

impl Analysis {
    /// The analyses that a program calls for, in order.
    pub fn all(program: &Program, modular: bool, compositional: bool) -> Vec<Self> {
        let mut analyses = Vec::new();
        for &top in &program.tops {
            let of = |subject| Self { top, subject, modular, compositional, ..Self::of_main(program) };
            analyses.extend(program.node_scopes[top].has_modes.then(|| of(Subject::Modes)));
            analyses.extend(program.node(top).body.map(|_| of(Subject::Body)));
        }
        analyses
    }

    /// One for the contract of each top node.
    pub fn of_contracts(program: &Program) -> Vec<Self> {
        let of = |&top: &usize| Self { top, subject: Subject::Realizability, ..Self::of_main(program) };
        program.tops.iter().map(of).collect()
    }

    /// The last top node, by itself.
    pub fn of_main(program: &Program) -> Self {
        let top = program.tops[program.tops.len() - 1];
        Self {
            top,
            subject: Subject::Body,
            modular: false,
            compositional: false,
            revealed: BTreeSet::new(),
            runtime_errors: false,
        }
    }
}
