//! Guesses at what the author meant: a typo, a keyword in the wrong case, another dialect.

use super::{Code, Diagnostic, Span, Word};

const KEYWORDS: [&str; 30] = [
    "and", "assert", "bool", "condact", "const", "div", "else", "enum", "false", "floor", "function", "if", "int",
    "let", "mod", "node", "not", "of", "or", "pre", "real", "returns", "struct", "subrange", "tel", "then", "true",
    "type", "var", "xor",
];

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

/// The error for a keyword written in the wrong case, if `word` is one.
pub(super) fn miscased_keyword(word: &str, span: Span) -> Option<Diagnostic> {
    let keyword = KEYWORDS.iter().find(|&&known| known != word && known.eq_ignore_ascii_case(word))?;
    let message = format!("`{word}` is not a keyword: keywords are in lower case");
    Some(Diagnostic::error(Code::KeywordCase, message).at(span).help(format!("write `{keyword}`")))
}

/// The error for a word or sign of Kind 2's dialect, if `word` is one.
pub(super) fn kind2_word(word: &str, span: Span) -> Option<Diagnostic> {
    const CLOCKS: &str = "to run a node at some steps only, use `condact`";
    let (what, help) = match word {
        _ if Word::named(word).is_some() || matches!(word, "uint" | "sint") => {
            ("machine integers", "use `int`, or `subrange [low, high] of int`")
        }
        "lsh" | "rsh" => ("machine integers", "multiply or `div` by a power of two"),
        "contract" | "con" | "assume" | "guarantee" | "import" | "mode" | "require" | "ensure" => {
            ("contracts", "write each assumption as `assert`, and each guarantee as a variable with `--%PROPERTY`")
        }
        "when" | "merge" | "current" | "activate" | "restart" => ("clocks", CLOCKS),
        "fby" => ("delays", "write `first -> pre next`"),
        "check" => ("properties", "define a Boolean variable and name it in `--%PROPERTY`"),
        "imported" => ("imported nodes", "declare a `function`, which is uninterpreted"),
        "include" => ("included files", "put all declarations in one file"),
        "forall" | "exists" => ("quantifiers", "write the cases out with `and` or `or`"),
        "automaton" => ("automata", "keep the state in a variable of an enum type"),
        "frame" => ("frame blocks", "give each variable one equation"),
        "^" => ("arrays", "write an array type as `int[3]`, and its value as `[0, 0, 0]`"),
        _ => return None,
    };
    let message = format!("`{word}` is Kind 2 syntax for {what}, which JKind's dialect lacks");
    Some(Diagnostic::error(Code::Kind2Syntax, message).at(span).help(help))
}

/// The refusal of a construct that Pith reads in no dialect.
pub(crate) fn unsupported(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, format!("Pith does not read {what}")).at(span)
}

/// The refusal of a word or sign of such a construct, if `word` is one.
pub(super) fn unsupported_word(word: &str, span: Span) -> Option<Diagnostic> {
    let (what, help) = match word {
        "set" | "map" | "in" => ("sets and maps", "use an array"),
        "history" => ("`history`", "keep what matters of the past in a variable"),
        "fby" => ("`fby`", "write `first -> pre next`"),
        "current" => ("`current`", "use `merge` or `condact`"),
        "automaton" => ("automata", "keep the state in a variable of an enum type"),
        "#" => ("the operator `#`", "write the cases out with `and` and `or`"),
        ".." | "|" => ("slices and concatenations of arrays", "define the array by index, as in `a[i] = b[i + 1];`"),
        "with" => ("`with ... then`", "write `if`"),
        _ => return None,
    };
    Some(unsupported(what, span).help(help))
}

/// Where its word ends, if a comment starts nearly as an annotation does: `-- %PROPERTY`, `--PROPERTY ok;`.
pub(super) fn near_annotation(comment: &str) -> Option<usize> {
    let line = comment.lines().next()?;
    let start = line.find(|it: char| !"-(/*%!@# \t".contains(it))?;
    let length = line[start..].bytes().take_while(u8::is_ascii_alphabetic).count();
    let (signs, word, rest) = (&line[..start], &line[start..start + length], line[start + length..].trim());
    let is_keyword = || matches!(word, "PROPERTY" | "MAIN" | "IVC");
    let is_near = if signs.contains('*') && signs.contains('@') && word == "contract" {
        true
    } else if signs.contains(['%', '!']) {
        is_keyword() || (rest.contains(';') && closest(word, ["PROPERTY", "MAIN"]).is_some())
    } else {
        is_keyword() && rest.strip_suffix(';').is_some_and(|name| !name.trim().contains(' '))
    };
    is_near.then_some(start + length)
}

