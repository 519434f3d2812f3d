//! Adding [bridges](crate::model::Bridge): between two rims, between three or more, and between free edges of sheets.
//!
//! The rims are first made to agree about the outside and cut where rails are to start, neither of which changes a shape.
//! Only then are the rails and faces added, yet to be solved.

mod corners;

use std::f64::consts::TAU;

use crate::diagnostics::{Finding, Log};
use crate::error::{Result, bail, ensure};
use crate::fairing::Continuity;
use crate::limits::MAX_SIDES;
use crate::math::{
    Curve, Measure, Run, Vec3, max_by_score, mean, min_by_score, shapes, short_point, signed_angle, steps, unit,
    vector_area,
};
use crate::model::{Bridge, Coedge, Face, FaceId, Loop, Model, Side, VertexId};
use crate::operations::divide;
use crate::regions::{self, Rim};
use crate::schemes::Scheme;

/// A vertex this near to where a rail would start, as a fraction of its edge, is taken instead.
const VERTEX_SNAP: f64 = 0.02;
/// Steps round a rim in the search for its sides.
const SEARCH_STEPS: usize = 360;

/// The stretches of rim that bound each face of a bridge, in order round it. A rail leads from each to the next.
pub struct Plan {
    faces: Vec<Vec<Loop>>,
    /// Whether its rails start in corners, and so are creases.
    is_creased: bool,
}

/// What a bridge can end on: a hole's rim or, on the border of a sheet, each stretch from corner to corner.
pub fn ends_of(model: &Model, rim: &Rim) -> Vec<Loop> {
    if rim.is_hole() {
        vec![rim.coedges.clone()]
    } else {
        model.sides_of(&rim.coedges).into_iter().map(|side| side.coedges).collect()
    }
}

/// The end that is nearest to each point. A point in the middle of a rim names that too.
pub fn ends_near(model: &Model, points: &[Vec3], log: &mut Log) -> Result<Vec<Loop>> {
    let rims = if points.is_empty() { vec![] } else { regions::rims(model) };
    let mut found = vec![];
    for &point in points {
        let to_edge = |coedge: &Coedge| {
            let curve = model.curve_of(*coedge);
            (curve.point(curve.closest(point)) - point).norm()
        };
        let measured = |rim: &Rim| {
            let to_middle = if rim.is_hole() { rim.distance(point) } else { f64::MAX };
            ends_of(model, rim).into_iter().map(move |end| (end.iter().map(to_edge).fold(to_middle, f64::min), end))
        };
        let Some((distance, end)) = min_by_score(rims.iter().flat_map(measured), |end| end.0) else {
            bail!(NotFound: "there is no free edge to bridge near {}", short_point(point))
        };
        if distance > super::FAR_POINT * model.bounds().diagonal() {
            log.report(Finding::FarPoint { distance, target: "free edge" }.at(point));
        }
        found.push(end);
    }
    Ok(found)
}

/// `ends` are whole rims, or stretches of them.
pub fn plan(model: &mut Model, ends: &[Loop]) -> Result<Plan> {
    ensure!(ends.len() >= 2, InvalidValue: "a bridge needs at least two different rims or free edges");
    ensure!(2 * ends.len() <= MAX_SIDES, Unsupported: "a bridge joins at most {} rims", MAX_SIDES / 2);
    let mut edges = std::collections::BTreeSet::new();
    ensure!(ends.iter().flatten().all(|coedge| edges.insert(coedge.edge)), InvalidValue: "two ends of the bridge are the same");
    ensure!(edges.iter().all(|edge| model.edges().contains_key(edge)), NotFound: "that rim is no longer there");
    let is_closed = |end: &Loop| model.start_of(end[0]) == model.end_of(end[end.len() - 1]);
    if !ends.iter().any(is_closed) {
        return between_edges(model, ends);
    }
    ensure!(ends.iter().all(is_closed), Unsupported: "a bridge joins closed rims, or free edges of sheets, but not one to the other");
    match &ends.iter().map(|end| rim(model, end)).collect::<Result<Vec<Rim>>>()?[..] {
        [first, second] => between_two(model, first, second),
        rims => between_many(model, rims),
    }
}

/// As it runs now.
fn rim(model: &Model, coedges: &Loop) -> Result<Rim> {
    let Some(rim) = regions::as_rim(model, coedges).and_then(|coedges| regions::rim(model, coedges)) else {
        bail!(NotFound: "that rim is no longer there")
    };
    Ok(rim)
}

