//! Carrying the document's changes into components, and rebuilding the surfaces whose inputs changed.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::ecs::component::Mutable;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use rayon::prelude::*;

use super::comparison::Comparison;
use super::detail::Detail;
use super::entities::{
    Built, CurveRole, Design, Directory, EdgeNeighbours, Element, RibbonOf, Ribbons, ShownCurve, ShownRibbon,
    ShownVertex, Surface, SurfaceOf, Surfaces,
};
use super::index::{Indexed, PickIndex};
use super::tessellate::Tessellation;
use super::values::VertexValues;
use crate::app::state::jobs::contained;
use crate::app::state::stage::Stage;
use crate::app::state::workspace::{State, Workspace};
use crate::error::Result;
use crate::geometry::{Geometry, Patch};
use crate::math::{Bounds, EllipticArc, reflect};
use crate::model::{Change, EdgeId, Face, FaceId, Model, VertexId};
use crate::schemes::{PolygonPatch, Ribbon, Scheme};
use crate::steps::{self, FIRST_ID};
use crate::{fields, solve};

/// A curve's polyline has this many segments for each radian that it turns.
const SEGMENTS_PER_RADIAN: f64 = 48.0;
/// It has at most so many for each span, and fewer in a scene of many curves.
const MAX_SEGMENTS_PER_SPAN: usize = 96;
const MANY_CURVES: usize = 2000;
const MAX_SEGMENTS_AMONG_MANY: usize = 8;

/// A new scene gets a new stage, and so does one that has outgrown its own. All entities are then made anew.
pub fn set_stage(
    mut commands: Commands,
    workspace: Res<Workspace>,
    mut stage: ResMut<Stage>,
    mut index: ResMut<PickIndex>,
    entities: Query<Entity, With<Element>>,
    mut seen: Local<Option<State>>,
    mut seen_result: Local<Option<usize>>,
) {
    let before = seen.replace(workspace.state());
    let has_other_result =
        std::mem::replace(&mut *seen_result, workspace.result_address()) != workspace.result_address();
    if before == Some(workspace.state()) && !has_other_result {
        return;
    }
    let of_result = workspace.result.iter().map(|stage| stage.model.bounds());
    let mut bounds = of_result.fold(workspace.model().bounds(), Bounds::union);
    if let Some(axis) = workspace.model().mirror().filter(|_| !bounds.is_empty()) {
        bounds = bounds.union(Bounds::of([bounds.min, bounds.max].map(|corner| reflect(corner, axis))));
    }
    let is_new = before.is_none_or(|(generation, _)| generation != workspace.generation);
    if is_new || !stage.holds(bounds) {
        *stage = Stage::around(bounds);
        *index = default();
        entities.iter().for_each(|element| commands.entity(element).despawn());
    }
}

/// What a face's entities are to hold.
pub(super) struct FaceState {
    /// Empty unless one of the papers' schemes is shown.
    ribbons: Vec<Ribbon>,
    /// Each with the scheme that it is compared in, or `None` for the face's own.
    pub designs: Vec<(Option<Scheme>, Design)>,
}

impl FaceState {
    /// `ribbons` is called only if they are needed. If it fails, that is why the surfaces cannot be built.
    pub fn new(model: &Model, id: FaceId, views: &[Option<Scheme>], ribbons: impl FnOnce() -> Vec<Ribbon>) -> Self {
        let mut designs: Vec<_> = views.iter().map(|&view| (view, design(model, id, view))).collect();
        let needs_ribbons = designs.iter().any(|(_, design)| design.finished.is_none());
        let ribbons = contained(|| Ok(if needs_ribbons { ribbons() } else { vec![] }));
        if let Err(error) = &ribbons {
            designs.iter_mut().for_each(|(_, design)| _ = design.finished.get_or_insert_with(|| Err(error.clone())));
        }
        Self { ribbons: ribbons.unwrap_or_default(), designs }
    }
}

