//! How rounds end.
//!
//! One alone runs into the faces that its edge ends on, or off the border of a sheet, or to a point where its edge
//! fades out. Two beside one face meet in a mitre. Three or
//! more that one ball touches end on that ball. All others, and all with a setback, stop short and leave an n-sided hole.

use std::collections::BTreeMap;

use super::Additions;
use super::chains::{Chain, Fan};
use super::section::RoundProfile;
use super::spine::{ROOT, Run, Spine, Supports};
use crate::error::{Result, bail, ensure};
use crate::geometry::intersection::{Ball, Pair, Track};
use crate::geometry::{Axes, Chart, Surface};
use crate::math::{
    Curve, Vec3, any_perpendicular, largest, lerp, min_by_score, roots, shapes, short, short_point, signed_angle,
    tracing, unit,
};
use crate::part::PartCoedge;
use crate::solids::Maker;
use crate::solids::assembly::Plan;

/// Points that are nearer than so many tolerances are one.
const SAME_POINT: f64 = 4.0;
/// Without a setback, rounds stop this fraction of the radius before their contact curves would cross.
const CLEARANCE: f64 = 0.5;
/// A hole reaches this fraction of the setback along an edge that is not rounded.
const ALONG_OTHER_EDGES: f64 = 0.7;
/// A search along a spine starts with steps of this fraction of the radius.
const FIRST_STEP: f64 = 0.02;
/// The curve in which a round ends can reach this fraction of the radius past both its contacts.
const BULGE: f64 = 0.5;

/// A round that is narrower than this fraction of its radius has faded out.
const FADED: f64 = 0.02;

/// The end of a round's face.
#[derive(Clone, Default)]
pub struct Stop {
    /// Of the left contact and of the right: the place on the spine, and the point.
    pub places: [f64; 2],
    pub points: [Vec3; 2],
    /// The face's own; none where it ends in a point.
    pub half_edges: Vec<PartCoedge>,
    /// How far those may reach past both places.
    pub bulge: f64,
}

impl Stop {
    /// Along one section.
    pub fn square(place: f64, points: [Vec3; 2], half_edge: PartCoedge) -> Self {
        Self { places: [place; 2], points, half_edges: vec![half_edge], bulge: 0.0 }
    }
}

/// The last spine of a chain as it arrives at a corner. Left and right are as seen on the way there.
struct End<'a> {
    spine: &'a Spine<'a>,
    /// Whether that is the way that the chain runs.
    is_forward: bool,
    arriving: PartCoedge,
    /// From its left to the right of the next.
    fan: Option<Fan>,
}

impl End<'_> {
    fn side(&self, side: usize) -> usize {
        if self.is_forward { side } else { 1 - side }
    }

    fn way(&self) -> f64 {
        if self.is_forward { 1.0 } else { -1.0 }
    }

    /// The place that is level with the corner.
    fn level(&self) -> f64 {
        self.spine.range[usize::from(self.is_forward)]
    }

    fn face(&self, side: usize) -> usize {
        self.spine.faces[self.side(side)]
    }

    fn contact(&self, side: usize, place: f64) -> Vec3 {
        self.spine.contact(self.side(side), self.spine.track.point(place)).point
    }

    /// Whether its faces have become tangent at the corner, so that the round has no width left.
    fn fades(&self) -> bool {
        (self.contact(0, self.level()) - self.contact(1, self.level())).norm() < FADED * self.spine.lift.abs()
    }

    fn section(&self, place: f64) -> Curve {
        let section = self.spine.section(self.spine.track.point(place));
        if self.is_forward { section } else { section.reversed() }
    }

    /// The place near another at which a fraction of the section has no height.
    fn reaching(&self, fraction: f64, near: f64, step: f64, height: &impl Fn(Vec3) -> f64) -> Option<f64> {
        self.spine.root(|place| height(self.section(place).point(fraction)), near, step)
    }

    /// The curve on the round where a height is zero, over these fractions of its sections. It ends at these places.
    fn curve_where(
        &self,
        fractions: [f64; 2],
        places: [f64; 2],
        height: impl Fn(Vec3) -> f64,
        tolerance: f64,
    ) -> Curve {
        let point = |t: f64| {
            let (fraction, near) = (lerp(fractions[0], fractions[1], t), lerp(places[0], places[1], t));
            // Beside a point where two rounds touch, another branch passes close by.
            let step = FIRST_STEP * self.spine.lift.abs() * t.min(1.0 - t);
            let place = if step > 0.0 { self.reaching(fraction, near, step, &height) } else { None };
            self.section(place.unwrap_or(near)).point(fraction)
        };
        tracing::traced_within(point, vec![], tolerance)
    }

    /// How far a point stands over the round.
    fn height_of(&self, point: Vec3) -> f64 {
        let place = self.spine.level_with(point, self.level());
        let section = self.section(place).to_piecewise();
        let (foot, across) = section.point_and_tangent(section.closest(point));
        (point - foot).dot(&unit(across.cross(&self.spine.track.tangent(place))))
    }

    /// `across` run from its left to its right.
    fn stop(&self, places: [f64; 2], points: [Vec3; 2], across: &[PartCoedge]) -> Stop {
        let bulge = if places[0] == places[1] && across.len() == 1 { 0.0 } else { BULGE * self.spine.lift.abs() };
        let half_edges = across.iter().map(|own| own.opposite()).collect();
        Stop {
            places: [0, 1].map(|k| places[self.side(k)]),
            points: [0, 1].map(|k| points[self.side(k)]),
            half_edges,
            bulge,
        }
    }
}

