//! From a model to its surfaces: solving what an edit has touched, and handing out patches and bodies.

mod body;
mod bridges;
mod outside;
mod patches;
mod pieces;
mod settle;
mod splines;

pub use body::{
    Body, BodyEdge, BodyFace, FaceCoedge, Shell, Solid, bare_curves, body, body_of, body_with, open_body_of, polylines,
    solids, solids_and_sheets,
};
pub use patches::{draft_spline, patch, patch_in, polygon_in, store_surfaces, stored_patch};

pub use outside::face_outward;
pub use pieces::{dissolve, follow_wholes, lay_edge, take_laid_curve, trim_pieces, whole_surface};
pub use settle::{settle, settle_fields, settle_watched, solve_missing};
pub use splines::{solve, solve_faces};
