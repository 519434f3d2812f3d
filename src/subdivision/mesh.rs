//! Polygons linked by half-edges, and one round of Catmull-Clark subdivision on them.
//!
//! Every corner of a polygon has a copy of its vertex. The children of a half-edge are then numbered by a formula, and any
//! set of faces can be taken out and subdivided alone.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use crate::math::{DisjointSets, Vec3, mean};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VertexKind {
    Smooth,
    /// Where one crease fades out.
    Dart,
    /// On a crease or a border, which is a cubic B-spline of such vertices.
    Crease,
    Corner,
}

/// A side of a face, with the vertex that it starts from.
#[derive(Clone, Copy)]
pub struct HalfEdge {
    pub point: Vec3,
    pub kind: VertexKind,
    /// A border is one too.
    pub is_crease: bool,
    /// How much more than a half the start counts for, when the edge is divided.
    pub pull: f64,
    pub twin: Option<usize>,
    pub face: usize,
}

impl HalfEdge {
    pub fn at(point: Vec3, kind: VertexKind) -> Self {
        Self { point, kind, is_crease: false, pull: 0.0, twin: None, face: 0 }
    }
}

#[derive(Default)]
pub struct Mesh {
    pub half_edges: Vec<HalfEdge>,
    /// The half-edges of each, counter-clockwise.
    pub faces: Vec<Range<usize>>,
}

/// The faces round a vertex between two creases, or all the way round, by the half-edges on which they leave it.
pub struct Sector {
    /// Counter-clockwise.
    pub leaving: Vec<usize>,
    pub is_closed: bool,
}

impl Mesh {
    pub fn add_face(&mut self, sides: impl IntoIterator<Item = HalfEdge>) {
        let (first, face) = (self.half_edges.len(), self.faces.len());
        self.half_edges.extend(sides.into_iter().map(|side| HalfEdge { face, ..side }));
        self.faces.push(first..self.half_edges.len());
    }

    pub fn face_of(&self, half_edge: usize) -> Range<usize> {
        self.faces[self.half_edges[half_edge].face].clone()
    }

    pub fn next(&self, half_edge: usize) -> usize {
        let face = self.face_of(half_edge);
        if half_edge + 1 == face.end { face.start } else { half_edge + 1 }
    }

    pub fn previous(&self, half_edge: usize) -> usize {
        let face = self.face_of(half_edge);
        if half_edge == face.start { face.end - 1 } else { half_edge - 1 }
    }

    pub fn point(&self, half_edge: usize) -> Vec3 {
        self.half_edges[half_edge].point
    }

    /// The twin, unless a crease parts the two.
    pub fn across(&self, half_edge: usize) -> Option<usize> {
        let own = &self.half_edges[half_edge];
        own.twin.filter(|_| !own.is_crease)
    }

    /// The half-edges that leave each vertex, as one set.
    pub fn vertices(&self) -> DisjointSets {
        let mut vertices = DisjointSets::new(self.half_edges.len());
        for (index, own) in self.half_edges.iter().enumerate() {
            own.twin.into_iter().for_each(|twin| vertices.join(index, self.next(twin)));
        }
        vertices
    }

    /// By the creases that meet at each. A corner stays one.
    pub fn classify_vertices(&mut self) {
        for leaving in self.vertices().groups() {
            let is_border = |&own: &usize| self.half_edges[self.previous(own)].twin.is_none();
            let creases = leaving.iter().filter(|&&own| self.half_edges[own].is_crease).count()
                + usize::from(leaving.iter().any(is_border));
            let kind = match creases {
                0 => VertexKind::Smooth,
                1 => VertexKind::Dart,
                2 if self.half_edges[leaving[0]].kind != VertexKind::Corner => VertexKind::Crease,
                _ => VertexKind::Corner,
            };
            for own in leaving {
                let own = &mut self.half_edges[own];
                own.kind = kind;
                if kind == VertexKind::Smooth || own.is_crease {
                    own.pull = 0.0;
                }
            }
        }
    }

    /// The one that a half-edge leaves its vertex in. A dart's crease does not part it.
    pub fn sector(&self, half_edge: usize) -> Sector {
        let is_dart = self.half_edges[half_edge].kind == VertexKind::Dart;
        let across = |own: usize| if is_dart { self.half_edges[own].twin } else { self.across(own) };
        let mut leaving = vec![half_edge];
        while let Some(next) = across(self.previous(leaving[leaving.len() - 1])) {
            if next == half_edge {
                return Sector { leaving, is_closed: true };
            }
            leaving.push(next);
        }
        leaving.reverse();
        while let Some(twin) = across(leaving[leaving.len() - 1]) {
            leaving.push(self.next(twin));
        }
        leaving.reverse();
        Sector { leaving, is_closed: false }
    }

    /// Whether a sector is like one of a plain grid: in its middle, on its side or at its corner.
    pub fn is_ordinary(&self, sector: &Sector) -> bool {
        let count = match self.half_edges[sector.leaving[0]].kind {
            VertexKind::Smooth if sector.is_closed => 4,
            VertexKind::Smooth | VertexKind::Dart => return false,
            VertexKind::Crease => 2,
            VertexKind::Corner => 1,
        };
        sector.leaving.len() == count && sector.leaving.iter().all(|&own| self.half_edges[own].pull == 0.0)
    }

