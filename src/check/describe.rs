//! Puts what the algorithms know by number into the user's terms: names, places and exact values.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use super::model::{Text, Unit};
use super::names::Names;
use crate::ivc;
use crate::lower::{self, Analysis, Lowered, PropertyKind, ScalarType, Subject};
use crate::lustre::ast::Ast;
use crate::lustre::{self, Source};
use crate::report::model::{
    self, Core, Diagnostic, Element, ElementKind, FunctionRow, FunctionTable, Guarantee, Label, Parameter, Property,
    Reach, Requirement, Role, Severity, Signal, Span, Trace, Witnesses,
};
use crate::report::one_line;
use crate::system::{self, ElementId, FunctionId, Op, TermId, Value, VarId};

/// How many of the statements behind a finding are marked in the source.
const MOST_MARKED: usize = 12;

/// A diagnostic of the front end, with its places as lines and columns.
pub(crate) fn diagnostic(source: Option<&Source>, given: &lustre::Diagnostic) -> Diagnostic {
    let severity = match given.severity {
        lustre::Severity::Error => Severity::Error,
        lustre::Severity::Warning => Severity::Warning,
    };
    let label =
        |(at, message): &(lustre::Span, String)| Some(Label { span: span(source?, *at), message: message.clone() });
    Diagnostic {
        span: source.zip(given.span).map(|(source, at)| span(source, at)),
        label: given.label.clone(),
        related: given.related.iter().filter_map(label).collect(),
        notes: given.notes.clone(),
        help: given.help.clone(),
        ..Diagnostic::new(severity, given.code.text(), given.message.clone())
    }
}

