//! The tree of guarantees: from each property of a top node, through the guarantees in its core and the cores of their
//! own proofs, down to the equations.
//!
//! Components are shared, so it is really a graph. Each proof is unfolded once, which keeps the rows linear in the
//! size of the cores.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::ElementIndex;
use super::model::{Element, ElementKind, FileReport, Property, PropertyKind, Span, Verdict};
use super::unproved::GuaranteeIndex;

/// A proof at this depth starts a tree of its own further down.
const DEEPEST: usize = 10;

pub(super) struct Tree<'a> {
    /// In reading order: what a claim rests on follows it, one level deeper.
    pub rows: Vec<Row<'a>>,
    /// The guarantees of components that no top-level property needs, nor any other duty of a caller.
    pub unneeded: Vec<Claim<'a>>,
    /// The positions of the assumptions that are in no core.
    pub unused: Vec<usize>,
    /// What a reader must know beside those two lists.
    pub caveats: Vec<&'static str>,
}

pub(super) struct Row<'a> {
    pub depth: usize,
    pub claim: Claim<'a>,
    pub ground: Ground,
}

/// A property of a top node, or a guarantee of a component.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a> {
    pub node: &'a str,
    pub name: &'a str,
    pub span: Option<Span>,
    /// The position of the property that checks it, if this run has one.
    pub property: Option<usize>,
}

/// Why a claim holds, if it does.
pub(super) enum Ground {
    /// The positions of its core's elements in source order, one for each statement, but for the guarantees.
    Core(Vec<usize>),
    Above,
    Below,
    NoCore,
    NotProved,
    NotChecked,
    NoBody,
}

impl Ground {
    /// Whether another row unfolds this proof.
    pub fn is_elsewhere(&self) -> bool {
        matches!(self, Self::Above | Self::Below)
    }

    pub fn remark(&self) -> Option<&'static str> {
        match self {
            Self::Core(_) | Self::NotProved => None,
            Self::Above => Some("see above"),
            Self::Below => Some("see below"),
            Self::NoCore => Some("no core was computed"),
            Self::NotChecked => Some("not checked in this run"),
            Self::NoBody => Some("taken for granted: the node has no body"),
        }
    }
}

impl<'a> Tree<'a> {
    /// There is one if called nodes were both hidden behind their contracts and analysed by themselves. A single
    /// shard has none, just as it has no coverage.
    pub fn of(file: &'a FileReport) -> Option<Self> {
        file.coverage.as_ref().filter(|_| file.has_several_analyses())?;
        let graph = Graph { file, elements: ElementIndex::new(file), guarantees: GuaranteeIndex::new(file) };
        let is_linked = file.elements.iter().filter_map(|it| graph.guarantee(it)).any(|it| it.property.is_some());
        if !is_linked && file.properties.iter().all(|property| property.revealed.is_empty()) {
            return None;
        }
        let tops = graph.top_nodes();
        let (unneeded, unused) = (graph.unneeded(&tops), graph.unused_assumptions());
        let caveats = if unneeded.is_empty() && unused.is_empty() { Vec::new() } else { graph.caveats() };
        Some(Self { rows: graph.rows(&tops), unneeded, unused, caveats })
    }
}

struct Graph<'a> {
    file: &'a FileReport,
    elements: ElementIndex<'a>,
    guarantees: GuaranteeIndex<'a>,
}

impl<'a> Graph<'a> {
    /// The guarantee of a called node that this element is an instance of.
    fn guarantee(&self, element: &'a Element) -> Option<Claim<'a>> {
        let is_of_callee = element.kind == ElementKind::Guarantee && element.instance.is_some();
        let (node, name) = (&element.node, element.item.as_deref().filter(|_| is_of_callee)?);
        Some(Claim { node, name, span: element.span, property: self.guarantees.get(node, name) })
    }

    fn claim(&self, position: usize) -> Claim<'a> {
        let Property { node, name, span, .. } = &self.file.properties[position];
        Claim { node, name, span: *span, property: Some(position) }
    }

    /// The properties that claim something of every run of a body.
    fn invariants(&self) -> impl Iterator<Item = (usize, &'a Property)> + use<'a> {
        let properties = self.file.properties.iter().enumerate();
        properties.filter(|(_, it)| {
            it.reachability.is_none() && !matches!(it.kind, Some(PropertyKind::Modes | PropertyKind::RuntimeError))
        })
    }

    /// The analysed nodes that no other is seen to call.
    fn top_nodes(&self) -> FxHashSet<&'a str> {
        let FileReport { properties, elements, main, .. } = self.file;
        let mut tops: FxHashSet<&str> = properties.iter().map(|property| property.node.as_str()).collect();
        let inlined = elements.iter().filter(|element| element.instance.is_some()).map(|element| &element.node);
        for called in inlined.chain(properties.iter().flat_map(|it| it.hidden.iter().chain(&it.revealed))) {
            tops.remove(called.as_str());
        }
        tops.extend(main.as_deref());
        tops
    }

