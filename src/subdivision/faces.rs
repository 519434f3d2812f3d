//! Merging a cage's polygons into faces.
//!
//! A face is a rectangle of quadrilaterals that has extraordinary vertices at its corners only, and does not touch itself.
//! Rectangles start at those vertices and grow as far as they can. Any other polygon gives a face for each of its corners.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::mesh::Mesh;
use super::pieces::{KNOT_STEPS, Knots, Pieces, Polar, turned};
use crate::geometry::{Surface, Window};
use crate::math::{Basis, Curve, DisjointSets, NurbsSurface, Vec2, Vec3, max_by_score};
use crate::part::{FaceLayout, LaidOut, Part, PartCoedge, PartEdge, PartFace};

/// Quadrilaterals in rows from the bottom up, each by its half-edge along the bottom.
struct Rectangle(Vec<Vec<usize>>);

impl Rectangle {
    /// With its right side as the bottom.
    fn turned(&self, cage: &Mesh) -> Self {
        let columns = (0..self.0[0].len()).rev();
        Self(columns.map(|column| self.0.iter().map(|row| cage.next(row[column])).collect()).collect())
    }
}

struct Merger<'a> {
    cage: &'a Mesh,
    vertices: DisjointSets,
    /// For each half-edge, of the sector that it leaves its vertex in.
    is_ordinary: Vec<bool>,
    is_taken: Vec<bool>,
}

impl Merger<'_> {
    fn grown(&mut self, seed: usize) -> Rectangle {
        let cage = self.cage;
        let mut rectangle = Rectangle(vec![vec![seed]]);
        let mut vertices: HashSet<usize> = cage.face_of(seed).map(|own| self.vertices.root(own)).collect();
        self.is_taken[cage.half_edges[seed].face] = true;
        for _ in 0..4 {
            while let Some(row) = self.row_above(&rectangle.0[rectangle.0.len() - 1], &mut vertices) {
                row.iter().for_each(|&own| self.is_taken[cage.half_edges[own].face] = true);
                rectangle.0.push(row);
            }
            rectangle = rectangle.turned(cage);
        }
        rectangle
    }

    /// Adds its vertices to those of the rectangle.
    fn row_above(&self, row: &[usize], vertices: &mut HashSet<usize>) -> Option<Vec<usize>> {
        let cage = self.cage;
        let above = |&bottom: &usize| {
            let top = cage.next(cage.next(bottom));
            let is_free = |own: &usize| cage.face_of(*own).len() == 4 && !self.is_taken[cage.half_edges[*own].face];
            cage.across(top).filter(|own| is_free(own) && self.is_ordinary[top] && self.is_ordinary[*own])
        };
        let row: Vec<usize> = row.iter().map(above).collect::<Option<_>>()?;
        let far = row.iter().map(|&own| cage.next(cage.next(own))).chain([cage.previous(row[0])]);
        let far: HashSet<usize> = far.map(|own| self.vertices.root(own)).collect();
        (far.len() > row.len() && far.is_disjoint(vertices)).then(|| {
            vertices.extend(far);
            row
        })
    }
}

/// A node, and its corner that is at the lower left.
#[derive(Clone, Copy)]
struct Cell {
    node: usize,
    corner: usize,
}

struct MergedFace {
    /// In rows from the bottom up.
    cells: Vec<Vec<Cell>>,
    /// Counter-clockwise from the bottom, each as half-edges of the cage after one round of subdivision.
    sides: [Vec<usize>; 4],
}

fn merged_faces(cage: &Mesh, pieces: &Pieces) -> Vec<MergedFace> {
    let all = 0..cage.half_edges.len();
    let is_ordinary: Vec<bool> = all.clone().map(|own| cage.is_ordinary(&cage.sector(own))).collect();
    let mut seeds: Vec<usize> = all.collect();
    seeds.sort_by_key(|&own| is_ordinary[own]);
    let mut merger = Merger { cage, vertices: cage.vertices(), is_ordinary, is_taken: vec![false; cage.faces.len()] };
    let cell = |&own: &usize| Cell { node: cage.half_edges[own].face, corner: own - cage.face_of(own).start };
    let mut faces = vec![];
    for seed in seeds {
        if cage.face_of(seed).len() != 4 {
            let kite = Cell { node: pieces.child(cell(&seed).node, cell(&seed).corner), corner: 0 };
            faces.push(MergedFace { cells: vec![vec![kite]], sides: [0, 1, 2, 3].map(|side| vec![4 * seed + side]) });
        } else if !merger.is_taken[cage.half_edges[seed].face] {
            let mut rectangle = merger.grown(seed);
            let cells = rectangle.0.iter().map(|row| row.iter().map(cell).collect()).collect();
            let sides = [(); 4].map(|()| {
                let halves = rectangle.0[0].iter().flat_map(|&own| [4 * own, 4 * cage.next(own) + 3]).collect();
                rectangle = rectangle.turned(cage);
                halves
            });
            faces.push(MergedFace { cells, sides });
        }
    }
    faces
}

