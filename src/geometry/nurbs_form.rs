//! A window on any surface as one NURBS surface over the unit square.
//!
//! Planes, extrusions and surfaces of revolution have exact forms, as in Piegl and Tiller, *The NURBS Book*, chapter 8.
//! A rational circle does not run evenly with its angle, so each form says how the window's parameters map onto its own.
//! What has no exact form is interpolated: an offset, and a closed spline whose window runs across its seam.

use std::f64::consts::FRAC_PI_2;

use super::functions::DEGREE;
use super::{Axes, Surface, Window};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Basis, Curve, NurbsSurface, Vec2, Vec3, homogeneous, shapes, tracing};

/// A window is measured round sampled trim curves, so it can reach this far past the spline that it lies on.
const MAX_OVERSHOOT: f64 = 1e-3;
/// How closely a trim curve is carried into a circle's rational parameter, in the unit square.
const TRIM_TOLERANCE: f64 = 1e-9;
/// Interpolation starts with this many spans each way, and stops halving them at this many poles. A quintic's error falls
/// 64-fold with each halving, so only a surface with a crease gets that far.
const FIRST_SPANS: usize = 2;
const MAX_POLES: usize = 200;

/// How one parameter of a window's unit square becomes that of its NURBS form.
#[derive(Clone, Copy)]
enum ParameterMap {
    Linear {
        start: f64,
        scale: f64,
    },
    /// Round an arc of `sweep` radians, which is `spans` equal rational quadratics.
    Circular {
        sweep: f64,
        spans: usize,
    },
}

impl ParameterMap {
    const IDENTITY: Self = Self::Linear { start: 0.0, scale: 1.0 };

    fn apply(self, t: f64) -> f64 {
        match self {
            Self::Linear { start, scale } => start + scale * t,
            Self::Circular { sweep, spans } => shapes::arc_parameter(t, sweep, spans),
        }
    }
}

/// The curve that gives one direction of a tensor product its basis, weights and parameter.
struct Factor {
    curve: Curve,
    map: ParameterMap,
}

impl Factor {
    fn line(from: Vec3, to: Vec3) -> Self {
        Self { curve: Curve::bezier(vec![from, to]), map: ParameterMap::IDENTITY }
    }

    /// The points `center + x cos θ + y sin θ`, in spans of at most a quarter turn.
    fn arc(center: Vec3, [x, y]: [Vec3; 2], start: f64, sweep: f64) -> Self {
        let spans = ((sweep / FRAC_PI_2 - SIX_DIGITS).ceil() as usize).max(1);
        let half_span = sweep / (2 * spans) as f64;
        let weights: Vec<f64> = (0..=2 * spans).map(|k| if k % 2 == 1 { half_span.cos() } else { 1.0 }).collect();
        let point = |(k, weight): (usize, &f64)| {
            let (sin, cos) = (start + half_span * k as f64).sin_cos();
            center + (x * cos + y * sin) / *weight
        };
        let points = weights.iter().enumerate().map(point).collect();
        let basis = Basis::clamped(2, (1..spans).flat_map(|k| [k as f64 / spans as f64; 2]));
        Self { curve: Curve { basis, points, weights }, map: ParameterMap::Circular { sweep, spans } }
    }
}

pub struct NurbsForm {
    pub surface: NurbsSurface,
    maps: [ParameterMap; 2],
}

impl NurbsForm {
    /// `combine` makes a pole of one control point of each factor.
    fn product(u: Factor, v: Factor, combine: impl Fn(Vec3, Vec3) -> Vec3) -> Self {
        let indices = (0..u.curve.points.len()).flat_map(|i| (0..v.curve.points.len()).map(move |j| (i, j)));
        let pole = |(i, j): (usize, usize)| {
            homogeneous(combine(u.curve.points[i], v.curve.points[j]), u.curve.weight(i) * v.curve.weight(j))
        };
        let poles = indices.map(pole).collect();
        let surface = NurbsSurface { u: u.curve.basis, v: v.curve.basis, poles, origin: Vec3::zeros() };
        Self { surface, maps: [u.map, v.map] }
    }

    /// A curve of the window's unit square in this form's parameters. It keeps its own parameter.
    pub fn trim(&self, trim: &Curve) -> Curve {
        let image = |at: Vec3| Vec3::new(self.maps[0].apply(at.x), self.maps[1].apply(at.y), 0.0);
        if self.maps.iter().all(|map| matches!(map, ParameterMap::Linear { .. })) {
            return trim.mapped(image);
        }
        let pieces = trim.to_piecewise();
        let strays = |own: Vec3, wanted: Vec3| (own - wanted).norm() > TRIM_TOLERANCE;
        tracing::interpolated(|t| image(pieces.point(t)), tracing::rough_knots(&pieces), strays)
    }
}

impl Window {
    /// Exact where the surface has such a form, and otherwise within `tolerance` millimetres.
    pub fn to_nurbs(&self, tolerance: f64) -> NurbsForm {
        self.exact_nurbs()
            .unwrap_or_else(|| NurbsForm { surface: self.interpolated(tolerance), maps: [ParameterMap::IDENTITY; 2] })
    }

