//! The curves along which two faces pass through each other.
//!
//! Marching starts from the vertices that both faces hold, and, for loops that reach no edge, from where the lattice of one
//! passes through the other. Each track is cut at those vertices, and the stretches that lie within both faces become edges.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::contacts::Contact;
use super::{Arrangement, BoxIndex};
use crate::geometry::intersection::{Ball, Pair, TOUCHING_SINE, Track};
use crate::math::{Bounds, Curve, Vec3, lerp, min_by_score};
use crate::part::PartEdge;
use crate::solids::assembly::meeting;
use crate::solids::region::{Boxed, Region};

/// The ball in which tracks are marched is this much larger than the box that both faces reach into.
const BALL_MARGIN: f64 = 1.2;
/// A vertex is on a track within so many times the distance by which the track is uncertain.
const ON_THE_TRACK: f64 = 3.0;
/// Marching starts only where the sine between the normals is safely above that at which surfaces touch.
const CLEARLY_CROSSING: f64 = 1.5 * TOUCHING_SINE;
/// The fractions of a stretch at which it must lie on both faces.
const PROBES: [f64; 3] = [0.5, 0.2, 0.8];

struct Section {
    faces: [usize; 2],
    curve: Curve,
    ends: [Contact; 2],
}

impl Arrangement {
    pub(super) fn add_sections(&mut self, pairs: &[[usize; 2]]) {
        let reaches = self.vertex_reaches();
        let contact = |vertex: usize| Contact { point: self.shape.wire.vertices[vertex], reach: reaches[vertex] };
        let used = (0..reaches.len()).filter(|&vertex| reaches[vertex] > 0.0);
        let index =
            BoxIndex::new(used.map(|vertex| (vertex, Bounds::of([contact(vertex).point]).grown(reaches[vertex]))));
        let of_pair = |&faces: &[usize; 2]| {
            let [first, second] = faces.map(|face| self.shape.faces[face].region.bounds.grown(self.reach(face)));
            let common = Bounds { min: first.min.sup(&second.min), max: first.max.inf(&second.max) };
            let is_on_both = |own: &Contact| {
                faces
                    .iter()
                    .all(|&face| self.shape.faces[face].region.holds(own.point, own.reach.max(self.reach(face))))
            };
            self.sections_of(
                faces,
                common,
                index.meeting(&common).into_iter().map(contact).filter(is_on_both).collect(),
            )
        };
        let sections: Vec<Section> = pairs.par_iter().filter(|pair| pair[0] < pair[1]).flat_map_iter(of_pair).collect();
        let vertices = self.add_contacts(sections.iter().flat_map(|section| section.ends).collect());
        for (Section { faces, curve, .. }, ends) in sections.into_iter().zip(vertices.chunks(2)) {
            let wire = &mut self.shape.wire;
            let curve = meeting(curve, [0, 1].map(|k| wire.vertices[ends[k]]), self.tolerance);
            wire.edges.push(PartEdge { ends: [ends[0], ends[1]], curve });
            let edge = wire.edges.len() - 1;
            faces.into_iter().for_each(|face| _ = self.imprints[face].insert(edge));
            self.sections.insert(edge);
        }
    }

