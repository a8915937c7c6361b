//! Hash-consed terms, shared by all threads. Constructors fold constants and little else.

use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::word::Operation;
use super::{FunctionId, Number, Value, VarId, evaluate, id};

id!(
    /// A term. Its operands always have smaller ids.
    TermId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Not,
    /// Two or more operands, as for `Or` and `Add`.
    And,
    Or,
    Ite,
    /// Of any sort.
    Eq,
    Le,
    Lt,
    Add,
    /// A constant factor comes first.
    Mul,
    /// Of reals. By zero, like `IntDiv` and `Mod`, it is an unspecified function of the dividend.
    Div,
    IntDiv,
    Mod,
    ToReal,
    Floor,
    Call(FunctionId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Constant(Value),
    Var(VarId),
    Pre(VarId),
    /// True at step 0 only.
    Init,
    Apply(Op, Box<[TermId]>),
}

#[derive(Debug)]
pub(crate) struct Terms {
    nodes: boxcar::Vec<(Term, Sort)>,
    ids: Mutex<FxHashMap<(Term, Sort), TermId>>,
    /// The terms that spell out an operation on machine integers.
    operations: Mutex<FxHashMap<TermId, Operation>>,
}

impl TermId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const INIT: Self = Self(2);
}

impl Default for Terms {
    fn default() -> Self {
        let terms = Self { nodes: boxcar::Vec::new(), ids: Mutex::default(), operations: Mutex::default() };
        terms.intern(Term::Constant(Value::Bool(false)), Sort::Bool);
        terms.intern(Term::Constant(Value::Bool(true)), Sort::Bool);
        terms.intern(Term::Init, Sort::Bool);
        terms
    }
}

