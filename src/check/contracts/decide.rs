//! The order of work on one contract: its verdict, a run, the warnings, and then its cores.

use std::cell::Cell;

use super::{ContractEvidence, News};
use crate::check::faults::Faults;
use crate::check::supervise::Sink;
use crate::check::{CoreMode, Limit, Model, Options, analyse};
use crate::game::{Cores, Evidence, Game, Play, Player, Solution, example_run, find_cores, losing_run};
use crate::report::model::{Contract, Diagnostic, Realizability, Seconds, Severity, Trace};
use crate::smt::{Solvers, Stop};
use crate::system::ElementSet;
use crate::tuning::Work;

pub(super) struct Decision<'a> {
    pub place: usize,
    pub model: &'a Model,
    pub game: &'a Game,
    pub solvers: &'a Solvers,
    pub options: &'a Options,
    pub limit: &'a Limit,
    pub send: &'a Sink<'a, News>,
}

impl Decision<'_> {
    pub(super) fn player(&self) -> Player<'_> {
        Player { solvers: self.solvers, max_rounds: self.options.max_depth }
    }

    pub fn run(&self) {
        let (describer, budget) = (self.model.describer(), self.limit.budget.child());
        let (open, rounds) = (describer.open_contract(), Cell::new(0));
        let outcome = self.player().decide(self.game, &budget, &|ended| {
            rounds.set(ended);
            self.publish(Contract { rounds: ended, ..open.clone() }, None);
        });
        let seconds = Some(Seconds { proof: self.limit.start.elapsed().as_secs_f64(), core: None });
        let contract = Contract { rounds: rounds.get(), seconds, ..open };
        match outcome {
            Ok(Some(solution)) => self.explain(contract, &solution, budget.spent()),
            undecided => {
                let (reason, failure) = Faults::default().reason(undecided.err().as_ref(), self.options);
                failure.into_iter().for_each(|failure| self.report(failure));
                self.publish(Contract { reason: Some(reason), ..contract }, None);
            }
        }
    }

    fn explain(&self, mut contract: Contract, solution: &Solution, work: Work) {
        let is_realizable = solution.evidence.is_realizable();
        contract.verdict = if is_realizable { Realizability::Realizable } else { Realizability::Unrealizable };
        let publish = |contract: &Contract, cores: Cores| {
            let mut contract = self.model.describer().with_cores(contract.clone(), &cores);
            if let Some(seconds) = contract.seconds.as_mut().filter(|_| self.options.core != CoreMode::None) {
                seconds.core = Some(self.limit.start.elapsed().as_secs_f64() - seconds.proof);
            }
            self.publish(
                contract,
                Some(ContractEvidence { model: self.model.clone(), solution: solution.clone(), cores }),
            );
        };
        publish(&contract, Cores::default());
        let guarantees = Game::elements(&self.game.guarantees);
        let played = if is_realizable || self.options.core == CoreMode::None { &guarantees } else { &solution.needs };
        contract.trace = self.trace(&solution.evidence, played);
        publish(&contract, Cores::default());
        if is_realizable {
            contract.dead_end = self.look_for_starvation(work);
        }
        // A run belongs to one conflict, and is not shown beside another.
        let fits = |cores: &Cores| is_realizable || cores.cores.first().is_none_or(|it| it.part.elements == *played);
        let untraced = Contract { trace: None, ..contract.clone() };
        let mode = analyse::core_mode(self.options);
        let on_core = |cores: Cores| publish(if fits(&cores) { &contract } else { &untraced }, cores);
        let cores = find_cores(self.player(), self.game, (solution, work), mode, &self.limit.budget, &on_core);
        self.warn_of_fault("cores", cores.stop.clone());
        on_core(cores.clone());
        if let Some(first) = cores.cores.first().filter(|_| !fits(&cores)) {
            contract.trace = self.trace(&first.part.evidence, &first.part.elements);
            publish(&contract, cores);
        }
    }

    /// A run of the game with only these guarantees.
    fn trace(&self, evidence: &Evidence, guarantees: &ElementSet) -> Option<Trace> {
        let (solvers, budget, describer) = (self.solvers, &self.limit.budget, self.model.describer());
        let dropped = &Game::elements(&self.game.guarantees) - guarantees;
        let game = &self.game.without(&dropped);
        let play = solvers.retry(|| match evidence {
            Evidence::Realizable { outputs, .. } => {
                example_run(solvers, game, outputs, self.options.example_length, budget).map(Some)
            }
            Evidence::Unrealizable(lemmas) => losing_run(solvers, game, lemmas, budget),
        });
        if let Ok(None) = play {
            let message = format!("the run that breaks the contract of `{}` is too long to show", describer.node);
            self.report(Diagnostic::new(Severity::Note, "long-trace", message));
        }
        let replay = |play: Play| describer.replayed(&play, &dropped, !evidence.is_realizable());
        let trace = play.and_then(|play| play.filter(|play| !play.steps.is_empty()).map(replay).transpose());
        trace.unwrap_or_else(|stop| {
            self.warn_of_fault("trace", Some(stop));
            None
        })
    }

    pub(super) fn warn_of_fault(&self, subject: &str, stop: Option<Stop>) {
        let Some(stop) = stop.filter(|stop| !stop.is_out_of_budget()) else { return };
        let (node, code) =
            (self.model.describer().node, if subject == "trace" { "trace-failed" } else { "core-failed" });
        let message = format!("the contract of `{node}` has its verdict, but the work on its {subject} failed: {stop}");
        self.report(Diagnostic { internal: true, ..Diagnostic::new(Severity::Warning, code, message) });
    }

    pub(super) fn report(&self, diagnostic: Diagnostic) {
        (self.send)(News::Diagnostic(self.place, Box::new(diagnostic)));
    }

    fn publish(&self, contract: Contract, evidence: Option<ContractEvidence>) {
        (self.send)(News::Result(self.place, Box::new(contract), evidence));
    }
}
