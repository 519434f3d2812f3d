//! A body as triangles. They are made a few patches at a time, since all at once they can take gigabytes.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::error::{Result, ensure};
use crate::geometry::Triangulation;
use crate::limits::{MAX_MESH_VERTICES, MAX_RESOLUTION};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Vec3, largest, steps};
use crate::progress::Progress;
use crate::schemes::Sample;
use crate::schemes::domain::Grid;
use crate::solve::{Body, BodyEdge, BodyFace};

/// About how many vertices are worked on at once.
const BATCH: usize = 50_000;

/// The triangles of one patch, counter-clockwise seen from outside.
pub struct FaceMesh {
    pub name: String,
    pub vertices: Vec<Sample>,
    /// The number that the first vertex has among the vertices of all parts.
    pub first_vertex: usize,
    /// For each vertex, the number of its point in the mesh.
    pub points: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
}

/// Points are numbered with the shared ones first, and then each patch's inner ones in turn.
pub struct Mesh<'a> {
    body: &'a Body,
    /// For each face.
    resolutions: Vec<usize>,
    /// The points on corners and edges.
    pub shared: Vec<Vec3>,
    /// For each edge, the parameters where it is divided, and the numbers of its points there.
    divisions: Vec<Vec<f64>>,
    edge_points: Vec<Vec<u32>>,
    /// What comes before each face, and last the totals.
    before: Vec<Counts>,
    progress: Option<&'a Progress>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub points: usize,
    pub vertices: usize,
    pub triangles: usize,
}

/// How many segments each face and each edge of a body has along a whole side.
#[derive(Clone, PartialEq)]
pub struct Resolutions {
    pub faces: Vec<usize>,
    pub edges: Vec<usize>,
}

impl Resolutions {
    pub fn uniform(body: &Body, resolution: usize) -> Self {
        Self { faces: vec![resolution; body.faces.len()], edges: vec![resolution; body.edges.len()] }
    }

    pub fn check_size(&self, body: &Body) -> Result<()> {
        let vertices =
            |(face, &resolution): (&BodyFace, &usize)| Grid::new(face.patch.sides(), resolution).vertex_count();
        let count: usize = body.faces.iter().zip(&self.faces).map(vertices).sum();
        let finest = self.faces.iter().max().unwrap_or(&0);
        ensure!(
            count <= MAX_MESH_VERTICES,
            InvalidValue: "resolution {finest} makes {count} vertices; the limit is {MAX_MESH_VERTICES}"
        );
        Ok(())
    }

    /// For each edge, the parameters where it is divided.
    pub fn divisions(&self, body: &Body) -> Vec<Vec<f64>> {
        body.edges.par_iter().zip(&self.edges).map(|(edge, &resolution)| division(body, edge, resolution)).collect()
    }
}

impl<'a> Mesh<'a> {
    /// A mesh without cracks, with at least `resolution` segments along every side.
    pub fn new(body: &'a Body, resolution: usize) -> Result<Self> {
        ensure!(
            (1..=MAX_RESOLUTION).contains(&resolution),
            InvalidValue: "the resolution is {resolution}, not 1 to {MAX_RESOLUTION}"
        );
        Self::with(body, Resolutions::uniform(body, resolution))
    }

    pub fn with(body: &'a Body, resolutions: Resolutions) -> Result<Self> {
        resolutions.check_size(body)?;
        let mut shared = body.vertices.clone();
        let divisions = resolutions.divisions(body);
        let number = |(edge, division): (&BodyEdge, &Vec<f64>)| add_edge_points(edge, division, &mut shared);
        let edge_points = body.edges.iter().zip(&divisions).map(number).collect();
        let mut sum = Counts { points: shared.len(), ..Counts::default() };
        let mut mesh = Self {
            body,
            resolutions: resolutions.faces,
            shared,
            divisions,
            edge_points,
            before: vec![sum],
            progress: None,
        };
        for face in (0..body.faces.len()).into_par_iter().map(|face| mesh.counts(face)).collect::<Vec<_>>() {
            sum.points += face.points;
            sum.vertices += face.vertices;
            sum.triangles += face.triangles;
            mesh.before.push(sum);
        }
        Ok(mesh)
    }

    /// Counts each part that is made. Once that is cancelled, [`Self::map_parts`] ends early.
    pub fn watched_by(self, progress: &'a Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub fn body(&self) -> &Body {
        self.body
    }

    pub fn total(&self) -> Counts {
        self.before[self.body.faces.len()]
    }

    /// How many sides of triangles have no other running against them. With none, the mesh is watertight.
    pub fn open_sides(&self) -> usize {
        // A patch has no cracks within, so only sides between shared points can be open.
        let between_shared = |triangles: Vec<[u32; 3]>| {
            let sides = triangles.into_iter().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
            sides.filter(|&[a, b]| a != b && (a.max(b) as usize) < self.shared.len()).collect::<Vec<_>>()
        };
        let mut surplus: HashMap<[u32; 2], isize> = HashMap::new();
        for [a, b] in self.map_triangles(between_shared).flatten() {
            *surplus.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
        }
        surplus.values().map(|count| count.unsigned_abs()).sum()
    }

    /// What `work` makes of each part, in order.
    pub fn map_parts<T: Send>(&self, work: impl Fn(FaceMesh) -> T + Sync) -> impl Iterator<Item = T> {
        self.map_faces(move |face| work(self.part(face)))
    }

