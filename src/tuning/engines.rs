//! The constants of the engines and of the solvers' schedule, each with what it trades.

/// No engine builds a counterexample of more steps, or of more values in all. More takes memory.
pub const LONGEST_TRACE: usize = 100_000;
pub const LONGEST_TRACE_VALUES: usize = 4_000_000;

/// The engines are told the equation of a latch that reads no earlier step, if it has at most so many terms.
pub const LARGEST_DERIVED: usize = 40;

/// Up to this k and so many terms, one query checks the base case and the step. More makes that one harder.
pub const DEEPEST_JOINT_CHECK: usize = 3;
pub const LARGEST_JOINT_CHECK: usize = 2000;
/// Up to so many queries of a larger check each have a dialogue of their own. More tells the model more often.
pub const MOST_CHECK_DIALOGUES: usize = 4;

/// How many claims one query asks about, in a slice of so many terms. More saves queries, and makes each harder.
pub fn claims_per_query(terms: usize) -> usize {
    (40_000 / terms.max(1)).saturating_sub(3).clamp(1, 512)
}

/// Which slices go to the SAT solver. More of each admits more models, and makes larger circuits.
pub(crate) mod finite {
    pub const MOST_VALUES: usize = 64;
    pub const MOST_TERM_VALUES: usize = 256;
    /// A larger slice goes there only for BMC and PDR.
    pub const MOST_TERMS: usize = 2000;
    /// How often the guess at the latches' values is widened.
    pub const MOST_ROUNDS: usize = 40;
    /// What showing a slice finite may take. One that needs more is also hard for the SAT solver.
    pub const MOST_WORK: crate::tuning::Work = 100_000;
}

/// Deciding nonlinear queries with a linear solver. More of each decides more, and delays the nonlinear solver.
pub(crate) mod linearisation {
    /// The rounds for one query that refine no product for the first time. Each query in a row that they do not decide halves them.
    pub const MOST_ROUNDS: u32 = 4;
    /// Up to so many products are also compared with each other.
    pub const MOST_COMPARED: usize = 12;
    /// A value of more bits is rounded to a multiple of one over the grid.
    pub const LONGEST_BITS: usize = 24;
    pub const GRID: i64 = 256;
}

/// Proving a goal with few of its elements.
pub(crate) mod localisation {
    /// A smaller slice is proved as fast without. The hunt has only such, and must try it too.
    pub const FEWEST_TERMS: usize = if cfg!(test) { 2 } else { 600 };
    /// It ends when the elements kept are more than this part of the slice's terms.
    pub const LARGEST_PART: usize = 2;
    /// The engines' shares grow by one for each so many terms of the whole slice, if their part is that much smaller.
    pub const TERMS_PER_URGENCY: usize = 2500;
    pub const MOST_URGENCY: usize = 8;
    /// After so many visits in a row have needed too much or been cut off, all goals are left to the engines.
    pub const MOST_MISSES: usize = 4;
    /// A refinement adds to its cut this many equations, or this part of those kept. More saves rounds.
    pub const FEWEST_ADDED: usize = 4;
    pub const ADDED_PART: usize = 4;
}

/// Which goals share their dialogues. More of each saves dialogues, and makes each query larger.
pub(crate) mod groups {
    /// A group may have this many terms, or this many times those of its smallest goal.
    pub const SMALL: usize = 200;
    pub const GROWTH: usize = 2;
    /// The goals that share PDR's frames may have this part more than the smallest.
    pub const TIGHT_PART: usize = 2;
    /// A goal that has no more than this part of its terms to itself joins in any case.
    pub const OWN_PART: usize = 16;
    /// How many groups a goal is offered to.
    pub const LATEST_TRIED: usize = 16;
}

/// Random runs, 64 at a time. More of each finds more, and takes longer to find nothing.
pub(crate) mod random {
    use crate::tuning::Work;

    /// How often a run draws its inputs.
    pub const DRAWS: usize = 8;
    /// The short runs end after more batches than this have refuted nothing.
    pub const MISSES_IN_A_ROW: usize = 1;
    /// Long runs hold their inputs this many times as long in each batch, up to the longest.
    pub const HOLD_GROWTH: usize = 2;
    pub const LONGEST_HOLD: usize = 1 << 15;
    pub const DEEP_WORK: Work = 300_000;
    /// With more goals than this, some can nearly always fail, so their conditions are not looked for.
    pub const MOST_GUARDED_GOALS: usize = 8;
}

