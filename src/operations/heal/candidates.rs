//! The surfaces that lost faces may have had, each with the rim's edges that lie on it and a cost for how unlikely it is.
//!
//! A surface is the likelier, the simpler it is and the more it explains: many edges, and faces that it is tangent or square
//! to. Any two parallel lines lie in a plane, so that alone says little.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::site::{Carrier, RimEdge, Site};
use crate::geometry::primitives::{EdgeSamples, Form, curved_through, is_underdetermined, plane_through};
use crate::geometry::{Axes, Chart, ChartProjector, Surface};
use crate::math::{Bounds, Vec3, min_by_score, unit};
use crate::model::Model;

/// A surface holds an edge to this fraction of the size of what it was fitted to, or to so many millimetres, which is what
/// CAD programs hold a fillet to, but at most to the last fraction.
const FIT: f64 = 1e-4;
const FIT_MILLIMETRES: f64 = 0.002;
const LOOSEST_FIT: f64 = 1e-3;
/// Two fits to the same edges are one surface if they are within so many times that of each other nearby.
const ALIKE: f64 = 10.0;
/// Normals with a smaller sine are tangent, and with a smaller cosine square.
const TANGENT_SINE: f64 = 0.02;
const SQUARE_COSINE: f64 = 1e-3;
/// A face can reach beyond the box round its edges by this fraction of that.
const BULGE: f64 = 0.05;
/// The edges that are tried two by two, which takes time with their square.
const MAX_PAIRED: usize = 64;
/// The other rims that the first is tried with as a whole.
const MAX_PARTNERS: usize = 6;

/// What speaks against a surface, and for it. Checked on random damage to real parts, by `scripts/survey damaged`.
mod cost {
    pub const PLANE: f64 = 0.3;
    pub const CYLINDER: f64 = 0.45;
    pub const EXTRUSION: f64 = 0.7;
    pub const CONE: f64 = 0.8;
    pub const SPHERE_OR_TORUS: f64 = 1.0;
    /// For a sphere that touches no face. Every bite of a ball has such a rim, and hardly any face.
    pub const BALL: f64 = 7.5;
    /// By the number of different curves that it holds, from one up.
    pub const SUPPORT: [f64; 4] = [2.0, 0.8, 0.4, 0.3];
    /// Each is granted for up to two edges.
    pub const TANGENT: f64 = -0.45;
    pub const SQUARE: f64 = -0.18;
    /// So that no surface is added for its own sake.
    pub const LEAST: f64 = 0.1;
}

pub struct Candidate {
    pub carrier: usize,
    pub edges: Vec<usize>,
    pub cost: f64,
    /// Whether it rests on one line or circle, which many surfaces hold.
    pub is_conjecture: bool,
}

/// Which sets of edges surfaces are fitted to.
#[derive(Clone, Copy, PartialEq)]
pub enum Seeds {
    /// For one lost face.
    WholeRims,
    /// For several.
    Edges,
}

/// Adds the surfaces to the site's carriers.
pub fn add_candidates(model: &Model, site: &mut Site, seeds: Seeds, candidates: &mut Vec<Candidate>) {
    if seeds == Seeds::WholeRims {
        for carrier in 0..site.carriers.len() {
            let held: Vec<usize> = site.rims[0]
                .clone()
                .filter(|&edge| holds(site, carrier, edge, site.tolerance(size_of(site, &[edge]))))
                .collect();
            for mut candidate in variants(site, carrier, &held) {
                // The lost face may have been the other half of a neighbour.
                let own = site.rims[0].clone().filter(|&edge| site.edges[edge].own == Some(carrier));
                candidates.push(Candidate { edges: candidate.edges.clone(), ..candidate });
                candidate.edges.extend(own);
                candidates.push(candidate);
            }
        }
    }
    let seeds = seed_sets(site, seeds);
    let fitted: Vec<Vec<Surface>> = seeds.par_iter().map(|seed| surfaces_through(model, site, seed)).collect();
    for (seed, surface) in
        seeds.iter().zip(fitted).flat_map(|(seed, surfaces)| surfaces.into_iter().map(move |own| (seed, own)))
    {
        let projector = ChartProjector::new(&Chart::new(surface).extended(size_of(site, seed)));
        let is_same = |known: &&Candidate| {
            seed.iter().all(|edge| known.edges.contains(edge))
                && are_alike(&site.carriers[known.carrier].projector, &projector, site, seed)
        };
        if candidates.iter().any(|known| is_same(&known)) {
            continue;
        }
        site.carriers.push(Carrier { projector, original: None });
        let carrier = site.carriers.len() - 1;
        if seed.iter().all(|&edge| holds(site, carrier, edge, fit_tolerance(site, seed))) {
            candidates.extend(variants(site, carrier, seed));
        } else {
            site.carriers.pop();
        }
    }
}

