//! Zeros of functions of one variable.

/// Either method gains digits faster than bisection, which would need about fifty.
const MAX_STEPS: usize = 60;

/// A zero between two arguments at which the function has these values, of opposite signs. It is found by regula falsi in its
/// Illinois form, and good to `allowed` in the function's value unless the function jumps there.
pub fn between(function: impl Fn(f64) -> f64, mut ends: [f64; 2], mut values: [f64; 2], allowed: f64) -> f64 {
    for _ in 0..MAX_STEPS {
        let next = (ends[0] * values[1] - ends[1] * values[0]) / (values[1] - values[0]);
        let value = function(next);
        if value.abs() <= allowed || ends.contains(&next) {
            return next;
        }
        if value * values[1] < 0.0 {
            (ends[0], values[0]) = (ends[1], values[1]);
        } else {
            values[0] /= 2.0;
        }
        (ends[1], values[1]) = (next, value);
    }
    ends[1]
}

/// The zero nearest to `start` within `range`. The search widens both ways from `step`, doubling, until the sign changes.
pub fn near(function: impl Fn(f64) -> f64, start: f64, step: f64, range: [f64; 2], allowed: f64) -> Option<f64> {
    let first = function(start);
    if first.abs() <= allowed {
        return Some(start);
    }
    let mut last = [(start, first); 2];
    for doublings in 0..MAX_STEPS as i32 {
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let next = (start + sign * step * 2f64.powi(doublings)).clamp(range[0], range[1]);
            let (before, old) = last[side];
            let value = if next == before { old } else { function(next) };
            if value * old <= 0.0 {
                return Some(between(function, [before, next], [old, value], allowed));
            }
            last[side] = (next, value);
        }
        if [last[0].0, last[1].0] == range {
            break;
        }
    }
    None
}
