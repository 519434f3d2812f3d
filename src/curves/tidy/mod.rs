//! Moving hand-drawn curves a little, so that they can carry a smooth surface.
//!
//! Each curve wants to be fair and near what was drawn ([`stroke`]); each vertex wants its curves to agree
//! ([`junction`]). The alternating direction method of multipliers reconciles the two: curves are fitted with their ends
//! pulled toward what the vertices last agreed on, the vertices agree anew, and what they still differ by is added to the
//! next pull. A curve that has moved too far then counts for more, and it all runs again.

mod junction;
mod stroke;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use self::junction::Junction;
use self::stroke::{EndJet, Fit, Stroke};
use crate::fields::Estimator;
use crate::math::{Curve, Vec3, largest};
use crate::model::{Change, Coedge, EdgeId, Model, VertexId};

/// Iterations in which the ends settle, and how often curves that moved too far are tightened.
const ITERATIONS: usize = 30;
const MAX_ROUNDS: usize = 20;
/// The fraction of the allowed distance that a vertex may take, which leaves its curves some to turn in.
const VERTEX_FRACTION: f64 = 0.7;
/// The distance is measured at samples, so this fraction of what is allowed is aimed for.
const MARGIN: f64 = 0.98;
/// How much more the ends of a curve that stays count than the others'.
const HELD_WEIGHT: f64 = 1e9;

/// What tidying did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tidied {
    pub curves: usize,
    pub farthest: f64,
    pub place: Vec3,
    /// Of the curves' own farthest distances.
    pub mean: f64,
}

/// A curve's part in the iteration.
struct CurveState {
    stroke: Stroke,
    /// `None` for a curve that stays.
    fit: Option<Fit>,
    /// Its ends as the vertices have agreed on them.
    agreed: [EndJet; 2],
    /// The scaled dual variable: the sum of what it has wanted beyond that.
    dual: [EndJet; 2],
}

/// Moves no point of a curve farther than `allowed`. Exact curves that already agree at their ends stay, as does all
/// that belongs to a part.
pub fn tidy(model: &mut Model, allowed: f64) -> Tidied {
    let mut states: BTreeMap<EdgeId, CurveState> = model.edges().keys().map(|&id| (id, state(model, id))).collect();
    let estimator = Estimator::new(model);
    let junction =
        |&vertex: &VertexId| (vertex, junction(model, vertex, &states, &estimator, VERTEX_FRACTION * allowed));
    let mut junctions: BTreeMap<VertexId, Junction> = model.vertices().keys().map(junction).collect();
    junctions.retain(|_, junction| !junction.exits.is_empty());
    let moving: BTreeSet<EdgeId> = model.edges().keys().copied().filter(|&id| !stays(model, id, &junctions)).collect();
    for junction in
        junctions.values_mut().filter(|junction| junction.exits.iter().any(|exit| !moving.contains(&exit.edge)))
    {
        junction.freedom = 0.0;
    }

    let mut curves: BTreeMap<EdgeId, (Curve, f64)> = BTreeMap::new();
    for round in 0..MAX_ROUNDS {
        states.par_iter_mut().filter(|(id, _)| moving.contains(id)).for_each(|(_, state)| {
            state.fit = state.stroke.fit();
            state.dual = Default::default();
        });
        (0..ITERATIONS).for_each(|_| iterate(&mut states, &junctions));
        let fitted = |(&id, CurveState { stroke, fit, agreed, .. }): (&EdgeId, &CurveState)| {
            let curve = stroke.curve(fit.as_ref()?, *agreed)?;
            let distance = stroke.distance_to(&curve);
            (distance <= MARGIN * allowed).then_some((id, (curve, distance)))
        };
        curves = states.par_iter().filter_map(fitted).collect();
        if curves.len() == moving.len() {
            break;
        }
        for (_, state) in states.iter_mut().filter(|(id, _)| !curves.contains_key(id)) {
            state.stroke.tighten(round % 2 == 1);
        }
    }
    for (&vertex, junction) in junctions.iter().filter(|(_, junction)| junction.freedom > 0.0) {
        let exit = junction.exits[0];
        model.set(Change::Vertex(vertex, Some(states[&exit.edge].agreed[usize::from(exit.reversed)][0])));
    }
    let mut tidied = Tidied { curves: moving.len(), ..Tidied::default() };
    for &id in &moving {
        let distance = replace_by_tidied(model, id, curves.remove(&id));
        tidied.mean += distance / moving.len() as f64;
        if distance > tidied.farthest {
            tidied.farthest = distance;
            tidied.place = model.edge(id).curve.point(0.5);
        }
    }
    tidied
}

