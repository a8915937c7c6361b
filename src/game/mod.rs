//! Realizability, as a game. In each step the environment picks legal inputs, and the component sees them and picks
//! outputs. It must keep the guarantees for ever.
//!
//! The viable states are found from above (Katis and others, TACAS 2018), by model-based projection and with no
//! quantifier. Each verdict comes with [`Evidence`] that a few plain queries confirm.

mod accelerate;
mod answers;
mod arena;
mod check;
mod conjuncts;
mod cores;
mod fixpoint;
mod latches;
mod losing;
mod play;
mod project;
mod reads;
mod starvation;
mod strategy;
mod substitution;
mod unreachable;

use std::collections::BTreeMap;

pub(crate) use arena::{Game, Unsupported};
pub(crate) use check::Solution;
pub(crate) use cores::{Core, Cores, find_cores};
pub(crate) use play::{Play, example_run, losing_run};
pub(crate) use starvation::{Starvation, find_starvation};

use crate::smt::{Budget, Solvers, Stop};
use crate::system::TermId;

/// A term for each stream that a player chooses, by the leaf that reads the stream.
pub(crate) type Move = BTreeMap<TermId, TermId>;

/// A state is the values of the leaves `Pre`, and `Init`. A region is a condition on these.
#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// From a first state, or any other outside `excluded`, these outputs answer every legal input and stay outside.
    Realizable { excluded: Vec<TermId>, outputs: Move },
    /// No winning component is ever in the region of a lemma, and the last region has a first state.
    Unrealizable(Vec<Lemma>),
}

/// It speaks of the states outside the regions of all earlier lemmas.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub region: TermId,
    /// Without one, the region has no first state, and no step that keeps the contract leads into it.
    pub attack: Option<Attack>,
}

/// Inputs to which each answer breaks the contract or leads into an earlier region.
#[derive(Clone, Debug)]
pub(crate) struct Attack {
    pub inputs: Move,
    /// Outputs that show the inputs to be legal.
    pub outputs: Move,
    /// With this number, which is never negative in the region, an answer may also stay there if it gets one smaller.
    pub rank: Option<TermId>,
}

impl Evidence {
    pub fn is_realizable(&self) -> bool {
        matches!(self, Self::Realizable { .. })
    }
}

/// What all games of one contract share.
#[derive(Clone, Copy)]
pub(crate) struct Player<'a> {
    pub solvers: &'a Solvers,
    pub max_rounds: Option<usize>,
}

impl Player<'_> {
    /// The checked verdict, or `None` after the most rounds allowed. `on_round` is told how many have ended.
    pub fn decide(self, game: &Game, budget: &Budget, on_round: &dyn Fn(usize)) -> Result<Option<Solution>, Stop> {
        let evidence = self.solvers.retry(|| fixpoint::solve(self, game, budget, on_round))?;
        evidence
            .map(|evidence| self.solvers.retry(|| check::confirm(self.solvers, game, &evidence, budget)))
            .transpose()
    }
}
