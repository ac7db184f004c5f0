//! `--version` for an editor that takes us for Black, and parses the first line.

use std::io::{self, Write};

use super::exit::{Exit, Result};
use crate::style::Year;

pub fn as_black(year: Year) -> Result<Exit> {
    let (black, own) = (year.black(), env!("CARGO_PKG_VERSION"));
    // One write, so that a reader of the first line alone breaks no pipe.
    let text = format!("black, {black} (compiled: no)\nblackhunk {own}\n");
    io::stdout().write_all(text.as_bytes())?;
    Ok(Exit::Done)
}
