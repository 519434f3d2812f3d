//! Fairing on fixed knots: the least [`Energy`] that holds the anchors, by the Levenberg-Marquardt method.
//!
//! Each pole moves along the surface normal at its Greville point, since any other move would change little but the
//! parameterisation. That leaves one unknown a pole, and banded equations.

use super::anchors::Anchors;
use super::energy::Energy;
use super::equations::{NormalMatrix, combination};
use super::quintic::{Functions, Quintic};
use super::residuals::{Grip, Residuals};
use crate::math::{BandFactor, Jet3, Vec2, Vec3, largest, polygon, scattered, unit};

/// The first damping, as a share of the energy's own stiffness; the factor it changes by; and how often it may rise
/// in one step.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPING_FACTOR: f64 = 10.0;
const MOST_TRIALS: usize = 8;
/// Keeps rounding from making the equations indefinite.
const REGULARISATION: f64 = 1e-14;
/// The solves with one factorisation. Three bring the anchors back to their tolerance after a long step, and they end
/// sooner once the cost keeps this share.
const MOST_CORRECTIONS: usize = 3;
const SPENT_CORRECTION: f64 = 0.9;
/// A pole that is to move by this many diagonals shows that the linear model is worthless.
const LONGEST_MOVE: f64 = 2.0;
/// A step may shrink an area or a stretch of trim curve to this share, which keeps it from folding the surface.
const LEAST_SHRINK: f64 = 0.3;
/// Fairing ends with a step that keeps this share of the cost,
const STALLED: f64 = 0.98;
/// or keeps half of it and moves the patch by less than this share of the diagonal, at so many scattered points.
const STILL: f64 = 2e-5;
const STILLNESS_POINTS: usize = 24;

/// A surface with the feet of its anchors.
#[derive(Clone)]
pub struct State<'a> {
    pub net: Quintic,
    pub anchors: Anchors<'a>,
}

impl State<'_> {
    pub fn is_folded(&self) -> bool {
        self.net.is_folded_within(&self.anchors.outlines())
    }
}

pub struct Fairing {
    pub energy: Energy,
    pub grip: Grip,
    /// Whether each step is searched for folds, which is too slow to do always.
    pub is_wary: bool,
}

/// The linear model around a state.
struct Model<'a, 'p> {
    state: &'a State<'p>,
    /// At the energy's sites.
    jets: &'a [Jet3],
    directions: &'a [Vec3],
    residuals: Residuals<'a>,
}

struct Improvement<'a> {
    state: State<'a>,
    cost: f64,
}

