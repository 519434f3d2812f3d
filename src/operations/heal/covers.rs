//! The ways to give every edge of a hole a surface, cheapest first.
//!
//! This is set cover, by branch and bound. A surface that holds an edge of another rim draws that whole rim into the hole.

use std::collections::BTreeSet;

use super::candidates::Candidate;
use super::site::Site;
use crate::geometry::Surface;
use crate::geometry::primitives::plane_through;
use crate::math::Vec3;
use crate::math::precision::SIX_DIGITS;

/// What each further rim saves, which would otherwise be closed alone: at best by a plane, or else by its neighbours.
const LID_BONUS: f64 = 0.6;
const RIM_BONUS: f64 = 1.3;
/// For each edge of a surface that another has taken already.
const OVERLAP: f64 = 0.2;
/// For each neighbour that runs on beside lost faces.
const RUNNING_ON: f64 = 1.5;
/// The search gives up after so many steps. Its first guesses are mostly its best.
const MAX_STEPS: usize = 200_000;

#[derive(Clone, Debug)]
pub struct Cover {
    /// For each edge of the site, the carrier of the face that it gets; none on rims that are no part of this hole.
    pub carriers: Vec<Option<usize>>,
    pub cost: f64,
    /// Whether one of its surfaces rests on a single line or circle.
    pub has_conjecture: bool,
}

impl Cover {
    /// Every neighbour runs on. `None` unless all are fixed.
    pub fn running_on(site: &Site, rims: usize, cost: f64) -> Option<Self> {
        let carriers: Vec<Option<usize>> = site.edges.iter().map(|edge| edge.own.filter(|_| edge.rim < rims)).collect();
        let is_complete = site.edges.iter().zip(&carriers).all(|(edge, own)| own.is_some() || edge.rim >= rims);
        is_complete.then_some(Self { carriers, cost, has_conjecture: false })
    }

    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.carriers.len()).filter(|&edge| self.carriers[edge].is_some())
    }

    pub fn used(&self) -> BTreeSet<usize> {
        self.carriers.iter().flatten().copied().collect()
    }
}

struct Search<'a> {
    site: &'a Site,
    /// For each edge, those that hold it, the best value first.
    options: Vec<Vec<&'a Candidate>>,
    /// For each rim.
    bonuses: Vec<f64>,
    best: Vec<Cover>,
    count: usize,
    steps: usize,
}

/// The best `count`. With `may_run_on`, a neighbour's own surface is among the choices for its edges.
pub fn covers(site: &Site, candidates: &[Candidate], count: usize, may_run_on: bool) -> Vec<Cover> {
    let running_on = |carrier: usize| {
        let edges = site.rims[0].clone().filter(|&edge| site.edges[edge].own == Some(carrier)).collect();
        Candidate { carrier, edges, cost: RUNNING_ON, is_conjecture: true }
    };
    let neighbours: Vec<Candidate> = (0..site.carriers.len()).filter(|_| may_run_on).map(running_on).collect();
    let mut options = vec![vec![]; site.edges.len()];
    for candidate in candidates.iter().chain(&neighbours) {
        candidate.edges.iter().for_each(|&edge| options[edge].push(candidate));
    }
    let value = |candidate: &Candidate| candidate.cost / candidate.edges.len() as f64;
    options.iter_mut().for_each(|own| own.sort_by(|a, b| value(a).total_cmp(&value(b))));
    let bonus = |rim: &std::ops::Range<usize>| {
        let edges: Vec<_> = site.edges[rim.clone()].iter().map(|edge| &edge.samples).collect();
        let plane = plane_through(&edges, site.tolerance(site.bounds(rim.clone()).diagonal()));
        let is_tangent =
            |normal: Vec3| edges.iter().all(|edge| edge.middle_normal().cross(&normal).norm() < SIX_DIGITS);
        if plane.as_ref().and_then(Surface::axes).is_some_and(|axes| !is_tangent(axes.z)) {
            LID_BONUS
        } else {
            RIM_BONUS
        }
    };
    let bonuses = std::iter::once(0.0).chain(site.rims[1..].iter().map(bonus)).collect();
    let mut search = Search { site, options, bonuses, best: vec![], count, steps: 0 };
    search.extend(Cover { carriers: vec![None; site.edges.len()], cost: 0.0, has_conjecture: false });
    search.best
}

impl Search<'_> {
    fn extend(&mut self, cover: Cover) {
        self.steps += 1;
        let rims: BTreeSet<usize> = cover.edges().map(|edge| self.site.edges[edge].rim).chain([0]).collect();
        let bare =
            || rims.iter().flat_map(|&rim| self.site.rims[rim].clone()).filter(|&edge| cover.carriers[edge].is_none());
        // Each bare edge costs at least its part of the surface that gives the most edges for its cost.
        let least =
            |edge: usize| self.options[edge].first().map_or(f64::INFINITY, |best| best.cost / best.edges.len() as f64);
        let cost = cover.cost - rims.iter().map(|&rim| self.bonuses[rim]).sum::<f64>();
        let bound = cost + bare().map(least).sum::<f64>()
            - if rims.len() < self.site.rims.len() && bare().next().is_some() { RIM_BONUS } else { 0.0 };
        let worst = self.best.get(self.count - 1).map_or(f64::MAX, |worst| worst.cost);
        if self.steps > MAX_STEPS || bound >= worst {
            return;
        }
        let Some(edge) = bare().min_by_key(|&edge| self.options[edge].len()) else {
            if self.best.iter().all(|known| known.carriers != cover.carriers) {
                self.best.insert(self.best.partition_point(|other| other.cost <= cost), Cover { cost, ..cover });
                self.best.truncate(self.count);
            }
            return;
        };
        for candidate in self.options[edge].clone() {
            let mut next = cover.clone();
            next.cost += candidate.cost;
            next.has_conjecture |= candidate.is_conjecture;
            for &held in &candidate.edges {
                match next.carriers[held] {
                    Some(_) => next.cost += OVERLAP,
                    None => next.carriers[held] = Some(candidate.carrier),
                }
            }
            self.extend(next);
        }
    }
}
