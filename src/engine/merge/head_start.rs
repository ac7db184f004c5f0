//! Keeps what git merges and formatting would not, as when Black joins two edited lines into one.
//!
//! Around each conflict of the formatted versions, the statements are merged as they were written.
//! What merges there goes into all three versions, and so is nobody's change any more.

use std::ops::Range;

use super::lineage::{is_newly_formatted, is_reindented};
use super::side::{Entry, Side};
use super::three_way::{Author, BASE, SIDES, ThreeWay};
use super::versions::Versions;

/// A line of each version.
type Point = [usize; 3];

/// How much of a place to merge where some of its lines do conflict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    OtherLines,
    Nothing,
}

/// The three texts with those merges made, or `None` if there is none to make.
pub fn texts(versions: &Versions, formatted: &ThreeWay, reach: Reach) -> Option<[String; 3]> {
    let lines =
        (versions.sides.each_ref()).map(|side| side.text.split_inclusive('\n').collect::<Vec<_>>());
    let text = |version: usize, range: Range<usize>| lines[version][range].concat();
    let (mut texts, mut done) = (<[String; 3]>::default(), [0; 3]);
    for (start, end) in conflicted_places(versions, formatted) {
        let has = |test: fn(&Entry, &Entry) -> bool| {
            SIDES.into_iter().any(|side| {
                let entries = &versions.sides[side].entries;
                let first = entries.partition_point(|entry| entry.lines.start < start[side]);
                let inside =
                    (first..entries.len()).take_while(|&it| entries[it].lines.start < end[side]);
                let ancestor = |it: usize| versions.lineage(side).ancestors[it];
                let mut pairs = inside.filter_map(|it| Some((ancestor(it)?, it)));
                pairs.any(|(older, it)| test(&versions.sides[BASE].entries[older], &entries[it]))
            })
        };
        let place: [_; 3] = std::array::from_fn(|it| text(it, start[it]..end[it]));
        let merge = ThreeWay::as_git(place.each_ref().map(String::as_str));
        let is_wanted =
            merge.is_clean() || (reach == Reach::OtherLines && !has(is_newly_formatted));
        // Beside a new indent, a line that merges cleanly may be in the wrong block.
        if is_wanted && !has(is_reindented) {
            for (version, new) in texts.iter_mut().enumerate() {
                *new += &text(version, done[version]..start[version]);
                *new += &merge.text(version);
            }
            done = end;
        }
    }
    for (version, new) in texts.iter_mut().enumerate() {
        *new += &text(version, done[version]..lines[version].len());
    }
    let is_new = |(side, new): (&Side, &String)| side.text != new;
    versions
        .sides
        .iter()
        .zip(&texts)
        .any(is_new)
        .then_some(texts)
}

/// The whole statements around each conflict, in the lines of the versions as they were written.
fn conflicted_places(versions: &Versions, formatted: &ThreeWay) -> Vec<(Point, Point)> {
    let mut places = Vec::new();
    let (mut start, mut has_conflict) = ([0; 3], false);
    for chunk in &formatted.chunks {
        has_conflict |= chunk.author == Author::Conflict;
        for nth in (0..=chunk.lines[BASE].len()).filter(|_| chunk.author == Author::Nobody) {
            let written = |it: usize| border(&versions.sides[it], chunk.lines[it].start + nth);
            if let [Some(base), Some(ours), Some(theirs)] = std::array::from_fn(written) {
                let point = [base, ours, theirs];
                places.extend(has_conflict.then_some((start, point)));
                (start, has_conflict) = (point, false);
            }
        }
    }
    places
}

/// If a unit starts or ends at this line of the formatted text, that place as it was written.
fn border(side: &Side, line: usize) -> Option<usize> {
    let first = (side.entries).partition_point(|entry| entry.formatted.lines.end < line);
    let entry = side.entries.get(first)?;
    match &entry.formatted.lines {
        _ if line == 0 => Some(0),
        lines if lines.end == line => Some(entry.lines.end),
        lines => (lines.start == line).then_some(entry.lines.start),
    }
}
