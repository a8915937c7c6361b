//! Traces as tables of steps.

use std::ops::Range;

use anstyle::Style;
use rustc_hash::FxHashSet;

use super::{BAD, BOLD, DIM, GOOD, Renderer, put};
use crate::report::fold::{self, Column};
use crate::report::model::{Contract, Core, Element, FunctionTable, Property, Role, Trace};
use crate::report::source::{harmless, one_line};
use crate::report::streams::role_title;
use crate::report::wording::{self, count, readable};

/// Locals and the streams of called nodes are left out where they are more than this.
const MOST_INNER_STREAMS: usize = 40;
const FAILS: Mark = ("^ fails", BAD);
const REACHED: Mark = ("^ reached", GOOD);
const STUCK: Mark = ("^ stuck", BAD);
const FOLDED: &str = "...";

/// What stands under the last step.
type Mark = (&'static str, Style);

/// What to draw the eye to.
#[derive(Clone, Copy, Default)]
struct Focus<'a> {
    /// The property that fails, or is reached, at the last step.
    property: Option<&'a Property>,
    /// The contract that the run plays out.
    contract: Option<&'a Contract>,
    /// The streams whose equations were taken away.
    freed: &'a [String],
    /// The core that the rest of the trace obeys, if it need not obey the whole model.
    core: Option<&'a Core>,
    /// Show every stream, however many there are.
    everything: bool,
}

impl Focus<'_> {
    fn node(&self) -> Option<&str> {
        self.property.map(|it| it.node.as_str()).or(self.contract.map(|it| it.node.as_str()))
    }

    fn mark(&self) -> Option<Mark> {
        let of_property = self.property.map(|it| if it.reachability.is_some() { REACHED } else { FAILS });
        of_property.or(self.contract.filter(|it| it.is_unrealizable()).map(|_| STUCK))
    }
}

struct Row {
    role: Role,
    label: String,
    /// One for each column.
    values: Vec<String>,
    is_property: bool,
}

