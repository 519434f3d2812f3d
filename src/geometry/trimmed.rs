//! A trimmed surface: a window on a surface, and the loops in its unit square that bound the part in use.

use std::sync::OnceLock;

use super::functions::DEGREE;
use super::nearest::{nearest_along, nearest_landmark};
use super::quintic::Isoline;
use super::{Quintic, Surface, Window};
use crate::math::{
    Basis, Bounds, Curve, Jet3, Piecewise, Vec2, Vec3, integral, lerp, min_by_score, polygon, project_onto,
};
use crate::schemes::Sample;

/// Steps of an outline for each radian that its trim curve turns, and for a length of 1. A chord then strays by about
/// 1e-4 of the square.
const OUTLINE_STEPS: f64 = 24.0;
/// Well beyond that.
const NEAR_OUTLINE: f64 = 1e-3;
/// Lattice steps each way when looking for the point nearest to another.
const SEARCH_STEPS: usize = 16;
/// Steps of integration along a trim curve, and across to it. They give a sphere's area to 1e-6.
const AREA_STEPS: usize = 6;

#[derive(Clone, Debug)]
pub struct Trimmed {
    /// Faces that were cut from one have the same window, and share its surface.
    pub window: Window,
    /// The outer loop, counter-clockwise, and then the holes. Each curve has (u, v) as its x and y, and the parameter
    /// of the edge that it is the image of, taken in the loop's direction.
    pub loops: Vec<Vec<Curve>>,
    /// The loops as polygons.
    pub outlines: Vec<Vec<Vec2>>,
    /// Every box round a part asks for it.
    bulge: OnceLock<Bounds>,
}

impl PartialEq for Trimmed {
    fn eq(&self, other: &Self) -> bool {
        (&self.window, &self.loops, &self.outlines) == (&other.window, &other.loops, &other.outlines)
    }
}

impl Trimmed {
    pub fn new(window: Window, loops: Vec<Vec<Curve>>) -> Self {
        let outline = |trims: &Vec<Curve>| {
            let mut points = vec![];
            for (trim, [end, start]) in trims.iter().zip(joints(trims)) {
                let curve = trim.to_piecewise();
                let parameters = curve.divided(|length, turning| OUTLINE_STEPS * (length + turning), 1);
                let skipped = usize::from((start - end).norm() < NEAR_OUTLINE);
                points.extend(parameters[skipped..].iter().map(|&t| curve.point(t).xy()));
            }
            points
        };
        let outlines = loops.iter().map(outline).collect();
        Self::with_outlines(window, loops, outlines)
    }

    pub fn with_outlines(window: Window, loops: Vec<Vec<Curve>>, outlines: Vec<Vec<Vec2>>) -> Self {
        Self { window, loops, outlines, bulge: OnceLock::new() }
    }

    /// The same loops on another surface.
    pub fn with_window(self, window: Window) -> Self {
        Self::with_outlines(window, self.loops, self.outlines)
    }

    pub fn of_quintic(net: Quintic, loops: Vec<Vec<Curve>>) -> Self {
        Self::new(Window::whole(Surface::Quintic(net)), loops)
    }

    pub fn quintic(&self) -> Option<&Quintic> {
        if let Surface::Quintic(net) = self.window.surface() { Some(net) } else { None }
    }

    pub fn is_plane(&self) -> bool {
        matches!(self.window.surface(), Surface::Plane(_))
    }

    pub fn trims(&self) -> impl Iterator<Item = &Curve> {
        self.loops.iter().flatten()
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        self.window.jet(at)
    }

    pub fn sample(&self, at: Vec2) -> Sample {
        self.try_sample(at).unwrap_or_else(|| Sample::collapsed(self.jet(at).value))
    }

    /// At a pole, or where a surface folds, the tangent plane beside the point is the limit. `None` if there is none
    /// there either.
    pub fn try_sample(&self, at: Vec2) -> Option<Sample> {
        /// Of the way to the middle of the parameters.
        const LIMIT_INSET: f64 = 1e-3;
        if let Surface::Polygon(patch) = self.window.surface() {
            return patch.try_sample(patch.blend.domain().clamp(self.window.parameters(at)));
        }
        let jet = self.jet(at);
        let beside = |at: Vec2| Sample::from_jet(&self.jet(at));
        let clear = self.window.off_pole(at);
        let sample = if clear == at { Sample::from_jet(&jet) } else { beside(clear) };
        let sample = sample.or_else(|| beside(at.lerp(&Vec2::repeat(0.5), LIMIT_INSET)))?;
        Some(Sample { position: jet.value, ..sample })
    }

