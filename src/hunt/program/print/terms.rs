//! Expressions as text, with the parentheses that the dialect's precedence asks for.

use super::{Place, Printer, join, type_name, value_name};
use crate::hunt::program::{Binary, Call, Expr, Op, Type};
use crate::hunt::reference::Value;

// Levels of precedence, of which the lower binds tighter.
const POSTFIX: u8 = 1;
const PREFIX: u8 = 2;
const PRODUCT: u8 = 3;
const SUM: u8 = 4;
const IMPLIES: u8 = 8;
const ARROW: u8 = 9;
pub const LOOSEST: u8 = 10;

fn operator(op: Binary) -> (&'static str, u8) {
    match op {
        Binary::Multiply => ("*", PRODUCT),
        Binary::Divide => ("/", PRODUCT),
        Binary::Div => ("div", PRODUCT),
        Binary::Mod => ("mod", PRODUCT),
        Binary::Add => ("+", SUM),
        Binary::Subtract => ("-", SUM),
        Binary::Less => ("<", 5),
        Binary::AtMost => ("<=", 5),
        Binary::Greater => (">", 5),
        Binary::AtLeast => (">=", 5),
        Binary::Equal => ("=", 5),
        Binary::Unequal => ("<>", 5),
        Binary::And => ("and", 6),
        Binary::Or => ("or", 7),
        Binary::Xor => ("xor", 7),
        Binary::Implies => ("=>", IMPLIES),
    }
}

