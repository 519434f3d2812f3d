//! The first surface: linear least squares with the feet held still.
//!
//! It meets the anchors, leaves the curves at unit speed within their tangent planes, and otherwise has the least
//! third derivatives. That is smooth and always exists, but its shape still depends on the parameterisation.

use super::anchors::{Anchor, Anchors};
use super::equations::{NormalMatrix, Row, add_combination};
use super::flatten::{FlatLayout, layouts};
use super::problem::{Continuity, Guess};
use crate::geometry::Quintic;
use crate::geometry::functions::{DEGREE, Functions, ORDER, spans};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Vec2, Vec3, lerp, polygon, reject, unit};

/// Spans each way on a square patch: 8 × 8 poles, or 9 × 9 where it curves through a large angle. After one halving,
/// those hold a sphere's octant to 1e-5 of the diagonal.
const SHALLOW_SPANS: f64 = 3.0;
const DEEP_SPANS: f64 = 4.0;
/// The most that a long patch starts with.
const MAX_SPANS: usize = 10;
/// A start that misses its curves by more than this fraction of the diagonal gets twice the spans, since fairing moves
/// poles only along the normal and cannot mend a parameterisation that is far off.
const NEAR_ENOUGH: f64 = 4e-3;
const MAX_DOUBLINGS: usize = 1;
/// If it still misses by more than this, other layouts are tried too.
const SOUND_MISS: f64 = 0.01;

/// The weights of root-mean-square residuals, beside 1 for the third derivatives. Heavier ones make ripples where
/// the held feet disagree with the curves; lighter ones leave more for the nonlinear steps to do.
const POSITION_WEIGHT: f64 = 2e4;
const BINDING_SLOPE_WEIGHT: f64 = 300.0;
const GUESSED_SLOPE_WEIGHT: f64 = 10.0;
/// For slopes guessed from the sphere through the loop and its pins.
const SPHERE_SLOPE_WEIGHT: f64 = 100.0;
/// The weight of second derivatives. Third derivatives alone leave the bulge over an ellipse undecided.
const BENDING_WEIGHT: f64 = 0.3;

/// Lattice steps each way when looking for the feet of holes, inner curves and pins.
const SEARCH_STEPS: usize = 32;

pub struct Start {
    pub net: Quintic,
    /// The lengths that the sides of the parameter square stand for.
    pub extent: Vec2,
}

/// A surface on the outer loop alone.
struct Attempt<'a> {
    start: Start,
    anchors: Anchors<'a>,
    /// How far it lies from the loop.
    miss: f64,
    is_folded: bool,
}

impl<'a> Attempt<'a> {
    fn new(mut anchors: Anchors<'a>, layout: &FlatLayout, slopes: Slopes) -> Option<Self> {
        layout.place(&mut anchors);
        let extent = layout.extent;
        let stretch = (layout.extent.x / layout.extent.y).sqrt();
        let spans = if layout.is_shallow { SHALLOW_SPANS } else { DEEP_SPANS };
        let counts = [spans * stretch, spans / stretch].map(|count| (count.round() as usize).clamp(1, MAX_SPANS));
        let mut doublings = 0;
        loop {
            let net = fit(&anchors, flat_net(counts.map(|count| count << doublings)), layout, slopes, false)?;
            let mut miss: f64 = 0.0;
            let mut outline: Vec<Vec2> = vec![];
            for anchor in anchors.outer().iter().flat_map(|chain| &chain.anchors[1..]) {
                let (foot, jet) = net.foot(anchor.point, anchor.foot);
                miss = miss.max((jet.value - anchor.point).norm());
                outline.push(foot);
            }
            if miss < NEAR_ENOUGH || doublings == MAX_DOUBLINGS {
                return Some(Self {
                    is_folded: net.is_folded_within(&[outline]),
                    start: Start { net, extent },
                    anchors,
                    miss,
                });
            }
            doublings += 1;
        }
    }
}

/// Whether the surface is to leave the curves in their tangent planes.
#[derive(Clone, Copy, PartialEq)]
enum Slopes {
    Followed,
    /// For where following them folds it.
    Ignored,
}

/// Also places all feet. `None` if the loop is so degenerate that the equations have no solution.
pub fn start(anchors: &mut Anchors) -> Option<Start> {
    let mut best: Option<(Attempt, FlatLayout, Slopes)> = None;
    let flaws = |attempt: &Attempt| (attempt.is_folded, attempt.miss);
    let ways = [Slopes::Followed, Slopes::Ignored];
    for (layout, slopes) in layouts(anchors).flat_map(|layout| ways.map(|slopes| (layout.clone(), slopes))) {
        let Some(attempt) = Attempt::new(anchors.clone(), &layout, slopes) else { continue };
        let is_sound = !attempt.is_folded && attempt.miss < SOUND_MISS;
        if best.as_ref().is_none_or(|(best, ..)| flaws(&attempt) < flaws(best)) {
            best = Some((attempt, layout, slopes));
        }
        if is_sound {
            break;
        }
    }
    let (Attempt { start: Start { mut net, extent }, anchors: placed, .. }, layout, slopes) = best?;
    *anchors = placed;
    let outer_chains = anchors.outer().len();
    if anchors.after_mut(outer_chains).next().is_some() {
        let outline = &anchors.outlines()[..1];
        let mut candidates = net.lattice(SEARCH_STEPS);
        candidates.retain(|(at, _)| polygon::contains(outline, *at));
        for anchor in anchors.after_mut(outer_chains) {
            anchor.foot = polygon::clamp(outline, net.project_among(anchor.point, &candidates));
        }
        net = fit(anchors, net, &layout, slopes, true)?;
    }
    Some(Start { net, extent })
}

