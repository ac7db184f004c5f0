//! Puts parentheses around a long string, so that it starts a line and can be split.

use super::cut::is_wide_punctuation;
use super::is_string_operator;
use crate::style::layout::Layout;
use crate::style::line::{Line, Piece};
use crate::syntax::Kind;

impl Layout<'_, '_> {
    pub(super) fn wrap_string(&mut self, line: Line) -> Option<Vec<Line>> {
        if self.kind(line.last()).is_opener() || !self.sheet.strings.any_in(line) {
            return None;
        }
        let operand = self.operand_string(line);
        let string = (self.value_string(line).or(operand))
            .or_else(|| self.string_after_colon(line))
            .or_else(|| self.leading_item(line))
            .filter(|&string| {
                self.gains_from_pair(string, line) && self.is_at_fault(string, line)
            })?;
        let end = if operand == Some(string) {
            self.end_of_operand(string, line)
        } else {
            line.end
        };
        self.wrapped(line, string, end)
    }

    /// The string after this piece and any optional parenthesis.
    fn string_after(&self, at: usize, line: Line) -> Option<usize> {
        let next = at + 1 + usize::from(at + 1 < line.end && self.piece(at + 1).hidden);
        (self.kind_in(next, line) == Kind::String).then_some(next)
    }

    /// The first string that follows a piece of one of these kinds, and that `ends` the line.
    fn string_ending_line(
        &self,
        line: Line,
        leaders: &[Kind],
        ends: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut strings = line
            .range()
            .filter(|&at| leaders.contains(&self.kind(at)))
            .filter_map(|at| self.string_after(at, line));
        strings.find(|&string| ends(string))
    }

    /// Whether only its joined parts and its formatting follow a string, and perhaps a comma.
    fn is_last_value(&self, string: usize, line: Line, may_have_comma: bool) -> bool {
        let end = self.end_of_formatting(self.last_joined(string, line), line);
        end + usize::from(may_have_comma && self.kind_in(end, line) == Kind::Comma) == line.end
    }

    /// A string that is returned, assigned, an `else` branch, a message or a result's annotation.
    fn value_string(&self, line: Line) -> Option<usize> {
        use Kind::*;
        let first = self.piece(line.start);
        let ends_at = |string, end| self.end_of_formatting(string, line) == end;
        match (first.kind, first.parent) {
            (Return, ReturnStatement) | (Yield, YieldExpression) | (Else, Conditional) => {
                self.string_after(line.start, line)
            }
            (Assert, _) => {
                self.string_ending_line(line, &[Comma], |string| ends_at(string, line.end))
            }
            (Name, Assignment | Argument | Postfix) => {
                let is_last = |string| self.is_last_value(string, line, first.parent == Argument);
                self.string_ending_line(line, &[Equal, AugmentedEqual], is_last)
            }
            _ if self.kind(line.last()) == Colon => {
                self.string_ending_line(line, &[Arrow], |string| ends_at(string, line.last()))
            }
            _ => None,
        }
    }

    /// A dictionary's value or a lambda's body.
    fn string_after_colon(&self, line: Line) -> Option<usize> {
        let first = self.piece(line.start);
        let holders = [
            first.parent,
            self.tree.parent_kind(self.tree.parent(first.node)),
        ];
        holders
            .iter()
            .find(|holder| matches!(holder, Kind::BraceItems | Kind::LambdaExpression))?;
        self.string_ending_line(line, &[Kind::Colon], |string| {
            self.is_last_value(string, line, true)
        })
    }

    /// A string to the right of an arithmetic operator.
    fn operand_string(&self, line: Line) -> Option<usize> {
        let is_operator = |at: usize| {
            let piece = self.piece(at);
            piece.kind.is_arithmetic()
                && (piece.parent.is_binary() || piece.parent == Kind::Postfix)
        };
        line.range()
            .filter(|&at| is_operator(at))
            .find_map(|operator| {
                let string = self.string_after(operator, line)?;
                let next = self.kind_in(self.end_of_operand(string, line), line);
                let chain_goes_on = is_string_operator(next)
                    && next != Kind::Comparator
                    && self.piece(operator).depth == 0;
                ((next == Kind::Nothing || chain_goes_on) && self.is_at_fault(string, line))
                    .then_some(string)
            })
    }

