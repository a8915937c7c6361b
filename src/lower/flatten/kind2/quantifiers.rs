//! Unrolls quantifiers: over finite types, and over integers with constant bounds in their guard.

use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lustre::ast::{BinaryOp, BinderId, ExprId, ExprKind, UnaryOp};
use crate::lustre::limits::deep;
use crate::lustre::types::{Rule, Type, TypeId};
use crate::lustre::{Binding, Span, Word, hints};
use crate::system::{Number, Sort};

/// Through how many other variables a bound is sought, as in `0 <= i and i < j and j < 3`.
const LONGEST_CHAIN: usize = 4;

/// How many values of a machine integer are unrolled.
const MOST_WORD_VALUES: i64 = 1 << 16;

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

/// The variable of a refinement type, with the quantified one that it stands for.
type Alias = Option<(BinderId, BinderId)>;

impl Flattener<'_> {
    pub(super) fn quantified(&mut self, id: ExprId) -> Limited<Leaves> {
        let (&ExprKind::Quantified { is_universal, binder, body }, span) =
            (&self.program.ast[id].kind, self.program.ast[id].span)
        else {
            unreachable!("a quantifier")
        };
        let (ty, mut guards, mut domains) = (self.facts(id).declared, Vec::new(), Vec::new());
        self.add_guards(id, !is_universal, None, &mut guards);
        self.add_domains(ty, binder, &guards, self.has_obligations(body), &mut domains)?;
        let count = domains.iter().map(Vec::len).fold(1, usize::saturating_mul);
        self.size_limit.steps(count.saturating_mul(domains.len()), span)?;

        let mut cases = Vec::new();
        for mut number in 0..count {
            let value = self.build(&domains, |_, domain| {
                let leaf = domain[number % domain.len()];
                number /= domain.len();
                Ok(leaf)
            })?;
            let guard = self.lies_in(ty, value.clone(), span)?;
            let guard = match guard.and_then(|guard| self.value_of(guard)) {
                Some(holds) if holds.is_true() => None,
                Some(_) => continue,
                None => guard,
            };
            let place = guard.map_or(Ok(self.context.place), |guard| self.place_where(guard, true, true, span))?;
            let holds = self.in_place(place, |pass| pass.with_bound(binder, value, |pass| pass.scalar(body)))?;
            cases.push(if is_universal {
                self.implies(guard, holds, span)?
            } else {
                self.all(guard.into_iter().chain([holds]), span)?
            });
        }
        let joined = self.join(if is_universal { BinaryOp::And } else { BinaryOp::Or }, cases, span)?;
        self.build([joined], |pass, joined| joined.map_or_else(|| pass.truth(is_universal, span), Ok))
    }

    /// A call or an ascription owes something even at the values where the body's own value does not matter.
    fn has_obligations(&self, body: ExprId) -> bool {
        let mut pending = vec![body];
        while let Some(id) = pending.pop() {
            match &self.program.ast[id].kind {
                ExprKind::Call(..) | ExprKind::Ascribed(..) => return true,
                kind => kind.each_operand(|operand| pending.push(operand)),
            }
        }
        false
    }

    /// For each leaf of the type, at least all the values that matter. With `is_whole`, guards narrow no finite type.
    fn add_domains(
        &mut self,
        ty: TypeId,
        binder: BinderId,
        guards: &[Inequality],
        is_whole: bool,
        domains: &mut Vec<Vec<NodeId>>,
    ) -> Limited<()> {
        let (types, span) = (&self.program.types, self.program.ast[binder].name.span);
        let mut plain = ty;
        while let Type::Refined(base, _) = types[plain] {
            plain = base;
        }
        let values = match &types[plain] {
            Type::Bool => [false, true].into_iter().map(|value| self.truth(value, span)).collect(),
            Type::Enum(ty) => {
                (0..ty.values.len() as u32).map(|at| self.node(Scalar::EnumValue(at, plain), Sort::Int, span)).collect()
            }
            Type::Int => {
                let mut rules = Vec::new();
                self.add_rules(ty, binder, &mut rules);
                let of_type = if is_whole || guards.is_empty() { self.bounds(binder, &rules)? } else { None };
                let Some((low, high)) = of_type.map_or_else(|| self.bounds(binder, guards), |it| Ok(Some(it)))? else {
                    let help = "bound it in its type or its guard, as in `forall (i : int) 0 <= i and i < 3 => ...`";
                    return Err(hints::unsupported("quantifiers without constant bounds", span).help(help));
                };
                self.integers(low, &high, span)
            }
            &Type::Word(word) => {
                let mut rules = Vec::new();
                self.add_rules(ty, binder, &mut rules);
                let mut range = self.word_bounds(word, binder, &rules)?;
                let is_wide = |(low, high): &(Number, Number)| high - low >= Number::from(MOST_WORD_VALUES);
                if !guards.is_empty() && (!is_whole || is_wide(&range)) {
                    range = self.word_bounds(word, binder, guards)?;
                }
                if is_wide(&range) {
                    let what = format!("quantifiers over more than {MOST_WORD_VALUES} machine integers");
                    let help = format!("bound it in its guard, as in `i < ({} 3) => ...`", word.cast());
                    return Err(hints::unsupported(&what, span).help(help));
                }
                self.integers(range.0, &range.1, span)?
                    .into_iter()
                    .map(|it| self.word_literal(word, it, span))
                    .collect()
            }
            Type::Record { .. } | Type::Array(..) | Type::Product(_) => {
                let mut parts = types.parts(plain).into_iter();
                return parts.try_for_each(|part| deep(|| self.add_domains(part, binder, &[], is_whole, domains)));
            }
            _ => Err(hints::unsupported("quantifiers over reals and abstract types", span)),
        };
        domains.push(values?);
        Ok(())
    }

    fn integers(&mut self, low: Number, high: &Number, span: Span) -> Limited<Vec<NodeId>> {
        let count =
            (high - &low).max(Number::MINUS_ONE).to_i64().map_or(usize::MAX, |gap| gap.saturating_add(1) as usize);
        self.size_limit.items(count, span)?;
        let values = std::iter::successors(Some(low), |value| Some(value + &Number::ONE)).take(count);
        values.map(|value| self.integer(value, span)).collect()
    }

    fn add_rules(&self, mut ty: TypeId, binder: BinderId, found: &mut Vec<Inequality>) {
        while let Type::Refined(base, rule) = self.program.types[ty] {
            let inequality = |lesser, greater| Inequality { lesser, greater, is_strict: false };
            match rule {
                Rule::Range(low, high) => {
                    found.extend(low.map(|low| inequality(Side::Other(low), Side::Variable(binder))));
                    found.extend(high.map(|high| inequality(Side::Variable(binder), Side::Other(high))));
                }
                Rule::Predicate { binder: own, predicate, .. } => {
                    self.add_guards(predicate, true, Some((own, binder)), found);
                }
            }
            ty = base;
        }
    }

    /// The inequalities that hold if `root` has the value `holds`. For the quantifiers in it, they hold of a witness.
    fn add_guards(&self, root: ExprId, holds: bool, alias: Alias, found: &mut Vec<Inequality>) {
        use BinaryOp::*;
        let ast = &self.program.ast;
        // `int i` is the same number as the machine integer `i`.
        let bare = |id: ExprId| match ast[id].kind {
            ExprKind::Unary(UnaryOp::Floor, inner) if self.word_operation(id).is_some() => inner,
            _ => id,
        };
        let side = |id: ExprId| match (&ast[bare(id)].kind, alias) {
            (&ExprKind::Bound(binder), Some((own, quantified))) if binder == own => Side::Variable(quantified),
            (&ExprKind::Bound(binder), _) if !self.kind2.bound.contains_key(&binder) => Side::Variable(binder),
            _ => Side::Other(bare(id)),
        };
        let inequality =
            |lesser, greater, is_strict| Inequality { lesser: side(lesser), greater: side(greater), is_strict };
        let is_literal = |id: ExprId, value: bool| matches!(ast[id].kind, ExprKind::Bool(own) if own == value);
        let mut pending = vec![(root, holds)];
        while let Some((id, holds)) = pending.pop() {
            match (&ast[id].kind, holds) {
                // Within a predicate, an alias would have to stand for two variables.
                (&ExprKind::Quantified { is_universal, binder, body }, _)
                    if is_universal != holds && alias.is_none() =>
                {
                    self.add_rules(self.facts(id).declared, binder, found);
                    pending.push((body, holds));
                }
                (&ExprKind::Lazy(inner), _) => pending.push((inner, holds)),
                (&ExprKind::Unary(UnaryOp::Not, inner), _) => pending.push((inner, !holds)),
                (&ExprKind::Binary(And, a, b), true) | (&ExprKind::Binary(Or, a, b), false) => {
                    pending.extend([(a, holds), (b, holds)]);
                }
                (&ExprKind::Binary(Implies, a, b), false) => pending.extend([(a, true), (b, false)]),
                (&ExprKind::If(test, a, b), _) if is_literal(b, !holds) => pending.extend([(test, true), (a, holds)]),
                (&ExprKind::If(test, a, b), _) if is_literal(a, !holds) => pending.extend([(test, false), (b, holds)]),
                (&ExprKind::Binary(op @ (Less | LessEqual | Greater | GreaterEqual), a, b), _) => {
                    let (lesser, greater) = if matches!(op, Less | LessEqual) == holds { (a, b) } else { (b, a) };
                    found.push(inequality(lesser, greater, matches!(op, Less | Greater) == holds));
                }
                (&ExprKind::Binary(Equal, a, b), true) | (&ExprKind::Binary(NotEqual, a, b), false) => {
                    found.extend([inequality(a, b, false), inequality(b, a, false)]);
                }
                _ => {}
            }
        }
    }

    fn bounds(&mut self, binder: BinderId, guards: &[Inequality]) -> Limited<Option<(Number, Number)>> {
        let low = self.bound(binder, guards, false, LONGEST_CHAIN)?;
        Ok(low.zip(self.bound(binder, guards, true, LONGEST_CHAIN)?))
    }

    /// The range of a machine integer, as far as the guards narrow it.
    fn word_bounds(&mut self, word: Word, binder: BinderId, guards: &[Inequality]) -> Limited<(Number, Number)> {
        let (least, greatest) = word.range();
        let low = self.bound(binder, guards, false, LONGEST_CHAIN)?.into_iter().fold(least, Number::max);
        Ok((low, self.bound(binder, guards, true, LONGEST_CHAIN)?.into_iter().fold(greatest, Number::min)))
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
                    // Its operations count where the body has them.
                    let (noted, span) = (self.flat.hazards.len(), self.program.ast[limit].span);
                    let limit = self.at(Self::start_of(self.context.instance), |pass| pass.scalar(limit))?;
                    let later = self.flat.hazards.split_off(noted);
                    self.flat.hazards.extend(later.into_iter().filter(|hazard| !span.contains(hazard.span)));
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
            (&ExprKind::Unary(UnaryOp::Negate, operand) | &ExprKind::Cast(_, operand), _) => {
                deep(|| self.is_closed(operand))
            }
            (&ExprKind::Binary(op, a, b), _) if op != BinaryOp::Arrow => {
                deep(|| self.is_closed(a) && self.is_closed(b))
            }
            _ => false,
        }
    }
}
