//! The options, together with what a whole file says about its own version of Python.

use super::{Feature, Mode};
use crate::syntax::{Dialect, Module};

/// Syntax that a layout may bring in, with the minor version of Python 3 that first had it.
#[derive(Clone, Copy)]
pub enum Syntax {
    CommaAfterStarArgument = 5,
    CommaAfterStarParameter = 6,
    ParenthesizedContextManagers = 9,
    BareWalrusInSets = 10,
    BareExceptionTuples = 14,
}

#[derive(Clone, Copy)]
pub struct Rules {
    pub mode: Mode,
    pub dialect: Dialect,
    oldest_minor: u8,
}

impl Rules {
    pub fn new(mode: &Mode, module: &Module) -> Self {
        let oldest_minor = if module.dialect.python2 {
            0
        } else {
            mode.targets.oldest_minor.unwrap_or(module.oldest_minor)
        };
        Self {
            mode: *mode,
            dialect: module.dialect,
            oldest_minor,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.mode.has(feature)
    }

    pub fn allows(&self, syntax: Syntax) -> bool {
        self.oldest_minor >= syntax as u8
    }

    /// The rules for a file that is found to use this syntax as well.
    pub fn having_seen(self, syntax: Syntax) -> Self {
        Self {
            oldest_minor: self.oldest_minor.max(syntax as u8),
            ..self
        }
    }
}
