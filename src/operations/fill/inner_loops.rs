//! Inner loops: telling which loops are holes in other faces, and cutting holes open for the papers' schemes.
//!
//! Both work in the parameters of the spline that spans the outer loop, where they are questions of plane geometry.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use crate::error::{Result, bail};
use crate::fairing::Goal;
use crate::geometry::Trimmed;
use crate::math::{Bounds, DisjointSets, Vec2, Vec3, largest, min_by_score, polygon, shapes, steps};
use crate::model::{Change, Coedge, EdgeId, FaceId, Loop, Model, VertexId};
use crate::operations::split;
use crate::schemes::Scheme;
use crate::{fields, regions};

/// A loop this near to a face, as a fraction of the face's diagonal, lies on it.
const ON_THE_FACE: f64 = 2e-3;
/// The same for a lone loop and a curved face, which is only a guess at the surface that the designer has in mind.
const NEAR_A_CURVED_FACE: f64 = 0.05;
/// Points per edge, when a loop is carried into a surface's parameters.
const IMAGE_STEPS: usize = 16;
/// The most places on a loop that a bridge is tried from.
const MAX_BRIDGE_ENDS: usize = 48;
/// On each edge, those are at these fractions.
const BRIDGE_END_FRACTIONS: [f64; 4] = [0.0, 0.25, 0.5, 0.75];
/// The part of a bridge that must cross nothing. Its very ends lie on loops.
const CLEAR_PART: [f64; 2] = [0.02, 0.98];

/// Carries points into the parameters of a trimmed surface, its holes included.
pub struct Projector<'a> {
    pub surface: &'a Trimmed,
    landmarks: Vec<(Vec2, Vec3)>,
}

impl<'a> Projector<'a> {
    pub fn new(surface: &'a Trimmed) -> Self {
        Self { surface, landmarks: surface.landmarks() }
    }

    pub fn foot(&self, point: Vec3) -> Vec2 {
        self.surface.foot(point, &self.landmarks)
    }

    pub fn image(&self, model: &Model, coedges: &[Coedge]) -> Vec<Vec2> {
        loop_points(model, coedges).into_iter().map(|point| self.foot(point)).collect()
    }

    /// How far a loop lies from the surface, if it lies over the trimmed part.
    pub fn height_of(&self, model: &Model, coedges: &[Coedge]) -> Option<f64> {
        let height = |point: Vec3| {
            let foot = self.foot(point);
            polygon::contains(&self.surface.outlines, foot).then(|| (self.surface.jet(foot).value - point).norm())
        };
        Some(largest(loop_points(model, coedges).into_iter().map(height).collect::<Option<Vec<f64>>>()?))
    }
}

/// A face that may have a hole, or be one.
struct Candidate {
    id: FaceId,
    /// The connected piece of the network that it belongs to. A hole belongs to another than its face.
    piece: usize,
    bounds: Bounds,
}

/// Faces that touch each other, and lie within another.
struct Island {
    cells: Vec<FaceId>,
    rim: Loop,
    /// Of the rim, in that face's parameters.
    image: Vec<Vec2>,
}

/// A place on a loop where a bridge could end.
#[derive(Clone, Copy)]
struct BridgeEnd {
    edge: EdgeId,
    t: f64,
    at: Vec2,
}

fn loop_points(model: &Model, coedges: &[Coedge]) -> Vec<Vec3> {
    coedges.iter().flat_map(|&coedge| model.curve_of(coedge).polyline(IMAGE_STEPS).split_off(1)).collect()
}

/// The spline that a face has, or a draft of the one that it would have.
pub fn spanning_surface(model: &Model, id: FaceId) -> Result<Trimmed> {
    match model.face(id).solved.as_ref().filter(|_| model.face(id).scheme == Scheme::Spline) {
        Some(solved) => Ok(solved.surface.clone()),
        None => crate::fairing::solve(&fields::problem(model, id), Goal::DRAFT),
    }
}

