//! Which rims make one hole: those that lie within a flat one, and two that face each other.

use super::rims::{Rim, RimPoint, STEPS, reoriented, rims};
use crate::error::{Result, bail};
use crate::fairing::tolerance;
use crate::geometry::Axes;
use crate::math::{Bounds, Vec3, largest, min_by_score, polygon, short_point, unit};
use crate::model::{EdgeId, Face, FaceId, Loop, Model};
use crate::schemes::Scheme;

/// Two rims face each other if all along both the other lies ahead, by at least this cosine,
const AHEAD: f64 = 0.2;
/// or at least this one where one rim lies within the other, as at the end of a tube with a wall.
const BESIDE: f64 = -0.2;
/// The sine of the steepest way between two rims that are about level,
const LEVEL: f64 = 0.5;
/// and the cosine of the steepest tangent plane at which a fair spline still follows a hole in it well.
const SHALLOW: f64 = 0.8;
/// Rims further apart than this many times their size are two holes, and not the ends of one blend.
const FARTHEST_BLEND: f64 = 2.0;
/// The same for two tubes that head toward each other, which they hardly do by chance.
const FARTHEST_TUBE: f64 = 8.0;

/// What one face is to fill: a rim, or several with the longest first.
pub type Hole = Vec<Loop>;

impl Rim {
    /// From each of its points to the nearest of another rim.
    fn ways_to<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a RimPoint, Vec3)> {
        self.points.iter().map(|here| {
            let on_segments = other
                .points
                .windows(2)
                .map(|pair| polygon::nearest_on_segment([pair[0].point, pair[1].point], here.point));
            (
                here,
                min_by_score(on_segments.map(|there| there - here.point), |way| way.norm_squared()).unwrap_or_default(),
            )
        })
    }

    /// Whether the way to another rim is everywhere across this one's axis more than along it.
    fn is_level_with(&self, other: &Self) -> bool {
        let axis = self.axis();
        self.ways_to(other).all(|(_, way)| unit(way).dot(&axis).abs() < LEVEL)
    }

    /// Whether one shallow surface spans this rim with the other as a hole in it, given the edges that are smooth.
    pub fn lies_round(&self, other: &Self, is_smooth: impl Fn(EdgeId) -> bool) -> bool {
        let axis = self.axis();
        let edges = [self, other].into_iter().flat_map(|rim| rim.edges().zip(rim.points.chunks(STEPS + 1)));
        let mut normals = edges.filter(|(edge, _)| is_smooth(*edge)).flat_map(|(_, points)| points).map(|at| at.normal);
        self.is_level_with(other) && normals.all(|normal| normal.dot(&axis).abs() > SHALLOW)
    }

    /// The greatest distance to another rim, if the two face each other across a gap that a blend would span.
    fn gap_facing(&self, other: &Self) -> Option<f64> {
        let [own, theirs] = [self, other].map(|rim| Bounds::of(rim.outline()));
        let size = own.diagonal().max(theirs.diagonal());
        let distance = (own.center() - theirs.center()).norm();
        let shapes = [self, other].map(Rim::shape);
        if shapes[0].pipes_to(&shapes[1]) {
            return (shapes[0].faces(&shapes[1]) && distance < FARTHEST_TUBE * size).then_some(distance);
        }
        if distance > FARTHEST_BLEND * size || self.axis().dot(&other.axis()).abs() < AHEAD {
            return None;
        }
        let ways: Vec<(&RimPoint, Vec3)> = self.ways_to(other).chain(other.ways_to(self)).collect();
        let least = if self.is_level_with(other) { BESIDE } else { AHEAD };
        ways.iter()
            .all(|(here, way)| here.heading.dot(&unit(*way)) > least)
            .then(|| largest(ways.iter().map(|(_, way)| way.norm())))
    }

    /// Whether a shallow lid on this rim would pass about over another, which runs round it as a hole in that lid would.
    pub fn lies_over(&self, other: &Self) -> bool {
        let axes = Axes::new(self.bounds().center(), self.axis(), Vec3::zeros());
        let outline = [self.points.iter().map(|at| axes.local(at.point).xy()).collect()];
        let is_within = |at: &RimPoint| polygon::contains(&outline, axes.local(at.point).xy());
        self.axis().dot(&other.axis()) < -LEVEL && other.points.iter().all(is_within) && self.is_level_with(other)
    }

    /// Whether another rim lies in this one's plane, and within it.
    pub fn surrounds(&self, other: &Self) -> bool {
        self.plane.as_ref().is_some_and(|plane| {
            let outline = [self.points.iter().map(|at| plane.parameters(at.point)).collect()];
            let is_within = |at: &RimPoint| {
                (at.point - plane.origin).dot(&plane.normal()).abs() <= tolerance::GAP * self.size()
                    && polygon::contains(&outline, plane.parameters(at.point))
            };
            other.size() < self.size() && other.points.iter().all(is_within)
        })
    }
}

