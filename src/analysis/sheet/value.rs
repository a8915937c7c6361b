//! The value of one cell, exactly, however a spreadsheet spells it.

use crate::lower::ScalarType;
use crate::lustre::limits;
use crate::system::{Number, Value};

/// Spreadsheets save Booleans in the language of their menus.
const TRUE: [&str; 10] = ["true", "1", "t", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar"];
const FALSE: [&str; 9] = ["false", "0", "f", "no", "n", "falsch", "faux", "falso", "onwaar"];
/// What stands between groups of three digits, besides the point and the comma.
const SPACERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '\u{2019}'];

/// The mark that a file puts before decimals, if it tells. It decides what `1,234` and `1.234` are.
#[derive(Clone, Copy)]
pub(super) struct DecimalMark(Option<char>);

impl DecimalMark {
    pub fn of<'a>(delimiter: u8, cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let uses = |mark: char| {
            let is_clear = |cell: &str| cell.contains(mark) && !is_ambiguous(cell) && with_mark(cell, mark).is_some();
            cells.clone().any(is_clear)
        };
        Self(match (uses('.'), uses(','), delimiter) {
            (true, true, _) => None,
            (false, true, _) | (false, false, b';') => Some(','),
            _ => Some('.'),
        })
    }
}

/// Fails with the rest of a sentence about the cell.
pub(super) fn parse(text: &str, ty: &ScalarType, mark: DecimalMark) -> Result<Value, String> {
    let number = match ty {
        ScalarType::Bool => {
            return boolean(text).map(Value::Bool).ok_or_else(|| "is not true, false, 1 or 0".to_owned());
        }
        ScalarType::Enum(ty) => {
            let position = enum_position(text, &ty.values);
            Number::from(position.ok_or_else(|| format!("is not one of {}", ty.values.join(", ")))? as i64)
        }
        _ => number(text, mark)?,
    };
    match ty.range() {
        _ if *ty != ScalarType::Real && !number.is_integer() => Err("is not a whole number".to_owned()),
        Some((low, high)) if number < low || number > high => Err(format!("is not between {low} and {high}")),
        _ => Ok(Value::Number(number)),
    }
}

/// Whether the text starts as a number does, or is a spreadsheet's error. A unit such as `1/s` does not.
pub(super) fn is_numeric(text: &str) -> bool {
    let rest = unsigned(text).1.trim_start_matches(['.', ',']);
    let is_reciprocal = rest.strip_prefix("1/").is_some_and(|unit| unit.starts_with(char::is_alphabetic));
    (rest.starts_with(|it: char| it.is_ascii_digit()) && !is_reciprocal) || (text.starts_with('#') && text.len() > 1)
}

fn boolean(text: &str) -> Option<bool> {
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    // A column with gaps, or with a number format, has 1.0 for 1.
    let as_number = || with_mark(&text.replace(',', "."), '.').filter(|it| it.is_zero() || *it == Number::ONE);
    if is_among(&TRUE) || is_among(&FALSE) { Some(is_among(&TRUE)) } else { as_number().map(|it| !it.is_zero()) }
}

fn enum_position(text: &str, values: &[String]) -> Option<usize> {
    let mut alike = (0..values.len()).filter(|&position| values[position].eq_ignore_ascii_case(text));
    values.iter().position(|value| value == text).or_else(|| alike.next().filter(|_| alike.next().is_none()))
}

fn number(text: &str, mark: DecimalMark) -> Result<Number, String> {
    if text.len() > limits::DIGITS {
        return Err(format!("has more than {} digits", limits::DIGITS));
    }
    let found = if is_ambiguous(text) {
        let Some(mark) = mark.0.filter(|&mark| text.contains(mark)) else {
            let (grouped, decimal) = (text.replace(['.', ','], ""), format!("{text}0"));
            return Err(format!("is ambiguous in this file: write {grouped} or {decimal}"));
        };
        with_mark(text, mark)
    } else {
        fraction(text).or_else(|| with_mark(text, '.')).or_else(|| with_mark(text, ','))
    };
    found.ok_or_else(|| "is not a number".to_owned())
}

