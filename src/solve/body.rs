//! The surfaces of a network with their topology, mirror images included: what exports and analyses work on.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::patch;
use crate::error::Result;
use crate::geometry::{Patch, Span};
use crate::math::{Bounds, Curve, DisjointSets, Vec2, Vec3, reflect};
use crate::model::{Color, Edge, EdgeId, FaceId, Model, Source, VertexId};

/// Of each curve in a picture.
const PICTURE_SEGMENTS: usize = 48;
/// Measuring fewer is not worth waking another thread for.
const FACES_PER_TASK: usize = 16;

/// One use of an edge: by which face, and as which of its edges.
#[derive(Clone, Copy, Debug)]
pub struct FaceCoedge {
    pub face: usize,
    pub coedge_index: usize,
}

#[derive(Clone, Debug)]
pub struct BodyEdge {
    pub id: EdgeId,
    pub ends: [usize; 2],
    pub curve: Curve,
    pub sharp: bool,
    pub users: Vec<FaceCoedge>,
}

#[derive(Clone, Debug)]
pub struct BodyFace {
    pub id: FaceId,
    pub name: String,
    /// Whether that is a name that somebody gave it, and not just its number.
    pub is_named: bool,
    pub patch: Patch,
    /// The outside is against S_u × S_v.
    pub flipped: bool,
    /// In the order of its loops.
    pub edges: Vec<usize>,
    pub color: Option<Color>,
    pub source: Option<Arc<Source>>,
}

impl BodyFace {
    /// From 0 to 1.
    pub fn opacity(&self) -> f64 {
        1.0 - self.source.as_ref().map_or(0.0, |source| f64::from(source.transparency) / 100.0)
    }
}

#[derive(Clone, Debug)]
pub struct Shell {
    pub faces: Vec<usize>,
    pub closed: bool,
    /// The body of a CAD part that it came with.
    pub source: Option<Arc<Source>>,
}

impl Shell {
    /// That of the body which it came with, or else that of the part.
    pub fn name(&self) -> Option<&str> {
        let source = self.source.as_deref()?;
        [&source.name, &source.product].into_iter().find(|name| !name.is_empty()).map(String::as_str)
    }

    /// Whether it bounds a cavity, and so faces inward.
    pub fn is_void(&self) -> bool {
        self.closed && self.source.as_ref().is_some_and(|source| source.is_void)
    }
}

/// A closed shell with the cavities in it, all by their indices.
pub struct Solid {
    pub shell: usize,
    pub cavities: Vec<usize>,
}

impl Solid {
    /// The outer one first.
    pub fn shells(&self) -> impl Iterator<Item = usize> + '_ {
        [self.shell].into_iter().chain(self.cavities.iter().copied())
    }
}

/// The solids, and each open shell as if it were one, in the order of the shells.
pub fn solids_and_sheets(shells: &[Shell]) -> Vec<Solid> {
    let mut bodies = solids(shells);
    bodies.extend(
        (0..shells.len()).filter(|&shell| !shells[shell].closed).map(|shell| Solid { shell, cavities: vec![] }),
    );
    bodies.sort_by_key(|body| body.shell);
    bodies
}

/// A cavity belongs to the body that it came with. If that is gone or open, it is a solid of its own.
pub fn solids(shells: &[Shell]) -> Vec<Solid> {
    let body_of = |shell: &Shell| shell.source.as_deref().map(|source| (source.occurrence, source.number));
    let closed = shells.iter().enumerate().filter(|(_, shell)| shell.closed);
    let (cavities, outer): (Vec<_>, Vec<_>) = closed.partition(|(_, shell)| shell.is_void());
    let hosts: HashMap<_, usize> =
        outer.iter().enumerate().map(|(solid, (_, shell))| (body_of(shell), solid)).collect();
    let mut solids: Vec<Solid> = outer.iter().map(|&(shell, _)| Solid { shell, cavities: vec![] }).collect();
    for (index, shell) in cavities {
        match hosts.get(&body_of(shell)) {
            Some(&host) => solids[host].cavities.push(index),
            None => solids.push(Solid { shell: index, cavities: vec![] }),
        }
    }
    solids
}

/// Vertices, edges and faces refer to each other by index. Closed shells face outward.
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<BodyEdge>,
    pub faces: Vec<BodyFace>,
    pub shells: Vec<Shell>,
    /// How many of the faces, at their end, are mirror images.
    images: usize,
}

pub fn body(model: &Model) -> Result<Body> {
    body_with(model, &model.faces().keys().copied().collect::<Vec<_>>(), |id| patch(model, id))
}

