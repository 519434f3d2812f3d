//! Offsets of surfaces: exact for the analytic ones, and as light splines for the rest.

use super::approximation::{Target, approximate, sample_lines};
use super::{Axes, Chart, Surface, Trimmed, Window};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Bounds, Jet3, Vec2, polygon, tracing, unit};

/// Targets along a trim curve, for each line of targets that it could cross.
const BOUNDARY_DENSITY: f64 = 2.0;
const MIN_BOUNDARY_TARGETS: usize = 12;
/// A window that covers this fraction of a period closes on itself.
const WHOLE_TURN: f64 = 0.999;

impl Surface {
    /// The surface at a distance along S_u × S_v, with its normals on the same side. `None` if nothing is left of it.
    pub fn parallel(&self, distance: f64) -> Option<Self> {
        // In a mirror image, the normal of a turned surface points toward its axis.
        let growth = |axes: &Axes| if axes.is_right_handed() { distance } else { -distance };
        let surface = match *self {
            Self::Plane(axes) => Self::Plane(Axes { origin: axes.origin + axes.x.cross(&axes.y) * distance, ..axes }),
            Self::Cylinder { axes, radius } => Self::Cylinder { axes, radius: radius + growth(&axes) },
            Self::Sphere { axes, radius } => Self::Sphere { axes, radius: radius + growth(&axes) },
            Self::Torus { axes, major, minor } => Self::Torus { axes, major, minor: minor + growth(&axes) },
            Self::Cone { axes, radius, angle } => {
                let origin = axes.origin - axes.z * (growth(&axes) / angle.sin());
                Self::Cone { axes: Axes { origin, ..axes }, radius, angle }
            }
            _ => self.clone().offset_by(distance),
        };
        surface.checked().ok()
    }
}

impl Jet3 {
    /// The factor by which an offset along S_u × S_v shrinks the surface, in the direction in which it does most. The offset
    /// folds where this is not positive.
    pub fn offset_stretch(&self, distance: f64) -> f64 {
        let cross = self.u.cross(&self.v);
        let [l, m, n] = [self.uu, self.uv, self.vv].map(|part| part.dot(&unit(cross)));
        let area = cross.norm_squared().max(MIN_DIVISOR);
        let mean =
            (l * self.v.norm_squared() - 2.0 * m * self.u.dot(&self.v) + n * self.u.norm_squared()) / (2.0 * area);
        let spread = (mean * mean - (l * n - m * m) / area).max(0.0).sqrt();
        1.0 - distance * mean - distance.abs() * spread
    }
}

impl Window {
    /// The offset of a revolved curve is a revolved curve, and so stays exactly round. `None` for any other surface.
    fn revolved_offset(&self, tolerance: f64) -> Option<Self> {
        let Surface::Offset { base, .. } = &*self.chart.surface else { return None };
        let Surface::Revolution { axes, .. } = **base else { return None };
        let point = |v: f64| self.chart.jet(Vec2::new(0.0, self.corner.y + v * self.size.y)).value;
        let profile = tracing::interpolated(point, vec![], |own, wanted| (own - wanted).norm() > tolerance / 2.0);
        let chart = Chart::new(Surface::Revolution { axes, profile: profile.into() });
        Some(Self { chart, corner: Vec2::new(self.corner.x, 0.0), size: Vec2::new(self.size.x, 1.0) })
    }
}

impl Trimmed {
    /// A spline over the same unit square, so that the trim curves still hold. It follows only the part within them: an offset
    /// may well fold outside. A face that closes on itself is followed everywhere, which keeps its seam and its poles.
    pub fn approximated(&self, tolerance: f64) -> Option<Window> {
        let Window { chart, size, .. } = &self.window;
        let closes = (0..2).any(|axis| chart.periods[axis].is_some_and(|period| size[axis] > WHOLE_TURN * period));
        let has_pole = self.outlines.iter().flatten().any(|&at| self.window.pole_at(at).is_some());
        if let Some(window) = (!has_pole).then(|| self.window.revolved_offset(tolerance)).flatten() {
            return Some(window);
        }
        let surface = if closes || has_pole {
            self.window.interpolated(tolerance)
        } else {
            let bounds = Bounds::of(self.outlines[0].iter().map(|&at| self.jet(at).value));
            let center = bounds.center();
            let target = |at: Vec2, is_on_boundary| Target { at, point: self.jet(at).value - center, is_on_boundary };
            let targets = |bases: &[Basis; 2]| {
                let [us, vs] = bases.each_ref().map(sample_lines);
                let mut targets = vec![];
                for &v in &vs {
                    let crossings = polygon::crossings(&self.outlines, v);
                    let within = us.iter().filter(|&&u| polygon::is_between(&crossings, u));
                    targets.extend(within.map(|&u| target(Vec2::new(u, v), false)));
                }
                for trim in self.trims().map(|trim| trim.to_piecewise()) {
                    let count = (BOUNDARY_DENSITY * trim.length() * us.len().max(vs.len()) as f64) as usize;
                    let sites = trim.polyline(count.max(MIN_BOUNDARY_TARGETS)).into_iter();
                    targets.extend(sites.map(|at| target(at.xy().map(|t| t.clamp(0.0, 1.0)), true)));
                }
                targets
            };
            approximate(targets, bounds.diagonal(), tolerance)?.surface.mapped(|point| point + center)
        };
        Some(Window { chart: Chart::new(Surface::Nurbs(surface)), corner: Vec2::zeros(), size: Vec2::repeat(1.0) })
    }
}
