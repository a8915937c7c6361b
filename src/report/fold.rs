//! The steps of a long trace that text and HTML leave out, because the steps before them imply them.
//!
//! A *move* is what all streams do from one step to the next. Where the moves repeat with some period, each stream
//! repeats too or gains the same amount in each period. A plain timer has the period 1.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::model::Trace;
use super::wording::{count, decimal};
use crate::system::Number;

/// A fold of fewer steps would save less than its note costs.
const FEWEST_FOLDED: usize = 11;
const KEPT_AT_THE_END: usize = 2;
const FEWEST_PERIODS: usize = 3;
const LONGEST_PERIOD: usize = 10_000;
const MOST_NAMED_COUNTERS: usize = 4;

/// A column of a trace's table.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Column {
    Step(usize),
    Fold(Fold),
}

/// Steps in which each stream has the value of `period` steps before, plus an amount of its own.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Fold {
    pub(super) steps: Range<usize>,
    period: usize,
}

impl Fold {
    /// Which steps are folded, and what happens in them.
    pub(super) fn describe(&self, trace: &Trace) -> String {
        let (first, period) = (self.steps.start, self.period);
        let gain = |(name, values): (&String, &Vec<String>)| {
            let gain = difference(&values[first - period], &values[first]).filter(|gain| !gain.is_zero())?;
            Some(format!("{name} {}{}", if gain.is_positive() { "+" } else { "" }, decimal(&gain.to_string())))
        };
        let gains: Vec<_> = trace.streams.iter().filter_map(gain).collect();
        let counters = count(gains.len(), "counter");
        let what = match (period, gains.len()) {
            (1, 0) => "nothing changes".to_owned(),
            (1, ..=MOST_NAMED_COUNTERS) => format!("only counters move ({} a step)", gains.join(", ")),
            (1, _) => format!("only {counters} move"),
            (_, 0) => format!("all repeats every {period} steps"),
            (_, ..=MOST_NAMED_COUNTERS) => {
                format!("all repeats every {period} steps, but for counters ({} each time)", gains.join(", "))
            }
            _ => format!("all repeats every {period} steps, but for {counters}"),
        };
        format!("steps {first} to {} folded: {what}", self.steps.end - 1)
    }
}

/// The steps in order, with a fold in place of those that need not be shown. The last column is the last step.
pub(super) fn columns(trace: &Trace) -> Vec<Column> {
    let mut columns = Vec::new();
    let mut next = 0;
    for fold in folds(trace) {
        columns.extend((next..fold.steps.start).map(Column::Step));
        next = fold.steps.end;
        columns.push(Column::Fold(fold));
    }
    columns.extend((next..trace.length).map(Column::Step));
    columns
}

fn folds(trace: &Trace) -> Vec<Fold> {
    if trace.length <= FEWEST_FOLDED || trace.streams.values().any(|values| values.len() != trace.length) {
        return Vec::new();
    }
    // The longest stretch goes first, so shorter ones fold what it leaves in view, such as its first period.
    let mut stretches = stretches(&moves(trace));
    stretches.sort_by_key(|stretch| Reverse(stretch.steps.len()));
    let mut is_folded = vec![false; trace.length];
    let mut folds = Vec::new();
    for Stretch { steps, period } in stretches {
        let (known, mut start) = (folds.len(), steps.start);
        for part in is_folded[steps].chunk_by(|a, b| a == b) {
            let steps = start + period + 1..(start + part.len()).saturating_sub(KEPT_AT_THE_END);
            if !part[0] && steps.len() >= FEWEST_FOLDED {
                folds.push(Fold { steps, period });
            }
            start += part.len();
        }
        for fold in &folds[known..] {
            is_folded[fold.steps.clone()].fill(true);
        }
    }
    folds.sort_by_key(|fold| fold.steps.start);
    folds
}

fn difference(before: &str, after: &str) -> Option<Number> {
    Some(&after.parse::<Number>().ok()? - &before.parse::<Number>().ok()?)
}

/// What one stream does from a step to the next.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Change<'a> {
    By(Number),
    Between(&'a str, &'a str),
}

fn changes(values: &[String]) -> impl Iterator<Item = Change<'_>> {
    let mut number = values[0].parse::<Number>().ok();
    values.windows(2).map(move |pair| {
        // This spares the parsing. A value that is no number is still known from its last change.
        if pair[0] == pair[1] {
            return Change::By(0.into());
        }
        match (std::mem::replace(&mut number, pair[1].parse().ok()), &number) {
            (Some(before), Some(after)) => Change::By(after - &before),
            _ => Change::Between(&pair[0], &pair[1]),
        }
    })
}

/// A number for the move from each step to the next. Only equal moves share one.
fn moves(trace: &Trace) -> Vec<usize> {
    let mut moves = vec![0; trace.length - 1];
    let mut numbers = FxHashMap::default();
    for values in trace.streams.values() {
        numbers.clear();
        for (number, change) in moves.iter_mut().zip(changes(values)) {
            let fresh = numbers.len();
            *number = *numbers.entry((*number, change)).or_insert(fresh);
        }
    }
    moves
}

/// As many steps as can be, between which the moves repeat.
struct Stretch {
    steps: Range<usize>,
    period: usize,
}

