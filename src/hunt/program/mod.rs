//! The hunt's own syntax tree, with what makes, prints, varies and shrinks one.

mod corners;
pub mod generate;
mod generator;
pub mod print;
mod properties;
pub mod shrink;
mod terms;
mod types;
pub mod vary;

pub use types::Type;

use super::reference::Value;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Enums, records, and the other types that have an alias.
    pub types: Vec<Type>,
    /// Each is an [`Op::Constant`].
    pub constants: Vec<Expr>,
    pub functions: Vec<Function>,
    /// A node calls only earlier ones, and the last is the main node.
    pub nodes: Vec<Node>,
    /// The nodes that the text holds, in its order.
    pub order: Vec<usize>,
    /// Whether the main node may have algebraic loops.
    pub has_loops: bool,
    /// Whether the text has every parenthesis, or only those that it needs.
    pub parenthesized: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    /// What the numbers below index. Only the variables of the three lists are declared.
    pub variables: Vec<Variable>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub locals: Vec<usize>,
    pub statements: Vec<Statement>,
    pub properties: Vec<usize>,
    /// The list of `--%IVC`.
    pub annotated: Option<Vec<usize>>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub role: Role,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub enum Role {
    Defines(Vec<usize>),
    /// The number tells the node's assertions apart, in whatever order they stand.
    Asserts(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// Never negative, since a sign is an operator.
    Literal(Value),
    Variable(usize),
    /// Its one argument is its definition.
    Constant(usize),
    Not,
    Negate,
    Pre,
    ToReal,
    Floor,
    Binary(Binary),
    Arrow,
    If,
    Call(usize),
    /// Takes the clock, the node's arguments, then the defaults.
    Condact(usize),
    Function(usize),
    /// A record, an array or a tuple, as its type says.
    Compound,
    Field(usize),
    SetField(usize),
    Index,
    SetIndex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binary {
    Multiply,
    Divide,
    Div,
    Mod,
    Add,
    Subtract,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
    Xor,
    Implies,
}

impl Program {
    pub fn main(&self) -> &Node {
        self.nodes.last().expect("a main node")
    }

    pub fn main_mut(&mut self) -> &mut Node {
        self.nodes.last_mut().expect("a main node")
    }
}

impl Node {
    pub fn declared(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().chain(&self.outputs).chain(&self.locals).copied()
    }

    pub fn types(&self, variables: &[usize]) -> Vec<Type> {
        variables.iter().map(|&variable| self.variables[variable].ty.clone()).collect()
    }

    pub fn read(&self, variable: usize) -> Expr {
        Expr::typed(Op::Variable(variable), Vec::new(), self.variables[variable].ty.clone())
    }

    /// Adds a variable, but to none of the lists.
    pub fn add_variable(&mut self, prefix: &str, ty: Type) -> usize {
        self.variables.push(Variable { name: format!("{prefix}{}", self.variables.len()), ty });
        self.variables.len() - 1
    }

    pub fn add_local(&mut self, prefix: &str, ty: Type, expr: Expr) -> usize {
        let variable = self.add_variable(prefix, ty);
        self.locals.push(variable);
        self.statements.push(Statement { role: Role::Defines(vec![variable]), expr });
        variable
    }
}

impl Expr {
    pub fn typed(op: Op, args: Vec<Self>, ty: Type) -> Self {
        Self { op, args, ty }
    }

    /// For an operator whose type follows from its operands.
    pub fn new(op: Op, args: impl Into<Vec<Self>>) -> Self {
        let args = args.into();
        Self { ty: types::infer(op, &args).expect("an operator that determines its type"), op, args }
    }

    pub fn binary(op: Binary, left: Self, right: Self) -> Self {
        Self::new(Op::Binary(op), [left, right])
    }

    pub fn array(items: Vec<Self>) -> Self {
        let item = items.iter().fold(items[0].ty.clone(), |common, item| common.hull(&item.ty));
        let ty = Type::Array(item.into(), items.len());
        Self::typed(Op::Compound, items, ty)
    }

    pub fn tuple(items: Vec<Self>) -> Self {
        let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
        Self::typed(Op::Compound, items, ty)
    }

    pub fn int(value: i128) -> Self {
        Self::scalar(&Type::Int, Value::int(value))
    }

    pub fn scalar(ty: &Type, value: Value) -> Self {
        if value < Value::int(0) {
            return Self::new(Op::Negate, [Self::scalar(ty, value.negated())]);
        }
        let ty = if ty.is_integer() { Type::Range(value.floor(), value.floor()) } else { ty.clone() };
        Self::typed(Op::Literal(value), Vec::new(), ty)
    }

    /// A literal of any type, with a value from `pick` for each leaf.
    pub fn literal(ty: &Type, pick: &mut impl FnMut(&Type) -> Value) -> Self {
        let items: Vec<Self> = ty.parts().into_iter().map(|part| Self::literal(part, pick)).collect();
        match ty {
            Type::Array(..) => Self::array(items),
            Type::Tuple(_) => Self::tuple(items),
            Type::Record(..) => Self::typed(Op::Compound, items, ty.clone()),
            _ => Self::scalar(ty, pick(ty)),
        }
    }

    /// The same operator on other operands.
    pub fn with_args(&self, args: Vec<Self>) -> Self {
        match (self.op, &self.ty) {
            (Op::Compound, Type::Array(..)) => Self::array(args),
            (Op::Compound, Type::Tuple(_)) => Self::tuple(args),
            (op, ty) => Self { ty: types::infer(op, &args).unwrap_or_else(|| ty.clone()), op, args },
        }
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }

    pub fn reads_variable(&self) -> bool {
        self.any(&|part| matches!(part.op, Op::Variable(_)))
    }

    /// The value of a literal, or of a constant that names one.
    pub fn as_literal(&self) -> Option<Value> {
        match self.op {
            Op::Literal(value) => Some(value),
            Op::Constant(_) => self.args[0].as_literal(),
            _ => None,
        }
    }
}
