//! The hunt's own syntax tree, with what makes, prints, varies and shrinks one.

mod corners;
pub mod generate;
mod generator;
mod kind2;
pub mod print;
mod properties;
pub mod shrink;
mod statement;
mod terms;
mod types;
pub mod vary;

pub use statement::{Check, Role, Statement};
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
    /// The fields from here on are for Kind 2's dialect alone.
    pub is_kind2: bool,
    pub free_constants: Vec<Type>,
    /// The nodes below this number stand in an included file, with the types and constants.
    pub included: usize,
    /// Whether the last node has `--%MAIN`. If not, each node that no other calls is a main node.
    pub is_main_marked: bool,
    /// Whether the text takes the second spelling of each construct that has two.
    pub is_respelled: bool,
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
    pub kind: NodeKind,
    pub body: Body,
    /// The variables of the contract. A mode is one too, which is true when its requires are.
    pub ghosts: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum NodeKind {
    #[default]
    Node,
    Function,
    /// A contract to be imported.
    Contract,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Body {
    #[default]
    Plain,
    Opaque,
    Transparent,
    Imported,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub is_constant: bool,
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
    // The rest are Kind 2's.
    Free(usize),
    /// The variable of a quantifier, a choice or an index, counted from the outermost.
    Bound(usize),
    /// A mode of an imported contract: that contract, and the mode's variable.
    Mode(usize, usize),
    /// `e^n`.
    Repeat,
    /// `and then`, `or else` or `==>`.
    Lazy(Binary),
    /// The lazy `if`.
    When,
    /// These four take a bound variable and a formula.
    Forall,
    Exists,
    Any,
    Choose,
    /// Takes a variable, then a branch for each of its values from the least.
    Merge,
    /// Takes the clock, the restart, the node's arguments and the defaults, as far as it has them.
    Clocked(usize, Clocking),
    /// An `if` or `when` block. Each side is another, or a list with an expression for each variable.
    Block {
        is_lazy: bool,
    },
    /// Where a frame gives a variable no value.
    Gap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clocking {
    pub has_clock: bool,
    pub has_restart: bool,
}

/// The operands of a call.
pub struct Call<'p> {
    pub node: usize,
    pub clock: Option<&'p Expr>,
    pub restart: Option<&'p Expr>,
    pub arguments: &'p [Expr],
    pub defaults: &'p [Expr],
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

    pub fn call<'p>(&self, expr: &'p Expr) -> Option<Call<'p>> {
        let (node, has_clock, has_restart) = match expr.op {
            Op::Call(node) => (node, false, false),
            Op::Condact(node) => (node, true, false),
            Op::Clocked(node, clocking) => (node, clocking.has_clock, clocking.has_restart),
            _ => return None,
        };
        let (clock, rest) = expr.args.split_at(has_clock.into());
        let (restart, rest) = rest.split_at(has_restart.into());
        let (arguments, defaults) = rest.split_at(self.nodes[node].inputs.len().min(rest.len()));
        Some(Call { node, clock: clock.first(), restart: restart.first(), arguments, defaults })
    }
}

impl Node {
    pub fn declared(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().chain(&self.outputs).chain(&self.locals).chain(&self.ghosts).copied()
    }

    /// Whether it has a type parameter, which is then the type of its first input.
    pub fn is_generic(&self) -> bool {
        self.variables.first().is_some_and(|first| first.ty == Type::Parameter)
    }

    pub fn state(&mut self, role: Role, expr: Expr) {
        self.statements.push(Statement { role, expr });
    }

    pub fn types(&self, variables: &[usize]) -> Vec<Type> {
        variables.iter().map(|&variable| self.variables[variable].ty.clone()).collect()
    }

    pub fn read(&self, variable: usize) -> Expr {
        Expr::typed(Op::Variable(variable), Vec::new(), self.variables[variable].ty.clone())
    }

    /// Adds a variable, but to none of the lists.
    pub fn add_variable(&mut self, prefix: &str, ty: Type) -> usize {
        self.variables.push(Variable { name: format!("{prefix}{}", self.variables.len()), ty, is_constant: false });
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
        // These types have no literals, but always this one thing to read.
        match ty {
            Type::Abstract => return Self::typed(Op::Free(0), Vec::new(), Type::Abstract),
            Type::Parameter => return Self::typed(Op::Variable(0), Vec::new(), Type::Parameter),
            _ => {}
        }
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
            Type::Record(..) | Type::Product(_) => Self::typed(Op::Compound, items, ty.clone()),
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

    /// It and all its parts, each before its own.
    pub fn parts(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.args.iter().flat_map(Self::parts)).collect()
    }

    pub fn binds(&self) -> bool {
        matches!(self.op, Op::Forall | Op::Exists | Op::Any | Op::Choose)
    }

    /// Whether it is a call under a clock that has no value between its ticks.
    pub fn is_merged_call(&self, program: &Program) -> bool {
        let is_clocked = matches!(self.op, Op::Clocked(_, clocking) if clocking.has_clock);
        is_clocked && program.call(self).is_some_and(|call| call.defaults.is_empty())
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
