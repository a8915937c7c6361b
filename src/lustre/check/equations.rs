//! Equations: each variable has one, on every way through the blocks, and of its type.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Checker;
use super::expressions::count;
use crate::lustre::ast::{Arm, Equation, Name, Node};
use crate::lustre::program::Scope;
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic};

/// By position of the variable: where it is defined, and whether on every way through.
type Defined = BTreeMap<usize, (Name, bool)>;

impl Checker<'_> {
    pub(super) fn check_equations(&mut self, node: &Node, scope: &Scope) {
        let mut defined: FxHashMap<Option<Arm>, Defined> = FxHashMap::default();
        let mut is_lazy = Vec::with_capacity(node.blocks.len());
        for block in &node.blocks {
            let is_guarded = block.parent.is_some_and(|arm| is_lazy[arm.block]);
            if is_guarded {
                self.reject_lazy_node_call(block.condition.root);
            }
            is_lazy.push(is_guarded || block.is_lazy);
        }
        let mut all_targets_known = true;
        for equation in &node.equations {
            all_targets_known &= self.check_equation(node, equation, scope, defined.entry(equation.arm).or_default());
            if equation.arm.is_some_and(|arm| is_lazy[arm.block]) {
                self.reject_lazy_node_call(equation.value.root);
            }
        }
        for (block, parent) in node.blocks.iter().map(|block| block.parent).enumerate().rev() {
            let [then, mut otherwise] =
                [true, false].map(|holds| defined.remove(&Some(Arm { block, holds })).unwrap_or_default());
            let outer = defined.entry(parent).or_default();
            for (position, (name, is_total)) in then {
                let is_total = otherwise.remove(&position).is_some_and(|(_, other)| is_total && other);
                self.define(outer, position, (name, is_total));
            }
            for (position, (name, _)) in otherwise {
                self.define(outer, position, (name, false));
            }
        }
        let mut defined = defined.remove(&None).unwrap_or_default();
        self.check_frames(node, scope, &mut defined);
        // A misspelt target would otherwise be reported twice.
        if all_targets_known && node.body.is_some() {
            self.check_all_defined(node, scope, &defined);
        }
    }

    fn define(&mut self, defined: &mut Defined, position: usize, definition: (Name, bool)) {
        if let Some((first, _)) = defined.insert(position, definition) {
            self.report_repeated(Code::AssignedTwice, definition.0, "assigned", first.span);
        }
    }

    /// The position of a variable, and whether it may have an equation.
    fn target(&mut self, node: &Node, target: Name, scope: &Scope) -> Option<(usize, bool)> {
        let position = self.variable(target, scope)?;
        let is_input = node.signature.inputs.contains(&position);
        if is_input {
            let message = format!("`{}` is an input, so it cannot have an equation", &self.ast[target]);
            let error = Diagnostic::error(Code::InputAssigned, message).at(target.span);
            self.report(error.help("to constrain an input, use `assert`"));
        }
        Some((position, !is_input))
    }

    /// Says whether all its targets are declared.
    fn check_equation(&mut self, node: &Node, equation: &Equation, scope: &Scope, defined: &mut Defined) -> bool {
        let (mut expected, mut all_known) = (Vec::with_capacity(equation.targets.len()), true);
        for &name in &equation.targets {
            let target = self.target(node, name, scope);
            all_known &= target.is_some();
            let ty = target.map_or(TypeId::ERROR, |(position, _)| scope.types[position]);
            expected.push(equation.indices.iter().fold(ty, |ty, _| self.element_of(name, ty)));
            if let Some((position, true)) = target {
                self.define(defined, position, (name, true));
            }
        }
        self.check_assignment(equation, &expected);
        all_known
    }

    fn element_of(&mut self, array: Name, ty: TypeId) -> TypeId {
        match self.types[ty] {
            Type::Array(element, _) => element,
            Type::Error => ty,
            _ => {
                let message = format!("`{}` has fewer levels of arrays than this has indices", &self.ast[array]);
                self.report(Diagnostic::error(Code::TypeMismatch, message).at(array.span))
            }
        }
    }

    /// A frame defines each of its variables wherever its statements do not.
    fn check_frames(&mut self, node: &Node, scope: &Scope, defined: &mut Defined) {
        for frame in &node.frames {
            let mut initial = Defined::new();
            for equation in &frame.initial {
                self.check_equation(node, equation, scope, &mut initial);
            }
            for &name in &frame.variables {
                let Some((position, true)) = self.target(node, name, scope) else { continue };
                initial.remove(&position);
                let is_own = |first: &Name| {
                    frame.span.contains(first.span) && frame.variables.iter().all(|it| it.span != first.span)
                };
                if defined.get(&position).is_some_and(|(first, _)| is_own(first)) {
                    defined.remove(&position);
                }
                self.define(defined, position, (name, true));
            }
            for (name, _) in initial.into_values() {
                let message = format!("`{}` has a first value, but the frame does not list it", &self.ast[name]);
                self.report(Diagnostic::error(Code::UnknownVariable, message).at(name.span));
            }
        }
    }

    fn check_all_defined(&mut self, node: &Node, scope: &Scope, defined: &Defined) {
        let signature = &node.signature;
        for position in signature.outputs.clone().chain(node.locals()) {
            let name = signature.variables[position].name;
            match defined.get(&position) {
                Some((_, true)) => {}
                Some((target, false)) => self.undefined.push(target.span),
                None if scope.find(name) != Some(position) => {}
                None if self.ast.is_kind2() && signature.outputs.contains(&position) => self.undefined.push(name.span),
                None => {
                    let error =
                        Diagnostic::error(Code::NeverAssigned, format!("`{}` has no equation", &self.ast[name]));
                    self.report(error.at(name.span).help("define it between `let` and `tel`, or make it an input"));
                }
            }
        }
    }

    pub(super) fn check_assignment(&mut self, equation: &Equation, expected: &[TypeId]) {
        let value = equation.value.root;
        let actual = match &self.types[self.ty(value)] {
            Type::Error => return,
            Type::Tuple(items) => items.clone(),
            _ => vec![self.ty(value)],
        };
        if actual.len() != expected.len() {
            let (values, variables) = (count(actual.len(), "value"), count(expected.len(), "variable"));
            let message = format!("this equation assigns {values} to {variables}");
            self.report(Diagnostic::error(Code::WrongArity, message).at(equation.span));
            return;
        }
        for ((target, &expected), actual) in equation.targets.iter().zip(expected).zip(actual) {
            let place = if equation.targets.len() == 1 { self.ast[value].span } else { target.span };
            self.require_at(expected, actual, place);
        }
    }
}
