//! Reads a Python file, which is one piece.

use std::borrow::Cow;
use std::ops::Range;

use super::python::Python;
use crate::finding::Finding;
use crate::hunk::Edit;
use crate::source::Source;

pub struct Plain<'a> {
    pub source: Source<'a>,
    pub skips_first_line: bool,
}

impl Plain<'_> {
    pub fn python(&self) -> Python<'_> {
        let text = self.source.text();
        Python {
            text: Cow::Borrowed(text),
            code: vec![self.code_in(text)],
            stray_line_ends: self.source.stray_line_ends().to_vec(),
        }
    }

    pub fn base<'b>(&self, bytes: &'b [u8]) -> Python<'b> {
        let mut base = self.base_with_text(self.source.decode_base(bytes));
        if !self.source.stray_line_ends().is_empty()
            && let Ok(older) = Source::decode(bytes, self.skips_first_line)
        {
            base.stray_line_ends = older.stray_line_ends().to_vec();
        }
        base
    }

    pub fn base_with_text<'b>(&self, text: Cow<'b, str>) -> Python<'b> {
        // The change may have put a new first line above the base's.
        let code = match text.lines().next() == self.source.text().lines().nth(1) {
            true => 0..text.len(),
            false => self.code_in(&text),
        };
        Python {
            text,
            code: vec![code],
            stray_line_ends: Vec::new(),
        }
    }

    /// All but the first `quoted` findings hold only their kind and place.
    pub fn findings(&self, edits: &[Edit], quoted: usize) -> Vec<Finding> {
        let bare = |edit: &Edit| Finding {
            kind: edit.kind,
            lines: edit.lines.clone(),
            old: String::new(),
            new: String::new(),
            line_below: String::new(),
            cells: Vec::new(),
        };
        let mut findings: Vec<_> = edits.iter().map(bare).collect();
        let mut lines = self.source.text().split_inclusive('\n').peekable();
        let mut next = 0;
        for (finding, edit) in findings.iter_mut().zip(edits).take(quoted) {
            lines.by_ref().take(edit.lines.start - next).for_each(drop);
            next = edit.lines.end;
            finding.old = lines.by_ref().take(edit.lines.len()).collect();
            finding.new.clone_from(&edit.text);
            let line_below = lines.peek().filter(|_| finding.old.trim().is_empty());
            finding.line_below = line_below.copied().unwrap_or_default().to_owned();
        }
        findings
    }

    fn code_in(&self, text: &str) -> Range<usize> {
        let start = match self.skips_first_line {
            false => 0,
            true => text.find('\n').map_or(text.len(), |newline| newline + 1),
        };
        start..text.len()
    }
}
