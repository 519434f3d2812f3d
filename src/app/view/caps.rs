//! The area that a plane cuts out of closed bodies, from the loose segments in which it cuts their triangles.
//!
//! The plane is sliced into strips at the height of every segment's ends. Within a strip the segments run right across, so what
//! lies between them is a trapezoid, which is solid where more have led into a body than out. The segments need no order, and
//! bodies may touch, overlap or be hollow.

use crate::math::{Vec2, lerp};

/// Each segment has the body on its left.
pub fn triangles(mut segments: Vec<[Vec2; 2]>) -> Vec<[Vec2; 3]> {
    let low = |[from, to]: &[Vec2; 2]| from.y.min(to.y);
    segments.sort_by(|a, b| low(a).total_cmp(&low(b)));
    let mut heights: Vec<f64> = segments.iter().flatten().map(|end| end.y).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let mut waiting = segments.iter().peekable();
    let mut across: Vec<&[Vec2; 2]> = vec![];
    let mut triangles = vec![];
    for strip in heights.windows(2) {
        let [bottom, top] = [strip[0], strip[1]];
        across.extend(std::iter::from_fn(|| waiting.next_if(|segment| low(segment) <= bottom)));
        across.retain(|[from, to]| from.y.max(to.y) >= top);
        let at = |[from, to]: &[Vec2; 2], y: f64| Vec2::new(lerp(from.x, to.x, (y - from.y) / (to.y - from.y)), y);
        let middle = |segment: &[Vec2; 2]| at(segment, (bottom + top) / 2.0).x;
        across.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        let entering = |[from, to]: &[Vec2; 2]| if to.y < from.y { 1 } else { -1 };
        // In the hairline between two faces' ends, the outline is not closed.
        if across.iter().map(|segment| entering(segment)).sum::<i32>() != 0 {
            continue;
        }
        let mut depth = 0;
        for pair in across.windows(2) {
            depth += entering(pair[0]);
            if depth > 0 {
                let [a, b, c, d] = [at(pair[0], bottom), at(pair[1], bottom), at(pair[1], top), at(pair[0], top)];
                triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
    }
    triangles
}
