//! The instances of one analysis, with a stream for each variable.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::claims::Claim;
use crate::hunt::program::print::{Place, Text, type_argument};
use crate::hunt::program::{Binary, Call, Check, Expr, Node, NodeKind, Op, Program, Role, Statement, Type};

/// The condition of a lazy operator, and the value with which it lets one side be reached.
pub type Guard<'p> = (&'p Expr, bool);

/// A call of a node, or an import of a contract. The first is the analysed node.
pub struct Instance<'p> {
    pub node: &'p Node,
    pub caller: usize,
    pub call: Option<Call<'p>>,
    /// The instance whose contract this is a part of, or else itself.
    pub host: usize,
    /// Whether its body is absent or hidden.
    pub is_abstract: bool,
    /// Those above its call.
    pub guards: Vec<Guard<'p>>,
    pub type_argument: Type,
    /// The greatest number of its steps that anything tells apart from more.
    pub horizon: usize,
    /// By variable. A hidden body has none for its locals.
    pub streams: Vec<Option<usize>>,
    /// The calls that lead to its host, as in `a[L1C2].b[L3C4].`
    pub path: String,
    /// The imports that lead from there to it, in the same form.
    pub imports: String,
    /// What stands before the names of its variables.
    pub prefix: String,
}

pub struct Stream<'p> {
    pub name: String,
    pub instance: usize,
    pub ty: Type,
    pub source: Source<'p>,
    /// Its leaves, and those of the other streams, are numbered in one row.
    pub first_leaf: usize,
    /// By leaf, if its equation is made of elements.
    pub elements: Vec<usize>,
}

