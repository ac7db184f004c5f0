//! Changed lines to selected units to edits. Never does I/O.

mod changes;
pub mod diff;
mod edit;
mod kind;
mod plan;
mod rewrite;

pub use changes::Changes;
pub use edit::{Edit, Kind, apply};
pub use rewrite::edits;
