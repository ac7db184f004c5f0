"""Gives valid Python a layout that nobody would write. The meaning may change."""

import ast
import io
import itertools
import keyword
import tokenize
import warnings
from collections.abc import Callable, Iterator
from random import Random

# The text to put in place of a range of characters.
Change = tuple[int, int, str]

COMMENTS = [
    "# note",
    "#tight",
    "# a remark that is long enough to push a line past its limit",
    "# noqa: E501",
    "# type: ignore",
    "# type: int",
    "#: field",
    "# 全角の注釈",
]
OPENERS, CLOSERS = ("(", "[", "{"), (")", "]", "}")


def scramble(source: bytes, random: Random, habits: list[str]) -> bytes:
    warnings.simplefilter("ignore")
    try:
        text = source.decode().replace("\r\n", "\n")
        ast.parse(text)
    except (SyntaxError, ValueError):
        return source
    chosen = [habit for habit in habits if random.random() < 0.6] or habits
    for habit in chosen:
        changes = sorted(HABITS[habit](Text(text), random), key=lambda c: c[0])
        changed = apply(text, changes)
        text = changed if is_valid(changed) else text
    return text.encode()


def is_valid(text: str) -> bool:
    try:
        ast.parse(text)
    except (SyntaxError, ValueError):
        return False
    return True


def apply(text: str, changes: list[Change]) -> str:
    parts, done = [], 0
    for start, end, new in changes:
        parts += [text[done:start], new]
        done = max(done, end)
    return "".join(parts) + text[done:]


class Text:
    def __init__(self, text: str) -> None:
        self.text = text
        self.lines = text.split("\n")
        self.starts = [0, *itertools.accumulate(len(line) + 1 for line in self.lines)]

    def offset(self, place: tuple[int, int]) -> int:
        return self.starts[place[0] - 1] + place[1]

    def span(self, node: ast.expr | ast.stmt) -> tuple[int, int]:
        def offset(line: int | None, byte: int | None) -> int:
            before = self.lines[(line or 1) - 1].encode()[:byte]
            return self.offset((line or 1, len(before.decode())))

        start = offset(node.lineno, node.col_offset)
        return start, offset(node.end_lineno, node.end_col_offset)

    def nodes(self, parent: ast.AST | None = None) -> Iterator[ast.AST]:
        """All but what is in patterns and f-strings, where most changes are invalid."""
        for node in ast.iter_child_nodes(parent or ast.parse(self.text)):
            yield node
            if not isinstance(node, (ast.JoinedStr, ast.pattern)):
                yield from self.nodes(node)

    def tokens(self) -> Iterator[tokenize.TokenInfo]:
        depth = 0
        for token in tokenize.generate_tokens(io.StringIO(self.text).readline):
            name = tokenize.tok_name[token.type]
            depth += name.endswith("STRING_START") - name.endswith("STRING_END")
            if not depth or (depth == 1 and name.endswith("STRING_START")):
                yield token

    def gaps(self, in_brackets: bool) -> Iterator[tuple[int, str]]:
        """The place after each token that has more code after it, and that token."""
        depth = 0
        for token, following in itertools.pairwise(self.tokens()):
            depth += (token.string in OPENERS) - (token.string in CLOSERS)
            is_code = token.string.strip() and token.type != tokenize.COMMENT
            is_whole = not tokenize.tok_name[token.type].endswith("STRING_START")
            goes_on = following.type not in (tokenize.NEWLINE, tokenize.COMMENT)
            if is_code and is_whole and goes_on and (depth > 0) == in_brackets:
                yield self.offset(token.end), token.string

    def line_ends(self) -> Iterator[int]:
        """The end of each logical line that has no comment."""
        for token, following in itertools.pairwise(self.tokens()):
            if following.type == tokenize.NEWLINE and token.type != tokenize.COMMENT:
                yield self.offset(token.end)

    def line_starts(self) -> Iterator[tuple[int, str]]:
        """The start of each logical line, and its indent."""
        is_first = True
        for token in self.tokens():
            if is_first and token.string.strip() and token.type != tokenize.COMMENT:
                yield self.offset((token.start[0], 0)), token.line[: token.start[1]]
                is_first = False
            is_first |= token.type == tokenize.NEWLINE


