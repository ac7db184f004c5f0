//! `--auto`: takes the base from the hook runner or the CI system that started the run.

use super::history::History;
use super::{Comparison, Result, WHOLE_WORK_TREE, github, gitlab, uncommitted};
use crate::environment::Environment;
use crate::git::{ObjectId, Repository, Target};

pub struct Choice {
    pub comparison: Comparison,
    /// For the user: what is compared, and why.
    pub reason: String,
}

/// A base that a CI system's event has led to.
pub struct Found {
    pub base: ObjectId,
    /// The commit that reviewers see.
    pub head: ObjectId,
    /// What the base is, such as `the merge base with main`.
    pub role: String,
}

/// A push, or any other run for a branch or a tag.
#[derive(Default)]
pub struct Push {
    /// The tip that the push replaced.
    pub before: Option<ObjectId>,
    /// Whether the platform vouches that `before` is an ancestor.
    pub is_fast_forward: bool,
    pub branch: Option<String>,
    pub default_branch: Option<String>,
    /// The merge base with the default branch, if the platform has worked it out.
    pub fork_point: Option<ObjectId>,
}

/// With `on_disk`, the comparison must end in the work tree, because fixes go there.
/// A `base` that the user has named overrules the environment's.
pub fn choose(
    repository: &mut Repository,
    base: Option<&str>,
    on_disk: bool,
    environment: &Environment,
) -> Result<Choice> {
    let (on_github, on_gitlab) = (environment.in_github_actions(), environment.in_gitlab_ci());
    let mut history = if on_github || on_gitlab || in_other_ci(environment) {
        History::online(repository, gitlab::upstream(environment))
    } else {
        History::offline(repository)
    };
    if environment.under_pre_commit() && base.is_none() {
        if let Some(from) = environment.text("PRE_COMMIT_FROM_REF") {
            return ref_range(&mut history, from, on_disk, environment);
        }
        if history.git.has_staged_changes()? {
            return Ok(Choice {
                comparison: uncommitted(history.git, Target::Index)?,
                reason: "pre-commit: comparing the staged lines with HEAD".to_owned(),
            });
        }
    }
    let platform = match (on_github, on_gitlab) {
        (true, _) => "GitHub Actions",
        (_, true) => "GitLab CI",
        _ => return elsewhere(&mut history, base),
    };
    let found = match base {
        Some(base) => {
            let proposed = if on_github {
                github::proposed_commit(environment)?
            } else {
                gitlab::proposed_commit(environment)
            };
            since(&mut history, base, proposed.filter(|_| !on_disk))?
        }
        None if on_github => github::base(&mut history, on_disk, environment)?,
        None => gitlab::base(&mut history, on_disk, environment)?,
    };
    Ok(found.into_choice(platform, on_disk))
}

/// The base of a push: the tip that it replaced, or else the default branch.
pub fn pushed(history: &mut History, push: &Push) -> Result<Found> {
    let head = history.head()?;
    let found = |base, role: &str| Found {
        base,
        head: head.clone(),
        role: role.to_owned(),
    };
    let mut kept = None;
    if let Some(before) = &push.before
        && history.find(before)?
    {
        kept = match push.is_fast_forward {
            true => Some(before.clone()),
            false => history.merge_base(before, &head)?,
        };
        if kept.as_ref() == Some(before) {
            return Ok(found(before.clone(), "the tip before the push"));
        }
    }
    let fork = fork_from_default(history, push, &head);
    if let Some(kept) = kept {
        // After a rebase, the commits that came from the default branch are not the pusher's.
        let fork = fork
            .ok()
            .map(|(_, fork)| fork)
            .filter(|fork| *fork != head && *fork != kept);
        let base = match fork {
            Some(fork) if history.git.merge_base(&fork, &kept)?.as_ref() != Some(&fork) => fork,
            _ => kept,
        };
        return Ok(found(
            base,
            "the last commit that the force push did not bring",
        ));
    }
    let (name, fork) = fork?;
    if let Some(before) = &push.before
        && fork == head
        && push.branch.as_ref().is_none_or(|branch| *branch == name)
    {
        // Comparing the default branch with itself would pass whatever was pushed.
        return Err(history.no_base(format!(
            "cannot find {before}, the tip of {name} before the push; \
             run `git fetch origin {before}`, or name the base with --changed-since"
        )));
    }
    Ok(found(fork, &format!("the merge base with {name}")))
}

