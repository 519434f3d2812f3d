//! The curve across a round, from one point of contact to the other.

use serde::{Deserialize, Serialize};

use crate::math::{Basis, Curve, Vec3, angle, unit};

/// A G2 section's second and third control points lie at once and twice this fraction of the way to where its end tangents
/// meet. It then passes about as near to the edge as the arc does.
const SMOOTH_SPACING: f64 = 0.3;

/// The shape of a round across its edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum RoundProfile {
    /// A circular arc, tangent to both faces.
    #[default]
    Arc,
    /// A straight line between the same points.
    Chamfer,
    /// A curve that shares the curvature of both faces too.
    G2,
}

impl RoundProfile {
    /// `bend` gives a face's curvature vector at its contact, along a unit tangent.
    pub(super) fn section(self, center: Vec3, contacts: [Vec3; 2], bend: impl Fn(usize, Vec3) -> Vec3) -> Curve {
        let [first, second] = contacts.map(|contact| contact - center);
        let turn = angle(first, second);
        let apex = center + (first + second) / (1.0 + turn.cos());
        match self {
            Self::Chamfer => Curve::bezier(contacts.into()),
            Self::Arc => {
                let weights = vec![1.0, (turn / 2.0).cos(), 1.0];
                Curve { basis: Basis::uniform(2, 1), points: vec![contacts[0], apex, contacts[1]], weights }
            }
            Self::G2 => {
                let [[a, b, c], [f, e, d]] = [0, 1].map(|side| {
                    let step = (apex - contacts[side]) * SMOOTH_SPACING;
                    // A quintic's curvature at its end is 4/5 of the third point's height over the step squared.
                    let lift = bend(side, unit(step)) * (1.25 * step.norm_squared());
                    [contacts[side], contacts[side] + step, contacts[side] + step * 2.0 + lift]
                });
                Curve::bezier(vec![a, b, c, d, e, f])
            }
        }
    }
}
