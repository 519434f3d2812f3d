//! Points and curves for splines to pass through.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rayon::prelude::*;

use crate::error::{Result, bail, ensure};
use crate::geometry::Patch;
use crate::limits::MAX_PINS;
use crate::math::{Bounds, Curve, Piecewise, Vec2, Vec3, check_coordinates, min_by_score, point_key, short_point};
use crate::model::{FaceId, Model};
use crate::schemes::Scheme;
use crate::solve;

/// A point this near to an edge, as a fraction of the patch's diagonal, is on it already.
const ON_AN_EDGE: f64 = crate::fairing::tolerance::GAP;
/// Points along a curve at which its patch is looked for, and halvings to find where that changes.
const CURVE_STEPS: usize = 64;
const HALVINGS: usize = 30;
/// No patch bulges out between its landmarks by this fraction of its diagonal.
const BULGE: f64 = 0.1;

pub fn add_pin(model: &mut Model, id: FaceId, point: Vec3) -> Result<()> {
    add_pins(model, id, &[point])
}

/// In one change, since the journal keeps a copy of the face for each.
fn add_pins(model: &mut Model, id: FaceId, points: &[Vec3]) -> Result<()> {
    let face = model.face(id);
    ensure!(!face.is_fixed(), Unsupported: "{} is the face of a part; Replace it with a spline first", face.label(id));
    ensure!(face.scheme == Scheme::Spline, Unsupported: "{}: {} has no pins; the spline does", face.label(id), face.scheme);
    check_coordinates(points)?;
    ensure!(
        face.through.pins.len() + points.len() <= MAX_PINS,
        InvalidValue: "{}: a patch has at most {MAX_PINS} pins; use Fit for a scan",
        face.label(id)
    );
    model.change_face(id, |face| face.through.pins.extend(points));
    Ok(())
}

pub fn delete_pins(model: &mut Model, pins: &[(FaceId, usize)]) -> Result<()> {
    // From the back, so that the indices of the rest still hold.
    for &(id, index) in pins.iter().collect::<BTreeSet<_>>().into_iter().rev() {
        ensure!(
            model.faces().get(&id).is_some_and(|face| index < face.through.pins.len()),
            NotFound: "that pin is no longer there"
        );
        model.change_face(id, |face| _ = face.through.pins.remove(index));
    }
    Ok(())
}

struct Candidate {
    id: FaceId,
    patch: Patch,
    size: f64,
    /// Of the boundary and the landmarks.
    bounds: Bounds,
    landmarks: Vec<(Vec2, Vec3)>,
}

impl Candidate {
    fn distance(&self, point: Vec3) -> f64 {
        (self.patch.position(self.patch.closest(point, &self.landmarks)) - point).norm()
    }

    fn distance_to_box(&self, point: Vec3) -> f64 {
        let beyond = (self.bounds.min - point).sup(&(point - self.bounds.max)).sup(&Vec3::zeros());
        (beyond.norm() - BULGE * self.size).max(0.0)
    }

    fn is_on_edge(&self, point: Vec3) -> bool {
        self.patch
            .boundary()
            .iter()
            .any(|curve| (curve.point(curve.closest(point)) - point).norm() <= ON_AN_EDGE * self.size)
    }
}

fn candidates(model: &Model, faces: &[FaceId]) -> Result<Vec<Candidate>> {
    let candidate = |&id: &FaceId| {
        let patch = solve::patch(model, id)?;
        let landmarks = patch.landmarks();
        let on_rim = patch.boundary().iter().map(Piecewise::bounds);
        let bounds = on_rim.fold(Bounds::of(landmarks.iter().map(|&(_, point)| point)), Bounds::union);
        Ok(Candidate { id, landmarks, bounds, size: patch.size(), patch })
    };
    faces.par_iter().map(candidate).collect::<Vec<_>>().into_iter().collect()
}

