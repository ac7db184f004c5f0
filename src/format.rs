//! The core's one door: a text and a selection in, verified edits out. Never does I/O.

use crate::hunk::{self, Changes, Edit, Selection};
use crate::style::{Mode, Target};
use crate::syntax::{self, Module};
use crate::verify;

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
pub fn edits(request: &Request) -> Result<Vec<Edit>, Refusal> {
    let Request { text, mode, .. } = *request;
    let changes = Changes::new(text, request.selection);
    if changes.is_empty() {
        return Ok(Vec::new());
    }
    with_stack(|| {
        let mut module = parse(text, mode)?;
        let edits = hunk::edits(&mut module, mode, &changes, request.stray_line_ends);
        if request.verify && !edits.is_empty() {
            verify::check(text, &module, &edits, mode)?;
        }
        Ok(edits)
    })
}

/// Proves that `edits` keep the meaning of `text`, for edits carried over from another text.
pub fn verify(text: &str, edits: &[Edit], mode: &Mode) -> Result<(), Refusal> {
    with_stack(|| verify::check(text, &parse(text, mode)?, edits, mode))
}

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(syntax::STACK_NEEDED, syntax::STACK_NEEDED, work)
}

fn parse<'a>(text: &'a str, mode: &Mode) -> Result<Module<'a>, Refusal> {
    let python2 = mode.targets.oldest() == Some(Target::Python27);
    syntax::parse(text, python2).map_err(|error| {
        let offset = text.floor_char_boundary(error.offset());
        let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let is_python2 = !python2 && !error.is_limit() && syntax::parse(text, true).is_ok();
        let hint = if is_python2 {
            "; this looks like Python 2, which `-t py27` reads"
        } else {
            ""
        };
        Refusal {
            cause: if error.is_limit() {
                Cause::Limit
            } else {
                Cause::Syntax
            },
            line: text[..line_start].matches('\n').count(),
            column: text[line_start..offset].chars().count(),
            message: format!("{}{hint}", error.message()),
            excerpt: text[line_start..]
                .lines()
                .next()
                .unwrap_or_default()
                .to_owned(),
        }
    })
}