fn design(model: &Model, id: FaceId, view: Option<Scheme>) -> Design {
    let scheme_of = |face: &Face| view.filter(|_| !face.is_fixed()).unwrap_or(face.scheme);
    let face = model.face(id);
    let scheme = scheme_of(face);
    let neighbours_of = |edge: EdgeId| {
        let mut schemes = model.faces_on(edge).iter().map(|&id| scheme_of(model.face(id)));
        if schemes.clone().all(Scheme::is_polygonal) {
            EdgeNeighbours::Polygons
        } else if schemes.all(|scheme| scheme == Scheme::Fixed) {
            EdgeNeighbours::FixedFaces
        } else {
            EdgeNeighbours::Mixed
        }
    };
    let finished = match scheme {
        Scheme::Spline | Scheme::Fixed => Some(contained(|| solve::draft_spline(model, id))),
        _ => face.needs_cuts().then(|| solve::patch_in(model, id, scheme)),
    };
    Design {
        scheme,
        settings: face.settings_for(scheme),
        flipped: face.flipped,
        spans: model.spans(id),
        color: face.color,
        neighbours: face.edges().map(neighbours_of).collect(),
        finished,
    }
}

fn shown_vertex(model: &Model, id: VertexId) -> Option<ShownVertex> {
    Some(ShownVertex { id, position: *model.vertices().get(&id)?, valence: model.exits(id).count() })
}

fn shown_curve(model: &Model, id: EdgeId) -> Option<ShownCurve> {
    let edge = model.edges().get(&id)?.clone();
    let curve = edge.curve.to_piecewise();
    let per_span = if model.edges().len() > MANY_CURVES { MAX_SEGMENTS_AMONG_MANY } else { MAX_SEGMENTS_PER_SPAN };
    let finest = curve.spans().len() * per_span;
    let role = match model.faces_on(id) {
        _ if model.is_seam(id) => CurveRole::Seam,
        _ if model.is_sewn(id) => CurveRole::Sewn,
        &[only] if model.face(only).is_fixed() && !model.is_shared(id) => CurveRole::Rim,
        _ => CurveRole::Curve,
    };
    let polyline = curve.polyline(((curve.turning() * SEGMENTS_PER_RADIAN) as usize).clamp(2, finest));
    Some(ShownCurve { id, arc: EllipticArc::of(&edge.curve), edge, role, polyline })
}

/// None of them is the designer's to drag, not even round a corner's patch.
fn shown_edge_of_result(model: &Model, id: EdgeId) -> Option<ShownCurve> {
    let curve = shown_curve(model, id)?;
    Some(ShownCurve { role: if curve.role == CurveRole::Curve { CurveRole::Sewn } else { curve.role }, ..curve })
}

/// The elements whose entities may be out of date, or gone.
#[derive(Default)]
struct Stale {
    vertices: BTreeSet<VertexId>,
    edges: BTreeSet<EdgeId>,
    faces: BTreeSet<FaceId>,
}

impl Stale {
    fn after(replaced: &[Change], model: &Model) -> Self {
        let mut stale = Self { faces: model.faces_affected_by(replaced), ..default() };
        for change in replaced {
            match change {
                Change::Vertex(id, _) => _ = stale.vertices.insert(*id),
                Change::Edge(id, old) => {
                    stale.edges.insert(*id);
                    stale.vertices.extend(old.iter().chain(model.edges().get(id)).flat_map(|edge| edge.ends));
                }
                Change::Face(id, old) => {
                    stale.faces.insert(*id);
                    // An edge's role follows its faces.
                    let new = model.faces().get(id);
                    if old.as_ref().map(|face| (face.is_fixed(), face.role))
                        != new.map(|face| (face.is_fixed(), face.role))
                    {
                        stale.edges.extend(old.iter().chain(new).flat_map(|face| face.edges()));
                    }
                }
                Change::Mirror(_) => {}
            }
        }
        stale
    }
}

#[derive(QueryData)]
pub struct FaceChildren {
    ribbons: Option<&'static Ribbons>,
    surfaces: Option<&'static Surfaces>,
}

