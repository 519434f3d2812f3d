//! Where faces can go: loops of curves, rims of free edges, and the regions into which curves cut a face.

mod arrangement;
mod loops;
mod rims;

#[cfg(any(test, feature = "gui"))]
pub use loops::loops_on;
pub use loops::{blocks, open_loops};
pub use rims::{Contact, Hole, Rim, STEEP, add_lid, align_rims, as_rim, holes, reoriented, rim, rims};

pub use arrangement::{Region, TrimmedCoedge, regions};
