//! A model cut down to a core, as Lustre (Ghassabani, Gacek, Whalen, FSE 2016, figure 2).
//!
//! The source's own nodes and text are kept if they can say exactly that. They cannot if, say, two instances
//! of a node need different equations, or only some leaves of a variable are in the core: then the result is
//! a flat program, as it always is in Kind 2's dialect. Each draft is judged by reading it back.

mod draft;
mod flat;
mod kind2;
mod shaped;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{Conjunct, Flat, NodeId, Scalar};
use super::instances::Instances;
use super::translate::Translator;
use super::{Analysis, Lowered, Options, Role, flatten, lower};
use crate::lustre::{Code, Diagnostic, Dialect, DialectChoice, Program, Reading, Source, read};
use crate::system::{ElementId, ElementKind, System, VarId};
use draft::Draft;

/// The model with only `property`, and of its elements under `options` only those named in `core`.
pub(crate) fn reduce(
    source: &Source,
    program: &Program,
    analysis: &Analysis,
    options: &Options,
    property: &str,
    core: &[&str],
) -> Result<String, Diagnostic> {
    let is_kind2 = program.ast.is_kind2();
    let (flat, instances) = flatten::flatten(source, program, analysis, options)?;
    let mut translator = Translator::new(&flat);
    translator.statements()?;
    let part_variables = translator.part_variables().clone();
    let system = translator.finish().0.finish(options.slicing && !is_kind2);

    let property =
        system.properties.iter().find(|known| known.name == property).ok_or_else(|| {
            Diagnostic::error(Code::UnknownProperty, format!("the model has no property `{property}`"))
        })?;
    let elements: FxHashMap<_, _> = system.elements.iter().map(|element| element.name.as_str()).zip(0..).collect();
    let element = |&name| match elements.get(name) {
        Some(&id) => Ok(ElementId(id)),
        None => Err(Diagnostic::error(Code::UnknownElement, format!("the model has no element `{name}`"))),
    };
    let mut remainder = Remainder {
        source,
        program,
        instances: &instances,
        flat: &flat,
        system: &system,
        part_variables,
        property: property.variable,
        core: core.iter().map(element).collect::<Result<_, _>>()?,
        needed: vec![false; system.variables.len()],
        assertions: Vec::new(),
    };
    remainder.find_needed();

    if is_kind2 {
        let text = kind2::draft(&remainder, program.node_name(analysis.top)).render(&property.name);
        return meaning(&text, DialectChoice::Given(Dialect::Kind2)).map(|_| text);
    }
    // The source has no text for the property of an operation.
    let shaped = (!analysis.runtime_errors).then(|| shaped::draft(&remainder)).flatten();
    let shaped = shaped.and_then(|draft| remainder.complete(draft).ok());
    match shaped.filter(|(_, reduced)| remainder.is_exactly(reduced)) {
        Some((text, _)) => Ok(text),
        None => Ok(remainder.complete(flat::draft(&remainder))?.0),
    }
}

/// Reads a reduced model back.
fn meaning(text: &str, dialect: DialectChoice) -> Result<Lowered, Diagnostic> {
    let lowered = || {
        let mut source = Source::from_bytes(text.as_bytes())?;
        let program =
            read(&mut source, &Reading::own_text(dialect)).program.map_err(|mut errors| errors.swap_remove(0))?;
        lower(&source, &program, &Analysis::of_main(&program), &Options::default())
    };
    lowered().map_err(|cause: Diagnostic| {
        let message = format!("the reduced model cannot be written as Lustre: {}", cause.message);
        Diagnostic::error(Code::CannotReduce, message)
    })
}

/// What is left of a model when the elements outside a core are disabled.
struct Remainder<'a> {
    source: &'a Source,
    program: &'a Program,
    instances: &'a Instances<'a>,
    flat: &'a Flat,
    system: &'a System,
    part_variables: FxHashMap<NodeId, Vec<VarId>>,
    property: VarId,
    core: FxHashSet<ElementId>,
    /// By variable: whether anything that is left reads it.
    needed: Vec<bool>,
    /// The positions of the assertions that are left.
    assertions: Vec<usize>,
}

