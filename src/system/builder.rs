//! Puts a system together: orders its equations, finds algebraic loops and decides which assertions stay.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::reads::Ties;
use super::{Assertion, Element, Equation, Function, Property, System, Term, TermId, Terms, VarId, Variable};

#[derive(Debug, Default)]
pub(crate) struct SystemBuilder {
    pub terms: Terms,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// In the order in which results list them.
    pub elements: Vec<Element>,
    /// At most one for each variable, in any order.
    pub equations: Vec<Equation>,
    pub assertions: Vec<Assertion>,
    pub properties: Vec<Property>,
}

impl SystemBuilder {
    pub fn add_variable(&mut self, variable: Variable) -> VarId {
        self.variables.push(variable);
        VarId(self.variables.len() as u32 - 1)
    }

    /// With `slicing`, only the assertions and algebraic loops tied to some property count; without, all do.
    pub fn finish(self, slicing: bool) -> System {
        let (in_order, in_loop) = self.order_equations();
        let count = self.variables.len();
        let mut system = System {
            kept_assertions: vec![!slicing; self.assertions.len()],
            equations: vec![None; count],
            rank: vec![0; count],
            kept_loops: Vec::new(),
            ties: Ties::default(),
            in_loop,
            terms: self.terms.into(),
            variables: self.variables,
            functions: self.functions,
            elements: self.elements,
            properties: self.properties,
            assertions: self.assertions,
        };
        for equation in self.equations {
            let index = equation.variable.index();
            system.equations[index] = Some(equation);
        }
        for (rank, variable) in in_order.iter().enumerate() {
            system.rank[variable.index()] = rank as u32;
        }
        system.ties = if slicing { Ties::new(&system, &in_order) } else { Ties::all(&system) };
        let mut kept = in_order;
        if slicing {
            let slice = system.static_slice(system.properties.iter().map(|property| property.variable));
            for index in slice.assertions {
                system.kept_assertions[index] = true;
            }
            kept = slice.variables;
        }
        kept.retain(|&variable| system.is_in_loop(variable));
        system.kept_loops = kept;
        system
    }

    /// The variables, each after those it reads within a step, and for each whether it is in a loop.
    fn order_equations(&self) -> (Vec<VarId>, Vec<bool>) {
        // Terms are nodes too, so that a subterm shared by many equations is walked once.
        let mut graph: DiGraph<Option<VarId>, ()> = DiGraph::new();
        for index in 0..self.variables.len() {
            graph.add_node(Some(VarId(index as u32)));
        }
        let mut nodes: FxHashMap<TermId, NodeIndex> = FxHashMap::default();
        for term in self.terms.subterms(self.equations.iter().map(|equation| equation.value)) {
            let node = match self.terms.get(term) {
                Term::Var(variable) => NodeIndex::new(variable.index()),
                _ => graph.add_node(None),
            };
            for operand in self.terms.operands(term) {
                graph.add_edge(node, nodes[operand], ());
            }
            nodes.insert(term, node);
        }
        let mut in_loop = vec![false; self.variables.len()];
        for equation in &self.equations {
            let (variable, value) = (NodeIndex::new(equation.variable.index()), nodes[&equation.value]);
            in_loop[variable.index()] = variable == value;
            graph.add_edge(variable, value, ());
        }
        let mut in_order = Vec::new();
        for component in kosaraju_scc(&graph) {
            for variable in component.iter().filter_map(|&node| graph[node]) {
                in_loop[variable.index()] |= component.len() > 1;
                in_order.push(variable);
            }
        }
        (in_order, in_loop)
    }
}
