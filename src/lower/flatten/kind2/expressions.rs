//! The expressions that only Kind 2 has, and those to which it gives a meaning of its own.

use super::Place;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Context, Flattener, Leaves, Limited};
use crate::lower::origins::{PropertyKind, Role};
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Binding, Span};
use crate::system::{ElementKind, Sort, Value};

impl Flattener<'_> {
    /// `None` for what means the same in both dialects.
    pub(in crate::lower::flatten) fn kind2_expr(&mut self, id: ExprId) -> Limited<Option<Leaves>> {
        let ast = &self.program.ast;
        if !ast.is_kind2() {
            return Ok(None);
        }
        if let Some(operation) = self.word_operation(id) {
            return self.word_expr(id, operation).map(Some);
        }
        let (span, facts) = (ast[id].span, self.facts(id));
        let leaves = match (&ast[id].kind, facts.binding) {
            (_, Binding::Constant(position)) => self.constant_leaves(position as usize),
            (ExprKind::Bound(binder), _) => Ok(self.kind2.bound[binder].clone()),
            (ExprKind::Call(_, arguments), Binding::Floor) => self.cast(UnaryOp::Floor, arguments[0], Sort::Int, span),
            (&ExprKind::Unary(UnaryOp::Floor, operand), _) => self.cast(UnaryOp::Floor, operand, Sort::Int, span),
            (&ExprKind::Unary(UnaryOp::ToReal, operand), _) => self.cast(UnaryOp::ToReal, operand, Sort::Real, span),
            (ExprKind::Call(..) | ExprKind::Condact { .. } | ExprKind::Restart { .. }, _) => {
                self.shared(id, |pass| pass.call(id, None))
            }
            (&ExprKind::Unary(UnaryOp::Pre, operand), _) => self.shared(id, |pass| pass.previous(operand, span)),
            (&ExprKind::Binary(BinaryOp::Arrow, first, later), _) => self.initialised(first, later, span),
            (&ExprKind::Binary(BinaryOp::Divide, left, right), _) if facts.ty == TypeId::INT => {
                self.binary(BinaryOp::IntDivide, left, right, id)
            }
            (&ExprKind::If(condition, then, otherwise), _) => self.branching(condition, [then, otherwise], false, id),
            (&ExprKind::Lazy(inner), _) => self.lazy(inner),
            (ExprKind::Merge(clock, cases), _) => self.shared(id, |pass| pass.merge(*clock, cases, span)),
            (&ExprKind::Sampled { value, .. }, _) => self.expr(value),
            (&ExprKind::Index(whole, index), _) => self.read(whole, index, id),
            (&ExprKind::IndexUpdate(whole, key, value), _) => self.update(whole, key, value, id),
            (&ExprKind::Repeat(element, _), _) => {
                let (element, count) = (self.expr(element)?, self.program.types.parts(facts.ty).len());
                self.concatenate(std::iter::repeat_n(element, count), span)
            }
            (&ExprKind::Ascribed(value, _), _) => {
                // The obligation is due at the first step too, whatever `->` surrounds it.
                self.in_place(Place { is_guarded: false, ..self.context.place }, |pass| {
                    pass.ascribed(value, facts.declared, span)
                })
            }
            (ExprKind::Quantified { .. }, _) => self.unrolling(|pass| pass.quantified(id)),
            (&ExprKind::Any { is_function, first, .. }, _) => {
                self.shared(id, |pass| pass.any(id, is_function.then_some(first)))
            }
            (ExprKind::Mode(path), _) => self.mode(path, span),
            _ => return Ok(None),
        };
        leaves.map(Some)
    }

    fn ascribed(&mut self, value: ExprId, ty: TypeId, span: Span) -> Limited<Leaves> {
        let value = self.expr(value)?;
        let conditions = self.conditions(ty, value.clone(), span)?;
        let (node, place) =
            (self.program.node_name(self.instances.list[self.context.instance].node), self.position_label(span));
        for rule in self.named_rules([(conditions, span, span)]) {
            let name = format!("{node}.type_ascription_{place}[{place}].{}", rule.name);
            self.claim(&name, PropertyKind::Implied, rule.condition, span)?;
        }
        Ok(value)
    }

    fn cast(&mut self, op: UnaryOp, operand: ExprId, sort: Sort, span: Span) -> Limited<Leaves> {
        let leaves = self.expr(operand)?;
        let value = self.pool[leaves.start];
        if self.flat[value].sort == sort { Ok(leaves) } else { self.single(Scalar::Unary(op, value), sort, span) }
    }

    pub(super) fn in_place<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        self.at(Context { place, ..self.context }, work)
    }

    /// Does something in a place that is computed at each step, whatever `if` or `->` encloses it.
    pub(super) fn always_taken<T>(
        &mut self,
        mut context: Context,
        span: Span,
        work: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Limited<T> {
        context.place.guard = None;
        if context.place.taken.is_some() {
            let active = self.active(span)?;
            context.place.taken = Some(self.all(active, span)?);
        }
        self.at(context, work)
    }

    fn previous(&mut self, operand: ExprId, span: Span) -> Limited<Leaves> {
        let is_guarded = self.context.place.is_guarded;
        let leaves = self.always_taken(
            Context { place: Place { taken: self.context.place.taken, ..Place::default() }, ..self.context },
            span,
            |pass| pass.expr(operand),
        )?;
        self.build(leaves, |pass, leaf| {
            if is_guarded { pass.pre(pass.pool[leaf], span) } else { pass.unguarded_pre(pass.pool[leaf], span) }
        })
    }

    /// Each occurrence has a first value of its own, which keeps to no subrange.
    pub(super) fn unguarded_pre(&mut self, operand: NodeId, span: Span) -> Limited<NodeId> {
        let ty = self.flat.widest_type(operand);
        let Some(clock) = self.flat.clocks[self.context.instance] else { return self.stored_pre(operand, ty, span) };
        // It is the same at each restart. Like a stored operand, it gets the range of the variable that it goes to.
        let first = self.hidden("first", ty, span)?;
        self.freeze(first, span)?;
        self.flat.stored.insert(self.variable_of(first));
        let later = self.pre(operand, span)?;
        self.choose(clock.init, first, later, span)
    }

    fn initialised(&mut self, first: ExprId, later: ExprId, span: Span) -> Limited<Leaves> {
        let mut places = [self.context.place, Place { is_guarded: true, ..self.context.place }];
        (places[0].guard, places[1].guard) = (self.guard_of_step(true), self.guard_of_step(false));
        if let Some(taken) = self.context.place.taken {
            let never = self.truth(false, span)?;
            (places[0].taken, places[1].taken) =
                (Some(self.arrow(taken, never, span)?), Some(self.arrow(never, taken, span)?));
        }
        let first = self.in_place(places[0], |pass| pass.expr(first))?;
        let later = self.in_place(places[1], |pass| pass.expr(later))?;
        self.build(first.zip(later), |pass, (a, b)| pass.arrow(pass.pool[a], pass.pool[b], span))
    }

    /// The place within the current one where `condition` is `holds`.
    pub(super) fn place_where(&mut self, condition: NodeId, holds: bool, is_lazy: bool, span: Span) -> Limited<Place> {
        let mut place = Place { guard: self.guard_where(condition, holds), ..self.context.place };
        if !is_lazy && place.taken.is_none() {
            return Ok(place);
        }
        let condition = if holds { condition } else { self.not(condition, span)? };
        if is_lazy {
            place.reached = Some(self.all(place.reached.into_iter().chain([condition]), span)?);
        }
        place.taken = place.taken.map(|taken| self.test(BinaryOp::And, taken, condition, span)).transpose()?;
        Ok(place)
    }

    /// As [`Self::place_where`], for a branch that is listed.
    pub(super) fn branch_place(&mut self, condition: NodeId, holds: bool, is_lazy: bool, span: Span) -> Limited<Place> {
        let place = self.place_where(condition, holds, is_lazy, span)?;
        let word = if holds { "then" } else { "else" };
        self.flat.branches.extend(place.taken.map(|taken| (self.context.instance, word, span, taken)));
        Ok(place)
    }

    /// The condition of a lazy form also guards obligations at the first step, so a `->` around it does not help.
    fn guard(&mut self, condition: ExprId, is_lazy: bool) -> Limited<NodeId> {
        let place = self.context.place;
        self.in_place(Place { is_guarded: place.is_guarded && !is_lazy, ..place }, |pass| pass.scalar(condition))
    }

    fn branching(&mut self, condition: ExprId, sides: [ExprId; 2], is_lazy: bool, id: ExprId) -> Limited<Leaves> {
        let test = self.guard(condition, is_lazy)?;
        // What is constant must stay so, or a product with it would become nonlinear.
        let has_parts = self.context.has_parts && !self.facts(id).is_static;
        let mut values = Vec::new();
        for (side, (holds, word)) in sides.into_iter().zip([(true, "then"), (false, "else")]) {
            let place = self.branch_place(test, holds, is_lazy, self.program.ast[side].span)?;
            values.push(self.in_place(place, |pass| {
                if has_parts { pass.part(word, ElementKind::Branch, side) } else { pass.expr(side) }
            })?);
        }
        self.pick(test, values[0].clone(), values[1].clone(), self.program.ast[id].span)
    }

    /// Once unrolled, `if i = 0 then x else a[i - 1]` must not seem to read both sides.
    pub(super) fn pick(&mut self, condition: NodeId, then: Leaves, otherwise: Leaves, span: Span) -> Limited<Leaves> {
        match self.value_of(condition) {
            Some(Value::Bool(holds)) => Ok(if holds { then } else { otherwise }),
            _ => {
                self.build(then.zip(otherwise), |pass, (a, b)| pass.choose(condition, pass.pool[a], pass.pool[b], span))
            }
        }
    }

    fn lazy(&mut self, inner: ExprId) -> Limited<Leaves> {
        let span = self.program.ast[inner].span;
        match self.program.ast[inner].kind {
            ExprKind::If(condition, then, otherwise) => self.branching(condition, [then, otherwise], true, inner),
            ExprKind::Binary(op, left, right) => {
                let left = self.guard(left, true)?;
                let place = self.place_where(left, op != BinaryOp::Or, true, span)?;
                let right = self.in_place(place, |pass| pass.scalar(right))?;
                self.single(Scalar::Binary(op, left, right), Sort::Bool, span)
            }
            _ => unreachable!("only `if` and connectives are lazy"),
        }
    }

    fn merge(&mut self, clock: ExprId, cases: &[(ExprId, ExprId)], span: Span) -> Limited<Leaves> {
        let (clock, mut branches) = (self.scalar(clock)?, Vec::new());
        for &(case, value) in cases {
            let case = self.scalar(case)?;
            let test = self.test(BinaryOp::Equal, clock, case, span)?;
            let place = self.place_where(test, true, false, span)?;
            // A branch that is a call runs only when it is taken, even without `activate`.
            let is_call = matches!(self.facts(value).binding, Binding::Node(_));
            let value =
                self.in_place(place, |pass| if is_call { pass.call(value, Some(test)) } else { pass.expr(value) })?;
            branches.push((test, value));
        }
        let (_, last) = branches.pop().expect("a merge has a branch");
        branches.into_iter().try_rfold(last, |otherwise, (test, then)| self.pick(test, then, otherwise, span))
    }

    /// A value of the type, anew at each step. With the first expression of its type it is a `choose`, a mapping of
    /// what that type reads.
    fn any(&mut self, id: ExprId, mapped_from: Option<ExprId>) -> Limited<Leaves> {
        let (facts, span) = (self.facts(id), self.program.ast[id].span);
        let word = if mapped_from.is_some() { "choose" } else { "any" };
        let stem = format!("{word}~{}", self.position_label(span));
        let name = self.unique(format!("{}{stem}", self.instances.list[self.context.instance].prefix));
        let value = self.variables(name, Role::Generated, facts.ty, span)?;
        if let Some(first) = mapped_from {
            self.map_choice(value.clone(), &stem, first, id)?;
        }
        let place = Place { is_guarded: false, ..self.context.place };
        if let Some(condition) = self.in_place(place, |pass| pass.lies_in(facts.declared, value.clone(), span))? {
            self.assume(condition, None, span)?;
        }
        Ok(value)
    }

    fn map_choice(&mut self, value: Leaves, stem: &str, first: ExprId, id: ExprId) -> Limited<()> {
        let (ast, instance) = (&self.program.ast, self.context.instance);
        let (mut read, span): (Vec<Leaves>, _) = (Vec::new(), ast[id].span);
        for part in (first.0..id.0).map(ExprId) {
            read.push(match (&ast[part].kind, self.facts(part).binding) {
                (_, Binding::Variable(position)) => self.frames[instance].variables[position as usize].clone(),
                (_, Binding::Constant(at)) if ast.constants[at as usize].is_local => {
                    self.constant_leaves(at as usize)?
                }
                (ExprKind::Mode(path), _) => self.mode(path, span)?,
                (&ExprKind::Bound(binder), _) => match self.kind2.bound.get(&binder) {
                    Some(value) if !span.contains(ast[binder].name.span) => value.clone(),
                    _ => continue,
                },
                _ => continue,
            });
        }
        let inputs: Vec<NodeId> = read.into_iter().flatten().map(|leaf| self.pool[leaf]).collect();
        let key = (self.instances.list[instance].node, span);
        if !self.kind2.choices.contains_key(&key) {
            let typed = |letter: char, nodes: &[NodeId]| -> Vec<_> {
                let types = nodes.iter().map(|&node| self.flat.widest_type(node));
                (0..).map(|number: usize| format!("{letter}{number}")).zip(types).collect()
            };
            let (parameters, results) = (typed('x', &inputs), typed('y', &self.pool[value.clone()]));
            let name = self.unique(format!("function {stem}"));
            let mappings = self.declare_mappings(&name["function ".len()..], &parameters, results, span)?;
            self.kind2.choices.insert(key, mappings);
        }
        self.map(value, self.kind2.choices[&key].clone(), &inputs, span)
    }

    pub(super) fn is_record(&self, id: ExprId) -> bool {
        matches!(self.program.types[self.facts(id).ty], Type::Record { .. })
    }
}
