//! Taking a piece out of a network, and putting copies of it into one.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use nalgebra::Affine3;
use nalgebra::Matrix3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::divide;
use crate::curves::{TWIN_DISTANCE, TWIN_PROBES};
use crate::error::{Result, ensure};
use crate::geometry::Trimmed;
use crate::math::Vec3;
use crate::math::precision::NEGLIGIBLE;
use crate::math::reflect;
use crate::model::{
    Change, Coedge, Edge, EdgeId, Face, FaceId, Field, Inlay, Lean, Model, Role, Side, Source, Tilt, VertexId,
};
use crate::{curves, fields, solve};

/// A rigid motion, or one with a reflection.
struct Motion<'a> {
    map: &'a Affine3<f64>,
    /// -1 for a reflection, which swaps left and right of every edge, and otherwise 1.
    handedness: f64,
}

impl Motion<'_> {
    fn point(&self, point: Vec3) -> Vec3 {
        self.map.transform_point(&point.into()).coords
    }

    fn vector(&self, vector: Vec3) -> Vec3 {
        self.map.transform_vector(&vector)
    }

    fn tilt(&self, tilt: Tilt) -> Tilt {
        tilt.map(|vector| self.vector(vector) * self.handedness)
    }

    fn field(&self, field: &Field) -> Field {
        Field {
            doubt: field.doubt,
            normal: self.vector(field.normal),
            twist: field.twist.iter().map(|angle| angle * self.handedness).collect(),
            curvature: field.curvature.clone(),
            detail: field
                .detail
                .as_ref()
                .map(|detail| detail.mapped(|at| Vec3::new(at.x * self.handedness, at.y, 0.0))),
        }
    }

    fn edge(&self, edge: &Edge) -> Edge {
        Edge {
            curve: edge.curve.mapped(|point| self.point(point)),
            field: edge.field.as_ref().map(|field| self.field(field)),
            tilt: self.tilt(edge.tilt),
            ..edge.clone()
        }
    }

    /// Without its stored surface.
    fn face(&self, face: &Face) -> Face {
        let side = |side: &Side| Side {
            cross: side.cross.as_ref().map(|cross| cross.mapped(|vector| self.vector(vector))),
            kept_cross: side.kept_cross.as_ref().map(|cross| cross.mapped(|vector| self.vector(vector))),
            ..side.clone()
        };
        let lean = |lean: &Lean| Lean {
            field: lean.field.as_ref().map(|field| self.field(field)),
            tilt: self.tilt(lean.tilt),
        };
        Face {
            flipped: face.flipped != (self.handedness < 0.0),
            sides: face.sides.iter().map(side).collect(),
            through: face.through.mapped(|point| self.point(point)),
            leans: face.leans.iter().map(|(&edge, own)| (edge, lean(own))).collect(),
            settings: face.settings.iter().map(|(&scheme, own)| (scheme, own.mapped(|at| self.point(at)))).collect(),
            solved: None,
            ..face.clone()
        }
    }
}

/// A piece in its new place, with the surfaces that are yet to be stored.
struct Placed {
    model: Model,
    surfaces: Vec<(FaceId, Trimmed)>,
}

impl Placed {
    fn new(piece: &Model, map: &Affine3<f64>) -> Self {
        let motion = Motion { map, handedness: map.matrix().determinant().signum() };
        let mut model = Model::default();
        for (&id, &point) in piece.vertices() {
            model.set(Change::Vertex(id, Some(motion.point(point))));
        }
        for (&id, edge) in piece.edges() {
            model.set(Change::Edge(id, Some(Arc::new(motion.edge(edge)))));
        }
        let mut surfaces = vec![];
        for (&id, face) in piece.faces().iter().chain(piece.wholes()) {
            model.set(Change::Face(id, Some(Arc::new(motion.face(face)))));
            surfaces
                .extend(face.solved.as_ref().map(|solved| (id, solved.surface.mapped(|point| motion.point(point)))));
        }
        Self { model, surfaces }
    }
}

/// What the parts of a copy are called in the network that takes it in.
#[derive(Default)]
struct Renumbering {
    vertices: BTreeMap<VertexId, VertexId>,
    edges: BTreeMap<EdgeId, Coedge>,
}

impl Renumbering {
    fn coedge(&self, own: Coedge) -> Coedge {
        if own.reversed { self.edges[&own.edge].opposite() } else { self.edges[&own.edge] }
    }

    fn face(&self, mut face: Face) -> Face {
        let coedges = face.sides.iter_mut().flat_map(|side| &mut side.coedges).chain(face.holes.iter_mut().flatten());
        coedges.for_each(|coedge| *coedge = self.coedge(*coedge));
        let kept = face.leans.into_iter().filter(|(edge, _)| !self.edges[edge].reversed);
        Face { leans: kept.map(|(edge, lean)| (self.edges[&edge].edge, lean)).collect(), ..face }
    }
}

