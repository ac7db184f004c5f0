//! The engine's one door: a document and its bases in, proved edits out. Never does I/O.

pub mod carry;
mod document;
mod format;
mod notebook;
mod plain;
mod python;

pub use document::{Document, Reader};
#[cfg(any(fuzzing, test))]
pub use format::prove;
pub use format::{Request, Selection, edits};
