//! A four-sided spline as a surface whose borders are its curves.
//!
//! The Coons patch of the four trim curves maps a square onto the part of the spline that is in use. The spline is
//! interpolated through that map, and moved by the Coons patch of its gaps, so that its borders follow the curves themselves.

use super::{Lightening, Lighter};
use crate::fairing::tolerance;
use crate::geometry::functions::DEGREE;
use crate::geometry::{Quintic, Span, Trimmed, TrimmedPatch};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Basis, Curve, Piecewise, Vec2, Vec3, angle, largest};
use crate::schemes::Sample;

/// The fractions of the spline's poles that are tried, and the multiples where it must be untrimmed.
const BUDGETS: [f64; 2] = [0.6, 1.0];
const GENEROUS_BUDGETS: [f64; 3] = [2.0, 4.0, 8.0];
const MAX_POLES: usize = 4000;
/// A corner of the loop must keep this sine, or the map would all but fold there.
const MIN_CORNER_SINE: f64 = 0.1;
/// The fraction of the spline's own tolerances for normals and curvature by which the two may differ on the rim.
const SHARE: f64 = 0.5;
/// Within, they may differ by so many times the tolerances, which zebra stripes do not show.
const LEEWAY: f64 = 4.0;

struct Square<'a> {
    patch: &'a TrimmedPatch,
    trims: Vec<Piecewise>,
    /// For each trim curve, where it lies on its side, in the direction of the loop.
    spans: Vec<Span>,
}

/// A point of the rim: where it is in the spline's parameters, and what the spline lacks to reach its curve.
#[derive(Clone, Copy)]
struct RimPoint {
    at: Vec3,
    gap: Vec3,
}

pub fn form(patch: &TrimmedPatch, spans: &[Span], size: f64, lightening: Lightening) -> Option<Lighter> {
    let spline = patch.surface();
    let is_on_border = |at: &Vec3| at.xy().iter().any(|x| x.min(1.0 - x).abs() < SIX_DIGITS);
    let is_untrimmed = spline.trims().all(|trim| is_on_border(&trim.point(0.5)));
    if spline.loops.len() > 1 || spans.last()?.side != 3 || is_untrimmed {
        return None;
    }
    let forward =
        |span: &Span| Span { range: [span.range[0].min(span.range[1]), span.range[0].max(span.range[1])], ..*span };
    let square = Square {
        patch,
        trims: spline.trims().map(Curve::to_piecewise).collect(),
        spans: spans.iter().map(forward).collect(),
    };
    if !square.is_convex() {
        return None;
    }
    let lengths = [0, 1].map(|axis| {
        patch
            .rim
            .iter()
            .zip(spans)
            .filter(|(_, span)| span.side % 2 == axis)
            .map(|(curve, _)| curve.length())
            .sum::<f64>()
    });
    let poles = spline.quintic()?.poles.len();
    let generous = GENEROUS_BUDGETS.iter().filter(|_| lightening.always_untrimmed);
    BUDGETS.iter().chain(generous).find_map(|budget| {
        let counts = span_counts(((poles as f64 * budget) as usize).min(MAX_POLES), lengths)?;
        let net = square.interpolated(counts.map(|count| Basis::uniform(DEGREE, count)));
        let gap = square.gap_if_alike(&net, size, lightening.tolerance)?;
        let trim = |span: &Span| Curve::bezier(span.range.map(|s| on_side(span.side, s).push(0.0)).into());
        Some(Lighter { surface: Trimmed::of_quintic(net, vec![square.spans.iter().map(trim).collect()]), gap })
    })
}

/// As many spans each way as so many poles allow, shared by the roots of the sides' lengths.
fn span_counts(poles: usize, lengths: [f64; 2]) -> Option<[usize; 2]> {
    let mut counts = [1, 1];
    let fits = |counts: [usize; 2]| (counts[0] + DEGREE) * (counts[1] + DEGREE) <= poles;
    loop {
        let mut next = counts;
        next[usize::from(counts[0] as f64 * lengths[1].sqrt() > counts[1] as f64 * lengths[0].sqrt())] += 1;
        if !fits(next) {
            return fits(counts).then_some(counts);
        }
        counts = next;
    }
}

/// The parameters at a fraction of a side, counter-clockwise.
fn on_side(side: usize, s: f64) -> Vec2 {
    [[s, 0.0], [1.0, s], [1.0 - s, 1.0], [0.0, 1.0 - s]][side].into()
}

