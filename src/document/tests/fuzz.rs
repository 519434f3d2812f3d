//! Random edits, sensible and wild.

use std::ops::Range;

use fastrand::Rng;

use super::sample;
use crate::diagnostics::Log;
use crate::document::{Document, Edit, Scene};
use crate::fairing::Continuity;
use crate::math::shapes;
use crate::model::tests::case_in;
use crate::model::{EdgeId, FaceId, Model};
use crate::operations::copies;
use crate::operations::copying::Copies;
use crate::operations::draping::draped;
use crate::operations::fill::{HoleFill, Holes, bridges};
use crate::operations::heal::Heal;
use crate::operations::offered::{curve_handles, patch_handles};
use crate::operations::patterns::Pattern;
use crate::operations::shaping::{Fullness, Setting};
use crate::schemes::tests::jitter;
use crate::schemes::{Center, Scheme};
use crate::{curves, fields, regions, solve};

/// A curve through points of a face: from edge to edge, or round in a ring.
fn drawn_on_a_face(rng: &mut Rng, model: &Model, id: FaceId, tolerance: f64) -> Option<Edit> {
    let count = model.faces().get(&id)?.coedges().count();
    let patch = solve::patch(model, id).ok()?;
    let inner = patch.landmarks();
    let [a, b, c] = [(); 3].map(|()| inner[rng.usize(..inner.len())].1);
    let [start, end] = [(); 2].map(|()| patch.position(patch.rim_site(rng.usize(..count), rng.f64())));
    let points = if rng.bool() { vec![start, patch.middle(), end] } else { vec![a, b, c, a] };
    Some(Edit::AddCurve(draped(model, shapes::through(&points).ok()?, &points, tolerance), tolerance))
}

