//! A program as Lustre text.

mod kind2;
mod terms;

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Expr, Node, Program, Role, Statement, Type, Variable};
use crate::hunt::reference::Value;
pub use kind2::LIBRARY;
use terms::LOOSEST;

#[derive(Default)]
pub struct Text {
    pub lustre: String,
    /// The element's name for each assertion of the main node, by its number.
    pub assertions: BTreeMap<usize, String>,
    /// The fields from here on are for Kind 2's dialect alone. This is the text of the included file.
    pub library: String,
    pub positions: FxHashMap<Place, Position>,
    /// The names that the text gives to properties and to the items of contracts.
    pub labels: FxHashMap<*const Statement, String>,
}

/// Something whose position is part of a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Call(*const Expr),
    Statement(*const Statement),
    /// For a local, the position is that of the word `var`.
    Variable(*const Variable),
}

/// A line and a column.
pub type Position = (usize, usize);

impl Text {
    /// All of it, for a person to read.
    pub fn whole(&self) -> String {
        let heading = if self.library.is_empty() { String::new() } else { format!("-- {LIBRARY}:\n") };
        format!("{}{heading}{}", self.lustre, self.library)
    }
}

pub fn print(program: &Program) -> Text {
    if program.is_kind2 {
        return kind2::print(program);
    }
    let mut lines = Vec::new();
    let mut assertions = BTreeMap::new();
    for (number, ty) in program.types.iter().enumerate() {
        lines.push(declare_type(program, number, ty));
    }
    for (number, function) in program.functions.iter().enumerate() {
        let list = |prefix: &str, types: &[Type]| {
            join(types.iter().enumerate().map(|(at, ty)| format!("{prefix}{at} : {}", type_name(program, ty))), "; ")
        };
        let (inputs, outputs) = (list("x", &function.inputs), list("y", &function.outputs));
        lines.push(format!("function g{number}({inputs}) returns ({outputs});"));
    }
    for &index in &program.order {
        let printer = Printer { program, node: &program.nodes[index], marks: None };
        let is_main = index + 1 == program.nodes.len();
        printer.heading(&mut lines);
        for statement in &printer.node.statements {
            let expr = printer.expr(&statement.expr, LOOSEST);
            lines.push(match &statement.role {
                Role::Defines(variables) if variables.is_empty() => format!("  () = {expr};"),
                Role::Defines(variables) => format!("  {} = {expr};", printer.names(variables)),
                Role::Asserts(number) => {
                    assertions.extend(is_main.then(|| (*number, format!("assert@{}:3", lines.len() + 1))));
                    format!("  assert {expr};")
                }
                role => unreachable!("{role:?} is Kind 2's"),
            });
        }
        lines.extend(printer.node.properties.iter().map(|&it| format!("  --%PROPERTY {};", printer.names(&[it]))));
        lines.extend(printer.node.annotated.iter().map(|list| format!("  --%IVC {};", printer.names(list))));
        lines.extend((is_main && program.order.last() != Some(&index)).then(|| "  --%MAIN;".to_owned()));
        lines.push("tel".to_owned());
    }
    let printer = Printer { program, node: program.main(), marks: None };
    for constant in &program.constants {
        let ty = if constant.ty == constant.args[0].ty { String::new() } else { " : int".to_owned() };
        let (name, value) = (printer.expr(constant, LOOSEST), printer.expr(&constant.args[0], LOOSEST));
        lines.push(format!("const {name}{ty} = {value};"));
    }
    Text { lustre: lines.join("\n") + "\n", assertions, ..Text::default() }
}

/// A value as a trace shows it.
pub fn value_name(ty: &Type, value: Value) -> String {
    match ty {
        Type::Bool => value.is_true().to_string(),
        Type::Enum(number, _) => format!("E{number}_{value}"),
        _ => value.to_string(),
    }
}

/// A type as it stands in the name of a call.
pub fn type_argument(ty: &Type) -> String {
    match ty {
        Type::Parameter => "<P>".to_owned(),
        Type::Array(item, length) => format!("{}^{length}", type_argument(item)),
        Type::Product(items) => format!("[{}]", join(items.iter().map(type_argument), ", ")),
        Type::Record(number, fields) => {
            let fields = fields.iter().enumerate().map(|(at, field)| format!("f{at}: {}", type_argument(field)));
            format!("R{number} {{ {} }}", join(fields, "; "))
        }
        _ => spelled_out(&Program::default(), ty),
    }
}

fn join(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

fn declare_type(program: &Program, position: usize, ty: &Type) -> String {
    let definition = match ty {
        Type::Enum(_, count) => {
            format!("enum {{ {} }}", join((0..*count).map(|it| value_name(ty, Value::int(it))), ", "))
        }
        Type::Record(_, fields) => {
            let fields = fields.iter().enumerate().map(|(at, field)| format!("f{at} : {}", type_name(program, field)));
            format!("struct {{ {} }}", join(fields, "; "))
        }
        _ => return format!("type T{position} = {};", spelled_out(program, ty)),
    };
    format!("type {} = {definition};", spelled_out(program, ty))
}

fn type_name(program: &Program, ty: &Type) -> String {
    match program.types.iter().position(|declared| declared == ty) {
        Some(position) if !matches!(ty, Type::Enum(..) | Type::Record(..)) => format!("T{position}"),
        _ => spelled_out(program, ty),
    }
}

fn spelled_out(program: &Program, ty: &Type) -> String {
    match ty {
        Type::Bool => "bool".to_owned(),
        Type::Int => "int".to_owned(),
        Type::Real => "real".to_owned(),
        Type::Range(low, high) => format!("subrange [{low}, {high}] of int"),
        Type::Enum(number, _) => format!("E{number}"),
        Type::Record(number, _) => format!("R{number}"),
        Type::Array(item, length) if program.is_kind2 => format!("{}^{length}", type_name(program, item)),
        Type::Array(item, length) => format!("{}[{length}]", type_name(program, item)),
        Type::Product(items) => format!("[{}]", join(items.iter().map(|item| type_name(program, item)), ", ")),
        Type::Abstract => "A".to_owned(),
        Type::Parameter => "P".to_owned(),
        Type::Tuple(_) => unreachable!("no variable is a list"),
    }
}

struct Printer<'p> {
    program: &'p Program,
    node: &'p Node,
    /// The places that have been marked in the text, if their positions are wanted.
    marks: Option<&'p RefCell<Vec<Place>>>,
}

impl Printer<'_> {
    fn heading(&self, lines: &mut Vec<String>) {
        let declare = |list: &[usize]| {
            let variables = list.iter().map(|&variable| &self.node.variables[variable]);
            join(variables.map(|it| format!("{} : {}", it.name, type_name(self.program, &it.ty))), "; ")
        };
        let Node { name, inputs, outputs, locals, .. } = self.node;
        lines.push(format!("node {name}({}) returns ({});", declare(inputs), declare(outputs)));
        lines.extend((!locals.is_empty()).then(|| format!("var {};", declare(locals))));
        lines.push("let".to_owned());
    }

    fn names(&self, variables: &[usize]) -> String {
        join(variables.iter().map(|&variable| self.node.variables[variable].name.clone()), ", ")
    }
}
