//! Tells which of some texts hold a line, far more cheaply than a parse would.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

/// It may name a text that lacks the line, but never misses one.
pub struct LineIndex {
    /// The hash of each line, and the number of a text that has it, in order.
    entries: Vec<(u32, u32)>,
}

impl LineIndex {
    pub fn new<'a>(texts: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let entries = |(number, text): (usize, &'a str)| {
            text.lines().map(move |line| (hash(line), number as u32))
        };
        let mut entries: Vec<_> = texts.flat_map(entries).collect();
        entries.sort_unstable();
        entries.dedup();
        Self { entries }
    }

    pub fn with_line(&self, line: &str) -> impl ExactSizeIterator<Item = usize> + use<'_> {
        let wanted = hash(line);
        let later = &self.entries[self.entries.partition_point(|&(hash, _)| hash < wanted)..];
        let found = &later[..later.partition_point(|&(hash, _)| hash == wanted)];
        found.iter().map(|&(_, number)| number as usize)
    }

    /// The texts that hold each of the lines of `lines`.
    pub fn with_lines(&self, lines: &str) -> Vec<usize> {
        let holders = lines.lines().map(|line| self.with_line(line));
        let holds_all = |&number: &usize| {
            let entry = |line| (hash(line), number as u32);
            (lines.lines()).all(|line| self.entries.binary_search(&entry(line)).is_ok())
        };
        let fewest = holders.min_by_key(ExactSizeIterator::len);
        fewest.into_iter().flatten().filter(holds_all).collect()
    }
}

fn hash(line: &str) -> u32 {
    FixedState::default().hash_one(line) as u32
}
