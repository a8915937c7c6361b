//! The constants of checking verdicts, of plain counterexamples and of the search for cores.

use std::time::Duration;

use super::Work;

/// With several goals, a proof's check goes to the back after this much, and gets [`TURN_GROWTH`] times more.
pub const FIRST_CHECK: Work = 500_000;
/// How many layers of definitions may be unfolded to write an invariant in the variables of a goal's own slice.
pub const UNFOLDINGS: usize = 2;

/// Cores wait for the verdicts, unless none has come for this long.
pub const QUIET_WITHOUT_LIMIT: Duration = Duration::from_secs(2);
pub const QUIET_WITH_LIMIT: Duration = Duration::from_secs(10);
/// In the last such share of a time limit, a silence of [`QUIET_SHARE`] of the limit is enough.
pub const LAST_SHARE: f64 = 0.2;
pub const QUIET_SHARE: f64 = 0.1;

/// Shares of the processors. The lanes of a re-proof have 2 to 8, and those of a first proof [`URGENCY`] times that.
pub const CHECK_WEIGHT: u32 = 48;
pub const CORE_WEIGHT: u32 = 24;
pub const TRACE_WEIGHT: u32 = 4;
pub const URGENCY: u32 = 3;

/// What making one counterexample plain may take.
pub const PLAIN_TRACE: Work = 2_000_000;
/// A longer one would take more, and is left as it was found.
pub const LONGEST_PLAIN: usize = 200;

/// What finding a first core may take, and its check as much. Beyond it, the slice has to serve as the core.
pub const FIRST_CORE: Work = 1_500_000;
/// What the search for one goal's canonical core may take.
pub const CANONICAL_CORE: Work = 2_000_000;
/// Both grow by this many times the work of the goal's proof.
pub const TIMES_THE_PROOF: Work = 3;
/// A longer proof counts as this much, so that a default run ends soon after its last verdict.
pub const LONGEST_PROOF: Work = 3_000_000;

/// With a lone goal of at most this many elements, so much goes to its only core before any unsat core is asked for.
pub const MUST_FIRST_ELEMENTS: usize = 100;
pub const MUST_FIRST: Work = 1_200_000;
/// In a proof of fewer claims than this, each is shown to need all the others that it is said to.
pub const MOST_MINIMISED_CLAIMS: usize = 100;
/// A first core is found without switches on the aliases if there are more than this.
pub const MOST_SWITCHED_ALIASES: usize = 300;

/// The kinds of random runs that look for witnesses, each as the number of draws and the longest hold.
pub const RANDOM_PLANS: [(usize, usize); 12] =
    [(2, 0), (3, 0), (4, 0), (6, 0), (8, 0), (12, 0), (6, 8), (24, 0), (6, 32), (64, 0), (6, 128), (6, 512)];
/// The steps that they may take for each 64 elements, and further for each witness that they find.
pub const RANDOM_STEPS: usize = 40;
pub const RANDOM_STEPS_PER_WITNESS: usize = 16;

/// The goals of a group are split between the processors, but not into parts smaller than this.
pub const FEWEST_PER_THREAD: usize = 8;
/// With several goals, the searches take turns, the first of this much.
pub const FIRST_TURN: Work = 100_000;
pub const TURN_GROWTH: Work = 4;
/// In the default mode they all end once they have taken this much, and [`TIMES_THE_PROOF`] the work of the proofs.
pub const ALL_TURNS: Work = 2_000_000;
/// The hitting sets get all of a turn but this part, which is kept for making the best core minimal.
pub const DELETION_PART: Work = 3;
/// Where other sets wait, one re-proof may take this part of a turn.
pub const REPROOF_PART: Work = 3;

/// The first look for counterexamples goes this deep.
pub const SHALLOW: usize = 3;
/// Later looks go as deep as the longest so far, unless that is longer than this.
pub const DEEPEST_BOUNDED: usize = 48;
/// With fewer elements left than this, each gets a query of its own rather than one for all.
pub const FEWEST_SUSPECTS: usize = 3;
/// A deeper look may take this part of a turn. Beyond it, PDR is the faster way to a counterexample.
pub const DEEP_QUERY_PART: Work = 10;
/// Idle steps are taken out of a counterexample of up to so many steps.
pub const LONGEST_THINNED: usize = 64;
/// How many of the latest invariants serve as candidates for a re-proof.
pub const MOST_CANDIDATES: usize = 400;
