//! A program in Kind 2's dialect, and the positions of which its names are made.

use std::cell::RefCell;

use super::terms::LOOSEST;
use super::{Place, Printer, Text, declare_type, join, type_name};
use crate::hunt::program::{Binary, Body, Check, Expr, NodeKind, Op, Program, Role, Statement, Type};

pub const LIBRARY: &str = "library.lus";

/// Stands on both sides of the number of a place, until the positions are taken.
const MARK: char = '\u{1}';

pub fn print(program: &Program) -> Text {
    let (mut text, marks) = (Text::default(), RefCell::default());
    let (mut library, mut own) = (declarations(program), Vec::new());
    for &index in &program.order {
        let printer = Printer { program, node: &program.nodes[index], marks: Some(&marks) };
        let is_marked = program.is_main_marked && index + 1 == program.nodes.len();
        printer.node(is_marked, if index < program.included { &mut library } else { &mut own });
        let labels = printer.node.statements.iter().filter_map(|it| Some((it as *const _, printer.label(it)?)));
        text.labels.extend(labels);
    }
    let head =
        if program.included == 0 { std::mem::take(&mut library) } else { vec![format!("include \"{LIBRARY}\"")] };
    let mut unmarked = |lines: Vec<String>| {
        let mut whole = String::new();
        for (line, number) in lines.iter().zip(1..) {
            let start = whole.len();
            for (piece, is_mark) in line.split(MARK).zip([false, true].into_iter().cycle()) {
                if is_mark {
                    let place = marks.borrow()[piece.parse::<usize>().expect("the number of a mark")];
                    text.positions.insert(place, (number, whole.len() - start + 1));
                } else {
                    whole += piece;
                }
            }
            whole.push('\n');
        }
        whole
    };
    let (lustre, library) = (unmarked([head, own].concat()), unmarked(library));
    Text { lustre, library, ..text }
}

fn declarations(program: &Program) -> Vec<String> {
    let mut lines: Vec<String> =
        program.types.iter().enumerate().map(|(at, ty)| declare_type(program, at, ty)).collect();
    lines.extend(program.free_constants.contains(&Type::Abstract).then(|| "type A;".to_owned()));
    for (number, ty) in program.free_constants.iter().enumerate() {
        let word = if program.is_respelled { "param" } else { "const" };
        lines.push(format!("{word} K{number} : {};", type_name(program, ty)));
    }
    let printer = Printer { program, node: program.main(), marks: None };
    for constant in &program.constants {
        let (name, value) = (printer.expr(constant, LOOSEST), printer.expr(&constant.args[0], LOOSEST));
        lines.push(format!("const {name} : {} = {value};", type_name(program, &constant.ty.widened())));
    }
    lines
}

