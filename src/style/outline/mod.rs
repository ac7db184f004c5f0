//! A file as a list of units, with the blank lines that Black wants above each.
//!
//! This is cheap, and done for the whole file. Only the units that are asked for are laid out.

mod blank_lines;
mod builder;
mod overloads;
mod part;
mod region;

pub use part::{Part, is_docstring_place, parts};

use super::rules::Rules;
use crate::syntax::{Module, Opener, Span};

pub struct Outline {
    pub units: Vec<Unit>,
    /// The blank lines above each row.
    pub(super) blanks: Vec<Blank>,
}

/// Whole source lines that are formatted together. Only blank lines lie between two units.
#[derive(Clone, Copy)]
pub struct Unit {
    pub span: Span,
    /// How many blocks hold it.
    pub depth: usize,
    /// The indent that its block has in the source.
    pub indent: Span,
    pub content: Content,
    /// Its first row. The rest of a `# fmt: off` region has none.
    pub(super) row: Option<u32>,
    /// Whether a `# fmt: off` region of comments alone stands above it.
    pub(super) follows_comment_region: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Comment,
    /// A `# fmt: on` that the next line undoes.
    Dropped,
    Code {
        line: u32,
        /// Whether the next logical line, a lone `...`, joins it.
        has_stub_body: bool,
    },
    /// Code under `# fmt: skip`, of which only the first line's indent may change.
    Skipped {
        code: Span,
        has_block: bool,
    },
    /// What follows a `# fmt: off`.
    Frozen {
        has_code: bool,
        /// A `# fmt: on` after its last statement, which is formatted.
        closing_comment: Span,
        comment_leaves_line: bool,
    },
}

impl Unit {
    pub fn is_code(&self) -> bool {
        !matches!(
            self.content,
            Content::Comment
                | Content::Dropped
                | Content::Frozen {
                    has_code: false,
                    ..
                }
        )
    }

    /// Whether it holds statements whose indents cannot change.
    pub fn is_rigid(&self) -> bool {
        matches!(
            self.content,
            Content::Skipped {
                has_block: true,
                ..
            } | Content::Frozen { has_code: true, .. }
        )
    }
}

/// A run of blank lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Blank {
    pub count: u32,
    /// Whether its last line is a form feed.
    pub has_form_feed: bool,
}

impl Blank {
    pub fn write(self, output: &mut String) {
        for remaining in (0..self.count).rev() {
            output.push_str(if remaining == 0 && self.has_form_feed {
                "\x0c\n"
            } else {
                "\n"
            });
        }
    }
}

/// One line of the output before any splitting, as far as blank lines care.
#[derive(Clone, Copy)]
struct Row {
    role: Role,
    depth: u8,
    /// The blank lines above it in the source.
    blank: Blank,
    opens_block: bool,
    is_async: bool,
    /// A `def` or `class` with its `...` on the same line.
    is_stub: bool,
    /// Whether the first pass joins the `...` already, which a backslash or parentheses prevent.
    is_stub_at_once: bool,
    /// Whether it is a docstring, in the first pass and in the second.
    is_docstring: [bool; 2],
    /// The name of a `def`.
    name: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Comment,
    /// A `# fmt: on`.
    Resumption,
    /// Code that is kept as written, and how it begins.
    Verbatim(Opener),
    Code(Opener),
}

impl Row {
    fn new(role: Role, depth: usize, blank: Blank) -> Self {
        let (opens_block, is_async, is_stub, is_docstring) = (false, false, false, [false; 2]);
        Self {
            role,
            depth: depth as u8,
            blank,
            opens_block,
            is_async,
            is_stub,
            is_stub_at_once: false,
            is_docstring,
            name: Span::default(),
        }
    }

    fn is(&self, opener: Opener) -> bool {
        self.role == Role::Code(opener)
    }

    /// Black sees verbatim code as a comment.
    fn is_comment(&self) -> bool {
        !matches!(self.role, Role::Code(_))
    }

    fn is_verbatim(&self) -> bool {
        matches!(self.role, Role::Verbatim(_))
    }
}

impl Outline {
    pub fn new(module: &mut Module, rules: &Rules) -> Self {
        let (units, rows) = builder::build(module, rules);
        let blanks = blank_lines::settle(module.tree.source(), &rows, &units, rules);
        Self { units, blanks }
    }

    pub fn blank_above(&self, unit: &Unit) -> Blank {
        unit.row
            .map(|row| self.blanks[row as usize])
            .unwrap_or_default()
    }
}
