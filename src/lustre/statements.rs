//! A program as named statements without comments, layout or order, so that two versions of it can be compared.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Ast, Clause, Constant, Declaration, Node, Signature, TypeDefinition};
use super::parse::words;
use super::{Program, Source, Span, sha256};

/// A longer text is cut, and ends in its digest.
const MOST_CHARACTERS: usize = 160;
const DIGEST_CHARACTERS: usize = 16;

pub(crate) struct Statement {
    /// `node.variable` for an equation, and otherwise with its keyword, as in `const LIMIT`. One that has no name of
    /// its own is called by its text.
    pub name: String,
    /// Empty if the name has all of it.
    pub text: String,
    pub span: Span,
    /// The positions of the constants, types and declarations that it names.
    pub mentions: Vec<usize>,
    /// The variable, if it is an equation.
    target: Option<String>,
}

/// Those that the top nodes reach, in source order.
pub(crate) struct Statements<'a> {
    source: &'a Source,
    ast: &'a Ast,
    pub list: Vec<Statement>,
    /// By the span of an equation and one of its variables.
    equations: FxHashMap<(Span, String), usize>,
}

impl<'a> Statements<'a> {
    pub fn of(source: &'a Source, program: &'a Program) -> Self {
        let ast = &program.ast;
        let mut collector = Collector { source, ast, drafts: Vec::new(), declared: FxHashMap::default() };
        collector.globals();
        let nodes: Vec<_> = ast.nodes.iter().map(|node| collector.node(node)).collect();
        let list = collector.reached(&nodes, program.tops.iter().map(|&top| program.node_scopes[top].node));
        let equations = (list.iter().zip(0..)).filter_map(|(it, at)| Some(((it.span, it.target.clone()?), at)));
        Self { source, ast, equations: equations.collect(), list }
    }

    /// The statement in which a place lies. Of the equations that share a text, it is that of `variable`,
    /// which may be a leaf.
    pub fn around(&self, place: Span, variable: &str) -> Option<&Statement> {
        let last = self.list[..self.list.partition_point(|it| it.span.start <= place.start)].last()?;
        let mut names = [variable].into_iter().chain(variable.split(['.', '[']).next());
        let own =
            names.find_map(|name| self.equations.get(&(last.span, name.to_owned()))).map_or(last, |&at| &self.list[at]);
        Some(own).filter(|statement| statement.span.contains(place))
    }

    /// The text at a place, spelt as that of a statement.
    pub fn text(&self, place: Span) -> String {
        spell(&words(self.source.text(), place, self.ast.dialect))
    }
}

struct Draft<'a> {
    statement: Statement,
    /// The node that it stands in, or else nothing.
    scope: &'a str,
    words: Vec<&'a str>,
}

struct Collector<'a> {
    source: &'a Source,
    ast: &'a Ast,
    drafts: Vec<Draft<'a>>,
    /// By scope and name: the drafts that declare it.
    declared: FxHashMap<(&'a str, &'a str), Vec<usize>>,
}