fn random_edit(rng: &mut Rng, model: &Model, size: f64) -> Edit {
    // An id past the last stands for one that has gone stale.
    let edge = rng.choice(model.edges().keys()).copied().unwrap_or(EdgeId(9999));
    let faces = vec![rng.choice(model.faces().keys()).copied().unwrap_or(FaceId(9999))];
    let on_curve = |rng: &mut Rng| {
        rng.choice(model.edges().values())
            .map_or(jitter(rng, size), |edge| edge.curve.point([0.0, rng.f64()][rng.usize(..2)]))
    };
    let wild = [0.0, -1.0, f64::NAN, 1e300, rng.f64(), rng.f64(), 3.0 * rng.f64()][rng.usize(..7)];
    let settings = [
        Setting::Scheme(rng.choice(Scheme::all()).unwrap()),
        Setting::Scheme(rng.choice(Scheme::all().take(4)).unwrap()),
        Setting::Weight(rng.bool().then(|| rng.usize(..5)), wild),
        Setting::Fullness([Fullness::Natural, Fullness::ZeroDeficiency, Fullness::Value(wild)][rng.usize(..3)]),
        Setting::Falloff(wild),
        Setting::Center(
            [Center::Automatic, Center::Control(jitter(rng, size) * wild), Center::Surface(on_curve(rng))]
                [rng.usize(..3)],
        ),
        Setting::Degree(rng.usize(..8)),
        Setting::LowDegree(true),
        Setting::Quadratic(true),
        Setting::Name("a \"name\",\n(ü]".into()),
        Setting::ResetInterior,
        Setting::ResetRibbons,
    ];
    let of_face = model
        .faces()
        .contains_key(&faces[0])
        .then(|| solve::patch(model, faces[0]).ok())
        .flatten()
        .map(|patch| patch_handles(model, faces[0], &patch));
    let handles: Vec<_> = model
        .edges()
        .contains_key(&edge)
        .then(|| curve_handles(model, edge))
        .into_iter()
        .chain(of_face)
        .flatten()
        .collect();
    let moves = rng
        .choice(handles)
        .map(|(handle, point)| {
            (handle, if rng.u8(..10) == 0 { on_curve(rng) * wild.signum() } else { point + jitter(rng, 0.03 * size) })
        })
        .into_iter()
        .collect();
    match rng.usize(..if model.has_fixed_faces() { 50 } else { 40 }) {
        0..=9 => Edit::Move(moves),
        10..=17 => Edit::Set(faces, settings[rng.usize(..settings.len())].clone()),
        18 => Edit::MoveIn(vec![Scheme::Mp, Scheme::Gb], moves),
        19 => Edit::Transform(
            vec![edge],
            faces,
            nalgebra::convert(nalgebra::Similarity3::new(jitter(rng, 0.01 * size), jitter(rng, 0.05), 1.02)),
        ),
        20 => Edit::MakeFrame(faces, rng.usize(2..6)),
        21 => drawn_on_a_face(rng, model, faces[0], 1e-3 * size).unwrap_or(Edit::FillAll),
        22 => {
            shapes::line(on_curve(rng), on_curve(rng)).map_or(Edit::FillAll, |line| Edit::AddCurve(line, 1e-3 * size))
        }
        23 => shapes::through(&[on_curve(rng), jitter(rng, size), on_curve(rng)])
            .map_or(Edit::FillAll, |curve| Edit::AddCurve(curve, 1e-3 * size)),
        24 => Edit::InsertPoint(edge, wild),
        25 => Edit::DeletePoint(edge, rng.usize(..4)),
        26 => Edit::SplitEdge(edge, wild),
        27 => Edit::Delete(vec![edge], vec![]),
        28 => Edit::Delete(vec![], faces),
        29 => match (
            rng.usize(..9),
            curves::gaps(model).first(),
            model.edges().get(&edge).and_then(|_| regions::loops_on(model, edge).pop()),
        ) {
            (0, ..) => Edit::Close,
            (1, ..) => Edit::Loft(curves::Loft {
                edges: vec![edge, *model.edges().keys().last().unwrap_or(&edge)],
                ..Default::default()
            }),
            (2, ..) => Edit::Tidy(0.01 * size * wild),
            (3, Some(&gap), _) => Edit::CloseGap(gap),
            (4, _, Some(coedges)) => Edit::Overrule(coedges),
            (5, ..) => Edit::Rebuild(vec![edge], rng.usize(3..9)),
            (6 | 7, ..) if model.faces().contains_key(&faces[0]) => {
                let mirror = Pattern::Mirror { axis: rng.usize(..3), at: on_curve(rng).x * wild };
                let row = Pattern::Linear { count: 2, step: jitter(rng, size) * wild };
                let places = if rng.bool() { mirror } else { row }.places();
                Edit::AddCopies(Copies {
                    piece: copies::piece(model, &[edge], &faces).into(),
                    places,
                    joins: rng.bool(),
                })
            }
            _ => Edit::FillAll,
        },
        30 => Edit::FillCurves(vec![edge]),
        31 => [Edit::Unfold(faces.clone()), Edit::Flip(faces)][rng.usize(..2)].clone(),
        32 => Edit::SetContinuity(vec![edge], [Continuity::G0, Continuity::G1, Continuity::G2][rng.usize(..3)]),
        33 => match (rng.usize(..4), shapes::line(on_curve(rng), jitter(rng, size))) {
            (0, Ok(line)) => Edit::AddLooseCurve(line, 1e-3 * size),
            (1, _) => Edit::Project(vec![edge], jitter(rng, 1.0) * wild),
            _ => Edit::RenameEdge(edge, "curve".into()),
        },
        34 => Edit::SetMirror(rng.bool().then(|| rng.usize(..3))),
        35 => Edit::AddPin(faces[0], on_curve(rng) + jitter(rng, 0.1 * size) * wild),
        36 => Edit::DeletePins(vec![(faces[0], rng.usize(..2))]),
        37 => {
            Edit::PassThrough(vec![jitter(rng, size)], shapes::line(on_curve(rng), on_curve(rng)).into_iter().collect())
        }
        39 => {
            let ends = bridges::ends_near(model, &[on_curve(rng), on_curve(rng)], &mut Log::default());
            Edit::FillHoles(HoleFill::bridging(ends.unwrap_or_default()))
        }
        40..=42 => Edit::FillHoles(HoleFill::replacing(faces)),
        43 | 44 => Edit::Heal(Heal::removing(faces)),
        45 | 46 => Edit::Heal(Heal::of(Holes::Nearest(vec![on_curve(rng)]))),
        47.. => Edit::FillHoles(HoleFill::of(Holes::Nearest(vec![on_curve(rng)]))),
        _ => Edit::SetReference(rng.bool().then(|| std::env::temp_dir().canonicalize().unwrap().join("scan.stl"))),
    }
}

