//! The features that a face may belong to, from its edges alone.
//!
//! A fillet or a chamfer goes on through the faces of its size. A bore, boss, pocket or logo is an *island*: it hangs on inner
//! loops only. One that straddles several faces is all that can be reached without crossing a convex edge, if it is a
//! depression, or a concave one.

use std::collections::BTreeSet;

use super::rebuild::crease_degrees;
use crate::geometry::{Surface, Trimmed};
use crate::math::{Vec2, largest};
use crate::model::{EdgeId, FaceId, Model};

/// Fillets or chamfers whose sizes differ by less than this fraction are one chain. A free-form fillet's radius, and a
/// chamfer's width, are only estimates.
const SAME_RADIUS: f64 = 1e-3;
const SAME_ESTIMATE: f64 = 0.2;
const SAME_WIDTH: f64 = 0.4;
/// A cylinder that goes farther round than this many radians is the end of a slot, and no fillet.
const MAX_FILLET_SWEEP: f64 = 2.5;
/// A free-form fillet bends far more across than along: half the difference is at least this fraction of the larger.
const MIN_FILLET_SPREAD: f64 = 0.25;
/// A chamfer meets the faces along it at between so many degrees, and those edges make up this fraction of its boundary.
const CHAMFER_DEGREES: std::ops::Range<f64> = 10.0..80.0;
const MIN_CHAMFER_SIDES: f64 = 0.6;
/// A feature has at most this fraction of its body's area, and at most so many faces.
const MAX_AREA: f64 = 0.45;
const MAX_FACES: usize = 100;

pub type Feature = BTreeSet<FaceId>;

#[derive(Clone, Copy, PartialEq)]
enum Joint {
    Smooth,
    Convex,
    Concave,
}

/// What a group of touching faces may be meant to stand for, the likeliest first. Several are first taken as they are.
pub fn features(model: &Model, named: &[FaceId]) -> Vec<Feature> {
    let own: Feature = named.iter().copied().collect();
    let island = grown(model, &own, |edge, _| !is_inner(model, edge));
    let mut found = vec![];
    if named.len() > 1 || island == own {
        found.push(own.clone());
    }
    found.extend([fillet_radius, chamfer_width].into_iter().filter_map(|size_of| chain(model, &own, size_of)));
    let body: Feature = model.shell_of(named[0]).into_iter().collect();
    let area =
        |faces: &Feature| faces.iter().filter_map(|&id| surface(model, id)).map(Trimmed::rough_area).sum::<f64>();
    let mut regions = vec![island];
    // A feature never takes in the face that it stands on.
    let within = |border: Joint| {
        grown(model, &own, |edge, other| joint(model, edge) != border && !is_hole_of(model, other, edge))
    };
    regions.extend([Joint::Convex, Joint::Concave].map(within));
    // One face alone is a feature only as a last resort: a pocket's wall is convex all round but for its foot.
    regions.retain(|region| region.len() < body.len() && *region != own);
    regions.extend(regions.iter().map(|region| with_islands_on(model, region, body.len())).collect::<Vec<_>>());
    regions.retain(|region| region.len() <= MAX_FACES);
    // Areas take time, so the body's is added up only as far as is needed.
    let is_small = |own: f64| {
        let mut sum = 0.0;
        body.iter().any(|&id| {
            sum += area(&Feature::from([id]));
            MAX_AREA * sum > own
        })
    };
    let mut regions: Vec<(f64, Feature)> =
        regions.into_iter().map(|region| (area(&region), region)).filter(|own| is_small(own.0)).collect();
    regions.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.extend(regions.into_iter().map(|own| own.1).chain([own]));
    let mut seen = BTreeSet::new();
    found.retain(|feature| seen.insert(feature.clone()));
    found
}

fn surface(model: &Model, id: FaceId) -> Option<&Trimmed> {
    Some(&model.face(id).solved.as_ref()?.surface)
}

/// All that can be reached across edges, to faces, that `may_cross` allows.
fn grown(model: &Model, start: &Feature, may_cross: impl Fn(EdgeId, FaceId) -> bool) -> Feature {
    let mut found = start.clone();
    let mut open: Vec<FaceId> = start.iter().copied().collect();
    while let Some(id) = open.pop() {
        for edge in model.face(id).edges() {
            open.extend(
                model
                    .faces_on(edge)
                    .iter()
                    .filter(|&&other| !found.contains(&other) && may_cross(edge, other) && found.insert(other)),
            );
        }
    }
    found
}

/// A feature with the islands that stand on it, such as the blind bore in a boss.
fn with_islands_on(model: &Model, feature: &Feature, body: usize) -> Feature {
    let in_holes =
        feature.iter().flat_map(|&id| model.face(id).holes.iter()).flat_map(|hole| model.faces_on(hole[0].edge));
    let beyond = |&id: &FaceId| grown(model, &Feature::from([id]), |_, other| !feature.contains(&other));
    feature.iter().copied().chain(in_holes.map(beyond).filter(|faces| 2 * faces.len() < body).flatten()).collect()
}

