//! Turning a curve that divides a patch into one that shapes it.
//!
//! An inlaid curve follows its surface, and takes many control points to do so. The designer is shown a light curve in its
//! place. Once that is edited it becomes the edge, and the pieces become patches that follow it.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::rebuilding::nearest_cubic;
use crate::math::Curve;
use crate::model::{Edge, EdgeId, Model};
use crate::solve;

/// The light curve has the fewest of these points that keep it within this fraction of its length.
const POINTS: RangeInclusive<usize> = 4..=12;
const MAX_DEVIATION: f64 = 5e-3;

/// The curve whose control points an edge offers as handles.
pub fn editable_curve(edge: &Edge) -> Cow<'_, Curve> {
    if edge.inlay.is_none() || edge.curve.points.len() <= *POINTS.start() || edge.curve.degree() <= 3 {
        return Cow::Borrowed(&edge.curve);
    }
    let exact = edge.curve.to_piecewise();
    let mut fits = POINTS.map(|count| (count, nearest_cubic(&exact, count)));
    let light =
        fits.find(|(count, (_, deviation))| *deviation <= MAX_DEVIATION * exact.length() || count == POINTS.end());
    light.map_or(Cow::Borrowed(&edge.curve), |(_, (curve, _))| {
        Cow::Owned(curve.with_ends(edge.curve.start(), edge.curve.end()))
    })
}

/// Does nothing to an edge that is not inlaid.
pub fn make_guide(model: &mut Model, id: EdgeId) {
    let Some(whole) = model.edges().get(&id).and_then(|edge| Some(edge.inlay.as_ref()?.whole)) else { return };
    let curve = editable_curve(model.edge(id)).into_owned();
    model.change_edge(id, |edge| edge.curve = curve);
    solve::dissolve(model, whole);
}
