//! In the preview style, a stub's decorated functions of one name stay together as a group.

use super::{Role, Row};
use crate::style::Feature;
use crate::style::rules::Rules;
use crate::syntax::Opener::{self, Class, Decorator, Def, Elif, Else, If};

#[derive(Clone, Copy)]
struct Group<'a> {
    name: &'a str,
    depth: u8,
    has_several: bool,
}

pub(super) struct Overloads<'a> {
    source: &'a str,
    rows: &'a [Row],
    is_on: bool,
    /// The group of the latest decorated function, while it can still go on.
    group: Option<Group<'a>>,
}

/// Finding one's way among the rows.
impl<'a> Overloads<'a> {
    fn opener(&self, index: usize) -> Option<Opener> {
        match self.rows[index].role {
            Role::Code(opener) => Some(opener),
            Role::Verbatim(_) => Some(Opener::Simple),
            _ => None,
        }
    }

    /// The nearest of these rows that is code at the depth of `index`, within its block.
    fn sibling(&self, index: usize, mut candidates: impl Iterator<Item = usize>) -> Option<usize> {
        let depth = self.rows[index].depth;
        let nearest = candidates
            .find(|&other| self.opener(other).is_some() && self.rows[other].depth <= depth);
        nearest.filter(|&other| self.rows[other].depth == depth)
    }

    fn next(&self, index: usize) -> Option<usize> {
        self.sibling(index, index + 1..self.rows.len())
    }

    fn previous(&self, index: usize) -> Option<usize> {
        self.sibling(index, (0..index).rev())
    }

    fn first_in_block(&self, header: usize) -> Option<usize> {
        (header + 1..self.rows.len())
            .find(|&index| self.opener(index).is_some())
            .filter(|_| self.rows[header].opens_block)
    }

    /// The definition that a decorator belongs to, or a decorated definition itself.
    fn definition(&self, index: usize) -> Option<usize> {
        let is_decorator = |index: usize| self.rows[index].is(Decorator);
        if !is_decorator(index) && !self.previous(index).is_some_and(is_decorator) {
            return None;
        }
        std::iter::successors(Some(index), |&index| self.next(index))
            .find(|&index| !is_decorator(index))
    }

    /// The name of the decorated function that a row is a part of.
    fn name(&self, index: usize) -> Option<&'a str> {
        let definition = &self.rows[self.definition(index)?];
        definition
            .is(Def)
            .then(|| &self.source[definition.name.range()])
    }

    /// The clauses of the compound statement that a header is one of.
    fn clauses(&self, header: usize) -> Vec<usize> {
        let is_later = |index: usize| self.opener(index).is_some_and(Opener::is_later_clause);
        let back = std::iter::successors(Some(header), |&index| {
            self.previous(index).filter(|_| is_later(index))
        });
        std::iter::successors(back.last(), |&index| {
            self.next(index).filter(|&next| is_later(next))
        })
        .collect()
    }

    /// Whether the function turns up next to the statement of this clause, or in another clause.
    fn recurs_around(&self, clause: usize, name: &str, looks_back: bool) -> bool {
        let clauses = self.clauses(clause);
        let first_decorated = |&other: &usize| {
            let mut block =
                std::iter::successors(self.first_in_block(other), |&index| self.next(index));
            block.find(|&index| self.rows[index].is(Decorator))
        };
        let after = clauses.last().and_then(|&last| self.next(last));
        let before = clauses
            .first()
            .and_then(|&first| self.previous(first))
            .filter(|_| looks_back);
        let elsewhere = clauses
            .iter()
            .filter(|&&other| other != clause)
            .filter_map(first_decorated);
        after
            .into_iter()
            .chain(before)
            .chain(elsewhere)
            .any(|index| self.name(index) == Some(name))
    }

    fn first_name_in_block(&self, header: usize) -> Option<&'a str> {
        self.name(self.first_in_block(header)?)
    }

    fn block_is_in_group(&self, header: usize) -> bool {
        self.first_name_in_block(header)
            .is_some_and(|name| self.recurs_around(header, name, false))
    }

    fn is_in_group(&self, index: usize) -> bool {
        self.group.is_some_and(|group| {
            group.depth == self.rows[index].depth && self.name(index) == Some(group.name)
        })
    }

    fn is_other_branch(&self, index: usize) -> bool {
        self.rows[index].is(Else) || self.rows[index].is(Elif)
    }
}