fn state(model: &Model, id: EdgeId) -> CurveState {
    let stroke = Stroke::new(model.closed_curve_of(Coedge { edge: id, reversed: false }));
    CurveState { agreed: [0, 1].map(|end| stroke.drawn_jet(end)), stroke, fit: None, dual: Default::default() }
}

fn junction(
    model: &Model,
    vertex: VertexId,
    states: &BTreeMap<EdgeId, CurveState>,
    estimator: &Estimator,
    freedom: f64,
) -> Junction {
    let exits: Vec<Coedge> = model.exits(vertex).collect();
    let mut drawn: Vec<EndJet> =
        exits.iter().map(|exit| states[&exit.edge].agreed[usize::from(exit.reversed)]).collect();
    drawn.iter_mut().for_each(|jet| jet[0] = model.vertices()[&vertex]);
    let slots = |sector: Vec<Coedge>| (0..exits.len()).filter(|&k| sector.contains(&exits[k])).collect();
    let sectors = estimator.sectors_at(vertex).into_iter().map(slots).collect();
    let mut junction = Junction::new(exits, drawn, sectors, freedom);
    let is_in_mirror = model.mirror().is_some_and(|axis| model.vertices()[&vertex][axis] == 0.0);
    if is_in_mirror || model.fixed_face_at(vertex).is_some() {
        junction.is_frozen = true;
        junction.freedom = 0.0;
    }
    junction
}

/// Lines, arcs and other curves of one smooth piece are fair as they are.
fn stays(model: &Model, id: EdgeId, junctions: &BTreeMap<VertexId, Junction>) -> bool {
    let edge = model.edge(id);
    let curve = edge.curve.to_piecewise();
    let is_fair = curve.is_rational() || (1..curve.spans().len()).all(|k| curve.continuity(k) >= 2);
    let is_exact = |end: &VertexId| junctions[end].is_frozen || junctions[end].is_exact();
    model.fixed_face_on(id).is_some() || model.follows_its_faces(id) || (is_fair && edge.ends.iter().all(is_exact))
}

/// Without a tidy curve near enough, the drawn one only follows its vertices. Returns how far it moved.
fn replace_by_tidied(model: &mut Model, id: EdgeId, tidied: Option<(Curve, f64)>) -> f64 {
    let edge = model.edge(id);
    let [start, end] = edge.ends.map(|end| model.vertices()[&end]);
    let shift = largest([start - edge.curve.start(), end - edge.curve.end()].map(|shift| shift.norm()));
    let (mut curve, distance) = tidied.unwrap_or_else(|| (edge.curve.clone(), shift));
    if let Some(axis) = model.mirror().filter(|&axis| edge.lies_in_plane(axis)) {
        curve.points.iter_mut().for_each(|point| point[axis] = 0.0);
    }
    model.change_edge(id, |edge| edge.curve = curve.with_ends(start, end));
    distance.max(shift)
}

fn iterate(states: &mut BTreeMap<EdgeId, CurveState>, junctions: &BTreeMap<VertexId, Junction>) {
    let combined =
        |a: [EndJet; 2], b: [EndJet; 2], sign: f64| [0, 1].map(|end| [0, 1, 2].map(|k| a[end][k] + b[end][k] * sign));
    let wanted_ends = |(&id, state): (&EdgeId, &CurveState)| {
        let wanted = match &state.fit {
            Some(fit) => combined(fit.ends_pulled_to(combined(state.agreed, state.dual, -1.0)), state.dual, 1.0),
            None => [0, 1].map(|end| state.stroke.drawn_jet(end)),
        };
        (id, wanted)
    };
    let wanted: BTreeMap<EdgeId, [EndJet; 2]> = states.par_iter().map(wanted_ends).collect();
    let agree = |(_, junction): (&VertexId, &Junction)| {
        let weights = |exit: &Coedge| {
            let state = &states[&exit.edge];
            state.stroke.pulls().map(|pull| if state.fit.is_some() { pull } else { HELD_WEIGHT * pull })
        };
        let ends: Vec<EndJet> =
            junction.exits.iter().map(|exit| wanted[&exit.edge][usize::from(exit.reversed)]).collect();
        let agreed = junction.agreeing(&ends, &junction.exits.iter().map(weights).collect::<Vec<_>>());
        // Where a curve is too degenerate to have a jet, the vertex keeps to what was drawn.
        let is_finite = agreed.as_flattened().iter().flatten().all(|x| x.is_finite());
        junction.exits.clone().into_iter().zip(if is_finite { agreed } else { junction.drawn.clone() })
    };
    for (exit, jet) in junctions.par_iter().flat_map_iter(agree).collect::<Vec<_>>() {
        states.entry(exit.edge).and_modify(|state| state.agreed[usize::from(exit.reversed)] = jet);
    }
    states.iter_mut().for_each(|(id, state)| state.dual = combined(wanted[id], state.agreed, -1.0));
}
