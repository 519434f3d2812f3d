//! The first moves that link two rims which share no surface: where a ray of one pierces a surface of the other, where two of
//! their surfaces meet in a loop, or along the fillets that lay between them.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Lead, Move, Search, Sides, Stretch};
use crate::geometry::intersection::{Intersection, intersect};
use crate::math::{Vec3, largest, steps};

/// The links between two rims that are tried.
const MAX_LINKS: usize = 4;

impl<'a> Search<'a> {
    /// First moves that link two rims.
    pub(super) fn links(&mut self) -> Vec<Rc<Move<'a>>> {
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
}
