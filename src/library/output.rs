//! Meshes and NURBS as plain data. Like exports, they include mirror images.

use rayon::prelude::*;

use super::{NurbsCurve, PatchId};
use crate::diagnostics::{Diagnostic, Log};
use crate::document::Scene;
use crate::error::Result;
use crate::formats::ExportOptions;
use crate::math;
use crate::math::Curve;
use crate::mesh::{FaceMesh, Mesh};
use crate::nurbs::{BrepCoedge, BrepEdge, BrepFace};
use crate::solve::BodyFace;

/// The triangles of one patch. Along a shared edge, neighbours have the very same positions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TriangleMesh {
    /// The patch that it is, or is the mirror image of.
    pub patch: PatchId,
    /// In millimetres.
    pub positions: Vec<[f64; 3]>,
    /// For each position, the unit normal toward the outside.
    pub normals: Vec<[f64; 3]>,
    /// Indices of positions, counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// A tensor-product NURBS surface over the unit square.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NurbsSurface {
    /// In u and in v, like the next two.
    pub degrees: [usize; 2],
    /// Each knot is there as often as its multiplicity.
    pub knots: [Vec<f64>; 2],
    /// Of control points.
    pub counts: [usize; 2],
    /// Point (i, j) is at `i * counts[1] + j`, with i along u. They are not multiplied by their weights.
    pub control_points: Vec<[f64; 3]>,
    /// One for each control point, or none for a polynomial surface.
    pub weights: Vec<f64>,
}

/// An edge as one face uses it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trim {
    /// An index into [`NurbsModel::edges`].
    pub edge: usize,
    /// Whether the loop runs the way that the edge does.
    pub forward: bool,
    /// The edge in the surface's parameters, as x and y, with the edge's own direction and parameter. There is none on
    /// Warren's triangle in one piece.
    pub curve: Option<NurbsCurve>,
}

/// A surface within loops of edges. Its outside is along S_u × S_v.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NurbsFace {
    /// That of its patch. One of the papers' patches can be several faces.
    pub name: String,
    /// Every face has one. That of a CAD part's face is exact, or for an offset within [`NurbsModel::tolerance`];
    /// [`Scene::export`] writes such a face as the kind of surface that it is.
    pub surface: Option<NurbsSurface>,
    /// The outer loop, counter-clockwise seen from outside, and then the holes, clockwise.
    pub loops: Vec<Vec<Trim>>,
}

/// A curve between two vertices, which the faces on it share.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NurbsEdge {
    /// Indices into [`NurbsModel::vertices`].
    pub ends: [usize; 2],
    /// In space.
    pub curve: NurbsCurve,
}

/// The boundary representation that a STEP file would hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NurbsModel {
    /// In millimetres.
    pub vertices: Vec<[f64; 3]>,
    /// Those that bound a face.
    pub edges: Vec<NurbsEdge>,
    /// In the order of their patches.
    pub faces: Vec<NurbsFace>,
    /// How far an edge can lie from its faces, in millimetres.
    pub tolerance: f64,
    /// About the conversion, such as a tolerance that was missed.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

impl Scene {
    /// A mesh without cracks, one part for each patch, with at least `resolution` segments along every side.
    ///
    /// # Errors
    /// If there is no patch, one cannot be built, or the resolution is not from 1 to 1024.
    pub fn meshes(&self, resolution: usize) -> Result<Vec<TriangleMesh>> {
        let body = self.filled_body()?;
        let plain = |(part, face): (FaceMesh, &BodyFace)| TriangleMesh {
            patch: PatchId(face.id),
            positions: part.vertices.iter().map(|vertex| vertex.position.into()).collect(),
            normals: part.vertices.iter().map(|vertex| vertex.normal.into()).collect(),
            triangles: part.triangles,
        };
        Ok(Mesh::new(&body, resolution)?.map_parts(|part| part).zip(&body.faces).map(plain).collect())
    }

    /// The NURBS that [`Self::export`] would write to STEP.
    ///
    /// # Errors
    /// If there is no patch, or one has no form of the kind that the options ask for.
    pub fn to_nurbs(&self, options: &ExportOptions) -> Result<NurbsModel> {
        let mut log = Log::default();
        let brep = self.brep(options, &self.progress, &mut log)?;
        let edge = |edge: &BrepEdge| NurbsEdge { ends: edge.ends, curve: NurbsCurve::of(&edge.curve) };
        Ok(NurbsModel {
            vertices: brep.vertices.iter().map(|&vertex| vertex.into()).collect(),
            edges: brep.edges.iter().map(edge).collect(),
            faces: brep.faces.par_iter().map(|face| NurbsFace::of(face, brep.tolerance)).collect(),
            tolerance: brep.tolerance,
            warnings: log.sentences(),
            diagnostics: log.diagnostics,
        })
    }
}

impl NurbsFace {
    fn of(face: &BrepFace, tolerance: f64) -> Self {
        let form = face.window.to_nurbs(tolerance);
        // The outside is to be along S_u × S_v, and swapping u and v turns a surface over.
        let outward = |trim: Curve| if face.flipped { trim.mapped(|at| at.yxz()) } else { trim };
        let trim = |coedge: &BrepCoedge| Trim {
            edge: coedge.edge,
            forward: coedge.forward != face.flipped,
            curve: coedge.trim.as_ref().map(|trim| NurbsCurve::of(&outward(form.trim(trim)))),
        };
        let seen_from_outside = |coedges: &Vec<BrepCoedge>| match face.flipped {
            true => coedges.iter().rev().map(trim).collect(),
            false => coedges.iter().map(trim).collect(),
        };
        let loops = face.loops.iter().map(seen_from_outside).collect();
        let surface = if face.flipped { form.surface.transposed() } else { form.surface };
        Self { name: face.name.clone(), surface: Some(NurbsSurface::of(&surface)), loops }
    }
}

impl NurbsSurface {
    fn of(surface: &math::NurbsSurface) -> Self {
        let bases = [&surface.u, &surface.v];
        Self {
            degrees: bases.map(|basis| basis.degree),
            knots: bases.map(|basis| basis.knots.clone()),
            counts: bases.map(|basis| basis.count()),
            control_points: surface.control_points().map(Into::into).collect(),
            weights: if surface.is_rational() { surface.poles.iter().map(|pole| pole.w).collect() } else { vec![] },
        }
    }
}
