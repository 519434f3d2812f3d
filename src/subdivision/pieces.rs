//! The limit surface as a tree of bicubic pieces for each polygon.
//!
//! A quadrilateral has the unit square as its parameters, with u along its first side. Its child k is the quarter at its
//! corner k, and has its own origin at that corner and its own u along side k.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::mesh::Mesh;
use crate::math::Vec3;

/// Rounds of subdivision. That is three more than the smallest cap has, whose shape they tell.
pub const DEPTH: usize = 7;
/// Knots are whole multiples of one over this.
pub const KNOT_STEPS: usize = 1 << (DEPTH + 1);

/// Bézier points, by u and then by v.
pub type Bicubic = [[Vec3; 4]; 4];

enum Node {
    Exact(Box<Bicubic>),
    /// With the first of its children, which follow each other.
    Divided(usize),
    /// The same for a node that a cap has replaced, which is only C1 within and toward its neighbours.
    Capped(usize),
    /// At the deepest level, with the limit point at its origin.
    Unresolved(Vec3),
}

/// Node k is the cage's polygon k.
pub struct Pieces(Vec<Node>);

/// What is asked of the surface along one parameter: the piece at `within` is to give its polar form of three arguments.
#[derive(Clone, Copy)]
pub struct Polar {
    pub within: f64,
    pub arguments: [f64; 3],
}

impl Polar {
    pub fn point(t: f64) -> Self {
        Self { within: t, arguments: [t; 3] }
    }

    pub fn mapped(self, map: impl Fn(f64) -> f64) -> Self {
        Self { within: map(self.within), arguments: self.arguments.map(map) }
    }

    fn of(self, mut points: [Vec3; 4]) -> Vec3 {
        for (level, t) in self.arguments.into_iter().enumerate() {
            (0..3 - level).for_each(|k| points[k] = points[k].lerp(&points[k + 1], t));
        }
        points[0]
    }
}

/// The same place in parameters that start so many corners further on.
pub fn turned(at: [Polar; 2], corners: usize) -> [Polar; 2] {
    (0..corners % 4).fold(at, |[u, v], _| [v, u.mapped(|t| 1.0 - t)])
}

/// The multiplicity of each inner knot, in u and in v, by [`KNOT_STEPS`].
#[derive(Default)]
pub struct Knots(pub [BTreeMap<usize, usize>; 2]);

impl Knots {
    /// In parameters that start so many corners further on.
    pub fn turned(self, corners: usize) -> Self {
        let turn = |Self([u, v]), _| Self([v, u.into_iter().map(|(knot, count)| (KNOT_STEPS - knot, count)).collect()]);
        (0..corners % 4).fold(self, turn)
    }

    pub fn add(&mut self, axis: usize, knot: usize, multiplicity: usize) {
        let count = self.0[axis].entry(knot).or_default();
        *count = multiplicity.max(*count);
    }
}

impl Pieces {
    pub fn new(cage: &Mesh) -> Self {
        let unresolved = || Node::Unresolved(Vec3::zeros());
        let mut nodes: Vec<Node> = cage.faces.iter().map(|_| unresolved()).collect();
        // The faces that are yet to be resolved, each with its node.
        let mut open: Vec<(usize, usize)> = (0..cage.faces.len()).map(|face| (face, face)).collect();
        let mut finer = None;
        for level in 0..=DEPTH {
            let mesh: &Mesh = finer.as_ref().unwrap_or(cage);
            let resolve = |&(face, _): &(usize, usize)| match bicubic(mesh, face) {
                Some(points) => Node::Exact(Box::new(points)),
                None => Node::Unresolved(mesh.limit_point(mesh.faces[face].start)),
            };
            let resolved: Vec<Node> = open.par_iter().map(resolve).collect();
            open.iter().zip(resolved).for_each(|(&(_, node), own)| nodes[node] = own);
            open.retain(|&(_, node)| matches!(nodes[node], Node::Unresolved(_)));
            if level == DEPTH {
                break;
            }
            let (part, faces) = mesh.around(&open.iter().map(|own| own.0).collect::<Vec<_>>());
            for ((_, node), face) in std::mem::take(&mut open).into_iter().zip(faces) {
                nodes[node] = Node::Divided(nodes.len());
                open.extend(part.faces[face].clone().zip(nodes.len()..));
                nodes.extend(part.faces[face].clone().map(|_| unresolved()));
            }
            finer = Some(part.subdivided());
        }
        Self(nodes)
    }

    /// The node itself if it has no children.
    pub fn child(&self, node: usize, corner: usize) -> usize {
        if let Node::Divided(first) | Node::Capped(first) = self.0[node] { first + corner } else { node }
    }

