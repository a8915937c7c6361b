//! A reduced model as pieces of text, and its layout.

use std::fmt::{self, Write};

use super::Remainder;

/// Lines that we lay out ourselves break at this column.
const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Draft {
    /// Types, constants and functions.
    pub declarations: Vec<String>,
    /// The main node last.
    pub nodes: Vec<NodeDraft>,
    /// The main node's.
    pub assertions: Vec<AssertionDraft>,
    /// Whether something is left that is no element, so that `--%IVC` must say what is.
    pub needs_list: bool,
    /// The property's equation among the main node's, if it only names a literal, and what to write instead
    /// so that an assertion can be tied to it.
    pub anchor: Option<(usize, String)>,
    /// Variables in algebraic loops that slicing would drop.
    loose_loops: Vec<String>,
}

#[derive(Default)]
pub(super) struct NodeDraft {
    pub name: String,
    /// Each as `x : int`.
    pub inputs: Vec<String>,
    /// Inputs that had an equation.
    pub freed: Vec<String>,
    pub outputs: Vec<String>,
    pub locals: Vec<String>,
    pub equations: Vec<String>,
    pub property: Option<String>,
    /// The variables whose equations are in the core.
    pub listed: Vec<String>,
}

pub(super) struct AssertionDraft {
    condition: String,
    /// If it is in the core: its name there, and a free name for a variable that stands for it.
    element: Option<(String, String)>,
    is_tied_by_hand: bool,
}

impl AssertionDraft {
    pub fn new(remainder: &Remainder, position: usize, condition: String) -> Self {
        let element = remainder.flat.assertions[position].element.map(|element| {
            let name = remainder.system.element(element).name.clone();
            let mut variable = name.replace(['@', ':'], "_");
            while remainder.program.ast.symbols.find(&variable).is_some() {
                variable.push('_');
            }
            (name, variable)
        });
        Self { condition, element, is_tied_by_hand: false }
    }
}

impl Draft {
    /// Makes the dropped assertions and the loops mention the property, in a way that is always true.
    pub fn tie(&mut self, kept_assertions: &[bool], loops: Vec<String>) {
        // A list turns assertions into variables, and slicing drops those even if they read only literals.
        let starts_list = !self.needs_list && !loops.is_empty();
        for (assertion, &kept) in self.assertions.iter_mut().zip(kept_assertions) {
            assertion.is_tied_by_hand = !kept || starts_list;
        }
        self.needs_list |= starts_list;
        self.loose_loops = loops;
        if let (Some((position, equation)), Some(main)) = (self.anchor.take(), self.nodes.last_mut()) {
            main.equations[position] = equation;
        }
    }

    pub fn render(&self, property: &str) -> String {
        let mut text = String::new();
        self.write(&mut text, property).expect("a string accepts any text");
        // JKind reads only ASCII spaces.
        text.replace(|character: char| !character.is_ascii() && crate::lustre::is_space(character), " ")
    }

    fn write(&self, out: &mut String, property: &str) -> fmt::Result {
        writeln!(out, "-- Reduced to an inductive validity core of the property {property}.")?;
        if !self.declarations.is_empty() {
            writeln!(out, "\n{}", self.declarations.join("\n"))?;
        }
        for (position, node) in self.nodes.iter().enumerate() {
            let is_main = position + 1 == self.nodes.len();
            let assertions = if is_main { &self.assertions[..] } else { &[] };
            // Only a variable can be listed, so an assertion of the core then goes through one.
            let named =
                assertions.iter().filter_map(|assertion| assertion.element.as_ref()).filter(|_| self.needs_list);
            let named: Vec<&String> = named.map(|(_, variable)| variable).collect();

            node.write_signature(out)?;
            let locals = node.locals.iter().cloned().chain(named.iter().map(|name| format!("{name} : bool")));
            for (position, local) in locals.enumerate() {
                writeln!(out, "{}  {local};", if position == 0 { "var\n" } else { "" })?;
            }
            writeln!(out, "let")?;
            for equation in &node.equations {
                writeln!(out, "  {equation}")?;
            }
            if is_main {
                self.write_assertions(out, property)?;
            }
            if let Some(property) = &node.property {
                writeln!(out, "  --%PROPERTY {property};")?;
            }
            let listed: Vec<&str> = node.listed.iter().chain(named).map(String::as_str).collect();
            if self.needs_list && (is_main || !listed.is_empty()) {
                writeln!(out, "  {}", wrap(&format!("--%IVC {};", listed.join(", "))))?;
            }
            writeln!(out, "tel;")?;
        }
        Ok(())
    }

    fn write_assertions(&self, out: &mut String, property: &str) -> fmt::Result {
        const WHY: &str = "  -- Mentions the property only so that slicing keeps it.";
        for assertion in &self.assertions {
            let mut condition = assertion.condition.clone();
            if let Some((_, variable)) = assertion.element.as_ref().filter(|_| self.needs_list) {
                writeln!(out, "  {variable} = {condition};")?;
                condition.clone_from(variable);
            }
            if assertion.is_tied_by_hand {
                writeln!(out, "{WHY}")?;
                condition = format!("({condition}) and ({property} = {property})");
            }
            let origin = assertion.element.as_ref().map(|(name, _)| format!(" -- {name}"));
            writeln!(out, "  assert {condition};{}", origin.unwrap_or_default())?;
        }
        for variable in &self.loose_loops {
            writeln!(out, "{WHY}\n  assert ({variable} = {variable}) and ({property} = {property});")?;
        }
        Ok(())
    }
}

impl NodeDraft {
    fn write_signature(&self, out: &mut String) -> fmt::Result {
        let line = format!("node {}({}) returns ({});", self.name, self.inputs.join("; "), self.outputs.join("; "));
        if self.freed.is_empty() && line.len() <= WIDTH {
            return writeln!(out, "\n{line}");
        }
        let mut inputs = self.inputs.clone();
        inputs.extend(self.freed.iter().cloned());
        if let Some(first) = inputs.get_mut(self.inputs.len()) {
            first.insert_str(0, "-- The equations of these are not in the core:\n  ");
        }
        let list =
            |items: &[String]| if items.is_empty() { String::new() } else { format!("\n  {}\n", items.join(";\n  ")) };
        writeln!(out, "\nnode {}({}) returns ({});", self.name, list(&inputs), list(&self.outputs))
    }
}

/// Breaks a statement that is too long for a line: before each `else`, and between words.
pub(super) fn wrap(statement: &str) -> String {
    const BREAK: &str = "\n      ";
    let mut words = statement.split(' ');
    let mut text = words.next().unwrap_or_default().to_owned();
    let mut column = text.len() + 2;
    for word in words {
        if column + word.len() >= WIDTH || (word == "else" && statement.len() > WIDTH) {
            text += BREAK;
            column = BREAK.len() - 1;
        } else {
            text.push(' ');
            column += 1;
        }
        text += word;
        column += word.len();
    }
    text
}
