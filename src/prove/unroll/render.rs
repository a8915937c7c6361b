//! A slice as SMT-LIB templates, with marks where the step numbers go, so that each term is rendered once.
//!
//! A defined variable is a macro, not a constraint, so the solver simplifies through it and never sees one that
//! no query reads. An alias is not even that: its source stands in its place.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Switches;
use super::arithmetic::Arithmetic;
use crate::smt::print::{sort_name, value_text, write_term};
use crate::smt::{Switch, all_of};
use crate::system::{ElementId, Equation, Op, Slice, Term, TermId, Value, VarId};

const THIS_STEP: char = '\u{1}';
const STEP_BEFORE: char = '\u{2}';
/// A subterm this deep gets a name, since solvers read terms by recursion.
const DEEPEST: u32 = 200;

pub(super) struct Renderer<'a> {
    slice: &'a Slice<'a>,
    /// Elements that hold only while their switch is assumed.
    pub switches: Switches,
    /// For each alias that always holds, the variable or literal at the end of its chain.
    sources: FxHashMap<VarId, TermId>,
    pub arithmetic: Arithmetic<'a>,
    /// The subterms that every step defines by name.
    named: FxHashSet<TermId>,
    rendered: FxHashMap<TermId, Rc<str>>,
    /// The variables that are declared at step -1.
    pub known_before: BTreeSet<VarId>,
    /// Declarations at step -1, which the solver must get before any text rendered so far.
    pub unsent: String,
}

impl<'a> Renderer<'a> {
    pub fn new(slice: &'a Slice<'a>, switches: Switches, arithmetic: Arithmetic<'a>) -> Self {
        let mut renderer = Self {
            slice,
            switches,
            arithmetic,
            sources: FxHashMap::default(),
            named: FxHashSet::default(),
            rendered: FxHashMap::default(),
            known_before: BTreeSet::new(),
            unsent: String::new(),
        };
        for alias in slice.definitions.iter().filter(|equation| equation.alias) {
            if renderer.switch_of(alias.element).is_none() && renderer.is_alike(alias) {
                let further = slice.system.terms.variables(alias.value).find_map(|read| renderer.sources.get(&read));
                renderer.sources.insert(alias.variable, further.copied().unwrap_or(alias.value));
            }
        }
        renderer
    }

    /// Whether the solver's sort for an alias is that of its source. A literal can be written in any.
    fn is_alike(&self, alias: &Equation) -> bool {
        let system = self.slice.system;
        let (Some(words), None) = (&self.arithmetic.words, system.terms.as_constant(alias.value)) else { return true };
        words.word(system.current(alias.variable)) == words.word(alias.value)
    }

