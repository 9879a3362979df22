//! Tells why panels keep failing: knots, fine detail or noise.

use super::accuracy::Shortfall;
use super::faults::Roughness;
use super::knots::locate;
use super::part::Part;
use super::resolver::{MAX_LOCATED, MAX_SAMPLES, Resolver};
use crate::error::{Error, Result, error};
use crate::memory::List;
use crate::sampling::Sampler;

/// Knots that lie closer together than this share of the interval count as noise. It is about the spacing of single
/// precision, whose rounding is itself a staircase of knots.
const FINEST_KNOT_SPACING: f64 = 1e-7;
/// A function is smooth if its tail falls by this factor as panels narrow. The tail of noise only scatters, by much
/// less, though narrow panels may come to admit it.
const SMOOTH_DROP: f64 = 100.0;

impl Resolver {
    /// Follows an unresolved part down until a knot stands alone in it, or until both halves are resolved.
    pub(super) fn roughness(
        &mut self,
        sampler: &mut Sampler,
        Shortfall { column, error, .. }: Shortfall,
        part: Part,
    ) -> Result<Roughness> {
        let domain = sampler.domain;
        let (mut parts, mut roughest) = (List::copy_of(&part.halves(domain)), error * self.accuracy.size(column));
        while let Some(part) = parts.pop() {
            if part.width() < FINEST_KNOT_SPACING * domain.length() || part.is_narrowest(domain) {
                break;
            }
            if (0..2).any(|side| part.ends(domain)[side] && self.ends[side].is_unbounded) {
                continue;
            }
            let (mut panel, has_converged) = self.sample(sampler, part)?;
            roughest = roughest.max(panel.tail(column));
            if !has_converged {
                if let Some(knot) = locate(sampler, &self.accuracy, &mut panel)?.first() {
                    return Ok(Roughness::Knots(knot.step));
                }
                parts = List::copy_of(&part.halves(domain));
            } else if parts.is_empty() && SMOOTH_DROP * panel.tail(column) < roughest {
                return Ok(Roughness::Smooth);
            }
        }
        Ok(Roughness::Noise)
    }

    pub(super) fn too_many_calls(&mut self, sampler: &mut Sampler, worst: Option<(Shortfall, Part)>) -> Error {
        let Some((shortfall, part)) = worst else {
            let (knots, functions) = (self.declared.len(), sampler.columns.len());
            return error!(
                Limit,
                "{functions} functions between {knots} breakpoints take more than {MAX_SAMPLES} values; use fewer"
            );
        };
        let roughness = if self.located > MAX_LOCATED {
            Ok(Roughness::Knots(0.0))
        } else {
            self.roughness(sampler, shortfall, part)
        };
        roughness.map_or_else(
            |stop| stop,
            |roughness| self.accuracy.too_many_calls(sampler, shortfall, part.lo.midpoint(part.hi), roughness),
        )
    }
}
