//! The field from one vertex that fixes a normal to the next. Such a strand can be several edges, so splitting a
//! curve does not change the surface.
//!
//! Its twist and its curvature across are a [`profile`](super::profile), or those of the sweeps beside it.

use std::rc::Rc;

use super::Estimator;
use super::apex::is_apex;
use super::profile::Profile;
use super::sector::{Estimate, Sector};
use super::swept::EndCondition;
use crate::fairing::Guess;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Frames, bernstein, twist_between};
use crate::model::{Coedge, EdgeId, Field, TangentPlanes};

pub struct Strand {
    pub half_edges: Vec<Coedge>,
    /// For each half-edge, carried on from the normal at the strand's start.
    pub frames: Vec<Frames>,
    pub length: f64,
    /// The angle that the frames must turn through to meet the normal at the strand's end.
    pub twist: f64,
    /// The half-edge that follows its last.
    pub onward: Coedge,
}

impl Estimator<'_> {
    /// Whether a strand runs on through the start of a half-edge.
    fn runs_through(&self, half_edge: Coedge, previous: Coedge) -> bool {
        let model = self.model;
        let sector = self.sector(half_edge);
        !sector.has_normal_from_curves
            && sector.leaving.len() == 1 + usize::from(sector.closed)
            && model.is_smooth(half_edge.edge) == model.is_smooth(previous.edge)
            && model.curve_of(previous).tangent(1.0).dot(&model.curve_of(half_edge).tangent(0.0)) > 0.0
    }

    pub(super) fn strand(&self, half_edge: Coedge) -> Rc<Strand> {
        self.strands.get(half_edge, || {
            let next = |half_edge: Coedge| self.corner(half_edge).map_or(half_edge, |corner| corner.next);
            let previous = |half_edge: Coedge| self.corner(half_edge).map_or(half_edge, |corner| corner.previous);
            let mut first = half_edge;
            let mut least = half_edge;
            while self.runs_through(first, previous(first)) {
                first = previous(first);
                least = least.min(first);
                if first == half_edge {
                    // A ring starts at the same vertex whichever of its edges was asked for.
                    first = least;
                    break;
                }
            }
            let mut half_edges = vec![first];
            let mut onward = next(first);
            while onward != first && self.runs_through(onward, half_edges[half_edges.len() - 1]) {
                half_edges.push(onward);
                onward = next(onward);
            }
            let mut normal = self.sector(first).normal;
            let carry = |&half_edge: &Coedge| {
                let frames = Frames::new(self.model.curve_of(half_edge), normal);
                normal = frames.last().normal;
                frames
            };
            let frames: Vec<Frames> = half_edges.iter().map(carry).collect();
            let last = frames[frames.len() - 1].last();
            let twist = twist_between(last.normal, self.sector(onward).normal, last.tangent);
            let length = frames.iter().map(Frames::length).sum::<f64>().max(MIN_DIVISOR);
            (Strand { half_edges: half_edges.clone(), frames, length, twist, onward }, half_edges)
        })
    }

    /// The half-edge that an edge's shared field is worked out on; `None` if it has no face.
    fn either_half(&self, edge: EdgeId) -> Option<Coedge> {
        let half_edge = [false, true].map(|reversed| Coedge { edge, reversed });
        let half_edge = half_edge.into_iter().find(|&half_edge| self.corner(half_edge).is_some())?;
        // All edges of a strand must be worked out from the same side, or a ring would start at two vertices.
        let least = self.strand(half_edge).half_edges.iter().copied().min()?;
        Some(if least.reversed && self.corner(half_edge.opposite()).is_some() {
            half_edge.opposite()
        } else {
            half_edge
        })
    }

    /// The edges whose fields change together with this one's.
    pub fn strand_of(&self, edge: EdgeId) -> Vec<EdgeId> {
        let strand = self.either_half(edge).map(|half_edge| self.strand(half_edge));
        strand.map_or(vec![edge], |strand| strand.half_edges.iter().map(|half_edge| half_edge.edge).collect())
    }

    /// How well founded the `planes` are that were estimated beside a half-edge.
    pub fn trust(&self, half_edge: Coedge, planes: &TangentPlanes) -> Guess {
        let strand = self.strand(half_edge);
        let ends = [strand.half_edges[0], strand.onward].map(|end| self.sector(end));
        let has_smooth_edge =
            |sector: &Rc<Sector>| sector.leaving.len() > 1 || sector.exits().any(|exit| self.is_in_mirror(exit));
        if ends.iter().all(|sector| !sector.has_normal_from_curves) {
            Guess::Idle
        } else if planes.field().support() > 0.0 && ends.iter().all(has_smooth_edge) {
            Guess::Informed
        } else {
            Guess::Rough
        }
    }

    /// The field across a smooth edge.
    pub fn shared_field(&self, edge: EdgeId) -> Option<Field> {
        let half_edge = self.model.is_smooth(edge).then(|| self.either_half(edge))??;
        Some(
            self.model
                .fixed_border(edge)
                .map_or_else(|| self.field_beside(half_edge), |fixed_border| fixed_border.field()),
        )
    }

    /// The field of the face on the left of a half-edge, in the direction of the edge itself.
    pub fn field_beside(&self, half_edge: Coedge) -> Field {
        let strand = self.strand(half_edge);
        let first = strand.half_edges[0];
        let last = strand.half_edges[strand.half_edges.len() - 1];
        let departure = |at: Coedge, exit: Coedge, on_right: bool| {
            let departures = self.departures(at);
            let along = departures.iter().filter(|departure| departure.exit == exit);
            along.min_by_key(|departure| departure.is_last != on_right).copied()
        };
        let ends = departure(first, first, false).zip(departure(strand.onward, last.opposite(), true));
        let index = strand.half_edges.iter().position(|&other| other == half_edge).unwrap_or(0);
        let Some(ends) = ends.map(<[_; 2]>::from) else { return strand.field_on(index, &Profile::even(&strand)) };
        let sweep_share = self.sweep_share(&strand);
        let interpolated =
            || Profile::interpolating(&strand, ends, self.trend_turns(&strand), self.is_in_mirror(first));
        if sweep_share == 0.0 {
            return strand.field_on(index, &interpolated());
        }
        let at_apex = [first, strand.onward].map(|end| is_apex(self.model, self.model.start_of(end)));
        let support = ends[0].support.min(ends[1].support) * strand.curvature_support(ends, &[0.0, strand.twist]);
        // Toward an apex the curvature has no bound.
        let support = if at_apex == [false; 2] { support } else { 0.0 };
        let condition = |k: usize| {
            let Estimate { twist_rate, bending } = ends[k].at_vertex;
            (!at_apex[k]).then_some(EndCondition { twist_rate, across: (support > 0.0).then_some(bending.across) })
        };
        let detail = self.swept_detail(&strand, index, [condition(0), condition(1)]);
        let swept = Profile { support, ..Profile::even(&strand) };
        let profile = if sweep_share == 1.0 { swept } else { interpolated().toward(&swept, sweep_share) };
        Field { detail: Some(detail.mapped(|values| values * sweep_share)), ..strand.field_on(index, &profile) }
    }
}