/// A point of the curve in which a round ends.
struct Station {
    /// Of the way across the round, from its left.
    fraction: f64,
    /// On the spine.
    place: f64,
    point: Vec3,
}

struct Corner<'a> {
    supports: &'a Supports<'a>,
    vertex: Vec3,
    /// In their order round the vertex.
    ends: Vec<End<'a>>,
    maker: Maker,
}

/// The stops at the start and at the end of each open chain.
pub fn close_all(
    supports: &Supports,
    chains: &[Chain],
    runs: &mut [Run],
    additions: &mut Additions,
    maker: Maker,
) -> Result<Vec<[Option<Stop>; 2]>> {
    let open = chains.iter().enumerate().filter(|(_, chain)| !chain.is_closed);
    let mut left: BTreeMap<PartCoedge, (usize, usize)> =
        open.flat_map(|(index, chain)| [0, 1].map(|end| (chain.arriving_at(end), (index, end)))).collect();
    let mut stops = vec![[None, None]; chains.len()];
    while let Some(mut next) = left.keys().next().copied() {
        let vertex = supports.body.wire.vertices[supports.body.wire.end_of(next)];
        let (mut ends, mut owners) = (vec![], vec![]);
        while let Some((chain, end)) = left.remove(&next) {
            let spines = &runs[chain].spines;
            let fan = supports.successors.fan(next, supports.edges);
            let following = fan.as_ref().map_or(next, |fan| fan.next);
            ends.push(End { spine: &spines[end * (spines.len() - 1)], is_forward: end == 1, arriving: next, fan });
            owners.push((chain, end));
            next = following;
        }
        for ((chain, end), stop) in owners.into_iter().zip(Corner { supports, vertex, ends, maker }.close(additions)?) {
            stops[chain][end] = Some(stop);
        }
    }
    Ok(stops)
}