/// Whether it is like `1,234`, which is 1234 in some countries and a little over 1 in others.
fn is_ambiguous(text: &str) -> bool {
    let text = unsigned(text).1;
    text.matches(['.', ',']).count() == 1 && ['.', ','].into_iter().any(|mark| is_grouped(text, mark))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_grouped(text: &str, spacer: char) -> bool {
    text.split_once(spacer).is_some_and(|(first, rest)| {
        is_digits(first)
            && first.len() <= 3
            && !first.starts_with('0')
            && rest.split(spacer).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// Whether there is a minus, and what follows the sign.
fn unsigned(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn signed(is_negative: bool, magnitude: Number) -> Number {
    if is_negative { -&magnitude } else { magnitude }
}

/// `5/2`, or `2 1/2`.
fn fraction(text: &str) -> Option<Number> {
    let (is_negative, text) = unsigned(text);
    let (above, below) = text.split_once('/')?;
    let (whole, above) = above.trim().split_once(' ').unwrap_or(("0", above));
    let natural = |digits: &str| Some(digits.trim()).filter(|it| is_digits(it))?.parse::<Number>().ok();
    let part = &natural(above)? / &natural(below).filter(|below| !below.is_zero())?;
    Some(signed(is_negative, &natural(whole)? + &part))
}

/// A number whose decimals, if any, follow `mark`. It may have groups of three digits and an exponent.
fn with_mark(text: &str, mark: char) -> Option<Number> {
    let (is_negative, text) = unsigned(text);
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i16>().ok().filter(|it| usize::from(it.unsigned_abs()) <= limits::DIGITS)?;
    let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
    let spacer = SPACERS.into_iter().chain(['.', ',']).find(|&spacer| is_grouped(whole, spacer));
    let digits = whole.replace(|character| Some(character) == spacer, "") + decimals;
    if !is_digits(&digits) || digits.len() > limits::DIGITS {
        return None;
    }
    let shift = isize::from(exponent) - decimals.len() as isize;
    let zeros = "0".repeat(shift.unsigned_abs());
    let exact = if shift < 0 { format!("{digits}/1{zeros}") } else { digits + &zeros };
    Some(signed(is_negative, exact.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn real(text: &str, delimiter: u8, neighbours: &[&str]) -> String {
        let mark = DecimalMark::of(delimiter, neighbours.iter().copied());
        parse(text, &ScalarType::Real, mark).map_or_else(|reason| reason, |value| value.to_string())
    }

    #[test]
    fn numbers_are_read_exactly_in_every_spelling() {
        for text in ["2.5", "2,5", "+2.50", "5/2", "5 / 2", "2 1/2", "25e-1", "0,25E+01"] {
            assert_eq!(real(text, b',', &[]), "5/2", "{text}");
        }
        for text in ["-1234.5", "\u{2212}1,234.5", "-1.234,5", "-1\u{A0}234,5", "-1'234.5", "-1234 1/2"] {
            assert_eq!(real(text, b',', &[]), "-2469/2", "{text}");
        }
        assert_eq!(real(".1", b',', &[]), "1/10");
        assert_eq!(real("1,000,000", b',', &[]), "1000000");
        for text in ["1/0", "1.2.3", "--1", "1 2", "1e99999", ".", "e5", "5%", "1/2/2024", "NaN"] {
            assert_eq!(real(text, b',', &[]), "is not a number", "{text}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_are_decimals_only_if_the_file_says_so() {
        assert_eq!(real("1.500", b',', &[]), "3/2");
        assert_eq!(real("1,500", b';', &[]), "3/2");
        assert_eq!(real("1.500", b';', &["0.25"]), "3/2");
        assert_eq!(real("1.500", b';', &[]), "is ambiguous in this file: write 1500 or 1.5000");
        assert_eq!(real("1,500", b',', &["0.25"]), "is ambiguous in this file: write 1500 or 1,5000");
    }
}
