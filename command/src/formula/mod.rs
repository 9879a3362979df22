//! Typed text as functions and constants. An `Err` is a message that points at the place.

mod commas;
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

use commas::{ListOf, refuse_decimal_commas};
use grammar::{Input, close, list, take, term};
use mistake::Mistake;
pub use program::Formula;
use tokens::{Kind, tokens};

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
    whole(text, |input| outer_list(text, input, ListOf::Points, |input| term(input)?.constant()))
}

/// Constants of which there must be two or more.
pub fn nodes(text: &str) -> Result<Vec<f64>, String> {
    whole(text, |input| outer_list(text, input, ListOf::Nodes, |input| term(input)?.constant()))
}

/// A list of formulas in the wave number k.
pub fn formulas_in_k(text: &str) -> Result<Vec<Formula>, String> {
    whole(text, |input| {
        let mut tokens = input.to_vec();
        for token in &mut tokens {
            match &mut token.kind {
                Kind::Name(name) if name == "x" => {
                    return Err(Mistake::new(token.place.clone(), "the variable of a spectrum is k"));
                }
                Kind::Name(name) if name == "k" => *name = "x".into(),
                _ => {}
            }
        }
        let mut rest = &tokens[..];
        let formulas = outer_list(text, &mut rest, ListOf::Nodes, |input| Ok(term(input)?.formula))?;
        *input = &input[input.len() - rest.len()..];
        Ok(formulas)
    })
}

/// Each member of a space, with its own text.
pub fn members(text: &str) -> Result<Vec<(Member, &str)>, String> {
    let members = whole(text, |input| outer_list(text, input, ListOf::Functions, member))?;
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
fn outer_list<T>(
    text: &str,
    input: &mut Input,
    of: ListOf,
    item: fn(&mut Input) -> Result<T, Mistake>,
) -> Result<Vec<T>, Mistake> {
    if input[0].kind == Kind::Name("span".into()) && input[1].kind == Kind::Symbol('{') {
        *input = &input[1..];
    }
    let bracket = [('{', '}'), ('[', ']')].into_iter().find_map(|(one, partner)| Some((take(input, one)?, partner)));
    let start = *input;
    let items = list(input, item)?;
    refuse_decimal_commas(text, &start[..start.len() - input.len()], of)?;
    bracket.map(|(opening, partner)| close(input, opening, partner)).transpose()?;
    Ok(items)
}
