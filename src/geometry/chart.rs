//! How a surface's parameters cover it: which of them go round, where they collapse to a pole, and the
//! rectangle of them that one face uses.

use std::sync::Arc;

use super::surface::scale_of;
use super::{Axes, ChartProjector, Surface};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Bounds, Jet3, Vec2, Vec3, largest, lerp, steps};

/// Borders nearer to each other than this fraction of the surface's size are a seam, and one as short is a pole.
const COINCIDENT: f64 = 1e-6;
/// A pole has no tangent plane of its own, so it takes the one this far into the face's rectangle.
const BESIDE_THE_POLE: f64 = 1e-4;

/// A parameter to probe at, clear of the ends and the middle, where seams, poles and double points lie.
pub const OFF_CENTER: f64 = 0.4;

/// A border of the parameter range that is one point in space: a sphere's pole, or a cone's apex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    /// The parameter that is constant there, 0 for u and 1 for v, and its value.
    pub axis: usize,
    pub value: f64,
    /// Whether that is its last value.
    pub is_high: bool,
    pub point: Vec3,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    pub surface: Arc<Surface>,
    pub ranges: [[f64; 2]; 2],
    /// Of the parameters that go round.
    pub periods: [Option<f64>; 2],
    pub poles: Vec<Pole>,
}

impl Chart {
    /// Finds the seams and poles. A faired spline and a polygon patch have none that a face crosses.
    pub fn new(surface: Surface) -> Self {
        if matches!(surface, Surface::Plane(_) | Surface::Quintic(_) | Surface::Polygon(_)) {
            return Self::plain(surface);
        }
        let ranges = surface.ranges();
        // Any stretch of an endless range tells as much as another.
        let finite = ranges.map(|[low, high]| {
            if low.is_finite() { [low, if high.is_finite() { high } else { low + 1.0 }] } else { [0.0, 1.0] }
        });
        let base = surface.base();
        let line = |axis: usize, value: f64| -> Vec<Vec3> {
            let [from, to] = finite[1 - axis];
            steps(7).map(|fraction| base.jet(on_line(axis, value, lerp(from, to, fraction))).value).collect()
        };
        let middles = [0, 1].map(|axis| line(axis, lerp(finite[axis][0], finite[axis][1], 0.5)));
        let allowed = COINCIDENT * Bounds::of(middles.into_iter().flatten()).diagonal();
        let mut periods = [None; 2];
        let mut poles = vec![];
        for (axis, range) in ranges.into_iter().enumerate() {
            let [first, last] = finite[axis].map(|value| line(axis, value));
            let is_point = [&first, &last].map(|border| Bounds::of(border.iter().copied()).diagonal() <= allowed);
            for end in (0..2).filter(|&end| is_point[end] && range[end].is_finite()) {
                // An offset needs a normal, which there is only beside the pole.
                let beside =
                    lerp(finite[axis][end], finite[axis][1 - end], if *base == surface { 0.0 } else { NEGLIGIBLE });
                let point = surface.jet(on_line(axis, beside, finite[1 - axis][0])).value;
                poles.push(Pole { axis, value: range[end], is_high: end == 1, point });
            }
            let width = largest(first.iter().zip(&last).map(|(a, b)| (a - b).norm()));
            periods[axis] =
                Some(range[1] - range[0]).filter(|period| period.is_finite() && width <= allowed && !is_point[0]);
        }
        Self { surface: Arc::new(surface), ranges, periods, poles }
    }

    fn plain(surface: Surface) -> Self {
        let poles = match &surface {
            Surface::Quintic(net) => net.tip().map(|point| Pole { axis: 1, value: 1.0, is_high: true, point }),
            _ => None,
        };
        Self { ranges: surface.ranges(), surface: Arc::new(surface), periods: [None; 2], poles: Vec::from_iter(poles) }
    }

    /// The parameters may be any number of turns from the range.
    pub fn jet(&self, mut at: Vec2) -> Jet3 {
        for (axis, [low, high]) in self.ranges.into_iter().enumerate() {
            if let Some(period) =
                self.periods[axis].filter(|_| at[axis] < low - NEGLIGIBLE || at[axis] > high + NEGLIGIBLE)
            {
                at[axis] = low + (at[axis] - low).rem_euclid(period);
            }
        }
        self.surface.jet(at)
    }

