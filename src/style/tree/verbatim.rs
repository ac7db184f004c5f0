//! `# fmt: off` and `# fmt: skip` inside a logical line.
//!
//! The tokens that one covers leave the tree, and one [`Kind::Verbatim`] takes their place.

use crate::style::Feature;
use crate::style::rules::Rules;
use crate::style::token::comment::{self, Directive};
use crate::syntax::{Id, Kind, Span, Tree};

/// How much the directives in a line keep as it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// What is now verbatim in its tree, if anything.
    Tokens,
    Line,
    /// The line and the whole compound statement that it is a part of.
    Statement,
}

pub fn apply_directives(tree: &mut Tree, root: Id, rules: &Rules) -> Extent {
    let newline = tree.last(root);
    let commented: Vec<Id> = tree
        .tokens(root)
        .filter(|&token| tree.has_comments(token) && token != newline)
        .collect();
    for token in commented {
        while tree.ancestors(token).last() == Some(root) {
            let Some(cover) = skipped(tree, token).or_else(|| turned_off(tree, token, rules))
            else {
                break;
            };
            let tokens = tokens_between(tree, cover.first, cover.last);
            if cover.is_skip && leaves_bracket_open(tree, &tokens) {
                return Extent::Statement;
            }
            replace(tree, &tokens, &cover);
        }
    }
    let is_skipped = comments(tree, newline)
        .first()
        .is_some_and(|(span, _)| Directive::Skip.is_in(tree.slice(*span)));
    if is_skipped && !skip_end_of_definition(tree, root) {
        Extent::Line
    } else {
        Extent::Tokens
    }
}

/// After a body on a definition's line, a skip reaches back only to the last break in its brackets.
fn skip_end_of_definition(tree: &mut Tree, root: Id) -> bool {
    let is_definition = matches!(
        tree.kind(tree.first(root)),
        Kind::DefHeader | Kind::ClassHeader
    );
    let cover = (is_definition && tree.has_children(root, 3))
        .then(|| skipped(tree, tree.last(root)))
        .flatten()
        .filter(|cover| cover.first != tree.first_token(root));
    let Some(cover) = cover else {
        return false;
    };
    let tokens = tokens_between(tree, cover.first, cover.last);
    let is_sound = !leaves_bracket_open(tree, &tokens)
        && tokens.iter().any(|&token| tree.kind(token).is_closer());
    if is_sound {
        replace(tree, &tokens, &cover);
    }
    is_sound
}

/// A run of tokens to keep.
struct Cover {
    first: Id,
    last: Id,
    /// Their source, with the comments that go with them.
    text: Span,
    is_skip: bool,
}

/// Each comment before a token, and whether it follows code on its line.
fn comments(tree: &Tree, token: Id) -> Vec<(Span, bool)> {
    let gap = tree.gap(token);
    let start = gap.start as usize;
    let found = comment::find(tree.slice(gap));
    found
        .map(|found| {
            (
                Span::new(start + found.range.start, start + found.range.end),
                found.is_trailing,
            )
        })
        .collect()
}

fn switches_on(tree: &Tree, node: Id) -> bool {
    let comments = comments(tree, tree.first_token(node));
    Directive::ends_on(comments.iter().map(|(span, _)| tree.slice(*span)))
}

fn nearest(tree: &Tree, node: Id, sibling: fn(&Tree, Id) -> Id) -> Id {
    tree.ancestors(node)
        .map(|node| sibling(tree, node))
        .find(|sibling| sibling.exists())
        .unwrap_or(Id::NONE)
}

fn node_before(tree: &Tree, node: Id) -> Id {
    nearest(tree, node, |tree, node| tree.previous(node))
}

fn token_after(tree: &Tree, node: Id) -> Id {
    tree.first_token(nearest(tree, node, |tree, node| tree.next(node)))
}

fn tokens_between(tree: &Tree, first: Id, last: Id) -> Vec<Id> {
    let next = |&token: &Id| {
        (token != last)
            .then(|| token_after(tree, token))
            .filter(|next| next.exists())
    };
    std::iter::successors(Some(first), next).collect()
}

