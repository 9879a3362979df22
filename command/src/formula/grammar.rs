//! Expressions, and lists of them. Precedence is left to winnow.

use std::f64::consts::{E, PI};

use winnow::Parser;
use winnow::combinator::{Infix, Prefix, expression};
use winnow::error::{ErrMode, ParserError};

use super::dual::Dual;
use super::mistake::Mistake;
use super::program::Step;
use super::term::Term;
use super::tokens::{Kind, Token};
use super::{family_names, functions};

/// What is left to read. [`Kind::End`] is never taken, so it is not empty.
pub type Input<'a> = &'a [Token];
/// winnow tries something else after `Backtrack`, and gives up after `Cut`.
type Attempt<T> = Result<T, ErrMode<Mistake>>;

// A sign binds between a product and a power, so that -x^2 is -(x^2) and 2^-x*3 is (2^-x)*3.
const SUM: i64 = 10;
const PRODUCT: i64 = 20;
const SIGN: i64 = 30;
const POWER: i64 = 40;

impl<'a> ParserError<Input<'a>> for Mistake {
    type Inner = Self;

    fn from_input(input: &Input<'a>) -> Self {
        let cause = match input[0].kind {
            Kind::Symbol('[' | '{') => "group with round brackets",
            _ => "a number, x, a function or ( is missing here",
        };
        Self::new(input[0].place.clone(), cause)
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

/// Takes the next token if it is this symbol.
pub fn take<'a>(input: &mut Input<'a>, symbol: char) -> Option<&'a Token> {
    if input[0].kind == Kind::Symbol(symbol) { input.split_off_first() } else { None }
}

pub fn term(input: &mut Input) -> Result<Term, Mistake> {
    let term = expression(operand).prefix(sign).infix(operator).parse_next(input);
    let term = term.map_err(|failure| failure.into_inner().expect("the input is whole"))?;
    match input[0].kind {
        // 1/2x and e^2x are read in two ways, so no product is implied.
        Kind::Number(_) | Kind::Name(_) | Kind::Symbol('(') => Err(Mistake::new(
            input[0].place.clone(),
            "an operator or a comma is missing before this; a product needs *",
        )),
        _ => Ok(term),
    }
}

/// One or more items with commas between them.
pub fn list<T>(input: &mut Input, item: fn(&mut Input) -> Result<T, Mistake>) -> Result<Vec<T>, Mistake> {
    let mut items = vec![item(input)?];
    while take(input, ',').is_some() {
        items.push(item(input)?);
    }
    Ok(items)
}

/// Takes the partner of `opening`, and returns where it ends.
pub fn close(input: &mut Input, opening: &Token, partner: char) -> Result<usize, Mistake> {
    take(input, partner).map(|closing| closing.place.end).ok_or_else(|| match input[0].kind {
        Kind::End => Mistake::new(opening.place.clone(), "this bracket is never closed"),
        _ => Mistake::new(input[0].place.clone(), format!("{partner} is missing here")),
    })
}

fn sign<'a>(input: &mut Input<'a>) -> Attempt<Prefix<Input<'a>, Term, ErrMode<Mistake>>> {
    if take(input, '-').is_some() {
        return Ok(Prefix(SIGN, |_, term| term.then(Dual::negated).map_err(ErrMode::Cut)));
    }
    take(input, '+').map(|_| Prefix(SIGN, |_, term| Ok(term))).ok_or_else(|| ErrMode::from_input(input))
}

fn operator<'a>(input: &mut Input<'a>) -> Attempt<Infix<Input<'a>, Term, ErrMode<Mistake>>> {
    let operator: Infix<_, Term, _> = match input[0].kind {
        Kind::Symbol('+') => Infix::Left(SUM, |_, u, v| u.joined(Dual::plus, v).map_err(ErrMode::Cut)),
        Kind::Symbol('-') => Infix::Left(SUM, |_, u, v| u.joined(Dual::minus, v).map_err(ErrMode::Cut)),
        Kind::Symbol('*') => Infix::Left(PRODUCT, |_, u, v| u.joined(Dual::times, v).map_err(ErrMode::Cut)),
        Kind::Symbol('/') => Infix::Left(PRODUCT, |_, u, v| u.joined(Dual::over, v).map_err(ErrMode::Cut)),
        Kind::Symbol('^') => Infix::Right(POWER, |_, u, v| u.joined(Dual::power, v).map_err(ErrMode::Cut)),
        _ => return Err(ErrMode::from_input(input)),
    };
    *input = &input[1..];
    Ok(operator)
}

fn operand(input: &mut Input) -> Attempt<Term> {
    let (first, mut rest) = (&input[0], &input[1..]);
    let term = match &first.kind {
        Kind::Number(value) => Ok(Term::leaf(Step::Constant(*value), first.place.clone())),
        Kind::Name(name) => named(name, first, &mut rest),
        Kind::Symbol('(') => bracketed(first, &mut rest),
        _ => return Err(ErrMode::from_input(input)),
    };
    *input = rest;
    term.map_err(ErrMode::Cut)
}

fn bracketed(opening: &Token, input: &mut Input) -> Result<Term, Mistake> {
    let inner = term(input)?;
    Ok(Term { place: opening.place.start..close(input, opening, ')')?, ..inner })
}

fn named(name: &str, token: &Token, input: &mut Input) -> Result<Term, Mistake> {
    let place = token.place.clone();
    let step = match name {
        "x" => Step::X,
        "left" => Step::Left,
        "right" => Step::Right,
        "pi" => Step::Constant(PI),
        "e" => Step::Constant(E),
        _ => {
            let function = functions::find(name).ok_or_else(|| Mistake::new(place.clone(), unknown(name)))?;
            let bare =
                || Mistake::new(place.clone(), format!("{name} needs its argument in round brackets right after it"));
            let opening = take(input, '(').ok_or_else(bare)?;
            let arguments = list(input, term)?;
            return Term::call(name, function, arguments, place.start..close(input, opening, ')')?);
        }
    };
    Ok(Term::leaf(step, place))
}

fn unknown(name: &str) -> String {
    /// On the Jaro scale, where 1 is equal.
    const SIMILAR: f64 = 0.8;
    if family_names::usage(name).is_some() {
        return format!("{name} is a family of functions, which stands alone between the commas of a space");
    }
    let known = functions::names().chain(family_names::names()).map(|known| (strsim::jaro(name, known), known));
    match known.max_by(|first, second| first.0.total_cmp(&second.0)) {
        _ if matches!(name, "inf" | "infinity") => "only finite numbers serve; give a long interval".into(),
        Some((likeness, known)) if likeness > SIMILAR => format!("this name is unknown; did you mean {known}?"),
        _ => {
            "this name is unknown; the variable is x, or k in a spectrum, and `fsbp --help` lists the functions".into()
        }
    }
}
