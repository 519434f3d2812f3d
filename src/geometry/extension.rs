//! Extending a surface beyond its borders.
//!
//! Analytic surfaces have none. A spline gains one span on each open side, which is its Taylor polynomial of second order
//! there, in homogeneous coordinates. That keeps the curvature continuous and conics exact, where the last span's own
//! polynomial would soon swing away.

use super::{Chart, Surface, on_line};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Curve, NurbsSurface, Vec4, homogeneous, steps};

/// A spline is extended by at most its own range on each side: farther out, its border tells nothing.
const MAX_EXTENSION: f64 = 1.0;
/// An extension is halved, up to so many times, while a weight falls below this fraction of the smallest that there was.
const MAX_HALVINGS: usize = 6;
const MIN_WEIGHT_FRACTION: f64 = 0.05;
/// Steps along a border at which its speed is measured.
const BORDER_STEPS: usize = 6;

impl Chart {
    /// The same surface, running on for about `reach` millimetres beyond each border that is no seam and no pole. A spline's
    /// parameters change, since they run from 0 to 1.
    pub fn extended(&self, reach: f64) -> Self {
        let margins = [0, 1].map(|axis| [false, true].map(|is_high| self.margin(axis, is_high, reach)));
        match extended(&self.surface, margins) {
            Some(surface) => Self::new(surface),
            None => self.clone(),
        }
    }

    /// In the parameter that crosses one border.
    fn margin(&self, axis: usize, is_high: bool, reach: f64) -> f64 {
        if self.ranges[axis] != [0.0, 1.0] || self.periods[axis].is_some() || self.pole_at(axis, is_high).is_some() {
            return 0.0;
        }
        let jets = steps(BORDER_STEPS).map(|along| self.jet(on_line(axis, f64::from(is_high), along)));
        let speed = jets.map(|jet| [jet.u, jet.v][axis].norm()).sum::<f64>() / (BORDER_STEPS + 1) as f64;
        (reach / speed.max(MIN_DIVISOR)).min(MAX_EXTENSION)
    }
}

/// `None` for a surface that needs no extension.
fn extended(surface: &Surface, margins: [[f64; 2]; 2]) -> Option<Surface> {
    let curve = |curve: &Curve, margins: [f64; 2]| {
        let points: Vec<Vec4> =
            curve.points.iter().enumerate().map(|(k, &at)| homogeneous(at, curve.weight(k))).collect();
        let (basis, points) = extended_rows(&curve.basis, &points, margins);
        Curve::from_homogeneous(basis, &points)
    };
    let net = |mut net: NurbsSurface| {
        for axis in [1, 0] {
            (net.v, net.poles) = extended_rows(&net.v, &net.poles, margins[axis]);
            net = net.transposed();
        }
        Surface::Nurbs(net)
    };
    match surface {
        Surface::Nurbs(own) => Some(net(own.clone())),
        Surface::Quintic(own) => Some(net(own.to_nurbs())),
        Surface::Revolution { axes, profile } => {
            Some(Surface::Revolution { axes: *axes, profile: curve(&profile.curve, margins[1]).into() })
        }
        Surface::Extrusion { profile, direction } => {
            Some(Surface::Extrusion { profile: curve(&profile.curve, margins[0]).into(), direction: *direction })
        }
        Surface::Offset { base, distance } => Some(extended(base, margins)?.offset_by(*distance)),
        _ => None,
    }
}

/// `poles` are rows of control points over one basis. The extension lies in the new basis, so interpolation gives it exactly.
fn extended_rows(basis: &Basis, poles: &[Vec4], mut margins: [f64; 2]) -> (Basis, Vec<Vec4>) {
    let smallest_weight = |poles: &[Vec4]| poles.iter().map(|pole| pole.w).fold(f64::INFINITY, f64::min);
    let has_full_knot = basis.breaks().iter().any(|&(knot, count)| knot > 0.0 && knot < 1.0 && count > basis.degree);
    for _ in (0..MAX_HALVINGS).filter(|_| !has_full_knot) {
        let width = 1.0 + margins[0] + margins[1];
        let joint = |end: usize| vec![end as f64; if margins[end] > 0.0 { basis.degree.max(3) - 2 } else { 0 }];
        let inner = basis.knots.iter().copied().filter(|&knot| knot > 0.0 && knot < 1.0);
        let knots = joint(0).into_iter().chain(inner).chain(joint(1));
        let wider = Basis::clamped(basis.degree, knots.map(|knot| (knot + margins[0]) / width));
        let sites = wider.grevilles();
        let interpolator = wider.interpolator(&sites);
        let mut extended = vec![];
        for row in poles.chunks(basis.count()) {
            let mut points: Vec<Vec4> =
                sites.iter().map(|site| running_on(basis, row, site * width - margins[0])).collect();
            interpolator.solve(&mut points);
            extended.extend(points);
        }
        if smallest_weight(&extended) >= MIN_WEIGHT_FRACTION * smallest_weight(poles) {
            return (wider, extended);
        }
        margins = margins.map(|margin| margin / 2.0);
    }
    (basis.clone(), poles.to_vec())
}

fn running_on(basis: &Basis, row: &[Vec4], t: f64) -> Vec4 {
    let within = t.clamp(0.0, 1.0);
    let beyond = t - within;
    let (first, functions) = basis.derivatives(within);
    let term =
        |(pole, [value, slope, bend]): (&Vec4, [f64; 3])| pole * (value + beyond * (slope + beyond * bend / 2.0));
    row[first..=first + basis.degree].iter().zip(functions).map(term).sum()
}
