//! Editing splines: pins, the center, tangent planes, continuity, and neighbours in other schemes.

use super::*;
use crate::analysis::{EdgeContinuity, Joint};
use crate::fairing::{Continuity, tolerance};
use crate::math::{Curve, Vec2, largest};
use crate::model::tests::case_in;
use crate::operations::handles::Handle;
use crate::operations::shaping::Setting;
use crate::operations::{handles, optimise};
use crate::progress::Progress;
use crate::{fields, solve};

const FIRST: FaceId = FaceId(0);
/// What CAD programs call smooth, in degrees.
const SMOOTH: f64 = 2.0 * tolerance::DEGREES;

fn open(name: &str) -> Document {
    Document::new(Scene { model: case_in(name, Scheme::Spline), ..Scene::default() })
}

fn drawn(curves: impl IntoIterator<Item = Curve>) -> Document {
    let mut document = Document::default();
    curves.into_iter().for_each(|curve| drop(document.apply(&Edit::AddCurve(curve, 1e-3)).unwrap()));
    document.apply(&Edit::FillAll).unwrap();
    document
}

fn ring(points: &[Vec3]) -> Vec<Curve> {
    (0..points.len()).map(|k| shapes::line(points[k], points[(k + 1) % points.len()]).unwrap()).collect()
}

fn patch(document: &Document) -> Patch {
    solve::patch(&document.scene().model, document.scene().face_ids()[0]).unwrap()
}

fn distance(patch: &Patch, point: Vec3) -> f64 {
    (patch.position(patch.closest(point, &patch.landmarks())) - point).norm()
}

/// Where the curvature jumps most across an edge.
fn joint(document: &Document, id: EdgeId) -> Joint {
    let body = solve::body(&document.scene().model).unwrap();
    let edge = body.edges.iter().find(|edge| edge.id == id).unwrap();
    EdgeContinuity::measure(&body, edge, 15).unwrap().worst(|joint| joint.curvature_jump)
}

#[test]
fn a_pin_is_added_dragged_and_deleted() {
    let mut document = open("clean");
    let before = patch(&document);
    let on_surface = before.position(before.site_of(Vec2::new(0.3, 0.2)));
    document.apply(&Edit::AddPin(FIRST, on_surface)).unwrap();
    assert!(patch(&document).distance_from(&before) < 2e-3 * before.size());
    let target = on_surface + Vec3::z() * (0.05 * before.size());
    document.apply(&Edit::Move(vec![(Handle::Pin(FIRST, 0), target)])).unwrap();
    assert!(distance(&patch(&document), target) < tolerance::GAP * before.size());
    assert_eq!(document.scene().warnings(), [""; 0]);
    document.apply(&Edit::DeletePins(vec![(FIRST, 0)])).unwrap();
    assert_eq!(patch(&document), before);
}

#[test]
fn the_result_of_a_drag_does_not_depend_on_its_path() {
    let [direct, roundabout] = [&[1.0][..], &[-3.0, 6.0, 0.2, 1.0]].map(|heights| {
        let mut document = open("sphere-network");
        let middle = patch(&document).middle();
        for height in heights {
            document.preview(Edit::Move(vec![(Handle::Center(FIRST), middle * (1.0 + 0.02 * height))])).unwrap();
        }
        document.commit();
        document.scene().clone()
    });
    assert!(direct == roundabout);
}

#[test]
fn the_drafts_of_a_long_drag_end_near_the_released_surfaces_and_keep_a_sound_mesh() {
    let mut document = open("sphere-network");
    let (&vertex, &start) = document.scene().model.vertices().iter().next().unwrap();
    let division: Vec<f64> = crate::math::steps(16).collect();
    let divisions = vec![&division[..]; patch(&document).sides()];
    let mut mesh = patch(&document).triangulate(16, &divisions);
    let mut reuses = 0;
    for step in 1..=40 {
        document.preview(Edit::Move(vec![(Handle::Vertex(vertex), start * (1.0 + 0.003 * f64::from(step)))])).unwrap();
        let draft = patch(&document);
        if draft.move_rim(&mut mesh, &divisions) {
            reuses += 1;
        } else {
            mesh = draft.triangulate(16, &divisions);
        }
        let samples = draft.samples(&mesh);
        for (sample, &site) in samples.iter().zip(&mesh.sites) {
            let plain = draft.sample(site);
            assert!((sample.position - plain.position).norm() < 1e-12 * draft.size());
            assert!((sample.normal - plain.normal).norm() < 1e-10 && (sample.mean - plain.mean).abs() < 1e-10);
        }
        for [a, b, c] in mesh.triangles.iter().map(|corners| corners.map(|k| samples[k as usize])) {
            assert!((b.position - a.position).cross(&(c.position - a.position)).dot(&a.normal) > 0.0);
        }
    }
    assert!(reuses >= 30, "{reuses}");
    let drafts = document.scene().patches().unwrap();
    document.commit();
    for (draft, released) in drafts.iter().zip(document.scene().patches().unwrap()) {
        let apart = draft.distance_from(&released) / released.size();
        assert!(apart < 2e-3, "{apart}");
    }
}

