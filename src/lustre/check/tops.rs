//! Which node calls which, and which nodes are analysed.

use super::Checker;
use crate::lustre::ast::{ExprId, ExprKind, Node, NodeKind};
use crate::lustre::{Code, Diagnostic, Reading, Span, graph, hints};

pub(super) struct Calls {
    /// By node: the nodes that it calls and the contracts that it imports, and where.
    pub made: Vec<Vec<(usize, Span)>>,
    /// All nodes, each after those it calls.
    pub order: Vec<usize>,
    pub is_recursive: bool,
}

impl Calls {
    /// These nodes and all that they call, directly or not, each after those it calls.
    pub fn reached(&self, tops: &[usize]) -> Vec<usize> {
        // Vertex 0 calls the tops, and the search starts there.
        let successors = |vertex: usize| {
            let (callees, tops) = if vertex == 0 { (&[][..], tops) } else { (&self.made[vertex - 1][..], &[][..]) };
            callees.iter().map(|&(callee, _)| callee).chain(tops.iter().copied()).map(|node| node + 1)
        };
        let (order, _) = graph::depth_first(self.made.len() + 1, successors, 0);
        order.into_iter().take_while(|&vertex| vertex != 0).map(|vertex| vertex - 1).collect()
    }
}

impl Checker<'_> {
    /// Rejects recursion.
    pub(super) fn check_calls(&mut self) -> Calls {
        let ast = self.ast;
        let callee = |id: ExprId| {
            let key = match ast[id].kind {
                ExprKind::Call(name, _) => (name.symbol, false),
                ExprKind::Import(name, ..) => (name.symbol, true),
                _ => return None,
            };
            Some((self.callables.get(&key)?.node?, ast[id].span))
        };
        let calls_of = |node: &Node| node.exprs.clone().map(ExprId).filter_map(callee).collect();
        let made: Vec<Vec<_>> = ast.nodes.iter().map(calls_of).collect();
        let order = self.dependency_order(
            &made,
            |at| ast.nodes[at].signature.name,
            |_| (Code::RecursiveNode, "a node calls itself"),
        );
        let is_recursive = self.is_full() || self.errors.iter().any(|error| error.code == Code::RecursiveNode);
        Calls { made, order, is_recursive }
    }

    /// The nodes to analyse, in order.
    pub(super) fn top_nodes(&mut self, calls: &Calls, reading: &Reading) -> Vec<usize> {
        let ast = self.ast;
        // A contract that no node imports has nothing else to stand for it.
        let is_node = |&at: &usize| {
            ast.nodes[at].kind != NodeKind::Contract
                || (reading.contracts && !calls.made.iter().flatten().any(|&(callee, _)| callee == at))
        };
        let nodes: Vec<usize> = (0..ast.nodes.len()).filter(is_node).collect();
        let marked: Vec<_> = nodes.iter().filter_map(|&at| Some((at, ast.nodes[at].main?))).collect();
        if let ([(_, first), (_, second), ..], false) = (&marked[..], ast.is_kind2()) {
            let error = Diagnostic::error(Code::DuplicateMain, "two nodes are marked `--%MAIN`");
            self.report(error.at(*second).related(*first, "the first is here"));
        }
        let Some(&last) = nodes.last() else {
            let help = "a model needs a node, as in `node main(x : int) returns (ok : bool); let ... tel`";
            self.report(Diagnostic::error(Code::NoNode, "the file has no node").help(help));
            return Vec::new();
        };
        let tops = match reading.main {
            Some(requested) => self.requested_node(&nodes, requested).into_iter().collect(),
            None if !ast.is_kind2() => vec![marked.first().map_or(last, |&(at, _)| at)],
            None if reading.contracts => {
                let stated: Vec<usize> = nodes.into_iter().filter(|&at| ast.nodes[at].contract.is_stated()).collect();
                if stated.is_empty() { vec![last] } else { stated }
            }
            None if marked.is_empty() => {
                let mut is_called = vec![false; ast.nodes.len()];
                for &(callee, _) in calls.made.iter().flatten() {
                    is_called[callee] = true;
                }
                let uncalled: Vec<usize> = nodes.into_iter().filter(|&at| !is_called[at]).collect();
                if uncalled.is_empty() { vec![last] } else { uncalled }
            }
            None => marked.into_iter().map(|(at, _)| at).collect(),
        };
        if reading.modular && ast.is_kind2() {
            calls.reached(&tops).into_iter().filter(is_node).collect()
        } else {
            tops
        }
    }

    fn requested_node(&mut self, nodes: &[usize], requested: &str) -> Option<usize> {
        let ast = self.ast;
        let names = nodes.iter().map(|&at| &ast[ast.nodes[at].signature.name]);
        let found = names.clone().position(|name| name == requested);
        if found.is_none() {
            let help = match hints::closest(requested, names.clone()) {
                Some(guess) => format!("did you mean `{guess}`?"),
                None => format!("its last nodes are {}", names.rev().take(8).collect::<Vec<_>>().join(", ")),
            };
            self.report(Diagnostic::error(Code::UnknownMain, format!("the file has no node `{requested}`")).help(help));
        }
        Some(nodes[found?])
    }
}
