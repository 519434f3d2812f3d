//! Fairing on fixed knots: the least [`Energy`] that holds the anchors, by the Levenberg-Marquardt method.
//!
//! Each pole moves along the surface normal at its Greville point, since any other move would change little but the
//! parameterisation. That leaves one unknown a pole, and banded equations.

use super::anchors::Anchors;
use super::energy::Energy;
use super::equations::{Directions, NormalMatrix, add_combination};
use super::residuals::{Jacobian, Residuals, Weights};
use super::survey::Survey;
use crate::geometry::Quintic;
use crate::math::{BandFactor, Vec2, largest};

/// The first damping, as a fraction of the energy's own stiffness; the factor it changes by; and how often it may rise
/// in one step.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPING_FACTOR: f64 = 10.0;
const MAX_TRIALS: usize = 8;
/// Keeps rounding from making the equations indefinite.
const REGULARISATION: f64 = 1e-14;
/// The solves with one factorisation. Three bring the anchors back to their tolerance after a long step, and they end
/// sooner once the cost keeps this fraction.
const MAX_CORRECTIONS: usize = 3;
const SPENT_CORRECTION: f64 = 0.9;
/// A pole that is to move by this many diagonals shows that the linear model is worthless.
const LONGEST_MOVE: f64 = 2.0;
/// A step may shrink an area or a stretch of trim curve to this fraction, which keeps it from folding the surface.
const MIN_SHRINK: f64 = 0.3;
/// Fairing ends with a step that keeps this fraction of the cost,
const STALLED: f64 = 0.98;
/// or keeps half of it and moves the patch by less than this fraction of the diagonal,
const STILL: f64 = 2e-5;
/// or leaves nothing worthwhile and moves it by less than this fraction. A new model would then say the same, since the
/// next step is about the square of the last: a nearly flat patch is solved in one.
const LINEAR_REACH: f64 = 1e-3;

/// A surface with the feet of its anchors, as one energy sees it.
#[derive(Clone)]
pub struct Iterate<'a> {
    pub net: Quintic,
    pub anchors: Anchors<'a>,
    pub survey: Survey,
}

impl<'a> Iterate<'a> {
    pub fn new(net: Quintic, mut anchors: Anchors<'a>, energy: &Energy) -> Self {
        Self { survey: Survey::new(&net, energy, &mut anchors), net, anchors }
    }

    pub fn is_folded(&self) -> bool {
        self.net.is_folded_within(&self.anchors.outlines())
    }
}

/// What a further solve must promise to take off the cost, to be worth making.
#[derive(Clone, Copy)]
pub struct Worthwhile {
    pub fraction: f64,
    pub amount: f64,
}

pub struct Fairing {
    pub energy: Energy,
    /// For each anchor.
    pub weights: Vec<Weights>,
    pub worthwhile: Worthwhile,
    /// Whether each step is searched for folds, which is too slow to do always.
    pub is_wary: bool,
    /// That of the last step.
    pub model: Option<LinearModel>,
}

/// The damped linear model around a state. It serves for states nearby too.
pub struct LinearModel {
    directions: Directions,
    jacobian: Jacobian,
    factor: BandFactor,
}

/// Where a model leads.
struct StepOutcome<'a> {
    /// `None` if no move lowered the cost.
    state: Option<Iterate<'a>>,
    cost: f64,
    /// Whether the model sees nothing worthwhile beyond it.
    is_settled: bool,
    /// Whether the model sent a pole further than [`LONGEST_MOVE`].
    is_wild: bool,
}

impl Fairing {
    pub fn new(energy: Energy, weights: Vec<Weights>, worthwhile: Worthwhile) -> Self {
        Self { energy, weights, worthwhile, is_wary: false, model: None }
    }

