//! ∫ |∇H|² dA as a sum of squares: the differences of H between neighbouring sites of a grid.
//!
//! The grid covers the whole parameter square, since the poles beyond the trim curves must be decided too, but there
//! it counts for little. Where H is wild, as at a corner that contradicts itself, the weights fall, so that one bad
//! spot does not bend the whole patch (iteratively reweighted least squares).
//!
//! A loop with a free edge carries whole families of surfaces with next to no energy, as a circle carries every spherical cap.
//! Fairing would take the one that best hides the loop's flaws, however far it bulges. So there the tethers count against all of
//! the cost, beyond the loop too, and measure distance by the patch's own depth: a loop that is all but flat stays so.

use super::anchors::Anchors;
use super::problem::{Continuity, tolerance};
use super::start::Start;
use super::survey::Spot;
use crate::geometry::Quintic;
use crate::geometry::functions::{Functions, spans};
use crate::math::{Basis, Vec3, fade, lerp, polygon, unit, vector_area};
use crate::schemes::Sample;

/// What a link beyond the trim curves counts for. More would bend the patch for the sake of what is cut away; less
/// lets that part curl until it disturbs the rim.
const OUTSIDE_WEIGHT: f64 = 0.03;
/// The difference of H, over the diagonal, at which a link's fraction of the energy is halved: within the loops, and beyond.
const WILD_JUMP_INSIDE: f64 = 10.0;
const WILD_JUMP_OUTSIDE: f64 = 1.0;
/// The same for the curvature itself beyond the loops, where a cone may run into its apex.
const WILD_CURVATURE_OUTSIDE: f64 = 20.0;
/// The weights of the root-mean-square distance from the first surface, beside 1 for the energy. A larger bubble always
/// has a smaller ∇H, so without these a patch that cannot be fair would swell.
const TETHER_INSIDE: f64 = 10.0;
const TETHER_OUTSIDE: f64 = 3.0;
/// A patch that may bulge is tethered by its depth up to the first of these fractions of its diagonal. From the second on it has
/// a shape of its own, which the first surface only roughly follows.
const DEPTHS: [f64; 2] = [0.1, 0.25];
/// Every so many sites, each way, has a tether.
const TETHER_SPACING: usize = 2;

/// The sites in one direction.
struct Sites {
    parameters: Vec<f64>,
    functions: Vec<Functions>,
    /// The length of surface that each stands for.
    widths: Vec<f64>,
}

impl Sites {
    fn new(basis: &Basis, extent: f64) -> Self {
        let count = spans(basis).count();
        let mut parameters = vec![];
        let mut widths = vec![];
        for (k, [low, high]) in spans(basis).enumerate() {
            // Two sites a pole keep ripples from hiding between them, and the poles crowd into the end spans.
            let sites = 2 + 2 * usize::from(k == 0) + 2 * usize::from(k + 1 == count) + usize::from(count < 4);
            parameters.extend((0..sites).map(|site| lerp(low, high, (site as f64 + 0.5) / sites as f64)));
            widths.extend(std::iter::repeat_n(extent * (high - low) / sites as f64, sites));
        }
        Self { functions: parameters.iter().map(|&t| Functions::new(basis, t)).collect(), parameters, widths }
    }
}

/// One term: the difference of H between two neighbouring sites.
pub struct Link {
    pub sites: [usize; 2],
    pub weight: f64,
    /// The weight where H is tame.
    full_weight: f64,
    /// Whether either site lies within the loops.
    is_inside: bool,
}

impl Link {
    #[inline]
    pub fn jump(&self, spots: &[Spot]) -> f64 {
        spots[self.sites[1]].sample.mean - spots[self.sites[0]].sample.mean
    }
}

/// Holds a site loosely to the plane that the first surface had there.
pub struct Tether {
    pub site: usize,
    pub point: Vec3,
    pub normal: Vec3,
    weight: f64,
}

pub struct Energy {
    sites: [Sites; 2],
    pub links: Vec<Link>,
    /// The ends of the links that reach within the loops.
    pub inner_sites: Vec<usize>,
    pub tethers: Vec<Tether>,
    /// The diagonal over the depth; zero if it is deep, or if its edges or its pins leave it no room to bulge.
    shallowness: f64,
    /// What the tethers are scaled by: the root of the energy, or of the cost, when the weights were last set.
    unrest: f64,
}