#[derive(SystemParam)]
pub struct NetworkEntities<'w, 's> {
    commands: Commands<'w, 's>,
    directory: Res<'w, Directory>,
    vertices: Query<'w, 's, &'static mut ShownVertex>,
    curves: Query<'w, 's, &'static mut ShownCurve>,
    faces: Query<'w, 's, FaceChildren>,
    ribbons: Query<'w, 's, &'static mut ShownRibbon>,
    surfaces: Query<'w, 's, (&'static Surface, &'static mut Design)>,
}

pub fn follow_document(
    mut workspace: ResMut<Workspace>,
    comparison: Res<Comparison>,
    stage: Res<Stage>,
    mut entities: NetworkEntities,
    mut shown: Local<Comparison>,
    mut shown_result: Local<Option<Arc<steps::Stage>>>,
    mut shown_alternatives: Local<Option<usize>>,
) {
    let replaced = workspace.document.take_replaced();
    let old_alternatives = std::mem::replace(&mut *shown_alternatives, workspace.alternatives_address());
    let has_other_views = *shown != *comparison || old_alternatives != *shown_alternatives;
    let old_result = std::mem::replace(&mut *shown_result, workspace.result.clone());
    let has_other_result = old_result.as_ref().map(|stage| Arc::as_ptr(stage).addr()) != workspace.result_address();
    if replaced.is_empty() && !stage.is_changed() && !has_other_views && !has_other_result {
        return;
    }
    workspace.revision += 1;
    *shown = comparison.clone();
    let model = workspace.model();
    let mut stale = Stale::after(&replaced, model);
    if stage.is_changed() {
        stale.vertices.extend(model.vertices().keys());
        stale.edges.extend(model.edges().keys());
    }
    if stage.is_changed() || has_other_views {
        stale.faces.extend(model.faces().keys());
    }
    for result in
        old_result.iter().chain(&workspace.result).filter(|_| has_other_result || stage.is_changed() || has_other_views)
    {
        stale.faces.extend(result.model.faces().keys());
        stale.edges.extend(result.model.faces().values().flat_map(|face| face.edges()));
    }
    let NetworkEntities { commands, directory, vertices, curves, .. } = &mut entities;
    for id in stale.vertices {
        update(commands, directory, vertices, Element::Vertex(id), shown_vertex(model, id));
    }
    for id in stale.edges {
        let curve =
            if id.0 < FIRST_ID { shown_curve(model, id) } else { shown_edge_of_result(workspace.shown_model(), id) };
        update(commands, directory, curves, Element::Curve(id), curve);
    }
    let workspace = &*workspace;
    let state = |id: FaceId| {
        let model = workspace.model_of(id);
        let compared = comparison.views().into_iter().filter(|view| view.is_some() && comparison.shows(id));
        let views: Vec<Option<Scheme>> = [None].into_iter().chain(compared).collect();
        let mut state =
            model.faces().contains_key(&id).then(|| FaceState::new(model, id, &views, || fields::ribbons(model, id)));
        // Each scheme has ribbon weights of its own in a corner, so its view cannot be built from the face's.
        for (view, design) in state.iter_mut().flat_map(|state| &mut state.designs) {
            let other = view.and_then(|scheme| workspace.alternatives.as_ref()?.get(&scheme));
            if let Some(other) = other.filter(|other| other.faces().get(&id).is_some_and(|face| !face.is_fixed())) {
                design.finished = Some(contained(|| solve::patch(other, id)));
            }
        }
        (id, state)
    };
    for (id, state) in stale.faces.into_par_iter().map(state).collect::<Vec<_>>() {
        entities.update_face(id, state);
    }
}

/// `component` is `None` for an element that is gone.
fn update<S: Component<Mutability = Mutable> + PartialEq>(
    commands: &mut Commands,
    directory: &Directory,
    components: &mut Query<&'static mut S>,
    element: Element,
    component: Option<S>,
) {
    match (directory.get(element), component) {
        (Some(entity), Some(component)) => _ = components.get_mut(entity).map(|mut old| old.set_if_neq(component)),
        (Some(entity), None) => commands.entity(entity).despawn(),
        (None, Some(component)) => _ = commands.spawn((element, component, Indexed::default())),
        (None, None) => {}
    }
}

