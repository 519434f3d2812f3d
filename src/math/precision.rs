//! The small numbers that keep rounding from deciding anything, from the finest to the coarsest. Unless it says otherwise,
//! each is a fraction of what it is compared with. What the user may ask for is a tolerance, and stands beside its algorithm.

/// Put under a length or an area that may be zero, so that zero over it is zero and not NaN. It changes no other quotient.
pub const MIN_DIVISOR: f64 = 1e-300;

/// A triangle or a tangent plane whose area squares to less has none, and dividing by it could overflow.
pub const MIN_SQUARED_AREA: f64 = 1e-200;

/// The squares of a shorter vector's components underflow, so it has no direction.
pub const MIN_NORM: f64 = 1e-150;

/// A few units in the last place: all that an `f64` holds, and where a decomposition has converged.
pub const LAST_DIGIT: f64 = 1e-15;

/// What a few operations lose. Coefficients and weights this close were meant to be equal.
pub const SLIGHT_ROUNDING: f64 = 1e-14;

/// What some hundred operations lose, such as placing a point and reading it back. Far from the origin, this fraction of the
/// coordinates is more than a small curve's own rounding.
pub const MODERATE_ROUNDING: f64 = 1e-13;

/// What a whole construction loses, such as elevating, splitting and joining a curve.
pub const ROUNDING: f64 = 1e-12;

/// Well above any rounding and well below any tolerance, so that a test against it cannot be a close call.
pub const NEGLIGIBLE: f64 = 1e-9;

/// Parameters this close are one. A closest point is found only to about the square root of the last digit.
pub const SAME_PARAMETER: f64 = 1e-7;

/// What is left of a number that was printed to six digits or held in an `f32`, and less than any screen shows.
pub const SIX_DIGITS: f64 = 1e-6;