/// A wall between each two pairs of matching corners, or one ring.
pub fn between_two(model: &mut Model, first: &Rim, second: &Rim) -> Result<Plan> {
    let second = regions::align_rims(model, first, second)?;
    let rims = [rim(model, &first.coedges)?, rim(model, &second)?];
    let (pairs, is_creased) = corners::rail_ends(model, &rims);
    let mut loops = rims.map(|rim| rim.coedges);
    let rails: Vec<[VertexId; 2]> =
        pairs.into_iter().map(|points| [0, 1].map(|k| vertex_at(model, &mut loops[k], points[k]))).collect();
    let wall = |(from, to): (&[VertexId; 2], &[VertexId; 2])| {
        ensure!(
            rails.len() == 1 || (from[0] != to[0] && from[1] != to[1]),
            "two corners of a rim are too near to each other"
        );
        Ok(vec![stretch(model, &loops[0], from[0], to[0]), stretch(model, &loops[1], to[1], from[1])])
    };
    Ok(Plan { faces: rails.iter().zip(rails.iter().cycle().skip(1)).map(wall).collect::<Result<_>>()?, is_creased })
}

/// Two faces, one on either side of the plane through the rims' middles, like the front and the back of a pair of trousers.
fn between_many(model: &mut Model, rims: &[Rim]) -> Result<Plan> {
    let centers: Vec<Vec3> = rims.iter().map(|rim| rim.shape().center).collect();
    let (hub, normal, order) = order_round(&centers)?;
    let inward = |rim: &Rim| if rim.shape().is_tube_end() { rim.shape().heading } else { hub - rim.shape().center };
    let mut settled: Vec<FaceId> = vec![];
    for old in rims {
        let own = rim(model, &old.coedges)?;
        let agrees = own.axis().dot(&inward(&own)) * rims[0].axis().dot(&inward(&rims[0])) > 0.0;
        agree(model, &own.coedges, agrees, &mut settled)?;
    }
    let mut halves = vec![];
    for index in order {
        let own = rim(model, &rims[index].coedges)?;
        let onward = own.axis().cross(&normal);
        let run = Run::new(own.coedges.iter().map(|&coedge| model.curve_of(coedge)).collect(), Measure::Length);
        let farthest = |sign: f64| {
            max_by_score(steps(SEARCH_STEPS).map(|t| run.point(t)), |point| sign * point.dot(&onward)).unwrap_or(hub)
        };
        // Which way is onward depends on whether the outside is that of tubes, or of a hollow.
        let sign = onward.dot(&normal.cross(&-inward(&own))).signum();
        let mut coedges = own.coedges;
        let [before, after] = [-sign, sign].map(farthest).map(|point| vertex_at(model, &mut coedges, point));
        halves.push([stretch(model, &coedges, before, after), stretch(model, &coedges, after, before)]);
    }
    let front = halves.iter().map(|own| own[0].clone()).collect();
    let back = halves.iter().rev().map(|own| own[1].clone()).collect();
    Ok(Plan { faces: vec![front, back], is_creased: false })
}

/// One face, with free rails.
fn between_edges(model: &mut Model, ends: &[Loop]) -> Result<Plan> {
    let corners = |model: &Model, end: &Loop| {
        [model.start_of(end[0]), model.end_of(end[end.len() - 1])].map(|id| model.vertices()[&id])
    };
    let current = |model: &Model, end: &Loop| match regions::as_rim(model, end) {
        Some(coedges) => Ok(coedges),
        None => bail!(NotFound: "that edge is no longer free"),
    };
    let middles: Vec<Vec3> = ends.iter().map(|end| mean(corners(model, end))).collect();
    let mut order = if ends.len() > 2 { order_round(&middles)?.2 } else { vec![0, 1] };
    let [start, end] = corners(model, &current(model, &ends[order[0]])?);
    if ends.len() > 2 && (middles[order[1]] - start).norm() < (middles[order[1]] - end).norm() {
        order[1..].reverse();
    }
    let hub = mean(middles.iter().copied());
    let turn = (start - hub).cross(&(end - hub));
    let mut settled = vec![];
    for &index in &order {
        let own = current(model, &ends[index])?;
        let [from, to] = corners(model, &own);
        let agrees = if ends.len() > 2 {
            (from - hub).cross(&(to - hub)).dot(&turn) > 0.0
        } else {
            index == 0 || (to - from).dot(&(end - start)) < 0.0
        };
        agree(model, &own, agrees, &mut settled)?;
    }
    Ok(Plan {
        faces: vec![order.iter().map(|&index| current(model, &ends[index])).collect::<Result<_>>()?],
        is_creased: true,
    })
}

