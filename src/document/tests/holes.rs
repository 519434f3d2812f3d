//! Editing a part: the sample housing, a block 110 × 72 × 28 with fillets of radius 14 and a boss of radius 12.

use super::*;
use crate::analysis::Measures;
use crate::diagnostics::{Diagnostic, LidReason, Severity};
use crate::fairing::Continuity;
use crate::operations::draping::draped;
use crate::operations::fill::{HoleFill, Holes};
use crate::operations::handles::Handle;
use crate::operations::shaping::Setting;
use crate::{regions, solve};

const CORNER: Vec3 = Vec3::new(49.0, -30.0, 22.0);
const FILLET: Vec3 = Vec3::new(-16.0, 14.0, 30.0);
const ON_TOP: Vec3 = Vec3::new(25.0, 0.0, 28.0);

fn housing() -> Document {
    sample("Part with holes")
}

fn fill_near(document: &mut Document, point: Vec3) -> FaceId {
    document.apply(&Edit::FillHoles(HoleFill::of(Holes::Nearest(vec![point])))).unwrap();
    *document.scene().face_ids().last().unwrap()
}

fn face_at(document: &Document, point: Vec3) -> FaceId {
    document.scene().patch_near(point.into()).unwrap().0
}

/// The largest error of a face's points, by a function that is zero on the true surface.
fn worst(document: &Document, id: FaceId, error: impl Fn(Vec3) -> f64) -> f64 {
    let patch = solve::patch(&document.scene().model, id).unwrap();
    crate::math::largest(patch.samples(&patch.triangulation(16)).iter().map(|sample| error(sample.position).abs()))
}

fn area(document: &Document) -> f64 {
    document.scene().patches().unwrap().iter().map(|patch| Measures::of(patch).area).sum()
}

#[test]
fn the_holes_come_back_as_the_ball_the_fillet_and_a_dome() {
    let mut document = housing();
    let rims: Vec<usize> = regions::holes(&document.scene().model).iter().map(Vec::len).collect();
    assert_eq!(rims, [2, 1, 1]);
    let corner = fill_near(&mut document, CORNER);
    assert!(worst(&document, corner, |point| (point - Vec3::new(41.0, -22.0, 14.0)).norm() - 14.0) < 1e-3);
    let fillet = fill_near(&mut document, FILLET);
    let off_torus = |point: Vec3| ((point.x + 16.0).hypot(point.y) - 19.0).hypot(point.z - 35.0) - 7.0;
    assert!(worst(&document, fillet, off_torus) < 3e-3);
    document.apply(&Edit::FillAll).unwrap();
    let scene = document.scene();
    let body = solve::body(&document.scene().model).unwrap();
    assert!(body.shells.len() == 1 && body.shells[0].closed && scene.warnings().is_empty(), "{:?}", scene.warnings());
    assert!(is_watertight(&Mesh::new(&body, 5).unwrap()));
    assert!(document.apply(&Edit::FillAll).unwrap_err().to_string().contains("no hole"));
}

/// The blend turns the boss back, and with it the rim of its top, which is filled next.
#[test]
fn all_holes_are_filled_though_one_shell_is_inside_out() {
    let mut document = housing();
    let boss = face_at(&document, Vec3::new(-4.0, 0.0, 40.0));
    assert_eq!(document.scene().model.shell_of(boss).len(), 1);
    document.apply(&Edit::Flip(vec![boss])).unwrap();
    document.apply(&Edit::FillAll).unwrap();
    let model = &document.scene().model;
    assert!(model.edges().keys().all(|&edge| model.is_oriented_across(edge)));
    assert!(is_watertight(&Mesh::new(&solve::body(model).unwrap(), 5).unwrap()));
    assert_eq!(document.scene().warnings(), [""; 0]);
}

#[test]
fn a_blend_follows_each_rim_s_continuity_and_its_pins() {
    let mut document = housing();
    let fillet = fill_near(&mut document, FILLET);
    let rim = |document: &Document, side: usize| {
        document.scene().model.face(fillet).sides[side].coedges.iter().map(|coedge| coedge.edge).collect()
    };
    let reached = |document: &Document| document.scene().model.face(fillet).solved.clone().unwrap().reached.clone();
    for side in [0, 2] {
        document.apply(&Edit::SetContinuity(rim(&document, side), Continuity::G2)).unwrap();
    }
    document.apply(&Edit::AddPin(fillet, FILLET + Vec3::new(0.0, 0.5, 0.5))).unwrap();
    let smooth = reached(&document);
    assert!(smooth.curvature.unwrap().amount < 0.015 && smooth.through.unwrap().amount < 1e-3, "{smooth:?}");
    assert_eq!(faults_besides_openings(document.scene()), [""; 0]);

    document.apply(&Edit::DeletePins(vec![(fillet, 0)])).unwrap();
    for side in [0, 2] {
        document.apply(&Edit::SetContinuity(rim(&document, side), Continuity::G0)).unwrap();
    }
    assert!(
        worst(&document, fillet, |point| (point.x + 16.0).hypot(point.y) + point.z - 47.0) < 1e-3,
        "a chamfer is a cone"
    );
    assert!(
        document
            .apply(&Edit::Set(vec![fillet], Setting::Scheme(Scheme::Mp)))
            .unwrap_err()
            .to_string()
            .contains("two rims")
    );
}

