//! Whether a comma in a typed list may be a decimal point: x^1,5 may be one function or two.

use super::mistake::Mistake;
use super::tokens::{Kind, Token};

#[derive(Clone, Copy, PartialEq)]
pub enum ListOf {
    Functions,
    Points,
    /// At least two, so the list has a comma that separates.
    Nodes,
}

/// Inside a call the number of arguments tells, so only the list's own commas are looked at.
pub fn refuse_decimal_commas(text: &str, tokens: &[Token], of: ListOf) -> Result<(), Mistake> {
    let mut depth = 0;
    let is_outer_comma = |&at: &usize| {
        let kind = &tokens[at].kind;
        depth += i32::from(*kind == Kind::Symbol('(')) - i32::from(*kind == Kind::Symbol(')'));
        depth == 0 && *kind == Kind::Symbol(',')
    };
    let commas: Vec<usize> = (0..tokens.len()).filter(is_outer_comma).collect();
    let has_blank = |&at: &usize| text[tokens[at].place.end..].starts_with(char::is_whitespace);
    // Nobody writes decimal commas between commas that look the same.
    let all_separate = !commas.iter().any(has_blank) && (commas.len() > 1 || of == ListOf::Nodes);

    let is_ambiguous = |&&at: &&usize| {
        let (before, after) = (&text[..tokens[at].place.start], &text[tokens[at].place.end..]);
        let [whole, fraction] = [at - 1, at + 1].map(|beside| &text[tokens[beside].place.clone()]);
        let is_digit = |c: char| c.is_ascii_digit();
        let may_be_decimal = before.ends_with(is_digit)
            && after.starts_with(is_digit)
            && whole.chars().all(is_digit)
            && !fraction.contains('.');
        let is_one_of_many =
            before.trim_end_matches(is_digit).strip_suffix(',').is_some_and(|rest| rest.ends_with(is_digit))
                || after.trim_start_matches(is_digit).strip_prefix(',').is_some_and(|rest| rest.starts_with(is_digit));
        // Nor does anybody write 05 for a number, or list the function 5.
        let stands_alone = tokens.get(at + 2).is_none_or(|next| next.kind == Kind::Symbol(','));
        let is_odd_item = fraction.len() > 1 && fraction.starts_with('0')
            || of == ListOf::Functions && stands_alone && fraction != "1";
        may_be_decimal && !is_one_of_many && (!all_separate || is_odd_item)
    };
    let cause = "this comma is ambiguous; write decimals with a point, or put a space after it";
    commas.iter().find(is_ambiguous).map_or(Ok(()), |&at| Err(Mistake::new(tokens[at].place.clone(), cause)))
}