    /// The whole turns that take `at` nearest to `target`.
    pub fn turns_toward(&self, at: Vec2, target: Vec2) -> Vec2 {
        Vec2::from_fn(|axis, _| {
            self.periods[axis].map_or(0.0, |period| ((target[axis] - at[axis]) / period).round() * period)
        })
    }

    pub fn pole_at(&self, axis: usize, is_high: bool) -> Option<&Pole> {
        self.poles.iter().find(|pole| pole.axis == axis && pole.is_high == is_high)
    }

    /// Whether another chart of the same surface has the opposite normal.
    pub fn is_opposed_to(&self, other: &Self) -> bool {
        let jet = self.jet(Vec2::repeat(OFF_CENTER));
        let there = || other.jet(ChartProjector::new(other).foot(jet.value));
        self.surface != other.surface && jet.u.cross(&jet.v).dot(&there().u.cross(&there().v)) < 0.0
    }

    /// Whether the surface has no border, so that there is a face on either side of any loop.
    pub fn is_closed(&self) -> bool {
        (0..2).all(|axis| {
            self.periods[axis].is_some() || [false, true].iter().all(|&end| self.pole_at(axis, end).is_some())
        })
    }
}

/// The parameters at `along` on the line where parameter `axis` has a value.
pub fn on_line(axis: usize, value: f64, along: f64) -> Vec2 {
    if axis == 0 { Vec2::new(value, along) } else { Vec2::new(along, value) }
}

/// A rectangle of a surface's parameters, as the unit square.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub chart: Chart,
    pub corner: Vec2,
    pub size: Vec2,
}

impl Window {
    /// All of a spline or a polygon patch, without regard to seams, or to poles other than the tip of a sweep.
    pub fn whole(surface: Surface) -> Self {
        let chart = Chart::plain(surface);
        let [corner, far] = [0, 1].map(|end| Vec2::from(chart.ranges.map(|range| range[end])));
        Self { chart, corner, size: far - corner }
    }

    pub fn surface(&self) -> &Surface {
        &self.chart.surface
    }

    /// The surface's own parameters of a point in the unit square.
    pub fn parameters(&self, at: Vec2) -> Vec2 {
        self.corner + at.component_mul(&self.size)
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        let Jet3 { value, u, v, uu, uv, vv } = self.chart.jet(self.parameters(at));
        let [width, height] = self.size.into();
        Jet3 {
            value,
            u: u * width,
            v: v * height,
            uu: uu * (width * width),
            uv: uv * (width * height),
            vv: vv * (height * height),
        }
    }

    /// The pole that a point of the unit square lies on.
    pub fn pole_at(&self, at: Vec2) -> Option<&Pole> {
        let is_there =
            |pole: &&Pole| (self.parameters(at)[pole.axis] - pole.value).abs() < BESIDE_THE_POLE * self.size[pole.axis];
        self.chart.poles.iter().find(is_there)
    }

    /// Where to take the normal and the curvature of a point.
    pub fn off_pole(&self, mut at: Vec2) -> Vec2 {
        if let Some(pole) = self.pole_at(at) {
            let inward = if pole.is_high { -BESIDE_THE_POLE } else { BESIDE_THE_POLE };
            at[pole.axis] = (pole.value - self.corner[pole.axis]) / self.size[pole.axis] + inward;
        }
        at
    }

    /// The same window with u and v swapped, which turns it over. Only a plane and a NURBS surface have such a form.
    pub fn transposed(&self) -> Option<Self> {
        let surface = match self.surface() {
            &Surface::Plane(axes) => Surface::Plane(Axes { x: axes.y, y: axes.x, z: -axes.z, ..axes }),
            Surface::Nurbs(surface) => Surface::Nurbs(surface.transposed()),
            _ => return None,
        };
        Some(Self { chart: Chart::plain(surface), corner: self.corner.yx(), size: self.size.yx() })
    }

    /// The image under a map that keeps angles. A spline takes any affine map.
    pub fn mapped(&self, map: &dyn Fn(Vec3) -> Vec3) -> Self {
        let scale = scale_of(map);
        // Parameters that are lengths grow with the surface.
        let growth = match self.surface().base() {
            Surface::Plane(_) => Vec2::repeat(scale),
            Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. } => Vec2::new(1.0, scale),
            _ => Vec2::repeat(1.0),
        };
        let [corner, size] = [self.corner, self.size].map(|own| own.component_mul(&growth));
        Self { chart: Chart::new(self.surface().mapped(map)), corner, size }
    }
}