    pub fn sort_name(&self, term: TermId) -> Cow<'static, str> {
        let words = self.arithmetic.words.as_ref();
        words.map_or(sort_name(self.slice.system.terms.sort(term)).into(), |words| words.sort_name(term).into())
    }

    fn operands(&self, term: TermId) -> Cow<'a, [TermId]> {
        let words = self.arithmetic.words.as_ref();
        words.map_or(self.slice.system.terms.operands(term).into(), |words| words.operands(term).into())
    }

    fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        match &self.arithmetic.words {
            Some(words) => words.subterms(roots),
            None => self.slice.system.terms.subterms(roots),
        }
    }

    fn switch_of(&self, element: Option<ElementId>) -> Option<Switch> {
        self.switches.get(&element?).copied()
    }

    /// The commands that define one step. They assert none of its constraints, and name them `c`.
    pub fn step(&mut self) -> String {
        let (slice, system) = (self.slice, self.slice.system);
        let values = slice.definitions.iter().map(|equation| equation.value);
        let roots: Vec<TermId> =
            values.chain(slice.constraints.iter().map(|constraint| constraint.condition)).collect();
        let written = self.arithmetic.words.as_ref().map(|words| words.subterms(slice.statements()));
        let mut unnamed = self.worth_naming(&roots, written.as_ref().unwrap_or(&slice.subterms));
        let mut out: String = slice.free_variables().map(|variable| self.declaration(variable, THIS_STEP)).collect();
        let mut constraints = Vec::new();
        for equation in &slice.definitions {
            let own = system.current(equation.variable);
            let value = self.naming(&mut out, equation.value, own, &mut unnamed);
            let name = self.variable(equation.variable, THIS_STEP);
            if let Some(switch) = self.switch_of(equation.element) {
                out += &self.declaration(equation.variable, THIS_STEP);
                let _ = writeln!(out, "(assert (=> {switch} (= {name} {value})))");
                continue;
            }
            if !self.sources.contains_key(&equation.variable) {
                let _ = writeln!(out, "(define-fun {name} () {} {value})", self.sort_name(own));
            }
            constraints.extend(self.in_range(equation.variable, &name));
        }
        for constraint in &slice.constraints {
            let condition = self.naming(&mut out, constraint.condition, constraint.condition, &mut unnamed);
            let switch = self.switch_of(constraint.element);
            constraints.push(switch.map_or_else(|| condition.clone(), |switch| format!("(=> {switch} {condition})")));
        }
        let _ = write!(out, "(define-fun c_{THIS_STEP} () Bool {})", all_of(&constraints));
        self.introduce_earlier_values(&slice.subterms);
        out
    }

    /// Any term over the slice's variables.
    pub fn term(&mut self, root: TermId) -> Rc<str> {
        if let Some(text) = self.rendered.get(&root) {
            return text.clone();
        }
        let subterms = self.subterms([root]);
        self.introduce_earlier_values(&subterms);
        let worthy = self.worth_naming(&[root], &subterms);
        let (mut text, mut bound) = (String::new(), FxHashSet::default());
        for term in subterms.into_iter().filter(|term| worthy.contains(term)) {
            let _ = write!(text, "(let ((l{} {})) ", term.0, self.tree(term, term, &bound));
            bound.insert(term);
        }
        let text: Rc<str> = (text + &self.tree(root, root, &bound) + &")".repeat(bound.len())).into();
        self.rendered.insert(root, text.clone());
        text
    }

    fn variable(&self, variable: VarId, step: char) -> String {
        let mut out = String::new();
        self.write_variable(&mut out, variable, step);
        out
    }

    fn write_variable(&self, out: &mut String, variable: VarId, step: char) {
        let system = self.slice.system;
        match self.sources.get(&variable).map(|&source| system.terms.get(source)) {
            Some(Term::Constant(value)) => out.push_str(&self.literal(value, variable)),
            Some(&Term::Var(source)) => self.write_variable(out, source, step),
            _ => out.extend([format!("x{}_", variable.0), step.into()]),
        }
    }

    /// A value of `variable`.
    fn literal(&self, value: &Value, variable: VarId) -> String {
        let (system, sort) = (self.slice.system, self.slice.system.variable(variable).sort);
        match &self.arithmetic.words {
            Some(words) => words.literal(value.clone(), system.current(variable)),
            None => value_text(value, sort),
        }
    }

    fn in_range(&self, variable: VarId, name: &str) -> Option<String> {
        let range = self.slice.system.variable(variable).range.clone()?;
        let at_most = match self.arithmetic.words.as_ref().and_then(|it| it.word(self.slice.system.current(variable))) {
            Some(word) if word.range() == range => return None,
            Some(word) => {
                if word.is_signed {
                    "bvsle"
                } else {
                    "bvule"
                }
            }
            None => "<=",
        };
        let [low, high] = [range.0, range.1].map(|limit| self.literal(&Value::Number(limit), variable));
        Some(format!("(and ({at_most} {low} {name}) ({at_most} {name} {high}))"))
    }

    fn declaration(&self, variable: VarId, step: char) -> String {
        let (name, sort) = (self.variable(variable, step), self.sort_name(self.slice.system.current(variable)));
        let range = self.in_range(variable, &name).map(|range| format!("(assert {range})")).unwrap_or_default();
        format!("(declare-fun {name} () {sort}){range}\n")
    }

    fn introduce_earlier_values(&mut self, subterms: &[TermId]) {
        for &term in subterms {
            if let &Term::Pre(variable) = self.slice.system.terms.get(term) {
                self.introduce_before(variable);
            }
        }
    }

    /// Declares the variable at step -1, after the sources of an alias, which holds there too.
    fn introduce_before(&mut self, variable: VarId) {
        let (slice, system) = (self.slice, self.slice.system);
        let mut chain = Vec::new();
        let mut next = Some(variable);
        while let Some(variable) = next.filter(|variable| !self.known_before.contains(variable)) {
            let alias = slice.definition(variable).filter(|equation| equation.alias);
            let source = self.sources.get(&variable).copied().or(alias.map(|alias| alias.value));
            next = source.and_then(|source| system.terms.variables(source).next());
            if !self.sources.contains_key(&variable) {
                self.known_before.insert(variable);
                chain.push((variable, alias));
            }
        }
        for (variable, alias) in chain.into_iter().rev() {
            let mut commands = self.declaration(variable, STEP_BEFORE);
            if let Some(alias) = alias {
                let source = self.tree(system.before(alias), system.current(variable), &FxHashSet::default());
                let switch = self.switch_of(alias.element).map_or("true".to_owned(), |switch| switch.to_string());
                let _ =
                    write!(commands, "(assert (=> {switch} (= {} {source})))", self.variable(variable, STEP_BEFORE));
            }
            self.unsent += &at_step(&commands, 0);
        }
    }

    /// Those `subterms` of `roots` that are used twice or lie deep, and have no name yet.
    fn worth_naming(&self, roots: &[TermId], subterms: &[TermId]) -> FxHashSet<TermId> {
        let terms = &self.slice.system.terms;
        let mut uses: FxHashMap<TermId, u32> = FxHashMap::default();
        let mut note = |used: &[TermId]| used.iter().for_each(|&term| *uses.entry(term).or_default() += 1);
        note(roots);
        subterms.iter().for_each(|&term| note(&self.operands(term)));
        let mut depths: FxHashMap<TermId, u32> = FxHashMap::default();
        let mut worthy = FxHashSet::default();
        for &term in subterms.iter().filter(|term| !self.named.contains(term)) {
            let Term::Apply(op, _) = terms.get(term) else { continue };
            let depth = 1 + self.operands(term).iter().filter_map(|operand| depths.get(operand)).max().unwrap_or(&0);
            let is_tiny = depth == 1 && matches!(op, Op::Not);
            if depth >= DEEPEST || (!is_tiny && uses.get(&term).is_some_and(|&count| count > 1)) {
                worthy.insert(term);
            } else {
                depths.insert(term, depth);
            }
        }
        worthy
    }

    /// Renders `root` in the sort of `like`, after adding to `out` the definitions of its subterms among `unnamed`.
    fn naming(&mut self, out: &mut String, root: TermId, like: TermId, unnamed: &mut FxHashSet<TermId>) -> String {
        let (mut pending, mut needed) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            if unnamed.remove(&term) {
                needed.push(term);
                self.named.insert(term);
            } else if self.named.contains(&term) {
                continue;
            }
            pending.extend(self.operands(term).iter());
        }
        needed.sort_unstable();
        for term in needed {
            self.named.remove(&term);
            let text = self.tree(term, term, &FxHashSet::default());
            let _ = writeln!(out, "(define-fun t{}_{THIS_STEP} () {} {text})", term.0, self.sort_name(term));
            self.named.insert(term);
        }
        self.tree(root, like, &FxHashSet::default())
    }

    /// `root` in the sort of `like`, as a tree down to named terms and those `bound` by a `let`.
    fn tree(&self, root: TermId, like: TermId, bound: &FxHashSet<TermId>) -> String {
        let terms = &self.slice.system.terms;
        let write_name = |out: &mut String, term: TermId| {
            match *terms.get(term) {
                _ if let Some(value) = self.arithmetic.constants.get(&term) => {
                    out.push_str(&value_text(value, terms.sort(term)))
                }
                Term::Var(variable) => self.write_variable(out, variable, THIS_STEP),
                Term::Pre(variable) => self.write_variable(out, variable, STEP_BEFORE),
                Term::Init => out.extend(['i', '_', THIS_STEP]),
                _ if self.named.contains(&term) => out.push_str(&format!("t{}_{THIS_STEP}", term.0)),
                _ if bound.contains(&term) => out.push_str(&format!("l{}", term.0)),
                _ => return false,
            }
            true
        };
        let mut out = String::new();
        if let Some(words) = &self.arithmetic.words {
            let name = |term: TermId| {
                let mut name = String::new();
                write_name(&mut name, term).then_some(name)
            };
            return words.text(root, like, &name);
        }
        write_term(&mut out, terms, root, |term, op| self.arithmetic.opaque_name(terms, term, op), write_name);
        out
    }
}

/// Fills in a template's step numbers, which count from step -1.
pub(super) fn at_step(template: &str, step: usize) -> String {
    let (this, before) = ((step + 1).to_string(), step.to_string());
    let mut out = String::with_capacity(template.len() + template.len() / 4);
    let mut copied = 0;
    for (index, byte) in template.bytes().enumerate().filter(|(_, byte)| *byte <= STEP_BEFORE as u8) {
        out.push_str(&template[copied..index]);
        out.push_str(if byte == THIS_STEP as u8 { &this } else { &before });
        copied = index + 1;
    }
    out + &template[copied..]
}
