//! Unrolls quantifiers: over Booleans, enums, and integers with constant bounds in their type or their guard.

use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lustre::ast::{BinaryOp, BinderId, ExprId, ExprKind, UnaryOp};
use crate::lustre::limits::deep;
use crate::lustre::types::{Rule, Type, TypeId};
use crate::lustre::{Binding, Span, hints};
use crate::system::{Number, Sort};

/// Through how many other variables a bound is sought, as in `0 <= i and i < j and j < 3`.
const LONGEST_CHAIN: usize = 4;

/// `lesser <= greater`, or with `<` if it is strict. Outside it, the body says nothing.
#[derive(Clone, Copy)]
struct Inequality {
    lesser: Side,
    greater: Side,
    is_strict: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    /// One that has no value yet.
    Variable(BinderId),
    Other(ExprId),
}

impl Flattener<'_> {
    pub(super) fn quantified(&mut self, id: ExprId) -> Limited<Leaves> {
        let (ExprKind::Quantified { is_universal, binder, body }, span) =
            (&self.program.ast[id].kind, self.program.ast[id].span)
        else {
            unreachable!("a quantifier")
        };
        let (ty, mut cases) = (self.facts(id).declared, Vec::new());
        for value in self.domain(id, *binder, *is_universal)? {
            let value = self.build([value], |_, value| Ok(value))?;
            let guard = self.lies_in(ty, value.clone(), span)?;
            let holds = self.with_bound(*binder, value, |pass| pass.scalar(*body))?;
            cases.push(if *is_universal {
                self.implies(guard, holds, span)?
            } else {
                self.all(guard.into_iter().chain([holds]), span)?
            });
        }
        let joined = self.join(if *is_universal { BinaryOp::And } else { BinaryOp::Or }, cases, span)?;
        self.build([joined], |pass, joined| joined.map_or_else(|| pass.truth(*is_universal, span), Ok))
    }

    /// At least all the values that matter.
    fn domain(&mut self, id: ExprId, binder: BinderId, is_universal: bool) -> Limited<Vec<NodeId>> {
        let (types, span) = (&self.program.types, self.program.ast[binder].name.span);
        let base = types.base(self.facts(id).declared);
        match &types[base] {
            Type::Bool => [false, true].into_iter().map(|value| self.truth(value, span)).collect(),
            Type::Enum(ty) => {
                (0..ty.values.len() as u32).map(|at| self.node(Scalar::EnumValue(at, base), Sort::Int, span)).collect()
            }
            Type::Int => {
                let guards = self.guards(id, is_universal);
                let low = self.bound(binder, &guards, false, LONGEST_CHAIN)?;
                let Some((low, high)) = low.zip(self.bound(binder, &guards, true, LONGEST_CHAIN)?) else {
                    let help = "bound it in its type or its guard, as in `forall (i : int) 0 <= i and i < 3 => ...`";
                    return Err(hints::unsupported("quantifiers without constant bounds", span).help(help));
                };
                self.integers(low, &high, span)
            }
            _ => Err(hints::unsupported("quantifiers over anything but Booleans, enums and bounded integers", span)),
        }
    }

    fn integers(&mut self, low: Number, high: &Number, span: Span) -> Limited<Vec<NodeId>> {
        let count =
            (high - &low).max(Number::MINUS_ONE).to_i64().map_or(usize::MAX, |gap| gap.saturating_add(1) as usize);
        self.size_limit.items(count, span)?;
        let values = std::iter::successors(Some(low), |value| Some(value + &Number::ONE)).take(count);
        values.map(|value| self.integer(value, span)).collect()
    }

    /// The inequalities in the types and guards of this quantifier, and of those of its kind directly within it.
    fn guards(&self, mut id: ExprId, is_universal: bool) -> Vec<Inequality> {
        let (ast, mut found) = (&self.program.ast, Vec::new());
        loop {
            id = match ast[id].kind {
                ExprKind::Quantified { is_universal: own, binder, body } if own == is_universal => {
                    self.add_rules(self.facts(id).declared, binder, &mut found);
                    body
                }
                ExprKind::Lazy(inner) => inner,
                ExprKind::Binary(BinaryOp::Implies, guard, body) if is_universal => {
                    self.add_conjuncts(guard, None, &mut found);
                    body
                }
                _ if is_universal => return found,
                _ => {
                    self.add_conjuncts(id, None, &mut found);
                    return found;
                }
            };
        }
    }

    fn add_rules(&self, mut ty: TypeId, binder: BinderId, found: &mut Vec<Inequality>) {
        while let Type::Refined(base, rule) = self.program.types[ty] {
            let inequality = |lesser, greater| Inequality { lesser, greater, is_strict: false };
            match rule {
                Rule::Range(low, high) => {
                    found.extend(low.map(|low| inequality(Side::Other(low), Side::Variable(binder))));
                    found.extend(high.map(|high| inequality(Side::Variable(binder), Side::Other(high))));
                }
                Rule::Predicate(own, predicate) => self.add_conjuncts(predicate, Some((own, binder)), found),
            }
            ty = base;
        }
    }

    /// `alias` is the variable of a refinement type, with the quantified one that it stands for.
    fn add_conjuncts(&self, root: ExprId, alias: Option<(BinderId, BinderId)>, found: &mut Vec<Inequality>) {
        let ast = &self.program.ast;
        let side = |id: ExprId| match (&ast[id].kind, alias) {
            (&ExprKind::Bound(binder), Some((own, quantified))) if binder == own => Side::Variable(quantified),
            (&ExprKind::Bound(binder), _) if !self.kind2.bound.contains_key(&binder) => Side::Variable(binder),
            _ => Side::Other(id),
        };
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let mut add = |lesser, greater, is_strict| {
                found.push(Inequality { lesser: side(lesser), greater: side(greater), is_strict })
            };
            match ast[id].kind {
                ExprKind::Lazy(inner) => pending.push(inner),
                ExprKind::Binary(BinaryOp::And, a, b) => pending.extend([a, b]),
                ExprKind::Binary(op @ (BinaryOp::Less | BinaryOp::LessEqual), a, b) => add(a, b, op == BinaryOp::Less),
                ExprKind::Binary(op @ (BinaryOp::Greater | BinaryOp::GreaterEqual), a, b) => {
                    add(b, a, op == BinaryOp::Greater)
                }
                ExprKind::Binary(BinaryOp::Equal, a, b) => {
                    add(a, b, false);
                    add(b, a, false);
                }
                _ => {}
            }
        }
    }

    /// The tightest upper or lower bound on a variable.
    fn bound(
        &mut self,
        binder: BinderId,
        guards: &[Inequality],
        is_upper: bool,
        reach: usize,
    ) -> Limited<Option<Number>> {
        let mut bounds = Vec::new();
        for guard in guards {
            self.size_limit.steps(1, self.program.ast[binder].name.span)?;
            let (own, other) = if is_upper { (guard.lesser, guard.greater) } else { (guard.greater, guard.lesser) };
            let limit = match other {
                _ if own != Side::Variable(binder) => None,
                Side::Variable(next) if reach > 0 => self.bound(next, guards, is_upper, reach - 1)?,
                Side::Other(limit) if self.is_closed(limit) => {
                    let limit = self.at(Self::start_of(self.context.instance), |pass| pass.scalar(limit))?;
                    self.number_of(limit)
                }
                _ => None,
            };
            let gap = Number::from(i64::from(guard.is_strict));
            bounds.extend(limit.map(|limit| if is_upper { &limit - &gap } else { &limit + &gap }));
        }
        Ok(if is_upper { bounds.into_iter().min() } else { bounds.into_iter().max() })
    }

    /// Whether an expression is arithmetic on constants and on variables that have their values.
    fn is_closed(&self, id: ExprId) -> bool {
        let kind = &self.program.ast[id].kind;
        match (kind, self.facts(id).binding) {
            (ExprKind::Bound(binder), _) => self.kind2.bound.contains_key(binder),
            (ExprKind::Int(_), _) | (ExprKind::Name(_), Binding::Constant(_) | Binding::Variable(_)) => true,
            (&ExprKind::Unary(UnaryOp::Negate, operand), _) => deep(|| self.is_closed(operand)),
            (&ExprKind::Binary(op, a, b), _) if op != BinaryOp::Arrow => {
                deep(|| self.is_closed(a) && self.is_closed(b))
            }
            _ => false,
        }
    }
}
