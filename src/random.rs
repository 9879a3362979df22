//! A fixed pseudo-random sequence, so that the same input gives the same bits in every run.

/// The linear congruential generator s <- a s + c mod 2^64, with the a and c of Knuth's MMIX. Its low bits have short
/// periods, so only the high ones are used.
pub(crate) struct Random(u64);

impl Random {
    /// The seed is arbitrary: 2^64 over the golden ratio.
    pub fn new() -> Self {
        Self(0x9E37_79B9_7F4A_7C15)
    }

    /// Uniform on [-1, 1).
    pub fn signed(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 as i64 >> 11) as f64 / (1u64 << 52) as f64
    }

    /// Of either sign and magnitude in [1/2, 3/2], so that no term of a random sum goes missing.
    pub fn near_unit(&mut self) -> f64 {
        let value = self.signed();
        value + 0.5f64.copysign(value)
    }
}
