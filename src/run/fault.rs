//! Whatever stops the work on one file, in the one form that reports take.

use std::fmt::Display;

use crate::finding::Failure;
use crate::format::Refusal;
use crate::{git, source, write};

/// Why one file is left as it is.
pub struct Fault {
    pub failure: Failure,
    pub is_git_error: bool,
}

impl Fault {
    /// A fault that has no place in the file.
    pub fn new(message: impl Display) -> Self {
        Self::from(Failure {
            line: 0,
            column: 0,
            message: message.to_string(),
            excerpt: String::new(),
        })
    }

    pub fn too_large() -> Self {
        let refused = source::check_size(u64::MAX).err();
        refused.map_or_else(|| Self::new("the file is too large"), Self::from)
    }

    pub fn message(&self) -> &str {
        &self.failure.message
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            is_git_error: false,
        }
    }
}

impl From<Refusal> for Fault {
    fn from(
        Refusal {
            line,
            column,
            message,
            excerpt,
            ..
        }: Refusal,
    ) -> Self {
        Self::from(Failure {
            line,
            column,
            message,
            excerpt,
        })
    }
}

impl From<git::Error> for Fault {
    fn from(error: git::Error) -> Self {
        match error {
            git::Error::TooLarge => Self::too_large(),
            error => Self {
                is_git_error: true,
                ..Self::new(error.to_string().replace('\n', "; "))
            },
        }
    }
}

impl From<write::Error> for Fault {
    fn from(error: write::Error) -> Self {
        Self::new(error)
    }
}
