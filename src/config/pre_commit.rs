//! Reads what `.pre-commit-config.yaml` gives to the blackhunk hooks.

use serde_yaml::Value as Yaml;

use super::{Error, Flags, FlagsParser, Pattern};

pub const FILE_NAME: &str = ".pre-commit-config.yaml";

const HOOK_IDS: &[&str] = &["blackhunk", "blackhunk-check", "blackhunk-system"];

/// One blackhunk entry.
pub struct Entry {
    pub flags: Flags,
    pub filter: Filter,
}

/// The `files` and `exclude` of an entry, and those at the top of the file.
pub struct Filter {
    origin: String,
    patterns: Vec<(&'static str, Pattern)>,
}

impl Filter {
    /// Whether pre-commit would hand `path`, from the repository's root, to the hook.
    pub fn admits(&self, path: &str) -> Result<bool, Error> {
        for (key, pattern) in &self.patterns {
            let matches = pattern
                .matches(path)
                .map_err(|cause| Error(format!("{}: {key}: {cause}", self.origin)))?;
            if matches != (*key == "files") {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The blackhunk entries in the text of the file that messages call `name`.
pub fn parse(text: &str, name: &str, parse_flags: FlagsParser) -> Result<Vec<Entry>, Error> {
    let not_yaml = |error| Error(format!("{name}: not valid YAML: {error}"));
    let mut document: Yaml = serde_yaml::from_str(text).map_err(not_yaml)?;
    document.apply_merge().map_err(not_yaml)?;
    items(&document["repos"])
        .flat_map(|repo| items(&repo["hooks"]))
        .filter(|hook| is_ours(hook))
        .map(|hook| {
            let flags = words(&hook["args"]).and_then(|args| {
                parse_flags(&[flags_in_entry(hook).unwrap_or_default(), args].concat())
            });
            Ok(Entry {
                flags: flags.map_err(|cause| Error(format!("{name}: args: {cause}")))?,
                filter: filter([&document, hook], name)?,
            })
        })
        .collect()
}

fn items(list: &Yaml) -> impl Iterator<Item = &Yaml> {
    list.as_sequence().into_iter().flatten()
}

/// A `repo: local` hook may have any id, so its command counts too.
pub fn is_ours(hook: &Yaml) -> bool {
    flags_in_entry(hook).is_some() || hook["id"].as_str().is_some_and(|id| HOOK_IDS.contains(&id))
}

/// The words after the program, if the hook's `entry` runs blackhunk.
fn flags_in_entry(hook: &Yaml) -> Option<Vec<String>> {
    let mut words = shlex::split(hook["entry"].as_str()?)?;
    let program = words.first()?.rsplit('/').next()?;
    (program == "blackhunk").then(|| words.split_off(1))
}

fn words(args: &Yaml) -> Result<Vec<String>, String> {
    let expected = || "expected a list of strings, such as [-l, \"100\"]".to_owned();
    if !args.is_null() && !args.is_sequence() {
        return Err(expected());
    }
    items(args)
        .map(|item| match item {
            Yaml::String(word) => Ok(word.clone()),
            Yaml::Number(number) => Ok(number.to_string()),
            _ => Err(expected()),
        })
        .collect()
}

fn filter(levels: [&Yaml; 2], name: &str) -> Result<Filter, Error> {
    let mut patterns = Vec::new();
    for level in levels {
        for key in ["files", "exclude"] {
            let pattern = match &level[key] {
                Yaml::Null => continue,
                Yaml::String(text) => Pattern::of_python(text),
                _ => Err("expected one regular expression in a string".to_owned()),
            };
            let pattern = pattern.map_err(|cause| Error(format!("{name}: {key}: {cause}")))?;
            patterns.push((key, pattern));
        }
    }
    Ok(Filter {
        origin: name.to_owned(),
        patterns,
    })
}
