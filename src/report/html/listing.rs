//! The source of a model, with the conflicts and the needed assumptions of its contracts lit.

use std::collections::BTreeMap;
use std::ops::Range;

use super::FileView;
use crate::report::model::Span;
use crate::report::source::Source;

/// How many lines stay in view on each side of a lit one.
const CONTEXT: usize = 3;
/// A shorter stretch of unlit lines is not worth a fold.
const FEWEST_FOLDED: usize = 12;

/// One file's text.
pub(super) struct Listing<'a> {
    /// Of an included file.
    pub(super) path: Option<&'a str>,
    pub(super) stretches: Vec<Stretch<'a>>,
}

pub(super) struct Stretch<'a> {
    /// What stands for the lines while they are folded, if they start so.
    pub(super) fold: Option<String>,
    pub(super) lines: Vec<Line<'a>>,
}

pub(super) struct Line<'a> {
    pub(super) number: u32,
    /// Its number where all files stand one after the other, as links give it.
    pub(super) row: usize,
    pub(super) pieces: Vec<(&'a str, Option<Light>)>,
    /// The conflicts and cores that hold an element which starts here.
    pub(super) sets: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Light {
    Core,
    Conflict,
}

impl Light {
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Core => "lit",
            Self::Conflict => "false",
        }
    }
}

impl Line<'_> {
    pub(super) fn sign(&self) -> Option<&'static str> {
        self.pieces.iter().filter_map(|(_, light)| *light).max().map(|light| match light {
            Light::Core => "●",
            Light::Conflict => "✕",
        })
    }
}

/// By place: how it is lit, and for which sets.
type Marks = BTreeMap<Span, (Light, Vec<String>)>;

impl<'a> Listing<'a> {
    /// The model's own file, and those that it includes.
    pub(super) fn all(view: &FileView<'a>) -> Vec<Self> {
        let marks = marks(view);
        let includes = (0..).zip(&view.file.includes).map(|(position, it)| (Some(position), Some(it.path.as_str())));
        let listing = |(include, path)| {
            let title_row = view.sources.row(Span { include, ..Span::default() });
            Some(Self { path, stretches: stretches(lines(view.sources.get(include)?, include, title_row, &marks)) })
        };
        std::iter::once((None, None)).chain(includes).filter_map(listing).collect()
    }
}

fn marks(view: &FileView) -> Marks {
    let mut marks = Marks::new();
    for contract in view.contracts() {
        let light = if contract.is_unrealizable() { Light::Conflict } else { Light::Core };
        for set in contract.sets() {
            let name = if view.contracts().len() > 1 { format!("{} of {}", set.name, contract.node) } else { set.name };
            for span in view.elements_named(&set.core.elements).iter().filter_map(|element| element.span) {
                let (strongest, names) = marks.entry(span).or_insert((light, Vec::new()));
                *strongest = light.max(*strongest);
                if names.last() != Some(&name) {
                    names.push(name.clone());
                }
            }
        }
    }
    marks
}

fn lines<'a>(source: &Source<'a>, include: Option<u32>, title_row: usize, marks: &Marks) -> Vec<Line<'a>> {
    let own = marks.iter().filter(|(span, _)| span.include == include);
    let own: Vec<_> = own.filter_map(|(span, mark)| Some((source.range(*span)?, span.line, mark))).collect();
    let line = |(number, bytes): (u32, Range<usize>)| {
        let (mut pieces, mut sets, mut next) = (Vec::new(), Vec::new(), bytes.start);
        for (range, first_line, (light, names)) in &own {
            let lit = range.start.max(next)..range.end.min(bytes.end);
            if !lit.is_empty() {
                pieces.extend([(&source.text()[next..lit.start], None), (&source.text()[lit.clone()], Some(*light))]);
                next = lit.end;
            }
            if *first_line == number {
                sets.extend(names.iter().cloned());
            }
        }
        pieces.push((&source.text()[next..bytes.end], None));
        Line { number, row: title_row + number as usize, pieces, sets }
    };
    (1..).take(source.line_count()).filter_map(|number| Some((number, source.line_range(number)?))).map(line).collect()
}

fn stretches(lines: Vec<Line<'_>>) -> Vec<Stretch<'_>> {
    let is_near_light = |at: usize| {
        lines[at.saturating_sub(CONTEXT)..lines.len().min(at + CONTEXT + 1)].iter().any(|line| line.sign().is_some())
    };
    let in_view: Vec<bool> = (0..lines.len()).map(is_near_light).collect();
    let mut rest = lines.into_iter();
    let stretch = |part: &[bool]| {
        let lines: Vec<_> = rest.by_ref().take(part.len()).collect();
        let is_folded = !part[0] && part.len() >= FEWEST_FOLDED;
        Stretch {
            fold: is_folded.then(|| format!("lines {} to {}", lines[0].number, lines[part.len() - 1].number)),
            lines,
        }
    };
    in_view.chunk_by(|a, b| a == b).map(stretch).collect()
}
