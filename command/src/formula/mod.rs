//! Typed text as functions and constants. An `Err` is a message that points at the place.

mod dual;
mod families;
mod family_names;
mod functions;
mod grammar;
mod mistake;
mod program;
mod term;
mod tokens;

use fsbp::basis::Family;

use grammar::{Input, close, list, take, term};
use mistake::Mistake;
pub use program::Formula;
use tokens::{Kind, Token, tokens};

/// What stands between two commas of a space.
pub enum Member {
    Formula(Formula),
    Family(Family),
}

pub fn formula(text: &str) -> Result<Formula, String> {
    whole(text, |input| Ok(term(input)?.formula))
}

pub fn constant(text: &str) -> Result<f64, String> {
    whole(text, |input| term(input)?.constant())
}

pub fn constants(text: &str) -> Result<Vec<f64>, String> {
    whole(text, |input| outer_list(text, input, |input| term(input)?.constant()))
}

/// Each member of a space, with its own text.
pub fn members(text: &str) -> Result<Vec<(Member, &str)>, String> {
    let members = whole(text, |input| outer_list(text, input, member))?;
    Ok(members.into_iter().map(|(member, start, end)| (member, &text[start..end])).collect())
}

fn member(input: &mut Input) -> Result<(Member, usize, usize), Mistake> {
    let start = input[0].place.start;
    match families::family(input)? {
        Some((family, end)) => Ok((Member::Family(family), start, end)),
        None => term(input).map(|term| (Member::Formula(term.formula), start, term.place.end)),
    }
}

fn whole<T>(text: &str, read: impl Fn(&mut Input) -> Result<T, Mistake>) -> Result<T, String> {
    let result = tokens(text).and_then(|tokens| {
        let mut input = &tokens[..];
        let result = read(&mut input)?;
        let cause = match input[0].kind {
            Kind::End => return Ok(result),
            Kind::Symbol(',') => "only one value belongs here; write decimals with a point",
            Kind::Symbol(')' | ']' | '}') => "this bracket was never opened",
            Kind::Symbol('[' | '{') => "group with round brackets",
            _ => "a comma is missing here; a family or a list takes no arithmetic",
        };
        Err(Mistake::new(input[0].place.clone(), cause))
    });
    result.map_err(|mistake| mistake.shown_in(text))
}

/// A list that may stand in brackets, as in [0.2, 0.7] or span{1, x}.
fn outer_list<T>(text: &str, input: &mut Input, item: fn(&mut Input) -> Result<T, Mistake>) -> Result<Vec<T>, Mistake> {
    if input[0].kind == Kind::Name("span".into()) && input[1].kind == Kind::Symbol('{') {
        *input = &input[1..];
    }
    let bracket = [('{', '}'), ('[', ']')].into_iter().find_map(|(one, partner)| Some((take(input, one)?, partner)));
    let start = *input;
    let items = list(input, item)?;
    refuse_decimal_commas(text, &start[..start.len() - input.len()])?;
    bracket.map(|(opening, partner)| close(input, opening, partner)).transpose()?;
    Ok(items)
}

/// x^1,5 may be one function or two. Inside a call the number of arguments tells, and 1,2,3 is no decimal.
fn refuse_decimal_commas(text: &str, tokens: &[Token]) -> Result<(), Mistake> {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut depth = 0;
    for Token { kind, place } in tokens {
        depth += i32::from(*kind == Kind::Symbol('(')) - i32::from(*kind == Kind::Symbol(')'));
        let (before, after) = (&text[..place.start], &text[place.end..]);
        if depth == 0 && *kind == Kind::Symbol(',') && before.ends_with(is_digit) && after.starts_with(is_digit) {
            let (before, after) = (before.trim_end_matches(is_digit), after.trim_start_matches(is_digit));
            let is_one_of_many = before.strip_suffix(',').is_some_and(|rest| rest.ends_with(is_digit))
                || after.strip_prefix(',').is_some_and(|rest| rest.starts_with(is_digit));
            if !(is_one_of_many || before.ends_with('.') || after.starts_with('.')) {
                let cause = "this comma is ambiguous; write decimals with a point, or put a space after it";
                return Err(Mistake::new(place.clone(), cause));
            }
        }
    }
    Ok(())
}
