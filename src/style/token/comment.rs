//! Comments: finding them between tokens, their spelling, and the ones that mean something.

use std::borrow::Cow;
use std::ops::Range;

use super::is_space;

const NO_BREAK_SPACE: char = '\u{a0}';

/// A comment in the gap between two tokens.
pub struct Found {
    /// Within the gap, from the `#` to the end of its line.
    pub range: Range<usize>,
    /// Whether it follows code on its line.
    pub is_trailing: bool,
}

pub fn find(gap: &str) -> impl Iterator<Item = Found> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position + gap[position..].find('#')?;
        position = gap[start..]
            .find('\n')
            .map_or(gap.len(), |length| start + length);
        Some(Found {
            range: start..position,
            is_trailing: !gap[..start].contains('\n'),
        })
    })
}

pub fn normalize(comment: &str) -> Cow<'_, str> {
    let comment = comment.trim_end_matches(is_space);
    let content = &comment[1..];
    let typed = type_comment_value(comment);
    let is_spaced = content.is_empty() || content.starts_with([' ', '!', ':', '#', '\'']);
    if (is_spaced && typed.is_none()) || Directive::any_in(comment) {
        return comment.into();
    }
    match (typed, content.strip_prefix(NO_BREAK_SPACE)) {
        (Some(value), _) if !content.contains(NO_BREAK_SPACE) => format!("# type: {value}").into(),
        (None, Some(rest)) => format!("# {rest}").into(),
        _ if is_spaced => comment.into(),
        _ => format!("# {content}").into(),
    }
}

/// What follows `# type:`.
fn type_comment_value(comment: &str) -> Option<&str> {
    let content = comment.strip_prefix('#')?.trim_start_matches(is_space);
    Some(content.strip_prefix("type:")?.trim_start_matches(is_space))
}

pub fn is_type_comment(comment: &str) -> bool {
    type_comment_value(comment).is_some()
}

pub fn is_type_ignore(comment: &str) -> bool {
    type_comment_value(comment).is_some_and(|value| value.starts_with("ignore"))
}

/// Whether a checker reads the comment as a verdict on its own line.
pub fn is_pragma(comment: &str) -> bool {
    ["# type:", "# noqa", "# pylint:"]
        .iter()
        .any(|start| comment.starts_with(start))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    Off,
    On,
    Skip,
}

impl Directive {
    /// A quick test that rules most texts out.
    pub fn may_be_in(text: &str) -> bool {
        memchr::memchr_iter(b':', text.as_bytes())
            .any(|colon| text[..colon].ends_with("fmt") || text[..colon].ends_with("yapf"))
    }

    pub fn any_in(comment: &str) -> bool {
        [Self::Off, Self::On, Self::Skip]
            .iter()
            .any(|directive| directive.is_in(comment))
    }

    fn is_spelled(self, words: &str) -> bool {
        let spellings: &[&str] = match self {
            Self::Off => &["fmt: off", "fmt:off", "yapf: disable"],
            Self::On => &["fmt: on", "fmt:on", "yapf: enable"],
            Self::Skip => &["fmt: skip", "fmt:skip"],
        };
        spellings.contains(&words.trim_matches(is_space))
    }

    /// Whether the comment says this and nothing else.
    pub fn is_all_of(self, comment: &str) -> bool {
        comment
            .strip_prefix('#')
            .is_some_and(|words| self.is_spelled(words))
    }

    /// A directive may share its comment with others, after a `# ` or a `;`.
    pub fn is_in(self, comment: &str) -> bool {
        let listed = || comment.trim_matches(['#', ' ']).split(';');
        Self::may_be_in(comment)
            && (comment.split("# ").skip(1).chain(listed())).any(|part| self.is_spelled(part))
    }

    /// Whether the comment starts a region. A `skip` beside the `off` wins.
    pub fn turns_off(comment: &str) -> bool {
        Self::Off.is_in(comment) && !Self::Skip.is_in(comment)
    }

    /// Whether the last of these comments to switch formatting switches it on.
    pub fn ends_on<'a>(mut comments: impl DoubleEndedIterator<Item = &'a str>) -> bool {
        let switch = comments.rfind(|comment| Self::On.is_in(comment) || Self::Off.is_in(comment));
        switch.is_some_and(|comment| Self::On.is_in(comment))
    }
}