#[derive(Clone, Copy)]
pub enum Source<'p> {
    /// An input of the analysed node, or an output that only a contract binds.
    Free,
    /// A constant input of the analysed node, or a free constant.
    Fixed,
    Argument(&'p Expr),
    /// An output of a contract, which is this stream of the importer.
    Alias(usize),
    /// The statement, and the variable's place on its left side.
    Defined(&'p Statement, usize),
}

pub struct Model<'p> {
    pub program: &'p Program,
    pub text: &'p Text,
    pub analysis: Analysis,
    pub instances: Vec<Instance<'p>>,
    /// The free constants come first.
    pub streams: Vec<Stream<'p>>,
    /// Each `pre` and each call that holds its outputs, with its instance.
    pub delays: Vec<(usize, &'p Expr)>,
    /// Likewise each `any` and `choose`.
    pub choices: Vec<(usize, &'p Expr, Vec<Guard<'p>>)>,
    pub claims: Vec<Claim<'p>>,
    pub element_names: Vec<String>,
    callees: FxHashMap<(usize, *const Expr), usize>,
}

impl<'p> Model<'p> {
    pub fn new(program: &'p Program, text: &'p Text, analysis: Analysis) -> Self {
        let (node, is_abstract) = (&program.nodes[analysis.top], analysis.is_of_modes);
        let (instances, streams, delays, choices, claims, element_names, callees) = Default::default();
        let mut model =
            Self { program, text, analysis, instances, streams, delays, choices, claims, element_names, callees };
        for (number, ty) in program.free_constants.iter().enumerate() {
            model.add_stream(format!("K{number}"), 0, ty.clone(), Source::Fixed);
        }
        model.instantiate(Instance { is_abstract, ..Instance::new(node, 0) }, &[]);
        model.add_claims();
        model
    }

    pub fn callee(&self, caller: usize, call: &Expr) -> usize {
        self.callees[&(caller, call as *const Expr)]
    }

    pub fn stream(&self, instance: usize, variable: usize) -> usize {
        self.instances[instance].streams[variable].expect("a variable in scope")
    }

    pub fn may_restart(&self, instance: usize) -> bool {
        let Instance { call, caller, .. } = &self.instances[instance];
        call.as_ref().is_some_and(|call| call.restart.is_some() || self.may_restart(*caller))
    }

    /// As in `L3C7`.
    pub fn position(&self, place: Place) -> String {
        let (line, column) = self.text.positions[&place];
        format!("L{line}C{column}")
    }

    /// The name of each leaf of each stream.
    pub fn leaf_names(&self) -> impl Iterator<Item = String> {
        self.streams.iter().flat_map(|it| (0..it.ty.width()).map(|leaf| format!("{}{}", it.name, it.ty.suffix(leaf))))
    }

    pub(super) fn add_element(&mut self, name: String) -> usize {
        self.element_names.push(name);
        self.element_names.len() - 1
    }

    fn add_stream(&mut self, name: String, instance: usize, ty: Type, source: Source<'p>) -> usize {
        let first_leaf = self.streams.last().map_or(0, |last| last.first_leaf + last.ty.width());
        self.streams.push(Stream { name, instance, ty, source, first_leaf, elements: Vec::new() });
        self.streams.len() - 1
    }

    /// `outputs` are the streams to which an import binds those of its contract.
    fn instantiate(&mut self, mut instance: Instance<'p>, outputs: &[usize]) {
        let (number, node) = (self.instances.len(), instance.node);
        let statements: Vec<&Statement> = instance.statements().collect();
        for variable in node.declared().filter(|it| !(instance.is_abstract && node.locals.contains(it))) {
            let declared = &node.variables[variable];
            let among = |list: &[usize]| list.iter().position(|&it| it == variable);
            let definition = statements.iter().find_map(|&it| Some(Source::Defined(it, among(it.defined())?)));
            let argument =
                among(&node.inputs).zip(instance.call.as_ref()).map(|(at, it)| Source::Argument(&it.arguments[at]));
            let alias = among(&node.outputs).and_then(|at| outputs.get(at)).map(|&stream| Source::Alias(stream));
            let source = definition.or(argument).or(alias).unwrap_or(if declared.is_constant {
                Source::Fixed
            } else {
                Source::Free
            });
            let (name, ty) = (format!("{}{}", instance.prefix, declared.name), declared.ty.at(&instance.type_argument));
            let stream = self.add_stream(name.clone(), number, ty.clone(), source);
            instance.streams[variable] = Some(stream);
            if self.analysis.flags.has_equations
                && definition.is_some()
                && !declared.is_constant
                && !node.ghosts.contains(&variable)
            {
                let elements = (0..ty.width()).map(|leaf| self.add_element(format!("{name}{}", ty.suffix(leaf))));
                self.streams[stream].elements = elements.collect();
            }
        }
        self.instances.push(instance);
        for statement in statements {
            self.visit(number, statement, &statement.expr, &[]);
        }
    }

    fn visit(&mut self, instance: usize, statement: &'p Statement, expr: &'p Expr, guards: &[Guard<'p>]) {
        for (position, arg) in expr.args.iter().enumerate() {
            let needed = match expr.op {
                Op::Lazy(op) if position == 1 => Some(op != Binary::Or),
                Op::When | Op::Block { is_lazy: true } if position > 0 => Some(position == 1),
                _ => None,
            };
            let guards: Vec<_> = guards.iter().copied().chain(needed.map(|value| (&expr.args[0], value))).collect();
            self.visit(instance, statement, arg, &guards);
        }
        match expr.op {
            Op::Pre => self.delays.push((instance, expr)),
            Op::Any | Op::Choose => self.choices.push((instance, expr, guards.to_vec())),
            _ => {}
        }
        if let Some(call) = self.program.call(expr) {
            self.delays.extend((!call.defaults.is_empty()).then_some((instance, expr)));
            self.add_call(instance, statement, expr, call, guards);
        }
    }

    fn add_call(
        &mut self,
        caller: usize,
        statement: &'p Statement,
        expr: &'p Expr,
        call: Call<'p>,
        guards: &[Guard<'p>],
    ) {
        let (number, node, outer) = (self.instances.len(), &self.program.nodes[call.node], &self.instances[caller]);
        let mut instance = Instance { caller, guards: guards.to_vec(), ..Instance::new(node, number) };
        let mut outputs = Vec::new();
        let position = self.position(if node.kind == NodeKind::Contract {
            Place::Statement(statement)
        } else {
            Place::Call(expr)
        });
        let mut step = format!("{}[{position}].", node.name);
        if node.is_generic() {
            instance.type_argument = call.arguments[0].ty.widened().at(&outer.type_argument);
            step = format!("{}<{}>[{position}].", node.name, type_argument(&instance.type_argument));
        }
        instance.prefix = format!("{}{}~{position}.", outer.prefix, node.name);
        match &statement.role {
            Role::Imports(variables) if node.kind == NodeKind::Contract => {
                outputs.extend(variables.iter().map(|&variable| self.stream(caller, variable)));
                (instance.host, instance.path, instance.imports) =
                    (outer.host, outer.path.clone(), outer.imports.clone() + &step);
            }
            _ => {
                (instance.is_abstract, instance.path) =
                    (self.analysis.hides(self.program, call.node), outer.path.clone() + &step)
            }
        }
        self.callees.insert((caller, expr), number);
        self.instantiate(Instance { call: Some(call), ..instance }, &outputs);
    }
}

impl<'p> Instance<'p> {
    fn new(node: &'p Node, host: usize) -> Self {
        let bounds = node.statements.iter().filter_map(|statement| match statement.role {
            Role::Checks(Check::Reachable { from, within }) => from.max(within),
            _ => None,
        });
        Self {
            node,
            caller: 0,
            call: None,
            host,
            is_abstract: false,
            guards: Vec::new(),
            type_argument: Type::Parameter,
            horizon: bounds.max().unwrap_or(0) + usize::from(node.kind != NodeKind::Function),
            streams: vec![None; node.variables.len()],
            path: String::new(),
            imports: String::new(),
            prefix: String::new(),
        }
    }

    /// All, or without its body those of the contract and the interface.
    pub fn statements(&self) -> impl Iterator<Item = &'p Statement> + use<'p> {
        let (node, is_abstract) = (self.node, self.is_abstract);
        node.statements.iter().filter(move |statement| match statement.role {
            Role::Refines(variable) => !(is_abstract && node.locals.contains(&variable)),
            _ => !is_abstract || statement.is_in_contract(node),
        })
    }
}
