//! What a contract means for an instance.
//!
//! | Instance | Assumptions | Guarantees |
//! |---|---|---|
//! | The top node | assumed | proved |
//! | The top node's contract alone | assumed | assumed; it is proved that some mode is always active |
//! | The same, for its realizability | assumed | assumed, as elements that the component must keep |
//! | A callee with its body | proved | proved |
//! | A callee without | proved | assumed for as long as the assumptions have held |

use rustc_hash::FxHashSet;

use super::Standing;
use super::rules::NamedRule;
use crate::lower::Subject;
use crate::lower::causality::Assumptions;
use crate::lower::flat::{HiddenCall, NodeId, Scalar};
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lower::instances::InstanceId;
use crate::lower::origins::{ItemOrigin, PropertyKind, ScalarType};
use crate::lustre::ast::{BinaryOp, Clause, Name, NodeKind};
use crate::lustre::limits::deep;
use crate::lustre::{Span, hints};
use crate::system::{ElementKind, VarId};

/// An assumption, a guarantee, or the requires of a mode.
struct Item {
    /// Within its instance.
    name: String,
    condition: NodeId,
    kind: PropertyKind,
    is_weak: bool,
    span: Span,
}

/// The items of a contract, with all that it imports.
#[derive(Default)]
struct Items {
    assumptions: Vec<Item>,
    guarantees: Vec<Item>,
    /// The types of the ghosts: guarantees of a node with a body, and else to be proved at each call.
    ghosts: Vec<Item>,
    /// Those with a require.
    modes: Vec<Item>,
    /// Of every mode.
    active: Vec<Activity>,
}

struct Activity {
    is_active: NodeId,
    /// The imports that lead to the mode: `c.d.`
    path: String,
    span: Span,
}

