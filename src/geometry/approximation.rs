//! A quintic B-spline near to points that cover only a part of its parameter square.
//!
//! It is fitted by least squares. A faint penalty on the net's second differences decides the poles where there are no
//! points. Spans are halved where the tolerance is missed.

use crate::math::{BandMatrix, Basis, NurbsSurface, Vec2, Vec3, largest, lerp, steps};

const DEGREE: usize = 5;
const FIRST_SPANS: usize = 2;
/// Each way. Past this a fit takes seconds, and what it still misses is a crease or a corner that no knots follow.
const MAX_POLES: usize = 56;
/// Samples across each span, and how much more a point on the boundary counts than one within.
const SAMPLES_PER_SPAN: usize = 3;
const BOUNDARY_WEIGHT: f64 = 3.0;
/// The weight of second differences, per tolerance over size, so that their bias stays well under the tolerance.
const SMOOTHING: f64 = 1.0;
/// With less, poles outside the trim are left undetermined; with more, the surface flattens.
const MIN_SMOOTHING: f64 = 1e-7;
const MAX_SMOOTHING: f64 = 1e-2;
/// The error is only sampled, so it is held to this fraction of the tolerance; spans with this fraction of the worst are halved.
const FRACTION_OF_TOLERANCE: f64 = 0.6;
const FRACTION_OF_WORST: f64 = 0.2;

pub struct Target {
    pub at: Vec2,
    /// Best given relative to a point nearby.
    pub point: Vec3,
    pub is_on_boundary: bool,
}

pub struct Approximation {
    pub surface: NurbsSurface,
    /// The most by which it misses a target on the boundary.
    pub boundary_gap: f64,
}

/// `targets` gives points that are dense enough for these bases, and `size` is the diagonal of the box round them. The
/// result misses the tolerance if that would take too many poles.
pub fn approximate(targets: impl Fn(&[Basis; 2]) -> Vec<Target>, size: f64, tolerance: f64) -> Option<Approximation> {
    let mut bases = [(); 2].map(|()| Basis::uniform(DEGREE, FIRST_SPANS));
    loop {
        let targets = targets(&bases);
        let smoothing = (SMOOTHING * tolerance / size).clamp(MIN_SMOOTHING, MAX_SMOOTHING);
        let surface = fit(&bases, &targets, smoothing)?;
        let misses: Vec<f64> = targets.iter().map(|target| (surface.point(target.at) - target.point).norm()).collect();
        let least = (FRACTION_OF_TOLERANCE * tolerance).max(FRACTION_OF_WORST * largest(misses.iter().copied()));
        let finer = [0, 1].map(|axis| {
            let missed = targets.iter().zip(&misses).filter(|(_, miss)| **miss > least);
            bases[axis].halved_at(missed.map(|(target, _)| target.at[axis]))
        });
        if finer == bases || finer.iter().any(|basis| basis.count() > MAX_POLES) {
            let on_boundary = targets.iter().zip(misses).filter(|(target, _)| target.is_on_boundary);
            return Some(Approximation { surface, boundary_gap: largest(on_boundary.map(|(_, miss)| miss)) });
        }
        bases = finer;
    }
}

/// The parameters at which a basis needs targets.
pub fn sample_lines(basis: &Basis) -> Vec<f64> {
    let spans = basis.knots.windows(2).filter(|ends| ends[0] < ends[1]);
    spans.flat_map(|ends| steps(SAMPLES_PER_SPAN).skip(1).map(|t| lerp(ends[0], ends[1], t))).collect()
}

fn fit([u, v]: &[Basis; 2], targets: &[Target], smoothing: f64) -> Option<NurbsSurface> {
    let count = u.count() * v.count();
    let columns = v.count();
    let mut normal = BandMatrix::zeros(count, DEGREE * columns + DEGREE);
    let mut right = vec![Vec3::zeros(); count];
    // The poles of a row rise.
    let mut add = |row: &[(usize, f64)], value: Vec3| {
        for (k, &(pole, a)) in row.iter().enumerate() {
            right[pole] += value * a;
            let column = normal.column_mut(pole);
            row[k..].iter().for_each(|&(other, b)| column[other - pole] += a * b);
        }
    };
    for Target { at, point, is_on_boundary } in targets {
        let weight = if *is_on_boundary { BOUNDARY_WEIGHT } else { 1.0 };
        let (first_i, along_u) = u.values(at.x);
        let (first_j, along_v) = v.values(at.y);
        let products = (first_i..)
            .zip(&along_u)
            .flat_map(|(i, a)| (first_j..).zip(&along_v).map(move |(j, b)| (i * columns + j, weight * a * b)));
        add(&products.collect::<Vec<_>>(), point * weight);
    }
    let sites = [u.grevilles(), v.grevilles()];
    for pole in 0..count {
        for (index, sites, stride) in [(pole / columns, &sites[0], columns), (pole % columns, &sites[1], 1)] {
            if let Some(&[a, b, c]) = sites.get(index..index + 3) {
                let fraction = (b - a) / (c - a);
                add(
                    &[
                        (pole, smoothing * (1.0 - fraction)),
                        (pole + stride, -smoothing),
                        (pole + 2 * stride, smoothing * fraction),
                    ],
                    Vec3::zeros(),
                );
            }
        }
    }
    let factor = normal.factor()?;
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut coordinates: Vec<f64> = right.iter().map(|value| value[axis]).collect();
        factor.solve(&mut coordinates);
        coordinates
    });
    let poles = (0..count).map(|k| Vec3::new(x[k], y[k], z[k]).push(1.0)).collect();
    Some(NurbsSurface { u: u.clone(), v: v.clone(), poles, origin: Vec3::zeros() })
}
