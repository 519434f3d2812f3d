use std::collections::HashMap;
use std::hash::Hash;

use super::*;
use crate::analysis::{EdgeContinuity, Measures};
use crate::curves::polyline_curves;
use crate::document::Scene;
use crate::math::{largest, shapes};
use crate::mesh::Mesh;
use crate::operations::fill::{choose_surfaces, inner_loops};
use crate::operations::{Context, unfold};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{curves, regions, solve};

/// Filled with MP patches.
pub fn case(name: &str) -> Model {
    case_in(name, Scheme::Mp)
}

pub fn case_in(name: &str, scheme: Scheme) -> Model {
    let path = format!("{}/tests/cases/{name}.obj", env!("CARGO_MANIFEST_DIR"));
    Scene::open_with(path.as_ref(), crate::formats::Reading::in_scheme(scheme)).unwrap().model
}

/// In degrees, over the edges that should have none.
pub fn worst_crease(model: &Model) -> f64 {
    let body = solve::body(model).unwrap();
    let smooth =
        body.edges.iter().filter(|edge| !edge.sharp).filter_map(|edge| EdgeContinuity::measure(&body, edge, 15));
    largest(smooth.map(|edge| edge.worst(|joint| joint.degrees).degrees))
}

/// Whether every side of a triangle is met, the other way round, by exactly one other.
pub fn is_closed<T: Copy + Eq + Hash>(triangles: impl Iterator<Item = [T; 3]>) -> bool {
    let mut sides: HashMap<[T; 2], usize> = HashMap::new();
    triangles.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).for_each(|side| *sides.entry(side).or_default() += 1);
    sides.iter().all(|(&[a, b], &count)| count == 1 && sides.contains_key(&[b, a]))
}

pub fn is_watertight(mesh: &Mesh) -> bool {
    let numbered = |part: crate::mesh::FaceMesh| -> Vec<[u32; 3]> {
        part.triangles.iter().map(|triangle| triangle.map(|k| part.points[k as usize])).collect()
    };
    is_closed(mesh.map_parts(numbered).flatten())
}

fn lines(segments: &[([f64; 3], [f64; 3])]) -> Vec<Curve> {
    segments.iter().map(|&(start, end)| shapes::line(start.into(), end.into()).unwrap()).collect()
}

fn ring(points: &[[f64; 3]]) -> Vec<Curve> {
    lines(&(0..points.len()).map(|k| (points[k], points[(k + 1) % points.len()])).collect::<Vec<_>>())
}

fn filled(curves: &[Curve], tolerance: f64) -> Model {
    let mut model = Model::default();
    curves::add_curves(&mut model, curves, tolerance);
    let loops = regions::open_loops(&model);
    let faces = inner_loops::fill(&mut model, loops);
    choose_surfaces(&mut model, &faces, Some(Scheme::Mp), 0, &mut Context::new(&Progress::default())).unwrap();
    model
}

fn area(model: &Model) -> f64 {
    solve::body(model).unwrap().faces.iter().map(|face| Measures::of(&face.patch).area).sum()
}

fn side_counts(model: &Model) -> Vec<usize> {
    model.faces().values().map(|face| face.sides.len()).collect()
}

fn box_curves(size: [f64; 3]) -> Vec<Curve> {
    let corner = |k: usize| [0, 1, 2].map(|axis| size[axis] * (k >> axis & 1) as f64);
    lines(
        &(0..8)
            .flat_map(|k| {
                [1, 2, 4].into_iter().filter(move |bit| k & bit == 0).map(move |bit| (corner(k), corner(k | bit)))
            })
            .collect::<Vec<_>>(),
    )
}

