//! The usual split: at the last brackets, or at earlier ones if that lets the first line fit.

use super::bracket::Split;
use crate::style::Feature;
use crate::style::layout::Layout;
use crate::style::line::Line;
use crate::syntax::Kind;

/// The closing brackets at the end of a line that a try passes over.
#[derive(Clone)]
pub(super) struct Passed {
    from: usize,
    /// Optional parentheses among them, which get their own hearing.
    except: Vec<usize>,
}

impl Passed {
    fn none(line: Line) -> Self {
        Self {
            from: line.end,
            except: Vec::new(),
        }
    }

    fn contains(&self, closer: usize) -> bool {
        closer >= self.from && !self.except.contains(&closer)
    }
}

/// The tries that were turned down, for when none is better.
#[derive(Default)]
struct Rejected {
    at_last_brackets: Option<Split>,
    with_magic_head: Option<Passed>,
}

impl Layout<'_, '_> {
    pub(in crate::style) fn split_right(&mut self, line: Line) -> bool {
        let optional = self.outer_optional_parentheses(line);
        let first_row = self.sheet.rows.len();
        let Some(split) = self.choose_brackets(line) else {
            return false;
        };
        split.lines().into_iter().for_each(|line| self.place(line));
        if optional.is_some_and(|optional| {
            self.deserves_retry(line, &optional, self.sheet.rows[first_row])
        }) {
            return self.retry_with_optional_parentheses(line, first_row);
        }
        true
    }

    /// `None` if the line has no optional parentheses at any depth.
    fn outer_optional_parentheses(&self, line: Line) -> Option<Vec<usize>> {
        if self.forces_optional_parentheses || !line.may_retry {
            return None;
        }
        let is_whole_pair =
            |&&at: &&usize| self.piece(at).hidden && self.sheet.partner(at, line).is_some();
        let mut pairs = self
            .sheet
            .optional
            .within(line)
            .iter()
            .filter(is_whole_pair)
            .copied()
            .peekable();
        pairs.peek()?;
        Some(pairs.filter(|&at| self.piece(at).depth == 0).collect())
    }

    /// Whether leaving the optional parentheses out gave a first row that is too long.
    fn deserves_retry(&self, line: Line, optional: &[usize], first_row: Line) -> bool {
        let allows_comments = self.rules.has(Feature::ParenthesizeCommented);
        let is_settled = |at| {
            let piece = self.piece(at);
            (piece.was_retried || !piece.node.exists())
                && !(allows_comments && piece.kind == Kind::Verbatim)
        };
        optional.iter().all(|&at| self.piece(at).hidden)
            && !self.fits(first_row)
            && !self.has_multiline_string(line)
            && !self.has_misplaced_type_comment(first_row)
            && !self.is_pinned_by_type_ignore(first_row)
            && !self.overflows_by_bracket_comment(first_row, |kind| kind == Kind::OpenSquare)
            && !line.range().any(is_settled)
    }

    /// The retry wins only if every one of its rows fits.
    fn retry_with_optional_parentheses(&mut self, line: Line, first_row: usize) -> bool {
        let start = self.sheet.begin();
        for at in line.range() {
            self.sheet.push(self.piece(at).unlinked());
            self.sheet.update(at, |piece| piece.was_retried = true);
        }
        let copy = self.survey(Line {
            start,
            end: start + line.len(),
            ..line
        });
        let retry_row = self.sheet.rows.len();
        self.forces_optional_parentheses = true;
        let is_split = self.split_right(copy);
        self.forces_optional_parentheses = false;
        let allows_comments = self.rules.has(Feature::ParenthesizeCommented);
        let is_fine =
            |&row: &Line| self.fits(row) || (allows_comments && self.is_lone_verbatim(row));
        if !is_split {
            self.sheet.rows.truncate(first_row);
        } else if self.sheet.rows[retry_row..].iter().all(is_fine) {
            self.sheet.rows.drain(first_row..retry_row);
        } else {
            self.sheet.rows.truncate(retry_row);
        }
        is_split
    }

