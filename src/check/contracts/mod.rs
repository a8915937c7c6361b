//! Decides whether the contracts of a model are realizable. The results live on the caller's side, so they survive
//! work that panics or overruns its time limit.

mod decide;
mod describe;
mod findings;

use std::path::Path;

use self::decide::Decision;
use super::select::is_dealt;
use super::supervise::{Lost, Sink, supervise};
use super::{Limit, Model, Options, analyse, batch, solver};
use crate::game::{Cores, Game, Solution};
use crate::report::model::{Contract, Diagnostic, FileReport, Realizability, Seconds, Shard, SolverVersion, Statistic};
use crate::smt::Logic;
use crate::tuning::games::{CONTRACT_WEIGHT, CONTRACTS_AT_ONCE};

/// What the certificate of a contract is made of.
#[derive(Clone)]
pub(crate) struct ContractEvidence {
    pub model: Model,
    pub solution: Solution,
    pub cores: Cores,
}

/// A number is a place among the contracts that the run takes.
enum News {
    Result(usize, Box<Contract>, Option<ContractEvidence>),
    Diagnostic(usize, Box<Diagnostic>),
    Totals(Vec<SolverVersion>, Vec<Statistic>),
}

impl Model {
    /// The analyses of the contracts that `shard` takes, or of all. The model must have been loaded for them.
    pub(crate) fn contracts(&self, shard: Option<(Shard, &Path)>) -> Vec<Self> {
        let all = self.analyses().enumerate();
        all.filter(|&(place, _)| shard.is_none_or(|(shard, path)| is_dealt(shard, path, place)))
            .map(|it| it.1)
            .collect()
    }

    /// The result for the contracts that are `taken`, with the evidence for each verdict. `on_tick` is called now and
    /// then, to update a display.
    pub(crate) fn check_contracts(
        &self,
        taken: Vec<Self>,
        options: &Options,
        limit: &Limit,
        on_tick: &mut dyn FnMut(),
    ) -> (FileReport, Vec<ContractEvidence>) {
        let requested = self.analyses().map(|model| model.describer().node.to_owned()).collect();
        let mut file = FileReport { requested, ..self.outline().clone() };
        let mut results: Vec<_> = taken.iter().map(|model| (model.describer().open_contract(), None)).collect();
        let (mut findings, own_options, own_limit) = (Vec::new(), options.clone(), limit.clone());
        let receive = |news| match news {
            Some(News::Result(place, contract, evidence)) => results[place] = (*contract, evidence),
            Some(News::Diagnostic(place, diagnostic)) => findings.push((place, *diagnostic)),
            Some(News::Totals(solvers, statistics)) => (file.solvers, file.statistics) = (solvers, statistics),
            None => on_tick(),
        };
        if let Err(Lost::Crashed(crash)) =
            supervise(limit, move |send| run(&taken, &own_options, &own_limit, send), receive)
        {
            findings.push((usize::MAX, *crash));
        }
        findings.sort_by_key(|&(place, _)| place);
        findings.dedup_by(|(_, one), (_, other)| one == other);
        file.diagnostics.extend(findings.into_iter().map(|(_, finding)| finding));

        let elapsed = limit.start.elapsed().as_secs_f64();
        for (contract, _) in results.iter_mut().filter(|(it, _)| it.verdict == Realizability::Unknown) {
            contract.reason.get_or_insert_with(|| limit.reached().unwrap_or("error").to_owned());
            contract.seconds.get_or_insert(Seconds { proof: elapsed, core: None });
        }
        let (contracts, evidence): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        (
            FileReport { contracts: Some(contracts), seconds: Some(elapsed), ..file },
            evidence.into_iter().flatten().collect(),
        )
    }
}

fn run(taken: &[Model], options: &Options, limit: &Limit, send: &Sink<News>) {
    let mut games: Vec<(usize, Game)> = Vec::new();
    for (place, model) in taken.iter().enumerate() {
        match model.describer().game() {
            Ok(game) => games.push((place, game)),
            Err(refusal) => {
                let contract = Contract { reason: Some("unsupported".to_owned()), ..model.describer().open_contract() };
                send(News::Result(place, Box::new(contract), None));
                send(News::Diagnostic(place, refusal));
            }
        }
    }
    let Some(logic) = games.iter().map(|(_, game)| game.logic).reduce(Logic::union) else { return };
    let solvers = &match solver::solvers(options, logic, &limit.budget) {
        Ok(solvers) => solvers,
        Err(diagnostic) => return send(News::Diagnostic(0, diagnostic)),
    };
    batch::in_parallel(&games, CONTRACTS_AT_ONCE, |&(place, ref game)| {
        let decision = Decision { place, model: &taken[place], game, solvers, options, limit, send };
        solvers.scheduler.run(CONTRACT_WEIGHT, &limit.budget, || decision.run());
    });
    send(News::Totals(analyse::versions(solvers, &limit.budget), analyse::statistics(solvers)));
}
