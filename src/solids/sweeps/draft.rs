//! An extrusion whose sides lean.
//!
//! Each curve makes a ruled surface of constant slope: a plane for a line, and a cone for an arc. Where two curves meet in a
//! corner, their surfaces are intersected, and so is each with the plane that the extrusion ends in.

use super::{Flank, Stage};
use crate::error::{Result, bail};
use crate::geometry::intersection::{Ball, Pair, Track};
use crate::geometry::{Axes, Chart, ChartProjector, Surface};
use crate::math::{Bounds, Curve, Piecewise, Vec3, angle, min_by_score, short_point, tracing, unit};
use crate::solids::profile::Chain;

/// Curves that meet at fewer radians share a ruling.
const TANGENT: f64 = 1e-3;
/// A surface runs on for so many times the distance by which it leans, which is enough for corners down to 30°.
const MITRE_REACH: f64 = 4.0;

pub fn stage(chain: &Chain, travel: Vec3, draft: f64, tolerance: f64) -> Result<Stage> {
    let up = unit(travel);
    let lean = travel.norm() * draft.tan();
    let ruling = |tangent: Vec3| travel - tangent.cross(&up) * lean;
    let curves: Vec<Piecewise> = chain.curves.iter().map(Curve::to_piecewise).collect();
    let flank = |curve: &Piecewise| {
        let section = |t: f64| Curve::bezier(vec![curve.point(t), curve.point(t) + ruling(curve.tangent(t))]);
        let surface = Surface::through_sections(section, tracing::rough_knots(curve), tolerance / 2.0);
        let chart = Chart::new(surface).extended(MITRE_REACH * lean.abs());
        Flank { chart, point: section(0.5).point(0.01), outward: curve.tangent(0.5).cross(&up) }
    };
    for curve in &curves {
        let folds = |t: &f64| curve.bend(*t).dot(&up.cross(&curve.tangent(*t))) * lean >= 1.0;
        if let Some(t) = curve.parameters(64).into_iter().find(folds) {
            return too_steep(curve.point(t));
        }
    }
    let flanks: Vec<Flank> = curves.iter().map(flank).collect();
    let projectors: Vec<ChartProjector> = flanks.iter().map(|flank| ChartProjector::new(&flank.chart)).collect();
    let top = ChartProjector::new(&Chart::new(Surface::Plane(Axes::new(chain.end() + travel, up, Vec3::zeros()))));
    let bounds = Bounds::of(chain.outline());
    let ball = Ball { center: bounds.center(), radius: bounds.diagonal() + travel.norm() + MITRE_REACH * lean.abs() };
    let track =
        |surfaces, point: Vec3, hint: Vec3| Track::through(Pair { surfaces, ball, tolerance }, point, Some(hint)).pop();

    let count = curves.len();
    let rail = |(k, corner): (usize, Vec3)| {
        let before = if k > 0 { Some(k - 1) } else { chain.is_closed.then_some(count - 1) };
        let tangents: Vec<Vec3> = before
            .map(|k| curves[k].tangent(1.0))
            .into_iter()
            .chain(curves.get(k).map(|own| own.tangent(0.0)))
            .collect();
        match (before, &tangents[..]) {
            (Some(before), &[arriving, leaving]) if angle(arriving, leaving) > TANGENT => {
                let track = track([&projectors[before], &projectors[k]], corner, up)?;
                let place =
                    min_by_score(track.piercings(&top).into_iter().filter(|&place| place > 0.0), |&place| place)?;
                Some(track.curve([0.0, place]))
            }
            _ => Some(Curve::bezier(vec![corner, corner + ruling(unit(tangents.iter().sum()))])),
        }
    };
    let mut rails = vec![];
    for (k, corner) in chain.corners().into_iter().enumerate() {
        rails.push(rail((k, corner)).map_or_else(|| too_steep(corner), Ok)?);
    }
    let upper_edge = |k: usize| {
        let [start, end] = [k, (k + 1) % rails.len()].map(|k| rails[k].end());
        let track = track([&projectors[k], &top], start, curves[k].tangent(0.0))?;
        let place = track.place_of(end, TANGENT * travel.norm())?;
        let place = track.period().map_or(place, |period| if start == end { period } else { place.rem_euclid(period) });
        // An edge that the draft has used up would come out backward, or go the long way round.
        (place > tolerance && place < curves[k].length() + (2.0 * MITRE_REACH + curves[k].turning()) * lean.abs())
            .then(|| track.curve([0.0, place]))
    };
    let upper = (0..count).map(|k| upper_edge(k).map_or_else(|| too_steep(curves[k].point(0.5)), Ok));
    let end = Chain { curves: upper.collect::<Result<_>>()?, ..*chain };
    Ok(Stage { flanks: flanks.into_iter().map(Some).collect(), rails: rails.into_iter().map(Some).collect(), end })
}

fn too_steep<T>(place: Vec3) -> Result<T> {
    bail!("the draft would use up the side at {}", short_point(place))
}