def comments(text: Text, random: Random) -> Iterator[Change]:
    for place, _ in text.gaps(in_brackets=True):
        if random.random() < 0.03:
            lead = random.choice(["  ", "  ", "\n"])
            yield place, place, f"{lead}{random.choice(COMMENTS)}\n"
    for place in text.line_ends():
        if random.random() < 0.1:
            yield place, place, " " + random.choice(COMMENTS)


def blank_lines(text: Text, random: Random) -> Iterator[Change]:
    for place, indent in text.line_starts():
        if random.random() < 0.15:
            margins = ["", " ", indent, indent, indent + "    "]
            remark = f"{random.choice(margins)}{random.choice(COMMENTS)}\n"
            lines = random.choices(["\n", "\n", remark], k=random.randint(1, 4))
            yield place, place, "".join(lines)
        elif random.random() < 0.5 and text.text[:place].endswith("\n\n"):
            yield len(text.text[:place].rstrip("\n")) + 1, place, ""


def parentheses(text: Text, random: Random) -> Iterator[Change]:
    for node in text.nodes():
        if not isinstance(node, ast.expr) or random.random() > 0.06:
            continue
        bare_only = (ast.Starred, ast.Slice, ast.GeneratorExp)
        if any(isinstance(inner, bare_only) for inner in ast.walk(node)):
            continue
        start, end = text.span(node)
        if not text.text[end:].lstrip(" ").startswith(":="):
            count = random.choice([1, 1, 1, 2])
            yield start, start, "(" * count + random.choice(["", "", "\n"])
            yield end, end, ")" * count


def backslashes(text: Text, random: Random) -> Iterator[Change]:
    for place, _ in text.gaps(in_brackets=False):
        if random.random() < 0.03:
            yield place, place, " \\\n  "


def commas(text: Text, random: Random) -> Iterator[Change]:
    for node in text.nodes():
        has_items = isinstance(node, (ast.List, ast.Set, ast.Dict, ast.Subscript))
        if isinstance(node, ast.Call):
            has_items = not any(isinstance(a, ast.GeneratorExp) for a in node.args)
        if has_items and isinstance(node, ast.expr) and random.random() < 0.12:
            start, end = text.span(node)
            inside = text.text[start : end - 1].rstrip()
            if "#" in inside or inside.endswith(OPENERS):
                continue
            place = start + len(inside)
            yield (place - 1, place, "") if inside[-1] == "," else (place, place, ",")


def directives(text: Text, random: Random) -> Iterator[Change]:
    """Directives where people put them: around whole statements and whole items."""
    for place in text.line_ends():
        if random.random() < 0.03:
            yield place, place, "  # fmt: skip"
    for node in text.nodes():
        if not isinstance(node, (ast.stmt, ast.List, ast.Call, ast.Dict)):
            continue
        if isinstance(node, ast.stmt) and random.random() < 0.02:
            first = min(n.lineno for n in [node, *getattr(node, "decorator_list", [])])
            indent = text.lines[first - 1][: node.col_offset]
            end = text.starts[node.end_lineno or 0]
            if not indent.strip() and end <= len(text.text):
                start = text.starts[first - 1]
                yield start, start, f"{indent}# fmt: off\n"
                if random.random() < 0.8:
                    yield end, end, f"{indent}# fmt: on\n"
    is_off = False
    for place, token in text.gaps(in_brackets=True):
        if token == "," and random.random() < (0.5 if is_off else 0.02):
            kinds = (
                ["\n# fmt: on\n"] if is_off else ["\n# fmt: off\n", "  # fmt: skip\n"]
            )
            directive = random.choice(kinds)
            is_off = "off" in directive
            yield place, place, directive


def wide_characters(text: Text, random: Random) -> Iterator[Change]:
    soft = ("match", "case", "type", "_")
    for token in text.tokens():
        if random.random() < 0.05:
            place = text.offset(token.end)
            if token.type == tokenize.NAME:
                if not keyword.iskeyword(token.string) and token.string not in soft:
                    yield place, place, random.choice(
                        ["名前", "é", "변수", "_longer_name"]
                    )
            elif token.type == tokenize.STRING and "b" not in token.string[:2].lower():
                quotes = 3 if token.string.endswith(('"""', "'''")) else 1
                place -= quotes
                yield place, place, random.choice([" 文字、列", " 🙂", " e\u0301"])


HABITS: dict[str, Callable[[Text, Random], Iterator[Change]]] = {
    "parentheses": parentheses,
    "commas": commas,
    "wide": wide_characters,
    "backslashes": backslashes,
    "blanks": blank_lines,
    "directives": directives,
    "comments": comments,
}
