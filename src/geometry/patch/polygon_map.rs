//! The map from the regular polygon into a trimmed domain, by which every patch is evaluated in the same coordinates.
//!
//! It is the C0 Coons patch of the outer trim curves, plus a bump that takes the polygon's center to the patch's.

use super::{Span, TrimmedPatch};
use crate::geometry::Trimmed;
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Piecewise, Vec2, min_by_score, polygon};
use crate::schemes::domain::Domain;
use crate::schemes::{PolygonPatch, Ribbon, Scheme, Settings};

/// The Coons patch's own center serves unless it is less than this fraction as far from the edges as a point can be, as
/// on a ring or an L. A center by an edge could not be dragged.
const MIN_CLEARANCE: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct PolygonMap {
    /// `None` if the trim curves have no extent.
    coons: Option<PolygonPatch>,
    center: Vec2,
}

/// A loop with one or two sides has each halved until there are four.
pub fn side_count(patch: &TrimmedPatch, spans: &[Span]) -> usize {
    match spans[patch.surface().loops[0].len() - 1].side + 1 {
        1 | 2 => 4,
        sides => sides,
    }
}

impl PolygonMap {
    pub fn new(patch: &TrimmedPatch, spans: &[Span]) -> Self {
        let surface = patch.surface();
        let outer: Vec<_> = surface.loops[0].iter().zip(spans).collect();
        let side = |run: &[(&crate::math::Curve, &Span)]| {
            let joints: Vec<f64> = run.iter().map(|(_, span)| span.range[0].min(span.range[1])).chain([1.0]).collect();
            Piecewise::joined(run.iter().map(|(trim, _)| trim.to_piecewise()).collect(), &joints)
        };
        let mut sides: Vec<Piecewise> = outer.chunk_by(|a, b| a.1.side == b.1.side).map(side).collect();
        while sides.len() < 3 {
            sides = sides.iter().flat_map(|side| [side.restricted(0.0, 0.5), side.restricted(0.5, 1.0)]).collect();
        }
        // The Coons patch ignores cross-derivatives.
        let ribbons = sides.into_iter().map(|side| Ribbon::new(side.clone(), side)).collect();
        let coons = PolygonPatch::new(ribbons, Scheme::C0Coons, &Settings::default()).ok();
        let center = match patch.center {
            Some(point) => surface.closest(point, &surface.landmarks()),
            None => clear_of_edges(surface, coons.as_ref().map_or(Vec2::repeat(0.5), |coons| coons.middle().xy())),
        };
        Self { coons, center }
    }

    pub fn site(&self, surface: &Trimmed, at: Vec2) -> Vec2 {
        let Some(coons) = &self.coons else { return self.center };
        let domain = Domain::new(coons.sides());
        let bump: f64 =
            (0..coons.sides()).map(|side| domain.distance(side, at) / domain.distance(side, Vec2::zeros())).product();
        let site = coons.position(at).xy() + (self.center - coons.middle().xy()) * bump;
        // The outlines are only chords of the trim curves, which the polygon's sides already land on.
        if domain.gauge(at) > 1.0 - NEGLIGIBLE { site } else { surface.clamp(site) }
    }
}

fn clear_of_edges(surface: &Trimmed, preferred: Vec2) -> Vec2 {
    let clearance = |at: Vec2| polygon::distance(&surface.outlines, at);
    let own = if polygon::contains(&surface.outlines, preferred) { clearance(preferred) } else { -1.0 };
    // No point is clearer than the middle of a disc with the same area.
    if own >= MIN_CLEARANCE * (polygon::signed_area(&surface.outlines[0]).abs() / std::f64::consts::PI).sqrt() {
        return preferred;
    }
    // Among equally clear points, the first.
    let sites = surface.landmarks().into_iter().map(|(at, _)| at);
    let deepest = min_by_score(sites, |&at| -(clearance(at) / SIX_DIGITS).round()).unwrap_or(preferred);
    if own >= MIN_CLEARANCE * clearance(deepest) { preferred } else { deepest }
}
