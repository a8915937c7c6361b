//! Phrases and numbers that every format spells the same way.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::model::{
    Coverage, CoverageMeasure, DesignCoverage, Dialect, FileReport, Guarantee, Property, Report, Requirement,
    RequirementList, Span, Verdict,
};
use crate::analysis::coverage::{self, Use};

pub(super) const BROKEN_LOCK: &str = "the model differs from the lock file; to accept that, run without --locked";
pub(super) const DESIGN: &str = "properties, observers, assertions, contracts and vacuous proofs do not count";
pub(super) const NOT_REPRODUCIBLE: &str = "all of this is checked, but another run may give other results";

/// What each kind of cell in the matrix means.
pub(super) const MATRIX_LEGEND: [(Use, &str); 5] = [
    (Use::Must, "in every core of the property"),
    (Use::May, "in some minimal core, and not in all"),
    (Use::Core, "in the one core that was computed; another might do without it"),
    (Use::Undecided, "the search ended before this was settled"),
    (Use::Unused, "in no core that was computed"),
];

/// Every [`answer`] with its verdict, in the order in which they are counted.
pub(super) const ANSWERS: [(&str, Verdict); 5] = [
    ("valid", Verdict::Valid),
    ("reachable", Verdict::Valid),
    ("invalid", Verdict::Invalid),
    ("unreachable", Verdict::Invalid),
    ("unknown", Verdict::Unknown),
];

pub(crate) fn is_answer(word: &str) -> bool {
    ANSWERS.iter().any(|(answer, _)| *answer == word)
}

/// `1 step`, `2 steps`, `2 properties`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ies"),
        (_, None) => format!("{number} {noun}s"),
    }
}

/// A phrase with a capital and a full stop.
pub(super) fn sentence(phrase: &str) -> String {
    let mut characters = phrase.chars();
    let first = characters.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(characters).chain(['.']).collect()
}

pub(super) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.001 => "<1 ms".to_owned(),
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        ..59.95 => format!("{seconds:.1} s"),
        _ => {
            let whole = seconds.round() as u64;
            format!("{} min {} s", whole / 60, whole % 60)
        }
    }
}

/// A percentage, rounded down so that only full coverage reads as 100%.
pub(super) fn percent(part: usize, whole: usize) -> String {
    let tenths = (coverage::percent(part.saturating_mul(10), whole)).floor();
    format!("{}%", tenths / 10.0)
}

/// A fraction as a decimal, if it has a short exact one. Any other value is left as it is.
pub(super) fn decimal(value: &str) -> String {
    const MOST_PLACES: usize = 12;
    let exact = || {
        let (numerator, denominator) = value.split_once('/')?;
        let numerator: IBig = numerator.parse().ok()?;
        let denominator = denominator.parse::<UBig>().ok().filter(|each| !each.is_zero())?;
        let scaled = numerator * IBig::from(10).pow(MOST_PLACES);
        let denominator = IBig::from(denominator);
        (&scaled % &denominator).is_zero().then(|| (scaled / denominator).to_string())
    };
    let Some(scaled) = exact() else {
        return value.to_owned();
    };
    let (sign, digits) = scaled.strip_prefix('-').map_or(("", &*scaled), |rest| ("-", rest));
    let digits = format!("{digits:0>width$}", width = MOST_PLACES + 1);
    let (whole, places) = digits.split_at(digits.len() - MOST_PLACES);
    format!("{sign}{whole}.{:0<1}", places.trim_end_matches('0'))
}

/// As [`decimal`], and a long fraction with its first digits beside it: `1000/7 (~142.857)`.
pub(super) fn readable(value: &str) -> String {
    const SHORT_FRACTION: usize = "-1/3".len();
    let shown = decimal(value);
    let approximate = || {
        let (numerator, denominator) = shown.split_once('/').filter(|_| shown.len() > SHORT_FRACTION)?;
        let denominator = denominator.parse::<UBig>().ok().filter(|each| !each.is_zero())?;
        let digits = format!("{:.5e}", RBig::from_parts(numerator.parse().ok()?, denominator).to_f64_fast());
        let rounded = digits.parse::<f64>().ok().filter(|it| it.is_normal())?;
        Some(if (1e-6..1e9).contains(&rounded.abs()) { rounded.to_string() } else { digits })
    };
    approximate().map_or_else(|| shown.clone(), |digits| format!("{shown} (~{digits})"))
}

/// `SRS-008: text`, unless the property's name says as much.
pub(super) fn requirement(property: &Property) -> Option<String> {
    requirement_beside(&property.name, property.requirement.as_ref()?)
}

pub(super) fn requirement_beside(name: &str, Requirement { id, text }: &Requirement) -> Option<String> {
    let is_in_name = name.contains(id) && name.contains(text);
    (!is_in_name).then(|| if text.is_empty() { id.clone() } else { format!("{id}: {text}") })
}

