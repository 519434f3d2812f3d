//! The drafts of a drag. Each starts from the one before, on the same knots and with the same anchors, and is first
//! tried with the same factors too. That leaves a few solves of the band and no assembly, in most steps.
//!
//! The tethers stay on the surface that it began with, so a follower gives up once its anchors are far from that.

use super::anchors::{AnchorFeet, Anchors, Chain};
use super::energy::Energy;
use super::iterate::{Fairing, Iterate, Worthwhile};
use super::refine::SECOND_FIRMNESS;
use super::residuals::Grip;
use super::start::Start;
use super::{Problem, in_loops, tolerance};
use crate::geometry::{Plane, Quintic, Reached, Surface, Trimmed, Window};
use crate::math::{Basis, Curve, Vec2, Vec3, largest};

/// With more, a draft from scratch is quicker.
const MAX_POLES: usize = 300;
/// How far an anchor may be from where it was on the first surface, as a fraction of the diagonal. The tethers then add a
/// few percent to the energy.
const MAX_DRIFT: f64 = 0.05;
/// The same for a pin, which the tethers hold back. The full solve has no such hold, and would else end elsewhere.
const MAX_PIN_DRIFT: f64 = 0.008;
/// A foot this near to the border of the parameters is about to run out of surface.
const MIN_MARGIN: f64 = 2e-3;
/// A wider gap, as a fraction of the diagonal, shows that the steps have not kept up.
const MAX_GAP: f64 = 1e-3;
const MAX_STEPS: usize = 3;
/// Gains that zebra stripes do not show.
const WORTHWHILE: Worthwhile = Worthwhile { fraction: 0.02, amount: 1e-3 };
const GRIP: Grip = Grip { firmness: SECOND_FIRMNESS, gap_tolerance: tolerance::GAP };

pub struct Follower {
    /// Taken while a step is made, and gone if that fails.
    last: Option<(Quintic, AnchorFeet)>,
    fairing: Fairing,
    /// Where the anchors' feet were on the first surface.
    origins: Vec<Vec3>,
}

/// Whether [`super::solve`] would fair it, with nothing that a follower lacks.
fn is_faired(problem: &Problem) -> bool {
    problem.seam.is_none()
        && problem.sweep.is_none()
        && problem.scan.is_none()
        && Plane::solving(problem, tolerance::GAP * problem.bounds().diagonal()).is_none()
}

impl Follower {
    /// From the surface of a problem like this one. `None` if that is no start for it.
    pub fn new(problem: &Problem, surface: &Trimmed) -> Option<Self> {
        let net = surface.quintic()?;
        let has_simple_knots = |basis: &Basis| basis.breaks().len() + basis.degree == basis.count() + 1;
        let fits = surface.loops.iter().map(Vec::len).eq(problem.loops.iter().map(Vec::len));
        if !(fits
            && net.poles.len() <= MAX_POLES
            && net.bases().into_iter().all(has_simple_knots)
            && is_faired(problem))
        {
            return None;
        }
        let mut anchors = Anchors::new(problem);
        let scale = anchors.scale;
        let rim = problem.rim().count();
        for (chain, trim) in anchors.chains.iter_mut().zip(surface.trims().map(Curve::to_piecewise)) {
            chain.anchors.iter_mut().for_each(|anchor| anchor.foot = trim.point(anchor.t).xy());
        }
        let mut landmarks = None;
        for anchor in anchors.after_mut(rim) {
            anchor.foot =
                surface.closest(scale.restore(anchor.point), landmarks.get_or_insert_with(|| surface.landmarks()));
        }
        let net = net.mapped(|pole| scale.shrink(pole));
        anchors.crowd(&net);
        let middle = net.jet(Vec2::repeat(0.5));
        let start = Start { extent: Vec2::new(middle.u.norm(), middle.v.norm()), net };
        let energy = Energy::new(&start.net, &anchors, &start);
        Some(Self {
            origins: anchors.all().map(|anchor| start.net.jet(anchor.foot).value).collect(),
            fairing: Fairing::new(energy, GRIP.weights(&anchors), WORTHWHILE),
            last: Some((start.net, anchors.into_placement())),
        })
    }

    /// The next draft. `None` if the problem has changed too much, and then for good.
    pub fn follow(&mut self, problem: &Problem) -> Option<(Trimmed, Reached)> {
        let (net, placement) = self.last.take().filter(|_| is_faired(problem))?;
        let anchors = Anchors::moved(&placement, problem)?;
        let drifts: Vec<f64> =
            anchors.all().zip(&self.origins).map(|(anchor, origin)| (anchor.point - origin).norm()).collect();
        let (of_curves, of_pins) = drifts.split_at(drifts.len() - anchors.pins.len());
        if of_curves.iter().any(|&drift| drift > MAX_DRIFT) || of_pins.iter().any(|&drift| drift > MAX_PIN_DRIFT) {
            return None;
        }
        let weights = GRIP.weights(&anchors);
        if weights != self.fairing.weights {
            self.fairing.weights = weights;
            self.fairing.model = None;
        }
        let state = Iterate::new(net, anchors, &self.fairing.energy);
        let state = self.fairing.resume(state, MAX_STEPS);
        let reached = Reached::at_anchors(&state);
        let Iterate { net, anchors, .. } = state;
        let gap = largest([reached.gap].into_iter().chain(reached.through).map(|miss| miss.amount));
        let has_room =
            anchors.all().all(|anchor| anchor.foot.min() > MIN_MARGIN && anchor.foot.max() < 1.0 - MIN_MARGIN);
        if gap > MAX_GAP * anchors.scale.diagonal || !has_room {
            return None;
        }
        let surface = Trimmed::with_outlines(
            Window::whole(Surface::Quintic(net.mapped(|pole| anchors.scale.restore(pole)))),
            in_loops(problem, anchors.chains.iter().map(through_feet).collect()),
            anchors.outlines(),
        );
        self.last = Some((net, anchors.into_placement()));
        Some((surface, reached))
    }
}

/// A polyline does for a draft's trim curve, since its rim is drawn on the edge's own curve.
fn through_feet(Chain { anchors, .. }: &Chain) -> Curve {
    let basis = Basis::clamped(1, anchors[1..anchors.len() - 1].iter().map(|anchor| anchor.t));
    Curve::polynomial(basis, anchors.iter().map(|anchor| anchor.foot.push(0.0)).collect())
}
