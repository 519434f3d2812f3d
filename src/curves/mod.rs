//! Making a network of curves: joining and tidying loose ones, and building them from cages and sections.

mod arches;
mod blunt;
mod cage;
mod contacts;
mod fitting;
mod gaps;
mod join;
mod kinks;
mod loft;
mod ordered;
mod segments;
mod tidy;

pub use arches::{agreeing_arches, arch};
pub use blunt::{add_line, close_blunt_edges};
pub use cage::{Cage, CagePolygon, add_cage};
pub use fitting::approximating;
pub use gaps::{Gap, gaps};
pub use join::{DEFAULT_JOIN_TOLERANCE, TWIN_DISTANCE, TWIN_PROBES, add_curves, join_curves, ring_count};
pub use kinks::polyline_curves;
#[cfg(feature = "gui")]
pub use loft::tip_beyond;
pub use loft::{Loft, check_section_count, edge_between, loft, lone_sections, threaded_sections, tips_among};
pub use ordered::add_ordered_loop;
pub use segments::chains;
pub use tidy::{Tidied, tidy};
