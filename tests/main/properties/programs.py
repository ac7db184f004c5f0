"""Makes valid, badly formatted Python 3.10 programs from a seed."""

import sys
from itertools import pairwise
from random import Random

NAMES = ["a", "b", "x1", "é", "self", "match", "type", "items", "a_rather_long_name"]
NAMES += ["an_even_longer_name_that_forces_a_split", "表"]
NUMBERS = ["0", "1", "1_000", "0XaB", "0o17", "0B1", "1.", ".5", "1E+5", "2.5e-3", "3J"]
STRINGS = [
    *["''", "'a'", '"a"', "U'a'", r"'it\'s'", r'"\"q\""', "'\"'", r"R'\d'", "'# no'"],
    *[r"'\xAB\u00E9\N{em dash}'", "'''a'''", "'表😀'"],
    *["f'{a}'", "F'{a!r:>{b}} {{}}'", "f'{a = }'", "f'{a[\"k\"]}'", r"rf'\d{a}'"],
    *["'''one\n  two\n\n'''", 'f"""{a}\n\tb"""', "'one \\\n  two'"],
    "'a string of many words, long enough that it cannot share a line with much else'",
    "f'an f-string of many words with {a} and {b!r}, which is too long to share a line'",
]
BYTES = ["b'a'", r'B"\xFF"', r"bR'\d'"]
DOCSTRINGS = [
    *["'''One line.'''", '"""  Padded.  """', "'short'", '""""Quoted" """', "''' '''"],
    *["'''Title.\n\n{0}Text.  \n{0}  More.\n{0}'''", 'r"""\n{0}\\d\n\tTab.\n"""'],
]
COMMENTS = ["#c", "# a comment", "#", "#!x", "# noqa", "#type:int", "# type: ignore"]
COMMENTS += [
    "#  two  ",
    "# a comment that is long enough to push its line past the limit",
]
BINARY = ["+", "-", "*", "/", "//", "%", "@", "**", "<<", "&", "|", "^"]
COMPARISONS = ["<", "==", "!=", "in", "not in", "is", "is not"]
PATTERNS = [
    "1",
    "-1",
    "'a'",
    "a",
    "a . b",
    "[ a , * b ]",
    "( a , b )",
    "a , b",
    "( a )",
]
PATTERNS += ["{ 'k' : a , ** b }", "A ( a , b = 1 , )", "( 1 | 2 ) as a", "a ,", "_"]
PARAMETERS = ["a", "b : @", "c = @", "/", "d : @ = @", "* args", "e = @", "** kwargs"]

