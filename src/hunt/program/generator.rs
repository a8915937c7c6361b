//! What the making of one program draws on: chance, its features, and what it has declared so far.

use fastrand::Rng;

use super::{Program, Type};
use crate::hunt::reference::Value;

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub portable: bool,
    pub integers: bool,
    pub reals: bool,
    /// Inputs of infinite types, and counters without a bound.
    pub unbounded: bool,
    pub huge_numbers: bool,
    pub nonlinear: bool,
    pub compounds: bool,
    pub condact: bool,
    pub unguarded: bool,
    // The rest are Kind 2's.
    pub choices: bool,
    pub lazy: bool,
    pub quantifiers: bool,
    pub restarts: bool,
    pub blocks: bool,
    pub contracts: bool,
    /// Few assumptions and false guarantees, since either stops refinement.
    pub benign: bool,
    /// Whether properties are picked to follow from the contracts of callees, rather than from their bodies.
    pub hides_bodies: bool,
}

pub struct Generator {
    pub rng: Rng,
    pub features: Features,
    pub program: Program,
    /// The types that variables take.
    pub palette: Vec<Type>,
}

impl Generator {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    pub fn any_type(&mut self) -> Type {
        self.palette[self.rng.usize(..self.palette.len())].clone()
    }

    pub fn type_where(&mut self, test: impl Fn(&Type) -> bool) -> Type {
        let fitting: Vec<Type> = self.palette.iter().filter(|ty| test(ty)).cloned().collect();
        self.pick(&fitting)
    }

    pub fn value(&mut self, ty: &Type) -> Value {
        match ty.bounds() {
            Some((low, high)) => Value::int(self.rng.i128(low..=high)),
            None if *ty == Type::Real => Value::fraction(self.rng.i128(-4..=8), self.pick(&[1, 1, 2, 4, 10])),
            None if self.features.huge_numbers && self.chance(25) => {
                Value::int(self.pick(&[1 << 31, 1 << 62, 1 << 63, -1 << 63, 1 << 64]) + self.rng.i128(-1..=1))
            }
            None => Value::int(self.rng.i128(-2..=5)),
        }
    }
}