impl Choice {
    /// The flags that give the same scope at a prompt.
    pub fn stand_in(&self) -> Option<String> {
        match (&self.comparison.target, self.comparison.bases.first()) {
            (Target::Index, _) => Some("--staged".to_owned()),
            (_, base) => Some(format!("--changed-since {}", base?.short())),
        }
    }
}

impl Found {
    fn into_choice(self, platform: &str, on_disk: bool) -> Choice {
        let (subject, target) = match on_disk {
            // What a job has generated is no part of the change.
            true => (
                "the work tree".to_owned(),
                Target::WorkTree { untracked: false },
            ),
            false => (self.head.short().to_owned(), Target::Commit(self.head)),
        };
        let base = self.base.short();
        Choice {
            reason: format!("{platform}: comparing {subject} with {base}, {}", self.role),
            comparison: Comparison {
                bases: vec![self.base],
                target,
            },
        }
    }
}

fn in_other_ci(environment: &Environment) -> bool {
    // Jenkins, Azure Pipelines and TeamCity do not set `CI`.
    environment
        .text("CI")
        .is_some_and(|value| value != "false" && value != "0")
        || ["JENKINS_URL", "TF_BUILD", "TEAMCITY_VERSION"]
            .into_iter()
            .any(|name| environment.text(name).is_some())
}

/// `pre-commit run --from-ref`, and the pre-push stage.
fn ref_range(
    history: &mut History,
    from: &str,
    on_disk: bool,
    environment: &Environment,
) -> Result<Choice> {
    let to = environment.text("PRE_COMMIT_TO_REF").filter(|_| !on_disk);
    let to = to.map(|to| history.revision(to)).transpose()?;
    let found = since(history, from, to)?;
    let on_disk = found.head == history.head()?;
    Ok(found.into_choice("pre-commit", on_disk))
}

/// From the merge base with `revision` to `head`, or else to the commit that is checked out.
fn since(history: &mut History, revision: &str, head: Option<ObjectId>) -> Result<Found> {
    let tip = history.revision(revision)?;
    let head = head.map_or_else(|| history.head(), Ok)?;
    history.require(&head)?;
    Ok(Found {
        base: history.fork_point(revision, &tip, &head)?,
        head,
        role: format!("the merge base with {revision}"),
    })
}

fn elsewhere(history: &mut History, base: Option<&str>) -> Result<Choice> {
    let (bases, reason) = if base.is_none() && history.git.head()?.is_none() {
        (
            Vec::new(),
            "there is no commit yet, so every line is new".to_owned(),
        )
    } else {
        let (name, tip) = match base {
            Some(base) => (base.to_owned(), history.revision(base)?),
            None => history.default_branch(None)?,
        };
        let bases = history.bases_of_work_tree(&name, &tip)?;
        let base = bases.first().map_or("", ObjectId::short);
        let reason = format!("comparing the work tree with {base}, the merge base with {name}");
        (bases, reason)
    };
    Ok(Choice {
        comparison: Comparison {
            bases,
            target: WHOLE_WORK_TREE,
        },
        reason,
    })
}

fn fork_from_default(
    history: &mut History,
    push: &Push,
    head: &ObjectId,
) -> Result<(String, ObjectId)> {
    if let (Some(name), Some(fork)) = (&push.default_branch, &push.fork_point)
        && history.find(fork)?
    {
        return Ok((name.clone(), fork.clone()));
    }
    let (name, tip) = history.default_branch(push.default_branch.as_deref())?;
    let fork = history.fork_point(&name, &tip, head)?;
    Ok((name, fork))
}