/// Sharing the processors between threads.
pub(crate) mod turns {
    use std::time::Duration;

    /// Short turns let every engine start at once on an easy model, and cost more switches.
    pub const SHORTEST: Duration = Duration::from_millis(2);
    /// Long turns keep the caches warm, and make the other threads wait.
    pub const LONGEST: Duration = Duration::from_millis(25);
    /// Between those, a turn is the thread's time so far divided by this.
    pub const GROWTH_DIVISOR: u32 = 8;
    /// A task that makes progress has this many times its share. More starves the one that will end it all at once.
    pub const FAVOUR: u32 = 3;
    /// How often a waiting thread looks at its budget. More often ends a run sooner, and wakes threads in vain.
    pub const BUDGET_INTERVAL: Duration = Duration::from_millis(20);
}

/// Talking to solvers.
pub(crate) mod solver {
    use std::time::Duration;

    /// Idle processes save start-ups and hold memory.
    pub const MOST_WARM: usize = 6;
    /// One that was told more bytes than this holds on to much memory, and its start-up hardly counts.
    pub const LARGEST_WARM: u64 = 500_000;
    /// More attempts outlast more crashes, and delay the report of a broken solver.
    pub const ATTEMPTS: usize = 3;
    /// After this many faults new dialogues go to the second solver, which may be the slower one.
    pub const FAULTS_BEFORE_FALLBACK: usize = 2;
    /// A wait for a reply looks at its turn and budget this often at first, which keeps short turns short.
    pub const SHORTEST_POLL: Duration = Duration::from_millis(1);
    /// In a long query it looks this often, which wakes the thread less.
    pub const LONGEST_POLL: Duration = Duration::from_millis(10);
    /// Between those, the interval is the query's time so far divided by this.
    pub const POLL_DIVISOR: u32 = 16;
    /// The pause after part of a reply. It delays the reply, and saves waking up for each token.
    pub const PARTIAL_REPLY_PAUSE: Duration = Duration::from_micros(30);
    /// How long a solver may be silent and idle. Less finds a hang sooner, and may give up on a swapped-out solver.
    pub const IDLE_LIMIT: Duration = Duration::from_secs(5);
    /// How often a solver is looked at within that limit. Each look reads `/proc`.
    pub const IDLE_LOOKS: u32 = 10;
    /// A nonlinear query need never end, so it is given up after this time. Less loses answers that would come.
    pub const NONLINEAR_QUERY_LIMIT: Duration = Duration::from_secs(600);
}

/// Racing a stuck solver against the other one.
pub(crate) mod race {
    use std::time::Duration;

    /// A solver is stuck after this much processor time in one query. Less starts more races that are lost.
    pub const DELAY: Duration = Duration::from_millis(500);
    /// The delay once the rival has won a race, since a model's queries are much alike.
    pub const DELAY_AFTER_WIN: Duration = Duration::from_millis(50);
    /// A solver that gets little processor time is stuck after this many delays. Less races on a busy machine.
    pub const MOST_DELAYS: u32 = 6;
    /// For this long the rival runs as much as the stuck solver. Each lost race halves it.
    pub const EQUAL_TIME: Duration = Duration::from_millis(400);
    /// After that, the rival gets the stuck solver's time divided by this. Less slows every long query more.
    pub const SHARE_DIVISOR: u32 = 8;
    /// The two take turns of this length. Shorter ones find the winner sooner, and cost more switches.
    pub const TURN: Duration = Duration::from_millis(25);
}

/// Replacing irrational values by rational ones.
pub(crate) mod rational {
    /// Fractions with these denominators are tried. Small ones meet equalities, and large ones narrow inequalities.
    pub const DENOMINATORS: [i64; 12] = [1, 2, 3, 4, 5, 8, 10, 13, 17, 100, 10_000, 1_000_000];
    /// How many numerators are tried on each side of the value. More reach further, and cost queries.
    pub const NUMERATORS_PER_SIDE: i64 = 3;
    /// More queries find more runs, and delay the answer where there is none.
    pub const MOST_QUERIES: u64 = 200;
}

/// When each engine starts, and its share of the processors.
pub(crate) mod portfolio {
    use std::time::Duration;

    /// One engine's place in the portfolio. An early start helps the models that need it, and slows the easy ones.
    pub struct Lane {
        pub name: &'static str,
        /// Its share of the processors.
        pub weight: u32,
        /// For each two processors, how many pieces of work it keeps going. More hold more solvers in memory.
        pub threads: usize,
        /// It starts once induction has failed at this many depths.
        pub failed_depths: usize,
        /// It also starts once the portfolio has run this long.
        pub delay: Duration,
    }

