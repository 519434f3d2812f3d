//! ∫ |∇H|² dA as a sum of squares: the differences of H between neighbouring sites of a grid.
//!
//! The grid covers the whole parameter square, since the poles beyond the trim curves must be decided too, but there
//! it counts for little. Where H is wild, as at a corner that contradicts itself, the weights fall, so that one bad
//! spot does not bend the whole patch (iteratively reweighted least squares).

use super::quintic::{Functions, Quintic, spans};
use super::start::Start;
use crate::math::{Basis, Jet3, Vec2, Vec3, lerp, polygon, unit};
use crate::patch::Sample;

/// What a link beyond the trim curves counts for. More would bend the patch for the sake of what is cut away; less
/// lets that part curl until it disturbs the rim.
const OUTSIDE_WEIGHT: f64 = 0.03;
/// The difference of H, over the diagonal, at which a link's share of the energy is halved: within the loops, and beyond.
const WILD_JUMP_INSIDE: f64 = 10.0;
const WILD_JUMP_OUTSIDE: f64 = 1.0;
/// The same for the curvature itself beyond the loops, where a cone may run into its apex.
const WILD_CURVATURE_OUTSIDE: f64 = 20.0;
/// The weights of the root-mean-square distance from the first surface, beside 1 for the energy. A larger bubble always
/// has a smaller ∇H, so without these a patch that cannot be fair would swell.
const TETHER_INSIDE: f64 = 10.0;
const TETHER_OUTSIDE: f64 = 3.0;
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
        let (mut parameters, mut widths) = (vec![], vec![]);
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
    pub is_inside: bool,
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
    pub tethers: Vec<Tether>,
    /// The root of the energy when the weights were last set.
    unrest: f64,
}

impl Energy {
    pub fn new(net: &Quintic, outlines: &[Vec<Vec2>], start: &Start) -> Self {
        let [along_u, along_v] = [0, 1].map(|axis| Sites::new(net.bases()[axis], start.extent[axis]));
        let crossings: Vec<Vec<f64>> = along_v.parameters.iter().map(|&v| polygon::crossings(outlines, v)).collect();
        let is_inside = |[i, j]: [usize; 2]| polygon::is_between(&crossings[j], along_u.parameters[i]);
        let (rows, columns) = (along_u.parameters.len(), along_v.parameters.len());
        let grid =
            |step: usize| (0..rows).step_by(step).flat_map(move |i| (0..columns).step_by(step).map(move |j| [i, j]));
        let mut links = vec![];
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
        let tether = |[i, j]: [usize; 2]| {
            let jet = start.net.jet(Vec2::new(along_u.parameters[i], along_v.parameters[j]));
            let share = TETHER_SPACING.pow(2) as f64 * along_u.widths[i] * along_v.widths[j] / start.extent.product();
            let weight = share.sqrt() * if is_inside([i, j]) { TETHER_INSIDE } else { TETHER_OUTSIDE };
            Tether { site: i * columns + j, point: jet.value, normal: unit(jet.u.cross(&jet.v)), weight }
        };
        let tethers = grid(TETHER_SPACING).map(tether).collect();
        Self { sites: [along_u, along_v], links, tethers, unrest: 0.0 }
    }

    pub fn site_count(&self) -> usize {
        self.sites[0].functions.len() * self.sites[1].functions.len()
    }

    pub fn functions(&self, site: usize) -> [&Functions; 2] {
        let columns = self.sites[1].functions.len();
        [&self.sites[0].functions[site / columns], &self.sites[1].functions[site % columns]]
    }

    pub fn jets(&self, net: &Quintic) -> Vec<Jet3> {
        (0..self.site_count()).map(|site| self.functions(site)).map(|[u, v]| net.combine(u, v)).collect()
    }

    /// Tethers slacken as the energy falls, so they leave a sphere or a cylinder exact.
    pub fn pull(&self, tether: &Tether) -> f64 {
        tether.weight * self.unrest
    }

    /// The integral over the part within the loops.
    pub fn of(&self, net: &Quintic) -> f64 {
        let means: Vec<f64> = self.jets(net).iter().map(|jet| Sample::from_jet(jet).unwrap_or_default().mean).collect();
        let term = |link: &Link| (link.full_weight * (means[link.sites[1]] - means[link.sites[0]])).powi(2);
        self.links.iter().filter(|link| link.is_inside).map(term).sum()
    }

    /// Sets the weights for a surface with these jets at the sites.
    pub fn reweigh(&mut self, jets: &[Jet3]) {
        let samples: Vec<Sample> = jets.iter().map(|jet| Sample::from_jet(jet).unwrap_or_default()).collect();
        let curvedness = |sample: &Sample| (4.0 * sample.mean * sample.mean - 2.0 * sample.gauss).abs().sqrt();
        let mut energy = 0.0;
        for link in &mut self.links {
            let [here, next] = link.sites.map(|site| &samples[site]);
            let jump = (next.mean - here.mean).abs();
            let wildness = if link.is_inside {
                jump / WILD_JUMP_INSIDE
            } else {
                (jump / WILD_JUMP_OUTSIDE).max(curvedness(here).max(curvedness(next)) / WILD_CURVATURE_OUTSIDE)
            };
            link.weight = link.full_weight / (1.0 + wildness * wildness).sqrt();
            energy += (link.weight * jump).powi(2);
        }
        self.unrest = energy.sqrt();
    }
}
