//! String processing: merging, unwrapping, splitting and wrapping of string literals.

mod cut;
mod fields;
mod merge;
mod split;
mod unwrap;
mod wrap;

use std::ops::Range;

use super::Feature;
use super::layout::{Draft, Layout};
use super::line::{Line, Piece, Priority};
use super::token::{char_width, comment};

use crate::syntax::{Id, Kind, Literal};

/// Where the author ended one part of a string that has been merged since.
#[derive(Clone, Copy)]
pub struct Seam {
    /// The part's length in characters, with its prefix and its opening quote.
    length: usize,
    has_prefix: bool,
}

impl Layout<'_, '_> {
    /// The changes that even a line that fits gets. Returns whether it was changed and placed.
    pub fn tidy_strings(&mut self, line: Line) -> bool {
        if !self.rules.has(Feature::StringProcessing) || !self.sheet.strings.any_in(line) {
            return false;
        }
        let tidied = self
            .merge_strings(line)
            .or_else(|| self.unwrap_strings(line));
        self.place_remade(line, tidied.map(|line| vec![line]))
    }

    pub fn split_with_strings(&mut self, line: Line) -> bool {
        let is_joined_value =
            self.kind(line.start) != Kind::String && line.breaks.best == Priority::JoinedString;
        let wrap = |layout: &mut Self| {
            let lines = layout.wrap_string(line);
            layout.place_remade(line, lines)
        };
        self.tidy_strings(line)
            || self.split_string(line)
            || (line.is_bracketed
                && ((is_joined_value && wrap(self)) || self.split_inside_brackets(line)))
            || wrap(self)
            || self.split_right(line)
    }

    /// Places the lines that were made from `old`, which can have no second try after that.
    fn place_remade(&mut self, old: Line, lines: Option<Vec<Line>>) -> bool {
        if lines.is_some() {
            self.notes.changed_string = true;
            self.notes.may_change_again = true;
            old.range()
                .for_each(|at| self.sheet.update(at, |piece| piece.was_retried = true));
        }
        self.place_all(lines)
    }

    fn push_fresh(&mut self, range: Range<usize>) {
        for at in range {
            self.sheet.push(self.piece(at).unlinked());
        }
    }

    /// The pieces from `start` on, as a line like `model`.
    fn line_since(&mut self, start: usize, model: Line) -> Line {
        self.survey(Line {
            start,
            end: self.sheet.pieces.len(),
            ..model
        })
    }

    /// Gives the last piece the comments of these pieces.
    fn take_comments(&mut self, owners: impl IntoIterator<Item = usize>) {
        for owner in owners {
            for comment in self.sheet.comments_at(owner).to_vec() {
                self.sheet.attach(self.sheet.pieces.len() - 1, comment);
            }
        }
    }

    /// A piece for a new token, which stands in the tree before `sibling`.
    fn new_piece(&mut self, kind: Kind, text: &str, sibling: Id) -> Piece {
        let span = self.tree.add_text(text);
        let node = self.tree.add_token(kind, span);
        if self.tree.parent(sibling).exists() {
            self.tree.insert_before(sibling, node);
        }
        let mut piece = Piece::new(kind, self.tree.parent_kind(node), node);
        self.set_text(&mut piece, span);
        piece
    }

    fn string_at(&self, at: usize) -> &str {
        self.text(self.piece(at))
    }

    fn has_seams(&self, at: usize) -> bool {
        self.sheet.seams.contains_key(&self.piece(at).text.start)
    }

    fn has_pragma(&self, at: usize) -> bool {
        self.sheet
            .comments_at(at)
            .iter()
            .any(|found| comment::is_pragma(self.tree.slice(found.text)))
    }

    /// The first position from `at` on that is not an optional parenthesis.
    fn next_shown(&self, at: usize, line: Line) -> usize {
        (at..line.end)
            .find(|&at| !self.piece(at).hidden)
            .unwrap_or(line.end)
    }

    fn last_joined(&self, string: usize, line: Line) -> usize {
        (string..line.end)
            .take_while(|&at| self.kind(at) == Kind::String)
            .last()
            .unwrap_or(string)
    }