fn flat_net(span_counts: [usize; 2]) -> Quintic {
    let [u, v] = span_counts.map(|count| Basis::uniform(DEGREE, count));
    let poles = vec![Vec3::zeros(); u.count() * v.count()];
    Quintic::new(u, v, poles)
}

/// Equations for the three coordinates at once.
struct Equations {
    net: Quintic,
    extent: Vec2,
    speed: f64,
    rows: Vec<Row>,
    targets: Vec<Vec3>,
}

impl Equations {
    fn position(&mut self, anchor: &Anchor, weight: f64) {
        let [u, v] = self.net.functions(anchor.foot);
        self.rows.push(Row::new(&u, &v, |a, b| weight * u.derivatives[0][a] * v.derivatives[0][b]));
        self.targets.push(anchor.point * weight);
    }

    /// Across the curve, whose feet run along `heading`.
    fn slope(&mut self, anchor: &Anchor, heading: Vec2, weight: f64) {
        let heading = heading.component_mul(&self.extent).try_normalize(MIN_DIVISOR).unwrap_or_default();
        let left = Vec2::new(-heading.y, heading.x).component_div(&self.extent) * weight;
        let [u, v] = self.net.functions(anchor.foot);
        let ([f, df, _], [g, dg, _]) = (u.derivatives, v.derivatives);
        self.rows.push(Row::new(&u, &v, |a, b| left.x * df[a] * g[b] + left.y * f[a] * dg[b]));
        self.targets
            .push(unit(reject(anchor.contact.normal, anchor.tangent)).cross(&anchor.tangent) * (self.speed * weight));
    }

    /// The squares of all second and third derivatives. Each is a product of a sum along u and one along v.
    fn add_smoothness(&self, normal: &mut NormalMatrix) {
        let [along_u, along_v] = self.net.bases().map(mean_products);
        for (order, weight) in [(2, BENDING_WEIGHT), (3, 1.0)] {
            for (in_u, products_in_u) in along_u[..=order].iter().enumerate() {
                let in_v = order - in_u;
                let weight = weight / (self.extent.x.powi(in_u as i32) * self.extent.y.powi(in_v as i32));
                let factor = weight * weight * self.extent.product() * crate::math::bernstein::binomial(order, in_u);
                normal.add_tensor_product(factor, products_in_u, &along_v[in_v]);
            }
        }
    }

    fn solve(mut self) -> Option<Quintic> {
        let mut normal = NormalMatrix::new(&self.net);
        normal.add(&self.rows);
        self.add_smoothness(&mut normal);
        let factor = normal.matrix.factor()?;
        for axis in 0..3 {
            let mut coordinates = vec![0.0; self.net.poles.len()];
            let targets: Vec<f64> = self.targets.iter().map(|target| target[axis]).collect();
            add_combination(&mut coordinates, self.net.v.count(), &self.rows, &targets);
            factor.solve(&mut coordinates);
            self.net.poles.iter_mut().zip(coordinates).for_each(|(pole, x)| pole[axis] = x);
        }
        self.net.poles.iter().flatten().all(|x| x.is_finite()).then_some(self.net)
    }
}

/// For each order of derivative, the mean over three sites a span of each function times itself and those after it.
fn mean_products(basis: &Basis) -> [Vec<[f64; ORDER]>; 4] {
    let sites: Vec<f64> =
        spans(basis).flat_map(|[low, high]| [1.0, 3.0, 5.0].map(|k| lerp(low, high, k / 6.0))).collect();
    let mut means = [(); 4].map(|()| vec![[0.0; ORDER]; basis.count()]);
    for &t in &sites {
        let Functions { first, derivatives } = Functions::<4>::new(basis, t);
        for (means, values) in means.iter_mut().zip(derivatives) {
            for (own, later) in (0..ORDER).flat_map(|own| (own..ORDER).map(move |later| (own, later))) {
                means[first + own][later - own] += values[own] * values[later] / sites.len() as f64;
            }
        }
    }
    means
}

/// With the bases of `net`, to the outer loop alone or to all anchors. Guessed normals know nothing of what lies
/// within the loop, so they count only in the first case.
fn fit(anchors: &Anchors, net: Quintic, layout: &FlatLayout, slopes: Slopes, to_all: bool) -> Option<Quintic> {
    let mut equations = Equations { net, extent: layout.extent, speed: layout.speed, rows: vec![], targets: vec![] };
    let chains = if to_all { &anchors.chains } else { anchors.outer() };
    let each = 1.0 / Anchors::uncut_count(chains).sqrt();
    for chain in chains {
        let slope_weight = match chain.border.guess {
            _ if slopes == Slopes::Ignored => None,
            _ if chain.holds(Continuity::G1) => Some(BINDING_SLOPE_WEIGHT),
            Guess::Informed => Some(
                chain.border.supported_weight(GUESSED_SLOPE_WEIGHT).clamp(GUESSED_SLOPE_WEIGHT, BINDING_SLOPE_WEIGHT),
            ),
            Guess::Idle if !anchors.pins.is_empty() => Some(SPHERE_SLOPE_WEIGHT),
            Guess::Idle | Guess::Rough => (!to_all).then_some(GUESSED_SLOPE_WEIGHT),
        };
        for (k, anchor) in chain.anchors.iter().enumerate() {
            equations.position(anchor, POSITION_WEIGHT * each);
            let heading = chain.anchors.get(k + 1).unwrap_or(anchor).foot - chain.anchors[k.saturating_sub(1)].foot;
            slope_weight.into_iter().for_each(|weight| equations.slope(anchor, heading, weight * each));
        }
    }
    if to_all {
        anchors.pins.iter().for_each(|pin| equations.position(pin, POSITION_WEIGHT * each));
    }
    equations.solve()
}
