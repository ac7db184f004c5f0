//! Passes on what planning a run has to say.

use super::exit::Result;
use crate::config::{Config, Notice};
use crate::report::Console;
use crate::scope::{self, Plan};

/// The plan, once its notices and those of `config` are shown. They come before its error.
pub fn told(mut plan: scope::Result<Plan>, config: &Config, console: Console) -> Result<Plan> {
    let of_plan = plan.iter_mut().flat_map(|plan| plan.notices.drain(..));
    for notice in of_plan.chain(config.take_notices()) {
        match notice {
            Notice::Warning(text) => console.warning(text),
            Notice::Note(text) => console.note(text),
        }
    }
    Ok(plan?)
}