/// The rules.
impl<'a> Overloads<'a> {
    pub fn new(source: &'a str, rows: &'a [Row], rules: &Rules) -> Self {
        Self {
            source,
            rows,
            is_on: rules.mode.stub && rules.has(Feature::StubOverloadGroups),
            group: None,
        }
    }

    pub fn advance(&mut self, index: usize) {
        let row = &self.rows[index];
        if !self.is_on || row.is(Decorator) || row.is_comment() {
            return;
        }
        if let Some(name) = self.name(index) {
            let goes_on = |group: Group| {
                group.name == name && (group.depth == row.depth || group.has_several)
            };
            self.group = Some(Group {
                name,
                depth: row.depth,
                has_several: self.group.is_some_and(goes_on),
            });
        } else if self.group.is_some_and(|group| row.depth <= group.depth)
            && !self.is_other_branch(index)
        {
            self.group = None;
        }
    }

    /// The group, if it has several members and this row does not open a block under the last.
    fn established(&self, index: usize) -> Option<Group<'a>> {
        self.group.filter(|group| {
            group.has_several && self.rows[index - 1].depth >= self.rows[index].depth
        })
    }

    pub fn after_definition(&self, index: usize) -> Option<u32> {
        if self.is_other_branch(index) {
            return (self.is_on && self.block_is_in_group(index)).then_some(0);
        }
        let group = self
            .established(index)
            .filter(|_| !self.rows[index].is_comment())?;
        Some(u32::from(
            !self.is_in_group(index) && self.first_name_in_block(index) != Some(group.name),
        ))
    }

    pub fn before_definition(&self, index: usize) -> Option<u32> {
        let (row, previous) = (&self.rows[index], &self.rows[index - 1]);
        if self.is_in_group(index) {
            return Some(0);
        }
        if self.established(index).is_some() {
            return Some(1);
        }
        let name = self
            .is_on
            .then(|| self.name(index))
            .flatten()
            .filter(|_| row.is(Decorator))?;
        let next = self
            .definition(index)
            .and_then(|definition| self.next(definition));
        if previous.depth > row.depth
            || (previous.depth == row.depth && next.and_then(|next| self.name(next)) == Some(name))
        {
            return Some(1);
        }
        let header = (0..index)
            .rfind(|&above| self.opener(above).is_some() && self.rows[above].depth < row.depth);
        let branch = header
            .filter(|&header| previous.is_comment() && self.rows[self.clauses(header)[0]].is(If))?;
        self.recurs_around(branch, name, true).then_some(0)
    }

    /// Whether another function of the same name follows this decorated one.
    pub fn is_continued(&self, definition: usize) -> bool {
        let (Some(name), Some(next)) = (self.name(definition), self.next(definition)) else {
            return false;
        };
        let is_conditional = self.is_on && self.rows[next].is(If);
        Some(name)
            == if is_conditional {
                self.first_name_in_block(next)
            } else {
                self.name(next)
            }
    }

    pub fn starts_conditional_group(&self, index: usize) -> bool {
        self.is_on
            && self.rows[index - 1].depth <= self.rows[index].depth
            && self.block_is_in_group(index)
    }

    pub fn is_comment_in_group(&self, index: usize) -> bool {
        self.rows[index].is_comment()
            && self
                .group
                .is_some_and(|group| group.depth == self.rows[index].depth)
    }

    pub fn decorates_class(&self, index: usize) -> bool {
        self.definition(index)
            .is_some_and(|definition| self.rows[definition].is(Class))
    }
}