pub fn body_with(model: &Model, faces: &[FaceId], patch: impl Fn(FaceId) -> Result<Patch> + Sync) -> Result<Body> {
    let build = |&id: &FaceId| Ok((id, patch(id)?));
    // Collected in order first, so that the error is always that of the first faulty face.
    let patches: Vec<Result<(FaceId, Patch)>> = faces.par_iter().map(build).collect();
    Ok(body_of(model, patches.into_iter().collect::<Result<_>>()?))
}

/// Every curve and its mirror image, finely enough for a picture.
pub fn polylines(model: &Model) -> Vec<Vec<Vec3>> {
    let own: Vec<Vec<Vec3>> =
        model.edges().values().map(|edge| edge.curve.to_piecewise().polyline(PICTURE_SEGMENTS)).collect();
    let image = |axis| own.iter().map(move |line| line.iter().map(|&point| reflect(point, axis)).collect());
    own.iter().cloned().chain(model.mirror().into_iter().flat_map(image)).collect()
}

/// The curves that bound no face and their mirror images, each with its name.
pub fn bare_curves(model: &Model) -> Vec<(String, Curve)> {
    let with_image = |(&id, edge): (&EdgeId, &Arc<Edge>)| {
        let image = model
            .mirror()
            .filter(|&axis| !edge.lies_in_plane(axis))
            .map(|axis| edge.curve.mapped(|point| reflect(point, axis)));
        [(edge.label(id), edge.curve.clone())]
            .into_iter()
            .chain(image.map(|image| (edge.label(id) + " mirrored", image)))
    };
    model.edges().iter().filter(|(id, _)| model.is_bare(**id)).flat_map(with_image).collect()
}

/// The body of some of the faces, with these surfaces.
pub fn body_of(model: &Model, patches: Vec<(FaceId, Patch)>) -> Body {
    let mut body = open_body_of(model, patches);
    body.find_shells();
    body
}

/// The same without its shells, and so with every face turned as the model has it.
pub fn open_body_of(model: &Model, patches: Vec<(FaceId, Patch)>) -> Body {
    let image = |axis| patches.iter().map(move |(id, patch)| (*id, patch.reflected(axis), Some(axis)));
    let images: Vec<_> = model.mirror().into_iter().flat_map(image).collect();
    let body = Body { images: images.len(), ..Body::default() };
    let mut builder = BodyBuilder { model, body, vertices: HashMap::new(), edges: HashMap::new() };
    for (id, patch, mirror) in patches.into_iter().map(|(id, patch)| (id, patch, None)).chain(images) {
        builder.add_face(id, patch, mirror);
    }
    builder.body
}

/// Parts are keyed with the axis that they are mirrored in; those in the mirror plane are their own image.
struct BodyBuilder<'a> {
    model: &'a Model,
    body: Body,
    vertices: HashMap<(VertexId, Option<usize>), usize>,
    edges: HashMap<(EdgeId, Option<usize>), usize>,
}

impl BodyBuilder<'_> {
    fn vertex(&mut self, id: VertexId, mirror: Option<usize>) -> usize {
        let position = self.model.vertices()[&id];
        let mirror = mirror.filter(|&axis| position[axis] != 0.0);
        *self.vertices.entry((id, mirror)).or_insert_with(|| {
            self.body.vertices.push(mirror.map_or(position, |axis| reflect(position, axis)));
            self.body.vertices.len() - 1
        })
    }

    fn edge(&mut self, id: EdgeId, mirror: Option<usize>) -> usize {
        let edge = self.model.edge(id);
        let mirror = mirror.filter(|&axis| !edge.lies_in_plane(axis) || self.model.faces_on(id).len() > 1);
        let ends = edge.ends.map(|end| self.vertex(end, mirror));
        *self.edges.entry((id, mirror)).or_insert_with(|| {
            let curve = edge.curve.mapped(|point| mirror.map_or(point, |axis| reflect(point, axis)));
            self.body.edges.push(BodyEdge { id, ends, curve, sharp: edge.is_sharp(), users: vec![] });
            self.body.edges.len() - 1
        })
    }

    fn add_face(&mut self, id: FaceId, patch: Patch, mirror: Option<usize>) {
        let face = self.model.face(id);
        let index = self.body.faces.len();
        let edges: Vec<usize> = face.edges().map(|edge| self.edge(edge, mirror)).collect();
        for (coedge_index, (&edge, span)) in edges.iter().zip(&patch.spans).enumerate() {
            let edge = &mut self.body.edges[edge];
            edge.users.push(FaceCoedge { face: index, coedge_index });
            if let Some(polygon) = patch.polygon()
                && polygon.side_gaps[span.side] > 0.0
                && !polygon.ribbons[span.side].shared
            {
                // The surface ends where its approximation does, and so must the edge.
                edge.curve = polygon.boundary[span.side].restricted(span.range[0], span.range[1]).to_curve();
                for (end, point) in edge.ends.into_iter().zip([edge.curve.start(), edge.curve.end()]) {
                    self.body.vertices[end] = point;
                }
            }
        }
        let name = face.label(id) + if mirror.is_some() { " mirrored" } else { "" };
        self.body.faces.push(BodyFace {
            id,
            name,
            is_named: !face.name.is_empty(),
            patch,
            flipped: face.flipped != mirror.is_some(),
            edges,
            color: face.color,
            source: face.source.clone(),
        });
    }
}