impl Strand {
    /// How much of its length an edge has.
    pub fn fraction_of(&self, edge: EdgeId) -> f64 {
        let own = self.half_edges.iter().zip(&self.frames).find(|(half_edge, _)| half_edge.edge == edge);
        own.map_or(1.0, |(_, frames)| frames.length() / self.length)
    }

    /// The part of its functions that lies on one half-edge, in the direction of the edge itself.
    fn field_on(&self, index: usize, profile: &Profile) -> Field {
        let half_edge = self.half_edges[index];
        let frames = &self.frames[index];
        let from = self.frames[..index].iter().map(Frames::length).sum::<f64>() / self.length;
        let to = (from + frames.length() / self.length).min(1.0);
        let part = |coefficients: &[f64], sign: f64| {
            let part = bernstein::segment(coefficients, from, to);
            if half_edge.reversed { part.iter().rev().map(|value| sign * value).collect() } else { part }
        };
        Field {
            normal: if half_edge.reversed { frames.last().normal } else { frames.first().normal },
            twist: part(&profile.twist, -1.0),
            curvature: if profile.support > 0.0 { part(&profile.curvature, 1.0) } else { vec![] },
            doubt: if profile.support > 0.0 { 1.0 - profile.support } else { 0.0 },
            detail: None,
        }
    }
}
