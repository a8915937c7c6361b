//! The instances of a program's nodes, with a slot for each scalar stream, and their names.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Value;
use crate::hunt::program::{Binary, Expr, Node, Op, Program, Role, Type};

/// One leaf of an expression, in the instance that evaluates it.
#[derive(Clone, Copy)]
pub struct Site<'p> {
    pub instance: usize,
    pub expr: &'p Expr,
    pub leaf: usize,
}

/// Tells apart the occurrences of equal expressions.
pub type SiteKey = (usize, *const Expr, usize);

pub struct Instance<'p> {
    pub node: &'p Node,
    prefix: String,
    /// The call as text. Calls with the same text share the instance.
    identity: String,
    pub caller: usize,
    /// The clock of the `condact` that made it.
    pub clock: Option<Site<'p>>,
    /// Whether it is made by a `condact`, or called from an instance that is.
    pub is_clocked: bool,
    /// By variable: the slot of its first leaf.
    pub first_slot: Vec<usize>,
    /// The slot of each leaf of the call's result.
    results: Vec<usize>,
}

pub struct Slot<'p> {
    /// As results name it. What a `condact` holds has no name.
    pub name: Option<String>,
    pub instance: usize,
    pub ty: Type,
    pub source: Source<'p>,
    pub element: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Source<'p> {
    Input,
    Equation(Site<'p>),
    /// The result of a `condact`: its node's output at the last tick, or the default before the first.
    Held {
        callee: usize,
        output: usize,
        default: Site<'p>,
    },
}

pub struct Assertion<'p> {
    pub site: Site<'p>,
    pub element: Option<usize>,
}

pub struct Property {
    pub name: String,
    /// Stays the same when the program is reordered or renamed.
    pub identity: String,
    pub slot: usize,
}

pub struct Element {
    /// The slot of an equation's variable, or else the number of an assertion.
    pub origin: Result<usize, usize>,
    /// As for a property.
    pub identity: String,
}

pub struct Model<'p> {
    pub program: &'p Program,
    pub instances: Vec<Instance<'p>>,
    pub slots: Vec<Slot<'p>>,
    /// Those that slicing keeps.
    pub assertions: Vec<Assertion<'p>>,
    /// The slots that slicing keeps, if there may be algebraic loops among them.
    pub constrained: Vec<usize>,
    pub properties: Vec<Property>,
    pub elements: Vec<Element>,
    /// For a `pre` whose value goes to a variable with a subrange: that subrange.
    pub destinations: FxHashMap<SiteKey, Type>,
    callees: FxHashMap<SiteKey, usize>,
    is_annotated: bool,
}

impl<'p> Site<'p> {
    pub fn key(self) -> SiteKey {
        (self.instance, self.expr, self.leaf)
    }

    pub fn arg(self, position: usize, leaf: usize) -> Self {
        Self { expr: &self.expr.args[position], leaf, ..self }
    }

    /// The same leaf in an operand of the same shape.
    pub fn inner(self, position: usize) -> Self {
        self.arg(position, self.leaf)
    }

    /// The same leaf of one element of the array that this indexes.
    pub fn element(self, index: usize) -> Self {
        self.arg(0, index * self.expr.ty.width() + self.leaf)
    }

    /// Passes through constants, and through whatever only builds compounds or takes them apart at a fixed place.
    pub fn focus(self) -> Self {
        let Expr { op, args, ty } = self.expr;
        let update = |part: usize, value: usize| match ty.locate(self.leaf) {
            (within, rest) if within == part => self.arg(value, rest),
            _ => self.inner(0),
        };
        let index = || args[1].as_literal().map(|index| index.floor() as usize);
        let next = match *op {
            Op::Constant(_) => Some(self.inner(0)),
            Op::Compound => Some(ty.locate(self.leaf)).map(|(part, rest)| self.arg(part, rest)),
            Op::Field(field) => Some(self.arg(0, args[0].ty.offset(field) + self.leaf)),
            Op::SetField(field) => Some(update(field, 1)),
            Op::Index => index().map(|index| self.element(index)),
            Op::SetIndex => index().map(|index| update(index, 2)),
            _ => None,
        };
        next.map_or(self, Self::focus)
    }

