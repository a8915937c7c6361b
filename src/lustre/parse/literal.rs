//! The values of numbers and strings.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Parsed;
use crate::lustre::{Span, limits};

pub(super) fn integer(text: &str, span: Span) -> Parsed<IBig> {
    let (digits, radix) = split_radix(text);
    whole(digits, radix, span)
}

/// The exponent of a hexadecimal real counts powers of two.
pub(super) fn real(text: &str, span: Span) -> Parsed<RBig> {
    let (digits, radix) = split_radix(text);
    let (marks, base): (&[char], u8) = if radix == 16 { (&['p'], 2) } else { (&['e', 'E'], 10) };
    let (mantissa, exponent) = digits.split_once(marks).unwrap_or((digits, "0"));
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let numerator = whole(&[before, after].concat(), radix, span)?;
    let value = RBig::from_parts(numerator, UBig::from(radix).pow(after.len()));
    let exponent = exponent.parse::<isize>().ok().filter(|exponent| exponent.unsigned_abs() <= limits::DIGITS);
    let exponent = exponent.ok_or_else(|| limits::numeral_too_long(span))?;
    let scale = RBig::from(UBig::from(base).pow(exponent.unsigned_abs()));
    Ok(if exponent < 0 { value / scale } else { value * scale })
}

fn split_radix(text: &str) -> (&str, u32) {
    text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16))
}

fn whole(digits: &str, radix: u32, span: Span) -> Parsed<IBig> {
    if digits.len() > limits::DIGITS {
        return Err(limits::numeral_too_long(span));
    }
    Ok(IBig::from_str_radix(&format!("0{digits}"), radix).expect("the lexer passes only digits"))
}

/// A string without its quotes and escapes. It names something, so it stays on one line.
pub(super) fn text(quoted: &str) -> String {
    let (mut text, mut characters) = (String::new(), quoted[1..quoted.len() - 1].chars());
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            Some('n' | 'r' | 't') => ' ',
            escaped => Some(escaped.unwrap_or(character)).filter(|it| !it.is_control()).unwrap_or(' '),
        });
    }
    text
}
