//! What a user should be told about a model.

pub mod faults;
pub mod report;
