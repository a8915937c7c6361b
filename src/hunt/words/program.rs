//! Random programs over narrow machine integers, with their text and their meaning.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Bool,
    Signed(u32),
    Unsigned(u32),
}

impl Type {
    fn bits(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Signed(bits) | Self::Unsigned(bits) => bits,
        }
    }

    fn resized(self, bits: u32) -> Self {
        if let Self::Signed(_) = self { Self::Signed(bits) } else { Self::Unsigned(bits) }
    }

    /// The value with the low bits of `number`.
    fn cut(self, number: i64) -> i64 {
        let spare = 64 - self.bits();
        if let Self::Signed(_) = self { number << spare >> spare } else { ((number as u64) << spare >> spare) as i64 }
    }

    pub fn values(self) -> impl Iterator<Item = i64> + Clone {
        (0..1 << self.bits()).map(move |pattern| self.cut(pattern))
    }

    fn name(self, mark: &str) -> String {
        match self {
            Self::Bool => "bool".to_owned(),
            Self::Signed(bits) => format!("sint{mark}<{bits}>"),
            Self::Unsigned(bits) => format!("uint{mark}<{bits}>"),
        }
    }
}

/// Booleans are 0 and 1.
pub enum Expr {
    Literal(Type, i64),
    Now(usize),
    Before(usize),
    Arrow(Box<[Self; 2]>),
    If(Box<[Self; 3]>),
    /// The type is that of the first operand.
    Prefix(Type, &'static str, Box<Self>),
    Infix(Type, &'static str, Box<[Self; 2]>),
    /// From a word of the same sign, or through `int` with a constant added.
    Cast(Type, Option<i64>, Box<Self>),
    /// The bits from this one upwards of two unsigned words side by side, the second of this width.
    Window(Type, u32, u32, Box<[Self; 2]>),
}

impl Expr {
    /// `before` is `None` at step 0, where no expression reads it.
    pub fn value(&self, now: &[i64], before: Option<&[i64]>) -> i64 {
        let of = |operand: &Self| operand.value(now, before);
        match self {
            Self::Literal(_, value) => *value,
            Self::Now(variable) => now[*variable],
            Self::Before(variable) => before.expect("a guarded `pre`")[*variable],
            Self::Arrow(sides) => of(&sides[usize::from(before.is_some())]),
            Self::If(parts) => of(&parts[if of(&parts[0]) == 1 { 1 } else { 2 }]),
            Self::Prefix(ty, "-", operand) => ty.cut(-of(operand)),
            Self::Prefix(ty, _, operand) => ty.cut(!of(operand)),
            Self::Infix(ty, operator, sides) => infix(*ty, operator, of(&sides[0]), of(&sides[1])),
            Self::Cast(ty, added, operand) => ty.cut(of(operand) + added.unwrap_or(0)),
            Self::Window(ty, lowest, width, sides) => ty.cut((of(&sides[0]) << width | of(&sides[1])) >> lowest),
        }
    }
}

fn infix(ty: Type, operator: &str, left: i64, right: i64) -> i64 {
    ty.cut(match operator {
        "=" => return (left == right).into(),
        "<>" => return (left != right).into(),
        "<" => return (left < right).into(),
        ">=" => return (left >= right).into(),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "div" => left.checked_div(right).unwrap_or(if left < 0 { 1 } else { -1 }),
        "mod" => left.checked_rem(right).unwrap_or(left),
        "&&" | "and" => left & right,
        "||" | "or" => left | right,
        "lsh" => left << right.min(ty.bits().into()),
        _ => left >> right.min(ty.bits().into()),
    })
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(Type::Bool, value) => write!(out, "{}", *value == 1),
            Self::Literal(ty, value) => write!(out, "({} {value})", ty.name("@")),
            Self::Now(variable) => write!(out, "v{variable}"),
            Self::Before(variable) => write!(out, "(pre v{variable})"),
            Self::Arrow(sides) => write!(out, "({} -> {})", sides[0], sides[1]),
            Self::If(parts) => write!(out, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            Self::Prefix(_, operator, operand) => write!(out, "({operator} {operand})"),
            Self::Infix(_, operator, sides) => write!(out, "({} {operator} {})", sides[0], sides[1]),
            Self::Cast(ty, None, operand) => write!(out, "({} {operand})", ty.name("@")),
            Self::Cast(ty, Some(added), operand) => write!(out, "({} (int {operand}) + {added})", ty.name("@")),
            Self::Window(ty, lowest, _, sides) => {
                write!(out, "({} ++ {})[{}:{lowest}]", sides[0], sides[1], lowest + ty.bits() - 1)
            }
        }
    }
}

pub const INPUTS: usize = 2;

/// One node. Its variables are the inputs, then the state, then the property.
pub struct Program {
    pub types: Vec<Type>,
    /// For each variable after the inputs. Each reads only earlier variables at its own step.
    pub equations: Vec<Expr>,
}

impl Program {
    pub fn generate(rng: &mut Rng) -> Self {
        let word = |rng: &mut Rng, bits: u32| if rng.bool() { Type::Signed(bits) } else { Type::Unsigned(bits) };
        let widths: &[u32] = rng.choice([&[3, 3][..], &[2, 2, 2], &[4, 2], &[5, 1], &[6]]).expect("some widths");
        let mut types = vec![Type::Bool, word(rng, widths[0].min(3))];
        for &bits in widths {
            let same = types.iter().copied().find(|&it| it != Type::Bool && it.bits() == bits).filter(|_| rng.bool());
            types.push(same.unwrap_or_else(|| word(rng, bits)));
        }
        let has_bit_operations = rng.bool();
        let mut generator = Generator { rng, types: &types, readable: 0, is_guarded: false, has_bit_operations };
        let mut equations: Vec<Expr> = (INPUTS..types.len()).map(|variable| generator.equation(variable)).collect();
        equations.push(generator.property());
        types.push(Type::Bool);
        Self { types, equations }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let declared = Vec::from_iter(self.types.iter().enumerate().map(|(at, ty)| format!("v{at}: {}", ty.name(""))));
        let (inputs, outputs) = declared.split_at(INPUTS);
        writeln!(out, "node top({}) returns ({});\nlet", inputs.join("; "), outputs.join("; "))?;
        (INPUTS..).zip(&self.equations).try_for_each(|(variable, value)| writeln!(out, "  v{variable} = {value};"))?;
        writeln!(out, "  --%PROPERTY v{};\ntel", self.types.len() - 1)
    }
}

struct Generator<'g> {
    rng: &'g mut Rng,
    types: &'g [Type],
    /// The variables below this number may be read at the current step.
    readable: usize,
    is_guarded: bool,
    has_bit_operations: bool,
}

