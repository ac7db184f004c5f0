//! Whether a line fits.

use super::{Line, Piece};
use crate::style::Feature;
use crate::style::layout::Layout;
use crate::style::token::width;
use crate::style::tree::shape;
use crate::syntax::Kind;

impl Layout<'_, '_> {
    pub fn limit(&self) -> usize {
        self.rules.mode.line_length
    }

    pub fn has_space(&self, at: usize, line: Line) -> bool {
        self.piece(at).space && (at != line.start || line.keeps_space)
    }

    /// A piece's length with its space. Several rules count characters here, and not columns.
    pub fn length(&self, at: usize, line: Line) -> usize {
        let piece = self.piece(at);
        let length = if self.is_ascii {
            piece.width as usize
        } else {
            self.text(piece).chars().count()
        };
        length + usize::from(self.has_space(at, line))
    }

    /// The same with its comments.
    pub fn full_length(&self, at: usize, line: Line) -> usize {
        let comments = self.sheet.comments_at(at).iter();
        self.length(at, line)
            + comments
                .map(|comment| self.tree.slice(comment.text).chars().count())
                .sum::<usize>()
    }

    /// The columns left after the indent and the code, or `None` as soon as there are none.
    #[inline]
    pub fn room_after_code(&self, line: Line, limit: usize) -> Option<usize> {
        let pieces = &self.sheet.pieces[line.range()];
        let unwritten_space = usize::from(pieces.first()?.space && !line.keeps_space);
        let room = (limit + unwritten_space).checked_sub(4 * line.indent)?;
        pieces.iter().try_fold(room, |room, piece| {
            room.checked_sub(piece.width as usize + usize::from(piece.space))
        })
    }

    fn comments_fit(&self, line: Line, room: usize) -> bool {
        let widths = || {
            self.sheet
                .comments_in(line)
                .map(|(_, comment)| comment.width as usize + 2)
        };
        self.sheet.commented.is_empty() || widths().try_fold(room, usize::checked_sub).is_some()
    }

    pub fn fits(&self, line: Line) -> bool {
        self.fits_in(line, self.limit())
    }

    pub fn fits_in(&self, line: Line, limit: usize) -> bool {
        if self.sheet.verbatim.any_in(line) {
            return false;
        }
        if let [first, .., last] | [first @ last] = *self.sheet.multiline.within(line) {
            return self.rules.has(Feature::HugMultilineStrings)
                && self.ends_fit(line, first, last, limit)
                && self.multiline_string_may_stay(line);
        }
        self.room_after_code(line, limit)
            .is_some_and(|room| self.comments_fit(line, room))
    }

    /// Measures the first and the last row of a line that holds line breaks.
    fn ends_fit(&self, line: Line, first: usize, last: usize, limit: usize) -> bool {
        let columns =
            |at: usize| self.piece(at).width as usize + usize::from(self.has_space(at, line));
        let rows = |at| self.text(self.piece(at)).split('\n').map(width);
        let start = [4 * line.indent, usize::from(self.has_space(first, line))].into_iter();
        let mut first_row = start
            .chain((line.start..first).map(columns))
            .chain(rows(first).take(1));
        let mut last_row = rows(last)
            .rev()
            .take(1)
            .chain((last + 1..line.end).map(columns));
        first_row.try_fold(limit, usize::checked_sub).is_some()
            && last_row
                .try_fold(limit, usize::checked_sub)
                .is_some_and(|room| self.comments_fit(line, room))
    }

    pub fn is_multiline_string(&self, piece: &Piece) -> bool {
        piece.is_multiline && shape::is_multiline_string(self.text(piece))
    }

    pub fn has_multiline_string(&self, line: Line) -> bool {
        self.sheet
            .multiline
            .within(line)
            .iter()
            .any(|&at| self.is_multiline_string(self.piece(at)))
    }

    /// A triple-quoted string may stay on its line if it is the only one there, and no comma
    /// makes it, or anything that holds it, one item among several.
    ///
    /// `run(dedent("""..."""))` stays, and `run(dedent("""..."""), b)` is split.
    fn multiline_string_may_stay(&self, line: Line) -> bool {
        let multiline = self.sheet.multiline.within(line).iter().copied();
        let mut strings = multiline.filter(|&at| self.is_multiline_string(self.piece(at)));
        let (string, None) = (strings.next(), strings.next()) else {
            return false;
        };
        let Some(string) = string else {
            return true;
        };
        let before = self.commas_around((line.start..=string).rev());
        let parts_items = |comma: usize| {
            (line.is_bracketed || self.piece(comma).depth > 0)
                && !(comma == line.last() && self.ends_item_holding(comma, string, line))
        };
        !self.reads_badly_in_place(self.piece(string))
            && !(before.chain(self.commas_around(string..line.end))).any(parts_items)
    }

    /// Going outwards from a piece, the commas of the brackets that hold it.
    fn commas_around(&self, outwards: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
        let mut outermost = u16::MAX;
        outwards.filter(move |&at| {
            let piece = self.piece(at);
            outermost = outermost.min(piece.depth);
            piece.kind == Kind::Comma && piece.depth == outermost
        })
    }

    /// A branch of a conditional, and a part of a dictionary's item, get a line of their own.
    fn reads_badly_in_place(&self, string: &Piece) -> bool {
        string.parent == Kind::Conditional
            || (string.parent == Kind::BraceItems && self.rules.has(Feature::WrapDictValues))
            || self.tree.parent_kind(self.tree.parent(string.node)) == Kind::BraceItems
    }

    /// Whether a comma was added, or ends an item that is all on the line and holds the string.
    fn ends_item_holding(&self, comma: usize, string: usize, line: Line) -> bool {
        let item = self.tree.previous(self.piece(comma).node);
        let first = self.tree.first_token(item);
        !item.exists()
            || (self
                .tree
                .ancestors(self.piece(string).node)
                .any(|node| node == item)
                && (line.start..=string).any(|at| self.piece(at).node == first))
    }

    /// `a[  # a long remark`: the code fits, and each comment follows one of these brackets.
    pub fn overflows_by_bracket_comment(&self, line: Line, is_bracket: fn(Kind) -> bool) -> bool {
        self.rules.has(Feature::SubscriptCommentOverflow)
            && self.room_after_code(line, self.limit()).is_some()
            && self
                .sheet
                .commented
                .within(line)
                .iter()
                .all(|&at| is_bracket(self.kind(at)))
    }
}