/// Makes holes in a new face of the open loops that lie within it.
pub fn take_in_holes(model: &mut Model, host: FaceId) {
    let mut loops = regions::open_loops(model);
    let Some(surface) = (!loops.is_empty()).then(|| spanning_surface(model, host).ok()).flatten() else { return };
    let projector = Projector::new(&surface);
    loops.retain(|coedges| projector.height_of(model, coedges).is_some());
    let start = model.journal().len();
    let inner = fill_each(model, loops);
    punch_holes(model, &[host], &inner);
    // Only the holes were wanted, not what the other loops would fill.
    let holes = model.face(host).holes.clone();
    model.roll_back(start);
    for hole in holes {
        let _ = add_hole(model, host, &hole, false);
    }
}

/// Turns those of the `inner` faces that lie within one of the `hosts` into holes in it. What lies within a hole is a face
/// again.
pub fn punch_holes(model: &mut Model, hosts: &[FaceId], inner: &[FaceId]) {
    let numbers: BTreeMap<VertexId, usize> = model.vertices().keys().copied().zip(0..).collect();
    let mut pieces = DisjointSets::new(numbers.len());
    model.edges().values().for_each(|edge| pieces.join(numbers[&edge.ends[0]], numbers[&edge.ends[1]]));
    let piece_of =
        |model: &Model, id: FaceId| pieces.root(numbers[&model.start_of(model.face(id).sides[0].coedges[0])]);
    if model.faces().keys().map(|&id| piece_of(model, id)).collect::<BTreeSet<_>>().len() < 2 {
        return;
    }
    let describe = |id: FaceId| {
        let outer: Loop = model.face(id).outer().collect();
        Candidate { id, piece: piece_of(model, id), bounds: Bounds::of(loop_points(model, &outer)) }
    };
    let mut hosts: Vec<_> = hosts.iter().map(|&id| describe(id)).collect();
    hosts.sort_by(|a, b| b.bounds.diagonal().total_cmp(&a.bounds.diagonal()));
    let inner: Vec<_> = inner.iter().map(|&id| describe(id)).collect();
    for Candidate { id: host, piece: host_piece, bounds: room } in hosts {
        // A dome rises out of the box around its rim.
        let margin = room.diagonal() / 2.0;
        let fits = |bounds: &Bounds| {
            bounds.diagonal() < room.diagonal()
                && (bounds.min - room.min).min() > -margin
                && (room.max - bounds.max).min() > -margin
        };
        let near = inner.iter().filter(|Candidate { id, piece, bounds }| {
            *piece != host_piece && fits(bounds) && model.faces().contains_key(id)
        });
        let near: Vec<FaceId> = near.map(|face| face.id).collect();
        if model.faces().contains_key(&host) && !near.is_empty() {
            punch_host(model, host, room.diagonal(), near);
        }
    }
}

fn punch_host(model: &mut Model, host: FaceId, diagonal: f64, mut inner: Vec<FaceId>) {
    let Ok(surface) = spanning_surface(model, host) else { return };
    let projector = Projector::new(&surface);
    inner.retain(|&id| {
        let face = model.face(id);
        let is_lone = face.edges().all(|edge| model.faces_on(edge).len() == 1);
        let allowed = if is_lone && !surface.is_plane() { NEAR_A_CURVED_FACE } else { ON_THE_FACE };
        projector.height_of(model, &face.outer().collect::<Loop>()).is_some_and(|height| height <= allowed * diagonal)
    });
    let mut islands: Vec<Island> = vec![];
    for cells in model.touching_groups(&inner) {
        islands.extend(rim_of(model, &cells).map(|rim| Island { cells, image: projector.image(model, &rim), rim }));
    }
    islands.sort_by(|a, b| polygon::signed_area(&b.image).abs().total_cmp(&polygon::signed_area(&a.image).abs()));
    let mut holes: Vec<Vec<Vec2>> = vec![];
    for Island { cells, rim, image } in islands {
        if polygon::contains(&holes, image[0]) {
            continue;
        }
        // A lone loop is an opening. One that curves cross is a part of the surface, which the host must not cover.
        let start = model.journal().len();
        if let [only] = cells[..] {
            model.set(Change::Face(only, None));
        }
        match add_hole(model, host, &rim, polygon::signed_area(&image) > 0.0) {
            Ok(()) => holes.push(image),
            Err(_) => drop(model.roll_back(start)),
        }
    }
}

