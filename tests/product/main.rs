//! Tests of the built program, as its users meet it.

mod cad;
mod commands;
mod exchange;
mod finishing;
mod fitting;
mod formats;
mod harness;
mod healing;
mod layers;
mod library;
mod loops;
mod meshes;
mod networks;
mod parts;
mod published;
mod splines;
mod steadiness;
mod verdicts;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod window;