/// Every stretch of three periods or more, with its shortest period.
///
/// Such a stretch holds two whole periods that start at a multiple of the period, so only those places are tried.
fn stretches(moves: &[usize]) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    // For each move, the furthest end of a repetition found around it.
    let mut reach = vec![0; moves.len()];
    for period in 1..=LONGEST_PERIOD.min(moves.len() / FEWEST_PERIODS) {
        let repeats = |at: &usize| moves[*at] == moves[at + period];
        for at in (0..=moves.len() - 2 * period).step_by(period) {
            let (middle, end) = (at + period, at + 2 * period);
            // Two periods within a known repetition can only be that one again (Fine and Wilf, 1965).
            if reach[at] >= end || moves[at..middle] != moves[middle..end] {
                continue;
            }
            let start = at - (0..at).rev().take_while(repeats).count();
            let end = end + (middle..moves.len() - period).take_while(repeats).count();
            for furthest in &mut reach[start..end] {
                *furthest = end.max(*furthest);
            }
            if end - start >= FEWEST_PERIODS * period {
                stretches.push(Stretch { steps: start..end + 1, period });
            }
        }
    }
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A trace of the streams `a`, `b` and so on, from their values at each step.
    fn trace(length: usize, mut values: impl FnMut(usize) -> String) -> Trace {
        let mut trace = Trace { length, ..Trace::default() };
        for step in 0..length {
            for (name, value) in ('a'..).zip(values(step).split(' ')) {
                trace.streams.entry(name.into()).or_default().push(value.to_owned());
            }
        }
        trace
    }

    fn notes(length: usize, values: impl FnMut(usize) -> String) -> Vec<String> {
        let trace = trace(length, values);
        folds(&trace).iter().map(|fold| fold.describe(&trace)).collect()
    }

    #[test]
    fn a_short_or_irregular_trace_is_not_folded() {
        assert_eq!(notes(14, |step| step.to_string()), [""; 0]);
        assert_eq!(notes(15, |_| "On".into()), ["steps 2 to 12 folded: nothing changes"]);
        assert_eq!(notes(500, |step| format!("{step} {}", step * step)), [""; 0]);
    }

    #[test]
    fn counters_are_named_with_their_exact_rates_if_they_are_few() {
        assert_eq!(
            notes(100, |step| format!("-{step}/4 {step}/3 {step}00000000000000000000 7")),
            ["steps 2 to 97 folded: only counters move (a -0.25, b +1/3, c +100000000000000000000 a step)"]
        );
        assert_eq!(
            notes(100, |step| vec![step.to_string(); 5].join(" ")),
            ["steps 2 to 97 folded: only 5 counters move"]
        );
    }

    #[test]
    fn a_single_event_stays_in_view() {
        let expected = ["2 to 47", "53 to 97"].map(|it| format!("steps {it} folded: only counters move (a +1 a step)"));
        assert_eq!(notes(100, |step| format!("{step} {}", step == 50)), expected);
    }

    #[test]
    fn one_period_is_shown_and_is_itself_folded() {
        assert_eq!(notes(99, |step| (step % 2 == 0).to_string()), ["steps 3 to 96 folded: all repeats every 2 steps"]);
        assert_eq!(
            notes(30_000, |step| format!("{} {} {}", step % 100, step / 100 % 60, step / 6000)),
            [
                "steps 2 to 97 folded: only counters move (a +1 a step)",
                "steps 101 to 5997 folded: all repeats every 100 steps, but for counters (b +1 each time)",
                "steps 6001 to 29997 folded: all repeats every 6000 steps, but for counters (c +1 each time)",
            ]
        );
    }

    #[test]
    fn the_columns_imply_every_folded_value() {
        let (mut random, mut folded) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..200 {
            let (mut total, mut period, mut rate) = (0, 1, 0);
            let trace = trace(random.usize(1..400), |step| {
                if random.usize(..70) == 0 {
                    (period, rate) = (random.usize(1..20), random.i64(-1..2));
                }
                total += rate;
                format!("{total}/2 {} {}", step / period, ["A", "B", "C"][step / period % 3])
            });
            let columns = columns(&trace);
            assert_eq!(columns.last(), Some(&Column::Step(trace.length - 1)));
            for values in trace.streams.values() {
                let exact = |text: &str| text.parse::<Number>().map_or(text.to_owned(), |it| it.to_string());
                let mut implied: Vec<String> = Vec::new();
                for column in &columns {
                    match column {
                        Column::Step(step) => implied.push(exact(&values[*step])),
                        Column::Fold(Fold { steps, period }) => {
                            let gain = difference(&implied[steps.start - 1 - period], &implied[steps.start - 1]);
                            for step in steps.clone() {
                                let before = &implied[step - period];
                                let sum = gain.as_ref().map(|gain| gain + &before.parse::<Number>().unwrap());
                                implied.push(sum.map_or(before.clone(), |sum| sum.to_string()));
                            }
                            folded += steps.len();
                        }
                    }
                }
                assert_eq!(implied, values.iter().map(|value| exact(value)).collect::<Vec<_>>());
            }
        }
        assert!(folded > 10_000, "{folded}");
    }
}
