//! Where the rails between two rims start and end.
//!
//! Every corner gets one. Two corners go together if each is the other's nearest, once the rims have been aligned. Any other is
//! paired with the point at the same fraction of the way between such pairs.

use crate::fairing::{Alignment, MIN_CORNER_TURN};
use crate::math::{Measure, Run, Vec3, lerp, min_by_score, steps};
use crate::model::Model;
use crate::regions::Rim;

/// Corners farther apart than so many times their rim's radius do not belong together, unless both rims have as many.
const MAX_OFFSET: f64 = 0.6;
/// Rails nearer to each other than this fraction of the way round would leave a sliver between them.
const MIN_SPACING: f64 = 1e-3;
const SEARCH_STEPS: usize = 720;

/// The points of both rims, in the first one's direction, and whether any is a corner. Without one, there is a single pair.
pub fn rail_ends(model: &Model, rims: &[Rim; 2]) -> (Vec<[Vec3; 2]>, bool) {
    // The second is taken backward, so that both run the same way round.
    let loops = [rims[0].coedges.clone(), rims[1].coedges.iter().rev().map(|coedge| coedge.opposite()).collect()];
    let runs = loops
        .each_ref()
        .map(|own| Run::new(own.iter().map(|&coedge| model.curve_of(coedge)).collect(), Measure::Length));
    let corners = [0, 1].map(|k| {
        let turns = model.turns(&loops[k]).into_iter().enumerate();
        turns
            .filter(|&(_, turn)| turn > MIN_CORNER_TURN)
            .map(|(index, _)| runs[k].fraction(index, 0.0))
            .collect::<Vec<f64>>()
    });
    let alignment = Alignment::new(rims.each_ref().map(Rim::shape));
    let apart = |[first, second]: [f64; 2]| (runs[0].point(first) - alignment.apply(runs[1].point(second))).norm();
    let points =
        |[first, second]: [f64; 2]| [runs[0].point(first.rem_euclid(1.0)), runs[1].point(second.rem_euclid(1.0))];
    if corners.iter().all(Vec::is_empty) {
        return (vec![seam(&runs, &alignment)], false);
    }
    let mut anchors = matched(&corners, apart, MAX_OFFSET * rims[0].shape().radius);
    if anchors.is_empty() {
        let pair = |other: f64| corners[0].first().map_or_else(|| [other, corners[1][0]], |&own| [own, other]);
        anchors.extend(min_by_score(steps(SEARCH_STEPS).map(pair), |&pair| apart(pair)));
    }
    let mut pairs = anchors.clone();
    for (k, corner) in (0..2).flat_map(|k| corners[k].iter().map(move |&corner| (k, corner))) {
        let pair = between(&anchors, k, corner);
        let is_apart = |known: &[f64; 2]| ((known[k] - corner + 0.5).rem_euclid(1.0) - 0.5).abs() > MIN_SPACING;
        if pairs.iter().all(is_apart) {
            pairs.push(pair);
        }
    }
    pairs.sort_by(|a, b| a[0].rem_euclid(1.0).total_cmp(&b[0].rem_euclid(1.0)));
    (pairs.into_iter().map(points).collect(), true)
}

/// It joins two vertices if any lie opposite each other.
fn seam([first, second]: &[Run; 2], alignment: &Alignment) -> [Vec3; 2] {
    let others: Vec<_> =
        second.curves.iter().map(|curve| (curve, curve.mapped(|point| alignment.between_tubes(point)))).collect();
    let opposite = |point: Vec3| {
        let feet = others.iter().map(|(curve, aligned)| (*curve, aligned, aligned.closest(point)));
        let (curve, _, t) = min_by_score(feet, |(_, aligned, t)| (aligned.point(*t) - point).norm())?;
        Some(([point, curve.point(t)], t.min(1.0 - t)))
    };
    let pairs = first.curves.iter().filter_map(|curve| opposite(curve.point(0.0)));
    min_by_score(pairs, |pair| pair.1).map(|pair| pair.0).unwrap_or_default()
}

/// Pairs of corners, in order round both rims.
fn matched([first, second]: &[Vec<f64>; 2], apart: impl Fn([f64; 2]) -> f64, reach: f64) -> Vec<[f64; 2]> {
    if first.len() == second.len() {
        let shifted = |shift: usize| {
            first.iter().zip(second.iter().cycle().skip(shift)).map(|(&a, &b)| [a, b]).collect::<Vec<_>>()
        };
        let total = |pairs: &Vec<[f64; 2]>| pairs.iter().map(|&pair| apart(pair).powi(2)).sum();
        return min_by_score((0..first.len()).map(shifted), total).unwrap_or_default();
    }
    let mut pairs: Vec<[f64; 2]> = vec![];
    for &own in first {
        let Some(&other) = min_by_score(second, |&&other| apart([own, other])) else { break };
        let is_mutual = min_by_score(first, |&&rival| apart([rival, other])) == Some(&own);
        let ahead = |fraction: f64| (fraction - pairs[0][1]).rem_euclid(1.0);
        if is_mutual && apart([own, other]) < reach && pairs.last().is_none_or(|last| ahead(other) > ahead(last[1])) {
            pairs.push([own, other]);
        }
    }
    pairs
}

/// The pair that has this fraction on rim `k`, in proportion between the anchors on either side of it.
fn between(anchors: &[[f64; 2]], k: usize, fraction: f64) -> [f64; 2] {
    let behind = |anchor: &[f64; 2]| (fraction - anchor[k]).rem_euclid(1.0);
    let index = min_by_score(0..anchors.len(), |&index| behind(&anchors[index])).unwrap_or(0);
    let (from, to) = (anchors[index], anchors[(index + 1) % anchors.len()]);
    let spans = [0, 1].map(|rim| if anchors.len() == 1 { 1.0 } else { (to[rim] - from[rim]).rem_euclid(1.0) });
    [0, 1].map(|rim| lerp(from[rim], from[rim] + spans[rim], behind(&from) / spans[k]))
}
