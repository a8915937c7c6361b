//! The commands of a contract's scripts: one step of the model, and the winner's terms on it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use super::entry::{GameQuestion, GameScript, LemmaEntry, Winner};
use super::table;
use crate::certificate::formula::{Formulas, IS_FIRST, symbol};
use crate::certificate::question::Subject;
use crate::certificate::script::{Script, label, put};
use crate::game::Game;
use crate::smt::print::sort_name;
use crate::smt::{Logic, all_of, any_of};
use crate::system::{ElementKind, ElementSet, Number, Slice, Sort, System, Term, TermId, VarId};

/// Marks the streams of a second copy of the step, whose outputs only show that the inputs are legal.
const WITNESS: &str = " of a witness";
const IS_LEGAL: &str = "|is legal@0|";
const IS_KEPT: &str = "|is kept@0|";

/// The symbols of some streams, each with its term.
type Choices = Vec<(String, TermId)>;

pub(in crate::certificate) fn script(subject: &Subject, question: GameQuestion) -> Result<Script, String> {
    let game = subject.game.as_ref().ok_or("it is for a contract, and the model has none that can be checked")?;
    let system = &subject.lowered.system;
    let optional = Game::elements(if question.is_realizable { &game.assumptions } else { &game.guarantees });
    let dropped = &optional - &subject.element_set(&question.game.core)?;
    let table = table::read(system, &question.game.terms)?;
    let slice = Slice::whole(system, []);
    let mut logic = Logic::of(system, &system.terms.subterms(table.iter().copied())).union(game.logic);
    logic = logic.union(Logic::of(system, &slice.subterms));
    let mut printer = Printer { subject, system, game, slice, dropped, table, out: String::new() };
    printer.state();
    match &question.game.winner {
        Winner::Strategy { excluded, outputs } => printer.strategy(excluded, outputs)?,
        Winner::Lemmas(lemmas) if question.script == GameScript::Start => printer.start(lemmas)?,
        Winner::Lemmas(lemmas) => printer.lemmas(lemmas)?,
    }
    Ok(Script { logic, commands: printer.out, claims: Vec::new() })
}

struct Printer<'s> {
    subject: &'s Subject<'s>,
    system: &'s System,
    game: &'s Game,
    slice: Slice<'s>,
    dropped: ElementSet,
    table: Vec<TermId>,
    out: String,
}

impl<'s> Printer<'s> {
    /// The term at a position, if it has one of these `sorts`.
    fn term(&self, position: usize, sorts: &[Sort]) -> Result<TermId, String> {
        let term = self.table.get(position).copied().filter(|&term| sorts.contains(&self.system.terms.sort(term)));
        term.ok_or_else(|| format!("its term {position} is missing, or of the wrong type"))
    }

    fn regions(&self, positions: impl Iterator<Item = usize>) -> Result<Vec<TermId>, String> {
        positions.map(|position| self.term(position, &[Sort::Bool])).collect()
    }

    /// Each of `streams` with the term that `chosen` gives it.
    fn choices(&self, streams: &BTreeSet<TermId>, chosen: &BTreeMap<String, usize>) -> Result<Choices, String> {
        let choice = |&stream: &TermId| {
            let variable = self.system.variable(self.system.terms.variables(stream).next().expect("a stream"));
            let position =
                chosen.get(&variable.name).ok_or_else(|| format!("it has no term for `{}`", variable.name))?;
            Ok((symbol(&variable.name, 0), self.term(*position, &[variable.sort])?))
        };
        streams.iter().map(choice).collect()
    }

