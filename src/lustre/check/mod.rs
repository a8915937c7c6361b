//! The static checks. All of them run even after an error, so that one run reports several.

mod constants;
mod declarations;
mod expressions;
mod nodes;
mod warnings;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Ast, ExprId, Name, Symbol};
use super::program::{Binding, Facts, Program, Scope};
use super::types::{Type, TypeId, Types};
use super::{Code, Diagnostic, MAX_ERRORS, Source, Span, hints, limits, parse};

/// Parses and checks a model. `main` overrides the file's choice of main node.
pub(crate) fn check(source: &Source, main: Option<&str>) -> Result<Program, Vec<Diagnostic>> {
    let (ast, mut warnings) = parse::parse(source.text())?;
    let mut checker = Checker::new(&ast);
    let main = checker.main_node(main);
    checker.declare_types();
    checker.declare_constants();
    let (node_scopes, function_scopes) = checker.declare_callables();
    if checker.names_are_plain_or_program_is_flat() {
        for (node, scope) in ast.nodes.iter().zip(&node_scopes) {
            checker.check_node(node, scope);
        }
    }
    let calls = checker.check_calls();
    let Checker { mut errors, types, facts, constant_indices, .. } = checker;
    let Some(main) = main.filter(|_| errors.is_empty()) else {
        errors.sort_by_key(|error| error.span);
        return Err(errors);
    };
    let reached = warnings::reached_nodes(&ast, &calls, main);
    let nonlinear = warnings::nonlinear_places(&ast, &facts, &reached);
    warnings.extend(warnings::unguarded_pre(&ast, &facts));
    warnings.extend(warnings::ignored_assertions(&reached));
    warnings.extend(warnings::nonlinear(nonlinear));
    Ok(Program { ast, types, main, node_scopes, function_scopes, warnings, facts, constant_indices })
}

struct Checker<'a> {
    ast: &'a Ast,
    types: Types,
    named_types: FxHashMap<Symbol, TypeId>,
    /// Constants and enum values.
    globals: FxHashMap<Symbol, Global>,
    /// Nodes and functions.
    callables: FxHashMap<Symbol, Callable>,
    facts: Vec<Facts>,
    /// The value of each constant expression.
    values: FxHashMap<ExprId, constants::Value>,
    /// The constant expressions that hold a `pre`.
    constants_with_pre: FxHashSet<ExprId>,
    /// The work done on large and compound constants, in scalars or machine words.
    evaluation_work: usize,
    constant_indices: FxHashMap<ExprId, usize>,
    errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Global {
    binding: Binding,
    ty: TypeId,
    span: Span,
}

struct Callable {
    binding: Binding,
    inputs: Vec<TypeId>,
    outputs: Vec<TypeId>,
    /// The single output's type, or the tuple of all.
    result: TypeId,
    span: Span,
}

impl<'a> Checker<'a> {
    fn new(ast: &'a Ast) -> Self {
        let unknown = Facts { ty: TypeId::ERROR, binding: Binding::None, is_constant: false };
        Self {
            ast,
            types: Types::new(),
            named_types: FxHashMap::default(),
            globals: FxHashMap::default(),
            callables: FxHashMap::default(),
            facts: vec![unknown; ast.exprs.len()],
            values: FxHashMap::default(),
            constants_with_pre: FxHashSet::default(),
            evaluation_work: 0,
            constant_indices: FxHashMap::default(),
            errors: Vec::new(),
        }
    }

    fn is_full(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
    }

    /// Records an error, and gives the type that keeps it from causing more.
    fn report(&mut self, error: Diagnostic) -> TypeId {
        if !self.is_full() && self.errors.last() != Some(&error) {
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
        let foreign = hints::miscased_keyword(word, name.span)
            .filter(|_| guess.is_none_or(|guess| hints::is_keyword(guess) || !guess.eq_ignore_ascii_case(word)))
            .or_else(|| hints::kind2_word(word, name.span).filter(|_| is_dialect));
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
        (code, problem): (Code, &str),
    ) -> Vec<usize> {
        let successors = |index: usize| uses[index].iter().map(|&(used, _)| used);
        let (order, cycles) = super::graph::depth_first(uses.len(), successors, MAX_ERRORS);
        for cycle in cycles {
            let path = super::graph::describe_cycle(cycle.iter().map(|&index| &self.ast[name(index)]));
            let closing = uses[cycle[cycle.len() - 1]].iter().find(|(used, _)| *used == cycle[0]);
            let (_, span) = closing.expect("the last of a cycle uses its first");
            self.report(Diagnostic::error(code, format!("{problem}: {path}")).at(*span));
        }
        order
    }

    fn scope_names<'s>(&self, scope: &'s Scope) -> impl Iterator<Item = &'a str> + use<'a, 's> {
        let ast = self.ast;
        scope.positions.keys().map(move |&symbol| &ast[symbol])
    }
}
