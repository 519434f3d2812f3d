//! How well a surface meets its problem. This is measured on the finished surface and its trim curves, at other
//! points than the solver used, and again whenever a scene is opened.

use super::iterate::Iterate;
use super::problem::{Continuity, Problem, tolerance};
use super::survey::Spot;
use crate::geometry::{Reached, Trimmed};
use crate::math::{Miss, Vec3, angle, largest, lerp};
use crate::schemes::Sample;

/// Points measured along a curve as long as the diagonal, for each span that the surface has in its longer direction.
const PER_SPAN: f64 = 5.0;
/// Where in each step a point is measured: off the middle, at which the solver's own points may lie.
const OFF_CENTER: f64 = 0.37;

fn note(worst: &mut Miss, amount: f64, place: Vec3) {
    // A surface without a tangent plane must not pass for perfect.
    let amount = if amount.is_finite() { amount } else { f64::MAX };
    if amount >= worst.amount {
        *worst = Miss { amount, place };
    }
}

impl Reached {
    pub fn measure(problem: &Problem, surface: &Trimmed) -> Self {
        let mut reached = Self::default();
        let diagonal = problem.bounds().diagonal();
        let spans = surface.pole_counts().map_or(1, |[u, v]| u.max(v));
        let density = |length: f64, turning: f64| PER_SPAN * (spans as f64 * length / diagonal + turning);
        for (_, (border, trim)) in problem.rim().zip(surface.trims()).enumerate().filter(|(k, _)| !problem.is_seam(*k))
        {
            let trim = trim.to_piecewise();
            let stops = border.curve.divided(density, 8);
            let parameters = stops.windows(2).map(|pair| lerp(pair[0], pair[1], OFF_CENTER)).chain([0.0, 1.0]);
            let mut curvatures = vec![];
            for t in parameters {
                let place = border.curve.point(t);
                let at = trim.point(t).xy();
                let jet = surface.jet(at);
                note(&mut reached.gap, (jet.value - place).norm(), place);
                if border.continuity == Continuity::G0 {
                    continue;
                }
                let contact = (border.contact)(t);
                let clear = surface.window.off_pole(at);
                let sample = Sample::from_jet(&if clear == at { jet } else { surface.jet(clear) });
                let degrees = sample.map_or(180.0, |sample| angle(sample.normal, contact.normal).to_degrees());
                note(reached.degrees.get_or_insert_default(), degrees, place);
                if border.continuity == Continuity::G2 {
                    curvatures.push((contact.mean, sample.unwrap_or_default().mean, place));
                }
            }
            let scale = largest(curvatures.iter().map(|(wanted, ..)| wanted.abs()));
            for (wanted, found, place) in curvatures {
                let fraction = (found - wanted).abs() / scale.max(tolerance::MIN_CURVATURE / diagonal);
                note(reached.curvature.get_or_insert_default(), fraction, place);
            }
        }
        let on_curves = problem
            .curves
            .iter()
            .flat_map(|inner| inner.curve.divided(density, 8).into_iter().map(|t| inner.curve.point(t)));
        let points: Vec<Vec3> = problem.pins.iter().copied().chain(on_curves).collect();
        let landmarks = if points.is_empty() { vec![] } else { surface.landmarks() };
        for point in points {
            let distance = (surface.jet(surface.closest(point, &landmarks)).value - point).norm();
            note(reached.through.get_or_insert_default(), distance, point);
        }
        reached
    }

    /// Only at the solver's own anchors, which costs nothing and will do for a draft.
    pub(super) fn at_anchors(Iterate { anchors, survey, .. }: &Iterate) -> Self {
        let mut reached = Self::default();
        let mut feet = survey.feet.iter();
        let scale = anchors.scale;
        let rim = anchors.problem.rim().count();
        let on_curves =
            anchors.chains.iter().enumerate().map(|(k, chain)| (&chain.anchors, (k < rim).then_some(chain)));
        for (anchors, edge) in on_curves.chain([(&anchors.pins, None)]) {
            for (anchor, Spot { sample, .. }) in anchors.iter().zip(feet.by_ref()) {
                let place = scale.restore(anchor.point);
                let gap = (sample.position - anchor.point).norm();
                let worst = if edge.is_some() { &mut reached.gap } else { reached.through.get_or_insert_default() };
                note(worst, gap * scale.diagonal, place);
                if edge.is_some_and(|edge| edge.holds(Continuity::G1)) {
                    let degrees = angle(sample.normal, anchor.contact.normal).to_degrees();
                    note(reached.degrees.get_or_insert_default(), degrees, place);
                }
                if let Some(edge) = edge.filter(|edge| edge.holds(Continuity::G2)) {
                    let fraction = (sample.mean - anchor.contact.mean).abs() / edge.curvature_scale;
                    note(reached.curvature.get_or_insert_default(), fraction, place);
                }
            }
        }
        reached
    }
}
