//! Formats the selected units of a document, piece by piece, and proves the result.

use std::ops::Range;

use super::document::Document;
use super::python::{Python, with_stack};
use crate::hunk::{self, Changes, Edit};
use crate::refusal::Refusal;
use crate::style::Mode;
use crate::verify;

pub struct Request<'a> {
    pub document: &'a Document<'a>,
    pub selection: Selection<'a>,
    pub mode: &'a Mode,
    /// Whether to prove that the edits keep the meaning.
    pub verify: bool,
}

/// Which lines of a document count as changed.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    All,
    /// These lines, counted from 0. A range may run past the end of the text.
    Ranges(&'a [Range<usize>]),
    /// The lines that are new to every one of these older versions.
    NewSince(&'a [Python<'a>]),
}

/// The edits that format the selected units, in order and without overlap.
pub fn edits(request: &Request) -> Result<Vec<Edit>, Refusal> {
    let bases = match request.selection {
        Selection::NewSince(bases) => bases,
        Selection::All | Selection::Ranges(_) => &[],
    };
    request.document.settle(edits_of_python(request), bases)
}

fn edits_of_python(request: &Request) -> Result<Vec<Edit>, Refusal> {
    let (python, mode) = (request.document.python(), request.mode);
    let changes = match request.selection {
        Selection::All => Changes::All,
        Selection::Ranges(ranges) => Changes::in_ranges(&python.text, ranges),
        Selection::NewSince(bases) => {
            Changes::since(&python.text, bases.iter().map(|base| &*base.text))
        }
    };
    with_stack(|| {
        let mut all = Vec::new();
        for piece in python.pieces() {
            let changes = changes.within(piece.lines.clone());
            if changes.is_empty() {
                continue;
            }
            let mut module = piece.parse(mode)?;
            let edits = hunk::edits(&mut module, mode, &changes, &piece.stray_line_ends);
            if request.verify && !edits.is_empty() {
                verify::check(piece.text, &module, &edits, mode)
                    .map_err(|refusal| piece.placed(refusal))?;
            }
            all.extend(edits.into_iter().map(|edit| piece.outside(edit)));
        }
        Ok(all)
    })
}

/// Proves that `edits`, which were made for another version, keep the meaning of `document`.
pub fn prove(document: &Document, edits: &[Edit], mode: &Mode) -> Result<(), Refusal> {
    with_stack(|| {
        for piece in document.python().pieces() {
            let own: Vec<_> = edits.iter().filter_map(|edit| piece.inside(edit)).collect();
            if !own.is_empty() {
                verify::check(piece.text, &piece.parse(mode)?, &own, mode)
                    .map_err(|refusal| piece.placed(refusal))?;
            }
        }
        Ok(())
    })
}
