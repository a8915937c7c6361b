//! The result for a contract in JRealizability's terms, and its console output.

mod json;

use super::text::{self, block, list, rule, table, time};
use super::{Answer, Cores, Evidence, Outcome, Proof, Stream, Table, Translator};
use crate::report::model::{Contract, Realizability, Role};

/// The property that stands for the whole contract.
const NAME: &str = "%REALIZABLE";
const SECTIONS: [&str; 5] =
    ["Realizability Inputs", "Realizability Outputs", "Node Outputs", "Node Locals", "Node Inlined"];
const INLINED: usize = SECTIONS.len() - 1;

/// The flags that change the form of an answer.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// `-reduce` names the guarantees of one conflict, and `-diagnose` all conflicts.
    pub(crate) conflicts: Cores,
    pub(crate) is_fixpoint: bool,
}

pub(crate) struct Restated<'a> {
    contract: &'a Contract,
    style: Style,
    outcome: Outcome<'a>,
    /// The run of a realizable contract. Without one, its inputs and outputs at no step.
    example: Table<'a>,
}

pub(crate) fn banner() -> String {
    text::banner("JRealizability")
}

impl<'a> Restated<'a> {
    pub(crate) fn new(translator: &'a Translator<'a>, contract: &'a Contract, style: Style) -> Self {
        let section = |name: &str, role| match role {
            Role::Input => 0,
            Role::Output if contract.outputs.iter().any(|output| output == name) => 1,
            Role::Output => 2,
            Role::Local => 3,
            Role::Inlined => INLINED,
        };
        let run = || match &contract.trace {
            Some(trace) => translator.table_under(&SECTIONS, trace, section),
            None => translator.empty_table(contract.inputs.iter().chain(&contract.outputs), section),
        };
        let answer = match (contract.verdict, contract.dead_end) {
            (Realizability::Realizable, Some(step)) => Answer::Inconsistent { k: step + 1 },
            (Realizability::Realizable, None) => Answer::Valid {
                source: if style.is_fixpoint { "fixpoint" } else { "extend" },
                k: contract.rounds,
                evidence: Evidence::One(Proof::default()),
            },
            (Realizability::Unrealizable, _) => {
                let conflicts = match (style.conflicts, contract.conflicts.first()) {
                    (Cores::One, Some(first)) => first.elements.clone(),
                    (Cores::All, _) => contract.conflicts.iter().map(|conflict| list(&conflict.elements)).collect(),
                    _ => Vec::new(),
                };
                Answer::Invalid { source: "base", trace: run(), conflicts }
            }
            (Realizability::Unknown, _) => Answer::Unknown { true_for: contract.rounds, induction: None },
        };
        Self { contract, style, outcome: Outcome::new(NAME, contract.seconds, answer), example: run() }
    }

    /// The result as that of one property, as the XML and the workbook have it.
    pub(crate) fn outcome(&self) -> &Outcome<'a> {
        &self.outcome
    }

    /// The block with the verdict. It has no trace where a file holds that.
    pub(crate) fn text(&self, shows_trace: bool) -> String {
        let line =
            |verdict: &str, depth: String| format!("{verdict} || {depth} || Time = {}\n", time(self.outcome.seconds));
        let steps =
            |trace: &Table<'_>| if shows_trace && trace.length > 0 { table(trace) + "\n" } else { String::new() };
        let refinements = || format!("REFINEMENTS = {}", self.contract.rounds);
        block(&match &self.outcome.answer {
            Answer::Valid { .. } if self.style.is_fixpoint => line("REALIZABLE", refinements()) + &steps(&self.example),
            Answer::Valid { k, .. } => line("REALIZABLE", format!("K = {k}")),
            Answer::Invalid { trace, conflicts, .. } => {
                let (verdict, k) = (with_list("UNREALIZABLE", conflicts), format!("K = {}", trace.length));
                match conflicts.first() {
                    Some(first) if self.style.conflicts == Cores::All => {
                        let (head, diagnoses) = (line(&verdict, k), with_list("DIAGNOSES", &self.diagnoses()));
                        format!("{head}{diagnoses}\n{}CEX for conflict : {first}\n{}", rule(), steps(trace))
                    }
                    _ if self.style.is_fixpoint => line(&verdict, refinements()),
                    _ => line(&verdict, k) + &steps(trace),
                }
            }
            Answer::Inconsistent { k } => line("INCONSISTENT", format!("System inconsistent at {k} steps")),
            Answer::Unknown { true_for, .. } => line("UNKNOWN", format!("True for {true_for} steps")),
        })
    }

    /// What these formats have no place for: that the conflicts may be too large or too few.
    pub(crate) fn doubt(&self) -> Option<&'static str> {
        let Contract { verdict, conflicts, complete, .. } = self.contract;
        match self.style.conflicts {
            _ if *verdict != Realizability::Unrealizable => None,
            Cores::All if *complete != Some(true) => Some("the search was cut short, so there may be other conflicts"),
            Cores::One | Cores::All if conflicts.iter().any(|it| !it.minimal) => {
                Some("a conflict was not shown minimal")
            }
            _ => None,
        }
    }

    fn diagnoses(&self) -> Vec<String> {
        self.contract.repairs.iter().map(|repair| list(repair)).collect()
    }
}

impl Translator<'_> {
    fn empty_table<'b>(
        &'b self,
        names: impl Iterator<Item = &'b String>,
        section: impl Fn(&str, Role) -> usize,
    ) -> Table<'b> {
        let stream = |name: &'b String| {
            let signal = self.signals.get(name.as_str())?;
            Some(Stream { name, section: section(name, signal.role), type_name: &signal.type_name, values: &[] })
        };
        Table { length: 0, titles: &SECTIONS, streams: names.filter_map(stream).collect(), functions: Vec::new() }
    }
}

fn with_list(word: &str, items: &[String]) -> String {
    if items.is_empty() { word.to_owned() } else { format!("{word}: {}", list(items)) }
}
