//! The modeler, as layers of plugins. A layer imports only those before it: `state`, `surfaces`, `shell`, `view`, `files`,
//! `tools`, `panels`.

mod files;
mod graphics;
mod headless;
mod panels;
pub mod rehearsal;
mod shell;
mod startup;
mod state;
mod surfaces;
#[cfg(test)]
mod tests;
mod tools;
mod view;

pub use startup::run;