    /// The leaves that this leaf of an operation is computed from. A call has none: its result is a stream.
    pub fn operands(self) -> Vec<Self> {
        let args = &self.expr.args;
        let whole = |position: usize| (0..args[position].ty.width()).map(move |leaf| self.arg(position, leaf));
        match self.expr.op {
            Op::Call(_) | Op::Condact(_) => Vec::new(),
            Op::If => vec![self.arg(0, 0), self.inner(1), self.inner(2)],
            Op::Index => (0..args[0].ty.parts().len()).map(|index| self.element(index)).chain(whole(1)).collect(),
            Op::SetIndex => vec![self.inner(0), self.arg(1, 0), self.arg(2, self.expr.ty.locate(self.leaf).1)],
            Op::Function(_) | Op::Binary(Binary::Equal | Binary::Unequal) => (0..args.len()).flat_map(whole).collect(),
            _ => (0..args.len()).map(|position| self.inner(position)).collect(),
        }
    }

    /// Whether it holds a `pre` or a `->`.
    pub fn is_temporal(self) -> bool {
        let site = self.focus();
        matches!(site.expr.op, Op::Pre | Op::Arrow) || site.operands().into_iter().any(Self::is_temporal)
    }

    /// The leaves among which this leaf is chosen, if it is.
    pub fn choices(self) -> Vec<Self> {
        let operands = self.operands();
        match self.expr.op {
            Op::Pre | Op::Arrow => operands,
            Op::If => operands[1..].to_vec(),
            Op::Index => operands[..operands.len() - 1].to_vec(),
            Op::SetIndex => vec![operands[0], operands[2]],
            _ => Vec::new(),
        }
    }

    /// The type of a variable that this leaf is chosen from, if that type holds all the other choices.
    pub fn declared_type(self) -> Type {
        let sources = self.sources();
        let hull = sources.iter().map(|(ty, _)| ty.clone()).reduce(|all, next| all.hull(&next)).expect("a source");
        if matches!(hull, Type::Range(..)) && !sources.contains(&(hull.clone(), true)) { Type::Int } else { hull }
    }

    /// The type of all that this leaf is chosen from, and whether each is declared.
    fn sources(self) -> Vec<(Type, bool)> {
        let site = self.focus();
        match site.expr.op {
            Op::Pre if site.inner(0).is_temporal() => vec![(site.inner(0).declared_type(), true)],
            Op::Negate => {
                site.inner(0).sources().into_iter().map(|(ty, is_declared)| (ty.mirrored(), is_declared)).collect()
            }
            Op::Pre | Op::Arrow | Op::If | Op::Index | Op::SetIndex => {
                site.choices().into_iter().flat_map(Self::sources).collect()
            }
            op => vec![(site.expr.ty.leaf(site.leaf).clone(), !matches!(op, Op::Literal(_)))],
        }
    }
}

/// The expressions whose calls have no instance yet, each with the instance that it stands in.
type Pending<'p> = VecDeque<(usize, &'p Expr, Reach)>;

/// A clocked instance numbers the calls under `pre` last.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    OutsidePre,
    Everywhere,
}

