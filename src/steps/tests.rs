//! Steps against formulas.
