//! The faces are compared with the points that repeated subdivision of the whole cage leads to.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;
use crate::geometry::{Axes, Surface, Trimmed};
use crate::math::{Vec3, angle, largest, steps};

fn prism(sides: usize) -> ControlCage {
    let corner = |k: usize| {
        let (sin, cos) = (TAU * (k % sides) as f64 / sides as f64).sin_cos();
        Vec3::new(30.0 * cos, 30.0 * sin, 70.0 * (k / sides) as f64)
    };
    let wall = |k: usize| vec![k, (k + 1) % sides, sides + (k + 1) % sides, sides + k];
    let ends = [(0..sides).rev().collect(), (sides..2 * sides).collect()];
    let polygons = (0..sides).map(wall).chain(ends).collect();
    ControlCage { points: (0..2 * sides).map(corner).collect(), polygons, ..ControlCage::default() }
}

fn grid(columns: usize, rows: usize) -> ControlCage {
    let point = |k: usize| Vec3::new((k % (columns + 1)) as f64, (k / (columns + 1)) as f64, 0.0) * 20.0;
    let quad = |k: usize| [0, 1, columns + 2, columns + 1].map(|step| k + k / columns + step).to_vec();
    let points = (0..(columns + 1) * (rows + 1)).map(point).collect();
    ControlCage { points, polygons: (0..columns * rows).map(quad).collect(), ..ControlCage::default() }
}

fn shaken(mut cage: ControlCage, seed: u64) -> ControlCage {
    let mut rng = Rng::with_seed(seed);
    cage.points.iter_mut().for_each(|point| *point += Vec3::from_fn(|_, _| rng.f64() - 0.5) * 8.0);
    cage
}

fn limit(cage: &ControlCage) -> LimitSurface {
    limit_surface(cage, &PartFace::on(Surface::Plane(Axes::new(Vec3::zeros(), Vec3::z(), Vec3::x())), false)).unwrap()
}

struct Measured {
    /// As fractions of the diagonal: from the limit, and between a face and its edges.
    distance: f64,
    gap: f64,
    /// The edges at which faces meet at more than a thousandth of a degree.
    creased_edges: usize,
}

fn measured(cage: &ControlCage) -> Measured {
    let LaidOut { part, layouts, .. } = limit(cage).part;
    let size = Bounds::of(cage.points.iter().copied()).diagonal();
    let faces: Vec<Trimmed> = layouts.into_iter().map(Trimmed::from).collect();
    let fine = cage.to_mesh().unwrap().subdivided().subdivided().subdivided();
    // Within the faces, since a rounded corner has no tangent plane to start a search from.
    let within = || steps(12).map(|t| 0.02 + 0.96 * t);
    let sites: Vec<_> = within().flat_map(|u| within().map(move |v| crate::math::Vec2::new(u, v))).collect();
    let marks: Vec<Vec<Vec3>> = faces.iter().map(|face| sites.iter().map(|&at| face.jet(at).value).collect()).collect();
    let distance = |point: Vec3| {
        let from_face = |(face, marks): (&Trimmed, &Vec<Vec3>)| {
            let near = crate::math::min_by_score(0..sites.len(), |&k| (marks[k] - point).norm()).unwrap();
            (face.jet(crate::math::project_onto(|at| face.jet(at), point, sites[near])).value - point).norm()
        };
        faces.iter().zip(&marks).map(from_face).fold(f64::MAX, f64::min)
    };
    let distance = largest(fine.faces.iter().map(|face| distance(fine.limit_point(face.start + 2)))) / size;
    let (mut gap, mut normals) = (0f64, vec![vec![]; part.edges.len()]);
    for (face, trimmed) in part.faces.iter().zip(&faces) {
        for (&coedge, trim) in face.loops[0].iter().zip(&trimmed.loops[0]) {
            let trim = if coedge.reversed { trim.reversed() } else { trim.clone() };
            let samples = steps(64).map(|t| (t, trimmed.sample(trim.point(t).xy())));
            let misses = samples.clone().map(|(t, at)| (at.position - part.edges[coedge.edge].curve.point(t)).norm());
            gap = gap.max(largest(misses) / size);
            normals[coedge.edge].push(samples.map(|(_, at)| at.normal).collect::<Vec<_>>());
        }
    }
    let is_creased = |sides: &&Vec<Vec<Vec3>>| {
        sides.len() == 2 && sides[0].iter().zip(&sides[1]).any(|(a, b)| angle(*a, *b).to_degrees() > 1e-3)
    };
    Measured { distance, gap, creased_edges: normals.iter().filter(is_creased).count() }
}