fn is_inner(model: &Model, edge: EdgeId) -> bool {
    model.faces_on(edge).iter().any(|&id| is_hole_of(model, id, edge))
}

fn is_hole_of(model: &Model, id: FaceId, edge: EdgeId) -> bool {
    model.face(id).holes.iter().flatten().any(|coedge| coedge.edge == edge)
}

fn joint(model: &Model, edge: EdgeId) -> Joint {
    let borders: Vec<_> = model.faces_on(edge).iter().filter_map(|&id| model.fixed_border_of(id, edge)).collect();
    match &borders[..] {
        [first, second] if model.edge(edge).is_sharp() && !model.is_seam(edge) => {
            if second.inward(0.5).dot(&first.contact(0.5).normal) < 0.0 { Joint::Convex } else { Joint::Concave }
        }
        _ => Joint::Smooth,
    }
}

/// A fillet's radius or a chamfer's width.
struct Size {
    value: f64,
    /// The fraction by which another may differ.
    slack: f64,
}

/// `None` unless all the faces are of the kind that `size_of` measures.
fn chain(model: &Model, start: &Feature, size_of: fn(&Model, FaceId) -> Option<Size>) -> Option<Feature> {
    let sizes: Vec<Size> = start.iter().map(|&id| size_of(model, id)).collect::<Option<_>>()?;
    let is_alike = |other: Size| {
        sizes.iter().any(|own| (own.value - other.value).abs() <= own.slack.max(other.slack) * own.value.abs())
    };
    let is_fillet = fillet_radius(model, *start.first()?).is_some();
    Some(grown(model, start, |edge, other| {
        (!is_fillet || joint(model, edge) == Joint::Smooth) && size_of(model, other).is_some_and(is_alike)
    }))
}

/// Negative for a concave one.
fn fillet_radius(model: &Model, id: FaceId) -> Option<Size> {
    let face = model.face(id);
    let trimmed = surface(model, id).filter(|_| face.is_fixed())?;
    let smooth = face
        .edges()
        .filter(|&edge| model.is_shared(edge) && !model.is_seam(edge) && joint(model, edge) == Joint::Smooth);
    let sample = trimmed.sample(trimmed.clamp(Vec2::repeat(0.5)));
    let spread = (sample.mean * sample.mean - sample.gauss).max(0.0).sqrt();
    let sharpest = (sample.mean + spread * sample.mean.signum()) * if face.flipped { -1.0 } else { 1.0 };
    let (radius, slack) = match *trimmed.window.surface() {
        Surface::Cylinder { radius, .. } if trimmed.window.size.x < MAX_FILLET_SWEEP => (radius, SAME_RADIUS),
        Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => (radius, SAME_RADIUS),
        // A free-form face is a fillet if it is no wider than a half-round of its radius.
        Surface::Nurbs(_)
            if width(model, id)? < MAX_FILLET_SWEEP / sharpest.abs() && spread > MIN_FILLET_SPREAD * sharpest.abs() =>
        {
            (1.0 / sharpest.abs(), SAME_ESTIMATE)
        }
        _ => return None,
    };
    (smooth.count() >= 2).then_some(Size { value: radius * sharpest.signum(), slack })
}

/// Of a strip: its area over half its boundary.
fn width(model: &Model, id: FaceId) -> Option<f64> {
    let lengths = model.face(id).edges().filter(|&edge| !model.is_seam(edge)).map(|edge| length(model, edge));
    Some(2.0 * surface(model, id)?.area() / lengths.sum::<f64>())
}

fn length(model: &Model, edge: EdgeId) -> f64 {
    model.edge(edge).curve.to_piecewise().length()
}

/// A chamfer is a plane or a cone between two faces, each of which it meets at a slant, and is narrower than those.
fn chamfer_width(model: &Model, id: FaceId) -> Option<Size> {
    let trimmed =
        surface(model, id).filter(|own| matches!(own.window.surface(), Surface::Plane(_) | Surface::Cone { .. }))?;
    let edges: Vec<EdgeId> = model.face(id).edges().filter(|&edge| !model.is_seam(edge)).collect();
    let sides: Vec<EdgeId> =
        edges.iter().copied().filter(|&edge| CHAMFER_DEGREES.contains(&crease_degrees(model, edge))).collect();
    let [along, round] = [&sides, &edges].map(|edges| edges.iter().map(|&edge| length(model, edge)).sum::<f64>());
    let beside: BTreeSet<FaceId> =
        sides.iter().flat_map(|&edge| model.faces_on(edge)).copied().filter(|&other| other != id).collect();
    let own = width(model, id)?;
    let is_narrow = largest(beside.iter().filter_map(|&other| width(model, other))) > own;
    (beside.len() >= 2 && along > MIN_CHAMFER_SIDES * round && is_narrow)
        .then_some(Size { value: 2.0 * trimmed.area() / along, slack: SAME_WIDTH })
}
