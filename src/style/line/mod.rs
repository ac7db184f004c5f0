//! Lines to be split. A line is a range of the sheet, so trying a split copies nothing.

mod breaks;
mod measure;
mod query;
mod sheet;

use std::ops::Range;

pub use breaks::{Breaks, Depth, Priority, Scan};
pub use sheet::{Comment, Piece, Sheet};

#[derive(Clone, Copy, Default)]
pub struct Line {
    pub start: usize,
    pub end: usize,
    /// In steps of four spaces.
    pub indent: usize,
    /// Whether it stands inside brackets, where it may be broken at any operator or comma.
    pub is_bracketed: bool,
    /// Whether it must be split although it fits.
    pub explodes: bool,
    pub has_magic_comma: bool,
    /// Whether a split at its optional parentheses is worth a second try.
    pub may_retry: bool,
    /// Whether the space before its first piece is written.
    pub keeps_space: bool,
    pub breaks: Breaks,
}

impl Line {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn last(self) -> usize {
        self.end - 1
    }

    /// A line at the same indent that knows nothing else about its pieces.
    pub fn bare(self, range: Range<usize>) -> Self {
        Self {
            start: range.start,
            end: range.end,
            indent: self.indent,
            ..Self::default()
        }
    }
}
