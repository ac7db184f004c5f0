//! Git's own `pre-commit` hook: a script that runs us, and then the hook that was there before.

use std::fs;
use std::path::Path;

use super::{Result, Site};
use crate::write;

/// Installed copies are recognised by their text, so a change to it needs a new version in its
/// second line, and the old text kept for comparison.
const SCRIPT: &str = include_str!("hook.sh");
const MARK: &str = "\n# blackhunk hook, version ";
/// The lines of the script that differ from one installation to the next.
const SETTINGS: [&str; 3] = ["program=", "check=", "shell="];

const HOOK: &str = "pre-commit";
const PREVIOUS: &str = "pre-commit.before-blackhunk";
/// Where `pre-commit install` moves the hook that it finds.
const DISPLACED: &str = "pre-commit.legacy";

#[derive(PartialEq, Eq)]
enum Owner {
    Nobody,
    Us,
    Another,
}

pub fn install(site: &Site, check: bool) -> Result<()> {
    let (mut hook, previous) = (site.hooks.join(HOOK), site.hooks.join(PREVIOUS));
    if owner(site, &site.hooks.join(DISPLACED))? == Owner::Us {
        hook.set_file_name(DISPLACED);
    }
    let displaces = owner(site, &hook)? == Owner::Another;
    if displaces
        && previous.symlink_metadata().is_ok()
        && fs::read(&previous).ok() != fs::read(&hook).ok()
    {
        return Err(site.error(
            &previous,
            format!("an earlier hook is kept here, and {HOOK} is another; merge or delete one"),
        ));
    }
    let theirs = fs::read_to_string(if displaces { &hook } else { &previous }).unwrap_or_default();
    let script = script(check, shell_that_keeps_name(&theirs));

    let _signals = write::Uninterrupted::begin();
    fs::create_dir_all(&site.hooks).map_err(|cause| site.error(&site.hooks, cause))?;
    if displaces {
        fs::rename(&hook, &previous).map_err(|cause| site.error(&hook, cause))?;
    }
    if let Err(cause) = write::executable(&hook, script.as_bytes()) {
        if displaces {
            let _ = fs::rename(&previous, &hook);
        }
        return Err(site.error(&hook, cause));
    }
    let effect = if check { "checks" } else { "fixes" };
    site.console.note(format!(
        "installed {}: each commit now {effect} its staged lines",
        site.shown(&hook)
    ));
    if displaces {
        site.console.note(format!(
            "the hook that was there runs after it, as {PREVIOUS}"
        ));
    }
    Ok(())
}

/// Says whether there was a script to remove.
pub fn uninstall(site: &Site) -> Result<bool> {
    let previous = site.hooks.join(PREVIOUS);
    for hook in [HOOK, DISPLACED].map(|name| site.hooks.join(name)) {
        if owner(site, &hook)? != Owner::Us {
            continue;
        }
        let (removed, sequel) = match previous.symlink_metadata() {
            Ok(_) => (
                fs::rename(&previous, &hook),
                ", and put back the hook that was there",
            ),
            Err(_) => (fs::remove_file(&hook), ""),
        };
        removed.map_err(|cause| site.error(&hook, cause))?;
        site.console.note(format!(
            "removed the hook from {}{sequel}",
            site.shown(&hook)
        ));
        return Ok(true);
    }
    Ok(false)
}

/// Whether git runs the pre-commit framework or prek at a commit.
pub fn runs_framework(site: &Site) -> bool {
    let hook = fs::read_to_string(site.hooks.join(HOOK)).unwrap_or_default();
    hook.contains("hook-impl") || hook.contains("prek")
}

fn owner(site: &Site, hook: &Path) -> Result<Owner> {
    if hook.symlink_metadata().is_err() {
        return Ok(Owner::Nobody);
    }
    let text = fs::read_to_string(hook).unwrap_or_default();
    let is_fixed = |line: &&str| !SETTINGS.iter().any(|name| line.starts_with(name));
    if !text.contains(MARK) {
        Ok(Owner::Another)
    } else if text
        .lines()
        .filter(is_fixed)
        .eq(SCRIPT.lines().filter(is_fixed))
    {
        Ok(Owner::Us)
    } else {
        Err(site.error(
            hook,
            format!(
                "this blackhunk hook has been edited, or is from a later release; \
                 move any commands of yours to {PREVIOUS} beside it, and delete it"
            ),
        ))
    }
}

fn script(check: bool, shell: Option<&str>) -> String {
    // An editor's PATH often lacks the program, so the script knows where it is.
    let program = std::env::current_exe().ok();
    let program = program
        .as_deref()
        .and_then(Path::to_str)
        .filter(|path| !path.contains('\n'));
    let values = [program, check.then_some("yes"), shell];
    let line = |line: &str| {
        let setting = SETTINGS.iter().zip(values).find(|(name, _)| **name == line);
        match setting.and_then(|(_, value)| value) {
            Some(value) => format!("{line}'{}'\n", value.replace('\'', r"'\''")),
            None => format!("{line}\n"),
        }
    };
    SCRIPT.lines().map(line).collect()
}

/// The interpreter of a shell script that reads `$0`, unless it needs its real file there.
fn shell_that_keeps_name(script: &str) -> Option<&str> {
    let shell = script.lines().next()?.strip_prefix("#!")?.trim();
    let is_shell = shell
        .split([' ', '/'])
        .any(|word| matches!(word, "sh" | "bash" | "dash"));
    let reads_name = script.contains("$0") || script.contains("${0");
    let runs_itself = |line: &str| line.contains("\"$0\" \"$@\"") || line.contains("$0 \"$@\"");
    let needs_its_file = script.lines().any(runs_itself)
        || ["BASH_SOURCE", "readlink", "realpath"]
            .iter()
            .any(|word| script.contains(word));
    (is_shell && reads_name && !needs_its_file).then_some(shell)
}
