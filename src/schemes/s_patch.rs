//! The S-patch: a Bézier simplex over the Wachspress coordinates. Label entry i belongs to vertex i.
//!
//! Loop and DeRose, *A multisided generalization of Bézier surfaces*; the construction from a frame is in Salvi,
//! *G1 hole filling with S-patches made easy*.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::blend::{Blend, Build, Controls, Terms};
use super::labels::{Label, Labels, with};
use super::ribbon::{BezierFrame, Ribbon};
use super::{Settings, biharmonic};
use crate::cache::Cache;
use crate::error::{Result, ensure};
use crate::limits::{MAX_NET_DEGREE, MAX_S_PATCH_POINTS};
use crate::math::bernstein::{self, binomial};
use crate::math::{Piecewise, Scalar, Vec3};
use crate::schemes::domain::Domain;

/// Following a frame's tangent planes takes this much more depth than the frame has degree.
pub const EXTRA_DEPTH: usize = 3;

pub fn labels(sides: usize, depth: usize) -> Arc<Labels> {
    static LABELS: Cache<(usize, usize), Labels> = Cache::new(32 << 20, Labels::bytes);
    LABELS.get((sides, depth), || Labels::simplex(sides, depth))
}

/// The number of control points, if it is within the limit.
pub fn checked_count(sides: usize, depth: usize) -> Result<usize> {
    ensure!((1..=MAX_NET_DEGREE).contains(&depth), InvalidValue: "the depth is {depth}, not 1 to {MAX_NET_DEGREE}");
    let count = binomial(sides + depth - 1, depth) as usize;
    ensure!(
        count <= MAX_S_PATCH_POINTS,
        Unsupported: "an S-patch of {sides} sides and depth {depth} has {count} control points; the limit is {MAX_S_PATCH_POINTS}"
    );
    Ok(count)
}

/// The label `k` steps along a side.
pub fn side_label(domain: &Domain, side: usize, depth: usize, k: usize) -> Label {
    with(with(Label::default(), domain.before(side), depth - k), side, k)
}

/// Whether the label is on a side, or one step away from it.
pub fn sets_tangent_plane(blend: &Blend, label: &Label) -> bool {
    (0..blend.sides).any(|side| usize::from(label[blend.domain().before(side)] + label[side]) + 1 >= blend.degree)
}

pub fn build(_: &Blend, ribbons: &[Ribbon], settings: &Settings) -> Result<Build> {
    let domain = Domain::new(ribbons.len());
    let depth = settings.degree.unwrap_or_else(|| BezierFrame::natural_degree(ribbons) + EXTRA_DEPTH);
    let count = checked_count(ribbons.len(), depth)?;
    let labels = labels(ribbons.len(), depth);
    let mut known: Vec<Option<Vec3>> = vec![None; count];
    let sides: Vec<Vec<Vec3>> = if settings.free_panels {
        ribbons.iter().map(|ribbon| ribbon.curve.to_bezier(depth)).collect()
    } else {
        ensure!(depth >= 3 + EXTRA_DEPTH, "an S-patch needs depth {} to follow its ribbons", 3 + EXTRA_DEPTH);
        let frame = BezierFrame::new(ribbons, depth - EXTRA_DEPTH).with_equal_twists();
        for side in 0..domain.sides() {
            panels(domain, &frame, side, |label, point| known[labels.slot(&label)] = Some(point));
        }
        frame.rows.iter().map(|rows| bernstein::elevate(&rows[0], depth)).collect()
    };
    for (side, points) in sides.iter().enumerate() {
        for (k, &point) in points.iter().enumerate() {
            known[labels.slot(&side_label(domain, side, depth, k))] = Some(point);
        }
    }
    let points = match settings.interior {
        Some(_) => known.iter().map(|point| point.unwrap_or_default()).collect(),
        None => biharmonic::fill(&neighbours(domain.sides(), depth), &known),
    };
    Ok(Build {
        controls: Controls { points, splines: vec![] },
        degree: depth,
        free: (0..count).filter(|&slot| known[slot].is_none()).map(|slot| [slot; 2]).collect(),
        polynomial_sides: Some(sides.iter().map(|points| Piecewise::bezier(points)).collect()),
    })
}

