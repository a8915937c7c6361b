//! Seeded random contracts over a few small streams, which can be printed and evaluated.

use std::fmt;

use fastrand::Rng;

/// Each stream with its number of values. Two are inputs, three are outputs, and the last is a counter.
pub const STREAMS: [(&str, i64); 6] = [("a", 2), ("n", 3), ("x", 2), ("y", 2), ("m", 3), ("count", 4)];
pub const COUNTER: usize = 5;

pub type Values = [i64; 6];

pub enum Expr {
    Number(i64),
    Now(usize),
    Pre(usize),
    Not(Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

impl Expr {
    /// With 0 and 1 for the Booleans.
    pub fn value(&self, is_first: bool, before: &Values, now: &Values) -> i64 {
        let value = |expr: &Self| expr.value(is_first, before, now);
        match self {
            Self::Number(number) => *number,
            Self::Now(stream) => now[*stream],
            Self::Pre(stream) => before[*stream],
            Self::Not(inner) => 1 - value(inner),
            Self::If(condition, then, otherwise) => value(if value(condition) == 1 { then } else { otherwise }),
            Self::Binary(operator, left, right) => match (*operator, value(left), value(right)) {
                ("+", left, right) => left + right,
                ("-", left, right) => left - right,
                ("*", left, right) => left * right,
                ("mod", left, right) => left.rem_euclid(right),
                ("div", left, right) => left.div_euclid(right),
                ("and", left, right) => left & right,
                ("or", left, right) => left | right,
                ("=>" | "<=", left, right) => (left <= right).into(),
                ("<", left, right) => (left < right).into(),
                ("=", left, right) => (left == right).into(),
                ("<>", left, right) => (left != right).into(),
                (_, left, _) if is_first => left,
                (_, _, right) => right,
            },
        }
    }

    pub fn reads_output(&self) -> bool {
        match self {
            Self::Now(stream) => *stream >= 2,
            Self::Number(_) | Self::Pre(_) => false,
            Self::Not(inner) => inner.reads_output(),
            Self::Binary(_, left, right) => left.reads_output() || right.reads_output(),
            Self::If(condition, then, otherwise) => [condition, then, otherwise].iter().any(|it| it.reads_output()),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Now(stream) => write!(out, "{}", STREAMS[*stream].0),
            Self::Pre(stream) => write!(out, "(pre {})", STREAMS[*stream].0),
            Self::Not(inner) => write!(out, "(not {inner})"),
            Self::Binary(operator, left, right) => write!(out, "({left} {operator} {right})"),
            Self::If(condition, then, otherwise) => write!(out, "(if {condition} then {then} else {otherwise})"),
        }
    }
}

pub struct Contract {
    /// While it holds, the counter goes up to its top. Else it is zero.
    pub counts: Expr,
    pub assumptions: Vec<Expr>,
    pub guarantees: Vec<Expr>,
}

struct Generator {
    random: Rng,
    /// The streams before this one may be read at the present step.
    present: usize,
}

impl Generator {
    fn stream(&mut self, candidates: &[usize]) -> Expr {
        match candidates[self.random.usize(..candidates.len())] {
            COUNTER if self.present <= COUNTER => Expr::Now(1),
            stream if stream == COUNTER || (stream < self.present && self.random.u8(..3) > 0) => Expr::Now(stream),
            stream => Expr::Pre(stream),
        }
    }

    fn binary(&mut self, operators: &[&'static str], operand: fn(&mut Self, u32) -> Expr, depth: u32) -> Expr {
        let operator = operators[self.random.usize(..operators.len())];
        Expr::Binary(operator, operand(self, depth).into(), operand(self, depth).into())
    }

    fn number(&mut self, depth: u32) -> Expr {
        match self.random.u8(..if depth == 0 { 6 } else { 10 }) {
            0 | 1 => Expr::Number(self.random.i64(0..4)),
            2..=5 => self.stream(&[1, 4, 4, COUNTER]),
            6 | 7 => self.binary(&["+", "-", "->"], Self::number, depth - 1),
            8 => Expr::Binary(
                ["*", "mod", "div"][self.random.usize(..3)],
                self.number(depth - 1).into(),
                Expr::Number(2).into(),
            ),
            _ => Expr::If(self.truth(depth - 1).into(), self.number(depth - 1).into(), self.number(depth - 1).into()),
        }
    }

    fn truth(&mut self, depth: u32) -> Expr {
        match self.random.u8(..if depth == 0 { 4 } else { 10 }) {
            0..=2 => self.stream(&[0, 2, 3]),
            3 | 4 => self.binary(&["=", "<>", "<", "<="], Self::number, depth.min(1)),
            5 => Expr::Not(self.truth(depth - 1).into()),
            _ => self.binary(&["and", "or", "=>", "=", "<>", "->"], Self::truth, depth - 1),
        }
    }

    /// An implication holds often enough for contracts to be of both kinds.
    fn item(&mut self, present: usize) -> Expr {
        self.present = present;
        let item = Expr::Binary("=>", self.truth(1).into(), self.truth(2).into());
        let always = Expr::Binary("=", Expr::Number(0).into(), Expr::Number(0).into());
        if self.random.u8(..4) == 0 { item } else { Expr::Binary("->", always.into(), item.into()) }
    }
}

impl Contract {
    pub fn new(seed: u64) -> Self {
        let mut generator = Generator { random: Rng::with_seed(seed), present: COUNTER };
        let counts = generator.truth(1);
        let (assumptions, guarantees) = (generator.random.usize(..4), generator.random.usize(1..6));
        let assumptions = (0..assumptions).map(|number| generator.item(if number == 2 { 6 } else { 2 })).collect();
        Self { counts, assumptions, guarantees: (0..guarantees).map(|_| generator.item(6)).collect() }
    }

    /// The assumptions stand on lines 5, 6 and so on.
    pub fn text(&self) -> String {
        let counter =
            format!("count = if {} then (1 -> if pre count < 3 then pre count + 1 else 3) else 0;", self.counts);
        let statements = self.assumptions.iter().fold(counter, |text, it| format!("{text}\nassert {it};"));
        let guarantees: Vec<String> = self.guarantees.iter().map(ToString::to_string).collect();
        let (inputs, outputs) = ("a: bool; n: subrange [0, 2] of int", "x, y: bool; m: subrange [0, 2] of int");
        crate::model(
            inputs,
            outputs,
            "count: int;",
            &statements,
            &Vec::from_iter(guarantees.iter().map(String::as_str)),
        )
    }
}
