//! The faces of one body as a boundary representation, in which every vertex, edge, trim and loop lists its neighbours.

use std::collections::HashMap;

use super::archive::Writer;
use super::trims::{self, Level};
use crate::error::{Result, bail, ensure};
use crate::formats::rhino::codes::{self, Class};
use crate::limits::MAX_CURVE_DEGREE;
use crate::math::{Bounds, Curve, NurbsSurface, Vec3, largest, steps};
use crate::model::Color;
use crate::nurbs::{Brep, BrepCoedge};

/// Steps along an edge at which its distance from its faces is measured, and how much wider that may be between them.
const GAP_STEPS: usize = 16;
const GAP_MARGIN: f64 = 1.25;

#[derive(Clone, Copy)]
enum TrimKind {
    Boundary = 1,
    Mated = 2,
    Seam = 3,
    Pole = 4,
}

struct Vertex {
    point: Vec3,
    edges: Vec<usize>,
    tolerance: f64,
}

struct Edge {
    curve: Curve,
    ends: [usize; 2],
    trims: Vec<usize>,
    tolerance: f64,
}

struct Trim {
    curve: Curve,
    edge: Option<usize>,
    ends: [usize; 2],
    reversed: bool,
    level: Option<Level>,
    within: usize,
}

struct Loop {
    trims: Vec<usize>,
    is_outer: bool,
    face: usize,
}

struct Face {
    surface: NurbsSurface,
    loops: Vec<usize>,
    flipped: bool,
    color: Option<Color>,
}

#[derive(Default)]
pub struct RhinoBrep {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    trims: Vec<Trim>,
    loops: Vec<Loop>,
    faces: Vec<Face>,
    /// By their indices in the model.
    vertex_of: HashMap<usize, usize>,
    edge_of: HashMap<usize, usize>,
    /// Where a seam had to be left open, since it is not on the border of its surface.
    pub open_seams: Vec<Vec3>,
}

impl RhinoBrep {
    /// Faces of `main_color` get no colour of their own.
    pub fn new(brep: &Brep, faces: &[usize], main_color: Option<Color>) -> Result<Self> {
        let mut own = Self::default();
        for face in faces.iter().map(|&face| &brep.faces[face]) {
            let degree = face.own_spline().map_or(0, NurbsSurface::degree);
            ensure!(degree <= MAX_CURVE_DEGREE, Unsupported: "{}: degree {degree} is too high for a Rhino file; use fitted NURBS", face.name);
            let form = face.window.to_nurbs(face.spline_tolerance());
            let color = face.color.filter(|&color| Some(color) != main_color);
            own.faces.push(Face { surface: form.surface.clone(), loops: vec![], flipped: face.flipped, color });
            for coedges in &face.loops {
                let curves = coedges.iter().map(|coedge| Some(form.trim(coedge.trim.as_ref()?)));
                let Some(curves) = curves.collect() else {
                    bail!(Unsupported: "{}: its exact form has base points, which Rhino cannot hold; use fitted NURBS", face.name)
                };
                own.add_loop(brep, coedges, curves);
            }
        }
        Ok(own)
    }

    /// To the last face. `curves` are the images of the edges, in their own direction.
    fn add_loop(&mut self, brep: &Brep, coedges: &[BrepCoedge], curves: Vec<Curve>) {
        let (face, within) = (self.faces.len() - 1, self.loops.len());
        let surface = &self.faces[face].surface;
        let gap = |(coedge, image): (&BrepCoedge, &Curve)| {
            let edge = brep.edges[coedge.edge].curve.to_piecewise();
            let gap = |t: f64, point: Vec3| (edge.point(edge.closest_from(point, t)) - point).norm();
            GAP_MARGIN * largest(steps(GAP_STEPS).map(|t| gap(t, surface.point(image.point(t).xy()))))
        };
        let gaps: Vec<f64> = coedges.iter().zip(&curves).map(gap).collect();
        let directed =
            coedges.iter().zip(curves).map(|(coedge, own)| if coedge.forward { own } else { own.reversed() });
        let mut uses: HashMap<usize, usize> = HashMap::new();
        coedges.iter().for_each(|coedge| *uses.entry(coedge.edge).or_default() += 1);
        let is_seam = |index: usize| uses[&coedges[index].edge] > 1;
        let closed = trims::closed_loop(surface, directed.collect(), is_seam);
        let first = self.trims.len();
        for trims::Trim { curve, coedge, level } in closed {
            let Some(index) = coedge else {
                let pole = self.trims[self.trims.len() - 1].ends[1];
                self.trims.push(Trim { curve, edge: None, ends: [pole; 2], reversed: false, level, within });
                continue;
            };
            let coedge = &coedges[index];
            if is_seam(index) && !level.is_some_and(Level::is_border) && self.edge_of.remove(&coedge.edge).is_some() {
                self.open_seams.push(brep.edges[coedge.edge].curve.point(0.5));
            }
            let edge = self.edge(brep, coedge.edge);
            let own = &mut self.edges[edge];
            own.trims.push(self.trims.len());
            let ends = if coedge.forward { own.ends } else { [own.ends[1], own.ends[0]] };
            let on_edge = if coedge.forward {
                [own.curve.start(), own.curve.end()]
            } else {
                [own.curve.end(), own.curve.start()]
            };
            own.tolerance = own.tolerance.max(gaps[index]);
            for ((vertex, at), on_edge) in ends.into_iter().zip([curve.start(), curve.end()]).zip(on_edge) {
                let (vertex, point) = (&mut self.vertices[vertex], self.faces[face].surface.point(at.xy()));
                vertex.tolerance =
                    largest([vertex.tolerance, (point - vertex.point).norm(), (on_edge - vertex.point).norm()]);
                own.tolerance = own.tolerance.max((point - on_edge).norm());
            }
            self.trims.push(Trim { curve, edge: Some(edge), ends, reversed: !coedge.forward, level, within });
        }
        let is_outer = self.faces[face].loops.is_empty();
        self.faces[face].loops.push(within);
        self.loops.push(Loop { trims: (first..self.trims.len()).collect(), is_outer, face });
    }

