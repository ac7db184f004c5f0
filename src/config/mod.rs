//! The settings for a path.
