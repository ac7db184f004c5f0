"""Every placement of `# fmt:` comments in every kind of bracket and statement."""

import itertools
from collections.abc import Iterator

from tools import Files

PAIRS = ["(1,   2),", "(10, 20),", "(3,4)"]
NAMES = ["a ,", "b,  c,", "d ,"]

# Each is untidy, so that the output shows what was formatted. `@` stands for a bracket,
# and a NUL for the `@` of a decorator.
STATEMENTS = [
    "m=@",
    "m=@;n=1",
    "@",
    "return @",
    "f( 1,@,k=2 )",
    "m=@+g( 1 )",
    "assert @,'why'",
    "for x in @:\n    n=1\nelse:\n    n=2",
    "if a==1:\n    n=1\nelif x in @:\n    n=2\nelse:\n    n=3",
    "while @: n=1",
    "with f( 1 ) as g,@ as h:\n    n=1",
    "try:\n    n=1\nexcept @ as e:\n    n=2",
    "\0on( 1 )\ndef f( a=@ ):\n    n=1",
    "\0on(@)\n\0off( 1 )\nclass A( B ):\n    n=1",
]
BRACKETS = [
    ("[", PAIRS, "]"),
    ("(", NAMES, ")"),
    ("{", ["1 :2,", "**a ,", "3:  4"], "}"),
    ("g(", ["a ,", "k = 1,", "*b"], ")"),
    ("t[", ["1 ,", "2 :3,", "a"], "]"),
    ("(", ["a  +b", "+ c*2", "- d"], ")"),
    ("(", ["a( 1 )", ".b( 2 )", ".c"], ")"),
    ("[", ["a  +1", "for a  in b", "if a>1"], "]"),
    ("(", ["a  +1", "if b>1", "else c*2"], ")"),
    ("(", ["'a'", "'b'  'c'"], ")"),
]
# Brackets that only one kind of statement has.
OTHERS = [
    ("def f@->  int:\n    n=1", ("(", ["a:int,", "b = 1,", "*c"], ")")),
    ("async def f@: ...", ("(", NAMES, ")")),
    ("def f@( a ): ...", ("[", ["T,  B,", "C :int,"], "]")),
    ("class A@( B ):\n    n=1", ("[", ["T :int,", "*B"], "]")),
    ("type A@=  int", ("[", ["T,  B,", "C"], "]")),
    ("class A@:\n    n=1", ("(", ["B ,", "k = 1,"], ")")),
    ("from  a import @", ("(", NAMES, ")")),
    ("with @:\n    n=1", ("(", ["a( 1 ) as b,", "c  as d,"], ")")),
    ("del  @", ("(", NAMES, ")")),
    ("@=f( 1 )", ("(", NAMES, ")")),
    (
        "match  a:\n    case @:\n        n=1\n    case  _:\n        n=2",
        ("[", PAIRS, "]"),
    ),
    ("def f( a )->@:\n    n=1", ("t[", NAMES, "]")),
    ("m=@", ("[", ["[1,   2],", "[", "    3,   4,", "],", "5"], "]")),
    ("if a: n=1\nelif  b: n=2;k=3\nelse: @", ("g(", NAMES[:1], ")")),
    (
        "class  A:\n    def f( a ): ...\n\n\n\n    'b'\n    import  c\n    @",
        ("(", [], ")"),
    ),
]


def placements() -> Files:
    # Every bracket in the commonest statements, and two brackets in every statement.
    shapes = [
        *itertools.product(STATEMENTS[:1] + STATEMENTS[4:5], BRACKETS[2:]),
        *itertools.product(STATEMENTS, BRACKETS[:2]),
        *OTHERS,
    ]
    texts = (
        "\n".join(["def outer( ):", "    before=1", *lines, "    after=1", "end=1", ""])
        for statement, bracket in shapes
        for lines in with_directives(lines_of(statement, *bracket))
    )
    return {f"d{number}.py": text.encode() for number, text in enumerate(texts)}


def lines_of(statement: str, opener: str, rows: list[str], closer: str) -> list[str]:
    lines = []
    for line in statement.split("\n"):
        margin = "\n" + indent_of(line)
        bracket = (
            opener + "".join(f"{margin}    {row}" for row in rows) + margin + closer
        )
        lines += line.replace("@", bracket).replace("\0", "@").split("\n")
    return [line and f"    {line}" for line in lines]


def with_directives(lines: list[str]) -> Iterator[list[str]]:
    filled = [number for number, line in enumerate(lines) if line]
    pairs = list(itertools.combinations(filled, 2))
    for chosen in [*((number,) for number in filled), *pairs, filled[1:-1]]:
        yield [
            f"{line}  # fmt: skip" if n in chosen else line
            for n, line in enumerate(lines)
        ]
    for off in filled:
        yield above(lines, off, "off")
        yield above(lines, off, "skip")
    for off, on in pairs:
        yield above(above(lines, on, "on"), off, "off")


def above(lines: list[str], number: int, word: str) -> list[str]:
    comment = f"{indent_of(lines[number])}# fmt: {word}"
    return [*lines[:number], comment, *lines[number:]]


def indent_of(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]
