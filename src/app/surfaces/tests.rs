use std::collections::BTreeSet;

use bevy::prelude::*;

use super::comparison::Comparison;
use super::entities::{Directory, Element, ShownCurve, ShownVertex, Surface, Surfaces};
use super::index::Faulty;
use super::sync::FaceState;
use super::tessellate::Tessellation;
use crate::app::state::phase::{self, Phase};
use crate::app::state::stage::Stage;
use crate::app::state::workspace::Workspace;
use crate::document::{Edit, Scene};
use crate::formats::Reading;
use crate::math::Vec3;
use crate::model::{EdgeId, FaceId, VertexId};
use crate::operations::handles::Handle;
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;
use crate::solve;

#[derive(Resource, Default)]
struct Redone(BTreeSet<u32>);

fn note_redone(surfaces: Query<&Surface, Changed<Tessellation>>, mut redone: ResMut<Redone>) {
    redone.0 = surfaces.iter().map(|surface| surface.face.0).collect();
}

/// A sheet of 7 × 7 patches, numbered row by row, in a running app.
fn sheet(scheme: Scheme) -> App {
    let vertices = (0..64).map(|k| format!("v {} {} {}\n", k % 8, k / 8, 0.2 * f64::from(k).sin()));
    let faces = (0..49).map(|k| k / 7 * 8 + k % 7 + 1).map(|k| format!("f {k} {} {} {}\n", k + 1, k + 9, k + 8));
    let scene =
        Scene::from_bytes(vertices.chain(faces).collect::<String>().as_bytes(), "obj", Reading::in_scheme(scheme))
            .unwrap();
    let mut app = App::new();
    app.insert_resource(Workspace::new(scene, None))
        .init_resource::<Assets<Mesh>>()
        .init_resource::<Redone>()
        .add_plugins((phase::plugin, super::plugin));
    app.add_systems(Update, note_redone.in_set(Phase::Display)).update();
    assert_eq!(app.world().resource::<Redone>().0.len(), 49);
    app
}

fn redone_by(app: &mut App, edit: Edit) -> Vec<u32> {
    app.world_mut().resource_mut::<Workspace>().document.apply(&edit).unwrap();
    app.update();
    app.world().resource::<Redone>().0.iter().copied().collect()
}

fn surface_of(app: &App, face: FaceId) -> Entity {
    let face = app.world().resource::<Directory>().get(Element::Face(face)).unwrap();
    app.world().get::<Surfaces>(face).unwrap().iter().next().unwrap()
}

fn assert_up_to_date(app: &mut App) {
    let model = app.world().resource::<Workspace>().model().clone();
    let mut vertices = app.world_mut().query::<&ShownVertex>();
    let vertices = vertices.iter(app.world()).map(|vertex| (vertex.id, vertex.position));
    assert_eq!(&vertices.collect::<std::collections::BTreeMap<_, _>>(), model.vertices());
    assert_eq!(app.world_mut().query::<&ShownCurve>().iter(app.world()).count(), model.edges().len());
    let mut surfaces = app.world_mut().query::<(&Surface, &Tessellation)>();
    assert_eq!(
        surfaces.iter(app.world()).filter(|(surface, _)| surface.compared.is_none()).count(),
        model.faces().len()
    );
    for (surface, shown) in surfaces.iter(app.world()) {
        let patch =
            solve::patch_in(&model, surface.face, surface.compared.unwrap_or(model.face(surface.face).scheme)).unwrap();
        let mesh = app.world().resource::<Assets<Mesh>>().get(shown.mesh.as_ref().unwrap()).unwrap();
        let buffer = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
        let stage = app.world().resource::<Stage>();
        // A spline's rim is drawn on its edges.
        let allowed = 2e-7 + patch.trimmed().map_or(0.0, |_| 2.0 * patch.boundary_gap() as f32);
        assert!(
            shown
                .layout
                .sites
                .iter()
                .zip(buffer)
                .all(|(&at, &drawn)| stage.stage_from_world(patch.position(at)).distance(drawn.into()) < allowed)
        );
    }
}

