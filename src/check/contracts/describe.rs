//! From a lowered contract to its game, and from the game's results back to the user's names.

use crate::check::describe::Describer;
use crate::game::{self, Cores, Game, Play, Unsupported};
use crate::lower::Role;
use crate::report::model::{Contract, Core, Diagnostic, Realizability, Severity, Trace};
use crate::smt::Stop;
use crate::system::{self, ElementId, ElementKind, ElementSet, Op, Simulator, Slice, Term, VarId};

impl Describer<'_> {
    fn is_chosen_as(self, variable: VarId, role: Role) -> bool {
        self.lowered.origins.variable(variable).role == role && self.lowered.system.equation(variable).is_none()
    }

    /// A contract before anything is known about it.
    pub(super) fn open_contract(self) -> Contract {
        let (system, origins) = (&self.lowered.system, &self.lowered.origins);
        let streams = |role: Role| {
            let chosen = system.variable_ids().filter(|&variable| self.is_chosen_as(variable, role));
            chosen.map(|variable| system.variable(variable).name.clone()).collect()
        };
        let requirement = |element: ElementId| {
            Some((self.names([&element]).pop()?, self.requirement_at(origins.element(element).name_span)?))
        };
        let elements = (0..system.elements.len() as u32).map(ElementId);
        let guarantees = elements.filter(|&element| system.element(element).kind == ElementKind::Guarantee);
        Contract {
            node: self.node.to_owned(),
            span: Some(self.span(self.text.program.node(self.analysis.top).signature.name.span)),
            inputs: streams(Role::Input),
            outputs: streams(Role::Output),
            requirements: guarantees.filter_map(requirement).collect(),
            ..Contract::default()
        }
    }

    /// The game, or the error that says why there is none.
    pub(crate) fn game(self) -> Result<Game, Box<Diagnostic>> {
        let (system, origins) = (&self.lowered.system, &self.lowered.origins);
        let refuse = |what: String, variable: Option<VarId>, help: &str| {
            let origin = variable.map(|variable| origins.variable(variable));
            let message = format!("the realizability of `{}` cannot be checked: {what}", self.node);
            Box::new(Diagnostic {
                span: origin.map(|it| self.span(it.definition.unwrap_or(it.span))).or(self.open_contract().span),
                help: Some(help.to_owned()),
                ..Diagnostic::new(Severity::Error, "unsupported", message)
            })
        };
        let name = |variable: VarId| &system.variable(variable).name;
        let open_help = "give it a body, or make its result an input or an output of the contract";
        let game =
            Game::new(system, |variable| self.is_chosen_as(variable, Role::Output)).map_err(|cause| match cause {
                Unsupported::Function(function) => {
                    let is_call =
                        |term| matches!(system.terms.get(term), &Term::Apply(op, _) if op == Op::Call(function));
                    let calls = |it: &VarId| {
                        system
                            .equation(*it)
                            .is_some_and(|it| system.terms.subterms([it.value]).into_iter().any(is_call))
                    };
                    let name = &system.functions[function.index()].name;
                    refuse(
                        format!("it calls the uninterpreted function `{name}`"),
                        system.variable_ids().find(calls),
                        open_help,
                    )
                }
                Unsupported::Loop(variable) => refuse(
                    format!("`{}` is in an algebraic loop", name(variable)),
                    Some(variable),
                    "break the loop with `pre`",
                ),
            })?;
        // The environment chooses what else is left open, such as a read out of range. That is too early for a value
        // that must fit this step's outputs.
        let variable = |leaf| if let &Term::Var(variable) = system.terms.get(leaf) { Some(variable) } else { None };
        let binding = game.assumptions.iter().map(|item| game.leaves([item.condition]));
        let bound = binding.filter(|read| read.iter().any(|leaf| game.outputs.contains(leaf))).flatten();
        let unfit = bound.filter_map(variable).find(|&it| self.is_chosen_as(it, Role::Generated));
        let hidden = game.inputs.iter().filter_map(|&it| variable(it)).find(|&it| self.is_chosen_as(it, Role::Inlined));
        match (hidden, unfit) {
            (Some(it), _) => {
                Err(refuse(format!("nothing defines `{}`, of a called node", name(it)), Some(it), open_help))
            }
            (_, Some(it)) => Err(refuse("a choice depends on an output".to_owned(), Some(it), "make it an output")),
            _ => Ok(game),
        }
    }

    pub(super) fn with_cores(self, mut contract: Contract, cores: &Cores) -> Contract {
        let core = |core: &game::Core| {
            let undecided = self.names(core.part.elements.iter().filter(|it| !core.necessary.contains_key(it)));
            let elements = self.names(&core.part.elements);
            Core { elements, minimal: undecided.is_empty(), canonical: core.canonical, undecided, ..Core::default() }
        };
        let found = cores.cores.iter().map(core).collect();
        if contract.verdict == Realizability::Realizable {
            contract.cores = found;
        } else {
            (contract.conflicts, contract.repairs) = (found, cores.cuts.iter().map(|cut| self.names(cut)).collect());
        }
        Contract { complete: cores.complete, ..contract }
    }

    /// The trace of `play`, once the evaluator has found that it keeps all of the contract but the `dropped`
    /// guarantees. One that `ends_stuck` must break one of the others at its last step instead.
    pub(super) fn replayed(self, play: &Play, dropped: &ElementSet, ends_stuck: bool) -> Result<Trace, Stop> {
        let system = &self.lowered.system;
        let slice = Slice::whole(system, system.variable_ids().map(|variable| system.current(variable)));
        let mut run = system::Trace { functions: play.functions.clone(), ..slice.blank_trace(play.steps.len()) };
        for (step, values) in play.steps.iter().enumerate() {
            for (leaf, value) in values {
                let (state, variable) = match *system.terms.get(*leaf) {
                    Term::Pre(variable) => (&mut run.before, variable),
                    Term::Var(variable) => (&mut run.steps[step], variable),
                    _ => continue,
                };
                state[variable.index()] = value.clone();
            }
        }
        let is_guarantee = |element: &ElementId| system.element(*element).kind == ElementKind::Guarantee;
        let (mut step, mut is_right) = (0, true);
        let run = Simulator::new(&slice).complete(&run, true, |simulator| {
            step += 1;
            let kept = slice.constraints.iter().filter(|it| it.element.is_none_or(|it| !dropped.contains(&it)));
            let broken: Vec<_> = kept.filter(|it| !simulator.value(it.condition).is_true()).collect();
            is_right &= broken.iter().all(|it| it.element.as_ref().is_some_and(is_guarantee))
                && broken.is_empty() != (ends_stuck && step == play.steps.len());
        });
        let trace = is_right.then(|| self.trace(&run, &slice.variables));
        trace.ok_or_else(|| Stop::Internal("a run of the contract failed its replay".to_owned()))
    }
}
