"""The GitLab job and the component under gitlab-ci-local's shell executor."""

import json
from xml.etree import ElementTree

import pytest
import yaml
from support import BAD, GOOD, PACKAGE, PROJECT, VERSION, on_path

JOB = "ci-templates/gitlab.yml"
COMPONENT = "templates/blackhunk.yml"


def include(repo, template, job=None, **keys):
    repo.stage((PROJECT / template).read_text(), template)
    pipeline = {"include": [{"local": template, **keys}]} | (job or {})
    return repo.commit(yaml.dump(pipeline), ".gitlab-ci.yml")


def merge_request(repo, text):
    base = repo.git("rev-parse", "HEAD")
    repo.propose({"m.py": text})
    return repo.shallow_clone("topic"), {
        "CI_PIPELINE_SOURCE": "merge_request_event",
        "CI_COMMIT_BRANCH": "",
        "CI_MERGE_REQUEST_EVENT_TYPE": "detached",
        "CI_MERGE_REQUEST_DIFF_BASE_SHA": base,
        "CI_MERGE_REQUEST_TARGET_BRANCH_NAME": "main",
    }


def pipeline(clone, variables, *options, **keys):
    variables = {"GITLAB_CI": "true", "CI_DEFAULT_BRANCH": "main"} | variables
    return clone.run(
        *(
            "gitlab-ci-local",
            "--force-shell-executor",
            "--shell-isolation",
            "--no-color",
        ),
        *("--home", clone.root.parent, "--ignore-predefined-vars", ",".join(variables)),
        *(f"--variable={name}={value}" for name, value in variables.items()),
        *options,
        **keys,
    )


def findings(clone):
    report = json.loads(clone.read("blackhunk-code-quality.json"))
    return [
        (item["location"]["path"], item["location"]["lines"]["begin"])
        for item in report
    ]


@pytest.mark.parametrize("template", [JOB, COMPONENT])
def test_one_bad_hunk_fails_with_reports_and_a_patch(repo, binary, template):
    include(repo, template)
    clone, variables = merge_request(repo, BAD)
    pipeline(clone, variables, env=on_path(binary), exits=1)
    assert findings(clone) == [("m.py", 10)]
    assert (
        len(
            ElementTree.fromstring(clone.read("blackhunk-junit.xml")).findall(
                ".//failure"
            )
        )
        == 1
    )
    clone.git("apply", "blackhunk.patch")
    assert clone.read() == GOOD


@pytest.mark.parametrize("template", [JOB, COMPONENT])
def test_a_clean_change_passes_with_an_empty_report(repo, binary, template):
    include(repo, template)
    clone, variables = merge_request(repo, GOOD)
    pipeline(clone, variables, env=on_path(binary))
    assert findings(clone) == []


def test_a_push_is_checked_on_the_default_branch_alone(repo, binary):
    before = include(repo, JOB)
    repo.commit(BAD)
    clone = repo.shallow_clone("main")
    push = {"CI_PIPELINE_SOURCE": "push", "CI_COMMIT_BEFORE_SHA": before}
    pipeline(clone, push | {"CI_COMMIT_BRANCH": "topic"}, env=on_path(binary))
    assert not (clone.root / "blackhunk.patch").exists()
    pipeline(clone, push | {"CI_COMMIT_BRANCH": "main"}, env=on_path(binary), exits=1)
    assert findings(clone) == [("m.py", 10)]


def test_the_component_with_a_release_and_args(repo, source, releases):
    inputs = {
        "job-name": "format",
        "args": "-S --extend-exclude .*_pb2",
        "version": VERSION,
        "repository": source.root.as_uri(),
    }
    include(repo, COMPONENT, inputs=inputs)
    clone, variables = merge_request(repo, GOOD.replace('"', "'"))
    log = pipeline(clone, variables | {"BLACKHUNK_RELEASES_URL": releases[0]}, "format")
    assert "Installing" not in log
    assert findings(clone) == []


def test_the_source_is_built_once(repo, source):
    own = {"blackhunk": {"variables": {"BLACKHUNK_REPOSITORY": source.root.as_uri()}}}
    include(repo, JOB, own)
    clone, variables = merge_request(repo, GOOD)
    assert "Installing blackhunk" in pipeline(clone, variables)
    assert "Installing blackhunk" not in pipeline(clone, variables)
    assert findings(clone) == []


def test_the_job_and_the_component_are_the_same(repo):
    jobs = []
    for template in (JOB, COMPONENT):
        include(repo, template)
        preview = pipeline(repo, {}, "--preview")
        jobs.append(yaml.safe_load(preview[preview.index("---\n") :])["blackhunk"])
    assert jobs[0] == jobs[1]
    assert jobs[0]["variables"]["BLACKHUNK_REPOSITORY"] == PACKAGE["repository"]
    assert jobs[0]["image"]["name"] == f"rust:{PACKAGE['rust-version']}"