    /// The same for the triangles alone, by the numbers of their points. That takes no samples.
    pub fn map_triangles<T: Send>(&self, work: impl Fn(Vec<[u32; 3]>) -> T + Sync) -> impl Iterator<Item = T> {
        self.map_faces(move |index| {
            let face = &self.body.faces[index];
            let mesh = self.triangulate(index);
            let mut points = vec![0; mesh.sites.len()];
            self.points(index, &mesh).for_each(|(site, point)| points[site] = point);
            work(outward_triangles(face, mesh, &points))
        })
    }

    fn map_faces<T: Send>(&self, work: impl Fn(usize) -> T + Sync) -> impl Iterator<Item = T> {
        let faces = self.body.faces.len();
        let batch = (BATCH * faces / self.total().vertices.max(1)).max(2);
        let is_wanted = |_: &usize| self.progress.is_none_or(|progress| progress.check().is_ok());
        (0..faces).step_by(batch).take_while(is_wanted).flat_map(move |first| {
            let made = |face: usize| {
                let result = work(face);
                let _ = self.progress.map(Progress::advance);
                result
            };
            (first..faces.min(first + batch)).into_par_iter().map(made).collect::<Vec<_>>()
        })
    }

    /// The vertices whose points first appear in this part.
    pub fn inner<'p>(&self, part: &'p FaceMesh) -> impl Iterator<Item = &'p Sample> {
        let is_inner = |(_, point): &(_, &u32)| **point as usize >= self.shared.len();
        part.vertices.iter().zip(&part.points).filter(is_inner).map(|(vertex, _)| vertex)
    }

    fn triangulate(&self, index: usize) -> Triangulation {
        let face = &self.body.faces[index];
        let divisions: Vec<&[f64]> = face.edges.iter().map(|&edge| &self.divisions[edge][..]).collect();
        face.patch.triangulate(self.resolutions[index], &divisions)
    }

    fn counts(&self, index: usize) -> Counts {
        let face = &self.body.faces[index];
        if let Some(patch) = face.patch.polygon() {
            let rim: usize = face.edges.iter().map(|&edge| self.divisions[edge].len() - 1).sum();
            // A polygon is a disk, so Euler's formula gives its triangles.
            let inner = Grid::new(patch.sides(), self.resolutions[index] - 1).vertex_count();
            return Counts { points: inner, vertices: inner + rim, triangles: 2 * inner + rim - 2 };
        }
        let mesh = self.triangulate(index);
        Counts {
            points: mesh.sites.len() - mesh.rim.len(),
            vertices: mesh.sites.len(),
            triangles: mesh.triangles.len(),
        }
    }

    /// The sites of a face that are in use, those on the boundary first, each with the number of its point.
    fn points(&self, face: usize, mesh: &Triangulation) -> impl Iterator<Item = (usize, u32)> {
        let edges = &self.body.faces[face].edges;
        let rim = mesh.rim.iter().map(|rim| (rim.vertex as usize, self.edge_points[edges[rim.coedge_index]][rim.step]));
        rim.chain(mesh.inner().zip(self.before[face].points as u32..))
    }

    /// The boundary's vertices come first, and lie on the edges' own curves.
    fn part(&self, index: usize) -> FaceMesh {
        let face = &self.body.faces[index];
        let before = self.before[index];
        let mesh = self.triangulate(index);
        let samples = face.patch.samples(&mesh);

        let (used, points): (Vec<usize>, Vec<u32>) = self.points(index, &mesh).unzip();
        let vertex = |(&sample, &point): (&usize, &u32)| {
            let position = self.shared.get(point as usize).copied().unwrap_or(samples[sample].position);
            let vertex = Sample { position, ..samples[sample] };
            if face.flipped { vertex.flipped() } else { vertex }
        };
        let triangles = || {
            let mut renumbered = vec![0; samples.len()];
            used.iter().zip(0..).for_each(|(&old, new)| renumbered[old] = new);
            outward_triangles(face, mesh, &renumbered)
        };
        let vertices = || used.par_iter().zip(&points).with_min_len(BATCH).map(vertex).collect();
        let (vertices, triangles) = rayon::join(vertices, triangles);
        FaceMesh { name: face.name.clone(), vertices, first_vertex: before.vertices, points, triangles }
    }
}

/// Counter-clockwise seen from outside, by the `numbers` of their sites.
fn outward_triangles(face: &BodyFace, mesh: Triangulation, numbers: &[u32]) -> Vec<[u32; 3]> {
    let outward = |[a, b, c]: [u32; 3]| if face.flipped { [a, c, b] } else { [a, b, c] }.map(|k| numbers[k as usize]);
    mesh.triangles.into_iter().map(outward).collect()
}

/// An edge gets its fraction of the segments of the side that it is most of.
fn division(body: &Body, edge: &BodyEdge, resolution: usize) -> Vec<f64> {
    if edge.users.iter().all(|user| body.faces[user.face].patch.is_fixed()) {
        return Triangulation::part_division(&edge.curve.to_piecewise(), resolution);
    }
    let fraction = largest(edge.users.iter().map(|&user| body.span(user).fraction()));
    let segments = ((fraction * resolution as f64 - SIX_DIGITS).ceil() as usize).max(1);
    if edge.users.iter().all(|user| body.faces[user.face].patch.polygon().is_some()) {
        return steps(segments).collect();
    }
    Triangulation::division(&edge.curve.to_piecewise(), segments)
}

/// Adds an edge's inner points to `points`, and gives the numbers of all along it.
fn add_edge_points(edge: &BodyEdge, division: &[f64], points: &mut Vec<Vec3>) -> Vec<u32> {
    let curve = edge.curve.to_piecewise();
    let first = points.len();
    points.extend(division[1..division.len() - 1].iter().map(|&t| curve.point(t)));
    [edge.ends[0]].into_iter().chain(first..points.len()).chain([edge.ends[1]]).map(|index| index as u32).collect()
}