impl Generator<'_> {
    fn equation(&mut self, variable: usize) -> Expr {
        let ty = self.types[variable];
        (self.readable, self.is_guarded) = (variable, false);
        let first = if self.rng.u32(..4) == 0 { self.expr(ty, 1) } else { self.literal(ty) };
        self.is_guarded = true;
        // A guarded count gives long traces, and proofs that need invariants.
        let counted = Expr::Infix(ty, "+", [Expr::Before(variable), self.expr(ty, 0)].into());
        let later = match self.rng.u32(..3) {
            0 => self.expr(ty, 3),
            1 => Expr::If([self.expr(Type::Bool, 2), counted, Expr::Before(variable)].into()),
            _ => Expr::If([self.comparison(variable, Expr::Before(variable)), counted, self.expr(ty, 1)].into()),
        };
        Expr::Arrow([first, later].into())
    }

    fn property(&mut self) -> Expr {
        (self.readable, self.is_guarded) = (self.types.len(), false);
        let facts = [(); 2].map(|()| {
            let variable = self.rng.usize(INPUTS..self.types.len());
            self.comparison(variable, Expr::Now(variable))
        });
        Expr::Infix(Type::Bool, "or", facts.into())
    }

    fn comparison(&mut self, variable: usize, subject: Expr) -> Expr {
        let (ty, depth) = (self.types[variable], self.rng.u32(..2));
        Expr::Infix(ty, self.pick(&["<>", "<>", "<", ">="]), [subject, self.expr(ty, depth)].into())
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn literal(&mut self, ty: Type) -> Expr {
        Expr::Literal(ty, ty.cut(if self.rng.bool() { self.rng.i64(0..=2) } else { self.rng.i64(..) }))
    }

    fn atom(&mut self, ty: Type) -> Expr {
        let looks_back = self.is_guarded && self.rng.bool();
        let visible = if looks_back { self.types.len() } else { self.readable };
        let fitting = Vec::from_iter((0..visible).filter(|&variable| self.types[variable] == ty));
        match self.rng.choice(fitting).filter(|_| self.rng.u32(..3) > 0) {
            Some(variable) if looks_back => Expr::Before(variable),
            Some(variable) => Expr::Now(variable),
            None => self.literal(ty),
        }
    }

    fn expr(&mut self, ty: Type, depth: u32) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(ty) };
        let other = self.pick(&self.types[1..]);
        let binary = |this: &mut Self, ty: Type, operators: &[&'static str]| {
            Expr::Infix(ty, this.pick(operators), [this.expr(ty, depth), this.expr(ty, depth)].into())
        };
        match (ty, self.rng.u32(..if self.has_bit_operations { 16 } else { 9 })) {
            (Type::Bool, 0..2) => binary(self, ty, &["and", "or"]),
            (Type::Bool, 2) => Expr::Prefix(ty, "not", self.expr(ty, depth).into()),
            (Type::Bool, _) => binary(self, other, &["=", "<>", "<", ">="]),
            (_, 0) => Expr::If([self.expr(Type::Bool, depth), self.expr(ty, depth), self.expr(ty, depth)].into()),
            (Type::Signed(_), 1) => Expr::Prefix(ty, "-", self.expr(ty, depth).into()),
            (_, 2..5) | (Type::Unsigned(_), 1) => binary(self, ty, &["+", "-"]),
            (_, 5) => Expr::Infix(ty, self.pick(&["*", "div", "mod"]), [self.expr(ty, depth), self.literal(ty)].into()),
            (_, 6) => Expr::Cast(ty, Some(self.rng.i64(0..20)), self.expr(other, depth).into()),
            (_, 7) => Expr::Cast(ty, None, self.expr(ty.resized(other.bits()), depth).into()),
            (_, 8) => {
                let wide = ty.resized(self.pick(&[8, 16]));
                let widened = [(); 2].map(|()| Expr::Cast(wide, None, self.expr(ty, depth).into()));
                Expr::Cast(ty, None, Expr::Infix(wide, "+", widened.into()).into())
            }
            (_, 9) => Expr::Prefix(ty, "!", self.expr(ty, depth).into()),
            (_, 10 | 11) => binary(self, ty, &["*", "div", "mod"]),
            (_, 12) => {
                let sides = [self.expr(ty, depth), self.expr(Type::Unsigned(ty.bits()), depth)];
                Expr::Infix(ty, self.pick(&["lsh", "rsh"]), sides.into())
            }
            (Type::Unsigned(_), 13) => {
                let sides = [self.expr(ty, depth), self.expr(Type::Unsigned(other.bits()), depth)];
                Expr::Window(ty, self.rng.u32(..=other.bits()), other.bits(), sides.into())
            }
            _ => binary(self, ty, &["&&", "||"]),
        }
    }
}
