//! A sliver: the last subinterval before a singular end or knot, which is too narrow to resolve.
//!
//! Its integral is extrapolated from those over the octaves before it: the stretches from 2^k to 2^(k+1) times its
//! width away from the singularity. Probes inside it check that.

use super::part::Part;
use super::probes::{FURTHEST_PROBE, Probes};
use crate::error::Result;
use crate::memory::List;
use crate::sampling::{Domain, Sampler, power_of_two_below};

/// The probes start this many widths of the sliver away, since an extrapolation uses up to 33 octaves.
const PROBED_WIDTHS: f64 = (1u64 << 36) as f64;

#[derive(Clone, Copy)]
pub(crate) struct Sliver {
    pub part: Part,
    /// The edge at which the singularity lies.
    pub side: usize,
}

impl Sliver {
    pub fn place(self) -> f64 {
        self.part.edge(self.side)
    }

    /// Probes through the octaves that the extrapolation uses, and on through the sliver.
    pub(super) fn probes(self, sampler: &mut Sampler) -> Result<Probes> {
        let room = [self.part.smooth.1 - self.part.lo, self.part.hi - self.part.smooth.0][self.side];
        let first = power_of_two_below((FURTHEST_PROBE * room).min(PROBED_WIDTHS * self.part.width()));
        Probes::towards(sampler, self.place(), [first, -first][self.side], |_| false)
    }

    /// The runs of `items` that make up the octaves, from the farthest to the nearest.
    pub fn octaves<T>(self, domain: Domain, items: &[T], bounds: impl Fn(&T) -> (f64, f64)) -> List<&[T]> {
        let cut_at = |distance: f64| {
            let t = domain.rounded(self.place() + if self.side == 0 { distance } else { -distance });
            let index = items.partition_point(|item| bounds(item).0 < t);
            let beside = &items[index.saturating_sub(1)..items.len().min(index + 1)];
            let is_edge = beside.iter().map(&bounds).any(|(lo, hi)| lo == t || hi == t);
            is_edge.then_some(index).filter(|_| self.part.smooth.0 < t && t < self.part.smooth.1)
        };
        let cuts: List<usize> = (0..).map_while(|k| cut_at(self.part.width() * f64::from(k).exp2())).collect();
        cuts.windows(2).rev().map(|pair| &items[pair[0].min(pair[1])..pair[0].max(pair[1])]).collect()
    }
}
