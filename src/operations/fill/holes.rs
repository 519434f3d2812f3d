//! Filling the holes of a part: which they are, what continuity each rim can take, and what spans it.

use std::collections::BTreeSet;

use super::{bridges, choose_surfaces};
use crate::diagnostics::{Diagnostic, FilledHole, Finding, LidReason, Method, Severity};
use crate::error::{Result, bail, ensure};
use crate::fairing::{Continuity, Goal};
use crate::math::{Bounds, Miss, Vec3, max_by_score, min_by_score, short_point};
use crate::model::{EdgeId, Face, FaceId, Loop, Model};
use crate::operations::Context;
use crate::regions::{Contact, Hole, Rim};
use crate::schemes::Scheme;
use crate::{regions, solve};

/// Where a crease of more than this many degrees runs into a rim, a tangent fill is a worse shape than a sharp one
/// if the rim is flat, and may not exist at all if it is not.
const PLAIN_CREASE: f64 = 10.0;
/// A face that stands at more than this many degrees to the patch at both its corners is a wall that the patch ends on.
const END_WALL: f64 = 25.0;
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
    /// Rims, or stretches of them, that one bridge is to join whatever they look like.
    pub bridged: Vec<Loop>,
    /// `None` leaves each edge its own: G1 on a part's free edges, and a crease where a replaced face had one.
    pub continuity: Option<Continuity>,
    /// `None` is the spline, unless a rim needs another.
    pub scheme: Option<Scheme>,
}

