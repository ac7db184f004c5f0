"""Narrows a file on which the tools differ down to the statement that shows it."""

import ast
from collections.abc import Iterator

from tools import Tools


def shrink(tools: Tools, name: str, source: bytes, flags: list[str]) -> bytes:
    """The shortest statement that still differs, or the whole source."""
    suffix = name[name.rindex(".") :]
    candidates = {f"s{n}{suffix}": text for n, text in enumerate(statements(source))}
    wanted = tools.black(candidates, flags)
    actual = tools.blackhunk({name: candidates[name] for name in wanted}, flags)
    differing = [
        candidates[name]
        for name in wanted
        if actual.get(name) != wanted[name]
        and tools.is_safe(candidates[name], wanted[name])
    ]
    return min(differing, key=len, default=source)


def statements(source: bytes) -> Iterator[bytes]:
    """Each short statement with the lines above it, in blocks as deep as it was."""
    lines = source.splitlines(keepends=True)

    def walk(parent: ast.AST, headers: bytes, indent: bytes) -> Iterator[bytes]:
        start = None
        for node in ast.iter_child_nodes(parent):
            if isinstance(node, (ast.ExceptHandler, ast.match_case)):
                yield from walk(node, headers, indent)
            if not isinstance(node, ast.stmt) or node.end_lineno is None:
                continue
            own = lines[node.lineno - 1][: node.col_offset]
            if own.strip():
                continue
            blocks = headers + (indent + b"if _:\n" if own != indent else b"")
            first = node.lineno - 1 if start is None else start
            if node.end_lineno - first <= 80:
                yield blocks + b"".join(lines[first : node.end_lineno])
            yield from walk(node, blocks, own)
            start = node.end_lineno

    try:
        yield from walk(ast.parse(source), b"", b"")
    except (SyntaxError, ValueError):
        return
