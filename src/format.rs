//! The core's one door: a text and a selection in, verified edits out. Never does I/O.

use crate::hunk::{Edit, Selection};
use crate::style::Mode;

pub struct Request<'a> {
    /// The decoded file, without a byte-order mark and with every line end as `\n`.
    pub text: &'a str,
    /// The lines, counted from 0 and in order, that end unlike the file's first line.
    pub stray_line_ends: &'a [usize],
    pub selection: Selection<'a>,
    pub mode: &'a Mode,
    /// Whether to prove that the edits keep the meaning.
    pub verify: bool,
}

/// Why a file must be left as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub cause: Cause,
    /// Counted from 0.
    pub line: usize,
    /// In characters, counted from 0.
    pub column: usize,
    /// One line, to follow `path:line:column: `.
    pub message: String,
    /// The source to show below the message: the faulty line, or the statement to report.
    pub excerpt: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Syntax,
    Limit,
    /// Our own output failed verification.
    Bug,
}

/// The edits that format the selected units, in order and without overlap.
pub fn edits(_request: &Request) -> Result<Vec<Edit>, Refusal> {
    unimplemented!()
}

/// Proves that `edits` keep the meaning of `text`, for edits carried over from another text.
pub fn verify(_text: &str, _edits: &[Edit], _mode: &Mode) -> Result<(), Refusal> {
    unimplemented!()
}