    fn edge(&mut self, brep: &Brep, index: usize) -> usize {
        if let Some(&known) = self.edge_of.get(&index) {
            return known;
        }
        let ends = brep.edges[index].ends.map(|end| {
            let own = *self.vertex_of.entry(end).or_insert(self.vertices.len());
            if own == self.vertices.len() {
                self.vertices.push(Vertex { point: brep.vertices[end], edges: vec![], tolerance: 0.0 });
            }
            self.vertices[own].edges.push(self.edges.len());
            own
        });
        let curve = &brep.edges[index].curve;
        // An edge with one vertex must be closed exactly.
        let curve = if ends[0] == ends[1] { curve.with_ends(curve.start(), curve.start()) } else { curve.clone() };
        self.edges.push(Edge { curve, ends, trims: vec![], tolerance: 0.0 });
        *self.edge_of.entry(index).or_insert(self.edges.len() - 1)
    }

    fn kind_of(&self, trim: &Trim) -> TrimKind {
        match trim.edge.map(|edge| &self.edges[edge].trims[..]) {
            None => TrimKind::Pole,
            Some([_]) => TrimKind::Boundary,
            Some(&[a, b]) if self.trims[a].within == self.trims[b].within => TrimKind::Seam,
            Some(_) => TrimKind::Mated,
        }
    }

    pub fn write(&self, out: &mut Writer) {
        out.object(Class::Brep, |out| {
            out.version(3, 0);
            list(out, &self.trims, |out, _, trim| present(out).curve(&trim.curve, 2));
            list(out, &self.edges, |out, _, edge| present(out).curve(&edge.curve, 3));
            list(out, &self.faces, |out, _, face| present(out).surface(&face.surface));
            list(out, &self.vertices, |out, index, vertex| {
                out.integers(&[index]);
                out.numbers(vertex.point.as_slice());
                out.indices(&vertex.edges);
                out.numbers(&[vertex.tolerance]);
            });
            list(out, &self.edges, |out, index, edge| {
                // It has the curve of its own index, forward and whole.
                out.integers(&[index, index, 0]);
                out.numbers(&[0.0, 1.0]);
                out.integers(&edge.ends);
                out.indices(&edge.trims);
                out.numbers(&[edge.tolerance, 0.0, 1.0]);
            });
            list(out, &self.trims, |out, index, trim| self.write_trim(out, index, trim));
            list(out, &self.loops, |out, index, own| {
                out.integers(&[index]);
                out.indices(&own.trims);
                out.integers(&[if own.is_outer { 1 } else { 2 }, own.face]);
            });
            self.write_faces(out);
            out.bounds(Bounds::of(self.faces.iter().flat_map(|face| face.surface.control_points())));
        });
    }

    fn write_trim(&self, out: &mut Writer, index: usize, trim: &Trim) {
        // Not level; level within; and on the west, south, east and north border.
        let side = match trim.level {
            None => 0,
            Some(level) if !level.is_border() => 1 + level.axis,
            Some(Level { axis, value }) => 3 + axis + 2 * value as usize,
        };
        out.integers(&[index, index]);
        out.numbers(&[0.0, 1.0]);
        out.index(trim.edge);
        out.integers(&trim.ends);
        out.integers(&[usize::from(trim.reversed), self.kind_of(trim) as usize, side, trim.within]);
        // Its tolerances, its own parameter, and fields that are no longer used.
        out.numbers(&[0.0, 0.0, 0.0, 1.0]);
        out.numbers(&[0.0; 6]);
    }

    fn write_faces(&self, out: &mut Writer) {
        out.chunk(codes::ANONYMOUS, |out| {
            out.version(1, 2);
            out.integers(&[self.faces.len()]);
            for (index, face) in self.faces.iter().enumerate() {
                out.integers(&[index]);
                out.indices(&face.loops);
                out.integers(&[index, usize::from(face.flipped), 0]);
            }
            // Faces need no ids.
            out.zeros(self.faces.len() * size_of::<u128>());
            out.raw(&[1]);
            self.faces.iter().for_each(|face| out.color(face.color));
        });
    }
}

fn list<T>(out: &mut Writer, items: &[T], write: impl Fn(&mut Writer, usize, &T)) {
    out.chunk(codes::ANONYMOUS, |out| {
        out.version(1, 0);
        out.integers(&[items.len()]);
        items.iter().enumerate().for_each(|(index, item)| write(out, index, item));
    });
}

/// A list of curves or surfaces may have gaps, so each says that it is there.
fn present(out: &mut Writer) -> &mut Writer {
    out.integers(&[1]);
    out
}