#[test]
fn the_papers_schemes_meet_fixed_faces_too() {
    let mut document = housing();
    let corner = fill_near(&mut document, CORNER);
    for scheme in [Scheme::Cb, Scheme::Mp, Scheme::Hybrid] {
        document.apply(&Edit::Set(vec![corner], Setting::Scheme(scheme))).unwrap();
        let body = solve::body(&document.scene().model).unwrap();
        let rim = body.edges.iter().filter(|edge| edge.users.iter().any(|user| body.faces[user.face].id == corner));
        let creases = rim.map(|edge| {
            crate::analysis::EdgeContinuity::measure(&body, edge, 9).unwrap().worst(|joint| joint.degrees).degrees
        });
        assert!(crate::math::largest(creases) < 0.01, "{scheme}");
    }
}

#[test]
fn a_rim_that_a_crease_runs_into_is_filled_with_a_warning() {
    let mut document = housing();
    document.apply(&Edit::FillAll).unwrap();
    let whole = area(&document);
    let side = face_at(&document, Vec3::new(0.0, 36.0, 7.0));
    let fill = HoleFill { continuity: Some(Continuity::G1), ..HoleFill::replacing(vec![side]) };
    let notes = document.apply(&Edit::FillHoles(fill)).unwrap();
    let [Diagnostic { finding: Finding::FlatLid(LidReason::Crease { degrees }), severity, .. }] = notes.diagnostics[..]
    else {
        panic!("{notes:?}")
    };
    assert!((degrees - 90.0).abs() < 1e-6 && severity == Severity::Warning, "{notes:?}");
    assert!(
        (area(&document) / whole - 1.0).abs() < 1e-9 && solve::body(&document.scene().model).unwrap().free_edges() == 0
    );
}

#[test]
fn curves_drawn_on_a_face_lie_on_it_and_divide_it() {
    let mut document = housing();
    let whole = area(&document);
    let count = document.scene().face_ids().len();
    let on_fillet = |x: f64, angle: f64| Vec3::new(x, 22.0 + 14.0 * angle.cos(), 14.0 + 14.0 * angle.sin());
    let ring =
        [on_fillet(0.0, 0.3), on_fillet(9.0, 0.8), on_fillet(0.0, 1.3), on_fillet(-9.0, 0.8), on_fillet(0.0, 0.3)];
    let across = [Vec3::new(20.0, -22.0, 28.0), ON_TOP, Vec3::new(20.0, 22.0, 28.0)];
    for points in [&ring[..], &across[..]] {
        let curve = draped(&document.scene().model, shapes::through(points).unwrap(), points, 0.1);
        document.apply(&Edit::AddCurve(curve, 0.1)).unwrap();
    }
    assert!(document.scene().face_ids().len() == count + 2 && (area(&document) / whole - 1.0).abs() < 1e-5);
    let holes = |point: Vec3| document.scene().model.face(face_at(&document, point)).holes.len();
    assert_eq!([holes(Vec3::new(10.0, 0.0, 28.0)), holes(Vec3::new(35.0, 0.0, 28.0))], [1, 0]);

    let fill = HoleFill {
        continuity: Some(Continuity::G2),
        ..HoleFill::replacing(vec![face_at(&document, on_fillet(0.0, 0.8))])
    };
    document.apply(&Edit::FillHoles(fill)).unwrap();
    let patch = *document.scene().shapeable_faces().last().unwrap();
    assert!(worst(&document, patch, |point| (point.y - 22.0).hypot(point.z - 14.0) - 14.0) < 2e-3);
    assert_eq!(faults_besides_openings(document.scene()), [""; 0]);
}

#[test]
fn a_patch_is_built_between_a_free_edge_and_a_drawn_curve() {
    let mut document = housing();
    let [from, to] = [-28.0, -4.0].map(|x| Vec3::new(x, 0.0, 46.0));
    let arch = shapes::arc(from.lerp(&to, 0.5), Vec3::x() * 12.0, Vec3::z() * 20.0, 0.0, std::f64::consts::PI).unwrap();
    document.apply(&Edit::AddCurve(arch, 0.1)).unwrap();
    document.apply(&Edit::FillAll).unwrap();
    let body = solve::body(&document.scene().model).unwrap();
    assert!(document.scene().shapeable_faces().len() == 4 && body.free_edges() == 0 && body.bounds().max.z > 65.9);
    assert!(document.scene().warnings().is_empty(), "{:?}", document.scene().warnings());
}

