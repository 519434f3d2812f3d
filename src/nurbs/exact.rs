//! Conversions without approximation: untrimmed kites, or one trimmed patch.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Rotation2;
use rayon::prelude::*;

use super::rational::{self, Quad};
use super::{Arrangement, Conversion, NurbsSurface, fitted, toric};
use crate::error::{Error, Result};
use crate::math::{Basis, Vec2, min_by_score};
use crate::schemes::{PolygonPatch, Scheme};

/// Where the parameter square lies in the domain's plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DomainPlacement {
    /// In radians.
    pub rotation: f64,
    /// The polygon's size relative to the square; at 1, its circumcircle just fits.
    pub enlargement: f64,
}

impl DomainPlacement {
    pub fn domain_point(&self, at: Vec2) -> Vec2 {
        Rotation2::new(-self.rotation) * (at * 2.0).add_scalar(-1.0) / self.enlargement
    }

    pub fn parameters(&self, domain_point: Vec2) -> Vec2 {
        (Rotation2::new(self.rotation) * domain_point * self.enlargement).add_scalar(1.0) / 2.0
    }

    pub fn quad(&self) -> Quad {
        [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(u, v)| self.domain_point(Vec2::new(u, v)))
    }
}

/// Fails with the reason unless the patch has an exact form; a plain tensor product is returned at once.
fn tensor_product(patch: &PolygonPatch) -> Result<Option<Conversion>> {
    let square = |surface| Ok(Some(Conversion::new(Arrangement::Square, vec![surface])));
    let rational = matches!(patch.scheme(), Scheme::Cb | Scheme::Kato | Scheme::SPatch | Scheme::Warren);
    if rational {
        rational::check(patch)?;
        let is_square = patch.sides() == 4 && patch.scheme() == Scheme::SPatch;
        return if is_square { square(rational::over(patch, whole_square(patch))) } else { Ok(None) };
    }
    let refusal = || {
        Error::new(format!("this {} patch has no exact NURBS form; use fitted NURBS (--nurbs fitted)", patch.scheme()))
            .of_kind(crate::ErrorKind::Unsupported)
    };
    square(fitted::as_tensor_product(patch).ok_or_else(refusal)?)
}

fn whole_square(patch: &PolygonPatch) -> Quad {
    [3, 2, 0, 1].map(|vertex| patch.blend.domain().vertex(vertex))
}

/// All L_i are positive on a kite, so the weights are too, and the control points stay by the surface.
pub fn kites(patch: &PolygonPatch) -> Result<Conversion> {
    if let Some(conversion) = tensor_product(patch)? {
        return Ok(conversion);
    }
    let polar = patch.sides() == 3 && patch.scheme() == Scheme::Cb && !patch.blend.variant;
    let domain = patch.blend.domain();
    let kite = |side: usize| {
        let corner = domain.side_point(side, 0.0);
        let center = Vec2::zeros();
        let ahead = domain.side_point(side, 0.5);
        let behind = domain.side_point(domain.before(side), 0.5);
        match patch.scheme() {
            Scheme::Warren => toric::kite(patch, side),
            _ if polar => side_by_side(
                [[corner, corner, ahead, center], [corner, corner, center, behind]]
                    .map(|quad| rational::over(patch, quad)),
            ),
            _ => rational::over(patch, [corner, behind, ahead, center]),
        }
    };
    Ok(Conversion {
        edge_gap: 0.0,
        arrangement: if polar { Arrangement::Fans } else { Arrangement::Kites },
        surfaces: (0..patch.sides()).into_par_iter().map(kite).collect(),
    })
}

/// The degree of the exact form, where there is one.
pub fn degree(patch: &PolygonPatch) -> Option<usize> {
    kites(patch).ok()?.surfaces.iter().map(NurbsSurface::degree).max()
}