    /// Defines the parts of `roots` at these `steps`. They may read the state and the streams that are `seen`, since
    /// a player that saw more would cheat.
    fn formulas(
        &mut self,
        word: &'static str,
        roots: &[TermId],
        seen: &BTreeSet<TermId>,
        steps: &[isize],
    ) -> Result<Formulas<'s>, String> {
        let is_known =
            |leaf: &TermId| *leaf == TermId::INIT || seen.contains(leaf) || self.game.next.contains_key(leaf);
        if let Some(leaf) = self.game.leaves(roots.iter().copied()).into_iter().find(|leaf| !is_known(leaf)) {
            let stream = Formulas::new(self.system, &[]).at(leaf, 0);
            return Err(format!("a {word} reads {stream}, which it cannot know"));
        }
        let formulas = Formulas::new(self.system, roots).with_parts_of(word);
        steps.iter().for_each(|&step| formulas.define_parts(&mut self.out, step));
        Ok(formulas)
    }

    fn declare(&mut self, variable: VarId, mark: &str, step: isize) {
        let variable = self.system.variable(variable);
        let name = symbol(format_args!("{}{mark}", variable.name), step);
        put!(self.out, "(declare-fun {name} () {})", sort_name(variable.sort));
    }

    fn state(&mut self) {
        let (system, plain) = (self.system, Formulas::new(self.system, &[]));
        put!(self.out, "\n; The state: whether this is the first step, and what `pre` reads.");
        put!(
            self.out,
            "(declare-fun {} () Bool)\n(define-fun {} () Bool false)",
            symbol(IS_FIRST, 0),
            symbol(IS_FIRST, 1)
        );
        let read =
            |&term: &TermId| if let &Term::Pre(variable) = system.terms.get(term) { Some(variable) } else { None };
        let earlier: BTreeSet<VarId> = self.slice.subterms.iter().filter_map(read).collect();
        earlier.iter().for_each(|&variable| self.declare(variable, "", -1));
        for variable in earlier {
            let (previous, alias) = (system.previous(variable), system.equation(variable).filter(|it| it.alias));
            let facts = system.in_range(variable, previous).into_iter();
            for fact in facts.chain(alias.map(|alias| system.terms.eq(previous, system.before(alias)))) {
                put!(self.out, "(assert {})", plain.at(fact, 0));
            }
        }
    }

    /// The equations of a copy of the step. Returns that its choices are legal, and that they keep the guarantees.
    fn step(&mut self, mark: &'static str) -> [String; 2] {
        let (system, origins, slice) = (self.system, &self.subject.lowered.origins, self.slice.clone());
        let roots = slice.definitions.iter().map(|it| it.value).chain(system.assertions.iter().map(|it| it.condition));
        let formulas = Formulas::new(system, &Vec::from_iter(roots)).with_mark(mark);
        put!(self.out, "\n; The step{mark}.");
        slice.variables.iter().for_each(|&variable| self.declare(variable, mark, 0));
        formulas.define_parts(&mut self.out, 0);
        for equation in &slice.definitions {
            let (origin, name) = (origins.variable(equation.variable), &system.variable(equation.variable).name);
            let comment =
                label(self.subject.source, origin.definition.unwrap_or(origin.span), &format!("equation of {name}"));
            let (left, right) = (formulas.at(system.current(equation.variable), 0), formulas.at(equation.value, 0));
            put!(self.out, "(assert (= {left} {right})) ; {comment}");
        }
        let ranges = slice.free_variables().filter_map(|variable| system.in_range(variable, system.current(variable)));
        let mut sides = [ranges.map(|range| formulas.at(range, 0)).collect(), Vec::new()];
        for ((assertion, &span), number) in system.assertions.iter().zip(&origins.assertions).zip(1..) {
            if assertion.element.is_none_or(|element| !self.dropped.contains(&element)) {
                let element = assertion.element.map(|element| system.element(element));
                let is_guarantee = element.is_some_and(|element| element.kind == ElementKind::Guarantee);
                let word = if is_guarantee { "guarantee" } else { "assumption" };
                let name = symbol(format_args!("{word} {number}{mark}"), 0);
                let comment = label(self.subject.source, span, element.map_or(word, |element| &element.name));
                put!(self.out, "(define-fun {name} () Bool {}) ; {comment}", formulas.at(assertion.condition, 0));
                sides[usize::from(is_guarantee)].push(name);
            }
        }
        sides.map(|side: Vec<String>| all_of(&side))
    }

    fn contract(&mut self) {
        let [legal, guaranteed] = self.step("");
        put!(
            self.out,
            "(define-fun {IS_LEGAL} () Bool {legal})\n(define-fun {IS_KEPT} () Bool (and {IS_LEGAL} {guaranteed}))"
        );
    }

    fn strategy(&mut self, excluded: &[usize], outputs: &BTreeMap<String, usize>) -> Result<(), String> {
        let (excluded, outputs) = (self.regions(excluded.iter().copied())?, self.choices(&self.game.outputs, outputs)?);
        self.contract();
        let [is_legal, _] = self.step(WITNESS);
        let (plain, marked) = (Formulas::new(self.system, &[]), Formulas::new(self.system, &[]).with_mark(WITNESS));
        for &input in &self.game.inputs {
            put!(self.out, "(assert (= {} {}))", marked.at(input, 0), plain.at(input, 0));
        }
        put!(self.out, "\n; The strategy, and the states that are not viable.");
        let moves =
            self.formulas("strategy", &Vec::from_iter(outputs.iter().map(|it| it.1)), &self.game.inputs, &[0])?;
        outputs.iter().for_each(|(output, term)| put!(self.out, "(assert (= {output} {}))", moves.at(*term, 0)));
        let regions = self.formulas("region", &excluded, &BTreeSet::new(), &[0, 1])?;
        let [now, next] = [0, 1].map(|step| any_of(&Vec::from_iter(excluded.iter().map(|&it| regions.at(it, step)))));
        put!(self.out, "(define-fun |is lost@0| () Bool {now})\n(define-fun |is lost@1| () Bool {next})");
        put!(self.out, "\n; A first state is not viable, or a legal input in a viable state gets a wrong answer.");
        let is_wrong = format!("(and {is_legal} (or (not {IS_KEPT}) |is lost@1|))");
        put!(self.out, "(assert (ite |is lost@0| {} {is_wrong}))", symbol(IS_FIRST, 0));
        Ok(())
    }

    fn start(&mut self, lemmas: &[LemmaEntry]) -> Result<(), String> {
        let last = self.term(lemmas.last().ok_or("it has no lemma")?.region, &[Sort::Bool])?;
        let region = self.formulas("region", &[last], &BTreeSet::new(), &[0])?.at(last, 0);
        put!(self.out, "(assert (and {} {region}))", symbol(IS_FIRST, 0));
        Ok(())
    }

    fn lemmas(&mut self, lemmas: &[LemmaEntry]) -> Result<(), String> {
        let (game, terms) = (self.game, &self.system.terms);
        let regions = self.regions(lemmas.iter().map(|lemma| lemma.region))?;
        let ranks =
            lemmas.iter().map(|lemma| lemma.rank.map(|rank| self.term(rank, &[Sort::Int, Sort::Real])).transpose());
        let ranks: Vec<Option<TermId>> = ranks.collect::<Result<_, _>>()?;
        let attack = |chosen| Ok([self.choices(&game.inputs, chosen)?, self.choices(&game.outputs, chosen)?]);
        let attacks = lemmas.iter().map(|lemma| lemma.attack.as_ref().map(attack).transpose());
        let attacks: Vec<Option<[Choices; 2]>> = attacks.collect::<Result<_, String>>()?;
        self.contract();
        put!(self.out, "\n; The lemmas.");
        let of_state: Vec<TermId> = regions.iter().chain(ranks.iter().flatten()).copied().collect();
        let state = self.formulas("region", &of_state, &BTreeSet::new(), &[0, 1])?;
        let chosen: Vec<TermId> = attacks.iter().flatten().flatten().flatten().map(|(_, term)| *term).collect();
        let moves = self.formulas("move", &chosen, &BTreeSet::new(), &[0])?;
        let played = |choices: &[(String, TermId)]| {
            all_of(&Vec::from_iter(choices.iter().map(|(stream, term)| format!("(= {stream} {})", moves.at(*term, 0)))))
        };
        let (mut outside, mut failures) = (["true".to_owned(), "true".to_owned()], Vec::new());
        for (((&region, rank), attack), number) in regions.iter().zip(ranks).zip(&attacks).zip(1..) {
            let ([within, enters], [is_outside, stays_outside]) = ([0, 1].map(|step| state.at(region, step)), &outside);
            let failure = match attack {
                None => format!("(ite {within} {} (and {is_outside} {IS_KEPT} {enters}))", symbol(IS_FIRST, 0)),
                Some([inputs, outputs]) => {
                    let (mut is_legal, mut descends) = (IS_LEGAL.to_owned(), "false".to_owned());
                    if let Some(rank) = rank {
                        let [zero, one] =
                            [Number::ZERO, Number::ONE].map(|it| state.at(terms.number(it, terms.sort(rank)), 0));
                        let (now, next) = (state.at(rank, 0), state.at(rank, 1));
                        is_legal = format!("(and {IS_LEGAL} (<= {zero} {now}))");
                        descends = format!("(and {enters} (<= (+ {next} {one}) {now}))");
                    }
                    let (inputs, outputs) = (played(inputs), played(outputs));
                    let escapes = format!("(and {IS_KEPT} {stays_outside} (not {descends}))");
                    format!("(and {is_outside} {within} {inputs} (or (and {outputs} (not {is_legal})) {escapes}))")
                }
            };
            failures.push(symbol(format_args!("lemma {number} fails"), 0));
            put!(self.out, "(define-fun {} () Bool {failure})", failures[number - 1]);
            for (step, region) in [(0, within), (1, enters)] {
                let name = symbol(format_args!("is outside {number}"), step as isize);
                put!(self.out, "(define-fun {name} () Bool (and {} (not {region})))", outside[step]);
                outside[step] = name;
            }
        }
        put!(self.out, "(assert {})", any_of(&failures));
        Ok(())
    }
}
