//! Splits a string that starts its line into adjacent strings, one a line.

use super::cut::Rest;
use super::{Seam, fields, is_string_operator};
use crate::style::layout::Layout;
use crate::style::line::Line;
use crate::style::token::{quotes, width};
use crate::syntax::{Kind, Literal};

impl Layout<'_, '_> {
    pub(super) fn split_string(&mut self, line: Line) -> bool {
        let Some((operator_end, string)) = self.leading_string(line) else {
            return false;
        };
        let Some(columns) = self.limit().checked_sub(4 * line.indent + 1) else {
            return false;
        };
        let operators = line.start..operator_end;
        let reserved = operators
            .clone()
            .map(|at| self.piece(at).width as usize)
            .sum::<usize>()
            + usize::from(!operators.is_empty());
        let ends_with_comma = self.kind_in(string + 1, line) == Kind::Comma;
        let last_columns = (columns + 1).saturating_sub(reserved + usize::from(ends_with_comma));

        let seams = self
            .sheet
            .seams
            .remove(&self.sheet.pieces[string].text.start)
            .unwrap_or_default();
        let old = *self.piece(string);
        let mut parts = cut(self.text(&old), &seams, columns, reserved, last_columns);
        if self.rules.mode.normalize_strings {
            parts
                .iter_mut()
                .for_each(|part| *part = quotes::normalize(part).into_owned());
        }
        let trailer_end = (string + 1..line.end)
            .find(|&at| self.kind(at) == Kind::OpenParen)
            .map_or(line.end, |at| at + 1);
        let trailer_width: usize = (string + 1..trailer_end)
            .map(|at| self.piece(at).width as usize + usize::from(self.piece(at).space))
            .sum();
        let last_width = parts.last().map_or(0, |last| width(last));
        let trailer_stays =
            string == line.last() || ends_with_comma || last_width + trailer_width <= last_columns;
        if trailer_stays && parts == [self.text(&old)] {
            self.give_up_on(string, line);
            return false;
        }
        // Black splits here too, and so makes a statement of each part.
        if !line.is_bracketed {
            return false;
        }

        let mut lines = Vec::with_capacity(parts.len() + 1);
        for (nth, part) in parts.iter().enumerate() {
            let start = self.sheet.begin();
            for at in operators.clone().filter(|_| nth == 0) {
                self.sheet
                    .push(self.piece(at).unlinked().without_comments());
            }
            let mut piece = self.new_piece(Kind::String, part, old.node);
            piece.space = self.piece(operator_end).space;
            self.sheet.push(piece);
            if nth + 1 == parts.len() {
                self.take_comments(line.start..=string);
                self.push_fresh(string + 1..if trailer_stays { line.end } else { 0 });
            }
            lines.push(self.line_since(start, line));
        }
        self.tree.detach(old.node);
        if !trailer_stays {
            let start = self.sheet.begin();
            self.push_fresh(string + 1..line.end);
            lines.push(self.line_since(start, line));
        }
        // A comment is no reason to go on with the last part.
        let finished = lines.pop_if(|last| {
            string == line.last() && self.room_after_code(*last, self.limit()).is_some()
        });
        self.place_remade(line, Some(lines));
        self.sheet.rows.extend(finished);
        true
    }

    /// For `[operator] "string" [formatting] [,]`: where the operator ends, and the string.
    fn leading_string(&self, line: Line) -> Option<(usize, usize)> {
        let kind = |at| self.kind_in(at, line);
        let operator_end = match (kind(line.start), kind(line.start + 1)) {
            (Kind::Not, Kind::In) => line.start + 2,
            (first, _) => line.start + usize::from(first == Kind::In || is_string_operator(first)),
        };
        let string = operator_end
            + usize::from(kind(operator_end) == Kind::OpenParen && self.piece(operator_end).hidden);
        if kind(string) != Kind::String {
            return None;
        }
        let end = self.end_of_formatting(string, line);
        let is_alone = end + usize::from(kind(end) == Kind::Comma) == line.end;
        let is_due = is_alone
            && !self.starts_with_item(line)
            && !self.is_bare_one_tuple(line)
            && self.is_at_fault(string, line);
        is_due.then_some((operator_end, string))
    }

    /// In Black, a failed attempt takes the string and what follows it out of the tree, and
    /// the later splits of the line then see no operators in it.
    fn give_up_on(&mut self, string: usize, line: Line) {
        for at in string..line.end {
            let is_inner = at == string || self.piece(at).depth > 0 || self.kind(at).is_bracket();
            self.sheet.update(at, |piece| {
                piece.was_retried = true;
                piece.parent = if is_inner {
                    Kind::Nothing
                } else {
                    piece.parent
                };
            });
        }
    }
}

/// The author's seams are used if every part then fits, or if there is no other place to cut.
fn cut(
    token: &str,
    seams: &[Seam],
    columns: usize,
    reserved: usize,
    last_columns: usize,
) -> Vec<String> {
    let whole = Rest::new(token);
    let mut parts = Vec::new();
    let mut rest = whole.clone();
    let mut uses_seams = !seams.is_empty() && seams.iter().all(|seam| seam.length <= columns);
    while !uses_seams && rest.width > last_columns {
        let Some(position) = rest.best_cut(columns, reserved) else {
            uses_seams = !seams.is_empty();
            break;
        };
        parts.push(rest.part(position));
        rest.take(position);
    }
    if uses_seams {
        (parts, rest) = (Vec::new(), whole);
        // A part that had no prefix has gained that of the merged string.
        let gained = Literal::new(token).prefix.len();
        for seam in &seams[..seams.len() - 1] {
            let position = seam.length + if seam.has_prefix { 0 } else { gained };
            parts.push(rest.part(position));
            rest.take(position);
        }
    }
    parts.push(rest.characters().collect());
    if !fields::spans(token).is_empty() {
        parts.iter_mut().for_each(|part| {
            *part = fields::without_needless_prefix(part).unwrap_or_else(|| part.clone())
        });
    }
    parts
}
