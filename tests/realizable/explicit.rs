//! Pith against solving the game state by state, on random contracts. `PITH_CONTRACTS=N` asks for N of them.

use serde_json::Value;

use crate::common::{Folder, Run, strings};
use crate::minimal;
use crate::random::{COUNTER, Contract, Expr, STREAMS, Values};

const INPUTS: usize = 6;
const OUTPUTS: usize = 12;
/// The first states come after these.
const STATES: usize = INPUTS * OUTPUTS * 4;

/// A bit for each assumption and each guarantee that holds, and the next state.
struct Step {
    assumed: u32,
    guaranteed: u32,
    next: usize,
}

/// By state, input and output.
struct Table(Vec<Vec<Vec<Step>>>);

fn values(mut number: usize) -> Values {
    STREAMS.map(|(_, count)| {
        let value = number as i64 % count;
        number /= count as usize;
        value
    })
}

impl Table {
    fn new(contract: &Contract) -> Self {
        let step = |state: usize, choice: usize| {
            let (is_first, before, mut now) = (state >= STATES, values(state), values(choice));
            let counted = if is_first { 1 } else { (before[COUNTER] + 1).min(3) };
            now[COUNTER] = contract.counts.value(is_first, &before, &now) * counted;
            let bits = |items: &[Expr]| {
                items.iter().zip(0..).map(|(it, bit)| (it.value(is_first, &before, &now) as u32) << bit).sum()
            };
            let next = choice + INPUTS * OUTPUTS * now[COUNTER] as usize;
            Step { assumed: bits(&contract.assumptions), guaranteed: bits(&contract.guarantees), next }
        };
        let answers = |state, input| (0..OUTPUTS).map(|output| step(state, input + INPUTS * output)).collect();
        Self(
            (0..STATES + INPUTS * OUTPUTS)
                .map(|state| (0..INPUTS).map(|input| answers(state, input)).collect())
                .collect(),
        )
    }

    /// For each first state, whether it is in the largest set whose states all `stay` in it.
    fn fixpoint(&self, stay: impl Fn(&[Vec<Step>], &[bool]) -> bool) -> Vec<bool> {
        let mut kept = vec![true; self.0.len()];
        loop {
            let fewer: Vec<bool> = self.0.iter().zip(&kept).map(|(steps, &was)| was && stay(steps, &kept)).collect();
            if fewer == kept {
                return kept.split_off(STATES);
            }
            kept = fewer;
        }
    }

    /// With `must_feed`, a state without a legal input is lost.
    fn is_realizable(&self, assumed: u32, guaranteed: u32, must_feed: bool) -> bool {
        let is_legal = |step: &Step| step.assumed & assumed == assumed;
        let viable = self.fixpoint(|steps, viable| {
            let mut legal = steps.iter().filter(|answers| answers.iter().any(is_legal)).peekable();
            let is_good =
                |step: &Step| is_legal(step) && step.guaranteed & guaranteed == guaranteed && viable[step.next];
            (!must_feed || legal.peek().is_some()) && legal.all(|answers| answers.iter().any(is_good))
        });
        viable.iter().all(|&it| it)
    }

    fn has_endless_run(&self, assumed: u32, guaranteed: u32) -> bool {
        let is_good = |step: &Step| step.assumed & assumed == assumed && step.guaranteed & guaranteed == guaranteed;
        self.fixpoint(|steps, alive| steps.iter().flatten().any(|step| is_good(step) && alive[step.next]))
            .contains(&true)
    }
}

/// The least subsets of `all` that are `enough`, by size and then source order.
fn least_sets(all: u32, enough: impl Fn(u32) -> bool, name: impl Fn(u32) -> String) -> Vec<Vec<String>> {
    let members = |set: u32| Vec::from_iter((0..8).filter(|bit| set >> bit & 1 == 1));
    let (mut subsets, mut least) = (Vec::from_iter((0..=all).filter(|set| set & all == *set)), Vec::new());
    subsets.sort_by_key(|&set| (set.count_ones(), members(set)));
    for set in subsets {
        if !least.iter().any(|smaller| set & smaller == *smaller) && enough(set) {
            least.push(set);
        }
    }
    least.into_iter().map(|set| members(set).into_iter().map(&name).collect()).collect()
}

#[derive(Debug, Default, PartialEq)]
struct Answer {
    is_realizable: bool,
    cores: Vec<Vec<String>>,
    repairs: Vec<Vec<String>>,
    warnings: Vec<String>,
}

