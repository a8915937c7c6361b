//! A verdict, with its counterexample, against explicit search.

use super::oracle::Oracle;
use super::{Outcome, ensure};
use crate::hunt::tally::Tally;
use crate::report::Property;
use crate::tuning::engines::portfolio::LONGEST_UNROLLED;
use crate::{Engine, Options, Verdict};

pub fn compare(case: &dyn Oracle, property: &Property, options: &Options, tally: &mut Tally) -> Outcome {
    let name = &property.name;
    let truth = case.truth(name, &[]);
    let fails_within = |steps: usize| truth.fails_at.is_some_and(|length| length <= steps);
    // To search, a question of reachability is the property that it never gets there.
    match (property.is_proved(), property.run()) {
        (true, _) => {
            ensure!(!truth.fails(), "valid, but it fails", "{name}: {truth:?}");
            let support = if truth.holds() { "as search confirms" } else { "where search cannot be exhaustive" };
            tally.count(format!("verdicts: valid, {support}"));
            tally.count(format!("verdicts: proved by {}", property.engine.as_deref().unwrap_or_default()));
        }
        (false, Some(trace)) => {
            let length = trace.length;
            ensure!(truth.safe_for < length, "invalid, but it holds", "{name} at length {length}: {truth:?}");
            ensure!(!(trace.shortest && fails_within(length - 1)), "not shortest", "{name} at {length}: {truth:?}");
            let is_confirmed = trace.shortest && truth.is_exact();
            let support = if is_confirmed { "at the length that search confirms" } else { "at an unconfirmed length" };
            tally.count(format!("verdicts: invalid, {support}"));
            tally.add("verdicts: counterexamples of over 3 steps", length > 3);
            tally.add("verdicts: counterexamples too long to unroll", length > LONGEST_UNROLLED);
            tally.add("verdicts: counterexamples replayed", case.replay(name, &[], trace)?);
        }
        (false, None) => {
            ensure!(property.verdict == Verdict::Unknown, "a trace is missing", "{name}");
            let (cleared, reason) = (property.true_for.unwrap_or(0), property.reason.as_deref().unwrap_or_default());
            ensure!(!fails_within(cleared), "cleared too far", "{name} for {cleared} steps: {truth:?}");
            let has_tried_all = reason == "max-depth" && options.engines.contains(&Engine::Bmc);
            let depth = options.max_depth.filter(|_| has_tried_all).unwrap_or(0);
            ensure!(!fails_within(depth), "BMC missed a failure", "{name}: {truth:?}");
            let by_search = if truth.is_exact() { "decided" } else { "not decided" };
            tally.count(format!("verdicts: unknown ({reason}), {by_search} by search"));
        }
    }
    Ok(())
}
