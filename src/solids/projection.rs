//! Curves as they fall on a body, seen along a direction.

use super::arrangement::{Arrangement, Meets};
use super::profile::Chain;
use super::sweeps::tube;
use super::{Maker, Origin, Shape, cutters};
use crate::error::Result;
use crate::math::{Curve, Vec3};
use crate::progress::Progress;

/// One curve for each face that is crossed, on the side that faces the unit vector `direction`; on a sheet, on either side.
/// Mirror images get none.
pub fn projected(curves: &[Curve], direction: Vec3, body: &Shape, progress: &Progress) -> Result<Vec<Curve>> {
    let (flat, travel) = cutters::in_front(curves, direction, &body.bounds());
    let mut both = body.clone();
    both.append(&tube(&Chain::all_of(&flat)?, travel, Maker(0), 0)?);
    let meets: Vec<Meets> =
        (0..both.faces.len()).map(|face| Meets::OtherBodies(usize::from(face >= body.faces.len()))).collect();
    let arrangement = Arrangement::new(both, &meets, body.tolerance(), progress)?;
    let is_sheet = !body.is_closed();
    let mut found = vec![];
    for (index, face) in body.faces.iter().enumerate().filter(|(_, face)| !matches!(face.tag.origin, Origin::Image(_)))
    {
        let sections = arrangement.imprints_of(index).filter(|edge| arrangement.sections.contains(edge));
        let is_seen = |curve: &Curve| is_sheet || face.foot(curve.point(0.5)).normal.dot(&direction) < 0.0;
        found.extend(sections.map(|edge| arrangement.shape.wire.edges[edge].curve.clone()).filter(is_seen));
    }
    Ok(found)
}
