//! Projection against the evaluator, on seeded random conjunctions over two kept and two local variables.

use fastrand::Rng;

use super::{Projection, Relation};
use crate::system::linear::Linear;
use crate::system::{Number, Op, Sort, TermId, Terms, Value, VarId};

const KEPT: usize = 2;
const VARIABLES: usize = 4;

struct Case {
    terms: Terms,
    atoms: Vec<TermId>,
    model: Vec<Value>,
    /// The constraints, as terms.
    formula: Vec<TermId>,
    /// The same with the witnesses in place of the locals.
    solved: Vec<TermId>,
}

impl Case {
    fn holds(&self, formula: &[TermId], values: &[Value]) -> bool {
        formula.iter().all(|&term| self.terms.evaluate(term, &|variable: VarId| &values[variable.index()]).is_true())
    }
}

/// A random conjunction that is true in a random model, and its projection.
fn project(seed: u64, sorts: [Sort; VARIABLES], divides: bool) -> (Case, Vec<TermId>) {
    let mut random = Rng::with_seed(seed);
    let terms = Terms::default();
    let atoms: Vec<TermId> = (0..).zip(sorts).map(|(index, sort)| terms.var(VarId(index), sort)).collect();
    let model: Vec<Value> = (0..VARIABLES).map(|_| Value::Number(random.i64(-3..=3).into())).collect();
    let mut projection = Projection::new(&terms, true);
    for (index, (&atom, value)) in atoms.iter().zip(&model).enumerate() {
        let introduce = if index < KEPT { Projection::kept } else { Projection::local };
        introduce(&mut projection, atom, value.number().clone());
    }
    let mut formula = Vec::new();
    for _ in 0..random.usize(1..=4) {
        let mut random_sum = || {
            let factor = |sum: Linear, &atom: &TermId| {
                sum.plus(&[0, 0, 0, 1, -1, 1, -1, 2, -2][random.usize(..9)].into(), &Linear::atom(atom))
            };
            atoms.iter().fold(Linear::constant(Number::ZERO), factor)
        };
        let (mut sum, dividend) = (random_sum(), random_sum());
        let mut written = sum.clone();
        if divides && random.bool() {
            let (operand, divisor) = (dividend.to_term(&terms), Number::from(random.i64(2..=3)));
            let (op, divisor, term) = match (terms.sort(operand), random.bool()) {
                (Sort::Real, _) => (Op::Floor, Number::ONE, terms.floor(operand)),
                (_, true) => (Op::Mod, divisor.clone(), terms.modulo(operand, terms.int(divisor))),
                (_, false) => (Op::IntDiv, divisor.clone(), terms.int_div(operand, terms.int(divisor))),
            };
            sum = sum.plus(&Number::ONE, &projection.divide(op, &dividend, &divisor));
            written = written.plus(&Number::ONE, &Linear::of(&terms, term));
        }
        let (relation, op, slack) = match random.u8(..5) {
            0 => (Relation::Equal, Op::Eq, 0),
            1 | 2 => (Relation::AtMost, Op::Le, random.i64(0..=2)),
            _ => (Relation::Below, Op::Lt, random.i64(1..=2)),
        };
        let offset = -&(&projection.value(&sum) + &slack.into());
        projection.require(sum.shifted(&offset), relation);
        formula.push(written.shifted(&offset).compare(&terms, op));
    }
    let (bounds, witnesses) = projection.finish_with_witnesses();
    let projected = bounds.iter().map(|bound| bound.to_term(&terms)).collect();
    let witness = |part: TermId| witnesses.get(&part).copied().filter(|_| atoms.contains(&part));
    let solved = formula.iter().map(|&term| terms.substitute(term, witness)).collect();
    (Case { terms, atoms, model, formula, solved }, projected)
}

/// Checks that each projection holds in its model, names no local, and admits only kept values for which the
/// witnesses are a solution.
fn check_projections(sorts: [Sort; VARIABLES], divides: bool) {
    let mut beyond_the_model = 0;
    for seed in 0..1000 {
        let (case, projected) = project(seed, sorts, divides);
        assert!(case.holds(&case.formula, &case.model) && case.holds(&projected, &case.model), "seed {seed}");
        let named = case.terms.subterms(projected.iter().chain(&case.solved).copied());
        assert!(named.iter().all(|term| !case.atoms[KEPT..].contains(term)), "seed {seed}");
        for (first, second) in (-2..=2).flat_map(|first| (-2..=2).map(move |second| (first, second))) {
            let moved = |index: usize, by: i64| Value::Number(case.model[index].number() + &by.into());
            let values = [moved(0, first), moved(1, second)];
            if case.holds(&projected, &values) {
                assert!(case.holds(&case.solved, &values), "seed {seed}, moved by {first} and {second}");
                beyond_the_model += 1;
            }
        }
    }
    assert!(beyond_the_model > 7000, "projections are little more than their models: {beyond_the_model}");
}

#[test]
fn integers() {
    check_projections([Sort::Int; VARIABLES], false);
}

#[test]
fn integers_with_div_and_mod() {
    check_projections([Sort::Int; VARIABLES], true);
}

#[test]
fn reals() {
    check_projections([Sort::Real; VARIABLES], false);
}

#[test]
fn integers_and_reals_with_floor() {
    check_projections([Sort::Int, Sort::Real, Sort::Int, Sort::Real], true);
}
