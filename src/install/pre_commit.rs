//! Our entry in `.pre-commit-config.yaml`. An edit is written only if the result parses to
//! exactly the document that was meant.

use std::fs;
use std::path::PathBuf;

use serde_yaml::{Mapping, Value};

use super::{Result, Site, native, yaml};
use crate::config::hook_file::{self, is_ours as is_our_hook};
use crate::write;

const PRE_COMMIT_FILE: &str = hook_file::NAMES[1];
const FIXING: &str = "blackhunk --auto";
const CHECKING: &str = "blackhunk --auto --check";

pub struct Config<'a> {
    site: &'a Site,
    path: PathBuf,
    text: String,
    document: Value,
}

impl<'a> Config<'a> {
    /// `None` if the repository has no such file.
    pub fn read(site: &'a Site) -> Result<Option<Self>> {
        let named = site.root.join(PRE_COMMIT_FILE);
        let Ok(path) = dunce::canonicalize(&named) else {
            return Ok(None);
        };
        let text = fs::read_to_string(&path).map_err(|cause| site.error(&named, cause))?;
        let document = yaml::parse(&text)
            .map_err(|cause| site.error(&named, format!("not valid YAML: {cause}")))?;
        Ok(Some(Self {
            site,
            path,
            text,
            document,
        }))
    }

    pub fn add(self, check: bool) -> Result<()> {
        let (command, other) = if check {
            (CHECKING, FIXING)
        } else {
            (FIXING, CHECKING)
        };
        let (console, name) = (self.site.console, self.site.shown(&self.path));
        if self.hooks().any(|hook| hook["entry"] == other) {
            self.switch(other, command)?;
            console.note(format!("the hook in {name} now runs `{command}`"));
        } else if self.hooks().any(is_our_hook) {
            console.note(format!("{name} has a blackhunk hook already"));
        } else {
            let black = self.hooks().find(|hook| is_black(hook));
            self.append(&entry(command, black))?;
            console.note(format!(
                "added the hook to {name}; stage that file with your next commit"
            ));
            if black.is_some() {
                console.warning("its Black hook still formats whole files; remove that one");
            }
        }
        if !native::runs_framework(self.site) {
            console.note("run `pre-commit install` to have it run at each commit");
        }
        Ok(())
    }

    /// Says whether there was an entry to remove.
    pub fn remove(mut self) -> Result<bool> {
        let original = self.text.clone();
        while let Some(meant) = without_a_hook(&self.document) {
            let text = proven(yaml::with_an_item_removed(&self.text), &meant);
            self.text = text.ok_or_else(|| self.by_hand("remove the blackhunk hook"))?;
            self.document = meant;
        }
        if self.text == original {
            return Ok(false);
        }
        self.write(&original, &self.text)?;
        self.site.console.note(format!(
            "removed the hook from {}",
            self.site.shown(&self.path)
        ));
        Ok(true)
    }

    fn hooks(&self) -> impl Iterator<Item = &Value> {
        items(&self.document["repos"])
            .iter()
            .flat_map(|repo| items(&repo["hooks"]))
    }

    fn append(&self, entry: &Value) -> Result<()> {
        let with_entry_at = |position: usize| {
            let mut repos = items(&self.document["repos"]).to_vec();
            repos.insert(position.min(repos.len()), entry.clone());
            let mut meant = self.document.as_mapping().cloned().unwrap_or_default();
            meant.insert("repos".into(), repos.into());
            proven(yaml::with_repo_added(&self.text, entry), &meant.into())
        };
        let text = with_entry_at(usize::MAX)
            .or_else(|| with_entry_at(0))
            .ok_or_else(|| {
                self.by_hand(&format!(
                    "add this to `repos`:\n{}",
                    yaml::block(entry, "", "- ")
                ))
            })?;
        self.write(&self.text, &text)
    }

    fn switch(&self, from: &str, to: &str) -> Result<()> {
        let mut meant = self.document.clone();
        let repos = meant.get_mut("repos").and_then(Value::as_sequence_mut);
        let lists = repos
            .into_iter()
            .flatten()
            .filter_map(|repo| repo.get_mut("hooks")?.as_sequence_mut());
        if let Some(hook) = lists.flatten().find(|hook| hook["entry"] == from) {
            hook["entry"] = to.into();
        }
        let replaced = |(at, _)| [&self.text[..at], to, &self.text[at + from.len()..]].concat();
        let text = proven(self.text.match_indices(from).map(replaced), &meant);
        let text = text.ok_or_else(|| self.by_hand(&format!("set the hook's entry to `{to}`")))?;
        self.write(&self.text, &text)
    }

    fn write(&self, old: &str, new: &str) -> Result<()> {
        if !self.path.starts_with(&self.site.root) {
            let link = self.site.root.join(PRE_COMMIT_FILE);
            return Err(self
                .site
                .error(&link, "it is a link that leads out of the repository"));
        }
        write::replace(&self.path, old.as_bytes(), new.as_bytes())
            .map_err(|cause| self.site.error(&self.path, cause))
    }

    fn by_hand(&self, step: &str) -> super::Error {
        self.site.error(
            &self.path,
            format!("cannot edit this layout safely; by hand, {step}"),
        )
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_sequence().map_or(&[], Vec::as_slice)
}

fn is_black(hook: &Value) -> bool {
    hook["id"] == "black" || hook["id"] == "black-jupyter"
}

/// A `repo: local` entry, which runs the program that is installed already.
fn entry(command: &str, black: Option<&Value>) -> Value {
    let fields = [
        ("id", "blackhunk".into()),
        ("name", "blackhunk".into()),
        ("entry", command.into()),
        ("language", "system".into()),
        ("types_or", vec!["python", "pyi"].into()),
        ("require_serial", true.into()),
    ];
    let inherited = ["args", "files", "exclude"].map(|key| Some((key, black?.get(key)?.clone())));
    let hook = mapping(fields.into_iter().chain(inherited.into_iter().flatten()));
    mapping([("repo", "local".into()), ("hooks", vec![hook].into())])
}

fn mapping(fields: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let fields = fields.into_iter().map(|(key, value)| (key.into(), value));
    fields.collect::<Mapping>().into()
}

/// `document` without one of our hooks, and without its repo if that has no other.
fn without_a_hook(document: &Value) -> Option<Value> {
    let mut document = document.clone();
    let repos = document.get_mut("repos")?.as_sequence_mut()?;
    let (repo, hook) = repos
        .iter()
        .enumerate()
        .find_map(|(at, repo)| Some((at, items(&repo["hooks"]).iter().position(is_our_hook)?)))?;
    let hooks = repos[repo].get_mut("hooks")?.as_sequence_mut()?;
    hooks.remove(hook);
    if hooks.is_empty() {
        repos.remove(repo);
    }
    Some(document)
}

fn proven(candidates: impl IntoIterator<Item = String>, meant: &Value) -> Option<String> {
    candidates
        .into_iter()
        .find(|text| yaml::parse(text).is_ok_and(|parsed| parsed == *meant))
}
