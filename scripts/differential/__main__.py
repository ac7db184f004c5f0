"""Formats Python files with blackhunk and with the pinned Black, and compares them.

    python3 scripts/differential src/ sympy==1.12 -l 88 -l 50 -- --preview
    python3 scripts/differential requests --scramble 7 --year 24
    python3 scripts/differential directives

A source is a folder, a file, or a package on PyPI; `directives` is generated code with
every placement of `# fmt:` comments. Flags after `--` go to both tools.
Black, the packages and Black's answers are kept in target/differential.
"""

import argparse
import difflib
import random
import shutil
import sys
from pathlib import Path

from directives import placements
from scramble import HABITS, scramble
from shrink import shrink
from sources import read
from tools import BLACKS, NEWEST, PROJECT, WORK, Files, Tools, enter_environment


def main() -> int:
    enter_environment()
    own, flags = split_at_dashes(sys.argv[1:])
    args = parse_arguments(own)
    tools = Tools(args.binary or Tools.build(), args.year)
    shutil.rmtree(args.keep, ignore_errors=True)
    misses = 0
    for source in args.sources:
        found = placements() if source == "directives" else read(source)
        files = prepare(found, args)
        for length in args.line_length or [88]:
            misses += compare(tools, source, files, [f"-l{length}", *flags], args)
    if misses:
        print(f"The files that differ are in {args.keep}.")
    return 1 if misses else 0


def split_at_dashes(words: list[str]) -> tuple[list[str], list[str]]:
    end = words.index("--") if "--" in words else len(words)
    return words[:end], words[end + 1 :]


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/differential",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE")
    add("-l", "--line-length", type=int, action="append", help="repeatable")
    add("--year", type=int, choices=BLACKS, default=NEWEST, help="the style year")
    add("--scramble", type=int, metavar="SEED", help="scramble the layout first")
    add("--habit", choices=HABITS, action="append", help="scramble in these ways only")
    add("--lines", type=int, help="take about this many lines of each source")
    add("--show", type=int, default=3, help="differences to print for each source")
    add("--binary", type=Path, help="default: a release build of this checkout")
    add("--keep", type=Path, default=WORK / "misses", help="emptied, then filled")
    args = parser.parse_args(words)
    if args.keep.exists() and PROJECT / "target" not in args.keep.resolve().parents:
        parser.error("--keep must name a new folder, or one under target/")
    return args


def prepare(files: Files, args: argparse.Namespace) -> Files:
    names = sorted(files)
    random.Random(args.scramble or 0).shuffle(names)
    chosen: Files = {}
    budget = args.lines or sys.maxsize
    for name in names:
        lines = files[name].count(b"\n")
        if lines <= budget:
            budget -= lines
            chosen[name] = files[name]
    if args.scramble is None:
        return chosen
    habits = args.habit or list(HABITS)
    return {
        name: scramble(text, random.Random(f"{args.scramble}{name}"), habits)
        for name, text in chosen.items()
    }


def compare(
    tools: Tools, title: str, files: Files, flags: list[str], args: argparse.Namespace
) -> int:
    wanted = tools.black(files, flags)
    actual = tools.blackhunk({name: files[name] for name in wanted}, flags)
    differing = [name for name in sorted(wanted) if actual.get(name) != wanted[name]]
    # Where Black changes the meaning or loses a comment, its bytes are not wanted.
    misses = [name for name in differing if tools.is_safe(files[name], wanted[name])]
    for count, name in enumerate(misses):
        stem = args.keep / f"{Path(title).name}{''.join(flags)}-{name}"
        stem.parent.mkdir(parents=True, exist_ok=True)
        stem.write_bytes(files[name])
        Path(f"{stem}.black").write_bytes(wanted[name])
        Path(f"{stem}.blackhunk").write_bytes(actual.get(name, b""))
        if count < args.show:
            show(tools, name, shrink(tools, name, files[name], flags), flags)
    broken = len(files) - len(wanted) + len(differing) - len(misses)
    compared = len(files) - broken
    print(
        f"{title} {' '.join(flags)}: {compared - len(misses)}/{compared} files identical"
        + (f", {broken} that Black refuses or damages" if broken else ""),
        flush=True,
    )
    return len(misses)


def show(tools: Tools, name: str, source: bytes, flags: list[str]) -> None:
    theirs, ours = [
        tool({name: source}, flags).get(name, b"refused").decode(errors="replace")
        for tool in (tools.black, tools.blackhunk)
    ]
    diff = difflib.unified_diff(theirs.splitlines(), ours.splitlines(), lineterm="")
    print(f"=== {name}")
    print(*source.decode(errors="replace").splitlines()[:40], sep="\n")
    print("--- Black", "+++ blackhunk", *list(diff)[2:40], sep="\n")


if __name__ == "__main__":
    sys.exit(main())
