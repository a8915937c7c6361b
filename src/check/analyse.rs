//! Runs the algorithms on a model: verdicts, cores and counterexamples, and beside the cores the checks for vacuity.

use std::{panic, thread};

use super::gather::News;
use super::reporter::Reporter;
use super::share::Share;
use super::supervise::Sink;
use super::{CoreMode, Engine, Model, Options, solver, vacuity};
use crate::certificate::Evidence;
use crate::ivc::{Mode, Wanted};
use crate::lower::PropertyKind;
use crate::prove::{self, Settings, Verdict};
use crate::report::model::{SolverVersion, Statistic};
use crate::smt::{Budget, Logic, Solvers};
use crate::solve::{Event, Request, Traces, solve};
use crate::system::{Slice, TermId};

/// Checks the properties with the indexes `taken`. `evidence` gets what certificates are made of.
pub(super) fn run(model: &Model, taken: &[usize], share: &Share, evidence: Option<&Evidence>, send: &Sink<News>) {
    let Share { options, limit, search, .. } = share;
    let system = model.system();
    let goals: Vec<_> = taken.iter().map(|&index| system.current(system.properties[index].variable)).collect();
    let logic = Logic::least_for(&Slice::whole(system, goals.iter().copied()), options.techniques);
    let solvers = &match solver::solvers(options, logic, &limit.budget) {
        Ok(solvers) => solvers,
        Err(diagnostic) => return send(News::Diagnostic(*diagnostic)),
    };
    let request = &request(model, goals, options);
    let inquire = |proofs: vacuity::Proofs| {
        let report = |finding| send(News::Diagnostic(finding));
        proofs.inquire(model, solvers, &request.settings, options.vacuity, &limit.budget, &report)
    };
    let totals = |reproducible| {
        send(News::Totals { solvers: versions(solvers, &limit.budget), statistics: statistics(solvers), reproducible });
    };
    let mut reporter = Reporter::new(model, taken, options, limit, send);
    let are_findings_reproducible = thread::scope(|scope| {
        let (mut proofs, mut unsettled, mut inquiry) = (vacuity::Proofs::default(), taken.len(), None);
        solve(solvers, system, request, search, &mut |place, event| {
            if let Some(evidence) = evidence {
                evidence.note(taken[place], &event);
            }
            if let Event::Verdict(verdict) = &event {
                // What a type or a callee demands is no requirement that its author could have got wrong.
                if let Verdict::Valid(_, proof) = verdict
                    && matches!(
                        model.describer().lowered.origins.properties[taken[place]].kind,
                        PropertyKind::Stated | PropertyKind::Guarantee
                    )
                {
                    proofs.add(system, taken[place], proof);
                }
                proofs.rules_out_errors |= matches!(verdict, Verdict::Valid(..)) && model.analysis().runtime_errors;
                unsettled -= 1;
                if unsettled == 0 {
                    let proofs = std::mem::take(&mut proofs);
                    inquiry = Some(scope.spawn(move || inquire(proofs)));
                }
            }
            reporter.report(place, event);
        });
        // Should the inquiry overrun the time limit, these stand.
        totals(false);
        inquiry.is_none_or(|thread| thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    });
    totals(reporter.is_reproducible() && are_findings_reproducible);
}

pub(super) fn request(model: &Model, goals: Vec<TermId>, options: &Options) -> Request {
    let engines = options.engines.iter().map(|engine| match engine {
        Engine::Bmc => prove::Engine::Bmc,
        Engine::KInduction => prove::Engine::KInduction,
        Engine::Pdr => prove::Engine::Pdr,
        Engine::Invariants => prove::Engine::Invariants,
    });
    Request {
        goals,
        settings: Settings {
            engines: engines.collect(),
            max_depth: options.max_depth,
            max_pdr_frames: options.max_depth.filter(|_| !options.unbounded_pdr),
            induction_traces: options.induction_counterexamples,
            techniques: options.techniques,
            ..Settings::default()
        },
        candidates: options.advice.iter().flat_map(|advice| advice.candidates(model.system())).collect(),
        cores: Wanted { mode: core_mode(options), cut_sets: options.cut_sets },
        traces: if options.smooth { Traces::Smooth } else { Traces::Plain },
        ..Request::default()
    }
}

pub(super) fn core_mode(options: &Options) -> Mode {
    match options.core {
        CoreMode::None => Mode::None,
        CoreMode::Unsat => Mode::Unsat,
        CoreMode::Fast => Mode::Fast,
        CoreMode::Minimal => Mode::Minimal,
        CoreMode::BruteForce => Mode::BruteForce,
        CoreMode::Smallest => Mode::Smallest,
        CoreMode::All => Mode::All,
    }
}

pub(super) fn statistics(solvers: &Solvers) -> Vec<Statistic> {
    let statistics = solvers.usage().into_iter().map(|(technique, usage)| Statistic {
        technique: technique.to_owned(),
        queries: usage.queries,
        seconds: usage.time.as_secs_f64(),
    });
    statistics.collect()
}

pub(super) fn versions(solvers: &Solvers, budget: &Budget) -> Vec<SolverVersion> {
    let versions = solvers.versions(budget).into_iter();
    versions.map(|(kind, version)| SolverVersion { name: kind.name().to_owned(), version }).collect()
}
