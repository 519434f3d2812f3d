//! A small change in the curves makes a small change in the surface.

use super::mending::{circle, filled, line};
use super::*;
use crate::analysis::Measures;
use crate::geometry::Patch;
use crate::math::{Curve, largest, steps};
use crate::model::FaceId;
use crate::schemes::Scheme;

/// Each of the twenty steps, as a fraction of the diagonal, and how many times as far the surface may move.
const STEP: f64 = 5e-4;
const MOST: f64 = 5.0;

fn as_splines(name: &str) -> Document {
    let mut document = sample(name);
    set(&mut document, Setting::Scheme(Scheme::Spline));
    document
}

/// The farthest that a patch has moved between two scenes with the same faces.
fn moved(before: &[Patch], after: &[Patch]) -> f64 {
    largest(before.iter().zip(after).filter(|(old, new)| old != new).map(|(old, new)| new.distance_from(old)))
}

/// The most that the surface moves, in steps, as one point of a curve is moved twenty times.
fn amplification(mut document: Document, seed: u64) -> f64 {
    let rng = &mut Rng::with_seed(seed);
    let model = &document.scene().model;
    let step = STEP * model.bounds().diagonal();
    let has_patch = |edge: &&EdgeId| !model.without_fixed(model.faces_on(**edge)).is_empty();
    let handles: Vec<_> = model.edges().keys().filter(has_patch).flat_map(|&id| curve_handles(model, id)).collect();
    let (handle, start) = handles[rng.usize(..handles.len())];
    let way = crate::math::unit(Vec3::from_fn(|_, _| rng.f64() - 0.5)) * step;
    let skin = |document: &Document| {
        let model = &document.scene().model;
        model.faces().keys().map(|&id| solve::patch(model, id).unwrap()).collect::<Vec<_>>()
    };
    // The samples store their surfaces, so the first edit solves them anew.
    document.apply(&Edit::Move(vec![(handle, start + way)])).unwrap();
    let mut before = skin(&document);
    largest((2..=21).map(|count| {
        document.apply(&Edit::Move(vec![(handle, start + way * f64::from(count))])).unwrap();
        let earlier = std::mem::replace(&mut before, skin(&document));
        moved(&earlier, &before) / step
    }))
}