    const fn lane(name: &'static str, weight: u32, threads: usize, failed_depths: usize, milliseconds: u64) -> Lane {
        Lane { name, weight, threads, failed_depths, delay: Duration::from_millis(milliseconds) }
    }

    pub const INDUCTION: Lane = lane("k-induction", 2, 1, 0, 0);
    /// Its delay is for the smallest slice that it takes, and shrinks as slices grow. In the hunt it starts at once.
    pub const LOCALISATION: Lane = lane("localisation", 8, 2, if cfg!(test) { 0 } else { usize::MAX }, 1500);
    pub const INVARIANTS: Lane = lane("invariants", 6, 2, 2, 60);
    pub const PDR: Lane = lane("pdr", 8, 4, 2, 60);
    pub const BMC: Lane = lane("bmc", 4, 1, 6, 100);
    pub const UNWRAPPED: Lane = lane("unwrapped", 4, 1, usize::MAX, 150);
    pub const EXPLORATION: Lane = lane("exploration", 6, 1, usize::MAX, 200);
    pub const GOAL_BY_GOAL: Lane = lane("k-induction by goal", 2, 1, usize::MAX, 500);

    /// A group of so many goals gets random runs before any query. Fewer delays the goals that are valid.
    pub const FALSIFY_FIRST_GOALS: usize = 8;
    /// A counterexample is shown shortest by unrolling if it has at most so many steps, and else by a step counter.
    pub const LONGEST_UNROLLED: usize = 24;
    /// What taking the idle steps out of a long one may take.
    pub const THINNING_WORK: crate::tuning::Work = 100_000;
    /// The largest k for a group. More settles more goals early, and delays the later groups.
    pub const GROUP_DEPTH: usize = 2;
    /// The time for a group, with the same trade.
    pub const GROUP_TIME: Duration = Duration::from_millis(500);
    /// The time of an engine's first visit to a goal. Less reaches each goal sooner, and cuts off more work.
    pub const FIRST_VISIT: Duration = Duration::from_millis(100);
    pub const FIRST_VISIT_PER_VARIABLE: Duration = Duration::from_micros(50);
    /// Each visit is this many times as long as the one before, with the same trade.
    pub const VISIT_GROWTH: u32 = 2;
}

pub(crate) mod induction {
    use std::time::Duration;

    /// Candidate invariants are dropped beyond this k. More proves more of them, and makes each query larger.
    pub const DEEPEST_FOR_CANDIDATES: usize = 3;
    /// Up to this k, each new one counts as progress. Few proofs need more.
    pub const DEEPEST_PROMISING: usize = 16;
    /// With k = 0 it gives up after so many failures. More finds more tautologies before the first base case.
    pub const MOST_FAILURES_AT_ZERO: usize = 4;
    /// A nonlinear step is left for the next k after this time, which then doubles. Less skips provable steps.
    pub const NONLINEAR_STEP_LIMIT: Duration = Duration::from_secs(5);
}

pub(crate) mod pdr {
    use crate::tuning::Work;

    /// The first turn of a goal that shares its frames. Each later one is as long as all before it, and this much.
    pub const FIRST_TURN: Work = 30_000;
    /// New invariants are tried on the other goals until so many queries have failed. More proves them sooner.
    pub const MOST_FAILURES: usize = 4;
    /// Loops are looked for this many steps before a CTI. Less finds them sooner, and disturbs more short proofs.
    pub const ACCELERATION_DISTANCE: usize = 2;
    /// Spent activation literals slow a solver, so it is reset after this many queries. A reset resends the frames.
    pub const QUERIES_PER_DIALOGUE: u64 = 400;
    /// How many predecessors of a conjecture are looked at. More proves more of them, and wastes more on false ones.
    pub const STEPS_PER_CONJECTURE: u32 = 8;
    /// Conjectures lead to further ones, so each CTI gets only this many, with the same trade.
    pub const MOST_CONJECTURES: usize = 32;
    /// A line through two cubes is taken for an accident if its slope needs more bits. More tries more false ones.
    pub const STEEPEST_BITS: usize = 6;
    /// A bound whose coefficients have changed this often is taken to drift. Less tries more false conjectures.
    pub const CHANGES_BEFORE_DRIFT: u32 = 2;

    /// How long a chain of proof obligations may grow. Longer finds deep counterexamples sooner, and delays the frames.
    pub fn longest_chain(top_frame: usize) -> usize {
        4 << top_frame.min(20)
    }
}

