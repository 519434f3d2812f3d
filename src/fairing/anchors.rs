//! The points at which a spline is held to its problem, each with its foot on the surface.
//!
//! The solver works on a copy of the patch that is centered on the origin and has a diagonal of 1.

use nalgebra::{Matrix5, Vector5};

use super::problem::{Border, Contact, Continuity, Guess, Problem, tolerance};
use crate::geometry::Quintic;
use crate::geometry::functions::span_around;
use crate::math::{Vec2, Vec3, across, angle, largest, unit, vector_area};

/// Anchors along curves as long as the patch's diagonal, before any refinement.
const PER_DIAGONAL: f64 = 30.0;
/// Anchors on each radian that a curve turns through, so that a tight nose is seen however short it is.
const PER_RADIAN: f64 = 6.0;
/// Anchors across a span of the surface. With fewer, it could weave between them.
const PER_SPAN: f64 = 4.0;

/// What the rim counts for in the sphere that is fitted to it, beside 1 for what lies within.
const RIM_WEIGHT: f64 = 10.0;

/// The way between the model and the solver's copy.
#[derive(Clone, Copy)]
pub struct Scale {
    pub center: Vec3,
    pub diagonal: f64,
}

impl Scale {
    pub fn shrink(&self, point: Vec3) -> Vec3 {
        (point - self.center) / self.diagonal
    }

    pub fn restore(&self, point: Vec3) -> Vec3 {
        point * self.diagonal + self.center
    }
}

#[derive(Clone, Copy)]
pub struct Anchor {
    /// The parameter on its curve.
    pub t: f64,
    pub point: Vec3,
    pub tangent: Vec3,
    pub contact: Contact,
    /// The surface parameters of its foot.
    pub foot: Vec2,
    /// The fraction of their weight that its normal and curvature keep. It falls where they prove out of reach.
    pub robust_weight: f64,
}

/// The anchors on one curve, from its start to its end.
#[derive(Clone)]
pub struct Chain<'a> {
    pub border: &'a Border,
    pub anchors: Vec<Anchor>,
    /// The curvature that errors of mean curvature are measured against.
    pub curvature_scale: f64,
}

#[derive(Clone)]
pub struct Anchors<'a> {
    pub problem: &'a Problem,
    pub scale: Scale,
    /// In the order of [`Problem::borders`].
    pub chains: Vec<Chain<'a>>,
    pub pins: Vec<Anchor>,
    pub scan: Vec<Anchor>,
}

/// What outlasts the problem that anchors were placed for.
pub struct AnchorFeet {
    scale: Scale,
    /// The anchors of each chain, and its curvature scale.
    chains: Vec<(Vec<Anchor>, f64)>,
    pins: Vec<Anchor>,
}

impl Anchor {
    fn on(border: &Border, t: f64, scale: Scale) -> Self {
        let (point, tangent) = border.curve.point_and_tangent(t);
        let contact = (border.contact)(t);
        Self {
            t,
            point: scale.shrink(point),
            tangent,
            contact: Contact { mean: contact.mean * scale.diagonal, ..contact },
            foot: Vec2::zeros(),
            robust_weight: 1.0,
        }
    }

    /// At right angles to its curve, in the tangent plane that it asks for.
    #[inline]
    pub fn across(&self) -> Vec3 {
        self.contact.normal.cross(&self.tangent)
    }

    /// On the curve between two others. Its foot is only interpolated.
    pub fn between(border: &Border, pair: &[Self], fraction: f64, scale: Scale) -> Self {
        Self {
            foot: pair[0].foot.lerp(&pair[1].foot, fraction),
            robust_weight: pair[0].robust_weight.min(pair[1].robust_weight),
            ..Self::on(border, crate::math::lerp(pair[0].t, pair[1].t, fraction), scale)
        }
    }
}

impl<'a> Chain<'a> {
    fn new(border: &'a Border, scale: Scale) -> Self {
        let measure = |length: f64, turning: f64| PER_DIAGONAL * length / scale.diagonal + PER_RADIAN * turning;
        let mut parameters = border.curve.divided(measure, 4);
        // The surface bends most freely at a corner, so the first and the last step are halved.
        for k in [parameters.len() - 1, 1] {
            parameters.insert(k, (parameters[k - 1] + parameters[k]) / 2.0);
        }
        let anchors: Vec<Anchor> = parameters.into_iter().map(|t| Anchor::on(border, t, scale)).collect();
        let curvature = largest(anchors.iter().map(|anchor| anchor.contact.mean.abs()));
        Self { border, anchors, curvature_scale: curvature.max(tolerance::MIN_CURVATURE) }
    }

    pub fn is_roughly_guessed(&self) -> bool {
        !self.holds(Continuity::G1) && self.border.guess == Guess::Rough
    }

    pub fn holds(&self, continuity: Continuity) -> bool {
        self.border.continuity >= continuity
    }
}

impl<'a> Anchors<'a> {
    /// The feet are still to be placed.
    pub fn new(problem: &'a Problem) -> Self {
        let bounds = problem.bounds();
        let scale = Scale { center: bounds.center(), diagonal: bounds.diagonal() };
        let lone = |&point: &Vec3| Anchor {
            t: 0.0,
            point: scale.shrink(point),
            tangent: Vec3::zeros(),
            contact: Contact::default(),
            foot: Vec2::zeros(),
            robust_weight: 1.0,
        };
        let mut anchors = Self {
            problem,
            scale,
            chains: problem.borders().map(|border| Chain::new(border, scale)).collect(),
            pins: problem.pins.iter().map(lone).collect(),
            scan: problem.scan.iter().flat_map(|scan| &scan.points).map(lone).collect(),
        };
        anchors.guess_from_sphere();
        anchors
    }

