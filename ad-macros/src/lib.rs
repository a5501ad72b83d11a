//! The `#[differentiate]` attribute. Depend on `ad-runtime`, which re-exports it.
