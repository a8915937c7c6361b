//! The constants of the game that decides realizability.

use super::Work;

/// A dialogue about terms starts anew once it has named so many times the terms that its query needs, and so many more.
pub const STALE_FACTOR: usize = 3;
pub const STALE_MARGIN: usize = 1_500;

/// A condition is split into at most this many conjuncts.
pub const MOST_CONJUNCTS: usize = 2_000;
/// A strategy tries so many other terms for an output that breaks a conjunct.
pub const MOST_REPAIRS: usize = 4;
/// With products, a point without an answer is widened by so many projections, and else taken as it is.
pub const MOST_NONLINEAR_PROJECTIONS: usize = 6;
/// A guess at a series of losing cubes is narrowed so many times before it is given up.
pub const MOST_NARROWINGS: usize = 8;

/// What a solution of part of a contract may take: this much, and so many times the work for the verdict.
pub const CONFLICT_WORK: Work = 3_000_000;
pub const ASSUMPTION_WORK: Work = 300_000;
pub const VERDICT_FACTOR: Work = 3;
/// The same for all the work of showing that a minimal core is the canonical one.
pub const CANONICAL_WORK: Work = 100_000;
/// The same for each of the games that look for contradictory assumptions and starvation.
pub const STARVATION_WORK: Work = 300_000;

/// So many contracts of a file take turns at once, so that a hard one holds up no other.
pub const CONTRACTS_AT_ONCE: usize = 8;
pub const CONTRACT_WEIGHT: u32 = 8;

/// A run to a step with no answer is given up beyond this many steps.
pub const LONGEST_PLAY: usize = 200_000;
/// While a timer runs, it tries so many earlier answers before it asks the solver.
pub const MOST_KNOWN_ANSWERS: usize = 8;
