//! Rebuilding curves with a chosen number of control points.

use std::ops::RangeInclusive;

use super::{Context, guides};
use crate::diagnostics::Finding;
use crate::error::{Result, ensure};
use crate::math::{Basis, Curve, Piecewise, Vec3, largest};
use crate::model::{EdgeId, Model};

/// A cubic needs two points at each end to keep the tangents there.
pub const REBUILT_POINTS: RangeInclusive<usize> = 4..=200;
const SAMPLES_PER_POINT: usize = 12;
/// Each round fits the samples, and then moves their parameters to their feet on the fit.
const ROUNDS: usize = 12;
/// An end handle keeps this fraction of its even length at least, so that it cannot turn round.
const SHORTEST_HANDLE: f64 = 0.1;

pub fn rebuild(model: &mut Model, edges: &[EdgeId], count: usize, context: &mut Context) -> Result<()> {
    ensure!(!edges.is_empty(), "select the curves to rebuild first");
    ensure!(
        REBUILT_POINTS.contains(&count),
        "a rebuilt curve has {} to {} points",
        REBUILT_POINTS.start(),
        REBUILT_POINTS.end()
    );
    let mut farthest: f64 = 0.0;
    for &id in edges {
        ensure!(!model.follows_its_faces(id), "{} follows the surface of its blend", model.edge(id).label(id));
        let (curve, distance) = nearest_cubic(&model.edge(id).curve.to_piecewise(), count);
        guides::make_guide(model, id);
        model.change_edge(id, |edge| edge.curve = curve.with_ends(edge.curve.start(), edge.curve.end()));
        farthest = farthest.max(distance);
    }
    context.report(Finding::Rebuilt { count, distance: farthest });
    Ok(())
}

/// The uniform cubic with the same ends and end directions that is nearest by least squares, and how far off it is.
pub fn nearest_cubic(old: &Piecewise, count: usize) -> (Curve, f64) {
    let basis = Basis::uniform(3, count - 3);
    let points: Vec<Vec3> = old.polyline((SAMPLES_PER_POINT * count).max(4 * old.spans().len()));
    let mut length = 0.0;
    let mut samples: Vec<(f64, Vec3)> = vec![(0.0, points[0])];
    for pair in points.windows(2) {
        length += (pair[1] - pair[0]).norm();
        samples.push((length, pair[1]));
    }
    samples.iter_mut().for_each(|sample| sample.0 /= length);
    let (start, end) = (old.point(0.0), old.point(1.0));
    let shortest = SHORTEST_HANDLE * length * basis.greville(1);
    let handle = |end: Vec3, way: Vec3, wanted: Vec3| end + way * (wanted - end).dot(&way).max(shortest);
    let fitted = |samples: &[(f64, Vec3)]| {
        let free = basis.fit(samples, &[start], &[end]);
        let head = [start, handle(start, old.tangent(0.0), free[1])];
        let tail = [handle(end, -old.tangent(1.0), free[count - 2]), end];
        let points = if count == 4 { [head, tail].concat() } else { basis.fit(samples, &head, &tail) };
        Curve::polynomial(basis.clone(), points)
    };
    let mut curve = fitted(&samples);
    for _ in 0..ROUNDS {
        let pieces = curve.to_piecewise();
        samples.iter_mut().for_each(|(t, point)| *t = pieces.closest_from(*point, *t));
        curve = fitted(&samples);
    }
    let pieces = curve.to_piecewise();
    let distance =
        largest(samples.iter().map(|&(t, point)| (pieces.point(pieces.closest_from(point, t)) - point).norm()));
    (curve, distance)
}