    /// The pole with these knots of any spline that holds the surface. In an unresolved piece, that piece's limit point.
    pub fn polar_form(&self, mut node: usize, mut at: [Polar; 2]) -> Vec3 {
        loop {
            match &self.0[node] {
                Node::Exact(points) => return at[0].of(points.map(|row| at[1].of(row))),
                Node::Unresolved(point) => return *point,
                Node::Divided(first) | Node::Capped(first) => {
                    let corner = match at.map(|own| own.within > 0.5) {
                        [false, false] => 0,
                        [true, false] => 1,
                        [true, true] => 2,
                        [false, true] => 3,
                    };
                    node = first + corner;
                    at = turned(at, corner).map(|own| own.mapped(|t| 2.0 * t));
                }
            }
        }
    }

    /// Puts a cap in the place of a quadrilateral's node. `points` are those of its four quarters, with shared rows once.
    pub fn cap(&mut self, node: usize, points: &[[Vec3; 7]; 7]) {
        self.0[node] = Node::Capped(self.0.len());
        for corner in 0..4 {
            let point = |i: usize, j: usize| {
                let (i, j) = (0..corner).fold((i, j), |(i, j), _| (6 - j, i));
                points[i][j]
            };
            self.0.push(Node::Exact(Box::new(std::array::from_fn(|i| std::array::from_fn(|j| point(i, j))))));
        }
    }

    /// Those that a spline needs to hold a quadrilateral's node.
    pub fn knots(&self, node: usize) -> Knots {
        let mut knots = Knots::default();
        match self.0[node] {
            Node::Exact(_) | Node::Unresolved(_) => {}
            Node::Capped(_) => knots.0.fill([(KNOT_STEPS / 2, 2), (KNOT_STEPS, 2)].into()),
            Node::Divided(first) => {
                knots.0.fill([(KNOT_STEPS / 2, 1)].into());
                for corner in 0..4 {
                    let halved =
                        self.knots(first + corner).0.map(|own| own.into_iter().map(|(t, n)| (t / 2, n)).collect());
                    for (axis, own) in Knots(halved).turned(4 - corner).0.into_iter().enumerate() {
                        own.into_iter().for_each(|(knot, count)| knots.add(axis, knot, count));
                    }
                }
            }
        }
        knots
    }
}

/// The limit of a face, if that is one polynomial: where it and its neighbours are a plain grid.
fn bicubic(mesh: &Mesh, face: usize) -> Option<Bicubic> {
    let is_plain = |own: &usize| {
        mesh.face_of(*own).len() == 4 && mesh.across(*own).is_none_or(|twin| mesh.half_edges[twin].pull == 0.0)
    };
    let is_regular = |corner: usize| {
        let sector = mesh.sector(corner);
        mesh.is_ordinary(&sector) && sector.leaving.iter().all(is_plain)
    };
    if !mesh.faces[face].clone().all(is_regular) {
        return None;
    }
    let mut poles = [[Vec3::zeros(); 4]; 4];
    for (corner, side) in mesh.faces[face].clone().enumerate() {
        let mut set = |i: usize, j: usize, point: Vec3| {
            let (i, j) = (0..corner).fold((i, j), |(i, j), _| (3 - j, i));
            poles[i][j] = point;
        };
        let before = mesh.previous(side);
        let ([below, beyond], [above, left]) = (outside(mesh, side), outside(mesh, before));
        let diagonal = match (mesh.across(side), mesh.across(before)) {
            (Some(twin), Some(_)) => outside(mesh, mesh.next(twin))[1],
            (Some(_), None) => below * 2.0 - beyond,
            (None, _) => left * 2.0 - above,
        };
        set(1, 1, mesh.point(side));
        set(1, 0, below);
        set(0, 1, left);
        set(0, 0, diagonal);
    }
    let rows = poles.map(bezier_points);
    let columns = [0, 1, 2, 3].map(|j| bezier_points(rows.map(|row| row[j])));
    Some([0, 1, 2, 3].map(|i| columns.map(|column| column[i])))
}

/// The poles beyond a quadrilateral's side, at its start and its end. Beyond a crease they mirror those within.
fn outside(mesh: &Mesh, side: usize) -> [Vec3; 2] {
    let far = |own: usize| [mesh.previous(own), mesh.next(mesh.next(own))].map(|own| mesh.point(own));
    match mesh.across(side).map(far) {
        Some([at_end, at_start]) => [at_start, at_end],
        None => [mesh.point(side) * 2.0 - far(side)[0], mesh.point(mesh.next(side)) * 2.0 - far(side)[1]],
    }
}

/// Of one span of a uniform cubic B-spline.
fn bezier_points([a, b, c, d]: [Vec3; 4]) -> [Vec3; 4] {
    [(a + b * 4.0 + c) / 6.0, (b * 2.0 + c) / 3.0, (b + c * 2.0) / 3.0, (b + c * 4.0 + d) / 6.0]
}
