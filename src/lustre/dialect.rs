//! The choice of dialect. The same text can mean different things to JKind and to Kind 2, so a file that JKind
//! checks keeps JKind's meaning, and any other is Kind 2's only on evidence that the result can point at.

use std::path::{Path, PathBuf};

use super::check::check;
use super::include::Includer;
use super::parse::{Grammar, Mark, Parse};
use super::{Code, Diagnostic, Program, Source, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    JKind,
    Kind2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DialectChoice {
    Auto,
    Given(Dialect),
    /// JKind's meaning, and none of Kind 2's spellings.
    OnlyJKind,
}

pub(crate) struct Reading<'a> {
    pub dialect: DialectChoice,
    /// Overrides the file's choice of main node.
    pub main: Option<&'a str>,
    /// Whether each node that a top node reaches will be analysed too.
    pub modular: bool,
    /// Whether the top nodes are those with a contract, whose realizability is asked for.
    pub contracts: bool,
    /// Included files are sought beside this one, then in `include_folders`.
    pub path: &'a Path,
    pub include_folders: &'a [PathBuf],
}

impl Reading<'_> {
    /// For text that Pith wrote itself.
    pub fn own_text(dialect: DialectChoice) -> Self {
        Self { dialect, main: None, modular: false, contracts: false, path: Path::new(""), include_folders: &[] }
    }
}

/// What came of reading a model.
pub(crate) struct Outcome {
    pub dialect: Dialect,
    /// What made it Kind 2's, unless the user did.
    pub evidence: Option<Mark>,
    pub program: Result<Program, Vec<Diagnostic>>,
}

/// Parses and checks a model. The files that it includes are added to `source`.
pub(crate) fn read(source: &mut Source, reading: &Reading) -> Outcome {
    let as_jkind = |program| Outcome { dialect: Dialect::JKind, evidence: None, program };
    if reading.dialect == DialectChoice::Given(Dialect::Kind2) {
        let parse = Parse::of(source.text(), Grammar::Union(Dialect::Kind2));
        return as_kind2(source, parse, None, reading);
    }
    let mut strict = Parse::of(source.text(), Grammar::JKind);
    if reading.dialect == DialectChoice::OnlyJKind {
        return as_jkind(finish(strict, reading));
    }
    let is_auto = reading.dialect == DialectChoice::Auto;
    let has_properties = strict.ast.nodes.iter().any(|node| !node.properties.is_empty());
    let misses_properties = !has_properties && !strict.skipped.properties.is_empty();
    let misses_contracts = is_auto && !strict.skipped.contracts.is_empty();
    strict.warnings.extend(ignored_properties(strict.skipped.properties.clone()));
    let mut program = finish(strict, reading);
    if program.is_ok() && !misses_properties && !misses_contracts {
        return as_jkind(program);
    }

    if is_auto {
        let parse = Parse::of(source.text(), Grammar::Union(Dialect::Kind2));
        let spelling = parse.marks.spelling.filter(|_| parse.marks.jkind.is_none());
        if let Some(evidence) = parse.marks.construct.or(spelling) {
            return as_kind2(source, parse, Some(evidence), reading);
        }
        if let (Err([first, ..]), None) = (program.as_mut().map_err(Vec::as_mut_slice), parse.marks.jkind)
            && finish(parse, reading).is_ok()
        {
            *first = first.clone().note("Kind 2 accepts this: if the file is written for it, give `--dialect kind2`");
        }
    }
    let mut lenient = Parse::of(source.text(), Grammar::Union(Dialect::JKind));
    match (lenient.marks.construct, lenient.marks.spelling) {
        (Some(Mark { span, what }), _) => {
            let error = Diagnostic::error(Code::Kind2Syntax, format!("{what} is not in JKind's dialect"));
            lenient.errors = vec![error.at(span).help("read the file with `--dialect kind2`")];
            as_jkind(finish(lenient, reading))
        }
        (None, Some(_)) => as_jkind(finish(lenient, reading)),
        (None, None) => as_jkind(program),
    }
}

fn as_kind2(source: &mut Source, mut parse: Parse, evidence: Option<Mark>, reading: &Reading) -> Outcome {
    let mut includer = Includer::new(reading.path, reading.include_folders);
    while let Some((name, place)) = parse.includes.pop_front() {
        match includer.read(source, &name, place) {
            Ok(Some(file)) => parse = parse.and_file(source.text(), file),
            Ok(None) => {}
            Err(error) => parse.errors.push(error),
        }
    }
    Outcome { dialect: Dialect::Kind2, evidence, program: finish(parse, reading) }
}

fn finish(parse: Parse, reading: &Reading) -> Result<Program, Vec<Diagnostic>> {
    let (ast, warnings) = parse.finish()?;
    check(ast, warnings, reading)
}

fn ignored_properties(places: Vec<Span>) -> Option<Diagnostic> {
    Diagnostic::warning(Code::IgnoredAnnotation, "this property is not checked")
        .label("a comment in JKind's dialect")
        .help("write `--%PROPERTY`, or read the file with `--dialect kind2`")
        .at_each(places)
}
