//! `a**b` has no spaces when both operands are simple.

use crate::style::Feature;
use crate::style::layout::Layout;
use crate::style::line::Line;
use crate::syntax::Kind;

impl Layout<'_, '_> {
    /// A copy of the line with its simple powers hugged, unless that changes nothing.
    pub(super) fn hug_powers(&mut self, line: Line) -> Option<Line> {
        if self.sheet.powers.is_empty() || self.rules.has(Feature::SimplePowerHugging) {
            return None;
        }
        let is_due = |&&at: &&usize| self.piece(at).space && self.is_simple_power(at, line);
        let powers: Vec<usize> = self
            .sheet
            .powers
            .within(line)
            .iter()
            .filter(is_due)
            .copied()
            .collect();
        if powers.is_empty() {
            return None;
        }
        let start = self.sheet.begin();
        self.sheet.push_copies(line.range());
        for at in powers.into_iter().flat_map(|power| [power, power + 1]) {
            let piece = &mut self.sheet.pieces[start + at - line.start];
            (piece.space, piece.was_retried) = (false, true);
        }
        let hugged = Line {
            start,
            end: start + line.len(),
            may_retry: false,
            ..line
        };
        Some(if line.is_bracketed {
            self.survey(hugged)
        } else {
            hugged
        })
    }

    /// Each operand is a name, a number or an attribute; the exponent may have a sign.
    fn is_simple_power(&self, power: usize, line: Line) -> bool {
        let before = |steps: usize| self.kind_in(power.wrapping_sub(steps), line);
        let is_value = |kind: Kind| kind.is_word() || kind == Kind::Number;
        let ends_call = |kind| matches!(kind, Kind::CloseParen | Kind::CloseSquare);
        let is_attribute_of_call =
            before(1).is_word() && before(2) == Kind::Dot && ends_call(before(3));
        if !is_value(before(1)) || ends_call(before(2)) || is_attribute_of_call {
            return false;
        }
        let is_signed = matches!(
            self.kind_in(power + 1, line),
            Kind::Plus | Kind::Minus | Kind::Tilde
        );
        let exponent = power + 1 + usize::from(is_signed);
        let goes_on = |kind: Kind| (kind.is_word() && kind != Kind::For) || kind == Kind::Dot;
        let after_names = (exponent..line.end)
            .map(|at| self.kind(at))
            .find(|&kind| !goes_on(kind));
        is_value(self.kind_in(exponent, line))
            && !matches!(after_names, Some(Kind::OpenParen | Kind::OpenSquare))
    }
}
