//! One trimmed quintic B-spline for a patch of any scheme.
//!
//! The patch's polygon is laid into the parameter square, and the spline is fitted to the patch over it by least squares.
//! A faint penalty on the net's second differences decides the poles beyond the polygon. Spans are halved where the
//! tolerance is missed. The edges stay the network's own curves, so they lie as far from the face as the patch does.

use super::{Arrangement, Conversion, DomainPlacement, NurbsSurface};
use crate::error::{Result, bail};
use crate::math::{BandMatrix, Basis, Vec2, Vec3, largest, lerp, steps};
use crate::schemes::PolygonPatch;
use crate::schemes::domain::Grid;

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
/// Leaves a little of the square round the polygon.
const PLACEMENT: DomainPlacement = DomainPlacement { rotation: 0.0, enlargement: 0.98 };

struct Target {
    at: Vec2,
    /// Relative to the patch's origin.
    point: Vec3,
    weight: f64,
}

pub fn convert(patch: &PolygonPatch, tolerance: f64) -> Result<Conversion> {
    let mut bases = [(); 2].map(|()| Basis::uniform(DEGREE, FIRST_SPANS));
    loop {
        let targets = targets(patch, &bases);
        let smoothing = (SMOOTHING * tolerance / patch.size).clamp(MIN_SMOOTHING, MAX_SMOOTHING);
        let Some(surface) = fit(patch, &bases, &targets, smoothing) else {
            bail!("no single surface could be fitted to it")
        };
        let miss = |target: &Target| (surface.point(target.at) - patch.origin - target.point).norm();
        let misses: Vec<f64> = targets.iter().map(miss).collect();
        let least = (FRACTION_OF_TOLERANCE * tolerance).max(FRACTION_OF_WORST * largest(misses.iter().copied()));
        let finer = [0, 1].map(|axis| {
            let missed = targets.iter().zip(&misses).filter(|(_, miss)| **miss > least);
            bases[axis].halved_at(missed.map(|(target, _)| target.at[axis]))
        });
        if finer == bases || finer.iter().any(|basis| basis.count() > MAX_POLES) {
            return Ok(Conversion {
                arrangement: Arrangement::Single(PLACEMENT),
                surfaces: vec![surface],
                edge_gap: edge_gap(&targets, &misses),
            });
        }
        bases = finer;
    }
}

fn edge_gap(targets: &[Target], misses: &[f64]) -> f64 {
    largest(targets.iter().zip(misses).filter(|(target, _)| target.weight > 1.0).map(|(_, miss)| *miss))
}

/// Within the polygon where a lattice of the spans lies, and on its sides wherever the lattice's lines cross them.
fn targets(patch: &PolygonPatch, bases: &[Basis; 2]) -> Vec<Target> {
    let domain = patch.blend.domain();
    let lines = bases.each_ref().map(|basis| {
        let spans = basis.knots.windows(2).filter(|ends| ends[0] < ends[1]);
        spans.flat_map(|ends| steps(SAMPLES_PER_SPAN).skip(1).map(|t| lerp(ends[0], ends[1], t))).collect::<Vec<f64>>()
    });
    let lattice = lines[0].iter().flat_map(|&u| lines[1].iter().map(move |&v| PLACEMENT.domain_point(Vec2::new(u, v))));
    let inner = lattice.filter(|&at| domain.clamp(at) == at).chain(Grid::new(patch.sides(), 6).points());
    let on_side = |side: usize| {
        let [from, to] = [0.0, 1.0].map(|s| PLACEMENT.parameters(domain.side_point(side, s)));
        let crossings =
            (0..2).flat_map(|axis| lines[axis].iter().map(move |line| (line - from[axis]) / (to[axis] - from[axis])));
        crossings
            .filter(|s| (0.0..1.0).contains(s))
            .chain(steps(32))
            .map(|s| domain.side_point(side, s))
            .collect::<Vec<_>>()
    };
    let target =
        |at: Vec2, weight: f64| Target { at: PLACEMENT.parameters(at), point: patch.local_position(at), weight };
    let boundary = (0..patch.sides()).flat_map(on_side).map(|at| target(at, BOUNDARY_WEIGHT));
    inner.map(|at| target(at, 1.0)).chain(boundary).collect()
}

fn fit(patch: &PolygonPatch, [u, v]: &[Basis; 2], targets: &[Target], smoothing: f64) -> Option<NurbsSurface> {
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
    for Target { at, point, weight } in targets {
        let (first_i, along_u) = u.values(at.x);
        let (first_j, along_v) = v.values(at.y);
        let products = (first_i..)
            .zip(&along_u)
            .flat_map(|(i, a)| (first_j..).zip(&along_v).map(move |(j, b)| (i * columns + j, weight * a * b)));
        add(&products.collect::<Vec<_>>(), point * *weight);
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
    Some(NurbsSurface { u: u.clone(), v: v.clone(), poles, origin: patch.origin })
}
