//! A model and its results under names that survive a move: no line, no column and no number of an instance.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::format::{Outcome, Record};
use crate::check::Model;
use crate::lustre::{Statement, Statements};
use crate::report::answer;
use crate::report::model::{Dialect, Element, FileReport, Property, Span, Verdict};

pub(super) struct Survey<'a> {
    model: &'a Model,
    pub statements: Statements<'a>,
    pub record: Record,
    /// By name in the record.
    pub requirements: BTreeMap<String, Instances<'a>>,
    /// Of each name that an element has in the record.
    places: FxHashMap<String, Span>,
}

/// The properties that share an entry.
#[derive(Default)]
pub(super) struct Instances<'a> {
    pub span: Option<Span>,
    /// The statement that is their own text.
    pub statement: Option<String>,
    pub results: Vec<&'a Property>,
    /// Whether the run left one of them out.
    pub is_partial: bool,
}

impl<'a> Survey<'a> {
    pub fn new(model: &'a Model, file: &'a FileReport, path: String, options: String) -> Self {
        let statements = Statements::of(model.describer().source, model.program());
        let texts = statements.list.iter().map(|it| (it.name.clone(), it.text.clone())).collect();
        let tops: BTreeSet<_> = model.program().tops.iter().map(|&top| model.program().node_name(top)).collect();
        let record =
            Record { path, main: Vec::from_iter(tops).join(", "), options, statements: texts, ..Record::default() };
        let mut survey =
            Self { model, statements, record, requirements: BTreeMap::new(), places: FxHashMap::default() };
        survey.group_properties(file);

        let names: FxHashMap<&str, String> = file.elements.iter().map(|it| (&*it.name, survey.name_of(it))).collect();
        for (name, instances) in survey.requirements.iter().filter(|(_, it)| !it.is_partial) {
            survey.record.requirements.entry(name.clone()).and_modify(|outcome| instances.fill_in(outcome, &names));
        }
        let covering = file.properties.iter().filter(|it| it.covers() && !it.vacuous);
        let covered: BTreeSet<_> = covering.filter_map(|it| it.cores.first()).flat_map(|core| &core.elements).collect();
        for element in file.elements.iter().filter(|it| it.design == Some(true) && !covered.contains(&it.name)) {
            let name = &names[&*element.name];
            survey.record.uncovered.insert(name.clone());
            survey.places.extend(element.span.map(|span| (name.clone(), span)));
        }
        let spans = survey.statements.list.iter().map(|it| (it.name.clone(), model.describer().span(it.span)));
        survey.places.extend(spans);
        survey
    }

    fn group_properties(&mut self, file: &'a FileReport) {
        let results: FxHashMap<_, _> = file.properties.iter().map(|it| ((&*it.node, &*it.name), it)).collect();
        for analysis in self.model.analyses() {
            let describer = analysis.describer();
            let (node, origins) = (describer.node, &describer.lowered.origins);
            for (index, property) in describer.lowered.system.properties.iter().enumerate() {
                let place = origins.property_span(index);
                let definition = origins.variable(property.variable).definition;
                let statement = definition.and_then(|it| self.statements.around(it, describer.source.slice(place)));
                let mut name = without_places(&property.name);
                if describer.is_of_runtime_error(index)
                    && let Some(hazard) = describer.lowered.hazards.of_property(index).next()
                {
                    let within = statement.map(|it| format!(" in {}", it.name)).unwrap_or_default();
                    name = format!("{}{within}: {}", hazard.fault.word(), self.statements.text(place));
                }
                if file.dialect == Some(Dialect::Kind2) {
                    name = format!("{node}::{name}");
                    if property.name.ends_with(']') && statement.is_some_and(|it| it.text.is_empty()) {
                        name = format!("{name}: {}", self.statements.text(place));
                    }
                }
                let id = describer.requirement(index).map(|requirement| requirement.id);
                self.record.requirements.entry(name.clone()).or_insert(Outcome { id, ..Outcome::default() });
                let instances = self.requirements.entry(name).or_default();
                (instances.span, instances.statement) =
                    (Some(describer.span(place)), statement.map(|it| it.name.clone()));
                let result = results.get(&(node, &*property.name));
                instances.results.extend(result);
                instances.is_partial |= result.is_none();
            }
        }
    }

    /// The statement of an element, and for a branch or a conjunct its text as well.
    pub fn name_of(&self, element: &Element) -> String {
        let (own, place) = (element.own_name(), element.span.map(|span| self.model.describer().bytes(span)));
        let statement = place.and_then(|place| self.statements.around(place, own));
        match statement.zip(place) {
            Some((Statement { name, .. }, place)) if element.kind.is_part() => {
                format!("{name} / {}", self.statements.text(place))
            }
            Some((statement, _)) => statement.name.clone(),
            None => format!("{}: {}", element.node, without_places(own)),
        }
    }

    pub fn place(&self, name: &str) -> Option<Span> {
        self.places.get(name).copied()
    }

    pub fn is_partial(&self) -> bool {
        self.requirements.values().any(|instances| instances.is_partial)
    }
}

impl Instances<'_> {
    /// The worst verdict, and all that the cores need.
    fn fill_in(&self, outcome: &mut Outcome, names: &FxHashMap<&str, String>) {
        let of = |verdict| self.results.iter().find(|result| result.verdict == verdict);
        let worst = of(Verdict::Invalid).or(of(Verdict::Unknown)).or(self.results.first());
        outcome.verdict = worst.map(|result| answer(result)).unwrap_or_default();
        outcome.vacuous = self.results.iter().any(|result| result.vacuous);
        let Some(cores) = self.results.iter().map(|result| result.cores.first()).collect::<Option<Vec<_>>>() else {
            return;
        };
        let elements = cores.iter().flat_map(|core| &core.elements);
        outcome.smallest = cores.iter().all(|core| core.canonical).then(|| elements.clone().count());
        outcome.core = Some(elements.filter_map(|element| names.get(element.as_str())).cloned().collect());
    }
}

/// `f~2.ok` as `f.ok`, and `f[L3C4].g[L9C1]` as `f.g`.
fn without_places(name: &str) -> String {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let after =
        |text: &'_ str, mark: &str| text.strip_prefix(mark).map(digits).filter(|&it| it > 0).map(|it| it + mark.len());
    let (mut kept, mut rest) = (String::new(), name);
    while let Some(character) = rest.chars().next() {
        let number = after(rest, "~").filter(|&end| rest[end..].starts_with('.'));
        let position = after(rest, "[L").and_then(|line| Some(line + after(&rest[line..], "C")?));
        let skipped = number.or(position.filter(|&end| rest[end..].starts_with(']')).map(|end| end + 1));
        kept.extend(skipped.is_none().then_some(character));
        rest = &rest[skipped.unwrap_or(character.len_utf8())..];
    }
    kept
}
