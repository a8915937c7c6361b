//! Machine integers. A word is an integer within its range, and each operation is a term of plain arithmetic, so every
//! engine and the evaluator have its exact meaning. The term remembers its operation, for those that can do better.

use super::{Number, Op, Term, TermId, Terms};
use crate::lustre::Word;
use crate::tuning::engines::words::MOST_WRAP_CASES;

/// Inclusive bounds.
pub(crate) type Hull = (Number, Number);

/// An operation on two words of one width. A shift's count is unsigned, and else they have the same sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WordOp {
    Add,
    Subtract,
    Multiply,
    /// Towards zero. By zero it gives all ones, or 1 for a negative dividend, as SMT-LIB's does.
    Divide,
    /// With the sign of the dividend. By zero it gives the dividend.
    Remainder,
    And,
    Or,
    ShiftLeft,
    /// It keeps the sign.
    ShiftRight,
}

/// What a term is equal to.
#[derive(Clone, Debug)]
pub(crate) enum Operation {
    /// The low bits of an integer, which may be known to lie in a hull.
    Wrap(Word, TermId, Option<Hull>),
    /// None that is plain arithmetic and a wrap.
    Binary(Word, WordOp, [TermId; 2]),
}

pub(crate) fn power_of_two(exponent: u32) -> Number {
    let two = Number::from(2);
    (0..exponent).fold(Number::ONE, |power, _| &power * &two)
}

impl Word {
    pub fn range(self) -> Hull {
        let low = if self.is_signed { -&power_of_two(self.bits - 1) } else { Number::ZERO };
        (low.clone(), &(&low + &power_of_two(self.bits)) - &Number::ONE)
    }

    /// The narrowest whose range holds `hull`.
    pub fn holding((low, high): &Hull) -> Self {
        let is_signed = low.is_negative();
        let (largest, mut bits, mut limit) =
            (high.clone().max(&-low - &Number::ONE), u32::from(is_signed), Number::ONE);
        while limit <= largest {
            (bits, limit) = (bits + 1, &limit + &limit);
        }
        Self { bits: bits.max(1), is_signed }
    }

    /// The number in its range that has the same low bits as `number`.
    pub fn wrap(self, number: &Number) -> Number {
        let low = self.range().0;
        &(number - &low).rem_euclid(&power_of_two(self.bits)) + &low
    }
}

pub(crate) fn sum_of_hulls((low, high): &Hull, other: &Hull) -> Hull {
    (low + &other.0, high + &other.1)
}

pub(crate) fn product_of_hulls((low, high): &Hull, other: &Hull) -> Hull {
    let mut corners = [low * &other.0, low * &other.1, high * &other.0, high * &other.1];
    corners.sort();
    let [least, _, _, greatest] = corners;
    (least, greatest)
}

impl Terms {
    /// `value` modulo the word's size, in its range. `hull` holds `value`, if that much is known.
    pub fn wrap(&self, word: Word, value: TermId, hull: Option<Hull>) -> TermId {
        let ((low, high), size) = (word.range(), power_of_two(word.bits));
        let laps = |limit: &Number| (limit - &low).div_euclid(&size).to_i64();
        let laps = hull.as_ref().and_then(|(least, greatest)| laps(least).zip(laps(greatest)));
        let wrapped = match laps.filter(|(first, last)| last.saturating_sub(*first) < MOST_WRAP_CASES) {
            // Solvers decide a few cases far sooner than a remainder.
            Some((first, last)) => {
                let offset = |lap: i64| &size * &Number::from(lap);
                let shifted = |lap: i64| if lap == 0 { value } else { self.add([value, self.int(-&offset(lap))]) };
                (first + 1..=last).fold(shifted(first), |lower, lap| {
                    self.ite(self.le(value, self.int(&high + &offset(lap - 1))), lower, shifted(lap))
                })
            }
            None if word.is_signed => {
                self.add([self.modulo(self.add([value, self.int(-&low)]), self.int(size)), self.int(low)])
            }
            None => self.modulo(value, self.int(size)),
        };
        self.noting(wrapped, &[value], Operation::Wrap(word, value, hull))
    }

    pub fn word_operation(&self, word: Word, op: WordOp, operands @ [left, right]: [TermId; 2]) -> TermId {
        let (zero, one) = (self.int(Number::ZERO), self.int(Number::ONE));
        let result = match op {
            WordOp::Add | WordOp::Subtract | WordOp::Multiply => return self.ring_operation(word, op, operands),
            WordOp::Divide => {
                let all_ones = self.int(word.wrap(&Number::MINUS_ONE));
                let by_zero = if word.is_signed { self.ite(self.lt(left, zero), one, all_ones) } else { all_ones };
                let quotient = self.towards_zero(word, Op::IntDiv, operands);
                let overflows = self.overflows(word, op, operands);
                self.ite(self.eq(right, zero), by_zero, self.ite(overflows, left, quotient))
            }
            WordOp::Remainder => self.ite(self.eq(right, zero), left, self.towards_zero(word, Op::Mod, operands)),
            WordOp::And => self.bits_in_both(word, operands),
            WordOp::Or => self.add([left, right, self.neg(self.bits_in_both(word, operands))]),
            WordOp::ShiftLeft | WordOp::ShiftRight => {
                let by = |count: u32| match (op, self.int(power_of_two(count))) {
                    (WordOp::ShiftLeft, _) if count == word.bits => zero,
                    (WordOp::ShiftLeft, factor) => self.ring_operation(word, WordOp::Multiply, [factor, left]),
                    (_, divisor) => self.int_div(left, divisor),
                };
                if let Some(count) = self.as_number(right) {
                    return by(count.to_i64().map_or(word.bits, |count| count.min(word.bits.into()) as u32));
                }
                (0..word.bits).rev().fold(by(word.bits), |further, count| {
                    self.ite(self.eq(right, self.int(i64::from(count).into())), by(count), further)
                })
            }
        };
        self.noting(result, &operands, Operation::Binary(word, op, operands))
    }

