//! A patch as NURBS surfaces: how they lie in its domain, and how good they are.

use rayon::prelude::*;

use super::{DomainPlacement, NurbsSurface};
use crate::diagnostics::{Diagnostic, Finding};
use crate::geometry::{Patch, Surface, Trimmed};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Curve, Vec2, largest, scattered};
use crate::schemes::domain::{Domain, Grid};
use crate::schemes::{PolygonPatch, Scheme};

/// Open CASCADE's limit.
pub const HIGHEST_PORTABLE_DEGREE: usize = 25;
/// Probes keep just within the polygon, at whose corners some exact forms are 0/0.
const JUST_WITHIN: f64 = 0.999;
/// A climb ends when its step has shrunk by this factor, or after so many.
const FINEST_CLIMB: f64 = 30.0;
const MAX_CLIMBS: usize = 40;

/// Kite i belongs to the corner where side i starts; its u runs along side i, and its v back along side i − 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    /// A four-sided patch as one surface, with side 0 along u.
    Square,
    Kites,
    /// Kites whose u and v are twice the side parameters.
    FittedKites,
    /// Kites in polar form, u from the corner outward and v around it. On a triangle, s_i is 0/0 at the opposite
    /// corner; spreading that corner over a whole border is the only way to positive weights.
    Fans,
    Trimmed(DomainPlacement),
    /// The same for a surface that is only fitted.
    Single(DomainPlacement),
    /// Warren's triangle, whose cut sides are single points of the parameter square.
    CutTriangle,
    /// A trimmed patch as it is, with its own trim curves. A fixed face is written as it is, and has no surface here.
    Own,
}

#[derive(Clone, Debug)]
pub struct Conversion {
    pub arrangement: Arrangement,
    pub surfaces: Vec<NurbsSurface>,
    /// How far they are from the boundary curves, unless they hold them exactly.
    pub edge_gap: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    pub degree: usize,
    pub poles: usize,
    pub smallest_weight: f64,
    /// The largest distance found from the true surface; for a spline, which is its own NURBS, from its edges.
    pub deviation: f64,
    /// How far the trim curves reach out of the parameter square, as a fraction of its side.
    pub overhang: f64,
}

impl Quality {
    /// Why no CAD program would take this.
    pub fn refusal(&self) -> Option<Diagnostic> {
        if self.smallest_weight <= 0.0 {
            return Some(Finding::BadWeights { smallest: self.smallest_weight }.into());
        }
        (self.overhang > NEGLIGIBLE).then(|| Finding::TrimsOutside { fraction: self.overhang }.into())
    }

    /// Why some CAD programs would not.
    pub fn caution(&self) -> Option<Diagnostic> {
        let limit = HIGHEST_PORTABLE_DEGREE;
        (self.degree > limit).then(|| Finding::HighDegree { degree: self.degree, limit }.into())
    }
}

impl Conversion {
    /// Of surfaces that hold the boundary curves exactly.
    pub fn new(arrangement: Arrangement, surfaces: Vec<NurbsSurface>) -> Self {
        Self { arrangement, surfaces, edge_gap: 0.0 }
    }

    /// Where the domain's vertices lie in the parameter square of a single surface.
    pub fn outline(&self, domain: &Domain) -> Option<Vec<Vec2>> {
        match self.arrangement {
            Arrangement::Square => {
                Some([(1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)].map(|(u, v)| Vec2::new(u, v)).into())
            }
            Arrangement::Trimmed(placement) | Arrangement::Single(placement) => {
                Some((0..domain.sides()).map(|i| placement.parameters(domain.vertex(i))).collect())
            }
            _ => None,
        }
    }

    /// A trim curve of a face in the parameters of the one surface that the face has become.
    pub fn trim(&self, trimmed: &Trimmed, trim: &Curve) -> Curve {
        let Surface::Polygon(patch) = trimmed.window.surface() else { return trim.clone() };
        let domain = patch.blend.domain();
        let Some(outline) = self.outline(domain) else { return trim.clone() };
        // The map is affine, so three vertices of the polygon fix it.
        let [a, b] = [1, 2].map(|k| domain.vertex(k) - domain.vertex(0));
        trim.mapped(|at| {
            let offset = trimmed.window.parameters(at.xy()) - domain.vertex(0);
            let [along_a, along_b] = [offset.perp(&b), a.perp(&offset)].map(|area| area / a.perp(&b));
            (outline[0] + (outline[1] - outline[0]) * along_a + (outline[2] - outline[0]) * along_b).push(0.0)
        })
    }

