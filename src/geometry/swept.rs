//! The surface that a moving curve sweeps, as the simplest kind that it is.
//!
//! A curve that only slides along a line is extruded, and one that only turns about an axis is revolved; lines and arcs then
//! give planes, cylinders, cones, spheres and tori. Any other motion is followed by a quintic through the curve's control
//! points, so every section keeps the curve's own form.

use super::{Axes, Surface};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{
    Basis, Curve, EllipticArc, NurbsSurface, Vec3, Vec4, homogeneous, max_by_score, polygon, reject, steps, tracing,
    unit,
};

const DEGREE: usize = 5;
/// Sections by which the motion is recognised. With a prime, no symmetry of the path can hide between them.
const PROBES: usize = 13;
/// Each round gains a factor of up to 64, so only a motion with a jerk uses them all.
const MAX_HALVINGS: usize = 7;

impl Surface {
    /// The plane, cylinder, cone, sphere or torus that a NURBS surface is, if it is one in the usual exact form.
    pub fn analytic_form(surface: &NurbsSurface) -> Option<Self> {
        /// A circle has no more poles, and sections through so few spans leave no room for anything else between them.
        const MAX_POLES: usize = 9;
        let poles: Vec<Vec3> = surface.control_points().collect();
        let along = unit(max_by_score(poles.iter().map(|pole| pole - poles[0]), Vec3::norm)?);
        if let Some(normal) = common_normal(poles.iter().map(|pole| pole - poles[0]), along, tracing::exactness(&poles))
        {
            return Self::Plane(Axes::new(poles[0], normal, along)).checked().ok();
        }
        let swept_along_u = |surface: &NurbsSurface| {
            let section = |u: f64| {
                let across = surface.u.values(u);
                let row: Vec<Vec4> =
                    (0..surface.v.count()).map(|j| surface.combine(&across, &(j, vec![1.0]))).collect();
                let points: Vec<Vec3> = row.iter().map(|pole| pole.xyz() / pole.w + surface.origin).collect();
                let Basis { degree, knots } = surface.v.clone();
                Curve::new(degree, knots, points, row.iter().map(|pole| pole.w / row[0].w).collect()).ok()
            };
            // Short of the end, where a closed surface has its first section again.
            let sections = (0..=PROBES).map(|k| section(k as f64 / (PROBES + 1) as f64)).collect::<Option<Vec<_>>>()?;
            let is_analytic = |own: &Self| own.axes().is_some() && !matches!(own, Self::Revolution { .. });
            recognised(&sections).filter(is_analytic)?.checked().ok()
        };
        let is_small = [&surface.u, &surface.v].iter().all(|basis| basis.degree <= 2 && basis.count() <= MAX_POLES);
        is_small.then(|| swept_along_u(surface).or_else(|| swept_along_u(&surface.transposed())))?
    }

    /// `direction` is a unit vector.
    pub fn extruded(curve: &Curve, direction: Vec3) -> Self {
        let (start, allowed) = (curve.start(), tracing::exactness(&curve.points));
        if let Some(normal) = common_normal(curve.points.iter().map(|point| point - start), direction, allowed) {
            return Self::Plane(Axes::new(start, normal, direction));
        }
        match circle(curve) {
            Some(arc) if unit(arc.x.cross(&arc.y)).cross(&direction).norm() < NEGLIGIBLE => {
                Self::Cylinder { axes: Axes::new(arc.center, direction, start - arc.center), radius: arc.x.norm() }
            }
            _ => Self::Extrusion { profile: curve.clone().into(), direction },
        }
    }

    /// `axis` is a unit vector. The seam is where the curve lies.
    pub fn revolved(curve: &Curve, origin: Vec3, axis: Vec3) -> Self {
        let spoke = reject(curve.point(0.5) - origin, axis);
        let axes = Axes::new(origin, axis, spoke);
        let allowed = tracing::exactness(&curve.points).max(NEGLIGIBLE * spoke.norm());
        let local: Vec<Vec3> = curve.points.iter().map(|&point| axes.local(point)).collect();
        let (first, last) = (local[0], local[local.len() - 1]);
        let level = |height: f64| Axes { origin: origin + axis * height, ..axes };
        let simpler = if local.iter().all(|point| (point.z - first.z).abs() <= allowed) {
            Some(Self::Plane(level(first.z)))
        } else if local.iter().any(|point| point.y.abs() > allowed) {
            None
        } else if local.iter().all(|point| (point.x - first.x).abs() <= allowed) {
            Some(Self::Cylinder { axes: level(first.z), radius: first.x })
        } else if local
            .iter()
            .all(|&point| (polygon::nearest_on_segment([first, last], point) - point).norm() <= allowed)
        {
            let middle = (first + last) / 2.0;
            Some(Self::cone(level(middle.z), middle.x, ((last.x - first.x) / (last.z - first.z)).atan()))
        } else {
            circle(curve).map(|arc| match (axes.local(arc.center), arc.x.norm()) {
                (center, radius) if center.x.abs() <= allowed => Self::Sphere { axes: level(center.z), radius },
                (center, minor) => Self::Torus { axes: level(center.z), major: center.x, minor },
            })
        };
        simpler.unwrap_or_else(|| Self::Revolution { axes, profile: curve.clone().into() })
    }

