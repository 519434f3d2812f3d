//! Filling the holes of a part: which they are, what continuity each rim can take, and what spans it.

use std::collections::BTreeSet;

use super::choose_surfaces;
use crate::diagnostics::{Diagnostic, FilledHole, Finding, LidReason, Method, Severity};
use crate::error::{Result, bail, ensure};
use crate::fairing::Continuity;
use crate::math::{Bounds, Miss, Vec3, max_by_score, min_by_score, short_point};
use crate::model::{EdgeId, Face, FaceId, Loop, Model};
use crate::operations::Context;
use crate::regions::{Hole, Rim};
use crate::schemes::Scheme;
use crate::{regions, solve};

/// Where a crease of more than this many degrees runs into a rim, a tangent fill is a worse shape than a sharp one
/// if the rim is flat, and may not exist at all if it is not.
const PLAIN_CREASE: f64 = 10.0;
/// A flat rim whose mean normal has a smaller cosine to its axis is the end of a wall, and could have had a flat lid as well
/// as a dome.
const STEEP_RIM: f64 = 0.5;
/// A point is far from what it is taken to name if it misses that by this fraction of the model's diagonal.
pub const FAR_POINT: f64 = 0.1;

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
}

pub fn fill_holes(model: &mut Model, fill: &HoleFill, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let mut holes = open_up(model, &fill.replaced)?;
    let mut taken: BTreeSet<EdgeId> = holes.iter().flatten().map(|rim| rim.coedges[0].edge).collect();
    for hole in chosen(model, &fill.holes, context)? {
        if hole.iter().all(|rim| !taken.contains(&rim.coedges[0].edge)) {
            taken.extend(hole.iter().map(|rim| rim.coedges[0].edge));
            holes.push(hole);
        }
    }
    ensure!(!holes.is_empty(), NotFound: "there is no hole to fill");
    let mut spanned = vec![];
    for rims in holes {
        let rims: Vec<Rim> = rims.iter().map(|rim| regions::reoriented(model, rim)).collect();
        if let Some(continuity) = fill.continuity {
            rims.iter()
                .flat_map(Rim::edges)
                .for_each(|edge| model.change_edge(edge, |edge| edge.continuity = continuity));
        }
        let is_smoothness_asked = fill.continuity.is_some_and(|continuity| continuity > Continuity::G0);
        spanned.push(span(model, &rims, is_smoothness_asked, context)?);
    }
    let faces: Vec<FaceId> = spanned.iter().map(|hole| hole.face).collect();
    let substitutes = choose_surfaces(model, &faces, fill.scheme, start, context)?;
    for Spanned { face, place, allows_others } in spanned {
        let method = substitutes.get(&face).copied().unwrap_or_else(|| method_of(model.face(face)));
        let is_guessed = method != Method::Plane
            && (allows_others || matches!(method, Method::SharpSpline | Method::SharpPolygon(_)));
        if is_guessed {
            context.report(Finding::Guessed(method).at(place).about_face(model, face));
        }
        context.log.holes.push(FilledHole { place, method, is_guessed });
    }
    solve::face_outward(model, &model.shells_of(&faces));
    Ok(())
}

fn method_of(face: &Face) -> Method {
    match &face.solved {
        _ if face.scheme.is_polygonal() => Method::Polygon(face.scheme),
        _ if face.ring_seam().is_some() => Method::Blend,
        Some(solved) if solved.surface.is_plane() => Method::Plane,
        _ => Method::Spline,
    }
}

fn chosen(model: &Model, which: &Holes, context: &mut Context) -> Result<Vec<Vec<Rim>>> {
    match which {
        Holes::All => Ok(regions::holes(model)),
        Holes::Nearest(points) => {
            let (rims, holes) = (regions::rims(model), regions::holes(model));
            let size = model.bounds().diagonal();
            let mut chosen = vec![];
            for &point in points {
                // A point on a rim names it, and so does one in its middle or on the dome that it is to get.
                let Some(rim) = min_by_score(rims.iter().filter(|rim| rim.is_fillable()), |rim| rim.distance(point))
                else {
                    bail!(NotFound: "there is no hole to fill near {}", short_point(point))
                };
                let distance = rim.distance(point);
                if distance > (FAR_POINT * size).max(rim.size() / 2.0) {
                    context.report(Finding::FarPoint { distance, target: "hole" }.at(point).on_edges(rim.edges()));
                }
                let hole = holes.iter().find(|hole| hole.iter().any(|other| other.coedges == rim.coedges));
                chosen.push(hole.cloned().unwrap_or_else(|| vec![rim.clone()]));
            }
            Ok(chosen)
        }
        Holes::These(holes) => {
            let rim = |coedges: &Loop| match regions::rim(model, coedges.clone()) {
                Some(rim) => Ok(rim),
                None => bail!(NotFound: "that hole is no longer there"),
            };
            holes.iter().map(|hole| hole.iter().map(rim).collect()).collect()
        }
    }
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

/// A hole that has its face, but no surface yet.
struct Spanned {
    face: FaceId,
    place: Vec3,
    /// Whether its rims would as well have bounded another shape than a smooth one.
    allows_others: bool,
}

/// Classifies a hole, and adds its face: a flat lid, a blend between two rims, or a patch within the outer rim.
fn span(model: &mut Model, rims: &[Rim], is_smoothness_asked: bool, context: &mut Context) -> Result<Spanned> {
    let Some(outer) = max_by_score(rims, |rim| rim.size()) else { bail!("a hole has no rim") };
    let inner: Vec<&Rim> = rims.iter().filter(|rim| rim.coedges != outer.coedges).collect();
    ensure!(outer.is_fillable() || !inner.is_empty(), "this loop is already filled");
    let creases = rims.iter().filter_map(|rim| rim.worst_crease(|edge| !model.edge(edge).is_sharp()));
    let crease = Miss::worst(creases).filter(|crease| crease.amount.to_degrees() > PLAIN_CREASE);
    let plane = outer.plane.as_ref().filter(|_| inner.iter().all(|rim| outer.surrounds(rim)));
    if let Some(plane) = plane
        && let Some(lid) = flat_lid(outer, inner.len(), crease)
    {
        let across = rims.iter().flat_map(|rim| rim.edges_across(plane.normal()));
        let across: Vec<EdgeId> = across.filter(|&edge| !model.edge(edge).is_sharp()).collect();
        if !across.is_empty() {
            across.iter().for_each(|&edge| model.set_sharp(edge, true));
            context
                .report(if is_smoothness_asked { lid.with_severity(Severity::Warning) } else { lid }.on_edges(across));
        }
    }
    let has_crease = rims.iter().flat_map(Rim::edges).any(|edge| model.edge(edge).is_sharp());
    let is_steep = outer.plane.is_some() && outer.facing() < STEEP_RIM;
    let allows_others = crease.is_some() || has_crease || is_steep || !inner.is_empty();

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
    Ok(Spanned { face, place: Bounds::of(rims.iter().flat_map(Rim::outline)).center(), allows_others })
}

/// Why a flat hole should get its plane, and not a tangent patch.
fn flat_lid(outer: &Rim, inner_rims: usize, crease: Option<Miss>) -> Option<Diagnostic> {
    let (reason, place) = match crease {
        Some(crease) => (LidReason::Crease { degrees: crease.amount.to_degrees() }, crease.place),
        None if outer.overhangs() => (LidReason::Overhang, outer.outline()[0]),
        None if inner_rims > 1 => (LidReason::InnerRims(inner_rims), outer.outline()[0]),
        None => return None,
    };
    Some(Finding::FlatLid(reason).at(place))
}