/// `12 in srs.csv, 1 without a property; 2 properties without a requirement`.
pub(super) fn requirement_list(list: &RequirementList) -> String {
    let (missing, untraced) = (list.without_property.len(), count(list.without_requirement.len(), "property"));
    format!("{} in {}, {missing} without a property; {untraced} without a requirement", list.total, list.path)
}

/// How a verdict came about, without its time: `k-induction, k = 1`, `fails at step 3, bmc`.
pub(super) fn outcome(property: &Property) -> String {
    let (ending, so_far) =
        if property.reachability.is_some() { ("reached", "not reached in") } else { ("fails", "true for") };
    let parts = if property.verdict == Verdict::Unknown {
        let steps = property.true_for.filter(|steps| *steps > 0);
        [property.reason.as_deref().map(reason), steps.map(|steps| format!("{so_far} {}", count(steps, "step")))]
    } else if property.is_proved() {
        [property.engine.as_deref().map(engine), property.k.map(|k| format!("k = {k}"))]
    } else {
        let step = property.run().map(|trace| trace.length.saturating_sub(1));
        [step.map(|step| format!("{ending} at step {step}")), property.engine.clone()]
    };
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The verdict, or what it means for a question of reachability.
pub(crate) fn answer(property: &Property) -> String {
    property.reachability.map_or_else(|| property.verdict.to_string(), |reach| reach.to_string())
}

/// What to call each property where no heading names its node.
pub(super) fn titles(file: &FileReport) -> Vec<String> {
    if file.has_several_analyses() {
        file.properties.iter().map(Property::qualified_name).collect()
    } else {
        file.labels()
    }
}

/// The first few names in backquotes, and how many more there are.
pub(crate) fn quoted(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 5;
    let shown: Vec<_> = names.iter().take(MOST).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `contract of a`, `contracts of a, b`: those from which these guarantees come.
pub(crate) fn contracts(guarantees: &[Guarantee]) -> Option<String> {
    let nodes = Vec::from_iter(BTreeSet::from_iter(guarantees.iter().map(|guarantee| guarantee.node.as_str())));
    let noun = if nodes.len() == 1 { "contract" } else { "contracts" };
    (!nodes.is_empty()).then(|| format!("{noun} of {}", nodes.join(", ")))
}

/// Under what condition a run was found in which these nodes were hidden.
pub(crate) fn in_place_of_bodies(hidden: &[String]) -> Option<String> {
    match hidden {
        [] => None,
        [node] => Some(format!("with the contract of {node} in place of its body")),
        nodes => Some(format!("with the contracts of {} in place of their bodies", nodes.join(", "))),
    }
}

/// Which bodies an answer saw that their contracts would have hidden, and what it takes from contracts.
pub(super) fn abstraction(property: &Property) -> impl Iterator<Item = String> {
    let Property { revealed, hidden, rests_on, unproved, .. } = property;
    let bodies = if revealed.len() == 1 { "body" } else { "bodies" };
    let refined = format!("after refinement, with the {bodies} of {}", revealed.join(", "));
    let is_proved = |guarantee: &&Guarantee| unproved.iter().all(|other| other.node != guarantee.node);
    let others: Vec<_> = rests_on.iter().filter(is_proved).cloned().collect();
    let grounds = [contracts(&others), contracts(unproved).map(|contracts| format!("unproved {contracts}"))];
    let grounds = grounds.into_iter().flatten().reduce(|proved, unproved| format!("{proved} and the {unproved}"));
    let phrases = [
        (!revealed.is_empty()).then_some(refined),
        grounds.map(|grounds| format!("rests on the {grounds}")),
        property.run().and_then(|_| in_place_of_bodies(hidden)),
    ];
    phrases.into_iter().flatten()
}

/// The [`outcome`] and the [`abstraction`] on one line.
pub(super) fn outcome_in_full(property: &Property) -> String {
    with_abstraction(outcome(property), property)
}

pub(super) fn with_abstraction(words: String, property: &Property) -> String {
    std::iter::once(words).chain(abstraction(property)).collect::<Vec<_>>().join("; ")
}

/// `line 4`, or `line 4 of lib.lus` in an included file.
pub(super) fn place(file: &FileReport, span: Span) -> String {
    match file.include_of(Some(span)) {
        Some(include) => format!("line {} of {}", span.line, include.path),
        None => format!("line {}", span.line),
    }
}

/// `Kind 2's dialect, because of a contract on line 3`. A result of the first release does not say.
pub(super) fn dialect(file: &FileReport) -> Option<String> {
    let evidence = file.dialect_evidence.as_ref().filter(|_| file.dialect != Some(Dialect::JKind));
    let reason = evidence.map(|it| format!(", because of {} on {}", it.message, place(file, it.span)));
    Some(format!("{}'s dialect{}", file.dialect?, reason.unwrap_or_default()))
}

/// A verdict and its outcome as a sentence.
pub(super) fn verdict(property: &Property, title: &str) -> String {
    let claim = format!("property `{title}` is {}", answer(property));
    match outcome(property).as_str() {
        "" => claim,
        outcome => format!("{claim} ({outcome})"),
    }
}

pub(super) fn solvers(file: &FileReport) -> String {
    let solvers: Vec<_> = file.solvers.iter().map(ToString::to_string).collect();
    solvers.join(", ")
}

fn engine(name: &str) -> String {
    if name == "invariants" { "invariant generation" } else { name }.to_owned()
}

pub(super) fn reason(code: &str) -> String {
    match code {
        "timeout" => "time limit reached".to_owned(),
        "max-depth" => "depth limit reached".to_owned(),
        "wrap-around" => "it holds unless a machine integer wraps around".to_owned(),
        other => other.replace('-', " "),
    }
}

/// `3 of 4 elements (75%)`.
pub(super) fn covered(coverage: &Coverage) -> String {
    let share = percent(coverage.covered, coverage.total);
    format!("{} of {} ({share})", coverage.covered, count(coverage.total, "element"))
}

/// `3 of 4 elements (75%), and 1 waived`.
pub(super) fn design_covered(design: &DesignCoverage) -> String {
    let waived = (!design.waived.is_empty()).then(|| format!(", and {} waived", design.waived.len()));
    let share = percent(design.covered, design.total);
    format!("{} of {} ({share}){}", design.covered, count(design.total, "element"), waived.unwrap_or_default())
}

/// Which measure of coverage this is.
pub(super) fn measure(coverage: &Coverage) -> &'static str {
    match coverage.measure {
        CoverageMeasure::Ivc => "IVC coverage: the elements of one core for each valid property",
        CoverageMeasure::May => "MAY coverage: the elements of all minimal cores of all valid properties",
    }
}

/// What a reader must know beside the figure.
pub(super) fn coverage_notes(coverage: &Coverage) -> Vec<String> {
    let must = coverage.must.map(|must| {
        let share = percent(must, coverage.total);
        format!("MUST coverage: {must} ({share}) in every core of some property")
    });
    let high = "a core that was not shown minimal can overstate coverage";
    let low = "not all cores were found, which can understate coverage";
    let high = (!coverage.minimal).then(|| high.to_owned());
    let low = (!coverage.complete).then(|| low.to_owned());
    [must, high, low].into_iter().flatten().collect()
}

/// The answer of the `--min-coverage` gate, if there is one.
pub(super) fn gate(coverage: &Coverage) -> Option<String> {
    let design = coverage.design.as_ref().and_then(|it| Some(("design coverage", it.covered, it.total, it.required?)));
    let (what, covered, total, required) =
        design.or_else(|| Some(("coverage", coverage.covered, coverage.total, coverage.required?)))?;
    let relation = if coverage.passes() { "reaches" } else { "is below" };
    Some(format!("{what} of {} {relation} the required {required}%", percent(covered, total)))
}

/// The options as they would be typed.
pub(super) fn options(report: &Report) -> String {
    let shard = report.shard.filter(|_| !report.options.contains_key("shard"));
    let shard = shard.map(|shard| format!("--shard {shard}"));
    typed(&report.options).chain(shard).collect::<Vec<_>>().join(" ")
}

/// Those that the project gives one model, if any.
pub(super) fn own_options(file: &FileReport) -> Option<String> {
    typed(&file.options).reduce(|earlier, next| format!("{earlier} {next}"))
}

fn typed(options: &BTreeMap<String, String>) -> impl Iterator<Item = String> {
    options.iter().filter_map(|(flag, value)| match value.as_str() {
        "false" => None,
        "true" | "" => Some(format!("--{flag}")),
        _ => Some(format!("--{flag} {value}")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_exact_decimals_replace_fractions() {
        let values = ["5/2", "-1/8", "4/2", "1/3", "-7", "1/0", "a/b", "1/1000000000000000"];
        let shown = ["2.5", "-0.125", "2.0", "1/3", "-7", "1/0", "a/b", "1/1000000000000000"];
        assert_eq!(values.map(decimal), shown);
    }

    #[test]
    fn a_long_fraction_has_its_decimal_beside_it() {
        let values = ["1/3", "5/2", "-1000/7", "1/3000000000", "123456", "1/0000"];
        assert_eq!(
            values.map(readable),
            ["1/3", "2.5", "-1000/7 (~-142.857)", "1/3000000000 (~3.33333e-10)", "123456", "1/0000"]
        );
    }

    #[test]
    fn nearly_full_coverage_is_not_full() {
        let shown = [(9999, 10000), (3, 4), (4, 4), (0, 0)].map(|(part, all)| percent(part, all));
        assert_eq!(shown, ["99.9%", "75%", "100%", "0%"]);
    }
}