/// A skip covers the node before it and what else is on the line where that node starts.
fn skipped(tree: &Tree, token: Id) -> Option<Cover> {
    let (directive, is_trailing) = *comments(tree, token).first()?;
    let mut node = node_before(tree, token);
    let is_near = tree.previous(token).exists() || tree.previous(tree.parent(token)).exists();
    let follows_verbatim = tree.kind(tree.last_token(node)) == Kind::Verbatim;
    if !Directive::Skip.is_in(tree.slice(directive))
        || !node.exists()
        || (!is_trailing && (follows_verbatim || !is_near))
    {
        return None;
    }
    if tree.kind(node).is_opener() && tree.parent_kind(node).is_atom() {
        node = tree.parent(node);
    }
    let (mut first, last) = (tree.first_token(node), tree.last_token(node));
    while !tree.starts_row(first) {
        let mut earlier = tree.last_token(node_before(tree, first));
        let (kind, parent) = (tree.kind(earlier), tree.parent(earlier));
        if matches!(kind, Kind::Nothing | Kind::Verbatim) {
            break;
        }
        let is_group = tree.kind(parent).is_atom()
            || matches!(tree.kind(parent), Kind::Trailer | Kind::FromImport);
        if kind.is_closer() && is_group {
            earlier = parent;
        }
        if tree.parent_kind(earlier) == Kind::Alias
            && tree.parent_kind(tree.parent(earlier)) == Kind::WithHeader
        {
            earlier = tree.parent(earlier);
        }
        first = tree.first_token(earlier);
    }
    let comment_end = directive.start + tree.slice(directive).trim_end().len() as u32;
    let text = Span {
        start: tree.span(first).start,
        end: tree.span(last).end.max(comment_end),
    };
    Some(Cover {
        first,
        last,
        text,
        is_skip: true,
    })
}

fn leaves_bracket_open(tree: &Tree, tokens: &[Id]) -> bool {
    let step = |open: usize, &token: &Id| match tree.kind(token) {
        kind if kind.is_opener() => open + 1,
        kind if kind.is_closer() => open.saturating_sub(1),
        _ => open,
    };
    tokens.iter().fold(0, step) > 0
}

/// An `off` covers the node after it and that node's later siblings, up to an `on`.
fn turned_off(tree: &Tree, token: Id, rules: &Rules) -> Option<Cover> {
    let follows_verbatim = tree.kind(tree.last_token(node_before(tree, token))) == Kind::Verbatim;
    let is_valid = |&(span, is_trailing): &(Span, bool)| {
        (!is_trailing || follows_verbatim) && Directive::turns_off(tree.slice(span))
    };
    let (directive, _) = comments(tree, token).into_iter().find(is_valid)?;
    if tree.kind(token).is_closer() {
        return None;
    }
    let mut node = token;
    while !tree.previous(node).exists()
        && !tree.kind(tree.previous(tree.parent(node))).is_bracket()
        && tree.parent(node).exists()
    {
        node = tree.parent(node);
    }
    let last = tree.last_token(last_node_while_off(tree, node, rules));
    if !last.exists() {
        return None;
    }
    // The comments between it and the `on`, or the end of the brackets, are covered too.
    let next = token_after(tree, last);
    let after = comments(tree, next);
    let on = after
        .iter()
        .position(|(span, _)| Directive::On.is_in(tree.slice(*span)));
    let covered = on.unwrap_or(if tree.kind(next).is_closer() {
        after.len()
    } else {
        0
    });
    let end = after[..covered]
        .last()
        .map_or(tree.span(last).end, |(span, _)| span.end);
    Some(Cover {
        first: token,
        last,
        text: Span {
            start: directive.start,
            end,
        },
        is_skip: false,
    })
}

fn last_node_while_off(tree: &Tree, mut node: Id, rules: &Rules) -> Id {
    let holds_on = |node| tree.children(node).any(|child| switches_on(tree, child));
    let mut last = Id::NONE;
    let mut open = 0_usize;
    while node.exists() && tree.kind(node) != Kind::Newline && !switches_on(tree, node) {
        if holds_on(node) {
            for child in tree.children(node) {
                if holds_on(child) || switches_on(tree, child) {
                    return if tree.kind(child).is_closer() {
                        child
                    } else {
                        last
                    };
                }
                last = child;
            }
        }
        if tree.kind(node).is_closer() && open == 0 && rules.has(Feature::FmtOffEndsAtBracket) {
            break;
        }
        open = (open + usize::from(tree.kind(node).is_opener()))
            .saturating_sub(usize::from(tree.kind(node).is_closer()));
        (last, node) = (node, tree.next(node));
    }
    last
}

fn replace(tree: &mut Tree, tokens: &[Id], cover: &Cover) {
    let verbatim = tree.add_token(Kind::Verbatim, cover.text);
    let before = tree.gap(cover.first);
    if !before.is_empty() {
        tree.set_gap(
            verbatim,
            Span {
                start: before.start,
                end: cover.text.start,
            },
        );
    }
    let next = token_after(tree, cover.last);
    let after = tree.gap(next);
    if !after.is_empty() {
        tree.set_gap(
            next,
            Span {
                start: cover.text.end.max(after.start),
                end: after.end,
            },
        );
    }
    // It stands where the largest node that it begins with and covers stood.
    let is_covered = |&node: &Id| {
        let end = tree.span(tree.last_token(node)).end;
        tree.kind(node) != Kind::Line
            && tree.first_token(node) == cover.first
            && end <= cover.text.end
    };
    let place = tree
        .ancestors(cover.first)
        .take_while(is_covered)
        .last()
        .unwrap_or(cover.first);
    tree.insert_before(place, verbatim);
    for &token in tokens {
        let mut node = token;
        while node.exists() && !tree.first(node).exists() {
            let parent = tree.parent(node);
            tree.detach(node);
            node = parent;
        }
    }
}
