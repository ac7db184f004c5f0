//! The pieces of the statement being laid out, with indexes for the rare kinds of piece.
//!
//! The indexes answer "does this line hold a comment?" without a walk over the line, which
//! keeps a statement that is split thousands of times linear.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Line;
use crate::style::long_strings::Seam;
use crate::syntax::{Id, Kind, Span};

const NOWHERE: u32 = u32::MAX;

/// A token, an added comma or parenthesis, or a comment on its own line.
#[derive(Clone, Copy)]
pub struct Piece {
    pub kind: Kind,
    pub parent: Kind,
    /// `NONE` for a comment, an added comma, and a piece that the tree no longer speaks for.
    pub node: Id,
    pub text: Span,
    /// In columns, without the space.
    pub width: u32,
    /// Whether a space goes before it.
    pub space: bool,
    /// An optional parenthesis that no split has used.
    pub hidden: bool,
    /// A closing bracket whose trailing comma asks for one item a line.
    pub magic: bool,
    /// A comma or an operator that is no place to break.
    pub is_inert: bool,
    pub is_multiline: bool,
    /// A docstring whose lines are indented with the statement.
    pub is_indented: bool,
    /// Whether its line has had a second try already.
    pub was_retried: bool,
    /// How many brackets hold it, in the line that was last built from it.
    pub depth: u16,
    partner: u32,
    /// The piece that this one is a copy of.
    origin: u32,
    comments: [u32; 2],
}

impl Piece {
    pub fn new(kind: Kind, parent: Kind, node: Id) -> Self {
        Self {
            kind,
            parent,
            node,
            text: Span::default(),
            width: 1,
            space: false,
            hidden: false,
            magic: false,
            is_inert: false,
            is_multiline: false,
            is_indented: false,
            was_retried: false,
            depth: 0,
            partner: NOWHERE,
            origin: NOWHERE,
            comments: [0, 0],
        }
    }

    pub fn comma() -> Self {
        Self::new(Kind::Comma, Kind::Nothing, Id::NONE)
    }

    pub fn has_comments(&self) -> bool {
        self.comments[0] < self.comments[1]
    }

    pub fn without_comments(self) -> Self {
        Self {
            comments: [0, 0],
            ..self
        }
    }

    /// A copy that can be shown without showing the original.
    pub fn unlinked(self) -> Self {
        Self {
            origin: NOWHERE,
            ..self
        }
    }

    pub fn is_own_line_comment(&self) -> bool {
        self.kind == Kind::Verbatim && !self.node.exists()
    }
}

/// A comment that goes at the end of whichever line its piece is on.
#[derive(Clone, Copy)]
pub struct Comment {
    pub text: Span,
    pub width: u32,
    pub is_type: bool,
    pub is_ignore: bool,
}

/// The positions of the pieces of one kind, in order.
#[derive(Default)]
pub struct Index(Vec<usize>);

impl Index {
    #[inline]
    pub fn within(&self, line: Line) -> &[usize] {
        let later = &self.0[self.0.partition_point(|&at| at < line.start)..];
        &later[..later.partition_point(|&at| at < line.end)]
    }

    #[inline]
    pub fn any_in(&self, line: Line) -> bool {
        !self.is_empty() && !self.within(line).is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn add_if(&mut self, belongs: bool, at: usize) {
        if belongs {
            self.0.push(at);
        }
    }
}

#[derive(Default)]
pub struct Sheet {
    pub pieces: Vec<Piece>,
    comments: Vec<Comment>,
    open_brackets: Vec<u32>,
    pub commented: Index,
    pub verbatim: Index,
    pub multiline: Index,
    pub magic: Index,
    /// Optional opening parentheses, whether or not a split has used them since.
    pub optional: Index,
    pub powers: Index,
    pub strings: Index,
    /// For each merged string, by where its text starts.
    pub seams: BTreeMap<u32, Vec<Seam>>,
    /// The finished lines.
    pub rows: Vec<Line>,
}

impl Sheet {
    fn indexes(&mut self) -> [&mut Index; 7] {
        [
            &mut self.commented,
            &mut self.verbatim,
            &mut self.multiline,
            &mut self.magic,
            &mut self.optional,
            &mut self.powers,
            &mut self.strings,
        ]
    }

