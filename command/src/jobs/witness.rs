//! `fsbp witness`

use crate::arguments::Arguments;
use crate::document::{Array, Document, Extent, SIZE};
use crate::failure::Result;
use crate::progress;
use crate::settings::Settings;

pub fn run(arguments: &Arguments, settings: &Settings, document: &mut Document) -> Result<()> {
    let interval @ (a, b) = arguments.interval()?.expect("it is required");
    let _spinner = progress::spinner("Searching");
    let witness = fsbp::find_witness(settings.space.basis(), a, b)?;

    document.push_interval(interval);
    let Some(witness) = witness else {
        document.headline = format!("No witness was found on [{a:?}, {b:?}], which proves nothing");
        document.counts.push((SIZE.into(), 0));
        return Ok(());
    };
    document.headline = format!("No Tchebyshev system on [{a:?}, {b:?}]: det f_j(x_i) has opposite signs on two sets");
    let size = Extent::Count(SIZE.into(), witness.first.len());
    document.push(Array::new("first", &[&size], witness.first));
    document.push(Array::new("second", &[&size], witness.second));
    Ok(())
}
