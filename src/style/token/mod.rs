//! How one token or comment is spelt, and how wide it is.

pub mod comment;
pub mod docstring;
pub mod number;
pub mod quotes;
pub mod string;

use unicode_width::UnicodeWidthChar;

/// Black knows wide characters, and counts every other one as one column, combining marks too.
pub fn char_width(character: char) -> usize {
    let is_wide = match character {
        // Where Black's table departs from the crate's, most of all by being older.
        '\u{3164}' => true,
        '\u{17a4}'
        | '\u{18cd6}'..='\u{18cda}'
        | '\u{18d1f}'..='\u{18d20}'
        | '\u{18e00}'..='\u{191d2}'
        | '\u{1b123}'..='\u{1b128}'
        | '\u{1b168}'
        | '\u{1f1ae}'
        | '\u{1f3fb}'..='\u{1f3ff}'
        | '\u{1f6d9}'
        | '\u{1f7da}'
        | '\u{1fa8b}'..='\u{1fa8d}'
        | '\u{1facc}'
        | '\u{1fadd}'
        | '\u{1faeb}'
        | '\u{1faf9}'..='\u{1fafa}' => false,
        _ => character.width() == Some(2),
    };
    1 + usize::from(is_wide)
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