/// The rims that ask to be filled. Those within a flat one go with it, and two that face each other make a pair.
pub fn holes(model: &Model) -> Vec<Vec<Rim>> {
    let mut rims = rims(model);
    rims.retain(Rim::is_fillable);
    rims.sort_by(|a, b| b.size().total_cmp(&a.size()));
    let mut groups: Vec<Vec<Rim>> = vec![];
    for rim in rims {
        let takes = |group: &&mut Vec<Rim>| {
            group[0].is_hole() && group[0].surrounds(&rim) && !group[1..].iter().any(|inner| inner.surrounds(&rim))
        };
        match groups.iter_mut().find(takes) {
            Some(group) => group.push(rim),
            None => groups.push(vec![rim]),
        }
    }
    let mut holes = vec![];
    while !groups.is_empty() {
        let mut hole = groups.remove(0);
        let facing = (0..groups.len())
            .filter(|&k| hole.len() + groups[k].len() == 2)
            .filter_map(|k| Some((hole[0].gap_facing(&groups[k][0])?, k)))
            .filter(|&(_, k)| !lie_side_by_side(model, &hole[0], &groups[k][0]));
        if let Some((_, partner)) = min_by_score(facing, |&(gap, _)| gap) {
            hole.extend(groups.remove(partner));
        }
        holes.extend((hole.len() > 1 || hole[0].is_hole()).then_some(hole));
    }
    holes
}

/// Whether two rims run the same way round, as seen along the way from one to the other. That way bends, between two tubes.
fn run_alike(first: &Rim, second: &Rim) -> bool {
    let [own, theirs] = [first, second].map(Rim::shape);
    if own.pipes_to(&theirs) {
        first.axis().dot(&own.heading) * second.axis().dot(&theirs.heading) < 0.0
    } else {
        first.axis().dot(&second.axis()) > 0.0
    }
}

/// Whether two rims run the same way round in one shell, as holes do that meet at a corner. One face on both would make
/// the surface one-sided.
fn lie_side_by_side(model: &Model, first: &Rim, second: &Rim) -> bool {
    let face_on = |rim: &Rim| model.faces_on(rim.coedges[0].edge)[0];
    run_alike(first, second) && model.shell_of(face_on(second)).contains(&face_on(first))
}

/// Makes the shell on the second rim agree with that on the first about the outside, as one face between them
/// must. The two then run opposite ways round.
pub fn align_rims(model: &mut Model, first: &Rim, second: &Rim) -> Result<Loop> {
    let second = &reoriented(model, second);
    if !run_alike(first, second) {
        return Ok(second.coedges.clone());
    }
    if lie_side_by_side(model, first, second) {
        let [one, other] = [first, second].map(|rim| short_point(rim.points[0].point));
        bail!("one patch on the rims at {one} and {other} would make the surface one-sided");
    }
    model.turn_over(&model.shell_of(model.faces_on(second.coedges[0].edge)[0]));
    Ok(second.coedges.iter().rev().map(|coedge| coedge.opposite()).collect())
}

/// Adds a spline, yet to be solved, on an outer rim and those within it.
pub fn add_lid(model: &mut Model, mut rims: Hole) -> FaceId {
    let inner = rims.split_off(1);
    model.add_face(Face { holes: inner, ..Face::new(model.sides_of(&rims[0]), Scheme::Spline) })
}
