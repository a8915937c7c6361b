//! All that an analysis assumes or has to prove, under the names that Kind 2 gives them.

use std::collections::BTreeMap;

use super::Model;
use crate::hunt::program::print::Place;
use crate::hunt::program::{Body, Check, Expr, Role, Statement, Type};

pub struct Claim<'p> {
    pub name: String,
    pub instance: usize,
    pub formula: Formula<'p>,
    pub part: Part,
    pub usage: Use,
    pub element: Option<usize>,
}

#[derive(Clone)]
pub enum Formula<'p> {
    Holds(&'p Expr),
    /// A guard, and what holds under it.
    Provided(&'p Expr, &'p Expr),
    /// The stream of a mode, and an ensure.
    Ensures(usize, &'p Expr),
    /// A stream, and those of its leaves that must be in their ranges.
    Fits(usize, Vec<usize>),
    /// The streams of some modes.
    AnyMode(Vec<usize>),
    /// These two are questions of reachability, which are answered by a failure.
    NeverInMode(usize),
    Never {
        target: &'p Expr,
        from: Option<usize>,
        within: Option<usize>,
    },
}

/// What a claim is to the node that makes it.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Assumption,
    Guarantee,
    Assertion,
    Property,
}

/// What it is to the analysis.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Assumed,
    /// Assumed for as long as the assumptions of its node have held.
    Relied,
    Proved,
}

impl Claim<'_> {
    pub fn is_reachability(&self) -> bool {
        matches!(self.formula, Formula::Never { .. } | Formula::NeverInMode(_))
    }

    pub fn is_assumption(&self) -> bool {
        self.part == Part::Assumption
    }
}

impl<'p> Model<'p> {
    /// The claims to be proved, by number.
    pub fn goals(&self) -> impl Iterator<Item = usize> {
        (0..self.claims.len()).filter(|&claim| self.claims[claim].usage == Use::Proved)
    }

    pub(super) fn add_claims(&mut self) {
        for instance in 0..self.instances.len() {
            self.add_types(instance);
            for statement in self.instances[instance].statements() {
                self.add_statement(instance, statement);
            }
        }
        if self.analysis.is_of_modes {
            self.add_coverage();
        }
    }

    /// `None` for what the analysis leaves out.
    fn usage(&self, instance: usize, part: Part) -> Option<Use> {
        let host = self.instances[instance].host;
        // A modular run proves what a called node claims in that node's own analysis.
        let in_context = (host == 0 || !self.analysis.flags.modular).then_some(Use::Proved);
        match part {
            Part::Assertion => Some(Use::Assumed),
            Part::Assumption => Some(if host == 0 { Use::Assumed } else { Use::Proved }),
            Part::Guarantee if self.instances[host].is_abstract => Some(Use::Relied),
            Part::Guarantee | Part::Property => in_context,
        }
    }

    fn add(&mut self, instance: usize, part: Part, name: &str, formula: Formula<'p>, is_weak: bool) {
        let Some(usage) = self.usage(instance, part) else { return };
        let (owner, flags) = (&self.instances[instance], self.analysis.flags);
        let name = match part {
            Part::Assumption => format!("{}{name}", owner.path),
            Part::Assertion => format!("{}{name}", owner.prefix),
            _ => format!("{}{}{name}", owner.path, owner.imports),
        };
        let is_element = match part {
            Part::Assertion => flags.has_equations,
            _ => usage != Use::Proved && (is_weak || !flags.only_weak),
        };
        let element = is_element.then(|| self.add_element(name.clone()));
        self.claims.push(Claim { name, instance, formula, part, usage, element });
    }