fn size_of(site: &Site, edges: &[usize]) -> f64 {
    site.bounds(edges.iter().copied()).diagonal()
}

fn fit_tolerance(site: &Site, edges: &[usize]) -> f64 {
    let size = size_of(site, edges);
    FIT_MILLIMETRES.max(site.tolerance(size) / 2.0).clamp(FIT * size, LOOSEST_FIT * size)
}

/// The larger sets first, since their surfaces are the more accurate.
fn seed_sets(site: &Site, seeds: Seeds) -> Vec<Vec<usize>> {
    if seeds == Seeds::WholeRims {
        let with = |other: &std::ops::Range<usize>| site.rims[0].clone().chain(other.clone()).collect();
        return site.rims[1..].iter().take(MAX_PARTNERS).map(with).chain([site.rims[0].clone().collect()]).collect();
    }
    let count = site.edges.len().min(MAX_PAIRED);
    let run = |first: usize, length: usize| {
        std::iter::successors(Some(first), |&edge| Some(site.next(edge))).take(length).collect::<Vec<_>>()
    };
    let runs = [5, 4, 3].into_iter().flat_map(|length| {
        (0..count)
            .filter(move |&first| site.rims[site.edges[first].rim].len() > length)
            .map(move |first| run(first, length))
    });
    let others = site.rims[1..].iter().map(|rim| rim.clone().collect());
    let pairs = (0..count).flat_map(|second| (0..second).map(move |first| vec![first, second]));
    runs.chain(others).chain(pairs).chain((0..count).map(|edge| vec![edge])).collect()
}

fn surfaces_through(model: &Model, site: &Site, seed: &[usize]) -> Vec<Surface> {
    let edges: Vec<&EdgeSamples> = seed.iter().map(|&edge| &site.edges[edge].samples).collect();
    let tolerance = fit_tolerance(site, seed);
    let is_open = is_underdetermined(&edges);
    let mut found: Vec<Surface> = plane_through(&edges, tolerance).into_iter().collect();
    if found.is_empty() || is_open {
        let is_thorough = seed.len() > 2 || edges.iter().all(|edge| matches!(edge.form, Form::Free));
        let mut curved = curved_through(&edges, tolerance, is_thorough);
        let has = |kind: &str| curved.iter().any(|surface| surface.kind() == kind);
        // A half-round torus fits every bore too. Where a ball meets a cylinder, a cone does.
        match (has("cylinder"), has("sphere") && !is_open) {
            (true, false) => curved.retain(|surface| surface.kind() == "cylinder"),
            (_, true) => curved.retain(|surface| matches!(surface, Surface::Sphere { .. } | Surface::Cylinder { .. })),
            (false, false) => {}
        }
        found.extend(curved);
    }
    let straight = |edge: &EdgeSamples| unit(edge.middle() - edge.points[0]);
    if let [edge @ EdgeSamples { form: Form::Line, .. }] = edges[..] {
        let normals = [straight(edge).cross(&edge.middle_normal()), edge.middle_normal()];
        found.extend(normals.map(|normal| Surface::Plane(Axes::new(edge.middle(), normal, straight(edge)))));
    }
    if found.is_empty() || seed.len() == 1 {
        let lines = edges.iter().filter(|edge| matches!(edge.form, Form::Line)).map(|edge| straight(edge));
        let curved = seed
            .iter()
            .map(|&edge| &site.edges[edge])
            .filter(|edge| !matches!(edge.samples.form, Form::Line) && edge.samples.circle().is_none());
        if let Some(RimEdge { coedge, samples, .. }) =
            min_by_score(curved, |edge| -Bounds::of(edge.samples.points.iter().copied()).diagonal())
        {
            let upright = plane_through(&[samples], tolerance).and_then(|plane| Some(plane.axes()?.z));
            let profile = || model.edge(coedge.edge).curve.clone().into();
            found.extend(
                lines.take(1).chain(upright).map(|direction| Surface::Extrusion { profile: profile(), direction }),
            );
        }
    }
    found.into_iter().filter_map(|surface| surface.checked().ok()).collect()
}

