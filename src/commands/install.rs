//! `blackhunk install` and `blackhunk uninstall`.

use super::exit::{Exit, Result};
use crate::environment::Environment;
use crate::install;
use crate::report::Console;

/// With `check`, the hook stops a commit instead of fixing it.
pub fn install(check: bool, environment: &Environment, console: Console) -> Result<Exit> {
    install::install(check, environment, console)?;
    Ok(Exit::Done)
}

pub fn uninstall(environment: &Environment, console: Console) -> Result<Exit> {
    install::uninstall(environment, console)?;
    Ok(Exit::Done)
}