    fn exact_nurbs(&self) -> Option<NurbsForm> {
        let (corner, size) = (self.corner, self.size);
        let heights = [corner.y, corner.y + size.y];
        let straight = |radius: f64, slope: f64| {
            let [bottom, top] = heights.map(|v| Vec3::new(radius + slope * v, 0.0, v));
            Factor::line(bottom, top)
        };
        let round = |center: f64, radius: f64| {
            Factor::arc(Vec3::x() * center, [Vec3::x() * radius, Vec3::z() * radius], corner.y, size.y)
        };
        let extruded = |profile: Factor, direction: Vec3| {
            let [near, far] = heights.map(|v| direction * v);
            NurbsForm::product(profile, Factor::line(near, far), |point, travel| point + travel)
        };
        Some(match self.surface() {
            Surface::Plane(axes) => {
                let [from, to] = [corner.x, corner.x + size.x].map(|u| axes.origin + axes.x * u);
                extruded(Factor::line(from, to), axes.y)
            }
            Surface::Cylinder { axes, radius } => self.revolved(axes, straight(*radius, 0.0)),
            Surface::Cone { axes, radius, angle } => self.revolved(axes, straight(*radius, angle.tan())),
            Surface::Sphere { axes, radius } => self.revolved(axes, round(0.0, *radius)),
            Surface::Torus { axes, major, minor } => self.revolved(axes, round(*major, *minor)),
            Surface::Revolution { axes, profile } => {
                let curve = profile.curve.mapped(|point| axes.local(point));
                self.revolved(axes, Factor { curve, map: self.within_spline(1)? })
            }
            Surface::Extrusion { profile, direction } => {
                extruded(Factor { curve: profile.curve.clone(), map: self.within_spline(0)? }, *direction)
            }
            Surface::Nurbs(surface) => {
                NurbsForm { surface: surface.clone(), maps: [self.within_spline(0)?, self.within_spline(1)?] }
            }
            Surface::Quintic(net) => {
                NurbsForm { surface: net.to_nurbs(), maps: [self.within_spline(0)?, self.within_spline(1)?] }
            }
            Surface::Offset { .. } | Surface::Polygon(_) => return None,
        })
    }

    /// `profile` is in the coordinates of the axes.
    fn revolved(&self, axes: &Axes, profile: Factor) -> NurbsForm {
        let turn = Factor::arc(Vec3::zeros(), [Vec3::x(), Vec3::y()], self.corner.x, self.size.x);
        NurbsForm::product(turn, profile, |turn, point| {
            let turned = turn * point.x + Vec3::z().cross(&turn) * point.y + Vec3::z() * point.z;
            axes.origin + axes.vector(turned)
        })
    }

    /// For a direction in which the surface is a spline, unless the window runs across that spline's seam.
    fn within_spline(&self, axis: usize) -> Option<ParameterMap> {
        let middle = Vec2::repeat(0.5);
        let start = (self.corner + self.chart.turns_toward(self.parameters(middle), middle))[axis];
        let allowed = if self.chart.periods[axis].is_some() { SIX_DIGITS } else { MAX_OVERSHOOT };
        let scale = self.size[axis];
        (start > -allowed && start + scale < 1.0 + allowed).then_some(ParameterMap::Linear { start, scale })
    }

    /// A quintic through the surface at its Greville points, with spans halved where it strays between those.
    pub(super) fn interpolated(&self, tolerance: f64) -> NurbsSurface {
        // An offset needs a normal, which there is only beside a pole.
        let point = |u: f64, v: f64| self.jet(Vec2::new(u, v).map(|t| t.clamp(NEGLIGIBLE, 1.0 - NEGLIGIBLE))).value;
        let mut bases = [(); 2].map(|()| Basis::uniform(DEGREE, FIRST_SPANS));
        loop {
            let surface = interpolant(&bases, point);
            let [us, vs] = bases.each_ref().map(Basis::grevilles);
            let between = |sites: &[f64]| sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect::<Vec<_>>();
            let strays = |u: f64, v: f64| (surface.point(Vec2::new(u, v)) - point(u, v)).norm() > tolerance / 2.0;
            let finer = [
                bases[0].halved_at(between(&us).into_iter().filter(|&u| vs.iter().any(|&v| strays(u, v)))),
                bases[1].halved_at(between(&vs).into_iter().filter(|&v| us.iter().any(|&u| strays(u, v)))),
            ];
            if finer == bases || finer.iter().any(|basis| basis.count() > MAX_POLES) {
                return surface;
            }
            bases = finer;
        }
    }
}

fn interpolant([u, v]: &[Basis; 2], point: impl Fn(f64, f64) -> Vec3) -> NurbsSurface {
    let [us, vs] = [u, v].map(Basis::grevilles);
    let poles = us.iter().flat_map(|&u| vs.iter().map(move |&v| (u, v))).map(|(u, v)| point(u, v).push(1.0)).collect();
    let mut surface = NurbsSurface { u: u.clone(), v: v.clone(), poles, origin: Vec3::zeros() };
    for sites in [vs, us] {
        let interpolator = surface.v.interpolator(&sites);
        surface.poles.chunks_mut(sites.len()).for_each(|row| interpolator.solve(row));
        surface = surface.transposed();
    }
    surface
}