    /// `stops` are the vertices on both faces.
    fn sections_of(&self, faces: [usize; 2], common: Bounds, mut stops: Vec<Contact>) -> Vec<Section> {
        let regions = faces.map(|face| &*self.shape.faces[face].region);
        let tolerance = self.reach(faces[0]).max(self.reach(faces[1]));
        let ball = Ball { center: common.center(), radius: BALL_MARGIN * common.diagonal() / 2.0 };
        let pair = Pair { surfaces: regions.map(Region::projector), ball, tolerance };
        let is_on_both = |point: Vec3| regions.iter().all(|region| region.holds(point, tolerance));
        let crosses =
            |point: Vec3| regions[0].foot(point).normal.cross(&regions[1].foot(point).normal).norm() > CLEARLY_CROSSING;
        let mut tracks: Vec<Track> = vec![];
        let inner = [seeds(regions[0], regions[1], &common), seeds(regions[1], regions[0], &common)].concat();
        for seed in stops.iter().map(|stop| stop.point).chain(inner).filter(|&seed| crosses(seed)) {
            let Some(point) = pair.nearest_common_point(seed).filter(|&point| crosses(point)) else { continue };
            let is_known = tracks.iter().any(|track| track.place_of(point, ON_THE_TRACK * tolerance).is_some());
            if !is_known && is_on_both(point) {
                tracks.extend(Track::through(pair, point, None));
            }
        }
        // Two branches cross where the surfaces touch, as on a tee of equal pipes.
        for (k, track) in tracks.iter().enumerate() {
            for meeting in tracks[..k].iter().flat_map(|other| track.meetings(other, ON_THE_TRACK * tolerance)) {
                let is_new = stops.iter().all(|stop| (stop.point - meeting.point).norm() > pair.blur());
                if is_new && !crosses(meeting.point) && is_on_both(meeting.point) {
                    stops.push(Contact { point: meeting.point, reach: tolerance });
                }
            }
        }
        let shared: BTreeSet<usize> = &self.edges_of(faces[0]) & &self.edges_of(faces[1]);
        let mut known: Vec<Boxed> = shared.into_iter().map(|edge| self.shape.curve(edge).into()).collect();
        let mut sections = vec![];
        for track in &tracks {
            for [(from, start), (to, end)] in stretches(&pair, track, &stops) {
                let probes = PROBES.map(|fraction| track.point(lerp(from, to, fraction)));
                let is_on =
                    |edge: &Boxed| probes.iter().all(|&at| edge.passes(at, ON_THE_TRACK * pair.blur_at(at)).is_some());
                let is_within = regions.iter().all(|region| region.contains(&region.foot(probes[0])));
                if is_within && probes.into_iter().all(is_on_both) && !known.iter().any(is_on) {
                    let curve = track.curve([from, to]);
                    known.push(curve.to_piecewise().into());
                    sections.push(Section { faces, curve, ends: [start, end] });
                }
            }
        }
        sections
    }
}

/// From each stop on a track to the next, with their places.
fn stretches(pair: &Pair, track: &Track, stops: &[Contact]) -> Vec<[(f64, Contact); 2]> {
    let placed = |&stop: &Contact| {
        let uncertain = pair.blur_at(stop.point) * (stop.reach / pair.tolerance).max(1.0);
        let place = track.place_of(stop.point, ON_THE_TRACK * uncertain)?;
        Some((track.period().map_or(place, |period| place.rem_euclid(period)), stop))
    };
    let mut places: Vec<(f64, Contact)> = stops.iter().filter_map(placed).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(period) = track.period() {
        if places.is_empty() {
            places.push((0.0, Contact { point: track.point(0.0), reach: pair.tolerance }));
        }
        places.push((places[0].0 + period, places[0].1));
    }
    places.windows(2).filter(|ends| ends[1].0 - ends[0].0 > pair.tolerance).map(|ends| [ends[0], ends[1]]).collect()
}

/// Where one region's lattice passes through another's surface, and where it comes nearest if it may do so in between.
fn seeds(own: &Region, other: &Region, common: &Bounds) -> Vec<Vec3> {
    let height = |point: Vec3| other.foot(point).height(point);
    let sides = own.lattice.iter().filter(|ends| Bounds::of(**ends).grown(own.sagitta).meets(common));
    let measured: Vec<([Vec3; 2], [f64; 2])> = sides.map(|&ends| (ends, ends.map(height))).collect();
    let crossing =
        measured.iter().filter(|(_, [a, b])| a * b < 0.0).map(|([from, to], [a, b])| from.lerp(to, a / (a - b)));
    let nearest = min_by_score(&measured, |(_, heights)| heights[0].abs());
    let grazing = nearest.filter(|(_, heights)| heights[0].abs() < own.sagitta + other.sagitta);
    let beside = grazing.into_iter().flat_map(|(ends, _)| *ends);
    crossing.chain(beside).filter(|&point| other.bounds.distance(point) <= own.sagitta).collect()
}
