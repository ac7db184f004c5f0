//! Finds commits and merge bases. In CI it fetches what the clone lacks; elsewhere it says how.

use super::{Error, Result};
use crate::git::{Depth, ObjectId, Repository};

/// Most branches are short, and each step is a round trip.
const DEEPENING: [Depth; 4] = [
    Depth::Deepen(16),
    Depth::Deepen(128),
    Depth::Deepen(1024),
    Depth::Full,
];

/// What a default branch is called where nothing says so, the likeliest first.
const USUAL_DEFAULTS: [&str; 4] = ["main", "master", "trunk", "develop"];

pub struct History<'a> {
    pub git: &'a mut Repository,
    may_fetch: bool,
    /// The address of the project that a fork's merge request is for.
    upstream: Option<String>,
    /// Why the last fetch failed, if it did.
    trouble: Option<String>,
}

impl<'a> History<'a> {
    pub fn offline(git: &'a mut Repository) -> Self {
        Self {
            git,
            may_fetch: false,
            upstream: None,
            trouble: None,
        }
    }

    pub fn online(git: &'a mut Repository, upstream: Option<String>) -> Self {
        Self {
            may_fetch: true,
            upstream,
            ..Self::offline(git)
        }
    }

    pub fn head(&self) -> Result<ObjectId> {
        let unborn = || Error::NoBase("HEAD has no commit yet, so it has no merge base".to_owned());
        self.git.head()?.ok_or_else(unborn)
    }

    /// The commit that `revision` names, or else `origin/` and `revision`.
    pub fn revision(&mut self, revision: &str) -> Result<ObjectId> {
        for name in [revision, &format!("origin/{revision}")] {
            if let Some(commit) = self.git.commit(name)? {
                return Ok(commit);
            }
        }
        let found = if self.may_fetch {
            self.fetch_revision(revision)?
        } else {
            None
        };
        found.ok_or_else(|| self.unknown(revision))
    }

    /// Whether the clone has `commit`, now that it has been fetched if need be.
    pub fn find(&mut self, commit: &ObjectId) -> Result<bool> {
        if self.git.commit(commit.as_str())?.is_some() {
            return Ok(true);
        }
        Ok(self.fetch(&[commit.as_str()], Depth::Tip)
            && self.git.commit(commit.as_str())?.is_some())
    }

    pub fn require(&mut self, commit: &ObjectId) -> Result<()> {
        match self.find(commit)? {
            true => Ok(()),
            false => Err(self.unknown(commit.as_str())),
        }
    }

    /// The name and the tip of the default branch, which a CI system may have `named`.
    pub fn default_branch(&mut self, named: Option<&str>) -> Result<(String, ObjectId)> {
        if let Some(name) = named {
            return Ok((name.to_owned(), self.branch(name)?));
        }
        let remote = self.git.main_remote();
        let on_remote = |name| remote.as_ref().map(|remote| format!("{remote}/{name}"));
        if let Some(found) = self.first_known(on_remote("HEAD"))? {
            return Ok(found);
        }
        if let Some(found) = self.remote_branch(None)? {
            return Ok(found);
        }
        let configured = self.git.setting("init.defaultBranch");
        let names = || USUAL_DEFAULTS.into_iter().chain(configured.as_deref());
        let candidates = names()
            .filter_map(on_remote)
            .chain(names().map(str::to_owned));
        self.first_known(candidates)?.ok_or_else(|| {
            let cure = match &remote {
                Some(remote) => format!(
                    "run `git fetch {}{remote} HEAD:refs/remotes/{remote}/HEAD`, or ",
                    self.unshallow_flag()
                ),
                None => String::new(),
            };
            self.no_base(format!(
                "cannot find the default branch; {cure}name the base with --changed-since"
            ))
        })
    }

    /// The tip of a branch of the project.
    pub fn branch(&mut self, name: &str) -> Result<ObjectId> {
        let remote = self
            .git
            .main_remote()
            .unwrap_or_else(|| "origin".to_owned());
        let tracked = self.git.commit(&format!("refs/remotes/{remote}/{name}"))?;
        // A runner that reuses a shallow clone leaves other branches as they once were.
        if (tracked.is_none() || self.git.is_shallow() || self.upstream.is_some())
            && let Some((_, tip)) = self.remote_branch(Some(name))?
        {
            return Ok(tip);
        }
        let own = self.git.commit(&format!("refs/heads/{name}"))?;
        tracked.or(own).ok_or_else(|| self.unknown(name))
    }

    /// The merge bases of `tip` with the parents of the next commit.
    pub fn bases_of_work_tree(&mut self, name: &str, tip: &ObjectId) -> Result<Vec<ObjectId>> {
        let mut bases = vec![self.fork_point(name, tip, &self.head()?)?];
        for incoming in self.git.merge_heads() {
            bases.extend(self.git.merge_base(tip, &incoming)?);
        }
        bases.dedup();
        Ok(bases)
    }

    /// The merge base of `head` and `tip`, which people know as `name`.
    pub fn fork_point(&mut self, name: &str, tip: &ObjectId, head: &ObjectId) -> Result<ObjectId> {
        self.merge_base(tip, head)?.ok_or_else(|| {
            self.no_base(match self.git.is_shallow() {
                true => format!(
                    "no merge base with {name} in this shallow clone; run `git fetch --unshallow`"
                ),
                false => format!("no merge base with {name}: the two histories are unrelated"),
            })
        })
    }

