//! Splits that comments demand.

use crate::style::layout::Layout;
use crate::style::line::Line;
use crate::syntax::Kind;

impl Layout<'_, '_> {
    /// Two `# type: ignore` on one line would count as one.
    pub(super) fn split_after_type_ignores(&mut self, line: Line) -> Option<Vec<Line>> {
        if !self.has_several_outer_type_ignores(line) {
            return None;
        }
        let ends = self
            .sheet
            .commented
            .within(line)
            .iter()
            .map(|at| at + 1)
            .filter(|&end| end < line.end);
        let bounds: Vec<usize> = std::iter::once(line.start)
            .chain(ends)
            .chain([line.end])
            .collect();
        let part = |pair: &[usize]| Line {
            is_bracketed: line.is_bracketed,
            ..line.bare(pair[0]..pair[1])
        };
        (bounds.len() > 2).then(|| {
            bounds
                .windows(2)
                .map(|pair| self.survey(part(pair)))
                .collect()
        })
    }

    pub(super) fn split_at_verbatim(&mut self, line: Line) -> Option<Vec<Line>> {
        if !self.sheet.verbatim.any_in(line) {
            return None;
        }
        self.parts_as_lines(line, self.cut(line, &[]))
    }

    /// The last resort, when no brackets can be split to give verbatim text its own lines.
    pub(super) fn force_out_verbatim(&mut self, line: Line) {
        let mut start = line.start;
        for at in line.start + 1..=line.end {
            if at == line.end || self.needs_new_row(line.bare(start..at), at) {
                let keeps_space = start != line.start;
                self.sheet.rows.push(Line {
                    keeps_space,
                    ..line.bare(start..at)
                });
                start = at;
            }
        }
    }

    fn needs_new_row(&self, row: Line, next: usize) -> bool {
        let last = self.piece(row.last());
        let is_open_ended = || {
            !last.is_own_line_comment()
                && !self
                    .text(last)
                    .rsplit('\n')
                    .take(1)
                    .any(|row| row.contains('#'))
        };
        match self.kind(next) {
            Kind::Verbatim => true,
            Kind::Colon => false,
            _ => self.is_lone_verbatim(row) && !is_open_ended(),
        }
    }
}
