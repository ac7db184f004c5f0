//! Follows the indents of the new text, so that no statement, edited or not, changes block.

use super::{Harm, Objection};
use crate::syntax::{Indents, LogicalLine};

pub struct Blocks {
    indents: Indents,
    /// The depth of the latest line.
    depth: usize,
    /// Whether the latest line must be followed by a deeper one.
    opens_block: bool,
}

impl Blocks {
    pub fn new(python2: bool) -> Self {
        Self {
            indents: Indents::new(python2),
            depth: 0,
            opens_block: false,
        }
    }

    /// Takes the next line of the new text, and returns its depth. An objection is reported at `old`.
    pub fn enter(&mut self, line: &LogicalLine, old: &LogicalLine) -> Result<usize, Objection> {
        match self.indents.step(line.indent) {
            Ok(depth) if (depth > self.depth) == self.opens_block => {
                (self.depth, self.opens_block) = (depth, line.opens_block);
                Ok(depth)
            }
            _ => Err(Harm::ChangedBlock.at(old.span.range())),
        }
    }

    /// Takes the lines between two edits, which must all keep their depths.
    pub fn pass_unedited(&mut self, lines: &[LogicalLine]) -> Result<(), Objection> {
        // A line at the margin closes every block, so no edit reaches past one.
        let is_at_margin = |line: &LogicalLine| line.depth == 0;
        let (Some(first), Some(last)) = (
            lines.iter().position(is_at_margin),
            lines.iter().rposition(is_at_margin),
        ) else {
            return self.keep_depths(lines);
        };
        self.keep_depths(&lines[..=first])?;
        self.opens_block = false;
        self.keep_depths(&lines[last..])
    }

    fn keep_depths(&mut self, lines: &[LogicalLine]) -> Result<(), Objection> {
        for line in lines {
            if self.enter(line, line)? != usize::from(line.depth) {
                return Err(Harm::ChangedBlock.at(line.span.range()));
            }
        }
        Ok(())
    }
}