    /// Takes at most `steps` steps, each of which lowers the cost.
    pub fn run<'a>(&mut self, mut state: Iterate<'a>, steps: usize) -> Iterate<'a> {
        let mut damping = FIRST_DAMPING;
        for _ in 0..steps {
            self.energy.reweigh(&state.survey.sites);
            let mut residuals = self.residuals(&state);
            if self.energy.tighten(residuals.cost - residuals.of_tethers) {
                residuals = self.residuals(&state);
            }
            let cost = residuals.cost;
            let Some(StepOutcome { state: Some(next), cost: least, is_settled, .. }) =
                self.damped_step(&state, &residuals, &mut damping)
            else {
                break;
            };
            let moved = self.distance_moved(&state, &next);
            let is_solved = is_settled && moved < LINEAR_REACH && damping <= FIRST_DAMPING;
            state = next;
            if is_solved || (least > 0.5 * cost && moved < STILL) || least > STALLED * cost {
                break;
            }
            damping /= DAMPING_FACTOR;
        }
        state
    }

    /// For anchors that have moved a little since the last run. Its factors are tried first, and mostly do.
    pub fn resume<'a>(&mut self, mut state: Iterate<'a>, steps: usize) -> Iterate<'a> {
        if let Some(model) = &self.model {
            let outcome = self.step(&state, &self.residuals(&state), model);
            state = outcome.state.unwrap_or(state);
            if outcome.is_settled {
                return state;
            }
        }
        self.run(state, steps)
    }

    fn residuals(&self, state: &Iterate) -> Residuals {
        Residuals::new(&state.survey, &self.energy, &state.anchors, &self.weights)
    }

    /// Raises the damping until a step helps, or none is worthwhile.
    fn damped_step<'a>(
        &mut self,
        state: &Iterate<'a>,
        residuals: &Residuals,
        damping: &mut f64,
    ) -> Option<StepOutcome<'a>> {
        self.model = None;
        let Iterate { net, anchors, survey } = state;
        let mut directions = Directions::new(net);
        let mut jacobian = Jacobian::new(net, &directions, survey, &self.energy, anchors, &self.weights);
        let mut normal = NormalMatrix::new(net);
        normal.add_links(&self.energy, &jacobian.at_sites);
        // Damping is measured against the energy alone; the anchors' far larger entries would freeze their poles.
        let stiffness = normal.matrix.diagonal();
        normal.add(&jacobian.rows);
        let mean_stiffness = stiffness.iter().sum::<f64>() / stiffness.len() as f64;
        let mut was_wild = false;
        for _ in 0..MAX_TRIALS {
            // A pole far outside the loop has no stiffness for the damping to act on. Once one has run wild, all get some.
            let least_stiffness = if was_wild { mean_stiffness * damping.min(1.0) } else { 0.0 };
            let mut matrix = normal.matrix.clone();
            for (pole, stiffness) in stiffness.iter().enumerate() {
                let diagonal = &mut matrix.column_mut(pole)[0];
                *diagonal += *damping * stiffness.max(least_stiffness) + REGULARISATION * *diagonal;
            }
            if let Some(factor) = matrix.factor() {
                let model = LinearModel { directions, jacobian, factor };
                let outcome = self.step(state, residuals, &model);
                if outcome.state.is_some() || outcome.is_settled {
                    self.model = Some(model);
                    return Some(outcome);
                }
                was_wild |= outcome.is_wild;
                LinearModel { directions, jacobian, .. } = model;
            }
            *damping *= DAMPING_FACTOR;
        }
        None
    }

    /// A step along a curved constraint leaves it by the square of its length, which the anchors' weights blow up.
    /// So each is followed by corrections with the same factors, before it is judged.
    fn step<'a>(&self, from: &Iterate<'a>, residuals: &Residuals, model: &LinearModel) -> StepOutcome<'a> {
        let mut best = StepOutcome { state: None, cost: residuals.cost, is_settled: false, is_wild: false };
        let (mut net, mut anchors) = (from.net.clone(), from.anchors.clone());
        let mut last = None::<Residuals>;
        let mut is_spent = false;
        for corrections in 0..=MAX_CORRECTIONS {
            let now = last.as_ref().unwrap_or(residuals);
            let Moves { lengths, promise } = model.moves(&net, now);
            best.is_settled =
                now.cost == best.cost && promise < self.worthwhile.fraction * now.cost + self.worthwhile.amount;
            best.is_wild = !lengths.iter().all(|length| length.abs() < LONGEST_MOVE);
            if best.is_settled || is_spent || best.is_wild || corrections == MAX_CORRECTIONS {
                break;
            }
            for (index, (pole, length)) in net.poles.iter_mut().zip(lengths).enumerate() {
                *pole -= model.directions.of(index) * length;
            }
            let state = Iterate::new(net, anchors, &self.energy);
            let residuals = self.residuals(&state);
            let cost = residuals.cost;
            if cost < best.cost && self.stays_unfolded(from, &state) {
                net = state.net.clone();
                anchors = state.anchors.clone();
                best.state = Some(state);
                best.cost = cost;
            } else {
                net = state.net;
                anchors = state.anchors;
            }
            is_spent = last.replace(residuals).is_some_and(|last| cost > SPENT_CORRECTION * last.cost);
        }
        best
    }

    /// Within the loops.
    fn distance_moved(&self, from: &Iterate, to: &Iterate) -> f64 {
        let shift = |&site: &usize| to.survey.sites[site].jet.value - from.survey.sites[site].jet.value;
        largest(self.energy.inner_sites.iter().map(|site| shift(site).norm_squared())).sqrt()
    }

    fn stays_unfolded(&self, before: &Iterate, after: &Iterate) -> bool {
        let keeps_area = |site: usize| {
            let [old, new] = [&before.survey.sites[site].jet, &after.survey.sites[site].jet];
            let old = old.u.cross(&old.v);
            let new = new.u.cross(&new.v);
            new.dot(&old) >= MIN_SHRINK * old.norm_squared()
        };
        let keeps_heading = |(old, new): (Vec2, Vec2)| new.dot(&old) >= MIN_SHRINK * old.norm_squared();
        self.energy.inner_sites.iter().copied().all(keeps_area)
            && headings(&before.anchors).zip(headings(&after.anchors)).all(keeps_heading)
            && !(self.is_wary && after.is_folded())
    }
}

/// From each foot on a curve to the next.
fn headings(anchors: &Anchors) -> impl Iterator<Item = Vec2> {
    anchors.chains.iter().flat_map(|chain| chain.anchors.windows(2)).map(|pair| pair[1].foot - pair[0].foot)
}

/// The step to the least cost of a model.
struct Moves {
    /// Against each pole's direction.
    lengths: Vec<f64>,
    /// About what it takes off the cost.
    promise: f64,
}

impl LinearModel {
    fn moves(&self, net: &Quintic, residuals: &Residuals) -> Moves {
        let mut gradient = vec![0.0; net.poles.len()];
        add_combination(&mut gradient, net.v.count(), &self.jacobian.at_sites, &residuals.at_sites);
        add_combination(&mut gradient, net.v.count(), &self.jacobian.rows, &residuals.values);
        let mut lengths = gradient.clone();
        self.factor.solve(&mut lengths);
        Moves { promise: lengths.iter().zip(&gradient).map(|(length, slope)| length * slope).sum(), lengths }
    }
}