impl Renderer<'_> {
    /// A run with all of its streams and steps, and no step marked.
    pub(crate) fn trace(&self, trace: &Trace) -> String {
        let mut out = String::new();
        self.table(&mut out, trace, Focus { everything: true, ..Focus::default() });
        out
    }

    /// The counterexample or example of a settled property, or the one to induction of an unknown one.
    pub(super) fn refutation(&self, out: &mut String, property: &Property) {
        let focus = Focus { property: Some(property), everything: self.options.explain, ..Focus::default() };
        if let Some(trace) = property.run() {
            let noun = if property.example.is_some() { "example" } else { "counterexample" };
            let steps = count(trace.length, "step");
            if trace.shortest {
                put!(out, "  shortest {noun}: {BOLD}{steps}{BOLD:#}");
            } else {
                put!(out, "  {noun}: {BOLD}{steps}{BOLD:#} (not shown to be the shortest)");
            }
            self.table(out, trace, focus);
            self.runtime_errors(out, trace);
            self.cause(out, trace);
        }
        if let Some(trace) = &property.induction_counterexample {
            put!(out, "  induction fails on these steps, which no run need reach:");
            self.table(out, trace, focus);
        }
    }

    /// The run in which a component keeps a contract, or gets stuck.
    pub(super) fn play(&self, out: &mut String, contract: &Contract) {
        let Some(trace) = &contract.trace else { return };
        put!(out, "  {}:", contract.caption(trace));
        self.table(
            out,
            trace,
            Focus { contract: Some(contract), everything: self.options.explain, ..Focus::default() },
        );
        if let Some(note) = contract.trace_note() {
            self.wrapped(out, "  ", note);
        }
    }

    pub(super) fn witness(
        &self,
        out: &mut String,
        property: &Property,
        number: usize,
        freed: &[String],
        core: Option<&Core>,
    ) {
        if let Some(trace) = property.witnesses.get(number) {
            self.table(out, &trace, Focus { property: Some(property), freed, core, ..Focus::default() });
        }
    }

    fn table(&self, out: &mut String, trace: &Trace, focus: Focus) {
        let columns = match focus.node() {
            Some(_) => fold::columns(trace),
            None => (0..trace.length).map(Column::Step).collect(),
        };
        let heads = across(&columns, |step| step.to_string());
        let rows = self.rows(trace, &columns, focus);
        let labels = rows.iter().map(|row| row.label.chars().count() + 2);
        let titles = rows.iter().map(|row| role_title(row.role).len());
        let label_width = labels.chain(titles).fold(4, usize::max);
        let width = |at: usize| rows.iter().map(|row| row.values[at].chars().count()).fold(heads[at].len(), usize::max);
        let widths: Vec<_> = (0..columns.len()).map(width).collect();
        let mark = focus.mark().unwrap_or(FAILS);
        let room = self.options.width.saturating_sub(label_width + 4 + mark.0.len()).max(20);
        let marked = focus.mark().and(columns.len().checked_sub(1));
        for columns in blocks(&widths, room) {
            if columns.start > 0 {
                out.push('\n');
            }
            Block { heads: &heads, rows: &rows, label_width, widths: &widths, columns, marked, mark }.write(out);
        }
        for column in &columns {
            if let Column::Fold(fold) = column {
                put!(out, "    {DIM}{}{DIM:#}", harmless(&fold.describe(trace)));
            }
        }
        let hidden = trace.streams.len() - rows.len();
        if hidden > 0 {
            let hint = if self.options.explain { "an HTML report has" } else { "--explain shows" };
            put!(out, "    {DIM}{} left out; {hint} them{DIM:#}", count(hidden, "inner stream"));
        }
        for function in trace.functions.iter().filter(|each| !each.rows.is_empty()) {
            function_table(out, function);
        }
        for part in &trace.false_parts {
            let place =
                part.span.map(|span| format!(" ({})", harmless(&wording::place(self.file, span)))).unwrap_or_default();
            let text = one_line(&part.text, self.options.width.saturating_sub(30));
            let step = trace.length.saturating_sub(1);
            put!(out, "  false at step {step}: {BAD}{text}{BAD:#}{place}");
        }
    }

    fn rows(&self, trace: &Trace, columns: &[Column], focus: Focus) -> Vec<Row> {
        let streams = self.streams().sort(trace, focus.node());
        let crowded = |role| {
            role >= Role::Local
                && !focus.everything
                && streams.iter().filter(|each| each.role == role).count() > MOST_INNER_STREAMS
        };
        let (locals_crowded, inlined_crowded) = (crowded(Role::Local), crowded(Role::Inlined));
        let in_core: Option<FxHashSet<_>> = focus.core.map(|core| core.elements.iter().map(String::as_str).collect());
        let conflict = focus.contract.and_then(|contract| contract.conflicts.first());
        let mut rows = Vec::new();
        for stream in &streams {
            let is_property = focus.property.is_some_and(|property| property.name == stream.name)
                || conflict.is_some_and(|conflict| conflict.elements.iter().any(|name| name == stream.name));
            let equation = focus.property.and_then(|property| self.equation_of(property, stream.name));
            let is_freed = focus.freed.iter().any(|name| Some(name.as_str()) == equation);
            let is_outside = in_core.as_ref().zip(equation).is_some_and(|(core, name)| !core.contains(name));
            let is_blamed = (trace.false_parts.iter()).any(|part| mentions(&part.text, stream.name));
            let hidden = match stream.role {
                Role::Local => locals_crowded,
                Role::Inlined => inlined_crowded,
                _ => false,
            };
            let remark = match (is_freed, is_outside) {
                (true, _) => " (free)",
                (_, true) => " (not in core)",
                _ => "",
            };
            if !hidden || is_property || is_freed || is_blamed {
                let value = |step: usize| stream.values.get(step).map(|it| harmless(&readable(it))).unwrap_or_default();
                rows.push(Row {
                    role: stream.role,
                    label: harmless(stream.name) + remark,
                    values: across(columns, value),
                    is_property,
                });
            }
        }
        rows
    }

    /// The name of the element that defines a stream. If several analysed nodes have one, the node's name leads.
    fn equation_of(&self, property: &Property, stream: &str) -> Option<&str> {
        let named = |name: &str| self.elements().get(name).map(|position| &self.file.elements[position]);
        if !self.heads_nodes() {
            return named(stream).map(|element| element.name.as_str());
        }
        let is_own = |it: &&Element| it.item.is_none() && (it.instance.is_some() || it.node == property.node);
        let qualified = || named(&format!("{}.{stream}", property.node)).filter(is_own);
        named(stream).filter(is_own).or_else(qualified).map(|element| element.name.as_str())
    }
}

