//! Names the most telling of the changes in an edit.

use super::Kind;
use crate::style::{Notes, width};

pub fn of_unit(old: &str, new: &str, notes: Notes, line_length: usize) -> Kind {
    let count = |text: &str, wanted: u8| memchr::memchr_iter(wanted, text.as_bytes()).count();
    let differs = |byte| count(old, byte) != count(new, byte);
    let (old_code, new_code) = (old.trim_end_matches('\n'), new.trim_end_matches('\n'));
    if old_code == new_code {
        Kind::LineEnding
    } else if notes.changed_docstring {
        Kind::Docstring
    } else if notes.has_several_statements {
        Kind::OneStatementPerLine
    } else if count(old_code, b'\n') != count(new_code, b'\n') {
        let is_too_long = |line: &str| {
            line.len() > line_length && width(line) > line_length && !new.contains(line)
        };
        if old.lines().any(is_too_long) {
            Kind::LineTooLong
        } else {
            Kind::LineBreaks
        }
    } else if differs(b'(') {
        Kind::Parentheses
    } else if differs(b',') {
        Kind::TrailingComma
    } else if notes.changed_string {
        Kind::Quotes
    } else if notes.changed_number {
        Kind::Number
    } else if notes.changed_comment {
        Kind::Comment
    } else if old
        .lines()
        .map(str::trim_start)
        .eq(new.lines().map(str::trim_start))
    {
        Kind::Indentation
    } else if old
        .lines()
        .zip(new.lines())
        .all(|(old, new)| unspaced(old).eq(unspaced(new)))
    {
        Kind::Spacing
    } else {
        Kind::LineBreaks
    }
}

fn unspaced(line: &str) -> impl Iterator<Item = u8> {
    line.bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && *byte != b';')
}
