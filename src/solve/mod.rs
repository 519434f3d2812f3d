//! From a model to its surfaces: solving what an edit has touched, and handing out patches and bodies.

mod body;
mod outside;
mod patches;
mod settle;
mod split_edge;

pub use body::{
    Body, BodyEdge, BodyFace, FaceCoedge, Shell, Solid, bare_curves, body, body_of, body_with, open_body_of, polylines,
    solids,
};
pub use patches::{draft_spline, patch, patch_in, polygon_in, store_surfaces, stored_patch};
pub use settle::{settle, settle_fields, solve, solve_faces, solve_missing};
pub use split_edge::{EdgeSplit, split_edge};

pub use outside::face_outward;