    /// A `%` after an operand stays outside the pair, which keeps the order of evaluation.
    fn end_of_operand(&self, string: usize, line: Line) -> usize {
        let last = self.last_joined(string, line);
        let next = self.next_shown(last + 1, line);
        if self.kind_in(next, line) == Kind::Percent {
            next
        } else {
            self.end_of_formatting(last, line)
        }
    }

    fn leading_item(&self, line: Line) -> Option<usize> {
        let indent = 4 * (line.indent + 1);
        let can_fit = || {
            indent + self.piece(line.start).width as usize <= self.limit()
                || (indent < self.limit() && self.can_be_cut(line.start))
        };
        (self.is_bare_one_tuple(line) || (self.starts_with_item(line) && can_fit()))
            .then_some(line.start)
    }

    fn gains_from_pair(&self, string: usize, line: Line) -> bool {
        let piece = self.piece(string);
        if self.tree.kind(self.tree.next(piece.node)) == Kind::String {
            let is_on_line =
                (string + 1..line.end).any(|at| self.piece(at).node == self.tree.next(piece.node));
            let first_part_fits = self
                .room_after_code(line.bare(line.start..string + 1), self.limit())
                .is_some();
            if !is_on_line || self.sheet.commented.any_in(line) || first_part_fits {
                return false;
            }
        }
        self.text(piece)
            .contains(|character| character == ' ' || is_wide_punctuation(character))
            || 4 * (line.indent + 1) + piece.width as usize <= self.limit()
            || self.has_seams(string)
    }

    /// The three lines of a pair from before `string` to before `end`.
    fn wrapped(&mut self, line: Line, string: usize, end: usize) -> Option<Vec<Line>> {
        let had_pair = self.kind_in(string.wrapping_sub(1), line) == Kind::OpenParen;
        let head_end = string - usize::from(had_pair);
        let is_annotation = self.kind_in(head_end.wrapping_sub(1), line) == Kind::Arrow
            && self.kind(end - 1) == Kind::Colon;
        let comma = Some(end - 1).filter(|&at| self.kind(at) == Kind::Comma);
        let tail_start = end - usize::from(comma.is_some() || is_annotation);
        let ends_with_closer = self.kind(tail_start - 1) == Kind::CloseParen;
        if had_pair && !ends_with_closer {
            return None;
        }
        let drops_closer = had_pair
            || (ends_with_closer && self.closes_lambda_value(tail_start - 1, line, head_end));
        let body_end = tail_start - usize::from(drops_closer);
        let node = self.piece(string).node;

        let start = self.sheet.begin();
        self.push_fresh(line.start..head_end);
        let opener = if had_pair {
            self.piece(head_end).node
        } else {
            node
        };
        let mut opener = self.new_piece(Kind::OpenParen, "(", opener);
        opener.space = self.piece(head_end).space;
        self.sheet.push(opener);
        self.take_comments([string].into_iter().chain(comma).chain(head_end..string));
        let head = self.line_since(start, line);

        let start = self.sheet.begin();
        self.sheet
            .push(self.piece(string).unlinked().without_comments());
        self.push_fresh(string + 1..body_end);
        let body = self.line_since(
            start,
            Line {
                indent: line.indent + 1,
                is_bracketed: true,
                ..line
            },
        );

        let start = self.sheet.begin();
        self.sheet
            .push(Piece::new(Kind::CloseParen, opener.parent, opener.node));
        self.take_comments(body_end..tail_start);
        if let Some(comma) = comma {
            self.sheet
                .push(self.piece(comma).unlinked().without_comments());
        }
        self.push_fresh(tail_start + usize::from(comma.is_some())..line.end);
        Some(vec![head, body, self.line_since(start, line)])
    }

    /// Whether this is the optional parenthesis after a lambda that is a dictionary's value.
    fn closes_lambda_value(&self, closer: usize, line: Line, head_end: usize) -> bool {
        self.sheet.partner(closer, line).is_some_and(|opener| {
            self.piece(opener).hidden
                && opener + 1 < head_end
                && self.kind_in(opener.wrapping_sub(1), line) == Kind::Colon
                && self.kind(opener + 1) == Kind::Lambda
        })
    }
}
