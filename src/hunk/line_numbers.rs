//! The line of any offset in a text, without a search for each line's end.

/// Bytes that the processor compares at once.
const BLOCK: usize = 32;

pub struct LineNumbers<'a> {
    blocks: &'a [[u8; BLOCK]],
    /// What is left after them, filled up with zeros.
    last_block: [u8; BLOCK],
    /// How many lines end above each block.
    above: Vec<u32>,
}

impl<'a> LineNumbers<'a> {
    pub fn new(text: &'a str) -> Self {
        let (blocks, rest) = text.as_bytes().as_chunks();
        let mut last_block = [0; BLOCK];
        last_block[..rest.len()].copy_from_slice(rest);
        let mut count = 0;
        let below = blocks.iter().map(|block| {
            count += line_ends(block, BLOCK);
            count
        });
        Self {
            blocks,
            last_block,
            above: std::iter::once(0).chain(below).collect(),
        }
    }

    /// How many lines end before `offset`.
    #[inline(always)]
    pub fn at(&self, offset: usize) -> usize {
        let block = self.blocks.get(offset / BLOCK).unwrap_or(&self.last_block);
        (self.above[offset / BLOCK] + line_ends(block, offset % BLOCK)) as usize
    }
}

/// Among the first `length` bytes. It has no branch, so that it compiles to vector instructions.
#[inline(always)]
fn line_ends(block: &[u8; BLOCK], length: usize) -> u32 {
    static ONES_THEN_ZEROS: [[u8; BLOCK]; 2] = [[1; BLOCK], [0; BLOCK]];
    let counts = &ONES_THEN_ZEROS.as_flattened()[BLOCK - length..][..BLOCK];
    let mut ends = 0;
    for at in 0..BLOCK {
        ends += u8::from(block[at] == b'\n') & counts[at];
    }
    u32::from(ends)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_has_the_lines_that_end_before_it() {
        let whole: String = (0..20).map(|n| "x".repeat(n % 9) + "\n").collect();
        for text in (0..=whole.len()).map(|length| &whole[..length]) {
            let numbers = LineNumbers::new(text);
            for offset in 0..=text.len() {
                assert_eq!(numbers.at(offset), text[..offset].matches('\n').count());
            }
        }
    }
}