impl NetworkEntities<'_, '_> {
    /// `state` is `None` for a face that is gone. A face with another number of ribbons starts afresh.
    fn update_face(&mut self, id: FaceId, state: Option<FaceState>) {
        let old = self.directory.get(Element::Face(id));
        let owned = old.and_then(|face| self.faces.get(face).ok());
        let mut ribbons: Vec<Entity> = owned.iter().filter_map(|owned| owned.ribbons).flat_map(Ribbons::iter).collect();
        let mut surfaces: Vec<Entity> =
            owned.iter().filter_map(|owned| owned.surfaces).flat_map(Surfaces::iter).collect();
        let kept = old.filter(|_| state.as_ref().is_some_and(|state| state.ribbons.len() == ribbons.len()));
        if let (Some(old), None) = (old, kept) {
            self.commands.entity(old).despawn();
            ribbons.clear();
            surfaces.clear();
        }
        let Some(state) = state else { return };
        let face = kept.unwrap_or_else(|| self.commands.spawn(Element::Face(id)).id());
        for (side, ribbon) in state.ribbons.into_iter().enumerate() {
            match ribbons.get(side).and_then(|&entity| self.ribbons.get_mut(entity).ok()) {
                Some(mut old) => _ = old.set_if_neq(ShownRibbon(ribbon)),
                None => _ = self.commands.spawn((ShownRibbon(ribbon), RibbonOf(face))),
            }
        }
        for (compared, design) in state.designs {
            let surface = Surface { face: id, compared };
            let is_this = |&entity: &Entity| self.surfaces.get(entity).is_ok_and(|(other, _)| *other == surface);
            let entity = surfaces.iter().position(is_this).map(|index| surfaces.swap_remove(index));
            match entity.and_then(|entity| self.surfaces.get_mut(entity).ok()) {
                Some((_, mut old)) => _ = old.set_if_neq(design),
                None => {
                    let derived =
                        (Detail::default(), Tessellation::default(), VertexValues::default(), Indexed::default());
                    self.commands.spawn((surface, SurfaceOf(face), design, derived));
                }
            }
        }
        surfaces.into_iter().for_each(|no_longer_shown| self.commands.entity(no_longer_shown).despawn());
    }
}

pub fn rebuild(
    changed_ribbons: Query<&RibbonOf, Changed<ShownRibbon>>,
    changed_designs: Query<Entity, Changed<Design>>,
    faces: Query<FaceChildren>,
    ribbons: Query<&ShownRibbon>,
    designs: Query<(&SurfaceOf, &Design)>,
    mut built: Query<&mut Built>,
) {
    let on_ribbons = changed_ribbons.iter().filter_map(|of| faces.get(of.0).ok()?.surfaces).flat_map(Surfaces::iter);
    let stale: BTreeSet<Entity> = on_ribbons.chain(&changed_designs).collect();
    let build = |entity: Entity| -> Option<(Entity, Result<Patch>)> {
        let (of, design) = designs.get(entity).ok()?;
        let own = faces.get(of.0).ok()?.ribbons.into_iter().flat_map(Ribbons::iter);
        let blended = || {
            let ribbons = ribbons.iter_many(own).map(|component| component.0.clone()).collect();
            let geometry = Geometry::Polygon(PolygonPatch::new(ribbons, design.scheme, &design.settings)?);
            Ok(Patch { geometry, spans: design.spans.clone() })
        };
        Some((entity, design.finished.clone().unwrap_or_else(|| contained(blended))))
    };
    for (entity, patch) in stale.into_par_iter().filter_map(build).collect::<Vec<_>>() {
        if let Ok(mut built) = built.get_mut(entity) {
            built.0 = patch;
        }
    }
}