impl Body {
    /// The faces without their mirror images.
    pub fn originals(&self) -> &[BodyFace] {
        &self.faces[..self.faces.len() - self.images]
    }

    pub fn span(&self, user: FaceCoedge) -> Span {
        self.faces[user.face].patch.spans[user.coedge_index]
    }

    fn find_shells(&mut self) {
        let mut sets = DisjointSets::new(self.faces.len());
        for pair in self.edges.iter().flat_map(|edge| edge.users.windows(2)) {
            sets.join(pair[0].face, pair[1].face);
        }
        for faces in sets.groups() {
            let mut edges = faces.iter().flat_map(|&face| &self.faces[face].edges);
            let closed = edges.all(|&edge| self.edges[edge].users.len() == 2);
            let source = faces.iter().find_map(|&face| self.faces[face].source.clone());
            let shell = Shell { faces, closed, source };
            if closed && (self.rough_volume(&shell.faces) < 0.0) != shell.is_void() {
                shell.faces.iter().for_each(|&face| self.faces[face].flipped ^= true);
            }
            self.shells.push(shell);
        }
    }

    /// Good enough for its sign.
    fn rough_volume(&self, faces: &[usize]) -> f64 {
        /// A body with less volume than this, for an area of 1, is thin: a cube has 0.07. The volume of a wing, or of a wall
        /// round a hollow, is a small difference and needs a finer mesh.
        const THIN: f64 = 0.03;
        const COARSE: usize = 2;
        const FINE: usize = 12;
        let apex = self.vertices[self.edges[self.faces[faces[0]].edges[0]].ends[0]];
        let volume_and_area = |resolution: usize| -> [f64; 2] {
            let cone = |face: &BodyFace| {
                let mesh = face.patch.triangulation(resolution);
                let points: Vec<Vec3> = mesh.sites.iter().map(|&at| face.patch.position(at) - apex).collect();
                let corners = mesh.triangles.iter().map(|triangle| triangle.map(|index| points[index as usize]));
                let sign = if face.flipped { -1.0 } else { 1.0 };
                corners
                    .map(|[a, b, c]| Vec2::new(sign * a.dot(&b.cross(&c)) / 6.0, (b - a).cross(&(c - a)).norm() / 2.0))
                    .sum()
            };
            faces.par_iter().map(|&face| cone(&self.faces[face])).collect::<Vec<Vec2>>().iter().sum::<Vec2>().into()
        };
        let coarse = self.faces[faces[0]].source.is_none().then(|| volume_and_area(COARSE));
        let is_thick = |[volume, area]: &[f64; 2]| volume.abs() > THIN * area.powf(1.5);
        let [volume, _] = coarse.filter(is_thick).unwrap_or_else(|| volume_and_area(FINE));
        volume
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds_of(&(0..self.faces.len()).collect::<Vec<_>>())
    }

    pub fn bounds_of(&self, faces: &[usize]) -> Bounds {
        let within = |face: &BodyFace| match face.patch.trimmed().map(|patch| (patch.surface(), patch.center)) {
            Some((fixed, _)) if face.patch.is_fixed() => fixed.bulge(),
            Some((spline, center)) => Some(Bounds::of([center.unwrap_or_else(|| spline.inner_point())])),
            None => Some(Bounds::of([face.patch.middle()])),
        };
        let of_face = |&face: &usize| {
            let face = &self.faces[face];
            within(face).into_iter().fold(Bounds::of_curves(face.patch.boundary()), Bounds::union)
        };
        faces.par_iter().with_min_len(FACES_PER_TASK).map(of_face).reduce(|| Bounds::of([]), Bounds::union)
    }

    pub fn free_edges(&self) -> usize {
        self.edges.iter().filter(|edge| edge.users.len() == 1).count()
    }
}
