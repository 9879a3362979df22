//! The two columns of a wave spectrum: wave numbers and amplitudes.

use super::cells::shown;
use super::expected::Expected;
use super::lines::Sheet;
use super::reading::Reading;
use super::{column, own, printed, table};
use crate::notes::Note;

const WAVE_NUMBERS: [&str; 5] = ["k", "wavenumber", "wavenumbers", "wave number", "wave_number"];
const AMPLITUDES: [&str; 4] = ["amplitude", "amplitudes", "amp", "a"];
/// What a spectrum is often given in, and has to be converted from.
const OTHER_QUANTITIES: [&str; 8] = ["frequency", "freq", "f", "period", "wavelength", "power", "psd", "energy"];
const NAME_BOTH: &str = "name the wave numbers and the amplitudes after the file, as in FILE:1,3";

/// The rising wave numbers, and their amplitudes. `columns` has the names or numbers of both, with a comma between.
pub fn read(text: &str, columns: Option<&str>) -> Result<(Reading, Vec<f64>), String> {
    let named = columns.map(|both| both.split_once(',').ok_or(NAME_BOTH)).transpose()?;
    let named = named.map(|(first, second)| [first.trim(), second.trim()]);
    let (numbers, mut amplitudes) = if own::is_json_object(text) {
        let [first, second] = named.as_ref().map_or([&WAVE_NUMBERS[..], &AMPLITUDES], |both| [&both[..1], &both[1..]]);
        (own::json_array(text, first, Expected::Rising)?, own::json_array(text, second, Expected::Points)?.values)
    } else {
        let mut sheet = Sheet::new(text)?;
        printed::unwrap(&mut sheet);
        from_table(&sheet, named)?
    };
    if amplitudes.len() != numbers.values.len() {
        return Err(format!("it has {} wave numbers and {} amplitudes", numbers.values.len(), amplitudes.len()));
    }
    if numbers.is_reversed {
        amplitudes.reverse();
    }
    Ok((numbers, amplitudes))
}

fn from_table(sheet: &Sheet, named: Option<[&str; 2]>) -> Result<(Reading, Vec<f64>), String> {
    let [first, second] = match named {
        Some(both) => both.map(String::from),
        None => default_columns(sheet)?,
    };
    let mut numbers = column::read(sheet, &first, Expected::Rising)?;
    // From the same row, so that the two cannot slip against each other.
    let second = (table::place(sheet, &second)? + 1).to_string();
    let amplitudes = column::read(&sheet.starting_at(numbers.first_line), &second, Expected::Points)?.values;
    numbers.notes.extend(sheet.warnings.iter().cloned());
    let is_read = |name: &&str| {
        [&first, &second].iter().any(|read| table::place(sheet, read).ok() == table::place(sheet, name).ok())
    };
    let warning = OTHER_QUANTITIES.into_iter().find(is_read).map(|name| {
        Note::Doubt(format!(
            "a column is called {}, and the two are taken for radians per unit of x and amplitude",
            shown(name)
        ))
    });
    Ok((numbers.with(warning), amplitudes))
}

/// Those with a usual name. Of just two columns of numbers, one without such a name is the other's partner.
fn default_columns(sheet: &Sheet) -> Result<[String; 2], String> {
    let named = |names: &[&'static str]| -> Result<Option<(&str, usize)>, String> {
        let places = names.iter().map(|&name| Ok(table::place_of_name(sheet, name)?.map(|place| (name, place))));
        places.filter_map(Result::transpose).next().transpose()
    };
    let (numbers, amplitudes) = (named(&WAVE_NUMBERS)?, named(&AMPLITUDES)?);
    let mut places = table::places_of_numbers(sheet);
    let count = places.len();
    places.retain(|place| [numbers, amplitudes].iter().flatten().all(|(_, taken)| taken != place));
    let mut others = places.into_iter().filter(|_| count == 2).map(|place| (place + 1).to_string());
    let [first, second] =
        [numbers, amplitudes].map(|found| found.map(|(name, _)| name.into()).or_else(|| others.next()));
    first.zip(second).map(Into::into).ok_or_else(|| match count {
        0 | 1 => "a spectrum needs a column of wave numbers and one of amplitudes".into(),
        _ => format!("it has {count} columns of numbers; {NAME_BOTH}"),
    })
}
