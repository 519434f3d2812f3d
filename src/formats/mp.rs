//! `.mp`: per side the curves C and C + T; then, optionally, the surface's center point.

use super::lop::backwards;
use super::numbers::Numbers;
use crate::diagnostics::Finding;
use crate::document::{Edit, Scene};
use crate::error::Result;
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS};
use crate::math::{Curve, largest};
use crate::operations::shaping::Setting;
use crate::schemes::Center;
use crate::{curves, fields};

/// Ribbons that miss their neighbours by less than this fraction of the size have only been rounded.
const ROUNDED_MISS: f64 = 1e-5;

pub fn read(text: &str, join_tolerance: Option<f64>) -> Result<Scene> {
    let mut numbers = Numbers::new(text);
    let mut inner = vec![];
    let mut outer = vec![];
    let mut lines = vec![];
    for _ in 0..numbers.sides()? {
        let (line, boundary) = curve(&mut numbers)?;
        lines.push(line);
        inner.push(boundary);
        outer.push(curve(&mut numbers)?.1);
    }
    let center = if numbers.is_finished() { None } else { Some(numbers.point("the center point")?) };
    numbers.finish()?;
    for (i, _) in backwards(&inner).into_iter().enumerate().filter(|(_, back)| *back) {
        inner[i] = inner[i].reversed();
        outer[i] = outer[i].reversed();
    }
    let mut scene = Scene::default();
    let id = curves::add_ordered_loop(&mut scene.model, &inner, join_tolerance)
        .map_err(|(side, error)| error.at_line(lines[side]))?;
    let difference = |(inner, outer): (&Curve, &Curve)| {
        outer.to_piecewise().plus(&inner.mapped(|point| -point).to_piecewise()).to_curve()
    };
    let crosses: Vec<Curve> = inner.iter().zip(&outer).map(difference).collect();
    let outline = fields::outline(&scene.model, id);
    let misses = crosses
        .iter()
        .enumerate()
        .flat_map(|(i, cross)| [cross.start(), cross.end()].into_iter().zip(outline.end_crosses(i)));
    let miss = largest(misses.map(|(given, needed)| (given - needed).norm()));
    if miss > ROUNDED_MISS * scene.model.bounds().diagonal() {
        scene.log.report(Finding::RibbonsMoved { distance: miss });
    }
    scene
        .model
        .change_face(id, |face| face.sides.iter_mut().zip(crosses).for_each(|(side, cross)| side.cross = Some(cross)));
    if let Some(center) = center {
        scene.edit_and_log(&Edit::Set(vec![id], Setting::Center(Center::Surface(center))))?;
    }
    Ok(scene)
}

/// A curve, and the line that it starts on.
fn curve(numbers: &mut Numbers) -> Result<(usize, Curve)> {
    let degree = numbers.count("the degree", 1..=MAX_CURVE_DEGREE)?;
    let line = numbers.line;
    let count = numbers.count("the number of points", 2..=MAX_CURVE_POINTS)?;
    let knots = numbers.knots(count + degree + 1)?;
    let points = numbers.points(count)?;
    Ok((line, Curve::new(degree, knots, points, vec![]).map_err(|error| error.at_line(line))?))
}
