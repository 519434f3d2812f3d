//! Rounds and chamfers.
//!
//! A ball rolls along each of the [`chains`] of edges, touching the faces on both sides. Its center runs along the intersection of
//! their offsets, the [`spine`], and passes from face to face across smooth edges. Each [`section`] joins its two points of contact.
//! Where chains end, [`corners`] decide how. The faces beside a round then end on its contact curves, whether that takes from them
//! or adds to them, and all that lay between those curves is dropped.

mod chains;
mod corners;
mod section;
mod spine;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use self::chains::Chain;
use self::corners::Stop;
use self::spine::{Run, Supports};
use super::Maker;
use super::arrangement::{Arrangement, Contact};
use super::assembly::{Plan, assemble, meeting};
use super::shape::{SMOOTH, Shape};
use crate::error::{Result, bail};
use crate::geometry::{Chart, Surface};
use crate::math::{Curve, Vec3, angle, largest, lerp, short_point, tracing};
use crate::part::{PartCoedge, PartEdge};
use crate::progress::Progress;

pub use chains::{sharp_edges, smooth_run};
pub use section::RoundProfile;

/// A round's surface runs on for this fraction of the radius past its ends.
const MARGIN: f64 = 0.1;
/// Points that were found on different surfaces are one vertex within so many tolerances.
const SAME_VERTEX: f64 = 4.0;
/// A new edge that misses its faces by more tolerances, and by more than the body's own edges do, has left them.
const MAX_GAP: f64 = 25.0;

/// A round with ends covers at most this fraction of a closed spine, so that its surface does not close on itself.
const NEARLY_CLOSED: f64 = 0.999;
/// A knot nearer to a curve's end would leave a sliver of a span.
const CLEAR_OF_THE_ENDS: std::ops::Range<f64> = 1e-3..0.999;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounding {
    pub radius: f64,
    pub profile: RoundProfile,
    /// How far from each corner the rounds stop.
    pub setback: Option<f64>,
}

/// New edges, and the faces that they are to bound. Half-edges count among these edges only.
#[derive(Default)]
struct Additions {
    /// Each with the points that it is to end on.
    edges: Vec<(Curve, [Vec3; 2])>,
    /// By the body's face.
    borders: BTreeMap<usize, Vec<PartCoedge>>,
    faces: Vec<Plan>,
    /// The body's edges that stay although they meet a rounded one, such as those that are lengthened: each as the vertex, and the
    /// direction in which it leaves there. Its far end may be cut off by another round, and the parts numbered anew.
    staying: Vec<(usize, Vec3)>,
    open_corners: Vec<Vec3>,
}

impl Additions {
    fn add_edge(&mut self, curve: Curve, ends: [Vec3; 2]) -> PartCoedge {
        self.edges.push((curve, ends));
        PartCoedge::along(self.edges.len() - 1)
    }

    fn give(&mut self, face: usize, half_edge: PartCoedge) {
        self.borders.entry(face).or_default().push(half_edge);
    }
}

pub struct Rounded {
    /// It is open at each corner that is to get an n-sided patch.
    pub shape: Shape,
    /// A point on the rim of each of those.
    pub open_corners: Vec<Vec3>,
}

