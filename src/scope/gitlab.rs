//! The base of a run in GitLab CI, from its predefined variables.

use super::Result;
use super::auto::{self, Found, Push};
use super::history::History;
use crate::environment::Environment;
use crate::git::ObjectId;

pub fn base(history: &mut History, on_disk: bool, environment: &Environment) -> Result<Found> {
    if let Some(found) = merge_request(history, on_disk, environment)? {
        return Ok(found);
    }
    let push = Push {
        before: commit(environment, "CI_COMMIT_BEFORE_SHA"),
        is_fast_forward: false,
        branch: environment
            .text("CI_COMMIT_BRANCH")
            .map(str::to_owned)
            .or_else(|| environment.text("CI_COMMIT_TAG").map(str::to_owned)),
        default_branch: environment.text("CI_DEFAULT_BRANCH").map(str::to_owned),
        fork_point: commit(environment, "CI_COMMIT_DEFAULT_BRANCH_BASE_SHA"),
    };
    auto::pushed(history, &push)
}

/// The merge request's own head. Set only where a temporary merge is checked out in its place.
pub fn proposed_commit(environment: &Environment) -> Option<ObjectId> {
    commit(environment, "CI_MERGE_REQUEST_SOURCE_BRANCH_SHA")
}

/// The project that a merge request is for, when its pipeline runs in a fork.
pub fn upstream(environment: &Environment) -> Option<String> {
    environment
        .text("CI_MERGE_REQUEST_PROJECT_URL")
        .map(str::to_owned)
        .filter(|project| {
            environment
                .text("CI_PROJECT_URL")
                .map(str::to_owned)
                .as_ref()
                != Some(project)
        })
}

fn merge_request(
    history: &mut History,
    on_disk: bool,
    environment: &Environment,
) -> Result<Option<Found>> {
    let checked_out = history.head()?;
    let source = proposed_commit(environment).filter(|source| *source != checked_out);
    if on_disk
        && source.is_some()
        && let Some(base) = history.git.parents(&checked_out)?.into_iter().next()
    {
        history.require(&base)?;
        return Ok(Some(Found {
            base,
            head: checked_out,
            role: "the commit that the merge request is merged into".to_owned(),
        }));
    }
    let head = source.unwrap_or(checked_out);
    history.require(&head)?;
    let diff_base = commit(environment, "CI_MERGE_REQUEST_DIFF_BASE_SHA");
    let base = match (
        diff_base,
        environment
            .text("CI_MERGE_REQUEST_TARGET_BRANCH_NAME")
            .map(str::to_owned),
    ) {
        (Some(base), _) if history.find(&base)? => base,
        (_, Some(target)) => {
            let tip = history.branch(&target)?;
            history.fork_point(&target, &tip, &head)?
        }
        (Some(base), None) => history.revision(base.as_str())?,
        (None, None) => return Ok(None),
    };
    Ok(Some(Found {
        base,
        head,
        role: "the merge request's diff base".to_owned(),
    }))
}

fn commit(environment: &Environment, name: &str) -> Option<ObjectId> {
    ObjectId::parse(environment.text(name)?)
}
