//! The Catmull-Clark limit surface of a cage, as a part with few bicubic faces.
//!
//! Wherever the cage is regular, its limit is a bicubic B-spline. Each round of subdivision leaves a smaller region that is
//! not, round the extraordinary vertices, so the surface is a [tree](pieces) of exact pieces. The last of those regions get
//! [caps](cap), which are fitted to the limit and meet with a common tangent plane. Rectangles of the cage's polygons then
//! become single [faces], with just the knots that their pieces need.

mod cage;
mod cap;
mod faces;
mod mesh;
mod pieces;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use cage::ControlCage;

use crate::error::Result;
use crate::math::{Bounds, Miss};
use crate::part::{LaidOut, PartFace};

/// A cap that is further from the limit than this fraction of the cage's diagonal is made smaller.
const TOLERANCE: f64 = 1e-4;

pub struct LimitSurface {
    pub part: LaidOut,
    /// The furthest that a cap is from the limit. `None` if there is no cap, and so all is exact.
    pub deviation: Option<Miss>,
}

/// Every face is like `template` in its name, colour and source.
pub fn limit_surface(cage: &ControlCage, template: &PartFace) -> Result<LimitSurface> {
    let mesh = cage.to_mesh()?;
    let mut pieces = pieces::Pieces::new(&mesh);
    let tolerance = TOLERANCE * Bounds::of(mesh.half_edges.iter().map(|own| own.point)).diagonal();
    let fans = cap::fans(&mesh, &pieces);
    let caps: Vec<Result<cap::Cap>> = fans.par_iter().map(|fan| fan.capped(&pieces, tolerance)).collect();
    let caps: Vec<cap::Cap> = caps.into_iter().collect::<Result<_>>()?;
    fans.iter().zip(&caps).for_each(|(fan, cap)| fan.install(cap, &mut pieces));
    let part = faces::part(&mesh, &pieces, template);
    Ok(LimitSurface { part, deviation: Miss::worst(caps.iter().map(|cap| cap.deviation)) })
}
