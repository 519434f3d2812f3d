//! Chaining loose segments into polylines, whatever their order and direction.
//!
//! Segments that share an end, and meet no other there, follow each other. At a junction a chain ends if it has the points
//! to tell its own curve. A shorter one, as between the sections of a coarse mesh, runs on into the chain straight ahead.

use std::collections::HashMap;

use crate::math::{Vec3, angle, min_by_score, point_key};

/// So many segments tell a chain's tangents at its ends as well as more would.
const ENOUGH_SEGMENTS: usize = 12;

/// Segments that follow each other.
pub struct Chain {
    /// The index of the earliest.
    pub first_segment: usize,
    pub points: Vec<Vec3>,
}

/// In the order and direction of their earliest segments. Segment k has the ends 2k and 2k + 1.
pub fn chains(segments: &[[Vec3; 2]]) -> Vec<Chain> {
    let ends = segments.as_flattened();
    let mut meetings: HashMap<[u64; 3], Vec<usize>> = HashMap::new();
    let mut is_used = vec![false; segments.len()];
    for (index, &[start, end]) in segments.iter().enumerate() {
        // The edge of two polygons is often written for each.
        is_used[index] =
            meetings.get(&point_key(start)).is_some_and(|there| there.iter().any(|&other| ends[other ^ 1] == end));
        for own in [2 * index, 2 * index + 1].into_iter().filter(|_| !is_used[index]) {
            meetings.entry(point_key(ends[own])).or_default().push(own);
        }
    }
    let mut partners = vec![None; ends.len()];
    for meeting in meetings.values() {
        if let [a, b] = meeting[..] {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    let is_short = |end: usize| onward(&partners, end ^ 1).take(ENOUGH_SEGMENTS).count() + 1 < ENOUGH_SEGMENTS;
    let mut through = vec![];
    for meeting in meetings.values().filter(|meeting| meeting.len() > 2) {
        let turn = |a: usize, b: usize| angle(ends[a] - ends[a ^ 1], ends[b ^ 1] - ends[b]);
        let ahead = |a: usize| min_by_score(meeting.iter().copied().filter(|&b| b != a), |&b| turn(a, b));
        // Where three meet, two are always each other's straightest, though all three may end there.
        let is_curve = |a: usize, b: usize| {
            let beside = [a, b].map(|end| partners[end ^ 1].map_or(0.0, |next| turn(end ^ 1, next)));
            meeting.len() > 3 || beside == [0.0; 2] || turn(a, b) <= beside[0] + beside[1]
        };
        let pair = |&a: &usize| Some((a, ahead(a).filter(|&b| ahead(b) == Some(a) && is_curve(a, b))?));
        through.extend(meeting.iter().filter_map(pair).filter(|&(a, b)| is_short(a) || is_short(b)));
    }
    through.into_iter().for_each(|(a, b)| partners[a] = Some(b));

    let mut chains = vec![];
    for first_segment in 0..segments.len() {
        if std::mem::replace(&mut is_used[first_segment], true) {
            continue;
        }
        let mut follow = |end: usize| -> Vec<Vec3> {
            let unused = onward(&partners, end).take_while(|far| !std::mem::replace(&mut is_used[far / 2], true));
            unused.map(|far| ends[far]).collect()
        };
        let (ahead, behind) = (follow(2 * first_segment + 1), follow(2 * first_segment));
        let points = behind.into_iter().rev().chain(segments[first_segment]).chain(ahead).collect();
        chains.push(Chain { first_segment, points });
    }
    chains
}

/// The far ends of the segments that follow on from an end. Round a ring it never stops.
fn onward(partners: &[Option<usize>], end: usize) -> impl Iterator<Item = usize> + '_ {
    std::iter::successors(Some(end), |&end| Some(partners[end]? ^ 1)).skip(1)
}