# In a template, each of these words stands for something to generate.
OPERAND, EXPRESSION, TARGET, NAME, ITEMS, ARGUMENTS = "$", "@", "%T", "%N", "%I", "%A"
ATOMS = ["( @ )", "( ( @ ) )", "( %I , )", "( @ , %I )", "[ %I ]", "[ %I , ]", "( )"]
ATOMS += ["{ %I }", "{ @ : @ }", "{ @ : @ , @ : @ , ** $ , }", "[ * $ , @ ]", "[ ]"]
ATOMS += ["[ @ for %T in $ if $ ]", "( @ for %T in $ )", "{ @ : @ for %T in $ }"]
ATOMS += ["( %N := @ )", "( yield @ )", "( await %N ( %A ) )", "$ . %N", "$ ( %A )"]
ATOMS += ["%N ( %A )", "$ . %N ( %A ) . %N ( ) . %N ( %A )", "%N ( @ for %T in $ )"]
ATOMS += ["$ [ @ ]", "$ [ @ : @ ]", "$ [ : , :: @ ]", "$ [ @ , ]"]
EXPRESSIONS = ["- $", "not $", "$ and $", "$ or $ and not $", "$ if $ else @"]
EXPRESSIONS += ["lambda : @", "lambda a , b = 1 , * c : @"]
TARGETS = ["%N", "%N", "%N . %N", "%N [ @ ]", "%N , %N", "( %N , %N )", "( %N )"]
SIMPLE = ["%T = @", "%T = @", "%T = %T = @", "%N += @", "%N : @ = @", "%N : @", "@"]
SIMPLE += ["%N ( %A )", "%T = @ , @", "%N = @ ,", "return @", "return", "yield @"]
SIMPLE += ["pass", "...", "del %T", "assert @", "assert @ , @", "raise @ from @"]
SIMPLE += ["import a . b as c , d", "from . a import ( %N , %N as %N , )", "global a"]
SIMPLE += ["from a import %N , %N , %N , %N", "await ( @ )", "%N = yield"]
COMPOUND = [["if @"], ["if @", "else"], ["if @", "elif @", "else"], ["while @"]]
COMPOUND += [["for %T in @"], ["async for %T in @ , @", "else"], ["with @"]]
COMPOUND += [["with @ as %N , @"], ["with ( @ as %N , @ as %N , )"], ["try", "finally"]]
COMPOUND += [["try", "except ( @ , @ ) as %N", "except", "else"], ["try", "except @"]]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.lines: list[str] = []
        # Some programs are nearly tidy, and some are a mess.
        self.mess = self.random.choice([0.02, 0.1, 0.3])
        self.steps = self.random.choice([["    "], ["    "], ["  ", "    "], ["\t"]])

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def block(self, indent: str, depth: int) -> None:
        if self.chance(0.2):
            self.lines.append(indent + self.random.choice(DOCSTRINGS).format(indent))
        for _ in range(self.random.randint(1, 3) if indent else 8):
            self.between(indent)
            is_off = self.chance(0.02)
            self.lines += [indent + "# fmt: off"] * is_off
            self.statement(indent, depth)
            self.lines += [indent + "# fmt: on"] * is_off

    def between(self, indent: str) -> None:
        while self.chance(0.3):
            comment = self.random.choice(COMMENTS)
            self.lines.append(self.random.choice(["", "", " ", indent + comment]))

    def statement(self, indent: str, depth: int) -> None:
        roll = self.random.random() if depth < 3 else 1
        if roll < 0.15:
            self.definition(indent, depth)
        elif roll < 0.35:
            for header in self.random.choice(COMPOUND):
                self.clause(indent, header, depth)
        elif roll < 0.38:
            self.line(indent, "match $ :")
            inner = indent + self.random.choice(self.steps)
            for pattern in self.random.sample(PATTERNS, 2):
                guard = " if @" * self.chance(0.3)
                self.clause(inner, f"case {pattern}{guard}", depth + 1)
        else:
            self.line(indent, self.simple())

    def definition(self, indent: str, depth: int) -> None:
        while self.chance(0.2):
            self.line(indent, self.random.choice(["%@ %N . %N", "%@ %N ( %A )"]))
        parameters = PARAMETERS[: self.random.randint(0, len(PARAMETERS))]
        comma = " ," * (bool(parameters) and self.chance(0.2))
        function = f"def %N ( {' , '.join(parameters)}{comma} )"
        headers = [function, f"async {function} -> @", "class %N", "class %N ( %A )"]
        self.clause(indent, self.random.choice(headers), depth)

    def clause(self, indent: str, header: str, depth: int) -> None:
        if self.chance(0.15):
            self.line(indent, f"{header} : {self.simple()}")
        else:
            self.line(indent, f"{header} :")
            self.block(indent + self.random.choice(self.steps), depth + 1)

    def simple(self) -> str:
        statements = self.random.choices(SIMPLE, k=1 + self.chance(0.1))
        return " ; ".join(statements) + " ;" * self.chance(0.02)

    def line(self, indent: str, template: str) -> None:
        tokens = self.expand(template, self.random.randint(0, 3))
        text, brackets = indent + tokens[0], 0
        for before, token in pairwise(tokens):
            brackets += (before in ("(", "[", "{")) - (before in (")", "]", "}"))
            text += self.gap(before, token, brackets > 0) + token
        if self.chance(0.1):
            text += self.random.choice(["", "  "])
            text += self.random.choice([*COMMENTS, "# fmt: skip"])
        self.lines.append(text)

    def gap(self, before: str, after: str, is_bracketed: bool) -> str:
        if not self.chance(self.mess):
            is_tight = before in ("(", "[", "{") or after in (")", "]", "}", ",")
            return "" if is_tight else " "
        margin = " " * self.random.randint(0, 9)
        if is_bracketed and self.chance(0.5):
            comment = self.random.choice(COMMENTS)
            ends = ["", "", "", "", "\n", f"  {comment}", f"\n{margin}{comment}"]
            return f"{self.random.choice(ends)}\n{margin}"
        if self.chance(0.05):
            return f" \\\n{margin}"
        may_touch = before in "([{,;" or after in "()[]{},;"
        return self.random.choice(["" if may_touch else " ", "  ", "\t"])

    def expand(self, template: str, fuel: int) -> list[str]:
        return [token for word in template.split() for token in self.word(word, fuel)]

    def word(self, word: str, fuel: int) -> list[str]:
        choose = self.random.choice
        if word == NAME:
            return [choose(NAMES)]
        if word == TARGET:
            return self.expand(choose(TARGETS), fuel - 1)
        if word == ITEMS:
            return self.expand(" , ".join("@" * self.random.randint(1, 4)), fuel)
        if word == ARGUMENTS:
            arguments = ["", "@", "%I", "%I ,", "@ , k = @", "* $ , k = @ , ** $"]
            return self.expand(choose(arguments), fuel)
        if word == EXPRESSION and fuel > 0 and self.chance(0.2):
            return self.expand(choose(EXPRESSIONS), fuel - 1)
        if word == EXPRESSION and fuel > 0 and self.chance(0.25):
            tokens = self.word(OPERAND, fuel - 1)
            for _ in range(self.random.randint(1, 3)):
                tokens += choose(BINARY + COMPARISONS).split()
                tokens += self.word(OPERAND, fuel - 1)
            return tokens
        if word in (EXPRESSION, OPERAND):
            if fuel > 0 and self.chance(0.6):
                return self.expand(choose(ATOMS), fuel - 1)
            return self.leaf()
        return ["@" if word == "%@" else word]

    def leaf(self) -> list[str]:
        kinds = [NAMES, NUMBERS, STRINGS, BYTES, ["None", "..."]]
        (kind,) = self.random.choices(kinds, weights=[12, 3, 4, 1, 1])
        is_joined = kind in (STRINGS, BYTES) and self.chance(0.2)
        return self.random.choices(kind, k=1 + is_joined)


def program(seed: int) -> str:
    generator = Generator(seed)
    generator.block("", 0)
    return "\n".join(generator.lines) + "\n" * generator.chance(0.9)


if __name__ == "__main__":
    sys.stdout.buffer.write(program(int(sys.argv[1])).encode())
