//! The new edges that close a hole, once each edge of its rim has been given a surface.
//!
//! Wherever the surface changes along the rim, an edge must start: a *ray* along the curve that the two have in common. Two
//! rays on one curve *join*. Two that share a surface *meet* in a corner, from which a ray runs on between the other two. The
//! hole is closed when no ray is left.
//!
//! The shortest move is nearly always the right one, as in a straight skeleton. The search therefore takes those first, and
//! then allows one departure from that rule, two, and so on (Harvey and Ginsberg, "Limited discrepancy search"). Two rims that
//! share no surface first need one of the [`links`].

mod links;
mod moves;

use std::collections::HashMap;
use std::rc::Rc;

use super::covers::Cover;
use super::site::Site;
use crate::geometry::intersection::{Ball, Pair, Track};
use crate::math::{Curve, Vec3, largest, min_by_score};
use crate::model::Model;

const MAX_DEPARTURES: usize = 3;
/// Limits on the work for one hole: steps of the search, curves that are marched, and closures that are tried as faces.
const MAX_STEPS: usize = 3000;
const MAX_TRACKS: usize = 250;
const MAX_TRIES: usize = 10;
const WORK_OF_A_TRY: usize = 5;
/// Points within so many tolerances are one vertex.
const SAME_VERTEX: f64 = 3.0;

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