#[test]
fn the_center_gives_a_broad_swell_where_mp_gives_a_peak() {
    let [spline, mp] = [Scheme::Spline, Scheme::Mp].map(|scheme| {
        let mut document = open("clean");
        set(&mut document, Setting::Scheme(scheme));
        let before = patch(&document);
        let center = before.sample(before.site_of(Vec2::zeros()));
        let target = center.position + center.normal * 5.0;
        set(&mut document, Setting::Center(Center::Surface(target)));
        let after = patch(&document);
        assert!((after.middle() - target).norm() < tolerance::GAP * after.size());
        // The mean lift over the area, as a fraction of the center's: 1/2 for a paraboloid, 1/3 for a cone.
        let mesh = before.triangulation(24);
        let samples = before.samples(&mesh);
        let lifts: Vec<f64> = samples.iter().map(|sample| distance(&after, sample.position) / 5.0).collect();
        let (mut volume, mut area) = (0.0, 0.0);
        for corners in &mesh.triangles {
            let [a, b, c] = corners.map(|k| samples[k as usize].position);
            let own = (b - a).cross(&(c - a)).norm();
            volume += own * corners.iter().map(|&k| lifts[k as usize] / 3.0).sum::<f64>();
            area += own;
        }
        volume / area
    });
    assert!(spline > 0.44 && spline > 1.4 * mp, "{spline} {mp}");
}

#[test]
fn an_edge_has_the_continuity_that_it_is_given() {
    let mut document = open("sphere-network");
    let edge = document.scene().model.face(FIRST).edges().next().unwrap();
    let middle = patch(&document).middle();
    set_center(&mut document, middle * 1.03);
    let mut joint_at = |continuity| {
        document.apply(&Edit::SetContinuity(vec![edge], continuity)).unwrap();
        assert_eq!(fields::continuity_of(&document.scene().model, edge), continuity);
        joint(&document, edge)
    };
    let [g0, g1, g2] = [Continuity::G0, Continuity::G1, Continuity::G2].map(&mut joint_at);
    assert!(g0.degrees > 1.0 && g1.degrees.max(g2.degrees) < SMOOTH);
    let [g1, g2] = [g1, g2].map(|joint| joint.curvature_jump * 50.0);
    assert!(g1 > 0.1 && g2 < 2.0 * tolerance::CURVATURE, "{g1} {g2}");
}

fn set_center(document: &mut Document, center: Vec3) {
    document.apply(&Edit::Move(vec![(Handle::Center(FIRST), center)])).unwrap();
}

#[test]
fn ribbon_handles_turn_the_tangent_planes_of_free_and_shared_edges() {
    for name in ["clean", "sphere-network"] {
        let mut document = open(name);
        let before = patch(&document);
        let handles = all_handles(&document.scene().model);
        let &(handle, point) = handles.iter().find(|(handle, _)| matches!(handle, Handle::Tilt(FIRST, ..))).unwrap();
        let normal = before.sample(before.closest(point, &before.landmarks())).normal;
        let target = point + normal * (0.004 * before.size());
        document.apply(&Edit::Move(vec![(handle, target)])).unwrap();
        let model = &document.scene().model;
        let Handle::Tilt(_, edge, index) = handle else { unreachable!() };
        let after = patch(&document);
        let t = handles::tilt_parameter(index);
        let at_foot = after.sample(after.rim_site(model.face(FIRST).coedge_index(edge).unwrap(), t));
        let rise = (target - at_foot.position).normalize().dot(&at_foot.normal).asin().to_degrees();
        assert!(rise.abs() < SMOOTH && worst_crease(model) < SMOOTH, "{name}: {rise}°");
    }
}

#[test]
fn splines_and_the_papers_patches_are_smooth_watertight_neighbours() {
    let mut document = open("sphere-network");
    for (id, scheme) in [(0, Scheme::Mp), (3, Scheme::Hybrid), (5, Scheme::Cb), (6, Scheme::Kato)] {
        document.apply(&Edit::Set(vec![FaceId(id)], Setting::Scheme(scheme))).unwrap();
    }
    let model = &document.scene().model;
    let body = solve::body(&document.scene().model).unwrap();
    assert!(worst_crease(model) < tolerance::DEGREES, "{}", worst_crease(model));
    assert!([1, 2, 7].iter().all(|&resolution| is_watertight(&Mesh::new(&body, resolution).unwrap())));
}