/// The lines round the first in which two models' entities differ.
fn first_difference(first: &Model, second: &Model) -> String {
    let [first, second] = [first, second]
        .map(|model| format!("{:#?}", (model.edges(), model.wholes(), model.faces())).replace("-0.0,", "0.0,"));
    let pairs: Vec<_> = first.lines().map(str::trim).zip(second.lines().map(str::trim)).collect();
    let at = pairs.iter().position(|(one, other)| one != other).unwrap_or(0);
    let before: Vec<&str> = pairs[..at].iter().map(|pair| pair.0).filter(|line| line.contains(':')).collect();
    format!("{:?} after {:?}", pairs[at], &before[before.len().saturating_sub(8)..])
}

/// No edit leaves a NaN, every state is saved exactly, and undo leads back to the start.
fn edit_at_random(scene: Scene, seed: u64, steps: usize) {
    let rng = &mut Rng::with_seed(seed);
    let mut document = Document::new(Scene { reference: None, ..scene });
    let start = document.scene().clone();
    let size = document.scene().model.bounds().diagonal();
    for step in 0..steps {
        let edit = random_edit(rng, &document.scene().model, size);
        let before = document.scene().clone();
        let context = format!("seed {seed}, step {step}: {edit:?}");
        assert!(document.apply(&edit).is_ok() || *document.scene() == before, "{context}");
        let replaced = document.take_replaced();
        let model = &document.scene().model;
        for patch in model.faces_affected_by(&replaced).into_iter().filter_map(|id| solve::patch(model, id).ok()) {
            assert!(
                patch.samples(&patch.triangulation(3)).iter().all(|sample| (sample.position.sum()
                    + sample.normal.sum()
                    + sample.mean
                    + sample.gauss)
                    .is_finite()),
                "{context}"
            );
        }
        if step % 8 == 0 {
            let untouched = model.faces().keys().filter(|id| !model.faces_affected_by(&replaced).contains(id));
            assert!(
                untouched
                    .filter(|&&id| !model.face(id).is_fixed())
                    .all(|&id| fields::ribbons(model, id) == fields::ribbons(&before.model, id)),
                "{context}"
            );
        }
        let file = std::env::temp_dir().join("scene.ron");
        let reopened = crate::formats::ron::read(&crate::formats::ron::write(document.scene(), &file).unwrap())
            .unwrap_or_else(|error| panic!("{context}: {error}"));
        assert!(reopened.model == *model, "{context}: {}", first_difference(&reopened.model, model));
    }
    let end = document.scene().clone();
    while document.can_undo() {
        document.undo();
    }
    assert!(*document.scene() == start, "seed {seed}");
    while document.can_redo() {
        document.redo();
    }
    assert!(*document.scene() == end, "seed {seed}");
}

fn edit_the_papers_patches(seeds: Range<u64>) {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/version-1-samples");
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    for seed in seeds {
        edit_at_random(Scene::open(&files[seed as usize % files.len()]).unwrap(), seed, 80);
    }
}

fn edit_splines(seeds: Range<u64>) {
    let names = ["clean", "two-sided", "circle", "l-shape", "sphere-network"];
    for seed in seeds {
        let model = case_in(names[seed as usize % names.len()], Scheme::Spline);
        edit_at_random(Scene { model, ..Scene::default() }, seed, 30);
    }
}

fn edit_a_part(seeds: Range<u64>) {
    for seed in seeds {
        edit_at_random(sample("Part with holes").scene().clone(), seed, 30);
    }
}

#[test]
fn hundreds_of_random_edits_of_the_papers_patches() {
    edit_the_papers_patches(0..4);
}

/// On this seed a patch is to pass through a curve that lies far beside it.
#[test]
fn a_spline_that_runs_away_leaves_a_scene_that_opens() {
    edit_the_papers_patches(10..11);
}

#[test]
fn random_edits_of_splines() {
    edit_splines(0..3);
}

#[test]
fn random_edits_of_a_part() {
    edit_a_part(0..3);
}

#[test]
#[ignore = "survey"]
fn thousands_of_random_edits() {
    let end = |usual: u64| std::env::var("POLYPATCH_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap());
    edit_the_papers_patches(4..end(27));
    edit_splines(3..end(10));
    edit_a_part(3..end(6));
}