#[track_caller]
fn assert_follows(cage: &ControlCage, creased_edges: usize) {
    let found = measured(cage);
    assert!(found.distance < 2e-4 && found.gap < 1e-12, "{} {}", found.distance, found.gap);
    assert_eq!(found.creased_edges, creased_edges);
}

#[test]
fn closed_cages_give_smooth_faces_on_their_limit() {
    for sides in [3, 4, 5, 6, 8, 12] {
        assert_follows(&shaken(prism(sides), sides as u64), 0);
    }
}

#[test]
fn a_regular_grid_is_one_exact_face() {
    let cage = shaken(ControlCage { corners: [0, 5, 18, 23].into(), ..grid(5, 3) }, 1);
    let LimitSurface { part, deviation } = limit(&cage);
    assert!(deviation.is_none() && part.part.faces.len() == 1 && measured(&cage).distance < 1e-9);
    assert!(part.part.vertices.iter().all(|vertex| cage.points.iter().any(|point| (point - vertex).norm() < 1e-9)));
}

#[test]
fn borders_creases_darts_and_corners_are_kept() {
    assert_follows(&shaken(grid(3, 2), 2), 0);
    let mut cup = shaken(prism(5), 3);
    cup.polygons.pop();
    assert_follows(&cup, 0);
    // The rim of one end; then one more crease from there, which makes a corner and ends in a dart.
    let mut creased = ControlCage { creases: (0..4).map(|k| [k, (k + 1) % 4]).collect(), ..shaken(prism(4), 4) };
    assert_follows(&creased, 4);
    creased.creases.insert([0, 4]);
    assert_follows(&creased, 5);
    creased.sector_weights.extend([([4, 5], 1.0 / 3.0), ([4, 7], 1.0 / 3.0)]);
    assert_follows(&creased, 5);
}

#[test]
fn a_cube_with_all_edges_creased_stays_a_cube() {
    let creases = (0..4).flat_map(|k| [[k, (k + 1) % 4], [k, k + 4], [k + 4, (k + 1) % 4 + 4]]).collect();
    let cage = ControlCage { creases, ..prism(4) };
    let part = limit(&cage).part.part;
    assert_eq!((part.vertices.len(), part.edges.len(), part.faces.len()), (8, 12, 6));
    assert!(
        part.edges
            .iter()
            .all(|edge| (edge.curve.point(0.5) * 2.0 - edge.curve.start() - edge.curve.end()).norm() < 1e-9)
    );
}

#[test]
fn slits_are_welded_and_polygons_that_are_turned_over_change_nothing() {
    let whole = shaken(prism(4), 5);
    let mut apart = ControlCage::default();
    for polygon in &whole.polygons {
        apart.polygons.push((apart.points.len()..).take(polygon.len()).collect());
        apart.points.extend(polygon.iter().map(|&index| whole.points[index]));
    }
    apart.polygons[2].reverse();
    let [whole, apart] = [whole, apart.welded()].map(|cage| limit(&cage).part.part);
    assert_eq!(whole.edges.len(), apart.edges.len());
    assert!(whole.vertices.iter().all(|own| apart.vertices.iter().any(|other| (own - other).norm() < 1e-9)));
}
