//! The places where a face is missing: loops of curves, and rims of free edges.

mod loops;
mod rims;

#[cfg(any(test, feature = "gui"))]
pub use loops::loops_on;
pub use loops::{blocks, open_loops};
pub use rims::{Hole, Rim, add_lid, add_ring, align_rims, as_rim, holes, reoriented, rim, rims};