    /// The domain point of a surface's parameters; for Warren's patch, only one near it.
    fn domain_point(&self, domain: &Domain, kite: usize, at: Vec2) -> Vec2 {
        let corner = domain.side_point(kite, 0.0);
        let ahead = domain.side_point(kite, 0.5);
        let behind = domain.side_point(domain.before(kite), 0.5);
        match self.arrangement {
            Arrangement::Square => domain.corner_point(0, at.x, at.y),
            Arrangement::Kites => corner.lerp(&ahead, at.x).lerp(&(behind * (1.0 - at.x)), at.y),
            Arrangement::FittedKites => domain.corner_point(kite, at.x / 2.0, at.y / 2.0),
            Arrangement::Fans => {
                corner.lerp(&(if at.y < 0.5 { ahead } else { behind } * (2.0 * at.y - 1.0).abs()), at.x)
            }
            Arrangement::Trimmed(placement) | Arrangement::Single(placement) => placement.domain_point(at),
            Arrangement::CutTriangle | Arrangement::Own => Vec2::zeros(),
        }
    }

    /// Parameters to measure a surface at.
    fn probes(&self, domain: &Domain, surface: &NurbsSurface) -> Vec<Vec2> {
        if let Arrangement::Trimmed(placement) | Arrangement::Single(placement) = self.arrangement {
            return Grid::new(domain.sides(), (surface.u.count() / 2).max(8))
                .points()
                .into_iter()
                .map(|at| placement.parameters(at * JUST_WITHIN))
                .collect();
        }
        scattered(surface.poles.len().clamp(100, 2000)).collect()
    }

    pub fn deviation(&self, patch: &PolygonPatch) -> f64 {
        let domain = patch.blend.domain();
        let worse = |worst: f64, (kite, at): (usize, Vec2)| {
            let point = self.surfaces[kite].point(at);
            let near = self.domain_point(domain, kite, at);
            let mut apart = (point - patch.position(near)).norm();
            // Only a point that may be the worst is worth the search for its foot.
            if apart > worst && (apart > NEGLIGIBLE * patch.size || patch.scheme() == Scheme::Warren) {
                apart = apart.min((point - patch.position(patch.closest_from(point, near))).norm());
            }
            // `min` turns NaN into the largest number, where `max` would drop it.
            worst.max(apart.min(f64::MAX))
        };
        let probes = self
            .surfaces
            .par_iter()
            .enumerate()
            .flat_map(|(kite, surface)| self.probes(domain, surface).into_par_iter().map(move |at| (kite, at)));
        let sampled = probes.fold(|| self.edge_gap, worse).reduce(|| self.edge_gap, f64::max);
        let Arrangement::Single(placement) = self.arrangement else { return sampled };
        // Its deviation is told to the user as a bound, and the peaks lie between the probes.
        let miss = |at: Vec2| worse(0.0, (0, placement.parameters(domain.clamp(at))));
        let rings = self.surfaces[0].u.count().max(self.surfaces[0].v.count());
        let mut starts: Vec<(f64, Vec2)> =
            Grid::new(domain.sides(), rings).points().into_iter().map(|at| (miss(at), at)).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        largest(starts.iter().take(PEAKS).map(|&(_, at)| climb(miss, at, 0.5 / rings as f64)).chain([sampled]))
    }

    pub fn quality(&self, patch: &Patch) -> Quality {
        let outline = patch.polygon_surface().and_then(|patch| self.outline(patch.blend.domain())).unwrap_or_default();
        Quality {
            degree: self.surfaces.iter().map(NurbsSurface::degree).max().unwrap_or(0),
            poles: self.surfaces.iter().map(|surface| surface.poles.len()).sum(),
            smallest_weight: self.surfaces.iter().map(NurbsSurface::smallest_weight).reduce(f64::min).unwrap_or(1.0),
            deviation: patch.polygon_surface().map_or_else(|| patch.boundary_gap(), |patch| self.deviation(patch)),
            overhang: largest(outline.iter().map(|at| at.add_scalar(-0.5).amax() - 0.5)),
        }
    }
}

/// How many of the worst probes are followed up to their peaks.
const PEAKS: usize = 24;

/// The top of the hill that a point is on, by a compass search whose step halves when it gains nothing.
fn climb(height: impl Fn(Vec2) -> f64, mut at: Vec2, first_step: f64) -> f64 {
    let mut top = height(at);
    let mut step = first_step;
    for _ in 0..MAX_CLIMBS {
        let around = [Vec2::x(), Vec2::y(), -Vec2::x(), -Vec2::y()].map(|way| at + way * step);
        match around.into_iter().map(|next| (height(next), next)).find(|(higher, _)| *higher > top) {
            Some(higher) => (top, at) = higher,
            None if step < first_step / FINEST_CLIMB => break,
            None => step /= 2.0,
        }
    }
    top
}
