//! The new edges that close a hole, once each edge of its rim has been given a surface.
//!
//! Wherever the surface changes along the rim, an edge must start: a *ray* along the curve that the two have in common. Two
//! rays on one curve *join*. Two that share a surface *meet* in a corner, from which a ray runs on between the other two. The
//! hole is closed when no ray is left.
//!
//! The shortest move is nearly always the right one, as in a straight skeleton. The search therefore takes those first, and
//! then allows one departure from that rule, two, and so on (Harvey and Ginsberg, "Limited discrepancy search"). Two rims that
//! share no surface are first linked, where a ray of one pierces a surface of the other or two of their surfaces meet in a loop,
//! or along the fillets that lay between them.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::covers::Cover;
use super::site::Site;
use crate::geometry::intersection::{Ball, Intersection, Pair, Track, intersect};
use crate::math::{Curve, Vec3, largest, min_by_score, steps};
use crate::model::Model;

const MAX_DEPARTURES: usize = 3;
/// Limits on the work for one hole: steps of the search, curves that are marched, and closures that are tried as faces.
const MAX_STEPS: usize = 3000;
const MAX_TRACKS: usize = 250;
const MAX_TRIES: usize = 10;
const WORK_OF_A_TRY: usize = 5;
/// The links between two rims that are tried.
const MAX_LINKS: usize = 4;
/// Points within so many tolerances are one vertex.
const SAME_VERTEX: f64 = 3.0;
/// Two rays hardly lie on one curve by chance, so a join counts as this fraction of its length.
const JOIN_WEIGHT: f64 = 0.2;

/// The carriers on the left and on the right of a way, seen from outside.
pub type Sides = [usize; 2];

pub struct NewEdge {
    pub ends: [usize; 2],
    pub sides: Sides,
    pub curve: Curve,
}

pub struct Closure {
    /// The first are the starts of the site's edges.
    pub vertices: Vec<Vec3>,
    pub edges: Vec<NewEdge>,
}

/// An edge of the part that runs into the rim, and that a ray carries on.
#[derive(Clone, Copy)]
struct Lead {
    direction: Vec3,
    /// How far the ray may go back along it instead.
    room_behind: f64,
}

struct Ray<'a> {
    vertex: usize,
    sides: Sides,
    lead: Option<Lead>,
    /// The curves through its vertex, each with the place of that.
    tracks: Vec<(Rc<Track<'a>>, f64)>,
}

#[derive(Clone)]
struct Stretch<'a> {
    track: Rc<Track<'a>>,
    places: [f64; 2],
    ends: [usize; 2],
    sides: Sides,
}

impl Stretch<'_> {
    /// In the direction in which it leaves one of its vertices.
    fn leaving(&self, vertex: usize) -> Self {
        let mut own = self.clone();
        if own.ends[0] != vertex {
            own.places.reverse();
            own.ends.reverse();
            own.sides.reverse();
        }
        own
    }

    fn length(&self) -> f64 {
        (self.places[1] - self.places[0]).abs()
    }
}

#[derive(Default)]
struct Move<'a> {
    ended: Vec<usize>,
    stretches: Vec<Stretch<'a>>,
    /// The vertices and sides of the rays that it starts.
    started: Vec<(usize, Sides)>,
    rank: f64,
}

pub struct Search<'a> {
    site: &'a Site,
    cover: &'a Cover,
    ball: Ball,
    tolerance: f64,
    vertices: Vec<Vec3>,
    rays: Vec<Rc<Ray<'a>>>,
    first_rays: usize,
    /// The vertices at which an edge was started both ways.
    middles: Vec<usize>,
    tracks: HashMap<Sides, Vec<Rc<Track<'a>>>>,
    moves: HashMap<[usize; 2], Vec<Rc<Move<'a>>>>,
    marched: usize,
    tries: usize,
    steps: usize,
}

