//! The warnings about a contract that is realizable only because its runs come to an end.

use super::decide::Decision;
use crate::check::Vacuity;
use crate::game::{Game, Starvation, find_starvation};
use crate::prove::{Layout, Start, Unrolling};
use crate::report::model::{Diagnostic, Severity, codes};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Slice};
use crate::tuning::Work;
use crate::tuning::analyses::FULL_TIME;
use crate::tuning::games::{STARVATION_WORK, VERDICT_FACTOR};

impl Decision<'_> {
    /// Reports what it finds. If the assumptions contradict each other, it returns the first step without a run.
    /// The verdict took `work`.
    pub(super) fn look_for_starvation(&self, work: Work) -> Option<usize> {
        let (describer, budget) = (self.model.describer(), &self.limit.budget);
        let own = || match self.options.vacuity {
            Vacuity::Full => budget.within(FULL_TIME),
            _ => budget.with_work(STARVATION_WORK + VERDICT_FACTOR * work),
        };
        if self.options.vacuity == Vacuity::Off {
            return None;
        }
        let (node, span) = (describer.node, describer.open_contract().span);
        match find_starvation(self.player(), self.game, &own()) {
            Ok(Starvation::None) => {}
            Ok(Starvation::Contradiction(assumptions)) => return self.report_contradiction(assumptions, &own()),
            Ok(Starvation::Starved) => self.report(Diagnostic {
                span,
                notes: vec!["once no input is legal, the run ends and nothing more is demanded".to_owned()],
                help: Some("look at the assumptions that read earlier outputs".to_owned()),
                ..Diagnostic::new(
                    Severity::Warning,
                    codes::STARVATION,
                    format!("`{node}` can keep its guarantees only by leaving its environment no legal input"),
                )
            }),
            Err(stop) => {
                if stop.is_fault() || self.options.vacuity == Vacuity::Full {
                    let message =
                        format!("the environment of `{node}` was not shown to have a legal input for ever: {stop}");
                    let severity = if stop.is_fault() { Severity::Warning } else { Severity::Note };
                    let note = Diagnostic {
                        span,
                        internal: stop.is_fault(),
                        ..Diagnostic::new(severity, codes::VACUITY_UNDECIDED, message)
                    };
                    self.report(note.leaving_open(&[codes::CONTRADICTION, codes::STARVATION]));
                }
            }
        }
        None
    }

    fn report_contradiction(&self, mut assumptions: ElementSet, budget: &Budget) -> Option<usize> {
        let describer = self.model.describer();
        let optional = &Game::elements(&self.game.assumptions) | &Game::elements(&self.game.guarantees);
        let all = (0..self.model.system().elements.len() as u32).map(ElementId);
        // Those that read an output always count.
        assumptions.extend(all.filter(|it| !optional.contains(it)));
        let every = &assumptions | &Game::elements(&self.game.assumptions);
        let dead_end = self.solvers.retry(|| self.dead_end(&every, budget));
        self.warn_of_fault("assumptions", dead_end.clone().err().filter(Stop::is_fault));
        let message = match dead_end {
            Ok(0) => "allow no run, not even of one step".to_owned(),
            Ok(step) => format!("let no run get through step {step}"),
            Err(_) => "let no run go on for ever".to_owned(),
        };
        let mut related = describer.labels(assumptions.iter().copied(), "in conflict");
        let first = (!related.is_empty()).then(|| related.remove(0));
        self.report(Diagnostic {
            span: first.map(|first| first.span).or(describer.open_contract().span),
            label: Some("this cannot hold".to_owned()),
            related,
            elements: describer.names(&assumptions),
            notes: vec!["from there on, any guarantee can be kept".to_owned()],
            ..Diagnostic::new(
                Severity::Warning,
                codes::CONTRADICTION,
                format!("the assumptions of `{}` {message}", describer.node),
            )
        });
        dead_end.ok()
    }

    /// The first step that no run with these elements gets through.
    fn dead_end(&self, enabled: &ElementSet, budget: &Budget) -> Result<usize, Stop> {
        let slice = Slice::new(self.model.system(), [], Some(enabled));
        let mut unrolling = Unrolling::new(self.solvers, "game-run", &slice, Layout::new(Start::AtInit), budget)?;
        loop {
            unrolling.add_step();
            if !unrolling.is_satisfiable(&[])? {
                return Ok(unrolling.length() - 1);
            }
        }
    }
}