/// The loop around faces, if there is just one.
fn rim_of(model: &Model, faces: &[FaceId]) -> Option<Loop> {
    let is_outer = |edge: &EdgeId| model.faces_on(*edge).iter().filter(|id| faces.contains(id)).count() == 1;
    let edges: Vec<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).filter(is_outer).collect();
    model.loops_of(&edges).filter(|loops| loops.len() == 1)?.pop()
}

/// Makes a loop a hole in a face. `counter_clockwise` tells which way it runs in the face's parameters.
pub fn add_hole(model: &mut Model, host: FaceId, coedges: &[Coedge], counter_clockwise: bool) -> Result<()> {
    let hole: Loop =
        if counter_clockwise { coedges.iter().rev().map(|coedge| coedge.opposite()).collect() } else { coedges.into() };
    if hole.iter().any(|coedge| model.faces_on(coedge.edge).len() > 1) {
        bail!("a curve of the inner loop already has two patches");
    }
    // What stands on the loop now continues the host, and must agree with it about the outside.
    for &coedge in &hole {
        let Some(&other) = model.faces_on(coedge.edge).first() else { continue };
        let half_edge = model.face(host).outward(coedge);
        if model.face(other).coedges().any(|own| model.face(other).outward(own) == half_edge) {
            let shell = model.shell_of(other);
            if shell.contains(&host) {
                bail!("the inner loop would make the surface one-sided");
            }
            model.turn_over(&shell);
        }
    }
    model.change_face(host, |face| face.holes.push(hole.clone()));
    for edge in
        hole.iter().map(|coedge| coedge.edge).filter(|&edge| model.faces_on(edge).len() == 2).collect::<Vec<_>>()
    {
        model.set_sharp(edge, fields::is_clear_crease(model, edge));
    }
    Ok(())
}

/// Cuts a face along two bridges to each hole, and returns the faces without holes that it has become.
pub fn cut_holes_open(model: &mut Model, id: FaceId) -> Result<Vec<FaceId>> {
    if model.face(id).holes.is_empty() {
        return Ok(vec![id]);
    }
    let surface = spanning_surface(model, id)?;
    let projector = Projector::new(&surface);
    let mut faces = vec![id];
    let mut done = 0;
    while let Some(&face) = faces.get(done) {
        if model.face(face).holes.is_empty() {
            done += 1;
            continue;
        }
        let bridged = |hole: usize| Some((hole, bridges(model, face, hole, &projector)?));
        let Some((hole, bridges)) = (0..model.face(face).holes.len()).find_map(bridged) else {
            bail!("no way was found to cut its holes open")
        };
        faces.push(cut_along_bridges(model, face, hole, bridges, &projector)?);
    }
    Ok(faces)
}

/// Two short ways from opposite parts of a hole to the outer loop, which cross nothing.
fn bridges(model: &Model, id: FaceId, hole: usize, projector: &Projector) -> Option<[[BridgeEnd; 2]; 2]> {
    let loops: Vec<Loop> = model.face(id).loops().collect();
    let mut obstacles: Vec<Vec<Vec2>> = loops.iter().map(|coedges| projector.image(model, coedges)).collect();
    let stations = |coedges: &Loop| -> Vec<BridgeEnd> {
        let on_edge = |coedge: &Coedge| {
            let fractions =
                BRIDGE_END_FRACTIONS.map(|fraction| if coedge.reversed { 1.0 - fraction } else { fraction });
            fractions.map(|t| BridgeEnd {
                edge: coedge.edge,
                t,
                at: projector.foot(model.edge(coedge.edge).curve.point(t)),
            })
        };
        coedges
            .iter()
            .flat_map(on_edge)
            .step_by((BRIDGE_END_FRACTIONS.len() * coedges.len()).div_ceil(MAX_BRIDGE_ENDS))
            .collect()
    };
    let inner = stations(&loops[hole + 1]);
    let outer = stations(&loops[0]);
    let shortest = |from: &mut dyn Iterator<Item = usize>, taken: Option<Vec2>, obstacles: &[Vec<Vec2>]| {
        let pairs = from.flat_map(|k| outer.iter().filter(|end| Some(end.at) != taken).map(move |&end| (k, end)));
        let is_clear = |&(k, end): &(usize, BridgeEnd)| {
            let way = CLEAR_PART.map(|fraction| inner[k].at.lerp(&end.at, fraction));
            polygon::contains(&obstacles[..loops.len()], way[0]) && !polygon::is_crossed_by(obstacles, way)
        };
        min_by_score(pairs.filter(is_clear), |&(k, end)| (inner[k].at - end.at).norm())
    };
    let (k, first_end) = shortest(&mut (0..inner.len()), None, &obstacles)?;
    obstacles.push(vec![inner[k].at, first_end.at]);
    let count = inner.len();
    let mut opposite = (count.div_ceil(3)..=count - count.div_ceil(3)).map(|offset| (k + offset) % count);
    let (other, second_end) = shortest(&mut opposite, Some(first_end.at), &obstacles)?;
    Some([[inner[k], first_end], [inner[other], second_end]])
}

