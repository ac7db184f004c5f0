//! A statement is no new one because its `;` has come to end a cell, or has ceased to.
//!
//! Its Python changes all the same, between `f(x);` and `f(x)` with a tab.

use std::collections::HashMap;

use crate::engine::python::Python;

pub struct Lines<'a> {
    /// How many more copies of each line some base has than the notebook has now.
    surplus: HashMap<&'a str, isize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &str, bases: &'a [Python]) -> Self {
        let mut surplus = HashMap::new();
        for base in bases {
            let mut copies = HashMap::new();
            for line in base.text.lines() {
                *copies.entry(line).or_insert(0) += 1;
            }
            for (line, count) in copies {
                let most = surplus.entry(line).or_insert(0);
                *most = count.max(*most);
            }
        }
        for line in text.lines() {
            surplus.get_mut(line).into_iter().for_each(|it| *it -= 1);
        }
        Self { surplus }
    }

    pub fn is_old(&self, line: &str) -> bool {
        self.surplus.contains_key(line)
    }

    /// Whether a fix from `old` to `new` would format a statement of which only that has changed.
    ///
    /// One that was formatted stays so: it loses a `;` that no longer hides a result.
    pub fn spares(&self, old: &[&str], new: &str) -> bool {
        let Some((last, above)) = old.split_last() else {
            return false;
        };
        let mut earlier_forms = (last.rmatch_indices([';', '\t']).take(2)).map(|(at, mark)| {
            let other = if mark == ";" { "\t" } else { ";" };
            format!("{}{other}{}", &last[..at], &last[at + 1..])
        });
        let has_gone = |form: String| self.surplus.get(&*form).is_some_and(|&count| count > 0);
        earlier_forms.any(has_gone)
            && above.iter().all(|line| self.is_old(line))
            && !was_formatted(old, new)
    }
}

/// Black moves a comment after a `;` to a line of its own, which does not count.
fn was_formatted(old: &[&str], new: &str) -> bool {
    let old = old.join("\n");
    old.rsplit_once(';').is_some_and(|(code, _)| {
        new.strip_prefix(code)
            .is_some_and(|it| it.starts_with('\n'))
    })
}