    /// The far ends of the two creases that bound an open sector.
    pub fn along_creases(&self, Sector { leaving, .. }: &Sector) -> [Vec3; 2] {
        [self.next(leaving[0]), self.previous(leaving[leaving.len() - 1])].map(|own| self.point(own))
    }

    /// The point of the limit surface at the start of a half-edge, in a mesh of quadrilaterals.
    pub fn limit_point(&self, half_edge: usize) -> Vec3 {
        let (HalfEdge { point, kind, .. }, sector) = (self.half_edges[half_edge], self.sector(half_edge));
        match kind {
            VertexKind::Corner => point,
            VertexKind::Crease => (point * 4.0 + self.along_creases(&sector).iter().sum::<Vec3>()) / 6.0,
            VertexKind::Smooth | VertexKind::Dart => {
                let around = |&own: &usize| self.point(self.next(own)) * 4.0 + self.point(self.next(self.next(own)));
                let valence = sector.leaving.len() as f64;
                (point * valence + mean(sector.leaving.iter().map(around))) / (valence + 5.0)
            }
        }
    }

    /// The faces of the sectors at the corners of these, and for each of these its index there.
    pub fn around(&self, faces: &[usize]) -> (Self, Vec<usize>) {
        let corners = faces.iter().flat_map(|&face| self.faces[face].clone());
        let near = corners.flat_map(|corner| self.sector(corner).leaving).map(|own| self.half_edges[own].face);
        let mut renumbered: BTreeMap<usize, usize> = near.map(|face| (face, 0)).collect();
        let mut part = Self::default();
        for (&face, index) in &mut renumbered {
            *index = part.faces.len();
            part.add_face(self.faces[face].clone().map(|own| self.half_edges[own]));
        }
        for own in &mut part.half_edges {
            own.twin = own.twin.and_then(|twin| {
                let face = renumbered.get(&self.half_edges[twin].face)?;
                Some(part.faces[*face].start + twin - self.face_of(twin).start)
            });
        }
        (part, faces.iter().map(|face| renumbered[face]).collect())
    }

    /// Half-edge h gives face h, whose half-edges from 4 h on leave its vertex, its middle, its face's center, and the middle
    /// of the half-edge before it.
    pub fn subdivided(&self) -> Self {
        let centers: Vec<Vec3> = self.faces.iter().map(|face| mean(face.clone().map(|own| self.point(own)))).collect();
        let quarter = |(index, own): (usize, &HalfEdge)| {
            let before = self.previous(index);
            let middle = |half_edge: usize| {
                let kind = if self.half_edges[half_edge].is_crease { VertexKind::Crease } else { VertexKind::Smooth };
                HalfEdge::at(self.edge_point(half_edge, &centers), kind)
            };
            let twin = own.twin.map(|twin| 4 * self.next(twin) + 3);
            let HalfEdge { twin: twin_before, is_crease, .. } = self.half_edges[before];
            [
                HalfEdge { point: self.vertex_point(index, &centers), twin, ..*own },
                HalfEdge { twin: Some(4 * self.next(index) + 2), ..middle(index) },
                HalfEdge { twin: Some(4 * before + 1), ..HalfEdge::at(centers[own.face], VertexKind::Smooth) },
                HalfEdge { twin: twin_before.map(|twin| 4 * twin), is_crease, ..middle(before) },
            ]
        };
        let quarters: Vec<[HalfEdge; 4]> = self.half_edges.par_iter().enumerate().map(quarter).collect();
        let mut finer = Self::default();
        quarters.into_iter().for_each(|sides| finer.add_face(sides));
        finer
    }

    fn edge_point(&self, half_edge: usize, centers: &[Vec3]) -> Vec3 {
        let (own, end) = (&self.half_edges[half_edge], self.point(self.next(half_edge)));
        let Some(twin) = self.across(half_edge).map(|twin| &self.half_edges[twin]) else {
            return (own.point + end) / 2.0;
        };
        let is_between_creases = own.kind != VertexKind::Smooth && twin.kind != VertexKind::Smooth;
        let pull = if is_between_creases { 0.0 } else { own.pull - twin.pull };
        (own.point + end + centers[own.face] + centers[twin.face]) / 4.0 + (own.point - end) * (0.75 * pull)
    }

    fn vertex_point(&self, half_edge: usize, centers: &[Vec3]) -> Vec3 {
        let (HalfEdge { point, kind, .. }, sector) = (self.half_edges[half_edge], self.sector(half_edge));
        match kind {
            VertexKind::Corner => point,
            VertexKind::Crease => (point * 6.0 + self.along_creases(&sector).iter().sum::<Vec3>()) / 8.0,
            VertexKind::Smooth | VertexKind::Dart => {
                let around = |&own: &usize| self.point(self.next(own)) + centers[self.half_edges[own].face];
                let valence = sector.leaving.len() as f64;
                (point * (valence - 2.0) + mean(sector.leaving.iter().map(around))) / valence
            }
        }
    }
}
