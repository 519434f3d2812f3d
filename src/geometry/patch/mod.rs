//! The one interface to a face's geometry, for meshing, analysis, picking and export: a surface over a domain, the
//! part of that domain which the face's edges bound, and closest points.
//!
//! The domain is the regular polygon for the papers' schemes, and a trimmed square for everything else.

mod delaunay;
mod lattice;
mod polygon_map;
mod stitch;
mod triangulation;

use std::sync::{Arc, OnceLock};

use polygon_map::PolygonMap;
use rayon::prelude::*;

use super::nearest::{nearest_along, nearest_landmark};
use super::{Quintic, Solved, Surface, Trimmed, Window};
use crate::math::{Bounds, Jet3, Piecewise, Vec2, Vec3, lerp, min_by_score, polygon, project_onto, reflect};
use crate::schemes::domain::{Domain, Grid};
use crate::schemes::{PolygonPatch, Sample, Scheme, SurfacePoint};

pub use triangulation::Triangulation;

/// The resolution at which a trimmed patch is searched for folds.
const FOLD_RESOLUTION: usize = 16;
const FOLD_HALVINGS: usize = 2;
/// A search on a polygon that ends within this fraction of the way to its boundary may have been stopped by that.
const NEAR_THE_BOUNDARY: f64 = 0.02;

/// Where one of a face's edges lies on its boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// Each hole counts as one more side, after those of the outer loop.
    pub side: usize,
    /// The side's parameters at the edge's start and end.
    pub range: [f64; 2],
}

impl Span {
    pub fn is_reversed(&self) -> bool {
        self.range[1] < self.range[0]
    }

    /// How much of its side it takes up.
    pub fn fraction(&self) -> f64 {
        (self.range[1] - self.range[0]).abs()
    }

    pub fn side_parameter(&self, t: f64) -> f64 {
        lerp(self.range[0], self.range[1], t)
    }

    pub fn edge_parameter(&self, s: f64) -> f64 {
        (s - self.range[0]) / (self.range[1] - self.range[0])
    }
}

#[derive(Clone, Debug)]
pub struct TrimmedPatch {
    pub solved: Arc<Solved>,
    /// The edges' curves, in the order and direction of the trim curves.
    pub rim: Vec<Piecewise>,
    /// The point that the designer has made its center.
    pub center: Option<Vec3>,
    /// What decided its surface.
    pub scheme: Scheme,
    chart: OnceLock<PolygonMap>,
}

impl PartialEq for TrimmedPatch {
    fn eq(&self, other: &Self) -> bool {
        (&self.solved, &self.rim, self.center, self.scheme) == (&other.solved, &other.rim, other.center, other.scheme)
            && self.solved.reached == other.solved.reached
    }
}

impl TrimmedPatch {
    pub fn new(solved: Arc<Solved>, rim: Vec<Piecewise>, center: Option<Vec3>, scheme: Scheme) -> Self {
        Self { solved, rim, center, scheme, chart: OnceLock::new() }
    }

    pub fn surface(&self) -> &Trimmed {
        &self.solved.surface
    }
}

/// How much of its surface a patch covers.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// All of a polygon patch, which can then be sampled from tables.
    Polygon(PolygonPatch),
    /// The part of any surface within loops.
    Trimmed(TrimmedPatch),
}

/// The surface of one face, ready to be evaluated.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub(crate) geometry: Geometry,
    /// For each edge, in the order of the face's loops.
    pub(crate) spans: Vec<Span>,
}

impl Patch {
    /// A patch with one edge to each side.
    pub(crate) fn of_polygon(patch: PolygonPatch) -> Self {
        let spans = (0..patch.sides()).map(|side| Span { side, range: [0.0, 1.0] }).collect();
        Self { geometry: Geometry::Polygon(patch), spans }
    }

