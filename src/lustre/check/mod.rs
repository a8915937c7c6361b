//! The static checks. All of them run even after an error, so that one run reports several.

mod calls;
mod constants;
mod contracts;
mod declarations;
mod equations;
mod expressions;
mod forms;
mod generics;
mod nodes;
mod scopes;
mod tops;
mod warnings;
mod words;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Ast, ExprId, Name, Symbol};
use super::program::{Binding, Facts, Program};
use super::types::{Type, TypeId, Types};
use super::{Code, Diagnostic, MAX_ERRORS, Reading, Span, hints, limits};

/// Checks a syntax tree. `warnings` are those of the parser.
pub(super) fn check(ast: Ast, mut warnings: Vec<Diagnostic>, reading: &Reading) -> Result<Program, Vec<Diagnostic>> {
    let mut checker = Checker::new(&ast);
    checker.declare_types_and_constants();
    let (mut node_scopes, function_scopes) = checker.declare_callables();
    let calls = checker.check_calls();
    let top_nodes = checker.top_nodes(&calls, reading);
    let tops: Vec<usize> = top_nodes.iter().map(|&node| checker.scope_on_top(node)).collect();
    let mut applied_facts = Vec::new();
    if checker.names_are_plain_or_program_is_flat() {
        checker.check_predicates(&ast.predicates);
        for (node, scope) in ast.nodes.iter().zip(&node_scopes).filter(|(node, _)| !node.is_generic) {
            checker.check_node(node, scope);
        }
        if !calls.is_recursive && checker.errors.iter().all(|error| error.code != Code::CyclicType) {
            applied_facts = checker.check_versions(&mut node_scopes);
        }
    }
    if reading.contracts {
        top_nodes.iter().for_each(|&top| checker.check_has_contract(&ast.nodes[top], &node_scopes[top]));
    }
    checker.note_contracts(&calls, &mut node_scopes);
    let Checker { mut errors, types, facts, constant_indices, constant_types, undefined, .. } = checker;
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.dedup();
        return Err(errors);
    }
    let reached: Vec<_> = calls.reached(&top_nodes).into_iter().map(|node| &ast.nodes[node]).collect();
    warnings.extend(warnings::unguarded_pre(&ast, &facts));
    warnings.extend(warnings::ignored_assertions(&ast, &reached));
    warnings.extend(warnings::nonlinear(warnings::nonlinear_places(&ast, &types, &facts, &reached)));
    warnings.extend(warnings::undefined(undefined));
    Ok(Program {
        ast,
        types,
        tops,
        node_scopes,
        function_scopes,
        constant_types,
        warnings,
        facts,
        applied_facts,
        constant_indices,
    })
}

struct Checker<'a> {
    ast: &'a Ast,
    types: Types,
    /// The position of each type's declaration, and the type unless it has parameters.
    named_types: FxHashMap<Symbol, (usize, TypeId)>,
    /// The types with parameters, by declaration and arguments.
    applied_types: FxHashMap<(usize, Vec<TypeId>), TypeId>,
    /// Constants and enum values.
    globals: FxHashMap<Symbol, Global>,
    /// By constant, with the rules of its type.
    constant_types: Vec<TypeId>,
    /// Nodes and functions. Contracts have names of their own, under `true`.
    callables: FxHashMap<(Symbol, bool), Rc<Callable>>,
    versions: generics::Versions,
    /// What the parameters of the declaration being checked stand for.
    arguments: generics::Arguments,
    facts: Vec<Facts>,
    /// The value of each constant expression.
    values: FxHashMap<ExprId, constants::Value>,
    /// The constant expressions that hold a `pre`.
    constants_with_pre: FxHashSet<ExprId>,
    /// The work done on large and compound constants, in scalars or machine words.
    evaluation_work: usize,
    constant_indices: FxHashMap<ExprId, usize>,
    /// The variables that some step leaves without a definition, which Kind 2's dialect allows.
    undefined: Vec<Span>,
    errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Global {
    binding: Binding,
    span: Span,
    /// Of an enum value. A constant's is among the constants' types.
    ty: TypeId,
}

struct Callable {
    binding: Binding,
    /// Among the nodes. JKind's functions are none.
    node: Option<usize>,
    inputs: Vec<TypeId>,
    outputs: Vec<TypeId>,
    /// The single output's type, or the tuple of all.
    result: TypeId,
    span: Span,
}

