//! The base of a run in GitHub Actions, from the event that started it.

use serde_json::Value;

use super::auto::{self, Found, Push};
use super::history::History;
use super::{Error, Result};
use crate::environment::Environment;
use crate::git::ObjectId;

const PULL_REQUEST_HEAD: &str = "/pull_request/head/sha";

pub fn base(history: &mut History, on_disk: bool, environment: &Environment) -> Result<Found> {
    let event = Event::read(environment)?;
    if let Some(head) = event.commit(PULL_REQUEST_HEAD) {
        return pull_request(history, &event, head, on_disk, environment);
    }
    if let Some(base) = event.commit("/merge_group/base_sha") {
        history.require(&base)?;
        return Ok(Found {
            base,
            head: history.head()?,
            role: "the base of the merge group".to_owned(),
        });
    }
    let reference = event
        .text("/ref")
        .or_else(|| environment.text("GITHUB_REF").map(str::to_owned));
    let push = Push {
        // When a branch is deleted, the default one is checked out.
        before: event
            .commit("/before")
            .filter(|_| event.0["deleted"] != true),
        is_fast_forward: event.0["forced"] == false,
        branch: reference.map(|name| name.trim_start_matches("refs/heads/").to_owned()),
        default_branch: event.text("/repository/default_branch"),
        fork_point: None,
    };
    auto::pushed(history, &push)
}

/// The head of the pull request, if the run is for one.
pub fn proposed_commit(environment: &Environment) -> Result<Option<ObjectId>> {
    Ok(Event::read(environment)?.commit(PULL_REQUEST_HEAD))
}

fn pull_request(
    history: &mut History,
    event: &Event,
    head: ObjectId,
    on_disk: bool,
    environment: &Environment,
) -> Result<Found> {
    let checked_out = history.head()?;
    let branch = event
        .text("/pull_request/base/ref")
        .or_else(|| environment.text("GITHUB_BASE_REF").map(str::to_owned));
    let name = branch.as_deref().unwrap_or("the base branch");
    // The event's base can be older than the one that GitHub's test merge was made on.
    let merged_into = match &history.git.parents(&checked_out)?[..] {
        [base, merged] if *merged == head => Some(base.clone()),
        _ => None,
    };
    let is_privileged = environment
        .text("GITHUB_EVENT_NAME")
        .map(str::to_owned)
        .is_some_and(|name| name == "pull_request_target");
    if on_disk && is_privileged && merged_into.is_none() && checked_out != head {
        return Err(Error::NoBase(
            "the pull request is not checked out, so there is nothing to fix; add --check"
                .to_owned(),
        ));
    }
    let tip = match merged_into
        .clone()
        .or_else(|| event.commit("/pull_request/base/sha"))
    {
        Some(tip) if history.find(&tip)? => tip,
        tip => match (&branch, tip) {
            (Some(branch), _) => history.branch(branch)?,
            (None, Some(tip)) => history.revision(tip.as_str())?,
            (None, None) => return Err(Error::NoBase("the event names no base".to_owned())),
        },
    };
    let head = if on_disk { checked_out } else { head };
    history.require(&head)?;
    let base = match merged_into {
        Some(parent) if on_disk && parent == tip => parent,
        _ => history.fork_point(name, &tip, &head)?,
    };
    Ok(Found {
        base,
        head,
        role: format!("the pull request's merge base with {name}"),
    })
}

struct Event(Value);

impl Event {
    /// Without the event, a pull request would be judged by the wrong base.
    fn read(environment: &Environment) -> Result<Self> {
        let Some(path) = environment.text("GITHUB_EVENT_PATH").map(str::to_owned) else {
            return Ok(Self(Value::Null));
        };
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::NoBase(format!(
                "cannot read the event in GITHUB_EVENT_PATH ({path}): {cause}"
            ))
        };
        let bytes = std::fs::read(&path).map_err(|cause| unreadable(&cause))?;
        serde_json::from_slice(&bytes)
            .map(Self)
            .map_err(|cause| unreadable(&cause))
    }

    fn text(&self, pointer: &str) -> Option<String> {
        Some(self.0.pointer(pointer)?.as_str()?.to_owned())
    }

    fn commit(&self, pointer: &str) -> Option<ObjectId> {
        ObjectId::parse(&self.text(pointer)?)
    }
}
