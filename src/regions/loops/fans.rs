//! The ways in which faces can lie round a junction, and what each costs.
//!
//! A fan is a cyclic order of the junction's darts, with a corner between each and the next. The two curves of a corner
//! fix its plane, and so the direction in which its face leaves each of them. Costs are in squared radians of twist.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::Matrix3;

use super::graph::{Block, Dart};
use crate::math::{Vec3, angle, any_perpendicular, mean, reject, signed_angle};

/// Per radian of the corners' angles. It prefers convex corners, and orders that do not cross themselves.
const ANGLE_COST: f64 = 0.15;
/// For a crease along a dart. Beyond `FULL_CREASE` radians all cost the same, or a trailing edge would lose to ribs.
const CREASE_COST: f64 = 0.8;
const FULL_CREASE: f64 = 1.0;
/// For two faces that lie on each other, to within `OVERLAP_ANGLE` radians.
const OVERLAP_COST: f64 = 0.4;
const OVERLAP_ANGLE: f64 = 0.02;
/// For a face that runs straight through a junction of four or more. Where a section crosses a guide, that would leave
/// one side of it bare.
const STRAIGHT_COST: f64 = 1.2;
/// Between these sines an obtuse corner goes from telling nothing about its plane to fixing it.
const UNSURE_SINES: [f64; 2] = [0.12, 0.45];
/// Stands in for a twist that is unknown, so that not knowing is no advantage.
const UNKNOWN_TWIST_COST: f64 = 0.3;
/// For a face that exists at one end of a path and not at the other, which is as good as forbidden.
const CONTRADICTION_COST: f64 = 100.0;
/// Up to this many darts every order is tried. More are sorted by angle.
const MAX_PERMUTED: usize = 6;
/// The cheapest fans that are kept for a junction, each of them in both directions.
const KEPT: usize = 8;

/// How a face leaves one side of a dart.
#[derive(Clone, Copy, Default)]
pub struct Flank {
    bearing: f64,
    /// From 0 where the corner is flat, to 1.
    certainty: f64,
    /// Whether the face is there already.
    pub is_taken: bool,
    /// The slot of the corner's other dart.
    pub neighbour: usize,
}

#[derive(Clone)]
pub struct Fan {
    pub cost: f64,
    /// For each slot, the corner before its dart and the one after.
    flanks: Vec<[Flank; 2]>,
}

impl Fan {
    /// The corner of the face that arrives by a slot.
    pub fn corner_before(&self, slot: usize) -> Flank {
        self.flanks[slot][0]
    }

    /// What the two faces along a path cost, from a slot of this fan to a slot of the other.
    pub fn twist_cost(&self, slot: usize, other: &Self, other_slot: usize) -> f64 {
        let cost = |side: usize| {
            let here = self.flanks[slot][side];
            let there = other.flanks[other_slot][1 - side];
            if here.is_taken || there.is_taken {
                return if here.is_taken == there.is_taken { 0.0 } else { CONTRADICTION_COST };
            }
            // The two ends look at each other, so their bearings count opposite ways round.
            let certainty = here.certainty * there.certainty;
            certainty * separation(here.bearing, -there.bearing).powi(2) + (1.0 - certainty) * UNKNOWN_TWIST_COST
        };
        cost(0) + cost(1)
    }

    fn reversed(&self) -> Self {
        Self { cost: self.cost, flanks: self.flanks.iter().map(|&[before, after]| [after, before]).collect() }
    }
}

/// Between two bearings, from 0 to π.
fn separation(a: f64, b: f64) -> f64 {
    let apart = (a - b).abs();
    // Bearings lie within half a turn of zero.
    apart.min(TAU - apart).abs()
}