impl Fairing {
    /// Takes at most `steps` steps, each of which lowers the cost.
    pub fn run<'a>(&mut self, mut state: State<'a>, steps: usize) -> State<'a> {
        let mut damping = FIRST_DAMPING;
        for _ in 0..steps {
            let (jets, directions) = (self.energy.jets(&state.net), greville_normals(&state.net));
            self.energy.reweigh(&jets);
            let residuals = self.residuals(&state, Some(&directions));
            let cost = residuals.cost();
            let model = Model { state: &state, jets: &jets, directions: &directions, residuals };
            let Some(next) = self.damped_step(&model, &mut damping) else { break };
            let is_still = next.cost > 0.5 * cost && distance_moved(&state, &next.state) < STILL;
            state = next.state;
            if is_still || next.cost > STALLED * cost {
                break;
            }
            damping /= DAMPING_FACTOR;
        }
        state
    }

    fn residuals<'a>(&self, state: &'a State, directions: Option<&'a [Vec3]>) -> Residuals<'a> {
        Residuals::new(&state.net, directions, &self.energy, &state.anchors, self.grip)
    }

    /// Raises the damping until a step helps.
    fn damped_step<'p>(&self, model: &Model<'_, 'p>, damping: &mut f64) -> Option<Improvement<'p>> {
        let (of_links, others) = model.residuals.rows.split_at(self.energy.links.len());
        let mut normal = NormalMatrix::new(&model.state.net);
        normal.add(of_links);
        // Damping is measured against the energy alone; the anchors' far larger entries would freeze their poles.
        let stiffness = normal.matrix.diagonal();
        normal.add(others);
        for _ in 0..MOST_TRIALS {
            let mut matrix = normal.matrix.clone();
            for (pole, stiffness) in stiffness.iter().enumerate() {
                let diagonal = &mut matrix.column_mut(pole)[0];
                *diagonal += *damping * stiffness + REGULARISATION * *diagonal;
            }
            if let Some(improvement) = matrix.factor().and_then(|factor| self.step(model, &factor)) {
                return Some(improvement);
            }
            *damping *= DAMPING_FACTOR;
        }
        None
    }

    /// A step along a curved constraint leaves it by the square of its length, which the anchors' weights blow up.
    /// So each is followed by corrections with the same factors, before it is judged.
    fn step<'p>(&self, model: &Model<'_, 'p>, factor: &BandFactor) -> Option<Improvement<'p>> {
        let (mut state, mut values) = (model.state.clone(), model.residuals.values.clone());
        let (mut best, mut least, mut last) = (None, model.residuals.cost(), f64::INFINITY);
        for _ in 0..MOST_CORRECTIONS {
            let mut moves = combination(&state.net, &model.residuals.rows, values.iter().map(|value| -value));
            factor.solve(&mut moves);
            if !moves.iter().all(|length| length.abs() < LONGEST_MOVE) {
                break;
            }
            for ((pole, direction), length) in state.net.poles.iter_mut().zip(model.directions).zip(moves) {
                *pole += direction * length;
            }
            state.anchors.project(&state.net);
            let residuals = self.residuals(&state, None);
            let cost = residuals.cost();
            values = residuals.values;
            if cost < least && self.stays_unfolded(model, &state) {
                least = cost;
                best = Some(Improvement { state: state.clone(), cost });
            }
            if cost > SPENT_CORRECTION * last {
                break;
            }
            last = cost;
        }
        best
    }

    fn stays_unfolded(&self, before: &Model, after: &State) -> bool {
        let jets = self.energy.jets(&after.net);
        let keeps_area = |site: usize| {
            let [old, new] = [&before.jets[site], &jets[site]].map(|jet| jet.u.cross(&jet.v));
            new.dot(&old) >= LEAST_SHRINK * old.norm_squared()
        };
        let headings = |state: &State| -> Vec<Vec2> {
            let pairs = state.anchors.chains.iter().flat_map(|chain| chain.anchors.windows(2));
            pairs.map(|pair| pair[1].foot - pair[0].foot).collect()
        };
        let keeps_heading = |(old, new): (Vec2, Vec2)| new.dot(&old) >= LEAST_SHRINK * old.norm_squared();
        self.energy.links.iter().filter(|link| link.is_inside).flat_map(|link| link.sites).all(keeps_area)
            && headings(before.state).into_iter().zip(headings(after)).all(keeps_heading)
            && !(self.is_wary && after.is_folded())
    }
}

fn distance_moved(from: &State, to: &State) -> f64 {
    let outlines = from.anchors.outlines();
    let inside = scattered(STILLNESS_POINTS).filter(|&at| polygon::contains(&outlines, at));
    largest(inside.map(|at| (to.net.jet(at).value - from.net.jet(at).value).norm()))
}

fn greville_normals(net: &Quintic) -> Vec<Vec3> {
    let [along_u, along_v] =
        net.bases().map(|basis| basis.grevilles().iter().map(|&t| Functions::new(basis, t)).collect::<Vec<_>>());
    let jets = along_u.iter().flat_map(|u| along_v.iter().map(move |v| net.combine(u, v)));
    jets.map(|jet| unit(jet.u.cross(&jet.v))).collect()
}