    /// The word with each bit flipped.
    pub fn complement(&self, word: Word, operand: TermId) -> TermId {
        self.sub(self.int(word.wrap(&Number::MINUS_ONE)), operand)
    }

    /// Whether the operation's result over the integers lies outside the word's range. A bit operation's never does.
    pub fn overflows(&self, word: Word, op: WordOp, [left, right]: [TermId; 2]) -> TermId {
        let is = |operand: TermId, number: Number| self.eq(operand, self.int(number));
        match op {
            WordOp::Add => self.is_outside(word, self.add([left, right])),
            WordOp::Subtract => self.is_outside(word, self.sub(left, right)),
            WordOp::Multiply => self.is_outside(word, self.mul(left, right)),
            WordOp::Divide if word.is_signed => self.and([is(left, word.range().0), is(right, Number::MINUS_ONE)]),
            _ => TermId::FALSE,
        }
    }

    pub fn is_outside(&self, word: Word, value: TermId) -> TermId {
        let (low, high) = word.range();
        self.or([self.lt(value, self.int(low)), self.lt(self.int(high), value)])
    }

    /// A wrap within a sum changes nothing of its low bits, so a short sum is wrapped once.
    fn ring_operation(&self, word: Word, op: WordOp, operands: [TermId; 2]) -> TermId {
        let as_it_is = |term: TermId| (term, self.as_number(term).map_or(word.range(), |it| (it.clone(), it.clone())));
        let unwrapped = |term: TermId| match self.operation(term) {
            Some(Operation::Wrap(inner, value, Some(hull))) if inner == word => (value, hull),
            _ => as_it_is(term),
        };
        let combine = |[(left, left_hull), (right, right_hull)]: [(TermId, Hull); 2]| match op {
            WordOp::Add => (self.add([left, right]), sum_of_hulls(&left_hull, &right_hull)),
            WordOp::Subtract => (self.sub(left, right), sum_of_hulls(&left_hull, &(-&right_hull.1, -&right_hull.0))),
            _ => (self.mul(left, right), product_of_hulls(&left_hull, &right_hull)),
        };
        let is_short =
            |(_, (low, high)): &(TermId, Hull)| high - low < &power_of_two(word.bits) * &(MOST_WRAP_CASES - 1).into();
        let (value, hull) =
            Some(combine(operands.map(unwrapped))).filter(is_short).unwrap_or_else(|| combine(operands.map(as_it_is)));
        self.wrap(word, value, Some(hull))
    }

    /// `IntDiv` or `Mod` as on the machine, unless the divisor is zero.
    fn towards_zero(&self, word: Word, op: Op, [dividend, divisor]: [TermId; 2]) -> TermId {
        let (zero, one) = (self.int(Number::ZERO), self.int(Number::ONE));
        let divisor = self.ite(self.eq(divisor, zero), one, divisor);
        let of = |dividend: TermId| self.apply(op, &[dividend, divisor], self.sort(dividend));
        if word.is_signed {
            self.ite(self.lt(dividend, zero), self.neg(of(self.neg(dividend))), of(dividend))
        } else {
            of(dividend)
        }
    }

    /// Whether `divisor` is one of those that [`Self::towards_zero`] makes, or some other that is never zero.
    pub fn is_never_zero(&self, divisor: TermId) -> bool {
        match self.get(divisor) {
            Term::Apply(Op::Ite, parts) => {
                let is_zero = |&term: &TermId| self.as_number(term).is_some_and(Number::is_zero);
                matches!(self.get(parts[0]), Term::Apply(Op::Eq, sides) if sides[0] == parts[2] && is_zero(&sides[1]))
                    && self.is_never_zero(parts[1])
            }
            _ => self.as_number(divisor).is_some_and(|number| !number.is_zero()),
        }
    }

    fn bits_in_both(&self, word: Word, operands: [TermId; 2]) -> TermId {
        let (zero, power) = (self.int(Number::ZERO), |exponent: u32| self.int(power_of_two(exponent)));
        // The top bit stands for all above it too, so it needs no remainder.
        let below =
            |operand: TermId, end: u32| if end == word.bits { operand } else { self.modulo(operand, power(end)) };
        let has_bit = |operand: TermId, bit: u32| match word.is_signed && bit + 1 == word.bits {
            true => self.lt(operand, zero),
            false => self.le(power(bit), below(operand, bit + 1)),
        };
        let mut summands = vec![zero];
        let [left, right] = operands;
        if let Some([mask, operand]) = [operands, [right, left]].into_iter().find(|it| self.as_number(it[0]).is_some())
        {
            let ones: Vec<u32> = (0..word.bits).filter(|&bit| has_bit(mask, bit) == TermId::TRUE).collect();
            for run in ones.chunk_by(|bit, next| bit + 1 == *next) {
                summands.push(below(operand, run[run.len() - 1] + 1));
                summands.extend((run[0] > 0).then(|| self.neg(below(operand, run[0]))));
            }
        } else {
            let weight = |bit: u32| self.int(word.wrap(&power_of_two(bit)));
            summands.extend(
                (0..word.bits)
                    .map(|bit| self.ite(self.and([has_bit(left, bit), has_bit(right, bit)]), weight(bit), zero)),
            );
        }
        self.add(summands.split_off(usize::from(summands.len() > 1)))
    }
}
