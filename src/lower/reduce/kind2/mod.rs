//! A reduced model in Kind 2's dialect: one node over scalars, with assertions for what is left of the contracts.
//!
//! Each `pre` has a first value of its own there, so an expression that is used twice gets a variable and is written once.

mod names;
mod print;
mod types;
mod words;

use std::collections::{BTreeMap, BTreeSet};

use super::Remainder;
use super::draft::{Draft, NodeDraft, wrap};
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::{PropertyKind, Role, ScalarType};
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::system::{FunctionId, Sort, TermId, VarId};
use names::Names;
use types::Types;

pub(super) fn draft(remainder: &Remainder, node: &str) -> Draft {
    let mut writer = Writer::new(remainder);
    let (question, condition) = writer.question();
    writer.survey(condition);
    let mut main = NodeDraft { name: writer.names.fresh(node), ..NodeDraft::default() };
    writer.name_all();
    writer.define(&mut main);
    writer.assume(&mut main);

    let name = &remainder.flat.origins.properties[writer.property_position()].name;
    // Kind 2 keeps square brackets for the names that it makes itself.
    let quoted = name.replace('[', "(").replace(']', ")").replace('\\', "\\\\").replace('"', "\\\"");
    let text = writer.expression(condition);
    let text = if question == Question::NotReachable { format!("not ({text})") } else { text };
    let keyword = if question == Question::Invariant { "check" } else { "check reachable" };
    main.equations.push(format!("{keyword} \"{quoted}\" {};", wrap(&text)));
    main.equations.push("--%MAIN;".to_owned());

    let mut draft = Draft::default();
    draft.declarations = writer.declarations();
    draft.nodes.push(main);
    draft
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Invariant,
    Reachable,
    /// Whether the condition can be false.
    NotReachable,
}

struct Writer<'a> {
    remainder: &'a Remainder<'a>,
    /// By node: its value, if that is constant.
    constants: Vec<Option<TermId>>,
    declared: Types,
    names: Names,
    /// What the text mentions, with the name that it has there.
    variables: BTreeMap<VarId, String>,
    functions: BTreeMap<FunctionId, String>,
    /// By position: the nodes that are used more than once.
    shared: BTreeMap<usize, String>,
    /// By the name of an enum: its name in the text, and those of its values.
    types: BTreeMap<String, (String, Vec<String>)>,
}

impl<'a> Writer<'a> {
    fn new(remainder: &'a Remainder<'a>) -> Self {
        Self {
            remainder,
            constants: super::flat::constants(remainder),
            declared: Types::of(remainder),
            names: Names::default(),
            variables: BTreeMap::new(),
            functions: BTreeMap::new(),
            shared: BTreeMap::new(),
            types: BTreeMap::new(),
        }
    }

    fn property_position(&self) -> usize {
        let mut properties = self.remainder.flat.properties.iter();
        properties.position(|&variable| variable == self.remainder.property).expect("a property of the model")
    }

    fn question(&self) -> (Question, NodeId) {
        let flat = self.remainder.flat;
        let claim = self.resolve(flat.equation(self.remainder.property).expect("a claim has an equation").value);
        match (flat.origins.properties[self.property_position()].kind, &flat[claim].kind) {
            (PropertyKind::Reachability, &Scalar::Unary(UnaryOp::Not, wanted)) => (Question::Reachable, wanted),
            (PropertyKind::Reachability, _) => (Question::NotReachable, claim),
            _ => (Question::Invariant, claim),
        }
    }

    /// Whether the variable is a free constant: it keeps the value that it had before the run.
    fn is_frozen(&self, variable: VarId) -> bool {
        let flat = self.remainder.flat;
        let Some(equation) = self.remainder.equation(variable) else { return false };
        let Scalar::Unary(UnaryOp::Pre, operand) = flat[equation.value].kind else { return false };
        matches!(flat[operand].kind, Scalar::Var(read) if read == variable)
    }

