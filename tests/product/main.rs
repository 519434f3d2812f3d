//! Tests of the built program, as its users meet it.

mod cad;
mod commands;
mod exchange;
mod fitting;
mod formats;
mod harness;
mod library;
mod loops;
mod networks;
mod parts;
mod published;
mod splines;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod window;