/// Invariant generation. Unless a comment says otherwise, more finds more invariants and makes each round slower.
pub(crate) mod invariants {
    /// The largest k that is tried with the invariants of each round.
    pub const DEPTH: usize = 2;
    pub const MOST_GUARDS: usize = 6;
    pub const MOST_SUMS: usize = 400;
    pub const MOST_PREDICATES: usize = 160;
    pub const MOST_THRESHOLDS: usize = 48;
    /// How often a bound moves to the next of those, before only the thresholds of its own sum count.
    pub const MOST_WIDENINGS: usize = 4;
    /// The latches and conditions in equalities that count the conditions.
    pub const MOST_COUNTED: usize = 100;
    /// The latches whose delays are bounded.
    pub const MOST_DELAYED: usize = 200;
    /// A clock ticks in more than this part of the samples.
    pub const TICKING_PART: usize = 4;
    /// Each time that the solver misses a delay's bound, it is asked to miss one by this many times as much.
    pub const SLACK_GROWTH: i64 = 4;
    pub const MOST_IMPLICATIONS: usize = 3000;
    /// A set of Booleans that exclude each other is guessed from this size on. Less guesses more accidents.
    pub const FEWEST_EXCLUSIVE: usize = 4;
    /// The most values of a latch that tells modes apart, and the most modes.
    pub const MOST_STEERING_VALUES: usize = 40;
    pub const MOST_MODES: usize = 300;
    /// Differences of all pairs of latches are tried only for this many latches.
    pub const MOST_PAIRED: usize = 20;
    /// How many definitions deep a term is unfolded in search of latches.
    pub const UNFOLDING: usize = 8;
    /// A subrange or enum this small gets a predicate for each value.
    pub const FEW_VALUES: i64 = 12;
    /// The largest modulus of a congruence.
    pub const LONGEST_STRIDE: i64 = 64;
    /// The largest coefficient of an equality, beside factors that the model mentions. Larger ones mostly come from too few samples.
    pub const COEFFICIENT_BITS: usize = 10;
}

/// Random runs for invariant generation. More of each spares the solver queries, and takes the evaluator longer.
pub(crate) mod sampling {
    /// The evaluator's operations before each round. Choosing the clock or the modes takes as many again.
    pub const EFFORT_FOR_SUMS: usize = 150_000;
    pub const EFFORT_FOR_DELAYS: usize = 50_000;
    pub const EFFORT_FOR_PAIRS: usize = 600_000;
    pub const EFFORT_FOR_COUNTS: usize = 150_000;
    pub const EFFORT_FOR_MODES: usize = 300_000;
    /// How often inputs are drawn for a step before its assertions are given up.
    pub const TRIES_PER_STEP: usize = 8;
    pub const RUN_LENGTHS: [usize; 4] = [4, 12, 6, 40];
    /// The steps that are simulated after a state from the solver, at first and at most.
    pub const STEPS_ONWARD: usize = 5;
    pub const MOST_STEPS_ONWARD: usize = 400;
    /// The steps of a long counterexample that serve as samples.
    pub const MOST_STEPS_ALONG: usize = 2000;
    /// A run ends once a number outgrows this, as products of streams soon do.
    pub const LARGEST_BITS: usize = 256;
    /// One run in this many may leave the goals' guard.
    pub const RUNS_PER_UNGUARDED: u8 = 6;
}

/// The search of all states in the evaluator.
pub(crate) mod exploration {
    /// The most choices for a step. More admits more models, and makes each state slower to expand.
    pub const MOST_COMBINATIONS: usize = 4096;
    /// The most values in all stored states. More reaches more states, and takes memory.
    pub const MOST_VALUES: usize = 2_000_000;
    /// The longest run. More finds deeper counterexamples, and spends longer on counters without end.
    pub const DEEPEST: usize = 2000;
    /// The most states in an invariant. More proves more, and is harder for a solver or a reader to check.
    pub const MOST_LISTED: usize = 1000;
}

pub(crate) mod words {
    /// A wrap-around is written case by case if it has at most so many, and else with a remainder.
    pub const MOST_WRAP_CASES: i64 = 8;
    /// A proof about a product of more bits is left to arithmetic, unless there are bit operations too.
    pub const WIDEST_PRODUCT: u32 = 20;
    /// A number that may need more bits is no bit-vector.
    pub const WIDEST: usize = 1 << 13;
}