impl Printer<'_> {
    pub fn list(&self, items: &[Expr]) -> String {
        join(items.iter().map(|item| self.expr(item, LOOSEST)), ", ")
    }

    /// The expression, in parentheses if it binds more loosely than `allowed`.
    pub fn expr(&self, expr: &Expr, allowed: u8) -> String {
        let (text, level) = self.bare(expr);
        if level > allowed || (self.program.parenthesized && level > 0) { format!("({text})") } else { text }
    }

    fn bare(&self, expr: &Expr) -> (String, u8) {
        let arg = |index: usize, allowed| self.expr(&expr.args[index], allowed);
        let infix = |text: &str, level: u8| {
            let (left, right) = if level >= IMPLIES { (level - 1, level) } else { (level, level - 1) };
            (format!("{} {text} {}", arg(0, left), arg(1, right)), level)
        };
        let is_kind2 = self.program.is_kind2;
        let atom = match expr.op {
            Op::Binary(Binary::Div) if self.program.is_respelled => return infix("/", PRODUCT),
            Op::Lazy(Binary::And) => return infix("and then", operator(Binary::And).1),
            Op::Lazy(Binary::Or) => return infix("or else", operator(Binary::Or).1),
            Op::Lazy(_) => return infix("==>", IMPLIES),
            Op::Binary(op) => return infix(operator(op).0, operator(op).1),
            Op::Arrow => return infix("->", ARROW),
            Op::If | Op::When | Op::Block { .. } => {
                let word = if expr.op == Op::When { "when" } else { "if" };
                return (
                    format!("{word} {} then {} else {}", arg(0, LOOSEST), arg(1, LOOSEST), arg(2, LOOSEST)),
                    LOOSEST,
                );
            }
            Op::Not => return (format!("not {}", arg(0, PREFIX)), PREFIX),
            Op::Pre => return (format!("pre {}", arg(0, PREFIX)), PREFIX),
            Op::Negate if is_kind2 => return (format!("-{}", arg(0, PRODUCT)), SUM),
            // Two signs in a row would start a comment.
            Op::Negate => return (format!("-{}", arg(0, PREFIX)).replace("--", "- -"), PREFIX),
            Op::Field(field) if matches!(expr.args[0].ty, Type::Product(_)) => {
                return (format!("{}[{field}]", arg(0, POSTFIX)), POSTFIX);
            }
            Op::SetField(field) if is_kind2 => {
                let letter = if matches!(expr.ty, Type::Record(..)) { "f" } else { "" };
                return (format!("{}[{letter}{field} := {}]", arg(0, POSTFIX), arg(1, LOOSEST)), POSTFIX);
            }
            Op::ToReal if is_kind2 => return (format!("real {}", arg(0, PREFIX)), PREFIX),
            Op::Floor if is_kind2 => return (format!("int {}", arg(0, PREFIX)), PREFIX),
            Op::Forall | Op::Exists => return (self.quantifier(expr), LOOSEST),
            Op::Merge => return (self.merge(expr), LOOSEST),
            Op::Field(field) => return (format!("{}.f{field}", arg(0, POSTFIX)), POSTFIX),
            Op::SetField(field) => return (format!("{}{{f{field} := {}}}", arg(0, POSTFIX), arg(1, LOOSEST)), POSTFIX),
            Op::Index => return (format!("{}[{}]", arg(0, POSTFIX), arg(1, LOOSEST)), POSTFIX),
            Op::SetIndex => {
                return (format!("{}[{} := {}]", arg(0, POSTFIX), arg(1, LOOSEST), arg(2, LOOSEST)), POSTFIX);
            }
            Op::Literal(value) if expr.ty == Type::Real => value.decimal(),
            Op::Literal(value) => value_name(&expr.ty, value),
            Op::Variable(variable) => self.names(&[variable]),
            Op::Constant(number) => format!("C{number}"),
            Op::ToReal => format!("real({})", self.list(&expr.args)),
            Op::Floor => format!("floor({})", self.list(&expr.args)),
            Op::Function(number) => format!("g{number}({})", self.list(&expr.args)),
            Op::Call(_) | Op::Condact(_) | Op::Clocked(..) => self.mark(Place::Call(expr)) + &self.call(expr),
            Op::Free(number) => format!("K{number}"),
            Op::Bound(level) => format!("q{level}"),
            Op::Mode(contract, mode) => {
                let contract = &self.program.nodes[contract];
                format!("::{}{}", contract.name, contract.variables[mode].name)
            }
            Op::Repeat => format!("({}^{})", arg(0, 0), expr.ty.parts().len()),
            Op::Any | Op::Choose => {
                let word = if expr.op == Op::Any { "any" } else { "choose" };
                let ty = type_name(self.program, &expr.args[0].ty);
                format!("({word} {{ {} : {ty} | {} }})", self.bare(&expr.args[0]).0, arg(1, LOOSEST))
            }
            Op::Gap => "?".to_owned(),
            Op::Compound => match expr.ty {
                Type::Array(..) => format!("[{}]", self.list(&expr.args)),
                Type::Record(number, _) => {
                    let fields = (0..expr.args.len()).map(|field| format!("f{field} = {}", arg(field, LOOSEST)));
                    format!("R{number} {{ {} }}", join(fields, "; "))
                }
                Type::Product(_) => format!("'({})", self.list(&expr.args)),
                _ => format!("({})", self.list(&expr.args)),
            },
        };
        (atom, 0)
    }

    fn call(&self, expr: &Expr) -> String {
        let Call { node, clock, restart, arguments, defaults } = self.program.call(expr).expect("a call");
        let (node, list) = (&self.program.nodes[node], self.list(arguments));
        let [clock, restart] = [clock, restart].map(|it| it.map(|it| self.expr(it, LOOSEST)));
        let name = &node.name;
        let restarted = restart.as_ref().map_or(name.clone(), |restart| format!("(restart {name} every {restart})"));
        let Some(clock) = clock else {
            let given = arguments.first().filter(|_| node.is_generic() && self.program.is_respelled);
            let ty = given.map(|first| format!("@<{}>", type_name(self.program, &first.ty.widened())));
            return format!("{restarted}{}({list})", ty.unwrap_or_default());
        };
        // As a branch of `merge`, a plain call is activated.
        if defaults.is_empty() && restart.is_none() && self.program.is_respelled && !matches!(expr.op, Op::Condact(_)) {
            return format!("{name}({list})");
        }
        if matches!(expr.op, Op::Condact(_)) {
            let defaults = join(defaults.iter().map(|it| format!(", {}", self.expr(it, LOOSEST))), "");
            return format!("condact({clock}, {name}({list}){defaults})");
        }
        let defaults =
            if defaults.is_empty() { String::new() } else { format!(" initial default {}", self.list(defaults)) };
        match restart.filter(|_| self.program.is_respelled) {
            Some(restart) => format!("(activate {name} every {clock}{defaults} restart every {restart})({list})"),
            None => format!("(activate {restarted} every {clock}{defaults})({list})"),
        }
    }

    fn quantifier(&self, expr: &Expr) -> String {
        let (word, link) = if expr.op == Op::Forall { ("forall", "=>") } else { ("exists", "and") };
        let (name, body) = (self.bare(&expr.args[0]).0, &expr.args[1]);
        match &expr.args[0].ty {
            Type::Range(low, high) if self.program.is_respelled => {
                let (above, body) = (high + 1, self.expr(body, operator(Binary::Equal).1));
                format!("{word} ({name} : int) {low} <= {name} and {name} < {above} {link} {body}")
            }
            ty => format!("{word} ({name} : {}) {}", type_name(self.program, ty), self.expr(body, IMPLIES)),
        }
    }

    fn merge(&self, expr: &Expr) -> String {
        let (clock, ty) = (self.bare(&expr.args[0]).0, &expr.args[0].ty);
        let value = |number: usize| value_name(ty, Value::int(number as i128));
        let branch = |number: usize| match &expr.args[number + 1] {
            call if call.is_merged_call(self.program) => self.bare(call).0,
            other if *ty != Type::Bool => format!("{} when {}({clock})", self.expr(other, SUM), value(number)),
            other => format!("{} when {}{clock}", self.expr(other, SUM), if number == 0 { "not " } else { "" }),
        };
        if *ty == Type::Bool && !self.program.is_respelled {
            return format!("merge({clock}; {}; {})", branch(1), branch(0));
        }
        let cases = (0..expr.args.len() - 1).rev().map(|number| format!("({} -> {})", value(number), branch(number)));
        format!("merge {clock} {}", join(cases, " "))
    }
}
