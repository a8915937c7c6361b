//! The questions that a certificate puts to a solver, from claims that are stated in the model's names.

use rustc_hash::FxHashMap;

use super::contract::{self, GameQuestion, GameScript};
use super::manifest::{AnalysisFlags, FORMAT, Induction, ModelIdentity, Run};
use super::script::{Layout, Script};
use crate::game::Game;
use crate::lower::{InvariantReader, Lowered, PropertyKind};
use crate::lustre::Source;
use crate::smt::Logic;
use crate::system::{ElementId, ElementSet, Slice, TermId};

const NEGATION: &str = "\n; This is a question of reachability. The property here is that no run gets there.\n";

/// A model, with the way from its names to its system.
pub(crate) struct Subject<'m> {
    pub(super) source: &'m Source,
    pub(super) lowered: &'m Lowered,
    pub(super) identity: ModelIdentity,
    /// If the analysis is of a contract's realizability.
    pub(super) game: Option<Game>,
    /// All that a check of the model's properties can assume.
    checked: Slice<'m>,
    invariants: InvariantReader<'m>,
    elements: FxHashMap<&'m str, ElementId>,
    /// By name: a property's index.
    properties: FxHashMap<&'m str, usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Question<'c> {
    Base(&'c Induction),
    Step(&'c Induction),
    Necessity { core: &'c [String], element: &'c str, run: &'c Run },
    Counterexample(&'c Run),
    Game(GameQuestion<'c>),
}

impl<'m> Subject<'m> {
    pub fn new(source: &'m Source, lowered: &'m Lowered, identity: ModelIdentity) -> Self {
        let system = &lowered.system;
        let elements = system.elements.iter().zip(0..).map(|(element, id)| (element.name.as_str(), ElementId(id)));
        let properties = system.properties.iter().map(|property| property.name.as_str()).zip(0..).collect();
        let checked = Slice::whole(system, system.properties.iter().map(|it| system.current(it.variable)));
        let invariants = InvariantReader::new(system);
        Self { source, lowered, identity, game: None, checked, invariants, elements: elements.collect(), properties }
    }

    /// `game` says which streams are whose, and which assumptions may be dropped. No script has its terms.
    pub fn with_game(self, game: Option<Game>) -> Self {
        Self { game, ..self }
    }

    /// The index in the system of the property with this name.
    pub(super) fn property(&self, name: &str) -> Result<usize, String> {
        self.properties.get(name).copied().ok_or_else(|| format!("the model has no property `{name}`"))
    }

    /// Whether it is a question of reachability. The system's property, and so every script, is its negation.
    pub(super) fn is_question(&self, property: &str) -> bool {
        self.property(property).is_ok_and(|at| self.lowered.origins.properties[at].kind == PropertyKind::Reachability)
    }

    /// The commands that ask `question` of `property`, or why it makes no sense for this model.
    pub(super) fn script(&self, property: &str, question: Question) -> Result<Script, String> {
        let mut script = self.script_on(property, question)?;
        if self.is_question(property) {
            script.commands.insert_str(0, NEGATION);
        }
        Ok(script)
    }

    fn script_on(&self, property: &str, question: Question) -> Result<Script, String> {
        let system = &self.lowered.system;
        let goal = || self.property(property).map(|index| system.current(system.properties[index].variable));
        match question {
            Question::Game(question) => contract::script(self, question),
            Question::Base(induction) => self.induction(goal()?, induction)?.base(induction.k),
            Question::Step(induction) => self.induction(goal()?, induction)?.step(induction.k),
            Question::Necessity { core, element, run } => {
                let mut rest = self.element_set(core)?;
                if !self.elements.get(element).is_some_and(|id| rest.remove(id)) {
                    return Err(format!("`{element}` is said to be necessary, but is not in the core"));
                }
                self.layout(vec![goal()?], Some(&rest)).run(run)
            }
            Question::Counterexample(run) => self.layout(vec![goal()?], None).run(run),
        }
    }

    pub(super) fn layout(&self, claims: Vec<TermId>, enabled: Option<&ElementSet>) -> Layout<'m> {
        Layout::new(self.source, self.lowered, &self.checked, claims, enabled)
    }

    fn induction(&self, goal: TermId, induction: &Induction) -> Result<Layout<'m>, String> {
        let mut claims = vec![goal];
        for text in &induction.invariants {
            // The text goes into a comment of the script, and a line break would turn the rest into commands.
            if text.contains(char::is_control) {
                return Err(format!("the invariant `{text}` is not on one line"));
            }
            let Some(&[invariant]) = self.invariants.read(text).as_deref() else {
                return Err(format!("the invariant `{text}` is no condition on the model's variables"));
            };
            claims.push(invariant);
        }
        let core = induction.core.as_deref().map(|core| self.element_set(core)).transpose()?;
        Ok(self.layout(claims, core.as_ref()))
    }

    pub(super) fn element_set(&self, names: &[String]) -> Result<ElementSet, String> {
        let id = |name: &String| {
            self.elements.get(name.as_str()).copied().ok_or_else(|| format!("the model has no element `{name}`"))
        };
        names.iter().map(id).collect()
    }
}

impl Question<'_> {
    pub fn is_satisfiable(self) -> bool {
        matches!(
            self,
            Self::Necessity { .. }
                | Self::Counterexample(_)
                | Self::Game(GameQuestion { script: GameScript::Start, .. })
        )
    }

    /// The command by which a script states its answer.
    pub fn status(self) -> &'static str {
        if self.is_satisfiable() { "(set-info :status sat)" } else { "(set-info :status unsat)" }
    }

    /// The first lines of the script, which tie it to its claim. They are part of the format: a later release may
    /// print the commands in another way, but never these.
    pub fn statement(self, model: &ModelIdentity, property: &str) -> Vec<String> {
        let mut lines = vec![
            format!("; Pith certificate, format {FORMAT}"),
            format!("; model: {}", model.sha256),
            format!("; main: {}", model.main),
            format!("; elements: {}, by {}", model.elements.as_deref().unwrap_or("default"), model.granularity),
            format!("; property: {property}"),
        ];
        // A script in JKind's dialect starts as it always has.
        if let Some(dialect) = model.dialect.as_deref().filter(|&dialect| dialect != "jkind") {
            let AnalysisFlags { modes, modular, compositional, revealed, .. } = &model.analysis;
            lines.push(format!("; dialect: {dialect}"));
            lines.extend(model.includes.iter().map(|file| format!("; includes: {}", file.sha256)));
            lines.push(format!("; modes: {modes}; modular: {modular}; compositional: {compositional}"));
            lines.push(format!("; revealed: {{{}}}", revealed.join(", ")));
        }
        lines.extend(model.analysis.runtime_errors.then(|| "; run-time errors: true".to_owned()));
        let core_line = |core: &[String]| format!("; core: {{{}}}", core.join(", "));
        match self {
            Self::Base(induction) | Self::Step(induction) => {
                lines.extend(induction.core.as_deref().map(core_line));
                lines.push(format!("; k: {}", induction.k));
                let invariants = induction.invariants.iter().zip(1..);
                lines.extend(invariants.map(|(text, number)| format!("; invariant {number}: {text}")));
            }
            Self::Necessity { core, element, run } => {
                lines.extend([core_line(core), format!("; without: {element}"), format!("; length: {}", run.length)]);
            }
            Self::Counterexample(run) => lines.push(format!("; length: {}", run.length)),
            Self::Game(question) => lines.extend(question.statement()),
        }
        let kind = match self {
            Self::Base(_) => "base",
            Self::Step(_) => "step",
            Self::Necessity { .. } => "necessity",
            Self::Counterexample(_) => "counterexample",
            Self::Game(question) => question.script.name(),
        };
        lines.push(format!("; script: {kind}"));
        // A quoted name can hold a line break.
        lines.iter().map(|line| line.replace(char::is_control, " ")).collect()
    }

    /// The whole file.
    pub fn document(self, model: &ModelIdentity, property: &str, script: &Script) -> String {
        let meaning = match self {
            Self::Base(_) => "unsat: the claims, which are the property and the invariants, hold on the first k steps.",
            Self::Step(_) => "unsat: wherever in a run the claims hold on k steps in a row, they hold on the next.",
            Self::Necessity { .. } => "sat: without this element, the rest of the core lets the property fail.",
            Self::Counterexample(_) => "sat: the trace is a run of the model, and the property fails on it.",
            Self::Game(question) => question.script.meaning(),
        };
        let (statement, status) = (self.statement(model, property).join("\n"), self.status());
        let (logic, commands) = (logic_name(script.logic), &script.commands);
        format!("{statement}\n\n; {meaning}\n{status}\n(set-logic {logic})\n{commands}(check-sat)\n")
    }
}

/// Solvers agree on no name for a mix of integers and reals, nor on which logics have `div` and `mod`.
fn logic_name(logic: Logic) -> String {
    let is_linear_division = logic.division && !logic.nonlinear;
    if (logic.integers && logic.reals) || is_linear_division { "ALL".to_owned() } else { logic.to_string() }
}
