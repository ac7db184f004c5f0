"""What a program means, according to CPython."""

import ast
import io
import re
import tokenize
from collections.abc import Iterator


def flattened(targets: list[ast.expr]) -> Iterator[ast.expr]:
    for target in targets:
        yield from flattened(target.elts) if isinstance(target, ast.Tuple) else [target]


def meaning(text: str) -> str:
    """The tree and the comments, without what Black may change in them."""
    try:
        tree = ast.parse(text)
    except SyntaxError as error:
        return f"invalid: {error}"
    for node in ast.walk(tree):
        match node:
            case ast.Constant():
                node.kind = None
            case ast.Delete():
                node.targets = list(flattened(node.targets))
            case ast.Expr(ast.Constant(str(docstring)) as constant):
                rows = docstring.strip().split("\n")
                constant.value = "\n".join(row.strip() for row in rows)
    comments = "".join(t.string for t in tokens(text) if t.type == tokenize.COMMENT)
    pieces = re.sub(r"\s", "", comments).split("#")
    # Black drops some of those that switch nothing on.
    kept = sorted(piece for piece in pieces if piece != "fmt:on")
    return "\n".join([ast.dump(tree).replace(", ", ",\n"), *kept])


def tokens(text: str) -> Iterator[tokenize.TokenInfo]:
    return tokenize.generate_tokens(io.StringIO(text).readline)