#[test]
fn crossing_lines_fill_their_cells_but_not_their_rim() {
    let strokes: Vec<_> = (0..4)
        .map(f64::from)
        .flat_map(|k| [([k, -0.3, 0.0], [k, 3.3, 0.0]), ([3.3, k, 0.0], [-0.3, k, 0.0])])
        .collect();
    let model = filled(&lines(&strokes), 1e-3);
    assert_eq!(side_counts(&model), [4; 9]);
    assert!((area(&model) - 9.0).abs() < 1e-9 && curves::gaps(&model).is_empty());
    assert!(
        solve::body(&model).unwrap().faces.iter().all(|face| face.patch.sample(Default::default()).normal.z > 0.99)
    );
}

#[test]
fn a_box_of_any_proportions_closes_with_sharp_edges() {
    for size in [[1.0, 1.0, 1.0], [40.0, 30.0, 2.0], [1.0, 2.0, 30.0]] {
        let model = filled(&box_curves(size), 1e-3);
        assert_eq!(side_counts(&model), [4; 6]);
        assert!(model.edges().values().all(|edge| edge.is_sharp()));
        assert!((area(&model) - 2.0 * (size[0] * size[1] + size[1] * size[2] + size[2] * size[0])).abs() < 1e-6);
    }
}

#[test]
fn a_side_runs_through_a_t_junction_without_a_crack() {
    let mut curves = box_curves([3.0; 3]);
    curves.extend(lines(&[([1.1, 0.0, 3.0], [1.7, 3.0, 3.0])]));
    let model = filled(&curves, 1e-3);
    assert_eq!(side_counts(&model), [4; 7]);
    assert!(
        [1, 2, 7, 16]
            .iter()
            .all(|&resolution| is_watertight(&Mesh::new(&solve::body(&model).unwrap(), resolution).unwrap()))
    );
}

