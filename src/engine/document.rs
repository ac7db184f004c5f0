//! A file as pieces of Python, with the way back to its bytes. Each kind of file has a reader.

use std::borrow::Cow;
use std::ops::Range;

use super::python::Python;
use crate::finding::Failure;
use crate::hunk::Edit;
use crate::source::Source;

/// How to find the Python in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    Plain,
    /// `--skip-source-first-line`.
    AfterFirstLine,
}

pub struct Document<'a> {
    source: Source<'a>,
    reader: Reader,
}

impl<'a> Document<'a> {
    pub fn read(bytes: &'a [u8], reader: Reader) -> Result<Self, Failure> {
        let source = Source::decode(bytes, reader == Reader::AfterFirstLine)?;
        Ok(Self { source, reader })
    }

    /// The text whose lines the edits count.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// How rewritten lines end.
    pub fn line_end(&self) -> &'static str {
        self.source.line_end()
    }

    pub fn python(&self) -> Python<'_> {
        Python {
            text: Cow::Borrowed(self.text()),
            code: vec![self.code_in(self.text())],
            stray_line_ends: self.source.stray_line_ends().to_vec(),
        }
    }

    /// An older version of this file, to compare with. Never fails.
    pub fn base<'b>(&self, bytes: &'b [u8]) -> Python<'b> {
        let mut base = self.base_with_text(self.source.decode_base(bytes));
        if !self.source.stray_line_ends().is_empty()
            && let Ok(older) = Document::read(bytes, self.reader)
        {
            base.stray_line_ends = older.source.stray_line_ends().to_vec();
        }
        base
    }

    pub fn base_with_text<'b>(&self, text: Cow<'b, str>) -> Python<'b> {
        // The change may have put a new first line above the base's.
        let code = match text.lines().next() == self.text().lines().nth(1) {
            true => 0..text.len(),
            false => self.code_in(&text),
        };
        Python {
            text,
            code: vec![code],
            stray_line_ends: Vec::new(),
        }
    }

    /// The file's bytes with `edits`, which are in order and do not overlap, put in.
    pub fn splice(&self, edits: &[Edit]) -> Result<Vec<u8>, Failure> {
        self.source.splice(edits)
    }

    fn code_in(&self, text: &str) -> Range<usize> {
        let start = match self.reader {
            Reader::Plain => 0,
            Reader::AfterFirstLine => text.find('\n').map_or(text.len(), |newline| newline + 1),
        };
        start..text.len()
    }
}