impl Energy {
    pub fn new(net: &Quintic, anchors: &Anchors, start: &Start) -> Self {
        let outlines = &anchors.outlines();
        let [along_u, along_v] = [0, 1].map(|axis| Sites::new(net.bases()[axis], start.extent[axis]));
        let crossings: Vec<Vec<f64>> = along_v.parameters.iter().map(|&v| polygon::crossings(outlines, v)).collect();
        let (rows, columns) = (along_u.parameters.len(), along_v.parameters.len());
        let in_row = |&u: &f64| crossings.iter().map(move |crossings| polygon::is_between(crossings, u));
        let inside: Vec<bool> = along_u.parameters.iter().flat_map(in_row).collect();
        let is_inside = |[i, j]: [usize; 2]| inside[i * columns + j];
        let grid =
            |step: usize| (0..rows).step_by(step).flat_map(move |i| (0..columns).step_by(step).map(move |j| [i, j]));
        let mut links = Vec::with_capacity(2 * inside.len());
        for here in grid(1) {
            for (axis, along, beside) in [(0, &along_u, &along_v), (1, &along_v, &along_u)] {
                let mut next = here;
                next[axis] += 1;
                let Some(width) = along.widths.get(next[axis]) else { continue };
                let step = (along.widths[here[axis]] + width) / 2.0;
                let is_inside = is_inside(here) || is_inside(next);
                let weight =
                    (beside.widths[here[1 - axis]] / step).sqrt() * if is_inside { 1.0 } else { OUTSIDE_WEIGHT };
                links.push(Link {
                    sites: [here, next].map(|[i, j]| i * columns + j),
                    weight,
                    full_weight: weight,
                    is_inside,
                });
            }
        }
        let [tethered_u, tethered_v] = [(0, &along_u), (1, &along_v)].map(|(axis, sites)| {
            let parameters = sites.parameters.iter().step_by(TETHER_SPACING);
            parameters.map(|&t| start.net.functions_along(axis, t)).collect::<Vec<_>>()
        });
        let planes = start.net.on_grid([&tethered_u, &tethered_v], |jet| (jet.value, unit(jet.u.cross(&jet.v))));
        let may_bulge =
            !anchors.problem.is_steered() && !anchors.chains.iter().all(|chain| chain.holds(Continuity::G1));
        let within = grid(TETHER_SPACING).zip(&planes).filter(|(site, _)| is_inside(*site)).map(|(_, plane)| plane.0);
        let depth = if may_bulge { depth(anchors, within).max(tolerance::GAP) } else { f64::INFINITY };
        let flatness = fade(depth, DEPTHS[0], DEPTHS[1]);
        let outside_weight = lerp(TETHER_OUTSIDE, TETHER_INSIDE, flatness);
        let tether = |([i, j], (point, normal)): ([usize; 2], (Vec3, Vec3))| {
            let fraction =
                TETHER_SPACING.pow(2) as f64 * along_u.widths[i] * along_v.widths[j] / start.extent.product();
            let weight = fraction.sqrt() * if is_inside([i, j]) { TETHER_INSIDE } else { outside_weight };
            Tether { site: i * columns + j, point, normal, weight }
        };
        let tethers: Vec<Tether> = grid(TETHER_SPACING).zip(planes).map(tether).collect();
        let mut is_inner = inside.clone();
        links.iter().filter(|link| link.is_inside).flat_map(|link| link.sites).for_each(|site| is_inner[site] = true);
        let inner_sites = (0..is_inner.len()).filter(|&site| is_inner[site]).collect();
        Self { sites: [along_u, along_v], links, inner_sites, tethers, shallowness: flatness / depth, unrest: 0.0 }
    }

    /// The functions of the sites along u, and along v. Sites are numbered with v varying faster.
    pub fn grid(&self) -> [&[Functions]; 2] {
        [&self.sites[0].functions, &self.sites[1].functions]
    }

    pub fn functions(&self, site: usize) -> [&Functions; 2] {
        let [along_u, along_v] = self.grid();
        [&along_u[site / along_v.len()], &along_v[site % along_v.len()]]
    }

    /// For a surface that is only to be sharpened. A shallow one may be held more firmly than this already.
    pub fn stiffen_tethers(&mut self, factor: f64) {
        self.tethers.iter_mut().for_each(|tether| tether.weight *= factor);
        self.shallowness /= factor;
    }

    /// Tethers slacken as the energy falls, so they leave a sphere or a cylinder exact.
    pub fn pull(&self, tether: &Tether) -> f64 {
        tether.weight * self.unrest
    }

    /// The integral over the part within the loops, for a surface with these spots at the sites.
    pub fn of(&self, spots: &[Spot]) -> f64 {
        let term = |link: &Link| (link.full_weight * link.jump(spots)).powi(2);
        self.links.iter().filter(|link| link.is_inside).map(term).sum()
    }

    /// Sets the weights for such a surface.
    pub fn reweigh(&mut self, spots: &[Spot]) {
        let squared_curvedness = |sample: &Sample| (4.0 * sample.mean * sample.mean - 2.0 * sample.gauss).abs();
        let mut energy = 0.0;
        for link in &mut self.links {
            let jump = link.jump(spots);
            let squared_wildness = if link.is_inside {
                (jump / WILD_JUMP_INSIDE).powi(2)
            } else {
                let [here, next] = link.sites.map(|site| squared_curvedness(&spots[site].sample));
                (jump / WILD_JUMP_OUTSIDE).powi(2).max(here.max(next) / WILD_CURVATURE_OUTSIDE.powi(2))
            };
            link.weight = link.full_weight / (1.0 + squared_wildness).sqrt();
            energy += (link.weight * jump).powi(2);
        }
        self.unrest = energy.sqrt();
    }

    /// Tightens the tethers of a patch that may bulge and has this cost, and tells whether it did.
    pub fn tighten(&mut self, cost: f64) -> bool {
        let unrest = self.shallowness * cost.sqrt();
        let is_tighter = unrest > self.unrest;
        self.unrest = self.unrest.max(unrest);
        is_tighter
    }
}

/// The extent of the anchors and some points within them, across the outer loop's mean plane.
fn depth(anchors: &Anchors, within: impl Iterator<Item = Vec3>) -> f64 {
    let rim: Vec<Vec3> = anchors.outer().iter().flat_map(|chain| &chain.anchors).map(|anchor| anchor.point).collect();
    let axis = unit(vector_area(&rim));
    let heights = anchors.all().map(|anchor| anchor.point).chain(within).map(|point| point.dot(&axis));
    let [low, high] = heights.fold([f64::MAX, f64::MIN], |[low, high], height| [low.min(height), high.max(height)]);
    high - low
}
