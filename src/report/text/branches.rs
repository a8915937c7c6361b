//! The branches of a model: the tests of the reachable ones, and why the others are dead.

use super::{BAD, BOLD, DIM, DOUBTFUL, GOOD, Renderer, put};
use crate::report::model::{Branch, Reachability, Test};
use crate::report::source::{harmless, one_line};
use crate::report::wording::count;

impl Renderer<'_> {
    /// Each test with its branches, each branch that has none, and the counts.
    pub(crate) fn branches(&self) -> String {
        let mut out = String::new();
        let Some(branches) = &self.file.branches else { return out };
        for (position, test) in self.file.tests.iter().enumerate() {
            let own: Vec<_> = branches.iter().filter(|branch| branch.test == Some(position)).collect();
            self.test(&mut out, position, test, &own);
        }
        for branch in branches {
            match branch.reachability {
                Reachability::Reachable => {}
                Reachability::Dead => self.dead(&mut out, branch),
                Reachability::Unknown => {
                    let reason = harmless(branch.reason.as_deref().unwrap_or_default());
                    let steps = count(branch.dead_for.unwrap_or_default(), "step");
                    let name = harmless(&branch.name);
                    put!(out, "{DOUBTFUL}unknown{DOUBTFUL:#}: {BOLD}{name}{BOLD:#} {DIM}({reason}){DIM:#}");
                    put!(out, "  no run of {steps} takes `{}`\n", self.branch_text(branch, 30));
                }
            }
        }
        let styles = [(Reachability::Reachable, GOOD), (Reachability::Dead, BAD), (Reachability::Unknown, DOUBTFUL)];
        let counts = styles.into_iter().map(|(outcome, style)| (self.file.count_branches(outcome), outcome, style));
        let counts = counts.filter(|(number, ..)| *number > 0);
        let counts: Vec<_> =
            counts.map(|(number, outcome, style)| format!("{style}{number} {outcome}{style:#}")).collect();
        out += &self.dialect();
        match branches.len() {
            0 => put!(out, "{BOLD}no branches{BOLD:#}: the model has no `if`"),
            total => put!(out, "{BOLD}{total} branches{BOLD:#}: {}", counts.join(", ")),
        }
        out
    }

    fn test(&self, out: &mut String, position: usize, test: &Test, branches: &[&Branch]) {
        let saved = test.path.as_ref().map(|path| format!(", saved as {}", harmless(path))).unwrap_or_default();
        put!(out, "{BOLD}test {}{BOLD:#}: {}{saved}", position + 1, count(test.trace.length, "step"));
        let width = branches.iter().map(|branch| branch.name.len().min(60)).max().unwrap_or_default();
        for branch in branches {
            let (step, name) = (branch.step.unwrap_or_default(), harmless(&branch.name));
            let doubt = if branch.shortest == Some(true) { "" } else { " (not shown to be the soonest)" };
            put!(out, "  step {step}  {name:width$}  {DIM}{}{DIM:#}{doubt}", self.branch_text(branch, width + 14));
        }
        out.push('\n');
    }

    fn dead(&self, out: &mut String, branch: &Branch) {
        put!(out, "{BAD}dead{BAD:#}: {BOLD}{}{BOLD:#}", harmless(&branch.name));
        put!(out, "  no run takes `{}`", self.branch_text(branch, 18));
        match &branch.core {
            Some(core) if core.elements.is_empty() => put!(out, "  its core is empty: that takes none of the elements"),
            Some(core) => {
                let title = if core.minimal { "minimal core" } else { "core" };
                put!(out, "  {title}: {BOLD}{}{BOLD:#}", count(core.elements.len(), "element"));
                self.listing(out, &core.elements, usize::MAX);
                self.invariants(out, &core.invariants);
            }
            None => {}
        }
        out.push('\n');
    }

    /// The branch's source, to fit a line of which `used` columns are taken.
    fn branch_text(&self, branch: &Branch, used: usize) -> String {
        one_line(self.sources().text_at(branch.span), self.options.width.saturating_sub(used).max(20))
    }
}
