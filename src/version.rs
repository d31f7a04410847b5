//! Which build this is, so that a result or a bug report can be traced to its code.

pub(crate) const COMMIT: &str = env!("ODDBALL_COMMIT");
/// Such as "0.1.0 (16ce19b)".
pub(crate) const VERSION_AND_COMMIT: &str = concat!(env!("CARGO_PKG_VERSION"), " (", env!("ODDBALL_COMMIT"), ")");