    /// Through the curves that `section` gives from 0 to 1, which all have one basis, to within `tolerance`. `knots` are those
    /// at which their motion is not smooth.
    pub fn through_sections(section: impl Fn(f64) -> Curve, knots: Vec<f64>, tolerance: f64) -> Self {
        let probes: Vec<Curve> = steps(PROBES).map(&section).collect();
        recognised(&probes).unwrap_or_else(|| Self::Nurbs(skinned(section, knots, tolerance)))
    }
}

fn circle(curve: &Curve) -> Option<EllipticArc> {
    let points = curve.to_piecewise().polyline(PROBES);
    EllipticArc::circular_through(&points, tracing::exactness(&points)).filter(|_| points.len() > 3)
}

/// The unit vector at right angles to `direction` and to all the others, if there is one.
fn common_normal(vectors: impl Iterator<Item = Vec3> + Clone, direction: Vec3, allowed: f64) -> Option<Vec3> {
    let normal = max_by_score(vectors.clone().map(|vector| vector.cross(&direction)), Vec3::norm)?;
    let normal = Some(unit(normal)).filter(|_| normal.norm() > allowed)?;
    vectors.into_iter().all(|vector| vector.dot(&normal).abs() <= allowed).then_some(normal)
}

fn recognised(probes: &[Curve]) -> Option<Surface> {
    let first = &probes[0];
    let all: Vec<Vec3> = probes.iter().flat_map(|probe| probe.points.iter().copied()).collect();
    let allowed = tracing::exactness(&all);
    let offsets = all.iter().map(|point| point - all[0]);
    let longest = unit(max_by_score(offsets.clone(), Vec3::norm)?);
    if let Some(normal) = common_normal(offsets, longest, allowed) {
        return Some(Surface::Plane(Axes::new(all[0], normal, longest)));
    }
    let count = first.points.len();
    let keeps_weights = |probe: &Curve| (0..count).all(|k| (probe.weight(k) - first.weight(k)).abs() < SIX_DIGITS);
    let moves_by = |motion: &dyn Fn(&Curve, Vec3) -> Vec3| {
        let follows =
            |probe: &Curve| (0..count).all(|k| (motion(probe, first.points[k]) - probe.points[k]).norm() <= allowed);
        probes.iter().all(|probe| keeps_weights(probe) && follows(probe))
    };
    let direction = unit(probes[PROBES].start() - first.start());
    if moves_by(&|probe, point| point + direction * (probe.start() - first.start()).dot(&direction)) {
        return Some(Surface::extruded(first, direction));
    }
    let leader = max_by_score(0..count, |&k| (probes[1].points[k] - first.points[k]).norm())?;
    let path: Vec<Vec3> = probes.iter().map(|probe| probe.points[leader]).collect();
    let arc = EllipticArc::circular_through(&path, allowed)?;
    let axis = nalgebra::Unit::new_normalize(arc.x.cross(&arc.y));
    let turned = |probe: &Curve, point: Vec3| {
        let turn = arc.angle_of(probe.points[leader]) - arc.angle_of(path[0]);
        arc.center + nalgebra::Rotation3::from_axis_angle(&axis, turn) * (point - arc.center)
    };
    moves_by(&turned).then(|| Surface::revolved(first, arc.center, *axis))
}

/// u runs along the sections, and v from one to the next.
fn skinned(section: impl Fn(f64) -> Curve, knots: Vec<f64>, tolerance: f64) -> NurbsSurface {
    let mut basis = Basis::clamped(DEGREE, knots);
    let mut halvings = 0;
    loop {
        let sites = basis.grevilles();
        let sections: Vec<Curve> = sites.iter().map(|&s| section(s)).collect();
        let interpolator = basis.interpolator(&sites);
        let row = |k: usize| {
            let mut row: Vec<Vec4> = sections.iter().map(|own| homogeneous(own.points[k], own.weight(k))).collect();
            interpolator.solve(&mut row);
            row
        };
        let poles = (0..sections[0].points.len()).flat_map(row).collect();
        let surface = NurbsSurface { u: sections[0].basis.clone(), v: basis.clone(), poles, origin: Vec3::zeros() };
        let across = surface.u.grevilles();
        let strays = |&s: &f64| {
            let wanted = section(s);
            across.iter().any(|&u| (surface.point([u, s].into()) - wanted.point(u)).norm() > tolerance)
        };
        let finer = basis.halved_at(sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).filter(strays));
        if finer == basis || halvings == MAX_HALVINGS {
            return surface;
        }
        (basis, halvings) = (finer, halvings + 1);
    }
}
