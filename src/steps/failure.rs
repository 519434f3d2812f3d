//! The largest radius, wall or depth that fits where the one that was asked for does not.

use super::perform::perform;
use super::{Action, Stage, Step};
use crate::error::{Error, ErrorKind};
use crate::math::short;
use crate::operations::Context;
use crate::progress::Progress;

/// Each trial is the whole step again. So many find the size to a few percent.
const TRIALS: usize = 7;

/// The first is this fraction of the size. If even that fails, the size is not to blame.
const SMALLEST: f64 = 0.03;

fn size_of(action: &mut Action) -> Option<(&'static str, &mut f64)> {
    match action {
        Action::Round { rounding, .. } => Some(("radius", &mut rounding.radius)),
        Action::Thicken { wall, .. } => Some(("wall", wall)),
        Action::Relief { depth, .. } => Some(("depth", depth)),
        _ => None,
    }
}

/// The nearest smaller number of two digits, which a designer can type.
fn rounded_down(size: f64) -> f64 {
    let scale = 10f64.powf(1.0 - size.log10().floor());
    (size * scale).floor() / scale
}

/// Adds to a step's error the size that failed, and the largest that bisection finds to work.
pub(super) fn explained(stage: &Stage, step: &Step, error: Error, progress: &Progress) -> Error {
    let mut trial = step.clone();
    let Some((name, &mut asked)) = size_of(&mut trial.action).filter(|_| error.kind() == ErrorKind::Geometry) else {
        return error;
    };
    let (mut fits, mut fails) = (0.0, asked.abs());
    for number in 0..TRIALS {
        let size = rounded_down(if number == 0 { SMALLEST * fails } else { (fits + fails) / 2.0 });
        if (number > 0 && fits == 0.0) || size <= fits || progress.check().is_err() {
            break;
        }
        size_of(&mut trial.action).into_iter().for_each(|own| *own.1 = size.copysign(asked));
        *if perform(stage, &trial, &mut Context::new(progress)).is_ok() { &mut fits } else { &mut fails } = size;
    }
    let asked = short(asked.abs());
    match fits {
        0.0 => Error::new(format_args!("a {name} of {asked} mm cannot be made: {error}")),
        _ => Error::new(format_args!(
            "a {name} of {asked} mm does not fit: {error}; the largest that does is about {} mm",
            short(fits)
        )),
    }
}