    /// The same at many sites. A spline is quickest where neighbouring sites have the same v.
    pub fn sample_all(&self, sites: &[Vec2], samples: &mut [Sample]) {
        /// Fewer sites do not repay working out their line.
        const SHORTEST_ROW: usize = 4;
        let turned = self.quintic().map(Quintic::transposed);
        let mut line = Isoline::default();
        let mut samples = samples.iter_mut();
        for row in sites.chunk_by(|a, b| a.y == b.y) {
            let Some(turned) = turned.as_ref().filter(|_| row.len() >= SHORTEST_ROW) else {
                row.iter().zip(samples.by_ref()).for_each(|(&at, sample)| *sample = self.sample(at));
                continue;
            };
            line.move_to(turned, &turned.functions_along(0, row[0].y));
            for (&at, sample) in row.iter().zip(samples.by_ref()) {
                // Swapping u and v has turned the surface over.
                let regular = Sample::from_jet(&line.jet(&turned.functions_along(1, at.x))).map(Sample::flipped);
                *sample = regular.unwrap_or_else(|| self.sample(at));
            }
        }
    }

    /// A point of the trimmed part: the middle of the parameter square, or as near to that as the loops allow.
    pub fn inner_point(&self) -> Vec3 {
        self.jet(polygon::clamp(&self.outlines, Vec2::repeat(0.5))).value
    }

    /// The parameters of the point nearest to `target`, searching downhill from `near`.
    pub fn closest_from(&self, target: Vec3, near: Vec2) -> Vec2 {
        let foot = project_onto(|at| self.jet(at), target, near);
        let within = self.clamp(foot);
        if within == foot && foot.min() > 0.0 && foot.max() < 1.0 {
            return foot;
        }
        let position = |at: Vec2| self.jet(at).value;
        let trims: Vec<Piecewise> = self.trims().map(Curve::to_piecewise).collect();
        // The window's border is no trim curve at a pole.
        let candidates = nearest_along(&trims, position, target).into_iter().chain([within]);
        min_by_score(candidates, |&at| (position(at) - target).norm_squared()).unwrap_or(within)
    }

    /// As [`Self::clamp`], but a point that is well outside only lands on the outlines.
    pub fn clamp_roughly(&self, at: Vec2) -> Vec2 {
        let on_outline = polygon::clamp(&self.outlines, at);
        if (on_outline - at).norm() >= NEAR_OUTLINE { on_outline } else { self.clamp(at) }
    }

    /// The nearest parameters within the loops. Close to them, the trim curves decide and not their outlines.
    pub fn clamp(&self, at: Vec2) -> Vec2 {
        let is_inside = polygon::contains(&self.outlines, at);
        let distance = polygon::distance(&self.outlines, at);
        if is_inside && distance >= NEAR_OUTLINE {
            return at;
        }
        let may_be_nearest = |trim: &&Curve| {
            let Bounds { min, max } = trim.bounds();
            (at.sup(&min.xy()).inf(&max.xy()) - at).norm() <= distance + NEAR_OUTLINE
        };
        // Beside a pole the outline has a stretch that is no trim curve, so there its distance tells nothing.
        let has_pole = self.loops.iter().flat_map(|trims| joints(trims)).any(|[a, b]| (a - b).norm() >= NEAR_OUTLINE);
        let candidates = self.trims().filter(|trim| has_pole || may_be_nearest(trim));
        let foot = |trim: &Curve| {
            let curve = trim.to_piecewise();
            let t = curve.closest(at.push(0.0));
            let point = curve.point(t).xy();
            (point, if 0.0 < t && t < 1.0 { curve.tangent(t).xy().perp(&(at - point)) > 0.0 } else { is_inside })
        };
        match min_by_score(candidates.map(foot), |(point, _)| (point - at).norm_squared()) {
            // Off a sharp corner, a point can lie on the inner side of the nearest curve.
            Some((point, is_left)) if !is_left || (distance >= NEAR_OUTLINE && !has_pole) => point,
            _ => at,
        }
    }