pub fn round(
    body: &Shape,
    edges: &BTreeSet<usize>,
    rounding: Rounding,
    maker: Maker,
    progress: &Progress,
) -> Result<Rounded> {
    let supports = Supports::new(body, edges, rounding);
    let chains = Chain::all_of(&supports);
    let runs: Vec<Result<Run>> = chains.par_iter().map(|chain| Run::along(&supports, chain)).collect();
    let mut runs: Vec<Run> = runs.into_iter().collect::<Result<_>>()?;
    progress.check()?;
    let mut additions = Additions::default();
    let stops = corners::close_all(&supports, &chains, &mut runs, &mut additions, maker)?;
    progress.check()?;
    let mut strips = vec![];
    for (run, ends) in runs.iter().zip(stops) {
        let mut stops: Vec<[Option<Stop>; 2]> = vec![Default::default(); run.spines.len()];
        for (k, joint) in run.joints.iter().enumerate() {
            let next = (k + 1) % run.spines.len();
            let across =
                additions.add_edge(run.spines[k].section_between(joint.center, joint.contacts), joint.contacts);
            stops[k][1] = Some(Stop::square(run.spines[k].range[1], joint.contacts, across.opposite()));
            stops[next][0] = Some(Stop::square(run.spines[next].range[0], joint.contacts, across));
        }
        let [start, end] = ends;
        stops[0][0] = start.or(stops[0][0].take());
        stops[run.spines.len() - 1][1] = end.or(stops[run.spines.len() - 1][1].take());
        strips.extend(run.spines.iter().zip(stops));
    }
    let built: Vec<Result<Strip>> =
        strips.par_iter().map(|(spine, stops)| Strip::new(&supports, spine, stops)).collect();
    for ((spine, stops), strip) in strips.into_iter().zip(built) {
        let Strip { chart, contacts, point, outward } = strip?;
        let [left, right] = contacts.map(|(curve, ends)| additions.add_edge(curve, ends));
        additions.give(spine.faces[0], left);
        additions.give(spine.faces[1], right.opposite());
        let half_edges =
            stops.into_iter().flatten().flat_map(|stop| stop.half_edges).chain([left.opposite(), right]).collect();
        let [first, second] = spine.faces.map(|face| &body.faces[face].tag);
        let mut names = [&first.origin, &second.origin];
        names.sort();
        let tag = first.beside(maker.origin(format_args!("round({},{})", names[0], names[1])));
        additions.faces.push(Plan::facing(tag, chart, point, outward, half_edges));
    }
    progress.check()?;
    let open_corners = std::mem::take(&mut additions.open_corners);
    let shape = rebuilt(&supports, additions)?;
    check(&supports, &shape)?;
    Ok(Rounded { shape: shape.with_faces(0..shape.faces.len()), open_corners })
}

/// The face that the ball leaves along one spine.
struct Strip {
    chart: Chart,
    /// On the left and on the right, each with the points that it is to end on.
    contacts: [(Curve, [Vec3; 2]); 2],
    /// A point on it, and about the normal toward the outside there.
    point: Vec3,
    outward: Vec3,
}

impl Strip {
    /// Without stops, it is a ring.
    fn new(supports: &Supports, spine: &spine::Spine, stops: &[Option<Stop>; 2]) -> Result<Self> {
        let places = |end: usize| stops[end].as_ref().map_or([spine.range[end]; 2], |stop| stop.places);
        let (starts, ends) = (places(0), places(1));
        if (0..2).any(|side| ends[side] - starts[side] <= supports.tolerance) {
            bail!("the round would have no length at {}", short_point(spine.track.point(starts[0])));
        }
        let margin = |end: usize| {
            stops[end]
                .as_ref()
                .filter(|stop| !stop.half_edges.is_empty())
                .map_or(0.0, |stop| stop.bulge + MARGIN * supports.rounding.radius)
        };
        let mut range = [starts[0].min(starts[1]) - margin(0), ends[0].max(ends[1]) + margin(1)];
        match spine.track.period() {
            Some(period) if stops[0].is_some() => {
                let excess = (range[1] - range[0] - NEARLY_CLOSED * period).max(0.0) / 2.0;
                range = [range[0] + excess, range[1] - excess];
            }
            Some(_) => {}
            None => range = [range[0].max(spine.track.range()[0]), range[1].min(spine.track.range()[1])],
        }
        let centers = spine.track.curve(range).to_piecewise();
        spine.check_clear(&centers)?;
        let tolerance = supports.fine_tolerance();
        let knots = tracing::rough_knots(&centers);
        let surface = Surface::through_sections(|s| spine.section(centers.point(s)), knots.clone(), tolerance);
        let contact = |side: usize| {
            let fraction = |end: usize, place: f64| match stops[end] {
                Some(_) => centers.closest_from(spine.track.point(place), (place - range[0]) / (range[1] - range[0])),
                None => end as f64,
            };
            let [from, to] = [fraction(0, starts[side]), fraction(1, ends[side])];
            let knots =
                knots.iter().map(|knot| (knot - from) / (to - from)).filter(|knot| CLEAR_OF_THE_ENDS.contains(knot));
            let point = |t: f64| spine.contact(side, centers.point(lerp(from, to, t))).point;
            let curve = tracing::traced_within(point, knots.collect(), tolerance);
            let ends = [0, 1].map(|end| stops[end].as_ref().map_or(curve.start(), |stop| stop.points[side]));
            (curve, ends)
        };
        let middle = centers.point(0.5);
        let outward = spine.contact(0, middle).normal + spine.contact(1, middle).normal;
        Ok(Self {
            chart: Chart::new(surface),
            contacts: [0, 1].map(contact),
            point: spine.section(middle).point(0.5),
            outward,
        })
    }
}

