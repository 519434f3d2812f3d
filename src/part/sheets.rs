//! Choosing the sheet that a face lies on, where its surface runs through its own axis, and recognising the simple
//! surfaces among those that are swept.

use super::Part;
use crate::error::{Result, bail};
use crate::geometry::{Axes, Chart, ChartProjector, Surface};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Bounds, Curve, EllipticArc, Vec3, largest, min_by_score, reject, unit};

/// A profile nearer to the axis than this fraction of its size meets it. Files round to about ten digits.
const ON_THE_AXIS: f64 = 1e-7;
/// Steps along a profile, in the search for where it does.
const PROFILE_STEPS: usize = 64;
/// The parameter of a point that tells which side of the axis an arc is on. Its ends and middle may lie on the axis.
const OFF_THE_AXIS: f64 = 0.4;

impl Part {
    /// The chart of the sheet that the face's edges lie nearest to.
    pub(super) fn chart_of(&self, face: usize) -> Result<Chart> {
        let face = &self.faces[face];
        let mut charts: Vec<Chart> =
            face.surface.sheets().into_iter().filter_map(|sheet| sheet.checked().ok()).map(Chart::new).collect();
        if charts.len() <= 1 {
            return charts.pop().map_or_else(|| face.surface.clone().checked().map(Chart::new), Ok);
        }
        let points: Vec<Vec3> =
            face.loops.iter().flatten().flat_map(|&coedge| self.curve_of(coedge).polyline(3)).collect();
        // Among sheets that are equally near, the file's own comes first.
        let rounding = ON_THE_AXIS * Bounds::of(points.iter().copied()).diagonal();
        let distance = |chart: &Chart| {
            let projector = ChartProjector::new(chart);
            largest(points.iter().map(|&point| projector.distance(point, projector.foot(point)))).max(rounding)
        };
        let Some(chart) = min_by_score(charts, distance) else { bail!("its surface has no sheet") };
        Ok(chart)
    }
}

impl Surface {
    fn sheets(&self) -> Vec<Self> {
        match *self {
            Self::Cone { axes, radius, angle } => vec![self.clone(), Self::cone(axes, -radius, -angle)],
            Self::Torus { axes, major, minor } => vec![self.clone(), Self::Torus { axes, major: -major, minor }],
            Self::Revolution { axes, ref profile } => {
                let pieces = between_axis_crossings(&axes, &profile.curve);
                pieces.into_iter().map(|curve| Self::Revolution { axes, profile: curve.into() }).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// The plane, cylinder, cone, sphere or torus that this is, or else itself. IGES mostly writes those as sweeps.
    /// The parameters change, and S_u × S_v may change sides.
    pub fn recognised(self) -> Self {
        let simple = match &self {
            Self::Revolution { axes, profile } => {
                turned_line(axes, &profile.curve).or_else(|| turned_circle(axes, &profile.curve))
            }
            Self::Extrusion { profile, direction } => extruded(&profile.curve, *direction),
            Self::Nurbs(surface) if surface.poles.len() == 4 => {
                let [a, b, c, d] = [0, 1, 2, 3].map(|index| surface.control_point(index));
                let axes = Axes::new(a, (d - a).cross(&(b - c)), c - a);
                let is_flat = [b, c, d].iter().all(|&corner| axes.local(corner).z.abs() < NEGLIGIBLE * (d - a).norm());
                is_flat.then_some(Self::Plane(axes))
            }
            _ => None,
        };
        simple.and_then(|simple| simple.checked().ok()).unwrap_or(self)
    }
}

fn between_axis_crossings(axes: &Axes, curve: &Curve) -> Vec<Curve> {
    let flat = curve.mapped(|point| axes.local(point).xy().push(0.0)).to_piecewise();
    let parameters = flat.parameters(PROFILE_STEPS);
    let size = curve.bounds().diagonal();
    let passes =
        parameters.windows(2).filter(|pair| flat.point(pair[0]).dot(&flat.point(pair[1])) <= ON_THE_AXIS * size * size);
    let nearest = passes.map(|pair| flat.closest_from(Vec3::zeros(), (pair[0] + pair[1]) / 2.0));
    let crossings =
        nearest.filter(|&t| t > SIX_DIGITS && t < 1.0 - SIX_DIGITS && flat.point(t).norm() < ON_THE_AXIS * size);
    let mut cuts: Vec<f64> = [0.0].into_iter().chain(crossings).chain([1.0]).collect();
    cuts.dedup_by(|later, earlier| *later - *earlier < SIX_DIGITS);
    let mut pieces: Vec<Curve> = cuts.windows(2).map(|ends| curve.trimmed(ends[0], ends[1])).collect();
    // A closed profile's last piece runs on into its first.
    let closes_off_axis =
        (curve.start() - curve.end()).norm() < ON_THE_AXIS * size && flat.point(0.0).norm() > ON_THE_AXIS * size;
    if closes_off_axis && pieces.len() > 1 {
        let ends = vec![pieces.remove(pieces.len() - 1), pieces.remove(0)];
        pieces.extend(Curve::joined(ends));
    }
    pieces
}

fn is_line(curve: &Curve) -> bool {
    curve.points.len() == 2
}

fn turned_line(axes: &Axes, line: &Curve) -> Option<Surface> {
    let further =
        min_by_score([line.start(), line.end()], |&end| -axes.local(end).xy().norm()).filter(|_| is_line(line))?;
    let axes = Axes::new(axes.origin + axes.z * axes.local(further).z, axes.z, further - axes.origin);
    let run = axes.local(line.end()) - axes.local(line.start());
    let radius = axes.local(further).x;
    /// The plane, cylinder or cone that stands in for the surface must be well within what counts as on the axis.
    const UNSEEN: f64 = 0.1 * ON_THE_AXIS;
    let is_zero = |part: f64| part.abs() <= UNSEEN * run.norm().max(radius);
    if is_zero(run.z) {
        Some(Surface::Plane(axes))
    } else if !is_zero(run.y) {
        None
    } else if is_zero(run.x) {
        Some(Surface::Cylinder { axes, radius })
    } else {
        Some(Surface::cone(axes, radius, (run.x / run.z).atan()))
    }
}

fn turned_circle(axes: &Axes, curve: &Curve) -> Option<Surface> {
    let arc = EllipticArc::of(curve).filter(EllipticArc::is_circular)?;
    let axes =
        Axes::new(axes.origin + axes.z * axes.local(arc.center).z, axes.z, curve.point(OFF_THE_AXIS) - axes.origin);
    let center = axes.local(arc.center);
    let minor = arc.x.norm();
    let is_zero = |length: f64| length.abs() <= ON_THE_AXIS * (minor + center.norm());
    let holds_axis = is_zero(center.y) && is_zero(arc.x.dot(&axes.y)) && is_zero(arc.y.dot(&axes.y));
    holds_axis.then(|| match is_zero(center.x) {
        true => Surface::Sphere { axes, radius: minor },
        false => Surface::Torus { axes, major: center.x, minor },
    })
}

fn extruded(curve: &Curve, direction: Vec3) -> Option<Surface> {
    if is_line(curve) {
        let along = curve.end() - curve.start();
        return Some(Surface::Plane(Axes::new(curve.start(), along.cross(&direction), along)));
    }
    let arc = EllipticArc::of(curve).filter(EllipticArc::is_circular)?;
    (reject(direction, unit(arc.x.cross(&arc.y))).norm() < ON_THE_AXIS)
        .then(|| Surface::Cylinder { axes: Axes::new(arc.center, direction, arc.x), radius: arc.x.norm() })
}