pub(super) fn span(source: &Source, bytes: lustre::Span) -> Span {
    let (start, end) = (source.position(bytes.start), source.position(bytes.end));
    Span { include: start.include, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
}

pub(super) fn value(ty: &ScalarType, value: &Value) -> String {
    let mut text = String::new();
    write_value(&mut text, ty, value);
    text
}

fn write_value(out: &mut String, ty: &ScalarType, value: &Value) {
    match (ty.value_name(value.number()), value) {
        (Some(name), _) => *out += name,
        (None, Value::Bool(truth)) => *out += if *truth { "true" } else { "false" },
        // Writing to a string cannot fail.
        (None, Value::Number(number)) => _ = write!(out, "{number}"),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Describer<'a> {
    pub(crate) source: &'a Source,
    pub(crate) lowered: &'a Lowered,
    /// The node under analysis.
    pub(crate) node: &'a str,
    pub(super) file_names: &'a Names,
    pub(super) analysis: &'a Analysis,
    pub(super) ast: &'a Ast,
    pub(super) text: &'a Text,
}

impl<'a> Describer<'a> {
    pub(super) fn new(text: &'a Text, file_names: &'a Names, unit: &'a Unit) -> Self {
        Self {
            source: &text.source,
            lowered: &unit.lowered,
            node: text.program.node_name(unit.analysis.top),
            file_names,
            analysis: &unit.analysis,
            ast: &text.program.ast,
            text,
        }
    }

    /// Whether the system's property is the negation of a question of reachability.
    pub(crate) fn is_reachability(self, property: usize) -> bool {
        self.lowered.origins.properties[property].kind == PropertyKind::Reachability
    }

    pub(crate) fn span(self, bytes: lustre::Span) -> Span {
        span(self.source, bytes)
    }

    pub(crate) fn bytes(self, Span { include, line, column, end_line, end_column }: Span) -> lustre::Span {
        let offset = |line, column| self.source.offset(lustre::Position { include, line, column });
        lustre::Span { start: offset(line, column), end: offset(end_line, end_column) }
    }

    pub(super) fn elements(self) -> Vec<Element> {
        let Lowered { system, origins, .. } = self.lowered;
        let mut elements = Vec::with_capacity(system.elements.len());
        for (element, origin) in system.elements.iter().zip(&origins.elements) {
            elements.push(Element {
                name: self.file_names.element(self.node, &element.name),
                kind: match element.kind {
                    system::ElementKind::Equation => ElementKind::Equation,
                    system::ElementKind::Assertion => ElementKind::Assertion,
                    system::ElementKind::Branch => ElementKind::Branch,
                    system::ElementKind::Conjunct => ElementKind::Conjunct,
                    system::ElementKind::Assumption => ElementKind::Assumption,
                    system::ElementKind::Guarantee => ElementKind::Guarantee,
                },
                span: Some(self.span(origin.span)),
                node: origin.node.clone(),
                item: origin.item.map(|item| element.name[item.name_start..].to_owned()),
                instance: Some(origin.instance.clone()).filter(|instance| !instance.is_empty()),
                design: Some(origin.is_design),
                uncounted: false,
            });
        }
        elements
    }

    pub(super) fn signals(self) -> Vec<Signal> {
        let Lowered { system, origins, .. } = self.lowered;
        let shown = system.variables.iter().zip(&origins.variables).filter(|(_, origin)| origin.shown);
        let signals = shown.map(|(variable, origin)| Signal {
            name: variable.name.clone(),
            node: if self.ast.is_kind2() { self.node.to_owned() } else { String::new() },
            role: match origin.role {
                lower::Role::Input => Role::Input,
                lower::Role::Output => Role::Output,
                lower::Role::Local => Role::Local,
                lower::Role::Inlined | lower::Role::Generated => Role::Inlined,
            },
            type_name: origin.ty.to_string(),
        });
        let mut signals: Vec<_> = signals.collect();
        signals.sort_by_key(|signal| signal.role);
        signals
    }

    /// A remark at each of the first few of `elements`.
    pub(super) fn labels(self, elements: impl IntoIterator<Item = ElementId>, message: &str) -> Vec<Label> {
        let mut spans: Vec<_> = elements.into_iter().map(|it| self.lowered.origins.element(it).span).collect();
        spans.dedup();
        spans
            .into_iter()
            .take(MOST_MARKED)
            .map(|at| Label { span: self.span(at), message: message.to_owned() })
            .collect()
    }

    pub(crate) fn names<'e>(self, elements: impl IntoIterator<Item = &'e ElementId>) -> Vec<String> {
        elements
            .into_iter()
            .map(|&element| self.file_names.element(self.node, &self.lowered.system.element(element).name))
            .collect()
    }

    /// A term as Lustre.
    pub(super) fn term(self, term: TermId) -> String {
        lower::print_with_enums(&self.lowered.system, (!self.text.is_for_jkind).then_some(&self.lowered.origins), term)
    }

    /// A core with its proof, but without the traces that show its elements necessary.
    pub(super) fn core(self, core: &ivc::Core) -> Core {
        self.core_with(core, |invariant| self.term(invariant))
    }

    /// The same, where `text` writes an invariant.
    pub(super) fn core_with(self, core: &ivc::Core, text: impl FnMut(TermId) -> String) -> Core {
        Core {
            elements: self.names(&core.elements),
            minimal: core.is_minimal(),
            canonical: core.canonical,
            undecided: self.names(&core.undecided().collect::<Vec<_>>()),
            k: Some(core.proof.k),
            invariants: core.proof.invariants.iter().copied().map(text).collect(),
            necessary: BTreeMap::new(),
        }
    }

    /// A piece of the source on one line, shortened for a message.
    pub(super) fn excerpt(self, bytes: lustre::Span) -> String {
        one_line(self.source.slice(bytes), 60)
    }

    pub(crate) fn node_names<'n>(self, nodes: impl IntoIterator<Item = &'n usize>) -> Vec<String> {
        nodes.into_iter().map(|&node| self.ast[self.ast.nodes[node].signature.name].to_owned()).collect()
    }

    /// How the rest of a result refers to the property with this name.
    pub(crate) fn label(self, name: &str) -> String {
        self.file_names.label(self.node, name)
    }

    /// The guarantees of hidden bodies that a proof may use, if it has these cores. Without any it may use all.
    pub(super) fn rests_on(self, cores: &[ivc::Core]) -> Vec<Guarantee> {
        self.hiding_guarantees(|id| cores.is_empty() || cores.iter().any(|core| core.elements.contains(&id)))
    }

    /// The guarantees of hidden bodies that are no elements, or elements for which `is_used` holds.
    pub(crate) fn hiding_guarantees(self, is_used: impl Fn(ElementId) -> bool) -> Vec<Guarantee> {
        let Lowered { system, origins, .. } = self.lowered;
        if origins.hidden.is_empty() {
            return Vec::new();
        }
        let mut used = origins.fixed_guarantees.clone();
        for ((element, origin), id) in system.elements.iter().zip(&origins.elements).zip((0..).map(ElementId)) {
            if let Some(item) = origin.item.filter(|item| item.hides_body && is_used(id)) {
                used.insert((origin.node.clone(), element.name[item.name_start..].to_owned()));
            }
        }
        used.into_iter().map(|(node, name)| Guarantee { node, name }).collect()
    }

    /// A property before anything is known about it.
    pub(crate) fn open_property(self, index: usize) -> Property {
        let kind = match self.lowered.origins.properties[index].kind {
            _ if self.analysis.subject == Subject::Modes => Some(model::PropertyKind::Modes),
            PropertyKind::Guarantee => Some(model::PropertyKind::Guarantee),
            PropertyKind::Assumption => Some(model::PropertyKind::Assumption),
            PropertyKind::RuntimeError => Some(model::PropertyKind::RuntimeError),
            _ => None,
        };
        Property {
            name: self.lowered.system.properties[index].name.clone(),
            node: self.node.to_owned(),
            kind,
            requirement: self.requirement(index),
            reachability: self.is_reachability(index).then_some(Reach::Unknown),
            hidden: self.node_names(&self.lowered.origins.hidden),
            revealed: self.node_names(&self.analysis.revealed),
            span: Some(self.span(self.lowered.origins.property_span(index))),
            ..Property::default()
        }
    }

    pub(crate) fn requirement(self, property: usize) -> Option<Requirement> {
        self.requirement_at(self.lowered.origins.property_span(property))
    }

    pub(super) fn requirement_at(self, place: lustre::Span) -> Option<Requirement> {
        let found = self.text.requirements.get(&place)?.as_ref()?;
        Some(Requirement { id: found.id.clone(), text: found.text.clone() })
    }

    /// Whether the author wrote the property as a claim, and it does not just follow from a type, a mode or a call.
    pub(crate) fn is_authored(self, property: usize) -> bool {
        let origin = &self.lowered.origins.properties[property];
        !matches!(origin.kind, PropertyKind::Assumption | PropertyKind::RuntimeError)
            && self.text.requirements.contains_key(&origin.span)
    }

    /// Those of `variables` that `trace` has, and the tables of the functions.
    pub(crate) fn trace(self, trace: &system::Trace, variables: &[VarId]) -> Trace {
        let (length, streams) = (trace.steps.len(), self.streams(trace, variables));
        Trace { length, streams, functions: self.functions(trace), ..Trace::default() }
    }

    /// No witnesses so far, and those of `variables` that they show.
    pub(super) fn no_witnesses(self, mut variables: Vec<VarId>) -> (Witnesses, Vec<VarId>) {
        let name = |variable: &VarId| &self.lowered.system.variable(*variable).name;
        variables.retain(|&variable| self.lowered.origins.variable(variable).shown);
        variables.sort_by_key(name);
        (Witnesses::of_streams(variables.iter().map(name).cloned().collect()), variables)
    }

    /// Adds `trace` to the `witnesses` that show these `variables`, and returns its number.
    pub(super) fn add_witness(self, witnesses: &mut Witnesses, variables: &[VarId], trace: &system::Trace) -> usize {
        let mut values = Vec::new();
        let row = |&variable: &VarId| {
            values.clear();
            values
                .extend(trace.position(variable).into_iter().flat_map(|at| trace.steps.iter().map(move |it| &it[at])));
            Witnesses::row(&values, |row, value| write_value(row, &self.lowered.origins.variable(variable).ty, value))
        };
        witnesses.add(trace.steps.len(), variables.iter().map(row).collect(), self.functions(trace))
    }

    pub(super) fn streams(self, trace: &system::Trace, variables: &[VarId]) -> BTreeMap<String, Vec<String>> {
        let stream = |&variable: &VarId| {
            let origin = self.lowered.origins.variable(variable);
            let position = trace.position(variable).filter(|_| origin.shown)?;
            let values = trace.steps.iter().map(|state| value(&origin.ty, &state[position]));
            Some((self.lowered.system.variable(variable).name.clone(), values.collect()))
        };
        variables.iter().filter_map(stream).collect()
    }

    fn functions(self, trace: &system::Trace) -> Vec<FunctionTable> {
        let parameter = |(name, ty): &(String, ScalarType)| Parameter { name: name.clone(), type_name: ty.to_string() };
        let mut tables = Vec::new();
        for (origin, id) in self.lowered.origins.functions.iter().zip(0..) {
            let op = Op::Call(FunctionId(id));
            let calls = trace.functions.range((op, Vec::new())..).take_while(|((other, _), _)| *other == op);
            let row = |((_, arguments), result): (&(Op, Vec<Value>), &Value)| FunctionRow {
                inputs: origin.inputs.iter().zip(arguments).map(|((_, ty), argument)| value(ty, argument)).collect(),
                output: value(&origin.output.1, result),
            };
            tables.push(FunctionTable {
                name: origin.name.clone(),
                inputs: origin.inputs.iter().map(parameter).collect(),
                output: parameter(&origin.output),
                rows: calls.map(row).collect(),
            });
        }
        tables
    }
}