#[test]
fn a_concave_loop_of_fifty_curves_is_one_patch() {
    let point = |k: u32| {
        let angle = std::f64::consts::TAU * f64::from(k) / 50.0;
        let flat = Vec2::new(angle.cos(), angle.sin()) * (40.0 + 14.0 * (3.0 * angle).cos());
        // Its sides lie in a saddle only nearly, so the corners are real ones.
        flat.push(flat.x * flat.y / 400.0)
    };
    let document = drawn(ring(&(0..50).map(point).collect::<Vec<_>>()));
    let patch = patch(&document);
    assert_eq!((document.scene().face_ids().len(), patch.scheme(), patch.spans.len()), (1, Scheme::Spline, 50));
    assert!(!patch.is_folded() && distance(&patch, Vec3::zeros()) < 0.2);
    assert!(patch.boundary_gap() < 1e-4 * patch.size(), "{}", patch.boundary_gap());
}

#[test]
fn an_inner_loop_is_a_hole_in_every_scheme() {
    let square = |half: f64| {
        ring(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| Vec3::new(x, y, 0.0) * half))
    };
    let mut document = Document::default();
    [square(30.0), square(10.0)]
        .concat()
        .into_iter()
        .for_each(|curve| drop(document.apply(&Edit::AddCurve(curve, 1e-3))));
    document.apply(&Edit::FillCurves(document.scene().model.edges().keys().copied().collect())).unwrap();
    assert_eq!(document.scene().face_ids().len(), 1);
    for scheme in [Scheme::Spline, Scheme::Mp] {
        set(&mut document, Setting::Scheme(scheme));
        let area: f64 =
            document.scene().patches().unwrap().iter().map(|patch| crate::analysis::Measures::of(patch).area).sum();
        assert!((area / 3200.0 - 1.0).abs() < 1e-3, "{scheme}: {area}");
    }
}

#[test]
fn matching_brings_every_scheme_with_freedom_nearer_to_the_spline() {
    let spline = patch(&open("sphere-network"));
    for scheme in [Scheme::Cb, Scheme::Mp, Scheme::Gb, Scheme::Hybrid, Scheme::Kato] {
        let mut document = open("sphere-network");
        document.apply(&Edit::Set(vec![FIRST], Setting::Scheme(scheme))).unwrap();
        let before = patch(&document).distance_from(&spline);
        let outcome = optimise::match_fair_surface(&document.scene().model, &[FIRST], &Progress::default()).unwrap();
        document.apply(&Edit::Replace(outcome.changes)).unwrap();
        let after = patch(&document).distance_from(&spline);
        assert!(after < 0.7 * before, "{scheme}: from {before} to {after}");
    }
}

#[test]
fn a_mirrored_spline_meets_its_image_smoothly() {
    let mut document = open("sphere-network");
    let edges = document.scene().model.edges();
    let below = edges.iter().filter(|(_, edge)| edge.curve.point(0.5).z < -1.0).map(|(&id, _)| id).collect();
    document.apply(&Edit::Delete(below, vec![])).unwrap();
    document.apply(&Edit::SetMirror(Some(2))).unwrap();
    let body = solve::body(&document.scene().model).unwrap();
    let samples = body.faces.iter().flat_map(|face| face.patch.samples(&face.patch.triangulation(6)));
    assert!(largest(samples.map(|sample| (sample.position.norm() - 50.0).abs())) < 0.005);
    assert!(is_watertight(&Mesh::new(&body, 6).unwrap()) && worst_crease(&document.scene().model) < SMOOTH);
}

#[test]
fn the_closest_point_is_found_from_any_height() {
    for scheme in [Scheme::Spline, Scheme::Mp] {
        let model = crate::model::tests::case_in("sphere-network", scheme);
        let patch = solve::patch(&model, FaceId(0)).unwrap();
        let (size, landmarks) = (patch.size(), patch.landmarks());
        for at in [[0.1, 0.05], [-0.2, 0.3], [0.4, -0.1]] {
            let foot = patch.sample(patch.site_of(at.into()));
            let outward = foot.normal * foot.normal.dot(&foot.position).signum();
            for height in [0.1, 0.4, 0.55, 0.6, 1.0, 4.0] {
                let found = patch.position(patch.closest(foot.position + outward * (height * size), &landmarks));
                assert!((found - foot.position).norm() < 1e-5 * size, "{scheme} from {height} over {at:?}");
            }
        }
    }
}