/// Some curves and faces, with the curves of those faces, as a network of their own.
pub fn piece(model: &Model, edges: &[EdgeId], faces: &[FaceId]) -> Model {
    let mut piece = Model::default();
    // The pieces of a divided patch take their whole along, which decides their surface.
    let faces = &faces.iter().copied().chain(model.deciding(faces)).collect::<BTreeSet<_>>();
    for id in faces.iter().flat_map(|&id| model.face(id).edges()).chain(edges.iter().copied()) {
        for end in model.edge(id).ends {
            piece.set(Change::Vertex(end, Some(model.vertices()[&end])));
        }
        let edge = model.edge(id).clone();
        let inlay = edge.inlay.filter(|inlay| faces.contains(&inlay.whole));
        piece.set(Change::Edge(id, Some(Arc::new(Edge { inlay, ..edge }))));
    }
    faces.iter().for_each(|&id| piece.set(Change::Face(id, Some(Arc::new(model.face(id).clone())))));
    piece.take_journal();
    piece
}

/// Adds a copy of a piece under each map, which is rigid but may reflect. With a `tolerance`, a copy is joined to
/// what it touches; a patch that is joined to nothing keeps its very surface.
pub fn add_copies(model: &mut Model, piece: &Model, maps: &[Affine3<f64>], tolerance: Option<f64>) -> Result<()> {
    let first_change = model.journal().len();
    let mut is_joined = false;
    let mut bare_curves = vec![];
    for map in maps {
        let mut copy = Placed::new(piece, map);
        let mut shared = Renumbering::default();
        if let Some(tolerance) = tolerance {
            let bare: Vec<EdgeId> = piece.edges().keys().copied().filter(|&id| piece.is_bare(id)).collect();
            bare_curves.extend(bare.iter().map(|&id| copy.model.edge(id).curve.clone()));
            bare.into_iter().for_each(|id| copy.model.remove_edge(id));
            shared = shared_with(model, &copy.model, tolerance);
        }
        is_joined |= !shared.edges.is_empty();
        for edge in take_in(model, copy, shared) {
            ensure!(model.is_oriented_across(edge), "joining the copy would make the surface one-sided");
            model.set_sharp(edge, fields::is_clear_crease(model, edge));
        }
    }
    let unsettled = if is_joined { first_change } else { model.journal().len() };
    if let Some(tolerance) = tolerance.filter(|_| !bare_curves.is_empty()) {
        curves::join_curves(model, &bare_curves, tolerance, |_, _| true, divide::split_edge);
    }
    solve::settle(model, unsettled, Default::default());
    Ok(())
}

/// The whole model, with the mirror image as real patches. Both halves keep their surfaces, which meet already.
pub fn unmirrored(model: &Model) -> Model {
    let mut whole = model.clone();
    if let Some(axis) = model.mirror() {
        whole.set(Change::Mirror(None));
        let reflection = Matrix3::from_diagonal(&reflect(Vec3::repeat(1.0), axis));
        let image = Placed::new(model, &Affine3::from_matrix_unchecked(reflection.to_homogeneous()));
        let shared = shared_with(&whole, &image.model, NEGLIGIBLE * model.bounds().diagonal());
        take_in(&mut whole, image, shared);
    }
    whole
}

/// Whether another patch may still come to lie along an edge.
fn is_joinable(model: &Model, edge: EdgeId) -> bool {
    let has_room = |layer: &Model| layer.faces_on(edge).len() < 2;
    model.layers().all(has_room) && model.fixed_face_on(edge).is_none() && model.edge(edge).inlay.is_none()
}

/// The vertices and edges of a copy that are here already.
fn shared_with(model: &Model, copy: &Model, tolerance: f64) -> Renumbering {
    let open_vertices = |model: &'_ Model| -> Vec<(VertexId, Vec3)> {
        let is_open = |id: VertexId| model.edges_at(id).iter().any(|&edge| is_joinable(model, edge));
        model.vertices().iter().filter(|(id, _)| is_open(**id)).map(|(&id, &point)| (id, point)).collect()
    };
    let entries = open_vertices(model).into_iter().map(|(id, point)| GeomWithData::new(point.into(), id));
    let tree: RTree<GeomWithData<[f64; 3], VertexId>> = RTree::bulk_load(entries.collect());
    let mut shared = Renumbering::default();
    let mut taken = BTreeSet::new();
    for (id, point) in open_vertices(copy) {
        let nearest = tree.nearest_neighbor(&point.into()).map(|entry| entry.data);
        let twin = nearest.filter(|twin| (model.vertices()[twin] - point).norm() <= tolerance && taken.insert(*twin));
        shared.vertices.extend(twin.map(|twin| (id, twin)));
    }
    for (&id, edge) in copy.edges().iter().filter(|(id, _)| is_joinable(copy, **id)) {
        let [Some(&start), Some(&end)] = edge.ends.map(|end| shared.vertices.get(&end)) else { continue };
        let runs_along = |exit: &Coedge| {
            let other = model.curve_of(*exit);
            let points = TWIN_PROBES.map(|t| edge.curve.point(t));
            let feet = points.map(|point| other.closest(point));
            feet.is_sorted() && (0..3).all(|k| (other.point(feet[k]) - points[k]).norm() <= TWIN_DISTANCE * tolerance)
        };
        let mut exits = model.exits(start).filter(|&exit| model.end_of(exit) == end && is_joinable(model, exit.edge));
        shared.edges.extend(exits.find(runs_along).map(|exit| (id, exit)));
    }
    shared
}

