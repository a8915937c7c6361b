//! One incremental dialogue in SMT-LIB. Commands gather in a buffer until one of them needs a reply.

use std::fmt::{self, Display, Write as _};
use std::fs::File;
use std::io::Write as _;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::process::Process;
use super::reply::Reply;
use super::{Budget, SolverKind, Solvers, Stop, Usage};
use crate::system::Value;
use crate::tuning::{Work, work};

/// A Boolean constant of the solver that a query may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Switch(u32);

impl Display for Switch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a{}", self.0)
    }
}

pub(crate) struct Dialogue<'p> {
    pub budget: Budget,
    pool: &'p Solvers,
    /// `None` once it has failed or been cut off in a query.
    process: Option<Process>,
    has_assumptions: bool,
    technique: &'static str,
    unsent: String,
    /// The bytes of all declarations and assertions so far.
    size: Work,
    switches: u32,
    temporary: Option<Switch>,
    /// Whether the scope that stands in for the last query's assumptions is still open.
    in_query_scope: bool,
    assumed_any: bool,
    usage: Usage,
    transcript: Option<File>,
}

impl<'p> Dialogue<'p> {
    pub(super) fn new(
        pool: &'p Solvers,
        process: Process,
        technique: &'static str,
        preamble: String,
        budget: Budget,
        transcript: Option<File>,
    ) -> Self {
        Self {
            budget,
            pool,
            has_assumptions: process.command.kind.has_assumptions(),
            process: Some(process),
            technique,
            unsent: preamble,
            size: 0,
            switches: 0,
            temporary: None,
            in_query_scope: false,
            assumed_any: false,
            usage: Usage::default(),
            transcript,
        }
    }

    /// Queues commands that have no reply. This ends the last query's model or core.
    pub fn send(&mut self, commands: impl Display) {
        if std::mem::take(&mut self.in_query_scope) {
            self.unsent.push_str("(pop 1)\n");
        }
        let before = self.unsent.len();
        let _ = writeln!(self.unsent, "{commands}");
        self.size += (self.unsent.len() - before) as Work;
    }

    pub fn assert(&mut self, formula: impl Display) {
        self.send(format_args!("(assert {formula})"));
    }

    pub fn new_switch(&mut self) -> Switch {
        self.switches += 1;
        let switch = Switch(self.switches);
        self.send(format_args!("(declare-fun {switch} () Bool)"));
        switch
    }

    /// A new switch that turns `formula` on.
    pub fn switch_for(&mut self, formula: impl Display) -> Switch {
        let switch = self.new_switch();
        self.assert(format_args!("(=> {switch} {formula})"));
        switch
    }

    /// Like [`Self::switch_for`]. The next call turns the switch off for good, so that the solver can forget it.
    pub fn temporary_switch_for(&mut self, formula: impl Display) -> Switch {
        let switch = self.switch_for(formula);
        if let Some(spent) = self.temporary.replace(switch) {
            self.assert(format_args!("(not {spent})"));
        }
        switch
    }

    pub fn queries(&self) -> u64 {
        self.usage.queries
    }

