//! Where a line inside brackets can be broken, and which of those places is best.

use std::ops::Range;

use super::{Line, Piece};
use crate::style::layout::Layout;
use crate::syntax::Kind;

/// A line is broken at all the places of its highest priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[rustfmt::skip]
pub enum Priority {
    #[default]
    None,
    Dot, Power, Product, Sum, Shift, BitAnd, BitXor, BitOr, Comparison, JoinedString, Logic,
    Conditional, Comma, Comprehension,
}

impl Priority {
    /// The priority of a break before a token.
    #[inline]
    fn before(previous: Kind, kind: Kind, parent: Kind) -> Self {
        use Kind::*;
        match (kind, parent) {
            _ if previous == Nothing => Self::None,
            (Dot, Trailer) if previous.is_closer() => Self::Dot,
            (DoubleStar, Postfix | TypeParameter) => Self::Power,
            (_, Product | TypeParameter) if kind.is_arithmetic() => Self::Product,
            (Plus | Minus, Sum) => Self::Sum,
            (ShiftLeft | ShiftRight, _) => Self::Shift,
            (Ampersand, _) => Self::BitAnd,
            (Caret, _) => Self::BitXor,
            (Pipe, _) => Self::BitOr,
            (Comparator | Is, _) => Self::Comparison,
            (In, Comparison | TwoWordComparator) if previous != Not => Self::Comparison,
            (Not, TwoWordComparator) if previous != Is => Self::Comparison,
            (String, _) if previous == String => Self::JoinedString,
            (And | Or, _) => Self::Logic,
            (If | Else, Conditional) => Self::Conditional,
            (Async, _) | (If, IfClause) => Self::Comprehension,
            (For, ForClause) if previous != Async => Self::Comprehension,
            _ => Self::None,
        }
    }
}

/// Counts the open brackets. A `for` up to its `in`, and a `lambda` up to its colon, count too.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    pub open: u16,
    /// How many of those are a `for` or a `lambda`.
    pub binders: u16,
}

impl Depth {
    /// Returns the token's depth, or `None` for a bracket that closes nothing on this line.
    #[inline]
    pub fn step(&mut self, kind: Kind, parent: Kind) -> Option<u16> {
        use Kind::*;
        match (kind, parent) {
            (OpenParen | OpenSquare | OpenCurly | For | Lambda, _) => {
                self.binders += u16::from(!kind.is_opener());
                self.open += 1;
                return Some(self.open - 1);
            }
            (CloseParen | CloseSquare | CloseCurly, _) => self.open = self.open.checked_sub(1)?,
            (In, ForClause | ForHeader) | (Colon, LambdaExpression) if self.binders > 0 => {
                self.binders -= 1;
                self.open = self.open.saturating_sub(1);
            }
            _ => {}
        }
        Some(self.open)
    }
}

/// A summary of the places where a line can be broken.
#[derive(Clone, Copy, Default)]
pub struct Breaks {
    /// The best place, leaving a comma at the very end aside.
    pub best: Priority,
    pub best_count: u32,
    pub count: u32,
    pub ends_with_comma: bool,
}

impl Breaks {
    pub fn is_empty(self) -> bool {
        self.count == 0 && !self.ends_with_comma
    }

    /// The best priority and its count, with a comma at the very end taken in.
    pub fn best_of_all(self) -> (Priority, u32) {
        match self.best.cmp(&Priority::Comma) {
            _ if !self.ends_with_comma => (self.best, self.best_count),
            std::cmp::Ordering::Less => (Priority::Comma, 1),
            std::cmp::Ordering::Equal => (Priority::Comma, self.best_count + 1),
            std::cmp::Ordering::Greater => (self.best, self.best_count),
        }
    }
}

/// A head longer than this is surely split again, so its depths can wait for that.
const LONG_HEAD: usize = 1024;

impl Layout<'_, '_> {
    /// Notes each piece's depth, and reports each place to break as the position after it.
    #[inline]
    fn walk(&mut self, range: Range<usize>, mut report: impl FnMut(usize, Priority)) {
        let mut scan = Scan::default();
        for (at, piece) in range.clone().zip(&mut self.sheet.pieces[range]) {
            let Some((depth, priority)) = scan.step(piece) else {
                continue;
            };
            piece.depth = depth;
            if priority != Priority::None {
                report(at + usize::from(priority == Priority::Comma), priority);
            }
        }
    }

    /// Works out all that a line needs to know about its pieces.
    pub fn survey(&mut self, line: Line) -> Line {
        let mut breaks = Breaks::default();
        self.walk(line.range(), |at, priority| {
            if at == line.end {
                breaks.ends_with_comma = true;
                return;
            }
            if priority > breaks.best {
                (breaks.best, breaks.best_count) = (priority, 0);
            }
            breaks.best_count += u32::from(priority == breaks.best);
            breaks.count += 1;
        });
        let has_magic_comma = line.has_magic_comma || self.sheet.magic.any_in(line);
        Line {
            breaks,
            has_magic_comma,
            may_retry: true,
            ..line
        }
    }

    /// The same for what stands before a split bracket, where only whole pairs count.
    pub fn survey_head(&mut self, head: Line) -> Line {
        let may_retry = head.len() <= LONG_HEAD || !self.rules.takes_shortcuts;
        let mut at = head.start;
        while may_retry && at < head.end {
            if self.kind(at).is_opener()
                && let Some(closer) = self.sheet.partner(at, head)
            {
                self.walk(at..closer + 1, |_, _| {});
                at = closer;
            }
            at += 1;
        }
        let has_magic_comma = self
            .sheet
            .magic
            .within(head)
            .iter()
            .any(|&at| self.sheet.partner(at, head).is_some());
        Line {
            has_magic_comma,
            may_retry,
            ..head
        }
    }

    /// The position after each place of this priority.
    pub fn break_positions(&self, line: Line, wanted: Priority) -> Vec<usize> {
        let mut scan = Scan::default();
        let mut is_wanted = |at: &usize| {
            scan.step(self.piece(*at))
                .is_some_and(|(_, priority)| priority == wanted)
        };
        line.range()
            .filter(&mut is_wanted)
            .map(|at| at + usize::from(wanted == Priority::Comma))
            .collect()
    }
}

/// Reads a line from its start.
pub struct Scan {
    depth: Depth,
    previous: Kind,
}

impl Default for Scan {
    fn default() -> Self {
        Self {
            depth: Depth::default(),
            previous: Kind::Nothing,
        }
    }
}

impl Scan {
    /// The next piece's depth, and the priority of a break before it or, for a comma, after it.
    #[inline(always)]
    pub fn step(&mut self, piece: &Piece) -> Option<(u16, Priority)> {
        let depth = self.depth.step(piece.kind, piece.parent)?;
        let previous = std::mem::replace(&mut self.previous, piece.kind);
        let priority = match piece.kind {
            _ if depth > 0 || piece.is_inert => Priority::None,
            Kind::Comma => Priority::Comma,
            kind => Priority::before(previous, kind, piece.parent),
        };
        Some((depth, priority))
    }
}
