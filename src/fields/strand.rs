//! The field from one vertex that fixes a normal to the next. Such a strand can be several edges, so splitting a
//! curve does not change the surface.
//!
//! The twist and the curvature across are the Hermite interpolants of what is known at the two ends, corrected
//! toward a [`quadric`] where one fits.

use std::rc::Rc;

use super::Estimator;
use super::forms::Bending;
use super::quadric::{self, FieldFunctions};
use super::sector::Sector;
use super::swept::EndCondition;
use crate::fairing::{Guess, tolerance};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Frame, Frames, Vec3, bernstein, largest, steps, twist_between};
use crate::model::{Coedge, EdgeId, Field, TangentPlanes};

/// The fraction by which the normal curvature may jump along a strand that is to be G2. A spline is C⁴, and cannot follow.
const CURVATURE_JUMP: f64 = 0.03;
/// Third derivatives of drawn curves are noisy, so what is taken from them is limited: the curvature across bows from
/// a straight run by at most this fraction of the largest curvature, and the twist changes by at most so many radians.
const MAX_BOW: f64 = 0.5;
const MAX_TWIST_CORRECTION: f64 = 0.1;
/// In radians, for a strand to count as more than a line.
const MIN_TURNING: f64 = 0.2;
/// On each edge; about two for each coefficient that is fitted.
const QUADRIC_STATIONS: usize = 16;

pub struct Strand {
    pub half_edges: Vec<Coedge>,
    /// For each half-edge, carried on from the normal at the strand's start.
    pub frames: Vec<Frames>,
    pub length: f64,
    /// The angle that the frames must turn through to meet the normal at the strand's end.
    pub twist: f64,
    /// The half-edge that follows its last.
    onward: Coedge,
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
        } else if planes.allows_g2() && ends.iter().all(has_smooth_edge) {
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
        let bendings = ends.and_then(|(start, end)| Some([start.bending?, end.bending?]));
        if let Some((start, end)) = ends.filter(|_| self.is_swept(&strand)) {
            let even = [0.0, strand.twist];
            let bendings = bendings.filter(|&bendings| strand.curvature_across(bendings, false, &even).is_some());
            let condition = |k: usize| EndCondition {
                twist_rate: [start, end][k].twist_rate,
                across: bendings.map(|bendings| bendings[k].across),
            };
            let detail = Some(self.swept_detail(&strand, index, [condition(0), condition(1)]));
            return Field { detail, ..strand.field_on(index, &even, bendings.map(|_| vec![0.0; 2])) };
        }
        let rates = ends.map_or([strand.twist / strand.length; 2], |(start, end)| [start.twist_rate, end.twist_rate]);
        let twist = [0.0, rates[0] * strand.length / 3.0, strand.twist - rates[1] * strand.length / 3.0, strand.twist];
        let beside_plane = ends.is_some_and(|(start, end)| start.beside_plane && end.beside_plane);
        let curvature = bendings.and_then(|bendings| strand.curvature_across(bendings, beside_plane, &twist));
        let (twist, curvature) = match (bendings, curvature) {
            (Some(bendings), Some(curvature)) if !beside_plane => {
                let profile = strand.refined_profile(&twist, curvature, bendings, self.is_in_mirror(first));
                (profile.twist, Some(profile.curvature))
            }
            (_, curvature) => (twist.into(), curvature),
        };
        strand.field_on(index, &twist, curvature)
    }
}