    /// Whether the assertions can hold with `assumed` on.
    pub fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        self.budget.checkpoint()?;
        self.usage.queries += 1;
        self.assumed_any = !assumed.is_empty();
        let size = self.size;
        if assumed.is_empty() {
            self.send("(check-sat)");
        } else if self.has_assumptions {
            self.send(format_args!("(check-sat-assuming ({}))", Spaced(assumed)));
        } else {
            self.send("(push 1)");
            for switch in assumed.iter().collect::<FxHashSet<_>>() {
                self.assert(format_args!("(! {switch} :named n{switch})"));
            }
            self.send("(check-sat)");
            self.in_query_scope = true;
        }
        // The solver does not keep the query itself.
        self.size = size;
        let reply = self.exchange()?;
        self.budget.charge(work::PER_QUERY + size / work::BYTES_PER_UNIT);
        match reply.as_atom() {
            Some("sat") => Ok(true),
            Some("unsat") => Ok(false),
            Some("unknown") => Err(Stop::Undecided("the solver answered `unknown`".to_owned())),
            _ => Err(self.reject(&reply)),
        }
    }

    /// After an unsatisfiable query, assumptions that suffice for that.
    pub fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        if !self.assumed_any {
            return Ok(FxHashSet::default());
        }
        self.unsent.push_str(if self.has_assumptions { "(get-unsat-assumptions)\n" } else { "(get-unsat-core)\n" });
        let reply = self.exchange()?;
        let switch =
            |item: &Reply| Some(Switch(item.as_atom()?.trim_start_matches('n').strip_prefix('a')?.parse().ok()?));
        reply.as_list().and_then(|items| items.iter().map(switch).collect()).ok_or_else(|| self.reject(&reply))
    }

    /// After a satisfiable query, the value of each term.
    pub fn values(&mut self, terms: &[impl Display]) -> Result<Vec<Value>, Stop> {
        if self.process.as_ref().is_none_or(|process| process.command.kind != SolverKind::SmtInterpol) {
            return self.ask_values(terms);
        }
        // SMTInterpol answers only once for a term that is named twice.
        let texts: Vec<String> = terms.iter().map(ToString::to_string).collect();
        let mut distinct: Vec<&String> = texts.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let values = self.ask_values(&distinct)?;
        Ok(texts.iter().map(|text| values[distinct.partition_point(|other| *other < text)].clone()).collect())
    }

    fn ask_values(&mut self, terms: &[impl Display]) -> Result<Vec<Value>, Stop> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let _ = writeln!(self.unsent, "(get-value ({}))", Spaced(terms));
        let reply = self.exchange()?;
        let pairs = reply.as_list().filter(|pairs| pairs.len() == terms.len()).unwrap_or_default();
        let given: Vec<&Reply> = pairs.iter().filter_map(|pair| pair.as_list()?.get(1)).collect();
        let is_algebraic = |value: &&Reply| matches!(value.head(), Some("root-obj" | "root-of-with-interval" | "_"));
        if given.iter().any(is_algebraic) {
            return Err(Stop::Undecided("the solver's run needs an irrational number".to_owned()));
        }
        let values: Vec<Value> = given.into_iter().filter_map(Reply::to_value).collect();
        if values.len() == terms.len() { Ok(values) } else { Err(self.reject(&reply)) }
    }

    pub fn version(&mut self) -> Result<Option<String>, Stop> {
        self.send("(get-info :version)");
        let reply = self.exchange()?;
        Ok(reply.as_list().and_then(|items| items.get(1)?.as_atom()).map(|text| text.trim_matches('"').to_owned()))
    }

    fn exchange(&mut self) -> Result<Reply, Stop> {
        let mut process = self.process.take().ok_or_else(|| Stop::Solver("the solver has stopped".to_owned()))?;
        if let Some(transcript) = &mut self.transcript {
            let _ = transcript.write_all(self.unsent.as_bytes());
        }
        let began = Instant::now();
        let reply = process.exchange(&self.unsent, &self.budget);
        self.usage.time += began.elapsed();
        self.unsent.clear();
        let reply = reply?;
        if let Some(transcript) = &mut self.transcript {
            let _ = writeln!(transcript, "; {} ({:?})", reply.to_string().replace('\n', " "), began.elapsed());
        }
        self.process = Some(process);
        Ok(reply)
    }

    fn reject(&mut self, reply: &Reply) -> Stop {
        self.process.take().map_or(Stop::Cancelled, |process| process.unexpected(reply))
    }
}

impl Drop for Dialogue<'_> {
    fn drop(&mut self) {
        self.pool.record(self.technique, self.usage);
        if let Some(process) = self.process.take() {
            self.pool.keep_warm(process);
        }
    }
}

/// Displays items with a space between them.
pub(crate) struct Spaced<'a, T>(pub &'a [T]);

impl<T: Display> Display for Spaced<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| write!(out, "{}{item}", if index == 0 { "" } else { " " }))
    }
}

/// The conjunction of any number of formulas.
pub(crate) fn all_of(formulas: &[impl Display]) -> String {
    junction("and", "true", formulas)
}

/// The disjunction of any number of formulas.
pub(crate) fn any_of(formulas: &[impl Display]) -> String {
    junction("or", "false", formulas)
}

fn junction(operator: &str, neutral: &str, formulas: &[impl Display]) -> String {
    match formulas {
        [] => neutral.to_owned(),
        [only] => only.to_string(),
        _ => format!("({operator} {})", Spaced(formulas)),
    }
}
