//! Walls: hollowing a solid, and thickening a sheet.
//!
//! The wall's inner skin is all that lies exactly its thickness from the outer one. It is a part of the raw [`offset`], which has
//! a sheet behind each face, a pipe behind each concave edge and a ball behind each concave corner. Those are cut along where they
//! cross each other, and the pieces that come nearer than the thickness to any face are dropped. So small fillets vanish, and a
//! thin edge stays solid. An open face is cut too, and only its rim is kept.

mod mouth;
mod offset;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Maker;
use super::arrangement::{Arrangement, Meets, Piece};
use super::assembly::assemble;
use super::shape::{Shape, ShapeFace};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Surface, Trimmed};
use crate::math::{Vec3, reject, short_point};
use crate::progress::Progress;

/// A point is too near the skin if it misses the thickness by so many times the reach of the faces.
const TOO_NEAR: f64 = 3.0;
/// A sheet's side is looked at from this fraction of the thickness outside it.
const BESIDE: f64 = 0.02;
/// An offset becomes a spline that is within so many tolerances of it.
const FITTED: f64 = 2.0;

/// A solid is hollowed, without the faces that are `open`. A sheet, or anything that grows `outward`, gains sides at its borders.
pub fn thicken(
    body: &Shape,
    thickness: f64,
    open: &BTreeSet<usize>,
    outward: bool,
    maker: Maker,
    progress: &Progress,
) -> Result<Vec<Shape>> {
    ensure!(open.len() < body.faces.len(), InvalidValue: "every face is to be open");
    let with_sides = || {
        let sheet = body.with_faces((0..body.faces.len()).filter(|face| !open.contains(face)));
        wall_behind(&if outward { sheet.turned_over() } else { sheet }, &BTreeSet::new(), thickness, maker, progress)
    };
    if outward || open.is_empty() || !body.is_closed() {
        return with_sides();
    }
    // A wall ends flush on an open face that stands steeply to it, and otherwise square to the skin. Where a fillet or a crease
    // at the opening leaves it no such end, it gets the other.
    let with_lids = || wall_behind(body, open, thickness, maker, progress);
    let [first, second]: [&dyn Fn() -> Result<Vec<Shape>>; 2] =
        if mouth::is_steep(body, open) { [&with_lids, &with_sides] } else { [&with_sides, &with_lids] };
    first().or_else(|error| second().map_err(|_| error))
}

/// The `lids` are open faces of the skin, of which the wall keeps the rims.
fn wall_behind(
    skin: &Shape,
    lids: &BTreeSet<usize>,
    thickness: f64,
    maker: Maker,
    progress: &Progress,
) -> Result<Vec<Shape>> {
    let walled = skin.with_faces((0..skin.faces.len()).filter(|face| !lids.contains(face)));
    let tolerance = skin.tolerance();

    let raw = offset::raw_offset(skin, lids, &walled, thickness, maker)?;
    let count = skin.faces.len();
    let all = assemble(raw.wire, skin.faces.clone(), raw.offsets.into_iter().chain(raw.sides).collect())?;
    let side_origins: Vec<bool> = all.faces.iter().map(|face| offset::is_side(&face.tag.origin, maker)).collect();
    let meets = |face: usize| if face < count && !lids.contains(&face) { Meets::Nothing } else { Meets::Everything };
    let meets: Vec<Meets> = (0..all.faces.len()).map(meets).collect();
    let arrangement = Arrangement::new(all, &meets, tolerance, progress)?;

    let wall = Wall { skin, walled: &walled, thickness, is_sheet: !skin.is_closed(), has_lids: !lids.is_empty() };
    let is_kept = |piece: &Piece| {
        let slack = TOO_NEAR * arrangement.reach(piece.face);
        let face = &arrangement.shape.faces[piece.face];
        match piece.face {
            index if lids.contains(&index) => piece.samples.iter().any(|&point| wall.is_too_near(point, slack)),
            index if index < count => true,
            index if side_origins[index] => !piece
                .samples
                .iter()
                .any(|&point| wall.holds(point + face.foot(point).normal * (BESIDE * thickness), slack)),
            _ => piece.samples.iter().all(|&point| wall.is_on_inner_skin(point, slack)),
        }
    };
    let pieces = without_flaps(&arrangement, arrangement.pieces()?.into_par_iter().filter(is_kept).collect(), count);
    if pieces.iter().all(|piece| piece.face < count) {
        bail!("it would leave no hollow at {}", short_point(skin.bounds().center()));
    }
    progress.check()?;
    let mut shape = arrangement.shape_of(&pieces)?;
    shape.check_manifold(true)?;
    let fitted: Vec<Result<ShapeFace>> =
        shape.faces.par_iter().map(|face| as_spline(&shape, face, maker, FITTED * tolerance)).collect();
    shape.faces = fitted.into_iter().collect::<Result<_>>()?;
    Ok(shape.into_bodies())
}