/// With its distance from the point.
pub fn face_nearest(model: &Model, point: Vec3) -> Result<(FaceId, f64)> {
    let candidates = candidates(model, &model.faces().keys().copied().collect::<Vec<_>>())?;
    let Some(owner) = nearest(&candidates, point) else {
        bail!(NotFound: "there is no face near {}", short_point(point))
    };
    Ok((owner.id, owner.distance(point)))
}

fn nearest(candidates: &[Candidate], point: Vec3) -> Option<&Candidate> {
    if let [only] = candidates {
        return Some(only);
    }
    // No patch is nearer than its box, and the nearest is no farther than the one in the nearest box.
    let within = min_by_score(candidates, |candidate| candidate.distance_to_box(point))?.distance(point);
    let near = candidates.iter().filter(|candidate| candidate.distance_to_box(point) <= within);
    min_by_score(near, |candidate| candidate.distance(point))
}

/// Gives each point, and each stretch of each curve, to the patch that it is nearest to.
pub fn pass_through(model: &mut Model, points: &[Vec3], curves: &[Curve]) -> Result<()> {
    let candidates = candidates(model, &model.without_fixed(&model.faces().keys().copied().collect::<Vec<_>>()))?;
    let stretches: Vec<_> = curves.par_iter().flat_map_iter(|curve| stretches(&candidates, curve)).collect();
    if let (Some(&point), true) = (points.first(), candidates.is_empty()) {
        bail!("there is no patch to pass through {}", short_point(point));
    }
    let owner_of = |&point: &Vec3| Some((nearest(&candidates, point).filter(|own| !own.is_on_edge(point))?.id, point));
    let mut pins: BTreeMap<FaceId, Vec<Vec3>> = BTreeMap::new();
    for (id, point) in points.par_iter().filter_map(owner_of).collect::<Vec<_>>() {
        pins.entry(id).or_default().push(point);
    }
    for (id, mut points) in pins {
        let mut known: HashSet<_> = model.face(id).through.pins.iter().copied().map(point_key).collect();
        points.retain(|&point| known.insert(point_key(point)));
        if !points.is_empty() {
            add_pins(model, id, &points)?;
        }
    }
    for (owner, stretch) in stretches {
        let face = model.face(owner.id);
        if ![0.25, 0.5, 0.75].iter().all(|&t| owner.is_on_edge(stretch.point(t))) {
            ensure!(
                face.scheme == Scheme::Spline,
                Unsupported: "{}: {} cannot pass through curves; the spline can",
                face.label(owner.id),
                face.scheme
            );
            model.change_face(owner.id, |face| face.through.curves.push(stretch));
        }
    }
    Ok(())
}

fn stretches<'a>(candidates: &'a [Candidate], curve: &Curve) -> Vec<(&'a Candidate, Curve)> {
    let owner = |t: f64| nearest(candidates, curve.point(t));
    let is_same = |a: Option<&Candidate>, b: Option<&Candidate>| a.map(|a| a.id) == b.map(|b| b.id);
    // Between the steps, since a curve's very ends often lie on edges, where two patches are equally near.
    let probes: Vec<f64> = (0..CURVE_STEPS).map(|k| (k as f64 + 0.5) / CURVE_STEPS as f64).collect();
    let owners: Vec<_> = probes.iter().map(|&t| owner(t)).collect();
    let mut stretches = vec![];
    let mut from = 0.0;
    for k in (0..CURVE_STEPS).filter(|&k| k + 1 == CURVE_STEPS || !is_same(owners[k], owners[k + 1])) {
        let to = probes.get(k + 1).map_or(1.0, |&next| {
            let mut low = probes[k];
            let mut high = next;
            for _ in 0..HALVINGS {
                let middle = (low + high) / 2.0;
                *if is_same(owner(middle), owners[k]) { &mut low } else { &mut high } = middle;
            }
            low
        });
        stretches.extend(owners[k].map(|owner| (owner, curve.trimmed(from, to))));
        from = to;
    }
    stretches
}
