//! Terms and formulas as SMT-LIB text.

use std::borrow::Cow;
use std::fmt::{self, Display};

use crate::system::{FunctionId, Op, Sort, Term, TermId, Terms, Value};

pub(crate) fn sort_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "Bool",
        Sort::Int => "Int",
        Sort::Real => "Real",
    }
}

pub(crate) fn function_name(function: FunctionId) -> String {
    format!("f{}", function.0)
}

pub(crate) fn value_text(value: &Value, sort: Sort) -> String {
    let Value::Number(number) = value else { return value.to_string() };
    let magnitude = match (number.abs(), sort) {
        (fraction, _) if !fraction.is_integer() => {
            format!("(/ {}.0 {}.0)", fraction.numerator(), fraction.denominator())
        }
        (whole, Sort::Real) => format!("{whole}.0"),
        (whole, _) => whole.to_string(),
    };
    if number.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

/// Appends `root` to `out` as a tree. `write_name` may write a name for any subterm instead, and returns
/// whether it did; it must name variables and `Init`. `rename` may give a term's operator another name.
pub(crate) fn write_term(
    out: &mut String,
    terms: &Terms,
    root: TermId,
    rename: impl Fn(TermId, Op) -> Option<&'static str>,
    mut write_name: impl FnMut(&mut String, TermId) -> bool,
) {
    // `None` closes a parenthesis.
    let mut pending = vec![Some(root)];
    let start = out.len();
    while let Some(next) = pending.pop() {
        let Some(term) = next else {
            out.push(')');
            continue;
        };
        if out.len() > start {
            out.push(' ');
        }
        match terms.get(term) {
            _ if write_name(out, term) => {}
            Term::Constant(value) => out.push_str(&value_text(value, terms.sort(term))),
            Term::Apply(op, operands) if operands.is_empty() => out.push_str(&operator_name(*op)),
            Term::Apply(op, operands) => {
                out.push('(');
                out.push_str(&rename(term, *op).map_or_else(|| operator_name(*op), Cow::Borrowed));
                pending.push(None);
                pending.extend(operands.iter().rev().copied().map(Some));
            }
            Term::Var(_) | Term::Pre(_) | Term::Init => unreachable!("the caller names every leaf"),
        }
    }
}

pub(crate) fn operator_name(op: Op) -> Cow<'static, str> {
    Cow::Borrowed(match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::Add => "+",
        Op::Mul => "*",
        Op::Div => "/",
        Op::IntDiv => "div",
        Op::Mod => "mod",
        Op::ToReal => "to_real",
        Op::Floor => "to_int",
        Op::Call(function) => return function_name(function).into(),
    })
}

/// Displays items with a space between them.
pub(crate) struct Spaced<'a, T>(pub &'a [T]);

impl<T: Display> Display for Spaced<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| write!(out, "{}{item}", if index == 0 { "" } else { " " }))
    }
}

/// The conjunction of any number of formulas.
pub(crate) fn all_of(formulas: &[impl Display]) -> String {
    junction("and", "true", formulas)
}

/// The disjunction of any number of formulas.
pub(crate) fn any_of(formulas: &[impl Display]) -> String {
    junction("or", "false", formulas)
}

fn junction(operator: &str, neutral: &str, formulas: &[impl Display]) -> String {
    match formulas {
        [] => neutral.to_owned(),
        [only] => only.to_string(),
        _ => format!("({operator} {})", Spaced(formulas)),
    }
}