    fn add_statement(&mut self, instance: usize, statement: &'p Statement) {
        let Some(&(line, column)) = self.text.positions.get(&Place::Statement(statement)) else { return };
        let label = self.text.labels.get(&(statement as *const Statement));
        let name = |word: &str| label.cloned().unwrap_or_else(|| format!("{word}[L{line}C{column}]"));
        let owner = &self.instances[instance];
        let mode_name = |mode: usize| owner.node.variables[mode].name.replace("::", "");
        let (expr, holds) = (&statement.expr, Formula::Holds(&statement.expr));
        let (part, name, formula, is_weak) = match statement.role {
            Role::Asserts(_) => (Part::Assertion, format!("assert@{line}:{column}"), holds, false),
            Role::Assumes { is_weak } => (Part::Assumption, name("assume"), holds, is_weak),
            Role::Guarantees { is_weak } => (Part::Guarantee, name("guarantee"), holds, is_weak),
            Role::Ensures(mode) => {
                let formula = Formula::Ensures(self.stream(instance, mode), expr);
                (Part::Guarantee, name(&format!("{}.ensure", mode_name(mode))), formula, false)
            }
            Role::Mode(_) if expr.args.is_empty() => return,
            Role::Mode(mode) if owner.host == 0 || !self.instances[owner.host].is_abstract => {
                let name = format!("{}[L{line}C{column}]", mode_name(mode));
                (Part::Property, name, Formula::NeverInMode(self.stream(instance, mode)), false)
            }
            Role::Checks(Check::Invariant) => (Part::Property, name("InvProp"), holds, false),
            Role::Checks(Check::Reachable { from, within }) => {
                (Part::Property, name("ReachProp"), Formula::Never { target: expr, from, within }, false)
            }
            Role::Checks(Check::Provided) => {
                let guard = Formula::Never { target: &expr.args[1], from: None, within: None };
                self.add(instance, Part::Property, &format!("Guard of {}", name("ProvProp")), guard, false);
                (Part::Property, name("ProvProp"), Formula::Provided(&expr.args[1], &expr.args[0]), false)
            }
            _ => return,
        };
        self.add(instance, part, &name, formula, is_weak);
    }

    /// Ranges and refinements. Those at one position are numbered.
    fn add_types(&mut self, instance: usize) {
        let (owner, node) = (&self.instances[instance], self.instances[instance].node);
        let mut by_name: BTreeMap<String, Vec<(Part, Formula<'p>)>> = BTreeMap::new();
        for variable in node.declared().filter(|&it| node.inputs.contains(&it) || !node.variables[it].is_constant) {
            let Some(stream) = owner.streams[variable] else { continue };
            let is_imported = self.instances[owner.host].node.body == Body::Imported;
            let part = match variable {
                _ if node.inputs.contains(&variable) => Part::Assumption,
                _ if node.locals.contains(&variable) || (is_imported && node.ghosts.contains(&variable)) => {
                    Part::Property
                }
                _ => Part::Guarantee,
            };
            let ranges =
                ranged_leaves(&node.variables[variable].ty).into_iter().map(|it| (true, Formula::Fits(stream, it)));
            let refinements =
                node.statements.iter().filter(|it| matches!(it.role, Role::Refines(of) if of == variable));
            for (is_range, formula) in
                ranges.chain(refinements.map(|it| (it.is_open_range(), Formula::Holds(&it.expr))))
            {
                let position = self.position(Place::Variable(&node.variables[variable]));
                let name = format!("{}[{position}]", if is_range { "SubRange" } else { "SubType" });
                by_name.entry(name).or_default().push((part, formula));
            }
        }
        for (name, claims) in by_name {
            let is_alone = claims.len() == 1;
            for ((part, formula), number) in claims.into_iter().zip(1..) {
                self.add(
                    instance,
                    part,
                    &if is_alone { name.clone() } else { format!("{name}_{number}") },
                    formula,
                    false,
                );
            }
        }
    }

    /// That some mode is active. It is named after the imports that lead to the mode which stands first.
    fn add_coverage(&mut self) {
        let mut modes = Vec::new();
        for (number, instance) in self.instances.iter().enumerate().filter(|(_, it)| it.host == 0) {
            for statement in &instance.node.statements {
                let Role::Mode(mode) = statement.role else { continue };
                modes.push((
                    self.text.positions[&Place::Statement(statement)],
                    &instance.imports,
                    self.stream(number, mode),
                ));
            }
        }
        let Some((_, imports, _)) = modes.iter().min() else { return };
        let path: String =
            imports.split_terminator('.').filter_map(|it| Some(format!("{}.", it.split_once('[')?.0))).collect();
        let formula = Formula::AnyMode(modes.iter().map(|mode| mode.2).collect());
        self.add(0, Part::Property, &format!("{path}_one_mode_active"), formula, false);
    }
}

/// The leaves with a range, in groups: one for each field or component, over all the cells of an array.
fn ranged_leaves(ty: &Type) -> Vec<Vec<usize>> {
    let shifted = |leaves: &[usize], part: usize| leaves.iter().map(|leaf| leaf + ty.offset(part)).collect::<Vec<_>>();
    match ty {
        Type::Range(..) => vec![vec![0]],
        Type::Array(item, length) => {
            ranged_leaves(item).iter().map(|it| (0..*length).flat_map(|cell| shifted(it, cell)).collect()).collect()
        }
        _ => {
            let parts = ty.parts().into_iter().enumerate();
            parts.flat_map(|(at, part)| ranged_leaves(part).into_iter().map(move |it| shifted(&it, at))).collect()
        }
    }
}