impl Terms {
    fn intern(&self, term: Term, sort: Sort) -> TermId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        *ids.entry((term, sort)).or_insert_with_key(|node| TermId(self.nodes.push(node.clone()) as u32))
    }

    /// An application, folded if all operands are constant.
    fn node(&self, op: Op, operands: &[TermId], sort: Sort) -> TermId {
        if operands.iter().all(|&operand| self.as_constant(operand).is_some()) {
            let values: Vec<&Value> = operands.iter().filter_map(|&operand| self.as_constant(operand)).collect();
            if let Some(value) = evaluate::apply(op, values.len(), |position| values[position]) {
                return self.constant(value, sort);
            }
        }
        self.intern(Term::Apply(op, operands.into()), sort)
    }

    /// Returns `term`, and remembers that it is `operation` unless it is no newer than its `operands` or is constant.
    pub(super) fn noting(&self, term: TermId, operands: &[TermId], operation: Operation) -> TermId {
        if !self.operands(term).is_empty() && operands.iter().all(|&operand| operand < term) {
            self.operations.lock().unwrap_or_else(PoisonError::into_inner).entry(term).or_insert(operation);
        }
        term
    }

    /// The operation on machine integers that `term` spells out, if any.
    pub fn operation(&self, term: TermId) -> Option<Operation> {
        self.operations.lock().unwrap_or_else(PoisonError::into_inner).get(&term).cloned()
    }

    /// Whether any term spells out an operation on machine integers.
    pub fn has_operations(&self) -> bool {
        !self.operations.lock().unwrap_or_else(PoisonError::into_inner).is_empty()
    }

    /// More than any id so far.
    pub fn len(&self) -> usize {
        self.ids.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    pub fn get(&self, id: TermId) -> &Term {
        &self.nodes[id.index()].0
    }

    pub fn sort(&self, id: TermId) -> Sort {
        self.nodes[id.index()].1
    }

    pub fn operands(&self, id: TermId) -> &[TermId] {
        match self.get(id) {
            Term::Apply(_, operands) => operands,
            _ => &[],
        }
    }

    pub fn as_constant(&self, id: TermId) -> Option<&Value> {
        match self.get(id) {
            Term::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_number(&self, id: TermId) -> Option<&Number> {
        match self.as_constant(id)? {
            Value::Number(number) => Some(number),
            Value::Bool(_) => None,
        }
    }

    pub fn constant(&self, value: Value, sort: Sort) -> TermId {
        self.intern(Term::Constant(value), sort)
    }

    pub fn bool(&self, value: bool) -> TermId {
        if value { TermId::TRUE } else { TermId::FALSE }
    }

    pub fn number(&self, value: Number, sort: Sort) -> TermId {
        self.constant(Value::Number(value), sort)
    }

    pub fn int(&self, value: Number) -> TermId {
        self.number(value, Sort::Int)
    }

    pub fn var(&self, variable: VarId, sort: Sort) -> TermId {
        self.intern(Term::Var(variable), sort)
    }

    pub fn pre(&self, variable: VarId, sort: Sort) -> TermId {
        self.intern(Term::Pre(variable), sort)
    }

    pub fn not(&self, operand: TermId) -> TermId {
        match self.get(operand) {
            Term::Apply(Op::Not, inner) => inner[0],
            _ => self.node(Op::Not, &[operand], Sort::Bool),
        }
    }

    pub fn and(&self, operands: impl IntoIterator<Item = TermId>) -> TermId {
        self.junction(Op::And, operands, TermId::TRUE, TermId::FALSE)
    }

    pub fn or(&self, operands: impl IntoIterator<Item = TermId>) -> TermId {
        self.junction(Op::Or, operands, TermId::FALSE, TermId::TRUE)
    }

    fn junction(
        &self,
        op: Op,
        operands: impl IntoIterator<Item = TermId>,
        neutral: TermId,
        absorbing: TermId,
    ) -> TermId {
        let mut operands: Vec<TermId> = operands.into_iter().filter(|&operand| operand != neutral).collect();
        operands.dedup();
        match operands[..] {
            [] => neutral,
            [only] => only,
            _ if operands.contains(&absorbing) => absorbing,
            _ => self.intern(Term::Apply(op, operands.into()), Sort::Bool),
        }
    }

    pub fn implies(&self, condition: TermId, consequence: TermId) -> TermId {
        self.or([self.not(condition), consequence])
    }

    pub fn ite(&self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match (condition, then, otherwise) {
            (TermId::TRUE, ..) => then,
            (TermId::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, TermId::TRUE, TermId::FALSE) => condition,
            (_, TermId::FALSE, TermId::TRUE) => self.not(condition),
            _ => self.node(Op::Ite, &[condition, then, otherwise], self.sort(then)),
        }
    }

    pub fn eq(&self, left: TermId, right: TermId) -> TermId {
        match (left, right) {
            _ if left == right => TermId::TRUE,
            (TermId::TRUE, other) | (other, TermId::TRUE) => other,
            (TermId::FALSE, other) | (other, TermId::FALSE) => self.not(other),
            _ => self.node(Op::Eq, &[left, right], Sort::Bool),
        }
    }

    pub fn le(&self, left: TermId, right: TermId) -> TermId {
        self.node(Op::Le, &[left, right], Sort::Bool)
    }

    pub fn lt(&self, left: TermId, right: TermId) -> TermId {
        self.node(Op::Lt, &[left, right], Sort::Bool)
    }

    /// The sum of at least one operand.
    pub fn add(&self, operands: impl IntoIterator<Item = TermId>) -> TermId {
        let operands: Vec<TermId> = operands.into_iter().collect();
        match operands[..] {
            [only] => only,
            _ => self.node(Op::Add, &operands, self.sort(operands[0])),
        }
    }

    pub fn neg(&self, operand: TermId) -> TermId {
        self.mul(self.number(Number::MINUS_ONE, self.sort(operand)), operand)
    }

    pub fn sub(&self, left: TermId, right: TermId) -> TermId {
        self.add([left, self.neg(right)])
    }

    pub fn mul(&self, left: TermId, right: TermId) -> TermId {
        match (self.as_number(left), self.as_number(right)) {
            (None, Some(_)) => self.mul(right, left),
            (Some(factor), _) if *factor == Number::ONE => right,
            _ => self.node(Op::Mul, &[left, right], self.sort(left)),
        }
    }

    pub fn div(&self, dividend: TermId, divisor: TermId) -> TermId {
        match self.as_number(divisor) {
            Some(constant) if !constant.is_zero() => {
                self.mul(self.number(&Number::ONE / constant, Sort::Real), dividend)
            }
            _ => self.node(Op::Div, &[dividend, divisor], Sort::Real),
        }
    }

    pub fn int_div(&self, dividend: TermId, divisor: TermId) -> TermId {
        match self.as_number(divisor) {
            Some(constant) if *constant == Number::ONE => dividend,
            _ => self.node(Op::IntDiv, &[dividend, divisor], Sort::Int),
        }
    }

    pub fn modulo(&self, dividend: TermId, divisor: TermId) -> TermId {
        self.node(Op::Mod, &[dividend, divisor], Sort::Int)
    }

    pub fn to_real(&self, operand: TermId) -> TermId {
        self.node(Op::ToReal, &[operand], Sort::Real)
    }

    pub fn floor(&self, operand: TermId) -> TermId {
        self.node(Op::Floor, &[operand], Sort::Int)
    }

    pub fn call(&self, function: FunctionId, arguments: &[TermId], sort: Sort) -> TermId {
        self.intern(Term::Apply(Op::Call(function), arguments.into()), sort)
    }

    /// `op` applied to `operands`, through the constructor that belongs to it.
    pub fn apply(&self, op: Op, operands: &[TermId], sort: Sort) -> TermId {
        let all = operands.iter().copied();
        match op {
            Op::Not => self.not(operands[0]),
            Op::And => self.and(all),
            Op::Or => self.or(all),
            Op::Ite => self.ite(operands[0], operands[1], operands[2]),
            Op::Eq => self.eq(operands[0], operands[1]),
            Op::Add => self.add(all),
            Op::Mul => self.mul(operands[0], operands[1]),
            Op::Div => self.div(operands[0], operands[1]),
            Op::IntDiv => self.int_div(operands[0], operands[1]),
            Op::Le | Op::Lt | Op::Mod | Op::ToReal | Op::Floor | Op::Call(_) => self.node(op, operands, sort),
        }
    }

    /// Every distinct subterm of `roots`, operands first.
    pub fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<TermId> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self.operands(term).iter().filter(|&&operand| seen.insert(operand)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The variables that `root` reads, at either step.
    pub fn variables(&self, root: TermId) -> impl Iterator<Item = VarId> {
        self.subterms([root]).into_iter().filter_map(|term| match self.get(term) {
            Term::Var(variable) | Term::Pre(variable) => Some(*variable),
            _ => None,
        })
    }

    /// `root` with each subterm for which `replace` has an answer replaced by it.
    pub fn substitute(&self, root: TermId, mut replace: impl FnMut(TermId) -> Option<TermId>) -> TermId {
        let mut image: FxHashMap<TermId, TermId> = FxHashMap::default();
        for term in self.subterms([root]) {
            let new = replace(term).unwrap_or_else(|| match self.get(term) {
                Term::Apply(op, operands) => {
                    let operands: Vec<TermId> = operands.iter().map(|operand| image[operand]).collect();
                    self.apply(*op, &operands, self.sort(term))
                }
                _ => term,
            });
            image.insert(term, new);
        }
        image[&root]
    }

    /// Whether the term is a product of two streams, or a division by anything but a nonzero constant.
    pub fn is_nonlinear(&self, term: TermId) -> bool {
        match self.get(term) {
            Term::Apply(Op::Mul, operands) => self.as_number(operands[0]).is_none(),
            Term::Apply(Op::Div | Op::IntDiv | Op::Mod, operands) => {
                self.as_number(operands[1]).is_none_or(Number::is_zero)
            }
            _ => false,
        }
    }

    /// Whether the term's operands may leave its value open: a call, or a division that may be by zero.
    pub fn is_unspecified(&self, term: TermId) -> bool {
        match self.get(term) {
            Term::Apply(Op::Call(_), _) => true,
            Term::Apply(Op::Div | Op::IntDiv | Op::Mod, operands) => !self.is_never_zero(operands[1]),
            _ => false,
        }
    }
}
