//! Runs `pith realizable` and JKind's `jrealizability` on each contract, one after the other.

use crate::Result;
use crate::answer::Verdict;
use crate::journal::{Journal, Run, Runs};
use crate::markdown::{Page, figure};
use crate::stats;
use crate::suite::Suite;
use crate::tools::{Peers, Pith};
use std::path::PathBuf;

/// Each with its title.
const TOOLS: [(&str, &str); 2] =
    [("pith", "Pith, with a minimal conflict or core"), ("jrealizability", "JRealizability")];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    suite: Suite,
    #[command(flatten)]
    pith: Pith,
    #[command(flatten)]
    peers: Peers,
    /// The folder for the record of runs
    #[arg(long, value_name = "FOLDER", default_value = "target/measure")]
    out: PathBuf,
}

pub fn run(Arguments { suite, pith, peers, out }: &Arguments) -> Result<()> {
    let mut journal = Journal::open(&out.join("contracts.jsonl"))?;
    let [(ours, _), (theirs, _)] = TOOLS;
    suite.for_each(|model| {
        let mut made = Vec::new();
        if !suite.is_done(journal.get(&model.name, ours)) {
            made.push(pith.run_on_contract(ours, model, suite.limit)?);
        }
        if !suite.is_done(journal.get(&model.name, theirs)) {
            made.push(peers.run_on_contract(theirs, model, suite.limit)?);
        }
        made.iter().try_for_each(|run| journal.append(run.clone()))?;
        Ok(made)
    })?;
    let pair = |runs: &'_ Runs| Some([runs.get(ours)?.clone(), runs.get(theirs)?.clone()]);
    page(&journal.models.values().filter_map(pair).collect::<Vec<_>>()).publish(&out.join("contracts.md"))
}

/// JRealizability's "unrealizable" can be wrong, so a disagreement is listed and is no failure.
fn page(pairs: &[[Run; 2]]) -> Page {
    let row = |side: usize| {
        let times: Vec<f64> = pairs.iter().map(|pair| pair[side].charged_seconds()).collect();
        let solved = format!("{} of {}", pairs.iter().filter(|pair| pair[side].is_solved()).count(), pairs.len());
        vec![
            TOOLS[side].1.to_owned(),
            solved,
            figure(stats::median(&times), " s"),
            figure(stats::geometric_mean(&times), " s"),
        ]
    };
    let named = |is_meant: fn(&Run, &Run) -> bool| {
        let names: Vec<&str> = pairs.iter().filter(|[a, b]| is_meant(a, b)).map(|[ours, _]| &*ours.model).collect();
        if names.is_empty() { "none".to_owned() } else { names.join(", ") }
    };
    let speedups: Vec<f64> =
        pairs.iter().map(|[ours, theirs]| theirs.charged_seconds() / ours.charged_seconds()).collect();
    let mut page = Page::default();
    page.table(&["", "Answered", "Median", "Geometric mean"], &[row(0), row(1)]);
    page.paragraph(&format!(
        "Pith is faster by {} as a geometric mean.",
        figure(stats::geometric_mean(&speedups), " times")
    ));
    page.paragraph(&format!(
        "JRealizability is faster on: {}.",
        named(|a, b| b.charged_seconds() < a.charged_seconds())
    ));
    let differ = |a: &Run, b: &Run| a.is_solved() && b.is_solved() && a.has(Verdict::Valid) != b.has(Verdict::Valid);
    page.paragraph(&format!("The verdicts differ on: {}.", named(differ)));
    page
}
