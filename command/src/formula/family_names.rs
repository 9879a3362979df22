//! The names of the library's built-in bases, and how each is written.

const USAGES: [(&str, &str); 5] = [
    ("polynomials", "polynomials(degree)"),
    ("trigonometric", "trigonometric(harmonics, frequency)"),
    ("exponentials", "exponentials(rate, rate, ...)"),
    ("bessel", "bessel(highest order, wavenumber), or besselj(order, x) for one function"),
    ("gaussians", "gaussians([centre, centre, ...], shape)"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    USAGES.iter().map(|&(name, _)| name)
}

pub fn usage(name: &str) -> Option<&'static str> {
    USAGES.iter().find(|&&(known, _)| known == name).map(|&(_, usage)| usage)
}
