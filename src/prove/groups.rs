//! Groups goals by the overlap of their cones (after Dureja, Baumgartner, Ivrii, Kanzelman, Rozier, FMCAD 2019).
//!
//! The goals of a group share their dialogues. That pays as long as the group's slice is small, or not much larger
//! than that of any of its goals, or the goals differ only in a few terms of their own.

use rustc_hash::FxHashSet;

use crate::system::{ElementSet, Slice, System, Term, TermId};
use crate::tuning::engines::groups::{GROWTH, LATEST_TRIED, OWN_PART, SMALL, TIGHT_PART};

/// How much the cones of a group may differ.
#[derive(Clone, Copy)]
pub(crate) enum Packing {
    /// Small cones go together even if they share nothing, which saves dialogues.
    Loose,
    /// For PDR, where the lemmas of one goal are in every query about the others.
    Tight,
}

struct Group {
    goals: Vec<usize>,
    /// These leave out what the assertions read, which every slice has.
    cone: FxHashSet<TermId>,
    smallest_cone: usize,
    largest_cone: usize,
    is_nonlinear: bool,
}

/// The positions of the `goals` of each group. Groups with smaller slices come first, as others may build on them.
pub(crate) fn groups(
    system: &System,
    goals: &[TermId],
    enabled: Option<&ElementSet>,
    packing: Packing,
) -> Vec<Vec<usize>> {
    if goals.len() == 1 {
        return vec![vec![0]];
    }
    let common = Slice::new(system, [], enabled).subterms;
    let mut walker = Walker { system, enabled, marks: vec![0; system.terms.len()] };
    common.iter().for_each(|term| walker.marks[term.index()] = usize::MAX);
    let mut groups: Vec<Group> = Vec::new();
    for (position, &goal) in goals.iter().enumerate() {
        let cone = walker.cone(goal, position + 1);
        let (size, is_nonlinear) = (cone.len(), cone.iter().any(|&term| system.terms.is_nonlinear(term)));
        let fits = |group: &&mut Group| {
            let added = cone.iter().filter(|term| !group.cone.contains(term)).count();
            let least = common.len() + size.min(group.smallest_cone);
            let is_same_model = added * OWN_PART <= size && group.largest_cone + common.len() <= GROWTH * least;
            let most = match packing {
                Packing::Loose => SMALL.max(GROWTH * least),
                Packing::Tight => least + least / TIGHT_PART,
            };
            let is_small = common.len() + group.cone.len() + added <= most;
            group.is_nonlinear == is_nonlinear && (is_same_model || is_small)
        };
        match groups.iter_mut().rev().take(LATEST_TRIED).find(fits) {
            Some(group) => {
                group.goals.push(position);
                group.cone.extend(cone);
                (group.smallest_cone, group.largest_cone) =
                    (group.smallest_cone.min(size), group.largest_cone.max(size));
            }
            None => {
                let (goals, cone) = (vec![position], cone.into_iter().collect());
                groups.push(Group { goals, cone, smallest_cone: size, largest_cone: size, is_nonlinear });
            }
        }
    }
    groups.sort_by_key(|group| (group.is_nonlinear, group.cone.len().next_power_of_two()));
    groups.into_iter().map(|group| group.goals).collect()
}

struct Walker<'a> {
    system: &'a System,
    enabled: Option<&'a ElementSet>,
    /// By term, the last walk that met it.
    marks: Vec<usize>,
}

impl Walker<'_> {
    /// All that `goal` reads at any step.
    fn cone(&mut self, goal: TermId, walk: usize) -> Vec<TermId> {
        let (system, mut pending, mut cone) = (self.system, vec![goal], Vec::new());
        let is_enabled = |element| self.enabled.is_none_or(|enabled| enabled.contains(&element));
        while let Some(term) = pending.pop() {
            if self.marks[term.index()] >= walk {
                continue;
            }
            self.marks[term.index()] = walk;
            cone.push(term);
            if let &(Term::Var(variable) | Term::Pre(variable)) = system.terms.get(term) {
                let equation = system.equation(variable).filter(|it| it.element.is_none_or(is_enabled));
                pending.extend(equation.map(|equation| equation.value));
            }
            pending.extend(system.terms.operands(term));
        }
        cone
    }
}
