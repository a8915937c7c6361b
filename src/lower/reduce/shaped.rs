//! A reduced model in the source's own nodes and words. The draft may be inexact, or not even well-formed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Remainder;
use super::draft::{AssertionDraft, Draft, NodeDraft};
use crate::lower::Role;
use crate::lustre::ast::{BaseType, ExprKind, Symbol, Tree, TypeDefinition, TypeExpr};
use crate::lustre::types::TypeId;
use crate::lustre::{Binding, Span};

pub(super) fn draft(remainder: &Remainder) -> Option<Draft> {
    if remainder.has_parts() || meets_fault_of_jkind(remainder) {
        return None;
    }
    let mut shaper = Shaper {
        remainder,
        draft: Draft::default(),
        defined: FxHashMap::default(),
        used: FxHashSet::default(),
        pending: Vec::new(),
        indexes: false,
        declares_arrays: false,
    };
    for variable in remainder.flat.variable_ids() {
        let origin = remainder.flat.origins.variable(variable);
        if let Some(equation) = remainder.equation(variable).filter(|_| origin.role != Role::Generated) {
            shaper.defined.insert(origin.span, equation.element.is_some());
        }
    }
    shaper.run()
}

/// JKind misreads some nested uses of `condact`, and forgets the range of a value that it stores for `pre`.
fn meets_fault_of_jkind(remainder: &Remainder) -> bool {
    let instances = &remainder.instances.list;
    let mut condacts = instances.iter().filter_map(|instance| instance.call).filter(|call| call.condact.is_some());
    let all_condacts: Vec<Span> = condacts.clone().map(|call| call.span).collect();
    let holds_condact =
        |outer: Span| all_condacts.iter().any(|inner| outer.start < inner.start && inner.end < outer.end);
    let stores_range = |variable| {
        let origin = remainder.flat.origins.variable(variable);
        origin.role == Role::Generated && origin.ty.range().is_some()
    };
    condacts.any(|call| instances[call.caller].is_clocked || holds_condact(call.span))
        || remainder.needed_variables().any(stores_range)
}

/// A declaration that the reduced model refers to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Type(Symbol),
    EnumValue(Symbol),
    Other(Binding),
}

struct Shaper<'a> {
    remainder: &'a Remainder<'a>,
    draft: Draft,
    /// The declarations of the variables whose equation is left in some instance, and whether it is an element.
    defined: FxHashMap<Span, bool>,
    used: FxHashSet<Use>,
    pending: Vec<Use>,
    indexes: bool,
    declares_arrays: bool,
}

