//! Line diffs, as `git diff --histogram` finds them.

use std::ops::Range;

use gix_diff::blob::{Algorithm, InternedInput, diff_with_slider_heuristics};

/// Lines of the old text and the lines that took their place, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hunk {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// The hunks between two texts, in order and without context.
pub fn hunks(old: &str, new: &str) -> Vec<Hunk> {
    let widen = |range: Range<u32>| range.start as usize..range.end as usize;
    diff_with_slider_heuristics(Algorithm::Histogram, &InternedInput::new(old, new))
        .hunks()
        .map(|hunk| Hunk {
            old: widen(hunk.before),
            new: widen(hunk.after),
        })
        .collect()
}
