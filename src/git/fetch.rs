//! Remotes, and the history that a shallow clone lacks.

use std::collections::HashSet;

use super::{ObjectId, Repository, Result};

/// How much history to fetch into a shallow clone. A full clone always stays full.
#[derive(Clone, Copy, Debug)]
pub enum Depth {
    /// The commit alone.
    Tip,
    /// This many commits beyond where the history ends now.
    Deepen(u32),
    Full,
}

impl Repository {
    /// Fetches the `wanted` commits from a remote's name or address.
    pub fn fetch(&mut self, remote: &str, wanted: &[&str], depth: Depth) -> Result<()> {
        let depth = self.is_shallow().then(|| match depth {
            Depth::Tip => "--depth=1".to_owned(),
            Depth::Deepen(commits) => format!("--deepen={commits}"),
            Depth::Full => "--unshallow".to_owned(),
        });
        // libgit2 would keep to the history that it has seen.
        self.library = None;
        let mut arguments = vec!["-c", "gc.auto=0", "-c", "maintenance.auto=false", "fetch"];
        arguments.extend([
            "--quiet",
            "--no-tags",
            "--no-prune",
            "--no-recurse-submodules",
        ]);
        arguments.extend(depth.as_deref());
        arguments.extend(["--", remote]);
        arguments.extend(wanted);
        self.program.run(arguments).map(drop)
    }

    pub fn remotes(&self) -> Vec<String> {
        let listed = self.program.run(["remote"]).unwrap_or_default();
        String::from_utf8_lossy(&listed)
            .lines()
            .map(str::to_owned)
            .collect()
    }

    /// `origin`, or else the first remote.
    pub fn main_remote(&self) -> Option<String> {
        self.remotes()
            .into_iter()
            .min_by_key(|name| name != "origin")
    }

    /// Asks `remote` for the name and the commit of a branch or tag, or of its default branch.
    pub fn branch_at(
        &self,
        remote: &str,
        name: Option<&str>,
    ) -> Result<Option<(String, ObjectId)>> {
        let wanted = match name {
            Some(name) => vec![
                format!("refs/heads/{name}"),
                format!("refs/tags/{name}^{{}}"),
                format!("refs/tags/{name}"),
            ],
            None => vec!["HEAD".to_owned()],
        };
        let arguments = ["ls-remote", "--symref", "--", remote].into_iter();
        let listed = self
            .program
            .run(arguments.chain(wanted.iter().map(String::as_str)))?;
        let listed = String::from_utf8_lossy(&listed);
        let values = || {
            let values_of = |wanted| {
                listed
                    .lines()
                    .filter_map(move |line| line.strip_suffix(wanted)?.strip_suffix('\t'))
            };
            wanted.iter().map(String::as_str).flat_map(values_of)
        };
        let name =
            name.or_else(|| values().find_map(|value| value.strip_prefix("ref: refs/heads/")));
        let tip = values().find_map(ObjectId::parse);
        Ok(tip.map(|tip| (name.unwrap_or("HEAD").to_owned(), tip)))
    }

    pub fn is_shallow(&self) -> bool {
        self.layout.common_dir.join("shallow").exists()
    }

    /// Whether the history between `base` and `tips` has a gap, which may hide a later merge base.
    pub fn is_cut_off_above(&self, base: &ObjectId, tips: [&ObjectId; 2]) -> Result<bool> {
        let ends =
            std::fs::read_to_string(self.layout.common_dir.join("shallow")).unwrap_or_default();
        let ends: HashSet<_> = ends.lines().collect();
        let [one, other] = tips.map(ObjectId::as_str);
        let above = self
            .program
            .run(["rev-list", one, other, "--not", base.as_str(), "--"])?;
        Ok(String::from_utf8_lossy(&above)
            .lines()
            .any(|commit| ends.contains(commit)))
    }
}
