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

use std::ops::Range;

/// Which lines of a text count as changed.
#[derive(Clone, Copy, Debug)]
pub enum Selection<'a> {
    All,
    /// These lines, counted from 0. A range may run past the end of the text.
    Ranges(&'a [Range<usize>]),
    /// The lines that are new to every one of these older texts, whose lines end in `\n`.
    NewSince(&'a [&'a str]),
}
