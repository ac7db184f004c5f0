//! Which units, runs of blank lines and indents a change lets us rewrite.

use std::ops::Range;

use super::changes::Changes;
use crate::style::{Content, Outline, Unit};

/// What happens to one unit.
pub struct Step {
    pub lines: Range<usize>,
    pub is_selected: bool,
    /// Whether the blank lines above it become Black's.
    pub formats_gap: bool,
    /// Whether its block stands at Black's column afterwards, or else keeps its indent.
    pub at_blacks_column: bool,
    /// Whether it is in a block that moves, which is one edit.
    pub in_moving_block: bool,
}

pub fn plan(text: &str, outline: &Outline, changes: &Changes) -> Vec<Step> {
    let mut newlines = memchr::memchr_iter(b'\n', text.as_bytes()).peekable();
    let mut line = 0;
    let mut line_at = |offset: usize| {
        while newlines.next_if(|&newline| newline < offset).is_some() {
            line += 1;
        }
        line + usize::from(offset == text.len() && !text.ends_with('\n'))
    };
    let step = |unit: &Unit| {
        let lines = line_at(unit.span.start as usize)..line_at(unit.span.end as usize);
        let is_selected = changes.touch(lines.clone());
        Step {
            lines,
            is_selected,
            formats_gap: false,
            at_blacks_column: false,
            in_moving_block: false,
        }
    };
    let mut steps: Vec<Step> = outline.units.iter().map(step).collect();
    plan_gaps(text, outline, changes, &mut steps);
    plan_indents(text, &outline.units, &mut steps);
    steps
}

fn plan_gaps(text: &str, outline: &Outline, changes: &Changes, steps: &mut [Step]) {
    // Whether the unit below is selected, or is a comment that leads straight to one that is.
    let mut is_led_to = false;
    for (index, unit) in outline.units.iter().enumerate().rev() {
        let above = index.checked_sub(1).map(|above| &steps[above]);
        let gap = above.map_or(0, |above| above.lines.end)..steps[index].lines.start;
        let is_touched = changes.touch_or_border(gap.clone());
        let leads = steps[index].is_selected || (is_led_to && unit.content == Content::Comment);
        let formats_gap = leads || is_touched || above.is_some_and(|above| above.is_selected);
        steps[index].formats_gap = formats_gap;
        // A deletion can bring a comment down onto a definition, whose blank lines then go above it.
        let meets_definition = || is_touched && is_definition(&text[unit.span.range()]);
        is_led_to = (leads || meets_definition())
            && (gap.is_empty() || outline.blank_above(unit).count == 0);
    }
}

fn is_definition(code: &str) -> bool {
    ["@", "def ", "class ", "async def "]
        .iter()
        .any(|start| code.trim_start().starts_with(start))
}

/// A block in the source, by the index of its first unit.
struct Block {
    first: usize,
    /// Whether every statement in it, at any depth, may take Black's indent.
    is_free: bool,
    has_formatted_statement: bool,
    /// Whether it holds verbatim statements away from Black's column.
    has_offset_verbatim: bool,
}

fn is_blacks(text: &str, unit: &Unit) -> bool {
    let (steps, rest) = text.as_bytes()[unit.indent.range()].as_chunks();
    steps.len() == unit.depth && rest.is_empty() && steps.iter().all(|step| step == b"    ")
}

fn plan_indents(text: &str, units: &[Unit], steps: &mut [Step]) {
    if units.iter().all(|unit| is_blacks(text, unit)) {
        return steps
            .iter_mut()
            .for_each(|step| step.at_blacks_column = true);
    }
    let starts_free_block = free_blocks(text, units, steps);
    // For each open block: whether it ends up at Black's column, and whether it or an outer one moves.
    let mut open = vec![(true, false)];
    for (index, (unit, step)) in units.iter().zip(steps).enumerate() {
        open.truncate(unit.depth + 1);
        while open.len() <= unit.depth {
            let (header_is_blacks, outer_moves) = open[open.len() - 1];
            let is_there = is_blacks(text, unit);
            let moves = !is_there && header_is_blacks && starts_free_block[index];
            open.push((is_there || moves, outer_moves || moves));
        }
        (step.at_blacks_column, step.in_moving_block) = open[unit.depth];
    }
}

/// For each unit, whether it starts a block that may be indented anew.
fn free_blocks(text: &str, units: &[Unit], steps: &[Step]) -> Vec<bool> {
    let mut starts_free_block = vec![false; units.len()];
    let mut open: Vec<Block> = Vec::new();
    // The end of the file closes every block.
    let entries = units.iter().zip(steps).map(Some).chain([None]);
    for (index, entry) in entries.enumerate() {
        let depth = entry.map_or(0, |(unit, _)| unit.depth);
        while open.len() > depth
            && let Some(block) = open.pop()
        {
            let is_free =
                block.is_free && !(block.has_offset_verbatim && block.has_formatted_statement);
            starts_free_block[block.first] = is_free;
            if let Some(outer) = open.last_mut() {
                outer.is_free &= is_free;
            }
        }
        while open.len() < depth {
            open.push(Block {
                first: index,
                is_free: true,
                has_formatted_statement: false,
                has_offset_verbatim: false,
            });
        }
        let (Some(block), Some((unit, step))) =
            (open.last_mut(), entry.filter(|(unit, _)| unit.is_code()))
        else {
            continue;
        };
        block.is_free &= step.is_selected;
        if unit.is_rigid() && !is_blacks(text, unit) {
            // Verbatim statements keep their indent, which must stay deeper than their header's.
            let stays_inside =
                unit.indent.len() > 4 * (depth - 1) && !text[unit.indent.range()].contains('\t');
            block.is_free &= stays_inside
                && !block.has_offset_verbatim
                && matches!(unit.content, Content::Frozen { .. });
            block.has_offset_verbatim = true;
        } else {
            block.has_formatted_statement = true;
        }
    }
    starts_free_block
}