impl HoleFill {
    pub fn of(holes: Holes) -> Self {
        Self { replaced: vec![], holes, bridged: vec![], continuity: None, scheme: None }
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn bridging(ends: Vec<Loop>) -> Self {
        Self { bridged: ends, ..Self::of(Holes::These(vec![])) }
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn replacing(faces: Vec<FaceId>) -> Self {
        Self { replaced: faces, ..Self::of(Holes::These(vec![])) }
    }
}

pub fn fill_holes(model: &mut Model, fill: &HoleFill, context: &mut Context) -> Result<()> {
    let start = model.journal().len();
    let mut holes = open_up(model, &fill.replaced)?;
    let mut taken: BTreeSet<EdgeId> = holes.iter().flatten().flat_map(Rim::edges).collect();
    taken.extend(fill.bridged.iter().flatten().map(|coedge| coedge.edge));
    for hole in chosen(model, &fill.holes, context)? {
        if hole.iter().flat_map(Rim::edges).all(|edge| !taken.contains(&edge)) {
            taken.extend(hole.iter().flat_map(Rim::edges));
            holes.push(hole);
        }
    }
    ensure!(!holes.is_empty() || !fill.bridged.is_empty(), NotFound: "there is no hole to fill");
    // Patches that have lost a neighbour are settled now. Turning shells over and cutting rims then changes no shape.
    solve::settle(model, start, Goal::default());
    let mut planned = vec![];
    if !fill.bridged.is_empty() {
        let plan = bridges::plan(model, &fill.bridged)?;
        let place = Bounds::of_curves(plan.edges().map(|edge| model.edge(edge).curve.to_piecewise())).center();
        planned.push(Planned { span: Span::Bridge(plan), creases: vec![], place, allows_others: false });
    }
    for rims in holes {
        let rims: Vec<Rim> = rims.iter().map(|rim| regions::reoriented(model, rim)).collect();
        planned.push(plan(model, &rims, fill.continuity, context)?);
    }

    let start = model.journal().len();
    let faces: Vec<Vec<FaceId>> = planned.iter().map(|own| own.add(model, fill.continuity)).collect::<Result<_>>()?;
    let substitutes = choose_surfaces(model, &faces.concat(), fill.scheme, start, context)?;
    for (Planned { place, allows_others, .. }, faces) in planned.into_iter().zip(&faces) {
        let method = substitutes.get(&faces[0]).copied().unwrap_or_else(|| method_of(model.face(faces[0])));
        let is_guessed = method != Method::Plane
            && (allows_others || matches!(method, Method::SharpSpline | Method::SharpPolygon(_)));
        if is_guessed {
            context.report(Finding::Guessed(method).at(place).about_face(model, faces[0]));
        }
        context.log.holes.push(FilledHole { place, method, is_guessed });
    }
    solve::face_outward(model, &model.shells_of(&faces.concat()));
    Ok(())
}

fn method_of(face: &Face) -> Method {
    match &face.solved {
        _ if face.scheme.is_polygonal() => Method::Polygon(face.scheme),
        _ if face.bridge.is_some() => Method::Blend,
        Some(solved) if solved.surface.is_plane() => Method::Plane,
        _ => Method::Spline,
    }
}

pub fn chosen(model: &Model, which: &Holes, context: &mut Context) -> Result<Vec<Vec<Rim>>> {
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

/// What is to fill one hole.
struct Planned {
    span: Span,
    /// The edges that it cannot be tangent on.
    creases: Vec<EdgeId>,
    place: Vec3,
    /// Whether its rims would as well have bounded another shape than a smooth one.
    allows_others: bool,
}

enum Span {
    /// One face within the first rim, with the others as holes in it.
    Lid(Hole),
    Bridge(bridges::Plan),
}

impl Planned {
    /// Adds its faces, without their surfaces.
    fn add(&self, model: &mut Model, continuity: Option<Continuity>) -> Result<Vec<FaceId>> {
        let edges: Vec<EdgeId> = match &self.span {
            Span::Lid(loops) => loops.iter().flatten().map(|coedge| coedge.edge).collect(),
            Span::Bridge(plan) => plan.edges().collect(),
        };
        if let Some(continuity) = continuity {
            edges.iter().for_each(|&edge| model.change_edge(edge, |edge| edge.continuity = continuity));
        }
        self.creases.iter().for_each(|&edge| model.set_sharp(edge, true));
        match &self.span {
            Span::Bridge(plan) => plan.add(model),
            Span::Lid(loops) => {
                let color = edges.iter().find_map(|&edge| model.face(model.faces_on(edge)[0]).color);
                // Another hole's bridge may have turned the shell over since.
                let loops = loops
                    .iter()
                    .map(|coedges| regions::as_rim(model, coedges).unwrap_or_else(|| coedges.clone()))
                    .collect();
                let face = regions::add_lid(model, loops);
                model.change_face(face, |face| face.color = color);
                Ok(vec![face])
            }
        }
    }
}

/// Classifies a hole: it gets a flat lid, a bridge between two rims, or a patch within the outer rim.
fn plan(model: &mut Model, rims: &[Rim], continuity: Option<Continuity>, context: &mut Context) -> Result<Planned> {
    let Some(outer) = max_by_score(rims, |rim| rim.size()) else { bail!("a hole has no rim") };
    let inner: Vec<&Rim> = rims.iter().filter(|rim| rim.coedges != outer.coedges).collect();
    ensure!(outer.is_fillable() || !inner.is_empty(), "this loop is already filled");
    let is_smoothness_asked = continuity.is_some_and(|continuity| continuity > Continuity::G0);
    let is_sharp = |edge: &EdgeId| continuity.unwrap_or(model.edge(*edge).continuity) == Continuity::G0;
    let mut creases: BTreeSet<EdgeId> = rims.iter().flat_map(Rim::edges).filter(is_sharp).collect();
    if inner.is_empty() && continuity.is_none() {
        creases.extend(end_walls(outer));
    }
    let crease = Miss::worst(rims.iter().filter_map(|rim| rim.worst_crease(|edge| !creases.contains(&edge))));
    let crease = crease.filter(|crease| crease.amount.to_degrees() > PLAIN_CREASE);
    let plane = outer.plane.as_ref().filter(|_| inner.iter().all(|rim| outer.surrounds(rim)));
    if let Some(plane) = plane
        && let Some(lid) = flat_lid(outer, inner.len(), crease)
    {
        let across: Vec<EdgeId> =
            rims.iter().flat_map(|rim| rim.edges_across(plane.normal())).filter(|&edge| creases.insert(edge)).collect();
        if !across.is_empty() {
            context
                .report(if is_smoothness_asked { lid.with_severity(Severity::Warning) } else { lid }.on_edges(across));
        }
    }
    let is_steep = outer.plane.is_some() && outer.is_steep();
    let allows_others = crease.is_some() || !creases.is_empty() || is_steep || !inner.is_empty();
    let span = match inner[..] {
        [only] if !outer.lies_round(only, |edge| !creases.contains(&edge)) => {
            Span::Bridge(bridges::between_two(model, outer, only)?)
        }
        _ => {
            let aligned = inner.iter().map(|rim| regions::align_rims(model, outer, rim));
            Span::Lid(std::iter::once(Ok(outer.coedges.clone())).chain(aligned).collect::<Result<_>>()?)
        }
    };
    let place = Bounds::of(rims.iter().flat_map(Rim::outline)).center();
    Ok(Planned { span, creases: creases.into_iter().collect(), place, allows_others })
}

/// A lost fillet is tangent to the faces along it, and cannot be to those that it ends on.
fn end_walls(rim: &Rim) -> Vec<EdgeId> {
    let contacts = rim.contacts();
    let is_wall = |contact: &Contact| matches!(*contact, Contact::Creased(least) if least.to_degrees() > END_WALL);
    let walls =
        rim.edges().zip(&contacts).filter(|(_, contact)| is_wall(contact) && contacts.contains(&Contact::Tangent));
    walls.map(|(edge, _)| edge).collect()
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