/// Whether two surfaces that hold the same edges agree off those too.
fn are_alike(first: &ChartProjector, second: &ChartProjector, site: &Site, edges: &[usize]) -> bool {
    let bounds = site.bounds(edges.iter().copied());
    let probes = [bounds.min, bounds.max, bounds.center() + Vec3::new(0.31, -0.17, 0.23) * bounds.diagonal()];
    second.holds(&probes.map(|probe| first.project(probe, None).jet.value), ALIKE * fit_tolerance(site, edges))
}

/// A new face cannot lie on the surface of the face that an edge has already: that face would run on instead.
fn holds(site: &Site, carrier: usize, edge: usize, tolerance: f64) -> bool {
    let RimEdge { own, samples, .. } = &site.edges[edge];
    let projector = &site.carriers[carrier].projector;
    let is_its_own = |own: usize| {
        let is_tangent =
            projector.project(samples.middle(), None).normal.cross(&samples.middle_normal()).norm() < TANGENT_SINE;
        own == carrier
            || (is_tangent
                && are_alike(&site.carriers[own].projector, projector, site, &[edge])
                && projector.chart.surface.kind() == site.carriers[own].projector.chart.surface.kind())
    };
    projector.holds(&samples.points, tolerance) && !own.is_some_and(is_its_own)
}

/// A surface with the edges that it holds on the seed's own rims, and again with those of other rims that lie among them.
fn variants(site: &Site, carrier: usize, seed: &[usize]) -> Vec<Candidate> {
    if seed.is_empty() {
        return vec![];
    }
    let tolerance = fit_tolerance(site, seed);
    let rims: BTreeSet<usize> = seed.iter().map(|&edge| site.edges[edge].rim).collect();
    let held = (0..site.edges.len()).filter(|&edge| holds(site, carrier, edge, tolerance));
    let (near, far): (Vec<usize>, Vec<usize>) = held.partition(|&edge| rims.contains(&site.edges[edge].rim));
    let bounds = site.bounds(near.iter().copied());
    let room = bounds.grown(BULGE * bounds.diagonal());
    let among = far.into_iter().filter(|&edge| room.meets(&Bounds::of([site.edges[edge].samples.middle()])));
    let mut sets = vec![near.iter().copied().chain(among).collect::<Vec<usize>>(), near];
    sets.dedup();
    sets.into_iter().filter(|edges| !edges.is_empty()).map(|edges| priced(site, carrier, edges)).collect()
}