/// The face keeps one side of the bridges; the new face on the other is returned.
fn cut_along_bridges(
    model: &mut Model,
    id: FaceId,
    hole: usize,
    bridges: [[BridgeEnd; 2]; 2],
    projector: &Projector,
) -> Result<FaceId> {
    // Cutting an edge keeps its first part, so later parameters go first, and earlier ones are then rescaled.
    let stations = bridges.as_flattened();
    let mut order: Vec<usize> = (0..stations.len()).collect();
    order.sort_by(|&a, &b| stations[b].t.total_cmp(&stations[a].t));
    let mut vertices = [VertexId(0); 4];
    let mut remaining = BTreeMap::new();
    for k in order {
        let BridgeEnd { edge, t, .. } = stations[k];
        vertices[k] = match t == 0.0 || t == 1.0 {
            true => model.edge(edge).ends[t as usize],
            false => model.split_edge(edge, t / remaining.insert(edge, t).unwrap_or(1.0)).vertex,
        };
    }
    let mut edges = vec![];
    for ([from, to], ends) in bridges.into_iter().zip(vertices.chunks(2)) {
        let points: Vec<Vec3> =
            steps(4).map(|fraction| projector.surface.jet(from.at.lerp(&to.at, fraction)).value).collect();
        let curve =
            if !projector.surface.is_plane() { shapes::through(&points) } else { shapes::line(points[0], points[4]) };
        edges.push(model.add_edge([ends[0], ends[1]], &curve?));
    }
    let mut face = model.face(id).clone();
    let outer: Loop = face.outer().collect();
    let inner: Loop = face.holes.remove(hole);
    let half = |out: usize, back: usize| {
        let [(out_from, out_to), (back_from, back_to)] = [out, back].map(|k| (vertices[2 * k], vertices[2 * k + 1]));
        let mut coedges = vec![Coedge { edge: edges[out], reversed: false }];
        coedges.extend(model.stretch(&outer, out_to, back_to)?);
        coedges.push(Coedge { edge: edges[back], reversed: true });
        coedges.extend(model.stretch(&inner, back_from, out_from)?);
        Some(coedges)
    };
    let Some((first, second)) = half(0, 1).zip(half(1, 0)) else { bail!("no way was found to cut its holes open") };
    Ok(split::divide(model, id, &face, [first, second], Some(projector))[1])
}

/// Fills loops that run in either direction with splines that are yet to be solved, and returns those faces. A
/// loop within another face becomes a hole in it.
pub fn fill(model: &mut Model, loops: Vec<Loop>) -> Vec<FaceId> {
    let mut faces = fill_each(model, loops);
    let splines = model.faces().iter().filter(|(_, face)| face.scheme == Scheme::Spline && face.ring_seam().is_none());
    punch_holes(model, &splines.map(|(&id, _)| id).collect::<Vec<_>>(), &faces);
    faces.retain(|id| model.faces().contains_key(id));
    faces
}

/// The same, with a face for every loop.
pub fn fill_each(model: &mut Model, loops: Vec<Loop>) -> Vec<FaceId> {
    let faces = model.add_oriented(loops);
    let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
    let creases: Vec<EdgeId> = edges.into_par_iter().filter(|&edge| fields::is_clear_crease(model, edge)).collect();
    creases.into_iter().for_each(|edge| model.set_sharp(edge, true));
    faces
}