/// Turns the shell of a rim over unless it `agrees` with those that are `settled`, and adds it to them.
fn agree(model: &mut Model, end: &Loop, agrees: bool, settled: &mut Vec<FaceId>) -> Result<()> {
    let shell = model.shell_of(model.faces_on(end[0].edge)[0]);
    if !agrees {
        let place = short_point(model.vertices()[&model.start_of(end[0])]);
        ensure!(!settled.contains(&shell[0]), "a bridge to the edge at {place} would make the surface one-sided");
        model.turn_over(&shell);
    }
    settled.extend(shell);
    Ok(())
}

/// The points' middle, the normal of a plane through them, and their indices counter-clockwise about that.
fn order_round(points: &[Vec3]) -> Result<(Vec3, Vec3, Vec<usize>)> {
    /// Points whose widest triangle has less than this fraction of its size squared for its area lie on a line.
    const MIN_AREA: f64 = 1e-3;
    let hub = mean(points.iter().copied());
    let triangles = points.iter().flat_map(|&a| points.iter().map(move |&b| vector_area(&[hub, a, b])));
    let area = max_by_score(triangles, Vec3::norm).unwrap_or_default();
    let size = crate::math::Bounds::of(points.iter().copied()).diagonal();
    ensure!(
        area.norm() > MIN_AREA * size * size,
        "the ends of the bridge lie on one line, so no surface branches to them"
    );
    let bearing = |index: usize| signed_angle(points[0] - hub, points[index] - hub, unit(area)).rem_euclid(TAU);
    let mut order: Vec<usize> = (0..points.len()).collect();
    order[1..].sort_by(|&a, &b| bearing(a).total_cmp(&bearing(b)));
    Ok((hub, unit(area), order))
}

/// The vertex of a rim at one of its points. The edge there is cut if need be.
fn vertex_at(model: &mut Model, coedges: &mut Loop, point: Vec3) -> VertexId {
    let foot = |index: usize| {
        let curve = model.curve_of(coedges[index]);
        let t = curve.closest(point);
        (index, t, (curve.point(t) - point).norm())
    };
    let (index, t, _) = min_by_score((0..coedges.len()).map(foot), |foot| foot.2).unwrap_or_default();
    let coedge @ Coedge { edge, reversed } = coedges[index];
    if t.min(1.0 - t) <= VERTEX_SNAP {
        return model.start_of(if t < 0.5 { coedge } else { coedge.opposite() });
    }
    let split = divide::split_edge(model, edge, if reversed { 1.0 - t } else { t });
    coedges.insert(index + usize::from(!reversed), Coedge { edge: split.second, reversed });
    split.vertex
}

/// All the way round, if both vertices are one.
fn stretch(model: &Model, coedges: &[Coedge], from: VertexId, to: VertexId) -> Loop {
    model.stretch(coedges, from, to).unwrap_or_else(|| {
        let first = coedges.iter().position(|&coedge| model.start_of(coedge) == from).unwrap_or(0);
        [&coedges[first..], &coedges[..first]].concat()
    })
}

impl Plan {
    pub fn edges(&self) -> impl Iterator<Item = crate::model::EdgeId> + '_ {
        self.faces.iter().flatten().flatten().map(|coedge| coedge.edge)
    }

    /// Its rails are straight until the model is settled.
    pub fn add(&self, model: &mut Model) -> Result<Vec<FaceId>> {
        let smooth = self.edges().map(|edge| model.edge(edge).continuity).max().unwrap_or_default().max(Continuity::G1);
        let mut rails: Vec<Coedge> = vec![];
        let mut faces = vec![];
        for stretches in &self.faces {
            let mut sides = vec![];
            for (own, next) in stretches.iter().zip(stretches.iter().cycle().skip(1)) {
                let ends = [model.end_of(own[own.len() - 1]), model.start_of(next[0])];
                ensure!(
                    ends[0] != ends[1],
                    "two ends of the bridge touch at {}",
                    short_point(model.vertices()[&ends[0]])
                );
                let known = rails
                    .iter()
                    .map(|rail| rail.opposite())
                    .find(|&rail| [model.start_of(rail), model.end_of(rail)] == ends);
                let rail = match known {
                    Some(rail) => rail,
                    None => {
                        let chord: Curve = shapes::line(model.vertices()[&ends[0]], model.vertices()[&ends[1]])?;
                        let continuity = if self.is_creased { Continuity::G0 } else { smooth };
                        Coedge { edge: model.add_tolerant_edge(ends, chord, continuity), reversed: false }
                    }
                };
                rails.push(rail);
                sides.extend([Side::new(own.clone()), Side::new(vec![rail])]);
            }
            let color = model.face(model.faces_on(stretches[0][0].edge)[0]).color;
            faces.push(model.add_face(Face {
                color,
                bridge: Some(Bridge { fullness: 1.0 }),
                ..Face::new(sides, Scheme::Spline)
            }));
        }
        Ok(faces)
    }
}
