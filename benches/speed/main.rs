//! `cargo bench` prints one table. A word after `--` picks the groups of rows whose name contains it.
//!
//! The rows time the crate's insides, which are not public, so its modules are compiled into this program.

#![allow(unused)]

mod commands;
mod conversion;
mod dragging;
mod models;
mod open_cascade;
mod parts;
mod program;
mod table;

#[path = "../../src/analysis/mod.rs"]
mod analysis;
#[path = "../../src/app/mod.rs"]
mod app;
#[path = "../../src/cache.rs"]
mod cache;
#[path = "../../src/cli/mod.rs"]
mod cli;
#[path = "../../src/domain/mod.rs"]
mod domain;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/fit/mod.rs"]
mod fit;
#[path = "../../src/io/mod.rs"]
mod io;
#[path = "../../src/limits.rs"]
mod limits;
#[path = "../../src/math/mod.rs"]
mod math;
#[path = "../../src/mesh/mod.rs"]
mod mesh;
#[path = "../../src/network/mod.rs"]
mod network;
#[path = "../../src/nurbs/mod.rs"]
mod nurbs;
#[path = "../../src/part/mod.rs"]
mod part;
#[path = "../../src/patch/mod.rs"]
mod patch;
#[path = "../../src/progress.rs"]
mod progress;
#[path = "../../src/render/mod.rs"]
mod render;
#[path = "../../src/scene/mod.rs"]
mod scene;
#[path = "../../src/spline/mod.rs"]
mod spline;
#[path = "../../src/surface/mod.rs"]
mod surface;

use error::Error;
use patch::Scheme;
use surface::Patch;

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    if std::env::var_os(program::AS_PROGRAM).is_some() {
        return program::run_as_program();
    }
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let groups: [(&str, fn()); 11] = [
        ("drag", dragging::one_patch),
        ("spline", dragging::splines),
        ("network", dragging::networks),
        ("conversion", conversion::s_patch),
        ("export", conversion::export),
        ("step", conversion::curves_to_step),
        ("ply", conversion::fine_meshes),
        ("holes", parts::holes),
        ("parts", parts::meshing),
        ("fit", commands::large_mesh),
        ("scaling", commands::scaling),
    ];
    table::heading();
    groups.iter().filter(|(name, _)| name.contains(&filter)).for_each(|(_, run)| run());
    std::process::ExitCode::SUCCESS
}