fn priced(site: &Site, carrier: usize, edges: Vec<usize>) -> Candidate {
    let Carrier { projector, original } = &site.carriers[carrier];
    let samples: Vec<&EdgeSamples> = edges.iter().map(|&edge| &site.edges[edge].samples).collect();
    let tolerance = fit_tolerance(site, &edges);
    let curves: Vec<&EdgeSamples> = (0..samples.len())
        .filter(|&k| samples[..k].iter().all(|other| !is_one_curve(other, samples[k], tolerance)))
        .map(|k| samples[k])
        .collect();
    let count = |is_met: fn(Vec3, Vec3) -> bool| {
        let all_along = |edge: &&&EdgeSamples| {
            [1, edge.points.len() / 2]
                .iter()
                .all(|&k| is_met(projector.project(edge.points[k], None).normal, edge.normals[k]))
        };
        curves.iter().filter(all_along).count()
    };
    let tangents = count(|own, theirs| own.cross(&theirs).norm() < TANGENT_SINE);
    let squares = count(|own, theirs| own.dot(&theirs).abs() < SQUARE_COSINE);
    let is_open = is_underdetermined(&samples);
    // Where the edges leave a surface open, one tangency was used up to fix it.
    let (base, is_made_tangent) = match &*projector.chart.surface {
        _ if original.is_some() => (cost::PLANE, false),
        Surface::Plane(_) => (cost::PLANE, is_open && curves.len() == 1 && matches!(curves[0].form, Form::Line)),
        Surface::Cylinder { .. } => (cost::CYLINDER, is_open && matches!(curves[0].form, Form::Line)),
        Surface::Cone { .. } => (cost::CONE, false),
        Surface::Sphere { .. } if tangents == 0 => (cost::BALL, false),
        Surface::Sphere { .. } => (cost::SPHERE_OR_TORUS, curves.len() == 1),
        Surface::Torus { .. } => (cost::SPHERE_OR_TORUS, is_open),
        _ => (cost::EXTRUSION, false),
    };
    let holds_a_rim = site.rims.iter().any(|rim| rim.clone().all(|edge| edges.contains(&edge)));
    let is_plane = matches!(*projector.chart.surface, Surface::Plane(_));
    let support = match curves.len() {
        1 if original.is_some() => 2,
        count if holds_a_rim && (count > 1 || is_plane) => cost::SUPPORT.len(),
        count => count.min(cost::SUPPORT.len()),
    };
    let fillets = lost_fillets_ending_in(site, &projector.chart.surface, tolerance);
    let support = (support + fillets).min(cost::SUPPORT.len());
    let tangents = tangents.saturating_sub(usize::from(is_made_tangent)) + fillets;
    let evidence = cost::TANGENT * tangents.min(2) as f64 + cost::SQUARE * squares.min(2) as f64;
    let cost = (base + cost::SUPPORT[support - 1] + evidence).max(cost::LEAST);
    Candidate { carrier, edges, cost, is_conjecture: curves.len() == 1 && tangents == 0 && original.is_none() }
}

/// The fitted cylinders that touch a ball all along a circle. Each would share an edge with it, which the rim does not show.
fn lost_fillets_ending_in(site: &Site, surface: &Surface, tolerance: f64) -> usize {
    let Surface::Sphere { axes: ball, radius: ball_radius } = surface else { return 0 };
    let touches = |carrier: &&Carrier| match &*carrier.projector.chart.surface {
        Surface::Cylinder { axes, radius } => {
            (ball.origin - axes.origin).cross(&axes.z).norm() + (radius - ball_radius).abs() <= tolerance
        }
        _ => false,
    };
    site.carriers.iter().filter(|carrier| carrier.original.is_none()).filter(touches).count()
}

/// Whether two edges are stretches of one line or one circle.
fn is_one_curve(first: &EdgeSamples, second: &EdgeSamples, tolerance: f64) -> bool {
    let is_on = |point: &Vec3| match first.form {
        Form::Line => unit(first.middle() - first.points[0]).cross(&(point - first.middle())).norm() <= tolerance,
        Form::Arc(arc) => (arc.point(arc.angle_of(*point)) - point).norm() <= tolerance,
        Form::Free => false,
    };
    second.points.iter().all(is_on)
}