    /// Where a string ends together with one `.method(...)` or `% value` after it.
    fn end_of_formatting(&self, string: usize, line: Line) -> usize {
        let next = |at: usize| self.next_shown(at + 1, line);
        let past_pair = |opener| self.sheet.partner(opener, line).map_or(line.end, next);
        let is_pair = |at| self.kind_in(at, line) == Kind::OpenParen;
        let operator = next(string);
        let operand = next(operator);
        match self.kind_in(operator, line) {
            Kind::Dot if is_pair(next(operand)) => past_pair(next(operand)),
            Kind::Percent if is_pair(operand) => past_pair(operand),
            Kind::Dot | Kind::Percent => next(operand),
            _ => operator,
        }
    }

    /// Whether this string is what makes the line too long, and may be moved or split.
    fn is_at_fault(&self, string: usize, line: Line) -> bool {
        let piece = self.piece(string);
        let room = self
            .limit()
            .saturating_sub(self.length_kept_with(string, line));
        let room = if self.is_ascii {
            room
        } else {
            let mut draft = Draft::default();
            self.write(line, &mut draft);
            chars_within(draft.text.chars(), room)
        };
        self.text(piece).chars().count() > room
            && !matches!(piece.parent, Kind::Line | Kind::Nothing)
            && !self.has_pragma(string)
            && !Literal::new(self.text(piece)).is_triple()
    }

    /// The length of what no other split can take off the string's line.
    fn length_kept_with(&self, string: usize, line: Line) -> usize {
        let is_hidden = |at, kind| self.kind_in(at, line) == kind && self.piece(at).hidden;
        let skips_opener = string >= line.start + 2 && is_hidden(string - 1, Kind::OpenParen);
        let before = string.wrapping_sub(1 + usize::from(skips_opener));
        let leading = match self.kind_in(before, line) {
            kind if is_string_operator(kind) => self.length(before, line) + 1,
            Kind::Comma => 3,
            kind if kind.is_word()
                || matches!(kind, Kind::Equal | Kind::AugmentedEqual | Kind::Colon) =>
            {
                let start = (line.start..=before)
                    .rfind(|&at| self.kind(at).is_closer())
                    .unwrap_or(line.start);
                1 + (start..=before)
                    .map(|at| self.length(at, line))
                    .sum::<usize>()
            }
            _ => 0,
        };
        let after = string + 1 + usize::from(is_hidden(string + 1, Kind::CloseParen));
        let trailing = match self.kind_in(after, line) {
            Kind::Comma => 1,
            Kind::Dot if self.kind_in(string + 2, line) == Kind::Name => {
                1 + self.length(string + 2, line)
                    + usize::from(self.kind_in(string + 3, line) == Kind::OpenParen)
            }
            _ => 0,
        };
        let comments = self.full_length(string, line) - self.length(string, line);
        4 * line.indent + leading + trailing + if comments > 0 { comments + 2 } else { 0 }
    }

    /// Whether the line starts with an item of a collection, whose parts would read as items.
    fn starts_with_item(&self, line: Line) -> bool {
        let (tree, first) = (&*self.tree, self.piece(line.start));
        let is_items = |node| {
            matches!(
                tree.parent_kind(node),
                Kind::ListItems | Kind::BraceItems | Kind::ParenItems
            )
        };
        let is_boundary = |node| matches!(tree.kind(node), Kind::Nothing | Kind::Comma);
        // An item that has lost its parentheses is still alone in their node.
        let holder = tree.parent(first.node);
        let item = if tree.kind(holder).is_atom() && tree.has_children(holder, 1) {
            holder
        } else {
            first.node
        };
        first.kind == Kind::String
            && (is_items(first.node) || is_items(holder))
            && is_boundary(tree.previous(item))
            && is_boundary(tree.next(item))
            && (self.can_be_cut(line.start) || self.sheet.commented.any_in(line))
    }

    fn can_be_cut(&self, string: usize) -> bool {
        self.has_seams(string) || cut::Rest::new(self.string_at(string)).has_cut()
    }

    /// `"text",` as a statement or a value, without parentheses.
    fn is_bare_one_tuple(&self, line: Line) -> bool {
        !line.is_bracketed && self.kinds(line).eq([Kind::String, Kind::Comma])
    }
}

fn is_string_operator(kind: Kind) -> bool {
    kind == Kind::Comparator || (kind.is_arithmetic() && kind != Kind::Tilde)
}

/// How many of the characters fit in this many columns.
fn chars_within(characters: impl Iterator<Item = char>, columns: usize) -> usize {
    let mut used = 0;
    let fits = |character: &char| {
        used += char_width(*character);
        used <= columns
    };
    characters.take_while(fits).count()
}
