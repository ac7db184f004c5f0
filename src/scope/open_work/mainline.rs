//! What has happened to each file on the checked-out branch since the others left it.

use std::collections::HashMap;

use crate::git::{Commit, FileChange, ObjectId, Repository, Result};

/// A squash follows a branch's last commit soon. Only this many versions after it are read.
const MOST_VERSIONS: usize = 4;
/// Larger files count as taken in only where their blob is.
const LARGEST: u64 = 4 << 20;

pub struct Mainline<'a> {
    git: &'a Repository,
    /// The first parents of `HEAD`, the newest first.
    commits: Vec<Commit>,
    /// For a path, each commit that changed it and the blob that it left, the newest first.
    versions: HashMap<Vec<u8>, Vec<(usize, Option<ObjectId>)>>,
    /// For a path, what it has been renamed to.
    renames: HashMap<Vec<u8>, Vec<Vec<u8>>>,
}

impl<'a> Mainline<'a> {
    pub fn read(git: &'a Repository, head: &ObjectId, since: i64) -> Result<Self> {
        let commits = git.first_parents(head, since)?;
        let (mut versions, mut renames) =
            (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for landing in git.landings(&commits)? {
            if let Some(old) = landing.renamed_from {
                renames
                    .entry(old.clone())
                    .or_default()
                    .push(landing.path.clone());
                versions
                    .entry(old)
                    .or_default()
                    .push((landing.commit, None));
            }
            (versions.entry(landing.path).or_default()).push((landing.commit, landing.blob));
        }
        Ok(Self {
            git,
            commits,
            versions,
            renames,
        })
    }

    /// `path`, and each name that its file has had since.
    pub fn names_of(&self, path: &[u8]) -> Vec<Vec<u8>> {
        let (mut names, mut next) = (vec![path.to_vec()], 0);
        while let Some(name) = names.get(next) {
            for later in self.renames.get(name).into_iter().flatten() {
                if !names.contains(later) {
                    names.push(later.clone());
                }
            }
            next += 1;
        }
        names
    }

    /// Whether each of the `changes` from `base` to `tip` has been made here too.
    pub fn has_taken_in(
        &self,
        changes: &[FileChange],
        base: &Commit,
        tip: &Commit,
    ) -> Result<bool> {
        let left_at = self.commits.iter().position(|commit| commit.id == base.id);
        let is_later = |commit: usize| match left_at {
            Some(left_at) => commit < left_at,
            None => self.commits[commit].committed > base.committed,
        };
        for change in changes {
            let versions = self.versions.get(&change.path).into_iter().flatten();
            let versions: Vec<_> = versions.filter(|(commit, _)| is_later(*commit)).collect();
            if versions.iter().any(|(_, blob)| *blob == change.new) {
                continue;
            }
            let after_tip = (versions.iter().rev())
                .filter(|(commit, _)| self.commits[*commit].committed >= tip.authored);
            let candidates = after_tip.take(MOST_VERSIONS).chain(versions.first());
            if !self.any_holds(candidates.filter_map(|(_, blob)| blob.as_ref()), change)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether one of `versions` has each line that `change` adds, and lacks each that it removes.
    fn any_holds<'b>(
        &self,
        versions: impl Iterator<Item = &'b ObjectId>,
        change: &FileChange,
    ) -> Result<bool> {
        let mut versions = versions.peekable();
        if versions.peek().is_none() || change.new.is_none() {
            return Ok(false);
        }
        let text = |blob: Option<&ObjectId>| match blob {
            Some(blob) => self.git.stored_text(blob, LARGEST),
            None => Ok(Vec::new()),
        };
        let (old, new) = (text(change.old.as_ref())?, text(change.new.as_ref())?);
        let mut wanted = HashMap::<_, [usize; 2]>::new();
        for (side, text) in [&old, &new].into_iter().enumerate() {
            lines(text).for_each(|line| wanted.entry(line).or_default()[side] += 1);
        }
        wanted.retain(|_, [before, after]| before != after);
        // Lines that have only moved leave nothing to look for.
        if wanted.is_empty() {
            return Ok(false);
        }
        for version in versions {
            let version = text(Some(version))?;
            let mut held: HashMap<_, usize> = wanted.keys().map(|line| (*line, 0)).collect();
            lines(&version).for_each(|line| _ = held.get_mut(line).map(|count| *count += 1));
            let is_made = |(line, &[before, after]): (_, &[usize; 2])| match after > before {
                true => held[line] >= after,
                false => held[line] <= after,
            };
            if wanted.iter().all(is_made) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = text.split(|&byte| byte == b'\n');
    lines.filter(|line| !line.trim_ascii().is_empty())
}