impl Remainder<'_> {
    fn is_enabled(&self, element: Option<ElementId>) -> bool {
        element.is_none_or(|element| self.core.contains(&element))
    }

    fn name(&self, variable: VarId) -> &str {
        &self.system.variable(variable).name
    }

    /// The variable's equation, if it is left.
    fn equation(&self, variable: VarId) -> Option<Conjunct> {
        let equation = (*self.flat.equations.get(variable.index())?)?;
        (self.needed[variable.index()] && self.is_enabled(equation.element)).then_some(equation)
    }

    fn needed_variables(&self) -> impl Iterator<Item = VarId> {
        self.system.variable_ids().filter(|variable| self.needed[variable.index()])
    }

    /// The variable that takes the place of a disabled branch or conjunct.
    fn stand_in(&self, part: NodeId) -> VarId {
        self.part_variables[&part][0]
    }

    fn find_needed(&mut self) {
        let (flat, system) = (self.flat, self.system);
        let is_left = |&at: &usize| system.kept_assertions[at] && self.is_enabled(flat.assertions[at].element);
        self.assertions = (0..flat.assertions.len()).filter(is_left).collect();
        let mut nodes: Vec<NodeId> = self.assertions.iter().map(|&at| flat.assertions[at].value).collect();

        // Like an assertion, an algebraic loop can end a run that the property would fail on.
        let sliced = system.static_slice(system.properties.iter().map(|property| property.variable)).variables;
        let is_root = |&variable: &VarId| match flat.equation(variable).map(|equation| equation.element) {
            // The guard of an operation is only of use to the property that reads it.
            Some(Some(_)) if !flat.origins.variable(variable).shown => false,
            Some(Some(element)) => self.core.contains(&element),
            Some(None) => system.is_in_loop(variable) && sliced.binary_search(&variable).is_ok(),
            None => false,
        };
        let mut variables: Vec<VarId> = flat.variable_ids().filter(is_root).chain([self.property]).collect();

        let mut seen = vec![false; flat.nodes.len()];
        while !(nodes.is_empty() && variables.is_empty()) {
            for variable in variables.drain(..) {
                self.needed[variable.index()] = true;
                nodes.extend(self.equation(variable).map(|equation| equation.value));
            }
            let Some(node) = nodes.pop().filter(|node| !std::mem::replace(&mut seen[node.index()], true)) else {
                continue;
            };
            match flat[node].kind {
                Scalar::Var(variable) => variables.push(variable),
                Scalar::Part(element, _) if !self.core.contains(&element) => variables.push(self.stand_in(node)),
                ref kind => kind.each_operand(|operand| nodes.push(operand)),
            }
        }
    }

    /// Ties to the property whatever slicing would drop from the draft, and gives its text and meaning.
    fn complete(&self, mut draft: Draft) -> Result<(String, Lowered), Diagnostic> {
        let (text, reduced) = self.read_back(&draft)?;
        let system = &reduced.system;
        let sliced = system.static_slice(system.properties.iter().map(|property| property.variable)).variables;
        let is_loose = |&variable: &VarId| system.is_in_loop(variable) && sliced.binary_search(&variable).is_err();
        let loops: Vec<_> =
            system.variable_ids().filter(is_loose).map(|variable| system.variable(variable).name.clone()).collect();
        if loops.is_empty() && system.kept_assertions.iter().all(|&kept| kept) {
            return Ok((text, reduced));
        }
        draft.tie(&system.kept_assertions, loops);
        self.read_back(&draft)
    }

    fn read_back(&self, draft: &Draft) -> Result<(String, Lowered), Diagnostic> {
        let text = draft.render(self.name(self.property));
        meaning(&text, DialectChoice::OnlyJKind).map(|reduced| (text, reduced))
    }

    /// Whether a draft in the source's shape has the equations that are left and no others, and the core for its elements.
    fn is_exactly(&self, reduced: &Lowered) -> bool {
        let system = &reduced.system;
        let original: FxHashMap<&str, VarId> =
            self.flat.variable_ids().map(|variable| (self.name(variable), variable)).collect();
        let mut matched = 0;
        for variable in
            system.variable_ids().filter(|&variable| reduced.origins.variable(variable).role != Role::Generated)
        {
            let Some(equation) = system.equation(variable) else { continue };
            let before = original.get(system.variable(variable).name.as_str()).copied();
            match before.and_then(|before| self.equation(before)) {
                Some(left) if left.element.is_some() == equation.element.is_some() => matched += 1,
                Some(_) => return false,
                // A variable that only names an assertion is new.
                None if before.is_none() && reduced.origins.variable(variable).role == Role::Local => {}
                // An argument is passed even if nothing reads it.
                None if before.is_some_and(|before| self.is_parameter(before)) => {}
                None => return false,
            }
        }
        let is_declared = |&variable: &VarId| self.flat.origins.variable(variable).role != Role::Generated;
        let left = self.flat.variable_ids().filter(is_declared).filter(|&variable| self.equation(variable).is_some());
        matched == left.count()
            && system.elements.len() == self.core.len()
            && system.kept_assertions.iter().all(|&kept| kept)
            && matches!(&system.properties[..], [only] if only.name == self.name(self.property))
    }

    fn is_parameter(&self, variable: VarId) -> bool {
        let origin = self.flat.origins.variable(variable);
        let nodes = &self.program.ast.nodes;
        let signature = &nodes[nodes.partition_point(|node| node.signature.span.end <= origin.span.start)].signature;
        signature.variables[signature.inputs.clone()].last().is_some_and(|last| origin.span <= last.name.span)
    }

    fn has_parts(&self) -> bool {
        self.flat.elements.iter().any(|element| matches!(element.kind, ElementKind::Branch | ElementKind::Conjunct))
    }
}