impl<'a> Collector<'a> {
    fn words(&self, span: Span) -> Vec<&'a str> {
        words(self.source.text(), span, self.ast.dialect)
    }

    fn add(&mut self, scope: &'a str, name: Option<String>, span: Span, words: Vec<&'a str>) {
        let (name, text) = match name {
            Some(name) => (name, spell(&words)),
            None => (format!("{scope}: {}", spell(&words)), String::new()),
        };
        let statement = Statement { name, text, span, mentions: Vec::new(), target: None };
        self.drafts.push(Draft { statement, scope, words });
    }

    /// Makes the next draft one that a name stands for.
    fn declare(&mut self, scope: &'a str, name: &'a str) {
        self.declared.entry((scope, name)).or_default().push(self.drafts.len());
    }

    fn globals(&mut self) {
        let ast = self.ast;
        for declaration in &ast.types {
            self.declare("", &ast[declaration.name]);
            if let TypeDefinition::Enum(values) = &declaration.definition {
                values.iter().for_each(|&value| self.declare("", &ast[value]));
            }
            let name = format!("type {}", &ast[declaration.name]);
            self.add("", Some(name), declaration.span, self.words(declaration.span));
        }
        ast.constants.iter().filter(|it| !it.is_local).for_each(|constant| self.constant("", constant));
        ast.functions.iter().for_each(|function| self.header(&[], "function", function));
    }

    /// Without the keyword, which several constants may share.
    fn constant(&mut self, scope: &'a str, constant: &Constant) {
        let name = &self.ast[constant.name];
        let mut words = vec![name];
        if let Some(ty) = &constant.ty {
            words.extend([":"].into_iter().chain(self.words(ty.span)));
        }
        let value = self.ast[constant.value.root].span;
        if value.start > constant.name.span.end {
            words.extend(["="].into_iter().chain(self.words(value)));
        }
        self.declare(scope, name);
        let dot = if scope.is_empty() { "" } else { "." };
        self.add(scope, Some(format!("const {scope}{dot}{name}")), constant.name.span, words);
    }

    /// `a: T; b: T`, however the declarations are grouped.
    fn parameters(&self, variables: &[Declaration]) -> Vec<&'a str> {
        let each = variables.iter().map(|variable| {
            let keyword = variable.is_const.then_some("const");
            keyword.into_iter().chain([&self.ast[variable.name], ":"]).chain(self.words(variable.ty.span)).collect()
        });
        each.collect::<Vec<Vec<_>>>().join(&";")
    }

    fn header(&mut self, modifiers: &[&'a str], keyword: &str, signature: &Signature) {
        let name = &self.ast[signature.name];
        let [inputs, outputs] =
            [&signature.inputs, &signature.outputs].map(|range| self.parameters(&signature.variables[range.clone()]));
        let words = [modifiers, &[name, "("], &inputs, &[")", "returns", "("], &outputs, &[")"]].concat();
        self.declare("", name);
        self.add("", Some(format!("{keyword} {name}")), signature.name.span, words);
    }

    /// Gives the positions of the node's drafts. The first is its header.
    fn node(&mut self, node: &Node) -> Range<usize> {
        let (ast, signature, first) = (self.ast, &node.signature, self.drafts.len());
        let scope = &ast[signature.name];
        self.header(&self.words(Span { end: signature.name.span.start, ..signature.span }), "node", signature);
        for variable in &signature.variables {
            // Another plain type would show in the equations.
            let ty = self.words(variable.ty.span);
            if !matches!(ty[..], ["bool" | "int" | "real"]) {
                self.declare(scope, &ast[variable.name]);
                self.add(scope, Some(format!("var {scope}.{}", &ast[variable.name])), variable.name.span, ty);
            }
        }
        ast.constants[node.constants.clone()].iter().for_each(|constant| self.constant(scope, constant));
        self.equations(scope, node);

        let contract = &node.contract;
        let checks = node.checks.iter().map(|check| &check.clause);
        for Clause { name, span, .. } in checks.chain(&contract.assumptions).chain(&contract.guarantees) {
            self.add(scope, name.as_ref().map(|name| format!("{scope}: {name}")), *span, self.words(*span));
        }
        for mode in &contract.modes {
            self.add(scope, Some(format!("mode {scope}.{}", &ast[mode.name])), mode.span, self.words(mode.span));
        }
        let imports = contract.imports.iter().map(|import| ast[import.call].span);
        for span in node.assertions.iter().map(|assertion| assertion.span).chain(imports) {
            self.add(scope, None, span, self.words(span));
        }
        first..self.drafts.len()
    }

    /// A variable that is defined in a block or a frame has the whole of the outermost for its equation.
    fn equations(&mut self, scope: &'a str, node: &Node) {
        let blocks = node.blocks.iter().filter(|block| block.parent.is_none()).map(|block| block.span);
        let mut outer: Vec<Span> = node.frames.iter().map(|frame| frame.span).chain(blocks).collect();
        outer.sort_unstable();
        outer.dedup_by(|later, earlier| earlier.contains(*later));
        let outermost = |span: Span| {
            let last = outer[..outer.partition_point(|it| it.start <= span.start)].last();
            last.copied().filter(|it| it.contains(span)).unwrap_or(span)
        };
        let equations = node.equations.iter().chain(&node.contract.equations);
        let defined = equations.map(|it| (&it.targets, outermost(it.span)));
        let (mut seen, mut texts) = (FxHashSet::default(), FxHashMap::default());
        for (targets, span) in defined.chain(node.frames.iter().map(|frame| (&frame.variables, frame.span))) {
            for target in targets.iter().filter(|target| seen.insert((target.symbol, span))) {
                let (text, words) = texts.entry(span).or_insert_with(|| {
                    let mut words = self.words(span);
                    let text = spell(&words);
                    words.retain(|word| self.ast.symbols.find(word).is_some());
                    (text, words)
                });
                let target = &self.ast[*target];
                let (name, target) = (format!("{scope}.{target}"), Some(target.to_owned()));
                let statement = Statement { name, text: text.clone(), span, mentions: Vec::new(), target };
                self.drafts.push(Draft { statement, scope, words: words.clone() });
            }
        }
    }

    /// The statements of the `tops` among the `nodes`, and all that they name.
    fn reached(mut self, nodes: &[Range<usize>], tops: impl Iterator<Item = usize>) -> Vec<Statement> {
        let by_header: FxHashMap<usize, &Range<usize>> = nodes.iter().map(|node| (node.start, node)).collect();
        let (mut pending, mut reached): (Vec<usize>, _) =
            (tops.map(|top| nodes[top].start).collect(), FxHashSet::default());
        while let Some(at) = pending.pop() {
            if !reached.insert(at) {
                continue;
            }
            let Draft { scope, words, statement } = &mut self.drafts[at];
            let keys = words.iter().flat_map(|&word| [(*scope, word), ("", word)]);
            statement.mentions = keys.filter_map(|key| self.declared.get(&key)).flatten().copied().collect();
            pending.extend(&statement.mentions);
            pending.extend(by_header.get(&at).into_iter().flat_map(|&node| node.clone()));
        }
        let mut kept: Vec<_> = self.drafts.into_iter().map(|draft| draft.statement).zip(0..).collect();
        kept.retain(|(_, at)| reached.contains(at));
        // Namesakes are numbered by their texts, which a move leaves alone.
        kept.sort_by(|(a, _), (b, _)| (&a.name, &a.text).cmp(&(&b.name, &b.text)));
        for namesakes in kept.chunk_by_mut(|(a, _), (b, _)| a.name == b.name) {
            for ((statement, _), number) in namesakes.iter_mut().zip(1..).skip(1) {
                statement.name += &format!(" #{number}");
            }
        }
        kept.sort_by_key(|(statement, _)| statement.span);
        let positions: FxHashMap<usize, usize> = kept.iter().map(|(_, at)| *at).zip(0..).collect();
        let renumber = |(mut statement, _): (Statement, usize)| {
            statement.mentions.iter_mut().for_each(|at| *at = positions[at]);
            statement
        };
        kept.into_iter().map(renumber).collect()
    }
}

/// The words on one line, spaced in one way.
fn spell(words: &[&str]) -> String {
    let (mut text, mut before) = (String::new(), "(");
    for &word in words.strip_suffix(&[";"]).unwrap_or(words) {
        let is_operator =
            super::hints::is_keyword(before) || !before.ends_with(|it: char| it.is_alphanumeric() || it == '_');
        let is_tight = matches!(before, "(" | "[" | ".")
            || matches!(word, ")" | "]" | "." | "," | ";" | ":")
            || (matches!(word, "(" | "[") && !is_operator);
        text.extend([if is_tight { "" } else { " " }, word]);
        before = word;
    }
    if text.chars().nth(MOST_CHARACTERS).is_none() {
        return text;
    }
    let start: String = text.chars().take(MOST_CHARACTERS - DIGEST_CHARACTERS - 5).collect();
    format!("{start} ... {}", &sha256(text.as_bytes())[..DIGEST_CHARACTERS])
}
