//! Names the most telling of the changes in an edit.

use super::edit::EditKind;
use crate::style::{Notes, width};

pub fn of_unit(old: &str, new: &str, notes: Notes, line_length: usize) -> EditKind {
    let (old_code, new_code) = (old.trim_end_matches('\n'), new.trim_end_matches('\n'));
    let (old_marks, new_marks) = (Marks::of(old_code), Marks::of(new_code));
    if old_code == new_code {
        EditKind::LineEnding
    } else if notes.changed_docstring {
        EditKind::Docstring
    } else if notes.has_several_statements {
        EditKind::OneStatementPerLine
    } else if old_marks.breaks != new_marks.breaks {
        let is_too_long = |line: &str| {
            line.len() > line_length && width(line) > line_length && !new.contains(line)
        };
        if old.lines().any(is_too_long) {
            EditKind::LineTooLong
        } else {
            EditKind::LineBreaks
        }
    } else if old_marks.parentheses != new_marks.parentheses {
        EditKind::Parentheses
    } else if old_marks.commas != new_marks.commas {
        EditKind::TrailingComma
    } else if notes.changed_string {
        EditKind::Quotes
    } else if notes.changed_number {
        EditKind::Number
    } else if notes.changed_comment {
        EditKind::Comment
    } else if old
        .lines()
        .map(str::trim_start)
        .eq(new.lines().map(str::trim_start))
    {
        EditKind::Indentation
    } else if old
        .lines()
        .zip(new.lines())
        .all(|(old, new)| unspaced(old).eq(unspaced(new)))
    {
        EditKind::Spacing
    } else {
        EditKind::LineBreaks
    }
}

/// How often a text has each of the characters that layout adds or drops.
#[derive(Default)]
struct Marks {
    breaks: u32,
    parentheses: u32,
    commas: u32,
}

impl Marks {
    fn of(text: &str) -> Self {
        text.bytes().fold(Self::default(), |seen, byte| Self {
            breaks: seen.breaks + u32::from(byte == b'\n'),
            parentheses: seen.parentheses + u32::from(byte == b'('),
            commas: seen.commas + u32::from(byte == b','),
        })
    }
}

fn unspaced(line: &str) -> impl Iterator<Item = u8> {
    line.bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && *byte != b';')
}