impl<'a> Search<'a> {
    /// With `may_shrink`, the part's own edges can be cut back, as when a fillet that added material is removed.
    pub fn new(model: &Model, site: &'a Site, cover: &'a Cover, may_shrink: bool) -> Self {
        let ball = site.ball(cover.edges());
        let miss = |edge: usize| {
            let projector = &site.carriers[cover.carriers[edge].unwrap_or(0)].projector;
            largest(
                site.edges[edge].samples.points.iter().map(|&point| projector.distance(point, projector.foot(point))),
            )
        };
        let tolerance =
            site.tolerance(site.bounds(cover.edges()).diagonal()).max(2.0 * largest(cover.edges().map(miss)));
        let vertices = site.edges.iter().map(|edge| model.vertices()[&model.start_of(edge.coedge)]).collect();
        let mut search = Self {
            site,
            cover,
            ball,
            tolerance,
            vertices,
            rays: vec![],
            first_rays: 0,
            middles: vec![],
            tracks: HashMap::new(),
            moves: HashMap::new(),
            marched: 0,
            tries: 0,
            steps: 0,
        };
        for (arriving, leaving) in cover.edges().map(|edge| (edge, site.next(edge))) {
            let [Some(left), Some(right)] = [arriving, leaving].map(|edge| cover.carriers[edge]) else { continue };
            let [before, after] = [arriving, leaving].map(|edge| &site.edges[edge]);
            if left == right {
                continue;
            }
            let lies_between = |faces: &[_]| faces.contains(&before.face) && faces.contains(&after.face);
            let existing =
                model.exits(model.start_of(after.coedge)).find(|exit| lies_between(model.faces_on(exit.edge)));
            let lead = existing.filter(|_| [before.own, after.own] == [Some(left), Some(right)]).map(|exit| {
                let curve = model.curve_of(exit);
                Lead { direction: -curve.tangent(0.0), room_behind: if may_shrink { curve.length() } else { 0.0 } }
            });
            search.add_ray(leaving, [left, right], lead);
        }
        search.first_rays = search.rays.len();
        search
    }

    /// What it has taken so far, in about the time of marching one curve.
    pub fn work(&self) -> usize {
        self.marched + WORK_OF_A_TRY * self.tries
    }

    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The first closure that `accept` makes something of.
    pub fn find<T>(&mut self, mut accept: impl FnMut(&Closure) -> Option<T>) -> Option<T> {
        let mut starts = vec![Rc::new(Move::default())];
        for departures in 0..=MAX_DEPARTURES {
            let mut next = 0;
            while next < starts.len() {
                let mut found = vec![];
                let open = self.after(&(0..self.first_rays).collect::<Vec<_>>(), &starts[next]);
                self.descend(&open, &mut vec![starts[next].clone()], &mut vec![], departures, &mut found);
                let length = |moves: &Vec<Rc<Move>>| {
                    moves.iter().flat_map(|own| &own.stretches).map(Stretch::length).sum::<f64>()
                };
                found.sort_by(|a, b| length(a).total_cmp(&length(b)));
                for moves in found {
                    self.tries += 1;
                    if self.tries > MAX_TRIES + 2 * starts.len() {
                        return None;
                    }
                    if let Some(accepted) = accept(&self.closure(&moves)) {
                        return Some(accepted);
                    }
                }
                if (departures, next) == (0, 0) {
                    starts.extend(self.links());
                }
                next += 1;
            }
        }
        None
    }

    /// Collects the ways to end all `open` rays with exactly so many departures. A move that was passed over stays so.
    fn descend(
        &mut self,
        open: &[usize],
        made: &mut Vec<Rc<Move<'a>>>,
        passed: &mut Vec<Rc<Move<'a>>>,
        departures: usize,
        found: &mut Vec<Vec<Rc<Move<'a>>>>,
    ) {
        self.steps += 1;
        if open.is_empty() && departures == 0 {
            found.push(made.clone());
        }
        if open.is_empty() || self.steps > MAX_STEPS {
            return;
        }
        let pairs = open.iter().flat_map(|&first| open.iter().map(move |&second| [first, second]));
        let mut moves: Vec<Rc<Move>> = pairs.flat_map(|pair| self.moves_of(pair)).collect();
        moves.retain(|own| !passed.iter().any(|other| Rc::ptr_eq(own, other)));
        moves.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let known = passed.len();
        for (skipped, next) in moves.into_iter().take(departures + 1).enumerate() {
            let open = self.after(open, &next);
            made.push(next.clone());
            self.descend(&open, made, passed, departures - skipped, found);
            made.pop();
            passed.push(next);
        }
        passed.truncate(known);
    }