    pub fn clear(&mut self) {
        self.pieces.clear();
        self.comments.clear();
        self.open_brackets.clear();
        self.rows.clear();
        self.seams.clear();
        self.indexes().into_iter().for_each(|index| index.0.clear());
    }

    #[inline]
    pub fn push(&mut self, mut piece: Piece) {
        let at = self.pieces.len();
        piece.partner = NOWHERE;
        if piece.kind.is_opener() {
            self.open_brackets.push(at as u32);
            self.optional.add_if(piece.hidden, at);
        } else if piece.kind.is_closer() {
            if let Some(opener) = self.open_brackets.pop() {
                self.pieces[opener as usize].partner = at as u32;
                piece.partner = opener;
            }
            self.magic.add_if(piece.magic, at);
        }
        self.commented.add_if(piece.has_comments(), at);
        self.verbatim.add_if(piece.kind == Kind::Verbatim, at);
        self.strings.add_if(piece.kind == Kind::String, at);
        self.multiline.add_if(piece.is_multiline, at);
        self.powers.add_if(
            piece.kind == Kind::DoubleStar && piece.parent == Kind::Postfix,
            at,
        );
        self.pieces.push(piece);
    }

    /// Takes back the last piece. Its comments pass to the one before.
    pub fn pop(&mut self) {
        let Some(piece) = self.pieces.pop() else {
            return;
        };
        let at = self.pieces.len();
        for index in self.indexes() {
            index.0.pop_if(|last| *last == at);
        }
        for comment in self.comments_of(&piece).to_vec() {
            self.attach(at - 1, comment);
        }
    }

    pub fn has_open_bracket(&self) -> bool {
        !self.open_brackets.is_empty()
    }

    pub fn last_kind(&self) -> Kind {
        self.pieces.last().map_or(Kind::Nothing, |piece| piece.kind)
    }

    /// A copy of a piece, to be pushed as part of a changed line.
    pub fn copy(&self, at: usize) -> Piece {
        Piece {
            origin: at as u32,
            ..self.pieces[at]
        }
    }

    /// Starts a changed line, and returns its position.
    pub fn begin(&mut self) -> usize {
        self.open_brackets.clear();
        self.pieces.len()
    }

    pub fn push_copies(&mut self, range: Range<usize>) {
        range.for_each(|at| self.push(self.copy(at)));
    }

    pub fn comments_of(&self, piece: &Piece) -> &[Comment] {
        &self.comments[piece.comments[0] as usize..piece.comments[1] as usize]
    }

    pub fn comments_at(&self, at: usize) -> &[Comment] {
        self.comments_of(&self.pieces[at])
    }

    /// The line's comments, each with the position of its piece.
    pub fn comments_in(&self, line: Line) -> impl Iterator<Item = (usize, &Comment)> {
        let owners = self.commented.within(line).iter();
        owners.flat_map(|&at| {
            self.comments_at(at)
                .iter()
                .map(move |comment| (at, comment))
        })
    }

    pub fn attach(&mut self, at: usize, comment: Comment) {
        let [start, end] = self.pieces[at].comments.map(|bound| bound as usize);
        if end != self.comments.len() {
            self.comments.extend_from_within(start..end);
        }
        self.comments.push(comment);
        let new_end = self.comments.len();
        self.pieces[at].comments = [new_end - (end - start) - 1, new_end].map(|bound| bound as u32);
        if start == end {
            let place = self.commented.0.partition_point(|&other| other < at);
            self.commented.0.insert(place, at);
        }
    }

    /// The position of a bracket's partner, if that is on the line.
    pub fn partner(&self, at: usize, line: Line) -> Option<usize> {
        Some(self.pieces[at].partner as usize).filter(|partner| line.range().contains(partner))
    }

    /// Changes a piece and all that it is a copy of.
    pub fn update(&mut self, mut at: usize, change: impl Fn(&mut Piece)) {
        while let Some(piece) = self.pieces.get_mut(at) {
            change(piece);
            at = piece.origin as usize;
        }
    }

    /// Shows an optional parenthesis, for good: it stays even if its split is turned down.
    pub fn reveal(&mut self, at: usize) {
        self.update(at, |piece| (piece.hidden, piece.width) = (false, 1));
    }
}