    /// The same anchors with the same feet, on a problem with as many curves and pins.
    pub fn moved(earlier: &AnchorFeet, problem: &'a Problem) -> Option<Self> {
        let AnchorFeet { scale, ref chains, ref pins } = *earlier;
        if chains.len() != problem.borders().count() || pins.len() != problem.pins.len() {
            return None;
        }
        let chain = |(border, (anchors, curvature_scale)): (&'a Border, &(Vec<Anchor>, f64))| {
            let moved = |old: &Anchor| Anchor { foot: old.foot, ..Anchor::on(border, old.t, scale) };
            Chain { border, anchors: anchors.iter().map(moved).collect(), curvature_scale: *curvature_scale }
        };
        let pin = |(&point, old): (&Vec3, &Anchor)| Anchor { point: scale.shrink(point), ..*old };
        let mut anchors = Self {
            problem,
            scale,
            chains: problem.borders().zip(chains).map(chain).collect(),
            pins: problem.pins.iter().zip(pins).map(pin).collect(),
            scan: vec![],
        };
        anchors.guess_from_sphere();
        Some(anchors)
    }

    pub fn into_placement(self) -> AnchorFeet {
        let chains = self.chains.into_iter().map(|chain| (chain.anchors, chain.curvature_scale)).collect();
        AnchorFeet { scale: self.scale, chains, pins: self.pins }
    }

    /// A loop without corners says nothing of its tangent planes, but what lies within it does: the sphere through
    /// both is the first guess. From a flat one, fairing could not reach a dome that overhangs its rim.
    fn guess_from_sphere(&mut self) {
        let outer = self.outer().len();
        let rim: Vec<Vec3> = self.outer().iter().flat_map(|chain| &chain.anchors).map(|anchor| anchor.point).collect();
        let is_idle = |chain: &Chain| !chain.holds(Continuity::G1) && chain.border.guess == Guess::Idle;
        let within: Vec<Vec3> = self.after_mut(outer).map(|anchor| anchor.point).collect();
        if within.is_empty() || !self.outer().iter().all(is_idle) {
            return;
        }
        // a |x|² + b · x + c = 0, which takes in planes too. The rim counts for more, since the guess is about it.
        let terms = |point: &Vec3| Vector5::new(point.norm_squared(), point.x, point.y, point.z, 1.0);
        let moments = |points: &[Vec3]| {
            points.iter().map(|point| terms(point) * terms(point).transpose()).sum::<Matrix5<f64>>()
                / points.len() as f64
        };
        let eigen = (moments(&rim) * RIM_WEIGHT + moments(&within)).symmetric_eigen();
        let sphere = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let normal = |point: Vec3| unit(point * (2.0 * sphere[0]) + Vec3::new(sphere[1], sphere[2], sphere[3]));
        let sign = within.iter().map(|&point| normal(point)).sum::<Vec3>().dot(&vector_area(&rim)).signum();
        for anchor in self.chains[..outer].iter_mut().flat_map(|chain| &mut chain.anchors) {
            anchor.contact.normal = across(normal(anchor.point) * sign, anchor.tangent);
        }
    }

    /// About how many anchors these curves would have if none were cut. Weights that are shared out by the true count would
    /// change with every cut.
    pub fn uncut_count(chains: &[Chain]) -> f64 {
        /// For those that are added at corners.
        const SPARE: f64 = 1.2;
        let measure = |pair: &[Anchor]| {
            PER_DIAGONAL * (pair[1].point - pair[0].point).norm() + PER_RADIAN * angle(pair[0].tangent, pair[1].tangent)
        };
        SPARE * chains.iter().flat_map(|chain| chain.anchors.windows(2)).map(measure).sum::<f64>()
    }

    pub fn outer(&self) -> &[Chain<'a>] {
        &self.chains[..self.problem.loops[0].len()]
    }

    /// Those on curves, the pins, and then the scan.
    pub fn all(&self) -> impl Iterator<Item = &Anchor> {
        self.chains.iter().flat_map(|chain| &chain.anchors).chain(&self.pins).chain(&self.scan)
    }

    /// All anchors but those of the first `chains` curves.
    pub fn after_mut(&mut self, chains: usize) -> impl Iterator<Item = &mut Anchor> {
        let on_curves = self.chains[chains..].iter_mut().flat_map(|chain| &mut chain.anchors);
        on_curves.chain(&mut self.pins).chain(&mut self.scan)
    }

    /// The feet of each loop.
    pub fn outlines(&self) -> Vec<Vec<Vec2>> {
        let mut chains = self.chains.iter();
        let feet = |chain: &Chain| chain.anchors[1..].iter().map(|anchor| anchor.foot).collect::<Vec<_>>();
        self.problem.loops.iter().map(|borders| chains.by_ref().take(borders.len()).flat_map(feet).collect()).collect()
    }

    /// Adds anchors until every span that a curve crosses has its fraction.
    pub fn crowd(&mut self, net: &Quintic) {
        for chain in &mut self.chains {
            let mut anchors = vec![chain.anchors[0]];
            for pair in chain.anchors.windows(2) {
                let spans_crossed = |axis: usize| {
                    let widths = [&pair[0], &pair[1]].map(|end| span_around(net.bases()[axis], end.foot[axis]));
                    let narrowest = widths.map(|[low, high]| high - low).into_iter().fold(1.0, f64::min);
                    (pair[1].foot[axis] - pair[0].foot[axis]).abs() / narrowest
                };
                let count = (PER_SPAN * spans_crossed(0).max(spans_crossed(1))).ceil() as usize;
                anchors.extend(
                    (1..count).map(|k| Anchor::between(chain.border, pair, k as f64 / count as f64, self.scale)),
                );
                anchors.push(pair[1]);
            }
            chain.anchors = anchors;
        }
    }
}
