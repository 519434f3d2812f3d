//! The ways in which two rays can end each other.

use std::rc::Rc;

use super::{Move, Ray, Search, Stretch};
use crate::geometry::intersection::Track;
use crate::math::{Vec3, largest};

/// Two rays hardly lie on one curve by chance, so a join counts as this fraction of its length.
const JOIN_WEIGHT: f64 = 0.2;

impl<'a> Search<'a> {
    /// The ways from a ray's start to a vertex at a place on one of its tracks: none to itself, and two round a closed track.
    pub(super) fn ways(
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
    pub(super) fn moves_of(&mut self, pair @ [first, second]: [usize; 2]) -> Vec<Rc<Move<'a>>> {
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
}

impl Ray<'_> {
    /// Whether it may leave its vertex in a direction, for a length.
    fn allows(&self, direction: Vec3, length: f64) -> bool {
        self.lead.is_none_or(|lead| direction.dot(&lead.direction) > 0.0 || length < lead.room_behind)
    }
}
