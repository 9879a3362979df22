//! The space and the library's options, as the command line gives them.

use std::ffi::OsString;

use fsbp::basis::Basis;
use fsbp::{AUTO_BLOCK, Options};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::formula::{self, Formula};
use crate::numbers::Expected;
use crate::space::Space;
use crate::spectrum::Spectrum;
use crate::wording::Wording;

pub struct Settings {
    pub space: Space,
    pub weight: Option<Formula>,
    pub spectrum: Option<Spectrum>,
    extra_integrands: Option<Space>,
    test_functions: Option<Space>,
    breakpoints: Vec<f64>,
    /// The options that borrow nothing.
    plain: Options<'static>,
}

impl Settings {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let mut plain = Options::default();
        plain.size = arguments.one("size");
        plain.band = match arguments.all::<usize>("band")[..] {
            [half_width] => Some((half_width, AUTO_BLOCK)),
            // A block that is typed is never the automatic one.
            [half_width, block] => Some((half_width, block.min(AUTO_BLOCK - 1))),
            _ => None,
        };
        plain.endpoints = arguments.one("ends").unwrap_or_default();
        plain.method = arguments.one("method").unwrap_or_default();
        plain.free_part = arguments.one("free-part").unwrap_or_default();
        plain.tolerance = arguments.read("tolerance", formula::constant)?.unwrap_or(plain.tolerance);
        plain.max_spectral_radius = arguments.read("max-spectral-radius", formula::constant)?;
        plain.min_end_weight = arguments.read("min-end-weight", formula::constant)?;
        plain.symmetric = arguments.is_set("symmetric");
        plain.require_constants = arguments.is_set("require-constants");
        plain.second_derivative = arguments.is_set("second-derivative");
        let spectrum = arguments.one::<OsString>("wave-spectrum").map(|value| Spectrum::read(&value)).transpose();
        Ok(Self {
            space: arguments.read("space", Space::parse)?.expect("every command requires it"),
            weight: arguments.read("weight", formula::formula)?,
            spectrum: spectrum.map_err(|cause| format!("--wave-spectrum: {cause}"))?,
            extra_integrands: arguments.read("extra-integrands", Space::parse)?,
            test_functions: arguments.read("test-functions", Space::parse)?,
            breakpoints: arguments.points("breakpoints", Expected::Points)?.unwrap_or_default(),
            plain,
        })
    }

    pub fn options(&self) -> Options<'_> {
        let mut options = self.plain;
        options.weight_function = self.weight.as_ref().map(|weight| weight as &dyn Basis);
        options.extra_integrands = self.extra_integrands.as_ref().map(Space::basis);
        options.test_functions = self.test_functions.as_ref().map(Space::basis);
        options.wave_spectrum = self.spectrum.as_ref().map(|table| (&table.wavenumbers[..], &table.amplitudes[..]));
        options.breakpoints = &self.breakpoints;
        options
    }

    /// How to word a failure on `space`, so that it calls functions what the user typed.
    pub fn wording<'a>(&'a self, space: &'a Space) -> Wording<'a> {
        let spaces = [
            ("basis", Some(space)),
            ("extra_integrands", self.extra_integrands.as_ref()),
            ("test_functions", self.test_functions.as_ref()),
        ];
        let labels = spaces.into_iter().filter_map(|(holder, space)| Some((holder, &space?.labels[..])));
        Wording { labels: labels.collect(), ..Wording::default() }
    }
}