fn assert_steady(seeds: std::ops::Range<u64>) {
    let mut misses = vec![];
    for name in SAMPLES.iter().map(|sample| sample.name) {
        let scene = sample(name).scene().clone();
        // The others are parts and finishing steps, whose patches have no curves to move.
        if scene.shapeable_faces().is_empty() {
            continue;
        }
        let skin = || Document::new(Scene { steps: vec![], ..scene.clone() });
        for seed in seeds.clone() {
            let mut documents = vec![skin()];
            if scene.model.faces().values().any(|face| face.scheme.is_polygonal()) {
                documents.push(skin());
                set(&mut documents[1], Setting::Scheme(Scheme::Spline));
            }
            for factor in documents.into_iter().map(|document| amplification(document, seed)) {
                println!("{name}, seed {seed}: {factor:.1} times the step");
                misses.extend((factor > MOST).then_some((name, seed, factor)));
            }
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn no_small_step_of_a_point_moves_a_sample_five_times_as_far() {
    assert_steady(0..1);
}

#[test]
#[ignore = "survey"]
fn small_steps_of_the_samples_on_more_seeds() {
    assert_steady(1..6);
}

#[test]
fn a_lid_with_one_raised_vertex_stays_between_its_lowest_and_highest_point() {
    for lift in [0.003, 0.03, 0.3, 3.0] {
        let quarters = steps(4).take(4).map(|from| circle(40.0, 0.0, 0.0).trimmed(from, from + 0.25));
        let mut curves: Vec<Curve> = quarters.collect();
        curves[0].points[0].z = lift;
        curves[3].points[2].z = lift;
        let heights = filled(curves).patches().unwrap()[0].landmarks().into_iter().map(|(_, point)| point.z / lift);
        let farthest = largest(heights.map(|height| (height - 0.5).abs()));
        assert!(farthest < 0.75, "{lift}: {farthest}");
    }
}

#[test]
fn cutting_curves_in_two_leaves_the_surface_as_it_was() {
    let rng = &mut Rng::with_seed(3);
    for name in ["sphere-network", "prism-cage"] {
        let curves: Vec<Curve> = case(name).edges().values().map(|edge| edge.curve.clone()).collect();
        let halves = |curve: &Curve| {
            let at = 0.1 + 0.8 * rng.f64();
            [curve.trimmed(0.0, at), curve.trimmed(at, 1.0).reversed()]
        };
        let cut = filled(curves.iter().flat_map(halves).collect()).patches().unwrap();
        let whole = filled(curves).patches().unwrap();
        assert_eq!(cut.len(), whole.len());
        for patch in &cut {
            let apart = whole.iter().map(|other| patch.distance_from(other)).fold(f64::MAX, f64::min);
            assert!(apart < 5e-4 * patch.size(), "{name}: {apart}");
        }
    }
}

#[test]
fn dragging_a_vertex_leaves_the_patches_beyond_its_own_nearly_still() {
    for name in ["Computer mouse", "Car body"] {
        let scene = as_splines(name).scene().clone();
        let distance = 0.02 * scene.model.bounds().diagonal();
        for (&vertex, &start) in scene.model.vertices().iter().step_by(5) {
            let mut document = Document::new(scene.clone());
            let mut lifted = |height: f64| {
                document.apply(&Edit::Move(vec![(Handle::Vertex(vertex), start + Vec3::z() * height)])).unwrap();
                let model = &document.scene().model;
                let is_far =
                    |id: &&FaceId| model.face(**id).edges().all(|edge| !model.edge(edge).ends.contains(&vertex));
                model.faces().keys().filter(is_far).map(|&id| solve::patch(model, id).unwrap()).collect::<Vec<_>>()
            };
            let far = moved(&lifted(1e-6 * distance), &lifted(distance)) / distance;
            assert!(far < 0.15, "{name}, {vertex:?}: {far}");
        }
    }
}

#[test]
fn releasing_a_pin_leaves_what_the_drag_showed() {
    for name in ["Five-sided patch", "Computer mouse", "Sphere"] {
        for depth in [0.04, 0.2] {
            let mut document = as_splines(name);
            let id = document.scene().face_ids()[0];
            let patch = |document: &Document| solve::patch(&document.scene().model, id).unwrap();
            let before = patch(&document);
            let landmarks = before.landmarks();
            let pin = before.sample(before.closest(before.middle().lerp(&landmarks[0].1, 0.3), &landmarks));
            document.apply(&Edit::AddPin(id, pin.position)).unwrap();
            for fraction in steps(25).skip(1) {
                let target = pin.position + pin.normal * (fraction * depth * before.size());
                document.preview(Edit::Move(vec![(Handle::Pin(id, 0), target)])).unwrap();
            }
            let draft = patch(&document);
            document.commit();
            let shift = draft.distance_from(&patch(&document)) / (depth * before.size());
            assert!(shift < 0.1, "{name}, {depth}: {shift}");
        }
    }
}

#[test]
fn curves_that_just_miss_each_other_are_a_gap_that_can_be_closed() {
    let ring = |x: Vec3, y: Vec3| shapes::arc(Vec3::zeros(), x, y, 0.2, 0.2).unwrap();
    let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| axis * 100.0);
    let mut document = Document::new(filled(vec![ring(x * 1.006, y * 1.006), ring(y, z), ring(z, x)]));
    assert_eq!(crate::curves::gaps(&document.scene().model).len(), 4);
    while let Some(&gap) = crate::curves::gaps(&document.scene().model).first() {
        document.apply(&Edit::CloseGap(gap)).unwrap();
    }
    let model = &document.scene().model;
    assert_eq!(model.vertices().keys().filter(|&&vertex| model.exits(vertex).count() == 4).count(), 6);
    assert_eq!(model.faces().len(), 8);

    // The two walls of a thin tube run side by side, and were meant to.
    let tube = |radius: f64| {
        let rulings = [x, y, -x, -y].map(|way| way * radius / 100.0).map(|foot| line(foot.into(), (foot + z).into()));
        [circle(radius, 0.0, 0.0), circle(radius, 100.0, 0.0)].into_iter().chain(rulings)
    };
    assert_eq!(crate::curves::gaps(&filled(tube(40.0).chain(tube(39.7)).collect()).model), []);
}

#[test]
fn an_untouched_hybrid_is_within_twice_the_variation_of_mp() {
    for name in ["Three-sided patch", "Five-sided patch", "Six-sided patch", "Eight-sided patch"] {
        let [mp, hybrid] = [Scheme::Mp, Scheme::Hybrid].map(|scheme| {
            let mut document = sample(name);
            set(&mut document, Setting::Scheme(scheme));
            assert!(reopened(document.scene()).patches().unwrap() == document.scene().patches().unwrap());
            Measures::variation_of(&document.scene().patches().unwrap()[0])
        });
        assert!(hybrid < 2.0 * mp, "{name}: {hybrid} and {mp}");
    }
}

#[test]
fn a_hybrid_that_an_earlier_version_saved_keeps_the_papers_interior() {
    let saved =
        include_str!("../../../tests/formats/version-2-samples/five-sided.ron").replace("scheme: Mp", "scheme: Hybrid");
    let scene = Scene::from_bytes(saved.as_bytes(), "ron", Default::default()).unwrap();
    let (id, face) = scene.model.faces().iter().next().unwrap();
    assert_eq!(face.scheme, Scheme::Hybrid);
    let papers =
        crate::schemes::PolygonPatch::new(fields::ribbons(&scene.model, *id), Scheme::Hybrid, &Default::default());
    for opened in [&scene, &reopened(&scene)] {
        assert!(opened.patches().unwrap()[0].polygon() == papers.as_ref().ok());
    }
}

#[test]
fn a_sliver_whose_sides_cross_when_unrolled_is_spanned_narrowly() {
    // A crescent that winds and climbs, 4 mm wide at most.
    let side = |bulge: f64| {
        let point = |t: f64| {
            let radius = 50.0 + bulge * 4.0 * t * (1.0 - t);
            Vec3::new(radius * (4.0 * t).cos(), radius * (4.0 * t).sin(), 15.0 * (9.0 * t).sin())
        };
        crate::math::shapes::through(&steps(12).map(point).collect::<Vec<_>>()).unwrap()
    };
    let length = side(2.0).to_piecewise().length();
    let scene = filled(vec![side(0.0), side(4.0)]);
    let area = Measures::of(&solve::patch(&scene.model, FaceId(0)).unwrap()).area;
    assert!((area / (length * 4.0 * 2.0 / 3.0) - 1.0).abs() < 0.15, "{area}");
}
