//! `cargo bench` prints one table. A word after `--` picks the groups of rows whose name contains it.

mod commands;
mod conversion;
#[cfg(feature = "gui")]
mod dragging;
mod finishing;
mod hard_input;
mod models;
mod open_cascade;
mod parts;
mod program;
mod python;
mod table;

/// As in the program.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    if std::env::var_os(program::AS_PROGRAM).is_some() {
        return program::run_as_program();
    }
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let groups: &[(&str, fn())] = &[
        #[cfg(feature = "gui")]
        ("drag", dragging::one_patch),
        #[cfg(feature = "gui")]
        ("spline", dragging::splines),
        #[cfg(feature = "gui")]
        ("network", dragging::networks),
        #[cfg(feature = "gui")]
        ("release", dragging::mouse_steps),
        ("conversion", conversion::s_patch),
        ("export", conversion::export),
        ("step", conversion::curves_to_step),
        ("ply", conversion::fine_meshes),
        ("holes", parts::holes),
        ("parts", parts::meshing),
        ("finishing", finishing::steps),
        ("features", finishing::features),
        ("cage", hard_input::irregular_cage),
        ("sketches", hard_input::sketches),
        ("large", hard_input::large),
        ("python", python::evaluation),
        ("fit", commands::large_mesh),
        ("scaling", commands::scaling),
    ];
    table::heading();
    groups.iter().filter(|(name, _)| name.contains(&filter)).for_each(|(_, run)| run());
    std::process::ExitCode::SUCCESS
}