impl Square<'_> {
    fn is_convex(&self) -> bool {
        (0..self.spans.len()).filter(|&k| self.spans[k].range[0] == 0.0).all(|k| {
            let before = (k + self.spans.len() - 1) % self.spans.len();
            self.trims[before].tangent(1.0).cross(&self.trims[k].tangent(0.0)).z > MIN_CORNER_SINE
        })
    }

    fn rim_point(&self, side: usize, s: f64) -> RimPoint {
        let index = self.spans.iter().position(|span| span.side == side && s <= span.range[1]).unwrap_or(0);
        let t = self.spans[index].edge_parameter(s);
        let at = self.trims[index].point(t);
        RimPoint { at, gap: self.patch.rim[index].point(t) - self.patch.surface().jet(at.xy()).value }
    }

    /// The two Coons patches over a grid, with v running fastest.
    fn grid(&self, [along_u, along_v]: [&[f64]; 2]) -> Vec<RimPoint> {
        let corners = [0, 1, 2, 3].map(|side| self.rim_point(side, 0.0));
        let columns: Vec<[RimPoint; 2]> =
            along_v.iter().map(|&v| [self.rim_point(3, 1.0 - v), self.rim_point(1, v)]).collect();
        let mut points = vec![];
        for &u in along_u {
            let rows = [self.rim_point(0, u), self.rim_point(2, 1.0 - u)];
            for (&v, ends) in along_v.iter().zip(&columns) {
                let coons = |part: fn(&RimPoint) -> Vec3| {
                    let [a, b, c, d] = corners.each_ref().map(part);
                    part(&rows[0]).lerp(&part(&rows[1]), v) + part(&ends[0]).lerp(&part(&ends[1]), u)
                        - a.lerp(&b, u).lerp(&d.lerp(&c, u), v)
                };
                points.push(RimPoint { at: coons(|point| point.at), gap: coons(|point| point.gap) });
            }
        }
        points
    }

    fn interpolated(&self, bases: [Basis; 2]) -> Quintic {
        let grid = self.grid([&bases[0].grevilles(), &bases[1].grevilles()]);
        let points = grid.iter().map(|point| self.patch.surface().jet(point.at.xy()).value + point.gap);
        Quintic::through(points.collect(), bases)
    }

    /// The net's gap to the curves, if it is as fair as the spline and as near to its neighbours.
    fn gap_if_alike(&self, net: &Quintic, size: f64, asked: Option<f64>) -> Option<f64> {
        let [along_u, along_v] = net.bases().map(|basis| {
            let sites = basis.grevilles();
            let between = sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
            [0.0].into_iter().chain(between).chain([1.0]).collect::<Vec<f64>>()
        });
        let allowed_gap = self.patch.solved.reached.gap.amount.max(tolerance::PART_GAP * size);
        let grid = self.grid([&along_u, &along_v]);
        let sites = along_u.iter().flat_map(|&u| along_v.iter().map(move |&v| Vec2::new(u, v)));
        let (mut gap, mut bends, mut curvature) = (0.0f64, [0.0f64; 2], tolerance::MIN_CURVATURE / size);
        for (at, point) in sites.zip(&grid) {
            let own = Sample::from_jet(&net.jet(at))?;
            let wanted = Sample::from_jet(&self.patch.surface().jet(point.at.xy()))?;
            let miss = own.position - wanted.position - point.gap;
            let is_on_rim = at.min() == 0.0 || at.max() == 1.0;
            let (distance, allowed, share) = match is_on_rim {
                true => (miss.norm(), allowed_gap, SHARE),
                false => (miss.dot(&wanted.normal).abs(), asked.unwrap_or(tolerance::GAP * size), LEEWAY),
            };
            if distance > allowed || angle(own.normal, wanted.normal).to_degrees() > share * tolerance::DEGREES {
                return None;
            }
            gap = if is_on_rim { gap.max(distance) } else { gap };
            let bend = &mut bends[usize::from(is_on_rim)];
            *bend = bend.max((own.mean - wanted.mean).abs() / share);
            curvature = curvature.max(wanted.mean.abs());
        }
        (largest(bends) <= tolerance::CURVATURE * curvature).then_some(gap)
    }
}
