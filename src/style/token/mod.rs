//! How one token or comment is spelt, and how wide it is.

pub mod comment;
pub mod docstring;
pub mod number;
pub mod quotes;
pub mod string;

use unicode_width::UnicodeWidthChar;

/// Black knows wide characters, and counts every other one as one column, combining marks too.
pub fn char_width(character: char) -> usize {
    if character.width() == Some(2) { 2 } else { 1 }
}

pub fn width(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().map(char_width).sum()
    }
}

/// What Python's `str.strip` removes: Unicode's white space and four separators.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn trailing_backslashes(text: &str) -> usize {
    text.len() - text.trim_end_matches('\\').len()
}

/// Whether the character that follows this text would be escaped.
pub fn ends_in_escape(text: &str) -> bool {
    trailing_backslashes(text) % 2 == 1
}
