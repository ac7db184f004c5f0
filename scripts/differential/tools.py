"""Running the two formatters."""

import ast
import hashlib
import io
import os
import re
import subprocess
import sys
import tempfile
import tokenize
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

BLACKS = {23: "23.12.1", 24: "24.10.0", 25: "25.12.0", 26: "26.12.0"}
NEWEST = max(BLACKS)
PROJECT = Path(__file__).resolve().parents[2]
WORK = PROJECT / "target" / "differential"

REFUSAL = r"(?m)^(?:error|cannot parse).*?([^\s/]+\.pyi?)\b"

# By a flat name that no default exclude matches.
Files = dict[str, bytes]


def python_with_black(year: int) -> Path:
    """The interpreter of a virtual environment that has that year's last Black."""
    pin = f"black=={BLACKS[year]}"
    home = WORK / pin
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (home / "complete").exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", pin], check=True)
        (home / "complete").touch()
    return python


def enter_environment() -> None:
    """Starts this program again where the newest Black can be imported."""
    python = python_with_black(NEWEST)
    if Path(sys.prefix) != python.parents[1]:
        sys.exit(subprocess.call([python, "-B", *sys.argv]))


class Tools:
    def __init__(self, binary: Path, year: int) -> None:
        self.binary = binary.resolve()
        self.year = year

    @staticmethod
    def build() -> Path:
        subprocess.run(["cargo", "build", "--release"], cwd=PROJECT, check=True)
        return PROJECT / "target" / "release" / "blackhunk"

    def blackhunk(self, files: Files, flags: list[str]) -> Files:
        """The output for each file that is not refused."""
        return run([self.binary, "--all", f"--style-year={self.year}", *flags], files)

    def black(self, files: Files, flags: list[str]) -> Files:
        """The same from Black, whose answers are kept because it is slow."""
        answers = WORK / "answers"
        answers.mkdir(parents=True, exist_ok=True)

        def answer(name: str) -> Path:
            question = repr((BLACKS[self.year], flags, Path(name).suffix, files[name]))
            return answers / hashlib.sha256(question.encode()).hexdigest()

        asked = {name: files[name] for name in files if not answer(name).exists()}
        # Without -I, a file named like a standard module would be imported and run.
        command = [str(python_with_black(self.year)), "-I", "-m", "black", "--fast"]
        output = run([*command, *flags], asked) if asked else {}
        for name in asked:
            answer(name).write_bytes(b"+" + output[name] if name in output else b"-")
        kept = {name: answer(name).read_bytes() for name in files}
        return {name: text[1:] for name, text in kept.items() if text[:1] == b"+"}

    def is_safe(self, source: bytes, output: bytes) -> bool:
        """Whether the output means the same and has every comment."""
        import black

        try:
            texts = [text.decode("utf-8-sig", "replace") for text in (source, output)]
            if is_readable(source):
                black.assert_equivalent(*texts)
            else:
                black.parsing.lib2to3_parse(texts[1])
            return comment_words(source) == comment_words(output)
        except (
            black.parsing.ASTSafetyError,
            ValueError,
            SyntaxError,
            tokenize.TokenError,
        ):
            return False


def is_readable(source: bytes) -> bool:
    """Whether this Python is new enough for it."""
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return False
    return True


def comment_words(source: bytes) -> Counter[str]:
    tokens = tokenize.tokenize(io.BytesIO(source).readline)
    comments = (token.string for token in tokens if token.type == tokenize.COMMENT)
    return Counter(word for text in comments for word in re.findall(r"\w+", text))


def run(command: Sequence[str | Path], files: Files) -> Files:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # An empty table shuts out the user's own configuration.
        (folder / "pyproject.toml").write_text("[tool.black]\nquiet = true\n")
        for name, text in files.items():
            (folder / name).write_bytes(text)
        # Black 23 has no --no-cache.
        cacheless = os.environ | {"BLACK_CACHE_DIR": str(folder / "cache")}
        done = subprocess.run(
            [*command, "."], cwd=folder, env=cacheless, capture_output=True, check=False
        )
        complaints = done.stderr.decode(errors="replace")
        refused = set(re.findall(REFUSAL, complaints))
        if done.returncode and not refused:
            sys.exit(f"{command[0]} failed:\n{complaints}")
        return {name: (folder / name).read_bytes() for name in files.keys() - refused}
