//! The analyst's labels and the append-only log that keeps them.
