//! One incremental dialogue in SMT-LIB. Commands gather in a buffer until one of them needs a reply.

use std::fmt::{self, Display, Write as _};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::process::{Exchange, Process};
use super::race::Race;
use super::rational::RationalSearch;
use super::reply::Reply;
use super::transcript::Transcript;
use super::usage::Usage;
use super::{Budget, Logic, SolverKind, Solvers, Spaced, Stop};
use crate::system::Value;
use crate::tuning::engines::solver::{LARGEST_WARM, NONLINEAR_QUERY_LIMIT};
use crate::tuning::{Technique, Work, work};

/// An activation literal: a Boolean constant of the solver that a query may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Switch(pub(super) u32);

impl Display for Switch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a{}", self.0)
    }
}

/// What a model says of some terms.
pub(super) enum Values {
    Rational(Vec<Value>),
    /// The term at this position has an algebraic number.
    Irrational {
        position: usize,
    },
}

pub(crate) struct Dialogue<'p> {
    pub budget: Budget,
    solvers: &'p Solvers,
    /// `None` once it has failed or been cut off in a query.
    process: Option<Process>,
    /// The solver that gave the last answer, or will give the first.
    kind: SolverKind,
    changed_solver: bool,
    technique: &'static str,
    logic: Logic,
    unsent: String,
    /// All declarations and assertions so far, if another process may have to take over.
    history: Option<String>,
    /// The bytes of all declarations and assertions so far.
    size: Work,
    switches: u32,
    /// The assumptions of the last query.
    assumed: Vec<Switch>,
    /// Whether the scope that stands in for those assumptions is still open.
    in_query_scope: bool,
    query_limit: Option<Duration>,
    usage: Usage,
    transcript: Option<Transcript>,
}

impl<'p> Dialogue<'p> {
    pub(super) fn new(
        solvers: &'p Solvers,
        mut process: Process,
        technique: &'static str,
        logic: Logic,
        budget: Budget,
        transcript: Option<Transcript>,
    ) -> Self {
        let kind = process.command.kind;
        let has_limit = logic.nonlinear && solvers.uses(Technique::QueryLimit);
        Self {
            budget,
            solvers,
            unsent: process.begin_dialogue(technique, logic),
            process: Some(process),
            kind,
            changed_solver: kind != solvers.usual(logic).kind,
            technique,
            logic,
            history: (has_limit || Race::against(solvers, kind, logic).is_some()).then(String::new),
            size: 0,
            switches: 0,
            assumed: Vec::new(),
            in_query_scope: false,
            query_limit: has_limit.then_some(NONLINEAR_QUERY_LIMIT),
            usage: Usage::default(),
            transcript,
        }
    }

    /// Whether any answer came from another solver than the run's first, after a race or a fallback.
    pub fn changed_solver(&self) -> bool {
        self.changed_solver
    }

    /// Queues commands that have no reply. This ends the last query's model or core.
    pub fn send(&mut self, commands: impl Display) {
        self.close_query_scope();
        let start = self.unsent.len();
        self.queue(commands);
        self.size += (self.unsent.len() - start) as Work;
        if let Some(history) = &mut self.history {
            history.push_str(&self.unsent[start..]);
        }
    }