    /// The rays that are open after a move.
    fn after(&mut self, open: &[usize], made: &Move) -> Vec<usize> {
        let mut open: Vec<usize> = open.iter().copied().filter(|ray| !made.ended.contains(ray)).collect();
        for &(vertex, sides) in &made.started {
            let known = (self.first_rays..self.rays.len())
                .find(|&ray| (self.rays[ray].vertex, self.rays[ray].sides) == (vertex, sides));
            open.push(known.unwrap_or_else(|| self.add_ray(vertex, sides, None)));
        }
        open
    }

    fn pair(&self, sides: Sides) -> Pair<'a> {
        Pair {
            surfaces: sides.map(|side| &self.site.carriers[side].projector),
            ball: self.ball,
            tolerance: self.tolerance,
        }
    }

    fn reach(&self) -> f64 {
        SAME_VERTEX * self.tolerance
    }

    fn add_ray(&mut self, vertex: usize, sides: Sides, lead: Option<Lead>) -> usize {
        let (point, reach) = (self.vertices[vertex], self.reach());
        let key = [sides[0].min(sides[1]), sides[0].max(sides[1])];
        let pair = self.pair(key);
        let known = self.tracks.entry(key).or_default();
        let mut tracks: Vec<_> =
            known.iter().filter_map(|track| Some((track.clone(), track.place_of(point, reach)?))).collect();
        if tracks.is_empty() && self.marched < MAX_TRACKS {
            self.marched += 1;
            let found: Vec<Rc<Track>> =
                Track::through(pair, point, lead.map(|lead| lead.direction)).into_iter().map(Rc::new).collect();
            known.extend(found.iter().cloned());
            tracks = found.into_iter().map(|track| (track, 0.0)).collect();
        }
        self.rays.push(Rc::new(Ray { vertex, sides, lead, tracks }));
        self.rays.len() - 1
    }

    fn vertex_at(&mut self, point: Vec3) -> usize {
        let distance = |&vertex: &usize| (self.vertices[vertex] - point).norm();
        let in_use = self.cover.edges().chain(self.site.edges.len()..self.vertices.len());
        min_by_score(in_use, distance).filter(|vertex| distance(vertex) <= self.reach()).unwrap_or_else(|| {
            self.vertices.push(point);
            self.vertices.len() - 1
        })
    }

    /// The ways from a ray's start to a vertex at a place on one of its tracks: none to itself, and two round a closed track.
    fn ways(
        &self,
        ray: &Ray<'a>,
        (track, start): &(Rc<Track<'a>>, f64),
        place: f64,
        end: usize,
    ) -> Vec<Option<Stretch<'a>>> {
        if (self.vertices[end] - self.vertices[ray.vertex]).norm() == 0.0 {
            return vec![None];
        }
        let lengths = match track.period() {
            Some(period) => vec![(place - start).rem_euclid(period), (place - start).rem_euclid(period) - period],
            None => vec![place - start],
        };
        let allowed =
            lengths.into_iter().filter(|&length| ray.allows(track.tangent(*start) * length.signum(), length.abs()));
        let stretch = |length: f64| Stretch {
            track: track.clone(),
            places: [*start, start + length],
            ends: [ray.vertex, end],
            sides: ray.sides,
        };
        allowed.map(stretch).map(Some).collect()
    }

    /// Those of two rays, of which the first has on its right what the second has on its left.
    fn moves_of(&mut self, pair @ [first, second]: [usize; 2]) -> Vec<Rc<Move<'a>>> {
        let [one, other] = pair.map(|ray| self.rays[ray].clone());
        let is_join = one.sides[0] == other.sides[1];
        if one.sides[1] != other.sides[0] || (is_join && first > second) {
            return vec![];
        }
        if let Some(known) = self.moves.get(&pair) {
            return known.clone();
        }
        let moves = if is_join { self.joins(&one, &other) } else { self.meetings(&one, &other) };
        let moves: Vec<Rc<Move>> = moves.into_iter().map(|own| Rc::new(Move { ended: pair.into(), ..own })).collect();
        self.moves.insert(pair, moves.clone());
        moves
    }

    fn joins(&self, first: &Ray<'a>, second: &Ray<'a>) -> Vec<Move<'a>> {
        if self.vertices[first.vertex] == self.vertices[second.vertex] {
            return if self.middles.contains(&first.vertex) { vec![] } else { vec![Move::default()] };
        }
        let along = |from: &Ray<'a>, to: &Ray<'a>| {
            let reaches = |own: &(Rc<Track<'a>>, f64)| {
                Some(self.ways(from, own, own.0.place_of(self.vertices[to.vertex], self.reach())?, to.vertex))
            };
            let arrives = |way: &Stretch| {
                to.allows(way.track.tangent(way.places[1]) * (way.places[0] - way.places[1]).signum(), way.length())
            };
            from.tracks.iter().filter_map(reaches).flatten().flatten().filter(arrives).collect::<Vec<_>>()
        };
        let ways = Some(along(first, second)).filter(|ways| !ways.is_empty()).unwrap_or_else(|| along(second, first));
        ways.into_iter()
            .map(|way| Move { rank: JOIN_WEIGHT * way.length(), stretches: vec![way], ..Move::default() })
            .collect()
    }

    fn meetings(&mut self, first: &Ray<'a>, second: &Ray<'a>) -> Vec<Move<'a>> {
        let mut corners = vec![];
        for (own, theirs) in first.tracks.iter().flat_map(|own| second.tracks.iter().map(move |theirs| (own, theirs))) {
            for meeting in own.0.meetings(&theirs.0, self.reach()) {
                let vertex = self.vertex_at(meeting.point);
                for one in self.ways(first, own, meeting.places[0], vertex) {
                    let others = self.ways(second, theirs, meeting.places[1], vertex);
                    corners.extend(others.into_iter().map(|other| (vertex, [one.clone(), other])));
                }
            }
        }
        // Two surfaces that only touch at a vertex of the rim have no curve, and the other ray must come to them.
        for (moving, resting) in [(first, second), (second, first)] {
            for own in moving
                .tracks
                .iter()
                .filter(|_| corners.iter().all(|corner| corner.0 != resting.vertex))
                .collect::<Vec<_>>()
            {
                let place = own.0.place_of(self.vertices[resting.vertex], self.reach());
                let ways = place.into_iter().flat_map(|place| self.ways(moving, own, place, resting.vertex));
                corners.extend(ways.map(|way| (resting.vertex, [way, None])));
            }
        }
        let corner = |(vertex, ways): (usize, [Option<Stretch<'a>>; 2])| {
            let stretches: Vec<Stretch> = ways.into_iter().flatten().collect();
            let rank = largest(stretches.iter().map(Stretch::length));
            (rank > 0.0).then(|| Move {
                stretches,
                rank,
                started: vec![(vertex, [first.sides[0], second.sides[1]])],
                ended: vec![],
            })
        };
        corners.into_iter().filter_map(corner).collect()
    }

    /// First moves that link two rims.
    fn links(&mut self) -> Vec<Rc<Move<'a>>> {
        let of_rim = |rim: &std::ops::Range<usize>| rim.clone().filter_map(|edge| self.cover.carriers[edge]).collect();
        let rims: Vec<BTreeSet<usize>> = self.site.rims.iter().map(of_rim).collect();
        let mut links = vec![];
        for index in 0..self.first_rays {
            let ray = self.rays[index].clone();
            let [left, right] = ray.sides;
            let own = &rims[self.site.edges[ray.vertex].rim];
            for &other in rims.iter().filter(|other| other.is_disjoint(own)).flatten() {
                self.marched += 1;
                for own in &ray.tracks {
                    for place in own.0.piercings(&self.site.carriers[other].projector) {
                        let vertex = self.vertex_at(own.0.point(place));
                        let started = vec![(vertex, [left, other]), (vertex, [other, right])];
                        let link = |way: Stretch<'a>| Move {
                            ended: vec![index],
                            rank: way.length(),
                            stretches: vec![way],
                            started: started.clone(),
                        };
                        links.extend(self.ways(&ray, own, place, vertex).into_iter().flatten().map(link));
                    }
                }
            }
        }
        let is_alone =
            |own: &&BTreeSet<usize>| own.len() == 1 && rims.iter().filter(|other| !other.is_disjoint(own)).count() == 1;
        let lone: BTreeSet<usize> = rims.iter().filter(is_alone).flatten().copied().collect();
        for sides in
            lone.iter().flat_map(|&first| lone.range(..first).map(move |&second| [first, second])).take(MAX_LINKS)
        {
            links.extend(self.loops(sides));
        }
        links.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        links.into_iter().take(MAX_LINKS).chain(self.along_strips()).map(Rc::new).collect()
    }

    /// A fillet or a chamfer stood for an edge between the faces along it. This starts that edge both ways from its middle.
    fn along_strips(&mut self) -> Option<Move<'a>> {
        let mut started = vec![];
        for &[first, second] in &self.site.strips {
            let [left, right] = [self.cover.carriers[first]?, self.cover.carriers[second]?];
            let samples = &self.site.edges[first].samples;
            let vertex = self.vertex_at(self.pair([left, right]).nearest_common_point(samples.middle())?);
            // A face runs the other way along its edge than the rim does.
            let backward = (samples.points[0] - samples.points[samples.points.len() - 1]).normalize();
            for (sides, direction) in [([left, right], backward), ([right, left], -backward)] {
                self.add_ray(vertex, sides, Some(Lead { direction, room_behind: 0.0 }));
                started.push((vertex, sides));
            }
            self.middles.push(vertex);
        }
        (!started.is_empty()).then(|| Move { started, ..Move::default() })
    }

    /// The closed curves that two surfaces have in common, each both ways round, ranked by their distance from the rims.
    fn loops(&mut self, sides: Sides) -> Vec<Move<'a>> {
        let Intersection::Curves(tracks) = intersect(self.pair(sides)) else { return vec![] };
        let mut moves = vec![];
        for track in tracks.into_iter().map(Rc::new) {
            let Some(period) = track.period() else { continue };
            let points: Vec<Vec3> = steps(16).map(|t| track.point(t * period)).collect();
            let distance = |edge: usize| {
                points
                    .iter()
                    .map(|point| (point - self.site.edges[edge].samples.middle()).norm())
                    .fold(f64::MAX, f64::min)
            };
            let rank = largest(self.cover.edges().map(distance));
            let vertex = self.vertex_at(points[0]);
            let round = |length: f64| Stretch { track: track.clone(), places: [0.0, length], ends: [vertex; 2], sides };
            moves.extend([period, -period].map(|length| Move {
                stretches: vec![round(length)],
                rank,
                ..Move::default()
            }));
        }
        moves
    }

    fn closure(&self, moves: &[Rc<Move>]) -> Closure {
        let mut ways: Vec<Stretch> = moves.iter().flat_map(|own| &own.stretches).cloned().collect();
        for &middle in &self.middles {
            let (mut halves, others): (Vec<_>, Vec<_>) = ways.into_iter().partition(|way| way.ends.contains(&middle));
            ways = others;
            if let [first, second] = &halves[..]
                && Rc::ptr_eq(&first.track, &second.track)
            {
                let [first, second] = [first.leaving(middle), second.leaving(middle)];
                let places = [second.places[1] - second.places[0] + first.places[0], first.places[1]];
                halves = vec![Stretch { places, ends: [second.ends[1], first.ends[1]], ..first }];
            }
            ways.extend(halves);
        }
        let edge = |way: Stretch| NewEdge { ends: way.ends, sides: way.sides, curve: way.track.curve(way.places) };
        Closure { vertices: self.vertices.clone(), edges: ways.into_iter().map(edge).collect() }
    }
}

impl Ray<'_> {
    /// Whether it may leave its vertex in a direction, for a length.
    fn allows(&self, direction: Vec3, length: f64) -> bool {
        self.lead.is_none_or(|lead| direction.dot(&lead.direction) > 0.0 || length < lead.room_behind)
    }
}
