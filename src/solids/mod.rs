//! Solid modeling: cutting, joining, walls, rounds, and bodies that a curve sweeps.
//!
//! Each operation takes [`Shape`]s, which are single bodies of faces on fixed surfaces, and gives new ones. It makes the new
//! edges, says which half-edges each face has, and leaves loops, seams and trim curves to [`assembly`]. Cuts, joins and walls
//! find their edges in an [`arrangement`]; rounds and sweeps construct theirs.

mod arrangement;
mod assembly;
pub mod boolean;
mod conversion;
pub mod cutters;
mod nearest;
mod origin;
pub mod profile;
pub mod projection;
mod region;
pub mod relief;
pub mod rounds;
mod shape;
pub mod sweeps;
pub mod walls;

pub use conversion::{add_shapes, shapes_of};
pub use origin::{Maker, Origin};
pub use shape::Shape;