    fn rows(&self, tops: &FxHashSet<&str>) -> Vec<Row<'a>> {
        let roots = self.invariants().filter(|(_, property)| tops.contains(property.node.as_str()));
        let mut roots: VecDeque<_> = roots.map(|(position, _)| self.claim(position)).collect();
        let mut rows = Vec::new();
        // Whether each proof that was met has been unfolded, or waits among the roots.
        let mut is_unfolded: FxHashMap<usize, bool> = FxHashMap::default();
        while let Some(root) = roots.pop_front() {
            let mut stack = vec![(0, root, true)];
            while let Some((depth, claim, has_body)) = stack.pop() {
                let ground = match claim.property.map(|position| (position, &self.file.properties[position])) {
                    None if has_body => Ground::NotChecked,
                    None => Ground::NoBody,
                    Some((_, property)) if property.verdict != Verdict::Valid => Ground::NotProved,
                    Some((_, property)) if property.cores.is_empty() => Ground::NoCore,
                    Some((position, property)) => match is_unfolded.get(&position) {
                        Some(true) => Ground::Above,
                        Some(false) if depth > 0 => Ground::Below,
                        _ if depth == DEEPEST => {
                            is_unfolded.insert(position, false);
                            roots.push_front(claim);
                            Ground::Below
                        }
                        _ => {
                            is_unfolded.insert(position, true);
                            let (statements, guarantees) = self.split_core(property);
                            let has_body = |it: &Claim| property.hidden.iter().any(|node| node == it.node);
                            stack.extend(guarantees.iter().rev().map(|it| (depth + 1, *it, has_body(it))));
                            Ground::Core(statements)
                        }
                    },
                };
                rows.push(Row { depth, claim, ground });
            }
        }
        rows
    }

    /// The first core as statements and as guarantees, each once however many instances it has.
    fn split_core(&self, property: &Property) -> (Vec<usize>, Vec<Claim<'a>>) {
        let (mut statements, mut guarantees, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for position in self.elements.positions(&property.cores[0].elements) {
            match self.guarantee(&self.file.elements[position]) {
                Some(claim) => guarantees.extend(seen.insert((claim.node, claim.name)).then_some(claim)),
                None => statements.push(position),
            }
        }
        let span = |position: usize| self.file.elements[position].span;
        statements.sort_by_key(|&position| span(position));
        statements.dedup_by(|a, b| span(*a).is_some() && span(*a) == span(*b));
        (statements, guarantees)
    }

    /// The elements of all cores of a valid property.
    fn used_by(&self, property: &'a Property) -> impl Iterator<Item = usize> {
        let cores = property.cores.iter().filter(|_| property.verdict == Verdict::Valid);
        cores.flat_map(|core| self.elements.positions(&core.elements))
    }

    fn unneeded(&self, tops: &FxHashSet<&str>) -> Vec<Claim<'a>> {
        let is_offered = |it: &Property| it.kind == Some(PropertyKind::Guarantee) && !tops.contains(it.node.as_str());
        let (offered, mut open): (Vec<_>, Vec<_>) = self.invariants().partition(|(_, property)| is_offered(property));
        let mut settled = FxHashSet::default();
        while let Some((_, property)) = open.pop() {
            for claim in self.used_by(property).filter_map(|position| self.guarantee(&self.file.elements[position])) {
                if settled.insert((claim.node, claim.name)) {
                    open.extend(claim.property.map(|position| (position, &self.file.properties[position])));
                }
            }
        }
        let checked = offered.into_iter().map(|(position, _)| self.claim(position));
        let all = checked.chain(self.file.elements.iter().filter_map(|element| self.guarantee(element)));
        let mut unneeded: Vec<_> = all.filter(|claim| settled.insert((claim.node, claim.name))).collect();
        unneeded.sort_by_key(|claim| claim.span);
        unneeded
    }

    fn unused_assumptions(&self) -> Vec<usize> {
        let used: FxHashSet<_> = self.file.properties.iter().flat_map(|property| self.used_by(property)).collect();
        let elements = &self.file.elements;
        let assumptions = || (0..elements.len()).filter(|&at| elements[at].kind == ElementKind::Assumption);
        // Several analyses of one node may each list its assumptions.
        let identity = |at: usize| (&elements[at].node, &elements[at].item, elements[at].span);
        let mut settled: FxHashSet<_> = assumptions().filter(|at| used.contains(at)).map(identity).collect();
        let mut unused: Vec<_> = assumptions().filter(|&at| settled.insert(identity(at))).collect();
        unused.sort_by_key(|&at| elements[at].span);
        unused
    }

    fn caveats(&self) -> Vec<&'static str> {
        let (with, without): (Vec<_>, Vec<_>) = self.invariants().partition(|(_, it)| !it.cores.is_empty());
        let has_all_cores = with.iter().all(|(_, it)| it.may.is_some() && it.complete == Some(true));
        let other_cores = "this goes by the cores that were computed; --core all looks for others";
        let open = "a property that has no proof yet may come to need them";
        [(!has_all_cores).then_some(other_cores), (!without.is_empty()).then_some(open)].into_iter().flatten().collect()
    }
}
