//! Where faces can go: loops of curves, rims of free edges, and the regions into which curves cut a face.

mod arrangement;
mod holes;
mod loops;
mod rims;

pub use holes::{Hole, add_lid, align_rims, holes};
#[cfg(any(test, feature = "gui"))]
pub use loops::loops_on;
pub use loops::{blocks, open_loops};
pub use rims::{Contact, Rim, STEEP, as_rim, half_rims, reoriented, rim, rims};

pub use arrangement::{Region, TrimmedCoedge, regions};
