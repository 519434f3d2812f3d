//! Filling loops and holes.
//!
//! [`loops`], [`holes`], [`lofts`] and [`all`] find what is to be filled, and add its faces without surfaces. One place then
//! decides those: [`choice`] takes the [`candidates`] for each loop, and commits the one with the best [`score`].

mod all;
pub mod bridges;
mod candidates;
mod choice;
mod holes;
mod hopeless;
pub mod inner_loops;
mod lofts;
mod loops;
mod overrule;
mod score;

pub use all::{add_faces, close, fill_all};
pub use choice::choose_surfaces;
pub use holes::{FAR_POINT, HoleFill, Holes, chosen, fill_holes};
pub use lofts::loft;
pub use loops::{fill_curves, fill_loop, finish};
pub use overrule::overrule;
pub use score::is_sound;