#[test]
fn fixed_faces_keep_their_shape_but_move_as_a_body() {
    let mut document = housing();
    let start = document.scene().clone();
    let top = face_at(&document, ON_TOP);
    let edge = start.model.face(top).edges().next().unwrap();
    let shift = nalgebra::convert(nalgebra::Isometry3::new(Vec3::new(5.0, 6.0, 7.0), Vec3::new(0.3, 0.2, 0.1)));
    let refused = [
        Edit::Move(vec![(Handle::Vertex(start.model.edge(edge).ends[0]), Vec3::zeros())]),
        Edit::Transform(vec![], vec![top], shift),
        Edit::Set(vec![top], Setting::Scheme(Scheme::Mp)),
        Edit::AddPin(top, ON_TOP),
        Edit::InsertPoint(edge, 0.5),
    ];
    for edit in refused {
        assert!(document.apply(&edit).is_err() && *document.scene() == start, "{edit:?}");
    }
    document.apply(&Edit::Transform(vec![], start.face_ids(), shift)).unwrap();
    let back = |point: Vec3| shift.inverse_transform_point(&point.into()).coords;
    assert!(worst(&document, top, |point| back(point).z - 28.0) < 1e-9);
    document.apply(&Edit::FillAll).unwrap();
    assert!(document.scene().warnings().is_empty());
}

#[test]
fn a_part_in_the_scene_changes_nothing_for_the_curves_beside_it() {
    let mut curves = open("sphere-network");
    curves.apply(&Edit::Delete(vec![], curves.scene().face_ids())).unwrap();
    let away = nalgebra::convert(nalgebra::Translation3::new(0.0, 0.0, 500.0));
    let edges = curves.scene().model.edges().keys().copied().collect();
    curves.apply(&Edit::Transform(edges, vec![], away)).unwrap();
    let new_middles = |mut document: Document, edit: &Edit| {
        document.apply(edit).unwrap();
        let middles = document.scene().patches().unwrap().into_iter().map(|patch| patch.middle());
        middles.filter(|middle| middle.z > 300.0).collect::<Vec<_>>()
    };
    for edit in [Edit::FillAll, Edit::Close] {
        let mut both = housing();
        both.apply(&both.scene().importing(curves.scene().clone())).unwrap();
        let alone = new_middles(Document::new(curves.scene().clone()), &edit);
        let beside = new_middles(both, &edit);
        assert_eq!((alone.len(), beside.len()), (8, 8), "{edit:?}");
        assert!(alone.iter().all(|own| beside.iter().any(|other| (own - other).norm() < 1e-6)), "{edit:?}");
    }
}

#[test]
fn the_nearest_point_of_a_face_can_be_on_its_rim() {
    let document = housing();
    let top = solve::patch(&document.scene().model, face_at(&document, ON_TOP)).unwrap();
    let rng = &mut Rng::with_seed(5);
    let rim: Vec<Vec3> =
        top.boundary().iter().flat_map(|edge| crate::math::steps(2000).map(|t| edge.point(t))).collect();
    // Beyond the outer loop, and over the hole that the boss stands in.
    let outside = (0..20).map(|_| ON_TOP + jitter(rng, 1.0).xy().push(0.2).normalize() * 150.0);
    for point in outside.chain([Vec3::new(-14.0, 3.0, 40.0)]) {
        let found = Vec3::from(top.closest_points(&[point.into()]).unwrap()[0].position);
        let nearest = rim.iter().map(|there| (there - point).norm()).fold(f64::MAX, f64::min);
        assert!(((found - point).norm() - nearest).abs() < 1e-4, "{point:?}");
    }
}

#[test]
fn a_failed_solve_is_remembered_until_the_face_changes() {
    let mut model = crate::model::tests::case_in("clean", Scheme::Spline);
    let failure = crate::Error::new("it was tried");
    model.change_face(FaceId(0), |face| (face.solved, face.failure) = (None, Some(failure)));
    assert!(solve::patch(&model, FaceId(0)).unwrap_err().to_string().contains("it was tried"));
    let mut document = Document::new(Scene { model, ..Scene::default() });
    assert_eq!(codes(&document.scene().verdict().diagnostics)[0], "no-surface");
    let (&vertex, &point) = document.scene().model.vertices().first_key_value().unwrap();
    document.apply(&Edit::Move(vec![(Handle::Vertex(vertex), point + Vec3::z())])).unwrap();
    assert!(solve::patch(&document.scene().model, FaceId(0)).is_ok());
}

#[test]
fn rough_areas_are_near_the_exact_ones() {
    for face in housing().scene().model.faces().values() {
        let surface = &face.solved.as_ref().unwrap().surface;
        assert!((surface.rough_area() / surface.area() - 1.0).abs() < 0.05, "{}", face.name);
    }
}