/// `optional` has a bit for each assumption that cores are made of.
fn expected(contract: &Contract, table: &Table, optional: u32) -> Answer {
    let (assumed, guaranteed) = ((1 << contract.assumptions.len()) - 1, (1 << contract.guarantees.len()) - 1);
    if !table.is_realizable(assumed, guaranteed, false) {
        let name = |bit| format!("g{bit}");
        let cores = least_sets(guaranteed, |set| !table.is_realizable(assumed, set, false), name);
        let repairs = least_sets(guaranteed, |set| table.is_realizable(assumed, guaranteed & !set, false), name);
        return Answer { cores, repairs, ..Answer::default() };
    }
    let is_enough = |set| table.is_realizable(assumed & !optional | set, guaranteed, false);
    let lives = match table.is_realizable(assumed, 0, true) {
        true => table.is_realizable(assumed, guaranteed, true),
        false => table.has_endless_run(assumed, guaranteed),
    };
    let code = if table.has_endless_run(assumed, 0) { "starved-environment" } else { "contradictory-assertions" };
    let cores = least_sets(optional, is_enough, |bit| format!("assert@{}:1", bit + 5));
    Answer {
        is_realizable: true,
        cores,
        repairs: Vec::new(),
        warnings: Vec::from_iter((!lives).then(|| code.to_owned())),
    }
}

fn answer(file: &Value) -> Answer {
    let (contract, codes) =
        (&file["contracts"][0], file["diagnostics"].as_array().unwrap().iter().map(|it| &it["code"]));
    assert_eq!(contract["complete"], true, "{file}");
    let is_realizable = contract["verdict"] == "realizable";
    assert!(is_realizable || contract["trace"]["length"].is_number(), "{file}");
    Answer {
        is_realizable,
        cores: minimal(contract, if is_realizable { "cores" } else { "conflicts" }),
        repairs: contract["repairs"].as_array().into_iter().flatten().map(strings).collect(),
        warnings: strings(&codes.filter(|&code| code != "unguarded-pre").cloned().collect()),
    }
}

/// Returns the right answers, and the folder of the models.
fn compare(seeds: std::ops::Range<u64>, flags: &[&str]) -> (Vec<Answer>, Folder) {
    let (folder, contracts) = (Folder::new(), Vec::from_iter(seeds.map(Contract::new)));
    contracts.iter().zip(0..).for_each(|(contract, at)| drop(folder.write(&format!("{at:06}.lus"), contract.text())));
    let run = Run::of(
        folder
            .pith()
            .args(["realizable", ".", "--format", "json", "--core", "all", "--vacuity", "--timeout", "60"])
            .args(flags),
    );
    let files = run.expect_code(1).json()["files"].take();
    let check = |(contract, at): (&Contract, usize)| {
        let (found, table) = (answer(&files[at]), Table::new(contract));
        let bits = |is_optional: &dyn Fn(&Expr) -> bool| {
            contract.assumptions.iter().zip(0..).map(|(it, bit)| u32::from(is_optional(it)) << bit).sum()
        };
        // Pith may see that an output that an assumption names does not matter, or that the counter reads none.
        let right =
            [bits(&|it| !it.reads_output()), bits(&|_| true)].map(|optional| expected(contract, &table, optional));
        assert!(right.contains(&found), "{}\n{found:?}\n{:?}", contract.text(), right[0]);
        found
    };
    (contracts.iter().zip(0..).map(check).collect(), folder)
}

#[test]
fn verdicts_cores_repairs_and_warnings_are_those_of_the_explicit_game() {
    let count = std::env::var("PITH_CONTRACTS").map_or(150, |count| count.parse().unwrap());
    let (answers, _) = compare(0..count, &[]);
    let cases: [fn(&Answer) -> bool; 4] = [
        |it| it.is_realizable && !it.cores[0].is_empty(),
        |it| !it.is_realizable && it.cores[0].len() > 1,
        |it| it.cores.len() > 1,
        |it| !it.warnings.is_empty(),
    ];
    let counts = cases.map(|case| answers.iter().filter(|answer| case(answer)).count());
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

#[test]
fn so_they_are_without_each_technique_and_with_the_other_solver() {
    // Without invariants too, the search would go down through all the negative values of the counter.
    let techniques = ["game-latches", "game-groups", "game-repairs", "game-acceleration"];
    let flags = techniques.iter().map(|name| ["--disable", name]).chain([["--solver", "z3"]]);
    for (flags, start) in flags.zip((1000..).step_by(15)) {
        assert_eq!(compare(start..start + 15, &flags).0.len(), 15);
    }
}

#[test]
fn their_certificates_are_confirmed() {
    let (answers, folder) = compare(2000..2025, &["--certificate", "out"]);
    for (answer, at) in answers.iter().zip(0..) {
        let run = folder.run(&["verify", &format!("out/{at:06}"), &format!("{at:06}.lus")]);
        run.expect_code(0).expect_stdout(if answer.is_realizable { "main: realizable" } else { "main: unrealizable" });
        assert_eq!(run.stdout.matches("minimal").count(), answer.cores.len(), "{}", run.stdout);
    }
}
