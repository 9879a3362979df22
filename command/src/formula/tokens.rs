//! Cuts text into numbers, names and symbols. Each symbol's spellings become one here.

use std::ops::Range;

use super::mistake::Mistake;

/// Room for a rule's 512 functions, and little enough that a million evaluations end.
const MAX_CHARACTERS: usize = 20_000;
/// Of brackets, signs and powers, which the grammar reads by recursion.
const MAX_DEPTH: usize = 64;

/// Longer spellings come first. Those with a point are MATLAB's.
#[rustfmt::skip]
const SPELLINGS: [(&str, char); 11] = [
    ("**", '^'), (".^", '^'), (".*", '*'), ("./", '/'), ("\u{2212}", '-'), ("\u{2013}", '-'),
    ("×", '*'), ("·", '*'), ("⋅", '*'), ("∗", '*'), ("÷", '/'),
];
/// Fortran's usual names for double precision. Any other suffix may be a digit separator, as in 1_000.
const KINDS: [&str; 4] = ["_dp", "_wp", "_real64", "_8"];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    /// In lower case.
    Name(String),
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub place: Range<usize>,
}

/// The tokens of `text`. The last is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token>, Mistake> {
    if let Some((at, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        return Err(Mistake::new(at..at, format!("the text is longer than the limit of {MAX_CHARACTERS} characters")));
    }
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (kind, length) = next(rest).map_err(|cause| Mistake::new(start..start + first.len_utf8(), cause))?;
        tokens.push(Token { kind, place: start..start + length });
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, place: end..end });
    refuse_deep_nesting(&tokens)?;
    Ok(tokens)
}

fn next(text: &str) -> Result<(Kind, usize), String> {
    if let Some(&(spelling, symbol)) = SPELLINGS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        return Ok((Kind::Symbol(symbol), spelling.len()));
    }
    if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
        return number(text);
    }
    let first = text.chars().next().unwrap_or_default();
    let hint = match first {
        '+' | '-' | '*' | '/' | '^' | ',' | '(' | ')' | '[' | ']' | '{' | '}' => return Ok((Kind::Symbol(first), 1)),
        'π' => return Ok((Kind::Name("pi".into()), first.len_utf8())),
        _ if first.is_ascii_alphabetic() => {
            let length = run_of(text, |c| c.is_ascii_alphanumeric() || c == '_');
            return Ok((Kind::Name(text[..length].to_ascii_lowercase()), length));
        }
        '.' if text.starts_with("...") => "; write every function, or a family such as polynomials(5)",
        '.' => "; a function takes no prefix such as np. or Math.",
        '…' => "; write every function, or a family such as polynomials(5)",
        '¹' | '²' | '³' | '⁰'..='⁻' => "; write a power with ^, as in x^2",
        '√' => "; write sqrt(x)",
        '|' => "; write abs(x)",
        ';' => "; separate with commas, and write decimals with a point",
        '<' | '>' => "; build a piecewise function from step, min or max",
        '\'' | '"' | '‘' | '’' | '“' | '”' => "; use the quotes that your shell removes",
        _ => "",
    };
    Err(format!("{first:?} has no meaning here{hint}"))
}

fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number(text: &str) -> Result<(Kind, usize), String> {
    let after_digits = |from: usize| from + run_of(&text[from..], |c| c.is_ascii_digit());
    let mut end = after_digits(0);
    if text[end..].starts_with('.') {
        end = after_digits(end + 1);
    }
    let has_digits = text[..end].contains(|c| ('1'..='9').contains(&c));
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E', 'd', 'D']) {
        let digits = text.len() - exponent.strip_prefix(['+', '-', '\u{2212}']).unwrap_or(exponent).len();
        if after_digits(digits) > digits {
            end = after_digits(digits);
        }
    }
    let typed = &text[..end];
    let value = typed.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse::<f64>();
    let Some(value) = value.ok().filter(|&value| value.is_finite() && (value != 0.0) == has_digits) else {
        return Err("this number is outside the range of a double".into());
    };
    let suffix = &text[end..][..run_of(&text[end..], |c| c.is_ascii_alphanumeric() || c == '_')];
    let is_kind = KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(suffix));
    Ok((Kind::Number(value), end + if is_kind { suffix.len() } else { 0 }))
}

fn refuse_deep_nesting(tokens: &[Token]) -> Result<(), Mistake> {
    // `base` is the depth just inside the innermost bracket. Signs and powers add to it until their term ends.
    let (mut outer, mut base, mut depth, mut follows_operand) = (Vec::new(), 0, 0, false);
    for token in tokens {
        match token.kind {
            Kind::Symbol('(' | '[' | '{') => {
                outer.push((base, depth));
                (base, depth) = (depth + 1, depth + 1);
            }
            Kind::Symbol(')' | ']' | '}') => (base, depth) = outer.pop().unwrap_or_default(),
            Kind::Symbol(symbol) if symbol == '^' || !follows_operand => depth += 1,
            Kind::Symbol(_) => depth = base,
            _ => {}
        }
        if depth > MAX_DEPTH {
            let cause = format!("brackets, signs and powers are nested more than {MAX_DEPTH} deep, which is the limit");
            return Err(Mistake::new(token.place.clone(), cause));
        }
        follows_operand = matches!(token.kind, Kind::Number(_) | Kind::Name(_) | Kind::Symbol(')' | ']' | '}'));
    }
    Ok(())
}