impl Corner<'_> {
    fn close(&self, additions: &mut Additions) -> Result<Vec<Stop>> {
        if self.ends.iter().any(End::fades) {
            return self.in_a_point(additions);
        }
        let Some(fans) = self.ends.iter().map(|end| end.fan.as_ref()).collect::<Option<Vec<&Fan>>>() else {
            return self.at_border(additions);
        };
        let creases: Vec<usize> =
            fans.iter().map(|fan| fan.edges.iter().filter(|own| self.supports.is_sharp(own.edge)).count()).collect();
        let are_alike = self.ends.iter().all(|end| end.spine.lift == self.ends[0].spine.lift);
        let may_meet = are_alike && self.supports.rounding.setback.is_none();
        let closed = match creases[..] {
            [count] if count >= 2 => match self.stations_on_walls(fans[0]) {
                Some(stations) => return self.on_walls(fans[0], &stations, additions),
                None => None,
            },
            [0, 1] if may_meet && fans[0].edges.is_empty() => self.mitre([0, 1], additions),
            [1, 0] if may_meet && fans[1].edges.is_empty() => self.mitre([1, 0], additions),
            [_, _, _, ..] if may_meet && creases.iter().all(|&count| count == 0) => self.ball(additions),
            _ => None,
        };
        closed.map_or_else(|| self.hole(&fans, additions), Ok)
    }

    /// The vertex stays, with all its other edges.
    fn in_a_point(&self, additions: &mut Additions) -> Result<Vec<Stop>> {
        if !self.ends.iter().all(End::fades) {
            return self.no_room();
        }
        let wire = &self.supports.body.wire;
        let vertex = wire.end_of(self.ends[0].arriving);
        let all = (0..wire.edges.len()).flat_map(|edge| [false, true].map(|reversed| PartCoedge { edge, reversed }));
        additions.staying.extend(
            all.filter(|&own| wire.start_of(own) == vertex).map(|own| (vertex, wire.curve_of(own).tangent(0.0))),
        );
        Ok(self.ends.iter().map(|end| end.stop([end.level(); 2], [self.vertex; 2], &[])).collect())
    }

    fn no_room<T>(&self) -> Result<T> {
        bail!("the round finds no end at the corner at {}", short_point(self.vertex))
    }

    fn step(&self) -> f64 {
        FIRST_STEP * self.supports.rounding.radius
    }

    fn height_over(&self, face: usize) -> impl Fn(Vec3) -> f64 {
        let base = self.supports.base(face);
        move |point| base.project(point, None).height(point)
    }

    /// The round ends on a curve of its own between the places where its contacts leave the sheet.
    fn at_border(&self, additions: &mut Additions) -> Result<Vec<Stop>> {
        let [end] = &self.ends[..] else { return self.no_room() };
        let wire = &self.supports.body.wire;
        let mut places = [0.0; 2];
        for (side, place) in places.iter_mut().enumerate() {
            let leaves_vertex =
                |own: &PartCoedge| wire.start_of(*own) == wire.end_of(end.arriving) && own.edge != end.arriving.edge;
            let face = &self.supports.body.faces[end.face(side)];
            let Some(border) = face.half_edges().flat_map(|own| [own, own.opposite()]).find(leaves_vertex) else {
                return self.no_room();
            };
            let curve = wire.curve_of(border);
            let beside = |point: Vec3| {
                let (foot, tangent) = curve.point_and_tangent(curve.closest(point));
                (point - foot).dot(&tangent.cross(&face.foot(foot).normal))
            };
            *place = end.reaching(side as f64, end.level(), self.step(), &beside).map_or_else(|| self.no_room(), Ok)?;
        }
        let points = [0, 1].map(|side| end.contact(side, places[side]));
        let across = tracing::traced_within(
            |t| end.section(lerp(places[0], places[1], t)).point(t),
            vec![],
            self.supports.fine_tolerance(),
        );
        Ok(vec![end.stop(places, points, &[additions.add_edge(across, points)])])
    }

    /// Where a lone round's contacts reach the faces that it ends on, and between those where the edges that part these faces
    /// pass through it. `None` if one does not.
    fn stations_on_walls(&self, fan: &Fan) -> Option<Vec<Station>> {
        let (end, last) = (&self.ends[0], fan.edges.len() - 1);
        let on_contact = |side: usize, wall: usize| {
            let place = end.reaching(side as f64, end.level(), self.step(), &self.height_over(wall))?;
            Some(Station { fraction: side as f64, place, point: end.contact(side, place) })
        };
        let on_edge = |&own: &PartCoedge| {
            let edge = self.supports.body.wire.curve_of(own);
            let step = self.step() / edge.length();
            let t =
                roots::near(|t| end.height_of(edge.point(t)), 0.0, step, [0.0, 1.0], ROOT * self.supports.tolerance)?;
            let (point, place) = (edge.point(t), end.spine.level_with(edge.point(t), end.level()));
            Some(Station { fraction: end.section(place).to_piecewise().closest(point), place, point })
        };
        let between = fan.edges[1..last].iter().map(on_edge);
        let stations: Vec<Station> = [on_contact(0, fan.faces[1])]
            .into_iter()
            .chain(between)
            .chain([on_contact(1, fan.faces[last])])
            .collect::<Option<_>>()?;
        stations.is_sorted_by(|a, b| a.fraction < b.fraction).then_some(stations)
    }

    fn on_walls(&self, fan: &Fan, stations: &[Station], additions: &mut Additions) -> Result<Vec<Stop>> {
        let (end, last) = (&self.ends[0], stations.len() - 1);
        let mut across = vec![];
        for (pair, &wall) in stations.windows(2).zip(&fan.faces[1..]) {
            let (from, to, tolerance) = (&pair[0], &pair[1], self.supports.fine_tolerance());
            let curve = end.curve_where(
                [from.fraction, to.fraction],
                [from.place, to.place],
                self.height_over(wall),
                tolerance,
            );
            across.push(additions.add_edge(curve, [from.point, to.point]));
            additions.give(wall, across[across.len() - 1]);
        }
        let (places, points) = ([0, last].map(|k| stations[k].place), [0, last].map(|k| stations[k].point));
        for (side, edge, wall) in [(0, fan.edges[0], fan.faces[1]), (1, fan.edges[last], fan.faces[last])] {
            let border = self.supports.body.wire.curve_of(edge);
            if (points[side] - self.vertex).dot(&border.tangent(0.0)) < 0.0 {
                let back = self.lengthen([end.face(side), wall], points[side], border.tangent(0.0), additions)?;
                let back = if side == 0 { back } else { back.opposite() };
                additions.give(end.face(side), back);
                additions.give(wall, back.opposite());
                additions.staying.push((self.supports.body.wire.start_of(edge), border.tangent(0.0)));
            }
        }
        let beyond =
            largest(stations.iter().map(|own| (own.place - places[0]).abs().min((own.place - places[1]).abs())));
        Ok(vec![Stop { bulge: beyond + BULGE * end.spine.lift.abs(), ..end.stop(places, points, &across) }])
    }

    /// The edge between two faces from a point behind the corner up to that, where it runs along `heading`.
    fn lengthen(&self, faces: [usize; 2], from: Vec3, heading: Vec3, additions: &mut Additions) -> Result<PartCoedge> {
        let ball = Ball { center: self.vertex, radius: 2.0 * (from - self.vertex).norm() };
        let pair =
            Pair { surfaces: faces.map(|face| self.supports.base(face)), ball, tolerance: self.supports.tolerance };
        let curve = Track::through(pair, from, Some(heading))
            .pop()
            .and_then(|track| Some(track.curve([0.0, track.place_of(self.vertex, self.step())?])));
        curve.map_or_else(|| self.no_room(), |curve| Ok(additions.add_edge(curve, [from, self.vertex])))
    }

    /// The places at which two spines cross, nearest to the corner.
    fn crossing(&self, [first, second]: [&End; 2]) -> Option<[f64; 2]> {
        let meetings = first.spine.track.meetings(&second.spine.track, SAME_POINT * self.supports.tolerance);
        let point = min_by_score(meetings, |meeting| (meeting.point - self.vertex).norm())?.point;
        Some([first, second].map(|end| end.spine.level_with(point, end.level())))
    }

    /// The first has the common face on its left. Where they meet the third edge at different points, the one that does nearer
    /// to the corner ends on the other, which runs on into the face beside it.
    fn mitre(&self, order: [usize; 2], additions: &mut Additions) -> Option<Vec<Stop>> {
        let ends = order.map(|k| &self.ends[k]);
        let common = self.crossing(ends)?;
        let apex = ends[0].contact(0, common[0]);
        // End k has its outer side at 1 - k.
        let outer_face = |k: usize| ends[k].face(1 - k);
        let on_edge = |k: usize| {
            ends[k].reaching((1 - k) as f64, ends[k].level(), self.step(), &self.height_over(outer_face(1 - k)))
        };
        let mut outer = [on_edge(0)?, on_edge(1)?];
        let mut tips = [0, 1].map(|k| ends[k].contact(1 - k, outer[k]));
        let short = usize::from((tips[1] - self.vertex).norm() < (tips[0] - self.vertex).norm());
        let (long, is_even) = (1 - short, (tips[0] - tips[1]).norm() <= SAME_POINT * self.supports.tolerance);
        let over_long = |point: Vec3| ends[long].height_of(point);
        if !is_even {
            outer[short] = ends[short].reaching(long as f64, outer[short], self.step(), &over_long)?;
        }
        tips[short] = if is_even { tips[long] } else { ends[short].contact(long, outer[short]) };
        let tolerance = self.supports.fine_tolerance();
        let seam =
            ends[short].curve_where([short as f64, long as f64], [common[short], outer[short]], over_long, tolerance);
        let mut outward = [0, 1].map(|_| vec![]);
        let seam = additions.add_edge(seam, [apex, tips[short]]);
        outward.iter_mut().for_each(|edges| edges.push(seam));
        if !is_even {
            let place = ends[long].spine.level_with(tips[short], outer[long]);
            let fraction = ends[long].section(place).to_piecewise().closest(tips[short]);
            let height = self.height_over(outer_face(short));
            let curve = ends[long].curve_where([fraction, short as f64], [place, outer[long]], height, tolerance);
            let rest = additions.add_edge(curve, [tips[short], tips[long]]);
            outward[long].push(rest);
            additions.give(outer_face(short), if long == 0 { rest } else { rest.opposite() });
        }
        let inward: Vec<PartCoedge> = outward[1].iter().map(|own| own.opposite()).collect();
        let mut stops = vec![
            ends[0].stop([common[0], outer[0]], [apex, tips[0]], &outward[0]),
            ends[1].stop([outer[1], common[1]], [tips[1], apex], &inward),
        ];
        stops.rotate_left(order[0]);
        Some(stops)
    }

    fn square_stop(&self, end: &End, place: f64, additions: &mut Additions) -> Stop {
        let points = [0, 1].map(|side| end.contact(side, place));
        end.stop([place; 2], points, &[additions.add_edge(end.section(place), points)])
    }

    fn ball(&self, additions: &mut Additions) -> Option<Vec<Stop>> {
        let profile = self.supports.rounding.profile;
        let center = self.ends[0].spine.track.point(self.crossing([&self.ends[0], &self.ends[1]])?[0]);
        let places: Vec<f64> = self.ends.iter().map(|end| end.spine.level_with(center, end.level())).collect();
        let contacts = |side: usize| self.ends.iter().zip(&places).map(move |(end, &place)| end.contact(side, place));
        let miss = largest(contacts(0).zip(contacts(1).cycle().skip(1)).map(|(left, right)| (left - right).norm()));
        let corners: Vec<Vec3> = contacts(0).collect();
        let way = unit(corners.iter().map(|corner| corner - center).sum());
        let surface = match (profile, &corners[..]) {
            _ if miss > SAME_POINT * self.supports.tolerance => return None,
            (RoundProfile::Arc, _) => Surface::Sphere {
                axes: Axes::new(center, any_perpendicular(way), -way),
                radius: self.supports.rounding.radius,
            },
            (RoundProfile::Chamfer, &[a, b, c]) => Surface::Plane(Axes::new(a, (b - a).cross(&(c - a)), b - a)),
            _ => return None,
        };
        let stops: Vec<Stop> =
            self.ends.iter().zip(places).map(|(end, place)| self.square_stop(end, place, additions)).collect();
        let half_edges = stops.iter().map(|stop| stop.half_edges[0].opposite()).collect();
        let mut names: Vec<String> =
            self.ends.iter().map(|end| self.supports.body.faces[end.face(0)].tag.origin.to_string()).collect();
        names.sort();
        let tag = self.supports.body.faces[self.ends[0].face(0)]
            .tag
            .beside(self.maker.origin(format_args!("corner({})", names.join(","))));
        let point = center + way * self.supports.rounding.radius;
        additions.faces.push(Plan::facing(tag, Chart::new(surface), point, -way * self.ends[0].spine.lift, half_edges));
        Some(stops)
    }

    /// How far from the corner the rounds have to stop so that no two overlap, going by their widths and angles there.
    fn least_setback(&self) -> f64 {
        let wire = &self.supports.body.wire;
        let width = |end: &End, side: usize| (end.contact(side, end.level()) - self.vertex).norm();
        let overlap = |(own, next): (&End, &End)| {
            let fan = own.fan.as_ref()?;
            let other = fan.edges.iter().find(|edge| self.supports.is_sharp(edge.edge));
            let [first, second] = [own.arriving.opposite(), other.copied().unwrap_or(next.arriving.opposite())]
                .map(|own| wire.curve_of(own).tangent(0.0));
            let normal = self.supports.body.faces[own.face(0)].foot(self.vertex).normal;
            let (sin, cos) = signed_angle(second, first, normal).sin_cos();
            let [a, b] = [width(own, 0), if other.is_some() { 0.0 } else { width(next, 1) }];
            Some(if sin > crate::solids::shape::SMOOTH { (a + b * cos).max(b + a * cos) / sin } else { 0.0 })
        };
        largest(self.ends.iter().zip(self.ends.iter().cycle().skip(1)).filter_map(overlap))
    }

    /// Each round stops square. On the faces between two, a curve leads on from one contact to the other.
    fn hole(&self, fans: &[&Fan], additions: &mut Additions) -> Result<Vec<Stop>> {
        let (body, radius) = (self.supports.body, self.supports.rounding.radius);
        let (least, is_chamfer) = (self.least_setback(), self.supports.rounding.profile == RoundProfile::Chamfer);
        let setback = self.supports.rounding.setback.unwrap_or(least.max(radius / 2.0) + CLEARANCE * radius);
        ensure!(
            setback > least + self.step(),
            InvalidValue: "the rounds overlap at the corner at {} unless the setback is over {} mm",
            short_point(self.vertex),
            short(least + self.step())
        );
        let places: Vec<f64> = self.ends.iter().map(|end| end.level() - end.way() * setback).collect();
        for (k, fan) in fans.iter().enumerate() {
            let next = (k + 1) % fans.len();
            let heading = |k: usize| self.ends[k].spine.track.tangent(places[k]) * self.ends[k].way();
            let along_contact = |k: usize, side: usize| {
                let [before, after] =
                    [-1.0, 1.0].map(|sign| self.ends[k].contact(side, places[k] + sign * 1e-3 * radius));
                unit(after - before) * (after - before).dot(&heading(k)).signum()
            };
            // Points to pass through, each with the direction in which the curve leaves it, where that is given.
            let mut stations = vec![(self.ends[k].contact(0, places[k]), Some(along_contact(k, 0)))];
            for &own in &fan.edges {
                let edge = body.wire.curve_of(own);
                let beyond = |t: f64| (edge.point(t) - self.vertex).norm() - ALONG_OTHER_EDGES * setback;
                let Some(t) = roots::near(beyond, 0.0, 0.01, [0.0, 1.0], self.supports.tolerance) else {
                    return self.no_room();
                };
                let across =
                    body.faces[fan.faces[stations.len() - 1]].foot(edge.point(t)).normal.cross(&edge.tangent(t));
                stations.push((edge.point(t), (!self.supports.is_sharp(own.edge)).then_some(-across)));
            }
            stations.push((self.ends[next].contact(1, places[next]), Some(-along_contact(next, 1))));
            for (pair, &face) in stations.windows(2).zip(&fan.faces) {
                let ((from, leaving), (to, arriving)) = (pair[0], pair[1]);
                let [leaving, arriving] = [leaving, arriving].map(|way| way.filter(|_| !is_chamfer));
                // A free end mirrors the other, which makes the curve about an arc.
                let mirrored = |way: Option<Vec3>| {
                    way.map_or(to - from, |way| unit(to - from) * (2.0 * way.dot(&unit(to - from))) - way)
                };
                let arch = shapes::arch(
                    from,
                    leaving.unwrap_or(mirrored(arriving)),
                    to,
                    arriving.unwrap_or(mirrored(leaving)),
                );
                let base = self.supports.base(face);
                let curve = tracing::traced_within(
                    |t| base.project(arch.point(t), None).jet.value,
                    vec![],
                    self.supports.fine_tolerance(),
                );
                let spring = additions.add_edge(curve, [from, to]);
                additions.give(face, spring);
            }
        }
        additions.open_corners.push(self.ends[0].section(places[0]).point(0.5));
        Ok(self.ends.iter().zip(places).map(|(end, place)| self.square_stop(end, place, additions)).collect())
    }
}