    pub fn merge_base(&mut self, tip: &ObjectId, head: &ObjectId) -> Result<Option<ObjectId>> {
        let mut base = self.git.merge_base(tip, head)?;
        for depth in DEEPENING {
            if !self.may_fetch || !self.git.is_shallow() {
                break;
            }
            if let Some(base) = &base
                && !self.git.is_cut_off_above(base, [tip, head])?
            {
                break;
            }
            // The remote refuses a `head` that the job has made itself.
            if !self.fetch(&[tip.as_str(), head.as_str()], depth)
                && !self.fetch(&[tip.as_str()], depth)
            {
                break;
            }
            base = self.git.merge_base(tip, head)?;
        }
        Ok(base)
    }

    /// Adds the cause of a failed fetch to `message`.
    pub fn no_base(&self, message: String) -> Error {
        Error::NoBase(match &self.trouble {
            Some(trouble) => format!("{message}\nfetching failed: {trouble}"),
            None => message,
        })
    }

    fn first_known(
        &self,
        names: impl IntoIterator<Item = String>,
    ) -> Result<Option<(String, ObjectId)>> {
        for name in names {
            if let Some(tip) = self.git.commit(&name)? {
                return Ok(Some((name, tip)));
            }
        }
        Ok(None)
    }

    /// Fetches what `revision` starts from, and then history until its `~2` or the like resolves.
    fn fetch_revision(&mut self, revision: &str) -> Result<Option<ObjectId>> {
        let (name, steps) = revision.split_at(revision.find(['~', '^']).unwrap_or(revision.len()));
        let start = match (self.git.commit(name)?, ObjectId::parse(name)) {
            (Some(known), _) => Some(known),
            (None, Some(commit)) => self.find(&commit)?.then_some(commit),
            (None, None) => {
                let prefixes = ["refs/heads/", "refs/tags/", "refs/remotes/", "origin/"];
                let bare = prefixes.iter().fold(name, |name, prefix| {
                    name.strip_prefix(prefix).unwrap_or(name)
                });
                self.remote_branch(Some(bare))?.map(|(_, tip)| tip)
            }
        };
        // A remote takes no abbreviated name, but the history of HEAD may hold the commit.
        let (start, revision) = match start {
            Some(start) => (start.clone(), format!("{start}{steps}")),
            None if is_abbreviation(name) => (self.head()?, revision.to_owned()),
            None => return Ok(None),
        };
        for depth in DEEPENING {
            let is_known = self.git.commit(&revision)?.is_some();
            if is_known || !self.git.is_shallow() || !self.fetch(&[start.as_str()], depth) {
                break;
            }
        }
        Ok(self.git.commit(&revision)?)
    }

    /// Fetches the tip of a branch or tag, or of the default branch. No ref of the clone moves.
    fn remote_branch(&mut self, name: Option<&str>) -> Result<Option<(String, ObjectId)>> {
        for remote in self.remotes().iter().rev() {
            match self.git.branch_at(remote, name) {
                Ok(Some((name, tip))) if self.find(&tip)? => return Ok(Some((name, tip))),
                Ok(_) => {}
                Err(error) => self.trouble = Some(error.to_string()),
            }
        }
        Ok(None)
    }

    fn fetch(&mut self, wanted: &[&str], depth: Depth) -> bool {
        self.remotes().iter().any(|remote| {
            self.trouble = self
                .git
                .fetch(remote, wanted, depth)
                .err()
                .map(|error| error.to_string());
            self.trouble.is_none()
        })
    }

    fn remotes(&self) -> Vec<String> {
        match self.may_fetch {
            true => self
                .git
                .main_remote()
                .into_iter()
                .chain(self.upstream.clone())
                .collect(),
            false => Vec::new(),
        }
    }

    fn unknown(&self, revision: &str) -> Error {
        if let Some((start, _)) = revision.split_once("..") {
            return Error::NoBase(format!(
                "{revision} is a range; name only its start, {start}"
            ));
        }
        self.no_base(match self.fetch_command(revision) {
            Some(command) => {
                format!("cannot find {revision}; if the remote has it, run `{command}`")
            }
            None => format!("cannot find {revision}: no branch, tag or commit has that name"),
        })
    }

    /// The command after which `revision` is known, and so is its merge base with `HEAD`.
    fn fetch_command(&self, revision: &str) -> Option<String> {
        let name = revision.split(['~', '^']).next().unwrap_or(revision);
        let name = name.trim_start_matches("refs/remotes/");
        let flag = self.unshallow_flag();
        if self.git.commit(name).is_ok_and(|commit| commit.is_some()) {
            return self
                .git
                .is_shallow()
                .then(|| "git fetch --unshallow".to_owned());
        }
        let remote = self.git.main_remote()?;
        if ObjectId::parse(name).is_some() {
            return Some(format!("git fetch {flag}{remote} {name}"));
        }
        if is_abbreviation(name) {
            // A remote takes no abbreviated name.
            return Some(format!(
                "git fetch {flag}{remote} '+refs/heads/*:refs/remotes/{remote}/*'"
            ));
        }
        let (remote, branch, kept_under) = match name.split_once('/') {
            Some((first, branch)) if self.git.remotes().iter().any(|known| known == first) => {
                (first, branch, first)
            }
            _ => (remote.as_str(), name, "origin"),
        };
        Some(format!(
            "git fetch {flag}{remote} {branch}:refs/remotes/{kept_under}/{branch}"
        ))
    }

    fn unshallow_flag(&self) -> &'static str {
        if self.git.is_shallow() {
            "--unshallow "
        } else {
            ""
        }
    }
}

fn is_abbreviation(name: &str) -> bool {
    name.len() >= 7 && name.bytes().all(|digit| digit.is_ascii_hexdigit())
}