/// The body with its new edges and faces, and without what they replace.
fn rebuilt(supports: &Supports, additions: Additions) -> Result<Shape> {
    let Additions { edges, borders, faces, staying, .. } = additions;
    let mut arrangement = Arrangement::plain(supports.body.clone(), supports.tolerance);
    let reach = SAME_VERTEX * supports.tolerance;
    let vertices =
        arrangement.add_contacts(edges.iter().flat_map(|edge| edge.1).map(|point| Contact { point, reach }).collect());
    let mut shape = arrangement.shape;
    let dropped = between_contacts(&shape, supports.edges, &vertices.iter().copied().collect(), &staying);
    let first = shape.wire.edges.len();
    for ((curve, _), ends) in edges.into_iter().zip(vertices.chunks(2)) {
        let curve = meeting(curve, [0, 1].map(|k| shape.wire.vertices[ends[k]]), supports.tolerance);
        shape.wire.edges.push(PartEdge { ends: [ends[0], ends[1]], curve });
    }
    let placed = |own: &PartCoedge| PartCoedge { edge: own.edge + first, ..*own };
    let (mut kept, mut plans) = (vec![], vec![]);
    for (index, face) in shape.faces.iter().enumerate() {
        let added = borders.get(&index).map_or(&[][..], Vec::as_slice);
        if added.is_empty() && face.half_edges().all(|own| !dropped.contains(&own.edge)) {
            kept.push(face.clone());
            continue;
        }
        let own: BTreeSet<PartCoedge> = face.half_edges().collect();
        let remaining =
            own.iter().copied().filter(|edge| !dropped.contains(&edge.edge) && !own.contains(&edge.opposite()));
        let half_edges: Vec<PartCoedge> = remaining.chain(added.iter().map(placed)).collect();
        // A face keeps its very surface unless it has to grow beyond that.
        let points: Vec<Vec3> = added.iter().flat_map(|own| shape.wire.curve_of(placed(own)).polyline(8)).collect();
        let reaches = face.region.projector().holds(&points, reach + face.region.gap);
        let chart = if reaches { face.chart() } else { &supports.base(index).chart }.clone();
        plans.extend((!half_edges.is_empty()).then(|| Plan { chart, ..Plan::like(face, half_edges) }));
    }
    plans.extend(
        faces.into_iter().map(|plan| Plan { half_edges: plan.half_edges.iter().map(placed).collect(), ..plan }),
    );
    assemble(shape.wire, kept, plans)
}

/// The rounded edges, and all that can be reached from them without passing one of the `stops`.
fn between_contacts(
    shape: &Shape,
    rounded: &BTreeSet<usize>,
    stops: &BTreeSet<usize>,
    staying: &[(usize, Vec3)],
) -> BTreeSet<usize> {
    let mut around: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (edge, [left, right]) in shape.sides().into_iter().enumerate() {
        for leaving in [false, true].map(|reversed| PartCoedge { edge, reversed }).into_iter().filter(|_| left != right)
        {
            let vertex = shape.wire.start_of(leaving);
            let is_it = |&(own, way): &(usize, Vec3)| {
                own == vertex && angle(way, shape.wire.curve_of(leaving).tangent(0.0)) < SMOOTH
            };
            around.entry(vertex).or_default().extend((!staying.iter().any(is_it)).then_some(edge));
        }
    }
    let mut dropped = rounded.clone();
    let mut open: Vec<usize> = rounded.iter().copied().collect();
    while let Some(edge) = open.pop() {
        let ends =
            shape.wire.edges[edge].ends.into_iter().filter(|end| !stops.contains(end) || rounded.contains(&edge));
        open.extend(ends.flat_map(|end| &around[&end]).filter(|&&next| dropped.insert(next)));
    }
    dropped
}

fn check(supports: &Supports, shape: &Shape) -> Result<()> {
    shape.check_manifold(false)?;
    shape.check_loops(&supports.body.faces)?;
    let own_gap = largest(supports.body.faces.iter().map(|face| face.region.gap));
    match shape.faces.iter().find(|face| face.region.gap > MAX_GAP * supports.tolerance + 2.0 * own_gap) {
        Some(face) => bail!("the round would leave its faces near {}", short_point(face.region.trimmed.inner_point())),
        None => Ok(()),
    }
}
