"""The recipes of docs/editors.md: in a real Vim, and by the calls that the other editors make."""

import json
import re
import subprocess
import tomllib

import pytest
from support import BAD, GOOD, LEGACY, on_path, snippet


def call(binary, folder, command, buffer=""):
    """What the editor reads back."""
    return subprocess.run(
        command,
        cwd=folder,
        env=on_path(binary),
        input=buffer,
        capture_output=True,
        text=True,
        check=True,
    ).stdout


@pytest.fixture
def file(repo):
    repo.commit(LEGACY, "my src/m.py")
    return repo.root / "my src/m.py"


def test_vs_code(repo, binary, file):
    settings = json.loads(snippet("docs/editors.md", "black-formatter"))
    program = settings["black-formatter.path"]
    words = call(binary, repo.root, [*program, "--version"]).splitlines()[0].split(" ")
    # It sends a selection only to a Black from 23.11 on.
    [version] = [word for word in words if re.match(r"\d+\.\d", word)]
    assert [int(part) for part in version.split(".")] >= [23, 11]

    def format(path, buffer, *more):
        arguments = [*settings["black-formatter.args"], *more, "--stdin-filename", path]
        return call(binary, repo.root, [*program, *arguments, "-"], buffer)

    assert format(file, BAD) == GOOD
    selected = format(file, BAD, "--line-ranges", "1-1")
    assert selected == BAD.replace("old=[1,2]", "old = [1, 2]")
    cell = {"cell_type": "code", "source": "old=1"}
    repo.commit(json.dumps({"cells": [cell]}), "n.ipynb")
    assert format(repo.root / "n.py", "old=1") == "old=1"


def test_pycharm(repo, binary, file, tmp_path):
    recipe = snippet("docs/editors.md", "ln -s")
    repo.run("sh", "-c", recipe, env=on_path(binary) | {"HOME": tmp_path})
    black = tmp_path / ".blackhunk/black"
    version = call(binary, tmp_path, [black, "--version"])
    assert re.match(r"black, [\d.]+ \(compiled: ", version)
    command = [black, "--changed-since", "HEAD", "--stdin-filename", file]
    assert call(binary, file.parent, [*command, "-"], BAD) == GOOD
    assert call(binary, file.parent, [*command, "--line-ranges=2-3", "-"], BAD) == BAD


def test_helix(binary, file):
    [python] = tomllib.loads(snippet("docs/editors.md", "buffer_name"))["language"]
    words = [python["formatter"]["command"], *python["formatter"]["args"]]
    command = [word.replace("%{buffer_name}", "my src/m.py") for word in words]
    assert call(binary, file.parent, command, BAD) == GOOD


def test_zed(repo, binary, file):
    settings = json.loads(snippet("docs/editors.md", "buffer_path"))
    external = settings["languages"]["Python"]["formatter"]["external"]
    words = [external["command"], *external["arguments"]]
    command = [word.replace("{buffer_path}", str(file)) for word in words]
    assert call(binary, repo.root, command, BAD) == GOOD


def save_in_vim(repo, binary, line):
    recipe = repo.root.with_name("vimrc")
    recipe.write_text(snippet("docs/editors.md", "BufWritePre"))
    keys = ("-c", f"call append('$', \"{line}\")", "-c", "wq")
    repo.run(
        "vim", "-Nu", recipe, "-i", "NONE", "-es", *keys, "m.py", env=on_path(binary)
    )


def test_vim_formats_the_changed_lines_on_save(repo, binary):
    save_in_vim(repo, binary, BAD.splitlines()[-1])
    assert repo.read() == GOOD


def test_vim_saves_code_that_does_not_parse_as_it_is(repo, binary):
    save_in_vim(repo, binary, "half=(")
    assert repo.read() == LEGACY + "half=(\n"
