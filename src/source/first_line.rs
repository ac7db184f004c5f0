//! Hands a source to the formatter, without its first line under `--skip-source-first-line`.

use std::ops::Range;

use super::Source;
use crate::format::{self, Refusal, Request};
use crate::hunk::{Edit, Selection};
use crate::style::Mode;

impl Source<'_> {
    /// [`format::edits`] for this source. Lines in and out are counted in the whole file.
    pub fn edits(
        &self,
        selection: Selection,
        mode: &Mode,
        verify: bool,
    ) -> Result<Vec<Edit>, Refusal> {
        let request = Request {
            text: &self.text,
            stray_line_ends: &self.stray_line_ends,
            selection,
            mode,
            verify,
        };
        if !self.skips_first_line {
            return format::edits(&request);
        }
        let (ranges, bases): (Vec<_>, Vec<_>);
        let selection = match selection {
            Selection::All => Selection::All,
            Selection::Ranges(given) => {
                ranges = given
                    .iter()
                    .map(one_up)
                    .filter(|lines| !lines.is_empty())
                    .collect();
                Selection::Ranges(&ranges)
            }
            Selection::NewSince(given) => {
                bases = given
                    .iter()
                    .map(|base| without_same_header(base, &self.text))
                    .collect();
                Selection::NewSince(&bases)
            }
        };
        let stray_line_ends: Vec<_> = self.stray_line_ends.iter().map(|line| line - 1).collect();
        let mut edits = format::edits(&Request {
            text: after_first_line(&self.text),
            stray_line_ends: &stray_line_ends,
            selection,
            ..request
        })
        .map_err(one_down)?;
        for edit in &mut edits {
            edit.lines = edit.lines.start + 1..edit.lines.end + 1;
        }
        Ok(edits)
    }

    /// [`format::verify`] for this source.
    pub fn verify(&self, edits: &[Edit], mode: &Mode) -> Result<(), Refusal> {
        if !self.skips_first_line {
            return format::verify(&self.text, edits, mode);
        }
        let edits: Vec<_> = edits
            .iter()
            .map(|edit| Edit {
                lines: one_up(&edit.lines),
                ..edit.clone()
            })
            .collect();
        format::verify(after_first_line(&self.text), &edits, mode).map_err(one_down)
    }
}

fn after_first_line(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}

/// The base without its first line, unless the change put a new first line above that one.
fn without_same_header<'a>(base: &'a str, text: &str) -> &'a str {
    if base.lines().next() == text.lines().nth(1) {
        base
    } else {
        after_first_line(base)
    }
}

fn one_up(lines: &Range<usize>) -> Range<usize> {
    lines.start.saturating_sub(1)..lines.end.saturating_sub(1)
}

fn one_down(refusal: Refusal) -> Refusal {
    Refusal {
        line: refusal.line + 1,
        ..refusal
    }
}