fn mentions(expression: &str, name: &str) -> bool {
    let separates = |each: char| !(each.is_alphanumeric() || "_~!.[]".contains(each));
    expression.split(separates).any(|word| word == name)
}

/// The text of each column, from that of each step.
fn across(columns: &[Column], text: impl Fn(usize) -> String) -> Vec<String> {
    let cell = |column: &Column| match column {
        Column::Step(step) => text(*step),
        Column::Fold(_) => FOLDED.to_owned(),
    };
    columns.iter().map(cell).collect()
}

/// Splits the columns into runs that fit side by side.
fn blocks(widths: &[usize], room: usize) -> Vec<Range<usize>> {
    let mut blocks: Vec<Range<usize>> = Vec::new();
    let mut used = 0;
    for (column, width) in widths.iter().enumerate() {
        used += width + 2;
        match blocks.last_mut() {
            Some(block) if used <= room => block.end += 1,
            _ => {
                blocks.push(column..column + 1);
                used = width + 2;
            }
        }
    }
    blocks
}

/// Some columns of a table, side by side.
struct Block<'a> {
    heads: &'a [String],
    rows: &'a [Row],
    label_width: usize,
    widths: &'a [usize],
    columns: Range<usize>,
    marked: Option<usize>,
    mark: Mark,
}

impl Block<'_> {
    fn write(&self, out: &mut String) {
        let numbers = self.cells(self.heads, true);
        put!(out, "    {}{numbers}", pad_right("step", self.label_width));
        let mut role = None;
        for row in self.rows {
            if role.replace(row.role) != Some(row.role) {
                put!(out, "    {DIM}{}{DIM:#}", role_title(row.role));
            }
            let label = pad_right(&row.label, self.label_width - 2);
            put!(out, "      {label}{}", self.cells(&row.values, row.is_property));
        }
        let (mark, style) = self.mark;
        if self.marked.is_some_and(|column| self.columns.contains(&column)) {
            let cells: usize = self.widths[self.columns.clone()].iter().map(|width| width + 2).sum();
            put!(out, "{}{style}{mark}{style:#}", " ".repeat(3 + self.label_width + cells));
        }
    }

    fn cells(&self, texts: &[String], is_marked: bool) -> String {
        let mut line = String::new();
        for column in self.columns.clone() {
            let text = &texts[column];
            line += &" ".repeat(self.widths[column] + 2 - text.chars().count());
            if is_marked && self.marked == Some(column) {
                line += &format!("{0}{text}{0:#}", self.mark.1);
            } else {
                line += text;
            }
        }
        line
    }
}

// Not a width in a format string, which panics above 65,535.
fn pad_right(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.chars().count()))
}

fn function_table(out: &mut String, function: &FunctionTable) {
    let (name, output) = function.name.split_once('.').unwrap_or((&function.name, ""));
    put!(out, "    {DIM}function {}{DIM:#}", harmless(name));
    for row in &function.rows {
        let arguments: Vec<_> = row.inputs.iter().map(|value| readable(value)).collect();
        let dot = if output.is_empty() { "" } else { "." };
        let line = format!("{name}({}){dot}{output} = {}", arguments.join(", "), readable(&row.output));
        put!(out, "      {}", harmless(&line));
    }
}
