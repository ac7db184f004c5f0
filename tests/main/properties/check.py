"""Checks what must hold for any program and any selection. CPython is the judge.

Usage: check.py BLACKHUNK FIRST_SEED COUNT [OPTION...]
Run it in an empty git repository, with a Python that has Black.
`programs.py SEED` prints the program of a seed that fails.
"""

import ast
import difflib
import io
import json
import re
import subprocess
import sys
import tokenize
import warnings
from pathlib import Path
from random import Random

from judge import meaning, tokens
from programs import program

BINARY, FIRST_SEED, COUNT, *OPTIONS = sys.argv[1:]
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
Files = dict[str, str]
failures: list[str] = []


def run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode not in (0, 1):
        failures.append(f"{command[1:]}: {done.stderr.decode()}")
    return done.stdout.decode()


def write(files: Files) -> None:
    for name, text in files.items():
        Path(name).write_bytes(text.encode())


def formatted(files: Files, *scope: str) -> Files:
    write(files)
    run(BINARY, "--quiet", *OPTIONS, *scope)
    return {name: Path(name).read_bytes().decode() for name in files}


def expect(claim: str, wanted: Files, got: Files) -> None:
    for name in got:
        if wanted[name] != got[name]:
            old, new = (files[name].split("\n") for files in (wanted, got))
            diff = list(difflib.unified_diff(old, new, lineterm=""))[2:40]
            failures.append("\n".join([f"{name}: not so that {claim}", *diff]))


def meanings(files: Files) -> Files:
    return {name: meaning(text) for name, text in files.items()}


def rows(text: str) -> list[str]:
    return io.StringIO(text).readlines()


def units(text: str) -> list[range]:
    """The rows of each logical line, stub and lone comment, counted from 0."""
    found: list[range] = []
    start = None
    for token in tokens(text):
        row = token.start[0] - 1
        if token.type == tokenize.NEWLINE and start is not None:
            found.append(range(start, row + 1))
            start = None
        elif token.string.strip() and start is None:
            if token.type == tokenize.COMMENT:
                found.append(range(row, row + 1))
            else:
                start = row
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, DEFINITIONS) and len(node.body) == 1:
            stub = range(node.lineno - 1, node.end_lineno or 0)
            if ast.unparse(node.body[0]) == "...":
                found = [stub, *(unit for unit in found if unit.start not in stub)]
    return sorted(found, key=lambda unit: unit.start)


def older(text: str, random: Random) -> str:
    """A text from which random edits lead to `text`."""
    share = random.choice([0.05, 0.2, 0.7])
    return "".join(
        (
            random.choice(["", "old\n", f"{row}\nold\n"])
            if random.random() < share
            else row
        )
        for row in rows(text)
    )


def untouched(name: str, text: str) -> list[str]:
    """The statements and comments that no change touches, according to git."""
    patch = run("git", "diff", "--histogram", "--unified=0", "--", name)
    changes = []
    for first, count in re.findall(r"(?m)^@@ \S+ \+(\d+)(?:,(\d+))? @@", patch):
        start = int(first) - (count != "0")
        changes.append(range(start, start + int(count or 1)))
    source = rows(text)
    return [
        "".join(source[unit.start : unit.stop])
        for unit in units(text)
        if not any(c.start < unit.stop and unit.start < c.stop for c in changes)
    ]


def check_kept(name: str, kept: list[str], text: str) -> None:
    position = 0
    for statement in kept:
        position = f"\n{text}".find(f"\n{statement}", position)
        if position < 0:
            failures.append(f"{name}: an unselected statement changed\n{statement}")
            return
        position += len(statement)


def check_one_finding_alone(files: Files, random: Random) -> None:
    report = run(BINARY, "--check", "--output-format=json", *OPTIONS)
    findings = json.loads(report)["findings"]
    random.shuffle(findings)
    fixed = {}
    for name, fix in {it["path"]: it["fix"] for it in findings}.items():
        source, start = rows(files[name]), fix["first_line"] - 1
        source[start : start + fix["line_count"]] = [fix["new"]]
        fixed[name] = "".join(source)
    expect("one finding alone keeps the meaning", meanings(files), meanings(fixed))


def without_blacks_faults(files: Files) -> Files:
    """Where Black would break a program we refuse it too, and nowhere else."""
    write(files)
    command = [BINARY, "--all", "--check", "--output-format=json", *OPTIONS]
    report = subprocess.run(command, capture_output=True, check=False).stdout
    for error in json.loads(report)["errors"]:
        black = [sys.executable, "-m", "black", "--check", *OPTIONS, error["path"]]
        if subprocess.run(black, capture_output=True, check=False).returncode != 123:
            failures.append(f"refused, although Black formats it: {error}")
        Path(error["path"]).unlink()
    return {name: text for name, text in files.items() if Path(name).exists()}


def main() -> None:
    warnings.simplefilter("ignore")
    seeds = range(int(FIRST_SEED), int(FIRST_SEED) + int(COUNT))
    files = without_blacks_faults({f"seed{seed}.py": program(seed) for seed in seeds})
    original = meanings(files)
    assert not any(it.startswith("invalid") for it in original.values())
    write({name: older(text, Random(name)) for name, text in files.items()})
    run("git", "add", ".")
    run("git", "commit", "--message=older")

    write(files)
    kept = {name: untouched(name, text) for name, text in files.items()}
    check_one_finding_alone(files, Random(FIRST_SEED))
    # With `--fast`, so that it is CPython and not our own verifier that sees any damage.
    hunks = formatted(files, "--fast")
    expect("hunks keep the meaning", original, meanings(hunks))
    for name, text in hunks.items():
        check_kept(name, kept[name], text)
    expect("a second run changes nothing", hunks, formatted(hunks))

    whole = formatted(files, "--all")
    assert whole != hunks != files
    expect("whole files keep the meaning", original, meanings(whole))
    for name in list(files)[::4]:
        ranges = formatted({name: files[name]}, "--line-ranges=1-99999", name)
        expect("selecting every line equals --all", whole, ranges)
    # Black itself may change its own output, as it keeps commas and blank lines.
    settled = formatted(whole, "--all")
    in_two_steps = formatted(formatted(hunks, "--all"), "--all")
    expect("hunks first make no difference", settled, in_two_steps)

    switched_off = {
        name: f"# fmt: off\n{text.replace('fmt: on', '')}\npass\n"
        for name, text in files.items()
    }
    expect("every byte comes back", switched_off, formatted(switched_off, "--all"))
    sys.exit("\n\n".join(failures) or None)


if __name__ == "__main__":
    main()