#[test]
fn a_curve_shorter_than_the_tolerance_is_not_collapsed() {
    let model = filled(
        &ring(&[[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [10.0, 9.99, 0.0], [9.99, 10.0, 0.0], [0.0, 10.0, 0.0]]),
        0.1,
    );
    assert_eq!((model.vertices().len(), model.edges().len()), (5, 5));
    assert!((area(&model) - 100.0).abs() < 0.01);
}

#[test]
fn concave_and_many_cornered_outlines_are_split_until_they_lie_flat() {
    let star = |points: usize, inner: f64| -> Vec<[f64; 3]> {
        let angle = |k: usize| std::f64::consts::PI * k as f64 / points as f64;
        (0..2 * points)
            .map(|k| [angle(k).cos(), angle(k).sin(), 0.0].map(|x| x * if k % 2 == 0 { 1.0 } else { inner }))
            .collect()
    };
    let flat =
        |points: &[[i8; 2]]| -> Vec<[f64; 3]> { points.iter().map(|&[x, y]| [x.into(), y.into(), 0.0]).collect() };
    let u_shape = flat(&[[0, 0], [9, 0], [9, 9], [7, 9], [7, 2], [2, 2], [2, 9], [0, 9]]);
    let comb =
        flat(&[[0, 0], [10, 0], [10, 6], [8, 6], [8, 2], [6, 2], [6, 6], [4, 6], [4, 2], [2, 2], [2, 6], [0, 6]]);
    for outline in [star(5, 0.4), star(8, 0.6), star(10, 1.0), u_shape, comb, flat(&[[0, 0], [4, 6], [8, 0], [4, 2]])] {
        let model = filled(&ring(&outline), 1e-3);
        let exact = crate::math::vector_area(&outline.iter().copied().map(Vec3::from).collect::<Vec<_>>()).norm();
        assert!(model.faces().keys().all(|&id| unfold::flaw(&model, id) == 0.0), "{outline:?}");
        assert!((area(&model) / exact - 1.0).abs() < 1e-3, "{outline:?}");
    }
}

#[test]
fn order_and_direction_of_the_curves_do_not_matter() {
    let mut rng = fastrand::Rng::with_seed(1);
    let original = case("prism-cage");
    for _ in 0..5 {
        let mut curves: Vec<Curve> = original
            .edges()
            .values()
            .map(|edge| if rng.bool() { edge.curve.reversed() } else { edge.curve.clone() })
            .collect();
        rng.shuffle(&mut curves);
        let model = filled(&curves, 0.1);
        assert!(model.faces().len() == 7 && (area(&model) / area(&original) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn smooth_edges_are_g1_between_any_ribbon_schemes() {
    for name in ["sphere-network", "prism-cage", "two-sided"] {
        let mut model = case(name);
        for (id, scheme) in
            model.faces().keys().copied().collect::<Vec<_>>().into_iter().zip(
                [crate::Scheme::Cb, crate::Scheme::Mp, crate::Scheme::Hybrid, crate::Scheme::Kato].into_iter().cycle(),
            )
        {
            model.change_face(id, |face| face.scheme = scheme);
        }
        assert!(
            model.edges().values().all(|edge| !edge.is_sharp()) && worst_crease(&model) < 1e-6,
            "{name}: {}",
            worst_crease(&model)
        );
    }
}

#[test]
fn polynomial_schemes_close_their_seams_on_spline_edges() {
    let mut model = case("sphere-network");
    for (id, scheme) in (0..3).map(FaceId).zip([crate::Scheme::Gb, crate::Scheme::SPatch, crate::Scheme::Warren]) {
        model.change_face(id, |face| face.scheme = scheme);
    }
    let body = solve::body(&model).unwrap();
    assert!(body.faces[0].patch.polygon().unwrap().side_gaps[0] > 1e-3);
    assert!(
        body.edges
            .iter()
            .all(|edge| EdgeContinuity::measure(&body, edge, 9).unwrap().worst(|joint| joint.gap).gap < 1e-11)
    );
}

#[test]
fn a_sampled_circle_becomes_one_smooth_curve_and_a_hexagon_six_lines() {
    let polygon = |count: usize| -> Vec<Vec3> {
        (0..=count)
            .map(|k| std::f64::consts::TAU * (k % count) as f64 / count as f64)
            .map(|angle| Vec3::new(angle.cos(), angle.sin(), 0.0))
            .collect()
    };
    let [circle] = &polyline_curves(&polygon(40)).unwrap()[..] else { panic!("the circle was cut") };
    assert!(circle.to_piecewise().polyline(200).iter().all(|point| (point.norm() - 1.0).abs() < 1e-5));
    assert_eq!(polyline_curves(&polygon(6)).unwrap().iter().map(Curve::degree).collect::<Vec<_>>(), [1; 6]);
}

#[test]
fn the_validator_finds_each_broken_invariant() {
    let sound = case_in("sphere-network", Scheme::Spline);
    assert_eq!(sound.validate(), Ok(()));
    let id = FaceId(0);
    let edge = sound.face(id).edges().next().unwrap();
    type Damage<'a> = &'a dyn Fn(&mut Model);
    let damages: [(&str, Damage); 8] = [
        ("vertices is missing", &|model| model.set(Change::Vertex(model.edge(edge).ends[0], None))),
        ("there is no curve", &|model| model.change_face(id, |face| face.sides[0].coedges[0].edge = EdgeId(999))),
        ("does not start where", &|model| model.change_face(id, |face| face.sides.swap(0, 1))),
        ("twice", &|model| model.change_face(id, |face| face.sides.extend_from_within(..))),
        ("already has two", &|model| _ = model.add_face(model.face(id).clone())),
        ("the other way", &|model| model.change_face(id, |face| face.flipped ^= true)),
        ("one trim curve for each", &|model| {
            let other = case_in("clean", Scheme::Spline).face(id).solved.clone();
            model.change_face(id, |face| face.solved = other);
        }),
        ("no piece of", &|model| model.change_face(id, |face| face.role = Role::PieceOf(FaceId(1)))),
    ];
    for (reason, damage) in damages {
        let mut model = sound.clone();
        damage(&mut model);
        let found = model.validate().unwrap_err().to_string();
        assert!(found.contains(reason), "{reason}: {found}");
    }
}