    fn queue(&mut self, commands: impl Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.unsent, "{commands}");
    }

    fn close_query_scope(&mut self) {
        if std::mem::take(&mut self.in_query_scope) {
            self.queue("(pop 1)");
        }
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

    pub fn queries(&self) -> u64 {
        self.usage.queries
    }

    /// Makes later nonlinear queries undecided after `limit`. The dialogue can go on after that.
    pub fn limit_nonlinear_queries(&mut self, limit: Duration) {
        if let Some(current) = &mut self.query_limit {
            *current = limit.min(NONLINEAR_QUERY_LIMIT);
        }
    }

    /// Whether the assertions can hold with `assumed` on.
    pub fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        self.budget.checkpoint()?;
        self.usage.queries += 1;
        assumed.clone_into(&mut self.assumed);
        self.close_query_scope();
        let query_start = self.unsent.len();
        if assumed.is_empty() {
            self.queue("(check-sat)");
        } else if self.kind.has_assumptions() {
            self.queue(format_args!("(check-sat-assuming ({}))", Spaced(assumed)));
        } else {
            self.queue("(push 1)");
            for switch in assumed.iter().collect::<FxHashSet<_>>() {
                self.queue(format_args!("(assert (! {switch} :named n{switch}))"));
            }
            self.queue("(check-sat)");
            self.in_query_scope = true;
        }
        let query = self.unsent[query_start..].to_owned();
        let reply = self.exchange(|dialogue, exchange| dialogue.wait_for_answer(exchange, &query))?;
        self.budget.charge(work::PER_QUERY + self.size / work::BYTES_PER_UNIT);
        match reply.as_atom() {
            Some("sat") => Ok(true),
            Some("unsat") => Ok(false),
            Some("unknown") => Err(Stop::Undecided("the solver answered `unknown`".to_owned())),
            _ => Err(self.reject(&reply)),
        }
    }

    /// After an unsatisfiable query, assumptions that suffice for that.
    pub fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        if self.assumed.is_empty() {
            return Ok(FxHashSet::default());
        }
        let reply =
            self.ask(if self.kind.has_assumptions() { "(get-unsat-assumptions)" } else { "(get-unsat-core)" })?;
        let switch =
            |item: &Reply| Some(Switch(item.as_atom()?.trim_start_matches('n').strip_prefix('a')?.parse().ok()?));
        reply.as_list().and_then(|items| items.iter().map(switch).collect()).ok_or_else(|| self.reject(&reply))
    }

    /// After a satisfiable query, the value of each term. If one is irrational, this looks for another model of the
    /// query, so values that were read before may no longer apply.
    pub fn values(&mut self, terms: &[impl Display]) -> Result<Vec<Value>, Stop> {
        if self.kind != SolverKind::SmtInterpol {
            return self.rational_values(terms);
        }
        // SMTInterpol answers only once for a term that is named twice.
        let texts: Vec<String> = terms.iter().map(ToString::to_string).collect();
        let mut distinct: Vec<&String> = texts.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let values = self.rational_values(&distinct)?;
        Ok(texts.iter().map(|text| values[distinct.partition_point(|other| *other < text)].clone()).collect())
    }

    fn rational_values(&mut self, terms: &[impl Display]) -> Result<Vec<Value>, Stop> {
        let found = match self.ask_values(terms)? {
            Values::Rational(values) => Some(values),
            Values::Irrational { .. } if self.solvers.uses(Technique::RationalModels) => {
                let (terms, assumed) = (terms.iter().map(ToString::to_string).collect(), self.assumed.clone());
                RationalSearch::new(self, terms, assumed).run()?
            }
            Values::Irrational { .. } => None,
        };
        found.ok_or_else(|| Stop::Undecided("the solver's run needs an irrational number".to_owned()))
    }

    pub(super) fn ask_values(&mut self, terms: &[impl Display]) -> Result<Values, Stop> {
        if terms.is_empty() {
            return Ok(Values::Rational(Vec::new()));
        }
        let reply = self.ask(format_args!("(get-value ({}))", Spaced(terms)))?;
        let pairs = reply.as_list().filter(|pairs| pairs.len() == terms.len()).unwrap_or_default();
        let given: Vec<&Reply> = pairs.iter().filter_map(|pair| pair.as_list()?.get(1)).collect();
        if let Some(position) = given.iter().position(|value| value.is_algebraic_number()) {
            return Ok(Values::Irrational { position });
        }
        let values: Vec<Value> = given.into_iter().filter_map(Reply::to_value).collect();
        if values.len() == terms.len() { Ok(Values::Rational(values)) } else { Err(self.reject(&reply)) }
    }

    /// A round trip that costs the solver nothing.
    pub(super) fn ask_name(&mut self) -> Result<Reply, Stop> {
        self.ask("(get-info :name)")
    }

    fn ask(&mut self, command: impl Display) -> Result<Reply, Stop> {
        self.queue(command);
        self.exchange(|dialogue, exchange| exchange.finish(&dialogue.budget))
    }

    /// Sends the queued commands, and gets the reply through `wait`.
    fn exchange(&mut self, wait: impl FnOnce(&Self, &mut Exchange) -> Result<Reply, Stop>) -> Result<Reply, Stop> {
        let process = self.process.take().ok_or_else(|| Stop::Solver("the solver has stopped".to_owned()))?;
        if let Some(transcript) = &mut self.transcript {
            transcript.write(format_args!("{}", self.unsent));
        }
        let (began, mut exchange) = (Instant::now(), Exchange::new(process, std::mem::take(&mut self.unsent)));
        let reply = wait(self, &mut exchange);
        self.usage.time += began.elapsed();
        let process = exchange.process;
        self.solvers.statistics.note_version(&process);
        self.changed_solver |= std::mem::replace(&mut self.kind, process.command.kind) != self.kind;
        match &reply {
            Ok(reply) => {
                if let Some(transcript) = &mut self.transcript {
                    let (reply, solver) = (reply.to_string().replace('\n', " "), self.kind.name());
                    transcript.write(format_args!("; {reply} ({solver}, {:?})\n", began.elapsed()));
                }
                self.process = Some(process);
            }
            // The process is still in the query that passed its limit, so a new one takes over.
            Err(Stop::Undecided(_)) => {
                let mut successor = Process::start(&process.command)?;
                self.unsent = self.replay_for(&mut successor);
                self.process = Some(successor);
                if let Some(transcript) = &mut self.transcript {
                    transcript.write(format_args!("; no answer within the limit\n(reset)\n"));
                }
            }
            Err(_) => {}
        }
        reply
    }

    fn wait_for_answer(&self, exchange: &mut Exchange, query: &str) -> Result<Reply, Stop> {
        if let Some(limit) = self.query_limit {
            let undecided = || Stop::Undecided(format!("the solver did not decide a nonlinear query in {limit:?}"));
            return exchange.wait(&self.budget, limit)?.ok_or_else(undecided);
        }
        let race = Race::against(self.solvers, self.kind, self.logic).filter(|_| self.history.is_some());
        let Some(race) = race else { return exchange.finish(&self.budget) };
        race.run(exchange, &self.budget, |mut rival| {
            let commands = self.replay_for(&mut rival) + query;
            Exchange::new(rival, commands)
        })
    }

    /// The commands that bring another process to where this dialogue is.
    fn replay_for(&self, process: &mut Process) -> String {
        process.begin_dialogue(self.technique, self.logic) + self.history.as_deref().unwrap_or_default()
    }

    fn reject(&mut self, reply: &Reply) -> Stop {
        self.process.take().map_or(Stop::Cancelled, |process| process.unexpected(reply))
    }
}

