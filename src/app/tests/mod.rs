//! The modeler without a window, worked with the mouse and the keyboard all the same.

mod building;
mod drawing;
mod finishing;
pub mod harness;
mod healing;
mod input;
mod mirror;
mod panels;
mod selecting;
mod shaping;
mod solving;
mod structure;
mod viewing;
mod wording;
