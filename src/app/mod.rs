//! The modeler, as layers of plugins. A layer imports only those before it: `state`, `surfaces`, `shell`, `view`, `files`,
//! `tools`, `panels`.

mod files;
mod graphics;
mod panels;
mod shell;
mod startup;
pub mod state;
pub mod surfaces;
#[cfg(test)]
pub mod tests;
mod tools;
mod view;

pub use startup::run;