    /// Passes over more and more trailers, for as long as they fit on the last line together.
    fn choose_brackets(&mut self, line: Line) -> Option<Split> {
        let mut passed = Passed::none(line);
        let mut rejected = Rejected::default();
        if !line.has_magic_comma
            && let Some(split) = self.try_passing(line, &passed, &mut rejected)?
        {
            return Some(split);
        }
        let mut length = 4 * line.indent;
        let mut inside_until = None;
        let mut has_passed_a_pair = false;
        for at in line.range().rev() {
            let piece = *self.piece(at);
            length += self.length(at, line);
            if length > self.limit()
                || piece.is_multiline
                || piece.has_comments()
                || piece.kind == Kind::Verbatim
            {
                break;
            }
            if inside_until == Some(at) {
                inside_until = None;
            }
            if !piece.kind.is_closer() || self.kind_in(at.wrapping_sub(1), line).is_opener() {
                continue;
            }
            if inside_until.is_none() && has_passed_a_pair {
                passed.from = at + 1;
                let target = passed.except.first().copied().unwrap_or(at);
                if !self.opens_past_limit(target, line)
                    && let Some(split) = self.try_passing(line, &passed, &mut rejected)?
                {
                    return Some(split);
                }
            }
            if self.closes_open_ended_items(at, line) {
                break;
            }
            if inside_until.is_none() && self.piece(at).hidden {
                passed.except.push(at);
            } else if inside_until.is_none() {
                inside_until = Some(self.sheet.partner(at, line).unwrap_or(usize::MAX));
                has_passed_a_pair = true;
            }
        }
        match rejected {
            Rejected {
                with_magic_head: Some(passed),
                ..
            } => self.split_passing(line, &passed),
            Rejected {
                at_last_brackets: Some(split),
                ..
            } => Some(split),
            _ => self.split_passing(line, &Passed::none(line)),
        }
    }

    fn opens_past_limit(&self, closer: usize, line: Line) -> bool {
        let Some(opener) = self
            .sheet
            .partner(closer, line)
            .filter(|&at| !self.piece(at).hidden)
        else {
            return false;
        };
        let mut lengths = std::iter::once(4 * line.indent)
            .chain((line.start..opener).map(|at| self.length(at, line)));
        lengths.try_fold(self.limit(), usize::checked_sub).is_none()
    }

    /// `Some(None)` turns this try down; `None` ends the search with no split at all.
    fn try_passing(
        &mut self,
        line: Line,
        passed: &Passed,
        rejected: &mut Rejected,
    ) -> Option<Option<Split>> {
        let split = self.split_passing(line, passed)?;
        let passes_any = passed.from < line.end;
        if !passes_any {
            rejected.at_last_brackets = Some(split);
        }
        let excused: fn(Kind) -> bool = if self.rules.has(Feature::BracketCommentOverflow) {
            Kind::is_opener
        } else {
            |kind| kind == Kind::OpenSquare
        };
        let head_will_do = self.fits(split.head)
            || (passes_any && self.overflows_by_bracket_comment(split.head, excused));
        if !head_will_do {
            return Some(None);
        }
        if self.rules.has(Feature::MagicCommaBeforeTrailer)
            && line.has_magic_comma
            && split.head.has_magic_comma
        {
            rejected
                .with_magic_head
                .get_or_insert_with(|| passed.clone());
            return Some(None);
        }
        Some(Some(split))
    }

    fn split_passing(&mut self, line: Line, passed: &Passed) -> Option<Split> {
        let split = self.split_before(line, line.end, passed)?;
        self.settle_optional_pair(line, split, passed)
    }

    pub(super) fn split_at_last_pair(&mut self, line: Line) -> Option<Split> {
        self.split_before(line, line.end, &Passed::none(line))
    }

    /// Splits at the last pair that closes before `end`, holds something and is not passed over.
    pub(super) fn split_before(
        &mut self,
        line: Line,
        end: usize,
        passed: &Passed,
    ) -> Option<Split> {
        let is_candidate = |&at: &usize| {
            self.kind(at).is_closer()
                && !passed.contains(at)
                && self.sheet.partner(at, line) != Some(at.wrapping_sub(1))
        };
        let closer = (line.start..end).rfind(is_candidate)?;
        let opener = self.sheet.partner(closer, line)?;
        Some(
            self.split_hugging(line, opener, closer)
                .unwrap_or_else(|| self.split_at_pair(line, opener, closer)),
        )
    }
}