    /// The value of a variable that only passes an argument on or stores the operand of a `pre`.
    fn passed_on(&self, variable: VarId) -> Option<NodeId> {
        let flat = self.remainder.flat;
        let value = self.remainder.equation(variable).filter(|equation| equation.element.is_none())?.value;
        let is_inner = matches!(flat.origins.variable(variable).role, Role::Generated | Role::Inlined);
        let is_stored = flat.stored.contains(&variable) && !self.is_frozen(variable);
        // A literal stays behind its name, or Kind 2 would fold it by rules of its own.
        (is_stored || (is_inner && matches!(flat[value].kind, Scalar::Var(_)))).then_some(value)
    }

    /// The node that is written for this one.
    fn resolve(&self, mut node: NodeId) -> NodeId {
        let is_true = |node: NodeId| self.constants[node.index()] == Some(TermId::TRUE);
        loop {
            node = match self.remainder.flat[node].kind {
                Scalar::Part(element, inner) if self.remainder.core.contains(&element) => inner,
                Scalar::Binary(BinaryOp::Implies, guard, claim) if is_true(guard) => claim,
                Scalar::Var(variable) => match self.passed_on(variable) {
                    Some(value) => value,
                    None => return node,
                },
                _ => return node,
            };
        }
    }

    /// The value of a node that is written as a literal. To Kind 2, `pre 5` is no constant.
    fn constant(&self, node: NodeId) -> Option<TermId> {
        self.constants[node.index()].filter(|_| !self.remainder.flat[node].is_temporal)
    }

    /// Finds the variables, functions and shared nodes of the text.
    fn survey(&mut self, condition: NodeId) {
        let (remainder, flat) = (self.remainder, self.remainder.flat);
        let in_core = |&variable: &VarId| remainder.equation(variable).is_some_and(|it| it.element.is_some());
        let mut variables: Vec<VarId> = flat.variable_ids().filter(in_core).collect();
        let mut nodes: Vec<NodeId> = remainder.assertions.iter().map(|&at| flat.assertions[at].value).collect();
        nodes.push(condition);
        let mut seen = vec![false; flat.nodes.len()];
        while !(nodes.is_empty() && variables.is_empty()) {
            for variable in variables.drain(..) {
                if self.variables.insert(variable, String::new()).is_none() && !self.is_frozen(variable) {
                    nodes.extend(remainder.equation(variable).map(|equation| equation.value));
                }
            }
            let Some(node) = nodes.pop().map(|node| self.resolve(node)) else { continue };
            match flat[node].kind {
                _ if self.constant(node).is_some() => self.note_type(&self.type_of(node)),
                Scalar::Var(variable) => variables.push(variable),
                Scalar::Part(..) => variables.push(remainder.stand_in(node)),
                _ if std::mem::replace(&mut seen[node.index()], true) => {
                    _ = self.shared.insert(node.index(), String::new())
                }
                ref kind => {
                    if let Scalar::Call(function, _) = *kind {
                        self.functions.insert(function, String::new());
                    }
                    kind.each_operand(|operand| nodes.push(operand));
                }
            }
        }
    }

    fn type_of(&self, node: NodeId) -> ScalarType {
        self.declared.of_node(node).unwrap_or(ScalarType::unbounded(self.remainder.flat[node].sort))
    }

    fn type_of_variable(&self, variable: VarId) -> ScalarType {
        self.declared
            .of_variable(variable)
            .unwrap_or(ScalarType::unbounded(self.remainder.system.variable(variable).sort))
    }

    /// The types of a function's inputs, then of its output.
    fn types_of_function(&self, function: FunctionId) -> Vec<ScalarType> {
        let origin = self.remainder.flat.origins.function(function);
        let sorts = origin.inputs.iter().chain([&origin.output]).map(|(_, ty)| ty.sort());
        let ty =
            |(at, sort): (usize, Sort)| self.declared.of_parameter(function, at).unwrap_or(ScalarType::unbounded(sort));
        sorts.enumerate().map(ty).collect()
    }

    fn note_type(&mut self, ty: &ScalarType) {
        if let ScalarType::Enum(ty) = ty {
            self.types.entry(ty.name.clone()).or_insert_with(|| (ty.name.clone(), ty.values.clone()));
        }
    }