impl<'p> Model<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut model = Self {
            program,
            instances: Vec::new(),
            slots: Vec::new(),
            assertions: Vec::new(),
            constrained: Vec::new(),
            properties: Vec::new(),
            elements: Vec::new(),
            destinations: FxHashMap::default(),
            callees: FxHashMap::default(),
            is_annotated: program.order.iter().any(|&node| program.nodes[node].annotated.is_some()),
        };
        let (mut pending, mut equations) = (Pending::new(), Pending::new());
        model.instantiate(Instance::new(program.main(), String::new(), String::new()), &[], &mut equations);
        for statement in &program.main().statements {
            if let Role::Asserts(number) = statement.role {
                let element = (!model.is_annotated).then(|| model.add_element(Err(number), format!("assert {number}")));
                model
                    .assertions
                    .push(Assertion { site: Site { instance: 0, expr: &statement.expr, leaf: 0 }, element });
                model.visit(0, &statement.expr, Reach::Everywhere, &mut pending);
            }
        }
        pending.append(&mut equations);
        while let Some((instance, expr, reach)) = pending.pop_front() {
            model.visit(instance, expr, reach, &mut pending);
        }
        model.slice();
        model.find_destinations();
        model
    }

    fn find_destinations(&mut self) {
        let root = |slot: &Slot<'p>| match slot.source {
            Source::Equation(site) | Source::Held { default: site, .. } => Some((site, slot.ty.clone())),
            Source::Input => None,
        };
        let mut pending: Vec<_> =
            self.slots.iter().filter(|it| matches!(it.ty, Type::Range(..))).filter_map(root).collect();
        while let Some((site, ty)) = pending.pop() {
            let site = site.focus();
            match site.expr.op {
                Op::Negate => pending.push((site.inner(0), ty.mirrored())),
                Op::Pre => _ = self.destinations.insert(site.key(), ty.clone()),
                _ => {}
            }
            pending.extend(site.choices().into_iter().map(|choice| (choice, ty.clone())));
        }
    }

    /// The slot that a variable or a call reads.
    pub fn slot_at(&self, site: Site<'p>) -> Option<usize> {
        match site.expr.op {
            Op::Variable(variable) => Some(self.instances[site.instance].first_slot[variable] + site.leaf),
            Op::Call(_) | Op::Condact(_) => {
                Some(self.instances[self.callees[&Site { leaf: 0, ..site }.key()]].results[site.leaf])
            }
            _ => None,
        }
    }

    fn add_element(&mut self, origin: Result<usize, usize>, identity: String) -> usize {
        self.elements.push(Element { origin, identity });
        self.elements.len() - 1
    }

    fn visit(&mut self, caller: usize, expr: &'p Expr, reach: Reach, pending: &mut Pending<'p>) {
        if expr.op == Op::Pre && reach == Reach::OutsidePre {
            return;
        }
        let (Op::Call(node) | Op::Condact(node)) = expr.op else {
            return expr.args.iter().for_each(|arg| self.visit(caller, arg, reach, pending));
        };
        let (site, outer) = (Site { instance: caller, expr, leaf: 0 }, &self.instances[caller]);
        // A clocked instance has a clock of its own, which each of its calls takes along.
        let identity = format!("{}{}", if outer.is_clocked { &outer.identity } else { "" }, self.text(caller, expr));
        let shared = self.instances.iter().position(|instance| instance.identity == identity);
        self.callees.insert(site.key(), shared.unwrap_or(self.instances.len()));
        if shared.is_some() {
            return;
        }
        let node = &self.program.nodes[node];
        let (clock, arguments, defaults) = self.operands(caller, expr);
        let kind = if clock.is_some() {
            "~condact"
        } else if outer.is_clocked {
            "~clocked"
        } else {
            ""
        };
        let stem = format!("{}{}{kind}~", outer.prefix, node.name);
        let is_taken = |prefix: &String| self.instances.iter().any(|instance| instance.prefix == *prefix);
        let prefix = (0..).map(|number| format!("{stem}{number}.")).find(|it| !is_taken(it)).expect("a free number");
        let instance = Instance {
            caller,
            clock: clock.map(|expr| Site { expr, ..site }),
            is_clocked: outer.is_clocked || clock.is_some(),
            ..Instance::new(node, prefix, identity)
        };
        pending.extend(clock.into_iter().chain(arguments).chain(defaults).map(|arg| (caller, arg, Reach::Everywhere)));
        let callee = self.instantiate(instance, arguments, pending);
        let defaults =
            defaults.iter().flat_map(|expr| (0..expr.ty.width()).map(move |leaf| Site { expr, leaf, ..site }));
        for (position, default) in defaults.enumerate() {
            let output = std::mem::replace(&mut self.instances[callee].results[position], self.slots.len());
            let (ty, source) = (self.slots[output].ty.clone(), Source::Held { callee, output, default });
            self.slots.push(Slot { name: None, instance: caller, ty, source, element: None });
        }
    }

    /// The clock, arguments and defaults of a call. On the base clock, a `condact` on `true` is a plain call.
    fn operands(&self, caller: usize, call: &'p Expr) -> (Option<&'p Expr>, &'p [Expr], &'p [Expr]) {
        let Op::Condact(node) = call.op else { return (None, &call.args, &[]) };
        let (arguments, defaults) = call.args[1..].split_at(self.program.nodes[node].inputs.len());
        if call.args[0].as_literal() == Some(Value::truth(true)) && !self.instances[caller].is_clocked {
            return (None, arguments, &[]);
        }
        (Some(&call.args[0]), arguments, defaults)
    }

    /// An expression as text, with constants inlined and each variable and inner call marked with its instance.
    fn text(&self, instance: usize, expr: &'p Expr) -> String {
        let (clock, arguments, defaults) = self.operands(instance, expr);
        let head = match expr.op {
            Op::Constant(_) => return self.text(instance, &expr.args[0]),
            Op::Variable(variable) => return format!("<{}>{variable}", self.instances[instance].identity),
            Op::Literal(value) => return format!("{value}{}", if expr.ty == Type::Real { "." } else { "" }),
            Op::Condact(node) if clock.is_none() => Op::Call(node),
            op => op,
        };
        let operands = clock.into_iter().chain(arguments).chain(defaults).map(|arg| {
            let is_call = matches!(arg.op, Op::Call(_) | Op::Condact(_));
            let owner = if is_call { &self.instances[instance].identity } else { "" };
            format!("<{owner}>{}", self.text(instance, arg))
        });
        format!("{head:?}[{}]", operands.collect::<Vec<_>>().join(","))
    }

    fn instantiate(&mut self, mut instance: Instance<'p>, arguments: &'p [Expr], pending: &mut Pending<'p>) -> usize {
        let (number, node) = (self.instances.len(), instance.node);
        for variable in node.declared() {
            instance.first_slot[variable] = self.slots.len();
            let declared = &node.variables[variable];
            self.slots.extend((0..declared.ty.width()).map(|leaf| Slot {
                name: Some(format!("{}{}{}", instance.prefix, declared.name, declared.ty.suffix(leaf))),
                instance: number,
                ty: declared.ty.leaf(leaf).clone(),
                source: Source::Input,
                element: None,
            }));
        }
        let slots_of = |variable: usize| {
            let first = instance.first_slot[variable];
            first..first + node.variables[variable].ty.width()
        };
        let identity = |variable: usize, slot: usize| {
            format!("<{}>{variable}.{}", instance.identity, slot - instance.first_slot[variable])
        };
        for (&input, expr) in node.inputs.iter().zip(arguments) {
            for (leaf, slot) in slots_of(input).enumerate() {
                self.slots[slot].source = Source::Equation(Site { instance: instance.caller, expr, leaf });
            }
        }
        for &reach in &[Reach::OutsidePre, Reach::Everywhere][usize::from(!instance.is_clocked)..] {
            let equations = node.statements.iter().filter(|statement| matches!(statement.role, Role::Defines(_)));
            pending.extend(equations.map(|equation| (number, &equation.expr, reach)));
        }
        for statement in &node.statements {
            let Role::Defines(variables) = &statement.role else { continue };
            let targets = variables.iter().flat_map(|&variable| slots_of(variable).map(move |slot| (variable, slot)));
            for (leaf, (variable, slot)) in targets.enumerate() {
                self.slots[slot].source = Source::Equation(Site { instance: number, expr: &statement.expr, leaf });
                if !self.is_annotated || node.annotated.iter().any(|list| list.contains(&variable)) {
                    self.slots[slot].element = Some(self.add_element(Ok(slot), identity(variable, slot)));
                }
            }
        }
        for &variable in &node.properties {
            let suffix = if instance.is_clocked { "~clocked_property" } else { "" };
            let name = format!("{}{}{suffix}", instance.prefix, node.variables[variable].name);
            let slot = instance.first_slot[variable];
            self.properties.push(Property { name, identity: identity(variable, slot), slot });
        }
        instance.results = node.outputs.iter().flat_map(|&output| slots_of(output)).collect();
        self.instances.push(instance);
        number
    }
}

impl<'p> Instance<'p> {
    fn new(node: &'p Node, prefix: String, identity: String) -> Self {
        let first_slot = vec![usize::MAX; node.variables.len()];
        Self { node, prefix, identity, caller: 0, clock: None, is_clocked: false, first_slot, results: Vec::new() }
    }
}
