//! The fair spline: one trimmed quintic B-spline whose mean curvature H varies least.
//!
//! It minimises ∫ |∇H|² dA, which is zero on planes, spheres and cylinders whatever their parameterisation. Two
//! surfaces that share a curve and tangent planes are G2 there exactly when their H agree, so G2 is just one more
//! number along an edge. The loop is laid out flat ([`flatten`]), a linear fit gives a [`start`], nonlinear steps make
//! it fair ([`iterate`]), and knots are added until the tolerances hold ([`refine`]).
//!
//! Two kinds of face are built instead: a [`blend`] between two rims, and a [`sweep`] between two sections.
//!
//! The result depends on the [`Problem`] alone. Only the drafts of a drag start from an earlier one, in a [`follower`].

mod anchors;
mod blend;
mod energy;
mod equations;
mod flat;
mod flatten;
mod follower;
mod iterate;
mod problem;
mod reached;
mod refine;
mod residuals;
mod start;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
mod trim;

use std::cell::LazyCell;

use anchors::Anchors;

use crate::error::{Result, bail, ensure};
use crate::geometry::{Plane, Reached, Solved, Trimmed};
use crate::limits::MAX_TRIM_COORDINATE;
use crate::math::{Curve, Vec3, check_coordinates};

pub use blend::{Alignment, MIN_CORNER_TURN, RimShape, rail};
pub use follower::Follower;
pub use problem::{Border, Contact, Continuity, Guess, Problem, Rails, Scan, tolerance};
pub use sweep::Sweep;

/// A sweep with a gap of this fraction of the diagonal, or that is off its tangent planes by so many degrees, has failed to
/// follow its curves. The fair surface is then taken if it does better. In place of a whole sweep, it must also lie within a
/// fraction of the diagonal from that.
const LOOSE_GAP: f64 = 1e-4;
const LOOSE_DEGREES: f64 = 0.25;
const SAME_SHAPE: f64 = 5e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Effort {
    /// Refines only once, to keep up with a drag.
    Draft,
    #[default]
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goal {
    pub effort: Effort,
    /// The largest gap in millimetres, where that is to be less than [`tolerance::GAP`] allows.
    pub gap: Option<f64>,
}

impl Goal {
    pub const DRAFT: Self = Self { effort: Effort::Draft, gap: None };
}

/// The best surface found, which may miss the tolerances; [`Reached`] tells.
pub fn solve(problem: &Problem, goal: Goal) -> Result<Trimmed> {
    let surface = surface_for(problem, goal)?;
    ensure!(is_in_range(&surface), "no surface can follow its curves and points, since they contradict each other");
    Ok(surface)
}

/// Contradicting demands can fling poles so far that no scene could be opened with them.
fn is_in_range(surface: &Trimmed) -> bool {
    surface.quintic().is_none_or(|net| check_coordinates(&net.poles).is_ok())
        && surface.trims().flat_map(|trim| &trim.points).all(|point| point.amax() <= MAX_TRIM_COORDINATE)
}

fn surface_for(problem: &Problem, goal: Goal) -> Result<Trimmed> {
    let diagonal = problem.bounds().diagonal();
    ensure!(diagonal > 0.0 && diagonal.is_finite(), "the boundary has no extent");
    let allowed_gap = problem.gap.unwrap_or(tolerance::GAP * diagonal).min(goal.gap.unwrap_or(f64::INFINITY));
    let is_ring = problem.seam.is_some() && problem.rails.as_ref().is_none_or(Rails::are_one);
    if let Some(plane) = Plane::solving(problem, allowed_gap).filter(|_| !is_ring) {
        let image = |border: &Border| border.curve.to_curve().mapped(|point| plane.parameters(point).push(0.0));
        let loops = in_loops(problem, problem.rim().map(image).collect());
        return Ok(Trimmed::new(plane.into(), loops));
    }
    if let Some(seam) = problem.seam {
        return blend::solve(problem, seam, is_ring, allowed_gap);
    }
    // A sweep has its shape from its curves alone, so it cannot follow a scan.
    let Some(sweep) = problem.sweep.as_ref().filter(|_| problem.scan.is_none()) else {
        return faired(problem, goal.effort, allowed_gap);
    };
    let swept = sweep::solve(problem, sweep, goal.effort, allowed_gap)?;
    let faired = LazyCell::new(|| faired(problem, goal.effort, allowed_gap).ok());
    let swept = match (sweep.share < 1.0).then(|| faired.as_ref()).flatten() {
        Some(faired) => sweep::mixed(problem, sweep, swept, faired),
        None => swept,
    };
    let looseness = |surface: &Trimmed| {
        let Reached { gap, degrees, .. } = Reached::measure(problem, surface);
        (gap.amount / (LOOSE_GAP * diagonal)).max(degrees.map_or(0.0, |miss| miss.amount / LOOSE_DEGREES))
    };
    if goal.effort == Effort::Draft || looseness(&swept) < 1.0 {
        return Ok(swept);
    }
    let has_its_shape = |faired: &Trimmed| {
        let landmarks = swept.landmarks();
        let distance = |point: Vec3| (swept.jet(swept.closest(point, &landmarks)).value - point).norm();
        faired.landmarks().into_iter().all(|(_, point)| distance(point) < SAME_SHAPE * diagonal)
    };
    Ok((*faired)
        .clone()
        .filter(|faired| looseness(faired) < looseness(&swept) && (sweep.share < 1.0 || has_its_shape(faired)))
        .unwrap_or(swept))
}

/// Groups one curve for each border as the problem's loops are.
fn in_loops(problem: &Problem, trims: Vec<Curve>) -> Vec<Vec<Curve>> {
    let mut trims = trims.into_iter();
    problem.loops.iter().map(|borders| trims.by_ref().take(borders.len()).collect()).collect()
}

fn faired(problem: &Problem, effort: Effort, allowed_gap: f64) -> Result<Trimmed> {
    let diagonal = problem.bounds().diagonal();
    let Some(solved) = refine::solve(Anchors::new(problem), effort, allowed_gap / diagonal) else {
        bail!("its loop encloses no surface")
    };
    let Anchors { chains, scale, .. } = &solved.anchors;
    let rim = &chains[..problem.rim().count()];
    let trims = rim.iter().map(|chain| trim::trim_curve(&solved.net, chain, *scale, allowed_gap / diagonal)).collect();
    Ok(Trimmed::of_quintic(solved.net.mapped(|pole| scale.restore(pole)), in_loops(problem, trims)))
}

impl Solved {
    pub fn new(problem: &Problem, goal: Goal) -> crate::error::Result<Self> {
        Ok(Self::measured(problem, solve(problem, goal)?))
    }

    pub fn measured(problem: &Problem, surface: Trimmed) -> Self {
        Self { reached: Reached::measure(problem, &surface), surface }
    }
}