impl Drop for Dialogue<'_> {
    fn drop(&mut self) {
        self.solvers.statistics.add(self.technique, self.usage);
        if let Some(process) = self.process.take().filter(|_| self.size <= LARGEST_WARM) {
            self.solvers.keep_warm(process);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::smt::{Scheduler, SolverCommand, Warm};
    use crate::tuning::Techniques;

    #[test]
    fn a_dialogue_goes_on_after_a_query_that_passed_its_limit() {
        // It never answers a query with assumptions, and says `unsat` to another only if it has seen the assertion.
        let script = r#"answer=sat; while read -r line; do
            case $line in "(assert false)") answer=unsat;; "(check-sat)") echo $answer;; esac
        done"#;
        let arguments = vec!["-c".into(), script.into()];
        let command = SolverCommand { kind: SolverKind::Z3, program: "/bin/sh".into(), arguments };
        let solvers = Solvers::new(command, Scheduler::new(1), Warm::default(), Techniques::default());
        let logic = Logic { nonlinear: true, ..Logic::default() };
        let mut dialogue = solvers.open("test", logic, &Budget::default()).unwrap();
        let switch = dialogue.new_switch();
        dialogue.assert("false");
        dialogue.limit_nonlinear_queries(Duration::from_millis(20));
        assert!(matches!(dialogue.is_satisfiable(&[switch]), Err(Stop::Undecided(_))));
        dialogue.limit_nonlinear_queries(Duration::MAX);
        assert_eq!(dialogue.is_satisfiable(&[]), Ok(false));
        assert!(!dialogue.changed_solver());
    }
}