impl Strand {
    /// The part of its functions that lies on one half-edge, in the direction of the edge itself.
    fn field_on(&self, index: usize, twist: &[f64], curvature: Option<Vec<f64>>) -> Field {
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
            twist: part(twist, -1.0),
            curvature: curvature.map_or(vec![], |curvature| part(&curvature, 1.0)),
            detail: None,
        }
    }

    /// The curves' normal curvature at the start and end of each of their spans.
    fn normal_curvatures(&self, twist: &[f64]) -> Vec<[f64; 2]> {
        let mut before = 0.0;
        let mut curvatures = vec![];
        for frames in &self.frames {
            let normal = |t: f64| -> Vec3 {
                let frame = frames.at(t);
                frame.turned(bernstein::evaluate(twist, (before + frame.distance) / self.length))
            };
            for (span, ends) in frames.curve.breaks().windows(2).enumerate() {
                curvatures.push([ends[0], ends[1]].map(|t| frames.curve.span_bend(span, t).dot(&normal(t))));
            }
            before += frames.length();
        }
        curvatures
    }

    /// `None` unless the strand can be G2.
    fn curvature_across(&self, ends: [Bending; 2], beside_plane: bool, twist: &[f64]) -> Option<Vec<f64>> {
        let across = ends.map(|end| end.across);
        let along = self.normal_curvatures(twist);
        let least = tolerance::MIN_CURVATURE / self.length;
        let scale = largest(along.iter().flatten().chain(&across).map(|curvature| curvature.abs())).max(least);
        if along.windows(2).any(|pair| (pair[1][0] - pair[0][1]).abs() > CURVATURE_JUMP * scale) {
            return None;
        }
        if beside_plane {
            // A designer expects a flat loop to stay flat, more than to be G2 with the fillet beside it.
            return across
                .iter()
                .all(|curvature| curvature.abs() <= tolerance::CURVATURE * least)
                .then(|| vec![0.0; 2]);
        }
        // Each end's slope is away from its vertex.
        let inner = [0, 1].map(|end| {
            let even = across[end] + (across[1 - end] - across[end]) / 3.0;
            let wanted = across[end] + ends[end].across_slope * self.length / 3.0;
            even + within(wanted - even, MAX_BOW * scale)
        });
        let cubic = [across[0], inner[0], inner[1], across[1]];
        Some(by_radius(cubic).unwrap_or(cubic.into()))
    }

    /// What a G2 strand's ends tell beyond the `cubic` twist. Planes in the mirror must stay their own image.
    fn refined_profile(
        &self,
        cubic: &[f64],
        curvature: Vec<f64>,
        ends: [Bending; 2],
        is_in_mirror: bool,
    ) -> FieldFunctions {
        if is_in_mirror {
            let corrected = self.with_quadric_precision(FieldFunctions { twist: cubic.into(), curvature }, ends);
            return FieldFunctions { twist: cubic.into(), ..corrected };
        }
        self.with_quadric_precision(FieldFunctions { twist: self.quintic_twist(cubic, ends), curvature }, ends)
    }

    /// A line lies on too many quadrics for one that fits to mean anything.
    fn with_quadric_precision(&self, hermite: FieldFunctions, ends: [Bending; 2]) -> FieldFunctions {
        if self.frames.iter().map(|frames| frames.curve.turning()).sum::<f64>() < MIN_TURNING {
            return hermite;
        }
        let mut before = 0.0;
        let mut stations = vec![];
        for frames in &self.frames {
            let along = steps(QUADRIC_STATIONS).map(|t| frames.at(t));
            stations.extend(along.map(|frame| Frame { distance: before + frame.distance, ..frame }));
            before += frames.length();
        }
        quadric::corrected(hermite, &stations, ends)
    }

    /// The cubic twist, with τ′ at its ends made what the other curves there need.
    fn quintic_twist(&self, cubic: &[f64], ends: [Bending; 2]) -> Vec<f64> {
        let mut twist = bernstein::elevate(cubic, 5);
        for (end, inner, sign) in [(0, 2, 1.0), (1, 3, -1.0)] {
            let wanted = sign * ends[end].twist_slope * self.length * self.length;
            // A quintic's second derivative at an end is 20 times the second difference of its coefficients there.
            twist[inner] +=
                within((wanted - bernstein::derivatives(cubic, end as f64)[2]) / 20.0, MAX_TWIST_CORRECTION);
        }
        twist
    }
}

fn within(value: f64, most: f64) -> f64 {
    value.max(-most).min(most)
}

/// The curvature with the same values and slopes at the ends whose radius is a cubic, if it keeps well clear of zero
/// and infinity. Round a turned part the radius is what varies simply: on a cone it is linear.
fn by_radius(cubic: [f64; 4]) -> Option<Vec<f64>> {
    /// The most that the radius may vary, as a factor.
    const MAX_RATIO: f64 = 4.0;
    /// Holds 1 / radius to 1e-4 over a factor of two.
    const DEGREE: usize = 7;
    let next_to = |end: f64, inner: f64| (2.0 - inner / end) / end;
    let radii = [1.0 / cubic[0], next_to(cubic[0], cubic[1]), next_to(cubic[3], cubic[2]), 1.0 / cubic[3]];
    let is_tame = radii.iter().all(|a| radii.iter().all(|b| (1.0 / MAX_RATIO..=MAX_RATIO).contains(&(a / b))));
    is_tame.then(|| {
        let basis = Basis::uniform(DEGREE, 1);
        let sites = basis.grevilles();
        let mut values: Vec<f64> = sites.iter().map(|&s| 1.0 / bernstein::evaluate(&radii, s)).collect();
        basis.interpolator(&sites).solve(&mut values);
        values
    })
}