impl<'a> Checker<'a> {
    fn new(ast: &'a Ast) -> Self {
        Self {
            ast,
            types: Types::new(),
            named_types: FxHashMap::default(),
            applied_types: FxHashMap::default(),
            globals: FxHashMap::default(),
            constant_types: vec![TypeId::ERROR; ast.constants.len()],
            callables: FxHashMap::default(),
            versions: generics::Versions::default(),
            arguments: generics::Arguments::default(),
            facts: vec![Facts::UNKNOWN; ast.exprs.len()],
            values: FxHashMap::default(),
            constants_with_pre: FxHashSet::default(),
            evaluation_work: 0,
            constant_indices: FxHashMap::default(),
            undefined: Vec::new(),
            errors: Vec::new(),
        }
    }

    fn is_full(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
    }

    /// Records an error, and gives the type that keeps it from causing more.
    fn report(&mut self, error: Diagnostic) -> TypeId {
        if !self.is_full() && !self.errors.contains(&error) {
            self.errors.push(error);
        }
        TypeId::ERROR
    }

    fn report_repeated(&mut self, code: Code, name: Name, verb: &str, first: Span) {
        let message = format!("`{}` is {verb} twice", &self.ast[name]);
        let (first, second) = (first.min(name.span), first.max(name.span));
        self.report(Diagnostic::error(code, message).at(second).related(first, format!("first {verb} here")));
    }

    /// The error for a name that is none of `known`, with a guess at the one intended.
    fn unknown<'n>(&self, code: Code, what: &str, name: Name, known: impl Iterator<Item = &'n str>) -> Diagnostic {
        let word = &self.ast[name];
        let error = Diagnostic::error(code, format!("unknown {what} `{word}`")).at(name.span);
        if self.is_full() {
            return error;
        }
        let guess = hints::closest(word, known);
        let is_dialect = what != "variable" && what != "field";
        // The literal `map[k := v]` parses as an update of a variable.
        let is_map = self.ast.is_kind2() && what == "variable" && word == "map";
        let foreign = hints::miscased_keyword(word, name.span)
            .filter(|_| guess.is_none_or(|guess| hints::is_keyword(guess) || !guess.eq_ignore_ascii_case(word)))
            .or_else(|| hints::unsupported_word(word, name.span).filter(|_| is_dialect || is_map))
            .or_else(|| hints::kind2_word(word, name.span).filter(|_| is_dialect && !self.ast.is_kind2()));
        match (foreign, guess) {
            (Some(foreign), _) => foreign,
            (None, Some(guess)) => error.help(format!("did you mean `{guess}`?")),
            (None, None) => error,
        }
    }

    /// Interns a compound type, unless it is too large.
    fn compound(&mut self, ty: Type, span: Span) -> TypeId {
        let id = self.types.intern(ty);
        if self.types.leaf_count(id) > limits::LEAVES {
            return self.report(limits::too_many_leaves(span));
        }
        id
    }

    /// Orders declarations after those they use, and reports each cycle. `uses[i]` lists what
    /// declaration `i` refers to, and where.
    fn dependency_order(
        &mut self,
        uses: &[Vec<(usize, Span)>],
        name: impl Fn(usize) -> Name,
        problem: impl Fn(usize) -> (Code, &'static str),
    ) -> Vec<usize> {
        let successors = |index: usize| uses[index].iter().map(|&(used, _)| used);
        let (order, cycles) = super::graph::depth_first(uses.len(), successors, MAX_ERRORS);
        for cycle in cycles {
            let path = super::graph::describe_cycle(cycle.iter().map(|&index| &self.ast[name(index)]));
            let closing = uses[cycle[cycle.len() - 1]].iter().find(|(used, _)| *used == cycle[0]);
            let (_, span) = closing.expect("the last of a cycle uses its first");
            let (code, problem) = problem(cycle[0]);
            self.report(Diagnostic::error(code, format!("{problem}: {path}")).at(*span));
        }
        order
    }

    /// The names of the variables and local constants that can be seen from a place.
    fn scope_names<'s>(&self, scope: &'s super::Scope, place: Span) -> impl Iterator<Item = &'a str> + use<'a, 's> {
        let ast = self.ast;
        scope.visible(place).keys().map(move |&symbol| &ast[symbol])
    }
}