impl Printer<'_> {
    pub fn mark(&self, place: Place) -> String {
        let Some(marks) = self.marks else { return String::new() };
        marks.borrow_mut().push(place);
        format!("{MARK}{}{MARK}", marks.borrow().len() - 1)
    }

    fn node(&self, is_marked: bool, lines: &mut Vec<String>) {
        let node = self.node;
        lines.push(self.header());
        let (items, body): (Vec<_>, Vec<_>) = node.statements.iter().partition(|it| it.is_in_contract(node));
        let (open, close) = match node.kind {
            NodeKind::Contract => ("let", "tel"),
            _ if self.program.is_respelled => ("con", "noc"),
            _ => ("(*@contract", "*)"),
        };
        if !items.is_empty() || node.kind == NodeKind::Contract {
            lines.push(open.to_owned());
            lines.extend(items.into_iter().filter_map(|item| Some(format!("  {}", self.item(item)?))));
            lines.push(close.to_owned());
        }
        if node.kind == NodeKind::Contract || node.body == Body::Imported {
            return;
        }
        let is_constant = |it: &&Statement| it.defined().iter().any(|&variable| node.variables[variable].is_constant);
        let (constants, body): (Vec<_>, Vec<_>) = body.into_iter().partition(is_constant);
        lines.extend(constants.into_iter().filter_map(|constant| self.item(constant)));
        let locals = || node.locals.iter().copied().filter(|&local| !node.variables[local].is_constant);
        if locals().next().is_some() {
            let marks = join(locals().map(|local| self.mark_variable(local)), "");
            lines.push(format!("{marks}var {};", join(locals().map(|local| self.typed(local)), "; ")));
        }
        lines.push("let".to_owned());
        lines.extend(body.into_iter().filter_map(|statement| Some(format!("  {}", self.statement(statement)?))));
        lines.extend(is_marked.then(|| "  --%MAIN;".to_owned()));
        lines.push("tel".to_owned());
    }

    fn header(&self) -> String {
        let node = self.node;
        let word = match node.kind {
            NodeKind::Node => "node",
            NodeKind::Function => "function",
            NodeKind::Contract => "contract",
        };
        let words = match node.body {
            Body::Plain => word.to_owned(),
            Body::Opaque => format!("opaque {word}"),
            Body::Transparent => format!("transparent {word}"),
            Body::Imported => format!("{word} imported"),
        };
        let parameter = |&variable: &usize| {
            let constant = if node.variables[variable].is_constant { "const " } else { "" };
            format!("{}{constant}{}", self.mark_variable(variable), self.typed(variable))
        };
        // Kind 2 puts an input at the end of the token before it, so no space stands between them.
        let [inputs, outputs] = [&node.inputs, &node.outputs].map(|list| join(list.iter().map(parameter), ";"));
        format!("{words} {}{}({inputs}) returns ({outputs});", node.name, if node.is_generic() { "<P>" } else { "" })
    }

    fn mark_variable(&self, variable: usize) -> String {
        self.mark(Place::Variable(&self.node.variables[variable]))
    }

    fn typed(&self, variable: usize) -> String {
        let (name, ty) = (self.names(&[variable]), type_name(self.program, &self.node.variables[variable].ty));
        let refinement = self.node.statements.iter().find(|it| matches!(it.role, Role::Refines(of) if of == variable));
        let ty = match refinement {
            None => ty,
            Some(range) if range.is_open_range() => {
                let bound = self.expr(&range.expr.args[1], LOOSEST);
                let is_lower = range.expr.op == Op::Binary(Binary::AtLeast);
                if is_lower { format!("subrange [{bound}, *] of int") } else { format!("subrange [*, {bound}] of int") }
            }
            Some(it) if self.program.is_respelled => {
                format!("subtype {{ {name} : {ty} | {} }}", self.expr(&it.expr, LOOSEST))
            }
            Some(it) => format!("{ty} | {}", self.expr(&it.expr, LOOSEST)),
        };
        format!("{name} : {ty}")
    }

    /// Most statements get a name. A property that is one variable always does, or Pith would call it after that.
    fn label(&self, statement: &Statement) -> Option<String> {
        let number = self.node.statements.iter().position(|it| std::ptr::eq(it, statement))?;
        let is_variable = |expr: &Expr| matches!(expr.op, Op::Variable(_) | Op::Free(_) | Op::Constant(_));
        let expr = &statement.expr;
        let is_short = is_variable(expr) || (expr.op == Op::Binary(Binary::Equal) && expr.args.iter().any(is_variable));
        (number % 3 > 0 || is_short).then(|| format!("{}_{number}", self.node.name))
    }

    /// The keyword and the name, before the formula.
    fn claim(&self, statement: &Statement, keyword: &str, formula: &Expr) -> String {
        let label = self.label(statement).map(|label| format!(" \"{label}\"")).unwrap_or_default();
        format!("{}{keyword}{label} {}", self.mark(Place::Statement(statement)), self.expr(formula, LOOSEST))
    }

    /// An item of the contract, or a local constant. An ensure is printed with its mode.
    fn item(&self, item: &Statement) -> Option<String> {
        let (expr, mark) = (&item.expr, || self.mark(Place::Statement(item)));
        let weakly = |is_weak: bool, word: &str| format!("{}{word}", if is_weak { "weakly " } else { "" });
        let text = match &item.role {
            &Role::Assumes { is_weak } => self.claim(item, &weakly(is_weak, "assume"), expr),
            &Role::Guarantees { is_weak } => self.claim(item, &weakly(is_weak, "guarantee"), expr),
            Role::Defines(variables) => {
                let word = if self.node.variables[variables[0]].is_constant { "const" } else { "var" };
                let declared = variables.iter().map(|&it| self.mark_variable(it) + &self.typed(it));
                format!("{word} {} = {}", join(declared, ", "), self.expr(expr, LOOSEST))
            }
            &Role::Mode(mode) => {
                let requires = expr.args.iter().map(|require| format!("require {}; ", self.expr(require, LOOSEST)));
                let ensures =
                    self.node.statements.iter().filter(|it| matches!(it.role, Role::Ensures(of) if of == mode));
                let ensures = ensures.map(|ensure| self.claim(ensure, "ensure", &ensure.expr) + "; ");
                let name = self.names(&[mode]).replace("::", "");
                format!("{}mode {name} ( {})", mark(), join(requires.chain(ensures), ""))
            }
            Role::Imports(outputs) => {
                let name = &self.program.nodes[self.program.call(expr)?.node].name;
                format!("{}import {name}({}) returns ({})", mark(), self.list(&expr.args), self.names(outputs))
            }
            _ => return None,
        };
        Some(text + ";")
    }

    /// A statement of the body. A refinement is printed with its variable.
    fn statement(&self, statement: &Statement) -> Option<String> {
        let expr = &statement.expr;
        let check = if self.program.is_respelled { "--%PROPERTY" } else { "check" };
        let text = match &statement.role {
            Role::Defines(variables) => format!("{} = {}", self.names(variables), self.expr(expr, LOOSEST)),
            &Role::DefinesCells(array, depth) => {
                let indices = join((0..depth).map(|level| format!("[q{level}]")), "");
                format!("{}{indices} = {}", self.names(&[array]), self.expr(expr, LOOSEST))
            }
            Role::Block(variables) => return Some(self.block(variables, expr)),
            Role::Frame(variables) => {
                let [initial, block] = [0, 1].map(|part| self.block(variables, &expr.args[part]));
                return Some(format!("frame ({}) {initial} let {block} tel", self.names(variables)));
            }
            Role::Asserts(_) => {
                format!("{}assert {}", self.mark(Place::Statement(statement)), self.expr(expr, LOOSEST))
            }
            Role::Checks(Check::Invariant) => self.claim(statement, check, expr),
            Role::Checks(Check::Provided) => {
                format!(
                    "{} provided {}",
                    self.claim(statement, check, &expr.args[0]),
                    self.expr(&expr.args[1], LOOSEST)
                )
            }
            Role::Checks(Check::Reachable { from, within }) => {
                let bound =
                    |word: &str, step: &Option<usize>| step.map(|it| format!(" {word} {it}")).unwrap_or_default();
                let bounds =
                    if from == within { bound("at", from) } else { bound("from", from) + &bound("within", within) };
                self.claim(statement, &format!("{check} reachable"), expr) + &bounds
            }
            _ => return None,
        };
        Some(text + ";")
    }

    fn block(&self, variables: &[usize], block: &Expr) -> String {
        let Op::Block { is_lazy } = block.op else {
            let equations = variables.iter().zip(&block.args).filter(|(_, value)| value.op != Op::Gap);
            return join(
                equations.map(|(&it, value)| format!("{} = {};", self.names(&[it]), self.expr(value, LOOSEST))),
                " ",
            );
        };
        let (mut cases, mut rest) = (Vec::new(), block);
        while rest.op == block.op && (cases.is_empty() || self.program.is_respelled) {
            cases.push((self.expr(&rest.args[0], LOOSEST), self.block(variables, &rest.args[1])));
            rest = &rest.args[2];
        }
        let rest = self.block(variables, rest);
        let each = |before: &str, between: &str| {
            join(cases.iter().map(|(condition, side)| format!("{condition} {between} {side}")), &format!(" {before} "))
        };
        match is_lazy {
            true if self.program.is_respelled => format!("cond | {} otherwise : {rest} end", each("|", ":")),
            true => format!("when {} else {rest} end", each("", "then")),
            false if rest.is_empty() => format!("if {} fi", each("elsif", "then")),
            false => format!("if {} else {rest} fi", each("elsif", "then")),
        }
    }
}
