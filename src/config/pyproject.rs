//! Reads `[tool.black]` and `requires-python` from a TOML file.

use std::path::PathBuf;

use super::layer::Layer;
use super::{Error, Key, Notice, Notices, Value, requires_python};

/// Black's keys that have no meaning here.
const IDLE_KEYS: &[&str] = &[
    "cache-dir",
    "no-cache",
    "python-cell-magics",
    "config",
    "src",
    "stdin-filename",
];

pub struct Pyproject {
    pub has_black_table: bool,
    pub layer: Layer,
}

/// Parses the text of the file that messages call `name`.
pub fn parse(text: &str, name: String, notices: &Notices) -> Result<Pyproject, Error> {
    let document: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text.bytes().take(offset).filter(|&b| b == b'\n').count();
        Error(format!(
            "{name}:{line}: not valid TOML: {}",
            error.message()
        ))
    })?;
    let table_of = |name| document.get("tool")?.get(name);
    if table_of("blackhunk").is_some() {
        notices.add(Notice::Warning(format!(
            "{name}: [tool.blackhunk] is not read; move its keys to [tool.black]"
        )));
    }
    let black = table_of("black");
    let mut values = Vec::new();
    if let Some(black) = black {
        let table = black
            .as_table()
            .ok_or_else(|| Error(format!("{name}: tool.black: expected a table")))?;
        for (written, value) in table {
            let spelling = written.trim_start_matches("--").replace('_', "-");
            if let Some(&key) = Key::ALL.iter().find(|key| key.name() == spelling) {
                let wrong =
                    |allowed| Error(format!("{name}: {written}{}: {allowed}", brief(value)));
                values.push((key, key.read(value).map_err(wrong)?));
            } else if ["line-ranges", "code"].contains(&spelling.as_str()) {
                let cause = "allowed on the command line only";
                return Err(Error(format!("{name}: {written}: {cause}")));
            } else if !IDLE_KEYS.contains(&spelling.as_str()) {
                notices.add(Notice::Warning(format!(
                    "{name}: unknown key `{written}` in [tool.black]; \
                     the nearest known one is `{}`",
                    nearest_key(&spelling)
                )));
            }
        }
    }

    let requirement = document
        .get("project")
        .and_then(|project| project.get("requires-python")?.as_str());
    let targets = requirement
        .map(requires_python::targets)
        .unwrap_or_default();
    if !targets.is_empty() {
        // First, so that a `target-version` wins.
        values.insert(0, (Key::TargetVersion, Value::Targets(targets)));
    }
    Ok(Pyproject {
        has_black_table: black.is_some(),
        layer: Layer {
            origin: name,
            values,
        },
    })
}

/// Where Black looks for the user's own settings.
pub fn user_file() -> Option<PathBuf> {
    if cfg!(windows) {
        return Some(std::env::home_dir()?.join(".black"));
    }
    let folder = std::env::var_os("XDG_CONFIG_HOME")
        .filter(|folder| !folder.is_empty())
        .map_or_else(|| PathBuf::from("~/.config"), PathBuf::from);
    Some(match folder.strip_prefix("~") {
        Ok(rest) => std::env::home_dir()?.join(rest).join("black"),
        Err(_) => folder.join("black"),
    })
}

/// ` = value`, unless the value is too long to repeat in a message.
fn brief(value: &toml::Value) -> String {
    Some(format!(" = {value}"))
        .filter(|text| text.len() < 80 && !text.contains('\n'))
        .unwrap_or_default()
}

fn nearest_key(spelling: &str) -> &'static str {
    let spelling = spelling.to_ascii_lowercase();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(name, &spelling);
    Key::ALL
        .iter()
        .map(|key| key.name())
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .unwrap_or_default()
}
