//! Warnings about a program that is free of errors.

use crate::lustre::ast::{Ast, BinaryOp, ExprId, ExprKind, Node, UnaryOp};
use crate::lustre::program::{Binding, Facts};
use crate::lustre::types::Types;
use crate::lustre::{Code, Diagnostic, Span};

pub(super) fn unguarded_pre(ast: &Ast, facts: &[Facts]) -> Option<Diagnostic> {
    let mut guarded = vec![false; ast.exprs.len()];
    let mut places = Vec::new();
    for id in ast.nodes.iter().flat_map(|node| node.exprs.clone().rev()).map(ExprId) {
        let inherited = guarded[id.index()];
        match ast[id].kind {
            ExprKind::Unary(UnaryOp::Pre, _) if !inherited => places.push(ast[id].span),
            ExprKind::Unary(UnaryOp::Pre, _) => {}
            // A called node sees its arguments at step 0, whatever surrounds the call.
            ExprKind::Call(..) if matches!(facts[id.index()].binding, Binding::Node(_)) => {}
            ExprKind::Condact { .. } => {}
            ExprKind::Binary(BinaryOp::Arrow, first, later) => {
                guarded[first.index()] = inherited;
                guarded[later.index()] = true;
            }
            ref kind => kind.each_operand(|operand| guarded[operand.index()] = inherited),
        }
    }
    Diagnostic::warning(Code::UnguardedPre, "unguarded `pre`")
        .label("this can be any value at the first step")
        .help("give it a first value, as in `0 -> pre x`")
        .at_each(places)
}

/// `reached` ends with the main node.
pub(super) fn ignored_assertions(ast: &Ast, reached: &[&Node]) -> Option<Diagnostic> {
    let (_, called) = reached.split_last().filter(|_| !ast.is_kind2())?;
    let places = called.iter().flat_map(|node| &node.assertions).map(|assertion| assertion.span);
    Diagnostic::warning(Code::IgnoredAssertion, "an assertion in a called node is ignored")
        .note("it is neither assumed nor checked, so a counterexample may violate it")
        .help("to assume it, assert it in the main node; to check it, make it a `--%PROPERTY`")
        .at_each(places.collect())
}

/// Machine integers are finite, so their arithmetic can always be decided.
pub(super) fn nonlinear_places(ast: &Ast, types: &Types, facts: &[Facts], reached: &[&Node]) -> Vec<Span> {
    let varies = |id: ExprId| !facts[id.index()].is_constant && !facts[id.index()].is_static;
    let exprs = reached.iter().flat_map(|node| node.exprs.clone()).map(|id| &ast[ExprId(id)]);
    let nonlinear = exprs.filter(|expr| match expr.kind {
        ExprKind::Binary(_, left, _) if types.word(facts[left.index()].ty).is_some() => false,
        ExprKind::Binary(BinaryOp::Multiply, left, right) => varies(left) && varies(right),
        ExprKind::Binary(op, _, divisor) => op.is_division() && varies(divisor),
        _ => false,
    });
    nonlinear.map(|expr| expr.span).collect()
}

pub(super) fn nonlinear(places: Vec<Span>) -> Option<Diagnostic> {
    Diagnostic::warning(Code::Nonlinear, "nonlinear arithmetic")
        .note("solvers cannot always decide it, so properties that depend on it may stay unknown")
        .at_each(places)
}

pub(super) fn undefined(places: Vec<Span>) -> Option<Diagnostic> {
    Diagnostic::warning(Code::UndefinedVariable, "a variable is left without a definition")
        .label("this can be any value wherever it has no equation")
        .help("give it an equation in every branch, or put its block in a `frame`")
        .at_each(places)
}
