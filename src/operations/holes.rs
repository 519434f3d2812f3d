//! Filling the holes of a part: which they are, what continuity each rim can take, and what spans it.

use std::collections::BTreeSet;

use super::filling;
use crate::error::{Result, bail, ensure};
use crate::fairing::{Continuity, Goal};
use crate::math::{Miss, Vec3, max_by_score, min_by_score, short, short_point};
use crate::model::{EdgeId, FaceId, Model};
use crate::regions::{Hole, Rim};
use crate::schemes::Scheme;
use crate::{regions, solve};

/// Where a crease of more than this many degrees runs into a rim, a tangent fill is a worse shape than a sharp one
/// if the rim is flat, and may not exist at all if it is not.
const PLAIN_CREASE: f64 = 10.0;

/// Which holes are to be filled, besides those that replaced faces leave.
#[derive(Clone, Debug, PartialEq)]
pub enum Holes {
    All,
    Nearest(Vec<Vec3>),
    These(Vec<Hole>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct HoleFill {
    /// Faces to remove first.
    pub replaced: Vec<FaceId>,
    pub holes: Holes,
    /// `None` leaves each edge its own: G1 on a part's free edges, and a crease where a replaced face had one.
    pub continuity: Option<Continuity>,
    /// `None` is the spline, unless a rim needs another.
    pub scheme: Option<Scheme>,
}

impl HoleFill {
    pub fn of(holes: Holes) -> Self {
        Self { replaced: vec![], holes, continuity: None, scheme: None }
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn replacing(faces: Vec<FaceId>) -> Self {
        Self { replaced: faces, ..Self::of(Holes::These(vec![])) }
    }

    pub fn apply(&self, model: &mut Model, notes: &mut Vec<String>) -> Result<()> {
        let start = model.journal().len();
        let mut holes = open_up(model, &self.replaced)?;
        for hole in self.chosen(model)? {
            let is_taken = |rim: &Rim| holes.iter().flatten().any(|other| other.coedges[0].edge == rim.coedges[0].edge);
            if !hole.iter().any(is_taken) {
                holes.push(hole);
            }
        }
        ensure!(!holes.is_empty(), NotFound: "there is no hole to fill");
        let mut spanned = vec![];
        for rims in holes {
            let rims: Vec<Rim> = rims.iter().map(|rim| regions::reoriented(model, rim)).collect();
            for edge in rims.iter().flat_map(Rim::edges).filter(|_| self.continuity.is_some()) {
                model.change_edge(edge, |edge| edge.continuity = self.continuity.unwrap_or(edge.continuity));
            }
            spanned.push((span(model, &rims, notes)?, rims));
        }
        let faces: Vec<FaceId> = spanned.iter().map(|(face, _)| *face).collect();
        let mut unsettled = start;
        if self.scheme.is_none_or(|scheme| scheme == Scheme::Spline) {
            solve::settle(model, start, Goal::default());
            unsettled = model.journal().len();
            spanned.iter().for_each(|(face, rims)| sharpen_if_broken(model, *face, rims, notes));
        }
        notes.extend(filling::finish(model, &faces, self.scheme, unsettled)?);
        let shells: BTreeSet<FaceId> = faces.iter().fold(BTreeSet::new(), |mut found, id| {
            if !found.contains(id) {
                found.extend(model.shell_of(*id));
            }
            found
        });
        solve::face_outward(model, &shells.into_iter().collect::<Vec<_>>());
        Ok(())
    }

    fn chosen(&self, model: &Model) -> Result<Vec<Vec<Rim>>> {
        match &self.holes {
            Holes::All => Ok(regions::holes(model)),
            Holes::Nearest(points) => {
                let (rims, holes) = (regions::rims(model), regions::holes(model));
                points.iter().map(|&point| nearest_hole(&rims, &holes, point)).collect()
            }
            Holes::These(holes) => {
                let rim = |coedges: &_| {
                    let gone = || crate::Error::new("that hole is no longer there").of_kind(crate::ErrorKind::NotFound);
                    regions::rim(model, Vec::clone(coedges)).ok_or_else(gone)
                };
                holes.iter().map(|hole| hole.iter().map(rim).collect()).collect()
            }
        }
    }
}

/// A point on a rim names it, and so does one in its middle.
fn nearest_hole(rims: &[Rim], holes: &[Vec<Rim>], point: Vec3) -> Result<Vec<Rim>> {
    let Some(rim) = min_by_score(rims.iter().filter(|rim| rim.is_fillable()), |rim| rim.distance(point)) else {
        bail!(NotFound: "there is no hole to fill near {}", short_point(point))
    };
    let hole = holes.iter().find(|hole| hole.iter().any(|other| other.coedges == rim.coedges));
    Ok(hole.cloned().unwrap_or_else(|| vec![rim.clone()]))
}

/// Removes faces, and returns the hole that each connected group of them leaves.
fn open_up(model: &mut Model, faces: &[FaceId]) -> Result<Vec<Vec<Rim>>> {
    if faces.is_empty() {
        return Ok(vec![]);
    }
    let faces: Vec<FaceId> = faces.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    let describe = |group: Vec<FaceId>| {
        let edges: BTreeSet<EdgeId> = group.iter().flat_map(|&id| model.face(id).edges()).collect();
        (model.face(group[0]).label(group[0]), edges)
    };
    let groups: Vec<(String, BTreeSet<EdgeId>)> = model.touching_groups(&faces).into_iter().map(describe).collect();
    model.remove_faces(&faces);
    let rims = regions::rims(model);
    let hole = |(label, edges): (String, BTreeSet<EdgeId>)| {
        let own: Vec<Rim> = rims.iter().filter(|rim| rim.edges().any(|edge| edges.contains(&edge))).cloned().collect();
        let is_surrounded = !own.is_empty() && own.iter().flat_map(Rim::edges).all(|edge| edges.contains(&edge));
        ensure!(is_surrounded, "{label} lies at the edge of the surface, so removing it leaves no hole to fill");
        Ok(own)
    };
    groups.into_iter().map(hole).collect()
}

/// Adds the face for a hole, yet to be solved.
fn span(model: &mut Model, rims: &[Rim], notes: &mut Vec<String>) -> Result<FaceId> {
    let Some(outer) = max_by_score(rims, |rim| rim.size()) else { bail!("a hole has no rim") };
    let inner: Vec<&Rim> = rims.iter().filter(|rim| rim.coedges != outer.coedges).collect();
    ensure!(outer.is_fillable() || !inner.is_empty(), "this loop is already filled");
    if let Some(plane) = outer.plane.as_ref().filter(|_| inner.iter().all(|rim| outer.surrounds(rim))) {
        let cause = match plain_crease(model, rims) {
            Some(crease) => Some(crease),
            None if outer.overhangs() => {
                Some(format!("the surface turns away from the rim at {}", short_point(outer.outline()[0])))
            }
            None => (inner.len() > 1)
                .then(|| format!("{} rims lie within the one at {}", inner.len(), short_point(outer.outline()[0]))),
        };
        let across = rims.iter().flat_map(|rim| rim.edges_across(plane.normal()));
        let across: Vec<EdgeId> = across.filter(|&edge| !model.edge(edge).is_sharp()).collect();
        if let Some(cause) = cause.filter(|_| !across.is_empty()) {
            across.into_iter().for_each(|edge| model.set_sharp(edge, true));
            notes.push(format!("{cause}, so the hole got a flat lid with sharp edges"));
        }
    }
    let color = outer.edges().find_map(|edge| model.face(model.faces_on(edge)[0]).color);
    let is_ring = matches!(inner[..], [only] if !outer.lies_round(only, |edge| !model.edge(edge).is_sharp()));
    let mut loops = vec![outer.coedges.clone()];
    for rim in inner {
        loops.push(regions::align_rims(model, outer, rim)?);
    }
    let face = if is_ring {
        regions::add_ring(model, [loops.remove(0), loops.remove(0)])?
    } else {
        regions::add_lid(model, loops)
    };
    model.change_face(face, |face| face.color = color);
    Ok(face)
}

/// The words for the worst crease between two edges that are to be smooth, if it is a plain one.
fn plain_crease(model: &Model, rims: &[Rim]) -> Option<String> {
    let creases = rims.iter().filter_map(|rim| rim.worst_crease(|edge| !model.edge(edge).is_sharp()));
    let Miss { amount: angle, place } =
        Miss::worst(creases).filter(|crease| crease.amount.to_degrees() > PLAIN_CREASE)?;
    Some(format!("a crease of {}° runs into the rim at {}", short(angle.to_degrees()), short_point(place)))
}

/// Where tangency at a crease has torn or folded the spline, a watertight one with sharp edges is the better fill.
fn sharpen_if_broken(model: &mut Model, id: FaceId, rims: &[Rim], notes: &mut Vec<String>) {
    if let Some(crease) = plain_crease(model, rims).filter(|_| filling::breakage(model, id).is_some()) {
        model
            .face(id)
            .edges()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|edge| model.set_sharp(edge, !model.is_seam(edge)));
        notes.push(format!("{crease}, and no tangent patch was found, so the hole got one with sharp edges"));
    }
}