/// The affine images of the domain that stand on each leg of a side's control polygon.
fn panels(domain: &Domain, frame: &BezierFrame, side: usize, mut set: impl FnMut(Label, Vec3)) {
    let n = domain.sides();
    let depth = frame.degree + EXTRA_DEPTH;
    let c = -(TAU / n as f64).cos();
    let boundary = &frame.rows[side][0];
    let edge = bernstein::elevate(boundary, depth);
    let along = bernstein::elevate(&bernstein::product(&bernstein::derivative(boundary), &[0.0, 2.0 * c]), depth - 1);
    let across = bernstein::product(&frame.cross(side), &[1.0, 1.0 + c, 1.0]);
    for k in 0..depth {
        let leg = edge[k + 1] - edge[k];
        let inward = (along[k] + across[k]) / depth as f64;
        for m in 0..n {
            // L_(side − 1) and L_side are the affine coordinates in the corner where the side starts.
            let [a, b] = [domain.before(side), side].map(|line| domain.distance(line, domain.vertex(m)));
            set(with(side_label(domain, side, depth - 1, k), m, 1), edge[k] + leg * a + inward * b);
        }
    }
}

/// Two labels are neighbours if one unit moves between adjacent vertices.
pub fn neighbours(sides: usize, depth: usize) -> Arc<Vec<Vec<usize>>> {
    static GRAPHS: Cache<(usize, usize), Vec<Vec<usize>>> = Cache::new(32 << 20, |graph| graph.len() * 160);
    GRAPHS.get((sides, depth), || {
        let domain = Domain::new(sides);
        let labels = labels(sides, depth);
        let around = |label: &Label| {
            let moves =
                (0..sides).filter(|&i| label[i] > 0).flat_map(|i| [(i, domain.before(i)), (i, domain.after(i))]);
            let moved = |(from, to): (usize, usize)| {
                let mut label = with(*label, to, 1);
                label[from] -= 1;
                labels.slot(&label)
            };
            moves.map(moved).collect()
        };
        labels.labels.iter().map(around).collect()
    })
}

/// The control points of the same surface at the next depth.
pub fn elevated(sides: usize, depth: usize, points: &[Vec3]) -> Vec<Vec3> {
    let old = labels(sides, depth);
    let new = labels(sides, depth + 1);
    let mut raised = vec![Vec3::zeros(); new.count()];
    for (label, point) in old.labels.iter().zip(points) {
        for i in 0..sides {
            raised[new.slot(&with(*label, i, 1))] += point * (f64::from(label[i] + 1) / (depth + 1) as f64);
        }
    }
    raised
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    let lambda = domain.wachspress(&domain.distances(u, v));
    let last = lambda[blend.sides - 1];
    let powers: Vec<S> =
        std::iter::successors(Some(S::constant(1.0)), |&power| Some(power * last)).take(blend.degree + 1).collect();
    monomials(&lambda[..blend.sides - 1], &powers, S::constant(1.0), &mut 0, terms);
}

/// Walks the labels in order, sharing the products of their common beginnings. The last coordinate takes the rest.
fn monomials<S: Scalar>(lambda: &[S], last_powers: &[S], mut product: S, slot: &mut usize, terms: &mut impl Terms<S>) {
    let left = last_powers.len() - 1;
    for entry in 0..=left {
        let scaled = product * binomial(left, entry);
        if lambda.len() == 1 || entry == left {
            terms.point(*slot, scaled * last_powers[left - entry]);
            *slot += 1;
        } else {
            monomials(&lambda[1..], &last_powers[..=left - entry], scaled, slot, terms);
        }
        product = product * lambda[0];
    }
}
