//! The ID and text of the requirement that a property states: from a comment such as `-- SRS-008: text` at its
//! annotation or its equation, or from the name of a contract's item.

use rustc_hash::FxHashMap;

use super::ast::{Ast, Clause, Name, Node, Symbol};
use super::{Source, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Requirement {
    pub id: String,
    pub text: String,
}

/// An entry for each property and item that the author wrote, by the span that lowering gives it.
pub(crate) type Requirements = FxHashMap<Span, Option<Requirement>>;

pub(crate) fn find(source: &Source, ast: &Ast) -> Requirements {
    let mut found = Requirements::default();
    for node in &ast.nodes {
        let mut finder = Finder { text: source.text(), ast, node, equations: None };
        for &name in &node.properties {
            let keyword = finder.text[..name.span.start as usize].rfind("PROPERTY").unwrap_or_default();
            let annotation = Span { start: keyword.saturating_sub("--%".len()) as u32, ..name.span };
            found.insert(name.span, finder.at(annotation).or_else(|| finder.at_equation(name)));
        }
        let contract = &node.contract;
        let checks = node.checks.iter().map(|check| &check.clause);
        for clause in checks.chain(&contract.assumptions).chain(&contract.guarantees) {
            found.insert(clause.span, finder.of_clause(clause, None));
        }
        for mode in &contract.modes {
            found.extend(mode.ensures.iter().map(|clause| (clause.span, finder.of_clause(clause, Some(mode.span)))));
        }
    }
    found
}

struct Finder<'a> {
    text: &'a str,
    ast: &'a Ast,
    node: &'a Node,
    /// By variable. Built when first needed.
    equations: Option<FxHashMap<Symbol, Span>>,
}

impl Finder<'_> {
    /// A name that holds no ID serves as one, unless a comment has a better one.
    fn of_clause(&mut self, clause: &Clause, mode: Option<Span>) -> Option<Requirement> {
        let name = clause.name.as_deref().map(str::trim).filter(|name| !name.is_empty());
        let by_first_word = |name: &str| {
            let (id, text) = name.split_once(' ').unwrap_or((name, ""));
            is_id(id).then(|| Requirement { id: id.to_owned(), text: text.trim_start_matches([' ', '-']).to_owned() })
        };
        (name.and_then(labelled))
            .or_else(|| self.at(clause.span))
            .or_else(|| self.at_equation(self.ast.lone_name(clause.condition.root)?))
            .or_else(|| self.at(mode?))
            .or_else(|| name.and_then(by_first_word))
            .or_else(|| name.map(|name| Requirement { id: name.to_owned(), text: name.to_owned() }))
    }

    fn at_equation(&mut self, variable: Name) -> Option<Requirement> {
        if self.ast.comments.is_empty() {
            return None;
        }
        let equations = self.equations.get_or_insert_with(|| {
            let all = self.node.contract.equations.iter().chain(&self.node.equations);
            all.flat_map(|it| it.targets.iter().map(|target| (target.symbol, it.span))).collect()
        });
        let equation = *equations.get(&variable.symbol)?;
        self.at(equation)
    }

    /// From the comments above a statement, or else from the one that ends its last line.
    fn at(&self, statement: Span) -> Option<Requirement> {
        let comments = &self.ast.comments;
        let above = comments.binary_search_by_key(&statement.start, |comment| comment.end).ok().and_then(|at| {
            let text = &self.text[comments[at].range()];
            // The rest of a line belongs to what stands on it.
            last_in(text.split_once('\n').map_or(text, |(_, lines)| lines))
        });
        above.or_else(|| {
            let next = comments.get(comments.partition_point(|comment| comment.start < statement.end))?;
            let between = &self.text[statement.end as usize..next.start as usize];
            let is_adjacent = between.chars().all(|it| it == ';' || it == ' ');
            labelled(without_marks(self.text[next.range()].lines().next().filter(|_| is_adjacent)?))
        })
    }
}

/// The text goes on up to an empty line. An ID above code that is commented out belongs to that code.
fn last_in(comments: &str) -> Option<Requirement> {
    let (mut found, mut goes_on): (Option<Requirement>, bool) = (None, false);
    for line in comments.lines().map(without_marks) {
        if let Some(requirement) = labelled(line) {
            (found, goes_on) = (Some(requirement), true);
        } else if is_code(line) {
            found = None;
        } else if line.is_empty() {
            goes_on = false;
        } else if let Some(Requirement { text, .. }) = found.as_mut().filter(|_| goes_on) {
            text.extend([if text.is_empty() { "" } else { " " }, line]);
        }
    }
    found
}

fn without_marks(line: &str) -> &str {
    let line = line.trim().trim_start_matches("(*").trim_end_matches("*)").trim_end_matches("*/");
    line.trim_start_matches(['-', '/', '*', '=', ' ', '\t']).trim_end_matches(['-', '*', '=', ' ', '\t'])
}

fn is_code(line: &str) -> bool {
    let keywords = ["%PROPERTY", "!PROPERTY", "check ", "guarantee ", "ensure "];
    line.ends_with(';') && (line.contains('=') || keywords.iter().any(|keyword| line.starts_with(keyword)))
}

/// `ID: text`, `[ID]: text` or `[ID] text`.
fn labelled(line: &str) -> Option<Requirement> {
    let (id, text) = match line.strip_prefix('[') {
        Some(rest) => rest.split_once(']')?,
        None => line.split_once(':')?,
    };
    let is_declaration = id.ends_with(' ') && text.ends_with(';');
    let (id, text) = (id.trim(), text.trim_start_matches(':').trim());
    (is_id(id) && !is_declaration).then(|| Requirement { id: id.to_owned(), text: text.to_owned() })
}

/// Like `SRS-008`, `R1`, `REQ 12`, `3.2.1` or `REQ-BRAKE`, and unlike `Note` or `TODO`.
pub(crate) fn is_id(word: &str) -> bool {
    let is_capitals = |word: &str| word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase);
    let is_plain =
        |word: &str| word.chars().all(|it| it.is_alphanumeric() || "-_./\u{2010}\u{2011}\u{2013}".contains(it));
    let is_digit = |character: char| character.is_ascii_digit();
    match word.split_once(' ') {
        Some((prefix, number)) => {
            is_capitals(prefix) && is_plain(prefix) && number.starts_with(is_digit) && is_plain(number)
        }
        None if !is_plain(word) => false,
        None if word.starts_with(is_digit) => word.contains('.'),
        None if word.contains(is_digit) => word.starts_with(char::is_alphabetic),
        None => is_capitals(word) && word.contains(['-', '_']),
    }
}
