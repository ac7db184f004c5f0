//! The short path: most statements need only their spaces and quotes settled, and fit on a line.
//!
//! It writes what the full layout would, and gives up at anything that might be more than that.

use super::Feature;
use super::layout::{Draft, Notes};
use super::outline::Part;
use super::rules::Rules;
use super::spacing::{Token, is_spaced};
use super::token::{number, string};
use super::tree::preview;
use crate::syntax::{Id, Kind, Tree};

/// Appends the part as one line, or leaves the draft as it was and returns `None`.
pub fn write(
    tree: &Tree,
    rules: &Rules,
    part: &Part,
    notes: Notes,
    draft: &mut Draft,
) -> Option<Notes> {
    let is_candidate = rules.takes_shortcuts
        && part.node.exists()
        && !part.is_docstring
        && !part.stub_body.exists()
        && !tree.has_comments(part.newline);
    if !is_candidate {
        return None;
    }
    let start = draft.text.len();
    draft.start_line(part.depth);
    let limit = start.saturating_add(rules.mode.line_length);
    let notes = write_tokens(tree, rules, part.node, limit, notes, &mut draft.text);
    match notes {
        Some(_) => draft.text.push('\n'),
        None => draft.truncate(start),
    }
    notes
}

/// `limit` is in bytes, of which a line never has fewer than it has columns.
fn write_tokens(
    tree: &Tree,
    rules: &Rules,
    statement: Id,
    limit: usize,
    mut notes: Notes,
    output: &mut String,
) -> Option<Notes> {
    let (first, last) = (tree.first_token(statement), tree.last_token(statement));
    if first > last || first.distance_to(last) > rules.mode.line_length {
        return None;
    }
    let source = tree.source();
    // The source that is right as it stands, and has yet to be copied.
    let start = tree.span(first).range().start;
    let mut kept = start..start;
    let mut previous = Token::new(tree, Id::NONE);
    for token in first.through(last).map(|id| Token::new(tree, id)) {
        if tree.has_comments(token.id) || needs_layout(tree, rules, previous, token) {
            return None;
        }
        let span = tree.span(token.id).range();
        let is_spaced = is_spaced(tree, rules, previous, token);
        let new = match token.kind {
            Kind::String => {
                let old = &source[span.clone()];
                if memchr::memchr2(b'\\', b'\n', old.as_bytes()).is_some() {
                    return None;
                }
                let new = Some(string::normalize(old, rules)).filter(|new| new != old);
                notes.changed_string |= new.is_some();
                new
            }
            Kind::Number => {
                let old = &source[span.clone()];
                let new = Some(number::normalize(old)).filter(|new| new != old);
                notes.changed_number |= new.is_some();
                new
            }
            _ => None,
        };
        let has_its_space = span.start == kept.end + usize::from(is_spaced)
            && (!is_spaced || source.as_bytes()[kept.end] == b' ');
        if new.is_some() || !has_its_space {
            output.push_str(&source[kept.clone()]);
            output.extend(is_spaced.then_some(' '));
            output.extend(new.as_deref());
            kept.start = if new.is_some() { span.end } else { span.start };
        }
        kept.end = span.end;
        if output.len() + kept.len() > limit {
            return None;
        }
        previous = token;
    }
    output.push_str(&source[kept]);
    Some(notes)
}

/// Whether a parenthesis or a comma may come or go here, or a directive has changed the tree.
#[inline]
fn needs_layout(tree: &Tree, rules: &Rules, previous: Token, token: Token) -> bool {
    use Kind::*;
    match (token.kind, token.parent) {
        (Verbatim, _) | (_, Nothing) | (DoubleStar, Postfix) => true,
        (Comma, _) => !tree.next(token.id).exists() || tree.kind(tree.next(token.id)).is_closer(),
        (Dot, _) => previous.kind == Number,
        (CloseParen, ClassHeader) => previous.kind == OpenParen,
        (OpenParen, FromImport) => true,
        (OpenParen, Parens) if rules.has_any(preview::FEATURES) => true,
        (String, _) => rules.has(Feature::StringProcessing),
        (OpenParen, Parens) => {
            previous.kind == Await || !keeps_parentheses(tree.parent_kind(tree.parent(token.id)))
        }
        _ => false,
    }
}

/// Whether the stable styles leave alone every pair that stands directly in such a node.
fn keeps_parentheses(place: Kind) -> bool {
    use Kind::*;
    place.is_binary()
        || matches!(place, Postfix | Trailer | Arguments | Argument)
        || matches!(place, ListItems | BraceItems | Conditional)
        || matches!(place, Comparison | Negation | Conjunction | Disjunction)
}
