//! Terms as a list of short texts, since a strategy shares too many parts to be written as one expression.
//!
//! An entry is `true`, `false`, `first`, `int N`, `real N`, `now NAME`, `pre NAME`, or an operator of SMT-LIB and the
//! positions of its operands, which come earlier.

use rustc_hash::FxHashMap;

use crate::smt::print::operator_name;
use crate::system::{Number, Op, Sort, System, Term, TermId, Value, VarId};

#[rustfmt::skip]
const OPERATORS: [Op; 14] = [
    Op::Not, Op::And, Op::Or, Op::Ite, Op::Eq, Op::Le, Op::Lt, Op::Add, Op::Mul, Op::Div, Op::IntDiv, Op::Mod,
    Op::ToReal, Op::Floor,
];

/// The entries for `roots`, and the position of each term.
pub(super) fn write(system: &System, roots: Vec<TermId>) -> (Vec<String>, FxHashMap<TermId, usize>) {
    let subterms = system.terms.subterms(roots);
    let positions: FxHashMap<TermId, usize> = subterms.iter().copied().zip(0..).collect();
    let entry = |&term: &TermId| match system.terms.get(term) {
        Term::Constant(Value::Bool(truth)) => truth.to_string(),
        Term::Constant(number) if system.terms.sort(term) == Sort::Int => format!("int {number}"),
        Term::Constant(number) => format!("real {number}"),
        Term::Init => "first".to_owned(),
        Term::Var(variable) => format!("now {}", system.variable(*variable).name),
        Term::Pre(variable) => format!("pre {}", system.variable(*variable).name),
        Term::Apply(op, operands) => {
            operands.iter().fold(operator_name(*op).into_owned(), |text, it| format!("{text} {}", positions[it]))
        }
    };
    (subterms.iter().map(entry).collect(), positions)
}

pub(super) fn read(system: &System, entries: &[String]) -> Result<Vec<TermId>, String> {
    let variables: FxHashMap<&str, VarId> = system.variable_ids().map(|it| (&*system.variable(it).name, it)).collect();
    let mut found = Vec::with_capacity(entries.len());
    for entry in entries {
        let (terms, (word, rest)) = (&system.terms, entry.split_once(' ').unwrap_or((entry, "")));
        let term = match (word, rest) {
            ("true" | "false", "") => Some(terms.bool(word == "true")),
            ("first", "") => Some(TermId::INIT),
            ("int", _) => rest.parse().ok().filter(Number::is_integer).map(|number| terms.int(number)),
            ("real", _) => rest.parse().ok().map(|number| terms.number(number, Sort::Real)),
            ("now", _) => variables.get(rest).map(|&variable| system.current(variable)),
            ("pre", _) => variables.get(rest).map(|&variable| system.previous(variable)),
            _ => application(system, word, rest, &found),
        };
        found.push(term.ok_or_else(|| format!("its term {}, `{entry}`, makes no sense for this model", found.len()))?);
    }
    Ok(found)
}

fn application(system: &System, operator: &str, operands: &str, earlier: &[TermId]) -> Option<TermId> {
    use Sort::{Bool, Int, Real};
    let op = OPERATORS.into_iter().find(|&op| operator_name(op) == operator)?;
    let operands = operands.split(' ').map(|position| earlier.get(position.parse::<usize>().ok()?).copied());
    let operands: Vec<TermId> = operands.collect::<Option<_>>()?;
    let sorts: Vec<Sort> = operands.iter().map(|&operand| system.terms.sort(operand)).collect();
    let are_alike = sorts.iter().all(|&sort| sort == sorts[0]);
    let sort = match (op, &sorts[..]) {
        (Op::Ite, &[Bool, then, otherwise]) if then == otherwise => then,
        _ if !are_alike => return None,
        (Op::Not, [Bool]) | (Op::And | Op::Or, [Bool, ..]) | (Op::Eq, [_, _]) | (Op::Le | Op::Lt, [Int | Real, _]) => {
            Bool
        }
        (Op::Add, &[sort @ (Int | Real), ..]) | (Op::Mul, &[sort @ (Int | Real), _]) => sort,
        (Op::Div, [Real, _]) | (Op::ToReal, [Int]) => Real,
        (Op::IntDiv | Op::Mod, [Int, _]) | (Op::Floor, [Real]) => Int,
        _ => return None,
    };
    Some(system.terms.apply(op, &operands, sort))
}