impl Shaper<'_> {
    fn run(mut self) -> Option<Draft> {
        let (ast, source) = (&self.remainder.program.ast, self.remainder.source);
        let mut types = FxHashMap::default();
        for declaration in &ast.types {
            types.insert(Use::Type(declaration.name.symbol), declaration);
            if let TypeDefinition::Enum(values) = &declaration.definition {
                types.extend(values.iter().map(|value| (Use::EnumValue(value.symbol), declaration)));
            }
        }
        let main = self.node(self.remainder.program.main());
        let (mut declarations, mut nodes) = (BTreeMap::new(), BTreeMap::new());
        while let Some(used) = self.pending.pop() {
            let span = match used {
                Use::Other(Binding::Node(position)) => {
                    nodes.insert(position, self.node(position as usize));
                    continue;
                }
                Use::Other(Binding::Constant(position)) => {
                    let constant = &ast.constants[position as usize];
                    if let Some(ty) = &constant.ty {
                        self.use_type(ty);
                    }
                    self.use_tree(constant.value, &mut []);
                    constant.span
                }
                Use::Other(Binding::Function(position)) => {
                    let function = &ast.functions[position as usize];
                    function.variables.iter().for_each(|variable| self.use_type(&variable.ty));
                    function.span
                }
                Use::Other(_) => continue,
                Use::Type(_) | Use::EnumValue(_) => {
                    match &types[&used].definition {
                        TypeDefinition::Alias(ty) => self.use_type(ty),
                        TypeDefinition::Record(fields) => fields.iter().for_each(|field| self.use_type(&field.ty)),
                        TypeDefinition::Enum(_) | TypeDefinition::Abstract => {}
                    }
                    types[&used].span
                }
            };
            declarations.insert(span, source.slice(span).to_owned());
        }
        // JKind would take this for a flat program, and each index in it for part of a name.
        let only_functions = self.used.iter().all(|used| matches!(used, Use::Other(Binding::Function(_))));
        if self.indexes && only_functions && !self.declares_arrays {
            return None;
        }
        self.draft.declarations = declarations.into_values().collect();
        self.draft.nodes = nodes.into_values().chain([main]).collect();
        Some(self.draft)
    }

    fn note(&mut self, used: Use) {
        if self.used.insert(used) {
            self.pending.push(used);
        }
    }

    fn use_type(&mut self, ty: &TypeExpr) {
        if let BaseType::Named(name, _) = ty.base {
            self.note(Use::Type(name.symbol));
        }
    }

    /// Notes the declarations that an expression uses, and in `read` the variables.
    fn use_tree(&mut self, tree: Tree, read: &mut [bool]) {
        let program = self.remainder.program;
        for id in tree.parts() {
            match (&program.ast[id].kind, program.facts(id).binding) {
                (_, Binding::Variable(position)) => read[position as usize] = true,
                (&ExprKind::Name(value), Binding::EnumValue(_)) => self.note(Use::EnumValue(value)),
                (ExprKind::Record(name, _), _) => self.note(Use::Type(name.symbol)),
                (ExprKind::Index(..), _) => self.indexes = true,
                (_, Binding::None) => {}
                (_, binding) => self.note(Use::Other(binding)),
            }
        }
    }

    fn node(&mut self, position: usize) -> NodeDraft {
        let (remainder, ast) = (self.remainder, &self.remainder.program.ast);
        let (node, scope) = (&ast.nodes[position], &remainder.program.node_scopes[position]);
        let (signature, is_main) = (&node.signature, position == remainder.program.main());
        let mut draft = NodeDraft { name: ast[signature.name].to_owned(), ..NodeDraft::default() };
        let mut read = vec![false; signature.variables.len()];
        let mut has_equation = read.clone();

        for equation in &node.equations {
            let targets = equation.targets.iter().map(|&name| (name, scope.position(name)));
            let is_left = |(_, at): (_, usize)| self.defined.contains_key(&signature.variables[at].name.span);
            // A call without outputs is there for its properties.
            let holds_property = equation.targets.is_empty() && remainder.name(remainder.property).contains('~');
            if !targets.clone().any(is_left) && !holds_property {
                continue;
            }
            for (name, at) in targets {
                has_equation[at] = true;
                match self.defined.get(&signature.variables[at].name.span) {
                    Some(true) => draft.listed.push(ast[name].to_owned()),
                    _ => self.draft.needs_list = true,
                }
            }
            self.use_tree(equation.value, &mut read);
            draft.equations.push(remainder.source.slice(equation.span).to_owned());
        }
        for &at in remainder.assertions.iter().filter(|_| is_main) {
            let condition = node.assertions[at].condition;
            self.use_tree(condition, &mut read);
            self.draft.needs_list |= remainder.flat.assertions[at].element.is_none();
            self.draft.assertions.push(AssertionDraft::new(
                remainder,
                at,
                remainder.source.slice(ast[condition.root].span).to_owned(),
            ));
        }

        let property = remainder.flat.properties.iter().position(|&property| property == remainder.property);
        let property = property.map(|at| remainder.flat.origins.property_span(at));
        if let Some(&name) = node.properties.iter().find(|name| Some(name.span) == property) {
            read[scope.position(name)] = true;
            draft.property = Some(ast[name].to_owned());
        }

        for (at, variable) in signature.variables.iter().enumerate() {
            let section = match (signature.inputs.contains(&at), signature.outputs.contains(&at)) {
                (true, _) if read[at] || !is_main => &mut draft.inputs,
                (_, true) if has_equation[at] || !is_main => &mut draft.outputs,
                _ if has_equation[at] => &mut draft.locals,
                _ if read[at] => &mut draft.freed,
                _ => continue,
            };
            // JKind refuses a property whose type is an alias of `bool`.
            let ty = if scope.types[at] == TypeId::BOOL { "bool" } else { remainder.source.slice(variable.ty.span) };
            section.push(format!("{} : {ty}", &ast[variable.name]));
            self.declares_arrays |= !variable.ty.sizes.is_empty();
            if scope.types[at] != TypeId::BOOL {
                self.use_type(&variable.ty);
            }
        }
        draft
    }
}
