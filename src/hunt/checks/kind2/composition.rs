//! What Pith says of hidden bodies: which it brings back, and which proofs need none of them to be trusted.

use super::Run;
use crate::Verdict;
use crate::hunt::checks::oracle::Oracle;
use crate::hunt::checks::{Outcome, ensure};
use crate::hunt::program::Body;
use crate::hunt::tally::Tally;
use crate::report::{Property, PropertyKind};

impl Run<'_> {
    /// A body comes back only if its node was proved, and all such do before a property is given up.
    pub(super) fn check_refinement(&mut self, tally: &mut Tally) -> Outcome {
        let (properties, refines) = (&self.result.properties, self.flags.modular && self.flags.compositional);
        for property in properties {
            let name = property.qualified_name();
            for node in &property.revealed {
                ensure!(
                    refines && self.may_reveal(self.node(node)),
                    "a body is back without cause",
                    "{node} for {name}"
                );
            }
            let is_of_modes = property.kind == Some(PropertyKind::Modes);
            ensure!(!is_of_modes || property.revealed.is_empty(), "the modes are refined", "{name}");
            tally.add("refinement: answers with a body back", !property.revealed.is_empty());
            let is_direct =
                |it: &Property| it.kind == Some(PropertyKind::Assumption) && it.name.matches("].").count() == 1;
            let is_broken = |it: &Property| is_direct(it) && it.verdict == Verdict::Invalid;
            let may_stop = properties
                .iter()
                .any(|it| it.verdict == Verdict::Unknown || (it.node == property.node && is_broken(it)));
            let case = self.case_of(property)?;
            if !refines || may_stop || property.is_proved() || case.reference.analysis.is_of_modes {
                continue;
            }
            for call in case.reference.instances.iter().filter(|it| it.is_abstract).flat_map(|it| &it.call) {
                let node = &self.program.nodes[call.node].name;
                ensure!(!self.may_reveal(call.node), "refinement stopped early", "{node} is hidden for {name}");
            }
            tally.count("refinement: ends checked");
        }
        Ok(())
    }

    fn may_reveal(&self, node: usize) -> bool {
        let node = &self.program.nodes[node];
        let is_invariant =
            |it: &&Property| it.node == node.name && it.reachability.is_none() && it.kind != Some(PropertyKind::Modes);
        node.body == Body::Plain && self.result.properties.iter().filter(is_invariant).all(Property::is_proved)
    }

    /// A proof that names no unproved guarantee must be true of the program with all its bodies.
    pub(super) fn check_conditions(&mut self, tally: &mut Tally) -> Outcome {
        for property in self.result.properties.iter().filter(|it| it.is_proved() && it.unproved.is_empty()) {
            let case = self.case_of(property)?;
            let (analysis, instances) = (&case.reference.analysis, &case.reference.instances);
            if analysis.is_of_modes || !instances.iter().any(|it| it.is_abstract && it.node.body != Body::Imported) {
                continue;
            }
            let whole = self.with_all_bodies(analysis);
            let truth = whole.truth(&property.name, &[]);
            ensure!(
                !truth.fails(),
                "proved without a condition, but false of the bodies",
                "{}",
                property.qualified_name()
            );
            tally.add("composition: proofs confirmed on the hidden bodies", truth.holds());
        }
        Ok(())
    }
}