/// The material that a wall is to have.
struct Wall<'a> {
    skin: &'a Shape,
    /// Without the open faces.
    walled: &'a Shape,
    thickness: f64,
    is_sheet: bool,
    has_lids: bool,
}

impl Wall<'_> {
    fn is_too_near(&self, point: Vec3, slack: f64) -> bool {
        let nearest = self.walled.nearest(point);
        nearest.distance < self.thickness - slack - TOO_NEAR * self.walled.faces[nearest.face].region.gap
    }

    fn is_on_inner_skin(&self, point: Vec3, slack: f64) -> bool {
        if self.is_sheet {
            return !self.holds(point, slack);
        }
        !self.is_too_near(point, slack) && (!self.has_lids || self.skin.nearest(point).height < 0.0)
    }

    /// Whether a point lies in the wall of a sheet: straight behind one of its faces.
    fn holds(&self, point: Vec3, slack: f64) -> bool {
        let is_behind = |face: &ShapeFace| {
            let foot = face.foot(point);
            let is_straight = reject(point - foot.jet.value, foot.normal).norm() <= slack;
            is_straight && (slack..self.thickness - slack).contains(&-foot.height(point)) && face.region.contains(&foot)
        };
        self.walled.faces.iter().filter(|face| face.region.bounds.distance(point) < self.thickness).any(is_behind)
    }
}

/// Drops the second of two pieces that are one, and those that end in mid-air. Where faces cross at a shallow angle, such a flap
/// is too thin for its distance to tell.
fn without_flaps(arrangement: &Arrangement, mut pieces: Vec<Piece>, skin_faces: usize) -> Vec<Piece> {
    let mut seen = BTreeSet::new();
    pieces.retain(|piece| {
        seen.insert(piece.half_edges.iter().copied().collect::<BTreeSet<_>>()) || piece.half_edges.is_empty()
    });
    let used: BTreeSet<_> = pieces.iter().flat_map(|piece| piece.half_edges.iter().copied()).collect();
    let sides = arrangement.shape.sides();
    let is_free = |own: &crate::part::PartCoedge| {
        sides[own.edge].iter().flatten().count() == 1 && !used.contains(&own.opposite())
    };
    pieces.retain(|piece| piece.face < skin_faces || !piece.half_edges.iter().any(is_free));
    pieces
}

/// Other programs are slow with offset surfaces, or cannot read them.
fn as_spline(shape: &Shape, face: &ShapeFace, maker: Maker, tolerance: f64) -> Result<ShapeFace> {
    let Surface::Offset { base, distance } = &*face.chart().surface else { return Ok(face.clone()) };
    if !face.tag.origin.is_of(maker.0) {
        return Ok(face.clone());
    }
    if let Some(fold) = face.region.landmarks.iter().find(|own| base.jet(own.at).offset_stretch(*distance) <= 0.0) {
        bail!("the skin is curved more tightly than that at {}", short_point(base.jet(fold.at).value));
    }
    let exact = Trimmed::new(face.region.trimmed.window.clone(), face.trims.clone());
    let Some(window) = exact.approximated(tolerance) else {
        bail!("no spline follows the wall at {}", short_point(exact.inner_point()))
    };
    Ok(ShapeFace::new(&shape.wire, face.tag.clone(), face.flipped, face.loops.clone(), exact.with_window(window)))
}
