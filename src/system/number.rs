//! Exact rationals. Machine-sized integers, which are nearly all that models hold, never allocate.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(Repr);

/// A value that fits `Small` is never `Big`, so equality and hashing can be structural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<RBig>),
}

impl Number {
    pub const ZERO: Self = Self(Repr::Small(0));
    pub const ONE: Self = Self(Repr::Small(1));
    pub const MINUS_ONE: Self = Self(Repr::Small(-1));

    fn from_big(value: RBig) -> Self {
        match i64::try_from(value.numerator()) {
            Ok(small) if value.denominator().is_one() => Self(Repr::Small(small)),
            _ => Self(Repr::Big(Box::new(value))),
        }
    }

    fn to_big(&self) -> RBig {
        match &self.0 {
            Repr::Small(small) => RBig::from(*small),
            Repr::Big(big) => (**big).clone(),
        }
    }

    #[inline]
    fn combine(&self, other: &Self, small: fn(i64, i64) -> Option<i64>, big: fn(RBig, RBig) -> RBig) -> Self {
        if let (Repr::Small(left), Repr::Small(right)) = (&self.0, &other.0)
            && let Some(result) = small(*left, *right)
        {
            return Self(Repr::Small(result));
        }
        Self::from_big(big(self.to_big(), other.to_big()))
    }

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    /// Only for guesses, since it rounds.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(small) => *small as f64,
            Repr::Big(big) => big.to_f64_fast(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    pub fn is_positive(&self) -> bool {
        *self > Self::ZERO
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_) => true,
            Repr::Big(big) => big.denominator().is_one(),
        }
    }

    /// The bits that numerator and denominator take, roughly.
    pub fn bits(&self) -> usize {
        use dashu_base::BitTest;
        match &self.0 {
            Repr::Small(small) => 64 - small.unsigned_abs().leading_zeros() as usize,
            Repr::Big(big) => big.numerator().bit_len() + big.denominator().bit_len(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn numerator(&self) -> Self {
        self * &self.denominator()
    }

    pub fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_) => Self::ONE,
            Repr::Big(big) => Self::from_big(big.denominator().clone().into()),
        }
    }

    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(_) => self.clone(),
            Repr::Big(big) => Self::from_big(big.floor().into()),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// Euclidean division by a divisor other than zero.
    pub fn div_euclid(&self, divisor: &Self) -> Self {
        self.combine(divisor, i64::checked_div_euclid, |dividend, divisor| {
            let round = if divisor < RBig::ZERO { RBig::ceil } else { RBig::floor };
            round(&(dividend / divisor)).into()
        })
    }

    /// The remainder of [`Self::div_euclid`], which is never negative.
    pub fn rem_euclid(&self, divisor: &Self) -> Self {
        self - &(divisor * &self.div_euclid(divisor))
    }

    /// The largest rational of which both are whole multiples; zero only if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        self.combine(
            other,
            |left, right| i64::try_from(left.unsigned_abs().gcd(right.unsigned_abs())).ok(),
            |left, right| {
                let ratio = &left / &right;
                let unit = right / RBig::from(ratio.denominator().clone());
                if unit < RBig::ZERO { -unit } else { unit }
            },
        )
    }

    pub fn lcm(&self, other: &Self) -> Self {
        (&(self * other) / &self.gcd(other)).abs()
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self(Repr::Small(value))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("not a number")]
pub(crate) struct NotANumber;

/// Reads `12`, `-1.25` and `5/2`.
impl FromStr for Number {
    type Err = NotANumber;

    fn from_str(text: &str) -> Result<Self, NotANumber> {
        if let Ok(small) = text.parse::<i64>() {
            return Ok(small.into());
        }
        let digits = |digits: &str| {
            if digits.bytes().all(|byte| byte.is_ascii_digit()) {
                digits.parse::<UBig>().map_err(|_| NotANumber)
            } else {
                Err(NotANumber)
            }
        };
        let magnitude = text.strip_prefix('-').unwrap_or(text);
        let (numerator, denominator) = if let Some((whole, fraction)) = magnitude.split_once('.') {
            let scale = UBig::from(10u8).pow(fraction.len());
            (digits(whole)? * &scale + digits(fraction)?, scale)
        } else if let Some((numerator, denominator)) = magnitude.split_once('/') {
            (digits(numerator)?, digits(denominator)?)
        } else {
            (digits(magnitude)?, UBig::ONE)
        };
        if denominator.is_zero() {
            return Err(NotANumber);
        }
        let value = Self::from_big(RBig::from_parts(IBig::from(numerator), denominator));
        Ok(if magnitude.len() < text.len() { -&value } else { value })
    }
}

/// Writes `12` or `-5/2`, in lowest terms.
impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(out),
            Repr::Big(big) if self.is_integer() => big.numerator().fmt(out),
            Repr::Big(big) => write!(out, "{}/{}", big.numerator(), big.denominator()),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(left), Repr::Small(right)) => left.cmp(right),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $small:expr) => {
        impl $name for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                self.combine(other, $small, <RBig as $name>::$method)
            }
        }
    };
}

operator!(Add, add, i64::checked_add);
operator!(Sub, sub, i64::checked_sub);
operator!(Mul, mul, i64::checked_mul);
operator!(Div, div, divide_exactly);

fn divide_exactly(dividend: i64, divisor: i64) -> Option<i64> {
    (dividend.checked_rem(divisor)? == 0).then(|| dividend / divisor)
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn division_is_euclidean_at_every_size() {
        for scale in [number("1"), number("100000000000000000000")] {
            for (dividend, divisor, quotient, rest) in [(-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1), (6, -2, -3, 0)]
            {
                let (dividend, divisor) = (&Number::from(dividend) * &scale, &Number::from(divisor) * &scale);
                assert_eq!(dividend.div_euclid(&divisor), quotient.into());
                assert_eq!(dividend.rem_euclid(&divisor), &Number::from(rest) * &scale);
            }
        }
    }

    #[test]
    fn overflow_is_exact_and_comes_back_small() {
        let beyond = &Number::from(i64::MAX) + &Number::ONE;
        assert_eq!(beyond.to_string(), "9223372036854775808");
        assert_eq!(-&beyond, Number::from(i64::MIN));
        assert_eq!(&Number::from(i64::MIN) / &Number::MINUS_ONE, beyond);
    }

    #[test]
    fn reads_decimals_and_fractions() {
        assert_eq!(number("-1.50").to_string(), "-3/2");
        assert_eq!(number("-3/2").floor(), number("-2"));
        assert_eq!(number("3/4").gcd(&number("-1/6")), number("1/12"));
        for bad in ["", "1/0", "1.", ".5", "1e3", "--1", "1_0"] {
            assert!(bad.parse::<Number>().is_err(), "{bad}");
        }
    }
}