    /// The number of sides of the polygon that [`Self::evaluate`] takes its points from, 3 to 12.
    pub fn sides(&self) -> usize {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.sides(),
            Geometry::Trimmed(_) if self.is_fixed() => 4,
            Geometry::Trimmed(patch) => polygon_map::side_count(patch, &self.spans),
        }
    }

    /// The scheme that fills the loop, or [`Scheme::Fixed`] for the face of a CAD part.
    pub fn scheme(&self) -> Scheme {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.scheme(),
            Geometry::Trimmed(patch) => patch.scheme,
        }
    }

    /// Evaluates the patch at a point of the regular polygon with vertex 0 at (1, 0).
    /// A point outside is first drawn toward the center, onto the boundary.
    ///
    /// A spline has parameters of its own. The polygon is mapped onto them, its sides onto the outer loop and its
    /// center onto the patch's; a point that this would put into a hole or a notch lands on the nearest edge. On the
    /// face of a CAD part the polygon is a square, and stands for the rectangle of parameters around the face.
    ///
    /// Where the derivatives span no plane, as in a cusp or at a pole, the normal and the curvatures are their limit from
    /// inside.
    ///
    /// # Errors
    /// If `u` or `v` is not finite, or the surface has collapsed to a curve there and so has no normal.
    pub fn evaluate(&self, u: f64, v: f64) -> Result<SurfacePoint, crate::Error> {
        crate::error::ensure!(u.is_finite() && v.is_finite(), InvalidValue: "({u}, {v}) is not a point of the domain");
        let at = self.site_of(Domain::new(self.sides()).clamp(Vec2::new(u, v)));
        self.surface_point(at).map_err(|error| error.about(format_args!("at ({u}, {v})")))
    }

    /// [`Self::evaluate`] at many points (u, v), on all cores.
    ///
    /// # Errors
    /// As for that, about one of the points at fault.
    pub fn evaluate_all(&self, points: &[[f64; 2]]) -> Result<Vec<SurfacePoint>, crate::Error> {
        let mut all = vec![SurfacePoint { position: [0.0; 3], normal: [0.0; 3], mean: 0.0, gauss: 0.0 }; points.len()];
        all.par_iter_mut()
            .zip(points)
            .try_for_each(|(slot, &[u, v])| self.evaluate(u, v).map(|point| *slot = point))?;
        Ok(all)
    }

    /// For each of these points, the nearest on the patch.
    ///
    /// # Errors
    /// As for [`Self::evaluate`].
    pub fn closest_points(&self, points: &[[f64; 3]]) -> Result<Vec<SurfacePoint>, crate::Error> {
        let landmarks = self.landmarks();
        let closest = |&point| self.surface_point(self.closest(crate::math::checked_point(point)?, &landmarks));
        points.par_iter().map(closest).collect()
    }

    fn surface_point(&self, at: Vec2) -> Result<SurfacePoint, crate::Error> {
        let Some(Sample { position, normal, mean, gauss }) = self.try_sample(at) else {
            crate::error::bail!("the surface has no area, and so no normal")
        };
        Ok(SurfacePoint { position: position.into(), normal: normal.into(), mean, gauss })
    }

    pub(crate) fn polygon(&self) -> Option<&PolygonPatch> {
        if let Geometry::Polygon(patch) = &self.geometry { Some(patch) } else { None }
    }

    /// The polygon patch that it is all or a part of.
    pub(crate) fn polygon_surface(&self) -> Option<&PolygonPatch> {
        match self.trimmed().map(|patch| patch.surface().window.surface()) {
            Some(Surface::Polygon(whole)) => Some(whole),
            _ => self.polygon(),
        }
    }

    pub(crate) fn trimmed(&self) -> Option<&TrimmedPatch> {
        if let Geometry::Trimmed(patch) = &self.geometry { Some(patch) } else { None }
    }

    pub(crate) fn is_fixed(&self) -> bool {
        self.scheme() == Scheme::Fixed
    }

    /// The window of a fixed face on its surface.
    pub(crate) fn fixed_window(&self) -> Option<&Window> {
        self.trimmed().filter(|_| self.is_fixed()).map(|patch| &patch.surface().window)
    }

    /// The point of the patch's own domain that a point of the regular polygon stands for.
    pub(crate) fn site_of(&self, at: Vec2) -> Vec2 {
        match &self.geometry {
            Geometry::Polygon(_) => at,
            Geometry::Trimmed(patch) if self.is_fixed() => {
                patch.surface().clamp(Vec2::new(1.0 + at.x + at.y, 1.0 - at.x + at.y) / 2.0)
            }
            Geometry::Trimmed(patch) => {
                patch.chart.get_or_init(|| PolygonMap::new(patch, &self.spans)).site(patch.surface(), at)
            }
        }
    }

    /// The domain point of parameter `t` on one of its edges.
    pub(crate) fn rim_site(&self, coedge_index: usize, t: f64) -> Vec2 {
        let span = self.spans[coedge_index];
        match &self.geometry {
            Geometry::Polygon(patch) => patch.blend.domain().side_point(span.side, span.side_parameter(t)),
            Geometry::Trimmed(patch) => {
                let trim = patch.surface().trims().nth(coedge_index);
                trim.map_or(Vec2::zeros(), |trim| trim.point(if span.is_reversed() { 1.0 - t } else { t }).xy())
            }
        }
    }

    pub(crate) fn jet(&self, at: Vec2) -> Jet3 {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.jet(at),
            Geometry::Trimmed(patch) => patch.surface().jet(at),
        }
    }

    pub(crate) fn position(&self, at: Vec2) -> Vec3 {
        self.polygon().map_or_else(|| self.jet(at).value, |patch| patch.position(at))
    }

    pub(crate) fn sample(&self, at: Vec2) -> Sample {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.sample(at),
            Geometry::Trimmed(patch) => patch.surface().sample(at),
        }
    }

    /// `None` where the surface has collapsed to a curve.
    pub(crate) fn try_sample(&self, at: Vec2) -> Option<Sample> {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.try_sample(at),
            Geometry::Trimmed(patch) => patch.surface().try_sample(at),
        }
    }

    /// The surface at the patch's center.
    pub(crate) fn middle(&self) -> Vec3 {
        self.position(self.site_of(Vec2::zeros()))
    }

    /// The domain point nearest to `target`, searching downhill from `near`.
    pub(crate) fn closest_from(&self, target: Vec3, near: Vec2) -> Vec2 {
        let patch = match &self.geometry {
            Geometry::Polygon(patch) => patch,
            Geometry::Trimmed(patch) => return patch.surface().closest_from(target, near),
        };
        let (foot, domain) = (patch.closest_from(target, near), patch.blend.domain());
        if domain.gauge(foot) < 1.0 - NEAR_THE_BOUNDARY {
            return foot;
        }
        let side = |side: usize| Piecewise::bezier(&[0.0, 1.0].map(|s| domain.side_point(side, s).push(0.0)));
        let sides: Vec<Piecewise> = (0..patch.sides()).map(side).collect();
        let candidates = [foot].into_iter().chain(nearest_along(&sides, |at| patch.position(at), target));
        min_by_score(candidates, |&at| (patch.position(at) - target).norm_squared()).unwrap_or(foot)
    }

    /// The foot of a point that lies over the patch. Any other gets a point on the boundary, which need not be the
    /// nearest: that is the slow part of [`Self::closest`].
    pub(crate) fn foot(&self, target: Vec3, landmarks: &[(Vec2, Vec3)]) -> Vec2 {
        let near = nearest_landmark(landmarks, target);
        match &self.geometry {
            Geometry::Polygon(patch) => patch.closest_from(target, near),
            Geometry::Trimmed(patch) => patch.surface().clamp_roughly(project_onto(|at| self.jet(at), target, near)),
        }
    }

    /// Domain points all over the patch with their positions, from which [`Self::closest`] starts.
    pub(crate) fn landmarks(&self) -> Vec<(Vec2, Vec3)> {
        match &self.geometry {
            Geometry::Polygon(patch) => {
                Grid::new(patch.sides(), 4).points().into_iter().map(|at| (at, patch.position(at))).collect()
            }
            Geometry::Trimmed(patch) => patch.surface().landmarks(),
        }
    }

    /// The domain point nearest to `target`.
    pub(crate) fn closest(&self, target: Vec3, landmarks: &[(Vec2, Vec3)]) -> Vec2 {
        self.closest_from(target, nearest_landmark(landmarks, target))
    }

    /// About the farthest that any of its points lies from another surface.
    pub(crate) fn distance_from(&self, other: &Self) -> f64 {
        let landmarks = other.landmarks();
        let distance =
            |sample: Sample| (other.position(other.closest(sample.position, &landmarks)) - sample.position).norm();
        crate::math::largest(self.samples(&self.triangulation(8)).into_iter().map(distance))
    }

    /// The curves that the surface ends on.
    pub(crate) fn boundary(&self) -> &[Piecewise] {
        match &self.geometry {
            Geometry::Polygon(patch) => &patch.boundary,
            Geometry::Trimmed(patch) => &patch.rim,
        }
    }

    /// The diagonal of the box around the boundary.
    pub(crate) fn size(&self) -> f64 {
        Bounds::of_curves(self.boundary()).diagonal()
    }

    /// The largest distance between the surface's sides and the curves they stand for.
    pub(crate) fn boundary_gap(&self) -> f64 {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.boundary_gap(),
            Geometry::Trimmed(patch) => patch.solved.reached.gap.amount,
        }
    }

    pub(crate) fn is_folded(&self) -> bool {
        match &self.geometry {
            Geometry::Polygon(patch) => patch.is_folded(),
            Geometry::Trimmed(_) if self.is_fixed() => false,
            Geometry::Trimmed(patch) => {
                let may_turn_over =
                    !patch.surface().is_plane() && !patch.surface().quintic().is_some_and(Quintic::lies_over_a_plane);
                polygon::self_crossing(&patch.surface().outlines).is_some() || (may_turn_over && self.mesh_turns_over())
            }
        }
    }

    fn mesh_turns_over(&self) -> bool {
        let mesh = self.triangulation(FOLD_RESOLUTION);
        let samples = self.samples(&mesh);
        let sides = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let ends = |side: [u32; 2]| side.map(|k| (mesh.sites[k as usize], samples[k as usize].normal));
        sides.map(ends).any(|ends| self.turns_over(ends, FOLD_HALVINGS))
    }

    /// Between two sites with their normals. The nose of a thin wing turns by a right angle within one triangle too, but
    /// not within a small part of one.
    fn turns_over(&self, [from, to]: [(Vec2, Vec3); 2], halvings: usize) -> bool {
        let halves = || {
            let at = (from.0 + to.0) / 2.0;
            let middle = (at, self.sample(at).normal);
            [[from, middle], [middle, to]]
        };
        from.1.dot(&to.1) < 0.0
            && (halvings == 0 || halves().into_iter().any(|half| self.turns_over(half, halvings - 1)))
    }

    /// The mirror image in a coordinate plane. Its normals point to the other side.
    pub(crate) fn reflected(&self, axis: usize) -> Self {
        let image = |point| reflect(point, axis);
        let geometry = match &self.geometry {
            Geometry::Polygon(patch) => Geometry::Polygon(patch.mapped(image)),
            Geometry::Trimmed(patch) => {
                let solved = Solved { surface: patch.surface().mapped(image), reached: patch.solved.reached.clone() };
                let rim = patch.rim.iter().map(|curve| curve.mapped(image)).collect();
                Geometry::Trimmed(TrimmedPatch::new(Arc::new(solved), rim, patch.center.map(image), patch.scheme))
            }
        };
        Self { geometry, spans: self.spans.clone() }
    }
}