/// Two Bézier surfaces that share a border, as one with a knot at v = ½.
fn side_by_side(halves: [NurbsSurface; 2]) -> NurbsSurface {
    let [first, second] = &halves;
    let degree = first.v.degree;
    let count = first.v.count();
    let scale = first.poles[count - 1].w / second.poles[0].w;
    let rows = first.poles.chunks(count).zip(second.poles.chunks(count));
    let poles = rows
        .flat_map(|(first, second)| first.iter().copied().chain(second[1..].iter().map(|pole| pole * scale)))
        .collect();
    NurbsSurface { u: first.u.clone(), v: Basis::clamped(degree, vec![0.5; degree]), poles, origin: first.origin }
}

/// The papers' form. Without a rotation, the one with the smoothest control net is taken.
pub fn trimmed(patch: &PolygonPatch, rotation: Option<f64>, enlargement: f64) -> Result<Conversion> {
    if let Some(conversion) = tensor_product(patch)? {
        return Ok(conversion);
    }
    let (arrangement, surface) = match (patch.scheme(), patch.sides()) {
        (Scheme::Warren, 5 | 6) => (Arrangement::CutTriangle, toric::triangle(patch)),
        (_, 4) if rotation.is_none() && enlargement == 1.0 => {
            (Arrangement::Square, rational::over(patch, whole_square(patch)))
        }
        _ => {
            let placement = DomainPlacement {
                rotation: rotation.unwrap_or_else(|| smoothest_rotation(patch, enlargement)),
                enlargement,
            };
            (Arrangement::Trimmed(placement), over_square(patch, placement))
        }
    };
    Ok(Conversion::new(arrangement, vec![surface]))
}

pub fn over_square(patch: &PolygonPatch, placement: DomainPlacement) -> NurbsSurface {
    if patch.scheme() != Scheme::Warren {
        return rational::over(patch, placement.quad());
    }
    // On three sides this is a Bézier triangle, as the S-patch is; the side opposite vertex i is side i + 2.
    let mut triangle = patch.clone();
    let labels = crate::schemes::s_patch::labels(3, patch.blend.degree);
    triangle.blend.scheme = Scheme::SPatch;
    triangle.controls.points = vec![crate::math::Vec3::zeros(); labels.count()];
    for (slot, turned) in labels.turned().into_iter().enumerate() {
        triangle.controls.points[turned] = patch.controls.points[slot];
    }
    rational::over(&triangle, placement.quad())
}

/// A scan of the quarter turn after which the square repeats, then a golden-section search in the two deepest dips.
fn smoothest_rotation(patch: &PolygonPatch, enlargement: f64) -> f64 {
    /// Steps of 6°, which is narrower than any dip.
    const SCAN: usize = 15;
    const GOLDEN: f64 = 0.381_966;
    /// They narrow a dip to under half a degree.
    const SECTIONS: usize = 7;
    #[derive(Clone, Copy)]
    struct Trial {
        rotation: f64,
        roughness: f64,
    }
    let step = FRAC_PI_2 / SCAN as f64;
    let rated = |rotation: f64| Trial {
        rotation,
        roughness: over_square(patch, DomainPlacement { rotation, enlargement }).roughness(),
    };
    let refined = |mut best: Trial| {
        let (mut near, mut far) = (best.rotation - step, best.rotation + step);
        for _ in 0..SECTIONS {
            if (near - best.rotation).abs() > (far - best.rotation).abs() {
                (near, far) = (far, near);
            }
            let trial = rated(best.rotation + GOLDEN * (far - best.rotation));
            if trial.roughness < best.roughness {
                near = best.rotation;
                best = trial;
            } else {
                far = trial.rotation;
            }
        }
        best
    };
    let scan: Vec<Trial> = (0..SCAN).into_par_iter().map(|k| rated(k as f64 * step)).collect();
    let roughness = |k: usize| scan[k % SCAN].roughness;
    let is_dip = |&k: &usize| roughness(k) <= roughness(k + 1).min(roughness(k + SCAN - 1));
    let mut dips: Vec<Trial> = (0..SCAN).filter(is_dip).map(|k| scan[k]).collect();
    dips.sort_by(|a, b| a.roughness.total_cmp(&b.roughness));
    let found: Vec<Trial> = dips.into_par_iter().take(2).map(refined).collect();
    min_by_score(found, |trial| trial.roughness).map_or(0.0, |best| best.rotation.rem_euclid(FRAC_PI_2))
}