/// Whether a face of a copy would only lie on one that is here.
fn has_twin_of(model: &Model, face: &Face, shared: &Renumbering) -> bool {
    let beside = |edge: EdgeId| model.faces_on(shared.edges.get(&edge)?.edge).first();
    let first = face.edges().next().and_then(beside);
    first.is_some_and(|&twin| model.face(twin).edges().count() == face.edges().count())
        && face.edges().all(|edge| beside(edge) == first)
}

/// Turns over the shells of a copy that face the other way than what they are joined to.
fn orient(model: &Model, copy: &mut Model, shared: &Renumbering) {
    let half_edge = |model: &Model, edge: EdgeId| {
        let face = model.face(*model.faces_on(edge).first()?);
        face.coedges().find(|coedge| coedge.edge == edge).map(|coedge| face.outward(coedge))
    };
    for (&own, twin) in &shared.edges {
        if half_edge(copy, own).is_some_and(|own| Some(shared.coedge(own)) == half_edge(model, twin.edge)) {
            copy.turn_over(&copy.shell_of(copy.faces_on(own)[0]));
        }
    }
}

/// Returns the edges on which a face of the copy now meets one that was here.
fn take_in(model: &mut Model, Placed { model: mut copy, surfaces }: Placed, mut names: Renumbering) -> Vec<EdgeId> {
    let twins: Vec<FaceId> =
        copy.faces().iter().filter(|(_, face)| has_twin_of(model, face, &names)).map(|(&id, _)| id).collect();
    twins.into_iter().for_each(|id| copy.set(Change::Face(id, None)));
    orient(model, &mut copy, &names);
    let joints: Vec<EdgeId> = names.edges.values().map(|twin| twin.edge).collect();
    for (&id, &point) in copy.vertices() {
        names.vertices.entry(id).or_insert_with(|| model.add_vertex(point));
    }
    for (&id, edge) in copy.edges() {
        let ends = edge.ends.map(|end| names.vertices[&end]);
        let [start, end] = ends.map(|end| model.vertices()[&end]);
        let curve =
            if copy.fixed_face_on(id).is_some() { edge.curve.clone() } else { edge.curve.with_ends(start, end) };
        names.edges.entry(id).or_insert_with(|| {
            let new = model.add_edge(ends, &curve);
            model.change_edge(new, |new| *new = Edge { ends, curve, ..(**edge).clone() });
            Coedge { edge: new, reversed: false }
        });
    }
    let sources = model.faces().values().filter_map(|face| face.source.as_deref());
    let first_occurrence = sources.map(|source| source.occurrence + 1).max().unwrap_or(0);
    let copied: BTreeMap<FaceId, &Arc<Face>> =
        copy.faces().iter().chain(copy.wholes()).map(|(&id, face)| (id, face)).collect();
    let faces: BTreeMap<FaceId, FaceId> = copied.keys().copied().zip((model.next_ids().face..).map(FaceId)).collect();
    for (&id, &face) in &copied {
        let placed_anew =
            |source: &Source| Source { occurrence: first_occurrence + source.occurrence, ..source.clone() };
        let source = face.source.as_deref().map(placed_anew).map(Arc::new);
        let role = face.whole().map_or(face.role, |whole| Role::PieceOf(faces[&whole]));
        model.set(Change::Face(faces[&id], Some(Arc::new(names.face(Face { source, role, ..(**face).clone() })))));
    }
    for (id, edge) in copy.edges() {
        if let Some(inlay) = &edge.inlay {
            model.change_edge(names.edges[id].edge, |edge| {
                edge.inlay = Some(Inlay { whole: faces[&inlay.whole], ..inlay.clone() })
            });
        }
    }
    solve::store_surfaces(
        model,
        surfaces.into_iter().filter_map(|(id, surface)| Some((*faces.get(&id)?, surface))).collect(),
    );
    joints.into_iter().filter(|&edge| model.faces_on(edge).len() == 2).collect()
}
