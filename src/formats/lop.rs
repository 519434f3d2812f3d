//! `.lop`: a bare loop of B-spline curves. Curve i is side i, but may run the wrong way.

use super::numbers::Numbers;
use crate::curves;
use crate::document::Scene;
use crate::error::Result;
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS};
use crate::math::{Curve, Vec3};

pub fn read(text: &str, join_tolerance: Option<f64>) -> Result<Scene> {
    let mut numbers = Numbers::new(text);
    let mut curves = vec![];
    let mut lines = vec![];
    for _ in 0..numbers.sides()? {
        let degree = numbers.count("the degree", 1..=MAX_CURVE_DEGREE)?;
        lines.push(numbers.line);
        let knots =
            numbers.count("the number of knots", 4..=MAX_CURVE_POINTS).and_then(|count| numbers.knots(count))?;
        let points =
            numbers.count("the number of points", 2..=MAX_CURVE_POINTS).and_then(|count| numbers.points(count))?;
        curves.push(Curve::new(degree, knots, points, vec![]).map_err(|error| error.at_line(lines[curves.len()]))?);
    }
    numbers.finish()?;
    let directed: Vec<Curve> = curves
        .iter()
        .zip(backwards(&curves))
        .map(|(curve, back)| if back { curve.reversed() } else { curve.clone() })
        .collect();
    let mut scene = Scene::default();
    curves::add_ordered_loop(&mut scene.model, &directed, join_tolerance)
        .map_err(|(side, error)| error.at_line(lines[side]))?;
    Ok(scene)
}

/// Which curves must be reversed for each to end where the next begins.
pub fn backwards(curves: &[Curve]) -> Vec<bool> {
    let n = curves.len();
    let gap = |point: Vec3, other: usize| {
        (point - curves[other % n].start()).norm().min((point - curves[other % n].end()).norm())
    };
    let misfit = |i: usize, start: Vec3, end: Vec3| gap(start, i + n - 1) + gap(end, i + 1);
    curves
        .iter()
        .enumerate()
        .map(|(i, curve)| misfit(i, curve.end(), curve.start()) < misfit(i, curve.start(), curve.end()))
        .collect()
}