#[test]
fn an_edit_tessellates_again_only_the_patches_that_depend_on_it() {
    let mut app = sheet(Scheme::Mp);
    let middle = FaceId(24);
    let model = app.world().resource::<Workspace>().model().clone();
    assert_eq!(redone_by(&mut app, Edit::Move(vec![(Handle::Center(middle), Vec3::new(3.5, 3.5, 0.4))])), [24]);
    assert_eq!(redone_by(&mut app, Edit::Set(vec![middle], Setting::Weight(Some(1), 1.3))), [24]);
    assert_eq!(redone_by(&mut app, Edit::Set(vec![middle], Setting::Name("roof".into()))), [0; 0]);
    let edge = model.face(middle).sides[0].coedges[0].edge;
    // A crease parts the faces round both its ends, whose curvature is then estimated anew.
    let sharpen = Edit::SetContinuity(vec![edge], crate::fairing::Continuity::G0);
    assert_eq!(redone_by(&mut app, sharpen), [16, 17, 18, 23, 24, 25]);
    let corner: VertexId = model.edge(edge).ends[0];
    let before = app.world().resource::<Workspace>().model().clone();
    let around =
        redone_by(&mut app, Edit::Move(vec![(Handle::Vertex(corner), model.vertices()[&corner] + Vec3::z() * 0.1)]));
    // Its own four, and of those round them the ones whose edges' fields have changed.
    let is_near = |face: &u32| (1..=4).contains(&(face / 7)) && (1..=4).contains(&(face % 7));
    assert!([16, 17, 23, 24].iter().all(|face| around.contains(face)) && around.iter().all(is_near), "{around:?}");
    let after = app.world().resource::<Workspace>().model();
    for &id in before.faces().keys() {
        let has_moved = solve::patch(&before, id).unwrap().landmarks() != solve::patch(after, id).unwrap().landmarks();
        assert_eq!(around.contains(&id.0), has_moved, "{id:?}");
    }
    assert_up_to_date(&mut app);
    app.update();
    assert!(app.world().resource::<Redone>().0.is_empty());
}

#[test]
fn entities_follow_structural_edits_undo_and_the_comparison() {
    let mut app = sheet(Scheme::Mp);
    app.world_mut().resource_mut::<Comparison>().active = true;
    for edit in [
        Edit::SplitEdge(EdgeId(20), 0.3),
        Edit::Delete(vec![EdgeId(40)], vec![FaceId(0)]),
        Edit::FillAll,
        Edit::Flip(vec![FaceId(3)]),
    ] {
        redone_by(&mut app, edit);
        assert_up_to_date(&mut app);
    }
    (0..4).for_each(|_| app.world_mut().resource_mut::<Workspace>().document.undo());
    app.update();
    assert_up_to_date(&mut app);
    assert_eq!(app.world_mut().query::<&Surface>().iter(app.world()).count(), 5 * 49);
}

#[test]
fn a_patch_that_cannot_be_built_is_marked_and_the_rest_go_on() {
    let mut app = sheet(Scheme::Mp);
    let mut faulty = app.world().resource::<Workspace>().model().face(FaceId(5)).clone();
    faulty.scheme = Scheme::Warren;
    redone_by(&mut app, Edit::Replace(vec![crate::model::Change::Face(FaceId(5), Some(faulty.into()))]));
    let marked: Vec<Entity> = app.world_mut().query_filtered::<Entity, With<Faulty>>().iter(app.world()).collect();
    assert_eq!(marked, [surface_of(&app, FaceId(5))]);
    assert_eq!(redone_by(&mut app, Edit::Set(vec![FaceId(6)], Setting::Falloff(1.0))), [6]);
}

#[test]
fn a_pin_redraws_its_own_spline_alone_and_neighbours_of_both_kinds_share_their_rim() {
    let mut app = sheet(Scheme::Spline);
    let middle = FaceId(24);
    assert_eq!(redone_by(&mut app, Edit::AddPin(middle, Vec3::new(3.4, 3.6, 0.1))), [24]);
    redone_by(&mut app, Edit::Set(vec![FaceId(25)], Setting::Scheme(Scheme::Mp)));
    assert_up_to_date(&mut app);
    let rim_on = |face: FaceId, edge: EdgeId| {
        let shown = app.world().get::<Tessellation>(surface_of(&app, face)).unwrap();
        let place = app.world().resource::<Workspace>().model().face(face).coedge_index(edge).unwrap();
        let inner = shown.layout.rim.iter().filter(|rim| rim.coedge_index == place).skip(1);
        inner.map(|rim| shown.samples[rim.vertex as usize].position).collect::<Vec<_>>()
    };
    let model = app.world().resource::<Workspace>().model();
    for edge in model.face(middle).edges() {
        let [ours, theirs] = [0, 1].map(|k| rim_on(model.faces_on(edge)[k], edge));
        assert!(!ours.is_empty() && ours.len() == theirs.len());
        assert!(ours.iter().zip(theirs.iter().rev()).all(|(a, b)| (a - b).norm() < 1e-12));
    }
}

#[test]
fn a_bug_in_the_ribbons_is_shown_as_one() {
    let app = sheet(Scheme::Mp);
    let state = FaceState::new(app.world().resource::<Workspace>().model(), FaceId(0), &[None], || panic!("a bug"));
    let error = state.designs[0].1.finished.clone().unwrap().unwrap_err();
    assert_eq!(error.to_string(), "an internal error occurred (a bug)");
}