impl MergedFace {
    /// Each pole is the polar form of its knots, in any piece under it.
    fn surface(&self, pieces: &Pieces) -> NurbsSurface {
        let counts = [self.cells[0].len(), self.cells.len()];
        let mut knots = Knots::default();
        for (row, cells) in self.cells.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                for (axis, own) in pieces.knots(cell.node).turned(cell.corner).0.into_iter().enumerate() {
                    let start = [column, row][axis] * KNOT_STEPS;
                    let own = own.into_iter().chain((start > 0).then_some((0, 1)));
                    own.for_each(|(knot, count)| knots.add(axis, start + knot, count));
                }
            }
        }
        let [u, v] = [0, 1].map(|axis| {
            let whole = (counts[axis] * KNOT_STEPS) as f64;
            let repeated = |(&knot, &count): (&usize, &usize)| std::iter::repeat_n(knot as f64 / whole, count);
            Basis::clamped(3, knots.0[axis].iter().flat_map(repeated))
        });
        let [along_u, along_v] = [(&u, counts[0]), (&v, counts[1])].map(|(basis, count)| polars(basis, count));
        let pole = |(column, u): (usize, Polar), (row, v): (usize, Polar)| {
            let Cell { node, corner } = self.cells[row][column];
            pieces.polar_form(node, turned([u, v], 4 - corner)).push(1.0)
        };
        let poles = along_u.iter().flat_map(|&u| along_v.iter().map(move |&v| pole(u, v))).collect();
        NurbsSurface { u, v, poles, origin: Vec3::zeros() }
    }
}

/// For each pole of a basis over `count` cells: the cell of its widest span, and its knots in that cell's parameter.
fn polars(basis: &Basis, count: usize) -> Vec<(usize, Polar)> {
    let polar = |knots: &[f64]| {
        let widest = max_by_score(knots.windows(2), |span| span[1] - span[0]).unwrap_or(knots);
        let polar = Polar { within: (widest[0] + widest[1]) / 2.0, arguments: [knots[1], knots[2], knots[3]] };
        let cell = (polar.within * count as f64).floor();
        (cell as usize, polar.mapped(|t| t * count as f64 - cell))
    };
    basis.knots.windows(5).map(polar).collect()
}

/// Counter-clockwise from the bottom.
fn borders(surface: &NurbsSurface) -> [Curve; 4] {
    let NurbsSurface { u, v, .. } = surface;
    let pole = |i: usize, j: usize| surface.control_point(i * v.count() + j);
    let along_u = |j: usize| Curve::polynomial(u.clone(), (0..u.count()).map(|i| pole(i, j)).collect());
    let along_v = |i: usize| Curve::polynomial(v.clone(), (0..v.count()).map(|j| pole(i, j)).collect());
    [along_u(0), along_v(u.count() - 1), along_u(v.count() - 1).reversed(), along_v(0).reversed()]
}

pub fn part(cage: &Mesh, pieces: &Pieces, template: &PartFace) -> LaidOut {
    let faces = merged_faces(cage, pieces);
    let surfaces: Vec<NurbsSurface> = faces.par_iter().map(|face| face.surface(pieces)).collect();
    let kites = cage.subdivided();
    let vertex_sets = kites.vertices();
    let mut side_of = vec![0; kites.half_edges.len()];
    for (index, side) in faces.iter().flat_map(|face| &face.sides).enumerate() {
        side.iter().for_each(|&own| side_of[own] = index);
    }
    let side_beyond = |own: usize| kites.half_edges[own].twin.map(|twin| side_of[twin]);
    let (mut part, mut layouts) = (Part::default(), vec![]);
    let mut vertices = HashMap::new();
    // The edges that one face has made, by the half-edge on which the other will start along them.
    let mut waiting: HashMap<usize, usize> = HashMap::new();
    let corners = [(0., 0.), (1., 0.), (1., 1.), (0., 1.), (0., 0.)].map(|(u, v)| Vec2::new(u, v).push(0.0));
    for (face, surface) in faces.iter().zip(surfaces) {
        let (mut coedges, mut trims) = (vec![], vec![]);
        for ((side, border), ends) in face.sides.iter().zip(borders(&surface)).zip(corners.windows(2)) {
            let mut passed = 0;
            for run in side.chunk_by(|&a, &b| side_beyond(a) == side_beyond(b)) {
                let [from, to] = [passed, passed + run.len()].map(|count| count as f64 / side.len() as f64);
                passed += run.len();
                trims.push(Curve::bezier([from, to].map(|t| ends[0].lerp(&ends[1], t)).into()));
                if let Some(edge) = waiting.remove(&run[0]) {
                    coedges.push(PartCoedge::along(edge).opposite());
                    continue;
                }
                let (curve, last) = (border.trimmed(from, to), run[run.len() - 1]);
                let ends = [(run[0], curve.start()), (kites.next(last), curve.end())].map(|(own, point)| {
                    *vertices.entry(vertex_sets.root(own)).or_insert_with(|| part.add_vertex(point))
                });
                waiting.extend(kites.half_edges[last].twin.map(|twin| (twin, part.edges.len())));
                coedges.push(PartCoedge::along(part.edges.len()));
                part.edges.push(PartEdge { ends, curve });
            }
        }
        let surface = Surface::Nurbs(surface);
        layouts.push(FaceLayout { window: Window::whole(surface.clone()), trims: vec![trims] });
        part.faces.push(PartFace { surface, loops: vec![coedges], ..template.clone() });
    }
    LaidOut { part, layouts, failures: vec![], sewn_gap: None }
}
