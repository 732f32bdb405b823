"""The tokenizer. It cuts a line into brackets, whole matrices, headings, and the runs of text between them.

A *heading* is one of the phrases that a system prints around its matrices.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lexicode.base.errors import InputError

SUBSPACE, BASIS, GENERATOR = "subspace", "basis", "generator"  # of Sage and Magma; of GAP's Display
PAGE, COLUMNS, IDLE = "page", "columns", "idle"  # of MATLAB; of any prompt
MATRIX, WHOLE = "matrix", "whole"  # the rows of one matrix follow; about the whole list
LABEL = "label"  # of one word or generator, as people write it
_FIELD = r"(?:GF\([0-9^, ]{1,9}\)|Finite [Ff]ield (?:in \w{1,20} )?of size [0-9^]{1,9})"
PROMPT = re.compile(r"(?:gap>|sage:|>>>?|>(?= *[A-Za-z]|$)|In ?\[[0-9]+\]|i[0-9]+ :|julia>|gp ?>|\? )")
# Julia's type before a list, as in `Matrix{UInt8}[`.
_TYPE = (
    r"\b(?:\w{0,12}(?:Matrix|Vector|Elem|Array)\w{0,9}(?:\{[\w{}, .]{1,99}\})?|U?Int[0-9]*|Bool|Any)(?=\[)"
)
_TYPED = re.compile(_TYPE)
_MAY_BE_TYPED = re.compile(r"[\w}]\[")
_TIMES = "\N{MULTIPLICATION SIGN}"
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int|float)[0-9]+\((-?[0-9.]+)\)")
_HEADINGS = {
    SUBSPACE: r"(?:Sparse v|V)ector space of degree [0-9]{1,6}(?: and|,) dimension [0-9]{1,6} over " + _FIELD,
    BASIS: r"(?:(?:User b|B)asis(?: matrix)?|Echelonized basis|Generators):",
    PAGE: r"^\w{0,40}(?:\(:, ?:, ?[0-9]{1,9}\)|\{[0-9]{1,9}\}) ?=$|^\[:, :, [0-9]{1,9}\] =$",
    MATRIX: rf"^(?:Matrix:|%[0-9]+ =|[0-9]+{_TIMES}[0-9]+ \w.*:"
    r"|matrix field=[0-9]+ rows=[0-9]+ cols=[0-9]+)$",
    WHOLE: rf"^(?:[0-9]+-element \w.*|Set\{{.*\}} with [0-9]+ elements?|(?:[0-9]+{_TIMES}){{2}}[0-9]+ \w.*):$"
    rf"|^(?:Matrix group over {_FIELD}|Subgroup) with [0-9]+ generators?"
    rf"|(?<=\)) of \w+ Linear Group of degree [0-9]+ over {_FIELD}$"
    rf"|^(?:MatrixGroup|[GS]L)\([0-9]+, {_FIELD}\)(?: of order [0-9^* =]+)?$",
    LABEL: r"^(?:[Gg]enerator|[Ww]ord|[Cc]odeword|[Ss]ubspace|[Mm]atrix) #?[0-9]{1,9} ?:$",
    COLUMNS: r"^Columns? [0-9]{1,6}(?: (?:through|and) [0-9]{1,6})?:?$",
    GENERATOR: r"^z = Z\([0-9^]{1,5}\)$",
    # A prompt with a command but no data, Macaulay2's note of a type, or a name for the matrix that follows.
    IDLE: rf"^{PROMPT.pattern}(?!.*(?:Add|[Aa]ppend|Include|push!|\[\s*\[))(?:[^0-9]*+[0-9]++){{0,2}}[^0-9]*$"
    r"|^o[0-9]+ : [A-Z].*|^\w+ =$|^o[0-9]+ =(?= \|)|^%[0-9]+ =",
}
_HEADING = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _HEADINGS.items()))
_COUNT = re.compile(
    rf"([0-9]{{1,18}})(?:-element| elements?| generators?)|{_TIMES}[0-9]+{_TIMES}([0-9]{{1,18}})"
)
_MAY_HAVE_HEADING = re.compile(r"[=>:CV?L]|roup")
_SQUARE = re.compile(
    r"(\[ ?\[[^\[\]{}]+\](?:, ?\[[^\[\]{}]+\])+ ?\]|[\[\]{}])"
)  # a matrix is one token, for speed
_BETWEEN_ROWS = re.compile(r"\], ?\[")
_ANY_BRACKET = re.compile(r"([\[\]{}()<>])")
_MAGMA_BRACKETS = re.compile(
    r"(?<=\[)\*|\*(?=\])|(?<=\{)[@*]|[@*](?=\})"
)  # of lists, indexed sets and multisets
_ROW = re.compile(r"\[[^\[\]]*\]")
_SIDE_BY_SIDE = re.compile(r"\[[^\[\],]+\]  +\[")
_MAX_ROWS = 4096

SPACE_CALLS = frozenset(["VectorSpace", "Subspace", "SubspaceNC", "subspace", "span", "sub", "RowSpace"])
SEMILINEAR_CALLS = frozenset(["ProjElWithFrob", "CollineationOfProjectiveSpace"])
# Each of these holds one word or one generator.
MATRIX_CALLS = SPACE_CALLS | SEMILINEAR_CALLS | {"matrix", "Matrix", "Mat", "ImmutableMatrix", "NewMatrix"}
MATRIX_CALLS |= {"CambridgeMatrix"}
# Each of these holds any number.
LIST_CALLS = frozenset(["Set", "set", "List", "cat", "Group", "GroupWithGenerators", "GroupByGenerators"])
LIST_CALLS |= {"Subgroup", "subgroup", "MatrixGroup", "matrix_group"}
_OTHER_CALLS = ("array", "asarray", "vector", "Vector", "NewRowVector")
CALL = rf"(?:\w{{1,9}}\.)?({'|'.join([*sorted(MATRIX_CALLS | LIST_CALLS), *_OTHER_CALLS])})"
COERCION = r"(?:\w{1,20}|[GS]L\([\w, ^()]{1,30}\)) ?! ?"  # Magma's, as in V![1,0]
_DATA_START = re.compile(
    rf"(?:{COERCION}|{_TYPE})?[\[({{]|(?:One|Z)\("
    rf"|(?:{COERCION})?(?:{CALL}|GF(?=\(\[))(?:[(<]|\s*(?:\(\s*(?:GF|\[|$)|[<{{]))"
)
OPENERS = {"[": "]", "{": "}", "(": ")", "<": ">"}
BRACKETS = frozenset([*OPENERS, *OPENERS.values()])


class Heading(NamedTuple):
    kind: str
    text: str

    @property
    def numbers(self) -> list[int]:
        return [int(it) for it in re.findall(r"\b[0-9]+", self.text)]

    @property
    def promised(self) -> int:
        """The number of members that it promises, or 0."""
        stated = _COUNT.search(self.text)
        return int(stated[1] or stated[2]) if stated else 0


def starts_data(line: str) -> bool:
    """Whether a line starts with a bracket, a known call or a heading, and so is no title."""
    heading = _HEADING.match(line)
    return bool(_DATA_START.match(line) or (heading and heading.lastgroup != IDLE))


def _cut(text: str, in_parentheses: bool) -> list[str]:
    if "np." in text:
        text = _NUMPY_SCALAR.sub(r"\1", text)
    if _MAY_BE_TYPED.search(text):
        text = _TYPED.sub("", text)
    if "@" in text or ("*" in text and ("[*" in text or "*]" in text or "{*" in text or "*}" in text)):
        text = _MAGMA_BRACKETS.sub("", text)
    # GAP has two parentheses in every entry. If there are no others, it is quicker not to cut at them.
    only_gap = (
        not in_parentheses and "<" not in text and text.count("(") == text.count("Z(") == text.count(")")
    )
    return (_SQUARE if only_gap else _ANY_BRACKET).split(text)


def rows_of(matrix: str) -> list[str]:
    """The text in each inner pair of brackets of a token like `[[1,0],[0,1]]`."""
    return _BETWEEN_ROWS.split(matrix.strip("[] "))


def tokens_of(line: str, in_parentheses: bool) -> list[str] | list[str | Heading]:
    if not _MAY_HAVE_HEADING.search(line):
        return _cut(line, in_parentheses)
    tokens: list[str | Heading] = []
    at = 0
    for found in _HEADING.finditer(line):
        tokens += [*_cut(line[at : found.start()], True), Heading(found.lastgroup or "", found[0])]
        at = found.end()
    return [*tokens, *_cut(line[at:], True)]


def one_below_another(lines: Iterator[str]) -> Iterator[str]:
    """At its prompt, Sage prints a list of matrices side by side, below a line that ends with a bracket."""
    band: list[list[str]] = []
    is_list = False
    for line in lines:
        is_list = is_list or line in ("[", "(") or line.endswith(" generators (")
        if is_list and (is_side_by_side(line) or (band and line)):
            band.append(_ROW.findall(line))
            if len(band[-1]) != len(band[0]) or _ROW.sub("", line).strip(", ") or len(band) > _MAX_ROWS:
                raise InputError("these matrices stand side by side, but their rows do not line up")
            if "," in line:  # the commas follow the last rows
                yield from (" ".join(rows) + "," for rows in zip(*band, strict=True))
                band = []
        else:
            yield line
    if band:
        raise InputError("the file ends inside matrices that stand side by side; is it cut short?")


def is_side_by_side(line: str) -> bool:
    return "]  " in line and bool(_SIDE_BY_SIDE.search(line))