impl Flattener<'_> {
    pub(super) fn contract(&mut self, instance: InstanceId) -> Limited<()> {
        let mut items = Items::default();
        self.declare_modes(instance)?;
        self.connect_imports(instance)?;
        self.gather(instance, "", &mut items)?;
        self.note_assumptions(instance, &items.assumptions);

        let standing = self.kind2.roles[instance].standing;
        for item in &items.assumptions {
            match standing {
                Standing::Top(_) => self.assume_item(item, None, ElementKind::Assumption)?,
                _ => self.claim(&item.name, PropertyKind::Assumption, item.condition, item.span)?,
            }
        }
        if self.program.node(self.instances.list[instance].node).body.is_some() {
            items.guarantees.append(&mut items.ghosts);
        }
        match standing {
            Standing::Abstract => {
                let (inputs, outputs) = self.interface(instance);
                self.flat.hidden_calls.push(HiddenCall { inputs, outputs });
                let held = self.held_so_far(instance, &items.assumptions)?;
                items.guarantees.iter().try_for_each(|item| self.assume_item(item, held, ElementKind::Guarantee))?;
                items.modes.clear();
            }
            Standing::Top(Subject::Modes) => {
                items.guarantees.iter().try_for_each(|item| self.assume(item.condition, None, item.span))?;
                self.claim_coverage(&items.active)?;
            }
            Standing::Top(Subject::Realizability) => {
                items.guarantees.append(&mut items.ghosts);
                items.guarantees.iter().try_for_each(|item| self.assume_item(item, None, ElementKind::Guarantee))?;
            }
            _ => {
                let kind = if standing == Standing::Concrete { PropertyKind::Implied } else { PropertyKind::Guarantee };
                items.guarantees.iter().try_for_each(|item| self.claim(&item.name, kind, item.condition, item.span))?;
            }
        }
        let mut claims = items.ghosts.iter().chain(&items.modes);
        claims.try_for_each(|item| self.claim(&item.name, item.kind, item.condition, item.span))
    }

    /// That some mode is active. As in Kind 2, it is named after the imports that lead to the first mode in the text.
    fn claim_coverage(&mut self, modes: &[Activity]) -> Limited<()> {
        let place = |mode: &&Activity| {
            let position = self.source.position(mode.span.start);
            (position.line, position.column)
        };
        let Some(first) = modes.iter().rev().min_by_key(place) else { return Ok(()) };
        let some = self.join(BinaryOp::Or, modes.iter().map(|mode| mode.is_active), first.span)?.expect("a mode");
        self.claim_here(format!("{}_one_mode_active", first.path), PropertyKind::Implied, some, first.span)
    }

    fn assume_item(&mut self, item: &Item, guard: Option<NodeId>, kind: ElementKind) -> Limited<()> {
        let (label, scope) =
            (&self.kind2.roles[self.context.instance].label, self.instances.list[self.context.instance].node);
        let hides_body = kind == ElementKind::Guarantee && self.program.node(scope).body.is_some();
        let (name, origin) =
            ([label.as_str(), &item.name].concat(), ItemOrigin { name_start: label.len(), hides_body });
        let element =
            self.choice.has_item(item.is_weak).then(|| self.element(name, kind, item.span, item.span)).transpose()?;
        if let Some(element) = element {
            self.flat.origins.elements[element.index()].item = Some(origin);
        } else if hides_body {
            self.flat.origins.fixed_guarantees.insert((self.program.node_name(scope).to_owned(), item.name.clone()));
        }
        let condition = self.implies(guard, item.condition, item.span)?;
        self.assume(condition, element, item.span)
    }

    /// Whether the assumptions have held at every step of the instance. A function needs them at this step alone.
    fn held_so_far(&mut self, instance: InstanceId, assumptions: &[Item]) -> Limited<Option<NodeId>> {
        let node = self.program.node(self.instances.list[instance].node);
        let span = node.signature.name.span;
        let now = self.join(BinaryOp::And, assumptions.iter().map(|item| item.condition), span)?;
        let Some(now) = now.filter(|_| node.kind != NodeKind::Function) else { return Ok(now) };
        let held = self.generated(instance, "~assumed", ScalarType::Bool, span)?;
        let (first, before) = (self.truth(true, span)?, self.pre(held, span)?);
        let earlier = self.arrow(first, before, span)?;
        let value = self.test(BinaryOp::And, now, earlier, span)?;
        self.define(held, value, None, span);
        Ok(Some(held))
    }

    fn note_assumptions(&mut self, instance: InstanceId, assumptions: &[Item]) {
        if assumptions.is_empty() {
            return;
        }
        let (inputs, outputs) = self.interface(instance);
        let conditions = assumptions.iter().map(|item| (item.condition, item.span)).collect();
        self.flat.causality.assumptions.push(Assumptions { conditions, inputs, outputs });
    }

    /// The variables of an instance's inputs, and of its outputs.
    fn interface(&self, instance: InstanceId) -> (FxHashSet<VarId>, FxHashSet<VarId>) {
        let (frame, signature) =
            (&self.frames[instance], &self.program.node(self.instances.list[instance].node).signature);
        let variable =
            |leaf: usize| if let Scalar::Var(it) = self.flat[self.pool[leaf]].kind { Some(it) } else { None };
        let leaves = |positions: &Leaves| {
            frame.variables[positions.clone()].iter().cloned().flatten().filter_map(variable).collect()
        };
        (leaves(&signature.inputs), leaves(&signature.outputs))
    }

    /// Each mode is a variable, since an item may refer to it before it is defined.
    fn declare_modes(&mut self, instance: InstanceId) -> Limited<()> {
        for mode in &self.program.node(self.instances.list[instance].node).contract.modes {
            let name = format!("{}~mode", &self.program.ast[mode.name]);
            let variable = self.generated(instance, &name, ScalarType::Bool, mode.name.span)?;
            self.kind2.roles[instance].modes.push(variable);
        }
        Ok(())
    }

    fn connect_imports(&mut self, instance: InstanceId) -> Limited<()> {
        for import in &self.program.node(self.instances.list[instance].node).contract.imports {
            let imported = self.at(Self::start_of(instance), |pass| pass.import(import.call))?;
            self.kind2.roles[instance].imports.push(imported);
            self.declare_modes(imported)?;
            deep(|| self.connect_imports(imported))?;
        }
        Ok(())
    }

    /// `::c::m`.
    pub(super) fn mode(&mut self, path: &[Name], span: Span) -> Limited<Leaves> {
        let contract = |instance: InstanceId| &self.program.node(self.instances.list[instance].node).contract;
        let (name, imports) = path.split_last().expect("a path has a name");
        let mut instance = self.context.instance;
        for step in imports {
            let position = contract(instance).imports.iter().position(|import| import.name.symbol == step.symbol);
            instance = *self.kind2.roles[instance]
                .imports
                .get(position.expect("a checked import"))
                .ok_or_else(|| hints::unsupported("a mode of a later import in the arguments of an import", span))?;
        }
        let position = contract(instance).modes.iter().position(|mode| mode.name.symbol == name.symbol);
        let variable = self.kind2.roles[instance].modes[position.expect("a checked mode")];
        self.build([variable], |_, variable| Ok(variable))
    }

    /// Flattens the contract of `instance`. `path` names the imports that lead to it: `c.d.`
    fn gather(&mut self, instance: InstanceId, path: &str, items: &mut Items) -> Limited<()> {
        let node = self.program.node(self.instances.list[instance].node);
        self.at(Self::start_of(instance), |pass| pass.own_items(instance, path, items))?;
        for (import, imported) in node.contract.imports.iter().zip(self.kind2.roles[instance].imports.clone()) {
            self.size_limit.bytes(path.len(), import.name.span)?;
            let path = format!("{path}{}.", self.callee_name(self.instances.list[imported].node));
            deep(|| self.gather(imported, &path, items))?;
        }
        Ok(())
    }

    fn own_items(&mut self, instance: InstanceId, path: &str, items: &mut Items) -> Limited<()> {
        let (ast, node) = (&self.program.ast, self.program.node(self.instances.list[instance].node));
        let (contract, label) = (&node.contract, self.kind2.roles[instance].import_label.clone());
        self.local_constants(false)?;
        for equation in &contract.equations {
            for (position, value) in self.equation_values(instance, equation)? {
                self.flat.unchecked.extend(self.pool[value.clone()].iter().map(|&leaf| (leaf, PropertyKind::Implied)));
                self.define_variable(instance, position, value, None, equation.span)?;
            }
        }
        // Kind 2 names an assumption alike wherever it is imported from.
        items.assumptions.extend(self.rule_items(instance, node.signature.inputs.clone(), "")?);
        for clause in &contract.assumptions {
            items.assumptions.push(self.item(clause, "", "assume")?);
        }
        items.guarantees.extend(self.rule_items(instance, node.signature.outputs.clone(), &label)?);
        for clause in &contract.guarantees {
            items.guarantees.push(self.item(clause, &label, "guarantee")?);
        }
        items.ghosts.extend(self.rule_items(instance, contract.ghosts.clone(), &label)?);

        for (mode, active) in contract.modes.iter().zip(self.kind2.roles[instance].modes.clone()) {
            let (name, span) = (&ast[mode.name], mode.span);
            let requires: Vec<_> =
                mode.requires.iter().map(|it| self.scalar(it.condition.root)).collect::<Limited<_>>()?;
            let requires = self.all(requires, span)?;
            self.define(active, requires, None, span);
            for clause in &mode.ensures {
                let item = self.item(clause, &label, &format!("{name}.ensure"))?;
                items
                    .guarantees
                    .push(Item { condition: self.implies(Some(active), item.condition, clause.span)?, ..item });
            }
            if !mode.requires.is_empty() {
                let name = format!("{label}{name}[{}]", self.position_label(span));
                items.modes.push(Item {
                    name,
                    condition: active,
                    kind: PropertyKind::Reachability,
                    is_weak: false,
                    span,
                });
            }
            self.size_limit.bytes(path.len(), span)?;
            items.active.push(Activity { is_active: active, path: path.to_owned(), span });
        }
        Ok(())
    }

    fn item(&mut self, clause: &Clause, label: &str, keyword: &str) -> Limited<Item> {
        let own = clause.name.clone().unwrap_or_else(|| format!("{keyword}[{}]", self.position_label(clause.span)));
        let (name, condition) = ([label, &own].concat(), self.scalar(clause.condition.root)?);
        self.size_limit.bytes(name.len(), clause.span)?;
        Ok(Item { name, condition, kind: PropertyKind::Implied, is_weak: clause.is_weak, span: clause.span })
    }

    fn rule_items(
        &mut self,
        instance: InstanceId,
        positions: std::ops::Range<usize>,
        label: &str,
    ) -> Limited<Vec<Item>> {
        let rules = self.rules_of_variables(instance, positions)?.into_iter();
        let item = |NamedRule { name, condition, span }| Item {
            name: [label, &name].concat(),
            condition,
            kind: PropertyKind::Implied,
            is_weak: false,
            span,
        };
        Ok(rules.map(item).collect())
    }
}
