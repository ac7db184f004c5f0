"""Makes old, unformatted modules from a seed, and changes them as authors do.

Statements come from a small stock, so that many are alike and a line diff has a hard time.
"""

import ast
from random import Random

SIMPLE = ["x=1", "y = 2", "go( x )", "a=1;b=2", "total+=f(x,y)", "name = 'n'", "pass"]
SIMPLE += ["call(x,\n{0}     y)", "import os", "if x: stop( )", "s='''a\n b'''  #why"]
HEADERS = ["if x :", "for i in items:", "def f( a ):", "def g():", "class C :"]
HEADERS += ["@wrap\n{0}def h(a,b):", "while  busy:"]


def table(indent: str, random: Random) -> str:
    name, margin = f"t{random.randrange(999)}", indent + random.choice(["  ", "    "])
    values = ["1", "( 1,2 )", f"[1,\n{margin}  2]", "'v'", "f( x )"]
    rows = [
        f"{margin}'{name}_{row}':  {random.choice(values)},\n"
        for row in range(random.randint(2, 12))
    ]
    return f"{name}={{\n{''.join(rows)}{indent}}}"


def block(indent: str, step: str, random: Random) -> str:
    text = ""
    for _ in range(random.randint(1, 4) if indent else 9):
        text += "\n" * random.choice([0, 0, 0, 1, 2, 3])
        text += f"{indent}#note\n" * (random.random() < 0.15)
        roll = random.random()
        if roll < 0.4 and len(indent) < 2 * len(step):
            text += f"{indent}{random.choice(HEADERS).format(indent)}\n"
            text += block(indent + step, step, random)
        elif roll > 0.85:
            text += f"{indent}{table(indent, random)}\n"
        else:
            text += f"{indent}{random.choice(SIMPLE).format(indent)}\n"
    return text


def module(random: Random) -> str:
    # The first statement makes the file unlike any other, so that git can follow a rename.
    own = "".join(f"id{random.randrange(10**9)}=0\n" for _ in range(40))
    return own + block("", random.choice(["    ", "    ", "  ", "\t"]), random)


def extent(node: ast.stmt) -> slice:
    decorators = getattr(node, "decorator_list", [])
    return slice(min(it.lineno for it in [node, *decorators]) - 1, node.end_lineno)


def changed(text: str, random: Random) -> str:
    """`text` after one edit. A statement that it adds is called `fresh`."""
    rows, tree = text.splitlines(keepends=True), ast.parse(text)
    nodes = list(ast.walk(tree))
    bodies = [it.body for it in nodes if isinstance(getattr(it, "body", None), list)]
    body = random.choice([tree.body, *bodies])
    body = [it for it in body if not rows[it.lineno - 1].startswith("id")] or body
    part, place = extent(random.choice(body)), extent(random.choice(body)).start
    statement = rows[part]
    indent = statement[0][: -len(statement[0].lstrip())]
    match random.choice(["edit", "edit", "add", "copy", "drop", "move", "gap", "wrap"]):
        case "edit":
            numbers = [it for it in nodes if type(getattr(it, "value", "")) is int]
            numbers = [it for it in numbers if not rows[it.lineno - 1].startswith("id")]
            if numbers:
                number = random.choice(numbers)
                row, column = rows[number.lineno - 1], number.col_offset
                rows[number.lineno - 1] = f"{row[:column]}7{row[column:]}"
        case "add":
            rows.insert(place, f"{indent}fresh{random.randrange(10**9)}=[ 1 ]\n")
        case "copy":
            rows[place:place] = statement
        case "drop":
            del rows[part]
        case "move":
            rows[part] = [""] * len(statement)
            rows[place:place] = statement
        case "gap":
            rows[place:place] = ["\n"] * random.randint(1, 3)
        case "wrap":
            step = "\t" if "\t" in indent else "    "
            rows[part] = [f"{indent}if  on:\n", *(step + row for row in statement)]
    try:
        is_module = bool(ast.parse("".join(rows)).body)
    except SyntaxError:
        is_module = False
    return "".join(rows) if is_module else changed(text, random)
