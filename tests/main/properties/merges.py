"""Checks `resolve` on random pairs of branches, against Black and git's own merge.

Usage: merges.py BLACKHUNK FIRST_SEED COUNT [OPTION...]
Run it in an empty git repository, with a Python that has Black.
"""

import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import black
from judge import meaning
from legacy import changed, module

BINARY, FIRST_SEED, COUNT, *OPTIONS = sys.argv[1:]
Files = dict[str, str]


def run(*command: str) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done


def commit(branch: str, files: Files, *scopes: list[str]) -> Files:
    run("git", "switch", "--force-create", branch, *["base"] * (branch != "base"))
    for name, text in files.items():
        Path(name).write_text(text)
    for scope in scopes:
        run(BINARY, *OPTIONS, *scope)
    run("git", "add", "--all")
    run("git", "commit", "--message=change")
    return {name: Path(name).read_text() for name in files}


def unmerged() -> set[str]:
    return set(run("git", "diff", "--name-only", "--diff-filter=U").stdout.split())


def merged_by_git(base: str, ours: str, theirs: str) -> str | None:
    with TemporaryDirectory() as folder:
        paths = [f"{folder}/{name}" for name in ("ours", "base", "theirs")]
        for path, text in zip(paths, (ours, base, theirs), strict=True):
            Path(path).write_text(black.format_str(text, mode=black.Mode()))
        command = ["git", "merge-file", "--stdout", "--diff-algorithm=histogram"]
        done = subprocess.run([*command, *paths], capture_output=True, check=False)
    assert done.returncode < 128, done.stderr
    return None if done.returncode else done.stdout.decode()


def fault(base: str, ours: str, theirs: str, result: str | None) -> str | None:
    wanted = merged_by_git(base, ours, theirs)
    is_wanted = wanted is not None and not meaning(wanted).startswith("invalid")
    if result is None:
        return "a conflict that only formatting causes is left" if is_wanted else None
    if is_wanted and meaning(result) != meaning(wanted or ""):
        return "it means something else than the merge of the formatted versions"
    if meaning(result).startswith("invalid"):
        return "it is invalid"
    # Each of these is in the base once.
    rows = [row for row in base.splitlines(keepends=True) if row.startswith("id")]
    if any(row in ours and row in theirs and row not in result for row in rows):
        return "a statement that neither side touched has other bytes"
    if any(row in result for row in rows if row not in ours or row not in theirs):
        return "a side's formatting or edit is undone"
    return None


def main() -> None:
    seeds = range(int(FIRST_SEED), int(FIRST_SEED) + int(COUNT))
    authors = {f"seed{seed}.py": Random(seed) for seed in seeds}
    base = commit("base", {name: module(random) for name, random in authors.items()})
    edited = [
        {name: changed(changed(base[name], it), it) for name, it in authors.items()}
        for _ in range(2)
    ]
    names = list(base)
    ours = commit("ours", edited[0], [], ["--all", *names[::2]])
    theirs = commit("theirs", edited[1], names[::3])
    run("git", "switch", "ours")
    run("git", "merge", "theirs")
    conflicts = unmerged()
    run(BINARY, "resolve")
    left = unmerged()
    assert len(conflicts - left) > len(names) / 5 and left
    faults = []
    for name in sorted(conflicts):
        result = None if name in left else Path(name).read_text()
        if found := fault(base[name], ours[name], theirs[name], result):
            faults.append(f"{name}: {found}")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
