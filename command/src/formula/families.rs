//! Reads one of the library's built-in bases.

use fsbp::basis::Family;

use super::family_names::usage;
use super::grammar::{Input, close, list, take, term};
use super::mistake::Mistake;
use super::term::Term;
use super::tokens::{Kind, Token};

/// Far above any limit of the library's, whose message then names the count that was asked for.
const MAX_COUNT: f64 = 1e9;

/// Reads a family if one comes next, and tells where it ends.
pub fn family(input: &mut Input) -> Result<Option<(Family, usize)>, Mistake> {
    let Token { kind: Kind::Name(name), place } = &input[0] else { return Ok(None) };
    let Some(usage) = usage(name) else { return Ok(None) };
    *input = &input[1..];
    let opening = take(input, '(').ok_or_else(|| Mistake::new(place.clone(), format!("write {usage}")))?;
    let arguments = list(input, argument)?;
    let end = close(input, opening, ')')?;
    let misused = || Mistake::new(place.start..end, format!("write {usage}"));

    let values = |terms: &Vec<Term>| terms.iter().map(|term| term.formula.constant()).collect::<Option<Vec<f64>>>();
    let arguments: Vec<Vec<f64>> = arguments.iter().map(values).collect::<Option<_>>().ok_or_else(misused)?;
    let count = |value: f64| {
        let cause = format!("the first argument is {value}; give a whole number of at least 0");
        let is_count = value.fract() == 0.0 && (0.0..=MAX_COUNT).contains(&value);
        if is_count { Ok(value as usize) } else { Err(Mistake::new(place.start..end, cause)) }
    };
    let family = match (name.as_str(), &arguments.iter().map(Vec::as_slice).collect::<Vec<_>>()[..]) {
        ("polynomials", &[&[degree]]) => Family::polynomials(count(degree)?),
        ("trigonometric", &[&[harmonics], &[frequency]]) => Family::trigonometric(count(harmonics)?, frequency),
        ("exponentials", rates) => Family::exponentials(&rates.concat()),
        ("bessel", &[&[order], &[wavenumber]]) => Family::bessel(count(order)?, wavenumber),
        ("gaussians", &[centres, &[shape]]) => Family::gaussians(centres, shape),
        _ => return Err(misused()),
    };
    family.map(|family| Some((family, end))).map_err(|error| Mistake::new(place.start..end, error.to_string()))
}

/// One term, or several in square brackets.
fn argument(input: &mut Input) -> Result<Vec<Term>, Mistake> {
    let Some(opening) = take(input, '[') else { return Ok(vec![term(input)?]) };
    let terms = list(input, term)?;
    close(input, opening, ']').map(|_| terms)
}
