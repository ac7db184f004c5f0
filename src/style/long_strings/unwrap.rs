//! Strips the parentheses from around a lone string.

use crate::style::layout::Layout;
use crate::style::line::Line;
use crate::syntax::Kind;

impl Layout<'_, '_> {
    pub(super) fn unwrap_strings(&mut self, line: Line) -> Option<Line> {
        let strings = self.sheet.strings.within(line).iter().copied();
        let mut dropped: Vec<usize> = strings
            .filter_map(|string| self.needless_pair(string, line))
            .flatten()
            .collect();
        if dropped.is_empty() {
            return None;
        }
        dropped.sort_unstable();
        let start = self.sheet.begin();
        let mut inherited_space = None;
        for at in line.range() {
            let mut piece = self.piece(at).unlinked();
            if dropped.binary_search(&at).is_ok() {
                inherited_space = piece.kind.is_opener().then_some(piece.space);
                self.tree.detach(piece.node);
                continue;
            }
            if let Some(space) = inherited_space.take() {
                piece.space = space;
            }
            self.sheet.push(piece);
        }
        Some(self.line_since(start, line))
    }

    fn needless_pair(&self, string: usize, line: Line) -> Option<[usize; 2]> {
        let opener = string
            .checked_sub(1)
            .filter(|&at| self.kind_in(at, line) == Kind::OpenParen && !self.piece(at).hidden)?;
        let before = self.kind_in(opener.wrapping_sub(1), line);
        let is_statement = self
            .tree
            .parent_kind(self.tree.parent(self.piece(string).node))
            == Kind::Line;
        if is_statement
            || before == Kind::Colon
            || before.is_word()
            || before.is_closer()
            || self.piece(opener).parent == Kind::Trailer
        {
            return None;
        }
        let closer = self.end_of_formatting(string, line);
        let is_needed = self.kind_in(closer, line) != Kind::CloseParen
            || matches!(
                self.kind_in(closer + 1, line),
                Kind::DoubleStar | Kind::OpenSquare | Kind::OpenParen | Kind::Dot
            )
            || ((string..closer).any(|at| self.kind(at) == Kind::Percent)
                && self.binds_before_percent(opener.wrapping_sub(1), line))
            || self.piece(opener).has_comments()
            || self.piece(closer).has_comments()
            || self.will_be_wrapped_again(string, closer, line);
        (!is_needed).then_some([opener, closer])
    }

    fn binds_before_percent(&self, operator: usize, line: Line) -> bool {
        use Kind::*;
        match self.kind_in(operator, line) {
            Star | At | Slash | DoubleSlash | Percent | Tilde | DoubleStar | Await | OpenSquare
            | OpenParen => true,
            Plus | Minus => self.piece(operator).parent == Unary,
            _ => false,
        }
    }

    /// Whether a merged string is about to be split at its seams, inside this very pair.
    fn will_be_wrapped_again(&self, string: usize, closer: usize, line: Line) -> bool {
        let before = self.kind_in(string.wrapping_sub(2), line);
        let ends_in_call = self.kind(closer - 1).is_closer() && !self.kind(closer - 2).is_opener();
        let is_compared = closer == string + 1
            && closer < line.last()
            && matches!(
                self.piece(closer + 1).parent,
                Kind::Comparison | Kind::TwoWordComparator
            );
        let is_too_long = 4 * (line.indent + 1) + self.piece(string).width as usize > self.limit();
        let is_operand = (before == Kind::Comparator && ends_in_call)
            || (before != Kind::Nothing && is_compared);
        self.has_seams(string)
            && (before == Kind::Equal || (is_operand && is_too_long))
            && !self.fits(line)
    }
}
