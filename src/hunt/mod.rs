//! A hunt for wrong answers on random programs, in the manner of CaDiCaL's `mobical`. Only tests compile it.
//!
//! [`program`] makes the programs, and [`reference`] says what they mean without using the rest of the crate.
//! [`checks`] compares Pith with that. Each disagreement is shrunk, and printed with its seed.
//!
//! ```text
//! PITH_HUNT_SEEDS=0..50000 cargo test --release --lib hunt::long -- --ignored --nocapture
//! ```
//!
//! | Variable | Meaning |
//! |---|---|
//! | `PITH_HUNT_SEEDS` | The programs to try |
//! | `PITH_HUNT_SOLVER` | A further solver to take turns with Yices and Z3, such as `cvc5` |
//! | `PITH_HUNT_JKIND` | JKind's command line. If it is set, each program is compared with JKind instead |
//! | `PITH_HUNT_DIALECT` | `jkind`, the default, or `kind2` |
//! | `PITH_HUNT_WORDS` | If it is set, the programs are those of [`words`], over narrow machine integers |
//! | `PITH_HUNT_KIND2` | Kind 2's command line. If it is set, each program is in its dialect and compared with it too |

mod checks;
mod plan;
mod program;
mod reference;
mod tally;
mod words;

use std::env;
use std::ops::Range;

use checks::Fault;
use plan::{Plan, Setup};
use program::generate::generate;
use program::print::print;
use program::shrink::shrink;
use tally::Tally;

use crate::smt::locate::Locator;
use crate::smt::{Budget, SolverKind};

/// One cause tends to show in many programs.
const MOST_FAULTS: usize = 5;

/// Tries each seed on one kind of program, and panics with the disagreements.
fn hunt(seeds: Range<u64>, setup: &Setup, try_seed: fn(u64, &Setup, &mut Tally) -> Result<(), String>) -> Tally {
    // Each program has a time limit, which a first install would outlast.
    for solver in [SolverKind::Yices, SolverKind::Z3] {
        Locator::from_environment().obtain(solver, &Budget::default()).unwrap();
    }
    let mut tally = Tally::default();
    let faults = seeds.filter_map(|seed| {
        tally.count("programs");
        try_seed(seed, setup, &mut tally).err()
    });
    let faults = faults.take(MOST_FAULTS).inspect(|fault| eprintln!("{fault}")).count();
    eprintln!("{tally}");
    assert_eq!(faults, 0, "Pith disagreed on the programs above");
    tally
}

/// A program of the whole language. Returns a fault with the smallest program that shows it.
fn any_program(seed: u64, setup: &Setup, tally: &mut Tally) -> Result<(), String> {
    let plan = Plan::new(seed, setup);
    let program = generate(seed, plan.shape());
    let Err(mut fault) = checks::run(&program, &plan, tally) else { return Ok(()) };
    let smallest = shrink(program, |smaller| {
        let again = checks::run(smaller, &plan, &mut Tally::default()).err();
        again.filter(|again| fault.may_shrink_to(again)).map(|again| fault = again).is_some()
    });
    let Fault { kind, detail } = fault;
    Err(format!("seed {seed}, {plan}: {kind}: {detail}\n{}", print(&smallest).whole()))
}

#[test]
fn quick() {
    let tally = hunt(0..200, &Setup::default(), any_program);
    // A hunt that compares nothing would pass too.
    for (what, least) in [
        ("lowering: steps compared", 3000),
        ("branches: not taken, and dropped", 100),
        ("verdicts: valid, as search confirms", 100),
        ("verdicts: invalid, at the length that search confirms", 40),
        ("cores: properties with every subset tried", 40),
        ("cores: properties with several minimal cores", 3),
        ("variants: sets of cores compared", 10),
    ] {
        assert!(tally.get(what) >= least, "too few of `{what}`");
    }
}

#[test]
fn quick_in_kind2s_dialect() {
    let tally = hunt(0..120, &Setup::for_kind2(), any_program);
    for (what, least) in [
        ("verdicts: valid, as search confirms", 300),
        ("verdicts: invalid, at the length that search confirms", 150),
        ("verdicts: counterexamples replayed", 150),
        ("verdicts: questions of reachability", 80),
        ("verdicts: assumptions of callees", 80),
        ("verdicts: about modes alone", 10),
        ("refinement: answers with a body back", 5),
        ("composition: proofs confirmed on the hidden bodies", 30),
        ("cores: properties with every subset tried", 60),
        ("cores: properties with a guarantee in a core", 3),
        ("variants: verdicts compared", 10),
    ] {
        assert!(tally.get(what) >= least, "too few of `{what}`");
    }
}

#[test]
fn quick_on_machine_integers() {
    let tally = hunt(0..100, &Setup::default(), words::run);
    for (what, least) in [
        ("verdicts: valid, as search confirms", 25),
        ("verdicts: invalid, at the length that search confirms", 25),
        ("verdicts: counterexamples of over 3 steps", 3),
        ("cores: properties with every subset tried", 10),
    ] {
        assert!(tally.get(what) >= least, "too few of `{what}`");
    }
}

#[test]
#[ignore = "takes many minutes"]
fn long() {
    let seeds = env::var("PITH_HUNT_SEEDS").unwrap_or_else(|_| "0..50000".to_owned());
    let range = seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    let try_seed = if env::var_os("PITH_HUNT_WORDS").is_some() { words::run } else { any_program };
    hunt(range.expect("PITH_HUNT_SEEDS is a range such as 0..50000"), &Setup::from_environment(), try_seed);
}