/// What to write for a number and the letters that follow it without a space.
pub(super) fn glued_number(number: &str, letters: &str) -> &'static str {
    let is_in_base = |marks: [char; 2], base: u32| {
        number == "0" && letters.strip_prefix(marks).is_some_and(|digits| digits.chars().all(|it| it.is_digit(base)))
    };
    let is_digits = |text: &str| text.chars().all(|it| it.is_ascii_digit() || it == '_');
    match &*letters.to_ascii_lowercase() {
        _ if is_in_base(['x', 'X'], 16) || is_in_base(['b', 'B'], 2) || is_in_base(['o', 'O'], 8) => {
            "this is a number in C's notation: write it in decimal digits"
        }
        "f" | "d" | "l" | "u" | "ul" | "lu" | "ll" | "ull" => {
            "this is a number in C's notation: drop the suffix, and write `1` for an int and `1.0` for a real"
        }
        rest if rest.strip_prefix('e').is_some_and(|it| is_digits(it.trim_end_matches('f'))) => {
            "numbers have no exponent: write the digits out"
        }
        rest if is_digits(rest) => "a number has no `_` between its digits",
        _ => "a name cannot start with a digit, and a product needs its `*`",
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Edit distance is quadratic, so huge names and huge scopes are not searched through.
    const EFFORT: usize = 5_000_000;
    let allowed = (word.len() / 3).clamp(1, 4);
    let lower = word.to_ascii_lowercase();
    candidates
        .into_iter()
        .take(EFFORT / 50)
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .take(EFFORT / (word.len() + 10).pow(2))
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < word.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// The name of a character that documents put in place of Lustre, and what to write instead.
pub(super) fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    const NO_QUOTES: &str = "remove it: Lustre has no quotation marks";
    Some(match character {
        '\u{201C}'..='\u{201F}' | '«' | '»' => ("a typographic quotation mark", NO_QUOTES),
        '\u{2018}'..='\u{201B}' => ("a typographic single quotation mark", NO_QUOTES),
        '"' | '\'' | '`' => ("a quotation mark", NO_QUOTES),
        '\u{2212}' => ("a typographic minus sign", "write `-`"),
        '\u{2010}' | '\u{2011}' | '\u{2012}' => ("a typographic hyphen", "write `-`"),
        '\u{2013}' => ("an en dash", "write `-` for minus, or `--` to start a comment"),
        '\u{2014}' => ("an em dash", "write `--` to start a comment, or `-` for minus"),
        '\u{AD}' => ("an invisible soft hyphen", "remove it"),
        '→' | '⟶' | '➔' | '\u{F0E0}' => ("a typographic arrow", "write `->`, or `=>` for implication"),
        '⇒' | '⟹' | '\u{F0E8}' => ("a typographic double arrow", "write `=>`"),
        '≤' | '⩽' => ("a less-or-equal sign", "write `<=`"),
        '≥' | '⩾' => ("a greater-or-equal sign", "write `>=`"),
        '≠' => ("a not-equal sign", "write `<>`"),
        '×' | '·' | '∗' | '⋅' => ("a multiplication sign", "write `*`"),
        '÷' => ("a division sign", "write `/` for reals, or `div` for integers"),
        '∧' | '&' => ("a sign for conjunction", "write `and`"),
        '∨' | '|' => ("a sign for disjunction", "write `or`"),
        '¬' => ("a sign for negation", "write `not`"),
        '%' => ("a percent sign", "write `mod` for a remainder; annotations start with `--%`"),
        '\u{FF01}'..='\u{FF5E}' | '\u{37E}' => ("a lookalike of an ASCII character", "type it again in ASCII"),
        _ if character.is_alphabetic() => ("a letter outside ASCII", "use only ASCII letters in names"),
        _ => return None,
    })
}