    fn type_name(&self, ty: &ScalarType) -> String {
        if let ScalarType::Enum(ty) = ty { self.types[&ty.name].0.clone() } else { ty.to_string() }
    }

    /// The source's own names come first, so that they stay as they are.
    fn name_all(&mut self) {
        let remainder = self.remainder;
        let of_variables = self.variables.keys().map(|&variable| self.type_of_variable(variable));
        let of_shared = self.shared.keys().map(|&at| self.type_of(NodeId(at as u32)));
        let of_functions = self.functions.keys().flat_map(|&function| self.types_of_function(function));
        for ty in of_variables.chain(of_shared).chain(of_functions).collect::<Vec<_>>() {
            self.note_type(&ty);
        }
        let mut names = Names::default();
        let mut variables: Vec<_> = self.variables.iter_mut().collect();
        variables.sort_by_key(|(variable, _)| !names::is_plain(remainder.name(**variable)));
        for value in self.types.values_mut().flat_map(|(_, values)| values) {
            *value = names.fresh(value);
        }
        for (&variable, name) in variables {
            *name = names.fresh(remainder.name(variable));
        }
        for name in self.shared.values_mut() {
            *name = names.fresh("shared");
        }
        // Types and functions have names of their own, beside that of the node.
        for (name, _) in self.types.values_mut() {
            *name = self.names.fresh(name);
        }
        for (&function, name) in &mut self.functions {
            *name = self.names.fresh(&remainder.flat.origins.function(function).name);
        }
    }

    fn define(&self, main: &mut NodeDraft) {
        let (remainder, flat) = (self.remainder, self.remainder.flat);
        for (&variable, name) in &self.variables {
            let declaration = format!("{name} : {}", self.type_name(&self.type_of_variable(variable)));
            if self.is_frozen(variable) {
                main.inputs.push(format!("const {declaration}"));
                continue;
            }
            let had_equation = flat.equations.get(variable.index()).is_none_or(Option::is_some);
            let Some(equation) = remainder.equation(variable) else {
                if had_equation { &mut main.freed } else { &mut main.inputs }.push(declaration);
                continue;
            };
            let is_output = flat.origins.variable(variable).role == Role::Output;
            if is_output { &mut main.outputs } else { &mut main.locals }.push(declaration);
            main.equations.push(wrap(&format!("{name} = {};", self.expression(equation.value))));
        }
        for (&at, name) in &self.shared {
            let node = NodeId(at as u32);
            main.locals.push(format!("{name} : {}", self.type_name(&self.type_of(node))));
            main.equations.push(wrap(&format!("{name} = {};", self.definition(node))));
        }
    }

    fn assume(&self, main: &mut NodeDraft) {
        let remainder = self.remainder;
        for assertion in remainder.assertions.iter().map(|&at| remainder.flat.assertions[at]) {
            let origin = assertion.element.map(|element| format!(" -- {}", remainder.system.element(element).name));
            let statement = wrap(&format!("assert {};", self.expression(assertion.value)));
            main.equations.push(statement + &origin.unwrap_or_default());
        }
    }

    fn declarations(&self) -> Vec<String> {
        let values: BTreeSet<&String> = self.types.values().flat_map(|(_, values)| values).collect();
        let enums =
            self.types.values().map(|(name, values)| format!("type {name} = enum {{ {} }};", values.join(", ")));
        let functions = self.functions.iter().map(|(&function, name)| {
            let (origin, mut names) = (self.remainder.flat.origins.function(function), Names::default());
            values.iter().for_each(|value| _ = names.fresh(value));
            let typed = origin.inputs.iter().chain([&origin.output]).zip(self.types_of_function(function));
            let mut all: Vec<_> =
                typed.map(|((name, _), ty)| format!("{} : {}", names.fresh(name), self.type_name(&ty))).collect();
            let output = all.pop().expect("a mapping has an output");
            format!("function imported {name}({}) returns ({output});", all.join("; "))
        });
        enums.chain(functions).map(|declaration| wrap(&declaration)).collect()
    }
}