    /// Points all over the trimmed part, with their parameters, to start such searches from.
    pub fn landmarks(&self) -> Vec<(Vec2, Vec3)> {
        let steps = || crate::math::steps(SEARCH_STEPS);
        let row = |v: f64| {
            let crossings = polygon::crossings(&self.outlines, v);
            steps().filter(move |&u| polygon::is_between(&crossings, u)).map(move |u| Vec2::new(u, v))
        };
        let rim =
            self.outlines.iter().flat_map(|outline| outline.iter().step_by(outline.len().div_ceil(4 * SEARCH_STEPS)));
        let sites: Vec<Vec2> = steps().flat_map(row).chain(rim.copied()).collect();
        if self.quintic().is_none() {
            return sites.into_iter().map(|at| (at, self.jet(at).value)).collect();
        }
        let mut samples = vec![Sample::default(); sites.len()];
        self.sample_all(&sites, &mut samples);
        sites.into_iter().zip(samples).map(|(at, sample)| (at, sample.position)).collect()
    }

    /// The box around a face that can reach beyond the box around its edges.
    pub fn bulge(&self) -> Option<Bounds> {
        let is_ruled =
            matches!(self.window.surface(), Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Extrusion { .. });
        (!is_ruled).then(|| *self.bulge.get_or_init(|| Bounds::of(self.landmarks().into_iter().map(|own| own.1))))
    }

    /// The parameters of the point nearest to `target`.
    pub fn closest(&self, target: Vec3, landmarks: &[(Vec2, Vec3)]) -> Vec2 {
        self.closest_from(target, nearest_landmark(landmarks, target))
    }

    /// The parameters of a point's foot anywhere in the window, within the loops or not.
    pub fn foot(&self, target: Vec3, landmarks: &[(Vec2, Vec3)]) -> Vec2 {
        project_onto(|at| self.jet(at), target, nearest_landmark(landmarks, target))
    }

    pub fn area(&self) -> f64 {
        self.integral(|jet| jet.u.cross(&jet.v).norm()).abs()
    }

    /// The same to a few percent, from the middles of cells along rows across the outlines.
    pub fn rough_area(&self) -> f64 {
        const ROWS: usize = 24;
        const CELLS: usize = 4;
        let middles = |count: usize| (0..count).map(move |k| (k as f64 + 0.5) / count as f64);
        let along = |v: f64, ends: &[f64]| {
            let jets = middles(CELLS).map(|t| self.jet(Vec2::new(lerp(ends[0], ends[1], t), v)));
            jets.map(|jet| jet.u.cross(&jet.v).norm()).sum::<f64>() * (ends[1] - ends[0]) / CELLS as f64
        };
        let row =
            |v: f64| polygon::crossings(&self.outlines, v).chunks_exact(2).map(|ends| along(v, ends)).sum::<f64>();
        middles(ROWS).map(row).sum::<f64>() / ROWS as f64
    }

    /// Over the parameters within the trim curves. By Green's theorem it is ∮ F dv along those, where F is the integral
    /// over u.
    pub fn integral(&self, integrand: impl Fn(&Jet3) -> f64) -> f64 {
        let density = |u: f64, v: f64| integrand(&self.jet(Vec2::new(u, v)));
        let along = |curve: Piecewise| {
            let flux = |t: f64| {
                let [at, velocity, _] = curve.derivatives(t);
                velocity.y * integral(|u| density(u, at.y), [0.5, at.x], AREA_STEPS)
            };
            let steps = AREA_STEPS.div_ceil(curve.spans().len());
            curve.breaks().windows(2).map(|span| integral(flux, [span[0], span[1]], steps)).sum::<f64>()
        };
        let bridges = self.loops.iter().flat_map(|trims| joints(trims)).filter(|[end, start]| end.y != start.y);
        let bridges = bridges.map(|ends| Piecewise::bezier(&ends.map(|at| at.push(0.0))));
        self.trims().map(Curve::to_piecewise).chain(bridges).map(along).sum()
    }

    /// The image under a rigid motion or a reflection.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        self.clone().with_window(self.window.mapped(&map))
    }

    /// Of a face that fairing gave: a quintic, or a plane.
    pub fn degree(&self) -> usize {
        if self.is_plane() { 1 } else { DEGREE }
    }

    /// The poles of a faired spline, in u and in v.
    pub fn pole_counts(&self) -> Option<[usize; 2]> {
        self.quintic().map(|net| net.bases().map(Basis::count))
    }
}

/// For each trim curve of a loop, where the one before it ends and where it starts. At a pole they are far apart.
pub fn joints(trims: &[Curve]) -> impl Iterator<Item = [Vec2; 2]> + '_ {
    let before = trims.iter().cycle().skip(trims.len().saturating_sub(1));
    before.zip(trims).map(|(before, trim)| [before.end().xy(), trim.start().xy()])
}