/// The likely fans of a junction, each followed by its reverse. `taken` lists the pairs of slots that existing faces join.
pub fn fans(block: &Block, darts: &[Dart], taken: &[[usize; 2]]) -> Vec<Fan> {
    let count = darts.len();
    let is_taken = |pair: [usize; 2]| taken.contains(&pair) || taken.contains(&[pair[1], pair[0]]);
    let corners = |order: &[usize]| (0..count).map(|k| [order[k], order[(k + 1) % count]]).collect::<Vec<_>>();
    let headings: Vec<Vec3> = darts.iter().map(|&dart| block.end(dart).heading).collect();
    let orders = if count <= MAX_PERMUTED { all_orders(count) } else { vec![order_by_angle(&headings)] };
    let kept_corners = |order: &[usize]| corners(order).into_iter().filter(|&pair| is_taken(pair)).count();
    let most_kept = orders.iter().map(|order| kept_corners(order)).max().unwrap_or(0);

    let fan = |order: &[usize], reflex: Option<usize>| {
        let mut fan = Fan { cost: 0.0, flanks: vec![[Flank::default(); 2]; count] };
        for (k, pair) in corners(order).into_iter().enumerate() {
            let opening = angle(headings[pair[0]], headings[pair[1]]);
            let is_taken = is_taken(pair);
            let certainty = if is_taken { 0.0 } else { certainty(opening) };
            let is_reflex = reflex == Some(k);
            if is_reflex && certainty == 0.0 {
                return None;
            }
            for (slot, neighbour, side) in [(pair[0], pair[1], 1), (pair[1], pair[0], 0)] {
                let toward = block.end(darts[slot]).toward(block.end(darts[neighbour]));
                let inward = if is_reflex { -toward } else { toward };
                let bearing = block.end(darts[slot]).bearing(inward);
                fan.flanks[slot][side] = Flank { bearing, certainty, is_taken, neighbour };
            }
            fan.cost += ANGLE_COST * if is_reflex { TAU - opening } else { opening };
            if count > 3 && !is_taken {
                fan.cost += STRAIGHT_COST * (1.0 - certainty);
            }
        }
        fan.cost += fan.flanks.iter().map(crease_cost).sum::<f64>();
        Some(fan)
    };
    let mut fans = vec![];
    for order in orders.iter().filter(|order| kept_corners(order) == most_kept) {
        fans.extend([None].into_iter().chain((0..count).map(Some)).filter_map(|reflex| fan(order, reflex)));
    }
    fans.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    fans.into_iter().take(KEPT).flat_map(|fan| [fan.reversed(), fan]).collect()
}

fn certainty(opening: f64) -> f64 {
    let [low, high] = UNSURE_SINES;
    if opening < FRAC_PI_2 { 1.0 } else { ((opening.sin() - low) / (high - low)).clamp(0.0, 1.0) }
}

fn crease_cost([before, after]: &[Flank; 2]) -> f64 {
    let between = separation(before.bearing, after.bearing);
    let crease = CREASE_COST * ((PI - between) / FULL_CREASE).min(1.0).powi(2);
    before.certainty * after.certainty * (crease + if between < OVERLAP_ANGLE { OVERLAP_COST } else { 0.0 })
}

/// Every cyclic order of so many slots, in one of its two directions.
fn all_orders(count: usize) -> Vec<Vec<usize>> {
    (3..count).fold(vec![vec![0, 1, 2]], |orders, slot| {
        let inserted = |order: &[usize], place: usize| [&order[..place], &[slot], &order[place..]].concat();
        orders.iter().flat_map(|order| (1..=slot).map(move |place| inserted(order, place))).collect()
    })
}

/// About the axis of the cone that fits the headings best.
fn order_by_angle(headings: &[Vec3]) -> Vec<usize> {
    let middle = mean(headings.iter().copied());
    let spread: Matrix3<f64> = headings.iter().map(|heading| (heading - middle) * (heading - middle).transpose()).sum();
    let eigen = spread.symmetric_eigen();
    let axis: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
    let bearing = |slot: usize| signed_angle(any_perpendicular(axis), reject(headings[slot] - middle, axis), axis);
    let mut order: Vec<usize> = (0..headings.len()).collect();
    order.sort_by(|&a, &b| bearing(a).total_cmp(&bearing(b)));
    order
}
